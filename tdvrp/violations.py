"""The constraints that a plan breaks, one sentence each."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from tdvrp import features
from tdvrp.fleet import Vehicle
from tdvrp.instance import Instance
from tdvrp.kernels.eligibility import BACKHAUL
from tdvrp.kernels.model import Model
from tdvrp.schedule import Stop, departure_of, loads_along
from tdvrp.traffic import NO_ROAD, ArrivalFunctions


def find_violations(instance: Instance, model: Model, schedules: Mapping[int, list[Stop]]) -> list[str]:
    """Judge each vehicle's schedule, and all together, with the evaluator's own rounding allowances."""
    found, kinds = list(_of_plan(instance, list(schedules.values()))), model.kinds
    for place, (number, schedule) in enumerate(schedules.items(), 1):
        number = min(number, instance.vehicles - 1)
        vehicle, own = instance.vehicle(number), kinds[model.vehicle_kinds[number]]
        route = [stop.node for stop in schedule if 0 < stop.node <= instance.customers]
        faults = [*_of_loads(instance, own, vehicle, route), *_of_times(instance, own, vehicle, schedule)]
        faults += _of_eligibility(instance, own, vehicle, route) if model.rich else ()
        driver = vehicle.name if instance.fleet else f"route {place}"
        found += [f"{driver} {fault}" for fault in faults]
    return found


def _of_plan(instance: Instance, schedules: Sequence[list[Stop]]) -> Iterator[str]:
    visits = Counter(stop.node for schedule in schedules for stop in schedule)
    required = features.required(instance)
    for customer in range(1, instance.customers + 1):
        if visits[customer] > 1:
            yield f"{instance.label(customer)} is served {visits[customer]} times"
        elif required[customer] and not visits[customer]:
            yield f"{instance.label(customer)} is not served"
    for group in instance.groups or ():
        if len(group) > 1 and (count := sum(visits[member] > 0 for member in group)) != 1:
            yield f"of {', '.join(map(instance.label, group)):.200} exactly one must be served, not {count}"
    if len(schedules) > instance.vehicles:
        yield f"the plan has {len(schedules)} routes for a fleet of {instance.vehicles}"
    if instance.use_all_vehicles and len(schedules) < instance.vehicles:
        yield f"the plan uses {len(schedules)} of {instance.vehicles} vehicles, and all must be used"


def _of_loads(instance: Instance, model: Model, vehicle: Any, route: list[int]) -> Iterator[str]:
    loads = loads_along(instance, route)
    units = model.fleet.holds["unit"][0] if model.rules["has_cargo"] else [1.0]
    for d, capacity in enumerate(np.broadcast_to(vehicle.capacity, loads.shape[1]).tolist()):
        worst = int(loads[:, d].argmax())
        if units[d] and (loads[worst, d] - capacity) * units[d] > model.rules["load_slack"]:
            dimension = f" in dimension {d + 1}" * (loads.shape[1] > 1)
            where = f" after {instance.label(route[worst - 1])}" if worst else ""
            yield f"carries {loads[worst, d]:g}{dimension}{where}, above the capacity of {capacity:g}"


def _of_times(instance: Instance, model: Model, vehicle: Any, schedule: list[Stop]) -> Iterator[str]:
    rules, show, departure = model.rules, instance.show_time, departure_of(instance, schedule)
    slack, traffic = rules["time_slack"], vehicle.traffic or instance.traffic
    if rules["start"] - departure > slack:
        why = f"it can be ready at {show(rules['start'])}" if model.rich else "the depot opens"
        yield f"leaves at {show(departure)}, before {why}"
    if vehicle.start != vehicle.end and departure - model.nodes["closes"][rules["origin"]] > slack:
        yield f"leaves at {show(departure)}, after its depot or its shift has closed"
    has_gaps = isinstance(traffic, ArrivalFunctions) or traffic.free_flow is not None
    for before, stop in zip([None, *schedule], schedule, strict=False):
        place = instance.label(stop.node)
        if before and has_gaps and stop.arrive - before.leave >= NO_ROAD - 1:
            yield f"goes from {instance.label(before.node)} to {place}, where there is no road"
            return
        if stop.late:
            yield f"reaches {place} at {show(stop.arrive)}, {instance.show_span(stop.late)} late"
    last = schedule[-1]
    if vehicle.end is None and (over := last.leave - model.nodes["closes"][rules["destination"]]) > slack:
        yield f"finishes at {show(last.leave)}, {instance.show_span(over)} after its shift"
    driving = sum(stop.arrive - before.leave for before, stop in pairwise(schedule))
    for verb, span, limit in (
        ("lasts", last.leave - schedule[0].arrive, vehicle.max_duration),
        ("drives for", driving, vehicle.max_travel_time),
    ):
        if span - limit > slack:
            yield f"{verb} {instance.show_span(span)}, above the limit of {instance.show_span(limit)}"
    if last.distance - vehicle.max_distance > slack:
        yield f"is {last.distance:g} long, above the limit of {vehicle.max_distance:g}"


def _of_eligibility(instance: Instance, model: Model, vehicle: Vehicle, route: list[int]) -> Iterator[str]:
    for customer in (c for c in route if model.nodes["barred"][c]):
        name, needed = instance.label(customer), instance.skills[customer] if instance.skills else ()
        lacking = [skill for skill in needed if skill not in vehicle.skills]
        yield f"lacks the skill {lacking[0]!r} for {name}" if lacking else f"is not allowed to serve {name}"
    if len(route) > model.rules["kind"]["max_stops"]:
        yield f"has {len(route)} stops, above the limit of {model.rules['kind']['max_stops']}"
    stages = model.nodes["stage"][route].tolist()
    if stages[0] == BACKHAUL:
        yield f"begins with the pickup at {instance.label(route[0])}, and not with a delivery"
    for customer, (before, stage) in zip(route[1:], pairwise(stages), strict=True):
        if stage < before:
            yield f"delivers to {instance.label(customer)} after a pickup"
