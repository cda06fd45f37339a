"""Describe a fleet that a file gives as a table, saying on the instance whatever all vehicles share."""

from collections.abc import Mapping, Sequence
from typing import Any

from tdvrp.basics.errors import within
from tdvrp.domain.vehicles import Vehicle

_ON_INSTANCE = {"fixed_cost": "vehicle_cost"} | {n: n for n in ("capacity", "max_duration", "max_distance")}
_USUAL = {"start": 0, "distance_cost": 1.0}
FREE_DEPARTURE_NOTE = "Routes leave at their best time, since their duration is limited (free_departure)."


def fleet_fields(columns: Mapping[str, Sequence[Any]]) -> dict[str, Any]:
    """The fields of an instance, from some fields of `Vehicle` with a value for each vehicle.

    A cost per distance stays with the vehicles even if they share it, so that every objective charges it.
    """
    fields, own = {"vehicles": max(map(len, columns.values()))}, {}
    for name, values in columns.items():
        if name in _ON_INSTANCE and len(set(values)) == 1:
            fields[_ON_INSTANCE[name]] = values[0]
        elif set(values) != {_USUAL.get(name)}:
            own[name] = values
    fleet = []
    for number, row in enumerate(zip(*own.values(), strict=True), 1):
        with within(f"vehicle {number}"):
            fleet.append(Vehicle(**dict(zip(own, row, strict=True))))
    return fields | {"fleet": fleet}
