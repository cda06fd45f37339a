"""A route's violations, under VROOM's names and at the steps where VROOM would show them."""

from collections.abc import Iterable
from functools import cache, partial
from typing import Any

import numpy as np

from tdvrp.domain.instance import Instance
from tdvrp.domain.schedule import loads_along
from tdvrp.domain.violation import Violation
from tdvrp.formats.vroom.timeline import Leg, distances_along, driving_times, steps_of

_CAUSES = {
    **{"time_windows": "delay", "break_window": "delay", "no_road": "delay", "early_departure": "lead_time"},
    **{"capacity": "load", "max_stops": "max_tasks", "shipments": "precedence", "break_load": "max_load"},
}
"""VROOM's name for a kind of violation, where that is another."""


def violations_along(
    instance: Instance, vehicle: Any, route: list[int], legs: list[Leg], violations: Iterable[Violation]
) -> list[list[dict[str, Any]]]:
    """Sort the violations of a route and of its plan into a list for each step."""
    steps, ends = steps_of(legs), {delivery: pickup for pickup, delivery in instance.shipments or ()}
    found: list[dict[str, dict[str, Any]]] = [{} for _ in steps]
    along = cache(partial(_amounts, instance, vehicle, route, legs))
    for violation in (v for v in violations if v.vehicle is not None or v.kind == "shipments"):
        cause = _CAUSES.get(violation.kind, violation.kind)
        if (amounts := along().get(cause)) is None:
            named = {violation.stop, ends.get(violation.stop or 0) if cause == "precedence" else None}
            places = [k for k, step in enumerate(steps) if step.kind == "task" and step.subject in named]
        else:
            places = np.flatnonzero(np.round(amounts, 7) > 0).tolist() or [int(np.argmax(amounts))]
        for k in places or [0] * (violation.vehicle is not None):
            span = (
                {"duration": max(round(60 * amounts[k]), 1)}
                if amounts and cause in ("delay", "lead_time")
                else {}
            )
            found[k][cause] = {"cause": cause} | span
    return [sorted(own.values(), key=lambda entry: "duration" not in entry) for own in found]


def _amounts(instance: Instance, vehicle: Any, route: list[int], legs: list[Leg]) -> dict[str, list[float]]:
    """For the causes that build up along a route, how far each step is beyond the limit."""
    steps, loads = steps_of(legs), loads_along(instance, route)
    limits = [vehicle.breaks[s.subject].max_load if s.kind == "break" else None for s in steps]
    return {
        "delay": [step.late for step in steps],
        "lead_time": [vehicle.shift[0] - steps[0].leave, *[-np.inf] * (len(steps) - 1)],
        "load": [np.max(loads[step.served] - vehicle.capacity) for step in steps],
        "max_tasks": [(step.kind == "task") * step.served - vehicle.max_stops for step in steps],
        "max_travel_time": [driving - vehicle.max_travel_time for driving in driving_times(legs)],
        "max_distance": [distance - vehicle.max_distance for distance in distances_along(legs)],
        "max_load": [
            np.max(loads[s.served] - (most or np.inf)) for s, most in zip(steps, limits, strict=True)
        ],
        "max_duration": [step.leave - steps[0].leave - vehicle.max_duration for step in steps],
    }


def merged(parts: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    """The violations of some steps or routes, each cause once and with its durations summed."""
    causes: dict[str, dict[str, Any]] = {}
    for violation in (violation for part in parts for violation in part["violations"]):
        total = causes.setdefault(violation["cause"], {"cause": violation["cause"]})
        if "duration" in violation:
            total["duration"] = total.get("duration", 0) + violation["duration"]
    return [*causes.values()]
