"""CROSS exchange (Taillard and others, 1997): two routes exchange a stretch of stops each.

The stretches may be far longer than a ruin's strings. They begin at neighbours, and end where that is
cheapest among the places that leave the two loads about as they were.
"""

import math

from tdvrp.algorithms.engine.moves.two_opt_star import CLOSE, TRIES, joining_cost, loading_cost
from tdvrp.algorithms.engine.rng import below
from tdvrp.algorithms.engine.state.records import Plan, SearchContext, for_route
from tdvrp.algorithms.engine.state.routes import splice
from tdvrp.algorithms.engine.state.visits import stops_of, visits_of
from tdvrp.jit.decorators import inline, internal
from tdvrp.kernels.model import Model

Stretch = tuple[int, int, int]
"""A route, the index of the stretch's first stop, and whether it runs forwards (1) or backwards (-1)."""


@internal
def cross_exchange(model: Model, plan: Plan, context: SearchContext, customer: int) -> bool:
    """Go on from the customer with a stretch of another route. False if there is none near it."""
    state, own = plan.state, plan.customers[customer]
    view, others = for_route(model, plan, own.route), min(CLOSE, context.neighbours.shape[1] - 1)
    least, one, other = math.inf, (0, 0, 0), (0, 0, 0)
    for _ in range(TRIES if others else 0):
        its = plan.customers[context.neighbours[customer, 1 + below(state, others)]]
        if its.route == own.route or its.route == plan.nowhere:
            continue
        ways = 3 if state.timed else below(state, 4)
        way, its_way = 2 * (ways & 1) - 1, (ways & 2) - 1
        here, there = visits_of(plan, own.route)[own.index + 1], visits_of(plan, its.route)[its.index + 1]
        cost = joining_cost(view, plan, here, there) + joining_cost(view, plan, there[-its_way], here[way])
        cost -= joining_cost(view, plan, there[-its_way], there) + joining_cost(view, plan, here, here[way])
        if cost < least and 0 <= own.index + way < plan.routes[own.route].length:
            least, one, other = (
                cost,
                (own.route + 0, own.index + way, way),
                (its.route + 0, its.index + 0, its_way),
            )
    state.work += 15 * TRIES
    if least == math.inf:
        return False
    count, its_count = _best_ends(model, plan, one, other)
    _list(plan, one, count, other[2], 0)
    _list(plan, other, its_count, one[2], count)
    first, its_first = (
        min(one[1], one[1] + (count - 1) * one[2]),
        min(other[1], other[1] + (its_count - 1) * other[2]),
    )
    splice(model, plan, one[0], first, first + count, plan.listed[count : count + its_count])
    splice(model, plan, other[0], its_first, its_first + its_count, plan.listed[:count])
    return True


@inline
def _best_ends(model: Model, plan: Plan, one: Stretch, other: Stretch) -> tuple[int, int]:
    """How many stops each stretch gets. Whichever route would be the heavier gives up a further one."""
    (r, index, way), (s, its_index, its_way) = one, other
    own, its, route, its_route = (
        for_route(model, plan, r),
        for_route(model, plan, s),
        plan.routes[r],
        plan.routes[s],
    )
    here, there = visits_of(plan, r)[index + 1], visits_of(plan, s)[its_index + 1]
    most = route.length - index if way > 0 else index + 1
    its_most = its_route.length - its_index if its_way > 0 else its_index + 1
    gain = model.nodes[there.node].demand - model.nodes[here.node].demand
    least, best, count, its_count = math.inf, (1, 1), 1, 1
    even = 0.5 * (its_route.load - route.load) if not model.has_types else 0.0
    while True:
        cost = joining_cost(own, plan, there, here[way]) + joining_cost(its, plan, here, there[its_way])
        cost -= joining_cost(own, plan, here, here[way]) + joining_cost(its, plan, there, there[its_way])
        cost += loading_cost(own, plan, route.load + gain) + loading_cost(its, plan, its_route.load - gain)
        if cost < least:
            least, best = cost, (count, its_count)
        if gain > even and count < most:
            here, count = here[way], count + 1
            gain -= model.nodes[here.node].demand
        elif gain <= even and its_count < its_most:
            there, its_count = there[its_way], its_count + 1
            gain += model.nodes[there.node].demand
        else:
            plan.state.work += 15 * (count + its_count)
            return best


@inline
def _list(plan: Plan, stretch: Stretch, count: int, order: int, start: int) -> None:
    """Write so many stops of a stretch to `listed`, in its own order (1) or the reverse (-1)."""
    r, index, way = stretch
    stops = stops_of(plan, r)
    for k in range(count):
        plan.listed[start + (k if order > 0 else count - 1 - k)] = stops[index + k * way]
