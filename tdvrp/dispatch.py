"""Work on a plan by hand, without a search: move its stops, or ask where an order would fit."""

from collections.abc import Mapping, Sequence
from typing import Any

from tdvrp.basics import checks
from tdvrp.basics.errors import InputError, as_label, within
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import Objective, objective_for
from tdvrp.domain.stop_checks import Span
from tdvrp.evaluation.solution import Solution
from tdvrp.formats.decoding.clock import show, span_of, time_in
from tdvrp.formats.instructions import Rows, find_order, open_replan
from tdvrp.formats.native.named_plans import vehicle_numbers
from tdvrp.formats.native.stop_finder import StopFinder
from tdvrp.replanning.best_fit import Fit, Question
from tdvrp.replanning.replan import Replan


def edit(
    plan: Solution,
    routes: Mapping[str, Sequence[str]],
    *,
    instance: Instance | None = None,
    now: str | float | None = None,
    news: Rows | None = None,
) -> Solution:
    """The plan with other routes for some vehicles, timed and judged anew.

    Args:
        plan: The one to change.
        routes: For each vehicle that is named, its orders and reloads in driving order. A stop leaves the
            route that it was on. What is over stays as it was, whether it is listed or not.
        instance: The day as it is now, if it has changed since the plan was made.
        now: As for `solve`, like `news`. By default it is the plan's own `now`.
        news: What has been reported since.
    """
    replan = _replan(plan, instance, now, news, None)
    if not isinstance(routes, Mapping):
        raise InputError(f"routes must map vehicles' names to orders, not be {routes!r:.40}", field="routes")
    day, finder, edited = replan.day, StopFinder(replan.day), dict[int, list[int]]()
    for (name, orders), number in zip(
        routes.items(), vehicle_numbers([*routes], day, may_renumber=False), strict=True
    ):
        if number is None:
            raise InputError(f"there is no vehicle {name!r:.40}", field="routes")
        with within(f"the route of {name!r:.40}"):
            edited[number] = [
                finder.unused(find_order(finder, day, order)) for order in checks.texts("the stops", orders)
            ]
            depots = [stop for stop in edited[number] if not 0 < stop <= day.customers]
            if depots and not features.reload_depots(day):
                raise InputError(f"{day.label(depots[0])} is a depot, and no vehicle may reload")
    return with_routes(replan, edited)


def with_routes(replan: Replan, edited: Mapping[int, list[int]]) -> Solution:
    """`edit`, given the numbers of the vehicles and the stops."""
    day = replan.day
    taken = {stop for route in edited.values() for stop in route if 0 < stop <= day.customers}
    kept = [[stop for stop in route if stop not in taken] for route in replan.routes]
    routes = [edited.get(number, route) for number, route in enumerate(kept)]
    return replan.evaluate(routes, replan.departures(routes))


def move(
    plan: Solution, day: Instance, stop: str, vehicle: str | None, before: str | None, to_best: bool
) -> Solution:
    """The plan with one stop elsewhere, whatever rules that breaks. A shipment's other end goes with it.

    Args:
        plan: The one to change.
        day: The instance that it is for.
        stop: The stop's name.
        vehicle: That of the vehicle which is to serve it; None for none.
        before: That of the stop which is to follow it; None for the end of the route.
        to_best: It goes to that vehicle's best place instead.
    """
    replan = _replan(plan, day, None, None, None)
    day, part = replan.day, replan.part
    nodes = {day.label(node): node for node in range(1, day.customers + 1)}
    numbers = {day.vehicle_name(number): number for number in range(day.vehicles)}
    for name, known in ((stop, nodes), (before, nodes), (vehicle, numbers)):
        if name is not None and name not in known:
            raise InputError(f"there is no {'stop' if known is nodes else 'vehicle'} {name!r:.40}")
    if nodes[stop] not in part.new:
        raise InputError(f"{stop} is done, under way or cancelled, so it cannot be moved")
    if before is not None and nodes[before] not in part.new:
        raise InputError(f"{before} is done or under way, so no stop can come before it")
    node, number = nodes[stop], None if vehicle is None else numbers[vehicle]
    if number is not None and number not in part.vehicles:
        raise InputError(f"{vehicle} can take no more stops today")
    if number is not None and to_best:
        routes = Question(replan, [node], number).least_bad()
        return replan.evaluate(routes, replan.departures(routes))
    ends = next((pair for pair in day.shipments or () if node in pair), (node,))
    moved = [
        end
        for end in ends
        if end == node or (end in part.new and (number is None or end not in replan.routes[number]))
    ]
    routes = [[own for own in route if own not in moved] for route in replan.routes]
    if number is not None:
        route = routes[number]
        if before is not None and nodes[before] not in route:
            raise InputError(f"{before} is no other stop of {vehicle}")
        place = len(route) if before is None else route.index(nodes[before])
        route[place:place] = moved
    return replan.evaluate(routes, replan.departures(routes))


def best_fit(
    plan: Solution,
    order: str,
    *,
    instance: Instance | None = None,
    slots: Sequence[str | Span] | None = None,
    now: str | float | None = None,
    news: Rows | None = None,
    locks: Rows | None = None,
) -> list[Fit]:
    """Where an order would fit without breaking a rule or moving any other. An empty list means nowhere.

    Args:
        plan: The one that is to take the order. If it has it already, the order gives up its place first.
        order: Its number, or the name of its stop.
        instance: The day as it is now, with the order in it. By default it is the plan's.
        slots: Spans of time, such as "10:00-12:00", in which the order might be promised.
        now: As for `solve`, like `news` and `locks`. By default it is the plan's own `now`.
        news: What has been reported since.
        locks: What the order may not disturb.

    Returns:
        The best place on each vehicle, the cheapest first. With `slots`, the best within each that has one.
    """
    return fits(_replan(plan, instance, now, news, locks), order, slots)


def fits(replan: Replan, order: str, slots: Sequence[str | Span] | None) -> list[Fit]:
    """`best_fit`, given all else."""
    day = replan.day
    question = Question(replan, find_order(StopFinder(day), day, checks.text("order", order)))
    if slots is None:
        return question.by_vehicle()
    with within(as_label("slots")):
        if not isinstance(slots, list | tuple):
            raise InputError(f"this must be a list of spans of time, not {slots!r:.40}")
        spans = [(slot, _span(day, slot)) for slot in slots]
    return question.by_slot(spans)


def _span(day: Instance, slot: Any) -> Span:
    ends = [*map(show, span_of(slot))] if isinstance(slot, str) else slot
    if not isinstance(ends, list | tuple) or len(ends) != 2:
        raise InputError(f"{slot!r:.40} is not a span of time")
    return checks.span("slot", [time_in(day, end) for end in ends])


def _replan(
    plan: Solution, instance: Instance | None, now: object, news: Rows | None, locks: Rows | None
) -> Replan:
    if not isinstance(plan, Solution):
        raise InputError(f"the plan must be a Solution, not {plan!r:.40}", field="plan")
    if not isinstance(instance := instance or plan.instance, Instance):
        raise InputError(f"the instance must be an Instance, not {instance!r:.40}", field="instance")
    objective: Objective = objective_for(instance, plan.pricing)
    return open_replan(
        instance, objective, plan, plan.now if now is None else now, news, locks, is_for_search=False
    )
