"""2-opt: reverse the part of a route between a customer and another, often a neighbour."""

from tdvrp.algorithms.engine.rng import below
from tdvrp.algorithms.engine.state.records import Plan, SearchContext
from tdvrp.algorithms.engine.state.routes import splice
from tdvrp.algorithms.engine.state.visits import stops_of
from tdvrp.jit.decorators import internal
from tdvrp.kernels.model import Model

CLOSE = 10
"""The other is one of this many neighbours, if that is on the same route."""


@internal
def two_opt(model: Model, plan: Plan, context: SearchContext, customer: int) -> bool:
    """False if the two are the same."""
    state, own = plan.state, plan.customers[customer]
    others = min(CLOSE, context.neighbours.shape[1] - 1)
    other = plan.customers[context.neighbours[customer, min(1 + below(state, others), others)]]
    index = other.index if other.route == own.route else below(state, plan.routes[own.route].length)
    if index == own.index:
        return False
    first, last, side = min(index, own.index), max(index, own.index), below(state, 3)
    reverse(model, plan, own.route, first + (side == 0), last + (side != 1))
    return True


@internal
def reverse(model: Model, plan: Plan, r: int, first: int, end: int) -> None:
    """Turn round the stops of a route from one index up to another."""
    stops = stops_of(plan, r)
    for k in range(end - first):
        plan.listed[k] = stops[end - 1 - k]
    splice(model, plan, r, first, end, plan.listed[: end - first])
