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
    opens += [windows(day, depot)[0][0] for depot in [van.start, van.load_at] if depot is not None]
    if van.load_at is not None:
        opens.append(
            reference.arrival(roads(day, number)[0], van.start, van.load_at, ready_at_home(day, van))
        )
    return max(opens) + loading_at(day, van.ends[0])


def ready_at_home(day, van):
    return max(day.horizon[0], first(van.shift, day.horizon)[0], windows(day, van.start)[0][0])


def closing(day, depot):
    return math.inf if depot is None or day.time_windows is None else windows(day, depot)[0][1]


def leeway(day, node):
    """By how much a stop may be late, and at what price."""
    price = 5 * day.time_cost if day.late_cost is None else day.late_cost[node]
    unsaid = math.inf if day.late_cost is not None and price else 0
    return unsaid if day.max_late is None else day.max_late[node], price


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


def drive(day, number, route, departure, breaks=(), waits=None):
    """A route's figures. `broken` counts the rules that it breaks.

    A break is (stops before it, whether it waits there, start). A start of None is as soon as it may.
    `waits` has the times before which some pickups do not begin, and when the driver leaves "home".
    """
    van, (way, distances), loads = day.fleet[number], roads(day, number), loads_along(day, route)
    names = ["travel_time", "distance", "service", "broken", "lateness", "late_charge"]
    time, trip, (origin, destination), waits = departure, dict.fromkeys(names, 0), van.ends, waits or {}
    shift_end = min(day.horizon[1], first(van.shift, day.horizon)[1])
    last, began = shift_end + first(van.max_overtime, 0), departure - loading_at(day, origin)
    trip["broken"] += departure > closing(day, origin) + SLACK
    trip["broken"] += departure < earliest(day, number, route) - SLACK
    if van.load_at is not None:
        reached = reference.arrival(way, van.start, origin, waits["home"])
        trip["broken"] += reached > began + SLACK
        began, trip["distance"] = waits["home"], distances[van.start][origin]
        trip["travel_time"] = reached - began
    rests, left = van.breaks * len(breaks) if any(b.recurs for b in van.breaks) else van.breaks, {}
    rested, driven_by_then = began, 0
    for k, (i, j) in enumerate(pairwise([origin, *route, destination])):
        pauses, free = [], time
        for rest, (_, stands, start) in ((r, b) for r, b in zip(rests, breaks, strict=False) if b[0] == k):
            spans = rest.windows or [(-math.inf, math.inf)]
            start = first(start, next((max(free, a) for a, b in spans if free <= b + SLACK), free))
            trip["broken"] += start < free - SLACK or not any(
                a - SLACK <= start <= b + SLACK for a, b in spans
            )
            trip["broken"] += np.any(loads[k] > np.add(first(rest.max_load, math.inf), SLACK))
            paused = sum(length for *_, length in pauses)
            pauses, free = [*pauses, (stands, start, rest.length)], start + rest.length
            driven = trip["travel_time"] + min(leg(way, i, j, time, pauses)[1], start - time - paused)
            trip["broken"] += is_overdue(rest, start - rested, driven - driven_by_then)
            rested, driven_by_then = free, driven
        reached, driven = leg(way, i, j, time, pauses)
        trip["travel_time"] += driven
        trip["distance"] += 0 if None in (i, j) else distances[i][j]
        spans, stay, most = [(-math.inf, math.inf)] if j is None else windows(day, j), 0, 0
        if k == len(route):
            spans = [(spans[0][0] if van.unload_at is not None else -math.inf, min(closing(day, j), last))]
            spans = [(-math.inf, spans[0][1])] if origin == destination else spans
        elif is_depot(day, j):
            spans = [(spans[0][0], min(spans[0][1], last))]
            reached, stay = max(reached, release(day, route[k + 1 :])), loading_at(day, j)
        else:
            parked = i is not None and tuple(day.coordinates[i]) == tuple(day.coordinates[j])
            setups = first(van.setup_times, day.setup_times, 0 * day.service_times)
            stay = first(van.service_times, day.service_times)[j] + (0 if parked else setups[j])
            trip["service"] += stay
            reached, (most, price) = max(reached, waits.get(j, reached)), leeway(day, j)
        opens, closes = next((span for span in spans if reached <= span[1] + 1e-9), spans[-1])
        trip["broken"] += reached > closes + most + SLACK
        if most and reached > closes:
            trip["lateness"] += reached - closes
            trip["late_charge"] += price * (reached - closes)
        for pickup in (p for p, d in day.shipments or () if d == j and p in left):
            limit = math.inf if day.max_ride_times is None else day.max_ride_times[pickup]
            trip["broken"] += max(reached, opens) - left[pickup] > limit + SLACK
        time = left[j] = max(reached, opens) + stay
    if van.unload_at is not None:
        unloaded = time + loading_at(day, destination)
        time = reference.arrival(way, destination, van.end, unloaded)
        trip["travel_time"] += time - unloaded
        trip["distance"] += distances[destination][van.end]
        trip["broken"] += time > min(last, closing(day, van.end)) + SLACK
    for rest in van.breaks[len(breaks) :]:
        due = rest.windows[-1][1] if rest.windows else math.inf
        trip["broken"] += not rest.recurs and (rest.required or time > due + SLACK)
    trip["broken"] += any(
        is_overdue(b, time - rested, trip["travel_time"] - driven_by_then) for b in van.breaks
    )
    trip["duration"], regular = time - began, first(van.max_duration, day.max_duration)
    trip["overtime"] = max(time - shift_end, trip["duration"] - regular, 0) if van.max_overtime else 0
    trip["on_time"] = not trip["broken"]
    trip["broken"] += trip["duration"] > regular + first(van.max_overtime, 0) + SLACK
    trip["broken"] += trip["travel_time"] > first(van.max_travel_time, math.inf) + SLACK
    trip["broken"] += trip["distance"] > first(van.max_distance, day.max_distance) + SLACK
    trip["load"] = sum(np.ravel(day.demands[c])[0] for c in route)
    trip["charges"] = trip["late_charge"] + charges(day, number, route)
    return trip | {"broken": trip["broken"] + misfits(day, number, route)}


def is_overdue(rest, work, driving):
    return (
        work > first(rest.after_work, math.inf) + SLACK
        or driving > first(rest.after_driving, math.inf) + SLACK
    )


def charges(day, number, route):
    """For drivers that are not preferred, and for visits that do not serve a whole door."""
    wishes = day.preferred_vehicles or [None] * len(day.demands)
    total = sum(day.preference_cost[c] for c in route if wishes[c] and number not in wishes[c])
    for door in day.same_visit or ():
        visits = (len([*run]) for inside, run in groupby(route, door.__contains__) if inside)
        total += day.extra_visit_cost * sum(1 - served / len(door) for served in visits)
    return total


def companies(day):
    """The sets of stops that must share a vehicle."""
    found = []
    for tie in (*(day.same_vehicle or ()), *(day.precedences or ()), *(day.shipments or ())):
        linked = [company for company in found if company & set(tie)]
        found = [company for company in found if company not in linked] + [set(tie).union(*linked)]
    return found


def timing_in(plan, k):
    """The departure, the breaks and the waits of a solution's k-th route, as `drive` takes them."""
    day, lines = plan.instance, plan.schedules[k]
    pickups = [p for p, _ in day.shipments or () if day.max_ride_times is not None]
    waits = {line.node: line.arrive + line.wait for line in lines if line.node in pickups}
    return plan.departures[k], breaks_of(plan, k), waits | {"home": lines[0].leave}


def breaks_of(plan, k):
    """The breaks of a solution's k-th route, as `drive` takes them."""
    lines, found = plan.schedules[k], []
    van = plan.instance.fleet[plan.vehicle_numbers[k]]
    open_start = (van.start is None) - (van.load_at is not None)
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
            load = 0 * pickups[0]
            for place, c in enumerate(route):
                is_in_trip, is_ahead = start <= place < end, place >= k
                if c in dict(shipments):
                    load = load + pickups[c] * ((c in route[:k]) - (dict(shipments)[c] in route[:k]))
                    continue
                is_carried = c in (day.on_board or ()) or (is_in_trip and not np.isin(c, shipments))
                load = load + day.demands[c] * (is_ahead and is_carried)
                load = load + pickups[c] * (is_in_trip and not is_ahead)
            loads.append(load - sum(pickups[p] * (d in route[:k]) for p, d in shipments if p not in route))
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
            aboard += [c for c in route[k:] if c in (day.on_board or ())]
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
    positions = [["first", None, "last"].index(day.positions[c]) for c in customers if day.positions]
    count += positions != sorted(positions)
    numbers = [n for n in first(day.sequence_numbers, 0 * day.service_times)[customers] if n]
    count += numbers != sorted(numbers)
    count += any(b in route and a not in route[: route.index(b)] for a, b in day.precedences or ())
    for c in customers:
        count += bool(day.excluded_vehicles) and number in first(day.excluded_vehicles[c], [])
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
    return trip_money(day, number, trip, 0.3, 0.5) + trip["charges"]


def trip_money(day, number, trip, of_time=1, of_distance=1):
    van, time = day.fleet[number], trip["duration" if day.pay_waiting else "travel_time"]
    rate = first(van.time_cost, day.time_cost)
    return (
        of_time * rate * max(time, first(van.paid_time, 0))
        + of_distance * first(van.distance_cost, day.distance_cost) * trip["distance"]
        + of_time * first(van.service_cost, 0) * trip["service"]
        + first(van.fixed_cost, day.vehicle_cost)
        + max(first(van.overtime_cost, 1.5 * rate) - rate, 0) * trip["overtime"]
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
        for key in ("travel_time", "duration", "distance", "broken", "lateness", "overtime")
    }
    plan["vehicles"], plan["money"] = len(trips), sum(trip_money(day, *item) for item in trips.items())
    plan["broken"] += sum(map(bool, routes)) > first(day.max_vehicles, math.inf)
    plan["broken"] += sum(sum(not tied.isdisjoint(r) for r in routes) > 1 for tied in companies(day))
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
    day, driven = plan.instance, enumerate(zip(plan.vehicle_numbers, plan.routes, strict=True))
    trips = {number: drive(day, number, route, *timing_in(plan, k)) for k, (number, route) in driven}
    return add_up(day, plan.by_vehicle, trips)


def timing_of(problem):
    """Gives a route's departure, breaks and waits. They are the evaluator's, which other tests check."""
    day = problem.instance

    def timing(number, route):
        van = day.fleet[number]
        if not (day.free_departure or van.breaks or van.commutes) and day.max_ride_times is None:
            return [earliest(day, number, route)]
        routes = [route * (k == number) for k in range(day.vehicles)]
        plan = solution.price(day, problem.objective, problem.model, routes)
        return timing_in(plan, 0)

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
