"""A route lasts no longer than its vehicle's limit, loading included."""

from collections.abc import Iterator

from tdvrp.constraints.rule import Offence, Packing, Rule, Scope, Unit
from tdvrp.domain.violation import Violation
from tdvrp.jit.decorators import inline
from tdvrp.kernels.model import NEVER, Model, beyond
from tdvrp.kernels.totals import RouteTotals


def pack(packing: Packing) -> bool:
    return packing.types["max_duration"].min() < NEVER  # The choice of departures has this column already.


@inline
def excess(model: Model, totals: RouteTotals) -> float:
    return beyond(totals.duration, model.vehicle.max_duration, model.time_slack)


def explain(route: Offence) -> Iterator[Violation]:
    show, limit = route.instance.show_span, route.model.vehicle["max_duration"]
    yield Violation(f"lasts {show(limit + route.excess)}, above the limit of {show(limit)}", route.excess)


RULE = Rule("max_duration", Scope.TOTALS, Unit.TIME, excess, explain, pack, plain=True)
