"""What a search learns about a problem before it starts: neighbours, and the size of a typical step."""

import math
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from tdvrp.algorithms.engine.construction import find_solo_departures
from tdvrp.checks import Floats, Ints
from tdvrp.kernels.jit import Table
from tdvrp.kernels.model import NEVER, Model
from tdvrp.problems import RoutingProblem

NEIGHBOURS = 64
TYPICAL = 10
"""A typical arc leads to one of this many nearest neighbours."""


@dataclass(frozen=True, eq=False)
class Facts:
    """Facts about one problem that all its chains share.

    Attributes:
        model: The problem's model, set up for search.
        neighbours: For each customer: itself, then the nearest others.
        solo: For each customer, the best departure of a route that serves no one else.
        timed: Whether time can matter at all.
        costs_time: Whether it matters to the cost, and not only to feasibility.
        distance: The length of a typical arc.
        time: The time that a typical arc takes.
        demand: The mean demand.
        fewest_routes: A lower bound from the demands, capped at the fleet.
    """

    model: Model
    neighbours: Ints
    solo: Floats
    timed: bool
    costs_time: bool
    distance: float
    time: float
    demand: float
    fewest_routes: int

    def __deepcopy__(self, memo: object) -> "Facts":
        return self

    def scale(self, weights: Floats) -> float:
        """The cost of a typical arc: the unit of temperatures and penalties."""
        step = (self.time, self.time, self.distance, 0.2 * self.demand, 1e-3, self.time)
        return _unit(float(weights @ step))


_FACTS: WeakKeyDictionary[RoutingProblem, Facts] = WeakKeyDictionary()


def preprocess(problem: RoutingProblem) -> Facts:
    """Work out the facts about a problem, once."""
    if problem not in _FACTS:
        _FACTS[problem] = _preprocess(problem)
    return _FACTS[problem]


def _preprocess(problem: RoutingProblem) -> Facts:
    instance, objective, model = problem.instance, problem.objective, problem.model.fork()
    weights = objective.weights(instance)
    costs_time = math.isfinite(instance.max_duration) or any(
        getattr(objective, term) or term in objective.front for term in ("travel_time", "duration", "spread")
    )
    timed = costs_time or math.isfinite(instance.max_distance) or model.nodes["closes"].min() < NEVER
    model.rules["rewind"] = True
    model.rules["free_departure"] &= costs_time

    solo = np.full(len(model.nodes), model.rules["start"])
    find_solo_departures(model, np.zeros(1, np.int64), solo)
    neighbours = _neighbours(model, per_time=weights[0] + weights[1], per_distance=weights[2])
    near = model.arcs[np.arange(len(solo))[:, None] * len(solo) + neighbours[:, 1 : TYPICAL + 1]][1:]
    distance, time = (_typical(near[column]) for column in ("distance", "fastest"))
    total = float(instance.demands.sum())
    fewest = max(math.ceil(min(total / instance.capacity, instance.vehicles)), 1)
    demand = _unit(total / instance.customers)
    return Facts(model, neighbours, solo, bool(timed), costs_time, distance, time, demand, fewest)


def _typical(values: Floats) -> float:
    """The mean, but for far outliers such as missing roads."""
    values = values[values > 0]
    return _unit(np.minimum(values, 10 * np.median(values)).mean() if len(values) else 0.0)


def _unit(size: float) -> float:
    """A size that is safe to divide by."""
    return float(size) if size > 1e-30 else 1.0


def _neighbours(model: Model, per_time: float, per_distance: float) -> Ints:
    """Nearness is the cost of an arc in its better direction, with a charge for windows that clash."""
    size, nodes = len(model.nodes), model.nodes
    per_distance = per_distance if per_time else 1.0

    def cost(arcs: Table, start: Table, end: Table) -> Floats:
        least = start["service"] + arcs["fastest"]
        wait = np.maximum(end["opens"] - start["closes"] - least, 0)
        late = np.maximum(start["opens"] + least - end["closes"], 0)
        clash = (per_time + per_distance) * (0.2 * wait + late)
        return per_distance * arcs["distance"] + per_time * arcs["fastest"] + clash

    grid, count = model.arcs[:-1].reshape(size, size), min(NEIGHBOURS, size - 1)
    neighbours = np.ones((size, count), np.uint16)
    for first in range(1, size, 64):
        rows = slice(first, min(first + 64, size))
        these = nodes[rows, None]
        apart = np.minimum(cost(grid[rows], these, nodes), cost(grid[:, rows].T, nodes, these))
        apart[:, 0] = np.inf
        apart[np.arange(len(apart)), np.arange(rows.start, rows.stop)] = -1
        nearest = np.sort(np.argpartition(apart, count - 1, axis=1)[:, :count], axis=1)
        order = np.argsort(np.take_along_axis(apart, nearest, axis=1), axis=1, kind="stable")
        neighbours[rows] = np.take_along_axis(nearest, order, axis=1)
    return neighbours
