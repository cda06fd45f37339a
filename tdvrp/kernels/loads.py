"""What is on board along a route, with pickups, shipments and reloads.

A node's goods are `loaded` at the start of its trip, and `change` the load when it is served. At a
reload the pickups are unloaded, but not what is `shipped`: the part of the change that is a shipment's.
A delivery that is `on_board` already counts as a shipment that was picked up before the start.
"""

from tdvrp.jit.decorators import Table, inline
from tdvrp.kernels.model import Model, is_depot


@inline
def load_trip(
    model: Model, stops: Table, first: int, d: int, carried: float
) -> tuple[int, float, float, float]:
    """The trip that begins at `stops[first]`, with so much of dimension `d` `carried` over from the last.

    Returns the index at which it ends, its first and its highest load, and what it carries over in turn.
    """
    if model.has_goods_on_board and not first:
        for stop in stops:
            carried += model.goods[stop, d].on_board
    end, load, change, rise = first, carried, 0.0, 0.0
    while end < len(stops) and not is_depot(model, stops[end]):
        goods = model.goods[stops[end], d]
        end, load, carried = end + 1, load + goods.loaded, carried + goods.shipped
        change += goods.change
        rise = max(rise, change)
    return end, load, load + rise, carried


@inline
def on_board(model: Model, stops: Table, served: int, d: int) -> float:
    """The load in dimension `d` after so many stops."""
    first, end, load, carried = 0, -1, 0.0, 0.0
    while end < served:
        first = end + 1
        end, load, _, carried = load_trip(model, stops, first, d, carried)
    for stop in stops[first:served]:
        load += model.goods[stop, d].change
    return load
