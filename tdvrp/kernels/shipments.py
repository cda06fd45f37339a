"""Shipments: a stop that `collects`, and its `partner` later on the same route."""

from tdvrp.jit.decorators import Table, inline
from tdvrp.kernels.model import Model


@inline
def count_stranded(model: Model, stops: Table, due: Table) -> int:
    """How many of a route's stops lack their partner. `due` is scratch space, with an entry for each node."""
    count = 0
    for k in range(len(stops)):
        due[stops[k]] = 0
    for k in range(len(stops)):
        node = model.nodes[stops[k]]
        if node.collects:
            due[node.partner], count = 1, count + 1
        elif node.partner:
            count += -1 if due[stops[k]] else 1
    return count
