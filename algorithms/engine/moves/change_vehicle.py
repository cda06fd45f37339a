"""Give a route to a vehicle of another type."""

from tdvrp.algorithms.engine.rng import below, uniform
from tdvrp.algorithms.engine.state.pricing import update_routes
from tdvrp.algorithms.engine.state.records import Plan, SearchContext, for_route
from tdvrp.algorithms.engine.state.routes import swap_tails
from tdvrp.algorithms.engine.state.vehicles import idle_vehicle, keeps_schedule, random_vehicle, spare_route
from tdvrp.algorithms.engine.state.visits import stops_of
from tdvrp.constraints.combined import measure_route, penalty_of, size_penalty, totals_penalty
from tdvrp.jit.decorators import inline, internal
from tdvrp.kernels.model import Model, count_types, for_type
from tdvrp.kernels.totals import RouteTotals, idle_totals, route_cost, totals_of


@internal
def change_vehicle(model: Model, plan: Plan, context: SearchContext, customer: int) -> bool:
    """A customer's route changes places with a neighbour's, or with any of another type, idle if possible."""
    state, r, types = plan.state, plan.customers[customer].route, count_types(model)
    s = plan.customers[context.neighbours[customer, below(state, context.neighbours.shape[1])]].route
    own = plan.routes[r].vehicle_type
    if s == plan.nowhere or plan.routes[s].vehicle_type == own or uniform(state) < 0.5:
        other = (own + 1 + below(state, types - 1)) % types
        s = spare_route(model, plan, context, customer, other)
        if s == plan.nowhere or uniform(state) < 0.1:
            s = random_vehicle(model, state, other)
    swap_tails(model, plan, r, 0, s, 0)
    return True


@internal
def refit(model: Model, plan: Plan) -> None:
    """Give each changed route to the cheapest idle vehicle, of those that would keep its schedule."""
    excess = plan.excess[plan.nowhere]
    for r in plan.touched[: plan.state.touched]:
        update_routes(model, plan)
        route, own, chosen, totals = plan.routes[r], for_route(model, plan, r), r, totals_of(plan.routes[r])
        least = _cost_of_driving(own, totals) + route.penalty + route.charges
        for number in range(count_types(model) if route.length else 0):
            other = for_type(model, number)
            if not keeps_schedule(own, other):
                continue
            cost = _cost_of_driving(other, totals)
            bound = cost + size_penalty(other, plan.penalties, totals)
            bound += totals_penalty(other, plan.penalties, totals)
            spare = idle_vehicle(model, plan, number) if bound < least else plan.nowhere
            if spare != plan.nowhere:
                measure_route(other, stops_of(plan, r), totals, route.departure, excess)
                cost += penalty_of(model.route_rules, plan.penalties, excess)
                if cost < least:
                    least, chosen = cost, spare
        plan.state.work += 10 * count_types(model)
        if chosen != r:
            swap_tails(model, plan, r, 0, chosen, 0)


@inline
def _cost_of_driving(model: Model, totals: RouteTotals) -> float:
    return route_cost(model, totals) - route_cost(model, idle_totals())
