"""The one gate for changes to a route, `splice`, and the means to commit or undo them.

`splice` only changes stops, distances and counts, and marks the route as stale. Its times and prices are
brought up to date by `pricing.update_routes` when they are next needed, so several changes share one update.
"""

from tdvrp.algorithms.engine.state.durations import extremes
from tdvrp.algorithms.engine.state.links import write_links
from tdvrp.algorithms.engine.state.records import Plan, for_route
from tdvrp.algorithms.engine.state.timing import UNTIMED, retime
from tdvrp.algorithms.engine.state.visits import (
    allocate,
    copy_visits,
    saved_stops_of,
    stops_of,
    visit_in,
    visits_of,
)
from tdvrp.jit.cursors import Cursor, integers_from
from tdvrp.jit.decorators import Table, inline, internal
from tdvrp.kernels.model import NEVER, Model, is_depot
from tdvrp.kernels.timing.commute import commute_distance
from tdvrp.kernels.travel.arcs import arc


@internal
def splice(model: Model, plan: Plan, r: int, first: int, end: int, new: Table) -> None:
    """Do `stops[first:end] = new` to route `r`. Nothing else changes a route's stops.

    A new stop may still be in another route, which must then lose it before that is priced.
    """
    _splice(model, plan, r, first, end, new)


@internal
def insert(model: Model, plan: Plan, r: int, leg: int, stop: int) -> None:
    """`splice` one stop into a leg. It is compiled on its own, and so without any loop over new stops."""
    plan.listed[0] = stop
    _splice(model, plan, r, leg, leg, plan.listed[:1])


@inline
def _splice(model: Model, plan: Plan, r: int, first: int, end: int, new: Table) -> None:
    state, route, own = plan.state, plan.routes[r], for_route(model, plan, r)
    length, added = route.length, len(new)
    _touch(model, plan, r, first, length - end)
    row = allocate(plan, r, length + added - (end - first) + 2)
    old, visits, route.first = visits_of(plan, r), visit_in(plan.visits, row), row
    copy_visits(state, old, visits, first + 1)
    copy_visits(state, old[end + 1], visits[first + added + 1], length - end + 1)
    distance, here = route.distance, visits[first]
    for k in range(first, end + 1):
        distance -= old[k].distance
    _count(model, plan, r, integers_from(old[first + 1], end - first), -1)
    _count(model, plan, r, new, 1)
    for stop in new:
        here[1].node = stop
        distance, here = distance + _join(own, here), here[1]
    route.distance = distance + _join(own, here)
    opened = int(route.length > 0) - int(length > 0)
    state.totals.used += opened
    if model.has_commutes:
        route.distance += opened * commute_distance(own)
    state.span = max(state.span, r + 1)
    state.work += 20 + length // 4


@internal
def swap_tails(model: Model, plan: Plan, r: int, cut: int, s: int, other_cut: int) -> None:
    """Two routes exchange their stops from an index of each on."""
    one, other = plan.routes[r], plan.routes[s]
    middle = _list_tail(plan, r, cut, 0)
    count = _list_tail(plan, s, other_cut, middle)
    splice(model, plan, r, cut, one.length, plan.listed[middle:count])
    splice(model, plan, s, other_cut, other.length, plan.listed[:middle])
    if model.rich and model.free_departure and not cut:  # A whole route keeps its departure.
        one.departure, other.departure = other.departure, one.departure


@inline
def _list_tail(plan: Plan, r: int, cut: int, count: int) -> int:
    for stop in stops_of(plan, r)[cut:]:
        plan.listed[count], count = stop, count + 1
    return count


@inline
def is_unchanged(plan: Plan) -> bool:
    """Whether the move put every customer back where it was."""
    for r in plan.touched[: plan.state.touched]:
        stops, saved, changes = stops_of(plan, r), saved_stops_of(plan, r), 0
        if len(stops) != len(saved):
            return False
        for k in range(len(stops)):
            changes |= stops[k] ^ saved[k]
        if changes:
            return False
    return True


@internal
def undo(model: Model, plan: Plan) -> None:
    """Go back to the plan as it was last committed."""
    state = plan.state
    for customer in plan.moved[: state.moved]:
        own = plan.customers[customer]
        own.route, own.moved = own.saved_route, False
    for r in plan.touched[: state.touched]:
        plan.routes[r] = plan.saved_routes[r]
        for rule in model.route_rules:
            plan.excess[r, rule] = plan.saved_excess[r, rule]
    state.touched = state.stale = state.removed = state.moved = 0
    state.totals, state.top = state.saved_totals, state.saved_top


@internal
def commit(model: Model, plan: Plan) -> None:
    """Keep the changes, whose routes must have been priced."""
    state = plan.state
    if state.costs_time:
        state.saved_shortest, state.saved_longest = extremes(plan, True)
    for customer in plan.moved[: state.moved]:
        own = plan.customers[customer]
        own.saved_route, own.moved = own.route, False
    for r in plan.touched[: state.touched]:
        route, stops, load = plan.routes[r], stops_of(plan, r), 0.0
        route.touched, route.unsaved = False, True
        for rule in model.hard_rules:
            plan.steering[rule].routes += int(plan.excess[r, rule] > 0) - int(plan.saved_excess[r, rule] > 0)
        for k in range(len(stops)):
            load += model.nodes[stops[k]].demand
            plan.customers[stops[k]].index, plan.customers[stops[k]].load = k, load
        write_links(model, plan, r, plan.links)
        if state.timed:
            retime(for_route(model, plan, r), plan, r)
        state.work += 20 + 3 * len(stops)
    state.touched = state.moved = 0
    state.saved_totals, state.saved_top = state.totals, state.top


@internal
def clear(model: Model, plan: Plan) -> None:
    """Begin a plan in which every route is empty and stale. Its totals need `pricing.recount`."""
    state = plan.state
    state.touched = state.stale = state.removed = state.moved = state.totals.used = 0
    state.top, state.saved_shortest, state.saved_longest = plan.scratch_rows, NEVER, 0.0
    for node in range(len(plan.customers)):
        own = plan.customers[node]
        own.route, own.saved_route, own.moved = plan.nowhere, plan.nowhere, False
    for r in range(model.fleet_size):
        route, view = plan.routes[r], for_route(model, plan, r)
        route.first = allocate(plan, r, 2)
        start = visits_of(plan, r)
        start.node, start[1].node = view.vehicle.origin, view.vehicle.destination
        route.distance = _join(view, start)
        route.departure, route.load, route.way_home = view.vehicle.start, 0.0, 0.0
        route.length = route.stops = route.reloads = 0
        route.touched = route.stale = False
        _touch(model, plan, r, 0, 0)


@inline
def _touch(model: Model, plan: Plan, r: int, head: int, tail: int) -> None:
    """Save a route for `undo` if this is its first change, and note how many stops stay at either end."""
    state, route = plan.state, plan.routes[r]
    if not route.touched:
        plan.saved_routes[r] = route
        for rule in model.route_rules:
            plan.saved_excess[r, rule] = plan.excess[r, rule]
        plan.touched[state.touched], route.touched = r, True
        state.touched += 1
    if route.stale:
        head, tail = min(head, route.kept_head), min(tail, route.kept_tail)
    else:
        plan.stale[state.stale], route.stale = r, True
        state.stale += 1
    route.kept_head, route.kept_tail, route.cached, route.priced = head, tail, False, 0


@inline
def _join(model: Model, here: Cursor) -> float:
    """Begin a new leg at a visit, and return its distance."""
    distance = arc(model, here.node, here[1].node).distance
    here.distance, here.drive = distance, UNTIMED
    return distance


@inline
def _count(model: Model, plan: Plan, r: int, stops: Table, sign: int) -> None:
    """Count some stops into route `r`, or out of it."""
    state, route, nowhere, moved = plan.state, plan.routes[r], plan.nowhere, plan.state.moved
    reloads, load, prize, priority = 0, 0.0, 0.0, 0.0
    for stop in stops:
        node, own = model.nodes[stop], plan.customers[stop]
        plan.moved[moved], moved, own.moved = stop, moved + 1 - own.moved, True
        own.route = r if sign > 0 else nowhere if own.route == r else own.route
        reloads, load = reloads + (model.has_reloads and is_depot(model, stop)), load + node.demand
        if model.rich and state.has_choices:
            prize, priority = prize + node.prize, priority + node.priority
    state.moved = moved
    if len(stops):
        route.length += sign * len(stops)
        route.stops += sign * (len(stops) - reloads)
        route.reloads += sign * reloads
        route.load += sign * load
        state.totals.forfeit -= sign * prize
        state.totals.priority -= sign * priority
