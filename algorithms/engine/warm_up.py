"""Compile the kernels, or read them from the cache, before a clock starts."""

from functools import cache

import numpy as np

from tdvrp.algorithms.engine.chain import Chain
from tdvrp.algorithms.engine.covering import cheapest_cover
from tdvrp.algorithms.engine.large_start import construct_large
from tdvrp.diagnosis import reasons
from tdvrp.instance import Instance
from tdvrp.problems import RoutingProblem


@cache
def warm_up(rich: bool = False) -> None:
    """Use each kernel once. Their types depend only on whether a model is rich, so the smallest will do."""
    places, extra = [[0, 0], [1, 0]], {"loading_times": [1]} if rich else {}
    problem = RoutingProblem(Instance(coordinates=places, demands=[0, 1], vehicles=1, capacity=1, **extra))
    chain = Chain(problem, np.random.default_rng(0))
    construct_large(chain)
    x = chain.descend(chain.split(np.array([1])), moves=1)
    cheapest_cover(np.array([[0, 1]]), np.zeros(1), np.zeros(1), (np.zeros(2), np.ones(2)), 1, (0.0, 1.0), 1)
    problem.price(x[None])
    problem.solution(x)
    reasons(problem.instance, problem.model)
