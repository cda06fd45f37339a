"""Dijkstra's algorithm among the nodes that a route can pass through: customers, and depots to reload at.

Each function improves labels that start as those of the direct ways, by way of the `waiting` nodes.
"""

from collections.abc import Callable

import numpy as np

from tdvrp.jit.decorators import Table, inline, kernel
from tdvrp.kernels.model import Model
from tdvrp.kernels.timing.stop import NO_HOLD, step_backward, step_forward
from tdvrp.kernels.travel.batch import arrivals_from, latest_leaves_for

SLACK = 1e-6
"""A limit must be missed by more than this, which rounding cannot explain."""


def shorten(lengths: Callable[[int], Table], labels: Table, waiting: Table) -> None:
    """Lower the labels by the lengths of arcs that do not depend on the time."""
    for _ in range(waiting.sum()):
        node = int(np.argmin(np.where(waiting, labels, np.inf)))
        waiting[node] = False
        np.minimum(labels, labels[node] + lengths(node), out=labels, where=waiting)


@kernel
def earliest_arrivals(model: Model, before: Table, arrivals: Table, waiting: Table, row: Table) -> None:
    """Bring each arrival forward to the earliest, and leave in `row` when each node is then done.

    A node is timed as if it were reached from its entry in `before`, which decides its set-up.
    """
    node = _settle_next(arrivals, arrivals, waiting, 1.0)
    while node >= 0:
        arrivals_from(model, node, _finish(model, before, node, arrivals[node]), row)
        node = _settle_next(arrivals, row, waiting, 1.0)
    for node in range(len(row)):
        row[node] = _finish(model, before, node, arrivals[node])


@kernel
def latest_departures(model: Model, before: Table, leaves: Table, waiting: Table, row: Table) -> None:
    """Put each leaving off to the latest."""
    node = _settle_next(leaves, leaves, waiting, -1.0)
    while node >= 0:
        latest, late = step_backward(model, before[node], model.nodes[node], leaves[node] + SLACK, NO_HOLD)
        latest_leaves_for(model, node, latest - late + SLACK, row)
        node = _settle_next(leaves, row, waiting, -1.0)


@inline
def _finish(model: Model, before: Table, node: int, arrive: float) -> float:
    """An arrival that misses a window by no more than rounding is taken to be in time for it."""
    times = step_forward(model, before[node], model.nodes[node], arrive - SLACK, NO_HOLD)
    return max(times.begins, min(arrive, times.closes + times.late)) + times.stay


@inline
def _settle_next(labels: Table, offers: Table, waiting: Table, sign: float) -> int:
    """Take the offers that are lower, times `sign`. Returns the lowest node that was waiting, or -1."""
    lowest = -1
    for node in range(len(labels)):
        if waiting[node]:
            labels[node] = sign * min(sign * labels[node], sign * offers[node])
            if lowest < 0 or sign * labels[node] < sign * labels[lowest]:
                lowest = node
    if lowest >= 0:
        waiting[lowest] = False
    return lowest
