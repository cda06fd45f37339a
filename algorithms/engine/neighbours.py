"""Who is near whom: by the cost of an arc in its better direction, and more if windows clash."""

from typing import Any

import numpy as np

from tdvrp.basics.checks import Floats, Ints
from tdvrp.jit.decorators import Table
from tdvrp.kernels.model import NEVER, Model
from tdvrp.kernels.travel.batch import arcs_between

NEIGHBOURS = 64
SHORTLIST = 192
"""Without a table of arcs, neighbours with windows are chosen among this many that lie closest."""
MOST_PAIRS = 1_300_000
ROUND_DOWN = 1 - 2.0**-22
"""Times this, a number is no larger as a 32-bit float."""
_CELLS = 100_000
"""So many pairs are looked at in one go."""


def find_neighbours(model: Model) -> Ints:
    """For each customer: itself, then the nearest others."""
    size = model.customers + 1
    count, candidates = min(NEIGHBOURS, size - 1), _candidates(model)
    neighbours = np.ones((size, count), np.uint16)
    for rows in np.array_split(np.arange(1, size), 1 + candidates.size // _CELLS):
        these, others = rows[:, None], candidates[rows - 1]
        apart = np.minimum(_cost(model, these, others), _cost(model, others, these))
        apart[others == these] = -1
        nearest = np.sort(np.argpartition(apart, count - 1, axis=1)[:, :count], axis=1)
        order = np.argsort(np.take_along_axis(apart, nearest, axis=1), axis=1, kind="stable")
        neighbours[rows] = np.take_along_axis(others, np.take_along_axis(nearest, order, axis=1), axis=1)
    return neighbours


def find_closeness(model: Model) -> dict[str, Any]:
    """The `closeness` of two nodes is their distance and their least time, each in the better direction.

    Each kind of road has a row for each customer, from the `first_rows` of the types that use it.
    If that would be too large, there is a single row, which the search fills in as it goes.
    """
    types, size = model.vehicle_types, len(model.nodes)
    roads = np.column_stack([types["first_arc"], types["lines"]["pace"]])
    _, samples, kinds = np.unique(roads, axis=0, return_index=True, return_inverse=True)
    if len(samples) * size**2 > MOST_PAIRS:
        return {"closeness": np.zeros((1, size, 2), np.float32), "first_rows": 0 * kinds}
    closeness, nodes = np.empty((len(samples), size, size, 2), np.float32), np.arange(size)
    for table, view in zip(closeness, map(model.variant, samples.tolist()), strict=True):
        arcs = view.grid if view.tabled else arcs_between(view, nodes[:, None], nodes)
        table[..., 0] = ROUND_DOWN * np.minimum(arcs["distance"], arcs["distance"].T)
        table[..., 1] = np.minimum(arcs["fastest"], arcs["fastest"].T)
    return {"closeness": closeness.reshape(-1, size, 2), "first_rows": size * kinds}


def remoteness(model: Model, origins: Any, destinations: Any) -> Floats:
    """The arcs' lengths or, if those cost nothing, their least times."""
    measure = "distance" if model.vehicle["weights"]["distance"] else "fastest"
    return arcs_between(model, origins, destinations)[measure]


def windows_clash(model: Model) -> bool:
    """Whether some customer opens only after another has closed."""
    customers = slice(1, model.customers + 1)
    return bool(model.nodes["opens"][customers].max() > _due(model)[customers].min())


def _due(model: Model) -> Floats:
    return np.minimum(model.nodes["closes"], model.nodes["due"]) if model.rich else model.nodes["closes"]


def _candidates(model: Model) -> Ints:
    customers = np.arange(1, model.customers + 1)
    if model.tabled:
        return np.broadcast_to(customers, (len(customers),) * 2)
    from scipy.spatial import KDTree  # Loads slowly.

    points, count = model.points[customers], SHORTLIST if windows_clash(model) else NEIGHBOURS
    tree, blocks = KDTree(points), np.array_split(points, 1 + len(points) // 1000)
    ranks = [*range(1, min(count, len(points)) + 1)]
    found = np.vstack([tree.query(block, ranks)[1].astype(np.uint16) + 1 for block in blocks])
    crowded = (found != customers[:, None]).all(axis=1)  # More than so many are in its very place.
    found[crowded, -1] = customers[crowded]
    return found


def _cost(model: Model, origins: Ints, destinations: Ints) -> Floats:
    weights, nodes = model.variant(0).vehicle["weights"], model.nodes
    per_time = weights["travel_time"] + weights["duration"]
    per_distance = weights["distance"] if per_time else 1.0
    arcs: Table = arcs_between(model, origins, destinations)
    cost = per_distance * arcs["distance"] + per_time * arcs["fastest"]
    opens, closes = nodes["opens"], _due(model)
    if closes.min() < NEVER:
        least = nodes["service"][origins] + arcs["fastest"]
        wait = np.maximum(opens[destinations] - closes[origins] - least, 0)
        late = np.maximum(opens[origins] + least - closes[destinations], 0)
        cost += (per_time + per_distance) * (0.2 * wait + late)
    return cost
