"""What a plan is judged by: the weights of the one cost, and the terms that a front keeps apart."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import InputError
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.vehicles import Vehicle

TERMS = ("travel_time", "duration", "distance", "imbalance", "vehicles", "spread")
"""The terms that every plan reports, in the order of the evaluator's first columns."""
ALL_TERMS = (*TERMS, "longest")
NEWER_WEIGHTS = ("lateness", "compactness", "change", "time_change")
NEWER_TERMS = (*NEWER_WEIGHTS, "money", "overtime", "left_out")
"""A term of the user's may have most of these names too, and then stands in for the built-in one.
The last three have no weight, but a front can trade them."""
EXPECTED_LATE = "expected_late"
"""How many stops are late on an average day when times vary. A front can trade it against money."""
MOST_TERMS = 3
"""How many terms of the user's an objective may have."""
_UNIT_COSTS = ("time_cost", "distance_cost")
BUILT_IN_FIGURES = (
    *ALL_TERMS,
    *("objective", "cost", "forfeit", "priority", "surcharge", "feasible", "drivable", "reloads", "breaks"),
    *("left_out", "priority_left_out", "stops_served", "plan", "plans", "compromise", "routes", "driven_by"),
    *("seconds", "iterations", "hypervolume", "best_known", "best_objective", "best_cost"),
)
"""The names that stand beside the user's terms in tables and in MLflow."""


@dataclass(frozen=True)
class Term:
    """A term of the user's: the sum over all routes of `function(stops, vehicle)`, which numba compiles.

    Attributes:
        name: For the objective's `front`, and for a solution's `terms`.
        function: Takes a route's schedule and its vehicle's number. None in a plan that was read from a file.
        weight: Its weight in the cost.
    """

    name: str
    function: Callable[..., float] | None
    weight: float = 0.0

    def __post_init__(self) -> None:
        name = self.name
        if not (isinstance(name, str) and name.isascii() and name.isidentifier()) or name in BUILT_IN_FIGURES:
            raise InputError(f"a term's name must be a word that no built-in figure has, not {name!r:.40}")
        if self.function is not None and not callable(self.function):
            raise InputError(f"the term {self.name} needs a function, not {self.function!r:.40}")
        checks.settle(self, weight=checks.number(f"objective.terms.{self.name}.weight", self.weight))


@dataclass(frozen=True)
class Constraint:
    """A constraint of the user's: `function(stops, vehicle)`, which numba compiles, must be 0 on every route.

    Attributes:
        name: What its violations call it, and their `kind`.
        function: Takes what a `Term`'s does, and returns by how much the route breaks the constraint.
            None in a plan that was read from a file.
    """

    name: str
    function: Callable[..., float] | None

    def __post_init__(self) -> None:
        checks.text("a constraint's name", self.name)
        if self.function is not None and not callable(self.function):
            raise InputError(f"the constraint {self.name} needs a function, not {self.function!r:.40}")


@dataclass(frozen=True, kw_only=True)
class Objective:
    """Weights for the terms of the cost.

    Attributes:
        travel_time: Weight of the time spent driving.
        duration: Weight of the time from departure to return, summed over routes.
        distance: Weight of the distance driven.
        imbalance: Weight of the sum over all vehicles, idle ones too, of |load - fair load|.
        vehicles: Weight of the number of vehicles used, on top of the instance's `vehicle_cost`.
        spread: Weight of the longest route's duration less the shortest's, among vehicles used.
        priced: Multiply the weights of time and distance by the instance's unit costs.
        free_departure: Each route leaves at its cheapest time. None: as the instance says.
        front: Two or more terms to trade against each other instead of minimising the sum. If no
            weight is given, each of them has weight 1.
        longest: Weight of the longest route's duration.
        margin: The search, and the choice of departures, keep this much time before each closing time
            wherever they can. A plan is judged by the real windows alone.
        leave_by: A free departure is put off beyond this time only to save at least half as much time.
        terms: Up to three of the user's own, each with its weight.
        constraints: The user's own, which a feasible plan keeps beside those of the instance.
        lateness: Weight of the time by which stops are late, on top of the instance's `late_cost`.
        compactness: Weight of how far stops lie from the centres of their routes, as a distance.
        shift_margin: As `margin`, before the end of each shift.
        change: The price of each stop that is on another vehicle than in the plan to start from.
        time_change: The price of each time unit by which a stop is served sooner or later than in that plan.
        on_time: The share of the stops, such as 0.95, that are to be on time when times vary as the
            instance's `variation` says. It takes the place of the `margin`.
    """

    travel_time: float = 0.0
    duration: float = 0.0
    distance: float = 0.0
    imbalance: float = 0.0
    vehicles: float = 0.0
    spread: float = 0.0
    priced: bool = False
    free_departure: bool | None = None
    front: tuple[str, ...] = ()
    longest: float = checks.extra(0.0)
    margin: float = checks.extra(0.0)
    leave_by: float | None = checks.extra()
    terms: tuple[Term, ...] = checks.extra(())
    constraints: tuple[Constraint, ...] = checks.extra((), since=3)
    lateness: float = checks.extra(0.0, since=3)
    compactness: float = checks.extra(0.0, since=3)
    shift_margin: float = checks.extra(0.0, since=3)
    change: float = checks.extra(0.0, since=3)
    time_change: float = checks.extra(0.0, since=3)
    on_time: float | None = checks.extra(since=3)

    def __post_init__(self) -> None:
        weighed = (*ALL_TERMS, *NEWER_WEIGHTS)
        weights = {term: checks.number(f"objective.{term}", getattr(self, term)) for term in weighed}
        for name in ("margin", "shift_margin"):
            checks.settle(self, **{name: checks.number(f"objective.{name}", getattr(self, name))})
        if self.leave_by is not None:
            checks.settle(self, leave_by=checks.number("objective.leave_by", self.leave_by, -math.inf))
        checks.flag("objective.priced", self.priced)
        if self.free_departure is not None:
            checks.flag("objective.free_departure", self.free_departure)
        if not isinstance(self.front, list | tuple):
            raise InputError(f"objective.front must be a list of terms, not {self.front!r:.40}")
        terms = _listed("terms", self.terms, Term)
        if len(terms) > min(MOST_TERMS, len({term.name for term in terms})):
            raise InputError(f"objective.terms takes up to {MOST_TERMS} terms, each named once")
        known = [*dict.fromkeys((*ALL_TERMS, *NEWER_TERMS, EXPECTED_LATE, *(term.name for term in terms)))]
        for term in self.front:
            if term not in known:
                raise InputError(f"objective.front has {term!r:.40}; the terms are {', '.join(known)}")
        if len(self.front) == 1 or len(set(self.front)) < len(self.front):
            raise InputError("objective.front needs two or more terms, each named once")
        if not any(weights.values()) and not any(term.weight for term in terms):
            if not self.front:
                names = ", ".join([*weighed, *(term.name for term in terms)])
                raise InputError(f"the objective needs a weight above 0 for one of {names}")
            weights = {term: float(self.trades(term)) for term in weights}
            if self.trades("money") or all(self.trades(term) and term not in weighed for term in self.front):
                weights |= {"travel_time": 1.0, "distance": 1.0}
                checks.settle(self, priced=True)
            terms = tuple(replace(term, weight=float(term.name in self.front)) for term in terms)
        constraints = _listed("constraints", self.constraints, Constraint)
        checks.distinct("the constraint's name", [own.name for own in constraints])
        checks.settle(self, front=tuple(self.front), terms=terms, constraints=constraints, **weights)
        checks.settle_optional(self, "on_time", _share)
        if self.samples_days and self.front and (self.on_time or {*self.front} != {"money", EXPECTED_LATE}):
            raise InputError("the only front on punctuality is [money, expected_late], without on_time")

    @classmethod
    def of(cls, objective: "Objective | str") -> "Objective":
        """The preset of that name (weighted, cost, duration, distance or pareto), or the objective itself."""
        if isinstance(objective, Objective):
            return objective
        if not isinstance(objective, str) or objective not in _PRESETS:
            raise InputError(f"unknown objective {objective!r:.40}; choose from {', '.join(_PRESETS)}")
        return _PRESETS[objective]

    def weights(self, instance: Instance, vehicle: Vehicle | None = None) -> Floats:
        """The cost of one unit of each of `TERMS` on this instance, or for one of its vehicles.

        Where any vehicle has a cost of its own, that term is priced even if the objective is not.
        """
        travel, duration = self.travel_time, self.duration
        if self.priced and instance.pay_waiting:
            travel, duration = 0.0, travel + duration
        per_time, per_distance = (self._price(cost, instance, vehicle) for cost in _UNIT_COSTS)
        fixed = instance.vehicle_cost if vehicle is None or vehicle.fixed_cost is None else vehicle.fixed_cost
        priced = [travel * per_time, duration * per_time, self.distance * per_distance]
        return np.array([*priced, self.imbalance, self.vehicles + fixed, self.spread])

    def _price(self, cost: str, instance: Instance, vehicle: Vehicle | None) -> float:
        if vehicle is not None and getattr(vehicle, cost) is not None:
            return getattr(vehicle, cost)
        priced = self.priced or any(getattr(other, cost) is not None for other in instance.fleet)
        return getattr(instance, cost) if priced else 1.0

    def trades(self, term: str) -> bool:
        """Whether the front has that built-in term."""
        return term in self.front and all(own.name != term for own in self.terms)

    @property
    def samples_days(self) -> bool:
        """Whether a plan is also judged by how punctual it is when times vary."""
        return self.on_time is not None or self.trades(EXPECTED_LATE)

    def has(self, term: str) -> bool:
        """Whether a built-in term has a weight, or is traded."""
        return bool(getattr(self, term)) or self.trades(term)

    def departs_freely(self, instance: Instance) -> bool:
        """Whether routes on this instance choose their departure time."""
        return instance.free_departure if self.free_departure is None else self.free_departure


def _share(name: str, given: Any) -> float:
    found = re.fullmatch(r"(\d+\.?\d*) ?%", given) if isinstance(given, str) else None
    share = float(found[1]) / 100 if found else checks.number(f"objective.{name}", given)
    if not 0 < share < 1:
        raise InputError(f"objective.{name} must lie between 0 and 1, as 0.95 or 95% does, not {given!r:.40}")
    return share


def _listed(name: str, given: object, kind: type) -> tuple[Any, ...]:
    if not isinstance(given, list | tuple) or not all(isinstance(entry, kind) for entry in given):
        raise InputError(f"objective.{name} must be a list of tdvrp.{kind.__name__}, not {given!r:.40}")
    return tuple(given)


def suggested(instance: Instance) -> tuple[str, Objective]:
    """The objective that applies to an instance when none is named, and the preset that it is made from."""
    source = instance.provenance
    if source is None or source.objective is None:
        return "weighted", _PRESETS["weighted"]
    if unknown := source.adjustments.keys() - {field.name for field in fields(Objective)}:
        raise InputError(f"the provenance adjusts {min(unknown)!r:.40}, which no objective has")
    return source.objective, replace(Objective.of(source.objective), **source.adjustments)  # type: ignore[arg-type]


def objective_for(instance: Instance, named: Objective | str | None) -> Objective:
    """The objective that is named, if the instance has what it measures, or else the one suggested."""
    objective = suggested(instance)[1] if named is None else Objective.of(named)
    real_day = instance.provenance is not None and instance.provenance.real_day
    if isinstance(named, str) and real_day and not instance.free_departure:  # Its planner said so.
        objective = replace(objective, free_departure=None)
    for role, own in (("term", objective.terms), ("constraint", objective.constraints)):
        for name in (entry.name for entry in own if entry.function is None):
            message = f"a file holds no code, so the {role} {name} cannot be measured; name an objective"
            raise InputError(message)
    weighed = [term for term in ALL_TERMS if getattr(objective, term)]
    if weighed == ["distance"] and not objective.terms and not features.knows_distances(instance):
        message = f"the objective is distance alone, but the distances of {instance.name} are not known"
        raise InputError(message)
    if objective.trades("compactness") and instance.coordinates is None:
        raise InputError(f"compactness is measured on coordinates, and {instance.name} has none")
    return objective


_PRESETS = {
    "weighted": Objective(travel_time=0.3, distance=0.5, imbalance=0.2, priced=True),
    "cost": Objective(travel_time=1.0, distance=1.0, priced=True),
    "duration": Objective(duration=1.0, free_departure=True),
    "distance": Objective(distance=1.0),
}
_PRESETS["pareto"] = replace(_PRESETS["weighted"], front=("travel_time", "distance", "imbalance"))
