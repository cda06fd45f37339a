"""The one evaluator: it prices a route, a plan or a whole population."""

import math
from typing import NamedTuple

from tdvrp.kernels.cargo import cargo_excess
from tdvrp.kernels.departure import best_departure
from tdvrp.kernels.eligibility import count_breaches
from tdvrp.kernels.jit import Row, Table, columns, inline, kernel, routine
from tdvrp.kernels.model import (
    DISTANCE,
    DURATION,
    IMBALANCE,
    NEVER,
    SPREAD,
    SURCHARGE,
    TRAVEL_TIME,
    VEHICLES,
    Model,
    kind_of,
    of_kind,
)
from tdvrp.kernels.omissions import charge_omissions
from tdvrp.kernels.setups import service_after
from tdvrp.kernels.travel import arc, arrival
from tdvrp.kernels.windows import window_at

LOAD, TIME = range(2)
"""The columns of a plan's excess: in what is carried by whom, and in time and distance."""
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
    """The trip of a vehicle that stays at the depot."""
    return Trip(0, 0.0, 0.0, 0.0, 0.0, 0.0)


@inline
def loaded_trip(rules: Row) -> Trip:
    """The trip of a vehicle that is about to leave."""
    return Trip(0, 0.0, 0.0, 0.0, rules.loading, 0.0)


@inline
def extend(model: Model, trip: Trip, here: int, there: int, leave: float) -> tuple[Trip, float, float]:
    """Drive on to `there` and serve it. Returns the longer trip, the arrival and the time of leaving."""
    rules, node = model.rules, model.nodes[there]
    arrive = arrival(model, here, there, leave)
    late, service = beyond(arrive, node.closes, rules.time_slack), service_after(model, here, node)
    begins = max(arrive, window_at(model, node, arrive)[0])
    longer = Trip(
        trip.stops + (0 < there <= rules.customers),
        trip.load + node.demand,
        trip.distance + arc(model, here, there).distance,
        trip.travel + (arrive - leave),
        trip.duration + (begins - leave) + service,
        trip.late + late,
    )
    return longer, arrive, begins + service - (late if rules.rewind else 0.0)


@routine
def drive(model: Model, stops: Table, departure: float) -> Trip:
    """The whole trip of a route that leaves at `departure`."""
    if not len(stops):
        return no_trip()
    trip, here, leave = loaded_trip(model.rules), model.rules.origin, departure
    for k in range(len(stops) + 1):
        there = stops[k] if k < len(stops) else model.rules.destination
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
    return rules.weights.imbalance * abs(load - rules.fair_load) + (rules.weights.vehicles if stops else 0.0)


@inline
def load_excess(rules: Row, stops: int, load: float) -> float:
    """Load above the capacity. A vehicle that must be used and is not counts one mean demand."""
    return beyond(load, rules.capacity, rules.load_slack) if stops else rules.idle_excess


@routine
def misfit(model: Model, stops: Table) -> float:
    """The excess of load that `load_excess` cannot see, since it takes more than a route's totals."""
    excess = 0.0
    if model.rich and model.rules.has_cargo:
        excess += cargo_excess(model, stops)
    if model.rich and model.rules.has_breaches:
        excess += model.rules.breach * count_breaches(model, stops)
    return excess


@inline
def time_excess(rules: Row, trip: Trip) -> float:
    """Lateness, and whatever exceeds the longest duration, driving and distance."""
    return (
        trip.late
        + beyond(trip.duration, rules.max_duration, rules.time_slack)
        + beyond(trip.travel, rules.max_travel_time, rules.time_slack)
        + beyond(trip.distance, rules.max_distance, rules.time_slack)
    )


@inline
def add_trip(model: Model, trip: Trip, terms: Table) -> None:
    """Add a vehicle to the terms of its plan, all but the spread and what is left out."""
    terms[TRAVEL_TIME] += trip.travel
    terms[DURATION] += trip.duration
    terms[DISTANCE] += trip.distance
    terms[IMBALANCE] += abs(trip.load - model.rules.fair_load)
    terms[VEHICLES] += trip.stops > 0
    if model.rich and trip.stops:
        extra = model.rules.surcharge
        terms[SURCHARGE] += extra.vehicles + extra.distance * trip.distance
        terms[SURCHARGE] += extra.travel_time * trip.travel + extra.duration * trip.duration


class Routes(NamedTuple):
    """A plan as arrays. Vehicle r drives `stops[bounds[r]:bounds[r + 1]]`, leaving at `times[r]`."""

    stops: Table
    bounds: Table
    times: Table
    """Where this is NaN, the objective's choice is written."""
    served: Table
    """Scratch space, with an entry for the depot and each customer."""


@routine
def price_plan(model: Model, plan: Routes, terms: Table) -> tuple[float, float]:
    """Fill `terms` with the columns of `TALLY`, and return the excess of load and of time."""
    stops, bounds, times, served = plan
    overload, overtime, shortest, longest = 0.0, 0.0, NEVER, 0.0
    terms[:] = 0.0
    for r in range(max(len(times), model.rules.vehicles)):
        trip, own = no_trip(), of_kind(model, kind_of(model, r))
        if r < len(times) and bounds[r + 1] > bounds[r]:
            route = stops[bounds[r] : bounds[r + 1]]
            if math.isnan(times[r]):
                times[r] = departure_of(own, route)
            trip = drive(own, route, times[r])
            shortest, longest = min(shortest, trip.duration), max(longest, trip.duration)
            if model.rich:
                overload += misfit(own, route)
        add_trip(own, trip, terms)
        overload += load_excess(own.rules, trip.stops, trip.load)
        overtime += time_excess(own.rules, trip)
    terms[SPREAD] = max(longest - shortest, 0.0)
    if model.rich:
        overload += model.rules.breach * charge_omissions(model, stops[: bounds[len(times)]], served, terms)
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


@kernel
def price_population(model: Model, population: Table, scratch: Routes, terms: Table, excess: Table) -> int:
    """Fill a row of `terms` and `excess` for each encoded plan. Returns the first invalid row, or -1.

    If stops may be left out, `scratch` has bounds for one more vehicle than it has times.
    """
    for row in range(len(population)):
        if not group_by_vehicle(population[row], scratch.stops, scratch.bounds):
            return row
        scratch.times[:] = math.nan
        excess[row, LOAD], excess[row, TIME] = price_plan(model, scratch, terms[row])
    return -1


@kernel
def schedule_plan(model: Model, plan: Routes, terms: Table, log: Table) -> None:
    """`price_plan`, with a line of `log` for each stop and for both ends of each route that has any."""
    price_plan(model, plan, terms)
    first = 0
    for r in range(len(plan.times)):
        route = plan.stops[plan.bounds[r] : plan.bounds[r + 1]]
        if len(route):
            own, last = of_kind(model, kind_of(model, r)), first + len(route) + 2
            _log_route(own, route, plan.times[r], log[first:last])
            first = last


@inline
def _log_route(model: Model, route: Table, departure: float, lines: Table) -> None:
    rules = model.rules
    trip, here = loaded_trip(rules), rules.origin
    lines[0].node, lines[0].arrive, lines[0].leave = here, departure - rules.loading, departure
    for k in range(1, len(lines)):
        line, there = lines[k], route[k - 1] if k <= len(route) else rules.destination
        trip, line.arrive, line.leave = extend(model, trip, here, there, lines[k - 1].leave)
        line.node, line.load, line.distance = there, trip.load, trip.distance
        line.wait = max(window_at(model, model.nodes[there], line.arrive)[0] - line.arrive, 0.0)
        line.late = beyond(line.arrive, model.nodes[there].closes, rules.time_slack)
        here = there
    for k in range(len(lines)):
        lines[k].load = trip.load - lines[k].load
