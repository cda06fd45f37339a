"""Make a plan that can be driven out of one that cannot, by leaving customers out."""

import numpy as np

from tdvrp.algorithms.engine.chain import Chain
from tdvrp.checks import Ints
from tdvrp.problems import RoutingProblem, decode


def salvage(problem: RoutingProblem, x: Ints, seed: int) -> list[list[int]] | None:
    """A route for each vehicle that breaks nothing, from an infeasible plan. It serves as many as it can."""
    chain = Chain(problem, np.random.default_rng(seed))
    steps = min(max(problem.instance.customers // 4, 10), 50)
    chain.load(x)
    if not any(chain.squeeze(chain.step) for _ in range(steps)) and not chain.load_partial():
        return None
    for temperature in np.geomspace(1.0, 0.05, steps):
        chain.anneal(temperature * chain.scale, chain.step)
    return decode(chain.best, problem.instance)
