"""A route has no more driving than its vehicle's limit."""

from tdvrp.constraints.rule import Offence, Packing, Rule, Scope, Unit
from tdvrp.jit.decorators import inline
from tdvrp.kernels.model import NEVER, Model, beyond
from tdvrp.kernels.totals import RouteTotals


def pack(packing: Packing) -> bool:
    return packing.copy_limit("max_travel_time", NEVER)  # The choice of departures reads this column too.


@inline
def excess(model: Model, totals: RouteTotals) -> float:
    return beyond(totals.travel, model.vehicle.max_travel_time, model.time_slack)


def explain(route: Offence) -> str:
    show, limit = route.instance.show_span, route.model.vehicle["max_travel_time"]
    return f"drives for {show(limit + route.excess)}, above the limit of {show(limit)}"


RULE = Rule("max_travel_time", Scope.TOTALS, Unit.TIME, excess, explain, pack)
