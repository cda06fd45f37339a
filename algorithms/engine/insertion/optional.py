"""Leave stops out, bring them back, and choose among the members of a group.

A stop with a prize goes back wherever that costs less than the prize. Priority has no price. Most
moves therefore keep every stop that has any, as if it were required. A `priority_swap` puts
such a stop only where it breaks nothing, and is judged first by the priority that it leaves out.
Of two swaps that leave out as much, the one that frees more room is favoured while the search is hot.
"""

import math

import numpy as np

from tdvrp.algorithms.engine.insertion.cheapest import cheapest_place, occupy
from tdvrp.algorithms.engine.insertion.estimates import NOWHERE, Place, no_place
from tdvrp.algorithms.engine.rng import uniform
from tdvrp.algorithms.engine.state.durations import durations
from tdvrp.algorithms.engine.state.penalties import impose_penalties, restore_penalties
from tdvrp.algorithms.engine.state.pricing import is_feasible, update_routes
from tdvrp.algorithms.engine.state.records import Plan, SearchContext
from tdvrp.algorithms.engine.state.visits import saved_stops_of, stops_of
from tdvrp.basics.checks import Ints
from tdvrp.jit.decorators import Row, inline, internal
from tdvrp.kernels.model import Model

GENEROUS = 0.1
"""How often a move overrates the prizes, so that stops can come back which only pay together."""
LENIENT = 0.04
"""The least share of priority swaps that also try stops which seem not to fit. Some only fit together."""
STRICT = 1e4
"""In a priority swap, an excess of a typical demand or drive weighs this many times the dearest place."""
QUANTILE = 0.2
"""A move that takes shortcuts reckons that each customer will cost this quantile of what it usually does."""


@inline
def sample_optional_policy(model: Model, state: Row) -> None:
    """Decide how the next move treats the stops that may be left out."""
    state.prize_multiplier = 1 / (1e-3 + uniform(state) ** 2) if uniform(state) < GENEROUS else 1.0
    could_gain = state.totals.priority > 0 or _is_unproven(state, state.totals)
    state.priority_swap = could_gain and uniform(state) < 0.5
    state.lenient = state.priority_swap and uniform(state) < max(LENIENT, 1 / model.customers)


@inline
def recall(model: Model, plan: Plan, context: SearchContext, seed: int, wanted: int) -> None:
    """Add some of the optional stops that are left out near `seed` to the removed."""
    state = plan.state
    for customer in context.neighbours[seed, : 4 * wanted]:
        node = model.nodes[customer]
        eligible = node.optional and (state.priority_swap or not node.priority)
        if eligible and is_waiting(model, plan, customer) and state.removed < wanted:
            plan.removed[state.removed].customer = customer
            state.removed += 1


@internal
def reinsert(model: Model, plan: Plan, context: SearchContext, excluded: int) -> bool:
    """Put the removed back, the last first, in any route but `excluded`. False if one has nowhere to go."""
    state, weights, reserve = plan.state, model.vehicle.weights, 0.0
    if weights.spread or weights.longest:
        spread, longest = durations(plan, False)
        reserve += (weights.spread * spread + weights.longest * longest) * state.shortcuts
    for k in range(state.removed):
        reserve += _cost_to_come(model, plan, plan.removed[k].customer)
    while state.removed:
        state.removed -= 1
        customer = plan.removed[state.removed].customer
        reserve -= _cost_to_come(model, plan, customer)
        if not put_back(model, plan, context, customer, excluded, reserve):
            return False
        if model.has_ties:
            company_next(model, plan, customer)
    return True


@internal
def company_next(model: Model, plan: Plan, customer: int) -> None:
    """Have a removed stop that is tied to the customer go back next, before others take its room."""
    other, removed = model.nodes[customer].tie, plan.removed[: plan.state.removed]
    while other != customer:
        for k in range(len(removed) if plan.customers[other].route == plan.nowhere else 0):
            if removed[k].customer == other:
                removed[k].customer, removed[len(removed) - 1].customer = (
                    removed[len(removed) - 1].customer,
                    other,
                )
                return
        other = model.nodes[other].tie


@internal
def put_back(
    model: Model, plan: Plan, context: SearchContext, customer: int, excluded: int, reserve: float
) -> bool:
    """Insert a removed customer, or one of its group, in any route but `excluded`; or leave it out.

    False if it has to be served and has no place that leaves a `reserve` under the `ceiling`. A delivery goes
    back with its pickup.
    """
    update_routes(model, plan)
    state, node = plan.state, model.nodes[customer]
    may_choose = model.rich and state.has_choices
    if (may_choose or model.has_linked_stops) and not is_waiting(model, plan, customer):
        return True
    if may_choose and node.optional and (state.priority_swap or not node.priority):
        customer, place = _worthwhile_place(model, plan, context, customer, excluded)
        if place.route == NOWHERE:
            return True
    elif may_choose and node.sibling != customer:
        customer, place = _cheapest_member(model, plan, context, customer, excluded, math.inf)
    else:
        headroom = state.ceiling - reserve - (state.totals.cost + state.totals.penalty)
        place = cheapest_place(model, plan, context, customer, excluded, headroom)
        if place.route != NOWHERE:
            _learn_cost(state, plan.customers[customer], place.cost)
    if place.route != NOWHERE:
        occupy(model, plan, customer, place)
    return place.route != NOWHERE


@inline
def is_waiting(model: Model, plan: Plan, customer: int) -> bool:
    """Whether a customer is in no route, and is to be inserted in its own right."""
    node = model.nodes[customer]
    member = node.sibling if node.optional else customer
    while member != customer:  # A group that may be left out has all its members recalled.
        if plan.customers[member].route != plan.nowhere:
            return False
        member = model.nodes[member].sibling
    return plan.customers[customer].route == plan.nowhere and (node.collects or not node.partner)


@inline
def wins_trade(state: Row) -> bool:
    """Whether to keep a priced move that has changed the priority left out."""
    now, before = state.totals, state.saved_totals
    growth = now.penalty - before.penalty
    if now.priority < before.priority:
        return is_feasible(state) or growth <= 0
    return before.infeasible > 0 and growth < 0 and (_is_unproven(state, before) or uniform(state) < 0.01)


@inline
def room_gained(model: Model, plan: Plan, context: SearchContext) -> float:
    """By how much the move has lessened the `bulk` of the stops that are served."""
    gain = 0.0
    for r in plan.touched[: plan.state.touched]:
        for stop in saved_stops_of(plan, r):
            gain += context.bulk[stop]
        for stop in stops_of(plan, r):
            gain -= context.bulk[stop]
    return gain


def with_choices_settled(x: Ints, rings: Ints, vehicles: int) -> Ints:
    """An encoded plan with exactly one member of each ring served, or else waiting for a place (-1).

    `rings` has a number for each customer: the same within a group, and negative for an optional one.
    """
    order, vehicle = np.array(x, np.int64).reshape(2, -1)
    vehicle[(vehicle >= 0) & (vehicle % (vehicles + 1) == vehicles)] = vehicles
    members = order[rings[order - 1] >= 0] - 1
    members = members[np.lexsort((vehicle[members] == vehicles, rings[members]))]
    chosen = np.diff(rings[members], prepend=-1) > 0
    own = np.where(vehicle[members] == vehicles, -1, vehicle[members])
    vehicle[members] = np.where(chosen, own, vehicles)
    return np.concatenate([order, vehicle])


@inline
def _cost_to_come(model: Model, plan: Plan, customer: int) -> float:
    """What a customer that is still to be inserted is taken to add. At best, it evens out the loads."""
    if plan.state.shortcuts:
        return plan.customers[customer].usual_cost
    return -model.vehicle.weights.imbalance * model.nodes[customer].demand


@inline
def _learn_cost(state: Row, own: Row, cost: float) -> None:
    """Track a quantile by stochastic approximation (Robbins and Monro, 1951)."""
    step = 0.03 * (abs(own.usual_cost) + state.scale)
    own.usual_cost += step * (QUANTILE - (cost < own.usual_cost))


@inline
def _is_unproven(state: Row, totals: Row) -> bool:
    """Whether no feasible plan is known that leaves out so little priority."""
    return state.best_excess > 0 or totals.priority < state.best_priority


@inline
def _worthwhile_place(
    model: Model, plan: Plan, context: SearchContext, customer: int, excluded: int
) -> tuple[int, Place]:
    state, node = plan.state, model.nodes[customer]
    limit = model.vehicle.weights.forfeit * node.prize
    limit *= state.prize_multiplier
    is_forced = state.lenient and uniform(state) < 0.5
    is_strict = is_forced or node.priority > 0 or not limit < state.max_insertion_cost
    if is_strict:
        limit = math.inf if is_forced else state.max_insertion_cost
        impose_penalties(model, plan, STRICT * state.max_insertion_cost / state.scale)
    if node.sibling != customer:
        customer, place = _cheapest_member(model, plan, context, customer, excluded, limit)
    else:
        place = cheapest_place(model, plan, context, customer, excluded, limit)
    if is_strict:
        restore_penalties(model, plan)
    return customer, place


@internal
def _cheapest_member(
    model: Model, plan: Plan, context: SearchContext, customer: int, excluded: int, most: float
) -> tuple[int, Place]:
    """Members are overlooked at random, since the cheapest at first sight is not always the best."""
    state, weight, first = plan.state, model.vehicle.weights.forfeit, model.nodes[customer]
    chosen, best, member = customer, no_place(most), customer
    while True:
        member = model.nodes[member].sibling
        node, is_last = model.nodes[member], member == customer
        is_eligible = state.priority_swap or node.priority >= first.priority
        if (is_last and best.route == NOWHERE) or (uniform(state) < 0.7 and is_eligible):
            limit = best.cost + weight * node.prize
            cost, r, leg, other, drives = cheapest_place(model, plan, context, member, excluded, limit)
            if r != NOWHERE:
                chosen, best = member, Place(cost - weight * node.prize, r, leg, other, drives)
        if is_last:
            return chosen, best
