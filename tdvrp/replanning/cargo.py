"""What a vehicle has on board once it has done the fixed part of its journey."""

from collections.abc import Iterable
from itertools import takewhile

import numpy as np

from tdvrp.basics.checks import Floats
from tdvrp.domain import features
from tdvrp.domain.features import Mask
from tdvrp.domain.instance import Instance
from tdvrp.replanning.state import INSTANT, DayState, Journey


def from_depot(day: Instance) -> Mask:
    """For each node, whether something is loaded for it at a depot. A stop with no amount has a parcel."""
    delivers, collects = np.max(features.goods(day), axis=2) > 0
    mask = (delivers | ~collects) & ~features.shipped(day)
    mask[features.depot_nodes(day)] = False
    return mask


def is_loaded(day: Instance, journey: Journey, now: float) -> bool:
    """Whether the loading of the present trip has begun, so that nothing can be added to it."""
    return bool(journey.fixed) and journey.loading_time(day) < now - INSTANT


def trip_ahead(day: Instance, journey: Journey) -> list[int]:
    """The stops that are left of the present trip, and for which it is loaded at its depot."""
    is_from_depot = from_depot(day)
    return [
        stop
        for stop in takewhile(lambda node: 0 < node <= day.customers, journey.ahead)
        if is_from_depot[stop]
    ]


def known_goods(day: Instance, before: DayState, number: int, journey: Journey) -> list[int]:
    """The stops whose goods a vehicle had taken on `before`, given how far its `journey` has really come.

    News may put it back behind stops that counted as served. If it is put back behind a reload, that has not
    been made after all.
    """
    former, is_from_depot = before.journeys[number], from_depot(day)
    known = [stop for stop, carrier in before.on_board.items() if carrier == number]
    known += [stop for stop in former.behind if is_from_depot[stop]]
    reloads = (
        line for line in former.lines[journey.fixed : former.tail] if not 0 < line.node <= day.customers
    )
    if any(line.arrive + line.wait < before.now - INSTANT for line in reloads):
        known = [stop for stop in trip_ahead(day, journey) if stop in known]
    has_loaded = journey.fixed and journey.last_loading(day, journey.lines[journey.fixed - 1].leave) > -np.inf
    return known + [stop for stop in day.on_board or () if stop in journey.route] if has_loaded else []


def misplaced_stops(day: Instance, state: DayState) -> set[int]:
    """Those that are off the route which has their goods, or on a trip that has left without them."""
    routes = state.routes(day.vehicles)
    found = {stop for stop, number in state.on_board.items() if stop not in routes[number]}
    for journey in (own for own in state.journeys.values() if is_loaded(day, own, state.now)):
        found |= {*trip_ahead(day, journey)} - {*state.on_board}
    return found


def goods_on_board(
    day: Instance, state: DayState, journey: Journey, known: Iterable[int], since: float
) -> list[int]:
    """The stops whose goods are on board, given those that were `known` to be at the time `since`."""
    behind = {*journey.behind}
    loaded = (
        trip_ahead(day, journey)
        if is_loaded(day, journey, state.now) and not is_loaded(day, journey, since)
        else []
    )
    shipped = [
        second for first, second in day.shipments or () if first in behind and first not in state.failed
    ]
    waiting = [first for first, _ in day.shipments or () if first not in behind]
    handed_over = {second for first, second in day.shipments or () if first in waiting}
    gone = behind | state.cancelled | handed_over
    return [stop for stop in dict.fromkeys([*known, *loaded, *shipped]) if stop not in gone]


def other_loads(day: Instance, state: DayState, journey: Journey, goods: Iterable[int]) -> Floats:
    """What is on board beside the `goods` for the stops ahead, on each leg of this trip up to the next.

    On that last leg it is all that was collected, refused or cancelled.
    """
    first, last = max(journey.loading_line(day) - journey.head + 1, 0), len(journey.behind)
    deliveries = features.goods(day)[0]
    if journey.is_back or not is_loaded(day, journey, state.now):
        if first >= last:
            return np.zeros((1, deliveries.shape[1]))
        goods = {*goods, *trip_ahead(day, journey)}
    loads = journey.loads[first : last + 1] - deliveries[[*goods]].sum(axis=0)
    return np.where(loads > 1e-9 * (1 + journey.loads.max()), loads, 0.0)


def bound_stops(day: Instance, state: DayState) -> dict[int, int]:
    """The stops whose goods are on board, and those that must come before them, each with its vehicle."""
    bound, pairs = dict(state.on_board), [*(day.precedences or ()), *(day.shipments or ())]
    pairs += [(second, first) for first, second in day.shipments or ()]
    gone = {stop for journey in state.journeys.values() for stop in journey.behind} | state.cancelled
    while more := {a: bound[b] for a, b in pairs if b in bound and a not in bound and a not in gone}:
        bound |= more
    return bound
