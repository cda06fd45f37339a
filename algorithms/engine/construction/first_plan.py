"""Give a search its first plan: the paper's construction, or an encoded plan from elsewhere."""

import math

from tdvrp.algorithms.engine.archives import keep_if_best
from tdvrp.algorithms.engine.insertion.estimates import totals_with
from tdvrp.algorithms.engine.insertion.optional import put_back
from tdvrp.algorithms.engine.insertion.trips import unused_reload
from tdvrp.algorithms.engine.moves.orphan_removal import mend
from tdvrp.algorithms.engine.rng import uniform
from tdvrp.algorithms.engine.state.records import Archives, Plan, SearchContext, head, is_end
from tdvrp.algorithms.engine.state.routes import clear, commit, insert, link, price, rebuild, recount
from tdvrp.evaluation.evaluator import departure_of
from tdvrp.jit.decorators import Table, inline, internal, kernel
from tdvrp.kernels.model import Model, count_types, for_type
from tdvrp.kernels.timing.releases import depot_node
from tdvrp.kernels.totals import load_excess, time_excess
from tdvrp.kernels.travel.arcs import arc, arrival


@kernel
def begin(
    model: Model, plan: Plan, context: SearchContext, archives: Archives, x: Table, seeded: int, group: int
) -> None:
    """Take up the valid encoded plan `x` or, if `x` is empty, construct one for a plain model.

    The construction (section 3.2 of the paper) seeds the first `seeded` routes with the customers that
    are reached at the highest speed. It then extends each route in turn by the fastest to reach of the
    nearest `group` unserved customers that fits, or else of the next `group`, and so on. Customers
    that are left over, or have no vehicle in `x`, go where they cost least, even if that breaks a constraint.
    """
    state, vehicles = plan.state, model.fleet_size
    clear(model, plan)
    _link_encoded(model, plan, context.removed, x)
    for r in range(vehicles):
        rebuild(model, plan, r)
    recount(model, plan)
    mend(model, plan, context.removed)
    if not model.rich and not len(x):
        _construct(model, plan, context, seeded, group)
    state.priority_swap = model.rich
    while state.removed:
        state.removed -= 1
        put_back(model, plan, context, context.removed[state.removed].customer, vehicles)
    for r in range(vehicles):
        price(model, plan, r)
    commit(model, plan)
    keep_if_best(model, plan, archives.best)


@kernel
def find_solo_departures(model: Model, stops: Table, solo: Table) -> None:
    """Fill in the departure of each customer's own route, for each kind of vehicle."""
    for kind in range(count_types(model)):
        for customer in range(1, solo.shape[1]):
            stops[0] = customer
            solo[kind, customer] = departure_of(for_type(model, kind), stops[:1])


@kernel
def encode_links(model: Model, visits: Table, following: Table, x: Table) -> None:
    """Write the encoding of the plan in which visit `following[u]` comes after visit `u`."""
    n, vehicles, k = model.customers, model.fleet_size, 0
    x[n:] = vehicles
    for r in range(vehicles):
        u, depot = following[head(model, r)], 0
        while not is_end(model, u):
            if u <= n:
                x[k], x[n + u - 1], k, depot = u, r + depot * (vehicles + 1), k + 1, 0
            else:
                depot = max(visits[u].node - n, 0) + 1
            u = following[u]
    for customer in range(1, n + 1):
        if x[n + customer - 1] == vehicles:
            x[k], k = customer, k + 1


@inline
def _link_encoded(model: Model, plan: Plan, removed: Table, x: Table) -> None:
    n, vehicles = len(x) // 2, model.fleet_size
    for customer in x[:n]:
        depot, r = divmod(x[n + customer - 1], vehicles + 1)
        if depot < 0:
            removed[plan.state.removed].customer = customer
            plan.state.removed += 1
        elif r < vehicles:
            if model.rich and depot:
                _append(model, plan, unused_reload(model, plan, depot_node(n, depot), customer), r)
            _append(model, plan, customer, r)


@inline
def _append(model: Model, plan: Plan, u: int, r: int) -> None:
    if u:
        end, plan.visits[u].route = head(model, r) + 1, r
        link(model, plan.visits, plan.visits[end].prev, u)
        link(model, plan.visits, u, end)


@inline
def _construct(model: Model, plan: Plan, context: SearchContext, seeded: int, group: int) -> None:
    state, waiting, vehicles = plan.state, context.removed, model.fleet_size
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
    last = plan.visits[head(model, r) + 1].prev
    here = plan.visits[last]
    for k in range(len(waiting)):
        waiting[k].rank = arc(model, here.node, waiting[k].customer).distance
    nearest = -1
    for k in range(len(waiting)):
        if (nearest < 0 or waiting[k].rank < waiting[nearest].rank) and _fits(
            model, plan, last, waiting[k].customer
        ):
            nearest = k
    if nearest < 0:
        return False
    edge, chosen, top_speed = _edge_of_group(waiting, waiting[nearest].rank, group), nearest, -1.0
    for k in range(len(waiting)):
        customer, distance = waiting[k].customer, waiting[k].rank
        if waiting[nearest].rank <= distance <= edge:
            time = arrival(model, here.node, customer, here.earliest) - here.earliest
            speed = (
                distance / max(time, model.time_epsilon) * (1 + 1e-9 * uniform(state))
            )  # Ties fall at random.
            if speed > top_speed and _fits(model, plan, last, customer):
                chosen, top_speed = k, speed
    insert(model, plan, waiting[chosen].customer, last)
    state.removed -= 1
    waiting[chosen] = waiting[state.removed]
    return True


@internal
def _fits(model: Model, plan: Plan, u: int, customer: int) -> bool:
    here = plan.visits[u]
    route = plan.routes[here.route]
    if load_excess(model, 1, route.load + model.nodes[customer].demand):
        return False
    if not plan.state.timed:
        return True
    return not time_excess(
        model, totals_with(model, plan.state, route, here, plan.visits[here.next], customer)
    )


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
