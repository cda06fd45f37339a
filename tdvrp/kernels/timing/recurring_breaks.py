"""Breaks that fall due after so much work or driving.

They are placed one after another. Each gets a window that closes when a limit is reached, and `breaks` then
chooses the moment. The window opens half way there, or later if the route would else need one break more.
If the break then makes the route late, it may come sooner than half way too.
"""

import math

from tdvrp.jit.decorators import Row, Table, inline, internal
from tdvrp.kernels.model import NEVER, Model
from tdvrp.kernels.timing.breaks import arrival_with_breaks, break_of, drive_with_breaks
from tdvrp.kernels.timing.commute import way_in, way_out
from tdvrp.kernels.timing.legs import ends_of_leg, hold_at
from tdvrp.kernels.timing.stop import step_forward
from tdvrp.kernels.totals import RouteTotals, add_times

Stretch = tuple[float, float]
"""When the driver's last rest ended, and the driving that counts towards the next before the departure."""


@internal
def drive_with_recurring_breaks(
    model: Model, stops: Table, start: RouteTotals, departure: float
) -> RouteTotals:
    """As `drive_with_breaks`. Work for which even the vehicle's last break is not enough counts as late."""
    vehicle, (since, arrive, _), count = model.vehicle, way_in(model, departure), 0
    stretch = (vehicle.rested if vehicle.rested < NEVER else since, vehicle.driven + arrive - since)
    totals = drive_with_breaks(model, stops, start, departure, 0)
    while True:
        opens, closes, end = _next_window(model, stops, departure, stretch, totals.finish, 0.5)
        if closes == NEVER:
            return totals
        if count == vehicle.breaks:
            return add_times(totals, 0.0, 0.0, end - closes, 0.0)
        rest, count, before = break_of(model, count), count + 1, totals
        _set_window(model, rest, opens, closes)
        totals = drive_with_breaks(model, stops, start, departure, count)
        if totals.late > model.time_slack >= before.late:
            drive_with_breaks(model, stops, start, departure, count - 1)
            opens = _next_window(model, stops, departure, stretch, before.finish, 0.0)[0]
            _set_window(model, rest, max(opens - rest.length, stretch[0]), closes)  # It may fill a wait.
            totals = drive_with_breaks(model, stops, start, departure, count)
        begins = model.taken[vehicle.breaks, count - 1].start
        stretch = (begins + rest.length, 0.0)
        if begins <= closes + model.time_slack:
            _set_window(model, rest, begins, begins)


@inline
def _next_window(
    model: Model, stops: Table, departure: float, stretch: Stretch, finish: float, share: float
) -> tuple[float, float, float]:
    """When the next break may begin, with `NEVER` for the latest if none is due; and when work ends."""
    vehicle, (leave, end, _) = model.vehicle, way_out(model, finish)
    work, opens, closes = end - stretch[0], -NEVER, NEVER
    driving = _walk(model, stops, departure, stretch, NEVER, NEVER)[1] + end - leave
    if work > vehicle.after_work + model.time_slack:
        opens, closes = (
            stretch[0] + _soonest(work, vehicle.after_work, share),
            stretch[0] + vehicle.after_work,
        )
    elif driving <= vehicle.after_driving + model.time_slack:
        return opens, closes, end
    if driving > vehicle.after_driving + model.time_slack:
        soonest = _soonest(driving, vehicle.after_driving, share)
        opens = max(opens, _walk(model, stops, departure, stretch, NEVER, soonest)[0])
    closes = _walk(model, stops, departure, stretch, closes, vehicle.after_driving)[0]
    return min(opens, closes), closes, end


@inline
def _soonest(total: float, limit: float, share: float) -> float:
    """After how much of a total a break may come: a `share` of the limit, or more if that spares a break."""
    return max(share * limit, total - (math.ceil(total / limit) - 1) * limit)


@internal
def _walk(
    model: Model, stops: Table, departure: float, stretch: Stretch, until: float, most: float
) -> tuple[float, float]:
    """Go along the route that was driven last, `until` a time or for the `most` driving.

    Returns the last moment by then at which the driver is not amid a stop, and the driving so far.
    """
    leave, driven = departure, stretch[1]
    for k in range(len(stops) + 1):
        here, there = ends_of_leg(model, stops, k)
        begins, arrive = max(leave, stretch[0]), arrival_with_breaks(model, k, here, there, leave)
        if arrive > begins and driven + arrive - begins >= most:
            return min(until, begins + most - driven), most
        times = step_forward(model, here, model.nodes[there], arrive, hold_at(model, stops, k))
        leave, driven = times.leave, driven + max(arrive - begins, 0.0)
        if leave > until:
            return min(until, times.begins), driven
    return leave, driven


@inline
def _set_window(model: Model, rest: Row, opens: float, closes: float) -> None:
    rest.opens = model.gaps[rest.first_gap].end = opens
    rest.closes = closes
