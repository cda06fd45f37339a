"""On a route, the stops that have a sequence number come in rising order. Others may come between them.

The excess counts the numbered stops that follow a higher number. For the deltas, each leg knows the last
number `before` it and the first one `after` it.
"""

from collections.abc import Iterator
from itertools import pairwise

from tdvrp.constraints.rule import Deltas, Offence, Packing, Rule, Scope, Unit
from tdvrp.domain.violation import Violation
from tdvrp.jit.decorators import Table, columns, inline
from tdvrp.kernels.model import Model

ABOVE_ALL = 2**31 - 1


def pack(packing: Packing) -> bool:
    if (numbers := packing.instance.sequence_numbers) is not None:
        packing.nodes["sequence"] = numbers
    return numbers is not None


@inline
def excess(model: Model, stops: Table) -> float:
    count, last = 0, 0
    for stop in stops:
        number = model.nodes[stop].sequence
        count, last = count + (0 < number < last), number or last
    return count


@inline
def refresh(model: Model, stops: Table, cache: Table) -> None:
    before, after, count = 0, ABOVE_ALL, len(stops)
    for k in range(count + 1):
        cache[k, 0].before, cache[count - k, 0].after = before, after
        if k < count:
            before = model.nodes[stops[k]].sequence or before
            after = model.nodes[stops[count - k - 1]].sequence or after


@inline
def route_delta(model: Model, cached: Table, customer: int) -> float:
    return 0


@inline
def position_delta(model: Model, cached: Table, here: int, customer: int, there: int) -> float:
    leg, number = cached[0], model.nodes[customer].sequence
    return int(number < leg.before) + int(leg.after < number) - int(leg.after < leg.before) if number else 0


def explain(route: Offence) -> Iterator[Violation]:
    numbers, label = route.model.nodes["sequence"], route.instance.label
    for first, second in pairwise(stop for stop in route.stops if numbers[stop]):
        if numbers[second] < numbers[first]:
            yield Violation(f"serves {label(second)} after {label(first)}, against their order", 1, second)


DELTAS = Deltas(position_delta, route_delta, None, refresh, columns(i4="before after"))
RULE = Rule(
    "sequence", Scope.SEQUENCE, Unit.BREACHES, excess, explain, pack, columns(i4="sequence"), deltas=DELTAS
)
