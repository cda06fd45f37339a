"""Take the matrices from saved replies of OSRM's table service, and check that those are for the stops.

OSRM moves every point of a request to the nearest road. A reply has a waypoint for each row and column, with
that `location` and, from newer servers, the `distance` it was moved. Lengths here are in km.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdvrp.basics import checks
from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import InputError, Label, as_label, fault, fault_in, first_few, the_place, within
from tdvrp.domain.distances import km_between
from tdvrp.roads.places import Places, check_shape, show_km
from tdvrp.roads.router import UNITS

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


class Replies:
    """Reads the replies for one set of places, and gathers in `notes` what they give cause to say."""

    def __init__(self, places: Places, notes: list[str]) -> None:
        self.places, self.notes = places, notes
        self._first: tuple[str, _Waypoints] | None = None

    def check(self, reply: dict[str, Any], name: str, kind: str) -> None:
        """Refuse the reply in the file `name`, unless it has that `kind` of matrix for these places."""
        if reply.get("code", "Ok") != "Ok":
            message = f"the OSRM reply is an error: {reply['code']!s:.40} {reply.get('message', '')!s:.80}"
            raise InputError(message, field="code")
        if reply.get(kind) is None:
            message = f"the OSRM reply has no {kind}; ask for annotations=duration,distance"
            raise InputError(message, field=kind)
        self._check_waypoints(reply, name)
        key, nodes = "fallback_speed_cells", np.argsort(self.places.order)
        cells = checks.indices(key, reply.get(key) or np.empty((0, 2)), (None, 2), len(nodes) - 1)
        self._note_trips("OSRM found no road and estimated a straight line", nodes[cells])

    def matrix(self, reply: dict[str, Any], kind: str) -> Floats:
        """Node x node "durations" or "distances", in OSRM's `UNITS`. NaN marks a pair with no road."""
        unit, order = UNITS[kind], self.places.order
        values = checks.table(kind, reply[kind], (None, None))
        check_shape(values.shape, len(order))
        values = values[np.ix_(order, order)]
        if (values < unit.lowest).any():
            trip = checks.first_place(values < unit.lowest)
            raise fault_in(
                as_label(kind),
                f"{self.places.trip(*trip)} is {values[trip]:g} {unit.symbol}, "
                "too far below 0 to be taken as 0; correct it, or write null for no road",
            )
        if not values.any():
            self._check_one_place(kind)
        self._note_trips(f"OSRM gave {kind} a little below 0, which are taken as 0", np.argwhere(values < 0))
        return np.maximum(values, 0, out=values)

    def _note_trips(self, finding: str, pairs: NDArray[np.intp]) -> None:
        if len(pairs):
            trips = (self.places.trip(*pair) for pair in pairs)
            self.notes.append(f"{finding}: {first_few(trips, len(pairs))}.")

    def _check_waypoints(self, reply: dict[str, Any], name: str) -> None:
        """Compare them with the stops' coordinates or, for want of those, with the first reply's."""
        sources, destinations = (self._read(reply, side) for side in ("sources", "destinations"))
        with within(as_label("sources")):
            far = self._check_side(sources)
            self._check_against_first(sources, name)
        with within(as_label("destinations")):
            far = self._check_side(destinations) | far
            self._check_alike(destinations, sources, "sources", _SAME_PLACE)
        if farthest := sorted(far, key=lambda node: -far[node]):
            stops = (f"{self.places.label(node)} ({show_km(far[node])})" for node in farthest)
            self.notes.append(f"OSRM's trips end some way from these stops: {first_few(stops, len(far))}.")

    def _check_one_place(self, kind: str) -> None:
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
                message = f"OSRM moved {stop} {show_km(moved)} to reach a road; {_OFF_THE_MAP}"
                raise self._entry(node).error(message)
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
