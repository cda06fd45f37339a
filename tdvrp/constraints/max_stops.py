"""A vehicle serves no more customers than its limit."""

from tdvrp.constraints.rule import Offence, Packing, Rule, Scope, Unit
from tdvrp.jit.decorators import columns, inline
from tdvrp.kernels.model import Model
from tdvrp.kernels.totals import RouteTotals


def pack(packing: Packing) -> bool:
    return packing.copy_limit("max_stops", packing.instance.customers)


@inline
def excess(model: Model, totals: RouteTotals) -> float:
    return max(totals.stops - model.vehicle.max_stops, 0)


def explain(route: Offence) -> str:
    limit = route.model.vehicle["max_stops"]
    return f"has {limit + route.excess:.0f} stops, above the limit of {limit}"


RULE = Rule(
    "max_stops", Scope.SIZE, Unit.BREACHES, excess, explain, pack, vehicle_columns=columns(i8="max_stops")
)
