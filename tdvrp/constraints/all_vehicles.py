"""With `use_all_vehicles`, no vehicle stays idle."""

from collections.abc import Iterator

from tdvrp.constraints.rule import Offence, Packing, Rule, Scope, Unit
from tdvrp.domain.violation import Violation
from tdvrp.jit.decorators import inline
from tdvrp.kernels.model import Model
from tdvrp.kernels.totals import RouteTotals


def pack(packing: Packing) -> bool:
    return packing.instance.use_all_vehicles


@inline
def excess(model: Model, totals: RouteTotals) -> float:
    return 0.0 if totals.stops else 1.0


def explain(route: Offence) -> Iterator[Violation]:
    used, vehicles = len(route.routes), route.instance.vehicles
    yield Violation(f"the plan uses {used} of {vehicles} vehicles, and all must be used", vehicles - used)


RULE = Rule("all_vehicles", Scope.SIZE, Unit.STOPS, excess, explain, pack, plain=True)
