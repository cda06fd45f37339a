"""A plan in VROOM's output format."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from tdvrp.domain import features
from tdvrp.domain.objective import TERMS, Objective
from tdvrp.evaluation.packing import build_model
from tdvrp.evaluation.solution import Solution, evaluate, price
from tdvrp.formats.vroom.records import Records
from tdvrp.formats.vroom.timeline import Leg, Step, Timeline, merged

_SPANS = ("setup", "service", "waiting_time")
_EARLIER, _LATER, _JUMP = -3 / 60, 6 / 60, 1.0
"""Minutes: how much sooner a reader may have a route leave, the remedy, and what counts as a change."""


def solution_to_vroom(
    solution: Solution, reasons: Mapping[int, str], with_estimates: bool = False
) -> dict[str, Any]:
    """The contents of vroom.json.

    `reasons` say why customers are left out. Distances that are only estimated need `with_estimates`.
    """
    records, solution = Records(solution.instance, with_estimates), _robust_to_rounding(solution)
    routes = [_Route(solution, place, records).to_json() for place in range(len(solution.routes))]
    why = {node: {"reason": reason} for node, reason in reasons.items()}
    unassigned = [records.tasks[node] | why.get(node, {}) for node in solution.left_out]
    summary: dict[str, Any] = {"cost": sum(route["cost"] for route in routes)}
    summary |= {"routes": len(routes), "unassigned": len(unassigned)}
    if records.has_loads:
        summary |= _goods(solution, [node for route in solution.routes for node in route])
    summed = (*_SPANS, "duration", "priority", *["distance"] * records.has_distances)
    summary |= {key: sum(route[key] for route in routes) for key in summed} | {"violations": merged(routes)}
    return {"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}


class _Route(Timeline):
    """One route. Every span of time is the difference of two whole seconds, so the steps add up."""

    def __init__(self, solution: Solution, place: int, records: Records) -> None:
        super().__init__(solution, place)
        self.records, self.record = records, records.vehicles[self.number]
        own = self.vehicle.service_times
        self.service = self.instance.service_times if own is None else own

    def to_json(self) -> dict[str, Any]:
        steps = [self._subject(step) | self._times(step) for step in self.steps]
        for key, column in self._columns():
            for step, value in zip(steps, column, strict=True):
                step[key] = value
        route = {"vehicle": self.record["id"], "cost": round(self._cost())}
        route |= {key: self.record[key] for key in ["description"] if key in self.record}
        route |= _goods(self.solution, self.stops) if self.records.has_loads else {}
        route |= {key: sum(step[key] for step in steps) for key in _SPANS}
        route |= {key: steps[-1][key] for key in ("duration", "distance") if key in steps[-1]}
        priority = 0 if self.instance.priorities is None else int(self.instance.priorities[self.stops].sum())
        return route | {"priority": priority, "steps": steps, "violations": merged(steps)}

    def _subject(self, step: Step) -> dict[str, Any]:
        if step.kind == "break":
            return {"type": "break"} | self.record["breaks"][step.subject]
        if step.kind == "task":
            task = self.records.tasks[step.subject]
            return task | ({"job": task["id"]} if task["type"] == "job" else {})
        return {"type": step.kind} | self.records.location(step.subject)

    def _times(self, step: Step) -> dict[str, int]:
        set_up = step.begin
        if step.kind == "task":
            set_up = max(step.leave - self.service[step.subject], step.begin)
        arrive, begin, ready, leave = map(self.records.seconds, (step.arrive, step.begin, set_up, step.leave))
        spans = {"waiting_time": begin - arrive, "setup": ready - begin, "service": leave - ready}
        return {"arrival": arrive} | spans

    def _columns(self) -> Iterator[tuple[str, list[Any]]]:
        """The keys whose values depend on the steps before."""
        seconds = self.records.seconds
        drives = (seconds(b.arrive) - seconds(a.leave) for a, b in pairwise(self.steps))
        yield "duration", [*accumulate(drives, initial=0)]
        if self.records.has_distances:
            yield "distance", [*map(round, self.distances(self._metres))]
        if self.records.has_loads:
            yield "load", [_amounts(self.loads[step.served]) for step in self.steps]
        yield "violations", self.violations()

    def _metres(self, leg: Leg) -> float:
        if leg.origin is None or leg.destination is None:
            return leg.distance
        own = self.records.metres(self.number, leg.origin, leg.destination)
        return 1000 * leg.distance if own is None else own

    def _cost(self) -> float:
        """At the vehicle's own prices, whatever the objective was."""
        if self.vehicle.max_overtime or self.vehicle.paid_time:
            return self._money()
        prices = dict(zip(TERMS, Objective.of("cost").weights(self.instance, self.vehicle), strict=True))
        figures = {"travel_time": self.driving[-1], "distance": self.distances()[-1]}
        figures |= {"duration": self.steps[-1].leave - self.steps[0].leave, "vehicles": 1}
        work = sum(step.leave - step.begin for step in self.steps if step.kind == "task")
        cost = sum(prices[term] * value for term, value in figures.items())
        return cost + work * (self.vehicle.service_cost or 0)

    def _money(self) -> float:
        """The evaluator's figure for this route alone, which knows overtime and guaranteed hours."""
        alone = [self.stops * (number == self.number) for number in range(self.instance.vehicles)]
        return evaluate(self.instance, alone, "cost", departures=[self.steps[0].leave]).money


def _goods(solution: Solution, stops: list[int]) -> dict[str, Any]:
    """The totals; the deprecated `amount` repeats the deliveries."""
    delivered, collected = (_amounts(table[stops].sum(axis=0)) for table in features.goods(solution.instance))
    return {"delivery": delivered, "amount": delivered, "pickup": collected}


def _amounts(values: Any) -> list[float]:
    return [int(value) if value.is_integer() else value for value in np.round(values, 9).tolist()]


def _robust_to_rounding(solution: Solution) -> Solution:
    """The plan with routes leaving a few seconds later, where rounding their departure would change the day.

    In traffic it can pay to arrive an instant too late for one window, and so to wait for the next. Whoever
    reads whole seconds would have the vehicle in time for the first, and drive the rest at other hours.
    """
    instance, pricing = solution.instance, solution.pricing
    may_jump = isinstance(instance.time_windows, tuple) or any(solution.breaks)
    if not (may_jump and pricing.departs_freely(instance)):
        return solution
    leaving = partial(price, instance, pricing, build_model(instance, pricing), solution.by_vehicle)
    earlier = leaving([time + _EARLIER for time in solution.departures])
    for route in [route for route in range(len(solution.routes)) if _differs(solution, earlier, route)]:
        later = leaving([time + _LATER * (k == route) for k, time in enumerate(solution.departures)])
        if later.feasible and not _differs(solution, later, route):
            solution = later
    return solution


def _differs(plan: Solution, other: Solution, route: int) -> bool:
    pairs = zip(plan.schedules[route], other.schedules[route], strict=True)
    return any(abs(a.leave - b.leave) > _JUMP for a, b in pairs)
