"""Ruin and recreate: remove some customers that lie together, and put them back one by one."""

from tdvrp.algorithms.engine.insertion.optional import is_waiting, recall, reinsert
from tdvrp.algorithms.engine.moves.change_vehicle import refit
from tdvrp.algorithms.engine.moves.removal import empty_route
from tdvrp.algorithms.engine.moves.string_removal import remove_strings
from tdvrp.algorithms.engine.moves.user_moves import make_user_move
from tdvrp.algorithms.engine.rng import below, uniform
from tdvrp.algorithms.engine.state.records import Plan, SearchContext, route_of_company
from tdvrp.algorithms.engine.state.routes import insert
from tdvrp.algorithms.engine.state.vehicles import random_type, spare_route
from tdvrp.jit.decorators import inline, internal
from tdvrp.jit.lanes import tag_of, with_tag
from tdvrp.kernels.model import Model
from tdvrp.kernels.travel.arcs import arc

NEW_ROUTE = 0.05
"""How often a recreation opens a route on purpose: more and shorter routes often wait less."""
NEW_TYPE = 0.3
"""The same among unlike vehicles, and the chance of each further one: several small may replace one large."""
RECALLED = 0.6
"""How many stops a ruin brings back, as a share of those that it removes."""


@internal
def ruin_and_recreate(model: Model, plan: Plan, context: SearchContext, seed: int, by_user: bool) -> bool:
    """The ruin is a string removal around `seed`, or a user's move. False if a customer finds no place."""
    if model.rich and plan.state.has_choices:
        most = int(2 * RECALLED * context.settings.removed)
        recall(model, plan, context, seed, 1 + below(plan.state, most))
    if by_user:
        make_user_move(model, plan, context, seed)
    else:
        remove_strings(model, plan, context, seed)
    sort_removed(model, plan, context)
    _open_routes(model, plan, context)
    placed = reinsert(model, plan, context, plan.nowhere)
    if model.has_types and placed:
        refit(model, plan)
    return placed


@internal
def open_or_close(model: Model, plan: Plan, context: SearchContext, seed: int) -> bool:
    """Empty the route of `seed` or, if it is left out, begin one with it and those left out around it.

    Optional stops that lie together may be worth a journey that no few of them are worth, or the reverse.
    """
    state, r = plan.state, plan.customers[seed].route
    if r != plan.nowhere:
        empty_route(model, plan, r)
    else:
        spare = spare_route(model, plan, context, seed, random_type(model, state))
        may_begin = spare != plan.nowhere and model.nodes[seed].optional
        if not (may_begin and _begin_route(model, plan, seed, spare)):
            return False
        recall(model, plan, context, seed, 1 + below(state, context.neighbours.shape[1]))
    sort_removed(model, plan, context)
    return reinsert(model, plan, context, plan.nowhere)


@inline
def _open_routes(model: Model, plan: Plan, context: SearchContext) -> None:
    state, unlike = plan.state, model.has_types
    while uniform(state) < (NEW_TYPE if unlike else NEW_ROUTE) and state.removed:
        first = plan.removed[state.removed - 1].customer
        spare = spare_route(model, plan, context, first, random_type(model, state))
        if spare != plan.nowhere and _begin_route(model, plan, first, spare):
            state.removed -= 1
        if not unlike:
            break


@inline
def _begin_route(model: Model, plan: Plan, customer: int, r: int) -> bool:
    if model.rich and not is_waiting(model, plan, customer):
        return False
    if model.has_ties and route_of_company(model, plan, customer, plan.nowhere) != plan.nowhere:
        return False
    if model.rich and model.nodes[customer].partner:
        insert(model, plan, r, 0, model.nodes[customer].partner)
    insert(model, plan, r, 0, customer)
    return True


@internal
def sort_removed(model: Model, plan: Plan, context: SearchContext) -> None:
    """Sort the removed in an order drawn at random. The last goes back first."""
    state = plan.state
    order, removed = below(state, 15 if state.timed else 11), plan.removed[: state.removed]
    for k in range(len(removed)):
        customer = removed[k].customer
        node = model.nodes[customer]
        if model.rich and state.priority_swap and order % 2:
            rank = node.priority + (uniform(state) if order < 6 else 1 / (1 + context.bulk[customer]))
        elif order < 4:
            rank = uniform(state)
        elif order < 8:
            rank = model.nodes[node.partner].demand if model.rich and node.partner else node.demand
        elif order < 11:
            rank = arc(model, 0, customer).distance * (1 if order < 10 else -1)
        else:
            closes = min(node.closes, node.due) if model.rich else node.closes
            rank = node.opens - closes if order < 13 else (-node.opens if order == 13 else closes)
        plan.listed[k], rank = customer, with_tag(rank + 1.0, k)
        for place in range(k):  # An insertion sort without a branch, which the processor would guess wrongly.
            other = removed[place].rank
            removed[place].rank, rank = min(other, rank), max(other, rank)
        removed[k].rank = rank
    for k in range(len(removed)):
        removed[k].customer = plan.listed[tag_of(removed[k].rank)]
    state.work += 10 * len(removed)
