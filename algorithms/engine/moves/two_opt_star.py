"""Choose where two routes exchange their tails. At most places, one would be overloaded or late."""

import math

from tdvrp.algorithms.engine.rng import below
from tdvrp.algorithms.engine.state.records import Plan, SearchContext, is_end
from tdvrp.jit.decorators import Row, inline
from tdvrp.kernels.model import Model
from tdvrp.kernels.totals import load_cost, load_excess
from tdvrp.kernels.travel.arcs import arc, fastest

TRIES, CLOSE = 10, 20
"""So many draws are made among so many of the nearest neighbours."""


@inline
def best_crossing(model: Model, plan: Plan, context: SearchContext, customer: int) -> tuple[int, bool]:
    """Of a few neighbours on other routes, the most promising to follow the customer; 0 if none is met.

    The second value says whether that route is to be turned round first, as it may be if time is no matter.
    """
    state, visits, here = plan.state, plan.visits, plan.visits[customer]
    route, kept = plan.routes[here.route], _load_up_to(model, plan, customer)
    least, best = math.inf, (0, False)
    others = min(CLOSE, context.neighbours.shape[1] - 1)
    for _ in range(TRIES if others else 0):
        v = context.neighbours[customer, 1 + below(state, others)]
        there = visits[v]
        if there.route == here.route or there.route == model.fleet_size:
            continue
        other, ahead = plan.routes[there.route], _load_up_to(model, plan, v)
        for turned in range(1 if state.timed else 2):
            left = visits[there.next if turned else there.prev]
            taken = ahead if turned else other.load - ahead + model.nodes[v].demand
            cost = _joining(model, state, here, there) + _joining(model, state, left, visits[here.next])
            cost += _loading(model, state, kept + taken) + _loading(
                model, state, route.load + other.load - kept - taken
            )
            cost -= _joining(model, state, left, there) + _loading(model, state, other.load)
            if cost < least:
                least, best = cost, (v, turned == 1)
    return best


@inline
def _load_up_to(model: Model, plan: Plan, u: int) -> float:
    load = 0.0
    while not is_end(model, u):
        load, u = load + model.nodes[plan.visits[u].node].demand, plan.visits[u].prev
        plan.state.work += 2
    return load


@inline
def _joining(model: Model, state: Row, here: Row, there: Row) -> float:
    """Roughly what it costs to drive from one visit to the other."""
    road, weights = arc(model, here.node, there.node), model.vehicle.weights
    cost = weights.distance * road.distance + (weights.travel_time + weights.duration) * fastest(model, road)
    if state.timed:
        cost += state.time_penalty * max(here.earliest + fastest(model, road) - there.latest, 0.0)
    return cost


@inline
def _loading(model: Model, state: Row, load: float) -> float:
    return state.load_penalty * load_excess(model, 1, load) + load_cost(model, 1, load)
