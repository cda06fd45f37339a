"""Reload after a customer, at any depot. No insertion would try that amid a shipment, say."""

from tdvrp.algorithms.engine.rng import below
from tdvrp.algorithms.engine.state.records import Plan
from tdvrp.algorithms.engine.state.routes import insert
from tdvrp.algorithms.engine.state.visits import index_of, visits_of
from tdvrp.jit.decorators import inline
from tdvrp.kernels.model import Model, is_depot


@inline
def add_reload(model: Model, plan: Plan, customer: int) -> bool:
    """False if no customer follows this one."""
    r, depots = plan.customers[customer].route, model.reloads
    if r == plan.nowhere:
        return False
    leg = index_of(plan, customer) + 1
    if is_depot(model, visits_of(plan, r)[leg + 1].node):
        return False
    insert(model, plan, r, leg, depots[below(plan.state, len(depots))])
    return True
