"""A plan has no more routes than there are vehicles."""

from tdvrp.constraints.rule import FlatPlan, Offence, Rule, Scope, Unit
from tdvrp.jit.decorators import inline
from tdvrp.kernels.model import Model


@inline
def excess(model: Model, plan: FlatPlan) -> float:
    return max(len(plan.departures) - model.fleet_size, 0)


def explain(plan: Offence) -> str:
    return f"the plan has {len(plan.routes)} routes for a fleet of {plan.instance.vehicles}"


RULE = Rule("fleet_size", Scope.PLAN, Unit.BREACHES, excess, explain, plain=True)
