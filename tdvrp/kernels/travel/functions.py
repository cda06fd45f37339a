"""Travel time on an arc whose arrival function is given by its corners."""

from tdvrp.jit.decorators import Table, inline
from tdvrp.kernels.model import BUCKETS, Model
from tdvrp.kernels.travel.speeds import mark, share_of_day


@inline
def _guess(model: Model, knots: Table, leave: float) -> int:
    """About how many knots lie before a time. They crowd where traffic changes, alike for all arcs."""
    share = int(model.vehicle.knots_before[int(share_of_day(model, leave) * BUCKETS)])
    return (share * len(knots) + 128) >> 8


@inline
def _first_knot_from(model: Model, knots: Table, time: float) -> int:
    k = first = max(_guess(model, knots, time) - 2, 0)
    for near in range(4):  # This mostly finds it, and takes no branch that the processor could guess wrongly.
        k += knots[min(first + near, len(knots) - 1)].leave < time
    k = min(k, len(knots))
    while k > 0 and knots[k - 1].leave >= time:
        k -= 1
    while k < len(knots) and knots[k].leave < time:
        k += 1
    return k


@inline
def read_forwards(model: Model, knots: Table, leave: float) -> float:
    """The arrival; at a jump, the earlier one."""
    k = _first_knot_from(model, knots, leave - model.time_epsilon)
    a, b = knots[max(k - 1, 0)], knots[min(k, len(knots) - 1)]
    if k == 0 or k == len(knots):
        return b.arrive + (leave - b.leave)
    return a.arrive + (min(leave, b.leave) - a.leave) * ((b.arrive - a.arrive) / (b.leave - a.leave))


@inline
def read_backwards(model: Model, knots: Table, arrive: float) -> float:
    """The last time to leave."""
    k = _guess(model, knots, arrive - (knots[0].arrive - knots[0].leave))
    while k > 0 and knots[k - 1].arrive > arrive:
        k -= 1
    while k < len(knots) and knots[k].arrive <= arrive:
        k += 1
    a, b = knots[max(k - 1, 0)], knots[min(k, len(knots) - 1)]
    if k == 0 or k == len(knots):
        return b.leave + (arrive - b.arrive)
    return a.leave + (arrive - a.arrive) * ((b.leave - a.leave) / (b.arrive - a.arrive))


@inline
def trace_knots(model: Model, knots: Table, last: float, trace: Table) -> int:
    """Add the corners before `last` to a trace that has its first. Returns how many it then has."""
    count = 1
    for k in range(_first_knot_from(model, knots, trace[0].departure), len(knots)):
        if knots[k].leave >= last:
            break
        mark(trace[count], knots[k].leave, knots[k].arrive)
        count += 1
    return count
