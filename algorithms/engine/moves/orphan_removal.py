"""Take out what a change has left stranded: half a shipment, or a reload with no trip on one side."""

from tdvrp.algorithms.engine.state.records import Plan, head, is_reload
from tdvrp.algorithms.engine.state.routes import take_out, update
from tdvrp.jit.decorators import Table, inline, internal
from tdvrp.kernels.model import Model


@inline
def close_up(model: Model, plan: Plan, removed: Table, r: int, first: int, last: int) -> None:
    """`update` a route from which visits were taken, with the rest of their shipments."""
    if model.has_linked_stops and _strip(model, plan, removed, r):
        first, last = head(model, r), head(model, r) + 1
    update(model, plan, r, first, last)


@inline
def mend(model: Model, plan: Plan, removed: Table) -> None:
    """Put the touched routes in order, after their visits have changed places."""
    if model.has_linked_stops:
        for r in plan.touched[: plan.state.touched]:
            if _strip(model, plan, removed, r):
                update(model, plan, r, head(model, r), head(model, r) + 1)


@internal
def _strip(model: Model, plan: Plan, removed: Table, r: int) -> bool:
    visits, stops, end = plan.visits, plan.routes[r].stops, head(model, r) + 1
    v = visits[head(model, r)].next
    while v != end:
        u, v = v, visits[v].next
        node = model.nodes[visits[u].node]
        if is_reload(model, u):
            stays = visits[u].prev <= model.customers
        elif node.collects:
            stays = visits[node.partner].due = visits[node.partner].route == r
        else:
            stays, visits[u].due = visits[u].due or not node.partner, False
        if not stays:
            take_out(model, plan, removed, u)
    if is_reload(model, visits[end].prev):
        take_out(model, plan, removed, visits[end].prev)
    plan.state.work += 3 * stops
    return plan.routes[r].stops < stops
