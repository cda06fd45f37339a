"""Check the fields of an `Instance`, alone and against each other, and settle them in their stored form."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import InputError, fault, the_place
from tdvrp.basics.limits import MAX_CUSTOMERS, MAX_DEPOTS, MAX_KINDS_BY_STOPS, MAX_TABLED, MAX_VEHICLES
from tdvrp.domain import features, relations, stop_checks, vehicles
from tdvrp.domain.breaks import missed_break
from tdvrp.domain.distances import StraightLines
from tdvrp.domain.traffic import ArrivalFunctions, SpeedProfile

if TYPE_CHECKING:
    from tdvrp.domain.instance import Instance

_FLAGS = ("free_departure", "pay_waiting", "use_all_vehicles", "geographic", "backhauls_last", "serve_most")


def validate(instance: "Instance") -> None:
    """Each step may rely on the fields that the steps before it have settled."""
    for step in (_size, _labels, _fleet, _goods, _places, _times, stop_checks.windows, _shifts, _choices):
        step(instance)
    for step in (stop_checks.groups, stop_checks.shipments, stop_checks.compatibility):
        step(instance)
    for step in (stop_checks.soft_windows, relations.check, _preferences, _former_plan, _vehicles_needed):
        step(instance)


def _size(instance: "Instance") -> None:
    checks.settle_field(instance, "depots", checks.integer, 1, MAX_DEPOTS)
    checks.settle_field(instance, "demands", stop_checks.loads)
    customers = checks.integer("the number of customers", instance.customers, 1, MAX_CUSTOMERS)
    if customers > MAX_TABLED:
        owners: list[Any] = [instance, *(own for own in instance.fleet if isinstance(own, vehicles.Vehicle))]
        if any(features.needs_table(owner.traffic, owner.distances) for owner in owners):
            checks.integer("with a table of all pairs, the number of customers", customers, 1, MAX_TABLED)


def _labels(instance: "Instance") -> None:
    checks.text("name", instance.name)
    checks.settle_field(instance, "notes", checks.texts)
    checks.settle_optional(instance, "names", checks.texts)
    if instance.names is not None and len(instance.names) != len(instance.demands):
        raise fault("names", f"must have size {len(instance.demands)}, not {len(instance.names)}")
    checks.distinct("the name", instance.names or ())


def _fleet(instance: "Instance") -> None:
    nodes, dimensions = len(instance.demands), instance.demands[0].size
    depots = {node: instance.label(node) for node in features.depot_nodes(instance)}
    listed = vehicles.listed(instance.fleet, depots, nodes, dimensions)
    count = len(listed) if listed and instance.vehicles is None else instance.vehicles
    capacity = math.inf if listed and instance.capacity is None else instance.capacity
    count = checks.integer("vehicles", count, 1, max(MAX_VEHICLES, instance.customers))
    capacity = vehicles.checked_capacity("capacity", capacity)
    checks.settle(instance, fleet=listed, vehicles=count, capacity=capacity)
    if listed and count != len(listed):
        raise fault("vehicles", f"is {count}, but the fleet lists {len(listed)}")
    vehicles.check_dimensions(capacity, dimensions)
    if dimensions == 1:
        checks.positive("capacity", capacity, math.inf)
    for name in ("max_duration", "max_distance"):
        checks.settle_field(instance, name, checks.positive, math.inf)
    for name in ("time_cost", "distance_cost", "vehicle_cost"):
        checks.settle_field(instance, name, checks.number)
    for name in _FLAGS:
        checks.settle_field(instance, name, checks.flag)
    checks.settle_optional(instance, "max_vehicles", checks.integer, 1)
    if instance.max_vehicles is not None and instance.max_vehicles >= count:
        checks.settle(instance, max_vehicles=None)
    if instance.use_all_vehicles and instance.max_vehicles:
        raise fault("max_vehicles", f"is {instance.max_vehicles}, but all {count} vehicles must be used")
    if instance.use_all_vehicles and count > instance.customers:
        raise InputError(f"{count} vehicles cannot all be used for {instance.customers} customers")


def _goods(instance: "Instance") -> None:
    if instance.demands[0].any():
        message = f"the depot comes first and its demand must be 0, not {instance.demands[0].max():g}"
        raise InputError(message, place=instance.label(0), field="demands")
    _none_at_depots(instance, "demand", "demands", instance.demands)
    if instance.pickups is not None:
        pickups = stop_checks.loads("pickups", instance.pickups)
        checks.table("pickups", pickups, instance.demands.shape)
        _none_at_depots(instance, "pickup", "pickups", pickups)
        checks.settle(instance, pickups=_unless_all(0, pickups))
    both = np.array(features.goods(instance)).any(axis=2).all(axis=0)
    if instance.backhauls_last and both.any():
        name = instance.label(int(both.argmax()))
        raise fault(the_place(name), "has both a delivery and a pickup, so backhauls cannot come last")


def _places(instance: "Instance") -> None:
    nodes = len(instance.demands)
    checks.settle_optional(instance, "coordinates", checks.floats, (nodes, 2), -math.inf)
    if isinstance(instance.distances, StraightLines):
        checks.table("the points of distances", instance.distances.points, (nodes, 2))
    elif instance.distances is not None:
        checks.settle_field(instance, "distances", checks.floats, (nodes, nodes))
    elif instance.coordinates is None or instance.geographic:
        raise InputError("an instance needs distances, or plane coordinates to measure them from")
    checks.settle_optional(instance, "places", checks.indices, (nodes,), 2**31 - 1)


def _times(instance: "Instance") -> None:
    nodes = len(instance.demands)
    service = np.zeros(nodes) if instance.service_times is None else instance.service_times
    start, end = checks.floats("horizon", instance.horizon, (2,), -math.inf, endless=True).tolist()
    service = checks.floats("service_times", service, (nodes,))
    checks.settle(instance, service_times=service, horizon=(start, end))
    _none_at_depots(instance, "service time", "service_times", instance.service_times)
    if start >= end:
        message = f"the horizon must end after its start, {instance.show_time(start)}"
        raise InputError(message, field="horizon")
    if not isinstance(instance.traffic, SpeedProfile | ArrivalFunctions):
        raise fault("traffic", "must be a SpeedProfile or ArrivalFunctions")
    instance.traffic.check_size(nodes)
    checks.settle_optional(instance, "loading_times", _amounts, instance.depots)
    checks.settle_optional(instance, "setup_times", _amounts, nodes)
    _none_at_depots(instance, "set-up time", "setup_times", instance.setup_times)
    if instance.release_times is not None:
        releases = checks.floats("release_times", instance.release_times, (nodes,), -math.inf)
        releases = np.maximum(releases, start)
        _none_at_depots(instance, "release time", "release_times", releases * (releases > start))
        checks.settle(instance, release_times=_unless_all(start, releases))


def _shifts(instance: "Instance") -> None:
    windows = instance.windows()
    for number in range(len(instance.fleet) or 1):
        check_shift(instance, instance.vehicle(number), windows)


def check_shift(instance: "Instance", vehicle: vehicles.Vehicle, windows: Floats) -> None:
    """Refuse a vehicle that has no time to leave, or to take its breaks, given the instance's `windows`."""
    assert vehicle.shift is not None
    start, ends = vehicle.shift[0], [vehicle.shift[1]]
    for depot in (d for d in (vehicle.start, vehicle.load_at) if d is not None):
        start = max(start, windows[depot, 0])
    start += features.loading_time(instance, vehicle.ends[0])
    ends += [windows[depot, 1] for depot in (vehicle.start, vehicle.end, *vehicle.ends) if depot is not None]
    if start > min(ends):
        cause = f"its shift, the horizon or its depot ends its day at {instance.show_time(min(ends))}"
        message = f"{vehicle.name} cannot leave before {instance.show_time(start)}, but {cause}"
        raise InputError(message, place=vehicle.name)
    if (missed := missed_break(vehicle.breaks, start, vehicle.shift[1])) is not None:
        message = f"{vehicle.name} cannot take its break {missed + 1} in turn and within its shift"
        raise InputError(message, place=vehicle.name, field="breaks")


def _choices(instance: "Instance") -> None:
    nodes = len(instance.demands)
    if instance.prizes is not None:
        prizes = np.array(checks.floats("prizes", instance.prizes, (nodes,), endless=True))
        prizes[features.depot_nodes(instance)] = math.inf
        checks.settle(instance, prizes=_unless_all(math.inf, prizes))
    checks.settle_optional(instance, "priorities", checks.indices, (nodes,), 10**9)
    checks.settle_optional(instance, "priorities", _amounts, nodes)
    _none_at_depots(instance, "priority", "priorities", instance.priorities)


def _preferences(instance: "Instance") -> None:
    checks.settle_optional(instance, "preferred_vehicles", stop_checks.some_vehicles, instance)
    checks.settle_optional(instance, "preference_cost", stop_checks.for_each_stop, instance)
    if instance.preferred_vehicles is None:
        checks.settle(instance, preference_cost=None)
    elif instance.preference_cost is None:
        raise fault("preferred_vehicles", "needs preference_cost, the price of being served by another")


def _former_plan(instance: "Instance") -> None:
    """Settle what an earlier plan has left: goods on board, an order to keep, its vehicles and its times."""
    nodes = len(instance.demands)
    if instance.on_board is not None:
        listed = checks.indices("on_board", instance.on_board, (None,), instance.customers)
        if features.shipped(instance)[listed].any() or not listed.all():
            raise fault("on_board", "can list neither a depot nor an end of a shipment")
        checks.settle(instance, on_board=tuple(np.unique(listed).tolist()) or None)
    if instance.sequence_numbers is not None:
        numbers = checks.indices("sequence_numbers", instance.sequence_numbers, (nodes,), 10**9)
        _none_at_depots(instance, "sequence number", "sequence_numbers", numbers)
        checks.settle(instance, sequence_numbers=numbers if numbers.any() else None)
    if instance.former_vehicles is not None:
        given = enumerate(stop_checks.per_node("former_vehicles", instance.former_vehicles, instance))
        former = tuple(
            None if v is None else checks.integer(f"former_vehicles[{node}]", v, 0, instance.vehicles - 1)
            for node, v in given
        )
        checks.settle(instance, former_vehicles=former if {*former} != {None} else None)
    if instance.promised_times is not None:
        times = checks.floats("promised_times", instance.promised_times, (nodes,), -math.inf, endless=True)
        checks.settle(instance, promised_times=_unless_all(math.inf, times))


def _vehicles_needed(instance: "Instance") -> None:
    checks.settle_optional(instance, "skills", stop_checks.skills, instance)
    checks.settle_optional(instance, "allowed_vehicles", stop_checks.vehicle_lists, instance)
    checks.settle_optional(instance, "excluded_vehicles", stop_checks.some_vehicles, instance)
    most = MAX_KINDS_BY_STOPS // instance.customers
    if instance.vehicles > most and (kinds := features.kinds(instance).max() + 1) > most:
        limit = f"the limit of {most} for {instance.customers} customers"
        raise InputError(f"{kinds} unlike vehicles are above {limit}")
    if not features.restricts_vehicles(instance):
        return
    unservable = features.required(instance) & ~features.may_serve(instance).any(axis=0)
    for node in np.flatnonzero(unservable).tolist():
        name = instance.label(node)
        if (skill := features.missing_skill(instance, node)) is not None:
            message = f"{name} needs the skill {skill!r:.40}, which no vehicle has"
            raise InputError(message, place=name, field="skills")
        wanted = instance.skills[node] if instance.skills else ()
        having = f" and has all of the skills {', '.join(wanted):.200}" if wanted else ""
        message = f"no vehicle is allowed to serve {name}{having}"
        raise InputError(message, place=name, field="allowed_vehicles")


def _amounts(name: str, values: Any, size: int) -> Floats | None:
    return _unless_all(0, checks.floats(name, values, (size,)))


def _unless_all(usual: float, values: Floats) -> Floats | None:
    """The values, made read-only, if any of them is not the usual one."""
    values.flags.writeable = False
    return values if (values != usual).any() else None


def _none_at_depots(instance: "Instance", what: str, field: str, values: Any) -> None:
    for node in features.depot_nodes(instance) if values is not None else ():
        if values[node].any():
            owner = "the depot's" if instance.depots == 1 else f"{instance.label(node)} is a depot, so its"
            message = f"{owner} {what} must be 0, not {values[node].max():g}"
            raise InputError(message, place=instance.label(node), field=field)
