"""A vehicle reloads no more often than its limit."""

from tdvrp.constraints.rule import Offence, Packing, Rule, Scope, Unit
from tdvrp.domain import features
from tdvrp.jit.decorators import inline
from tdvrp.kernels.model import Model
from tdvrp.kernels.totals import RouteTotals


def pack(packing: Packing) -> bool:
    return bool(features.reload_depots(packing.instance))


@inline
def excess(model: Model, totals: RouteTotals) -> float:
    return max(totals.reloads - model.vehicle.max_reloads, 0)


def explain(route: Offence) -> str:
    limit = route.model.vehicle["max_reloads"]
    return f"has {limit + route.excess:.0f} reloads, above the limit of {limit}"


RULE = Rule("max_reloads", Scope.SIZE, Unit.BREACHES, excess, explain, pack)
