"""VROOM's plan mode: the vehicles' steps are timed as they are given, and what they break is listed.

A time that a step is held to becomes that step's window. Its violations are then those of its own windows.
"""

import copy
import math
from typing import Any

from tdvrp.basics.errors import InputError, fault
from tdvrp.domain.instance import Instance
from tdvrp.domain.stop_checks import Span
from tdvrp.evaluation.solution import Solution, evaluate
from tdvrp.formats.vroom.entries import LARGEST, Entry
from tdvrp.formats.vroom.records import Records
from tdvrp.formats.vroom.steps import route_of
from tdvrp.formats.vroom.tasks import find_tasks
from tdvrp.formats.vroom.timeline import merged

_TIMED = ("delay", "lead_time")


class GivenRoutes:
    """The steps of a problem's vehicles.

    Attributes:
        problem: The problem without them, to be read like any other.
    """

    def __init__(self, document: dict[str, Any]) -> None:
        self.problem = {
            key: value if key.startswith("matri") else copy.deepcopy(value) for key, value in document.items()
        }
        file = Entry(self.problem)
        self._steps = [vehicle.entries("steps", "vehicle step") for vehicle in file.entries("vehicles")]
        self._held: dict[tuple[int | None, str, int], tuple[Span, list[Span]]] = {}
        self._lacks_break: set[int] = set()
        self._drivers: list[int] = []
        for vehicle in self.problem.get("vehicles") or ():
            vehicle.pop("steps", None)
        find_tasks(file)  # What follows relies on their being well formed.
        given = [("job", job) for job in file.items("jobs")]
        given += [(end, own[end]) for own in file.items("shipments") for end in ("pickup", "delivery")]
        self._tasks = {(kind, task["id"]): task for kind, task in given}
        for number, vehicle in enumerate(file.items("vehicles")):
            self._prepare(number, vehicle)

    def plan(self, day: Instance) -> Solution:
        """The steps as a plan for the instance of the `problem`."""
        records = Records(day)
        nodes = {(task["type"], task["id"]): node for node, task in records.tasks.items()}
        seen: dict[int, Entry] = {}
        routes = [route_of(steps, nodes, seen) for steps in self._steps]
        self._drivers = [number for number, route in enumerate(routes) if route]
        plan = evaluate(day, routes)
        departures = [*plan.departures]
        for k, number in enumerate(self._drivers):
            if held := self._held.get((number, "start", 0)):
                earliest, latest = map(records.minutes, held[0])
                departures[k] = min(max(departures[k], earliest), latest)
        return plan if departures == plan.departures else evaluate(day, routes, departures=departures)

    def add_violations(self, solution: dict[str, Any]) -> None:
        """Correct those in the `plan`'s JSON. A step that cannot keep the time it is held to is refused."""
        for number, route in zip(self._drivers, solution["routes"], strict=True):
            for step in route["steps"]:
                key = None if step["type"] in ("job", "pickup", "delivery") else number
                if held := self._held.get((key, step["type"], step.get("id", 0))):
                    _judge(step, *held, route["vehicle"])
            missing = [{"cause": "missing_break"}] * (number in self._lacks_break)
            route["violations"] = merged(route["steps"]) + missing
        solution["summary"]["violations"] = merged(solution["routes"])

    def _prepare(self, number: int, vehicle: dict[str, Any]) -> None:
        """A vehicle keeps only the breaks that are among its steps."""
        entry, steps = Entry(vehicle, f"vehicles[{number}]", "vehicle"), self._steps[number]
        breaks = {
            own.id: given for own, given in zip(entry.entries("breaks"), entry.items("breaks"), strict=True)
        }
        taken = {step.id: step for step in steps if step["type"] == "break"}
        if unknown := sorted(taken.keys() - breaks.keys()):
            raise fault(taken[unknown[0]].place, f"is break {unknown[0]}, which its vehicle does not have")
        vehicle["breaks"] = [given for key, given in breaks.items() if key in taken]
        if steps and len(taken) < len(breaks):
            self._lacks_break.add(number)
        ((opens, closes),) = entry.windows or [(0, math.inf)]
        for step in steps:
            if (held := _held_to(step)) is None:
                continue
            if (kind := step.text("type")) in ("start", "end"):
                self._held[number, kind, 0] = held, entry.windows
                opens, closes = (
                    (min(opens, held[1]), closes) if kind == "start" else (opens, min(closes, held[1]))
                )
                vehicle["time_window"] = [opens, min(max(opens, closes), LARGEST)]
            elif task := breaks[step.id] if kind == "break" else self._tasks.get((kind, step.id)):
                windows = Entry(task, step.place).windows
                self._held[number if kind == "break" else None, kind, step.id] = held, windows
                both = [
                    (max(a, held[0]), min(b, held[1])) for a, b in windows if a <= held[1] and held[0] <= b
                ]
                task["time_windows"] = [[a, min(b, LARGEST)] for a, b in both or [held]]


def _held_to(step: Entry) -> Span | None:
    if not any(f"service_{key}" in step for key in ("at", "after", "before")):
        return None
    earliest = max(step.number("service_after"), step.number("service_at"))
    latest = min(step.number("service_before", math.inf), step.number("service_at", math.inf))
    if earliest > latest:
        raise fault(step.place, "is held to times that contradict each other")
    return earliest, latest


def _judge(step: dict[str, Any], held: Span, windows: list[Span], vehicle: int) -> None:
    begins = step["arrival"] + step["waiting_time"]
    if begins > held[1] + 1:
        raise InputError(
            f"vehicle {vehicle} cannot be at its {step['type']} {step.get('id', 'step')} by {held[1]:.0f}",
            field="steps",
        )
    if step["type"] == "end" and begins < held[0]:
        step["waiting_time"], begins = round(held[0]) - step["arrival"], held[0]
    gaps = [min(begins - opens, 0) or max(begins - closes, 0) for opens, closes in windows]
    gap = round(min(gaps, key=abs, default=0))
    timed = [{"cause": "lead_time" if gap < 0 else "delay", "duration": abs(gap)}] if gap else []
    step["violations"] = timed + [own for own in step["violations"] if own["cause"] not in _TIMED]
