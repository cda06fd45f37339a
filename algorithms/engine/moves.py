"""The moves. Each changes the plan in place; the annealer then keeps or undoes the change."""

from tdvrp.algorithms.engine.chance import below, uniform
from tdvrp.algorithms.engine.insertion import insert_cheapest, spare_route
from tdvrp.algorithms.engine.routes import insert, link, rebuild, take_out, touch, update
from tdvrp.algorithms.engine.state import Guide, Plan
from tdvrp.algorithms.engine.timing import head
from tdvrp.kernels.jit import Row, Table, inline, routine
from tdvrp.kernels.model import Model
from tdvrp.kernels.travel import arc

CLOSE = 10
"""Reversals and exchanges join a customer to one of this many neighbours."""
NEW_ROUTE = 0.05
"""How often a recreation opens a route on purpose: more and shorter routes often wait less."""
GAP_ENDS = 0.1
"""The chance, at each customer, that the part of a string that stays in its route ends there."""


@routine
def relocate(model: Model, plan: Plan, guide: Guide) -> bool:
    """The paper's random move: a tenth of a random route, and at least two, go to other routes."""
    state, r = plan.state, below(plan.state, model.rules.vehicles)
    while not plan.routes[r].stops:
        r = below(state, model.rules.vehicles)
    route, start = plan.routes[r], head(model, r)
    touch(model, plan, r)
    for _ in range(min(max(route.stops // 10, 2), route.stops)):
        take_out(model, plan, guide.removed, _walk(plan.visits, start, 1 + below(state, route.stops)))
    update(model, plan, r, start, start + 1)
    return _reinsert(model, plan, guide, r)


@routine
def reverse(model: Model, plan: Plan, guide: Guide, customer: int) -> bool:
    """2-opt: reverse the part of a route between a customer and another, often a neighbour."""
    state, visits, r = plan.state, plan.visits, plan.visits[customer].route
    start, other = head(model, r), _close_to(state, guide, customer)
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
    touch(model, plan, r)
    before, after = visits[first].prev, visits[last].next
    u, v = before, last
    while v != before:
        following = visits[v].prev
        link(model, visits, u, v)
        u, v = v, following
    link(model, visits, u, after)
    rebuild(model, plan, r)
    return True


@routine
def exchange_tails(model: Model, plan: Plan, guide: Guide, customer: int) -> bool:
    """2-opt*: a customer's route goes on with a neighbour's, and the other way round; or it is cut in two."""
    visits, r = plan.visits, plan.visits[customer].route
    other = _close_to(plan.state, guide, customer)
    for _ in range(3):
        if visits[other].route == r:
            other = _close_to(plan.state, guide, customer)
    s = visits[other].route
    if s == r:
        s = spare_route(model, plan, guide, customer)
        if s == model.rules.vehicles:
            return False
        other = head(model, s) + 1
    touch(model, plan, r)
    touch(model, plan, s)
    end_r, end_s = head(model, r) + 1, head(model, s) + 1
    tail_r, last_r = visits[customer].next, visits[end_r].prev
    cut_s, last_s = visits[other].prev, visits[end_s].prev
    _append(model, visits, customer, other if other != end_s else 0, last_s, end_r)
    _append(model, visits, cut_s, tail_r if tail_r != end_r else 0, last_r, end_s)
    rebuild(model, plan, r)
    rebuild(model, plan, s)
    return True


@routine
def ruin_and_recreate(model: Model, plan: Plan, guide: Guide, seed: int) -> bool:
    """Remove strings of customers from the routes around `seed`, and put them back one by one.

    After Christiaens and Vanden Berghe (2020), "Slack induction by string removals".
    """
    state, settings = plan.state, guide.settings
    longest = min(settings.string_length, (model.rules.size - 1) / state.totals.used)
    strings = int(1 + uniform(state) * max(4 * settings.removed / (1 + longest) - 1, 1.0))
    state.scan += 1
    plan.routes[model.rules.vehicles].seen = state.scan
    for customer in guide.neighbours[seed]:
        route = plan.routes[plan.visits[customer].route]
        if route.seen != state.scan:
            _remove_string(model, plan, guide, customer, int(1 + uniform(state) * min(route.stops, longest)))
            route.seen = state.scan
            strings -= 1
            if not strings:
                break
    _order(model, state, guide.removed[: state.removed])
    if uniform(state) < NEW_ROUTE:
        first = guide.removed[state.removed - 1].customer
        spare = spare_route(model, plan, guide, first)
        if spare != model.rules.vehicles:
            state.removed -= 1
            insert(model, plan, first, head(model, spare))
    return _reinsert(model, plan, guide, model.rules.vehicles)


@inline
def _remove_string(model: Model, plan: Plan, guide: Guide, customer: int, length: int) -> None:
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
        if visits[later].node == 0 or (visits[earlier].node != 0 and uniform(state) < 0.5):
            first = earlier
        else:
            last = later
    touch(model, plan, r)
    before, after = visits[first].prev, visits[last].next
    gap, u = 1 + below(state, length - 1), first
    for k in range(length + kept):
        following = visits[u].next
        if not gap <= k < gap + kept:
            take_out(model, plan, guide.removed, u)
        u = following
    update(model, plan, r, before, after)


@inline
def _order(model: Model, state: Row, removed: Table) -> None:
    """Sort the removed by a rule drawn at random. The last goes back first."""
    rule = below(state, 15 if state.timed else 11)
    for k in range(len(removed)):
        customer = removed[k].customer
        node, away = model.nodes[customer], arc(model, 0, customer).distance
        if rule < 4:
            rank = uniform(state)
        elif rule < 8:
            rank = node.demand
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
def _reinsert(model: Model, plan: Plan, guide: Guide, barred: int) -> bool:
    while plan.state.removed:
        plan.state.removed -= 1
        if not insert_cheapest(model, plan, guide, guide.removed[plan.state.removed].customer, barred):
            return False
    return True


@inline
def _append(model: Model, visits: Table, u: int, first: int, last: int, end: int) -> None:
    """Let the visits from `first` to `last` (none if `first` is 0) follow `u` and lead to `end`."""
    if first:
        link(model, visits, u, first)
    link(model, visits, last if first else u, end)


@inline
def _close_to(state: Row, guide: Guide, customer: int) -> int:
    others = min(CLOSE, guide.neighbours.shape[1] - 1)
    return guide.neighbours[customer, min(1 + below(state, others), others)]


@inline
def _walk(visits: Table, u: int, steps: int) -> int:
    for _ in range(steps):
        u = visits[u].next
    return u
