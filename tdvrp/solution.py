"""A priced plan with every stop's schedule."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tdvrp import checks
from tdvrp.errors import InputError
from tdvrp.instance import Instance
from tdvrp.kernels import evaluator
from tdvrp.kernels.model import Model, build_model
from tdvrp.objective import TERMS, Objective
from tdvrp.schedule import Stop, find_violations


@dataclass(frozen=True, eq=False)
class Solution:
    """A plan and its figures, in the instance's units. `evaluate` and `solve` make one.

    Attributes:
        instance: What the plan is for.
        pricing: The objective under which it was priced.
        routes: Customer numbers 1..n for each vehicle used, without the depot.
        schedules: For each route, its stops from the depot back to the depot.
        objective: The weighted sum of the six terms that follow; `Objective` defines them.
        violations: One sentence for each constraint that the plan breaks.
    """

    instance: Instance
    pricing: Objective = field(repr=False)
    routes: list[list[int]] = field(repr=False)
    schedules: list[list[Stop]] = field(repr=False)
    objective: float
    travel_time: float
    duration: float
    distance: float
    imbalance: float
    vehicles: int
    spread: float
    violations: list[str]

    @property
    def feasible(self) -> bool:
        """Whether the plan breaks no constraint."""
        return not self.violations

    @property
    def departures(self) -> list[float]:
        """When each route leaves the depot."""
        return [schedule[0].leave for schedule in self.schedules]

    @property
    def loads(self) -> list[float]:
        """What each route carries from the depot."""
        return [schedule[0].load for schedule in self.schedules]


def evaluate(
    instance: Instance,
    routes: Iterable[Iterable[int]],
    objective: Objective | str = "weighted",
    *,
    departures: Sequence[float] | None = None,
) -> Solution:
    """Price and check any plan. Empty routes are dropped.

    `departures`, one per route, replace the times that the objective would choose.
    """
    objective = Objective.of(objective)
    return price(instance, objective, build_model(instance, objective), routes, departures)


def price(
    instance: Instance,
    objective: Objective,
    model: Model,
    routes: Iterable[Iterable[int]],
    departures: Sequence[float] | None = None,
) -> Solution:
    """`evaluate`, for callers that already hold the instance's model."""
    plan = checked_routes(instance, routes)
    times = np.full(len(plan), np.nan)
    if departures is not None:
        times = checks.floats("departures", departures, (len(plan),), -np.inf)
    times = times[[bool(route) for route in plan]]
    plan = [route for route in plan if route]

    terms = np.zeros(len(TERMS))
    log = np.zeros(sum(len(route) + 2 for route in plan), evaluator.LOG)
    bounds = np.cumsum([0, *map(len, plan)])
    stops = np.array([customer for route in plan for customer in route], dtype=np.int64)
    evaluator.schedule_plan(model.fork(len(stops)), stops, bounds, times, terms, log)

    lines = (Stop(*line) for line in log.tolist())
    schedules = [[next(lines) for _ in range(len(route) + 2)] for route in plan]
    figures: dict[str, Any] = dict(zip(TERMS, terms.tolist(), strict=True)) | {"vehicles": len(plan)}
    cost = float(terms @ objective.weights(instance))
    violations = find_violations(instance, model, schedules)
    return Solution(instance, objective, plan, schedules, cost, violations=violations, **figures)


def complete_routes(instance: Instance, routes: Iterable[Iterable[int]], name: str) -> list[list[int]]:
    """The routes that are not empty, if they serve every customer once and the fleet can drive them."""
    try:
        plan = [route for route in checked_routes(instance, routes) if route]
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if sorted(customer for route in plan for customer in route) != list(range(1, instance.customers + 1)):
        raise InputError(f"{name} must serve each of the {instance.customers} customers once")
    if len(plan) > instance.vehicles:
        raise InputError(f"{name} has {len(plan)} routes for a fleet of {instance.vehicles}")
    return plan


def checked_routes(instance: Instance, routes: Iterable[Iterable[int]]) -> list[list[int]]:
    """`routes` as lists in which every entry is the number of one of the instance's customers."""
    try:
        return [
            [checks.integer(f"a customer of route {number}", c, 1, instance.customers) for c in route]
            for number, route in enumerate(routes, 1)
        ]
    except TypeError:
        raise InputError("routes must be lists of customer numbers") from None
