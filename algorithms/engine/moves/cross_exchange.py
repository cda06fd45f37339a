"""CROSS exchange (Taillard and others, 1997): two routes exchange a stretch of stops each.

The stretches may be far longer than a ruin's strings. They begin at neighbours, and end where that is
cheapest among the places that leave the two loads about as they were.
"""

import math
from typing import NamedTuple

from tdvrp.algorithms.engine.moves.two_opt_star import CLOSE, TRIES, joining_cost, loading_cost
from tdvrp.algorithms.engine.rng import below
from tdvrp.algorithms.engine.state.records import Plan, SearchContext, for_route
from tdvrp.algorithms.engine.state.routes import splice
from tdvrp.algorithms.engine.state.visits import stops_of, visits_of
from tdvrp.jit.decorators import Table, inline, internal
from tdvrp.kernels.model import Model


class Stretch(NamedTuple):
    """Some stops in a row."""

    route: int
    start: int
    """The index of the first."""
    way: int
    """1 if the others follow it in the route, and -1 if they come before it."""
    size: int


@internal
def cross_exchange(model: Model, plan: Plan, context: SearchContext, customer: int) -> bool:
    """Go on from the customer with a stretch of another route. False if there is none near it."""
    one, other = _best_starts(for_route(model, plan, plan.customers[customer].route), plan, context, customer)
    if not one.size:
        return False
    one, other = _best_ends(model, plan, one, other)
    _list(plan, one, other.way, 0)
    _list(plan, other, one.way, one.size)
    _replace(model, plan, one, plan.listed[one.size : one.size + other.size])
    _replace(model, plan, other, plan.listed[: one.size])
    return True


@inline
def _best_starts(model: Model, plan: Plan, context: SearchContext, customer: int) -> tuple[Stretch, Stretch]:
    """The longest stretches from beside the customer and from the best of a few neighbours; or empty ones."""
    state, own, others = plan.state, plan.customers[customer], min(CLOSE, context.neighbours.shape[1] - 1)
    least, one, other = math.inf, Stretch(0, 0, 0, 0), Stretch(0, 0, 0, 0)
    for _ in range(TRIES if others else 0):
        its = plan.customers[context.neighbours[customer, 1 + below(state, others)]]
        if its.route == own.route or its.route == plan.nowhere:
            continue
        ways = 3 if state.timed else below(state, 4)  # Two bits. Only if time is no matter may one be turned.
        way, its_way = 2 * (ways & 1) - 1, (ways & 2) - 1
        here, there = visits_of(plan, own.route)[own.index + 1], visits_of(plan, its.route)[its.index + 1]
        before = there[-its_way]
        cost = joining_cost(model, plan, here, there) + joining_cost(model, plan, before, here[way])
        cost -= joining_cost(model, plan, before, there) + joining_cost(model, plan, here, here[way])
        if cost < least and 0 <= own.index + way < plan.routes[own.route].length:
            least, one = cost, _to_the_end(plan, own.route, own.index + way, way)
            other = _to_the_end(plan, its.route, its.index, its_way)
    state.work += 15 * TRIES
    return one, other


@inline
def _to_the_end(plan: Plan, r: int, start: int, way: int) -> Stretch:
    return Stretch(r, start, way, plan.routes[r].length - start if way > 0 else start + 1)


@inline
def _best_ends(model: Model, plan: Plan, one: Stretch, other: Stretch) -> tuple[Stretch, Stretch]:
    """Cut both short. They grow stop by stop, each time in the route that would be the heavier."""
    own, load, way = for_route(model, plan, one.route), plan.routes[one.route].load, one.way
    its, its_load, its_way = for_route(model, plan, other.route), plan.routes[other.route].load, other.way
    here, there = visits_of(plan, one.route)[one.start + 1], visits_of(plan, other.route)[other.start + 1]
    gain = model.nodes[there.node].demand - model.nodes[here.node].demand
    even = 0.0 if model.has_types else 0.5 * (its_load - load)
    least, best, size, its_size = math.inf, (1, 1), 1, 1
    while True:
        cost = joining_cost(own, plan, there, here[way]) + joining_cost(its, plan, here, there[its_way])
        cost -= joining_cost(own, plan, here, here[way]) + joining_cost(its, plan, there, there[its_way])
        cost += loading_cost(own, plan, load + gain) + loading_cost(its, plan, its_load - gain)
        if cost < least:
            least, best = cost, (size, its_size)
        if gain > even and size < one.size:
            here, size = here[way], size + 1
            gain -= model.nodes[here.node].demand
        elif gain <= even and its_size < other.size:
            there, its_size = there[its_way], its_size + 1
            gain += model.nodes[there.node].demand
        else:
            break
    plan.state.work += 15 * (size + its_size)
    return Stretch(one.route, one.start, way, best[0]), Stretch(other.route, other.start, its_way, best[1])


@inline
def _list(plan: Plan, stretch: Stretch, order: int, first: int) -> None:
    """Write its stops to `listed` from an index on, in its own order (1) or the reverse (-1)."""
    stops = stops_of(plan, stretch.route)
    for k in range(stretch.size):
        plan.listed[first + (k if order > 0 else stretch.size - 1 - k)] = stops[
            stretch.start + k * stretch.way
        ]


@inline
def _replace(model: Model, plan: Plan, stretch: Stretch, new: Table) -> None:
    first = stretch.start if stretch.way > 0 else stretch.start - stretch.size + 1
    splice(model, plan, stretch.route, first, first + stretch.size, new)
