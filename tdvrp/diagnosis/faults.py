"""What is wrong with a plan's routes, apart from the stops that they do not serve."""

from typing import NamedTuple

from tdvrp.diagnosis.left_out import count_left_out
from tdvrp.domain.violation import Violation
from tdvrp.evaluation.solution import Solution


class Faults(NamedTuple):
    """A plan's breaches, by whom they concern."""

    shared: list[str]
    """Sentences about the plan as a whole, such as that a stop is served twice."""
    by_route: list[list[str]]
    """Worded to follow the vehicle's name."""


def breaches(solution: Solution) -> list[Violation]:
    """The violations that keep a plan from being driven. A stop that is not served is none of them."""
    return [found for found in solution.violations if found.vehicle is not None or found.kind != "unserved"]


def faults(solution: Solution) -> Faults:
    """The breaches of the whole plan, and those of each route."""
    own: dict[int | None, list[str]] = {number: [] for number in (None, *solution.vehicle_numbers)}
    for violation in breaches(solution):
        own[violation.vehicle].append(violation.predicate)
    return Faults(own.pop(None), [*own.values()])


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
