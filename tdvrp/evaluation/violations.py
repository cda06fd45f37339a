"""The constraints that a plan breaks, one sentence each."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, takewhile
from typing import Any

import numpy as np

from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.schedule import Rest, Stop, departure_of, loads_along
from tdvrp.domain.traffic import NO_ROAD, ArrivalFunctions
from tdvrp.domain.units import show_load
from tdvrp.domain.vehicles import Vehicle
from tdvrp.kernels.eligibility import BACKHAUL
from tdvrp.kernels.model import Model

Days = Mapping[int, tuple[list[Stop], list[Rest]]]
"""The schedule and the breaks of each vehicle that drives, by its number."""


def find_violations(instance: Instance, model: Model, days: Days) -> list[str]:
    """Judge all routes together, and then each one, with the evaluator's own allowances."""
    found = list(_of_plan(instance, [schedule for schedule, _ in days.values()]))
    routes = zip(days, faults_by_route(instance, model, days), strict=True)
    for place, (number, faults) in enumerate(routes, 1):
        vehicle = instance.vehicle(features.within_fleet(instance, number))
        driver = vehicle.name if instance.fleet else f"route {place}"
        found += [f"{driver} {fault}" for fault in faults]
    return found


def faults_by_route(instance: Instance, model: Model, days: Days) -> list[list[str]]:
    """What each route breaks, worded to follow its vehicle's name."""
    found, kinds = [], model.views
    for number, (schedule, rests) in days.items():
        number = features.within_fleet(instance, number)
        vehicle, own = instance.vehicle(number), kinds[model.type_of[number]]
        route = [
            stop.node
            for stop in schedule[vehicle.start is not None : len(schedule) - (vehicle.end is not None)]
        ]
        faults = [
            *_of_loads(instance, own, vehicle, route),
            *_of_times(instance, own, vehicle, schedule, rests),
        ]
        if model.rich:
            faults += [
                *_of_eligibility(instance, own, vehicle, route),
                *_of_breaks(instance, own, vehicle, route, rests),
            ]
        found.append(faults)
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
    spots = {stop.node: (k, place) for k, stops in enumerate(schedules) for place, stop in enumerate(stops)}
    for pickup, delivery in instance.shipments or ():
        first, second = spots.get(pickup, (-1, 0)), spots.get(delivery, (-1, 1))
        if first[0] != second[0] or first > second:
            yield f"{instance.label(delivery)} must follow {instance.label(pickup)} on the same vehicle"
    if len(schedules) > instance.vehicles:
        yield f"the plan has {len(schedules)} routes for a fleet of {instance.vehicles}"
    if instance.use_all_vehicles and len(schedules) < instance.vehicles:
        yield f"the plan uses {len(schedules)} of {instance.vehicles} vehicles, and all must be used"


def _of_loads(instance: Instance, model: Model, vehicle: Any, route: list[int]) -> Iterator[str]:
    loads = loads_along(instance, route)
    units = model.holds["unit"][0] if model.has_cargo else [1.0]
    for d, capacity in enumerate(np.broadcast_to(vehicle.capacity, loads.shape[1]).tolist()):
        worst = int(loads[:, d].argmax())
        if units[d] and (loads[worst, d] - capacity) * units[d] > model.load_slack:
            load, most = show_load(instance, loads[worst, d], d), show_load(instance, capacity, d, again=True)
            where = f" after {instance.label(route[worst - 1])}" if worst else ""
            yield f"carries {load}{where}, above the capacity of {most}"


def _of_times(
    instance: Instance, model: Model, vehicle: Any, schedule: list[Stop], rests: list[Rest]
) -> Iterator[str]:
    show, departure = instance.show_time, departure_of(instance, schedule, rests)
    slack, traffic = model.time_slack, vehicle.traffic or instance.traffic
    if model.vehicle["start"] - departure > slack:
        why = f"it can be ready at {show(model.vehicle['start'])}" if model.rich else "the depot opens"
        yield f"leaves at {show(departure)}, before {why}"
    for stop in takewhile(
        lambda stop: 0 < stop.node <= instance.customers, schedule[vehicle.start is not None :]
    ):
        if model.rich and model.nodes["release"][stop.node] + model.vehicle["loading"] - departure > slack:
            yield f"leaves at {show(departure)}, before the goods for {instance.label(stop.node)} are loaded"
    if vehicle.start != vehicle.end and departure - model.nodes["closes"][model.vehicle["origin"]] > slack:
        yield f"leaves at {show(departure)}, after its depot or its shift has closed"
    has_gaps = isinstance(traffic, ArrivalFunctions) or traffic.free_flow is not None
    for before, stop in zip([None, *schedule], schedule, strict=False):
        place = instance.label(stop.node)
        if before and has_gaps and stop.arrive - before.leave >= NO_ROAD - 1:
            yield f"goes from {instance.label(before.node)} to {place}, where there is no road"
            return
        if stop.late:
            yield f"reaches {place} at {show(stop.arrive)}, {instance.show_span(stop.late)} late"
    last, between = schedule[-1], [rest for rest in rests if 0 < rest.before < len(schedule)]
    end = max([last.leave, *(rest.end for rest in rests)])
    if vehicle.end is None and (over := end - model.nodes["closes"][model.vehicle["destination"]]) > slack:
        yield f"finishes at {show(end)}, {instance.show_span(over)} after its shift"
    driving = sum(stop.arrive - before.leave for before, stop in pairwise(schedule))
    driving -= sum(rest.end - rest.halt for rest in between)
    for verb, span, limit in (
        ("lasts", end - departure + model.vehicle["loading"], vehicle.max_duration),
        ("drives for", driving, vehicle.max_travel_time),
    ):
        if span - limit > slack:
            yield f"{verb} {instance.show_span(span)}, above the limit of {instance.show_span(limit)}"
    if last.distance - vehicle.max_distance > slack:
        yield f"is {last.distance:g} long, above the limit of {vehicle.max_distance:g}"


def _of_eligibility(instance: Instance, model: Model, vehicle: Vehicle, route: list[int]) -> Iterator[str]:
    customers = [stop for stop in route if 0 < stop <= instance.customers]
    for stop in (stop for stop in route if model.nodes["barred"][stop]):
        name, needed = instance.label(stop), instance.skills[stop] if instance.skills else ()
        lacking, verb = (
            [s for s in needed if s not in vehicle.skills],
            "serve" if stop in customers else "reload at",
        )
        yield f"lacks the skill {lacking[0]!r} for {name}" if lacking else f"is not allowed to {verb} {name}"
    for what, count in (("stops", len(customers)), ("reloads", len(route) - len(customers))):
        if count > (limit := model.vehicle[f"max_{what}"]):
            yield f"has {count} {what}, above the limit of {limit}"
    if len(customers) < (vehicle.min_stops or 0):
        yield f"has {len(customers)} stops, below the least of {vehicle.min_stops}"
    if (vehicle.min_load or 0) - (load := model.nodes["demand"][route].sum()) > model.load_slack:
        yield f"delivers {load:g}, below the least of {vehicle.min_load:g}"
    for customer, (before, stage) in zip(
        route, pairwise([0, *model.nodes["stage"][route].tolist()]), strict=True
    ):
        if stage == BACKHAUL and not before:
            yield f"begins with the pickup at {instance.label(customer)}, and not with a delivery"
        if 0 < stage < before:
            yield f"delivers to {instance.label(customer)} after a pickup"


def _of_breaks(
    instance: Instance, model: Model, vehicle: Vehicle, route: list[int], rests: list[Rest]
) -> Iterator[str]:
    for number, (wanted, rest) in enumerate(zip(vehicle.breaks, rests, strict=True), 1):
        name = f"break {wanted.name!r:.40}" if wanted.name else f"break {number}"
        if rest.late:
            yield f"begins {name} at {instance.show_time(rest.start)}, {instance.show_span(rest.late)} late"
        load = loads_along(instance, route)[rest.before - (vehicle.start is not None)]
        if wanted.max_load and (load - wanted.max_load > model.load_slack).any():
            yield f"is too full for {name}"
