"""Give a search its first plan: the paper's construction, or an encoded plan from elsewhere."""

from tdvrp.algorithms.engine.archives import keep_if_best
from tdvrp.algorithms.engine.construction.paper import construct
from tdvrp.algorithms.engine.insertion.optional import reinsert
from tdvrp.algorithms.engine.moves.removal import close_surplus_routes, mark_removed, remove_orphans
from tdvrp.algorithms.engine.state.pricing import price_touched, recount, update_routes
from tdvrp.algorithms.engine.state.records import Archives, Plan, SearchContext
from tdvrp.algorithms.engine.state.routes import clear, commit, splice
from tdvrp.jit.decorators import Table, inline, internal
from tdvrp.kernels.model import Model, depot_node


@internal
def begin(
    model: Model, plan: Plan, context: SearchContext, archives: Archives, x: Table, seeded: int, group: int
) -> None:
    """Take up the valid encoded plan `x` or, if `x` is empty, construct one for a plain model.

    Customers that are left over or have no vehicle in `x` go where they cost least, feasible or not.
    """
    state = plan.state
    state.shortcuts, state.frozen = False, state.may_freeze and not state.has_traffic
    clear(model, plan)
    _splice_encoded(model, plan, x)
    if model.rich:
        close_surplus_routes(model, plan)
    remove_orphans(model, plan)
    update_routes(model, plan)
    recount(model, plan)
    if not model.rich and not len(x):
        construct(model, plan, seeded, group)
    price_touched(model, plan)
    commit(model, plan)  # From here on, the routes that are touched last are those that were begun last.
    state.priority_swap, state.lenient = model.rich, False
    while not reinsert(model, plan, context, plan.nowhere):
        pass
    price_touched(model, plan)
    commit(model, plan)
    keep_if_best(model, plan, archives.best)


@inline
def _splice_encoded(model: Model, plan: Plan, x: Table) -> None:
    """Customers of one vehicle that follow each other in `x` are appended together."""
    n, route, count = len(x) // 2, plan.nowhere, 0
    for customer in x[:n]:
        depot, r = divmod(x[n + customer - 1], model.fleet_size + 1)
        if depot < 0:
            mark_removed(model, plan, customer)
        elif r != plan.nowhere:
            if r != route:
                route, count = r, _append(model, plan, route, count)
            if model.has_reloads and depot and _reloads_at(model, depot_node(n, depot)):
                plan.listed[count], count = depot_node(n, depot), count + 1
            plan.listed[count], count = customer, count + 1
    _append(model, plan, route, count)


@inline
def _append(model: Model, plan: Plan, r: int, count: int) -> int:
    """Add so many of the `listed` stops to a route. Returns how many are then left to add."""
    if count:
        splice(model, plan, r, plan.routes[r].length, plan.routes[r].length, plan.listed[:count])
    return 0


@inline
def _reloads_at(model: Model, node: int) -> bool:
    for depot in model.reloads:  # noqa: SIM110
        if depot == node:
            return True
    return False
