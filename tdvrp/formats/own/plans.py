"""Plans and fronts as files. Loading prices every plan afresh and trusts no stored figure."""

from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from tdvrp import checks
from tdvrp.errors import InputError, within
from tdvrp.formats.decoding.documents import check_format, check_keys
from tdvrp.formats.decoding.input_file import Source, opened
from tdvrp.formats.own.sol_files import numbers_vehicles, read_sol
from tdvrp.front import Front
from tdvrp.instance import Instance
from tdvrp.kernels.packing import build_model
from tdvrp.objective import TERMS, Objective
from tdvrp.solution import Solution, evaluate, price

SOLUTION_FORMAT, FRONT_FORMAT, VERSION = "tdvrp-solution", "tdvrp-front", 1
Plan = tuple[list[list[int]], list[float] | None]
"""Routes, and their departures if the file has any."""


def load_routes(path: str | Path, instance: Instance | None = None) -> Plan:
    """The routes and departures of anyone's plan: a .sol file, or JSON with the key "routes".

    They come as `evaluate` takes them for `instance`; without one, as they stand in the file.
    """
    with opened(path) as source:
        return _plan(_plan_document(source, instance), instance)


def load_solution(path: str | Path, instance: Instance) -> Solution:
    """A plan priced on `instance`, under the objective it was saved with or else the weighted one."""
    with opened(path) as source:
        document = _plan_document(source, instance)
        routes, departures = _plan(document, instance)
        return evaluate(instance, routes, _pricing(document), departures=departures)


def load_front(path: str | Path, instance: Instance) -> Front:
    """A saved front priced on `instance`. Terms that a problem subclass added keep their stored values."""
    with opened(path) as source:
        document = source.json()
        check_format(document, FRONT_FORMAT, VERSION)
        terms, entries = document.get("terms"), document.get("solutions")
        if not isinstance(terms, list) or not terms or not all(isinstance(term, str) for term in terms):
            raise InputError("terms must be a list of names")
        if not isinstance(entries, list):
            raise InputError("solutions must be a list of plans")
        pricing = _pricing(document)
        model, solutions, values = build_model(instance, pricing), [], []
        for number, entry in enumerate(entries):
            with within(f"solutions[{number}]"):
                solutions.append(plan := price(instance, pricing, model, *_plan(entry, instance)))
                stored = checks.floats("values", entry.get("values"), (len(terms),), -float("inf"))
                figures = _figures(plan)
                values.append([figures.get(term, value) for term, value in zip(terms, stored, strict=True)])
        return Front(tuple(terms), solutions, values)  # type: ignore[arg-type]


def solution_to_json(solution: Solution) -> dict[str, Any]:
    """The contents of solution.json."""
    schedules = [[stop._asdict() for stop in schedule] for schedule in solution.schedules]
    return _heading(SOLUTION_FORMAT, solution) | _summary(solution) | {"schedules": schedules}


def front_to_json(front: Front) -> dict[str, Any]:
    """The contents of front.json."""
    pairs = zip(front.solutions, front.values.tolist(), strict=True)
    return _heading(FRONT_FORMAT, front.solutions[0]) | {
        "terms": front.terms,
        "compromise": front.solutions.index(front.compromise),
        "solutions": [{"values": values} | _summary(solution) for solution, values in pairs],
    }


def front_to_table(front: Front) -> tuple[list[str], list[list[object]]]:
    """A header and a row for each plan, numbered by its place in front.json; the front's terms lead."""
    others = [term for term in ("objective", *TERMS) if term not in front.terms]
    compromise = front.compromise
    rows = [
        [
            number,
            *front.values[number].tolist(),
            *(getattr(plan, term) for term in others),
            plan.feasible,
            plan is compromise,
            " | ".join(" ".join(map(str, route)) for route in plan.routes),
        ]
        for number, plan in enumerate(front.solutions)
    ]
    return ["plan", *front.terms, *others, "feasible", "compromise", "routes"], rows


def _heading(kind: str, solution: Solution) -> dict[str, Any]:
    pricing = asdict(solution.pricing)
    return {"format": kind, "version": VERSION, "instance": solution.instance.name, "pricing": pricing}


def _figures(solution: Solution) -> dict[str, float]:
    return {name: getattr(solution, name) for name in ("objective", *TERMS)}


def _summary(solution: Solution) -> dict[str, Any]:
    rest = {name: getattr(solution, name) for name in ("routes", "departures", "violations")}
    return {"feasible": solution.feasible} | _figures(solution) | rest


def _plan_document(source: Source, instance: Instance | None) -> dict[str, Any]:
    if not source.is_json:
        return {"routes": read_sol(source, instance)}
    document = source.json()
    if document.get("format") == FRONT_FORMAT:
        raise InputError("this is a front of plans; choose one with tdvrp-pick, or read it with load_front")
    if document.get("format") == SOLUTION_FORMAT:
        check_format(document, SOLUTION_FORMAT, VERSION)
    return document


def _plan(document: Any, instance: Instance | None) -> Plan:
    routes = document.get("routes") if isinstance(document, dict) else None
    if not isinstance(routes, list) or not all(isinstance(route, list) for route in routes):
        raise InputError('a plan needs "routes": a list of customer numbers for each vehicle')
    routes = [
        [checks.integer(f"a customer of route {number} (leave the depot out)", c, 1) for c in route]
        for number, route in enumerate(routes, 1)
    ]
    if document.get("departures") is None:
        if instance is not None and numbers_vehicles(instance):
            routes = _one_each(routes, instance.vehicles)
        return routes, None
    return routes, checks.floats("departures", document["departures"], (len(routes),), -float("inf")).tolist()


def _one_each(routes: list[list[int]], vehicles: int) -> list[list[int]]:
    """A route for each vehicle, whether the idle ones at the end were written or not."""
    return routes if any(routes[vehicles:]) else [*routes, *([] for _ in range(vehicles))][:vehicles]


def _pricing(document: dict[str, Any]) -> Objective:
    if document.get("format") not in (SOLUTION_FORMAT, FRONT_FORMAT) or "pricing" not in document:
        return Objective.of("weighted")
    check_keys(document["pricing"], (), [field.name for field in fields(Objective)], "pricing")
    return Objective(**document["pricing"])
