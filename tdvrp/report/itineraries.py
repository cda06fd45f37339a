"""A plan's routes as every picture, table and page tells them."""

import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.schedule import Rest, Stop, loads_along
from tdvrp.domain.vehicles import Vehicle
from tdvrp.evaluation.solution import Solution

Kind = Literal["start", "stop", "reload", "break", "end"]


class Line(NamedTuple):
    """A line of a schedule. An open route has no start, or no end.

    A break is told like a stop: the vehicle halts, waits and leaves. Its node is the last one left.
    """

    kind: Kind
    name: str
    stop: Stop
    loads: list[float]
    """What is on board on leaving, in each dimension."""
    windows: Sequence[Sequence[float]]


class Itinerary(NamedTuple):
    """One vehicle's day."""

    number: int
    """The vehicle's place in the fleet, from 1."""
    name: str | None
    """None if the vehicle has only its number."""
    lines: list[Line]
    loaded: list[float]
    """What it sets out with, in each dimension."""
    capacities: list[float | None]
    """None where there is no limit."""

    @property
    def title(self) -> str:
        """What to call the vehicle."""
        return self.name or f"Vehicle {self.number}"

    @property
    def path(self) -> list[Line]:
        """The lines that have a place."""
        return [line for line in self.lines if line.kind != "break"]

    @property
    def nodes(self) -> list[int]:
        """Those of the `path`."""
        return [line.stop.node for line in self.path]

    @property
    def hours(self) -> tuple[float, float]:
        """When the vehicle sets out, and when it has finished."""
        first, last = self.lines[0], self.lines[-1]
        return (
            first.stop.leave if first.kind == "start" else first.stop.arrive,
            last.stop.arrive if last.kind == "end" else last.stop.leave,
        )


def itineraries(solution: Solution) -> list[Itinerary]:
    """An itinerary for each route."""
    days = zip(solution.vehicle_numbers, solution.routes, solution.schedules, solution.breaks, strict=True)
    return [_itinerary(solution.instance, *day) for day in days]


def opening_hours(instance: Instance, node: int) -> Sequence[Sequence[float]]:
    """A node's windows, if the instance has any; that of a depot within the horizon."""
    if instance.time_windows is None:
        return []
    spans = np.reshape(instance.time_windows[node], (-1, 2)).tolist()
    if 0 < node <= instance.customers:
        return spans
    return [(max(spans[0][0], instance.horizon[0]), min(spans[-1][1], instance.horizon[1]))]


def release_of(instance: Instance, node: int) -> float | None:
    """When a node's goods reach the depot; None if they are there from the start."""
    releases = instance.release_times
    return None if releases is None or releases[node] <= instance.horizon[0] else float(releases[node])


def _itinerary(
    instance: Instance, number: int, route: list[int], schedule: list[Stop], rests: list[Rest]
) -> Itinerary:
    vehicle = instance.vehicle(features.within_fleet(instance, number))
    loads = loads_along(instance, route).tolist()
    path = list(_path(instance, vehicle, schedule, loads))
    lines = [*path]
    for k, (wanted, rest) in enumerate(zip(vehicle.breaks, rests, strict=True)):
        last, on_board = path[max(rest.before - 1, 0)].stop, loads[rest.before - (vehicle.start is not None)]
        halt = Stop(
            last.node, rest.halt, rest.start - rest.halt, rest.end, rest.late, on_board[0], last.distance
        )
        lines.insert(rest.before + k, Line("break", wanted.name or "Break", halt, on_board, wanted.windows))
    name = instance.fleet[number].name if number < len(instance.fleet) else None
    sizes = np.full(len(loads[0]), vehicle.capacity, float)
    capacities = [size if math.isfinite(size) else None for size in sizes.tolist()]
    return Itinerary(number + 1, name, lines, loads[0], capacities)


def _path(
    instance: Instance, vehicle: Vehicle, schedule: list[Stop], loads: list[list[float]]
) -> Iterator[Line]:
    for place, stop in enumerate(schedule, vehicle.start is None):
        kind: Kind = "stop" if 0 < stop.node <= instance.customers else "reload"
        kind = "start" if not place else "end" if place == len(loads) else kind
        on_board = [stop.load, *loads[min(place, len(loads) - 1)][1:]]
        yield Line(kind, instance.label(stop.node), stop, on_board, opening_hours(instance, stop.node))
