"""Pack an instance and an objective into a `Model`."""

import math
from functools import partial
from typing import Any

import numpy as np

from tdvrp.constraints.rule import Packing
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import MOST_TERMS, TERMS, Objective
from tdvrp.domain.traffic import NO_ROAD
from tdvrp.domain.vehicles import Vehicle
from tdvrp.evaluation.fleet_packing import add_needs, pack_breaks, pack_loads, pack_members, pack_node_tables
from tdvrp.evaluation.priority_price import price_of_priority
from tdvrp.evaluation.road_packing import Roads, Way
from tdvrp.evaluation.rule_packing import FULL_NODE, FULL_VEHICLE_TYPE, pack_rules
from tdvrp.jit.decorators import Row, Table, copy_row
from tdvrp.jit.hooks import hooks_for
from tdvrp.kernels.model import BUCKETS, LINE, NEVER, NODE, OWN_PRICES, POINT, PRIORITY, TERM, Model
from tdvrp.kernels.timing.break_curves import FIRST_LABEL, GROWTH


def build_model(instance: Instance, objective: Objective) -> Model:
    """Pack an instance for the kernels."""
    type_of = features.kinds(instance)
    samples = np.unique(type_of, return_index=True)[1].tolist()
    vehicles = [instance.vehicle(number) for number in samples]
    size = len(instance.demands) + any(None in (vehicle.start, vehicle.end) for vehicle in vehicles)
    roads, nodes = Roads(instance, size, vehicles), _nodes(instance, size)
    ways = [roads.way_of(vehicle) for vehicle in vehicles]
    gaps = add_needs(instance, nodes)

    types = np.zeros(len(vehicles), FULL_VEHICLE_TYPE)
    types["number"], types["sample"] = range(len(types)), samples
    types["fair_load"] = features.fair_loads(instance)[samples]
    types["schedule"] = features.numbered(zip(map(_timing, vehicles), ways, strict=True))
    for row, vehicle, way in zip(types, vehicles, ways, strict=True):
        _add_vehicle(row, instance, objective, vehicle, way)
        _add_start(row, instance, vehicle, nodes)
    fields = roads.tables() | pack_members(types, type_of) | pack_loads(instance, types, size)
    fields |= pack_breaks(instance, types, gaps)
    fields |= pack_rules(Packing(instance, vehicles, types, nodes[: len(instance.demands)]), objective)
    fields["rich"] = rich = bool(fields["rich"] or features.beyond_plain(instance) or objective.terms)
    nodes = nodes if rich else nodes[[*(NODE.names or ())]].astype(NODE)
    seen = map(partial(_seen_by, nodes), types, vehicles, ways)
    node_tables = pack_node_tables(instance, types, seen) if rich else next(seen)

    changes = [*(way.last_change for way in ways), nodes["opens"].max(), types["start"].max()]
    if rich:
        changes += [*fields["gaps"]["end"], nodes["release"].max() + types["loading"].max()]
    corners = (size + 1) * (max(way.kinks for way in ways) + 2) + 3 * len(gaps) + 2
    reloads, free_departure = features.reload_depots(instance), objective.departs_freely(instance)
    has_linked_stops = bool(instance.shipments or reloads)
    model = Model(
        **fields | _pack_clock(types, fields["periods"], fields["knots"], float(max(changes)) + 1.0),
        vehicle=copy_row(types[0]),
        nodes=nodes if rich else node_tables,
        customers=instance.customers,
        depots=instance.depots,
        vehicle_types=types,
        node_tables=node_tables,
        numbers=np.r_[: len(instance.demands), np.full(size - len(instance.demands), -1)],
        reloads=np.array(reloads, np.int64),
        terms=hooks_for([term.function for term in objective.terms], "term", np.zeros(0, LINE), TERM),
        curves=_curves(types, corners * (1 + has_linked_stops) if free_departure else 0),
        schedule=np.empty(2 * size, LINE),
        corners=corners // size,
        leave_by=NEVER if objective.leave_by is None else objective.leave_by,
        free_departure=free_departure,
        time_warp=False,
        has_reloads=bool(reloads),
        has_linked_stops=has_linked_stops,
        has_releases=instance.release_times is not None,
        has_terms=bool(objective.terms),
    )
    own = [term.weight for term in objective.terms] + [0.0] * (MOST_TERMS - len(objective.terms))
    weights = np.array([*objective.weights(instance), 1.0, 0.0, 1.0, objective.longest, *own])
    model.set_weights(weights)
    if features.ranks(instance) is not None:
        weights[PRIORITY] = price_of_priority(model)
        model.set_weights(weights)
    return model


def _nodes(instance: Instance, size: int) -> Table:
    nodes, given = np.zeros(size, FULL_NODE), slice(len(instance.demands))
    nodes["opens"], nodes["closes"] = instance.horizon[0], min(instance.horizon[1], NEVER)
    nodes["demand"][given] = features.goods(instance)[0][:, 0]
    nodes["service"][given] = instance.service_times
    nodes["opens"][given], nodes["closes"][given] = np.minimum(instance.windows(), NEVER).T
    return nodes


def _timing(vehicle: Vehicle) -> tuple[object, ...]:
    """What decides, beside its roads, at which times a vehicle would drive a route."""
    own_times = id(vehicle.service_times), id(vehicle.setup_times)
    return vehicle.start, vehicle.end, vehicle.shift, vehicle.breaks, own_times


def _curves(types: Table, corners: int) -> Table:
    """Scratch space for the choice of departures, given the most corners that a route's curve can have."""
    if corners and (labels := types["breaks"].max()):
        longest = 2 * (labels + 1) * min(corners + 100, 20_000)
        return np.empty((FIRST_LABEL + labels + 1, GROWTH * longest), POINT)
    return np.empty((FIRST_LABEL, corners), POINT)


def _add_vehicle(row: Row, instance: Instance, objective: Objective, vehicle: Vehicle, way: Way) -> None:
    row["source"], row["pace"], row["lines"] = way.source, way.pace, way.lines
    row["max_reloads"] = vehicle.max_reloads if vehicle.reload_depots else 0
    for name in ("first_arc", "first_road", "first_flow"):
        row[name] = getattr(way, name)
    own = objective.weights(instance, vehicle)
    row["surcharge"] = tuple((own - objective.weights(instance))[[*map(TERMS.index, OWN_PRICES)]])
    travel, duration = "travel_time" in objective.front, "duration" in objective.front
    if travel or duration:  # A front's own terms come first.
        own = np.array([travel, duration or (objective.priced and instance.pay_waiting)], float)
    row["timing"] = tuple(own[:2])
    row["minds_driving"] = own[0] or vehicle.max_travel_time != math.inf or bool(vehicle.breaks)
    row["service_cost"] = (objective.travel_time + objective.duration) * (vehicle.service_cost or 0.0)


def _add_start(row: Row, instance: Instance, vehicle: Vehicle, nodes: Table) -> None:
    """Set where the vehicle's route begins and ends, and when it may begin."""
    assert vehicle.shift is not None
    ends = (len(nodes) - 1 if depot is None else int(depot) for depot in (vehicle.start, vehicle.end))
    row["origin"], row["destination"] = ends
    row["loading"] = features.loading_time(instance, vehicle.start)
    row["start"] = max(vehicle.shift[0], nodes["opens"][row["origin"]]) + row["loading"]


def _seen_by(nodes: Table, row: Row, vehicle: Vehicle, way: Way) -> Table:
    """A copy of the nodes in which the ends of the vehicle's route are open for its shift."""
    assert vehicle.shift is not None
    nodes, ends, start = nodes.copy(), [row["origin"], row["destination"]], row["start"]
    latest = min(vehicle.shift[1], start + 0.9 * NO_ROAD if way.has_gaps else NEVER)  # No road: back late.
    nodes["opens"][ends], nodes["closes"][ends] = start, np.minimum(nodes["closes"][ends], latest)
    return nodes


def _pack_clock(types: Table, periods: Table, knots: Table, steady: float) -> dict[str, Any]:
    """Fill in the tables that find a period or a knot quickly. Returns the model's fields about time."""
    types["per_time"] = 1 / (steady - types["start"])
    epsilon = max(1e-9, 1e-13 * float(max(np.abs(types["start"]).max(), abs(steady))))
    slices = types["start"][:, None] + np.arange(BUCKETS + 1) / (BUCKETS * types["per_time"][:, None])
    types["first_period"] = np.searchsorted(periods["end"][0, :-1], slices - epsilon)
    sample = np.sort(np.random.default_rng(0).choice(knots["leave"], 5_000))
    middles = slices + 0.5 / (BUCKETS * types["per_time"][:, None])
    types["knots_before"] = np.searchsorted(sample, middles) * 255 // len(sample)
    return {"steady": steady, "time_epsilon": epsilon, "time_slack": 10 * epsilon}
