"""The moves. Each changes the plan in place; the annealer then keeps or undoes the change."""

from tdvrp.algorithms.engine.insertion.optional import is_waiting, put_back, recall
from tdvrp.algorithms.engine.moves.orphan_removal import close_up, mend
from tdvrp.algorithms.engine.moves.two_opt_star import best_crossing
from tdvrp.algorithms.engine.moves.user_moves import make_user_move
from tdvrp.algorithms.engine.rng import below, uniform
from tdvrp.algorithms.engine.state.records import Plan, SearchContext, for_route, head, is_end, is_reload
from tdvrp.algorithms.engine.state.routes import empty, insert, link, rebuild, swap_tails, take_out, touch
from tdvrp.algorithms.engine.state.vehicles import random_type, refit, spare_route
from tdvrp.jit.decorators import Row, Table, inline, internal
from tdvrp.kernels.model import Model
from tdvrp.kernels.travel.arcs import arc

CLOSE = 10
"""A reversal joins a customer to one of this many neighbours."""
NEW_ROUTE = 0.05
"""How often a recreation opens a route on purpose: more and shorter routes often wait less."""
NEW_TYPE = 0.3
"""The same among unlike vehicles, and the chance of each further one: several small may replace one large."""
RECALLED = 0.6
"""How many stops a ruin brings back, as a share of those that it removes."""
MERGE = 0.1
"""How often a reload goes with the string that it is in."""
GAP_ENDS = 0.1
"""The chance, at each customer, that the part of a string that stays in its route ends there."""


@internal
def relocate(model: Model, plan: Plan, context: SearchContext) -> bool:
    """The paper's random move: a tenth of a random route, and at least two, go to other routes."""
    state, r = plan.state, below(plan.state, plan.state.span)
    while not plan.routes[r].stops:
        r = below(state, state.span)
    route, start = plan.routes[r], head(model, r)
    touch(model, plan, r)
    for _ in range(min(max(route.stops // 10, 2), route.stops)):
        take_out(model, plan, context.removed, _walk(plan.visits, start, 1 + below(state, route.stops)))
    close_up(model, plan, context.removed, r, start, start + 1)
    return reinsert(model, plan, context, r)


@internal
def reverse(model: Model, plan: Plan, context: SearchContext, customer: int) -> bool:
    """2-opt: reverse the part of a route between a customer and another, often a neighbour."""
    state, visits, r = plan.state, plan.visits, plan.visits[customer].route
    start, other = head(model, r), _close_to(state, context, customer)
    if visits[other].route != r:
        other = _walk(visits, start, 1 + below(state, plan.routes[r].stops))
    first = visits[start].next
    while first != customer and first != other:
        first = visits[first].next
    last = customer + other - first
    if first == last:
        return False
    side = below(state, 3)
    first, last = visits[first].next if side == 0 else first, visits[last].prev if side == 1 else last
    _turn(model, plan, first, last)
    rebuild(model, plan, r)
    mend(model, plan, context.removed)
    return True


@inline
def _turn(model: Model, plan: Plan, first: int, last: int) -> None:
    """Link the visits from `first` to `last` the other way round. Their route must then be rebuilt."""
    visits = plan.visits
    touch(model, plan, visits[first].route)
    before, after = visits[first].prev, visits[last].next
    u, v = before, last
    while v != before:
        following = visits[v].prev
        link(model, visits, u, v)
        u, v = v, following
    link(model, visits, u, after)


@internal
def two_opt_star(model: Model, plan: Plan, context: SearchContext, customer: int) -> bool:
    """2-opt*: a customer's route goes on with a neighbour's, and the other way round; or it is cut in two."""
    visits, r, nowhere = plan.visits, plan.visits[customer].route, model.fleet_size
    other, turned = best_crossing(for_route(model, plan, r), plan, context, customer)
    if not other:
        spare = spare_route(model, plan, context, customer, random_type(model, plan.state))
        if spare == nowhere:
            return False
        other = head(model, spare) + 1
    elif turned:
        start = head(model, visits[other].route)
        _turn(model, plan, visits[start].next, visits[start + 1].prev)
    swap_tails(model, plan, customer, other)
    mend(model, plan, context.removed)
    return True


@internal
def ruin_and_recreate(model: Model, plan: Plan, context: SearchContext, seed: int, own: bool) -> bool:
    """Remove strings of customers from the routes around `seed`, and put them back one by one.

    After Christiaens and Vanden Berghe (2020), "Slack induction by string removals". With `own`, a move of
    the user's says what to remove.
    """
    if model.rich and plan.state.has_choices:
        recall(
            model, plan, context, seed, 1 + below(plan.state, int(2 * RECALLED * context.settings.removed))
        )
    if own:
        make_user_move(model, plan, context, seed)
        _order(model, plan.state, context)
    else:
        ruin(model, plan, context, seed)
    _open_routes(model, plan, context)
    placed = reinsert(model, plan, context, model.fleet_size)
    if model.has_types:
        refit(model, plan)
    return placed


@internal
def ruin(model: Model, plan: Plan, context: SearchContext, seed: int) -> None:
    """Add strings of customers around `seed` to the removed, and sort them all."""
    state, settings = plan.state, context.settings
    longest = min(settings.string_length, model.customers / state.totals.used)
    strings = int(1 + uniform(state) * max(4 * settings.removed / (1 + longest) - 1, 1.0))
    state.scan += 1
    plan.routes[model.fleet_size].seen = state.scan
    for customer in context.neighbours[seed]:
        route = plan.routes[plan.visits[customer].route]
        if route.seen != state.scan:
            _remove_string(
                model, plan, context, customer, int(1 + uniform(state) * min(route.stops, longest))
            )
            route.seen = state.scan
            strings -= 1
            if not strings:
                break
    _order(model, state, context)


@internal
def open_or_close(model: Model, plan: Plan, context: SearchContext, seed: int) -> bool:
    """Empty the route of `seed` or, if it is left out, begin one with it and those left out around it.

    Optional stops that lie together may be worth a journey that no few of them are worth, or the reverse.
    """
    state, r = plan.state, plan.visits[seed].route
    if r < model.fleet_size:
        empty(model, plan, context.removed, r)
    else:
        spare = spare_route(model, plan, context, seed, random_type(model, state))
        if spare == model.fleet_size or not (
            model.nodes[seed].optional and _begin_route(model, plan, seed, spare)
        ):
            return False
        recall(model, plan, context, seed, 1 + below(state, context.neighbours.shape[1]))
    _order(model, state, context)
    return reinsert(model, plan, context, model.fleet_size)


@inline
def _open_routes(model: Model, plan: Plan, context: SearchContext) -> None:
    state, unlike = plan.state, model.has_types
    while uniform(state) < (NEW_TYPE if unlike else NEW_ROUTE) and state.removed:
        first = context.removed[state.removed - 1].customer
        spare = spare_route(model, plan, context, first, random_type(model, state))
        if spare != model.fleet_size and _begin_route(model, plan, first, spare):
            state.removed -= 1
        if not unlike:
            break


@inline
def _begin_route(model: Model, plan: Plan, customer: int, r: int) -> bool:
    start = head(model, r)
    if model.rich and not is_waiting(model, plan, customer):
        return False
    if model.rich and model.nodes[customer].partner:
        insert(model, plan, model.nodes[customer].partner, start)
    insert(model, plan, customer, start)
    return True


@inline
def _remove_string(model: Model, plan: Plan, context: SearchContext, customer: int, length: int) -> None:
    """Remove `length` customers in a row near `customer`; half the time some in the middle stay."""
    state, visits, r = plan.state, plan.visits, plan.visits[customer].route
    stops, kept = plan.routes[r].stops, 0
    if 1 < length < stops and uniform(state) < 0.5:
        kept = 1
        while length + kept < stops and uniform(state) > GAP_ENDS:
            kept += 1
    first = last = customer
    for _ in range(length + kept - 1):
        earlier, later = visits[first].prev, visits[last].next
        if is_end(model, later) or (not is_end(model, earlier) and uniform(state) < 0.5):
            first = earlier
        else:
            last = later
    touch(model, plan, r)
    before, after = visits[first].prev, visits[last].next
    gap, u = 1 + below(state, length - 1), first
    for k in range(length + kept):
        following = visits[u].next
        if not gap <= k < gap + kept and not (is_reload(model, u) and uniform(state) > MERGE):
            take_out(model, plan, context.removed, u)
        u = following
    close_up(model, plan, context.removed, r, before, after)


@internal
def _order(model: Model, state: Row, context: SearchContext) -> None:
    """Sort the removed by a rule drawn at random. The last goes back first."""
    rule, removed = below(state, 15 if state.timed else 11), context.removed[: state.removed]
    for k in range(len(removed)):
        customer = removed[k].customer
        node, away = model.nodes[customer], arc(model, 0, customer).distance
        if model.rich and state.priority_swap and rule % 2:
            rank = node.priority + (uniform(state) if rule < 6 else 1 / (1 + context.bulk[customer]))
        elif rule < 4:
            rank = uniform(state)
        elif rule < 8:
            rank = model.nodes[node.partner].demand if model.rich and node.partner else node.demand
        elif rule < 11:
            rank = away if rule < 10 else -away
        else:
            rank = node.opens - node.closes if rule < 13 else (-node.opens if rule == 13 else node.closes)
        place = k
        while place and removed[place - 1].rank > rank:
            removed[place] = removed[place - 1]
            place -= 1
        removed[place].customer, removed[place].rank = customer, rank


@inline
def reinsert(model: Model, plan: Plan, context: SearchContext, barred: int) -> bool:
    """Put the removed back, the last first, in any route but `barred`. False if one has nowhere to go."""
    while plan.state.removed:
        plan.state.removed -= 1
        if not put_back(model, plan, context, context.removed[plan.state.removed].customer, barred):
            return False
    return True


@inline
def _close_to(state: Row, context: SearchContext, customer: int) -> int:
    others = min(CLOSE, context.neighbours.shape[1] - 1)
    return context.neighbours[customer, min(1 + below(state, others), others)]


@inline
def _walk(visits: Table, u: int, steps: int) -> int:
    for _ in range(steps):
        u = visits[u].next
    return u
