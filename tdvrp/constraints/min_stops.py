"""A vehicle that is used serves at least so many customers."""

from tdvrp.constraints.rule import Offence, Packing, Rule, Scope, Unit
from tdvrp.jit.decorators import columns, inline
from tdvrp.kernels.model import Model
from tdvrp.kernels.totals import RouteTotals


def pack(packing: Packing) -> bool:
    return packing.copy_limit("min_stops", 0)


@inline
def excess(model: Model, totals: RouteTotals) -> float:
    return max(model.vehicle.min_stops - totals.stops, 0) if totals.stops else 0


def explain(route: Offence) -> str:
    least = route.model.vehicle["min_stops"]
    return f"has {least - route.excess:.0f} stops, below the least of {least}"


RULE = Rule(
    "min_stops", Scope.SIZE, Unit.STOPS, excess, explain, pack, vehicle_columns=columns(i8="min_stops")
)
