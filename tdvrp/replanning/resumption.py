"""What is left of one vehicle's day: from where and when it can go on, and within which limits."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import InputError
from tdvrp.domain import features
from tdvrp.domain.breaks import Break
from tdvrp.domain.instance import Instance
from tdvrp.domain.validation import check_shift
from tdvrp.domain.vehicles import Vehicle, changed
from tdvrp.replanning.cargo import is_loaded
from tdvrp.replanning.state import INSTANT, DayState, Journey, Leeway

ROUNDING = 1e-9
"""A time that is added to a limit, so that no sum of others passes it by rounding."""


class Resumption(NamedTuple):
    """How a vehicle goes on.

    Attributes:
        vehicle: Its limits are less by what it has used.
        loads_from: When its present trip is loaded or, if that is over, when its driver started work.
        leaves: When it leaves its last fixed line. Like `loads_from`, it says nothing if there is none.
        has_finished: Its day is over, unless it is given more to do.
    """

    vehicle: Vehicle
    loads_from: float = -math.inf
    leaves: float = -math.inf
    has_finished: bool = False


def resume(day: Instance, state: DayState, number: int, windows: Floats) -> Resumption | None:
    """None if the vehicle can do no more. The `windows` are the day's."""
    if number in state.out_of_service:
        return None
    own = day.fleet[number] if day.fleet else Vehicle()
    vehicle = changed(day.vehicle(number), max_stops=own.max_stops, max_reloads=own.max_reloads)
    journey = state.journeys.get(number)
    if journey and journey.fixed:
        return _under_way(day, state, vehicle, journey, state.leeway.get(number, Leeway()))
    assert vehicle.shift is not None
    start = max(vehicle.shift[0], state.now, state.ready.get(number, -math.inf))
    vehicle = changed(vehicle, shift=(start, vehicle.shift[1]), breaks=breaks_from(day, vehicle, start))
    with suppress(InputError):
        check_shift(day, vehicle, windows)
        return Resumption(vehicle)
    return None


def breaks_from(day: Instance, vehicle: Vehicle, start: float) -> tuple[Break, ...]:
    """The breaks of a driver who starts work at a time. One that is over by the departure is not taken."""
    leaves = start + features.loading_time(day, vehicle.ends[0]) - INSTANT
    return tuple(rest for rest in vehicle.breaks if not rest.windows or rest.windows[-1][1] >= leaves)


def regular_end(vehicle: Vehicle, journey: Journey) -> float:
    """When overtime begins."""
    assert vehicle.shift is not None and vehicle.max_duration is not None
    return min(vehicle.shift[1], journey.begins + vehicle.max_duration)


def _under_way(
    day: Instance, state: DayState, vehicle: Vehicle, journey: Journey, leeway: Leeway
) -> Resumption | None:
    last, behind = journey.lines[journey.fixed - 1], journey.behind
    reloads = sum(not 0 < stop <= day.customers for stop in behind)
    has_finished = journey.is_back or (
        journey.fixed == len(journey.lines) and last.leave < state.now - INSTANT
    )
    if has_finished and journey.ends > last.leave:  # Its open route ends with a break.
        return None
    loads_from = journey.begins if is_loaded(day, journey, state.now) else journey.loading_time(day)
    leaves, waiting = max(last.leave, state.now), 0.0
    wage = day.time_cost if vehicle.time_cost is None else vehicle.time_cost
    if journey.is_back:
        is_going_home = journey.fixed > journey.tail + 1
        if is_going_home or last.node not in vehicle.reload_depots or reloads == vehicle.max_reloads:
            return None
        loads_from, reloads = max(last.arrive + last.wait, state.now), reloads + 1
        leaves, waiting = loads_from + features.loading_time(day, last.node), loads_from - last.arrive
    breaks, free = _breaks_left(day, vehicle, journey, leaves, has_finished)
    end, free = regular_end(vehicle, journey), free + ROUNDING
    limit = end + (vehicle.max_overtime or 0.0) + leeway.overtime
    closes = min(
        features.closing_time(day, depot)
        for depot in (vehicle.end, vehicle.ends[1], len(day.demands))
        if depot is not None
    )
    if has_finished and free >= min(limit, closes):
        return None
    driven = journey.driving(lines=journey.fixed)
    paid = loads_from - journey.begins if day.pay_waiting else driven
    used = {"max_distance": last.distance, "max_travel_time": driven - leeway.driving}
    left: dict[str, Any] = {
        name: max(getattr(vehicle, name) - amount, INSTANT) for name, amount in used.items()
    }
    for name, count in (
        ("max_stops", sum(0 < stop <= day.customers for stop in behind)),
        ("max_reloads", reloads),
    ):
        left[name] = None if getattr(vehicle, name) is None else max(getattr(vehicle, name) - count, 0)
    vehicle = changed(
        vehicle,
        **left,
        shift=(loads_from, max(end, free)),
        max_duration=math.inf,
        max_overtime=limit - max(end, free) if limit > max(end, free) else None,
        paid_time=max((vehicle.paid_time or 0.0) - paid, 0.0) or None,
        fixed_cost=wage * waiting * day.pay_waiting,
        breaks=breaks,
        load_at=None,
        min_stops=None,
        min_load=None,
    )
    return Resumption(vehicle, loads_from, leaves, has_finished)


def _breaks_left(
    day: Instance, vehicle: Vehicle, journey: Journey, leaves: float, has_finished: bool
) -> tuple[tuple[Break, ...], float]:
    """Those not yet taken, of which an overdue one is due at once; and when the required ones can be over."""
    taken = [rest for rest in journey.rests if has_finished or rest.before < journey.fixed]
    if vehicle.breaks and (rest := vehicle.breaks[0]).recurs:
        since = taken[-1].end if taken else journey.begins if rest.since is None else rest.since
        driven = journey.driving(since, journey.fixed) + rest.driven * (not taken)
        since = max(since, leaves - (rest.after_work or math.inf))
        driven = min(driven, rest.after_driving or math.inf)
        return (replace(rest, since=since, driven=driven),), leaves
    breaks, time, free = [], leaves, leaves
    for rest in breaks_from(day, vehicle, journey.begins)[len(taken) :]:
        opens = next((opens for opens, closes in rest.windows or [(time, time)] if closes >= time), None)
        breaks.append(replace(rest, windows=((time, time),), max_load=None) if opens is None else rest)
        time = max(time, time if opens is None else opens) + rest.length
        free = time if rest.required else free
    return tuple(breaks), free
