"""A vehicle serves no more customers than its limit."""

from collections.abc import Iterator

from tdvrp.constraints.rule import Offence, Packing, Rule, Scope, Unit
from tdvrp.domain.violation import Violation
from tdvrp.jit.decorators import columns, inline
from tdvrp.kernels.model import Model
from tdvrp.kernels.totals import RouteTotals


def pack(packing: Packing) -> bool:
    packing.types["max_stops"] = [vehicle.max_stops for vehicle in packing.vehicles]
    return packing.types["max_stops"].min() < packing.instance.customers


@inline
def excess(model: Model, totals: RouteTotals) -> float:
    return max(totals.stops - model.vehicle.max_stops, 0)


def explain(route: Offence) -> Iterator[Violation]:
    limit = route.model.vehicle["max_stops"]
    yield Violation(f"has {limit + route.excess:.0f} stops, above the limit of {limit}", route.excess)


RULE = Rule(
    "max_stops", Scope.SIZE, Unit.BREACHES, excess, explain, pack, vehicle_columns=columns(i8="max_stops")
)
