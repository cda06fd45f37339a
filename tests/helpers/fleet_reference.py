"""A slow, plain reading of the model beyond the paper, from an instance's fields alone, and brute force."""

import math
from functools import cache, partial
from itertools import combinations_with_replacement, groupby, pairwise, permutations, product, takewhile
from types import SimpleNamespace

import numpy as np
import reference

from tdvrp import SpeedProfile
from tdvrp.evaluation import solution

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


def is_depot(day, node):
    return not 0 < node <= day.customers


def loading_at(day, depot):
    return (
        0
        if depot is None or day.loading_times is None
        else day.loading_times[depot and depot - day.customers]
    )


def release(day, stops):
    """When the goods are there for the trip that begins with these stops."""
    trip = takewhile(lambda stop: not is_depot(day, stop), stops)
    return -math.inf if day.release_times is None else max(day.release_times[stop] for stop in trip)


def earliest(day, number, route):
    van = day.fleet[number]
    opens = [day.horizon[0], first(van.shift, day.horizon)[0], release(day, route)]
    opens += [windows(day, depot)[0][0] for depot in [van.start] if depot is not None]
    return max(opens) + loading_at(day, van.start)


def leg(way, i, j, time, pauses):
    """When a vehicle is ready at `j`, and how long it drove. A pause is (waits at `i`, start, length)."""
    for _, start, length in (pause for pause in pauses if pause[0]):
        time = start + length
    on_the_way = [(start, start + length) for waits, start, length in pauses if not waits]
    free = max([time, *(end for _, end in on_the_way)])
    if None in (i, j):
        return free, 0
    if isinstance(way.traffic, SpeedProfile):  # A pause is a period in which the speed is 0.
        edges = sorted({-math.inf, *way.traffic.period_starts[1:], *(t for span in on_the_way for t in span)})
        speeds = way.traffic.speeds[:, np.searchsorted(way.traffic.period_starts[1:], edges, "right")]
        left, driven = way.distances[i][j], 0
        road = speeds[0 if way.traffic.road_types is None else way.traffic.road_types[i][j]]
        for (start, end), speed in zip(pairwise([*edges, math.inf]), road, strict=True):
            if time < end and left > 1e-9 and not any(a <= start < b for a, b in on_the_way):
                span = min(left / speed, end - max(start, time))
                time, left, driven = max(start, time) + span, left - span * speed, driven + span
        return max(time, free), driven
    for start, end in on_the_way:
        time += (end - start) * (reference.arrival(way, i, j, time) > start + SLACK)
    return max(reference.arrival(way, i, j, time), free), reference.arrival(way, i, j, time) - time


def drive(day, number, route, departure, breaks=()):
    """A route's figures. `broken` counts the rules that it breaks.

    A break is (stops before it, whether it waits there, start). A start of None is as soon as it may.
    """
    van, (way, distances), loads = day.fleet[number], roads(day, number), loads_along(day, route)
    time, trip = departure, dict.fromkeys(["travel_time", "distance", "service", "broken"], 0)
    trip["broken"] += van.start is not None and departure > windows(day, van.start)[0][1] + SLACK
    trip["broken"] += departure < earliest(day, number, route) - SLACK
    for k, (i, j) in enumerate(pairwise([van.start, *route, van.end])):
        pauses, free = [], time
        for rest, (_, waits, start) in ((r, b) for r, b in zip(van.breaks, breaks, strict=True) if b[0] == k):
            spans = rest.windows or [(-math.inf, math.inf)]
            start = first(start, next((max(free, a) for a, b in spans if free <= b + SLACK), free))
            trip["broken"] += start < free - SLACK or not any(
                a - SLACK <= start <= b + SLACK for a, b in spans
            )
            trip["broken"] += np.any(loads[k] > np.add(first(rest.max_load, math.inf), SLACK))
            pauses, free = [*pauses, (waits, start, rest.length)], start + rest.length
        reached, driven = leg(way, i, j, time, pauses)
        trip["travel_time"] += driven
        trip["distance"] += 0 if None in (i, j) else distances[i][j]
        spans, stay = [(-math.inf, math.inf)] if j is None else windows(day, j), 0
        if j is None or is_depot(day, j):
            spans = [(spans[0][0], min(spans[0][1], day.horizon[1], first(van.shift, day.horizon)[1]))]
            if k < len(route):
                reached, stay = max(reached, release(day, route[k + 1 :])), loading_at(day, j)
        else:
            parked = i is not None and tuple(day.coordinates[i]) == tuple(day.coordinates[j])
            setups = first(van.setup_times, day.setup_times, 0 * day.service_times)
            stay = first(van.service_times, day.service_times)[j] + (0 if parked else setups[j])
            trip["service"] += stay
        opens, closes = next((span for span in spans if reached <= span[1] + 1e-9), spans[-1])
        trip["broken"] += reached > closes + SLACK
        time = max(reached, opens) + stay
    trip["duration"] = time - departure + loading_at(day, van.start)
    trip["on_time"] = not trip["broken"]
    trip["broken"] += trip["duration"] > first(van.max_duration, day.max_duration) + SLACK
    trip["broken"] += trip["travel_time"] > first(van.max_travel_time, math.inf) + SLACK
    trip["broken"] += trip["distance"] > first(van.max_distance, day.max_distance) + SLACK
    trip["load"] = sum(np.ravel(day.demands[c])[0] for c in route)
    return trip | {"broken": trip["broken"] + misfits(day, number, route)}


def breaks_of(plan, k):
    """The breaks of a solution's k-th route, as `drive` takes them."""
    lines, found = plan.schedules[k], []
    open_start = plan.instance.fleet[plan.vehicle_numbers[k]].start is None
    for rest in plan.breaks[k]:
        stood = lines[rest.before - 1].leave if rest.before else plan.departures[k]
        if found and found[-1][0] == rest.before - 1 + open_start:
            stood = plan.breaks[k][len(found) - 1].end if found[-1][1] else math.nan
        found.append((rest.before - 1 + open_start, abs(rest.halt - stood) < 1e-9, rest.start))
    return found


def placements(van, route):
    """Every way to take the breaks: in turn on any legs, waiting or not, at once or as a window opens."""
    starts = [[None, *(opens for opens, _ in rest.windows)] for rest in van.breaks]
    for legs in combinations_with_replacement(range(len(route) + 1), len(van.breaks)):
        for waits, begins in product(product((True, False), repeat=len(legs)), product(*starts)):
            if sorted(order := [(k, not w) for k, w in zip(legs, waits, strict=True)]) == order:
                yield list(zip(legs, waits, begins, strict=True))


def loads_along(day, route):
    """What is on board at the start and after each stop."""
    pickups, shipments = first(day.pickups, 0 * day.demands), day.shipments or ()
    loads, cuts = [], [0, *(k + 1 for k, stop in enumerate(route) if is_depot(day, stop)), len(route) + 1]
    for start, end in pairwise(cuts):
        for k in range(start, end):
            own = [(place, c) for place, c in enumerate(route[start:end], start) if not np.isin(c, shipments)]
            load = sum((pickups[c] if place < k else day.demands[c] for place, c in own), 0 * pickups[0])
            loads.append(load + sum(pickups[p] * ((p in route[:k]) - (d in route[:k])) for p, d in shipments))
    return loads


def classes_along(day, route):
    """The classes of the goods on board at the start and after each stop. Empty orders are deliveries."""
    pickups, shipments = first(day.pickups, 0 * day.demands), day.shipments or ()
    cuts = [0, *(k + 1 for k, stop in enumerate(route) if is_depot(day, stop)), len(route) + 1]
    for start, end in pairwise(cuts):
        for k in range(start, end):
            aboard = [c for c in route[start:k] if np.any(pickups[c])]
            aboard += [c for c in route[k:end] if np.any(day.demands[c]) or not np.any(pickups[c])]
            aboard = [c for c in aboard if not np.isin(c, shipments)]
            aboard += [p for p, d in shipments if p in route[:k] and d not in route[:k]]
            yield {day.compatibility[c] for c in aboard} - {None}


def misfits(day, number, route):
    van, pickups = day.fleet[number], first(day.pickups, 0 * day.demands)
    customers, reloads = ([c for c in route if is_depot(day, c) == side] for side in (False, True))
    count = sum(
        (p in route) != (d in route) or (p in route and route.index(p) > route.index(d))
        for p, d in day.shipments or ()
    )
    count += len(customers) > first(van.max_stops, math.inf) or len(reloads) > first(
        van.max_reloads, math.inf
    )
    count += len(customers) < first(van.min_stops, 0)
    count += sum(np.ravel(day.demands[c])[0] for c in customers) < first(van.min_load, 0)
    count += bool(set(reloads) - set(van.reload_depots))
    count += bool(day.compatibility) and any(len(classes) > 1 for classes in classes_along(day, route))
    for c in customers:
        count += bool(day.skills and set(day.skills[c]) - set(van.skills))
        count += bool(day.allowed_vehicles) and number not in first(day.allowed_vehicles[c], [number])
    for at_depot, trip in groupby(route, lambda stop: is_depot(day, stop)):
        collects = [bool(np.any(pickups[c])) for c in trip]
        count += day.backhauls_last and not at_depot and (collects[0] or collects != sorted(collects))
    return count or np.any(
        np.array(loads_along(day, route)) > np.add(first(van.capacity, day.capacity), SLACK)
    )


def trip_cost(day, number, trip):
    """Under the weighted objective, but for the imbalance."""
    van, time = day.fleet[number], trip["duration" if day.pay_waiting else "travel_time"]
    return (
        0.3 * first(van.time_cost, day.time_cost) * time
        + 0.5 * first(van.distance_cost, day.distance_cost) * trip["distance"]
        + 0.3 * first(van.service_cost, 0) * trip["service"]
        + first(van.fixed_cost, day.vehicle_cost)
    )


def add_up(day, routes, trips):
    """The figures of a plan, from a route for each vehicle and the trips of those that are used."""
    served, groups = {c for route in routes for c in route}, day.groups or ()
    left = [c for c in range(1, day.customers + 1) if c not in served]
    stand_ins = {
        delivery: pickup for pickup, delivery in day.shipments or ()
    }  # Matters if only one is served.
    lost = [c for c in range(1, day.customers + 1) if stand_ins.get(c, c) not in served]
    prizes = first(day.prizes, np.full(len(day.demands), math.inf))
    plan = {
        key: sum(trip[key] for trip in trips.values())
        for key in ("travel_time", "duration", "distance", "broken")
    }
    plan["missing"] = sum(served.isdisjoint(group) for group in groups) + sum(
        math.isinf(prizes[c]) and not day.serve_most and not any(c in g for g in groups) for c in left
    )
    plan["broken"] += plan["missing"] + sum(len(served & set(group)) > 1 for group in groups)
    plan["forfeit"] = sum(prizes[c] for c in lost if math.isfinite(prizes[c]))
    plan["priority"] = 0 if day.priorities is None else sum(day.priorities[c] for c in lost)
    if day.serve_most:
        plan["priority"] = plan["priority"] * (day.customers + 1) + len(lost)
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


def price(plan):
    """The figures of a solution, of which only the routes, departures and times of breaks are read."""
    day, driven = (
        plan.instance,
        enumerate(zip(plan.vehicle_numbers, plan.routes, plan.departures, strict=True)),
    )
    trips = {
        number: drive(day, number, route, time, breaks_of(plan, k)) for k, (number, route, time) in driven
    }
    return add_up(day, plan.by_vehicle, trips)


def timing_of(problem):
    """Gives a route's departure and breaks. They are the evaluator's, which other tests check."""
    day = problem.instance

    def timing(number, route):
        if not (day.free_departure or day.fleet[number].breaks):
            return [earliest(day, number, route)]
        routes = [route * (k == number) for k in range(day.vehicles)]
        plan = solution.price(day, problem.objective, problem.model, routes)
        return plan.departures[0], breaks_of(plan, 0)

    return timing


def drivable_trips(day, timing, number, customers):
    """A vehicle's trips through the customers that break nothing, in every order and with any reloads.

    `timing(vehicle, route)` gives a route's departure and breaks.
    """
    for order in permutations(customers):
        for between in product([None, *day.fleet[number].reload_depots], repeat=len(order) - 1):
            pairs = zip(order, [*between, None], strict=True)
            route = [stop for pair in pairs for stop in pair if stop is not None]
            if not misfits(day, number, route):
                trip = drive(day, number, route, *timing(number, route))
                yield from [trip] * (not trip["broken"])


def assignments(day):
    """Every way to give each customer to a vehicle or to none."""
    for choice in product(range(day.vehicles + 1), repeat=day.customers):
        yield [tuple(c for c, v in enumerate(choice, 1) if v == k) for k in range(day.vehicles)]


def feasible_plans(day, timing, every_order=False):
    """The figures of every feasible plan."""

    @cache
    def trips_of(number, customers):
        trips = sorted(drivable_trips(day, timing, number, customers), key=partial(trip_cost, day, number))
        return trips if every_order else trips[:1]

    for routes in assignments(day):
        used = [k for k in range(day.vehicles) if routes[k]]
        for trips in product(*(trips_of(k, routes[k]) for k in used)):
            if not (plan := add_up(day, routes, dict(zip(used, trips, strict=True))))["broken"]:
                yield plan


def fewest_missing(day, timing):
    """The fewest required stops that a plan which can be driven lacks."""
    can_drive = cache(lambda number, stops: not stops or any(drivable_trips(day, timing, number, stops)))
    plans = sorted(((add_up(day, r, {}), r) for r in assignments(day)), key=lambda pair: pair[0]["missing"])
    whole = ((plan, routes) for plan, routes in plans if plan["broken"] == plan["missing"])
    return next(plan["missing"] for plan, routes in whole if all(map(can_drive, range(day.vehicles), routes)))
