"""The sums along a route, and what they cost."""

from typing import NamedTuple

from tdvrp.jit.decorators import Row, Table, inline
from tdvrp.kernels.model import DISTANCE, DURATION, IMBALANCE, SURCHARGE, TRAVEL_TIME, VEHICLES, Model


class RouteTotals(NamedTuple):
    """What a vehicle has done since its start. The columns of `TOTALS` have the same names."""

    stops: int
    """How many customers it has served."""
    reloads: int
    load: float
    """The sum of their demands, in the first dimension."""
    distance: float
    travel: float
    duration: float
    late: float
    """By how much it has missed windows, its own and its breaks' among them."""
    service: float


@inline
def idle_totals() -> RouteTotals:
    """The totals of a vehicle that stays at the depot."""
    return RouteTotals(0, 0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@inline
def totals_of(row: Row) -> RouteTotals:
    """Read them from a row."""
    return RouteTotals(
        row.stops, row.reloads, row.load, row.distance, row.travel, row.duration, row.late, row.service
    )


@inline
def store_totals(row: Row, totals: RouteTotals) -> None:
    """Write them to a row."""
    row.stops, row.reloads, row.load, row.distance, row.travel, row.duration, row.late, row.service = totals


@inline
def add_stops(to: RouteTotals, stops: int, reloads: int, load: float, distance: float) -> RouteTotals:
    """The totals with more stops, at the same times."""
    sums = (to.stops + stops, to.reloads + reloads, to.load + load, to.distance + distance)
    return RouteTotals(sums[0], sums[1], sums[2], sums[3], to.travel, to.duration, to.late, to.service)


@inline
def add_times(to: RouteTotals, travel: float, duration: float, late: float, service: float) -> RouteTotals:
    """The totals with more time, for the same stops."""
    sums = (to.travel + travel, to.duration + duration, to.late + late, to.service + service)
    return RouteTotals(to.stops, to.reloads, to.load, to.distance, sums[0], sums[1], sums[2], sums[3])


@inline
def route_cost(model: Model, totals: RouteTotals) -> float:
    """A vehicle's share of the cost. Only the spread and the longest of durations cannot be shared out."""
    weights = model.vehicle.weights
    cost = weights.travel_time * totals.travel + weights.duration * totals.duration
    cost += weights.distance * totals.distance + size_cost(model, totals)
    return cost + weights.surcharge * model.vehicle.service_cost * totals.service if model.rich else cost


@inline
def size_cost(model: Model, totals: RouteTotals) -> float:
    """The part of `route_cost` that does not depend on the order of the stops."""
    weights = model.vehicle.weights
    imbalance = abs(totals.load - model.vehicle.fair_load)
    return weights.imbalance * imbalance + weights.vehicles * (totals.stops > 0)


@inline
def add_to_terms(model: Model, totals: RouteTotals, terms: Table) -> None:
    """Add a vehicle to the terms of its plan, all but the spread, the longest and what is left out."""
    terms[TRAVEL_TIME] += totals.travel
    terms[DURATION] += totals.duration
    terms[DISTANCE] += totals.distance
    terms[IMBALANCE] += abs(totals.load - model.vehicle.fair_load)
    terms[VEHICLES] += totals.stops > 0
    if model.rich and totals.stops:
        extra, service = model.vehicle.surcharge, model.vehicle.service_cost * totals.service
        terms[SURCHARGE] += extra.vehicles + extra.distance * totals.distance + service
        terms[SURCHARGE] += extra.travel_time * totals.travel + extra.duration * totals.duration
