"""Compile the kernels, or read them from the cache, before a clock starts."""

from functools import cache
from importlib import import_module

import numpy as np

from tdvrp.algorithms.engine.chain import Chain
from tdvrp.algorithms.engine.large_start import construct_large
from tdvrp.algorithms.engine.moves.lin_kernighan import shortest_order
from tdvrp.algorithms.recombination.set_partitioning import cheapest_cover
from tdvrp.diagnosis import reasons
from tdvrp.domain.instance import Instance
from tdvrp.problems import RoutingProblem


@cache
def warm_up(rich: bool = False) -> None:
    """Use each kernel once. Their types depend only on whether a model is rich, so the smallest will do."""
    problem = smallest_problem(rich)
    chain = Chain(problem, np.random.default_rng(0))
    x = chain.descend(np.array([1, 0]), moves=1)
    cheapest_cover(np.array([[0, 1]]), np.zeros(1), np.zeros(1), (np.zeros(2), np.ones(2)), 1, (0.0, 1.0), 1)
    problem.solution(x)
    reasons(problem.instance, problem.model)


@cache
def warm_up_split(rich: bool) -> None:
    """The same for cutting a tour into routes, which ISA never does."""
    Chain(smallest_problem(rich), np.random.default_rng(0)).split(np.array([1]))


@cache
def warm_up_large(rich: bool) -> None:
    """The same for what only a search in parts needs."""
    import_module("scipy.spatial")
    construct_large(Chain(smallest_problem(rich), np.random.default_rng(0)))


@cache
def warm_up_long() -> None:
    """The same for what only long routes need."""
    shortest_order(np.ones((4, 4)), 0, np.random.default_rng(0))


def smallest_problem(rich: bool) -> RoutingProblem:
    """One stop and one vehicle."""
    places, extra = [[0, 0], [1, 0]], {"loading_times": [1]} if rich else {}
    return RoutingProblem(Instance(coordinates=places, demands=[0, 1], vehicles=1, capacity=1, **extra))
