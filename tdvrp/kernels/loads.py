"""Loads in several dimensions, and pickups. The load must be within capacity after every stop.

A node's goods are `loaded` at the start of its trip, and `change` the load when it is served. At a
reload the pickups are unloaded, but not what is `shipped`: the part of the change that is a shipment's.
"""

from tdvrp.jit.decorators import Row, Table, inline
from tdvrp.kernels.model import Model, is_depot


@inline
def cargo_excess(model: Model, stops: Table) -> float:
    """By how much the highest loads of a route's trips exceed the vehicle's capacities."""
    excess, holds = 0.0, model.holds[model.vehicle.number]
    for d in range(len(holds)):
        loaded, gained, most_gained, shipped = 0.0, 0.0, 0.0, 0.0
        for k in range(len(stops)):
            if is_depot(model, stops[k]):
                excess += overflow(model, holds[d], loaded + most_gained)
                loaded, gained, most_gained = 0.0, shipped, shipped
            goods = model.goods[stops[k], d]
            loaded, gained, shipped = loaded + goods.loaded, gained + goods.change, shipped + goods.shipped
            most_gained = max(most_gained, gained)
        excess += overflow(model, holds[d], loaded + most_gained)
    return excess


@inline
def on_board(model: Model, stops: Table, served: int, d: int) -> float:
    """The load in dimension `d` after so many stops."""
    load = shipped = 0.0
    for k in range(len(stops)):
        goods = model.goods[stops[k], d]
        if is_depot(model, stops[k]):
            if k >= served:
                break
            load = shipped
        load, shipped = load + goods.loaded + (goods.change if k < served else 0.0), shipped + goods.shipped
    return load


@inline
def overflow(model: Model, hold: Row, load: float) -> float:
    """What does not fit in one dimension, in the common unit; 0 if it is no more than rounding."""
    excess = (load - hold.capacity) * hold.unit
    return excess if excess > model.load_slack else 0.0
