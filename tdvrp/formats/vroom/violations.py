"""The constraints that a route breaks, step by step and under VROOM's names."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from tdvrp.domain.instance import Instance
from tdvrp.domain.schedule import loads_along
from tdvrp.formats.vroom.timeline import Leg, distances_along, driving_times, steps_of

_SLACK = 1e-7


def violations_along(
    instance: Instance, vehicle: Any, route: list[int], legs: list[Leg]
) -> Iterator[list[dict[str, Any]]]:
    """A list for each step."""
    steps, loads, stranded = steps_of(legs), loads_along(instance, route), _stranded(instance, route)
    for step, driving, distance in zip(steps, driving_times(legs), distances_along(legs), strict=True):
        is_task, load = step.kind == "task", loads[step.served]
        needed = instance.skills[step.subject] if is_task and instance.skills else ()
        most = vehicle.breaks[step.subject].max_load if step.kind == "break" else None
        spans = {
            "delay": step.late,
            "lead_time": vehicle.shift[0] - step.leave if step.kind == "start" else 0,
        }
        excess = {
            "load": np.max(load - vehicle.capacity),
            "max_tasks": is_task and step.served > vehicle.max_stops,
            "skills": not set(needed) <= set(vehicle.skills),
            "precedence": is_task and step.subject in stranded,
            "max_travel_time": driving - vehicle.max_travel_time,
            "max_distance": distance - vehicle.max_distance,
            "max_load": np.max(load - most) if most else 0,
            "max_duration": step.leave - steps[0].leave - vehicle.max_duration,
        }
        timed = [
            {"cause": cause, "duration": max(round(60 * span), 1)}
            for cause, span in spans.items()
            if span > _SLACK
        ]
        yield timed + [{"cause": cause} for cause, amount in excess.items() if amount > _SLACK]


def merged(parts: Iterable[dict[str, Any]]) -> list[dict[str, Any]]:
    """The violations of some steps or routes, each cause once and with its durations summed."""
    causes: dict[str, dict[str, Any]] = {}
    for violation in (violation for part in parts for violation in part["violations"]):
        total = causes.setdefault(violation["cause"], {"cause": violation["cause"]})
        if "duration" in violation:
            total["duration"] = total.get("duration", 0) + violation["duration"]
    return [*causes.values()]


def _stranded(instance: Instance, route: list[int]) -> set[int]:
    """The ends of shipments that the route does not serve in order."""
    places = {node: place for place, node in enumerate(route)}
    broken = (
        pair for pair in instance.shipments or () if places.get(pair[0], len(route)) > places.get(pair[1], -1)
    )
    return {end for pair in broken for end in pair}
