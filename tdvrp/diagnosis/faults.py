"""What is wrong with a plan's routes, apart from the stops that they do not serve."""

from typing import NamedTuple

from tdvrp.diagnosis.left_out import count_left_out
from tdvrp.evaluation.packing import build_model
from tdvrp.evaluation.solution import Solution
from tdvrp.evaluation.violations import faults_by_route


class Faults(NamedTuple):
    """A plan's breaches, by whom they concern."""

    shared: list[str]
    """Sentences about the plan as a whole, such as that a stop is served twice."""
    by_route: list[list[str]]
    """Worded to follow the vehicle's name."""


def breaches(solution: Solution) -> list[str]:
    """The violations that keep a plan from being driven. A stop that is not served is none of them."""
    absences = {f"{solution.instance.label(stop)} is not served" for stop in solution.left_out}
    return [
        violation
        for violation in solution.violations
        if violation not in absences and not violation.endswith("exactly one must be served, not 0")
    ]


def faults(solution: Solution) -> Faults:
    """The breaches of the whole plan, and those of each route."""
    if not (found := breaches(solution)):
        return Faults([], [[] for _ in solution.routes])
    model = build_model(solution.instance, solution.pricing)
    days = zip(solution.schedules, solution.breaks, strict=True)
    own = faults_by_route(solution.instance, model, dict(zip(solution.vehicle_numbers, days, strict=True)))
    return Faults(found[: len(found) - sum(map(len, own))], own)


def verdict(solution: Solution) -> str:
    """Whether a plan can be driven, and how much of the day it does, worded to follow "the plan"."""
    if solution.feasible:
        return "meets every constraint"
    if breaches(solution):
        return "is infeasible, and cannot be driven as it is"
    if not solution.routes:
        return "serves no stop"
    unserved, stops = count_left_out(solution)
    return f"serves {stops - unserved:,} of the {stops:,} stops, and can be driven as it is"
