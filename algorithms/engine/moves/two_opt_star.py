"""2-opt* (Potvin and Rousseau, 1995): two routes exchange their tails, or one is cut in two.

At most places one of them would be overloaded or late, so the most promising of a few is chosen.
"""

import math

from tdvrp.algorithms.engine.insertion.estimates import late_price
from tdvrp.algorithms.engine.moves.two_opt import reverse
from tdvrp.algorithms.engine.rng import below
from tdvrp.algorithms.engine.state.records import Plan, SearchContext, for_route
from tdvrp.algorithms.engine.state.routes import swap_tails
from tdvrp.algorithms.engine.state.vehicles import random_type, spare_route
from tdvrp.algorithms.engine.state.visits import visits_of
from tdvrp.constraints.combined import lateness_penalty, size_penalty
from tdvrp.jit.cursors import Cursor
from tdvrp.jit.decorators import inline, internal
from tdvrp.kernels.model import Model
from tdvrp.kernels.timing.stop import tardiness_at
from tdvrp.kernels.totals import add_stops, idle_totals, size_cost
from tdvrp.kernels.travel.arcs import arc, fastest

TRIES, CLOSE = 14, 20
"""So many draws are made among so many of the nearest neighbours."""


@internal
def two_opt_star(model: Model, plan: Plan, context: SearchContext, customer: int) -> bool:
    """Go on from the customer with another route's tail. False if there is no other, and no idle vehicle."""
    own = plan.customers[customer]
    other, turned = _best_crossing(for_route(model, plan, own.route), plan, context, customer)
    s, cut = plan.customers[other].route + 0, plan.customers[other].index + 0
    if not other:
        s, cut = spare_route(model, plan, context, customer, random_type(model, plan.state)), 0
        if s == plan.nowhere:
            return False
    elif turned:
        cut = plan.routes[s].length - 1 - cut
        reverse(model, plan, s, 0, plan.routes[s].length)
    swap_tails(model, plan, own.route, own.index + 1, s, cut)
    return True


@inline
def _best_crossing(model: Model, plan: Plan, context: SearchContext, customer: int) -> tuple[int, bool]:
    """Of a few neighbours on other routes, the most promising to follow the customer; 0 if none is met.

    The second value says whether that route is to be turned round first, as it may be if time is no matter.
    """
    state, own = plan.state, plan.customers[customer]
    route, here = plan.routes[own.route], visits_of(plan, own.route)[own.index + 1]
    least, best = math.inf, (0, False)
    others = min(CLOSE, context.neighbours.shape[1] - 1)
    for _ in range(TRIES if others else 0):
        neighbour = context.neighbours[customer, 1 + below(state, others)]
        its = plan.customers[neighbour]
        if its.route == own.route or its.route == plan.nowhere:
            continue
        other, there = plan.routes[its.route], visits_of(plan, its.route)[its.index + 1]
        for turned in range(1 if state.timed else 2):
            left = there[2 * turned - 1]
            taken = its.load if turned else other.load - its.load + model.nodes[neighbour].demand
            cost = joining_cost(model, plan, here, there) + joining_cost(model, plan, left, here[1])
            rest = route.load + other.load - own.load - taken
            cost += loading_cost(model, plan, own.load + taken) + loading_cost(model, plan, rest)
            cost -= joining_cost(model, plan, left, there) + loading_cost(model, plan, other.load)
            if cost < least:
                least, best = cost, (neighbour, turned == 1)
    state.work += 15 * TRIES
    return best


@inline
def joining_cost(model: Model, plan: Plan, here: Cursor, there: Cursor) -> float:
    """Roughly what it costs to drive from one visit to the other."""
    road, weights = arc(model, here.node, there.node), model.vehicle.weights
    cost = weights.distance * road.distance + (weights.travel_time + weights.duration) * fastest(model, road)
    if plan.state.timed:
        late = max(here.earliest + fastest(model, road) - there.latest, 0.0)
        cost += lateness_penalty(plan.penalties) * late
    if model.has_soft_windows:
        node, reach = model.nodes[there.node], here.earliest + fastest(model, road)
        cost += late_price(model, node) * tardiness_at(model, node, reach)
    return cost


@inline
def loading_cost(model: Model, plan: Plan, load: float) -> float:
    """What a route costs for having such a load, with its penalty."""
    totals = add_stops(idle_totals(), 1, 0, load, 0.0)
    return size_penalty(model, plan.penalties, totals) + size_cost(model, totals)
