"""Judge in O(1) whether an insertion leaves time for a vehicle's first break.

Each visit knows the earliest that it can be left with that break taken (`rested`), and the latest that it
can be reached with the break still to come (`unrested`). A drive that the break interrupts is taken to
begin that much later, and all of the break's windows to be one.
"""

from tdvrp.algorithms.engine.state.records import Plan, head
from tdvrp.jit.decorators import Row, inline, internal
from tdvrp.kernels.model import NEVER, Model
from tdvrp.kernels.timing.breaks import break_of
from tdvrp.kernels.timing.setups import service_after
from tdvrp.kernels.timing.windows import latest_start, window_at
from tdvrp.kernels.travel.arcs import arrival, latest_leave


@inline
def has_awkward_breaks(model: Model, route: Row) -> bool:
    """Whether only driving the route can tell what an insertion does to its breaks."""
    if not model.vehicle.breaks:
        return False
    rest = break_of(model, 0)
    return route.late > 0 or model.vehicle.breaks > 1 or rest.minds_load or rest.first_gap + 1 < rest.last_gap


@internal
def time_the_break(model: Model, plan: Plan, r: int) -> None:
    """Bring the two columns up to date along route `r`."""
    visits, stops, rest = plan.visits, plan.routes[r].stops, break_of(model, 0)
    here = visits[head(model, r)]
    here.rested = NEVER
    for _ in range(stops + 1):
        there = visits[here.next]
        there.rested, here = rested_at(model, here, there), there
    here.unrested = -NEVER
    for _ in range(stops):
        there, here = here, visits[here.prev]
        node, leave = model.nodes[here.node], latest_leave(model, here.node, there.node, there.unrested)
        if rest.opens + rest.length <= there.latest + model.time_epsilon:
            leave = max(
                leave,
                min(latest_leave(model, here.node, there.node, there.latest) - rest.length, rest.closes),
            )
        begins = leave - service_after(model, visits[here.prev].node, node) - here.loading
        fits = begins + model.time_epsilon >= max(node.opens, here.release)
        here.unrested = min(latest_start(model, node, begins), node.closes) if fits else -NEVER
    plan.state.work += 25 * stops


@inline
def rested_at(model: Model, here: Row, there: Row) -> float:
    """The `rested` of a visit, from that of the one before."""
    node, reach = model.nodes[there.node], max(_reach_rested(model, here, there.node), there.release)
    return (
        _leave(model, here, node, reach) + there.loading
        if reach <= node.closes + model.time_epsilon
        else NEVER
    )


@inline
def missed_by(model: Model, here: Row, there: Row, customer: int, times: tuple[float, float, float]) -> float:
    """How much time is lacking with a customer between two visits, wherever the break is taken.

    Without the break, `times` are when the customer is left, when `there` is reached, and its added set-up.
    """
    (leave, onward, setup), rest, node = times, break_of(model, 0), model.nodes[customer]
    reach, latest = _reach_rested(model, here, customer), there.latest - setup
    rested = arrival(model, customer, there.node, _leave(model, here, node, min(reach, node.closes)))
    before = max(reach - node.closes, 0.0) + max(rested - latest, 0.0)
    between = max(leave - rest.closes, 0.0) + max(
        _with_break(model, customer, there.node, leave) - latest, 0.0
    )
    return min(before, between, max(onward + setup - there.unrested, 0.0), model.steady - model.vehicle.start)


@inline
def _reach_rested(model: Model, here: Row, node: int) -> float:
    reach = arrival(model, here.node, node, here.rested) if here.rested < NEVER else NEVER
    if here.earliest <= break_of(model, 0).closes + model.time_epsilon:
        return min(reach, _with_break(model, here.node, node, here.earliest))
    return reach


@inline
def _with_break(model: Model, i: int, j: int, leave: float) -> float:
    rest = break_of(model, 0)
    return max(arrival(model, i, j, leave + rest.length), rest.opens + rest.length)


@inline
def _leave(model: Model, here: Row, node: Row, reach: float) -> float:
    return max(reach, window_at(model, node, reach)[0]) + service_after(model, here.node, node)
