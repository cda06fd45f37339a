"""Travel time under speeds that change from period to period, in mid-arc if need be."""

from tdvrp.jit.decorators import Row, Table, inline
from tdvrp.kernels.model import BUCKETS, Model

FEW = 5
"""Among more periods than this, the one in force is looked up."""


@inline
def mark(point: Row, leave: float, arrive: float) -> None:
    """Write a corner of an arrival function."""
    point.departure, point.time = leave, arrive


@inline
def share_of_day(model: Model, time: float) -> float:
    """From 0 to 1, how far a time is on the way from `start` to `steady`."""
    return min(max((time - model.vehicle.start) * model.vehicle.per_time, 0.0), 1.0)


@inline
def period_at(model: Model, periods: Table, time: float) -> int:
    """The period in force at a time."""
    p = 0
    if len(periods) <= FEW:
        for k in range(FEW - 1):  # To count them takes no branch, which the processor would guess wrongly.
            p += time >= periods[min(k, len(periods) - 1)].end
        return p
    if time >= model.vehicle.start:
        p = model.vehicle.first_period[int(share_of_day(model, time) * BUCKETS)]
    while time >= periods[p].end:
        p += 1
    return p


@inline
def drive_forwards(model: Model, periods: Table, distance: float, time: float) -> float:
    """When a drive that begins at `time` ends."""
    p = period_at(model, periods, time)
    while time + distance * periods[p].pace > periods[p].end:
        distance -= (periods[p].end - time) * periods[p].speed
        time = periods[p].end
        p = p + 1
    return time + distance * periods[p].pace


@inline
def drive_backwards(model: Model, periods: Table, distance: float, time: float) -> float:
    """When a drive that ends at `time` begins."""
    p = period_at(model, periods, time)
    while time - distance * periods[p].pace < periods[p].start:
        distance -= (time - periods[p].start) * periods[p].speed
        time = periods[p].start
        p = p - 1
    return time - distance * periods[p].pace


@inline
def trace_periods(model: Model, periods: Table, last: float, trace: Table) -> int:
    """Slide the trip later; a corner falls wherever its start or its end crosses into another period."""
    leave, arrive, count = trace[0].departure, trace[0].time, 1
    p, q = period_at(model, periods, leave), period_at(model, periods, arrive)
    while q < len(periods) - 1 or p < q:
        by_start = (periods[p].end - leave) * periods[p].speed
        by_end = (periods[q].end - arrive) * periods[q].speed
        if by_end <= by_start:
            leave, arrive, q = leave + by_end * periods[p].pace, periods[q].end, q + 1
        else:
            leave, arrive, p = periods[p].end, arrive + by_start * periods[q].pace, p + 1
        if leave >= last:
            break
        mark(trace[count], leave, arrive)
        count += 1
    return count
