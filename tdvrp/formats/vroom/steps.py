"""Routes given as steps: those of a problem's vehicles, to start from, and those of a solution."""

from collections.abc import Mapping
from typing import Any

from tdvrp.basics.errors import InputError, fault, fault_in
from tdvrp.domain.instance import Instance
from tdvrp.formats.vroom.entries import Entry
from tdvrp.formats.vroom.records import Records
from tdvrp.formats.vroom.tasks import Task
from tdvrp.formats.vroom.vocabulary import TASK_TYPES

_OTHER_TYPES = ("start", "break", "end")


class _Tasks:
    """Finds the nodes that steps name, and refuses one that is named twice."""

    def __init__(self, nodes: Mapping[tuple[str, int], int]) -> None:
        self._nodes = nodes
        self._seen: dict[int, Entry] = {}

    def route(self, steps: list[Entry]) -> list[int]:
        """The customers among the steps. The evaluator places the breaks."""
        return [self._node(step) for step in steps if step["type"] not in _OTHER_TYPES]

    def _node(self, step: Entry) -> int:
        if (kind := step["type"]) not in TASK_TYPES:
            raise fault(
                step.at("type"), f"is {kind!r:.40}; choose from {', '.join(TASK_TYPES + _OTHER_TYPES)}"
            )
        number = step.whole("job" if "job" in step and "id" not in step else "id")
        if (node := self._nodes.get((kind, number))) is None:
            raise fault_in(step.place, f"the problem has no {kind} {number}", "id")
        if (first := self._seen.setdefault(node, step)) is not step:
            raise fault_in(step.place, f"{kind} {number} is already served by {first.place}", "id")
        return node


def read_start(vehicles: list[Entry], tasks: list[Task]) -> dict[str, list[str]]:
    """The plan in the vehicles' steps, as `Provenance` holds it."""
    finder = _Tasks({(task.type, task.entry.id): k for k, task in enumerate(tasks)})
    start = {}
    for vehicle in vehicles:
        steps = vehicle.entries("steps", "vehicle step")
        for step in steps:
            step.ignore("service_at", "service_after", "service_before")  # As in VROOM, when it solves.
        if route := finder.route(steps):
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
    finder = _Tasks({(task["type"], task["id"]): node for node, task in records.tasks.items()})
    numbers = {vehicle["id"]: number for number, vehicle in enumerate(records.vehicles)}
    routes, departures = {}, []
    for route in solution.entries("routes") if solution["routes"] else ():
        if (vehicle := route.whole("vehicle")) not in numbers:
            raise fault_in(route.place, f"the problem has no vehicle {vehicle}", "vehicle")
        if numbers[vehicle] in routes:
            raise fault_in(route.place, f"vehicle {vehicle} already has a route", "vehicle")
        steps = route.entries("steps") if route["steps"] else []
        routes[numbers[vehicle]] = finder.route(steps)
        if steps and steps[0]["type"] == "start" and "arrival" in steps[0]:
            departures.append(records.minutes(steps[0].number("arrival")))
    plan = {"routes": [*routes.values()], "vehicle_numbers": [*routes]}
    return plan | {"departures": departures} if len(departures) == len(routes) else plan


def _check_shipments(vehicle: Entry, route: list[int], tasks: list[Task]) -> None:
    """In `tasks`, a delivery follows its pickup."""
    places = {k: place for place, k in enumerate(route)}
    for k in (k for k in route if tasks[k].type != "job"):
        pickup = k - (tasks[k].type == "delivery")
        if places.get(pickup, len(route)) > places.get(pickup + 1, -1):
            raise fault(
                vehicle.at("steps"), f"must have {tasks[pickup].name}, and then {tasks[pickup + 1].name}"
            )
