"""How soon every node can be reached from one, and how late every node can be left for one."""

from tdvrp.kernels.jit import Table, kernel
from tdvrp.kernels.model import Model
from tdvrp.kernels.travel import arrival, latest_leave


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
