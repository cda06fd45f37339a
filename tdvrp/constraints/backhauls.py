"""With `backhauls_last`, a trip begins with a delivery, and makes none after its first pickup.

Each customer has a `stage`, and a trip passes through the stages in order. A depot has stage 0.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from tdvrp.constraints.rule import Deltas, Offence, Packing, Rule, Scope, Unit
from tdvrp.domain import features
from tdvrp.domain.violation import Violation
from tdvrp.jit.decorators import Table, columns, inline
from tdvrp.kernels.model import Model

COLUMNS = columns(i1="stage")
LINEHAUL, BACKHAUL = 1, 2


def pack(packing: Packing) -> bool:
    instance, customers = packing.instance, slice(1, packing.instance.customers + 1)
    collects = features.goods(instance)[1][customers].any(axis=1)
    packing.nodes["stage"][customers] = np.where(collects, BACKHAUL, LINEHAUL)
    return instance.backhauls_last


@inline
def excess(model: Model, stops: Table) -> float:
    count = 0
    for k in range(len(stops)):
        count += _out_of_order(model, stops[k - 1] if k else 0, stops[k])
    return count


@inline
def position_delta(model: Model, cached: Table, here: int, customer: int, there: int) -> float:
    added = _out_of_order(model, here, customer) + _out_of_order(model, customer, there)
    return added - _out_of_order(model, here, there)


@inline
def _out_of_order(model: Model, here: int, there: int) -> int:
    before, stage = model.nodes[here].stage, model.nodes[there].stage
    return int(stage != 0 and stage != before and stage != before + 1)


def explain(route: Offence) -> Iterator[Violation]:
    stages, label = pairwise([0, *route.model.nodes["stage"][route.stops].tolist()]), route.instance.label
    for stop, (before, stage) in zip(route.stops, stages, strict=True):
        if stage == BACKHAUL and not before:
            yield Violation(f"begins with the pickup at {label(stop)}, and not with a delivery", 1, stop)
        if 0 < stage < before:
            yield Violation(f"delivers to {label(stop)} after a pickup", 1, stop)


DELTAS = Deltas(position_delta)
RULE = Rule("backhauls", Scope.SEQUENCE, Unit.BREACHES, excess, explain, pack, COLUMNS, deltas=DELTAS)
