"""The line from one place of a route to the next, and points along it."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tdvrp.basics.checks import Floats
from tdvrp.report.itineraries import Itinerary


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


def joined(legs: list[Leg]) -> Floats:
    """Consecutive legs as one line, in which no point follows itself."""
    points = np.vstack([leg.line for leg in legs])
    return points[np.r_[True, np.diff(points, axis=0).any(axis=1)]]


def break_spots(route: Itinerary, legs: list[Leg], points: Floats, aspect: float) -> Floats:
    """Where to draw each break, given a point for each node: along its leg, by the time driven."""
    stops = [line.stop for line in route.lines]
    resting = np.array([line.kind == "break" for line in route.lines])
    driven = np.cumsum([0, *(max(stop.arrive - before.leave, 0) for before, stop in pairwise(stops))])
    shares, passed = np.modf(np.interp(driven[resting], driven[~resting], np.arange(len(legs) + 1)))
    spots = [
        legs[k].at(share, aspect) if share else points[route.nodes[k]]
        for k, share in zip(passed.astype(int), shares, strict=True)
    ]
    return np.reshape(spots, (-1, 2))


def approaches(route: Itinerary, legs: list[Leg], points: Floats) -> dict[int, Floats]:
    """For each node that the route reaches by road, the straight piece from the road to the node."""
    ends = (
        (node, end)
        for nodes, leg in zip(pairwise(route.nodes), legs, strict=True)
        if leg.on_roads
        for node, end in zip(nodes, leg.line[[0, -1]], strict=True)
    )
    return {node: np.array([end, points[node]]) for node, end in ends}
