"""Find the cheapest place in one route for a single customer."""

from tdvrp.algorithms.engine.insertion.estimates import (
    NOWHERE,
    UNKNOWN,
    Drives,
    Place,
    added_cost,
    ensure_caches,
    improves,
    needs_trial,
    paid_already,
    penalty_on_totals,
    penalty_on_trial,
    size_change,
    totals_with,
    trial,
)
from tdvrp.algorithms.engine.insertion.first_pass import RULED_OUT, bound_in, bound_legs, next_bound
from tdvrp.algorithms.engine.insertion.trips import held_back
from tdvrp.algorithms.engine.state.records import Plan, SearchContext
from tdvrp.algorithms.engine.state.vehicles import upgrade_cost
from tdvrp.algorithms.engine.state.visits import visits_of
from tdvrp.constraints.combined import (
    anywhere_delta,
    position_delta,
    route_delta,
    stop_penalty,
    totals_penalty,
    unbounded_penalty,
)
from tdvrp.jit.cursors import Cursor
from tdvrp.jit.decorators import Row, inline
from tdvrp.jit.lanes import tag_of
from tdvrp.kernels.model import Model
from tdvrp.kernels.totals import add_stops, add_times, totals_of
from tdvrp.kernels.travel.arcs import arc


@inline
def scan_route(model: Model, plan: Plan, context: SearchContext, customer: int, r: int, best: Place) -> Place:
    """Improve on `best` within route `r`. Legs are tried in the order of their bounds, while any could win.

    The bounds assume that no further stop makes a route shorter.
    """
    state, route, node = plan.state, plan.routes[r], model.nodes[customer]
    size, penalty = size_change(model, plan, route, 1, node.demand)
    if model.has_types and penalty > 0 and route.length and state.allow_upgrade:
        larger = add_stops(totals_of(route), 1, 0, node.demand, 0.0)
        penalty = upgrade_cost(model, plan, larger) - upgrade_cost(model, plan, totals_of(route))
    if model.has_stop_rules:
        penalty += stop_penalty(model, plan.penalties, node) - penalty_on_trial(model, plan, r, node)
    state.work += 8
    anywhere, sequence = _sequence_costs(model, plan, r, customer) if model.has_stop_rules else (0.0, 0.0)
    if size + penalty + sequence > 0 and size + penalty + sequence >= best.cost:
        return best

    penalty -= penalty_on_totals(model, plan, route)
    floor, heads = size + penalty + sequence, visits_of(plan, r)
    if state.costs_time:
        floor += _least_time_cost(model, plan, route, node)
    if model.has_releases and node.release > model.vehicle.start - model.vehicle.loading:
        heads = held_back(model, plan, r, node.release)
    bounds, legs = bound_in(plan.bounds, 0), route.length + 1
    bound = bound_legs(model, plan, context, customer, heads, legs, bounds, True)
    while floor + bound < best.cost and bound < RULED_OUT / 2:
        leg, delta = tag_of(bound), sequence
        if model.has_stop_rules and model.with_deltas:
            row, here, there = route.first + leg, heads[leg].node, heads[leg + 1].node
            delta = anywhere + position_delta(model, plan.penalties, plan.caches, row, here, customer, there)
        if floor + bound + (delta - sequence) < best.cost:
            cost, drives = _estimate(model, plan, r, heads[leg], leg, customer, size)
            cost += penalty + delta
            if model.rich and cost < best.cost and needs_trial(model, state, route, node):
                cost = trial(model, plan, r, customer, leg, NOWHERE, NOWHERE)
            if improves(state, context.settings.blink, cost, best):
                best = Place(cost, r, leg, NOWHERE, drives)
        bound = next_bound(bounds, legs, leg)
    return best


@inline
def _sequence_costs(model: Model, plan: Plan, r: int, customer: int) -> tuple[float, float]:
    """What a customer adds under the rules with deltas: under those that ask no position, and at least."""
    if not model.with_deltas:
        return 0.0, 0.0
    ensure_caches(model, plan, r)
    whole = plan.routes[r].first + plan.routes[r].length + 1
    anywhere = anywhere_delta(model, plan.penalties, plan.caches, whole, customer)
    bound = route_delta(model, plan.penalties, plan.caches, whole, customer)
    return anywhere, anywhere + bound - unbounded_penalty(model, plan.penalties, plan.excess[r])


@inline
def _least_time_cost(model: Model, plan: Plan, route: Row, node: Row) -> float:
    """What the node's service adds if it uses up all waiting, with the penalty on any limit of duration."""
    shortest = add_times(totals_of(route), 0.0, node.service - route.wait, -route.late, 0.0)
    cost = model.vehicle.weights.duration * node.service - paid_already(model, route)
    return cost + totals_penalty(model, plan.penalties, shortest)


@inline
def _estimate(
    model: Model, plan: Plan, r: int, here: Cursor, leg: int, customer: int, size: float
) -> tuple[float, Drives]:
    if plan.state.timed:
        totals, drives = totals_with(model, plan, r, here, leg, customer)
        return added_cost(model, plan, plan.routes[r], totals), drives
    by_way = arc(model, here.node, customer).distance + arc(model, customer, here[1].node).distance
    plan.state.work += 15
    longer = add_stops(totals_of(plan.routes[r]), 1, 0, model.nodes[customer].demand, by_way - here.distance)
    cost = size + model.vehicle.weights.distance * (by_way - here.distance)
    return cost + totals_penalty(model, plan.penalties, longer), UNKNOWN
