"""The fields of an instance that all dialects fill alike: its distances, and a fleet given as a table."""

from collections.abc import Mapping, Sequence
from typing import Any

from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import within
from tdvrp.domain.distances import ROUNDINGS, StraightLines
from tdvrp.domain.vehicles import Vehicle

_ON_INSTANCE = {"fixed_cost": "vehicle_cost"} | {n: n for n in ("capacity", "max_duration", "max_distance")}
_USUAL = {"start": 0, "distance_cost": 1.0}
FREE_DEPARTURE_NOTE = "Routes leave at their best time, since their duration is limited (free_departure)."


def on_a_plane(points: Floats, asked: str | None, usual: str, reason: str) -> dict[str, Any]:
    """An instance's coordinates, distances and note, rounded as `asked` or else as `usual` for a `reason`."""
    rounding, reason = (asked, "as asked") if asked else (usual, reason)
    distances = None if rounding == "none" else StraightLines(points, rounding=rounding).tabled_if_small()
    return {"coordinates": points, "distances": distances, "notes": (rounding_note(rounding, reason),)}


def rounding_note(rounding: str, reason: str) -> str:
    """The sentence that tells a user which convention is in force."""
    return f"Distances are {ROUNDINGS[rounding].words} (rounding={rounding}), {reason}."


def fleet_fields(columns: Mapping[str, Sequence[Any]]) -> dict[str, Any]:
    """The fields of an instance, from some fields of `Vehicle` with a value for each vehicle.

    What all vehicles share is said on the instance. A cost per distance stays with the vehicles even then,
    so that every objective charges it.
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
