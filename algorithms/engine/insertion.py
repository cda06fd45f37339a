"""Find the cheapest place for a removed customer."""

import math

from tdvrp.algorithms.engine.chance import below, uniform
from tdvrp.algorithms.engine.loads import added_after, least_added
from tdvrp.algorithms.engine.routes import trip_of
from tdvrp.algorithms.engine.state import Guide, Plan, driver, head
from tdvrp.algorithms.engine.timing import served
from tdvrp.algorithms.engine.vehicles import any_kind, spare_route, upgrade
from tdvrp.kernels.evaluator import Trip, beyond, load_cost, load_excess, route_cost, time_excess
from tdvrp.kernels.jit import Row, inline, routine
from tdvrp.kernels.model import Model, count_kinds, unsigned
from tdvrp.kernels.setups import service_after
from tdvrp.kernels.travel import arc, arrival, fastest
from tdvrp.kernels.windows import window_at

NEAR = 12
"""A customer is offered to the routes of this many neighbours, or of more if some are left out."""
SPARES = 24
"""It is also offered to an idle vehicle of each kind, or of this many kinds."""
FAR = 24
"""If it fits in none of them, it is offered to this many others."""
DEAR = 4.0
"""A place that costs more than this many typical arcs does not count as a fit."""
NOWHERE = -1

Place = tuple[float, int]
"""What an insertion adds to the penalised cost, and the visit that the customer would follow."""


@routine
def cheapest_place(model: Model, plan: Plan, guide: Guide, customer: int, barred: int, limit: float) -> Place:
    """The place for a customer in any route but `barred`; `NOWHERE` if none costs less than `limit`."""
    state, routes, vehicles, kinds = plan.state, plan.routes, model.rules.vehicles, count_kinds(model)
    state.scan += 1
    routes[vehicles].seen = routes[barred].seen = state.scan
    near = guide.neighbours[customer, 1 : state.near + 1]
    far, kind = below(state, vehicles), any_kind(model, state)
    spare = spare_route(model, plan, guide, customer, kind)
    dear = DEAR * state.scale + model.rules.weights.duration * model.nodes[customer].service
    changed = len(near) + state.touched
    local = changed + min(kinds, SPARES)
    best = (limit, NOWHERE)
    for k in range(local + vehicles):  # One loop over all four sources, so that `_scan` is compiled once.
        if k < len(near):
            r = plan.visits[near[k]].route
        elif k < changed:
            r = plan.touched[k - len(near)]
        elif k < local:
            if model.rich and k > changed:
                kind = kind + 1 if kind + 1 < kinds else 0
                spare = spare_route(model, plan, guide, customer, kind)
            r = spare
        elif best[0] == math.inf or (k < local + FAR and best[0] > dear):
            r = far + k - local
            r = r - vehicles if r >= vehicles else r
        else:
            break
        route = routes[unsigned(r)]
        if route.seen != state.scan and (route.stops or r == spare):
            route.seen = state.scan
            best = _scan(driver(model, plan, r), plan, guide.settings.blink, customer, r, best)
    state.work += 250
    return best


@inline
def _scan(model: Model, plan: Plan, blink: float, customer: int, r: int, best: Place) -> Place:
    """Improve on `best` within route `r`. A bound from the fastest travel times spares most estimates."""
    rules, state, visits, route = model.rules, plan.state, plan.visits, plan.routes[unsigned(r)]
    node, weights = model.nodes[unsigned(customer)], model.rules.weights
    stops, load, least = route.stops + 1, route.load + node.demand, 0.0
    excess = load_excess(rules, stops, load) - route.overload
    if model.rich and (rules.has_cargo or rules.has_breaches):
        least = least_added(model, plan, r, customer)
        excess += route.misfit + least
    overload = state.load_penalty * excess
    if model.rich and excess > 0 and route.stops and count_kinds(model) > 1 and plan.state.elastic:
        overload = (
            upgrade(model, plan, route, load)
            - upgrade(model, plan, route, route.load)
            + state.load_penalty * least
        )
    floor = overload + load_cost(rules, stops, load) - load_cost(rules, route.stops, route.load)
    if floor > 0 and floor >= best[0]:
        return best
    floor += weights.duration * (node.service - route.wait) - state.time_penalty * route.overtime
    per_distance, per_time = weights.distance, weights.travel_time + weights.duration
    penalty, timed, v = state.time_penalty, state.timed, head(model, r)
    state.work += 5 * stops
    for _ in range(stops):
        u, v = v, visits[unsigned(v)].next
        here, there = visits[unsigned(u)], visits[unsigned(v)]
        into, out = arc(model, here.node, customer), arc(model, customer, there.node)
        cost = floor + per_distance * (into.distance + out.distance - here.distance)
        if timed:
            reach = here.earliest + fastest(model, into)
            onward = served(model, here.node, node, reach) + fastest(model, out)
            late = _lateness(node, here, there, reach, onward + _setup_added(model, here, there, customer))
            cost += per_time * (fastest(model, into) + fastest(model, out) - here.drive) + penalty * late
            if cost < best[0]:
                cost = overload + estimate(model, state, route, here, there, customer)
            elif here.earliest > node.closes and floor + penalty * (here.earliest - node.closes) > best[0]:
                break
        if model.rich and cost < best[0] and (rules.has_cargo or node.stage):
            cost += state.load_penalty * (added_after(model, plan, u, customer) - least)
        if cost < best[0] and (best[0] == math.inf or uniform(state) >= blink):
            best = (cost, u)
    return best


@inline
def estimate(model: Model, state: Row, route: Row, here: Row, there: Row, customer: int) -> float:
    """What a customer between two visits would add to the route's cost and its penalty for time."""
    rules, before = model.rules, trip_of(route)
    after = trip_with(model, state, route, here, there, customer)
    overtime = time_excess(rules, after) - route.overtime
    state.work += 40
    return route_cost(rules, after) - route_cost(rules, before) + state.time_penalty * overtime


@inline
def trip_with(model: Model, state: Row, route: Row, here: Row, there: Row, customer: int) -> Trip:
    """The route's figures with a customer between two visits. Whether it is late is exact, set-ups aside."""
    node = model.nodes[unsigned(customer)]
    detour = (
        arc(model, here.node, customer).distance + arc(model, customer, there.node).distance - here.distance
    )
    reach = arrival(model, here.node, customer, here.earliest)
    leave, setup = served(model, here.node, node, reach), _setup_added(model, here, there, customer)
    onward = arrival(model, customer, there.node, leave)
    late = beyond(_lateness(node, here, there, reach, onward + setup), 0.0, model.rules.time_slack)
    travel, duration = route.travel, route.duration
    if state.costs_time:
        into, out = reach - here.earliest, onward - leave
        if here.leave != here.earliest:
            into = arrival(model, here.node, customer, here.leave) - here.leave
            leave = served(model, here.node, node, here.leave + into)
            out = arrival(model, customer, there.node, leave) - leave
        opens, closes = window_at(model, node, here.leave + into)
        stay = service_after(model, here.node, node) + setup
        opens = max(here.head_opens + into, opens, there.tail_opens - out - stay)
        closes = min(here.head_closes + into, closes, there.tail_closes - out - stay)
        travel += into + out - here.drive
        duration += into + out - here.drive + stay + max(opens - closes - late, 0.0) - route.wait
        if model.rich and not route.stops:
            duration += model.rules.loading
    return Trip(route.stops + 1, route.load + node.demand, route.distance + detour, travel, duration, late)


@inline
def _setup_added(model: Model, here: Row, there: Row, customer: int) -> float:
    """How much longer the stop `there` takes once the customer comes before it."""
    if model.rich:
        node = model.nodes[there.node]
        return service_after(model, customer, node) - service_after(model, here.node, node)
    return 0.0


@inline
def _lateness(node: Row, here: Row, there: Row, reach: float, onward: float) -> float:
    return (
        here.late_before + max(reach - node.closes, 0.0) + max(onward - there.latest, 0.0) + there.late_after
    )
