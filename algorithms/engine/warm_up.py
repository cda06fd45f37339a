"""Compile every kernel, or read it from the cache, before a clock starts."""

from functools import cache

import numpy as np

from tdvrp.algorithms.engine.chain import Chain
from tdvrp.diagnosis import reasons
from tdvrp.instance import Instance
from tdvrp.problems import RoutingProblem


@cache
def warm_up() -> None:
    """Use each kernel once. Their types are the same for every instance, so the smallest will do."""
    problem = RoutingProblem(Instance(coordinates=[[0, 0], [1, 0]], demands=[0, 1], vehicles=1, capacity=1))
    chain = Chain(problem, np.random.default_rng(0))
    x = chain.descend(chain.split(np.array([1])), moves=1)
    problem.price(x[None])
    problem.solution(x)
    reasons(problem.instance, problem.model)
