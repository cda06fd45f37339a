"""The lines of a route's schedule."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tdvrp import features
from tdvrp.checks import Floats
from tdvrp.instance import Instance
from tdvrp.kernels.jit import Table


class Stop(NamedTuple):
    """One line of a route's schedule. Its first and last lines are depots, unless that end is open."""

    node: int
    arrive: float
    wait: float
    leave: float
    late: float
    """By how much the vehicle missed the node's closing time; 0 if it did not."""
    load: float
    """What is on board on leaving, in the first dimension."""
    distance: float
    """Driven since the depot."""


def read_log(instance: Instance, routes: Sequence[Sequence[int]], log: Table) -> list[list[Stop]]:
    """The schedule of each route, from the evaluator's lines for its stops and for both of its ends."""
    schedules, first = [], 0
    for route in routes:
        lines, first = log[first : first + len(route) + 2], first + len(route) + 2
        if instance.pickups is not None:
            lines["load"] = loads_along(instance, route)[[*range(len(route) + 1), -1], 0]
        schedules.append([Stop(*line) for line in lines.tolist() if line[0] < len(instance.demands)])
    return schedules


def loads_along(instance: Instance, route: Sequence[int]) -> Floats:
    """What is on board at the start and after each stop, in each dimension."""
    stops = [0, *route]  # The depot, which has no goods, stands for the start.
    delivered = np.cumsum(instance.demands[stops].reshape(len(stops), -1), axis=0)
    collected = 0 if instance.pickups is None else np.cumsum(features.goods(instance)[1][stops], axis=0)
    return delivered[-1] - delivered + collected


def departure_of(instance: Instance, schedule: Sequence[Stop]) -> float:
    """When a route leaves its depot or, if it has none, reaches its first stop."""
    first = schedule[0]
    return first.arrive if 0 < first.node <= instance.customers else first.leave
