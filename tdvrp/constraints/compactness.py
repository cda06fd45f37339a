"""A soft rule: a route's stops should lie close together, so that routes keep to areas of their own.

The measure is the number of a route's customers times their root-mean-square distance from their centre. It
is near the sum of those distances (Rossit and others, "Visual attractiveness in routing problems", 2019), but
follows from four sums, so that an insertion is judged at once.
"""

import math

import numpy as np

from tdvrp.constraints.rule import Deltas, Packing, Rule, Scope, Unit
from tdvrp.domain.distances import EARTH_RADIUS_KM
from tdvrp.jit.decorators import Row, Table, columns, inline
from tdvrp.kernels.model import Model, is_depot

Moments = tuple[float, float, float, float]
"""How many customers there are, their centre, and the sum of their squared distances from it."""
CACHE = columns(f8="count x y squares measure")


def pack(packing: Packing) -> bool:
    instance, objective = packing.instance, packing.objective
    if instance.coordinates is None or not (objective.compactness or objective.trades("compactness")):
        return False
    points = instance.coordinates - instance.coordinates[0]
    if instance.geographic:  # A day's area is small enough to be flat.
        points = EARTH_RADIUS_KM * np.radians((points + 180) % 360 - 180)
        points[:, 0] *= math.cos(math.radians(instance.coordinates[:, 1].mean()))
    packing.nodes["x"], packing.nodes["y"] = points.T
    return True


@inline
def excess(model: Model, stops: Table) -> float:
    return _measure(_moments(model, stops))


@inline
def refresh(model: Model, stops: Table, cache: Table) -> None:
    entry, moments = cache[len(stops) + 1, 0], _moments(model, stops)
    entry.count, entry.x, entry.y, entry.squares = moments
    entry.measure = _measure(moments)


@inline
def delta(model: Model, cached: Table, customer: int) -> float:
    entry, node = cached[0], model.nodes[customer]
    moments = entry.count, entry.x, entry.y, entry.squares
    if model.has_linked_stops and node.collects:
        moments = _with(moments, model.nodes[node.partner])
    count, x, y, squares = moments
    return math.sqrt((count + 1) * squares + count * ((node.x - x) ** 2 + (node.y - y) ** 2)) - entry.measure


@inline
def _moments(model: Model, stops: Table) -> Moments:
    count = x = y = squares = 0.0
    for stop in stops:
        if not (model.has_reloads and is_depot(model, stop)):
            east, north = (
                model.nodes[stop].x - model.nodes[stops[0]].x,
                model.nodes[stop].y - model.nodes[stops[0]].y,
            )
            count, x, y, squares = count + 1, x + east, y + north, squares + east * east + north * north
    if not count:
        return 0.0, 0.0, 0.0, 0.0
    first = model.nodes[stops[0]]
    return count, first.x + x / count, first.y + y / count, max(squares - (x * x + y * y) / count, 0.0)


@inline
def _with(moments: Moments, node: Row) -> Moments:
    """Welford's update."""
    count, x, y, squares = moments
    east, north, share = node.x - x, node.y - y, 1 / (count + 1)
    return (
        count + 1,
        x + share * east,
        y + share * north,
        squares + (1 - share) * (east * east + north * north),
    )


@inline
def _measure(moments: Moments) -> float:
    return math.sqrt(moments[0] * moments[3])


DELTAS = Deltas(anywhere=delta, refresh=refresh, cache=CACHE)
RULE = Rule("compactness", Scope.SEQUENCE, Unit.TIME, excess, None, pack, columns(f8="x y"), deltas=DELTAS)
