"""Reload after a customer, at any depot. No insertion would try that amid a shipment, say."""

from tdvrp.algorithms.engine.insertion.trips import unused_reload
from tdvrp.algorithms.engine.rng import below
from tdvrp.algorithms.engine.state.records import Plan
from tdvrp.algorithms.engine.state.routes import insert
from tdvrp.jit.decorators import inline
from tdvrp.kernels.model import Model


@inline
def add_reload(model: Model, plan: Plan, customer: int) -> bool:
    """False if no customer follows this one."""
    visit, depots = plan.visits[customer], model.reloads
    if visit.route == plan.nowhere or visit.next > model.customers:
        return False
    depot = depots[below(plan.state, len(depots))]
    insert(model, plan, unused_reload(model, plan, depot, customer), customer)
    return True
