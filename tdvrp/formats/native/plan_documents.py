"""Plans and fronts as JSON documents and as a table. `plans` reads them back.

Version 2 adds who drives and who is left out, and is written only for an instance on which those can matter.
Version 3 adds the user's constraints and a day that has begun, and is written for an instance of that version
too. So a plan of an earlier version is older than the defaults that make a table such an instance.
"""

import zlib
from dataclasses import replace
from typing import Any

from tdvrp.basics import checks
from tdvrp.constraints.registry import explain_constraint
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import NEWER_TERMS, TERMS, Objective
from tdvrp.evaluation.front import Front
from tdvrp.evaluation.solution import Solution, figure_of, loads_on
from tdvrp.formats.native.assignments import vehicle_names
from tdvrp.formats.native.stop_keys import has_keys, keys_of, keys_to_json

SOLUTION_FORMAT, FRONT_FORMAT, VERSION = "tdvrp-solution", "tdvrp-front", 3
CHOOSE_DEPARTURES = ("margin", "leave_by")
"""Fields of an objective that are stored apart from the `pricing`, where earlier releases pass over them."""


def solution_to_json(solution: Solution) -> dict[str, Any]:
    """The contents of solution.json."""
    return _heading(SOLUTION_FORMAT, solution) | _summary(solution) | _timetable(solution)


def front_to_json(front: Front) -> dict[str, Any]:
    """The contents of front.json."""
    pairs = zip(front.solutions, front.values.tolist(), strict=True)
    return _heading(FRONT_FORMAT, front.solutions[0]) | {
        "terms": front.terms,
        "compromise": front.solutions.index(front.compromise),
        "solutions": [
            {"values": values} | _summary(plan) | (_timetable(plan) if plan.now is not None else {})
            for plan, values in pairs
        ],
    }


def front_to_table(front: Front) -> tuple[list[str], list[list[object]]]:
    """A header and a row for each plan, numbered by its place in front.json; the front's terms lead."""
    compromise, version = front.compromise, _version(front.compromise)
    skipped = (*front.terms, *unknown_figures(compromise.instance))
    others = [
        term for term in (*stored_figures(compromise, version), *compromise.terms) if term not in skipped
    ]
    rows: list[list[object]] = []
    for number, plan in enumerate(front.solutions):
        figures = [*front.values[number].tolist(), *(figure_of(plan, term) for term in others)]
        rows.append([number, *figures, plan.feasible, plan is compromise, *_lists(plan, version).values()])
    return ["plan", *front.terms, *others, "feasible", "compromise", *_lists(compromise, version)], rows


def _lists(plan: Solution, version: int) -> dict[str, str]:
    """The last cells of a plan's row."""
    cells = {"routes": " | ".join(" ".join(map(str, route)) for route in plan.routes)}
    if version > 1:
        cells |= {"driven_by": " | ".join(vehicle_names(plan)), "left_out": " ".join(map(str, plan.left_out))}
    return cells


def _version(solution: Solution) -> int:
    instance, pricing = solution.instance, solution.pricing
    is_newer = (
        features.tells_vehicles_apart(instance)
        or features.may_leave_out(instance)
        or "longest" in pricing.front
        or solution.vehicle_numbers != [*range(solution.vehicles)]
    )
    has_new_terms = (
        any(map(pricing.trades, NEWER_TERMS)) or features.version_of(instance) > 2 or solution.now is not None
    )
    return max(
        3 if has_new_terms else 1 + is_newer, checks.version_for(replace(pricing, margin=0.0, leave_by=None))
    )


def stored_fields(objective: Objective) -> dict[str, Any]:
    """What a saved plan keeps of its objective under `pricing`."""
    return {k: value for k, value in checks.fields_in_use(objective).items() if k not in CHOOSE_DEPARTURES}


def _heading(kind: str, solution: Solution) -> dict[str, Any]:
    instance, pricing = solution.instance, stored_fields(solution.pricing)
    if solution.pricing.terms:
        pricing["terms"] = {term.name: term.weight for term in solution.pricing.terms}
    if solution.pricing.constraints:
        pricing["constraints"] = [own.name for own in solution.pricing.constraints]
    heading = {"format": kind, "version": _version(solution), "instance": instance.name, "pricing": pricing}
    if has_keys(instance) and (instance.provenance or heading["version"] != 1):
        heading["nodes"] = keys_to_json(keys_of(instance))
    if solution.origin and solution.origin.former is not None:
        heading["former"] = {
            name: [[*visit] for visit in visits] for name, visits in solution.origin.former.items()
        }
    rule = {key: getattr(solution.pricing, key) for key in CHOOSE_DEPARTURES}
    is_needed = rule != {"margin": 0, "leave_by": None} or (
        instance.provenance and instance.provenance.real_day
    )
    return heading | ({"departure_rule": rule} if is_needed else {})


def stored_figures(solution: Solution, version: int) -> dict[str, float]:
    names = ("objective", *TERMS, *["forfeit", "longest", "cost"] * (version > 1))
    newer = [name for name in ("money", "lateness", "overtime", "compactness") if name not in solution.terms]
    newer += [name for name in ("change", "time_change") if solution.pricing.has(name)]
    return {name: getattr(solution, name) for name in (*names, *newer * (version > 2))}


def _summary(solution: Solution) -> dict[str, Any]:
    version = _version(solution)
    names = ["routes", "departures", "violations", *["vehicle_numbers", "left_out"] * (version > 1)]
    rest = {name: getattr(solution, name) for name in names}
    if solution.terms or solution.pricing.constraints:
        rest |= {"terms": solution.terms, "terms_of": checksum(solution)}
    if constraints := solution.pricing.constraints:
        rest["constraints"] = {own.name: _excess_by_route(solution, own.name) for own in constraints}
    if any(vehicle.name for vehicle in solution.instance.fleet):
        rest["vehicle_names"] = vehicle_names(solution)
    return (
        {"feasible": solution.feasible}
        | stored_figures(solution, version)
        | unknown_figures(solution.instance)
        | rest
    )


def _timetable(solution: Solution) -> dict[str, Any]:
    blank = unknown_figures(solution.instance)
    found: dict[str, Any] = {
        "schedules": [[stop._asdict() | blank for stop in stops] for stops in solution.schedules]
    }
    if any(solution.breaks):
        found["breaks"] = [[rest._asdict() for rest in rests] for rests in solution.breaks]
    if solution.now is not None or (solution.instance.demands.ndim > 1 and _version(solution) > 2):
        found["loads"] = [loads_on(solution, place).tolist() for place in range(len(solution.routes))]
    if solution.origin and solution.origin.state:
        found["day"] = solution.origin.state.to_json(solution.instance)
    return found


def _excess_by_route(plan: Solution, name: str) -> list[float]:
    own = {v.vehicle: v.amount for v in plan.violations if v.predicate == explain_constraint(name, v.amount)}
    return [own.get(number, 0.0) for number in plan.vehicle_numbers]


def checksum(plan: Solution) -> int:
    return zlib.crc32(str([plan.routes, plan.vehicle_numbers]).encode())


def unknown_figures(instance: Instance) -> dict[str, None]:
    """The figures that are not known."""
    return {} if features.knows_distances(instance) else {"distance": None}
