"""Pack an instance and an objective into a `Model`."""

from typing import Any

import numpy as np

from tdvrp.constraints.rule import Packing
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import Objective
from tdvrp.domain.vehicles import Vehicle
from tdvrp.evaluation.fleet_packing import add_needs, pack_breaks, pack_loads, pack_members, pack_node_tables
from tdvrp.evaluation.hours_packing import add_ends, seen_by
from tdvrp.evaluation.price_packing import add_prices, weights_of
from tdvrp.evaluation.priority_price import price_of_priority
from tdvrp.evaluation.road_packing import Roads, Way
from tdvrp.evaluation.rule_packing import FULL_NODE, FULL_VEHICLE_TYPE, pack_rules
from tdvrp.jit.decorators import Row, Table, copy_row
from tdvrp.jit.hooks import hooks_for
from tdvrp.kernels.model import BUCKETS, LINE, NEVER, NODE, POINT, PRIORITY, PUNCTUAL, RIDE, TERM, Model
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
    if objective.trades("left_out"):  # Then `forfeit` counts the stops.
        nodes["prize"] = nodes["optional"] * np.where(nodes["partner"], 2 * nodes["collects"], 1)

    types = np.zeros(len(vehicles), FULL_VEHICLE_TYPE)
    types["number"], types["sample"] = range(len(types)), samples
    types["fair_load"] = features.fair_loads(instance)[samples]
    types["schedule"] = features.numbered(zip(map(_timing, vehicles), ways, strict=True))
    for row, vehicle, way in zip(types, vehicles, ways, strict=True):
        _add_way(row, vehicle, way)
        add_prices(row, instance, objective, vehicle)
        add_ends(row, instance, vehicle, nodes)
    fields = roads.tables() | pack_members(types, type_of) | pack_loads(instance, types, size)
    fields |= pack_breaks(instance, types, gaps) | _switches(instance, objective, vehicles)
    fields |= pack_rules(Packing(instance, objective, vehicles, types, nodes[: len(instance.demands)]))
    needs_rich = features.beyond_plain(instance) or objective.terms or objective.trades("money")
    fields["rich"] = rich = bool(fields["rich"] or needs_rich)
    nodes = nodes if rich else nodes[[*(NODE.names or ())]].astype(NODE)

    changes = [*(way.last_change for way in ways), nodes["opens"].max()]
    if rich:
        changes += [*fields["gaps"]["end"], nodes["release"].max() + types["loading"].max()]
    per_leg = max(way.kinks for way in ways) + 2 + fields["has_soft_windows"]
    corners, free_departure = (size + 1) * per_leg + 3 * len(gaps) + 2, objective.departs_freely(instance)
    model = Model(
        **fields | _pack_clock(types, fields, max(changes)),
        vehicle=copy_row(types[0]),
        nodes=nodes,
        customers=instance.customers,
        depots=instance.depots,
        max_vehicles=instance.max_vehicles or instance.vehicles,
        vehicle_types=types,
        node_tables=nodes,
        numbers=np.r_[: len(instance.demands), np.full(size - len(instance.demands), -1)],
        reloads=np.array(features.reload_depots(instance), np.int64),
        terms=hooks_for([term.function for term in objective.terms], "term", np.zeros(0, LINE), TERM),
        curves=_curves(types, corners * (1 + fields["has_linked_stops"]) if free_departure else 0),
        punctual=copy_row(np.zeros(1, PUNCTUAL)[0]),
        rides=np.zeros(size if fields["has_rides"] else 0, RIDE),
        schedule=np.empty(2 * size + 2, LINE),
        corners=corners // size,
        leave_by=NEVER if objective.leave_by is None else objective.leave_by,
        free_departure=free_departure,
        time_warp=False,
    )
    # With the roads in a model, each type's hours can allow for its commute.
    views = zip(model.views, vehicles, ways, strict=True)
    seen = (seen_by(view, instance, vehicle, way.has_gaps) for view, vehicle, way in views)
    tables = pack_node_tables(instance, types, seen) if rich else next(seen)
    clock = _pack_clock(types, fields, max(changes))
    model = model.replace(
        **clock, vehicle=copy_row(types[0]), nodes=nodes if rich else tables, node_tables=tables
    )
    model.set_weights(weights := weights_of(instance, objective))
    if features.ranks(instance) is not None:
        weights[PRIORITY] = price_of_priority(model)
        model.set_weights(weights)
    return model


def _switches(instance: Instance, objective: Objective, vehicles: list[Vehicle]) -> dict[str, bool]:
    has_reloads, has_ties = (
        bool(features.reload_depots(instance)),
        bool(instance.same_vehicle or instance.precedences),
    )
    return {
        "has_reloads": has_reloads,
        "has_ties": has_ties,
        "has_linked_stops": bool(instance.shipments) or has_reloads or has_ties,
        "has_goods_on_board": bool(instance.on_board),
        "has_setups": instance.setup_times is not None or any(v.setup_times is not None for v in vehicles),
        "has_promises": instance.promised_times is not None,
        "has_releases": instance.release_times is not None,
        "has_rides": instance.max_ride_times is not None,
        "has_commutes": any(vehicle.commutes for vehicle in vehicles),
        "has_soft_windows": instance.max_late is not None or instance.late_cost is not None,
        "has_pay_rules": any(vehicle.max_overtime or vehicle.paid_time for vehicle in vehicles),
        "has_terms": bool(objective.terms),
    }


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
    hours = vehicle.shift, vehicle.max_overtime, vehicle.breaks
    return vehicle.start, vehicle.end, vehicle.ends, hours, own_times


def _curves(types: Table, corners: int) -> Table:
    """Scratch space for the choice of departures, given the most corners that a route's curve can have."""
    if corners and (labels := (types["breaks"] * types["clock_breaks"]).max()):
        longest = 2 * (labels + 1) * min(corners + 100, 20_000)
        return np.empty((FIRST_LABEL + labels + 1, GROWTH * longest), POINT)
    return np.empty((FIRST_LABEL, corners), POINT)


def _add_way(row: Row, vehicle: Vehicle, way: Way) -> None:
    row["max_reloads"] = vehicle.max_reloads if vehicle.reload_depots else 0
    for name in ("source", "pace", "lines", "first_arc", "first_road", "first_flow"):
        row[name] = getattr(way, name)


def _pack_clock(types: Table, roads: dict[str, Any], last_change: float) -> dict[str, Any]:
    """Fill in the tables that find a period or a knot quickly. Returns the model's fields about time."""
    periods, knots, steady = (
        roads["periods"],
        roads["knots"],
        float(max(last_change, types["start"].max())) + 1.0,
    )
    types["per_time"] = 1 / (steady - types["start"])
    epsilon = max(1e-9, 1e-13 * float(max(np.abs(types["start"]).max(), abs(steady))))
    slices = types["start"][:, None] + np.arange(BUCKETS + 1) / (BUCKETS * types["per_time"][:, None])
    types["first_period"] = np.searchsorted(periods["end"][0, :-1], slices - epsilon)
    sample = np.sort(np.random.default_rng(0).choice(knots["leave"], 5_000))
    middles = slices + 0.5 / (BUCKETS * types["per_time"][:, None])
    types["knots_before"] = np.searchsorted(sample, middles) * 255 // len(sample)
    return {"steady": steady, "time_epsilon": epsilon, "time_slack": 10 * epsilon}
