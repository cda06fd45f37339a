"""What the driver of one route still means to do, in the form that `driving` reads."""

import math
from typing import NamedTuple

import numpy as np

from tdvrp.domain import features
from tdvrp.domain.breaks import Break, in_turn
from tdvrp.domain.schedule import Rest, Stop
from tdvrp.evaluation.solution import Solution
from tdvrp.jit.decorators import Table, columns
from tdvrp.kernels.model import NEVER

CALL = columns(i8="node", f8="not_before service stay", b1="is_ahead")
"""A line of the schedule.

not_before: The time that the driver waits for, however early the vehicle is.
service, stay: The parts of the time there that vary and that do not.
is_ahead: It is a stop whose service has not begun.
"""
PAUSE = columns(i8="before", f8="opens closes length")
"""A break. It is planned on the leg `before` a call, and may begin from `opens` to `closes`."""
INSTANT = 1e-6


class Timetable(NamedTuple):
    """One route, from its start or from the last line that the day has settled.

    Attributes:
        vehicle: Its number in the fleet.
        calls: Rows of `CALL`. The first of them begins when the plan says.
        pauses: Rows of `PAUSE`.
        regular_end: When overtime begins.
    """

    vehicle: int
    calls: Table
    pauses: Table
    regular_end: float


def timetable_of(plan: Solution, place: int) -> Timetable:
    """That of one of a plan's routes."""
    lines, rests = plan.schedules[place], plan.breaks[place]
    number = features.within_fleet(plan.instance, plan.vehicle_numbers[place])
    vehicle, state = plan.instance.vehicle(number), plan.origin and plan.origin.state
    first = max(state.journeys[number].fixed - 1, 0) if state else 0
    assert vehicle.shift is not None and vehicle.max_duration is not None
    starts_work = min([lines[0].arrive, *(rest.halt for rest in rests)])
    pauses = _pauses(lines, rests, vehicle.breaks)
    pauses["before"] -= first
    regular_end = min(vehicle.shift[1], starts_work + vehicle.max_duration)
    return Timetable(number, _calls(plan, lines[first:]), pauses[pauses["before"] > 0], regular_end)


def _calls(plan: Solution, lines: list[Stop]) -> Table:
    day, now = plan.instance, -math.inf if plan.now is None else plan.now
    calls, release = [], -NEVER
    for line in reversed(lines):
        begins, is_stop = line.arrive + line.wait, 0 < line.node <= day.customers
        not_before = begins if line.wait > INSTANT or line is lines[0] else -NEVER
        if not is_stop:  # A trip is loaded only when all its goods have come.
            not_before, release = max(not_before, min(release, begins)), -NEVER
        elif day.release_times is not None:
            release = max(release, day.release_times[line.node])
        is_ahead, stay = is_stop and begins >= now, line.leave - begins
        calls.append((line.node, not_before, stay * is_ahead, stay * (not is_ahead), is_ahead))
    return np.array(calls[::-1], CALL)


def _pauses(lines: list[Stop], rests: list[Rest], breaks: tuple[Break, ...]) -> Table:
    """A break keeps to the window in which it is planned. If the plan waits for it, so does the driver."""
    pauses, free = [], -math.inf
    for rest, rule in zip(rests, in_turn(breaks, len(rests)), strict=True):
        windows = rule.windows or [(-NEVER, NEVER)]
        opens, closes = next((span for span in windows if rest.start <= span[1] + INSTANT), windows[-1])
        free = max(free, lines[rest.before - 1].leave) if rest.before else free
        opens = rest.start if rest.start > free + INSTANT else min(opens, rest.start)
        pauses.append((rest.before, opens, min(max(closes, rest.start), NEVER), rest.end - rest.start))
        free = rest.end
    return np.array(pauses, PAUSE)
