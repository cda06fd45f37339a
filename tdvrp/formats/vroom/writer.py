"""A plan in VROOM's output format."""

from collections.abc import Iterator, Mapping
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from tdvrp.domain import features
from tdvrp.domain.objective import TERMS, Objective
from tdvrp.domain.schedule import loads_along
from tdvrp.evaluation.solution import Solution
from tdvrp.formats.vroom.departures import robust_to_rounding
from tdvrp.formats.vroom.records import Records
from tdvrp.formats.vroom.timeline import Leg, Step, distances_along, driving_times, legs_of, steps_of
from tdvrp.formats.vroom.violations import merged, violations_along

_SPANS = ("setup", "service", "waiting_time")


def solution_to_vroom(solution: Solution, reasons: Mapping[int, str]) -> dict[str, Any]:
    """The contents of vroom.json. `reasons` say why customers are left out."""
    records, solution = Records(solution.instance), robust_to_rounding(solution)
    routes = [_Route(solution, place, records).to_json() for place in range(len(solution.routes))]
    unassigned = [_unassigned(records.tasks[node], reasons.get(node)) for node in solution.left_out]
    summary: dict[str, Any] = {"cost": sum(route["cost"] for route in routes)}
    summary |= {"routes": len(routes), "unassigned": len(unassigned)}
    if records.has_loads:
        summary |= _goods(solution, [node for route in solution.routes for node in route])
    summed = (*_SPANS, "duration", "priority", *["distance"] * records.has_distances)
    summary |= {key: sum(route[key] for route in routes) for key in summed} | {"violations": merged(routes)}
    return {"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}


class _Route:
    """One route. Every span of time is the difference of two whole seconds, so the steps add up."""

    def __init__(self, solution: Solution, place: int, records: Records) -> None:
        self.solution, self.instance, self.records = solution, solution.instance, records
        self.number, self.stops = solution.vehicle_numbers[place], solution.routes[place]
        self.vehicle, self.record = self.instance.vehicle(self.number), records.vehicles[self.number]
        self.legs = legs_of(self.instance, self.vehicle, solution.schedules[place], solution.breaks[place])
        self.steps, own = steps_of(self.legs), self.vehicle.service_times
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
        set_up = (
            max(step.leave - self.service[step.subject], step.begin) if step.kind == "task" else step.begin
        )
        arrive, begin, ready, leave = map(self.records.seconds, (step.arrive, step.begin, set_up, step.leave))
        spans = {"waiting_time": begin - arrive, "setup": ready - begin, "service": leave - ready}
        return {"arrival": arrive} | spans

    def _columns(self) -> Iterator[tuple[str, list[Any]]]:
        """The keys whose values depend on the steps before."""
        seconds, loads = self.records.seconds, loads_along(self.instance, self.stops)
        drives = (seconds(b.arrive) - seconds(a.leave) for a, b in pairwise(self.steps))
        yield "duration", [*accumulate(drives, initial=0)]
        if self.records.has_distances:
            yield "distance", [*map(round, distances_along([*map(self._in_metres, self.legs)]))]
        if self.records.has_loads:
            yield "load", [_amounts(loads[step.served]) for step in self.steps]
        own = [
            violation for violation in self.solution.violations if violation.vehicle in (self.number, None)
        ]
        yield "violations", violations_along(self.instance, self.vehicle, self.stops, self.legs, own)

    def _in_metres(self, leg: Leg) -> Leg:
        if leg.origin is None or leg.destination is None:
            return leg
        own = self.records.metres(self.number, leg.origin, leg.destination)
        return leg._replace(distance=1000 * leg.distance if own is None else own)

    def _cost(self) -> float:
        """At the vehicle's own prices, whatever the objective was."""
        prices = dict(zip(TERMS, Objective.of("cost").weights(self.instance, self.vehicle), strict=True))
        figures = {"travel_time": driving_times(self.legs)[-1], "distance": distances_along(self.legs)[-1]}
        figures |= {"duration": self.steps[-1].leave - self.steps[0].leave, "vehicles": 1}
        work = sum(step.leave - step.begin for step in self.steps if step.kind == "task")
        cost = sum(prices[term] * value for term, value in figures.items())
        return cost + work * (self.vehicle.service_cost or 0)


def _unassigned(task: dict[str, Any], reason: str | None) -> dict[str, Any]:
    return task if reason is None else task | {"reason": reason}


def _goods(solution: Solution, stops: list[int]) -> dict[str, Any]:
    """The totals; the deprecated `amount` repeats the deliveries."""
    delivered, collected = (_amounts(table[stops].sum(axis=0)) for table in features.goods(solution.instance))
    return {"delivery": delivered, "amount": delivered, "pickup": collected}


def _amounts(values: Any) -> list[float]:
    return [int(value) if value.is_integer() else value for value in np.round(values, 9).tolist()]
