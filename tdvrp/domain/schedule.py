"""The lines of a route's schedule."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from tdvrp.basics.checks import Floats
from tdvrp.domain import features
from tdvrp.domain.instance import Instance


class Stop(NamedTuple):
    """One line of a route's schedule. A depot has one wherever the vehicle calls there, or starts or ends."""

    node: int
    arrive: float
    wait: float
    leave: float
    late: float
    """By how much the vehicle missed the node's closing time, whether or not it may; 0 if it did not."""
    load: float
    """What is on board on leaving, in the first dimension."""
    distance: float
    """Driven since the depot."""


class Rest(NamedTuple):
    """A break as it is taken. The next line of the schedule arrives only when it is over."""

    before: int
    """The index of that line; the schedule's length if an open route ends with the break."""
    halt: float
    """When the vehicle stops, at a line or on the road."""
    start: float
    end: float
    late: float
    """By how much its start missed its last window."""


def read_lines(written: np.ndarray, stops: int) -> tuple[list[Stop], list[Rest]]:
    """A route's schedule and breaks, from the lines of `write_day`."""
    lines, breaks = written[: stops + 4].tolist(), written[stops + 4 :].tolist()
    first = sum(line[0] >= 0 for line in lines[:2])  # A place at which the route does not call has no line.
    taken = (line for line in breaks if line[0] >= 0)
    rests = [Rest(first + leg, halt, halt + wait, end, late) for leg, halt, wait, end, late, *_ in taken]
    return [Stop(*line) for line in lines if line[0] >= 0], rests


def loads_along(instance: Instance, route: Sequence[int]) -> Floats:
    """What is on board at the start and after each stop, in each dimension."""
    stops = np.array([0, *route])  # The depot, which has no goods, stands for the start.
    deliveries, pickups = (table[stops] for table in features.goods(instance))
    taken, given = (table[stops] for table in features.carried_goods(instance))
    loads = deliveries[features.on_board(instance)[stops]].sum(axis=0) + np.cumsum(taken - given, axis=0)
    unshipped = deliveries - given, pickups - taken
    starts = np.flatnonzero((stops == 0) | (stops > instance.customers)).tolist()
    for trip in map(slice, starts, [*starts[1:], None]):
        delivered, collected = (np.cumsum(goods[trip], axis=0) for goods in unshipped)
        loads[trip] += delivered[-1] - delivered + collected
    return loads


def departure_of(instance: Instance, schedule: Sequence[Stop], rests: Sequence[Rest] = ()) -> float:
    """When a route leaves the depot where it loads or, without one, begins with its first stop or break."""
    first, *others = schedule
    if others and not (0 < first.node <= instance.customers or 0 < others[0].node <= instance.customers):
        return others[0].leave
    if rests and not rests[0].before:
        return rests[0].halt
    return first.arrive if 0 < first.node <= instance.customers else first.leave


def tidied(instance: Instance, stops: Iterable[int]) -> list[int]:
    """A route without the depots at its ends, or any that another depot follows."""
    route, depot = list[int](), None
    for stop in stops:
        if 0 < stop <= instance.customers:
            route += [depot, stop] if route and depot is not None else [stop]
            depot = None
        else:
            depot = stop
    return route
