"""Judge in O(1) whether an insertion leaves time for a vehicle's first break.

Each visit knows the earliest that it can be left with that break taken (`rested`), and the latest that it
can be reached with the break still to come (`unrested`). A drive that the break interrupts is taken to
begin that much later, and all of the break's windows to be one.
"""

from tdvrp.algorithms.engine.state.records import Plan
from tdvrp.algorithms.engine.state.visits import hold_of, visits_of
from tdvrp.jit.cursors import Cursor
from tdvrp.jit.decorators import Row, inline, internal
from tdvrp.kernels.model import NEVER, Model
from tdvrp.kernels.timing.breaks import break_of
from tdvrp.kernels.timing.stop import NO_HOLD, step_backward, step_forward
from tdvrp.kernels.travel.arcs import arrival, latest_leave


@inline
def has_awkward_breaks(model: Model, route: Row) -> bool:
    """Whether only driving the route can tell what an insertion does to its breaks."""
    if not (model.has_breaks and model.vehicle.clock_breaks):
        return False
    rest = break_of(model, 0)
    is_intricate = model.vehicle.breaks > 1 or rest.minds_load or rest.first_gap + 1 < rest.last_gap
    return route.late > 0 or is_intricate


@internal
def time_the_break(model: Model, plan: Plan, r: int) -> None:
    """Bring the two columns up to date along route `r`."""
    start, stops, rest = visits_of(plan, r), plan.routes[r].length, break_of(model, 0)
    start.rested, end = NEVER, start[stops + 1]
    for k in range(stops + 1):
        start[k + 1].rested = rested_at(model, start[k], start[k + 1])
    end.unrested = -NEVER if model.vehicle.required_breaks else min(end.latest, rest.due)
    for k in range(stops, 0, -1):
        here, there = start[k], start[k + 1]
        node, leave = model.nodes[here.node], latest_leave(model, here.node, there.node, there.unrested)
        if rest.opens + rest.length <= there.latest + model.time_epsilon:
            last = latest_leave(model, here.node, there.node, there.latest)
            leave = max(leave, min(last - rest.length, rest.closes))
        latest, late = step_backward(model, here[-1].node, node, leave, hold_of(model, here))
        here.unrested = -NEVER if late else latest
    plan.state.work += 25 * stops


@internal
def rested_at(model: Model, here: Cursor, there: Cursor) -> float:
    """The `rested` of a visit, from that of the one before."""
    reach = _reach_rested(model, here, there.node)
    times = step_forward(model, here.node, model.nodes[there.node], reach, hold_of(model, there))
    return NEVER if times.late else times.leave


@internal
def missed_by(
    model: Model, here: Cursor, there: Cursor, customer: int, times: tuple[float, float, float]
) -> float:
    """How much time is lacking with a customer between two visits, wherever the break is taken.

    Without the break, `times` are when the customer is left, when `there` is reached, and its added set-up.
    """
    (leave, onward, setup), rest, node = times, break_of(model, 0), model.nodes[customer]
    reach, latest = _reach_rested(model, here, customer), there.latest - setup
    served = step_forward(model, here.node, node, min(reach, node.closes), NO_HOLD)
    rested = arrival(model, customer, there.node, served.leave)
    before = max(reach - node.closes, 0.0) + max(rested - latest, 0.0)
    between = max(leave - rest.closes, 0.0)
    between += max(_with_break(model, customer, there.node, leave) - latest, 0.0)
    return min(before, between, max(onward + setup - there.unrested, 0.0), model.steady - model.vehicle.start)


@inline
def _reach_rested(model: Model, here: Cursor, node: int) -> float:
    reach = arrival(model, here.node, node, here.rested) if here.rested < NEVER else NEVER
    if here.earliest <= break_of(model, 0).closes + model.time_epsilon:
        return min(reach, _with_break(model, here.node, node, here.earliest))
    return reach


@inline
def _with_break(model: Model, i: int, j: int, leave: float) -> float:
    rest = break_of(model, 0)
    return max(arrival(model, i, j, leave + rest.length), rest.opens + rest.length)
