"""Find the cheapest place for a removed customer."""

import math

from tdvrp.algorithms.engine.insertion.estimates import (
    NOWHERE,
    Place,
    added_cost,
    improves,
    least_detour,
    needs_trial,
    totals_with,
    trial,
)
from tdvrp.algorithms.engine.insertion.pairs import scan_for_shipment
from tdvrp.algorithms.engine.insertion.trips import held_back, scan_for_trip, unused_reload
from tdvrp.algorithms.engine.rng import below
from tdvrp.algorithms.engine.state.excess import added_after, least_added
from tdvrp.algorithms.engine.state.records import Plan, SearchContext, for_route, head
from tdvrp.algorithms.engine.state.routes import attach, insert, update
from tdvrp.algorithms.engine.state.vehicles import (
    next_able_type,
    random_type,
    random_vehicle,
    spare_route,
    upgrade,
)
from tdvrp.jit.decorators import inline, internal
from tdvrp.kernels.model import Model, count_types
from tdvrp.kernels.totals import load_cost, load_excess

NEAR = 12
"""A customer is offered to the routes of this many neighbours, or of more if some are left out."""
SPARES = 24
"""It is also offered to an idle vehicle of each kind that may serve it, or of this many kinds. If there are
more, one that drives stands in where none is idle: it may be the only one allowed."""
FAR = 14
"""If it fits in none of them, it is offered to this many others."""
LONG = 40
"""On a route with more stops than this, only the places beside its neighbours and its old one are tried."""
DEAR = 4.0
"""A place that costs more than this many typical arcs does not count as a fit."""


@internal
def cheapest_place(
    model: Model, plan: Plan, context: SearchContext, customer: int, barred: int, limit: float
) -> Place:
    """The place for a customer in any route but `barred`; `NOWHERE` if none costs less than `limit`."""
    state, routes, vehicles, kinds = plan.state, plan.routes, model.fleet_size, count_types(model)
    state.scan += 1
    routes[vehicles].seen = routes[barred].seen = state.scan
    near = context.neighbours[customer, 1 : state.near + 1]
    span = state.span
    far, kind = below(state, span), random_type(model, state)
    spare, untried = spare_route(model, plan, context, customer, kind), kinds - 1
    dear = DEAR * state.scale + model.vehicle.weights.duration * model.nodes[customer].service
    changed = len(near) + state.touched
    local = changed + min(kinds, SPARES)
    best = (limit, NOWHERE, NOWHERE)
    for k in range(local + span):  # One loop over all four sources, so that `_scan` is compiled once.
        if k < len(near):
            r = plan.visits[near[k]].route
        elif k < changed:
            r = plan.touched[k - len(near)]
        elif k < local:
            if model.rich and k > changed:
                kind, untried = next_able_type(model, state, customer, kind, untried)
                spare = spare_route(model, plan, context, customer, kind)
            r = spare
            if model.rich and r == vehicles and kinds > SPARES and best[0] > dear:
                r = random_vehicle(model, state, kind)
        elif best[0] == math.inf or (k < local + FAR and best[0] > dear):
            r = far + k - local
            r = r - span if r >= span else r
        else:
            break
        route = routes[r]
        if route.seen != state.scan and (route.stops or r == spare):
            first, places = head(model, r), route.stops + 1
            if route.stops > LONG and k < changed and not (model.has_linked_stops):
                first, places = _window(model, plan, customer, near[k] if k < len(near) else 0, r)
            else:
                route.seen = state.scan
            own, blink = for_route(model, plan, r), context.settings.blink
            if model.rich and model.nodes[customer].partner:
                best = scan_for_shipment(own, plan, blink, customer, r, best)
                continue
            best = _scan(own, plan, blink, customer, r, first, places, best)
            if model.rich and route.stops and route.reloads < own.vehicle.max_reloads:
                best = scan_for_trip(own, plan, blink, customer, r, best)
    state.work += 250
    return best


@inline
def occupy(model: Model, plan: Plan, customer: int, place: Place) -> None:
    """Put a removed customer in a place, with its delivery or its reload."""
    _, u, other = place
    if model.rich and model.nodes[customer].partner:
        last = attach(model, plan, model.nodes[customer].partner, other)
        attach(model, plan, customer, u)
        update(model, plan, plan.visits[u].route, u, last)
        return
    insert(model, plan, customer, u)
    if model.rich and other != NOWHERE:
        reload = unused_reload(model, plan, other, u)
        insert(model, plan, reload, u if u <= model.customers else customer)


@inline
def _window(model: Model, plan: Plan, customer: int, neighbour: int, r: int) -> tuple[int, int]:
    """The visit after which a few places on a long route begin, and how many they are.

    They lie around the neighbour if there is one; or else where the customer was, or at one of the ends.
    """
    visits, start = plan.visits, head(model, r)
    if neighbour:
        return visits[neighbour].prev, 2
    former = visits[customer].prev
    if visits[former].route == r and former != start + 1:
        return former, 1
    return (start, 1) if plan.state.scan & 1 else (visits[start + 1].prev, 1)


@inline
def _scan(
    model: Model, plan: Plan, blink: float, customer: int, r: int, v: int, places: int, best: Place
) -> Place:
    """Improve on `best` at some places from visit `v` on. A bound on travel times spares most estimates."""
    state, visits, route = plan.state, plan.visits, plan.routes[r]
    node, weights = model.nodes[customer], model.vehicle.weights
    stops, load, least = route.stops + 1, route.load + node.demand, 0.0
    excess = load_excess(model, stops, load) - route.overload
    if model.rich and (model.has_cargo or model.vehicle.has_breaches):
        least = least_added(model, plan, r, customer)
        excess += route.misfit + least
    overload = state.load_penalty * excess
    if model.rich and excess > 0 and route.stops and model.has_types and plan.state.allow_upgrade:
        overload = upgrade(model, plan, route, load) - upgrade(model, plan, route, route.load)
        overload += state.load_penalty * least
    floor = overload + load_cost(model, stops, load) - load_cost(model, route.stops, route.load)
    if floor > 0 and floor >= best[0]:
        return best
    floor += weights.duration * (node.service - route.wait) - state.time_penalty * route.overtime
    penalty, timed, heuristic_pruning = state.time_penalty, state.timed, state.heuristic_pruning
    state.work += 10 + 5 * places
    for _ in range(places):
        u, v = v, visits[v].next
        here, there = visits[u], visits[v]
        if model.rich and node.release > model.vehicle.start - model.vehicle.loading:
            here = held_back(model, plan, u, node.release)
        distance, driving, late = least_detour(
            model, here, there, customer, timed, here.slowdown if heuristic_pruning else 1.0
        )
        cost, unfit = floor + distance, 0.0
        if timed:
            cost += driving + penalty * late
        if model.rich and cost < best[0] and (model.has_cargo or node.stage):
            unfit = state.load_penalty * (added_after(model, plan, u, customer) - least)
            cost += unfit
        if timed and cost < best[0]:
            after = totals_with(model, state, route, here, there, customer)
            cost = overload + unfit + added_cost(model, state, route, after)
        elif timed and penalty * (here.earliest - node.closes) > max(best[0] - floor, 0.0):
            break
        if model.rich and cost < best[0] and needs_trial(model, state, route):
            cost = trial(model, plan, r, customer, u, NOWHERE, NOWHERE)
        if improves(state, blink, cost, best):
            best = (cost, u, NOWHERE)
    return best
