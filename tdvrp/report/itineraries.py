"""A plan's routes as every picture, table and page tells them."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from tdvrp.basics.checks import Floats
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.schedule import Stop, loads_along
from tdvrp.evaluation.solution import Solution
from tdvrp.report.style import colour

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


class Leg(NamedTuple):
    """The line that is drawn between two nodes. On roads, it ends where each of them meets its road."""

    line: Floats
    on_roads: bool = False

    def length(self, aspect: float) -> float:
        """As drawn, in units of x."""
        return float(self._steps(aspect).sum())

    def at(self, share: float, aspect: float) -> Floats:
        """The point so far along."""
        reached = np.r_[0, self._steps(aspect).cumsum()]
        return np.array([np.interp(share * reached[-1], reached, axis) for axis in self.line.T])

    def _steps(self, aspect: float) -> Floats:
        return np.hypot(*(np.diff(self.line, axis=0) * [1, aspect]).T)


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
    colour: str
    legs: Sequence[Leg] = ()
    """Empty until the plan is traced."""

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
        leaves = first.stop.leave if first.kind == "start" else first.stop.arrive
        return leaves, last.stop.arrive if last.kind == "end" else last.stop.leave

    def break_spots(self, points: Floats, aspect: float) -> Floats:
        """Where to draw each break, given a point for each node: along its leg, by the time driven."""
        stops = [line.stop for line in self.lines]
        resting = np.array([line.kind == "break" for line in self.lines])
        driven = np.cumsum([0, *(max(stop.arrive - before.leave, 0) for before, stop in pairwise(stops))])
        shares, passed = np.modf(np.interp(driven[resting], driven[~resting], np.arange(len(self.legs) + 1)))
        places = zip(passed.astype(int), shares, strict=True)
        spots = [self.legs[k].at(share, aspect) if share else points[self.nodes[k]] for k, share in places]
        return np.reshape(spots, (-1, 2))

    def approaches(self, points: Floats) -> dict[int, Floats]:
        """For each node that the route reaches by road, the straight piece from the road to the node."""
        ends: dict[int, Floats] = {}
        for (start, end), leg in zip(pairwise(self.nodes), self.legs, strict=True):
            if leg.on_roads:
                ends[start], ends[end] = leg.line[[0, -1]]
        return {node: np.array([on_road, points[node]]) for node, on_road in ends.items()}


def itineraries(solution: Solution) -> list[Itinerary]:
    """An itinerary for each route."""
    return [_itinerary(solution, index) for index in range(len(solution.routes))]


def joined(legs: Sequence[Leg]) -> Floats:
    """Consecutive legs as one line, in which no point follows itself."""
    points = np.vstack([leg.line for leg in legs])
    return points[np.r_[True, np.diff(points, axis=0).any(axis=1)]]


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


def _itinerary(solution: Solution, index: int) -> Itinerary:
    instance, number = solution.instance, solution.vehicle_numbers[index]
    vehicle = instance.vehicle(features.within_fleet(instance, number))
    loads = loads_along(instance, solution.routes[index]).tolist()
    path = []
    for place, stop in enumerate(solution.schedules[index], vehicle.start is None):
        kind: Kind = "stop" if 0 < stop.node <= instance.customers else "reload"
        kind = "start" if not place else "end" if place == len(loads) else kind
        on_board = [stop.load, *loads[min(place, len(loads) - 1)][1:]]
        path.append(Line(kind, instance.label(stop.node), stop, on_board, opening_hours(instance, stop.node)))
    lines = [*path]
    for k, (wanted, rest) in enumerate(zip(vehicle.breaks, solution.breaks[index], strict=True)):
        last, on_board = path[max(rest.before - 1, 0)].stop, loads[rest.before - (vehicle.start is not None)]
        wait = rest.start - rest.halt
        halt = Stop(last.node, rest.halt, wait, rest.end, rest.late, on_board[0], last.distance)
        lines.insert(rest.before + k, Line("break", wanted.name or "Break", halt, on_board, wanted.windows))
    name = instance.fleet[number].name if number < len(instance.fleet) else None
    sizes = np.full(len(loads[0]), vehicle.capacity, float)
    capacities = [size if math.isfinite(size) else None for size in sizes.tolist()]
    return Itinerary(number + 1, name, lines, loads[0], capacities, colour(index))
