"""What an insertion would add to a route's cost: an estimate in O(1), and a trial in O(n)."""

import math
from typing import NamedTuple

from tdvrp.algorithms.engine.rng import uniform
from tdvrp.algorithms.engine.state.breaks import has_awkward_breaks, missed_by
from tdvrp.algorithms.engine.state.records import Plan
from tdvrp.algorithms.engine.state.tardiness import closes_in_time, follows_delay, prices_delay, with_delay
from tdvrp.algorithms.engine.state.timing import UNTIMED, simulate_route
from tdvrp.algorithms.engine.state.user_terms import term_residual
from tdvrp.algorithms.engine.state.visits import stops_of, visits_of
from tdvrp.constraints.combined import measure_route, penalty_of, refresh_caches, size_penalty, totals_penalty
from tdvrp.evaluation.evaluator import measure_terms
from tdvrp.jit.cursors import Cursor
from tdvrp.jit.decorators import Row, inline, internal
from tdvrp.kernels.model import Model, beyond
from tdvrp.kernels.timing.commute import with_commute
from tdvrp.kernels.timing.legs import earliest_departure
from tdvrp.kernels.timing.stop import NO_HOLD, StopTimes, stay_at, step_forward
from tdvrp.kernels.totals import (
    RouteTotals,
    add_stops,
    add_times,
    finishing,
    route_cost,
    size_cost,
    totals_of,
    unworked_of,
)
from tdvrp.kernels.travel.arcs import arc, arrival, fastest

NOWHERE = -1
Drives = tuple[float, float, float]
"""When the drive to a customer begins, how long it takes, and how long that from there does."""
UNKNOWN = (UNTIMED, UNTIMED, UNTIMED)


class Place(NamedTuple):
    """Where a customer would go, and what that adds to the penalised cost."""

    cost: float
    route: int
    leg: int
    other: int
    """`NOWHERE`; or the leg for a shipment's delivery; or the depot of a new reload."""
    drives: Drives
    """As they were estimated for a single customer, or else `UNKNOWN`."""


@inline
def no_place(limit: float) -> Place:
    """What a place must beat if it is to cost less than a limit."""
    return Place(limit, NOWHERE, NOWHERE, NOWHERE, UNKNOWN)


@inline
def improves(state: Row, blink: float, cost: float, best: Place) -> bool:
    """Whether a place is cheaper than the best, and is not overlooked."""
    return cost < best.cost and (best.cost == math.inf or uniform(state) >= blink)


@inline
def size_change(model: Model, plan: Plan, route: Row, stops: int, load: float) -> tuple[float, float]:
    """What more customers and more load add to a route's cost and penalty, wherever they go."""
    before, after = totals_of(route), add_stops(totals_of(route), stops, 0, load, 0.0)
    penalty = size_penalty(model, plan.penalties, after)
    penalty -= size_penalty(model, plan.penalties, before) if route.excess else 0.0
    return size_cost(model, after) - size_cost(model, before), penalty


@inline
def paid_already(model: Model, route: Row) -> float:
    """The cost of the time that an insertion may use up for nothing: waiting, and guaranteed hours."""
    weights = model.vehicle.weights
    if model.has_pay_rules and route.length:
        return weights.duration * route.wait + weights.unworked * unworked_of(model, totals_of(route))
    return weights.duration * route.wait


@inline
def penalty_on_totals(model: Model, plan: Plan, route: Row) -> float:
    """The part of a route's penalty that an estimate of its totals replaces."""
    return totals_penalty(model, plan.penalties, totals_of(route)) if route.excess else 0.0


@inline
def penalty_on_trial(model: Model, plan: Plan, r: int, node: Row) -> float:
    """The part that only a trial can judge. Until then, an insertion is assumed to do away with it."""
    is_tried = model.has_trial_rules and node.by_trial
    return penalty_of(model.trial_rules, plan.penalties, plan.excess[r]) if is_tried else 0.0


@inline
def ensure_caches(model: Model, plan: Plan, r: int) -> None:
    """Have the rules' deltas ready for route `r`. The row for the whole route is that of its end."""
    if not plan.routes[r].cached:
        _refresh(model, plan, r)


@internal
def _refresh(model: Model, plan: Plan, r: int) -> None:
    refresh_caches(model, plan.caches, stops_of(plan, r), plan.routes[r].first)
    plan.routes[r].cached = True
    plan.state.work += 8 * plan.routes[r].length


@inline
def late_price(model: Model, node: Row) -> float:
    """What each time unit costs by which a node with a soft window is late."""
    return model.vehicle.weights.lateness + model.vehicle.weights.late_charge * node.late_cost


@inline
def leave_for(model: Model, state: Row, here: Cursor, there: Cursor, customer: int) -> float:
    """When a vehicle would probably leave `here`, if it went `there` by way of the customer."""
    if not (state.frozen and state.has_traffic):
        return here.leave if state.costs_time and not state.frozen else here.earliest
    node = model.nodes[customer]
    into = here.slowdown * fastest(model, arc(model, here.node, customer))
    out = here.slowdown * fastest(model, arc(model, customer, there.node))
    leave = max(here.leave, min(node.opens - into, here.head_closes)) if model.free_departure else here.leave
    return max(min(leave, min(node.closes, there.latest - out - node.service) - into), here.earliest)


@internal
def totals_with(
    model: Model, plan: Plan, r: int, here: Cursor, leg: int, customer: int
) -> tuple[RouteTotals, Drives]:
    """Estimate the totals of route `r` with a customer on a leg. `here` is its first visit, or stands for it.

    Unless the move is frozen, or there are set-ups, the lateness is exact.
    """
    state, route, node, there = plan.state, plan.routes[r], model.nodes[customer], visits_of(plan, r)[leg + 1]
    by_way = arc(model, here.node, customer).distance + arc(model, customer, there.node).distance
    totals = add_stops(totals_of(route), 1, 0, node.demand, by_way - here.distance)
    start, setup = leave_for(model, state, here, there, customer), _setup_added(model, here, there, customer)
    reach, times, onward = _by_way_of(model, here, there, customer, start)
    into, out, soonest = reach - start, onward - times.leave, times
    drives, rests = (into, out), model.has_breaks and model.vehicle.clock_breaks
    if state.frozen:
        soonest = step_forward(model, here.node, node, here.earliest + into, NO_HOLD)
        onward = soonest.leave + out
    elif start != here.earliest and (
        rests or follows_delay(model) or times.late or onward + setup > there.latest
    ):
        reach, soonest, onward = _by_way_of(model, here, there, customer, here.earliest)  # Sooner may do.
        drives = (reach - here.earliest, onward - soonest.leave)
    late = here.late_before + soonest.late + max(onward + setup - there.latest, 0.0) + there.late_after
    if model.has_breaks and rests and not route.late:
        late = max(late, missed_by(model, here, there, customer, (soonest.leave, onward, setup)))
    if model.rich and follows_delay(model):
        totals, missed = with_delay(model, plan, totals, r, here, leg, customer, drives)
        late = max(late, route.late + missed) if model.vehicle.recurs else late
    late = beyond(late, 0.0, model.time_slack) - route.late
    if model.has_commutes and not route.length:
        totals = with_commute(model, finishing(totals, onward), start)
    if not state.costs_time:
        return add_times(totals, 0.0, 0.0, late, 0.0), (start, into, out)
    stay, driving, begins = (
        times.stay + setup,
        into + out - here.drive,
        max(here.head_closes + into, times.opens),
    )
    leaves = min(begins, closes_in_time(model, node, times, here.earliest + into)) + stay
    waiting = here.wait_before + (begins - (here.head_closes + into)) - route.wait
    waiting += max(there.tail_opens - out - leaves, 0.0) + there.wait_after
    loading = model.vehicle.loading if model.rich and not route.length else 0.0
    return add_times(totals, driving, driving + stay + waiting + loading, late, stay), (start, into, out)


@inline
def added_cost(model: Model, plan: Plan, route: Row, after: RouteTotals) -> float:
    """What it adds to a route's cost to have these totals instead, with the whole penalty on them."""
    plan.state.work += 40
    return _cost_change(model, plan, route, after) + totals_penalty(model, plan.penalties, after)


@inline
def needs_trial(model: Model, state: Row, route: Row, node: Row) -> bool:
    """Whether only driving the route can tell what an insertion costs."""
    measures_terms = model.has_terms and not state.shortcuts
    is_intricate = (
        model.has_rides or (prices_delay(model) and node.collects) or has_awkward_breaks(model, route)
    )
    return (model.has_trial_rules and node.by_trial) or measures_terms or is_intricate


@internal
def trial(
    model: Model, plan: Plan, r: int, first: int, first_leg: int, second: int, second_leg: int
) -> float:
    """What one or two nodes on those legs add to route `r`, by driving it."""
    state, route, visits, count = plan.state, plan.routes[r], visits_of(plan, r), 0
    for leg in range(route.length + 1):
        if leg:
            plan.listed[count], count = visits[leg].node, count + 1
        if leg == first_leg:
            plan.listed[count], count = first, count + 1
        if leg == second_leg:
            plan.listed[count], count = second, count + 1
    stops, excess, rules = plan.listed[:count], plan.excess[plan.nowhere], model.route_rules
    after = simulate_route(model, plan, stops, route.departure)
    departure = max(route.departure, earliest_departure(model, stops))
    measure_route(model, stops, after, departure, excess)
    cost = _cost_change(model, plan, route, after)
    state.work += 40 + (40 * count if model.has_schedule_rules else 0)
    if model.has_terms and not state.shortcuts:
        measure_terms(model, stops, departure)
        cost += term_residual(model, after) - route.term_residual
        state.work += 40 * count
    cost -= penalty_of(rules, plan.penalties, plan.excess[r])
    return cost + penalty_of(rules, plan.penalties, excess)


@inline
def _cost_change(model: Model, plan: Plan, route: Row, after: RouteTotals) -> float:
    """The longest duration is blind to most insertions, so the sum of squares stands in for it."""
    cost = route_cost(model, after) - (route.cost - route.term_residual - route.charges)
    if not model.vehicle.weights.longest:
        return cost
    longest = max(plan.state.longest, after.duration, model.time_epsilon)
    return cost + model.vehicle.weights.longest * (after.duration**2 - route.duration**2) / (2 * longest)


@inline
def _by_way_of(
    model: Model, here: Cursor, there: Cursor, customer: int, start: float
) -> tuple[float, StopTimes, float]:
    """The arrival at the customer after leaving `here` at `start`, its times, and the arrival `there`."""
    reach = arrival(model, here.node, customer, start)
    times = step_forward(model, here.node, model.nodes[customer], reach, NO_HOLD)
    return reach, times, arrival(model, customer, there.node, times.leave)


@inline
def _setup_added(model: Model, here: Cursor, there: Cursor, customer: int) -> float:
    """How much longer the stop `there` takes once the customer comes before it."""
    if model.has_setups:
        node = model.nodes[there.node]
        return stay_at(model, customer, node, NO_HOLD) - stay_at(model, here.node, node, NO_HOLD)
    return 0.0
