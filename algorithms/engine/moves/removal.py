"""Take stops out of their routes: one, a whole route's, or those that a change has left stranded."""

from tdvrp.algorithms.engine.state.records import Plan, route_of_company
from tdvrp.algorithms.engine.state.routes import splice
from tdvrp.algorithms.engine.state.visits import index_of, stops_of, visits_of
from tdvrp.jit.decorators import inline, internal
from tdvrp.kernels.model import Model, is_depot


@inline
def mark_removed(model: Model, plan: Plan, stop: int) -> None:
    """Have a customer that is being spliced out wait for insertion. A reload is just dropped."""
    if not (model.has_reloads and is_depot(model, stop)):
        plan.removed[plan.state.removed].customer = stop
        plan.state.removed += 1


@internal
def remove_stops(model: Model, plan: Plan, r: int, first: int, end: int) -> None:
    """Take the stops from one index up to another out of route `r`."""
    for stop in stops_of(plan, r)[first:end]:
        mark_removed(model, plan, stop)
    splice(model, plan, r, first, end, plan.listed[:0])


@internal
def remove(model: Model, plan: Plan, customer: int) -> None:
    """Take out one customer."""
    index = index_of(plan, customer)
    remove_stops(model, plan, plan.customers[customer].route, index, index + 1)


@inline
def empty_route(model: Model, plan: Plan, r: int) -> None:
    """Take out all that route `r` has."""
    remove_stops(model, plan, r, 0, plan.routes[r].length)


@internal
def remove_companies(model: Model, plan: Plan) -> None:
    """Take out the stops that are tied to the removed, so that they can change their vehicle together."""
    for k in range(plan.state.removed):
        customer = plan.removed[k].customer
        other = model.nodes[customer].tie
        while other != customer:
            if plan.customers[other].route != plan.nowhere:
                remove(model, plan, other)
            other = model.nodes[other].tie


@internal
def close_surplus_routes(model: Model, plan: Plan) -> None:
    """Empty the shortest routes until the plan has no more than it may."""
    while plan.state.totals.used > plan.state.fleet:
        shortest = plan.nowhere
        for r in range(plan.state.span):
            length = plan.routes[r].length
            if length and (shortest == plan.nowhere or length < plan.routes[shortest].length):
                shortest = r
        empty_route(model, plan, shortest)


@inline
def remove_orphans(model: Model, plan: Plan) -> None:
    """Take out of the stale routes what cannot stay there.

    That is each half of a shipment, each stop that is tied to one on another route, and each reload with no
    trip on one side.
    """
    if model.has_linked_stops:
        for r in plan.stale[: plan.state.stale]:
            _remove_orphans_of(model, plan, r)


@internal
def _remove_orphans_of(model: Model, plan: Plan, r: int) -> None:
    route, customers, index = plan.routes[r], plan.customers, 0
    plan.state.work += 3 * route.length
    while index < route.length:
        visit = visits_of(plan, r)[index + 1]
        stop, node = visit.node, model.nodes[visit.node]
        if is_depot(model, stop):
            stays = not is_depot(model, visit[-1].node)
        elif model.has_ties and route_of_company(model, plan, stop, r) != plan.nowhere:
            stays = False
        elif node.collects:
            stays = customers[node.partner].due = customers[node.partner].route == r
        else:
            stays, customers[stop].due = customers[stop].due or not node.partner, False
        if not stays:
            remove_stops(model, plan, r, index, index + 1)
        index += stays
    if index and is_depot(model, visits_of(plan, r)[index].node):
        remove_stops(model, plan, r, index - 1, index)
