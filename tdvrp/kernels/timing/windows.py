"""Several windows at one stop.

A node's `opens` and `closes` span them all, and its `gaps` are the closed stretches in between. A
vehicle that arrives in a gap waits for its end, so a later arrival still never leaves earlier.
"""

from tdvrp.jit.decorators import Row, Table, inline
from tdvrp.kernels.model import NEVER, Model


@inline
def window_at(model: Model, node: Row, arrive: float) -> tuple[float, float]:
    """The window that a vehicle arriving then is served in: the first that is not over, or the last."""
    opens = node.opens
    if model.rich:
        for k in range(node.first_gap, node.last_gap):
            gap = model.gaps[k]
            if arrive <= gap.start + model.time_epsilon:
                return opens, gap.start
            opens = gap.end
    return opens, node.closes


@inline
def latest_start(model: Model, node: Row, by: float) -> float:
    """The last moment up to `by` that is in no gap."""
    if model.rich:
        for k in range(node.first_gap, node.last_gap):
            gap = model.gaps[k]
            if gap.start < by < gap.end - model.time_epsilon:
                return gap.start
    return by


@inline
def trace_gaps(model: Model, node: Row, first: float, last: float, trace: Table) -> None:
    """Write the corners of the wait at a node, from arrival to the end of any gap, as for an arc."""
    gaps = model.gaps[node.first_gap : node.last_gap]
    trace[0].departure = trace[0].time = min(first, gaps[0].start) - 1.0
    for k in range(len(gaps)):
        closing, jump, opening = trace[3 * k + 1], trace[3 * k + 2], trace[3 * k + 3]
        closing.departure = closing.time = jump.departure = gaps[k].start
        jump.time = opening.departure = opening.time = gaps[k].end
    end = trace[3 * len(gaps) + 1]
    end.departure = end.time = min(max(last, gaps[len(gaps) - 1].end) + 1.0, NEVER)
