"""A shipment's delivery follows its pickup on the same vehicle."""

from collections.abc import Iterator

from tdvrp.constraints.rule import FlatPlan, Offence, Packing, Rule, Scope, Unit
from tdvrp.domain.violation import Violation
from tdvrp.jit.decorators import inline
from tdvrp.kernels.model import Model


def pack(packing: Packing) -> bool:
    return bool(packing.instance.shipments)


@inline
def excess(model: Model, plan: FlatPlan) -> float:
    count = 0
    for r in range(len(plan.departures)):
        for k in range(plan.bounds[r], plan.bounds[r + 1]):
            node = model.nodes[plan.stops[k]]
            if node.partner and plan.places[plan.stops[k]] == k:
                first, end = (k, plan.bounds[r + 1]) if node.collects else (plan.bounds[r], k)
                count += not (plan.visits[node.partner] and first <= plan.places[node.partner] < end)
    return count


def explain(plan: Offence) -> Iterator[Violation]:
    label = plan.instance.label
    spots = {stop: (r, k) for r, route in enumerate(plan.routes) for k, stop in enumerate(route)}
    for pickup, delivery in plan.instance.shipments or ():
        first, second = spots.get(pickup, (-1, 0)), spots.get(delivery, (-1, 1))
        if first[0] != second[0] or first > second:
            yield Violation(f"{label(delivery)} must follow {label(pickup)} on the same vehicle", 1, delivery)


RULE = Rule("shipments", Scope.PLAN, Unit.BREACHES, excess, explain, pack)
