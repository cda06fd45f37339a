"""Travel time on an arc that has one time for each period, as in `TravelMatrices`.

A vehicle takes the time of the period in which it leaves, unless waiting for a later one arrives sooner.
"""

from tdvrp.domain.traffic import NO_ROAD
from tdvrp.jit.decorators import Table, inline, internal
from tdvrp.kernels.model import Model
from tdvrp.kernels.travel.speeds import mark, period_at


@internal
def matrix_arrival(model: Model, periods: Table, times: Table, leave: float) -> float:
    """The arrival. At the very start of a period, the one before still holds if it is faster."""
    p = period_at(model, periods, leave - model.time_epsilon)
    return _by_waiting(periods, times, p, min(leave, periods[p].end) + _time(periods, times, p))


@internal
def matrix_latest_leave(model: Model, periods: Table, times: Table, arrive: float) -> float:
    """The last time to leave."""
    p = period_at(model, periods, arrive)
    while periods[p].start + _time(periods, times, p) > arrive:
        p -= 1
    return min(arrive - _time(periods, times, p), periods[p].end)


@internal
def trace_matrix(model: Model, periods: Table, times: Table, last: float, trace: Table) -> int:
    """As `trace_knots`. A period has a corner where waiting begins to pay, and one or two at its end."""
    first, count = trace[0].departure, 1
    for p in range(period_at(model, periods, first - model.time_epsilon), len(periods) - 1):
        time, end = _time(periods, times, p), periods[p].end
        before = _by_waiting(periods, times, p, end + time)
        if before < end + time and max(first, periods[p].start) < before - time < last:
            mark(trace[count], before - time, before)
            count += 1
        if end >= last:
            break
        after = _by_waiting(periods, times, p + 1, end + _time(periods, times, p + 1))
        mark(trace[count], max(end, first), before)
        mark(trace[count + 1], max(end, first), after)
        count += 2 if after > before else 1
    return count


@inline
def _time(periods: Table, times: Table, p: int) -> float:
    return times[p] * periods[p].pace if times[p] < NO_ROAD else NO_ROAD


@inline
def _by_waiting(periods: Table, times: Table, p: int, arrive: float) -> float:
    """`arrive`, or sooner by leaving at the start of a period after `p`."""
    while periods[p].end < arrive:
        p += 1
        arrive = min(arrive, periods[p].start + _time(periods, times, p))
    return arrive
