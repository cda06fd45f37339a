"""A route is no longer than its vehicle's limit."""

from collections.abc import Iterator

from tdvrp.constraints.rule import Offence, Packing, Rule, Scope, Unit
from tdvrp.domain.violation import Violation
from tdvrp.jit.decorators import columns, inline
from tdvrp.kernels.model import NEVER, Model, beyond
from tdvrp.kernels.totals import RouteTotals


def pack(packing: Packing) -> bool:
    packing.types["max_distance"] = [
        min(vehicle.max_distance or NEVER, NEVER) for vehicle in packing.vehicles
    ]
    return packing.types["max_distance"].min() < NEVER


@inline
def excess(model: Model, totals: RouteTotals) -> float:
    return beyond(totals.distance, model.vehicle.max_distance, model.time_slack)


def explain(route: Offence) -> Iterator[Violation]:
    text = f"is {route.schedule[-1].distance:g} long, above the limit of {route.vehicle.max_distance:g}"
    yield Violation(text, route.excess)


RULE = Rule(
    "max_distance",
    Scope.TOTALS,
    Unit.TIME,
    excess,
    explain,
    pack,
    vehicle_columns=columns(f8="max_distance"),
    plain=True,
)
