"""Pack an instance and an objective into a `Model`."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from tdvrp import features
from tdvrp.checks import Ints
from tdvrp.fleet import Vehicle
from tdvrp.instance import Instance
from tdvrp.kernels.eligibility import BACKHAUL, BREACH, LINEHAUL
from tdvrp.kernels.jit import Row, Table, own_row
from tdvrp.kernels.model import (
    BUCKETS,
    FUNCTIONS,
    GAP,
    GOODS,
    HOLD,
    NEVER,
    NODE,
    OWN_PRICES,
    POINT,
    PRIORITY,
    RICH_NODE,
    RULES,
    VEHICLE,
    Fleet,
    Model,
)
from tdvrp.kernels.roads import Roads, Way
from tdvrp.objective import TERMS, Objective
from tdvrp.traffic import NO_ROAD


def build_model(instance: Instance, objective: Objective) -> Model:
    """Pack an instance for the kernels."""
    kinds = features.kinds(instance)
    samples = np.unique(kinds, return_index=True)[1].tolist()
    vehicles, rich = [instance.vehicle(number) for number in samples], bool(features.beyond_plain(instance))
    size = len(instance.demands) + any(None in (vehicle.start, vehicle.end) for vehicle in vehicles)
    roads, nodes = Roads(instance, size, vehicles), _nodes(instance, size, RICH_NODE if rich else NODE)
    ways = [roads.way_of(vehicle) for vehicle in vehicles]
    arcs, periods, knots, free_flow = roads.tables()
    gaps = _add_needs(instance, nodes) if rich else np.zeros(0, GAP)

    rules, fair_loads = _common_rules(instance, objective, size, len(vehicles)), features.fair_loads(instance)
    tables = []
    for row, vehicle, number, way in zip(rules, vehicles, samples, ways, strict=True):
        _add_vehicle(row, instance, objective, vehicle, way)
        row["fair_load"] = fair_loads[number]
        tables.append(_add_shift(row, instance, vehicle, nodes, way))
    changes = [way.last_change for way in ways]
    _add_clock(rules, periods, max(*changes, nodes["opens"].max(), rules["start"].max(), *gaps["end"]) + 1.0)

    rules["kind"]["schedule"] = features.numbered(
        [(v.start, v.end, v.shift, way) for v, way in zip(vehicles, ways, strict=True)]
    )

    room = (size + 1) * (max(way.kinks for way in ways) + 2) + 3 * len(gaps) + 2
    curves = np.empty((3, room if rules["free_departure"][0] else 1), POINT)
    model = Model(own_row(rules[0]), tables[0], arcs, periods, knots, curves)
    if rich:
        goods, holds = _add_cargo(rules, instance, samples, size)
        seen = _add_eligibility(rules, instance, samples, tables)
        fleet = Fleet(rules, _add_members(rules, kinds), seen, free_flow, gaps, goods, holds)
        model = model._replace(rules=own_row(rules[0]), nodes=nodes, fleet=fleet)
    weights = np.array([*objective.weights(instance), 1.0, 0.0, 1.0])
    model.set_weights(weights)
    if instance.priorities is not None:
        weights[PRIORITY] = _price_of_priority(model)
        model.set_weights(weights)
    return model


def _nodes(instance: Instance, size: int, kind: np.dtype) -> Table:
    nodes, given = np.zeros(size, kind), slice(len(instance.demands))
    nodes["opens"], nodes["closes"] = instance.horizon[0], min(instance.horizon[1], NEVER)
    nodes["demand"][given], nodes["service"][given] = (
        features.goods(instance)[0][:, 0],
        instance.service_times,
    )
    nodes["opens"][given], nodes["closes"][given] = np.minimum(instance.windows(), NEVER).T
    return nodes


def _add_needs(instance: Instance, nodes: Table) -> Table:
    """Fill in the columns of a rich node that are the same for every vehicle. Returns the gaps."""
    nodes["place"], nodes["sibling"] = 2**32 - 1, np.arange(len(nodes))
    given, customers = nodes[: len(instance.demands)], slice(1, instance.customers + 1)
    if instance.setup_times is not None:
        given["setup"], given["place"] = instance.setup_times, features.places(instance)
    given["prize"], given["optional"][customers] = (
        features.prizes(instance),
        ~features.required(instance)[customers],
    )
    given["priority"] = 0 if instance.priorities is None else instance.priorities
    for group in instance.groups or ():
        given["sibling"][[*group]], given["optional"][[*group]] = np.roll(group, -1), False
    if instance.backhauls_last:
        given["stage"][customers] = np.where(
            features.goods(instance)[1][customers].any(axis=1), BACKHAUL, LINEHAUL
        )
    gaps: list[tuple[float, float]] = []
    for node, spans in enumerate(instance.time_windows if isinstance(instance.time_windows, tuple) else ()):
        given["first_gap"][node] = len(gaps)
        gaps += [(before[1], after[0]) for before, after in pairwise(spans) if before[1] < after[0]]
        given["last_gap"][node] = len(gaps)
    return np.array(gaps, GAP)


def _common_rules(instance: Instance, objective: Objective, size: int, kinds: int) -> Table:
    rules, total = np.zeros(kinds, RULES), features.goods(instance)[0][:, 0].sum()
    rules["size"], rules["customers"], rules["vehicles"] = size, instance.customers, instance.vehicles
    rules["free_departure"], rules["kind"]["number"] = objective.departs_freely(instance), np.arange(kinds)
    rules["idle_excess"] = (total / instance.customers or 1.0) if instance.use_all_vehicles else 0.0
    rules["load_slack"] = 1e-12 * min(features.capacities(instance)[:, 0].max(), total)
    return rules


def _add_vehicle(rules: Row, instance: Instance, objective: Objective, vehicle: Vehicle, way: Way) -> None:
    rules["capacity"] = min(np.ravel(vehicle.capacity)[0], NEVER)  # type: ignore[arg-type]
    for limit in ("max_duration", "max_travel_time", "max_distance"):
        rules[limit] = min(getattr(vehicle, limit), NEVER)
    rules["source"], rules["pace"], rules["kind"]["max_stops"] = way.source, way.pace, vehicle.max_stops
    for name in ("first_arc", "first_road", "first_flow"):
        rules["kind"][name] = getattr(way, name)
    own = objective.weights(instance, vehicle)
    rules["surcharge"] = tuple((own - objective.weights(instance))[[*map(TERMS.index, OWN_PRICES)]])
    travel, duration = "travel_time" in objective.front, "duration" in objective.front
    if travel or duration:  # A front's own terms come first.
        own = np.array([travel, duration or (objective.priced and instance.pay_waiting)], float)
    rules["timing"] = tuple(own[:2])
    rules["minds_driving"] = own[0] or rules["max_travel_time"] < NEVER


def _add_shift(rules: Row, instance: Instance, vehicle: Vehicle, nodes: Table, way: Way) -> Table:
    """Set where and when the vehicle's route may begin and end. Returns the nodes as it sees them."""
    assert vehicle.shift is not None
    ends = [len(nodes) - 1 if depot is None else int(depot) for depot in (vehicle.start, vehicle.end)]
    rules["origin"], rules["destination"] = ends
    rules["loading"] = features.loading_time(instance, vehicle.start)
    rules["start"] = start = max(vehicle.shift[0], nodes["opens"][ends[0]]) + rules["loading"]
    latest = min(vehicle.shift[1], start + 0.9 * NO_ROAD if way.has_gaps else NEVER)  # No road: back late.
    nodes = nodes.copy()
    nodes["opens"][ends], nodes["closes"][ends] = start, np.minimum(nodes["closes"][ends], latest)
    return nodes


def _add_clock(rules: Table, periods: Table, steady: float) -> None:
    rules["steady"], rules["per_time"] = steady, 1 / (steady - rules["start"])
    rules["tie"] = tie = max(1e-9, 1e-13 * max(np.abs(rules["start"]).max(), abs(steady)))
    rules["time_slack"] = 10 * tie
    slices = rules["start"][:, None] + np.arange(BUCKETS + 1) / (BUCKETS * rules["per_time"][:, None])
    rules["first_period"] = np.searchsorted(periods["end"][0, :-1], slices - tie)


def _add_cargo(rules: Table, instance: Instance, samples: Sequence[int], size: int) -> tuple[Table, Table]:
    """The goods and the holds. Excess in any dimension is counted in the unit of the first that is used."""
    deliveries, pickups = features.goods(instance)
    goods = np.zeros((size, deliveries.shape[1]), GOODS)
    goods["loaded"][: len(pickups)], goods["change"][: len(pickups)] = deliveries, pickups - deliveries
    holds, totals = (
        np.zeros((len(samples), goods.shape[1]), HOLD),
        np.maximum(deliveries, pickups).sum(axis=0),
    )
    holds["capacity"] = np.minimum(features.capacities(instance)[samples], NEVER)
    typical = totals[np.argmax(totals > 0)]
    holds["unit"] = typical / np.where(totals > 0, totals, np.inf)
    rules["breach"] = BREACH * (typical / instance.customers or 1.0)
    if instance.pickups is not None or goods.shape[1] > 1:
        rules["has_cargo"], rules["capacity"], rules["load_slack"] = True, NEVER, 1e-12 * typical
    return goods, holds


def _add_eligibility(rules: Table, instance: Instance, samples: Sequence[int], tables: list[Table]) -> Table:
    """Bar each kind from the nodes that it may not serve. Returns the tables joined, equal ones once."""
    may_serve, customers = features.may_serve(instance), slice(1, instance.customers + 1)
    firsts: dict[object, int] = {}
    kept: list[Table] = []
    for row, number, nodes in zip(rules, samples, tables, strict=True):
        nodes["barred"][customers] = ~may_serve[number, customers]
        limited = row["kind"]["max_stops"] < instance.customers
        row["has_breaches"] = limited or instance.backhauls_last or nodes["barred"].any()
        key = tuple(nodes[column].tobytes() for column in ("opens", "closes", "barred"))
        row["kind"]["first_node"] = first = firsts.setdefault(key, len(kept) * len(nodes))
        kept += [nodes] * (first == len(kept) * len(nodes))
    return np.concatenate(kept, dtype=RICH_NODE)


def _add_members(rules: Table, kinds: Ints) -> Table:
    vehicles = np.zeros(len(kinds), VEHICLE)
    vehicles["kind"], vehicles["by_kind"] = kinds, np.argsort(kinds, kind="stable")
    rules["kind"]["count"] = counts = np.bincount(kinds)
    rules["kind"]["first_vehicle"] = np.cumsum(counts) - counts
    return vehicles


def _price_of_priority(model: Model) -> float:
    """A power of ten above the cost of any feasible plan, so that one sum ranks priority first."""
    nodes, bound = model.nodes, float(model.nodes["prize"].sum())
    legs, dearest = model.rules["customers"] + model.rules["vehicles"], 0.0
    for kind in model.kinds:
        rules, weights, grid = kind.rules, kind.rules["weights"], kind.grid
        per_time = weights["travel_time"] + weights["duration"] + weights["spread"]
        roads = grid[grid["fastest"] < NO_ROAD / 2]
        leg = _longest_trip(kind, roads) + (nodes["service"] + nodes["setup"]).max()
        dearest = max(dearest, weights["distance"] * roads["distance"].max() + per_time * leg)
        day = rules["steady"] - rules["start"] + rules["loading"]
        bound += rules["kind"]["count"] * (weights["vehicles"] + per_time * day)
    bound += legs * dearest + 2 * model.rules["weights"]["imbalance"] * nodes["demand"].sum()
    return 10.0 ** math.ceil(math.log10(max(bound, 1.0)) + 0.01)


def _longest_trip(model: Model, roads: Table) -> float:
    if model.rules["source"] == FUNCTIONS:
        times = model.knots["arrive"] - model.knots["leave"]
        return times[times < NO_ROAD / 2].max()
    paces = model.periods["pace"]
    return roads["fastest"].max() * model.rules["pace"] * (paces.max(axis=1) / paces.min(axis=1)).max()
