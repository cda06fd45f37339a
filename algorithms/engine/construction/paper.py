"""The paper's construction (section 3.2).

It seeds the first `seeded` routes with the customers that are reached at the highest speed. It then extends
each route in turn by the fastest to reach of the nearest `group` unserved customers that fits, or else of
the next `group`, and so on.
"""

import math

from tdvrp.algorithms.engine.insertion.estimates import totals_with
from tdvrp.algorithms.engine.rng import uniform
from tdvrp.algorithms.engine.state.pricing import update_routes
from tdvrp.algorithms.engine.state.records import Plan
from tdvrp.algorithms.engine.state.routes import insert
from tdvrp.algorithms.engine.state.visits import visits_of
from tdvrp.constraints.combined import size_penalty, totals_penalty
from tdvrp.jit.decorators import Table, inline, internal
from tdvrp.kernels.model import Model
from tdvrp.kernels.totals import add_stops, totals_of
from tdvrp.kernels.travel.arcs import arc, arrival


@inline
def construct(model: Model, plan: Plan, seeded: int, group: int) -> None:
    """Fill the empty routes of a plain model. Customers that fit nowhere stay among the removed."""
    state, waiting, vehicles = plan.state, plan.removed, model.fleet_size
    state.removed = customers = model.customers
    for k in range(customers):
        waiting[k].customer = k + 1
    for r in range(seeded):
        _extend(model, plan, waiting, r, customers)
    for r in range(vehicles):
        while _extend(model, plan, waiting, r, group):
            pass


@internal
def _extend(model: Model, plan: Plan, removed: Table, r: int, group: int) -> bool:
    """Add one waiting customer to the end of route `r`. False if none fits."""
    state, waiting = plan.state, removed[: plan.state.removed]
    here = visits_of(plan, r)[plan.routes[r].length]
    leave = here.earliest if state.timed else model.vehicle.start
    for k in range(len(waiting)):
        waiting[k].rank = arc(model, here.node, waiting[k].customer).distance
    nearest = -1
    for k in range(len(waiting)):
        is_nearer = nearest < 0 or waiting[k].rank < waiting[nearest].rank
        if is_nearer and _fits(model, plan, r, waiting[k].customer):
            nearest = k
    if nearest < 0:
        return False
    edge, chosen, top_speed = _edge_of_group(waiting, waiting[nearest].rank, group), nearest, -1.0
    for k in range(len(waiting)):
        customer, distance = waiting[k].customer, waiting[k].rank
        if waiting[nearest].rank <= distance <= edge:
            time = arrival(model, here.node, customer, leave) - leave
            tie_break = 1 + 1e-9 * uniform(state)
            speed = distance / max(time, model.time_epsilon) * tie_break
            if speed > top_speed and _fits(model, plan, r, customer):
                chosen, top_speed = k, speed
    insert(model, plan, r, plan.routes[r].length, waiting[chosen].customer)
    update_routes(model, plan)
    state.removed -= 1
    waiting[chosen] = waiting[state.removed]
    return True


@internal
def _fits(model: Model, plan: Plan, r: int, customer: int) -> bool:
    route = plan.routes[r]
    larger = add_stops(totals_of(route), 1, 0, model.nodes[customer].demand, 0.0)
    if size_penalty(model, model.excess_weights, larger):
        return False
    if not plan.state.timed:
        return True
    after = totals_with(model, plan, r, visits_of(plan, r)[route.length], route.length, customer)[0]
    return not totals_penalty(model, model.excess_weights, after)


@inline
def _edge_of_group(waiting: Table, distance: float, group: int) -> float:
    """With the waiting cut into groups by distance, how far the group that holds `distance` reaches."""
    if group >= len(waiting):
        return math.inf
    nearer = 0
    for k in range(len(waiting)):
        nearer += waiting[k].rank < distance
    for _ in range(group - 1 - nearer % group):
        following = math.inf
        for k in range(len(waiting)):
            if waiting[k].rank > distance:
                following = min(following, waiting[k].rank)
        distance = following
    return distance
