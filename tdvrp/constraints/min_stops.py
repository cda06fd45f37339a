"""A vehicle that is used serves at least so many customers."""

from collections.abc import Iterator

from tdvrp.constraints.rule import Offence, Packing, Rule, Scope, Unit
from tdvrp.domain.violation import Violation
from tdvrp.jit.decorators import columns, inline
from tdvrp.kernels.model import Model
from tdvrp.kernels.totals import RouteTotals


def pack(packing: Packing) -> bool:
    packing.types["min_stops"] = [vehicle.min_stops or 0 for vehicle in packing.vehicles]
    return packing.types["min_stops"].any()


@inline
def excess(model: Model, totals: RouteTotals) -> float:
    return max(model.vehicle.min_stops - totals.stops, 0) if totals.stops else 0


def explain(route: Offence) -> Iterator[Violation]:
    least = route.model.vehicle["min_stops"]
    yield Violation(f"has {least - route.excess:.0f} stops, below the least of {least}", route.excess)


RULE = Rule(
    "min_stops", Scope.SIZE, Unit.STOPS, excess, explain, pack, vehicle_columns=columns(i8="min_stops")
)
