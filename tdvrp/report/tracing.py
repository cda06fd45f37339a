"""Find the roads that a day's plans take. The answers are kept, for all the pictures of that day."""

import logging
import time
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import InputError
from tdvrp.domain.distances import km_between
from tdvrp.domain.features import within_fleet
from tdvrp.domain.instance import Instance
from tdvrp.domain.traffic import NO_ROAD
from tdvrp.evaluation.solution import Solution
from tdvrp.report.itineraries import Itinerary, Leg, itineraries
from tdvrp.roads.road_map import RoadMap
from tdvrp.roads.snapping import SNAP_LIMIT
from tdvrp.roads.streets import Streets, streets_around

CREDIT = "© OpenStreetMap contributors"
PATIENCE = 3.0
"""Seconds. When a router's failures have taken so long in all, it is asked no more."""
_NOT_AT_HAND = "the saved day was loaded without its roads"
_NO_WAY = "no road leads from one stop to the next"
_OTHER_AREA = "the roads given do not reach every stop"
_LOG = logging.getLogger("tdvrp")


class Tracing(NamedTuple):
    """How to draw a plan.

    Attributes:
        routes: The itineraries, each with its legs.
        credit: Whose data it shows. Empty unless the day was measured on roads.
        caveat: What to say if such a day has legs that do not follow them.
    """

    routes: list[Itinerary]
    credit: str = ""
    caveat: str = ""


class _Trip(NamedTuple):
    """A leg as the schedule has it."""

    nodes: tuple[int, int]
    km: float
    is_possible: bool


def trace(plan: Solution, points: Floats) -> Tracing:
    """A plan's routes with their legs, given a point for each node."""
    instance, routes = plan.instance, itineraries(plan)
    if not is_on_roads(instance):
        return Tracing([_with_legs(route, points, [None] * (len(route.path) - 1)) for route in routes])
    tracer = _tracer_of(instance)
    routes = [_with_legs(route, points, tracer.lines(instance, route)) for route in routes]
    if caveat := _caveat([leg for route in routes for leg in route.legs]):
        tracer.warn(caveat)
    return Tracing(routes, CREDIT, caveat)


def streets_of(instance: Instance) -> Streets:
    """The background of a day's maps; nothing without an extract."""
    return _tracer_of(instance).streets() if is_on_roads(instance) else {}


def is_on_roads(instance: Instance) -> bool:
    """Whether a day was measured on roads, even if they are no longer at hand."""
    source = instance.provenance
    return bool(instance.geographic and source and source.details.get("profiles"))


class _Tracer:
    """Asks about each leg once for each profile, and remembers why one has no line."""

    def __init__(self, road_map: RoadMap | None, points: Floats) -> None:
        self._map, self._points = road_map, points
        self._lines: dict[tuple[str, tuple[int, int]], Floats | None] = {}
        self._wasted = dict.fromkeys(road_map.routers if road_map else (), 0.0)
        self._streets: Streets | None = None
        self._cause, self._has_warned = "" if road_map else _NOT_AT_HAND, False

    def is_for(self, road_map: RoadMap, points: Floats) -> bool:
        """Whether its answers hold for those places on those roads."""
        return self._map is road_map and np.array_equal(self._points, points)

    def lines(self, instance: Instance, route: Itinerary) -> list[Floats | None]:
        """For each leg its line along the roads, if one can be had."""
        trips = []
        for start, end in pairwise(line.stop for line in route.path):
            is_possible = end.arrive - start.leave < NO_ROAD / 2
            trips.append(_Trip((start.node, end.node), end.distance - start.distance, is_possible))
        if self._map is None:
            return [None] * len(trips)
        vehicle = instance.vehicle(within_fleet(instance, route.number - 1))
        profile = self._map.profiles.get(str(vehicle.name), self._map.usual)
        for is_new, run in groupby(trips, lambda t: t.is_possible and (profile, t.nodes) not in self._lines):
            if is_new:
                self._ask(self._map, profile, [*run])
        return [self._lines.get((profile, trip.nodes)) for trip in trips]

    def streets(self) -> Streets:
        """A plan is worth drawing even if they cannot be read."""
        if self._streets is None and self._map and self._map.extract:
            try:
                self._streets = streets_around(self._map.extract, self._points)
            except InputError as error:
                self._streets = {}
                _LOG.warning("The maps have no streets, as %s.", error)
        return self._streets or {}

    def warn(self, caveat: str) -> None:
        """Only the first time."""
        if not self._has_warned:
            self._has_warned = True
            _LOG.warning("%s (Why: %s)", caveat, self._cause or _NO_WAY)

    def _ask(self, road_map: RoadMap, profile: str, run: Sequence[_Trip]) -> None:
        """Consecutive legs go in one request. One leg can fail it, so then each half is tried."""
        self._lines |= {(profile, trip.nodes): None for trip in run}
        if self._wasted[profile] >= PATIENCE:
            return
        began, nodes = time.monotonic(), [run[0].nodes[0], *(trip.nodes[1] for trip in run)]
        try:
            lines = road_map.routers[profile].legs(self._points[nodes])
        except InputError as error:
            self._wasted[profile] += time.monotonic() - began
            self._cause = str(error)
            for half in (run[: len(run) // 2], run[len(run) // 2 :]) if len(run) > 1 else ():
                self._ask(road_map, profile, half)
            return
        for trip, line in zip(run, lines, strict=True):
            if self._fits(trip, line):
                self._lines[profile, trip.nodes] = line if len(line) > 1 else line[[0, 0]]
            else:
                self._cause = _OTHER_AREA

    def _fits(self, trip: _Trip, line: Floats) -> bool:
        """On a map of another area OSRM moves a stop any distance. A line that was measured may stay."""
        moved = km_between(line[[0, -1]], self._points[[*trip.nodes]]).max()
        km = km_between(line[:-1], line[1:]).sum()
        return bool(1000 * moved <= SNAP_LIMIT or np.isclose(km, trip.km, rtol=0.02, atol=0.002))


_TRACERS: WeakKeyDictionary[Instance, _Tracer] = WeakKeyDictionary()


def _tracer_of(instance: Instance) -> _Tracer:
    """Each edit of a plan may make a new instance of the same places. Those share their lines."""
    assert instance.provenance is not None and instance.coordinates is not None
    if instance not in _TRACERS:
        road_map, points = instance.provenance.roads, instance.coordinates
        alike = (own for own in [*_TRACERS.values()] if road_map and own.is_for(road_map, points))
        _TRACERS[instance] = next(alike, None) or _Tracer(road_map, points)
    return _TRACERS[instance]


def _with_legs(route: Itinerary, points: Floats, lines: Sequence[Floats | None]) -> Itinerary:
    """A leg with no line is straight. A line takes the side of the date line that its start is drawn on."""
    legs = []
    for (start, end), line in zip(pairwise(route.nodes), lines, strict=True):
        if line is None:
            legs.append(Leg(points[[start, end]]))
        else:
            legs.append(Leg(line - np.outer(np.round((line[:, 0] - points[start, 0]) / 360), [360, 0]), True))
    return route._replace(legs=legs)


def _caveat(legs: list[Leg]) -> str:
    straight = sum(not leg.on_roads for leg in legs)
    if not straight:
        return ""
    if straight == len(legs):
        return "The lines are drawn straight, but the times and distances are those on the roads."
    verb = "is" if straight == 1 else "are"
    return f"{straight} of {len(legs)} legs {verb} drawn straight, as no way by road could be had."
