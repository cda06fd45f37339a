"""2-opt: reverse the part of a route between a customer and another, often a neighbour."""

from tdvrp.algorithms.engine.rng import below
from tdvrp.algorithms.engine.state.records import Plan, SearchContext, visit_at
from tdvrp.algorithms.engine.state.routes import splice
from tdvrp.jit.decorators import internal
from tdvrp.kernels.model import Model

CLOSE = 10
"""The other is one of this many neighbours, if that is on the same route."""


@internal
def two_opt(model: Model, plan: Plan, context: SearchContext, customer: int) -> bool:
    """False if the two are the same."""
    state, visits, r = plan.state, plan.visits, plan.visits[customer].route
    others = min(CLOSE, context.neighbours.shape[1] - 1)
    other = context.neighbours[customer, min(1 + below(state, others), others)]
    if visits[other].route != r:
        other = visit_at(model, plan, r, below(state, plan.routes[r].length))
    if other == customer:
        return False
    first = visit_at(model, plan, r, 0)
    while first != customer and first != other:
        first = visits[first].next
    last, side = customer + other - first, below(state, 3)
    reverse(model, plan, first if side == 0 else visits[first].prev, last if side == 1 else visits[last].next)
    return True


@internal
def reverse(model: Model, plan: Plan, before: int, after: int) -> None:
    """Turn round what lies between two visits of a route."""
    count, u = 0, plan.visits[after].prev
    while u != before:
        plan.listed[count], count, u = u, count + 1, plan.visits[u].prev
    splice(model, plan, before, after, plan.listed[:count])
