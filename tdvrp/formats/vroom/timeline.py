"""A route as VROOM tells it: a start, tasks and breaks in turn, an end, and the violations at each step."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import accumulate, pairwise
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from tdvrp.domain.schedule import Rest, Stop, departure_of
from tdvrp.domain.violation import Violation
from tdvrp.evaluation.judge import of_route
from tdvrp.evaluation.solution import Solution, loads_on

_CAUSES = {
    **{"time_windows": "delay", "break_window": "delay", "no_road": "delay", "early_departure": "lead_time"},
    **{"capacity": "load", "max_stops": "max_tasks", "shipments": "precedence", "break_load": "max_load"},
}
"""VROOM's name for a kind of violation, where that is another."""


class Step(NamedTuple):
    """A moment of a route, in the instance's units.

    Attributes:
        kind: "start", "task", "break" or "end".
        subject: The node; of a break, its place among the vehicle's.
        served: How many tasks are done when it is over.
    """

    kind: str
    subject: int
    served: int
    arrive: float
    begin: float
    leave: float
    late: float = 0.0


class Leg(NamedTuple):
    """The way between two nodes, which are None at an open end. All `steps` but the last are breaks."""

    origin: int | None
    destination: int | None
    distance: float
    steps: list[Step]


class Timeline:
    """One route of a plan.

    Attributes:
        legs: The first leads nowhere, and only holds the start.
        steps: Those of all legs in turn.
        driving: For each step, how long the vehicle has driven when it gets there.
    """

    def __init__(self, solution: Solution, place: int) -> None:
        self.solution, self.instance = solution, solution.instance
        self.number, self.stops = solution.vehicle_numbers[place], solution.routes[place]
        self.vehicle: Any = self.instance.vehicle(self.number)
        self.legs = [*self._legs(solution.schedules[place], solution.breaks[place])]
        self.steps = [step for leg in self.legs for step in leg.steps]
        self.driving = [*accumulate((b.arrive - a.leave for a, b in pairwise(self.steps)), initial=0.0)]
        self.loads = loads_on(solution, place)

    def distances(self, length: Callable[[Leg], float] = attrgetter("distance")) -> list[float]:
        """The distance so far at each step. At a break, that goes by its share of the leg's time."""
        found, first, behind = [], 0, 0.0
        for leg in self.legs:
            own, before = self.driving[first : first + len(leg.steps)], self.driving[max(first - 1, 0)]
            shares = [(time - before) / (own[-1] - before) if own[-1] > before else 0.0 for time in own[:-1]]
            found += [behind + share * length(leg) for share in (*shares, 1.0)]
            first, behind = first + len(own), found[-1]
        return found

    def violations(self) -> list[list[dict[str, Any]]]:
        """The violations of the route and of its plan, sorted into a list for each step.

        VROOM allows neither lateness nor overtime, so those count even where the plan may have them.
        """
        steps, ends = self.steps, {delivery: pickup for pickup, delivery in self.instance.shipments or ()}
        found: list[dict[str, dict[str, Any]]] = [{} for _ in steps]
        for violation in [*self.solution.violations, *self._allowed()]:
            is_of_plan = violation.vehicle is None and violation.kind == "shipments"
            if violation.vehicle != self.number and not is_of_plan:
                continue
            cause = _CAUSES.get(violation.kind, violation.kind)
            if (amounts := self._excess.get(cause)) is None:
                named = {violation.stop, ends.get(violation.stop or 0) if cause == "precedence" else None}
                places = [k for k, step in enumerate(steps) if step.kind == "task" and step.subject in named]
            else:
                places = np.flatnonzero(np.round(amounts, 7) > 0).tolist() or [int(np.argmax(amounts))]
            for k in places or [0] * (violation.vehicle is not None):
                found[k][cause] = {"cause": cause}
                if amounts and cause in ("delay", "lead_time"):
                    found[k][cause]["duration"] = max(round(60 * amounts[k]), 1)
        return [sorted(own.values(), key=lambda entry: "duration" not in entry) for own in found]

    def _allowed(self) -> Iterator[Violation]:
        instance, vehicle = self.instance, self.vehicle
        if instance.max_late is not None or instance.late_cost is not None or vehicle.max_overtime:
            for kind in ("delay", "max_duration"):
                if round(max(self._excess[kind]), 7) > 0:
                    yield of_route(instance, Violation("", kind=kind), self.number, 0)

    def _overtime(self, time: float) -> float:
        return time - self.vehicle.shift[1] if self.vehicle.max_overtime else 0.0

    @cached_property
    def _excess(self) -> dict[str, list[float]]:
        """For the causes that build up along a route, how far each step is beyond the limit."""
        steps, loads, vehicle = self.steps, self.loads, self.vehicle
        limits = [(s.kind == "break" and vehicle.breaks[s.subject].max_load) or np.inf for s in steps]
        return {
            "delay": [step.late for step in steps],
            "lead_time": [vehicle.shift[0] - steps[0].leave, *[-np.inf] * (len(steps) - 1)],
            "load": [np.max(loads[step.served] - vehicle.capacity) for step in steps],
            "max_tasks": [(step.kind == "task") * step.served - vehicle.max_stops for step in steps],
            "max_travel_time": [driving - vehicle.max_travel_time for driving in self.driving],
            "max_distance": [distance - vehicle.max_distance for distance in self.distances()],
            "max_load": [np.max(loads[s.served] - most) for s, most in zip(steps, limits, strict=True)],
            "max_duration": [step.leave - steps[0].leave - vehicle.max_duration for step in steps],
        }

    def _legs(self, schedule: list[Stop], rests: list[Rest]) -> Iterator[Leg]:
        leave, first = departure_of(self.instance, schedule, rests), int(self.vehicle.start is not None)
        step = Step("start", schedule[0].node, 0, leave, leave, leave)
        yield Leg(None, self.vehicle.start, 0.0, [step])
        for line, stop in enumerate(schedule[first:], first):
            is_task, served = 0 < stop.node <= self.instance.customers, line - first
            late = stop.late if is_task else max(stop.late, self._overtime(stop.arrive))
            times = stop.arrive, stop.arrive + stop.wait, stop.leave, late
            step = Step("task" if is_task else "end", stop.node, served + is_task, *times)
            origin, behind = (schedule[line - 1].node, schedule[line - 1].distance) if line else (None, 0.0)
            yield Leg(origin, stop.node, stop.distance - behind, [*self._breaks(rests, line, served), step])
        if self.vehicle.end is None:
            breaks = self._breaks(rests, len(schedule), step.served)
            time = [step, *breaks][-1].leave
            late = max(time - self.vehicle.shift[1], 0.0)
            end = Step("end", step.subject, step.served, time, time, time, late)
            yield Leg(step.subject, None, 0.0, [*breaks, end])

    def _breaks(self, rests: list[Rest], line: int, served: int) -> list[Step]:
        """A break that recurs is the vehicle's only one, however often it is taken."""
        last = len(self.vehicle.breaks) - 1
        own = ((min(number, last), rest) for number, rest in enumerate(rests) if rest.before == line)
        return [
            Step("break", number, served, rest.halt, rest.start, rest.end, rest.late) for number, rest in own
        ]


def merged(parts: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    """The violations of some steps or routes, each cause once and with its durations summed."""
    causes: dict[str, dict[str, Any]] = {}
    for violation in (violation for part in parts for violation in part["violations"]):
        total = causes.setdefault(violation["cause"], {"cause": violation["cause"]})
        if "duration" in violation:
            total["duration"] = total.get("duration", 0) + violation["duration"]
    return [*causes.values()]
