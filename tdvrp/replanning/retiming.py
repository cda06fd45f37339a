"""Correct the times of a journey by what its driver reports. Lines that are not fixed keep theirs."""

from dataclasses import replace

import numpy as np

from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.schedule import Rest
from tdvrp.replanning.state import INSTANT, Journey


def left_at(day: Instance, journey: Journey, k: int, time: float, since: float) -> Journey:
    """The journey that leaves line `k` at a time, and is fixed up to there. Nothing before `since` changes.

    If the vehicle is behind, only that line shows it. If it is ahead, the lines before come closer together.
    A break counts as taken only if it should have begun by then.
    """
    lines, planned = journey.lines, journey.lines[k].leave
    begins = lines[k].arrive + lines[k].wait + time - planned
    rests = [
        rest._replace(before=min(rest.before, k))
        for rest in journey.rests
        if (rest.start < time if rest.before <= k else rest.end <= min(since, begins))
    ]
    journey = replace(journey, rests=rests, fixed=k + 1)
    if time >= planned:
        late = _lateness(day, lines[k].node, begins)
        return (
            journey
            if time == planned
            else journey.with_line(k, arrive=begins, wait=0.0, leave=time, late=late)
        )
    first = max(journey.begins, since)
    sooner_first = max(first + time - planned, since) if first >= time else first

    def sooner(then: float) -> float:
        return then if then < first else float(np.interp(then, (first, planned), (sooner_first, time)))

    moved = []
    for line in lines[: k + 1]:
        arrive, begins = sooner(line.arrive), sooner(line.arrive + line.wait)
        late = line.late and _lateness(day, line.node, begins)
        moved.append(line._replace(arrive=arrive, wait=begins - arrive, leave=sooner(line.leave), late=late))
    rests = [Rest(rest.before, *map(sooner, rest[1:4]), rest.late) for rest in rests]  # type: ignore[call-arg]
    return replace(journey, lines=moved + lines[k + 1 :], rests=rests)


def held_up(day: Instance, journey: Journey, time: float, delay: float, now: float) -> Journey:
    """The journey that loses a `delay` at a time, at its last fixed line or on the way there."""
    if not journey.fixed:
        return journey
    if (line := journey.lines[k := journey.fixed - 1]).leave < time - INSTANT:
        return arriving_at(day, journey, line.arrive + delay, -np.inf) if journey.is_back else journey
    if line.arrive + line.wait < time or not k:
        return journey.with_line(k, leave=line.leave + delay)
    rests = [
        Rest(rest.before, rest.halt + delay, rest.start + delay, rest.end + delay, rest.late)
        if rest.halt >= time
        else rest
        for rest in journey.rests
    ]
    return arriving_at(day, replace(journey, rests=rests), line.arrive + delay, now)


def arriving_at(day: Instance, journey: Journey, arrive: float, now: float) -> Journey:
    """The journey that reaches its last fixed line at another time, and has not left that by `now`."""
    line = journey.lines[k := journey.fixed - 1]
    stay = line.leave - line.arrive - line.wait
    arrive = max(arrive, now - stay)
    opens = line.arrive + line.wait if line.wait else arrive
    if 0 < line.node <= day.customers and day.time_windows is not None:
        windows = np.reshape(day.time_windows[line.node], (-1, 2))
        opens = float(windows[int(np.searchsorted(windows[:-1, 1], arrive)), 0])
    begins = max(arrive, opens)
    late = _lateness(day, line.node, begins)
    return journey.with_line(k, arrive=arrive, wait=begins - arrive, leave=begins + stay, late=late)


def _lateness(day: Instance, node: int, begins: float) -> float:
    return max(begins - features.closing_time(day, node), 0.0) if 0 < node <= day.customers else 0.0
