"""A vehicle's figures along its route, and what they cost."""

from typing import NamedTuple

from tdvrp.jit.decorators import Row, Table, inline
from tdvrp.kernels.model import DISTANCE, DURATION, IMBALANCE, SURCHARGE, TRAVEL_TIME, VEHICLES, Model
from tdvrp.kernels.timing.releases import NO_HOLD, Hold
from tdvrp.kernels.timing.setups import service_after
from tdvrp.kernels.timing.windows import window_at
from tdvrp.kernels.travel.arcs import arc, arrival


class RouteTotals(NamedTuple):
    """What a vehicle has done since it left the depot."""

    stops: int
    load: float
    distance: float
    travel: float
    duration: float
    late: float
    service: float


@inline
def idle_totals() -> RouteTotals:
    """The trip of a vehicle that stays at the depot."""
    return RouteTotals(0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@inline
def totals_at_start(model: Model) -> RouteTotals:
    """The trip of a vehicle that is about to leave."""
    return RouteTotals(0, 0.0, 0.0, 0.0, model.vehicle.loading, 0.0, 0.0)


@inline
def totals_of(row: Row) -> RouteTotals:
    """The figures in a row that has them as columns."""
    return RouteTotals(row.stops, row.load, row.distance, row.travel, row.duration, row.late, row.service)


@inline
def ends_of_leg(model: Model, stops: Table, k: int) -> tuple[int, int]:
    """The nodes between which a route drives after `k` stops."""
    return stops[k - 1] if k else model.vehicle.origin, stops[k] if k < len(
        stops
    ) else model.vehicle.destination


@inline
def extend(model: Model, trip: RouteTotals, here: int, there: int, leave: float) -> tuple[RouteTotals, float]:
    """Drive on to a customer or the end, and serve it. Returns the longer trip and the time of leaving."""
    arrive = arrival(model, here, there, leave)
    return serve(model, trip, here, there, (leave, arrive, arrive - leave), NO_HOLD)


@inline
def serve(
    model: Model, trip: RouteTotals, here: int, there: int, times: tuple[float, float, float], hold: Hold
) -> tuple[RouteTotals, float]:
    """`extend`, given the `times` of leaving, of arriving and spent driving."""
    node, (leave, arrive, driving) = model.nodes[there], times
    stay = service = service_after(model, here, node)
    if model.rich:
        arrive, stay = max(arrive, hold[0]), service + hold[1]
    late = beyond(arrive, node.closes, model.time_slack)
    begins = max(arrive, window_at(model, node, arrive)[0])
    longer = RouteTotals(
        trip.stops + (0 < there <= model.customers),
        trip.load + node.demand,
        trip.distance + arc(model, here, there).distance,
        trip.travel + driving,
        trip.duration + (begins - leave) + stay,
        trip.late + late,
        trip.service + service,
    )
    return longer, begins + stay - (late if model.time_warp else 0.0)


@inline
def beyond(value: float, limit: float, slack: float) -> float:
    """By how much `value` exceeds `limit`; 0 if by no more than rounding."""
    return value - limit if value - limit > slack else 0.0


@inline
def route_cost(model: Model, trip: RouteTotals) -> float:
    """A vehicle's share of the cost. Only the spread and the longest of durations cannot be shared out."""
    weights = model.vehicle.weights
    return (
        weights.travel_time * trip.travel
        + weights.duration * trip.duration
        + weights.distance * trip.distance
        + load_cost(model, trip.stops, trip.load)
        + weights.surcharge * model.vehicle.service_cost * trip.service
    )


@inline
def load_cost(model: Model, stops: int, load: float) -> float:
    """The part of `route_cost` that does not depend on the order of the stops."""
    return model.vehicle.weights.imbalance * abs(load - model.vehicle.fair_load) + (
        model.vehicle.weights.vehicles if stops else 0.0
    )


@inline
def load_excess(model: Model, stops: int, load: float) -> float:
    """Load above the capacity. A vehicle that must be used and is not counts one mean demand."""
    return beyond(load, model.vehicle.capacity, model.load_slack) if stops else model.vehicle.idle_excess


@inline
def time_excess(model: Model, trip: RouteTotals) -> float:
    """Lateness, and whatever exceeds the longest duration, driving and distance."""
    return (
        trip.late
        + beyond(trip.duration, model.vehicle.max_duration, model.time_slack)
        + beyond(trip.travel, model.vehicle.max_travel_time, model.time_slack)
        + beyond(trip.distance, model.vehicle.max_distance, model.time_slack)
    )


@inline
def add_totals(model: Model, trip: RouteTotals, terms: Table) -> None:
    """Add a vehicle to the terms of its plan, all but the spread, the longest and what is left out."""
    terms[TRAVEL_TIME] += trip.travel
    terms[DURATION] += trip.duration
    terms[DISTANCE] += trip.distance
    terms[IMBALANCE] += abs(trip.load - model.vehicle.fair_load)
    terms[VEHICLES] += trip.stops > 0
    if model.rich and trip.stops:
        extra = model.vehicle.surcharge
        terms[SURCHARGE] += (
            extra.vehicles + extra.distance * trip.distance + model.vehicle.service_cost * trip.service
        )
        terms[SURCHARGE] += extra.travel_time * trip.travel + extra.duration * trip.duration
