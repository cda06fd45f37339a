"""The paper's random move (section 3.3): a tenth of a random route, and at least two, go to other routes."""

from tdvrp.algorithms.engine.insertion.optional import reinsert
from tdvrp.algorithms.engine.moves.removal import remove_orphans, remove_stops
from tdvrp.algorithms.engine.rng import below
from tdvrp.algorithms.engine.state.records import Plan, SearchContext
from tdvrp.jit.decorators import internal
from tdvrp.kernels.model import Model


@internal
def relocate(model: Model, plan: Plan, context: SearchContext) -> bool:
    """False if one of them has nowhere to go."""
    state, r = plan.state, below(plan.state, plan.state.span)
    while not plan.routes[r].length:
        r = below(state, state.span)
    route = plan.routes[r]
    for _ in range(min(max(route.length // 10, 2), route.length)):
        index = below(state, route.length)
        remove_stops(model, plan, r, index, index + 1)
    remove_orphans(model, plan)
    return reinsert(model, plan, context, r)
