"""Change a plan's routes, keep its totals, and commit or undo the change."""

from tdvrp.algorithms.engine.state.excess import weigh
from tdvrp.algorithms.engine.state.records import Plan, for_route, head, is_reload, list_stops
from tdvrp.algorithms.engine.state.timing import retime, update_static_schedule
from tdvrp.algorithms.engine.state.user_terms import remeasure, reweigh
from tdvrp.evaluation.evaluator import departure_of, drive
from tdvrp.jit.decorators import Row, Table, inline, internal
from tdvrp.kernels.model import Model
from tdvrp.kernels.totals import load_excess, route_cost, time_excess, totals_of
from tdvrp.kernels.travel.arcs import arc


@inline
def is_feasible(state: Row) -> bool:
    """Whether no route breaks a constraint."""
    return state.totals.overloaded + state.totals.overdue == 0


@inline
def penalised_cost(model: Model, plan: Plan) -> float:
    """What the search minimises: the cost, plus a price for each unit of excess."""
    state, totals = plan.state, plan.state.totals
    overload = state.load_penalty * totals.overload if totals.overloaded else 0.0
    overtime = state.time_penalty * totals.overtime if totals.overdue else 0.0
    cost = totals.cost + model.vehicle.weights.forfeit * totals.forfeit if model.rich else totals.cost
    weights = model.vehicle.weights
    if weights.spread or weights.longest:
        spread, state.longest = durations(state, plan.routes)
        return cost + overload + overtime + weights.spread * spread + weights.longest * state.longest
    return cost + overload + overtime


@inline
def headroom(model: Model, plan: Plan, removed: Table) -> float:
    """What the next insertion may cost. Those after it can lower the cost only by evening out the loads."""
    state, totals, waiting = plan.state, plan.state.totals, 0.0
    for k in range(state.removed if model.vehicle.weights.imbalance else 0):
        waiting += model.nodes[removed[k].customer].demand
    spent = totals.cost + state.load_penalty * totals.overload + state.time_penalty * totals.overtime
    return state.ceiling - spent + model.vehicle.weights.imbalance * waiting


@internal
def durations(state: Row, routes: Table) -> tuple[float, float]:
    """The spread of the durations of the vehicles used, and the longest."""
    shortest, longest = state.shortest_elsewhere, state.longest_elsewhere
    for r in range(state.span):
        if routes[r].stops:
            shortest, longest = min(shortest, routes[r].duration), max(longest, routes[r].duration)
    return max(longest - shortest, 0.0), longest


@inline
def touch(model: Model, plan: Plan, r: int) -> None:
    """Save route `r` for `undo`. Every change to a route begins with this."""
    route = plan.routes[r]
    if not route.touched:
        plan.saved_routes[r] = route
        _copy_visits(plan.visits, plan.saved_visits, head(model, r), route.stops)
        if model.has_cargo:
            _copy_peaks(plan.visits, plan.peaks, plan.saved_peaks, head(model, r), route.stops)
        plan.touched[plan.state.touched] = r
        plan.state.touched += 1
        plan.state.work += 6 * route.stops
        route.touched = True


@inline
def undo(model: Model, plan: Plan) -> None:
    """Go back to the plan as it was last committed."""
    if plan.state.has_choices or model.has_linked_stops:
        for r in plan.touched[: plan.state.touched]:
            _disown(model, plan, r)
    for r in plan.touched[: plan.state.touched]:
        plan.routes[r] = plan.saved_routes[r]
        _copy_visits(plan.saved_visits, plan.visits, head(model, r), plan.routes[r].stops)
        if model.has_cargo:
            _copy_peaks(plan.visits, plan.saved_peaks, plan.peaks, head(model, r), plan.routes[r].stops)
    plan.state.touched = plan.state.removed = 0
    plan.state.totals = plan.state.saved_totals


@internal
def commit(model: Model, plan: Plan) -> None:
    """Keep the changes, whose routes must have been priced."""
    for r in plan.touched[: plan.state.touched]:
        route = plan.routes[r]
        route.touched, route.unsaved = False, True
        if plan.state.costs_time and model.free_departure:
            departure = route.departure
            update_static_schedule(for_route(model, plan, r), plan, r)
            route.departure = departure
    plan.state.touched = 0
    plan.state.saved_totals = plan.state.totals


@inline
def link(model: Model, visits: Table, u: int, v: int) -> float:
    """Make `v` follow `u`. Returns by how much the way on from `u` has grown."""
    here, there = visits[u], visits[v]
    before, here.distance = here.distance, arc(model, here.node, there.node).distance
    here.next, there.prev = v, u
    return here.distance - before


@internal
def insert(model: Model, plan: Plan, customer: int, u: int) -> None:
    """Put a removed customer, or an unused reload, after visit `u`."""
    update(model, plan, plan.visits[u].route, u, attach(model, plan, customer, u))


@inline
def attach(model: Model, plan: Plan, customer: int, u: int) -> int:
    """`insert` without the `update`, which must follow. Returns the visit that the customer now precedes."""
    visits, r, v = plan.visits, plan.visits[u].route, plan.visits[u].next
    touch(model, plan, r)
    route, own = plan.routes[r], for_route(model, plan, r)
    visits[customer].route, visits[customer].distance = r, 0.0
    route.distance += link(own, visits, u, customer) + link(own, visits, customer, v)
    _count_absence(model, plan.state.totals, visits[customer].node, -1.0)
    route.load += model.nodes[visits[customer].node].demand
    route.stops += 1
    return v


@inline
def take_out(model: Model, plan: Plan, removed: Table, customer: int) -> None:
    """Move a customer from its touched route to the removed, or drop a reload. `update` must follow."""
    visit = plan.visits[customer]
    route = plan.routes[visit.route]
    route.distance += (
        link(for_route(model, plan, visit.route), plan.visits, visit.prev, visit.next) - visit.distance
    )
    _count_absence(model, plan.state.totals, visit.node, 1.0)
    route.load -= model.nodes[visit.node].demand
    route.stops -= 1
    visit.route = model.fleet_size
    if not is_reload(model, customer):
        removed[plan.state.removed].customer = customer
        plan.state.removed += 1


@inline
def empty(model: Model, plan: Plan, removed: Table, r: int) -> None:
    """Move all the customers of route `r` to the removed."""
    touch(model, plan, r)
    while plan.routes[r].stops:
        take_out(model, plan, removed, plan.visits[head(model, r)].next)
    update(model, plan, r, head(model, r), head(model, r) + 1)


@internal
def update(model: Model, plan: Plan, r: int, first: int, last: int) -> None:
    """Estimate route `r` anew after a change to its links between the visits `first` and `last`."""
    own = for_route(model, plan, r)
    if plan.state.timed:
        retime(own, plan, r, first, last)
    if model.rich and (own.has_cargo or own.vehicle.has_breaches):
        weigh(own, plan, r)
    if model.has_terms and not (plan.state.heuristic_pruning and plan.routes[r].stops):
        remeasure(own, plan, r)
    plan.routes[r].priced = 0
    if plan.routes[r].stops:
        plan.state.span = max(plan.state.span, r + 1)
    _settle(own, plan.state.totals, plan.routes[r])


@internal
def rebuild(model: Model, plan: Plan, r: int) -> None:
    """Work out everything about the touched route `r` from its links alone."""
    visits, route, start = plan.visits, plan.routes[r], head(model, r)
    if model.rich:  # The stops may come from a vehicle with other roads.
        u = start
        while u != start + 1:
            link(for_route(model, plan, r), visits, u, visits[u].next)
            u = visits[u].next
    route.stops, route.load, route.distance = 0, 0.0, visits[start].distance
    u = visits[start].next
    while u != start + 1:
        visit = visits[u]
        visit.route, u = r, visit.next
        route.stops += 1
        route.load += model.nodes[visit.node].demand
        route.distance += visit.distance
    update(model, plan, r, start, start + 1)


@internal
def swap_tails(model: Model, plan: Plan, u: int, v: int) -> None:
    """The visits after `u` and those from `v` on, which are in different routes, change places."""
    visits, r, s = plan.visits, plan.visits[u].route, plan.visits[v].route
    touch(model, plan, r)
    touch(model, plan, s)
    end_r, end_s = head(model, r) + 1, head(model, s) + 1
    tail_r, last_r = visits[u].next, visits[end_r].prev
    cut_s, last_s = visits[v].prev, visits[end_s].prev
    _append(model, visits, u, v if v != end_s else 0, last_s, end_r)
    _append(model, visits, cut_s, tail_r if tail_r != end_r else 0, last_r, end_s)
    if model.rich and model.free_departure and u == end_r - 1:  # A whole route keeps its departure.
        one, other = plan.routes[r], plan.routes[s]
        one.departure, other.departure = other.departure, one.departure
    rebuild(model, plan, r)
    rebuild(model, plan, s)


@internal
def price(model: Model, plan: Plan, r: int) -> None:
    """Replace the estimates of route `r` by the evaluator's figures."""
    route = plan.routes[r]
    if route.priced:
        return
    route.priced = list_stops(model, plan, r)
    stops, own = plan.stops[: route.stops], for_route(model, plan, r)
    if model.free_departure:
        memo = plan.memo[route.priced & (len(plan.memo) - 1)]
        if memo.key != route.priced:
            memo.key, memo.departure = route.priced, departure_of(own, stops)
            plan.state.work += route.stops * plan.state.pricing * (1 + 4 * own.vehicle.breaks)
        route.departure = memo.departure
    trip = drive(own, stops, route.departure)
    _, route.load, route.distance, route.travel, route.duration, route.late, route.service = trip
    if model.has_terms:
        remeasure(own, plan, r)
    plan.state.work += 20 * route.stops
    _settle(own, plan.state.totals, route)


@inline
def is_unchanged(model: Model, plan: Plan) -> bool:
    """Whether the move put every customer back where it was."""
    for r in plan.touched[: plan.state.touched]:
        u = head(model, r)
        for _ in range(plan.routes[r].stops + 1):
            if plan.visits[u].next != plan.saved_visits[u].next:
                return False
            u = plan.visits[u].next
    return True


@internal
def clear(model: Model, plan: Plan) -> None:
    """Remove every customer, and leave every route empty and touched."""
    visits = plan.visits
    plan.state.touched = plan.state.removed = 0
    for u in range(len(visits)):
        visits[u].route = model.fleet_size
    for r in range(model.fleet_size):
        start, route, own = head(model, r), plan.routes[r], for_route(model, plan, r)
        visits[start].route = visits[start + 1].route = r
        visits[start].node, visits[start + 1].node = own.vehicle.origin, own.vehicle.destination
        visits[start].earliest = route.departure = own.vehicle.start
        visits[start + 1].latest = own.nodes[own.vehicle.destination].closes
        link(model, visits, start, start + 1)
        route.stops, route.touched = 0, False
        touch(model, plan, r)


@internal
def recount(model: Model, plan: Plan) -> None:
    """Sum the totals afresh, which takes in new weights and sheds rounding."""
    totals = plan.state.totals
    totals.cost = totals.overload = totals.overtime = 0.0
    totals.overloaded = totals.overdue = totals.used = 0
    for r in range(model.fleet_size):
        route = plan.routes[r]
        route.cost = route.overload = route.overtime = 0.0
        route.used = False
        if model.rich:
            reweigh(model, route)
        _settle(for_route(model, plan, r), totals, route)
    if model.rich:
        totals.forfeit = totals.priority = 0.0
        for customer in range(1, model.customers + 1):
            if plan.visits[customer].route == model.fleet_size:
                _count_absence(model, totals, customer, 1.0)
    plan.state.saved_totals = totals


@inline
def _settle(model: Model, totals: Row, route: Row) -> None:
    trip = totals_of(route)
    cost = route_cost(model, trip) + route.term_residual
    overload = load_excess(model, trip.stops, trip.load) + route.misfit
    overtime = time_excess(model, trip)
    totals.cost += cost - route.cost
    totals.overload += overload - route.overload
    totals.overtime += overtime - route.overtime
    totals.overloaded += int(overload > 0) - int(route.overload > 0)
    totals.overdue += int(overtime > 0) - int(route.overtime > 0)
    totals.used += int(route.stops > 0) - int(route.used)
    route.cost, route.overload, route.overtime, route.used = cost, overload, overtime, route.stops > 0


@inline
def _count_absence(model: Model, totals: Row, customer: int, sign: float) -> None:
    if model.rich:
        totals.forfeit += sign * model.nodes[customer].prize
        totals.priority += sign * model.nodes[customer].priority


@inline
def _disown(model: Model, plan: Plan, r: int) -> None:
    """Count a route's stops as left out. `undo` then restores all but those that really were."""
    u = head(model, r)
    for _ in range(plan.routes[r].stops):
        u = plan.visits[u].next
        plan.visits[u].route = model.fleet_size


@inline
def _append(model: Model, visits: Table, u: int, first: int, last: int, end: int) -> None:
    """Let the visits from `first` to `last` (none if `first` is 0) follow `u` and lead to `end`."""
    if first:
        link(model, visits, u, first)
    link(model, visits, last if first else u, end)


@inline
def _copy_visits(source: Table, target: Table, u: int, stops: int) -> None:
    for _ in range(stops + 2):
        target[u] = source[u]
        u = source[u].next


@inline
def _copy_peaks(visits: Table, source: Table, target: Table, u: int, stops: int) -> None:
    for _ in range(stops + 2):
        for d in range(source.shape[1]):
            target[u, d] = source[u, d]
        u = visits[u].next
