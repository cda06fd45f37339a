"""Open anyone's plan, whatever its format, and find its stops and vehicles in today's instance."""

import copy
import logging
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from tdvrp.basics import checks
from tdvrp.basics.errors import InputError, Label, fault, within
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import Constraint, Objective, Term, objective_for, suggested
from tdvrp.evaluation.solution import Solution
from tdvrp.formats.decoding.cell_grids import read_sheets
from tdvrp.formats.decoding.documents import check_format, check_keys, check_version_1
from tdvrp.formats.decoding.input_file import Source, opened
from tdvrp.formats.former_reading import NEWER_ADJUSTMENTS, as_formerly_read
from tdvrp.formats.native.assignments import Plan
from tdvrp.formats.native.named_plans import NamedRoute, follow_names, lay_out
from tdvrp.formats.native.plan_documents import (
    CHOOSE_DEPARTURES,
    FRONT_FORMAT,
    SOLUTION_FORMAT,
    VERSION,
    solution_to_json,
    stored_fields,
)
from tdvrp.formats.native.plan_tables import read_plan_table, routes_by_name
from tdvrp.formats.native.sol_files import TABLE, has_routes, read_sol
from tdvrp.formats.native.stop_keys import (
    StopKey,
    has_keys,
    keys_from_json,
    keys_of,
    match_customers,
    match_stops,
)
from tdvrp.formats.vroom.steps import is_solution, read_solution

PlanLike = str | Path | Solution | Mapping[str, Any]
"""A plan's file, a plan, or what `to_dict` has made of one."""
NEWER_KEYS = ("vehicle_numbers", "vehicle_names", "left_out", "forfeit", "breaks", "terms", "constraints")


class StoredPlan:
    """Anyone's plan, as a document, and the instance that it is to be laid on.

    With `by_customer`, an order that the plan does not know takes the place of another for its customer.

    Attributes:
        notes: What no longer fits, one sentence each.
    """

    def __init__(
        self,
        document: Mapping[str, Any],
        instance: Instance | None,
        notes: list[str],
        by_customer: bool = False,
    ) -> None:
        self.document, self._instance, self.notes, self._by_customer = document, instance, notes, by_customer
        self.is_ours = document.get("format") in (SOLUTION_FORMAT, FRONT_FORMAT)

    @cached_property
    def instance(self) -> Instance:
        """The one on which the plan is priced: for an old one, the table as it was read then."""
        assert self._instance is not None
        is_old = self.is_ours and check_format(self.document, self.document["format"], VERSION) < 3
        return as_formerly_read(self._instance) if is_old else self._instance

    @cached_property
    def keys(self) -> list[StopKey]:
        """What its numbers stood for, if it says so."""
        return keys_from_json(self.document["nodes"]) if self.is_ours and "nodes" in self.document else []

    @cached_property
    def matches(self) -> dict[int, list[int]] | None:
        """For each of its nodes that is still there, today's; None if they can only go by their numbers."""
        if not (self.keys and self._instance and has_keys(self._instance)):
            return None
        found = match_stops(self.keys, today := keys_of(self._instance))
        return (
            match_customers(self.keys, today, found)
            if self._by_customer
            else {k: [v] for k, v in found.items()}
        )

    @cached_property
    def pricing(self) -> Objective:
        """The objective that it was saved with, or else the instance's default."""
        return _pricing(self.document, self.instance)

    @property
    def now(self) -> float | None:
        """When it was made, if its day had begun."""
        day = self.document.get("day") if self.is_ours else None
        return checks.number("day.now", day.get("now"), -math.inf) if isinstance(day, Mapping) else None

    def with_document(self, document: Mapping[str, Any]) -> "StoredPlan":
        """One plan of a front. What has been worked out for the front holds for it too."""
        _ = self.instance, self.keys, self.matches, self.pricing
        other = copy.copy(self)
        other.document = document
        return other

    def routes(self, instance: Instance | None = None) -> Plan:
        """Its routes and departures, as `evaluate` takes them for the instance that it was opened with."""
        instance, routes = instance or self._instance, self.document.get("routes")
        if not isinstance(routes, list) or not all(isinstance(route, list) for route in routes):
            raise InputError(
                'a plan needs "routes": a list of customer numbers for each vehicle', field="routes"
            )
        lowest = 0 if self.matches is not None or (instance and features.reload_depots(instance)) else 1
        routes = [
            [checks.integer(f"a customer of route {number} (leave the depot out)", c, lowest) for c in route]
            for number, route in enumerate(routes, 1)
        ]
        if (departures := self.document.get("departures")) is not None:
            departures = checks.floats("departures", departures, (len(routes),), -float("inf")).tolist()
        if instance is None:
            return routes, departures
        return follow_names(
            (routes, departures), self.document, self.keys, self.matches, instance, self.notes
        )


@contextmanager
def opened_plan(plan: PlanLike, instance: Instance | None, by_customer: bool = False) -> Iterator[StoredPlan]:
    """Any fault that is met meanwhile is blamed on the plan. Its notes are logged afterwards."""
    if isinstance(plan, Solution | Mapping):
        notes: list[str] = []
        with within(Label("the plan")):
            if isinstance(plan, Mapping):
                yield StoredPlan(_checked(dict(plan), instance, notes), instance, notes, by_customer)
            else:
                stored = StoredPlan(solution_to_json(plan), instance, notes, by_customer)
                stored.keys = keys_of(plan.instance) if has_keys(plan.instance) else []
                yield stored
    else:
        with opened(plan) as source:
            yield StoredPlan(
                _document_in(source, instance, by_customer), instance, notes := source.notes, by_customer
            )
    log_notes(notes)


def log_notes(notes: Sequence[str]) -> None:
    """Give each note once, as a warning."""
    for note in dict.fromkeys(notes):
        logging.getLogger("tdvrp").warning("%s", note)


def _document_in(source: Source, instance: Instance | None, by_customer: bool) -> dict[str, Any]:
    if source.is_json:
        document = source.json()
        if not (is_solution(document) or "nodes" in document or isinstance(document.get("routes"), dict)):
            _note_numbers(source, instance)
        return _checked(document, instance, source.notes)
    if (
        instance
        and not has_routes(source)
        and (table := read_plan_table([*read_sheets(source)], instance, by_customer))
    ):
        return _laid_out(table, instance, source.notes)
    if source.is_zip:
        raise InputError(f"this is no plan: it is not the drivers' workbook, nor {TABLE}")
    routes = read_sol(source, instance)
    _note_numbers(source, instance)
    return {"routes": routes, "vehicle_numbers": [*range(len(routes))]}


def _checked(document: dict[str, Any], instance: Instance | None, notes: list[str]) -> dict[str, Any]:
    if is_solution(document):
        return read_solution(document, instance)
    if document.get("format") == FRONT_FORMAT:
        raise InputError("this is a front of plans; choose one with tdvrp-pick, or read it with load_front")
    if document.get("format") == SOLUTION_FORMAT:
        version = check_format(document, SOLUTION_FORMAT, VERSION)
        check_version_1(version, [key for key in NEWER_KEYS if key in document])
    elif instance and isinstance(document.get("routes"), Mapping):
        return _laid_out(routes_by_name(document["routes"], instance), instance, notes)
    return document


def _laid_out(routes: Sequence[NamedRoute], instance: Instance, notes: list[str]) -> dict[str, Any]:
    by_number = lay_out(routes, instance, notes)
    return {"routes": [*by_number.values()], "vehicle_numbers": [*by_number], "named": routes}


def _note_numbers(source: Source, instance: Instance | None) -> None:
    if instance and instance.provenance and instance.provenance.real_day and instance.provenance.columns:
        source.notes.append(
            f"{source.path.name} knows its stops only by their place in the table. If rows have been sorted, "
            "added or removed since, give that run's schedule.csv, which has their names."
        )


def _pricing(document: Mapping[str, Any], instance: Instance) -> Objective:
    if document.get("format") not in (SOLUTION_FORMAT, FRONT_FORMAT) or "pricing" not in document:
        return objective_for(instance, None)
    check_keys(document["pricing"], (), [field.name for field in fields(Objective)], "pricing")
    weights = document["pricing"].get("terms", {})
    if not isinstance(weights, dict):
        raise fault("pricing.terms", "must map names to weights")
    names = checks.texts("pricing.constraints", document["pricing"].get("constraints", []))
    terms = [Term(name, None, weight) for name, weight in weights.items()]
    constraints = [Constraint(name, None) for name in names]
    check_keys(rule := document.get("departure_rule", {}), (), CHOOSE_DEPARTURES, "departure_rule")
    pricing = Objective(**document["pricing"] | rule | {"terms": terms, "constraints": constraints})
    _, usual = suggested(instance)  # An earlier release stored no rule. It was mostly that of the day.
    usual = replace(usual, **dict.fromkeys(NEWER_ADJUSTMENTS, 0.0))  # type: ignore[arg-type]
    return usual if not rule and Objective(**stored_fields(usual)) == pricing else pricing
