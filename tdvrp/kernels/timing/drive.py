"""Drive a whole route from a given departure."""

from tdvrp.jit.decorators import Table, inline, separate
from tdvrp.kernels.model import Model, beyond
from tdvrp.kernels.timing.breaks import drive_with_breaks
from tdvrp.kernels.timing.commute import with_commute
from tdvrp.kernels.timing.legs import drive_leg, earliest_departure
from tdvrp.kernels.timing.recurring_breaks import drive_with_recurring_breaks
from tdvrp.kernels.timing.rides import hold_pickups, release_pickups
from tdvrp.kernels.totals import RouteTotals, add_times, idle_totals

SPARE_ROUNDS = 8
"""Without traffic, pickups are settled after a round for each stop. Under it they get so many more."""


@separate
def drive(model: Model, stops: Table, departure: float) -> RouteTotals:
    """The route's totals. To leave too soon or too late counts as `late`, and so does too long a ride."""
    if not len(stops):
        return idle_totals()
    late = beyond(earliest_departure(model, stops), departure, model.time_slack)
    late += beyond(departure, model.nodes[model.vehicle.origin].closes, model.time_slack)
    start, rounds = add_times(idle_totals(), 0.0, model.vehicle.loading, late, 0.0), len(stops) + SPARE_ROUNDS
    if model.has_rides:
        release_pickups(model, stops)
    while True:
        totals = _drive_legs(model, stops, start, departure)
        if model.has_rides:
            (excess, is_changed), rounds = hold_pickups(model, stops, departure, rounds > 0), rounds - 1
            if is_changed:
                continue
            totals = add_times(totals, 0.0, 0.0, excess, 0.0)
        return with_commute(model, totals, departure)


@inline
def _drive_legs(model: Model, stops: Table, totals: RouteTotals, leave: float) -> RouteTotals:
    if model.has_breaks and model.vehicle.recurs:
        return drive_with_recurring_breaks(model, stops, totals, leave)
    if model.has_breaks and model.vehicle.breaks:
        return drive_with_breaks(model, stops, totals, leave, model.vehicle.breaks)
    for k in range(len(stops) + 1):
        totals, leave = drive_leg(model, totals, stops, k, leave)
    return totals
