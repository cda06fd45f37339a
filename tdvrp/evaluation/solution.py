"""A priced plan with every stop's schedule."""

import copy
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import InputError, within
from tdvrp.domain import features
from tdvrp.domain.changes import Changes, compare, visits_of
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import NEWER_WEIGHTS, TERMS, Objective, objective_for
from tdvrp.domain.schedule import Rest, Stop, departure_of, loads_along, read_lines
from tdvrp.domain.violation import Violation
from tdvrp.evaluation.evaluator import price_routes
from tdvrp.evaluation.judge import Days, find_violations
from tdvrp.evaluation.margins import with_margins
from tdvrp.evaluation.packing import build_model
from tdvrp.kernels.model import COST_TERMS, FIRST_USER_TERM, LONGEST, PRIORITY, Model

if TYPE_CHECKING:
    from tdvrp.replanning.state import Origin

_CHARGES = (
    "vehicles",
    "lateness",
    "preference",
    "extra_visits",
    "forfeit",
    "imbalance",
    "spread",
    "longest",
    "compactness",
    "change",
    "time_change",
)


@dataclass(frozen=True, eq=False)
class Solution:
    """A plan and its figures, in the instance's units. `evaluate` and `solve` make one.

    Attributes:
        instance: What the plan is for.
        pricing: The objective under which it was priced.
        routes: Customer numbers 1..n for each vehicle used, without its ends. A reload is its depot's node.
        schedules: For each route, its stops from depot to depot. An open route has no line for that end.
        objective: What ranks plans: the `cost`, and for any priority left out a charge above all costs.
        violations: One sentence for each constraint that the plan breaks. Each also has the attributes
            `kind`, `vehicle`, `stop` and `amount`.
        vehicle_numbers: Which vehicle, counted from 0, drives each route.
        forfeit: The prizes of the stops that are `left_out`.
        longest: The longest route's duration.
        cost: The weighted sum of the terms of `Objective`, at the vehicles' own prices; plus `forfeit`.
        breaks: For each route, its vehicle's breaks as they are taken.
        terms: The value of each `Term` of the objective, by its name.
        money: What the vehicles cost at the instance's prices, whatever the objective: their time, distance,
            service, fixed costs, overtime and guaranteed hours.
        lateness: The sum of the times by which stops with soft windows are late.
        overtime: The sum over the vehicles.
        compactness: How far stops lie from the centres of their routes; 0 unless the objective has that term.
        change: How many stops are on another vehicle than in the plan that it started from. Like
            `time_change`, the sum of the shifts of their times, it is 0 unless the objective has that term.
        charges: The parts of the `cost` that only steer the search and that nobody pays, by name.
        origin: For tdvrp's own use: the plan that it was made from, and how far the day had come.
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
    violations: list[Violation]
    vehicle_numbers: list[int] = field(default=None, repr=False)  # type: ignore[arg-type]
    forfeit: float = field(default=0.0, repr=False)
    breaks: list[list[Rest]] = field(default=None, repr=False)  # type: ignore[arg-type]
    longest: float = field(default=None, repr=False)  # type: ignore[assignment]
    cost: float = field(default=None, repr=False)  # type: ignore[assignment]
    terms: dict[str, float] = field(default=None, repr=False)  # type: ignore[arg-type]
    money: float = field(default=None, repr=False)  # type: ignore[assignment]
    lateness: float = field(default=0.0, repr=False)
    overtime: float = field(default=0.0, repr=False)
    compactness: float = field(default=0.0, repr=False)
    charges: dict[str, float] = field(default=None, repr=False)  # type: ignore[arg-type]
    change: float = field(default=0.0, repr=False)
    time_change: float = field(default=0.0, repr=False)
    origin: "Origin | None" = field(default=None, repr=False)

    def __post_init__(self) -> None:
        wrapped = [v if isinstance(v, Violation) else Violation(v, kind="other") for v in self.violations]
        checks.settle(self, violations=wrapped)
        if self.vehicle_numbers is None:
            checks.settle(self, vehicle_numbers=list(range(len(self.routes))))
        if self.breaks is None:
            checks.settle(self, breaks=[[] for _ in self.routes])
        checks.settle(self, terms=self.terms or {}, charges=self.charges or {})
        if self.cost is None:
            checks.settle(self, cost=self.objective)
        if self.money is None:
            checks.settle(self, money=self.cost)
        if self.longest is None:
            durations = (lines[-1].leave - lines[0].arrive for lines in self.schedules)
            checks.settle(self, longest=max(durations, default=0.0))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()  # An older pickle lacks the newer fields.
        if "money" not in state:  # And the data of its violations.
            pricing = replace(self.pricing, terms=(), front=(), distance=1.0)
            model = build_model(self.instance, pricing)
            again = price(self.instance, pricing, model, self.by_vehicle, self.departures)
            known = {violation: violation for violation in again.violations}
            violations = [known.get(violation, violation) for violation in self.violations]
            checks.settle(self, violations=violations, money=again.money, charges=again.charges)

    @property
    def feasible(self) -> bool:
        """Whether the plan breaks no constraint. Each excess that the evaluator finds has a violation."""
        return not self.violations

    @property
    def departures(self) -> list[float]:
        """When each route leaves the depot where it loads or, if it has none, reaches its first stop."""
        return [departure_of(self.instance, *day) for day in zip(self.schedules, self.breaks, strict=True)]

    @property
    def loads(self) -> list[float]:
        """What each route carries from the depot, in the first dimension."""
        return [float(loads_on(self, place)[0, 0]) for place in range(len(self.routes))]

    @property
    def left_out(self) -> list[int]:
        """The customers that no route serves."""
        return sorted(set(range(1, self.instance.customers + 1)).difference(*self.routes))

    @property
    def by_vehicle(self) -> list[list[int]]:
        """A route for each vehicle, empty if it is idle: what `evaluate` and `start` take for any fleet."""
        routes = dict(zip(self.vehicle_numbers, self.routes, strict=True))
        return [[*routes.get(number, ())] for number in range(max(self.instance.vehicles, len(routes)))]

    @property
    def named_routes(self) -> dict[str, list[str]]:
        """The `routes` as the names of their stops and reloads, under the names of their vehicles."""
        days = zip(self.vehicle_numbers, self.routes, strict=True)
        return {
            self.instance.vehicle_name(number): [*map(self.instance.label, route)] for number, route in days
        }

    @property
    def now(self) -> float | None:
        """When the plan was made, if its day had begun. What lies before is only a record."""
        return self.origin.state.now if self.origin and self.origin.state else None

    @property
    def changes(self) -> Changes | None:
        """What differs from the plan that it was made from; None if there was none."""
        if self.origin is None or self.origin.former is None:
            return None
        visits = visits_of(self.instance, dict(zip(self.vehicle_numbers, self.schedules, strict=True)))
        if state := self.origin.state:  # A vehicle may still be on its way to a stop that is cancelled.
            visits = {name: [v for v in own if v[0] not in state.cancelled] for name, own in visits.items()}
        return compare(self.instance, self.origin.former, visits, self.now, state.handovers if state else ())


def loads_on(solution: Solution, place: int) -> Floats:
    """`loads_along` one of a plan's routes. Once a day has begun, the route alone does not tell them."""
    if solution.origin and solution.origin.state:
        return solution.origin.state.journeys[solution.vehicle_numbers[place]].loads
    return loads_along(solution.instance, solution.routes[place])


def figure_of(solution: Solution, name: str) -> float:
    """A built-in figure of a plan, or one of its `terms`."""
    if name == "left_out":
        return len(solution.left_out) - sum(len(group) - 1 for group in solution.instance.groups or ())
    return solution.terms[name] if name in solution.terms else getattr(solution, name)


def overtimes(solution: Solution) -> list[float]:
    """By how much each route runs past the end of its shift or its vehicle's longest duration, if it may."""
    found = []
    for number, lines, rests in zip(
        solution.vehicle_numbers, solution.schedules, solution.breaks, strict=True
    ):
        vehicle = solution.instance.vehicle(features.within_fleet(solution.instance, number))
        assert vehicle.shift is not None and vehicle.max_duration is not None
        start = min([lines[0].arrive, *(rest.halt for rest in rests)])
        end = max([lines[-1].leave, *(rest.end for rest in rests)])
        over = max(end - vehicle.shift[1], end - start - vehicle.max_duration)
        found.append(over if vehicle.max_overtime and over > 1e-6 else 0.0)
    return found


def evaluate(
    instance: Instance,
    routes: Iterable[Iterable[int]],
    objective: Objective | str | None = None,
    *,
    departures: Sequence[float] | None = None,
) -> Solution:
    """Price and check any plan. If the vehicles differ, give each its route, empty if it is idle.

    `departures`, one per route or per route that is not empty, replace the objective's choice.
    With no objective named, it is the one that the instance's file suggests, or else the weighted one.
    """
    objective = objective_for(instance, objective)
    return price(instance, objective, build_model(instance, objective), routes, departures)


def price(
    instance: Instance,
    objective: Objective,
    model: Model,
    routes: Iterable[Iterable[int]],
    departures: Sequence[float] | None = None,
) -> Solution:
    """`evaluate`, for callers that already hold the instance's model."""
    given = checked_routes(instance, routes)
    priced = partial(_priced, instance, objective, model, given)
    has_margin = objective.margin or objective.shift_margin
    if departures is not None or not (has_margin and model.free_departure and any(given)):
        return priced(departures)
    soonest = _priced(instance, objective, model.replace(free_departure=False), given, None)
    tight = with_margins(model, objective, zip(soonest.vehicle_numbers, soonest.schedules, strict=True))
    safer = priced(_priced(instance, objective, tight, given, None).departures)
    if not (faults := Counter(v.vehicle for v in safer.violations if v.vehicle is not None)):
        return safer
    usual = priced(None)  # A route that breaks a rule has the departure with which it breaks least.
    faults.subtract(v.vehicle for v in usual.violations if v.vehicle is not None)
    choices = zip(safer.vehicle_numbers, safer.departures, usual.departures, strict=True)
    return priced([other if faults[number] > 0 else own for number, own, other in choices])


def driven_by(plan: Solution, numbers: Sequence[int]) -> Solution:
    """The plan with a vehicle's number for each route. Where all are alike, `price` takes the first ones."""
    if [*numbers] == plan.vehicle_numbers:
        return plan
    violations = [*map(copy.copy, plan.violations)]
    for violation in violations:
        if violation.vehicle is not None:
            violation.vehicle = numbers[plan.vehicle_numbers.index(violation.vehicle)]
    return replace(plan, vehicle_numbers=[*numbers], violations=violations)


def _priced(
    instance: Instance,
    objective: Objective,
    model: Model,
    given: list[list[int]],
    departures: Sequence[float] | None,
) -> Solution:
    plan = _assigned(instance, given, "the plan")
    numbers = [number for number, route in enumerate(plan) if route]
    times = np.full(len(plan), np.nan)
    if departures is not None:
        times[numbers] = _departures_of_used(departures, given)
    terms, excess, lines = price_routes(model, plan, times)
    days = {k: (plan[k], *read_lines(own, len(plan[k]))) for k, own in zip(numbers, lines, strict=True)}
    violations = find_violations(instance, objective, model, days, excess)
    return solution_of(instance, objective, model.weights, days, terms, violations)


def solution_of(
    instance: Instance,
    objective: Objective,
    weights: Floats,
    days: Days,
    terms: Floats,
    violations: list[Violation],
) -> Solution:
    """The plan with those routes, given the value and the weight of each of the `COST_TERMS`."""
    used, schedules = [day[0] for day in days.values()], [day[1] for day in days.values()]
    figures: dict[str, Any] = dict(zip(TERMS, terms.tolist(), strict=False)) | {"vehicles": len(used)}
    objective_value, terms[PRIORITY] = float(terms @ weights), 0.0
    figures |= {"longest": float(terms[LONGEST]), "cost": float(terms @ weights)}
    figures |= {
        "vehicle_numbers": [*days],
        "violations": violations,
        "breaks": [day[2] for day in days.values()],
    }
    figures |= {name: float(terms[COST_TERMS.index(name)]) for name in ("money", "overtime", *NEWER_WEIGHTS)}
    costs = dict(zip(COST_TERMS, (terms * weights).tolist(), strict=True))
    costs["lateness"] += costs["late_charge"]
    costs["vehicles"] = objective.vehicles * len(used)  # Their fixed costs are money.
    figures |= {
        "forfeit": costs["forfeit"],
        "charges": {name: costs[name] for name in _CHARGES if costs[name]},
    }
    figures["terms"] = {own.name: float(terms[FIRST_USER_TERM + k]) for k, own in enumerate(objective.terms)}
    return Solution(instance, objective, used, schedules, objective_value, **figures)


def complete_routes(
    instance: Instance, routes: Iterable[Iterable[int]], name: str, may_drop: bool = False
) -> list[list[int]]:
    """Route k for vehicle k, if the fleet can drive them and they serve whoever must be, and nobody twice."""
    with within(name):
        given = checked_routes(instance, routes)
    plan = _assigned(instance, given, name)
    visits = np.bincount([customer for route in plan for customer in route], minlength=len(instance.demands))
    visits[features.depot_nodes(instance)] = 1
    if visits.max() > 1 or (not may_drop and features.required(instance)[visits == 0].any()):
        dropped, repeated = (features.required(instance) & (visits == 0)).sum(), (visits > 1).sum()
        faults = [f"drops {dropped}"] * bool(dropped) + [f"repeats {repeated}"] * bool(repeated)
        if features.may_leave_out(instance):
            rule = "each required customer, and none twice"
        else:
            rule = f"each of the {instance.customers} customers once"
        raise InputError(f"{name} must serve {rule}; it {' and '.join(faults)} of {instance.customers}")
    if len(plan) > instance.vehicles:
        raise InputError(f"{name} has {len(plan)} routes for a fleet of {instance.vehicles}")
    return plan


def suggested_start(instance: Instance) -> list[list[int]] | None:
    """The plan that an instance's file gives to start from, with a route for each vehicle."""
    if not (instance.provenance and (start := instance.provenance.start)):
        return None
    nodes = {instance.label(node): node for node in range(1, instance.customers + 1)}
    routes = (start.get(str(instance.vehicle(number).name), []) for number in range(instance.vehicles))
    return [[nodes[name] for name in route if name in nodes] for route in routes]


def checked_routes(instance: Instance, routes: Iterable[Iterable[int]]) -> list[list[int]]:
    """`routes` as lists in which every entry is one of the instance's customers, or a reload between two."""
    try:
        return [_checked_route(instance, route, number) for number, route in enumerate(routes, 1)]
    except TypeError:
        raise InputError("routes must be lists of customer numbers") from None


def _checked_route(instance: Instance, route: Iterable[int], number: int) -> list[int]:
    may_reload = bool(features.reload_depots(instance))
    first, last = (0, len(instance.demands) - 1) if may_reload else (1, instance.customers)
    stops = [checks.integer(f"a customer of route {number}", stop, first, last) for stop in route]
    at_depot = [not 0 < stop <= instance.customers for stop in (0, *stops, 0)]
    if stops and any(map(all, pairwise(at_depot))):
        raise InputError(f"route {number} has a depot that is not between two customers; leave its ends out")
    return stops


def _assigned(instance: Instance, routes: list[list[int]], name: str) -> list[list[int]]:
    """Route k for vehicle k. Where vehicles cannot be told apart, the first ones drive."""
    if features.tells_vehicles_apart(instance) and len(routes) == instance.vehicles:
        return routes
    if features.kinds(instance).any():
        raise InputError(
            f"{name} has {len(routes)} routes, but the {instance.vehicles} vehicles differ: give each its "
            "route, empty if it is idle, as a solution's by_vehicle does"
        )
    return [route for route in routes if route]


def _departures_of_used(departures: Sequence[float], routes: list[list[int]]) -> Floats:
    used = [bool(route) for route in routes]
    times = checks.floats("departures", departures, (None,), -np.inf)
    return times if len(times) == sum(used) else checks.table("departures", times, (len(used),))[used]


def count_reloads_and_breaks(solution: Solution) -> dict[str, float]:
    """The number of `reloads` and of `breaks`, each if any vehicle can have one."""
    instance = solution.instance
    found: dict[str, float] = {}
    if depots := features.reload_depots(instance):
        found["reloads"] = sum(stop in depots for route in solution.routes for stop in route)
    if any(vehicle.breaks for vehicle in instance.fleet):
        found["breaks"] = sum(map(len, solution.breaks))
    return found
