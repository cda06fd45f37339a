"""Seeded random days that mix every feature of fleets and stops."""

from dataclasses import replace

import numpy as np
from support import DAY, random_traffic

from tdvrp import Break, Customer, Depot, Shipment, SpeedProfile, Vehicle, instance_from_parts

DISPATCHED = 100_000


def mixed_day(seed, customers=5, vehicles=3, **changes):
    """Each feature is used with some chance, so that days differ in which they combine.

    Only odd seeds have shipments, releases, reloads, breaks and a vehicle's own service times.
    Every fifth has goods that may not meet. Seeds from `DISPATCHED` on have dispatchers' rules too.
    """
    rng = np.random.default_rng(seed)

    def maybe(chance, value, usual=None):
        return value if rng.random() < chance else usual

    dimensions, backhauls, uses = int(rng.integers(1, 4)), rng.random() < 0.15, rng.uniform(0.1, 0.6, 6)
    spots = rng.uniform(0, 40, (customers, 2))
    depots = [
        Depot(
            name=name,
            at=rng.uniform(0, 40, 2),
            window=maybe(0.4, (rng.uniform(0, 30), DAY - rng.uniform(0, 30))),
            loading_time=maybe(0.5, rng.uniform(1, 15), 0),
        )
        for name in "AB"
    ]
    stops = []
    for k in range(customers):
        amounts = [rng.integers(1, 8, dimensions), maybe(uses[0], rng.integers(1, 9, dimensions), 0)]
        edges = np.cumsum([rng.uniform(0, 90), *rng.uniform(15, 70, 5)]).reshape(3, 2)
        stops.append(
            Customer(
                at=spots[maybe(0.3, rng.integers(customers), k)],
                delivery=0 if backhauls and np.any(amounts[1]) else amounts[0],
                pickup=amounts[1],
                service_time=rng.uniform(1, 6),
                setup_time=maybe(0.6, rng.uniform(1, 12), 0),
                windows=maybe(uses[1] + 0.3, edges[: rng.integers(1, 4)].tolist(), ()),
                skills=maybe(uses[2] / 2, ["cold"], ()),
                vehicles=maybe(uses[2] / 2, {0, int(rng.integers(vehicles))}),
                prize=maybe(uses[3], rng.uniform(5, 90)),
                priority=maybe(uses[4] / 2, int(rng.integers(1, 4)), 0),
                group=maybe(uses[5], int(rng.integers(2))),
            )
        )
    points = np.array([part.at for part in (depots[0], *stops, depots[1])])
    lengths = np.linalg.norm(points[:, None] - points, axis=2)

    def traffic():
        kind = rng.choice(["speeds", "functions", "factors"])
        if kind != "factors":
            return random_traffic(rng, kind, lengths)
        starts, times = (
            np.r_[0, np.sort(rng.uniform(1, 300, 4))],
            lengths * rng.uniform(0.6, 1.2, lengths.shape),
        )
        return SpeedProfile.from_factors(starts, rng.uniform(0.9, 1.9, 5), times)

    fleet, usual = [], traffic()
    for k in range(vehicles):
        own = maybe(0.25, traffic())
        vehicle = Vehicle(
            capacity=rng.uniform(5, 11, dimensions) * customers / vehicles,
            start=rng.choice(["A", "A", "B", None]),
            **maybe(0.4, {"end": rng.choice(["A", "B", None])}, {}),
            shift=maybe(0.5, (rng.uniform(0, 60), rng.uniform(250, DAY))),
            fixed_cost=maybe(0.5, rng.uniform(0, 30)),
            time_cost=maybe(0.4, rng.uniform(0.2, 1.5)),
            distance_cost=maybe(0.4, rng.uniform(0.5, 2)),
            speed_factor=maybe(0.4, rng.uniform(0.7, 1.4), 1),
            traffic=own,
            distances=maybe(0.2, lengths * rng.uniform(1, 1.5, lengths.shape)),
            skills=maybe(0.5 if k else 1, ["cold"], ()),
            max_duration=maybe(0.3, rng.uniform(90, 220)),
            max_travel_time=maybe(0.3, rng.uniform(45, 110)),
            max_distance=maybe(0.2, rng.uniform(60, 140)),
            max_stops=maybe(0.3, int(rng.integers(1, 3) * customers / vehicles)),
        )
        fleet.append(replace(maybe(0.25, fleet[-1], vehicle) if fleet else vehicle, name=f"van{k}"))
    fields = {"name": f"mixed-{seed}", "horizon": (0, DAY), "traffic": usual, "backhauls_last": backhauls}
    fields |= {"time_cost": 0.6, "distance_cost": 1.4, "vehicle_cost": maybe(0.3, 5, 0)}
    fields |= {"free_departure": rng.random() < 0.6, "pay_waiting": rng.random() < 0.5}
    if seed % 2:
        stops, fleet = (
            _shipped(rng, maybe, stops, dimensions, backhauls),
            _rested(rng, maybe, fleet, customers),
        )
        fields["serve_most"] = rng.random() < 0.2
    if seed % 5 == 2:
        stops = [_classed(rng, stop) for stop in stops]
    day = instance_from_parts(depots, fleet, stops, **fields | changes)
    return replace(_dispatched(rng, maybe, day), **changes) if seed >= DISPATCHED else day


def _dispatched(rng, maybe, day):
    nodes, customers = range(len(day.demands)), range(1, day.customers + 1)

    def each(draw, usual=None):
        return [draw() if node in customers else usual for node in nodes]

    def some_van():
        return maybe(0.4, [int(rng.integers(1, day.vehicles))]) if day.vehicles > 1 else None

    shipped = [end for pair in day.shipments or () for end in pair]
    free = [int(c) for c in rng.permutation(customers) if all(c not in g for g in day.groups or ())]
    pair = sorted(free[:2])
    unordered = [c for c in customers if c not in (*shipped, *pair)]
    rides = [rng.uniform(20, 70) if node in shipped else np.inf for node in nodes]
    positions = [maybe(0.4, str(rng.choice(["first", "last"]))) if c in unordered else None for c in nodes]
    fields = {
        "max_late": maybe(0.6, each(lambda: rng.choice([0, 10, 40, np.inf]), 0)),
        "late_cost": maybe(0.4, each(lambda: rng.choice([0, 0.05, 0.5, 3]), 0)),
        "positions": maybe(0.3, positions),
        "precedences": maybe(0.3 * (len(pair) == 2), [pair]),
        "same_vehicle": maybe(0.3, [free[-3:]]),
        "same_visit": maybe(0.3, [rng.permutation(customers)[:3].tolist()]),
        "extra_visit_cost": rng.uniform(2, 30),
        "excluded_vehicles": maybe(0.3, each(some_van)),
        "preferred_vehicles": maybe(0.3, each(some_van)),
        "preference_cost": each(lambda: rng.uniform(1, 20), 0),
        "max_ride_times": maybe(0.7, rides),
        "max_vehicles": maybe(0.25, max(day.vehicles - int(rng.integers(1, 3)), 1)),
    }
    fleet, unshipped = [_employed(rng, maybe, van, day) for van in day.fleet], {*customers} - {*shipped}
    fields |= {  # What an earlier plan may have left.
        "on_board": maybe(0.3, [c for c in unshipped if rng.random() < 0.5]),
        "sequence_numbers": maybe(0.25, each(lambda: rng.integers(4), 0)),
    }
    return replace(day, fleet=fleet, **fields)


def _employed(rng, maybe, van, day):
    other = {0: day.customers + 1, day.customers + 1: 0, None: None}
    limits = {"after_work": maybe(0.6, rng.uniform(60, 120)), "after_driving": rng.uniform(35, 70)}
    breaks = [replace(rest, required=not k and rng.random() < 0.3) for k, rest in enumerate(van.breaks)]
    own = {
        "breaks": maybe(0.25, [Break(length=rng.uniform(3, 14), **limits)], breaks),
        "paid_time": maybe(0.3, rng.uniform(40, 160)),
        "load_at": maybe(0.3, other[van.start]),
        "unload_at": maybe(0.3, other[van.end]),
    }
    if rng.random() < 0.4:
        own |= {"max_overtime": rng.uniform(20, 120), "overtime_cost": maybe(0.5, rng.uniform(0, 3))}
        if not any(rest.required and not rest.recurs for rest in own["breaks"]):
            own["shift"] = ((van.shift or (0,))[0], rng.uniform(110, 220))
    return replace(van, **own)


def _shipped(rng, maybe, stops, dimensions, backhauls):
    parts, waiting = [], list(stops)
    while waiting:
        stop = waiting.pop(0)
        if waiting and not backhauls and rng.random() < 0.35:
            ends = [replace(end, delivery=0, pickup=0, group=None) for end in (stop, waiting.pop(0))]
            parts.append(
                Shipment(
                    ends[0],
                    replace(ends[1], windows=maybe(0.4, ends[1].windows, ())),
                    rng.integers(1, 7, dimensions),
                )
            )
        else:
            parts.append(replace(stop, release_time=maybe(0.3, rng.uniform(0, 110))))
    return parts


def _classed(rng, part):
    if isinstance(part, Shipment):
        return replace(part, pickup=_classed(rng, part.pickup))
    return replace(part, compatibility=rng.choice([None, "food", "food", "paint", "paint", "hay"]))


def _rested(rng, maybe, fleet, customers):
    changed = []
    for vehicle in fleet:
        edges, breaks = np.cumsum([rng.uniform(70, 120), *rng.uniform(2, 25, 7)]).reshape(2, 2, 2), []
        for windows in edges[: rng.integers(3)]:
            limit = maybe(0.2, np.multiply(vehicle.capacity, 0.4))
            spans = maybe(0.9, windows[: rng.integers(1, 3)].tolist(), ())
            breaks.append(Break(length=rng.uniform(3, 14), windows=spans, max_load=limit))
        depots = maybe(0.5, [["A"], ["B"], ["A", "B"]][rng.integers(3)], [])
        own = {"capacity": np.multiply(vehicle.capacity, 0.8 if depots else 1), "max_reloads": maybe(0.4, 1)}
        own |= {"service_times": maybe(0.3, np.r_[0, rng.uniform(1, 9, customers), 0])}
        own |= {"setup_times": maybe(0.2, np.r_[0, rng.uniform(0, 9, customers), 0])}
        own |= {"service_cost": maybe(0.3, rng.uniform(0.2, 2))}
        if vehicle.max_stops is None:
            own |= {"min_stops": maybe(0.15, 2), "min_load": maybe(0.15, 6)}
        changed.append(replace(vehicle, breaks=breaks, reload_depots=depots, **own))
    return changed


def any_routes(rng, instance):
    """A route for each vehicle, feasible or not, that leave some customers out."""
    order, vehicles = (
        rng.permutation(instance.customers) + 1,
        rng.integers(0, instance.vehicles, instance.customers),
    )
    vehicles[rng.random(instance.customers) < 0.15] = -1
    for pickup, delivery in (pair for pair in instance.shipments or () if rng.random() < 0.8):
        places = np.flatnonzero(np.isin(order, (pickup, delivery)))
        order[places], vehicles[places] = (pickup, delivery), vehicles[places[0]]
    routes = [order[vehicles == vehicle].tolist() for vehicle in range(instance.vehicles)]
    for route, vehicle in zip(routes, instance.fleet, strict=True):
        for place in range(len(route) - 1, 0, -1):
            if vehicle.reload_depots and rng.random() < 0.4:
                route.insert(place, int(rng.choice([*vehicle.reload_depots * 4, 0])))
    return routes
