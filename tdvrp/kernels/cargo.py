"""Loads in several dimensions, and pickups. The load must be within capacity after every stop.

A node's goods are `loaded` at the start, and `change` the load when it is served.
"""

from tdvrp.kernels.jit import Row, Table, inline
from tdvrp.kernels.model import Model


@inline
def cargo_excess(model: Model, stops: Table) -> float:
    """By how much a route's highest loads exceed the vehicle's capacities."""
    excess, holds = 0.0, model.fleet.holds[model.rules.kind.number]
    for d in range(len(holds)):
        loaded, gained, most_gained = 0.0, 0.0, 0.0
        for k in range(len(stops)):
            goods = model.fleet.goods[stops[k], d]
            loaded, gained = loaded + goods.loaded, gained + goods.change
            most_gained = max(most_gained, gained)
        excess += overflow(model.rules, holds[d], loaded + most_gained)
    return excess


@inline
def overflow(rules: Row, hold: Row, load: float) -> float:
    """What does not fit in one dimension, in the common unit; 0 if it is no more than rounding."""
    excess = (load - hold.capacity) * hold.unit
    return excess if excess > rules.load_slack else 0.0
