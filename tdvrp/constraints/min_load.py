"""A vehicle that is used delivers at least so much, in the first dimension."""

from collections.abc import Iterator

from tdvrp.constraints.rule import Offence, Packing, Rule, Scope, Unit
from tdvrp.domain.violation import Violation
from tdvrp.jit.decorators import columns, inline
from tdvrp.kernels.model import Model, beyond
from tdvrp.kernels.totals import RouteTotals


def pack(packing: Packing) -> bool:
    packing.types["min_load"] = [vehicle.min_load or 0 for vehicle in packing.vehicles]
    return packing.types["min_load"].any()


@inline
def excess(model: Model, totals: RouteTotals) -> float:
    return beyond(model.vehicle.min_load, totals.load, model.load_slack) if totals.stops else 0.0


def explain(route: Offence) -> Iterator[Violation]:
    load = route.model.nodes["demand"][route.stops].sum()
    yield Violation(f"delivers {load:g}, below the least of {route.vehicle.min_load:g}", route.excess)


RULE = Rule("min_load", Scope.SIZE, Unit.LOAD, excess, explain, pack, vehicle_columns=columns(f8="min_load"))
