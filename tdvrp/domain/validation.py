"""Check the fields of an `Instance`, alone and against each other, and settle them in their stored form."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.errors import InputError, fault, the_place, within
from tdvrp.basics.limits import MAX_CUSTOMERS, MAX_DEPOTS, MAX_KINDS_BY_STOPS, MAX_TABLED, MAX_VEHICLES
from tdvrp.domain import features, stop_checks, vehicles
from tdvrp.domain.breaks import missed_break
from tdvrp.domain.distances import StraightLines
from tdvrp.domain.traffic import ArrivalFunctions, SpeedProfile

if TYPE_CHECKING:
    from tdvrp.domain.instance import Instance


def validate(instance: "Instance") -> None:
    """Each step may rely on the fields that the steps before it have settled."""
    for step in (
        _size,
        _labels,
        _fleet,
        _goods,
        _places,
        _times,
        _shifts,
        _choices,
        _shipments,
        _compatibility,
        _vehicles_needed,
    ):
        step(instance)


def _size(instance: "Instance") -> None:
    depots = checks.integer("depots", instance.depots, 1, MAX_DEPOTS)
    checks.settle(instance, demands=stop_checks.loads("demands", instance.demands), depots=depots)
    checks.integer("the number of customers", instance.customers, 1, MAX_CUSTOMERS)
    if instance.customers > MAX_TABLED and _has_tables(instance):
        checks.integer(
            "with a table of all pairs, the number of customers", instance.customers, 1, MAX_TABLED
        )


def _has_tables(instance: "Instance") -> bool:
    owners: list[Any] = [
        instance,
        *(entry for entry in instance.fleet if isinstance(entry, vehicles.Vehicle)),
    ]
    return any(features.needs_table(owner.traffic, owner.distances) for owner in owners)


def _labels(instance: "Instance") -> None:
    checks.text("name", instance.name)
    checks.settle(instance, notes=checks.texts("notes", instance.notes))
    if instance.names is not None:
        names = checks.texts("names", instance.names)
        if len(names) != len(instance.demands):
            raise fault("names", f"must have size {len(instance.demands)}, not {len(names)}")
        checks.distinct("the name", names)
        checks.settle(instance, names=names)


def _fleet(instance: "Instance") -> None:
    nodes, dimensions = len(instance.demands), instance.demands[0].size
    depots = {node: instance.label(node) for node in features.depot_nodes(instance)}
    listed = vehicles.listed(instance.fleet, depots, nodes, dimensions)
    count = len(listed) if listed and instance.vehicles is None else instance.vehicles
    capacity = math.inf if listed and instance.capacity is None else instance.capacity
    checks.settle(
        instance,
        fleet=listed,
        vehicles=checks.integer("vehicles", count, 1, max(MAX_VEHICLES, instance.customers)),
        capacity=vehicles.checked_capacity("capacity", capacity),
    )
    if listed and instance.vehicles != len(listed):
        raise fault("vehicles", f"is {instance.vehicles}, but the fleet lists {len(listed)}")
    vehicles.check_dimensions(instance.capacity, dimensions)
    if dimensions == 1:
        checks.positive("capacity", instance.capacity, math.inf)
    for name in ("max_duration", "max_distance"):
        checks.settle(instance, **{name: checks.positive(name, getattr(instance, name), math.inf)})
    for name in ("time_cost", "distance_cost", "vehicle_cost"):
        checks.settle(instance, **{name: checks.number(name, getattr(instance, name))})
    for name in (
        "free_departure",
        "pay_waiting",
        "use_all_vehicles",
        "geographic",
        "backhauls_last",
        "serve_most",
    ):
        checks.settle(instance, **{name: checks.flag(name, getattr(instance, name))})
    if instance.use_all_vehicles and instance.vehicles > instance.customers:
        raise InputError(
            f"{instance.vehicles} vehicles cannot all be used for {instance.customers} customers"
        )


def _goods(instance: "Instance") -> None:
    if instance.demands[0].any():
        message = f"the depot comes first and its demand must be 0, not {instance.demands[0].max():g}"
        raise InputError(message, place=instance.label(0), field="demands")
    _none_at_depots(instance, "demand", "demands", instance.demands)
    if instance.pickups is not None:
        pickups = checks.table(
            "pickups", stop_checks.loads("pickups", instance.pickups), instance.demands.shape
        )
        _none_at_depots(instance, "pickup", "pickups", pickups)
        checks.settle(instance, pickups=stop_checks.unless_all(0, pickups))
    both = np.array(features.goods(instance)).any(axis=2).all(axis=0)
    if instance.backhauls_last and both.any():
        name = instance.label(int(both.argmax()))
        raise fault(the_place(name), "has both a delivery and a pickup, so backhauls cannot come last")


def _places(instance: "Instance") -> None:
    nodes = len(instance.demands)
    if instance.coordinates is not None:
        coordinates = checks.floats("coordinates", instance.coordinates, (nodes, 2), -math.inf)
        checks.settle(instance, coordinates=coordinates)
    if isinstance(instance.distances, StraightLines):
        checks.table("the points of distances", instance.distances.points, (nodes, 2))
    elif instance.distances is not None:
        checks.settle(instance, distances=checks.floats("distances", instance.distances, (nodes, nodes)))
    elif instance.coordinates is None or instance.geographic:
        raise InputError("an instance needs distances, or plane coordinates to measure them from")
    if instance.places is not None:
        checks.settle(instance, places=checks.indices("places", instance.places, (nodes,), 2**31 - 1))


def _times(instance: "Instance") -> None:
    nodes = len(instance.demands)
    service = np.zeros(nodes) if instance.service_times is None else instance.service_times
    start, end = checks.floats("horizon", instance.horizon, (2,), -math.inf, endless=True).tolist()
    checks.settle(instance, service_times=checks.floats("service_times", service, (nodes,)))
    checks.settle(instance, horizon=(start, end))
    _none_at_depots(instance, "service time", "service_times", instance.service_times)
    if start >= end:
        raise InputError(
            f"the horizon must end after its start, {instance.show_time(start)}", field="horizon"
        )
    if not isinstance(instance.traffic, SpeedProfile | ArrivalFunctions):
        raise fault("traffic", "must be a SpeedProfile or ArrivalFunctions")
    instance.traffic.check_size(nodes)
    _settle_amounts(instance, "loading_times", instance.depots)
    _settle_amounts(instance, "setup_times", nodes)
    _none_at_depots(instance, "set-up time", "setup_times", instance.setup_times)
    if instance.release_times is not None:
        releases = np.maximum(
            checks.floats("release_times", instance.release_times, (nodes,), -math.inf), start
        )
        _none_at_depots(instance, "release time", "release_times", releases * (releases > start))
        releases.flags.writeable = False
        checks.settle(instance, release_times=stop_checks.unless_all(start, releases))
    if instance.time_windows is not None:
        checks.settle(
            instance, time_windows=stop_checks.windows(instance.time_windows, nodes, instance.label)
        )
    several = instance.time_windows if isinstance(instance.time_windows, tuple) else [()] * nodes
    for node, (whole, parts) in enumerate(zip(instance.windows().tolist(), several, strict=True)):
        if len(parts) > 1 and not 0 < node <= instance.customers:
            name = instance.label(node)
            raise InputError(
                f"{name} is a depot, and can have only one window", place=name, field="time_windows"
            )
        for opens, closes in (*parts, whole):
            if opens > closes or opens == math.inf:
                raise InputError(
                    f"the window of {instance.label(node)} opens at {instance.show_time(opens)}, "
                    f"after it closes at {instance.show_time(closes)}",
                    place=instance.label(node),
                    field="time_windows",
                )


def _shifts(instance: "Instance") -> None:
    windows = instance.windows().tolist()
    for number in range(len(instance.fleet) or 1):
        vehicle = instance.vehicle(number)
        assert vehicle.shift is not None
        start, ends = vehicle.shift[0], [vehicle.shift[1]]
        if vehicle.start is not None:
            start = max(start, windows[vehicle.start][0]) + features.loading_time(instance, vehicle.start)
        ends += [windows[depot][1] for depot in (vehicle.start, vehicle.end) if depot is not None]
        if start > min(ends):
            raise InputError(
                f"{vehicle.name} cannot leave before {instance.show_time(start)}, but its shift, the "
                f"horizon or its depot ends its day at {instance.show_time(min(ends))}",
                place=vehicle.name,
            )
        if (missed := missed_break(vehicle.breaks, start, vehicle.shift[1])) is not None:
            raise InputError(
                f"{vehicle.name} cannot take its break {missed + 1} in turn and within its shift",
                place=vehicle.name,
                field="breaks",
            )


def _choices(instance: "Instance") -> None:
    nodes = len(instance.demands)
    if instance.prizes is not None:
        prizes = np.array(checks.floats("prizes", instance.prizes, (nodes,), endless=True))
        prizes[features.depot_nodes(instance)] = math.inf
        prizes.flags.writeable = False
        checks.settle(instance, prizes=stop_checks.unless_all(math.inf, prizes))
    if instance.priorities is not None:
        checks.indices("priorities", instance.priorities, (nodes,), 10**9)
    _settle_amounts(instance, "priorities", nodes)
    _none_at_depots(instance, "priority", "priorities", instance.priorities)
    if instance.groups is not None:
        checks.settle(
            instance, groups=stop_checks.groups(instance.groups, instance.customers, instance.label)
        )


def _shipments(instance: "Instance") -> None:
    if instance.shipments is not None:
        checks.settle(
            instance,
            shipments=stop_checks.shipments(instance.shipments, instance.customers, instance.label),
        )
    (deliveries, pickups), required = features.goods(instance), features.required(instance)
    grouped = {member for group in instance.groups or () for member in group}
    for first, second in instance.shipments or ():
        with within(f"the shipment from {instance.label(first)} to {instance.label(second)}"):
            if (
                deliveries[first].any()
                or pickups[second].any()
                or (pickups[first] != deliveries[second]).any()
            ):
                raise InputError("the first's pickup must be the second's demand, and all that they have")
            if required[first] != required[second]:
                raise InputError("both stops must be optional, or neither")
            if instance.backhauls_last or grouped & {first, second}:
                raise InputError("a shipment cannot be in a group, nor on a day whose backhauls come last")


def _compatibility(instance: "Instance") -> None:
    if instance.compatibility is None:
        return
    given = stop_checks.per_node("compatibility", instance.compatibility, len(instance.demands))
    classes = [
        None if c in (None, "") else checks.text(f"compatibility[{k}]", c) for k, c in enumerate(given)
    ]
    for first, second in instance.shipments or ():
        if len({classes[first], classes[second]} - {None}) > 1:
            message = (
                f"{instance.label(second)} gets its goods from {instance.label(first)}, in another class"
            )
            raise InputError(message, place=instance.label(second), field="compatibility")
        classes[first] = classes[second] = classes[first] or classes[second]
    if any(classes[depot] for depot in features.depot_nodes(instance)):
        raise fault("compatibility", "must be None at a depot")
    checks.integer("the number of compatibility classes", len({*classes}) - 1, 0, 100)
    checks.settle(instance, compatibility=tuple(classes) if any(classes) else None)


def _vehicles_needed(instance: "Instance") -> None:
    nodes, label = len(instance.demands), instance.label
    if instance.skills is not None:
        checks.settle(instance, skills=stop_checks.skills(instance.skills, nodes))
    if (given := instance.allowed_vehicles) is not None:
        allowed = stop_checks.allowed_vehicles(given, nodes, instance.fleet, instance.vehicles, label)
        checks.settle(instance, allowed_vehicles=allowed)
    _count_kinds(instance)
    if instance.skills is None and instance.allowed_vehicles is None:
        return
    known = {skill for vehicle in instance.fleet for skill in vehicle.skills}
    unservable = features.required(instance) & ~features.may_serve(instance).any(axis=0)
    for node in np.flatnonzero(unservable).tolist():
        wanted = instance.skills[node] if instance.skills else ()
        if unknown := [skill for skill in wanted if skill not in known]:
            raise InputError(
                f"{label(node)} needs the skill {unknown[0]!r:.40}, which no vehicle has",
                place=label(node),
                field="skills",
            )
        having = f" and has all of the skills {', '.join(wanted):.200}" if wanted else ""
        raise InputError(
            f"no vehicle is allowed to serve {label(node)}{having}",
            place=label(node),
            field="allowed_vehicles",
        )


def _settle_amounts(instance: "Instance", name: str, size: int) -> None:
    if (values := getattr(instance, name)) is not None:
        checks.settle(instance, **{name: stop_checks.unless_all(0, checks.floats(name, values, (size,)))})


def _none_at_depots(instance: "Instance", what: str, field: str, values: Any) -> None:
    for node in features.depot_nodes(instance) if values is not None else ():
        if values[node].any():
            owner = "the depot's" if instance.depots == 1 else f"{instance.label(node)} is a depot, so its"
            message = f"{owner} {what} must be 0, not {values[node].max():g}"
            raise InputError(message, place=instance.label(node), field=field)


def _count_kinds(instance: "Instance") -> None:
    most = MAX_KINDS_BY_STOPS // instance.customers
    if instance.vehicles > most and (kinds := features.kinds(instance).max() + 1) > most:
        raise InputError(
            f"{kinds} unlike vehicles are above the limit of {most} for {instance.customers} customers"
        )
