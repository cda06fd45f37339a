"""Find the cheapest place for a removed customer."""

import math

from tdvrp.algorithms.engine.insertion.estimates import NOWHERE, Place, no_place
from tdvrp.algorithms.engine.insertion.pairs import scan_for_shipment
from tdvrp.algorithms.engine.insertion.single import scan_route
from tdvrp.algorithms.engine.insertion.trips import scan_for_trip
from tdvrp.algorithms.engine.rng import below
from tdvrp.algorithms.engine.state.records import Plan, SearchContext, for_route, route_of_company
from tdvrp.algorithms.engine.state.routes import insert
from tdvrp.algorithms.engine.state.timing import UNTIMED
from tdvrp.algorithms.engine.state.vehicles import next_able_type, random_type, random_vehicle, spare_route
from tdvrp.algorithms.engine.state.visits import visits_of
from tdvrp.jit.decorators import inline, separate
from tdvrp.kernels.model import Model, count_types

NEAR = 12
"""A customer is offered to the routes of this many neighbours, or of more if some are left out."""
CHANGED = 12
"""It is also offered to the routes that the move has changed, or to the last so many in a construction."""
SPARES = 24
"""It is also offered to an idle vehicle of each type that may serve it, or of this many types. If there are
more, one that drives stands in where none is idle: it may be the only one allowed."""
FAR = 14
"""If it fits in none of them, it is offered to this many others."""
POOR_FIT = 4.0
"""A place that costs more than this many typical arcs does not count as a fit."""


@separate
def cheapest_place(
    model: Model, plan: Plan, context: SearchContext, customer: int, excluded: int, limit: float
) -> Place:
    """The place for a customer in any route but `excluded`; `no_place` if none costs less than `limit`.

    No route may be stale.
    """
    state, best, far = plan.state, no_place(limit), 0
    state.scan += 1
    state.work += 40
    plan.seen[plan.nowhere] = plan.seen[excluded] = state.scan
    poor = POOR_FIT * state.scale + model.vehicle.weights.duration * model.nodes[customer].service
    tied = route_of_company(model, plan, customer, plan.nowhere) if model.has_ties else plan.nowhere
    if model.has_ties and tied != plan.nowhere:
        count, far = _offer(plan, tied, 0, state.scan), state.span
    else:
        count = _offer_spares(model, plan, context, customer, _offer_near(plan, context, customer))
    while True:  # One loop over all that are offered, so that `scan_route` is compiled once.
        for r in plan.offered[:count]:
            best = _scan(for_route(model, plan, r), plan, context, customer, r, best)
            if far and best.cost <= poor:
                break
        if far >= state.span or best.cost <= poor or (far and best.cost < math.inf):
            return best
        count, far = _offer_far(plan, far), far + FAR


@inline
def _scan(model: Model, plan: Plan, context: SearchContext, customer: int, r: int, best: Place) -> Place:
    if model.has_linked_stops and model.nodes[customer].partner:
        return scan_for_shipment(model, plan, context, customer, r, best)
    best, route = scan_route(model, plan, context, customer, r, best), plan.routes[r]
    if model.has_reloads and route.length and route.reloads < model.vehicle.max_reloads:
        return scan_for_trip(model, plan, context, customer, r, best)
    return best


@inline
def _offer(plan: Plan, r: int, count: int, scan: int) -> int:
    """Add a route to the first `count` that are `offered`, unless it is among them. It takes no branch."""
    is_new = plan.seen[r] != scan
    plan.offered[count], plan.seen[r] = r, scan
    return count + is_new


@inline
def _offer_unless_idle(plan: Plan, r: int, count: int) -> int:
    return _offer(plan, r, count, plan.state.scan) if plan.routes[r].length else count


@inline
def _offer_near(plan: Plan, context: SearchContext, customer: int) -> int:
    """The customer's former route comes first, since its place there is the one to beat."""
    state, scan = plan.state, plan.state.scan
    count = _offer_unless_idle(plan, plan.customers[customer].saved_route, 0)
    for r in plan.touched[max(state.touched - CHANGED, 0) : state.touched]:
        count = _offer_unless_idle(plan, r, count)
    for other in context.neighbours[customer, 1 : state.near + 1]:
        count = _offer(plan, plan.customers[other].route, count, scan)
    return count


@inline
def _offer_spares(model: Model, plan: Plan, context: SearchContext, customer: int, count: int) -> int:
    types = count_types(model)
    vehicle_type, untried = random_type(model, plan.state), types - 1
    for k in range(min(types, SPARES)):
        if model.has_types and k:
            vehicle_type, untried = next_able_type(model, plan, customer, vehicle_type, untried)
        spare = spare_route(model, plan, context, customer, vehicle_type)
        count = _offer(plan, spare, count, plan.state.scan)
        if model.has_types and types > SPARES and spare == plan.nowhere:
            count = _offer_unless_idle(plan, random_vehicle(model, plan.state, vehicle_type), count)
    return count


@inline
def _offer_far(plan: Plan, offered: int) -> int:
    """The next few in a round of all routes, which begins anywhere."""
    state, count = plan.state, 0
    if not offered:
        state.far = below(state, state.span)
    for _ in range(min(FAR, state.span - offered)):
        state.far = state.far + 1 if state.far + 1 < state.span else 0
        count = _offer_unless_idle(plan, state.far, count)
    return count


@inline
def occupy(model: Model, plan: Plan, customer: int, place: Place) -> None:
    """Put a removed customer in a place, with its delivery or its reload."""
    _, r, leg, other, (leave, into, out) = place
    if model.has_linked_stops and model.nodes[customer].partner:
        insert(model, plan, r, other, model.nodes[customer].partner)
    elif model.has_reloads and other != NOWHERE:  # The reload goes before the customer, unless that is first.
        insert(model, plan, r, leg, other)
        leg += leg > 0
    insert(model, plan, r, leg, customer)
    if plan.state.frozen and leave != UNTIMED:
        here = visits_of(plan, r)[leg]
        here.leave, here.drive, here[1].drive = leave, into, out
        if model.free_departure and not leg:
            plan.routes[r].departure = leave
