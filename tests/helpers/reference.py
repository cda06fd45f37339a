"""A slow, plain reading of the model that shares no code with the product, and brute force on top of it."""

import math
from bisect import bisect_left
from functools import cache
from itertools import combinations, pairwise, permutations

import numpy as np

from tdvrp import SpeedProfile


def distance(instance, i, j):
    if instance.distances is not None:
        return instance.distances[i][j]
    return math.dist(instance.coordinates[i], instance.coordinates[j])


def arrival(instance, i, j, time):
    traffic = instance.traffic
    if isinstance(traffic, SpeedProfile):
        left = distance(instance, i, j)
        speeds = traffic.speeds[0 if traffic.road_types is None else traffic.road_types[i][j]]
        for end, speed in zip([*traffic.period_starts[1:], math.inf], speeds, strict=True):
            if time + left / speed <= end:
                return time + left / speed
            if time < end:
                left, time = left - (end - time) * speed, end
    arc = i * len(instance.demands) + j
    leaves, arrivals = traffic.breakpoints[traffic.offsets[arc] : traffic.offsets[arc + 1]].T.tolist()
    k = bisect_left(leaves, time - 1e-9)
    if k in (0, len(leaves)):
        k = min(k, len(leaves) - 1)
        return arrivals[k] + time - leaves[k]
    return float(np.interp(time, leaves[k - 1 : k + 1], arrivals[k - 1 : k + 1]))


def drive(instance, route, departure=None, rewind=False):
    """A route's figures; with `rewind`, a late vehicle goes on from the closing time."""
    time = instance.horizon[0] if departure is None else departure
    trip = dict.fromkeys(["travel_time", "duration", "distance", "late"], 0.0)
    for i, j in pairwise([0, *route, 0] if route else []):
        opens, closes = instance.horizon if j == 0 else (-math.inf, math.inf)
        if j and instance.time_windows is not None:
            opens, closes = instance.time_windows[j]
        reached = arrival(instance, i, j, time)
        late = reached - closes if reached > closes + 1e-8 else 0.0
        leave = max(reached, opens) + instance.service_times[j]
        trip["travel_time"] += reached - time
        trip["duration"] += leave - time
        trip["distance"] += distance(instance, i, j)
        trip["late"] += late
        time = leave - late * rewind
    trip["load"] = sum(instance.demands[c] for c in route)
    trip["overload"] = max(trip["load"] - instance.capacity, 0)
    too_long = max(trip["duration"] - instance.max_duration - 1e-8, 0)
    trip["overtime"] = trip["late"] + too_long + max(trip["distance"] - instance.max_distance, 0)
    return trip


def add_up(instance, trips):
    """The terms of a plan, from the trips of the vehicles that it uses."""
    summed = ("travel_time", "duration", "distance", "overload", "overtime")
    terms = {key: sum(trip[key] for trip in trips) for key in summed}
    loads = [trip["load"] for trip in trips] + [0] * (instance.vehicles - len(trips))
    durations = [trip["duration"] for trip in trips]
    terms["imbalance"] = sum(abs(load - sum(loads) / len(loads)) for load in loads)
    terms["vehicles"], terms["spread"] = len(trips), max(durations) - min(durations)
    terms["objective"] = (
        0.3 * instance.time_cost * terms["travel_time"]
        + 0.5 * instance.distance_cost * terms["distance"]
        + 0.2 * terms["imbalance"]
        + instance.vehicle_cost * len(trips)
    )
    return terms


def price(instance, routes):
    return add_up(instance, [drive(instance, route) for route in routes if route])


def feasible_plans(instance, keep=lambda trips: trips):
    """The terms of every feasible plan; `keep` may thin out the orders of one set of customers."""

    @cache
    def trips_of(customers):
        if sum(instance.demands[c] for c in customers) > instance.capacity:
            return []
        trips = [drive(instance, order) for order in permutations(customers)]
        return keep([trip for trip in trips if not trip["overtime"]])

    def plans(left, vehicles):
        if not left:
            if not (instance.use_all_vehicles and vehicles):
                yield []
            return
        for size in range(len(left) if vehicles else 0):
            for others in combinations(left[1:], size):
                rest = tuple(c for c in left[1:] if c not in others)
                for trip in trips_of((left[0], *others)):
                    yield from ([trip, *plan] for plan in plans(rest, vehicles - 1))

    customers = tuple(range(1, instance.customers + 1))
    return [add_up(instance, plan) for plan in plans(customers, instance.vehicles)]


def optimum(instance):
    """The least weighted objective of any feasible plan."""

    def cheapest(trips):
        return sorted(trips, key=lambda trip: add_up(instance, [trip])["objective"])[:1]

    return min(plan["objective"] for plan in feasible_plans(instance, cheapest))


def exact_front(instance, terms):
    points = sorted({tuple(round(plan[term], 7) for term in terms) for plan in feasible_plans(instance)})
    front = []
    for point in points:
        if not any(all(a <= b for a, b in zip(other, point, strict=True)) for other in front):
            front.append(point)
    return np.array(front)
