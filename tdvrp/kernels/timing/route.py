"""Choose a route's departure, by the method that its rules call for."""

from tdvrp.jit.decorators import Table, inline, separate
from tdvrp.kernels.model import NEVER, Model
from tdvrp.kernels.timing.break_curves import best_departure_with_breaks
from tdvrp.kernels.timing.departure import beats, best_departure, driven
from tdvrp.kernels.timing.departure_search import search_departure
from tdvrp.kernels.timing.drive import drive
from tdvrp.kernels.timing.legs import earliest_departure
from tdvrp.kernels.timing.promises import keep_promises


@separate
def departure_of(model: Model, stops: Table) -> float:
    """When the objective has this route leave."""
    if not (model.free_departure and len(stops)):
        return earliest_departure(model, stops)
    if model.has_rides:
        drive(model, stops, earliest_departure(model, stops))  # Pickups are put off at least that much.
    if model.has_breaks and model.vehicle.clock_breaks:
        departure = _best_with_breaks(model, stops)
    else:
        departure = best_departure(model, stops)
    if model.has_rides or (model.has_breaks and model.vehicle.recurs):
        departure = search_departure(model, stops, departure)
    return keep_promises(model, stops, departure) if model.has_promises else departure


@inline
def _best_with_breaks(model: Model, stops: Table) -> float:
    """Curves place a break so as to get on soonest. Placed otherwise, it may allow a later start in time."""
    departure = best_departure_with_breaks(model, stops)
    if model.has_soft_windows and model.punctual.until < NEVER:
        model.punctual.only = True
        other = best_departure_with_breaks(model, stops)
        model.punctual.only = False
        if other != departure and beats(model, driven(model, stops, other), driven(model, stops, departure)):
            return other
    return departure
