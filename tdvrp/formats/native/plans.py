"""Read plans and fronts. Loading prices every plan afresh and trusts no stored figure.

Only the user's terms and constraints keep what was measured of them, since a file holds no code; and a day
that has begun keeps its past. A plan from before version 3 is priced without the defaults that came with it.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from tdvrp.basics import checks
from tdvrp.basics.errors import InputError, fault, within
from tdvrp.constraints.registry import explain_constraint
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import NEWER_TERMS, TERMS, Objective, objective_for
from tdvrp.evaluation.front import Front
from tdvrp.evaluation.judge import of_route
from tdvrp.evaluation.packing import build_model
from tdvrp.evaluation.solution import Solution, price
from tdvrp.formats.decoding.documents import check_format, check_keys, check_version_1
from tdvrp.formats.decoding.input_file import opened
from tdvrp.formats.native.assignments import Plan, with_stored_numbers
from tdvrp.formats.native.plan_documents import (
    FRONT_FORMAT,
    VERSION,
    checksum,
    stored_figures,
    unknown_figures,
)
from tdvrp.formats.native.stored_plan import NEWER_KEYS, StoredPlan, log_notes, opened_plan
from tdvrp.kernels.model import Model


def load_routes(path: str | Path, instance: Instance | None = None) -> Plan:
    """The routes and departures of anyone's plan: JSON with "routes", a table, a .sol file, or VROOM's.

    They come as `evaluate` takes them for `instance`; without one, as they stand in the file.
    Stops and vehicles that the instance no longer has are dropped, with a warning in the log.
    """
    with opened_plan(path, instance) as stored:
        return stored.routes()


def load_solution(path: str | Path, instance: Instance) -> Solution:
    """A plan priced on `instance`, under the objective it was saved with or else the instance's default."""
    with opened_plan(path, instance) as stored:
        return priced(stored)


def load_front(path: str | Path, instance: Instance) -> Front:
    """A saved front priced on `instance`. Terms that a problem subclass added keep their stored values."""
    with opened(path) as source:
        document = source.json()
        version = check_format(document, FRONT_FORMAT, VERSION)
        terms, entries = document.get("terms"), document.get("solutions")
        if not isinstance(terms, list) or not terms or not all(isinstance(term, str) for term in terms):
            raise fault("terms", "must be a list of names")
        if not isinstance(entries, list):
            raise fault("solutions", "must be a list of plans")
        stored, solutions, values = StoredPlan(document, instance, source.notes), [], []
        heading = {key: document[key] for key in ("format", "former") if key in document}
        pricing, model = stored.pricing, build_model(stored.instance, stored.pricing)
        for number, entry in enumerate(entries):
            with within(f"solutions[{number}]"):
                own = stored.with_document(heading | (entry if isinstance(entry, dict) else {}))
                solutions.append(plan := priced(own, model=model))
                check_version_1(version, [key for key in NEWER_KEYS if key in entry])
                given = checks.floats("values", entry.get("values"), (len(terms),), -float("inf"))
                figures = stored_figures(plan, version)
                figures = {k: v for k, v in figures.items() if k not in NEWER_TERMS or pricing.trades(k)}
                values.append([figures.get(term, value) for term, value in zip(terms, given, strict=True)])
        front = Front(tuple(terms), solutions, values)  # type: ignore[arg-type]
    log_notes(source.notes)
    return front


def priced(
    stored: StoredPlan,
    pricing: Objective | None = None,
    keeps_departures: bool = True,
    model: Model | None = None,
) -> Solution:
    """A plan on its instance, by default under its own pricing. A `model` of both saves making one."""
    instance, objective = stored.instance, pricing or stored.pricing
    if pricing or not (objective.terms or objective.constraints):
        objective = objective_for(instance, objective)
    if stored.is_ours and stored.document.keys() & {"former", "day"}:
        from tdvrp.formats.native.starts import changed_solution  # Only such a plan needs all that.

        plan = changed_solution(stored, objective, keeps_departures)
    else:
        routes, departures = stored.routes(instance)
        model = model or build_model(instance, objective)
        plan = price(instance, objective, model, routes, departures if keeps_departures else None)
    plan = with_stored_numbers(plan, stored.document)
    return plan if pricing else _with_stored(plan, stored.document)


def _with_stored(plan: Solution, stored: Mapping[str, Any]) -> Solution:
    """The plan with what is stored of the user's terms and constraints, if it is still the same plan."""
    if not ((names := [own.name for own in plan.pricing.constraints]) or plan.terms):
        return plan
    check_keys(stored.get("terms"), [*plan.terms], [*plan.terms], "terms")
    figures = {name: getattr(plan, name) for name in TERMS if name not in unknown_figures(plan.instance)}
    same = (math.isclose(checks.number(k, stored.get(k)), v, abs_tol=1e-6) for k, v in figures.items())
    if not all(same) or stored.get("terms_of") != checksum(plan):
        measured = " and ".join([*plan.terms, *names])
        advice = "evaluate it under an objective that has the function"
        raise InputError(f"the plan or its instance has changed since its {measured} was measured; {advice}")
    terms = {name: checks.number(f"terms.{name}", stored["terms"][name], -math.inf) for name in plan.terms}
    extra = sum(term.weight * terms[term.name] for term in plan.pricing.terms)
    check_keys(excess := stored.get("constraints", {}), names, names, "constraints")
    violations = [*plan.violations]
    for name in names:
        amounts = checks.floats(f"constraints.{name}", excess[name], (len(plan.routes),))
        for place in amounts.nonzero()[0].tolist():
            found = explain_constraint(name, amounts[place])
            violations.append(of_route(plan.instance, found, plan.vehicle_numbers[place], place))
    totals: dict[str, Any] = {"objective": plan.objective + extra, "cost": plan.cost + extra}
    return replace(plan, terms=terms, violations=violations, **totals)
