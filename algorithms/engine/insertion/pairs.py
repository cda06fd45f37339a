"""Find the cheapest places in a route for a shipment's pickup and its delivery.

Each visit first gets a bound on what the pickup alone would cost after it, one for the delivery alone,
and the least of the latter from there `onward`. A pickup only delays what follows, so these rule out most
pairs of places, once the most promising is tried. For that, a ghost of the route drives on with the pickup.
"""

import math

from tdvrp.algorithms.engine.insertion.estimates import (
    Place,
    added_cost,
    improves,
    least_detour,
    needs_trial,
    totals_with,
    trial,
)
from tdvrp.algorithms.engine.state.excess import added_breaches, added_on_board
from tdvrp.algorithms.engine.state.records import Plan, head
from tdvrp.algorithms.engine.state.timing import follow
from tdvrp.jit.decorators import Row, inline, internal
from tdvrp.kernels.model import Model
from tdvrp.kernels.totals import RouteTotals, load_cost, load_excess
from tdvrp.kernels.travel.arcs import arc, arrival


@internal
def scan_for_shipment(model: Model, plan: Plan, blink: float, pickup: int, r: int, best: Place) -> Place:
    """Improve on `best` within route `r`."""
    state, visits, route = plan.state, plan.visits, plan.routes[r]
    first = model.nodes[pickup]
    second, penalty = model.nodes[first.partner], state.time_penalty
    excess = added_breaches(model, route, int(first.barred) + int(second.barred), 2, second.demand)
    overload = state.load_penalty * (excess - load_excess(model, route.stops, 0.0))
    floor = (
        overload + load_cost(model, 2, route.load + second.demand) - load_cost(model, route.stops, route.load)
    )
    if floor > 0 and floor >= best[0]:
        return best
    floor += (
        model.vehicle.weights.duration * (first.service + second.service - route.wait)
        - penalty * route.overtime
    )
    if not floor + _bound_pickups(model, plan, pickup, r) < best[0]:
        return best
    u, v = _bound_deliveries(model, plan, first.partner, r), head(model, r)
    for _ in range(route.stops + 2):
        here = visits[u]
        if floor + here.pickup_bound < best[0]:
            best = _deliver(model, plan, blink, pickup, u, (floor + here.detour, overload), best)
        here.pickup_bound, u, v = math.inf, v, visits[v].next
    return best


@inline
def _bound_pickups(model: Model, plan: Plan, pickup: int, r: int) -> float:
    """Returns the least bound."""
    there, least, stops = plan.visits[head(model, r)], math.inf, plan.routes[r].stops
    for _ in range(stops + 1):
        here, there = there, plan.visits[there.next]
        distance, driving, late = least_detour(model, here, there, pickup, True, 1.0)
        here.detour = distance + driving
        here.pickup_bound = distance + driving + plan.state.time_penalty * late
        least = min(least, here.pickup_bound)
    plan.state.work += 8 * stops
    return least


@inline
def _bound_deliveries(model: Model, plan: Plan, delivery: int, r: int) -> int:
    """This tightens the bounds of the pickups. Returns the visit that has the least."""
    there, least, chosen = plan.visits[head(model, r) + 1], math.inf, head(model, r)
    there.onward = math.inf
    for _ in range(plan.routes[r].stops + 1):
        u, here = there.prev, plan.visits[there.prev]
        distance, driving, late = least_detour(model, here, there, delivery, True, 1.0)
        here.delivery_bound = distance + driving + plan.state.time_penalty * late
        here.pickup_bound = max(here.pickup_bound, min(here.delivery_bound, here.detour + there.onward))
        if here.pickup_bound < least:
            least, chosen = here.pickup_bound, u
        here.onward, there = min(here.delivery_bound, there.onward), here
    plan.state.work += 10 * plan.routes[r].stops
    return chosen


@inline
def _deliver(
    model: Model, plan: Plan, blink: float, pickup: int, u: int, costs: tuple[float, float], best: Place
) -> Place:
    """Try the places for the delivery, with the pickup after visit `u`."""
    state, visits, ghost, (base, overload) = plan.state, plan.visits, plan.visits[0], costs
    r, delivery = visits[u].route, model.nodes[pickup].partner
    route, closes = plan.routes[r], model.nodes[delivery].closes
    collected, v, excess = _collect(model, plan, pickup, u), u, 0.0
    while True:
        excess = max(excess, state.load_penalty * added_on_board(model, plan, v, pickup))
        there = visits[visits[v].next]
        if base + excess + (0.0 if v == u else visits[v].delivery_bound) < best[0]:
            both = _joined(route, collected, totals_with(model, state, route, ghost, there, delivery))
            cost = overload + excess + added_cost(model, state, route, both)
            if cost < best[0] and needs_trial(model, plan.state, route):
                cost = trial(model, plan, r, pickup, u, delivery, v)
            if improves(state, blink, cost, best):
                best = (cost, u, v)
        late = ghost.late_before + max(ghost.earliest - closes, 0.0)
        if not base + excess + max(there.onward, state.time_penalty * late) < best[0]:
            return best
        v = visits[v].next
        follow(model, state, ghost, there)


@inline
def _collect(model: Model, plan: Plan, pickup: int, u: int) -> RouteTotals:
    """The route's figures with the pickup alone after visit `u`, at which the ghost then stands."""
    here, ghost = plan.visits[u], plan.visits[0]
    there = plan.visits[here.next]
    plan.visits[0] = here
    follow(model, plan.state, ghost, plan.visits[pickup])
    ghost.distance = arc(model, pickup, there.node).distance
    if plan.state.costs_time:
        ghost.drive = arrival(model, pickup, there.node, ghost.leave) - ghost.leave
    return totals_with(model, plan.state, plan.routes[here.route], here, there, pickup)


@inline
def _joined(route: Row, first: RouteTotals, second: RouteTotals) -> RouteTotals:
    """The figures with both ends. The second was worked out behind the first, so it has all the waiting."""
    travel, service = first.travel - route.travel, first.service - route.service
    return RouteTotals(
        second.stops + 1,
        second.load,
        second.distance + first.distance - route.distance,
        second.travel + travel,
        second.duration + travel + service,
        second.late,
        second.service + service,
    )
