"""A route is no longer than its vehicle's limit."""

from tdvrp.constraints.rule import Offence, Packing, Rule, Scope, Unit
from tdvrp.jit.decorators import columns, inline
from tdvrp.kernels.model import NEVER, Model, beyond
from tdvrp.kernels.totals import RouteTotals

LIMIT = columns(f8="max_distance")


def pack(packing: Packing) -> bool:
    return packing.copy_limit("max_distance", NEVER)


@inline
def excess(model: Model, totals: RouteTotals) -> float:
    return beyond(totals.distance, model.vehicle.max_distance, model.time_slack)


def explain(route: Offence) -> str:
    return f"is {route.schedule[-1].distance:g} long, above the limit of {route.vehicle.max_distance:g}"


RULE = Rule(
    "max_distance",
    Scope.TOTALS,
    Unit.TIME,
    excess,
    explain,
    pack,
    vehicle_columns=LIMIT,
    plain=True,
    timeless=True,
)
