"""A vehicle that is used delivers at least so much, in the first dimension."""

from tdvrp.constraints.rule import Offence, Packing, Rule, Scope, Unit
from tdvrp.jit.decorators import columns, inline
from tdvrp.kernels.model import Model, beyond
from tdvrp.kernels.totals import RouteTotals


def pack(packing: Packing) -> bool:
    return packing.copy_limit("min_load", 0)


@inline
def excess(model: Model, totals: RouteTotals) -> float:
    return beyond(model.vehicle.min_load, totals.load, model.load_slack) if totals.stops else 0.0


def explain(route: Offence) -> str:
    load = route.model.nodes["demand"][route.stops].sum()
    return f"delivers {load:g}, below the least of {route.vehicle.min_load:g}"


RULE = Rule("min_load", Scope.SIZE, Unit.LOAD, excess, explain, pack, vehicle_columns=columns(f8="min_load"))
