"""A plan's routes as every picture, table and page tells them."""

import math
from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from tdvrp.basics.checks import Floats
from tdvrp.diagnosis.allowances import delays
from tdvrp.domain import features
from tdvrp.domain.breaks import Break, in_turn
from tdvrp.domain.instance import Instance
from tdvrp.domain.schedule import Stop
from tdvrp.evaluation.solution import Solution, loads_on, overtimes
from tdvrp.report.style import colour

Kind = Literal["start", "load", "stop", "reload", "break", "unload", "end"]
"""A vehicle that starts or ends at a home has a line for the depot where it must "load" or "unload"."""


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
    is_excused: bool = False
    """Whether it is late by no more than it may be."""
    rest: Break | None = None
    """What a break is."""
    progress: str = ""
    """Once the day has begun: done, failed, cancelled, under way, on board, or nothing."""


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
    overtime: float = 0.0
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
    def stops(self) -> list[Line]:
        """The lines of customers."""
        return [line for line in self.lines if line.kind == "stop"]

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

    @property
    def starts_work(self) -> float:
        """When the driver's day begins, which is before any loading."""
        return self.lines[0].stop.arrive

    @property
    def departure(self) -> float:
        """When the vehicle sets out with its goods."""
        return next((line.stop.leave for line in self.lines[:2] if line.kind == "load"), self.hours[0])

    @property
    def driving(self) -> float:
        """For how long it is on the move."""
        return sum(line.stop.arrive - before.stop.leave for before, line in pairwise(self.lines))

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
    excused = {delay.stop for delay in delays(solution) if delay.is_allowed}
    return [_itinerary(solution, k, overtime, excused) for k, overtime in enumerate(overtimes(solution))]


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


def _itinerary(solution: Solution, index: int, overtime: float, excused: Collection[Stop]) -> Itinerary:
    instance, number, route = solution.instance, solution.vehicle_numbers[index], solution.routes[index]
    vehicle = instance.vehicle(features.within_fleet(instance, number))
    loads = loads_on(solution, index).tolist()
    full, last, empty = loads[0], loads[-1], [0.0] * len(loads[0])
    head: list[tuple[Kind, list[float]]] = [("start", full)] * (vehicle.start is not None)
    tail: list[tuple[Kind, list[float]]] = [("end", last)] * (vehicle.end is not None)
    head = head if vehicle.load_at is None else [("start", empty), ("load", full)]
    tail = tail if vehicle.unload_at is None else [("unload", empty), ("end", empty)]
    kinds: list[Kind] = ["stop" if 0 < node <= instance.customers else "reload" for node in route]
    calls = [*head, *zip(kinds, loads[1:], strict=True), *tail]
    path, state = [], solution.origin and solution.origin.state
    for k, (stop, (kind, load)) in enumerate(zip(solution.schedules[index], calls, strict=True)):
        name, windows = instance.label(stop.node), opening_hours(instance, stop.node)
        line = Line(kind, name, stop, [stop.load, *load[1:]], windows, stop in excused)
        path.append(line._replace(progress=state.status(number, k)) if state else line)
    lines, rests = [*path], solution.breaks[index]
    for k, (wanted, rest) in enumerate(zip(in_turn(vehicle.breaks, len(rests)), rests, strict=True)):
        left, load = path[max(rest.before - 1, 0)].stop, loads[rest.before - len(head)]
        halt = Stop(left.node, rest.halt, rest.start - rest.halt, rest.end, rest.late, load[0], left.distance)
        line = Line("break", wanted.name or "Break", halt, load, wanted.windows, rest=wanted)
        lines.insert(
            rest.before + k, line._replace(progress="done") if state and rest.end <= state.now else line
        )
    own_name = instance.fleet[number].name if number < len(instance.fleet) else None
    sizes = np.full(len(full), vehicle.capacity, float)
    capacities = [size if math.isfinite(size) else None for size in sizes.tolist()]
    return Itinerary(number + 1, own_name, lines, full, capacities, colour(index), overtime)
