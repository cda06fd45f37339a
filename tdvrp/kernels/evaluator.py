"""The one evaluator: it prices a route, a plan or a whole population."""

import math
from typing import NamedTuple

from tdvrp.kernels.departure import best_departure
from tdvrp.kernels.jit import Row, Table, columns, inline, kernel, routine
from tdvrp.kernels.model import NEVER, Model
from tdvrp.kernels.travel import arc, arrival

TRAVEL_TIME, DURATION, DISTANCE, IMBALANCE, VEHICLES, SPREAD = range(6)
"""The columns of a plan's terms, as in `tdvrp.objective.TERMS`."""
LOAD, TIME = range(2)
"""The columns of a plan's excess."""
LOG = columns(i8="node", f8="arrive wait leave late load distance")


class Trip(NamedTuple):
    """What a vehicle has done since it left the depot."""

    stops: int
    load: float
    distance: float
    travel: float
    duration: float
    late: float


@inline
def no_trip() -> Trip:
    """The trip of a vehicle that is still at the depot."""
    return Trip(0, 0.0, 0.0, 0.0, 0.0, 0.0)


@inline
def extend(model: Model, trip: Trip, here: int, there: int, leave: float) -> tuple[Trip, float, float]:
    """Drive on to `there` and serve it. Returns the longer trip, the arrival and the time of leaving."""
    rules, node = model.rules, model.nodes[there]
    arrive = arrival(model, here, there, leave)
    late, begins = beyond(arrive, node.closes, rules.time_slack), max(arrive, node.opens)
    longer = Trip(
        trip.stops + (there > 0),
        trip.load + node.demand,
        trip.distance + arc(model, here, there).distance,
        trip.travel + (arrive - leave),
        trip.duration + (begins - leave) + node.service,
        trip.late + late,
    )
    return longer, arrive, begins + node.service - (late if rules.rewind else 0.0)


@routine
def drive(model: Model, stops: Table, departure: float) -> Trip:
    """The whole trip of a route that leaves at `departure`."""
    trip, here, leave = no_trip(), 0, departure
    for k in range(len(stops) + 1 if len(stops) else 0):
        there = stops[k] if k < len(stops) else 0
        trip, _, leave = extend(model, trip, here, there, leave)
        here = there
    return trip


@inline
def departure_of(model: Model, stops: Table) -> float:
    """When the objective has this route leave."""
    return best_departure(model, stops) if model.rules.free_departure and len(stops) else model.rules.start


@inline
def beyond(value: float, limit: float, slack: float) -> float:
    """By how much `value` exceeds `limit`; 0 if by no more than rounding."""
    return value - limit if value - limit > slack else 0.0


@inline
def route_cost(rules: Row, trip: Trip) -> float:
    """A vehicle's share of the cost. Only the spread of durations cannot be shared out."""
    weights = rules.weights
    return (
        weights.travel_time * trip.travel
        + weights.duration * trip.duration
        + weights.distance * trip.distance
        + load_cost(rules, trip.stops, trip.load)
    )


@inline
def load_cost(rules: Row, stops: int, load: float) -> float:
    """The part of `route_cost` that does not depend on the order of the stops."""
    return rules.weights.imbalance * abs(load - rules.mean_load) + (rules.weights.vehicles if stops else 0.0)


@inline
def load_excess(rules: Row, stops: int, load: float) -> float:
    """Load above the capacity. A vehicle that must be used and is not counts one mean demand."""
    return beyond(load, rules.capacity, rules.load_slack) if stops else rules.idle_excess


@inline
def time_excess(rules: Row, trip: Trip) -> float:
    """Lateness, and whatever exceeds the longest duration and distance."""
    return (
        trip.late
        + beyond(trip.duration, rules.max_duration, rules.time_slack)
        + beyond(trip.distance, rules.max_distance, rules.time_slack)
    )


@inline
def add_trip(rules: Row, trip: Trip, terms: Table) -> None:
    """Add a vehicle to the terms of its plan, all but the spread."""
    terms[TRAVEL_TIME] += trip.travel
    terms[DURATION] += trip.duration
    terms[DISTANCE] += trip.distance
    terms[IMBALANCE] += abs(trip.load - rules.mean_load)
    terms[VEHICLES] += trip.stops > 0


@routine
def price_plan(model: Model, stops: Table, bounds: Table, times: Table, terms: Table) -> tuple[float, float]:
    """Fill `terms` for the routes `stops[bounds[r]:bounds[r + 1]]`; return the excess of load and time.

    A route leaves at its entry of `times`; where that is NaN, the objective's choice is written there.
    """
    rules, routes = model.rules, len(bounds) - 1
    overload, overtime, shortest, longest = 0.0, 0.0, NEVER, 0.0
    terms[:] = 0.0
    for r in range(max(routes, rules.vehicles)):
        trip = no_trip()
        if r < routes and bounds[r + 1] > bounds[r]:
            route = stops[bounds[r] : bounds[r + 1]]
            if math.isnan(times[r]):
                times[r] = departure_of(model, route)
            trip = drive(model, route, times[r])
            shortest, longest = min(shortest, trip.duration), max(longest, trip.duration)
        add_trip(rules, trip, terms)
        overload += load_excess(rules, trip.stops, trip.load)
        overtime += time_excess(rules, trip)
    terms[SPREAD] = max(longest - shortest, 0.0)
    return overload, overtime


@routine
def group_by_vehicle(x: Table, stops: Table, bounds: Table) -> bool:
    """Decode one row of the encoding into `stops` and `bounds`. False if it is not a valid row."""
    n, vehicles = len(stops), len(bounds) - 1
    stops[:] = 0
    bounds[:] = 0
    for k in range(n):
        if not (1 <= x[k] <= n and 0 <= x[n + k] < vehicles) or stops[x[k] - 1]:
            return False
        stops[x[k] - 1] = 1
        bounds[x[n + k]] += 1
    for r in range(vehicles):
        bounds[r + 1] += bounds[r]
    for k in range(n - 1, -1, -1):
        vehicle = x[n + x[k] - 1]
        bounds[vehicle] -= 1
        stops[bounds[vehicle]] = x[k]
    return True


class Scratch(NamedTuple):
    """Room for one decoded plan: n stops, a bound for each vehicle and one more, and their departures."""

    stops: Table
    bounds: Table
    times: Table


@kernel
def price_population(model: Model, population: Table, scratch: Scratch, terms: Table, excess: Table) -> int:
    """Fill a row of `terms` and `excess` for each encoded plan. Returns the first invalid row, or -1."""
    stops, bounds, times = scratch
    for row in range(len(population)):
        if not group_by_vehicle(population[row], stops, bounds):
            return row
        times[:] = math.nan
        excess[row, LOAD], excess[row, TIME] = price_plan(model, stops, bounds, times, terms[row])
    return -1


@kernel
def schedule_plan(model: Model, stops: Table, bounds: Table, times: Table, terms: Table, log: Table) -> None:
    """`price_plan`, with a line of `log` for each stop and for both ends of each route."""
    price_plan(model, stops, bounds, times, terms)
    for r in range(len(bounds) - 1):
        route, lines = stops[bounds[r] : bounds[r + 1]], log[bounds[r] + 2 * r : bounds[r + 1] + 2 * r + 2]
        trip, here = no_trip(), 0
        lines[0].arrive = lines[0].leave = times[r]
        for k in range(1, len(lines)):
            line, there = lines[k], route[k - 1] if k <= len(route) else 0
            trip, line.arrive, line.leave = extend(model, trip, here, there, lines[k - 1].leave)
            line.node, line.load, line.distance = there, trip.load, trip.distance
            line.wait = max(model.nodes[there].opens - line.arrive, 0.0)
            line.late = beyond(line.arrive, model.nodes[there].closes, model.rules.time_slack)
            here = there
        for k in range(len(lines)):
            lines[k].load = trip.load - lines[k].load
