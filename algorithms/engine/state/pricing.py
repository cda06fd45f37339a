"""Keep the cost and the penalty of each route, and of the plan: by estimates first, and exactly on demand."""

from tdvrp.algorithms.engine.rng import scramble
from tdvrp.algorithms.engine.state.durations import durations
from tdvrp.algorithms.engine.state.records import Plan, for_route
from tdvrp.algorithms.engine.state.timing import effort_of, update_times
from tdvrp.algorithms.engine.state.user_terms import update_residuals, weigh_residuals
from tdvrp.algorithms.engine.state.visits import stops_of
from tdvrp.constraints.combined import measure_route, penalty_of
from tdvrp.jit.decorators import Row, Table, inline, internal
from tdvrp.kernels.model import Model
from tdvrp.kernels.timing.drive import drive
from tdvrp.kernels.timing.route import departure_of
from tdvrp.kernels.totals import route_cost, store_totals, totals_of


@inline
def is_feasible(state: Row) -> bool:
    """Whether no route breaks a rule."""
    return state.totals.infeasible == 0


@inline
def penalised_cost(model: Model, plan: Plan) -> float:
    """What the search minimises: the cost, plus a price for each unit of excess."""
    state, totals, weights = plan.state, plan.state.totals, model.vehicle.weights
    cost = totals.cost + totals.penalty + (weights.forfeit * totals.forfeit if model.rich else 0.0)
    if weights.spread or weights.longest:
        spread, state.longest = durations(plan, True)
        return cost + weights.spread * spread + weights.longest * state.longest
    return cost


@internal
def update_routes(model: Model, plan: Plan) -> None:
    """Estimate every stale route anew. Whatever reads a time, a cost or an excess calls this first."""
    state = plan.state
    while state.stale:
        state.stale -= 1
        r = plan.stale[state.stale]
        route, own = plan.routes[r], for_route(model, plan, r)
        route.stale = False
        if state.timed:
            update_times(own, plan, r)
        if model.has_terms and not (state.shortcuts and route.length):
            update_residuals(own, plan, r)
        _judge(own, plan, r, stops_of(plan, r))


@internal
def price_touched(model: Model, plan: Plan) -> None:
    """Replace the estimates of the touched routes by the evaluator's figures."""
    update_routes(model, plan)
    for r in plan.touched[: plan.state.touched]:
        route, own = plan.routes[r], for_route(model, plan, r)
        if route.priced:
            continue
        stops = stops_of(plan, r)
        route.priced = _hash(own, stops)
        if model.free_departure:
            memo = plan.memo[route.priced & (len(plan.memo) - 1)]
            if memo.key != route.priced:
                memo.key, memo.departure = route.priced, departure_of(own, stops)
                plan.state.work += route.length * plan.state.pricing * (1 + 4 * effort_of(own))
            route.departure = memo.departure
        store_totals(route, drive(own, stops, route.departure))
        if model.has_terms:
            update_residuals(own, plan, r)
        plan.state.work += 20 * route.length
        _judge(own, plan, r, stops)


@internal
def recount(model: Model, plan: Plan) -> None:
    """Sum the totals afresh, which takes in new weights and penalties and sheds rounding."""
    totals = plan.state.totals
    totals.cost = totals.penalty = totals.excess = totals.forfeit = totals.priority = 0.0
    totals.infeasible = totals.used = 0
    for rule in model.hard_rules:
        plan.steering[rule].routes = 0
    for r in range(model.fleet_size):
        route = plan.routes[r]
        route.cost = route.penalty = route.excess = 0.0
        totals.used += route.length > 0
        if model.has_terms:
            weigh_residuals(model, route)
        settle(for_route(model, plan, r), plan, r)
        for rule in model.hard_rules:
            plan.steering[rule].routes += plan.excess[r, rule] > 0
    if model.rich:
        for customer in range(1, model.customers + 1):
            if plan.customers[customer].route == plan.nowhere:
                totals.forfeit += model.nodes[customer].prize
                totals.priority += model.nodes[customer].priority
    plan.state.saved_totals = totals


@inline
def settle(model: Model, plan: Plan, r: int) -> None:
    """Price the figures and the excess that route `r` has, and put the change into the plan's totals."""
    route, totals = plan.routes[r], plan.state.totals
    cost = route_cost(model, totals_of(route)) + route.term_residual
    if model.has_stop_rules:
        route.charges = penalty_of(model.soft_rules, plan.penalties, plan.excess[r])
        cost += route.charges
    excess = penalty_of(model.hard_rules, model.excess_weights, plan.excess[r])
    penalty = penalty_of(model.hard_rules, plan.penalties, plan.excess[r]) if excess else 0.0
    totals.cost += cost - route.cost
    totals.infeasible += int(excess > 0) - int(route.excess > 0)
    totals.penalty = totals.penalty + (penalty - route.penalty) if totals.infeasible else 0.0
    totals.excess = totals.excess + (excess - route.excess) if totals.infeasible else 0.0
    route.cost, route.penalty, route.excess = cost, penalty, excess


@inline
def _judge(model: Model, plan: Plan, r: int, stops: Table) -> None:
    route = plan.routes[r]
    measure_route(model, stops, totals_of(route), route.departure, plan.excess[r])
    if model.has_stop_rules:
        plan.state.work += (40 if model.has_schedule_rules else 6) * route.length
    settle(model, plan, r)


@inline
def _hash(model: Model, stops: Table) -> int:
    """Of the vehicle's type and the stops in order. It is never 0."""
    key, previous = model.vehicle.number, model.vehicle.origin
    for stop in stops:
        key, previous = key ^ scramble(previous * len(model.nodes) + stop), stop
    return key | 1 << 62
