"""A vehicle's figures along its route, and what they cost."""

from typing import NamedTuple

from tdvrp.jit.decorators import Row, Table, inline
from tdvrp.kernels.model import DISTANCE, DURATION, IMBALANCE, SURCHARGE, TRAVEL_TIME, VEHICLES, Model
from tdvrp.kernels.timing.releases import NO_HOLD, Hold
from tdvrp.kernels.timing.setups import service_after
from tdvrp.kernels.timing.windows import window_at
from tdvrp.kernels.travel.arcs import arc, arrival


class Trip(NamedTuple):
    """What a vehicle has done since it left the depot."""

    stops: int
    load: float
    distance: float
    travel: float
    duration: float
    late: float
    service: float


@inline
def no_trip() -> Trip:
    """The trip of a vehicle that stays at the depot."""
    return Trip(0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


@inline
def loaded_trip(rules: Row) -> Trip:
    """The trip of a vehicle that is about to leave."""
    return Trip(0, 0.0, 0.0, 0.0, rules.loading, 0.0, 0.0)


@inline
def trip_of(row: Row) -> Trip:
    """The figures in a row that has them as columns."""
    return Trip(row.stops, row.load, row.distance, row.travel, row.duration, row.late, row.service)


@inline
def ends_of_leg(model: Model, stops: Table, k: int) -> tuple[int, int]:
    """The nodes between which a route drives after `k` stops."""
    return stops[k - 1] if k else model.rules.origin, stops[k] if k < len(stops) else model.rules.destination


@inline
def extend(model: Model, trip: Trip, here: int, there: int, leave: float) -> tuple[Trip, float]:
    """Drive on to a customer or the end, and serve it. Returns the longer trip and the time of leaving."""
    arrive = arrival(model, here, there, leave)
    return serve(model, trip, here, there, (leave, arrive, arrive - leave), NO_HOLD)


@inline
def serve(
    model: Model, trip: Trip, here: int, there: int, times: tuple[float, float, float], hold: Hold
) -> tuple[Trip, float]:
    """`extend`, given the `times` of leaving, of arriving and spent driving."""
    rules, node, (leave, arrive, driving) = model.rules, model.nodes[there], times
    stay = service = service_after(model, here, node)
    if model.rich:
        arrive, stay = max(arrive, hold[0]), service + hold[1]
    late = beyond(arrive, node.closes, rules.time_slack)
    begins = max(arrive, window_at(model, node, arrive)[0])
    longer = Trip(
        trip.stops + (0 < there <= rules.customers),
        trip.load + node.demand,
        trip.distance + arc(model, here, there).distance,
        trip.travel + driving,
        trip.duration + (begins - leave) + stay,
        trip.late + late,
        trip.service + service,
    )
    return longer, begins + stay - (late if rules.rewind else 0.0)


@inline
def beyond(value: float, limit: float, slack: float) -> float:
    """By how much `value` exceeds `limit`; 0 if by no more than rounding."""
    return value - limit if value - limit > slack else 0.0


@inline
def route_cost(rules: Row, trip: Trip) -> float:
    """A vehicle's share of the cost. Only the spread and the longest of durations cannot be shared out."""
    weights = rules.weights
    return (
        weights.travel_time * trip.travel
        + weights.duration * trip.duration
        + weights.distance * trip.distance
        + load_cost(rules, trip.stops, trip.load)
        + weights.surcharge * rules.service_cost * trip.service
    )


@inline
def load_cost(rules: Row, stops: int, load: float) -> float:
    """The part of `route_cost` that does not depend on the order of the stops."""
    return rules.weights.imbalance * abs(load - rules.fair_load) + (rules.weights.vehicles if stops else 0.0)


@inline
def load_excess(rules: Row, stops: int, load: float) -> float:
    """Load above the capacity. A vehicle that must be used and is not counts one mean demand."""
    return beyond(load, rules.capacity, rules.load_slack) if stops else rules.idle_excess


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
    """Add a vehicle to the terms of its plan, all but the spread, the longest and what is left out."""
    terms[TRAVEL_TIME] += trip.travel
    terms[DURATION] += trip.duration
    terms[DISTANCE] += trip.distance
    terms[IMBALANCE] += abs(trip.load - model.rules.fair_load)
    terms[VEHICLES] += trip.stops > 0
    if model.rich and trip.stops:
        extra = model.rules.surcharge
        terms[SURCHARGE] += (
            extra.vehicles + extra.distance * trip.distance + model.rules.service_cost * trip.service
        )
        terms[SURCHARGE] += extra.travel_time * trip.travel + extra.duration * trip.duration
