"""The load is within capacity on every leg, in every dimension, with pickups, shipments and reloads.

The excess is by how much the highest load of each trip exceeds the capacity. For the deltas, each leg knows
how much more would fit without raising that: `now`, on all legs of the trip up to it (`before`), and on all
from it on (`after`). A delivery takes from the second, and a pickup from the third.
"""

from tdvrp.constraints.capacity import explain
from tdvrp.constraints.rule import Deltas, Packing, Rule, Scope, Unit
from tdvrp.domain import features
from tdvrp.jit.decorators import Table, columns, inline
from tdvrp.kernels.loads import load_trip
from tdvrp.kernels.model import NEVER, Model, beyond

ROOM = columns(f8="before now after")


def pack(packing: Packing) -> bool:
    return features.has_cargo(packing.instance)


@inline
def excess(model: Model, stops: Table) -> float:
    total, holds = 0.0, model.holds[model.vehicle.number]
    for d in range(len(holds)):
        first, carried = 0, 0.0
        while first <= len(stops):
            end, _, peak, carried = load_trip(model, stops, first, d, carried)
            total += _overflow(model, d, peak - holds[d].capacity)
            first = end + 1
    return total


@inline
def refresh(model: Model, stops: Table, cache: Table) -> None:
    for d in range(cache.shape[1]):
        first, carried, route = 0, 0.0, cache[len(stops) + 1, d]
        route.before = route.after = 0.0
        while first <= len(stops):
            end, load, peak, carried = load_trip(model, stops, first, d, carried)
            ceiling, room = max(peak, model.holds[model.vehicle.number, d].capacity), NEVER
            for k in range(first, end + 1):
                load += model.goods[stops[k - 1], d].change if k > first else 0.0
                leg, room = cache[k, d], min(room, ceiling - load)
                leg.now, leg.before = ceiling - load, room
            room = NEVER
            for k in range(end, first - 1, -1):
                cache[k, d].after = room = min(room, cache[k, d].now)
            route.before = max(route.before, cache[first, d].now)
            route.after, first = max(route.after, cache[end, d].now), end + 1


@inline
def route_delta(model: Model, room: Table, customer: int) -> float:
    total = 0.0
    for d in range(len(room)):
        goods = model.goods[customer, d]
        total += _overflow(model, d, goods.loaded + max(-room[d].before, goods.change - room[d].after))
    return total


@inline
def position_delta(model: Model, room: Table, here: int, customer: int, there: int) -> float:
    return route_delta(model, room, customer)


@inline
def shipment_delta(model: Model, room: Table, pickup: int) -> float:
    total = 0.0
    for d in range(len(room)):
        total += _overflow(model, d, model.goods[pickup, d].change - room[d].now)
    return total


@inline
def _overflow(model: Model, d: int, surplus: float) -> float:
    """In the unit that all dimensions share."""
    return beyond(surplus * model.holds[model.vehicle.number, d].unit, 0.0, model.load_slack)


DELTAS = Deltas(position_delta, route_delta, shipment_delta, refresh, ROOM, lambda model: len(model.goods[0]))
RULE = Rule("load_profile", Scope.SEQUENCE, Unit.LOAD, excess, explain, pack, deltas=DELTAS)
