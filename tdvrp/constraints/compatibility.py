"""Goods of different `compatibility` classes are never on board together. Those of no class go with any.

A delivery is on board from the start of its trip, a pickup until the end of its trip, and a shipment between
its two stops. A delivery that `is_carried` is on board from the start of the route. The excess is the number
of pairs of such consignments that differ in class and meet.

For the deltas, each leg knows for each class how many consignments of the others are on board `now`, how many
have been since the trip began (`before`), and how many will be until it ends (`after`).
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from tdvrp.constraints.rule import Deltas, Offence, Packing, Rule, Scope, Unit
from tdvrp.domain import features
from tdvrp.domain.violation import Violation
from tdvrp.jit.decorators import Row, Table, columns, inline
from tdvrp.kernels.model import Model, is_depot


def pack(packing: Packing) -> bool:
    instance, nodes = packing.instance, packing.nodes
    if instance.compatibility is None:
        return False
    nodes["goods_class"] = features.numbered(instance.compatibility)  # The depot comes first, and has none.
    packing.types["goods_classes"] = nodes["goods_class"].max()
    delivers, collects = np.max(features.goods(instance), axis=2) > 0
    preloaded = delivers | ~collects
    boards, carries = collects.astype(int) - preloaded, -features.on_board(instance).astype(int)
    for pickup, delivery in instance.shipments or ():
        carries[[pickup, delivery]] = 1, -1
    boards = np.where(carries, carries + (carries < 0) * collects, boards)
    values = preloaded & (carries == 0), boards, carries, features.on_board(instance)
    for name, column in zip(("preloaded", "boards", "carries", "is_carried"), values, strict=True):
        nodes[name] = column * (nodes["goods_class"] > 0)
    return nodes["goods_class"].max() > 1


@inline
def excess(model: Model, stops: Table) -> float:
    pairs = 0.0
    for own in range(1, model.vehicle.goods_classes + 1):
        first, carried = 0, 0
        while first <= len(stops):
            end, others, carried_on = _begin_trip(model, stops, first, own, carried)
            at_start = (others + carried) / 2  # Two that are loaded together count for half on either side.
            for stop in stops[first:end]:
                node = model.nodes[stop]
                if node.goods_class == own:
                    pairs += max(node.preloaded * at_start + (node.boards > 0) * others, 0)
                others += _others_boarding(node, own)
            first, carried = end + 1, carried_on
    return pairs


@inline
def refresh(model: Model, stops: Table, cache: Table) -> None:
    for own in range(1, cache.shape[1] + 1):
        first, carried, route = 0, 0, cache[len(stops) + 1, own - 1]
        route.before = route.after = route.now = len(stops)
        while first <= len(stops):
            end, others, carried = _begin_trip(model, stops, first, own, carried)
            met = others
            for k in range(first, end + 1):
                change = _others_boarding(model.nodes[stops[k - 1]], own) if k > first else 0
                leg, others, met = cache[k, own - 1], others + change, met + max(change, 0)
                leg.now, leg.before = max(others, 0), max(met, 0)
            for k in range(first, end + 1):
                leg = cache[k, own - 1]
                leg.after = leg.now + max(met, 0) - leg.before
                route.before, route.after = min(route.before, leg.before), min(route.after, leg.after)
            first = end + 1


@inline
def route_delta(model: Model, others: Table, customer: int) -> float:
    node = model.nodes[customer]
    if not node.goods_class or node.is_carried:
        return 0
    met = others[node.goods_class - 1]
    if node.boards:
        return met.before if node.preloaded else met.after
    return max(met.before + met.after - met.now, met.before, met.after)


@inline
def position_delta(model: Model, others: Table, here: int, customer: int, there: int) -> float:
    return route_delta(model, others, customer)


@inline
def shipment_delta(model: Model, others: Table, pickup: int) -> float:
    own = model.nodes[pickup].goods_class
    return others[own - 1].now if own else 0


@inline
def _begin_trip(model: Model, stops: Table, first: int, own: int, carried: int) -> tuple[int, int, int]:
    """As `loads.load_trip`, but it counts the consignments that are not of the class `own`."""
    for stop in stops[: len(stops) if model.has_goods_on_board and not first else 0]:
        carried += model.nodes[stop].is_carried * (model.nodes[stop].goods_class != own)
    end, others = first, carried
    while end < len(stops) and not is_depot(model, stops[end]):
        node, end = model.nodes[stops[end]], end + 1
        others += node.preloaded * (node.goods_class != own)
        carried += node.carries * (node.goods_class != own)
    return end, others, carried


@inline
def _others_boarding(node: Row, own: int) -> int:
    return node.boards * (node.goods_class != own)


def explain(route: Offence) -> Iterator[Violation]:
    classes, label, told = route.instance.compatibility or (), route.instance.label, set()
    for (a, legs), (b, others) in combinations(_legs_on_board(route), 2):
        if len(pair := frozenset((classes[a], classes[b]))) > 1 and pair not in told and legs & others:
            told.add(pair)
            goods = f"{classes[a]} for {label(a)} together with {classes[b]} for {label(b)}"
            yield Violation(f"carries {goods}", route.excess, b)


def _legs_on_board(route: Offence) -> Iterator[tuple[int, set[int]]]:
    """The first stop of each consignment that has a class, and its legs. Leg k leads to the k-th stop."""
    stops, nodes = route.stops, route.model.nodes[route.stops]
    reloads = [k for k, stop in enumerate(stops) if not 0 < stop <= route.instance.customers]
    for k, node in enumerate(nodes):
        if node["preloaded"] or node["is_carried"] or node["boards"] > 0:
            first = max([-1, *(r for r in reloads if r < k)]) if node["preloaded"] else k
            last = min(
                [len(stops), *(r for r in np.flatnonzero(np.equal(stops, node["partner"])).tolist() if r > k)]
            )
            last = last if node["partner"] else k  # That is where the delivery ends, unless it collects too.
            if last < len(stops) and nodes[last]["boards"] >= 0:
                last = min([len(stops), *(r for r in reloads if r > last)])
            yield stops[k], {*range(0 if node["is_carried"] else first + 1, last + 1)}


RULE = Rule(
    "compatibility",
    Scope.SEQUENCE,
    Unit.BREACHES,
    excess,
    explain,
    pack,
    node_columns=columns(i1="goods_class preloaded boards carries is_carried"),
    vehicle_columns=columns(i8="goods_classes"),
    deltas=Deltas(
        position_delta,
        route_delta,
        shipment_delta,
        refresh,
        cache=columns(i4="before now after"),
        width=lambda model: int(model.vehicle["goods_classes"]),
    ),
)
