"""A slow, plain reading of the model beyond the paper, from an instance's fields alone, and brute force."""

import math
from functools import cache
from itertools import pairwise, permutations, product
from types import SimpleNamespace

import numpy as np
import reference

from tdvrp import SpeedProfile

SLACK = 1e-7


def first(*values):
    return next(value for value in values if value is not None)


def windows(day, node):
    given = [(day.horizon[0], math.inf)] if day.time_windows is None else day.time_windows[node]
    return np.reshape(given, (-1, 2)).tolist()


@cache
def roads(day, number):
    """What `reference.arrival` needs to know of one vehicle's roads, and its distances."""
    van, nodes = day.fleet[number], range(len(day.demands))
    traffic = first(van.traffic, day.traffic)
    distances = first(van.distances, [[reference.distance(day, i, j) for j in nodes] for i in nodes])
    if isinstance(traffic, SpeedProfile):
        driven = first(traffic.free_flow, distances)
        return SimpleNamespace(traffic=traffic, distances=np.array(driven) / van.speed_factor), distances
    points = traffic.breakpoints.copy()
    for a, b in pairwise(traffic.offsets):
        scaled = [leave + (arrive - leave) / van.speed_factor for leave, arrive in points[a:b]]
        points[a:b, 1] = [min(scaled[k:]) for k in range(b - a)]
    slowed = SimpleNamespace(offsets=traffic.offsets, breakpoints=points)
    return SimpleNamespace(traffic=slowed, demands=day.demands), distances


def loading(day, van):
    if van.start is None or day.loading_times is None:
        return 0
    return day.loading_times[van.start and van.start - day.customers]


def earliest(day, number):
    van = day.fleet[number]
    opens = [day.horizon[0], first(van.shift, day.horizon)[0]]
    return max(opens + [windows(day, depot)[0][0] for depot in [van.start] if depot is not None]) + loading(
        day, van
    )


def drive(day, number, route, departure, rewind=False):
    """A route's figures. `broken` counts the rules that it breaks."""
    van, (way, distances) = day.fleet[number], roads(day, number)
    time, trip = departure, dict.fromkeys(["travel_time", "distance", "broken"], 0)
    trip["duration"] = loading(day, van)
    trip["broken"] += van.start is not None and departure > windows(day, van.start)[0][1] + SLACK
    for i, j in pairwise([van.start, *route, van.end]):
        reached = time if None in (i, j) else reference.arrival(way, i, j, time)
        trip["travel_time"] += reached - time
        trip["distance"] += 0 if None in (i, j) else distances[i][j]
        if j in route:
            spans = windows(day, j)
            opens, closes = next((span for span in spans if reached <= span[1] + 1e-9), spans[-1])
            parked = i is not None and tuple(day.coordinates[i]) == tuple(day.coordinates[j])
            stay = day.service_times[j] + (0 if parked or day.setup_times is None else day.setup_times[j])
        else:
            ends = [
                day.horizon[1],
                first(van.shift, day.horizon)[1],
                math.inf if j is None else windows(day, j)[0][1],
            ]
            opens, closes, stay = -math.inf, min(ends), 0
        late = reached - closes if reached > closes + SLACK else 0
        trip["broken"] += late > 0
        trip["duration"] += max(reached, opens) + stay - time
        time = max(reached, opens) + stay - late * rewind
    trip["broken"] += trip["duration"] > first(van.max_duration, day.max_duration) + SLACK
    trip["broken"] += trip["travel_time"] > first(van.max_travel_time, math.inf) + SLACK
    trip["broken"] += trip["distance"] > first(van.max_distance, day.max_distance) + SLACK
    trip["load"] = sum(np.ravel(day.demands[c])[0] for c in route)
    return trip | {"broken": trip["broken"] + misfits(day, number, route)}


def misfits(day, number, route):
    van, pickups = day.fleet[number], first(day.pickups, 0 * day.demands)
    loads = [
        sum(day.demands[c] for c in route[k:]) + sum(pickups[c] for c in route[:k])
        for k in range(len(route) + 1)
    ]
    count = sum(np.any(load > np.array(first(van.capacity, day.capacity)) + SLACK) for load in loads)
    count += len(route) > first(van.max_stops, math.inf)
    for c in route:
        count += bool(day.skills and set(day.skills[c]) - set(van.skills))
        count += bool(day.allowed_vehicles) and number not in first(day.allowed_vehicles[c], [number])
    collects = [bool(np.any(pickups[c])) for c in route]
    return count + (day.backhauls_last and (collects[0] or collects != sorted(collects)))


def trip_cost(day, number, trip):
    """Under the weighted objective, but for the imbalance."""
    van, time = day.fleet[number], trip["duration" if day.pay_waiting else "travel_time"]
    return (
        0.3 * first(van.time_cost, day.time_cost) * time
        + 0.5 * first(van.distance_cost, day.distance_cost) * trip["distance"]
        + first(van.fixed_cost, day.vehicle_cost)
    )


def add_up(day, routes, trips):
    """The figures of a plan, from a route for each vehicle and the trips of those that are used."""
    served, groups = {c for route in routes for c in route}, day.groups or ()
    left = [c for c in range(1, day.customers + 1) if c not in served]
    prizes = first(day.prizes, np.full(len(day.demands), math.inf))
    plan = {
        key: sum(trip[key] for trip in trips.values())
        for key in ("travel_time", "duration", "distance", "broken")
    }
    plan["broken"] += sum(len(served & set(group)) != 1 for group in groups)
    plan["broken"] += sum(math.isinf(prizes[c]) and not any(c in group for group in groups) for c in left)
    plan["forfeit"] = sum(prizes[c] for c in left if math.isfinite(prizes[c]))
    plan["priority"] = 0 if day.priorities is None else sum(day.priorities[c] for c in left)
    shares = {c: 1 / len(group) for group in groups for c in group}
    total = sum(np.ravel(demand)[0] * shares.get(c, 1) for c, demand in enumerate(day.demands))
    sizes = [np.ravel(first(van.capacity, day.capacity))[0] for van in day.fleet]
    loads = [trips[k]["load"] if k in trips else 0 for k in range(day.vehicles)]
    plan["imbalance"] = sum(
        abs(load - total * size / sum(sizes)) for load, size in zip(loads, sizes, strict=True)
    )
    plan["cost"] = (
        sum(trip_cost(day, *item) for item in trips.items()) + 0.2 * plan["imbalance"] + plan["forfeit"]
    )
    return plan


def price(day, routes, departures, rewind=False):
    """`departures` has an entry for each route that is not empty."""
    used = [number for number, route in enumerate(routes) if route]
    trips = {k: drive(day, k, routes[k], time, rewind) for k, time in zip(used, departures, strict=True)}
    return add_up(day, routes, trips)


def feasible_plans(day, departure, every_order=False):
    """The figures of every feasible plan. `departure(vehicle, route)` says when a route leaves."""

    @cache
    def trips_of(number, customers):
        orders = [order for order in permutations(customers) if not misfits(day, number, order)]
        trips = [drive(day, number, order, departure(number, order)) for order in orders]
        trips = sorted(
            (trip for trip in trips if not trip["broken"]), key=lambda trip: trip_cost(day, number, trip)
        )
        return trips if every_order else trips[:1]

    for choice in product(range(day.vehicles + 1), repeat=day.customers):
        routes = [tuple(c for c, v in enumerate(choice, 1) if v == k) for k in range(day.vehicles)]
        used = [k for k in range(day.vehicles) if routes[k]]
        for trips in product(*(trips_of(k, routes[k]) for k in used)):
            if not (plan := add_up(day, routes, dict(zip(used, trips, strict=True))))["broken"]:
                yield plan
