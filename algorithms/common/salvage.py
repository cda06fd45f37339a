"""Make a plan that can be driven out of one that cannot, by leaving customers out."""

from dataclasses import replace

import numpy as np

from tdvrp import features
from tdvrp.algorithms.engine.chain import Chain
from tdvrp.checks import Ints
from tdvrp.problems import RoutingProblem, decode, encode
from tdvrp.solution import Solution, price


def salvage(problem: RoutingProblem, x: Ints, seed: int) -> Solution | None:
    """The fullest plan found that breaks nothing but its duty to serve everyone. Low priorities go first.

    None for a plain instance that no planner wrote: a benchmark keeps its least infeasible plan.
    """
    instance = problem.instance
    if not (problem.model.rich or (instance.provenance and instance.provenance.real_day)):
        return None
    if not (routes := _drivable(problem, x, seed)):
        return None
    if instance.priorities is not None and instance.priorities[features.required(instance)].any():
        relaxed = replace(instance, serve_most=True)
        routes = (
            _drivable(RoutingProblem(relaxed, problem.objective), encode(routes, relaxed), seed) or routes
        )
    return price(instance, problem.objective, problem.model, routes)


def _drivable(problem: RoutingProblem, x: Ints, seed: int) -> list[list[int]] | None:
    chain = Chain(problem, np.random.default_rng(seed))
    steps = min(max(problem.instance.customers // 4, 10), 50)
    chain.load(x)
    if not any(chain.squeeze(chain.step) for _ in range(steps)) and not chain.load_partial():
        return None
    for temperature in np.geomspace(1.0, 0.05, steps):
        chain.anneal(temperature * chain.scale, chain.step)
    return decode(chain.best, problem.instance)
