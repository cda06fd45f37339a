"""Make a plan that can be driven out of one that cannot, by leaving customers out."""

from dataclasses import replace
from itertools import chain

import numpy as np

from tdvrp.algorithms.engine.absence_search import AbsenceSearch
from tdvrp.algorithms.engine.chain import Chain
from tdvrp.basics.checks import Ints
from tdvrp.domain import features
from tdvrp.evaluation.solution import Solution, price
from tdvrp.problems import RoutingProblem, decode, encode
from tdvrp.problems.routing import count_added_constraints, keeping_margin


def must_be_drivable(problem: RoutingProblem) -> bool:
    """A plain instance that no planner wrote keeps its least infeasible plan, as a benchmark should."""
    is_real = problem.model.rich or bool(problem.instance.provenance and problem.instance.provenance.real_day)
    return is_real and not count_added_constraints(problem)  # Leaving stops out might break those.


def salvage(problem: RoutingProblem, x: Ints, seed: int, steps: int) -> Solution | None:
    """The fullest plan found that breaks nothing but its duty to serve everyone. Low priorities go first.

    The objective's margin is kept if that leaves no more out. It takes about `steps` generations.
    """
    instance, tight = problem.instance, keeping_margin(problem)
    versions = [problem] if tight is problem else [tight, problem]
    plans = [
        routes for version in versions if (routes := _drivable(version, x, seed, steps // len(versions)))
    ]
    if not plans:
        return None
    routes = max(plans, key=lambda plan: len({*range(1, instance.customers + 1)} & {*chain(*plan)}))
    if instance.priorities is not None and instance.priorities[features.required(instance)].any():
        relaxed = RoutingProblem(replace(instance, serve_most=True), problem.objective)
        routes = _drivable(relaxed, encode(routes, instance), seed, steps // 2) or routes
    return price(instance, problem.objective, problem.model, routes)


def _drivable(problem: RoutingProblem, x: Ints, seed: int, steps: int) -> list[list[int]] | None:
    search = Chain(problem, np.random.default_rng(seed))
    search.load(x)
    absence_search = AbsenceSearch(search)
    if (
        not any(absence_search.run(search.step) for _ in range(max(steps // 3, 10)))
        and not absence_search.settle()
    ):
        return None
    for temperature in np.geomspace(1.5, 0.1, max(2 * steps // 3, 10)):
        search.anneal(temperature * search.scale, search.step)
    return decode(search.best, problem.instance)
