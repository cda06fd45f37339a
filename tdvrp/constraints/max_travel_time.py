"""A route has no more driving than its vehicle's limit."""

from collections.abc import Iterator

from tdvrp.constraints.rule import Offence, Packing, Rule, Scope, Unit
from tdvrp.domain.violation import Violation
from tdvrp.jit.decorators import inline
from tdvrp.kernels.model import NEVER, Model, beyond
from tdvrp.kernels.totals import RouteTotals


def pack(packing: Packing) -> bool:
    return packing.types["max_travel_time"].min() < NEVER  # The choice of departures has this column already.


@inline
def excess(model: Model, totals: RouteTotals) -> float:
    return beyond(totals.travel, model.vehicle.max_travel_time, model.time_slack)


def explain(route: Offence) -> Iterator[Violation]:
    show, limit = route.instance.show_span, route.model.vehicle["max_travel_time"]
    yield Violation(
        f"drives for {show(limit + route.excess)}, above the limit of {show(limit)}", route.excess
    )


RULE = Rule("max_travel_time", Scope.TOTALS, Unit.TIME, excess, explain, pack)
