"""Versions of a problem that a search works on in its place. Plans are judged by the problem itself."""

import copy
from dataclasses import replace

import numpy as np

from tdvrp.basics import checks
from tdvrp.domain import features
from tdvrp.evaluation.margins import with_margins
from tdvrp.evaluation.solution import price
from tdvrp.problems.routing import RoutingProblem, count_added_constraints


def keeping_margin(problem: RoutingProblem, routes: list[list[int]] | None = None) -> RoutingProblem:
    """The problem with its hours narrowed by the objective's margins; itself, if that changes nothing.

    Given a plan, each stop and each shift keeps only as much of its margin as it has in that plan.
    """
    instance, objective = problem.instance, problem.objective
    if not (objective.shift_margin or (objective.margin and instance.time_windows is not None)):
        return problem
    plan = price(instance, objective, problem.model, routes) if routes else None
    days = zip(plan.vehicle_numbers, plan.schedules, strict=True) if plan else ()
    tight = copy.copy(problem)
    tight.original = problem
    tight.model = with_margins(problem.model, objective, days)
    return tight


def must_be_drivable(problem: RoutingProblem) -> bool:
    """Whether a plan that leaves stops out beats one that breaks a rule.

    A plain instance that no planner wrote keeps its least infeasible plan, as a benchmark should.
    """
    is_real = problem.model.rich or bool(problem.instance.provenance and problem.instance.provenance.real_day)
    return is_real and not count_added_constraints(problem)  # Leaving stops out might break those.


def serving_most(problem: RoutingProblem) -> RoutingProblem:
    """The problem with one objective, in which every stop may be left out, and as few are as can be.

    A required stop outranks all optional ones, and all required ones of lower priority, together.
    """
    instance = copy.copy(problem.instance)
    needed, ranks = features.required(instance), features.ranks(instance)
    for group in instance.groups or ():
        needed[[*group]] = True
    ranks = features.ranks_to_serve_most(np.zeros(len(needed)) if ranks is None else ranks, needed)
    prizes = np.where(needed, 0.0, features.prizes(instance))
    groups = tuple(group for group in instance.groups or () if len(group) > 1)  # One alone would be required.
    checks.settle(instance, groups=groups or None, priorities=ranks, prizes=prizes, serve_most=False)
    relaxed = RoutingProblem(instance, replace(problem.objective, front=()))
    relaxed.original = problem
    for view in (relaxed.model, *relaxed.model.views):
        # No instance can say that a whole group may be left out.
        view.nodes["optional"][: len(needed)] |= needed
    return relaxed
