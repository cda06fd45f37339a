"""The list of all rules. A rule's number is its place here, and violations are told in this order."""

from importlib import import_module

from tdvrp.constraints.rule import Rule, Scope, Unit
from tdvrp.domain.objective import Objective
from tdvrp.domain.violation import Violation

_FILES = (
    "coverage",
    "shipments",
    "fleet_size",
    "all_vehicles",
    "capacity",
    "load_profile",
    "time_windows",
    "max_duration",
    "max_travel_time",
    "max_distance",
    "eligibility",
    "max_stops",
    "max_reloads",
    "min_stops",
    "min_load",
    "backhauls",
    "compatibility",
    "positions",
    "same_vehicle",
    "precedence",
    "preference",
    "extra_visits",
    "compactness",
    "sequence",
    "change",
    "time_change",
)
RULES: tuple[Rule, ...] = tuple(import_module(f"tdvrp.constraints.{name}").RULE for name in _FILES)


def rules_under(objective: Objective) -> tuple[Rule, ...]:
    """The `RULES`, and after them one for each constraint of the user's."""
    return (*RULES, *(_user_rule(constraint.name) for constraint in objective.constraints))


def explain_constraint(name: str, excess: float) -> Violation:
    """All that can be said of a route that breaks a constraint of the user's."""
    return Violation(f"breaks the constraint {name} by {excess:g}", excess, kind=name)


def _user_rule(name: str) -> Rule:
    """It has no `excess`, since the user's function is called through the model's `constraints`."""
    return Rule(name, Scope.SCHEDULE, Unit.LOAD, None, lambda route: [explain_constraint(name, route.excess)])
