"""Change a plan's routes, keep its totals, and commit or undo the change."""

from tdvrp.algorithms.engine.chance import scramble
from tdvrp.algorithms.engine.state import Plan
from tdvrp.algorithms.engine.timing import freeze, head, retime
from tdvrp.kernels.evaluator import Trip, departure_of, drive, load_excess, route_cost, time_excess
from tdvrp.kernels.jit import Row, Table, inline, routine
from tdvrp.kernels.model import NEVER, Model
from tdvrp.kernels.travel import arc, unsigned


@inline
def trip_of(route: Row) -> Trip:
    """A route's cached figures."""
    return Trip(route.stops, route.load, route.distance, route.travel, route.duration, route.late)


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
    weight = model.rules.weights.spread
    return totals.cost + overload + overtime + (weight * spread(plan.routes) if weight else 0.0)


@routine
def spread(routes: Table) -> float:
    """The longest duration less the shortest, among vehicles used."""
    shortest, longest = NEVER, 0.0
    for r in range(len(routes)):
        if routes[r].stops:
            shortest, longest = min(shortest, routes[r].duration), max(longest, routes[r].duration)
    return max(longest - shortest, 0.0)


@inline
def touch(model: Model, plan: Plan, r: int) -> None:
    """Save route `r` for `undo`. Every change to a route begins with this."""
    route = plan.routes[r]
    if not route.touched:
        plan.saved_routes[r] = route
        _copy_visits(plan.visits, plan.saved_visits, head(model, r), route.stops)
        plan.touched[plan.state.touched] = r
        plan.state.touched += 1
        plan.state.work += 6 * route.stops
        route.touched = True


@inline
def undo(model: Model, plan: Plan) -> None:
    """Go back to the plan as it was last committed."""
    for r in plan.touched[: plan.state.touched]:
        plan.routes[r] = plan.saved_routes[r]
        _copy_visits(plan.saved_visits, plan.visits, head(model, r), plan.routes[r].stops)
    plan.state.touched = plan.state.removed = 0
    plan.state.totals = plan.state.saved_totals


@routine
def commit(model: Model, plan: Plan) -> None:
    """Keep the changes, whose routes must have been priced."""
    for r in plan.touched[: plan.state.touched]:
        route = plan.routes[r]
        route.touched, route.unsaved = False, True
        if plan.state.costs_time and model.rules.free_departure:
            departure = route.departure
            freeze(model, plan, r)
            route.departure = departure
    plan.state.touched = 0
    plan.state.saved_totals = plan.state.totals


@inline
def link(model: Model, visits: Table, u: int, v: int) -> float:
    """Make `v` follow `u`. Returns by how much the way on from `u` has grown."""
    here, there = visits[unsigned(u)], visits[unsigned(v)]
    before, here.distance = here.distance, arc(model, here.node, there.node).distance
    here.next, there.prev = v, u
    return here.distance - before


@routine
def insert(model: Model, plan: Plan, customer: int, u: int) -> None:
    """Put a removed customer after visit `u`."""
    visits, r, v = plan.visits, plan.visits[u].route, plan.visits[u].next
    touch(model, plan, r)
    route = plan.routes[r]
    visits[customer].route, visits[customer].distance = r, 0.0
    route.distance += link(model, visits, u, customer) + link(model, visits, customer, v)
    route.load += model.nodes[customer].demand
    route.stops += 1
    update(model, plan, r, u, v)


@inline
def take_out(model: Model, plan: Plan, removed: Table, customer: int) -> None:
    """Move a customer from its touched route to the removed. `update` must follow."""
    visit = plan.visits[unsigned(customer)]
    route = plan.routes[visit.route]
    route.distance += link(model, plan.visits, visit.prev, visit.next) - visit.distance
    route.load -= model.nodes[unsigned(customer)].demand
    route.stops -= 1
    visit.route = model.rules.vehicles
    removed[plan.state.removed].customer = customer
    plan.state.removed += 1


@inline
def update(model: Model, plan: Plan, r: int, first: int, last: int) -> None:
    """Estimate route `r` anew after a change to its links between the visits `first` and `last`."""
    if plan.state.timed:
        retime(model, plan, r, first, last)
    plan.routes[r].priced = 0
    _settle(model.rules, plan.state.totals, plan.routes[r])


@routine
def rebuild(model: Model, plan: Plan, r: int) -> None:
    """Work out everything about the touched route `r` from its links alone."""
    visits, route, start = plan.visits, plan.routes[r], head(model, r)
    route.stops, route.load, route.distance = 0, 0.0, visits[start].distance
    u = visits[start].next
    while u != start + 1:
        visit = visits[u]
        visit.route, u = r, visit.next
        route.stops += 1
        route.load += model.nodes[visit.node].demand
        route.distance += visit.distance
    update(model, plan, r, start, start + 1)


@routine
def price(model: Model, plan: Plan, r: int) -> None:
    """Replace the estimates of route `r` by the evaluator's figures."""
    route = plan.routes[r]
    if route.priced:
        return
    route.priced = list_stops(model, plan, r)
    stops = plan.stops[: route.stops]
    if model.rules.free_departure:
        memo = plan.memo[route.priced & (len(plan.memo) - 1)]
        if memo.key != route.priced:
            memo.key, memo.departure = route.priced, departure_of(model, stops)
            plan.state.work += route.stops * (100 + model.curves.shape[1] // len(model.nodes) * 10)
        route.departure = memo.departure
    _, route.load, route.distance, route.travel, route.duration, route.late = drive(
        model, stops, route.departure
    )
    plan.state.work += 20 * route.stops
    _settle(model.rules, plan.state.totals, route)


@inline
def list_stops(model: Model, plan: Plan, r: int) -> int:
    """Write the customers of route `r` to `plan.stops`. Returns a hash of them, in order, that is not 0."""
    u, key = head(model, r), 0
    for k in range(plan.routes[r].stops):
        previous, u = plan.visits[u].node, plan.visits[u].next
        plan.stops[k] = u
        key ^= scramble(previous * model.rules.size + u)
    return key | 1 << 62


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


@routine
def clear(model: Model, plan: Plan) -> None:
    """Remove every customer, and leave every route empty and touched."""
    rules, visits = model.rules, plan.visits
    plan.state.touched = plan.state.removed = 0
    for customer in range(rules.size):
        visits[customer].route = rules.vehicles
    for r in range(rules.vehicles):
        start, route = head(model, r), plan.routes[r]
        visits[start].route = visits[start + 1].route = r
        visits[start].earliest = route.departure = rules.start
        visits[start + 1].latest = model.nodes[0].closes
        link(model, visits, start, start + 1)
        route.stops, route.touched = 0, False
        touch(model, plan, r)


@routine
def recount(model: Model, plan: Plan) -> None:
    """Sum the totals afresh, which takes in new weights and sheds rounding."""
    totals = plan.state.totals
    totals.cost = totals.overload = totals.overtime = 0.0
    totals.overloaded = totals.overdue = totals.used = 0
    for r in range(model.rules.vehicles):
        route = plan.routes[r]
        route.cost = route.overload = route.overtime = 0.0
        route.used = False
        _settle(model.rules, totals, route)
    plan.state.saved_totals = totals


@inline
def _settle(rules: Row, totals: Row, route: Row) -> None:
    trip = trip_of(route)
    cost, overload, overtime = (
        route_cost(rules, trip),
        load_excess(rules, trip.stops, trip.load),
        time_excess(rules, trip),
    )
    totals.cost += cost - route.cost
    totals.overload += overload - route.overload
    totals.overtime += overtime - route.overtime
    totals.overloaded += int(overload > 0) - int(route.overload > 0)
    totals.overdue += int(overtime > 0) - int(route.overtime > 0)
    totals.used += int(route.stops > 0) - int(route.used)
    route.cost, route.overload, route.overtime, route.used = cost, overload, overtime, route.stops > 0


@inline
def _copy_visits(source: Table, target: Table, u: int, stops: int) -> None:
    for _ in range(stops + 2):
        target[unsigned(u)] = source[unsigned(u)]
        u = source[unsigned(u)].next
