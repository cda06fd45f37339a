"""Arcs in bulk; how soon every node can be reached from one, and how late it can be left for one."""

from typing import Any

import numpy as np

from tdvrp.jit.decorators import Table, kernel
from tdvrp.kernels.model import ARC, Model
from tdvrp.kernels.travel.arcs import arc, arrival, latest_leave


def arcs_between(model: Model, origins: Any, destinations: Any) -> Table:
    """`model.grid[origins, destinations]` for arrays of nodes, whether or not there is a grid."""
    pairs = np.array(np.broadcast_arrays(origins, destinations), np.int64)
    arcs = np.empty(pairs.shape[1:], ARC)
    _fill_arcs(model, pairs.reshape(2, -1), arcs.reshape(-1))
    return arcs


@kernel
def _fill_arcs(model: Model, pairs: Table, arcs: Table) -> None:
    for k in range(len(arcs)):
        arcs[k].distance, arcs[k].fastest, arcs[k].key = arc(model, pairs[0, k], pairs[1, k])


@kernel
def arrivals_from(model: Model, here: int, leave: float, row: Table) -> None:
    """Fill `row` with the arrival at each node."""
    for there in range(len(row)):
        row[there] = arrival(model, here, there, leave)


@kernel
def latest_leaves_for(model: Model, there: int, arrive: float, row: Table) -> None:
    """Fill `row` with the last moment to leave each node."""
    for here in range(len(row)):
        row[here] = latest_leave(model, here, there, arrive)
