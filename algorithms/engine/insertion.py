"""Find the cheapest place for a removed customer."""

import math

from tdvrp.algorithms.engine.chance import below, uniform
from tdvrp.algorithms.engine.routes import insert, trip_of
from tdvrp.algorithms.engine.state import Guide, Plan
from tdvrp.algorithms.engine.timing import head, served
from tdvrp.kernels.evaluator import Trip, beyond, load_cost, load_excess, route_cost, time_excess
from tdvrp.kernels.jit import Row, inline, routine
from tdvrp.kernels.model import Model
from tdvrp.kernels.travel import arc, arrival, unsigned

NEAR = 12
"""A customer is offered to the routes of this many neighbours."""
FAR = 24
"""If it fits in none of them, it is offered to this many others."""
DEAR = 4.0
"""A place that costs more than this many typical arcs does not count as a fit."""
NOWHERE = -1

Place = tuple[float, int]
"""What an insertion adds to the penalised cost, and the visit that the customer would follow."""


@routine
def insert_cheapest(model: Model, plan: Plan, guide: Guide, customer: int, barred: int) -> bool:
    """Insert a customer in any route but `barred`. False if there is no other route."""
    state, routes, vehicles = plan.state, plan.routes, model.rules.vehicles
    state.scan += 1
    routes[vehicles].seen = routes[barred].seen = state.scan
    near = guide.neighbours[customer, 1 : NEAR + 1]
    spare = spare_route(model, plan, guide, customer)
    far = below(state, vehicles)
    dear = DEAR * state.scale + model.rules.weights.duration * model.nodes[customer].service
    local = len(near) + state.touched + 1
    best = (math.inf, NOWHERE)
    for k in range(local + vehicles):  # One loop over all four sources, so that `_scan` is compiled once.
        if k < len(near):
            r = plan.visits[near[k]].route
        elif k < local - 1:
            r = plan.touched[k - len(near)]
        elif k < local:
            r = spare
        elif best[1] == NOWHERE or (k < local + FAR and best[0] > dear):
            r = far + k - local
            r = r - vehicles if r >= vehicles else r
        else:
            break
        route = routes[unsigned(r)]
        if route.seen != state.scan and (route.stops or r == spare):
            route.seen = state.scan
            best = _scan(model, plan, guide.settings.blink, customer, r, best)
    state.work += 250
    if best[1] != NOWHERE:
        insert(model, plan, customer, best[1])
    return best[1] != NOWHERE


@inline
def spare_route(model: Model, plan: Plan, guide: Guide, customer: int) -> int:
    """An idle vehicle, set to leave at the best time for this customer; or the route of the removed."""
    state, vehicles = plan.state, model.rules.vehicles
    if state.totals.used == vehicles:
        return vehicles
    if plan.routes[state.spare].stops:
        state.spare = 0
        while plan.routes[state.spare].stops:
            state.spare += 1
    plan.routes[state.spare].departure = plan.visits[head(model, state.spare)].leave = guide.solo[customer]
    return state.spare


@inline
def _scan(model: Model, plan: Plan, blink: float, customer: int, r: int, best: Place) -> Place:
    """Improve on `best` within route `r`. A bound from the fastest travel times spares most estimates."""
    rules, state, visits, route = model.rules, plan.state, plan.visits, plan.routes[unsigned(r)]
    node, weights = model.nodes[unsigned(customer)], model.rules.weights
    stops, load = route.stops + 1, route.load + node.demand
    overload = state.load_penalty * (load_excess(rules, stops, load) - route.overload)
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
            reach = here.earliest + into.fastest
            late = _lateness(node, here, there, reach, served(node, reach) + out.fastest)
            cost += per_time * (into.fastest + out.fastest - here.drive) + penalty * late
            if cost < best[0]:
                cost = overload + estimate(model, state, route, here, there, customer)
            elif here.earliest > node.closes and floor + penalty * (here.earliest - node.closes) > best[0]:
                break
        if cost < best[0] and (best[1] == NOWHERE or uniform(state) >= blink):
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
    """The route's figures with a customer between two visits. Whether it is late is exact."""
    node = model.nodes[unsigned(customer)]
    detour = (
        arc(model, here.node, customer).distance + arc(model, customer, there.node).distance - here.distance
    )
    reach = arrival(model, here.node, customer, here.earliest)
    leave = served(node, reach)
    onward = arrival(model, customer, there.node, leave)
    late = beyond(_lateness(node, here, there, reach, onward), 0.0, model.rules.time_slack)
    travel, duration = route.travel, route.duration
    if state.costs_time:
        into, out = reach - here.earliest, onward - leave
        if here.leave != here.earliest:
            into = arrival(model, here.node, customer, here.leave) - here.leave
            leave = served(node, here.leave + into)
            out = arrival(model, customer, there.node, leave) - leave
        opens = max(here.head_opens + into, node.opens, there.tail_opens - out - node.service)
        closes = min(here.head_closes + into, node.closes, there.tail_closes - out - node.service)
        travel += into + out - here.drive
        duration += into + out - here.drive + node.service + max(opens - closes - late, 0.0) - route.wait
    return Trip(route.stops + 1, route.load + node.demand, route.distance + detour, travel, duration, late)


@inline
def _lateness(node: Row, here: Row, there: Row, reach: float, onward: float) -> float:
    return (
        here.late_before + max(reach - node.closes, 0.0) + max(onward - there.latest, 0.0) + there.late_after
    )
