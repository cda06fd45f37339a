"""A route lasts no longer than its vehicle's limit, loading included."""

from tdvrp.constraints.rule import Offence, Packing, Rule, Scope, Unit
from tdvrp.jit.decorators import inline
from tdvrp.kernels.model import NEVER, Model, beyond
from tdvrp.kernels.totals import RouteTotals


def pack(packing: Packing) -> bool:
    return packing.copy_limit("max_duration", NEVER)  # The choice of departures reads this column too.


@inline
def excess(model: Model, totals: RouteTotals) -> float:
    return beyond(totals.duration, model.vehicle.max_duration, model.time_slack)


def explain(route: Offence) -> str:
    show, limit = route.instance.show_span, route.model.vehicle["max_duration"]
    return f"lasts {show(limit + route.excess)}, above the limit of {show(limit)}"


RULE = Rule("max_duration", Scope.TOTALS, Unit.TIME, excess, explain, pack, plain=True)
