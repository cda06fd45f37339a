"""The lines of a route's schedule, and the constraints that a plan's schedules break."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from tdvrp.instance import Instance
from tdvrp.kernels.model import Model
from tdvrp.traffic import NO_ROAD, ArrivalFunctions


class Stop(NamedTuple):
    """One line of a route's schedule. A route's first and last lines are the depot, node 0."""

    node: int
    arrive: float
    wait: float
    leave: float
    late: float
    """By how much the vehicle missed the node's closing time; 0 if it did not."""
    load: float
    """What is still on board on leaving."""
    distance: float
    """Driven since the depot."""


def find_violations(instance: Instance, model: Model, schedules: list[list[Stop]]) -> list[str]:
    """One sentence per violation, judged with the evaluator's own rounding allowances."""
    found = list(_of_plan(instance, schedules))
    for number, schedule in enumerate(schedules, 1):
        found += [f"route {number} {fault}" for fault in _of_route(instance, model, schedule)]
    return found


def _of_plan(instance: Instance, schedules: list[list[Stop]]) -> Iterator[str]:
    visits = Counter(stop.node for schedule in schedules for stop in schedule)
    for customer in range(1, instance.customers + 1):
        if visits[customer] != 1:
            fault = f"is served {visits[customer]} times" if visits[customer] else "is not served"
            yield f"{instance.label(customer)} {fault}"
    if len(schedules) > instance.vehicles:
        yield f"the plan has {len(schedules)} routes for a fleet of {instance.vehicles}"
    if instance.use_all_vehicles and len(schedules) < instance.vehicles:
        yield f"the plan uses {len(schedules)} of {instance.vehicles} vehicles, and all must be used"


def _of_route(instance: Instance, model: Model, schedule: list[Stop]) -> Iterator[str]:
    rules, first, last = model.rules, schedule[0], schedule[-1]
    if first.load - instance.capacity > rules["load_slack"]:
        yield f"carries {first.load:g}, above the capacity of {instance.capacity:g}"
    if rules["start"] - first.leave > rules["time_slack"]:
        yield f"leaves at {instance.show_time(first.leave)}, before the depot opens"
    for before, stop in pairwise(schedule):
        place = instance.label(stop.node)
        if isinstance(instance.traffic, ArrivalFunctions) and stop.arrive - before.leave >= NO_ROAD - 1:
            yield f"goes from {instance.label(before.node)} to {place}, where there is no road"
            return
        if stop.late:
            delay = instance.show_span(stop.late)
            yield f"reaches {place} at {instance.show_time(stop.arrive)}, {delay} late"
    if (duration := last.arrive - first.leave) - instance.max_duration > rules["time_slack"]:
        limit = instance.show_span(instance.max_duration)
        yield f"lasts {instance.show_span(duration)}, above the limit of {limit}"
    if last.distance - instance.max_distance > rules["time_slack"]:
        yield f"is {last.distance:g} long, above the limit of {instance.max_distance:g}"
