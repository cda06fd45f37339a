"""A route serves its first stops before all others, and its last stops after them.

Each customer has a `position`: 0 if it comes first, 2 if last, and 1 otherwise. The excess is the number of
pairs in the wrong order. For the deltas, each leg knows how many a customer of each position would add.
"""

from collections.abc import Iterator

import numpy as np

from tdvrp.constraints.rule import Deltas, Offence, Packing, Rule, Scope, Unit
from tdvrp.domain.relations import POSITIONS
from tdvrp.domain.violation import Violation
from tdvrp.jit.decorators import Table, columns, inline
from tdvrp.kernels.model import Model

FIRST, USUAL, LAST, DEPOT = 0, 1, 2, -1


def pack(packing: Packing) -> bool:
    instance, positions = packing.instance, packing.nodes["position"]
    if instance.positions is None:
        return False
    positions[:] = [*map(POSITIONS.index, instance.positions)]
    positions[0] = positions[instance.customers + 1 :] = DEPOT
    return True


@inline
def excess(model: Model, stops: Table) -> float:
    pairs, usual, last = 0, 0, 0
    for stop in stops:
        position = model.nodes[stop].position
        pairs += (position == FIRST) * (usual + last) + (position == USUAL) * last
        usual, last = usual + (position == USUAL), last + (position == LAST)
    return pairs


@inline
def refresh(model: Model, stops: Table, cache: Table) -> None:
    for own in range(len(POSITIONS)):
        pairs = 0
        for stop in stops:
            pairs += DEPOT < model.nodes[stop].position < own
        least = cache[0, own].pairs = pairs
        for k in range(len(stops)):
            position = model.nodes[stops[k]].position
            pairs += int(position > own) - int(DEPOT < position < own)
            cache[k + 1, own].pairs, least = pairs, min(least, pairs)
        cache[len(stops) + 1, own].pairs = least


@inline
def route_delta(model: Model, cached: Table, customer: int) -> float:
    return cached[model.nodes[customer].position].pairs


@inline
def position_delta(model: Model, cached: Table, here: int, customer: int, there: int) -> float:
    return route_delta(model, cached, customer)


def explain(route: Offence) -> Iterator[Violation]:
    stops, label = np.array(route.stops), route.instance.label
    stops = stops[route.model.nodes["position"][stops] != DEPOT]
    positions = route.model.nodes["position"][stops]
    for k, (stop, position) in enumerate(zip(stops.tolist(), positions, strict=True)):
        earlier, later = stops[:k][positions[:k] > FIRST], stops[k + 1 :][positions[k + 1 :] == USUAL]
        if position == FIRST and len(earlier):
            yield Violation(
                f"serves {label(stop)}, which must come first, after {label(earlier[0])}", 1, stop
            )
        if position == LAST and len(later):
            yield Violation(f"serves {label(stop)}, which must come last, before {label(later[-1])}", 1, stop)


DELTAS = Deltas(position_delta, route_delta, None, refresh, columns(i4="pairs"), lambda model: len(POSITIONS))
RULE = Rule(
    "positions", Scope.SEQUENCE, Unit.BREACHES, excess, explain, pack, columns(i1="position"), deltas=DELTAS
)
