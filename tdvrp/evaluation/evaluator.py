"""The one evaluator: it prices a route, a plan or a whole population."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tdvrp.basics.checks import Floats
from tdvrp.basics.limits import MAX_BREAKS
from tdvrp.jit.decorators import Table, inline, internal, kernel
from tdvrp.kernels.eligibility import breaches
from tdvrp.kernels.loads import cargo_excess
from tdvrp.kernels.model import COST_TERMS, FIRST_USER_TERM, LINE, LONGEST, NEVER, SPREAD, Model, for_type
from tdvrp.kernels.omissions import charge_omissions
from tdvrp.kernels.shipments import count_stranded
from tdvrp.kernels.timing.break_curves import best_departure_with_breaks
from tdvrp.kernels.timing.breaks import drive_with_breaks
from tdvrp.kernels.timing.departure import best_departure
from tdvrp.kernels.timing.releases import depot_node, earliest_departure, hold_at
from tdvrp.kernels.timing.schedule import log_breaks, log_route, measure_terms
from tdvrp.kernels.totals import (
    RouteTotals,
    add_totals,
    beyond,
    idle_totals,
    load_excess,
    serve,
    time_excess,
    totals_at_start,
)
from tdvrp.kernels.travel.arcs import arrival

LOAD, TIME = range(2)
"""The columns of a plan's excess: in what is carried by whom, and in time and distance."""


@internal
def drive(model: Model, stops: Table, departure: float) -> RouteTotals:
    """The whole trip of a route that leaves at `departure`."""
    if not len(stops):
        return idle_totals()
    trip, here, leave = totals_at_start(model), model.vehicle.origin, departure
    if model.rich:  # A release can hold it until its depot has closed.
        late = beyond(departure, model.nodes[here].closes, model.time_slack)
        trip = RouteTotals(0, 0.0, 0.0, 0.0, model.vehicle.loading, late, 0.0)
        if model.vehicle.breaks:
            return drive_with_breaks(model, stops, trip, departure)
    for k in range(len(stops) + 1):
        there = stops[k] if k < len(stops) else model.vehicle.destination
        arrive = arrival(model, here, there, leave)
        trip, leave = serve(
            model, trip, here, there, (leave, arrive, arrive - leave), hold_at(model, stops, k)
        )
        here = there
    return trip


@inline
def departure_of(model: Model, stops: Table) -> float:
    """When the objective has this route leave."""
    if not (model.free_departure and len(stops)):
        return earliest_departure(model, stops)
    if model.has_breaks and model.vehicle.breaks:
        return best_departure_with_breaks(model, stops)
    return best_departure(model, stops)


@internal
def misfit(model: Model, stops: Table) -> float:
    """The excess of load that `load_excess` cannot see, since it takes more than a route's totals."""
    excess = 0.0
    if model.has_cargo:
        excess += cargo_excess(model, stops)
    if model.rich and model.vehicle.has_breaches:
        excess += breaches(model, stops)
    return excess


class Routes(NamedTuple):
    """A plan as arrays. Vehicle r drives `stops[bounds[r]:bounds[r + 1]]`, leaving at `times[r]`."""

    stops: Table
    bounds: Table
    times: Table
    """Where this is NaN, the objective's choice is written."""
    served: Table
    """Scratch space, with an entry for each node."""


@internal
def price_plan(model: Model, plan: Routes, terms: Table) -> tuple[float, float]:
    """Fill `terms` with the columns of `COST_TERMS`, and return the excess of load and of time."""
    stops, bounds, times, served = plan
    overload, overtime, shortest, longest = 0.0, 0.0, NEVER, 0.0
    terms[:] = 0.0
    for r in range(max(len(times), model.fleet_size)):
        trip, own = idle_totals(), for_type(model, model.type_of[min(r, model.fleet_size - 1)])
        if r < len(times) and bounds[r + 1] > bounds[r]:
            route = stops[bounds[r] : bounds[r + 1]]
            if math.isnan(times[r]):
                times[r] = departure_of(own, route)
            trip = drive(own, route, times[r])
            shortest, longest = min(shortest, trip.duration), max(longest, trip.duration)
            if model.rich:
                overload += misfit(own, route) + own.vehicle.breach * count_stranded(own, route, served)
            if model.has_terms:
                measure_terms(own, route, times[r])
                for k in range(len(model.terms.table)):
                    terms[FIRST_USER_TERM + k] += model.terms.table[k].value
        add_totals(own, trip, terms)
        overload += load_excess(own, trip.stops, trip.load)
        overtime += time_excess(own, trip)
    terms[SPREAD], terms[LONGEST] = max(longest - shortest, 0.0), longest
    if model.rich:
        overload += model.vehicle.breach * charge_omissions(model, stops[: bounds[len(times)]], served, terms)
    return overload, overtime


@kernel
def schedule_plan(model: Model, plan: Routes, terms: Table, log: Table) -> None:
    """`price_plan`, with lines of `log` for each route that has stops, then for its breaks."""
    price_plan(model, plan, terms)
    first = 0
    for r in range(len(plan.times)):
        route = plan.stops[plan.bounds[r] : plan.bounds[r + 1]]
        if len(route):
            own, last = for_type(model, model.type_of[min(r, model.fleet_size - 1)]), first + len(route) + 2
            if model.rich:
                drive(own, route, plan.times[r])
                log_breaks(own, log[last : last + own.vehicle.breaks])
            log_route(own, route, plan.times[r], log[first:last])
            first = last + own.vehicle.breaks


def tally_route(model: Model, route: Sequence[int]) -> Floats:
    """The `COST_TERMS` of a plan in which the first vehicle drives this route, and no other drives."""
    stops, terms = np.array(route, np.int64), np.zeros(len(COST_TERMS))
    plan = Routes(stops, np.array([0, len(stops)]), np.full(1, np.nan), np.empty(len(model.nodes), np.int64))
    schedule_plan(model, plan, terms, np.zeros(len(stops) + 2 + MAX_BREAKS, LINE))
    model.terms.check()
    return terms


@internal
def group_by_vehicle(model: Model, x: Table, stops: Table, bounds: Table) -> bool:
    """Decode one row of the encoding into `stops` and `bounds`. False if it is not a valid row."""
    n, vehicles = len(x) // 2, len(bounds) - 1
    reloads = len(model.reloads) > 0 if model.rich else False
    entries = vehicles * (1 + model.depots) if reloads else vehicles
    stops[:n] = 0
    bounds[:] = 0
    for k in range(n):
        if not (1 <= x[k] <= n and 0 <= x[n + k] < entries) or stops[x[k] - 1]:
            return False
        stops[x[k] - 1] = 1
        bounds[x[n + k] % vehicles if reloads else x[n + k]] += 1
    for r in range(vehicles):
        bounds[r + 1] += bounds[r]
    for k in range(n - 1, -1, -1):
        vehicle = x[n + x[k] - 1] % vehicles if reloads else x[n + x[k] - 1]
        bounds[vehicle] -= 1
        stops[bounds[vehicle]] = x[k]
    if model.rich and reloads:
        _add_reloads(x[n:], stops, bounds)
    return True


@inline
def _add_reloads(entries: Table, stops: Table, bounds: Table) -> None:
    """`stops` has room for twice the customers. They move to its second half, and come back one by one."""
    n, labels, count = len(entries), len(bounds) - 1, 0
    for k in range(n):
        stops[n + k] = stops[k]
    for r in range(labels):
        first, bounds[r] = bounds[r], count
        for k in range(first, bounds[r + 1]):
            customer = stops[n + k]
            if k > first and entries[customer - 1] >= labels:
                stops[count], count = depot_node(n, entries[customer - 1] // labels), count + 1
            stops[count], count = customer, count + 1


@kernel
def price_population(model: Model, population: Table, scratch: Routes, terms: Table, excess: Table) -> int:
    """Fill a row of `terms` and `excess` for each encoded plan. Returns the first invalid row, or -1.

    If stops may be left out, `scratch` has bounds for one more vehicle than it has times.
    """
    for row in range(len(population)):
        if not group_by_vehicle(model, population[row], scratch.stops, scratch.bounds):
            return row
        scratch.times[:] = math.nan
        excess[row, LOAD], excess[row, TIME] = price_plan(model, scratch, terms[row])
    return -1
