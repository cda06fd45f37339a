"""Pack an instance and an objective into a `Model`."""

import math
from functools import partial
from typing import Any

import numpy as np

from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import MOST_TERMS, TERMS, Objective
from tdvrp.domain.traffic import NO_ROAD
from tdvrp.domain.vehicles import Vehicle
from tdvrp.evaluation.evaluator import tally_route
from tdvrp.evaluation.fleet_packing import add_needs, build_fleet
from tdvrp.evaluation.road_packing import Roads, Way
from tdvrp.jit.decorators import Row, Table, own_row
from tdvrp.kernels.model import (
    ARC,
    BUCKETS,
    FIRST_OWN,
    FUNCTIONS,
    MATRICES,
    NEVER,
    NODE,
    OF_TIME,
    OWN_PRICES,
    POINT,
    PRIORITY,
    RICH_NODE,
    RULES,
    Model,
)
from tdvrp.kernels.timing.break_curves import FIRST_LABEL, GROWTH
from tdvrp.kernels.travel.batch import arcs_between


def build_model(instance: Instance, objective: Objective) -> Model:
    """Pack an instance for the kernels."""
    kinds = features.kinds(instance)
    samples = np.unique(kinds, return_index=True)[1].tolist()
    vehicles = [instance.vehicle(number) for number in samples]
    rich = bool(features.beyond_plain(instance) or objective.terms)
    size = len(instance.demands) + any(None in (vehicle.start, vehicle.end) for vehicle in vehicles)
    roads, nodes = Roads(instance, size, vehicles), _nodes(instance, size, RICH_NODE if rich else NODE)
    ways = [roads.way_of(vehicle) for vehicle in vehicles]
    road_tables, free_flow = roads.tables()
    gaps = add_needs(instance, nodes) if rich else []

    rules, fair_loads = _common_rules(instance, objective, size, len(vehicles)), features.fair_loads(instance)
    for row, vehicle, number, way in zip(rules, vehicles, samples, ways, strict=True):
        _add_vehicle(row, instance, objective, vehicle, way)
        row["fair_load"], row["kind"]["sample"] = fair_loads[number], number
        _add_start(row, instance, vehicle, nodes)
    seen = map(partial(_seen_by, nodes), rules, vehicles, ways)
    schedules = [(_timing(vehicle), way) for vehicle, way in zip(vehicles, ways, strict=True)]
    rules["kind"]["schedule"] = features.numbered(schedules)
    fleet: Any = build_fleet(instance, rules, kinds, seen, free_flow, gaps, objective.terms) if rich else None
    changes = [*(way.last_change for way in ways), nodes["opens"].max(), rules["start"].max()]
    if fleet:
        changes += [*fleet.gaps["end"], nodes["release"].max() + rules["loading"].max()]
    _add_clock(rules, *road_tables[1:3], max(changes) + 1.0)

    corners = (size + 1) * (max(way.kinks for way in ways) + 2) + 3 * len(gaps) + 2
    rules["corners"] = corners // size
    model = Model(
        own_row(rules[0]),
        nodes if rich else next(seen),
        *road_tables,
        _curves(rules, corners),
        fleet,
    )
    own = [term.weight for term in objective.terms] + [0.0] * (MOST_TERMS - len(objective.terms))
    weights = np.array([*objective.weights(instance), 1.0, 0.0, 1.0, objective.longest, *own])
    model.set_weights(weights)
    if features.ranks(instance) is not None:
        weights[PRIORITY] = _price_of_priority(model)
        model.set_weights(weights)
    return model


def _nodes(instance: Instance, size: int, kind: np.dtype) -> Table:
    nodes, given = np.zeros(size, kind), slice(len(instance.demands))
    nodes["opens"], nodes["closes"] = instance.horizon[0], min(instance.horizon[1], NEVER)
    nodes["demand"][given] = features.goods(instance)[0][:, 0]
    nodes["service"][given] = instance.service_times
    nodes["opens"][given], nodes["closes"][given] = np.minimum(instance.windows(), NEVER).T
    return nodes


def _timing(vehicle: Vehicle) -> tuple[object, ...]:
    """What decides, beside its roads, at which times a vehicle would drive a route."""
    own_times = id(vehicle.service_times), id(vehicle.setup_times)
    return vehicle.start, vehicle.end, vehicle.shift, vehicle.breaks, own_times


def _curves(rules: Table, corners: int) -> Table:
    """Scratch space for the choice of departures, given the most corners that a route's curve can have."""
    if not rules["free_departure"][0]:
        return np.empty((FIRST_LABEL, 1), POINT)
    corners *= 2 if rules["has_ties"][0] else 1
    if labels := rules["kind"]["breaks"].max():
        longest = 2 * (labels + 1) * min(corners + 100, 20_000)
        return np.empty((FIRST_LABEL + labels + 1, GROWTH * longest), POINT)
    return np.empty((FIRST_LABEL, corners), POINT)


def _common_rules(instance: Instance, objective: Objective, size: int, kinds: int) -> Table:
    rules, total = np.zeros(kinds, RULES), features.goods(instance)[0][:, 0].sum()
    rules["size"], rules["customers"], rules["vehicles"] = size, instance.customers, instance.vehicles
    rules["depots"] = instance.depots
    rules["leave_by"] = NEVER if objective.leave_by is None else objective.leave_by
    rules["free_departure"], rules["kind"]["number"] = objective.departs_freely(instance), np.arange(kinds)
    rules["idle_excess"] = (total / instance.customers or 1.0) if instance.use_all_vehicles else 0.0
    rules["load_slack"] = 1e-12 * min(features.capacities(instance)[:, 0].max(), total)
    return rules


def _add_vehicle(rules: Row, instance: Instance, objective: Objective, vehicle: Vehicle, way: Way) -> None:
    rules["capacity"] = min(np.ravel(vehicle.capacity)[0], NEVER)  # type: ignore[arg-type]
    for limit in ("max_duration", "max_travel_time", "max_distance"):
        rules[limit] = min(getattr(vehicle, limit), NEVER)
    rules["source"], rules["pace"], rules["kind"]["max_stops"] = way.source, way.pace, vehicle.max_stops
    rules["lines"] = way.lines
    rules["kind"]["min_stops"], rules["min_load"] = vehicle.min_stops or 0, vehicle.min_load or 0
    for name in ("first_arc", "first_road", "first_flow"):
        rules["kind"][name] = getattr(way, name)
    own = objective.weights(instance, vehicle)
    rules["surcharge"] = tuple((own - objective.weights(instance))[[*map(TERMS.index, OWN_PRICES)]])
    travel, duration = "travel_time" in objective.front, "duration" in objective.front
    if travel or duration:  # A front's own terms come first.
        own = np.array([travel, duration or (objective.priced and instance.pay_waiting)], float)
    rules["timing"] = tuple(own[:2])
    rules["minds_driving"] = own[0] or rules["max_travel_time"] < NEVER or bool(vehicle.breaks)
    rules["service_cost"] = (objective.travel_time + objective.duration) * (vehicle.service_cost or 0.0)


def _add_start(rules: Row, instance: Instance, vehicle: Vehicle, nodes: Table) -> None:
    """Set where the vehicle's route begins and ends, and when it may begin."""
    assert vehicle.shift is not None
    ends = (len(nodes) - 1 if depot is None else int(depot) for depot in (vehicle.start, vehicle.end))
    rules["origin"], rules["destination"] = ends
    rules["loading"] = features.loading_time(instance, vehicle.start)
    rules["start"] = max(vehicle.shift[0], nodes["opens"][rules["origin"]]) + rules["loading"]


def _seen_by(nodes: Table, rules: Row, vehicle: Vehicle, way: Way) -> Table:
    """A copy of the nodes in which the ends of the vehicle's route are open for its shift."""
    assert vehicle.shift is not None
    nodes, ends, start = nodes.copy(), [rules["origin"], rules["destination"]], rules["start"]
    latest = min(vehicle.shift[1], start + 0.9 * NO_ROAD if way.has_gaps else NEVER)  # No road: back late.
    nodes["opens"][ends], nodes["closes"][ends] = start, np.minimum(nodes["closes"][ends], latest)
    return nodes


def _add_clock(rules: Table, periods: Table, knots: Table, steady: float) -> None:
    rules["steady"], rules["per_time"] = steady, 1 / (steady - rules["start"])
    rules["tie"] = tie = max(1e-9, 1e-13 * max(np.abs(rules["start"]).max(), abs(steady)))
    rules["time_slack"] = 10 * tie
    slices = rules["start"][:, None] + np.arange(BUCKETS + 1) / (BUCKETS * rules["per_time"][:, None])
    rules["first_period"] = np.searchsorted(periods["end"][0, :-1], slices - tie)
    sample = np.sort(np.random.default_rng(0).choice(knots["leave"], 5_000))
    middles = slices + 0.5 / (BUCKETS * rules["per_time"][:, None])
    rules["knots_before"] = np.searchsorted(sample, middles) * 255 // len(sample)


def _price_of_priority(model: Model) -> float:
    """A power of ten above the cost of any feasible plan, so that one sum ranks priority first."""
    nodes, bound = model.nodes, float(model.nodes["prize"].sum())
    legs, dearest = model.rules["customers"] * (1 + model.rules["has_ties"]) + model.rules["vehicles"], 0.0
    for kind in model.kinds:
        rules, weights = kind.rules, kind.rules["weights"]
        per_time = rules["service_cost"] + sum(weights[term] for term in OF_TIME)
        roads = kind.grid[kind.grid["fastest"] < NO_ROAD / 2] if kind.tabled else _longest_line(kind)
        stays = kind.nodes["service"] + kind.nodes["setup"] + kind.nodes["loading"]
        leg = _longest_trip(kind, roads) + stays.max()
        dearest = max(dearest, weights["distance"] * roads["distance"].max() + per_time * leg)
        day = rules["steady"] - rules["start"] + rules["loading"] + model.fleet.breaks["length"].sum()
        bound += rules["kind"]["count"] * (weights["vehicles"] + per_time * day)
    if len(model.terms):  # Nothing bounds them, so a leg counts as a hundred of the dearest lone trips.
        lone = (tally_route(model, [c]) for c in np.linspace(1, model.rules["customers"], 50, dtype=int))
        dearest += 100 * max(float(np.abs(row[FIRST_OWN:]) @ model.weights[FIRST_OWN:]) for row in lone)
    bound += legs * dearest + 2 * model.rules["weights"]["imbalance"] * nodes["demand"].sum()
    return 10.0 ** math.ceil(math.log10(max(bound, 1.0)) + 0.01)


def _longest_line(model: Model) -> Table:
    """An arc that is longer than any: twice the farthest from one customer, and a step of rounding."""
    lines = model.rules["lines"]
    distance = 2 * arcs_between(model, 1, np.arange(len(model.nodes)))["distance"].max()
    distance += 3 / abs(lines["steps"] or math.inf)
    return np.array([(distance, distance * lines["pace"], 0)], ARC)


def _longest_trip(model: Model, roads: Table) -> float:
    if model.rules["source"] == FUNCTIONS:
        times = model.knots["arrive"] - model.knots["leave"]
        return times[times < NO_ROAD / 2].max()
    if model.rules["source"] == MATRICES:
        return model.rules["pace"] * max(times[times < NO_ROAD / 2].max() for times in model.matrices)
    paces = model.periods["pace"]
    return roads["fastest"].max() * model.rules["pace"] * (paces.max(axis=1) / paces.min(axis=1)).max()
