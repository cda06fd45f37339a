"""What an instance remembers of the VROOM file that it came from."""

import math
from typing import Any

from tdvrp.basics import checks
from tdvrp.basics.errors import InputError, Label, refusing, within
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.provenance import VROOM
from tdvrp.formats.vroom.entries import TASK_TYPES, Entry

_NOISE = 1e-4
"""Keeps a time that is whole in exact arithmetic from being rounded a full second down."""


def is_from_vroom(instance: Instance | None) -> bool:
    """Whether plans for an instance can be put in VROOM's terms."""
    return instance is not None and instance.provenance is not None and instance.provenance.format == VROOM


class Records:
    """The provenance by node and vehicle number, checked, since the instance may have been changed since.

    Attributes:
        tasks: For each customer, its type, id, description and location.
        depots: For each depot, its location.
        vehicles: For each vehicle, its id, description, profile and breaks.
        has_loads: Whether the vehicles have capacities.
        has_distances: Whether all distances are real or, `with_estimates`, at least estimated.
    """

    def __init__(self, instance: Instance | None, with_estimates: bool = False) -> None:
        if instance is None or instance.provenance is None or not is_from_vroom(instance):
            raise InputError("a plan in VROOM's format goes only with an instance that was read from VROOM's")
        source, self._instance = instance.provenance, instance
        with within(Label("the instance no longer fits the VROOM file that it came from")):
            nodes, vehicles = Entry(dict(source.nodes)), Entry(dict(source.vehicles))
            self.tasks = {k: _task(nodes, instance.label(k)) for k in range(1, instance.customers + 1)}
            self.depots = {k: nodes[instance.label(k)] for k in features.depot_nodes(instance)}
            self.vehicles = [_vehicle(vehicles, instance, number) for number in range(instance.vehicles)]
            if features.reload_depots(instance):
                raise InputError("VROOM has no reloads")
            if any(vehicle.commutes for vehicle in instance.fleet):
                raise InputError(
                    "VROOM has no step at a depot between a start and an end (load_at, unload_at)"
                )
            details = Entry(dict(source.details))
            self._midnight = checks.number("midnight", details["midnight"], -math.inf)
            self._metres = details.entry("metres").values
        self.has_loads = bool(details.values.get("has_loads"))
        self.has_distances = source.distances in ("given", *["estimated"] * with_estimates) or bool(
            self._metres
        )

    def minutes(self, seconds: float) -> float:
        """A moment of the file as one of the instance."""
        return (seconds - self._midnight) / 60

    def seconds(self, minutes: float) -> int:
        """The reverse, rounded down: who leaves earlier never arrives later, whatever the traffic."""
        return math.floor(60 * minutes + _NOISE) + round(self._midnight)

    def off_shift(self, vehicle: int, time: float) -> float:
        """How far a moment lies outside a vehicle's shift. A shift that ends just then is next to it."""
        start, end = self._instance.vehicle(vehicle).shift or (time, math.inf)
        return max(start - time, time - end + _NOISE, 0.0)

    def location(self, node: int) -> dict[str, Any]:
        """The keys that say where a node is."""
        record = self.tasks.get(node) or self.depots[node]
        return {key: record[key] for key in ("location", "location_index") if key in record}

    def metres(self, vehicle: int, origin: int, destination: int) -> float | None:
        """The file's own distance for a trip, if the instance holds something else in its place."""
        if not self._metres:
            return None
        with refusing((LookupError, TypeError), "the distances in the instance's provenance are damaged"):
            row, column = (self.location(node)["location_index"] for node in (origin, destination))
            return checks.number("a distance", self._metres[self.vehicles[vehicle]["profile"]][row][column])


def _task(nodes: Entry, name: str) -> dict[str, Any]:
    task = nodes.entry(name, required=True)
    if task["type"] not in TASK_TYPES:
        raise InputError(f"{name} is no job, pickup or delivery")
    return task.values | task.record()


def _vehicle(vehicles: Entry, instance: Instance, number: int) -> dict[str, Any]:
    own = instance.vehicle(number)
    vehicle = vehicles.entry(str(own.name), required=True)
    if len(breaks := vehicle.entries("breaks")) != len(own.breaks):
        raise InputError(f"{own.name} has other breaks")
    return vehicle.values | vehicle.record() | {"breaks": [rest.record() for rest in breaks]}
