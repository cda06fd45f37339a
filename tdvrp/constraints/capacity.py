"""A route's demands fit into its vehicle. Where loads are more than that sum, `load_profile` judges them."""

from collections.abc import Iterator

import numpy as np

from tdvrp.constraints.rule import Offence, Packing, Rule, Scope, Unit
from tdvrp.domain import features
from tdvrp.domain.schedule import loads_along
from tdvrp.domain.units import show_load
from tdvrp.domain.violation import Violation
from tdvrp.jit.decorators import columns, inline
from tdvrp.kernels.model import NEVER, Model, beyond
from tdvrp.kernels.totals import RouteTotals

COLUMNS = columns(f8="capacity")


def pack(packing: Packing) -> bool:
    capacities = features.capacities(packing.instance)[packing.types["sample"], 0]
    packing.types["capacity"] = np.minimum(capacities, NEVER)
    return not features.has_cargo(packing.instance)


@inline
def excess(model: Model, totals: RouteTotals) -> float:
    return beyond(totals.load, model.vehicle.capacity, model.load_slack)


def explain(route: Offence) -> Iterator[Violation]:
    instance, model, loads = route.instance, route.model, loads_along(route.instance, route.stops)
    for d, (capacity, unit) in enumerate(model.holds[model.vehicle["number"]].tolist()):
        worst = int(loads[:, d].argmax())
        if (loads[worst, d] - capacity) * unit > model.load_slack:
            load, most = show_load(instance, loads[worst, d], d), show_load(instance, capacity, d, again=True)
            stop = route.stops[worst - 1] if worst else None
            where = "" if stop is None else f" after {instance.label(stop)}"
            text = f"carries {load}{where}, above the capacity of {most}"
            yield Violation(text, loads[worst, d] - capacity, stop, "capacity")


RULE = Rule("capacity", Scope.SIZE, Unit.LOAD, excess, explain, pack, vehicle_columns=COLUMNS, plain=True)
