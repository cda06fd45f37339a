"""Fit every customer into a tight fleet, by leaving some out instead of breaking any constraint.

After Christiaens and Vanden Berghe (2020). Each move ruins the plan and offers the absent customers a
place too. It is kept if fewer are absent, or if those who are have been so less often. Customers that
are hard to place thus come to push out those that are easy.
"""

from tdvrp.algorithms.engine.archives import keep_if_best
from tdvrp.algorithms.engine.insertion.cheapest import cheapest_place, occupy
from tdvrp.algorithms.engine.insertion.estimates import NOWHERE
from tdvrp.algorithms.engine.insertion.optional import is_waiting
from tdvrp.algorithms.engine.moves.removal import empty_route
from tdvrp.algorithms.engine.moves.ruin_and_recreate import sort_removed
from tdvrp.algorithms.engine.moves.string_removal import remove_strings
from tdvrp.algorithms.engine.rng import below, uniform
from tdvrp.algorithms.engine.state.pricing import is_feasible, price_touched, update_routes
from tdvrp.algorithms.engine.state.records import Plan, SearchContext
from tdvrp.algorithms.engine.state.routes import commit, undo
from tdvrp.jit.decorators import Row, Table, inline, internal
from tdvrp.kernels.model import NEVER, Model

AT_ABSENT = 0.7
"""How often the ruin is around a customer that is absent."""
HARDEST_FIRST = 0.8
"""How often the customers go back in the order of their absences."""


@internal
def move_with_absences(model: Model, plan: Plan, context: SearchContext, best: Table) -> None:
    """Make one move. The first, from a plan that is not feasible, empties the routes that are at fault;
    or from one with too many routes, a short one.

    `best` gets the plan with the fewest absent, which the state counts as its excess.
    """
    state, absent, fresh = plan.state, context.absent, not is_settled(plan.state)
    for r in range(model.fleet_size if fresh else 0):
        if plan.routes[r].excess:
            empty_route(model, plan, r)
    if state.totals.used > state.fleet:
        empty_route(model, plan, _short_route(plan))
    weight = 0
    for k in range(state.absent):
        absent[absent[k].customer].count += 1
        weight += absent[absent[k].customer].count
        plan.removed[state.removed].customer = absent[k].customer
        state.removed += 1
    if state.absent and uniform(state) < AT_ABSENT:
        seed = absent[below(state, state.absent)].customer
    else:
        seed = 1 + below(state, model.customers)
    remove_strings(model, plan, context, seed)
    if uniform(state) < HARDEST_FIRST:
        _sort_by_absences(plan, absent)
    else:
        sort_removed(model, plan, context)
    count = _fit(model, plan, context, model.customers if fresh else state.absent - 1, weight)
    if count >= 0:
        price_touched(model, plan)
    if count >= 0 and is_feasible(state):
        commit(model, plan)
        state.absent = count
        for k in range(count):
            absent[k].customer = absent[k].candidate
        if fresh or count < state.best_excess:
            state.best_excess = NEVER
            keep_if_best(model, plan, best)
            state.best_excess = count
    undo(model, plan)


@inline
def is_settled(state: Row) -> bool:
    """Whether the plan is feasible, and has no more routes than it should."""
    return is_feasible(state) and state.totals.used <= state.fleet


@inline
def _short_route(plan: Plan) -> int:
    chosen, fewest = 0, NEVER
    for r in range(plan.state.span):
        stops = plan.routes[r].length * (1 + uniform(plan.state))
        if 0 < stops < fewest:
            chosen, fewest = r, stops
    return chosen


@inline
def _sort_by_absences(plan: Plan, absent: Table) -> None:
    """Those who have been absent most often, give or take, come last and so go back first."""
    removed = plan.removed[: plan.state.removed]
    for k in range(len(removed)):
        customer = removed[k].customer
        rank, place = (1 + absent[customer].count) * (0.5 + uniform(plan.state)), k
        while place and removed[place - 1].rank > rank:
            removed[place], place = removed[place - 1], place - 1
        removed[place].customer, removed[place].rank = customer, rank


@inline
def _fit(model: Model, plan: Plan, context: SearchContext, most: int, weight: int) -> int:
    """Insert whoever fits. Returns how many do not; or -1 if they are more than `most` and weigh too much."""
    state, count = plan.state, 0
    while state.removed:
        state.removed -= 1
        customer = plan.removed[state.removed].customer
        if model.rich and (model.nodes[customer].optional or not is_waiting(model, plan, customer)):
            continue
        update_routes(model, plan)
        place = cheapest_place(model, plan, context, customer, plan.nowhere, state.max_insertion_cost)
        if place.route != NOWHERE:
            occupy(model, plan, customer, place)
            continue
        context.absent[count].candidate = customer
        count, weight = count + 1, weight - context.absent[customer].count
        if count > most and weight <= 0:
            return -1
    return count
