"""Find the cheapest places in a route for a shipment's pickup and its delivery.

Each leg first gets a bound on what the pickup alone would cost there, one for the delivery alone, and the
least of the latter from there `onward`. A pickup only delays what follows, so these rule out most pairs of
legs, once the most promising is tried. A scratch visit then drives on with the pickup.
"""

import math

from tdvrp.algorithms.engine.insertion.estimates import (
    UNKNOWN,
    Place,
    added_cost,
    ensure_caches,
    improves,
    leave_for,
    needs_trial,
    paid_already,
    penalty_on_totals,
    penalty_on_trial,
    size_change,
    totals_with,
    trial,
)
from tdvrp.algorithms.engine.insertion.first_pass import RULED_OUT, bound_in, bound_legs, next_bound
from tdvrp.algorithms.engine.state.records import Plan, SearchContext
from tdvrp.algorithms.engine.state.timing import advance, copy_head
from tdvrp.algorithms.engine.state.visits import scratch_visits, visits_of
from tdvrp.constraints.combined import anywhere_delta, lateness_penalty, shipment_delta, stop_penalty
from tdvrp.jit.cursors import Cursor, lanes_at
from tdvrp.jit.decorators import Row, inline, internal
from tdvrp.jit.lanes import LANES, tag_of, tagged
from tdvrp.kernels.model import NEVER, Model
from tdvrp.kernels.totals import RouteTotals, add_stops, add_times
from tdvrp.kernels.travel.arcs import arc, arrival


@internal
def scan_for_shipment(
    model: Model, plan: Plan, context: SearchContext, pickup: int, r: int, best: Place
) -> Place:
    """Improve on `best` within route `r`."""
    route, first, legs = plan.routes[r], model.nodes[pickup], plan.routes[r].length + 1
    second = model.nodes[first.partner]
    cost, penalty = size_change(model, plan, route, 2, second.demand)
    penalty += stop_penalty(model, plan.penalties, first) + stop_penalty(model, plan.penalties, second)
    penalty -= penalty_on_trial(model, plan, r, first)
    ensure_caches(model, plan, r)
    penalty += anywhere_delta(model, plan.penalties, plan.caches, route.first + legs, pickup)
    if cost + penalty > 0 and cost + penalty >= best.cost:
        return best
    penalty -= penalty_on_totals(model, plan, route)
    floor = cost + penalty + model.vehicle.weights.duration * (first.service + second.service)
    floor -= paid_already(model, route)
    pickups, deliveries = bound_in(plan.bounds, 0), bound_in(plan.bounds, legs + LANES)
    for end, bounds in ((pickup, pickups), (first.partner + 0, deliveries)):
        if (
            not floor + bound_legs(model, plan, context, end, visits_of(plan, r), legs, bounds, False)
            < best.cost
        ):
            return best
    _tighten(pickups, deliveries, legs)
    bound = next_bound(pickups, legs, legs)
    while floor + bound < best.cost and bound < RULED_OUT / 2:
        leg = tag_of(bound)
        costs = floor + pickups[leg].detour, penalty
        best = _deliver(model, plan, context.settings.blink, pickup, r, leg, deliveries, costs, best)
        bound = next_bound(pickups, legs, leg)
    return best


@inline
def _tighten(pickups: Cursor, deliveries: Cursor, legs: int) -> None:
    """Raise the bound of each pickup by what its delivery must add."""
    onward = deliveries[legs].onward = math.inf
    for leg in range(legs - 1, -1, -1):
        pickup, delivery = pickups[leg], deliveries[leg]
        pickup.bound = max(pickup.bound, min(delivery.bound, pickup.detour + onward))
        onward = delivery.onward = min(delivery.bound, onward)
    for leg in range(0, legs, LANES):
        own = lanes_at(pickups[leg])
        own.bound = tagged(own.bound, leg)


@inline
def _deliver(
    model: Model,
    plan: Plan,
    blink: float,
    pickup: int,
    r: int,
    first: int,
    deliveries: Cursor,
    costs: tuple[float, float],
    best: Place,
) -> Place:
    """Try the legs for the delivery, with the pickup on the leg `first`."""
    state, route, scratch, (base, penalty) = plan.state, plan.routes[r], scratch_visits(plan), costs
    delivery = model.nodes[pickup].partner
    collected, leg, carrying = _collect(model, plan, pickup, r, first), first, 0.0
    while True:
        on_board = shipment_delta(model, plan.penalties, plan.caches, route.first + leg, pickup)
        carrying = max(carrying, on_board)
        if base + carrying + (0.0 if leg == first else deliveries[leg].bound) < best.cost:
            both = _joined(route, collected, totals_with(model, plan, r, scratch, leg, delivery)[0])
            cost = penalty + carrying + added_cost(model, plan, route, both)
            if cost < best.cost and needs_trial(model, state, route, model.nodes[pickup]):
                cost = trial(model, plan, r, pickup, first, delivery, leg)
            if improves(state, blink, cost, best):
                best = Place(cost, r, first, leg, UNKNOWN)
        leg, late = leg + 1, scratch.late_before + max(scratch.earliest - model.nodes[delivery].closes, 0.0)
        if (
            not base + carrying + max(deliveries[leg].onward, lateness_penalty(plan.penalties) * late)
            < best.cost
        ):
            return best
        advance(model, state, scratch, visits_of(plan, r)[leg])


@inline
def _collect(model: Model, plan: Plan, pickup: int, r: int, leg: int) -> RouteTotals:
    """The route's totals with only the pickup on a leg. The scratch visit moves on to the pickup."""
    here, scratch, stop = visits_of(plan, r)[leg], scratch_visits(plan), scratch_visits(plan)[1]
    there = here[1].node
    copy_head(model, here, scratch)
    stop.node, stop.distance, stop.release, stop.loading = (
        pickup,
        arc(model, pickup, there).distance,
        -NEVER,
        0.0,
    )
    scratch.leave = leave_for(model, plan.state, here, here[1], pickup)
    scratch.drive = arrival(model, here.node, pickup, scratch.leave) - scratch.leave
    advance(model, plan.state, scratch, stop)
    scratch.drive = arrival(model, pickup, there, scratch.leave) - scratch.leave
    return totals_with(model, plan, r, here, leg, pickup)[0]


@inline
def _joined(route: Row, first: RouteTotals, second: RouteTotals) -> RouteTotals:
    """The figures with both ends. The second was worked out behind the first, so it has all the waiting."""
    travel, service = first.travel - route.travel, first.service - route.service
    both = add_stops(second, 1, 0, 0.0, first.distance - route.distance)
    return add_times(both, travel, travel + service, 0.0, service)
