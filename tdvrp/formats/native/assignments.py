"""Which vehicle drives each route of a plan in a file."""

from collections.abc import Mapping
from typing import Any

from tdvrp.basics import checks
from tdvrp.basics.errors import InputError, Label, fault, the_place
from tdvrp.basics.limits import MAX_VEHICLES
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.evaluation.solution import Solution, driven_by

Plan = tuple[list[list[int]], list[float] | None]
"""Routes, and their departures if the file has any."""


def vehicle_names(solution: Solution) -> list[str]:
    """What each route's vehicle is called."""
    return [*map(solution.instance.vehicle_name, solution.vehicle_numbers)]


def assigned(plan: Plan, document: Mapping[str, Any], instance: Instance | None) -> Plan:
    """The plan with route k for vehicle k, if it matters; then idle vehicles have no departure."""
    routes, departures = plan
    if instance is None or not features.tells_vehicles_apart(instance):
        return plan
    numbers = _numbers(document, len(routes), instance)
    used = sorted((number, place) for place, number in enumerate(numbers) if routes[place])
    if used and used[-1][0] >= max(instance.vehicles, len(used)):
        last, place = used[-1]
        finding = f"is for vehicle {last + 1}, but there are {instance.vehicles}"
        raise fault(the_place(f"route {place + 1}"), finding)
    by_vehicle: list[list[int]] = [[] for _ in range(max(instance.vehicles, len(used)))]
    for number, place in used:
        by_vehicle[number] = routes[place]
    return by_vehicle, departures and [departures[place] for _, place in used]


def with_stored_numbers(plan: Solution, document: Mapping[str, Any]) -> Solution:
    """Even where all vehicles are alike, each route keeps the one that a saved plan has for it."""
    numbers = document.get("vehicle_numbers")
    is_whole = isinstance(numbers, list) and len(numbers) == len(plan.routes) == len(document["routes"])
    if not is_whole or plan.now is not None or features.tells_vehicles_apart(plan.instance):
        return plan
    numbers = _given_numbers(document, len(plan.routes))
    is_possible = numbers == sorted(numbers) and max(numbers, default=0) < plan.instance.vehicles
    return driven_by(plan, numbers) if is_possible else plan


def _numbers(document: Mapping[str, Any], routes: int, instance: Instance) -> list[int]:
    is_unclear = document.get("vehicle_numbers") is None and routes != instance.vehicles
    if is_unclear and features.kinds(instance).any():
        raise InputError(
            f"the {instance.vehicles} vehicles differ, so give each its route, empty if it is idle, "
            'or say in "vehicle_numbers" who drives each route, counting from 0',
            field="vehicle_numbers",
        )
    return _given_numbers(document, routes)


def _given_numbers(document: Mapping[str, Any], routes: int) -> list[int]:
    if document.get("vehicle_numbers") is None:
        return [*range(routes)]
    numbers = checks.indices("vehicle_numbers", document["vehicle_numbers"], (routes,), MAX_VEHICLES).tolist()
    checks.distinct(Label("in vehicle_numbers,", field="vehicle_numbers"), numbers)
    return numbers


def drivers_in(document: Mapping[str, Any], routes: int) -> list[tuple[int, str]]:
    """The number and the name that a saved plan has for the vehicle of each route."""
    numbers = _given_numbers(document, routes)
    if document.get("vehicle_names") is None:
        return [(number, f"vehicle {number + 1}") for number in numbers]
    names = checks.texts("vehicle_names", document["vehicle_names"])
    if len(names) != routes:
        raise fault("vehicle_names", f"must have size {routes}, not {len(names)}")
    return [*zip(numbers, names, strict=True)]
