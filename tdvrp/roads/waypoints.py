"""Check that OSRM's replies are for the stops, by the waypoints that say where each row and column lies.

OSRM moves every point of a request to the nearest road. A waypoint has that `location` and, from newer
servers, the `distance` it was moved. Lengths here are in km.
"""

from typing import Any, NamedTuple

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import InputError, Label, as_label, fault, first_few, the_place, within
from tdvrp.domain.distances import km_between
from tdvrp.roads.places import Places, show_km

_SAME_PLACE = 0.03
_NOTABLE = 0.25
_FARTHEST_UNSTATED = 2.0
"""How far OSRM is believed to have moved a point, if the reply does not say."""
_FARTHEST = 10.0
_EARTH_MODELS = 1.01
"""OSRM does not measure on our sphere, so its lengths may be shorter by this factor."""
_OFF_THE_MAP = "latitude and longitude were probably swapped in the request, or the server's map is elsewhere"


class _Waypoints(NamedTuple):
    """For each node, where OSRM put it and how far that moved it; NaN where the reply does not say."""

    points: Floats
    moved: Floats


class Survey:
    """Compares replies with the stops' coordinates or, for want of those, with each other."""

    def __init__(self, places: Places) -> None:
        self.places = places
        self._first: tuple[str, _Waypoints] | None = None

    def check(self, reply: dict[str, Any], name: str) -> list[str]:
        """Refuse a reply for other places. Returns a note if some stops lie far from their waypoints."""
        sources, destinations = (self._read(reply, side) for side in ("sources", "destinations"))
        with within(as_label("sources")):
            far = self._check_side(sources)
            self._check_against_first(sources, name)
        with within(as_label("destinations")):
            far = self._check_side(destinations) | far
            self._check_alike(destinations, sources, "sources", _SAME_PLACE)
        stops = (
            f"{self.places.label(node)} ({show_km(far[node])})" for node in sorted(far, key=lambda k: -far[k])
        )
        return [f"OSRM's trips end some way from these stops: {first_few(stops, len(far))}."] if far else []

    def check_one_place(self, kind: str) -> None:
        """Refuse a matrix of zeros, unless the stops may all lie in one place."""
        if (points := self.places.points) is None:
            return
        gaps = km_between(points, points[0])
        if gaps[node := int(gaps.argmax())] > _NOTABLE:
            apart = f"{self.places.label(node)} lies {show_km(gaps[node])} from {self.places.label(0)}"
            raise InputError(f"the {kind} are all 0, but {apart}; {_OFF_THE_MAP}", field=kind)

    def _read(self, reply: dict[str, Any], side: str) -> _Waypoints:
        nodes = len(self.places.order)
        entries = reply.get(side) or [None] * nodes
        if not isinstance(entries, list) or [isinstance(e, dict | None) for e in entries] != [True] * nodes:
            raise fault(side, f"must list {nodes} waypoints, for the depot and each stop")
        waypoints = _Waypoints(np.full((nodes, 2), np.nan), np.full(nodes, np.nan))
        for node, row in enumerate(self.places.order):
            entry = entries[row] or {}
            with within(as_label(side)), within(self._entry(node)):
                if entry.get("location") is not None:
                    waypoints.points[node] = checks.floats("location", entry["location"], (2,), -180)
                if entry.get("distance") is not None:
                    waypoints.moved[node] = checks.number("distance", entry["distance"]) / 1000
        return waypoints

    def _check_side(self, waypoints: _Waypoints) -> dict[int, float]:
        """Returns the nodes that deserve a note, each with the way to its waypoint."""
        far = {}
        for node, moved in enumerate(waypoints.moved):
            if moved > _FARTHEST:
                stop = self.places.label(node)
                raise self._entry(node).error(
                    f"OSRM moved {stop} {show_km(moved)} to reach a road; {_OFF_THE_MAP}"
                )
            if moved > _NOTABLE:
                far[node] = moved
        return far if self.places.points is None else far | self._check_stops(waypoints, self.places.points)

    def _check_stops(self, waypoints: _Waypoints, stops: Floats) -> dict[int, float]:
        """Snapping must explain the gap between a stop and its waypoint.

        All waypoints lie on roads, so it cannot have moved a stop farther than to the nearest of them.
        """
        far, gaps = {}, km_between(stops, waypoints.points)
        for node in np.flatnonzero(gaps > _SAME_PLACE).tolist():
            gap, moved = gaps[node], waypoints.moved[node]
            nearest = np.nanmin(km_between(waypoints.points, stops[node]))
            excess = gap - (min(nearest, _FARTHEST_UNSTATED) if np.isnan(moved) else moved * _EARTH_MODELS)
            if excess > _NOTABLE or min(excess, gap - nearest) > _SAME_PLACE:
                raise fault(self._entry(node), self._mismatch(waypoints, stops, node))
            if gap > _NOTABLE or excess > _SAME_PLACE:
                far[node] = gap
        return far

    def _mismatch(self, waypoints: _Waypoints, stops: Floats, node: int) -> str:
        """What is wrong with a node's waypoint, and the likely cause."""
        point, label = waypoints.points[node], self.places.label
        gaps = km_between(stops, point)
        other, finding = int(gaps.argmin()), f"lies {show_km(gaps[node])} from {label(node)}"
        if other != node and gaps[other] < np.fmax(waypoints.moved[node], 0) + _NOTABLE:
            return f"{finding}, near {label(other)}; the request probably listed the stops in another order"
        if km_between(stops[node, ::-1], point) < gaps[node] / 10:
            return f"{finding}; latitude and longitude are probably swapped (OSRM takes longitude first)"
        if np.ptp(waypoints.points, axis=0).max() == 0:
            return f"{finding}; {_OFF_THE_MAP}"
        return f"{finding}; the reply is probably for other places, or for the stops before they changed"

    def _check_against_first(self, sources: _Waypoints, name: str) -> None:
        """Two replies may come from different maps, each with its own nearest road."""
        if self.places.points is None and not np.isnan(sources.points).all():
            first_name, first = self._first = self._first or (name, sources)
            slack = _SAME_PLACE + np.fmax(sources.moved, 0) + np.fmax(first.moved, 0)
            self._check_alike(sources, first, first_name, slack)

    def _check_alike(self, these: _Waypoints, those: _Waypoints, origin: str, slack: Floats | float) -> None:
        gaps = km_between(these.points, those.points)
        if (gaps > slack).any():
            (node,) = checks.first_place(gaps > slack)
            raise fault(
                self._entry(node),
                f"lies {show_km(gaps[node])} from where {self.places.label(node)} is in {origin}; "
                "both must be for the same stops in the same order",
            )

    def _entry(self, node: int) -> Label:
        return the_place(f"entry {self.places.order[node] + 1}")
