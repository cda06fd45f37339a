"""Dijkstra's algorithm among the nodes that a route can pass through: customers, and depots to reload at.

Each function improves labels that start as those of the direct ways, by way of the `waiting` nodes.
"""

from collections.abc import Callable

import numpy as np

from tdvrp.jit.decorators import Table, inline, kernel
from tdvrp.kernels.model import Model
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
def earliest_arrivals(
    model: Model, opens: Table, stays: Table, arrivals: Table, waiting: Table, row: Table
) -> None:
    """Bring each arrival forward to the earliest."""
    node = _settle_next(arrivals, arrivals, waiting, 1.0)
    while node >= 0:
        arrivals_from(model, node, max(arrivals[node], opens[node]) + stays[node], row)
        node = _settle_next(arrivals, row, waiting, 1.0)


@kernel
def latest_departures(
    model: Model, closes: Table, stays: Table, leaves: Table, waiting: Table, row: Table
) -> None:
    """Put each leaving off to the latest."""
    node = _settle_next(leaves, leaves, waiting, -1.0)
    while node >= 0:
        latest_leaves_for(model, node, min(leaves[node] - stays[node], closes[node]) + SLACK, row)
        node = _settle_next(leaves, row, waiting, -1.0)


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
