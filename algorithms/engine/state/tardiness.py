"""Estimate the lateness that soft windows allow, and when a route finishes, which overtime depends on.

Both are taken from the route's earliest schedule, since to leave later seldom pays if it adds to either.
A delay is passed on from stop to stop with the drives as they are, until waiting has used it up. Breaks stay
on their legs: each visit's `lag` says by how much they put off its `earliest`.
"""

from tdvrp.algorithms.engine.state.records import Plan
from tdvrp.algorithms.engine.state.visits import hold_of, visits_of
from tdvrp.jit.cursors import Cursor
from tdvrp.jit.decorators import Row, inline, internal
from tdvrp.kernels.model import Model
from tdvrp.kernels.timing.breaks import arrival_with_breaks
from tdvrp.kernels.timing.stop import NO_HOLD, StopTimes, step_forward, tardiness_at
from tdvrp.kernels.totals import RouteTotals, add_tardiness


@inline
def prices_delay(model: Model) -> bool:
    """Whether a delay that breaks no rule can have a price."""
    return model.has_soft_windows or model.has_pay_rules


@inline
def follows_delay(model: Model) -> bool:
    """Whether an estimate follows a delay along the route. Recurring breaks need that too."""
    return prices_delay(model) or (model.has_breaks and model.vehicle.recurs)


@internal
def update_tardiness(model: Model, plan: Plan, r: int) -> None:
    """Sum it up along route `r`, whose earliest times are up to date."""
    route, here = plan.routes[r], visits_of(plan, r)
    route.tardiness = route.late_charge = 0.0
    for _ in range(route.length):
        there = here[1]
        node = model.nodes[there.node]
        tardiness, here = tardiness_at(model, node, here.reach), there
        route.tardiness += tardiness
        route.late_charge += tardiness * node.late_cost
    plan.state.work += 3 * route.length


@internal
def update_lags(model: Model, plan: Plan, r: int) -> None:
    """Work them out for route `r`, which must have been driven last, and from its earliest departure."""
    here = visits_of(plan, r)
    for k in range(plan.routes[r].length + 1):
        there, leave = here[1], here.earliest + here.lag
        reach = arrival_with_breaks(model, k, here.node, there.node, leave)
        times = step_forward(model, here.node, model.nodes[there.node], reach, hold_of(model, there))
        there.lag, here = times.leave - there.earliest, there
    plan.state.work += 10 * plan.routes[r].length


@internal
def with_delay(
    model: Model,
    plan: Plan,
    totals: RouteTotals,
    r: int,
    here: Cursor,
    leg: int,
    customer: int,
    drives: tuple[float, float],
) -> tuple[RouteTotals, float]:
    """The totals with a customer on the leg from `here`, given its two `drives`; and the time missed."""
    route, node, lag = plan.routes[r], model.nodes[customer], _lag(model, here)
    previous, there = visits_of(plan, r)[leg], visits_of(plan, r)[leg + 1]
    times = step_forward(model, here.node, node, here.earliest + lag + drives[0], NO_HOLD)
    added, before = tardiness_at(model, node, times.begins), customer
    charge, delay = added * node.late_cost, times.leave + drives[1] - previous.reach - lag
    missed = times.late
    while True:
        node, was_reached = model.nodes[there.node], previous.reach + max(lag, _lag(model, there))
        change = tardiness_at(model, node, was_reached + delay) - tardiness_at(model, node, was_reached)
        added, charge, lag = added + change, charge + change * node.late_cost, _lag(model, there)
        times = step_forward(model, before, node, was_reached + delay, hold_of(model, there))
        delay, missed = times.leave - there.earliest - lag, missed + times.late
        plan.state.work += 4
        if delay <= 0:
            return add_tardiness(totals, added, charge, totals.finish), missed
        if leg == route.length:
            finish = times.leave + model.vehicle.unloading + route.way_home
            return add_tardiness(totals, added, charge, max(finish, totals.finish)), missed
        before, previous, there, leg = there.node, there, there[1], leg + 1


@inline
def _lag(model: Model, visit: Cursor) -> float:
    return visit.lag if model.has_breaks and model.vehicle.breaks else 0.0


@inline
def closes_in_time(model: Model, node: Row, times: StopTimes, soonest: float) -> float:
    """The last moment to begin a stop that adds no lateness, if it cannot be reached before the `soonest`."""
    return min(times.closes, max(node.due, soonest, times.opens)) if model.has_soft_windows else times.closes
