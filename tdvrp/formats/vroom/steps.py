"""Routes given as steps: those of a problem's vehicles, to start from, and those of a solution."""

from collections.abc import Mapping
from typing import Any

from tdvrp.basics.errors import InputError, fault, fault_in
from tdvrp.domain.instance import Instance
from tdvrp.formats.vroom.entries import TASK_TYPES, Entry
from tdvrp.formats.vroom.records import Records
from tdvrp.formats.vroom.tasks import Task

_OTHER_TYPES = ("start", "break", "end")


def route_of(steps: list[Entry], nodes: Mapping[tuple[str, int], int], seen: dict[int, Entry]) -> list[int]:
    """The customers among the steps; the evaluator places the breaks. Refuses one that was `seen` before."""
    route = []
    for step in (step for step in steps if step["type"] not in _OTHER_TYPES):
        if (kind := step["type"]) not in TASK_TYPES:
            choices = ", ".join(TASK_TYPES + _OTHER_TYPES)
            raise fault(step.at("type"), f"is {kind!r:.40}; choose from {choices}")
        number = step.whole("job" if "job" in step and "id" not in step else "id")
        if (node := nodes.get((kind, number))) is None:
            raise fault_in(step.place, f"the problem has no {kind} {number}", "id")
        if (first := seen.setdefault(node, step)) is not step:
            raise fault_in(step.place, f"{kind} {number} is already served by {first.place}", "id")
        route.append(node)
    return route


def read_start(vehicles: list[Entry], tasks: list[Task]) -> dict[str, list[str]]:
    """The plan in the vehicles' steps, as `Provenance` holds it."""
    nodes = {(task.type, task.entry.id): k for k, task in enumerate(tasks)}
    seen: dict[int, Entry] = {}
    start = {}
    for vehicle in vehicles:
        steps = vehicle.entries("steps", "vehicle step")
        for step in steps:
            step.ignore("service_at", "service_after", "service_before")  # As in VROOM, when it solves.
        if route := route_of(steps, nodes, seen):
            _check_shipments(vehicle, route, tasks)
            start[vehicle.name("vehicle")] = [tasks[k].name for k in route]
    return start


def is_solution(document: dict[str, Any]) -> bool:
    """Whether a JSON document is meant as VROOM's output."""
    routes = document.get("routes")
    if isinstance(routes, list) and routes:
        return isinstance(routes[0], dict) and "steps" in routes[0]
    return "format" not in document and ("unassigned" in document or document.keys() >= {"code", "error"})


def read_solution(document: dict[str, Any], instance: Instance | None) -> dict[str, Any]:
    """The routes, vehicles and departures, under the keys of our own solutions."""
    solution = Entry(document)
    if "code" in solution and solution.whole("code"):
        raise InputError(f"this is an error of VROOM's, not a plan: {document.get('error')!s:.100}")
    records = Records(instance)
    nodes = {(task["type"], task["id"]): node for node, task in records.tasks.items()}
    seen: dict[int, Entry] = {}
    routes: dict[int, list[int]] = {}
    departures = []
    for route in solution.entries("routes") if solution["routes"] else ():
        steps = route.entries("steps") if route["steps"] else []
        is_timed = bool(steps) and steps[0]["type"] == "start" and "arrival" in steps[0]
        departures += [records.minutes(steps[0].number("arrival"))] if is_timed else []
        number = _driver(route, records, [*routes], departures[-1] if is_timed else None)
        routes[number] = route_of(steps, nodes, seen)
    plan = {"routes": [*routes.values()], "vehicle_numbers": [*routes]}
    return plan | {"departures": departures} if len(departures) == len(routes) else plan


def _driver(route: Entry, records: Records, taken: list[int], departure: float | None) -> int:
    """The number of a route's vehicle. Of several with its id, it is the first that is free and on shift."""
    wanted = route.whole("vehicle")
    if not (numbers := [k for k, vehicle in enumerate(records.vehicles) if vehicle["id"] == wanted]):
        raise fault_in(route.place, f"the problem has no vehicle {wanted}", "vehicle")
    if not (free := [number for number in numbers if number not in taken]):
        raise fault_in(route.place, f"vehicle {wanted} already has a route", "vehicle")
    return min(free, key=lambda number: 0.0 if departure is None else records.off_shift(number, departure))


def _check_shipments(vehicle: Entry, route: list[int], tasks: list[Task]) -> None:
    """In `tasks`, a delivery follows its pickup."""
    places = {k: place for place, k in enumerate(route)}
    for k in (k for k in route if tasks[k].type != "job"):
        pickup = k - (tasks[k].type == "delivery")
        if places.get(pickup, len(route)) > places.get(pickup + 1, -1):
            finding = f"must have {tasks[pickup].name}, and then {tasks[pickup + 1].name}"
            raise fault(vehicle.at("steps"), finding)
