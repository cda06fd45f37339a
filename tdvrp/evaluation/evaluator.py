"""The one evaluator: it prices a plan or a whole population, and measures its excess under every rule."""

import math
from collections.abc import Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from tdvrp.basics.checks import Floats, Ints
from tdvrp.basics.errors import InputError
from tdvrp.constraints.combined import measure_plan, measure_route
from tdvrp.constraints.rule import FlatPlan
from tdvrp.jit.decorators import Table, inline, internal, kernel
from tdvrp.kernels.model import (
    COST_TERMS,
    FIRST_USER_TERM,
    FORFEIT,
    LINE,
    LONGEST,
    NEVER,
    PRIORITY,
    SPREAD,
    Model,
    depot_node,
    for_type,
)
from tdvrp.kernels.timing.drive import drive
from tdvrp.kernels.timing.route import departure_of
from tdvrp.kernels.timing.schedule import call_on_schedule, write_day
from tdvrp.kernels.totals import add_to_terms

_NO_POPULATION = np.zeros((0, 0), np.int64)


class Priced(NamedTuple):
    """What the evaluator says of one plan."""

    terms: Floats
    """The `COST_TERMS`."""
    excess: Floats
    """Vehicle x rule, and a last row for the rules on the whole plan."""
    schedules: list[Table]
    """For each route that has stops, the lines of `write_day`."""


def price_routes(model: Model, routes: Sequence[Sequence[int]], departures: Floats | None = None) -> Priced:
    """Price the plan in which vehicle k drives route k. Without `departures`, the objective chooses them."""
    stops = np.array([stop for route in routes for stop in route], np.int64)
    departures = np.full(len(routes), np.nan) if departures is None else departures
    plan = _flat_plan(model, stops, np.cumsum([0, *map(len, routes)]), departures)
    breaks = model.vehicle_types["breaks"][model.type_of.take(range(len(routes)), mode="clip")]
    ends = np.cumsum([0, *(len(route) + 4 + own for route, own in zip(routes, breaks, strict=True) if route)])
    lines = np.zeros(ends[-1], LINE)
    terms, _, excess = _run(model.fork(len(stops)), _NO_POPULATION, plan, lines)
    return Priced(terms[0], excess, [lines[first:end] for first, end in pairwise(ends)])


def price_apart(
    model: Model, routes: Sequence[Sequence[int]], vehicles: Ints, departures: Floats | None = None
) -> tuple[Floats, Floats]:
    """For each of many routes, of which several may be one vehicle's: its `COST_TERMS`, and all its excess.

    No rule or term on a whole plan counts.
    """
    stops, bounds = np.fromiter(chain.from_iterable(routes), np.int64), np.cumsum([0, *map(len, routes)])
    each = model.fork().replace(type_of=model.type_of[vehicles], fleet_size=len(routes))
    plan = _flat_plan(
        model, stops, bounds, np.full(len(routes), np.nan) if departures is None else departures
    )
    terms, _, excess = _run(each, _NO_POPULATION, plan, np.zeros(0, LINE), apart=len(routes))
    return terms[1:], excess[:-1].sum(axis=1)


def price_population(model: Model, population: Ints, labels: int) -> tuple[Floats, Floats]:
    """For each encoded plan, a row of the `COST_TERMS` and a row of its excess under each rule.

    The `labels` are the vehicles, and one more if stops may be left out or vehicles reload.
    """
    stops, bounds = np.empty(2 * model.customers, np.int64), np.empty(labels + 1, np.int64)
    plan = _flat_plan(model, stops, bounds, np.empty(model.fleet_size))
    terms, excess, _ = _run(model, np.ascontiguousarray(population, np.int64), plan, np.zeros(0, LINE))
    return terms, excess


def _flat_plan(model: Model, stops: Ints, bounds: Ints, departures: Floats) -> FlatPlan:
    return FlatPlan(stops, bounds, departures, *np.empty((2, len(model.nodes)), np.int64))


def _run(
    model: Model, population: Ints, plan: FlatPlan, lines: Table, apart: int = 0
) -> tuple[Floats, Floats, Floats]:
    count, rules = 1 if population is _NO_POPULATION else len(population), len(model.excess_weights)
    terms, excess = np.zeros((count + apart, len(COST_TERMS))), np.zeros((count, rules))
    by_route = np.zeros((max(len(plan.departures), model.fleet_size) + 1, rules))
    invalid = _evaluate(model, population, plan, terms, excess, by_route, lines)
    model.check_hooks()
    if invalid >= 0:
        n = model.customers
        raise InputError(f"X[{invalid}] is not a permutation of 1..{n} followed by {n} vehicles")
    return terms, excess, by_route


@kernel
def _evaluate(
    model: Model,
    population: Table,
    plan: FlatPlan,
    terms: Table,
    excess: Table,
    by_route: Table,
    lines: Table,
) -> int:
    """Price each row of the population, or else `plan` as it is. Returns the first invalid row, or -1.

    If `terms` has more rows than there are plans, each route gets one of its own after the plan's.
    """
    for row in range(len(excess)):
        if len(population) and not _decode(model, population[row], plan):
            return row
        if model.rich or not len(population):  # In a plain model, a valid row keeps every rule on the plan.
            _count_visits(model, plan, terms[row])
            measure_plan(model, plan, by_route[len(by_route) - 1])
        _price_routes(model, plan, terms[row:], len(terms) > len(excess), by_route, lines)
        for rule in range(excess.shape[1]):
            excess[row, rule] = by_route[len(by_route) - 1, rule]
        for rule in model.hard_rules:
            for r in range(len(by_route) - 1):
                excess[row, rule] += by_route[r, rule]
    return -1


@inline
def _price_routes(
    model: Model, plan: FlatPlan, rows: Table, apart: bool, excess: Table, lines: Table
) -> None:
    """A route beyond the fleet passes for one of the last vehicle. Schedules are written if there is room."""
    shortest, longest, first = NEVER, 0.0, 0
    for r in range(len(excess) - 1):
        own, terms = for_type(model, model.type_of[min(r, model.fleet_size - 1)]), rows[r + 1 if apart else 0]
        stops, departure = plan.stops[:0], 0.0
        if r < len(plan.departures):
            stops, departure = plan.stops[plan.bounds[r] : plan.bounds[r + 1]], plan.departures[r]
        departure = departure_of(own, stops) if math.isnan(departure) else departure
        totals = drive(own, stops, departure)
        add_to_terms(own, totals, terms)
        measure_route(own, stops, totals, departure, excess[r])
        if model.rich:
            for rule in model.soft_rules:
                terms[model.rule_terms[rule]] += excess[r, rule]
                excess[r, rule] = 0.0
        if not len(stops):
            continue
        shortest, longest = min(shortest, totals.duration), max(longest, totals.duration)
        if model.has_terms:
            measure_terms(own, stops, departure)
            for k in range(len(model.terms.table)):
                terms[FIRST_USER_TERM + k] += model.terms.table[k].value
        if len(lines):
            end = first + len(stops) + 4 + own.vehicle.breaks
            write_day(own, stops, departure, lines[first:end])
            first = end
    rows[0, SPREAD], rows[0, LONGEST] = max(longest - shortest, 0.0), longest


@internal
def measure_terms(model: Model, stops: Table, departure: float) -> None:
    """Show a route's schedule to each term of the user's, and note its `value`."""
    lines, terms = model.schedule[: len(stops) + 4], model.terms.table
    write_day(model, stops, departure, lines)
    for k in range(len(terms)):
        terms[k].value = call_on_schedule(model, terms[k], lines)


@inline
def _count_visits(model: Model, plan: FlatPlan, terms: Table) -> None:
    """Fill in the plan's `visits` and `places`, and charge for the stops that it leaves out."""
    for node in range(len(plan.visits)):
        plan.visits[node] = 0
    for k in range(plan.bounds[len(plan.departures)]):
        plan.visits[plan.stops[k]] += 1
        plan.places[plan.stops[k]] = k
    if model.rich:
        for customer in range(1, model.customers + 1):
            if not plan.visits[customer]:
                terms[FORFEIT] += model.nodes[customer].prize
                terms[PRIORITY] += model.nodes[customer].priority


@inline
def _decode(model: Model, x: Table, plan: FlatPlan) -> bool:
    """Write one row of the encoding to `plan`. False if it is not a valid row."""
    stops, bounds, n, labels = plan.stops, plan.bounds, model.customers, len(plan.bounds) - 1
    entries = labels * (1 + model.depots) if model.has_reloads else labels
    stops[:n], bounds[:], plan.departures[:] = 0, 0, math.nan
    for k in range(n):
        if not (1 <= x[k] <= n and 0 <= x[n + k] < entries) or stops[x[k] - 1]:
            return False
        stops[x[k] - 1] = 1
        bounds[x[n + k] % labels if model.has_reloads else x[n + k]] += 1
    for r in range(labels):
        bounds[r + 1] += bounds[r]
    for k in range(n - 1, -1, -1):
        vehicle = x[n + x[k] - 1] % labels if model.has_reloads else x[n + x[k] - 1]
        bounds[vehicle] -= 1
        stops[bounds[vehicle]] = x[k]
    if model.has_reloads:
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
