"""Leave stops out, bring them back, and choose among the members of a group.

A stop with a prize goes back wherever that costs less than the prize. Priority has no price. Most
moves therefore keep every stop that has any, as if it were required. A move that is `priority_swap` puts
such a stop only where it breaks nothing, and is judged first by the priority that it leaves out.
Of two trades that leave out as much, the one that frees more room is favoured while the search is hot.
"""

import math

import numpy as np

from tdvrp.algorithms.engine.insertion.cheapest import cheapest_place, occupy
from tdvrp.algorithms.engine.insertion.estimates import NOWHERE, Place
from tdvrp.algorithms.engine.rng import uniform
from tdvrp.algorithms.engine.state.records import Plan, SearchContext, head, is_end
from tdvrp.algorithms.engine.state.routes import headroom, is_feasible
from tdvrp.basics.checks import Ints
from tdvrp.jit.decorators import Row, inline, internal
from tdvrp.kernels.model import Model

GENEROUS = 0.1
"""How often a move overrates the prizes, so that stops can come back which only pay together."""
STRICT = 1e4
"""In a trade, an excess of a typical demand or drive weighs this many times the dearest place."""


@inline
def sample_optional_policy(model: Model, state: Row) -> None:
    """Decide how the next move treats the stops that may be left out."""
    state.prize_multiplier = 1 / (1e-3 + uniform(state) ** 2) if uniform(state) < GENEROUS else 1.0
    state.priority_swap = (state.totals.priority > 0 or _is_unproven(state, state.totals)) and uniform(
        state
    ) < 0.5


@inline
def recall(model: Model, plan: Plan, context: SearchContext, seed: int, wanted: int) -> None:
    """Add some of the optional stops that are left out near `seed` to the removed."""
    state = plan.state
    for customer in context.neighbours[seed, : 4 * wanted]:
        node = model.nodes[customer]
        eligible = node.optional and (state.priority_swap or not node.priority)
        if eligible and is_waiting(model, plan, customer) and state.removed < wanted:
            context.removed[state.removed].customer = customer
            state.removed += 1


@internal
def put_back(model: Model, plan: Plan, context: SearchContext, customer: int, barred: int) -> bool:
    """Insert a removed customer, or one of its group, in any route but `barred`; or leave it out.

    False if it has to be served and has no place under the `ceiling`. A delivery goes back with its pickup.
    """
    place: Place = (math.inf, NOWHERE, NOWHERE)
    if model.rich and not is_waiting(model, plan, customer):
        return True
    if model.rich and model.nodes[customer].sibling != customer:
        customer, place = _cheapest_member(model, plan, context, customer, barred)
    elif (
        model.rich
        and model.nodes[customer].optional
        and (plan.state.priority_swap or not model.nodes[customer].priority)
    ):
        place = _worthwhile_place(model, plan, context, customer, barred)
        if place[1] == NOWHERE:
            return True
    else:
        place = cheapest_place(model, plan, context, customer, barred, headroom(model, plan, context.removed))
    if place[1] != NOWHERE:
        occupy(model, plan, customer, place)
    return place[1] != NOWHERE


@inline
def is_waiting(model: Model, plan: Plan, customer: int) -> bool:
    """Whether a customer is in no route, and is to be inserted in its own right."""
    node = model.nodes[customer]
    return plan.visits[customer].route == model.fleet_size and (node.collects or not node.partner)


@inline
def wins_trade(model: Model, state: Row) -> bool:
    """Whether to keep a priced move that has changed the priority left out."""
    now, before = state.totals, state.saved_totals
    growth = state.load_penalty * (now.overload - before.overload) + state.time_penalty * (
        now.overtime - before.overtime
    )
    if now.priority < before.priority:
        return is_feasible(state) or growth <= 0
    was_broken = before.overloaded + before.overdue > 0
    return was_broken and growth < 0 and (_is_unproven(state, before) or uniform(state) < 0.01)


@inline
def room_gained(model: Model, plan: Plan, context: SearchContext) -> float:
    """By how much the move has lessened the `bulk` of the stops that are served."""
    gain = 0.0
    for r in plan.touched[: plan.state.touched]:
        for visits, sign in ((plan.saved_visits, 1.0), (plan.visits, -1.0)):
            u = visits[head(model, r)].next
            while not is_end(model, u):
                gain, u = gain + sign * context.bulk[visits[u].node], visits[u].next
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
    vehicle[members] = np.where(
        chosen, np.where(vehicle[members] == vehicles, -1, vehicle[members]), vehicles
    )
    return np.concatenate([order, vehicle])


@inline
def _is_unproven(state: Row, totals: Row) -> bool:
    """Whether no feasible plan is known that leaves out so little priority."""
    return state.best_excess > 0 or totals.priority < state.best_priority


@inline
def _worthwhile_place(model: Model, plan: Plan, context: SearchContext, customer: int, barred: int) -> Place:
    state, node = plan.state, model.nodes[customer]
    limit = model.vehicle.weights.forfeit * node.prize
    load_penalty = state.load_penalty
    time_penalty = state.time_penalty
    limit *= state.prize_multiplier
    if node.priority or not limit < state.max_insertion_cost:
        limit = state.max_insertion_cost
        state.load_penalty = STRICT * limit * state.load_scale / state.scale
        state.time_penalty = STRICT * limit * state.time_scale / state.scale
    place = cheapest_place(model, plan, context, customer, barred, limit)
    state.load_penalty, state.time_penalty = load_penalty, time_penalty
    return place


@inline
def _cheapest_member(
    model: Model, plan: Plan, context: SearchContext, customer: int, barred: int
) -> tuple[int, Place]:
    """Members are overlooked at random, since the cheapest at first sight is not always the best."""
    state, weight, first = plan.state, model.vehicle.weights.forfeit, model.nodes[customer]
    chosen, best, member = customer, (math.inf, NOWHERE, NOWHERE), customer
    while True:
        member = model.nodes[member].sibling
        node, is_last = model.nodes[member], member == customer
        if (is_last and best[1] == NOWHERE) or (
            uniform(state) < 0.7 and (state.priority_swap or node.priority >= first.priority)
        ):
            cost, u, other = cheapest_place(
                model, plan, context, member, barred, best[0] + weight * node.prize
            )
            if u != NOWHERE:
                chosen, best = member, (cost - weight * node.prize, u, other)
        if is_last:
            return chosen, best
