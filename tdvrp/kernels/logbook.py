"""Write down a plan's schedule, line by line."""

from tdvrp.kernels.breaks import break_of
from tdvrp.kernels.evaluator import Routes, drive, price_plan
from tdvrp.kernels.jit import Table, columns, inline, kernel
from tdvrp.kernels.model import Model, kind_of, of_kind
from tdvrp.kernels.reloads import hold_at
from tdvrp.kernels.travel import arrival
from tdvrp.kernels.trips import beyond, ends_of_leg, loaded_trip, serve
from tdvrp.kernels.windows import window_at

LOG = columns(i8="node", f8="arrive wait leave late load distance")


@kernel
def schedule_plan(model: Model, plan: Routes, terms: Table, log: Table) -> None:
    """`price_plan`, with lines of `log` for each route that has stops: its ends and stops, then its breaks.

    A break's `node` is the number of stops before it.
    """
    price_plan(model, plan, terms)
    first = 0
    for r in range(len(plan.times)):
        route = plan.stops[plan.bounds[r] : plan.bounds[r + 1]]
        if len(route):
            own, last = of_kind(model, kind_of(model, r)), first + len(route) + 2
            if model.rich:
                _log_breaks(own, route, plan.times[r], log[last : last + own.rules.kind.breaks])
            _log_route(own, route, plan.times[r], log[first:last])
            first = last + own.rules.kind.breaks


@inline
def _log_route(model: Model, route: Table, departure: float, lines: Table) -> None:
    rules, trip = model.rules, loaded_trip(model.rules)
    lines[0].node, lines[0].arrive, lines[0].leave = rules.origin, departure - rules.loading, departure
    for k in range(len(route) + 1):
        line, leave, (here, there) = lines[k + 1], lines[k].leave, ends_of_leg(model, route, k)
        line.arrive, hold = _arrival(model, k, here, there, leave), hold_at(model, route, k)
        trip, line.leave = serve(model, trip, here, there, (leave, line.arrive, 0.0), hold)
        line.node = there
        line.load = trip.load
        line.distance = trip.distance
        ready = max(line.arrive, hold[0])
        line.wait = max(window_at(model, model.nodes[there], ready)[0], ready) - line.arrive
        line.late = beyond(ready, model.nodes[there].closes, rules.time_slack)
    for k in range(len(lines)):
        lines[k].load = trip.load - lines[k].load


@inline
def _log_breaks(model: Model, route: Table, departure: float, lines: Table) -> None:
    drive(model, route, departure)
    for b in range(len(lines)):
        line, taken = lines[b], model.fleet.taken[len(lines), b]
        line.node = taken.leg
        line.arrive = taken.halt
        line.wait = taken.start - taken.halt
        line.late = taken.late
        line.leave = taken.start + break_of(model, b).length


@inline
def _arrival(model: Model, leg: int, here: int, there: int, leave: float) -> float:
    if model.rich:
        for b in range(model.rules.kind.breaks - 1, -1, -1):
            taken = model.fleet.taken[model.rules.kind.breaks, b]
            if taken.leg == leg:
                return max(arrival(model, here, there, taken.resume), taken.start + break_of(model, b).length)
    return arrival(model, here, there, leave)
