"""The user's compiled moves. One looks at the plan through a `PlanView`, and writes down what to change.

Only the engine carries that out, so no move can damage a plan.
"""

from typing import NamedTuple

from tdvrp.algorithms.engine.moves.removal import remove, remove_orphans
from tdvrp.algorithms.engine.rng import below, uniform
from tdvrp.algorithms.engine.state.records import Plan, SearchContext
from tdvrp.algorithms.engine.state.routes import insert
from tdvrp.algorithms.engine.state.visits import index_of, visits_of
from tdvrp.jit.decorators import inline, internal
from tdvrp.jit.hooks import LOST, NO_CUSTOMER, TOO_MANY, call
from tdvrp.jit.pointers import with_methods
from tdvrp.kernels.model import Model, is_depot
from tdvrp.kernels.travel.arcs import arc


@with_methods
class PlanView(NamedTuple):
    """What a move is given. Its methods are public, and its fields are not. Changes wait until it returns."""

    model: Model
    plan: Plan
    context: SearchContext

    def customers(self) -> int:
        """They are numbered from 1 to this."""
        return self.model.customers

    def routes(self) -> int:
        """How many have stops."""
        return self.plan.state.totals.used

    def route(self, customer: int) -> int:
        """The number of its route; -1 if it is left out."""
        r = self.plan.customers[_checked(self, customer)].route
        return r if r < self.model.fleet_size else -1

    def length(self, customer: int) -> int:
        """How many stops its route has."""
        return self.plan.routes[self.plan.customers[_checked(self, customer)].route].length

    def before(self, customer: int) -> int:
        """The customer before it; 0 for a depot."""
        return _beside(self, customer, -1)

    def after(self, customer: int) -> int:
        """The customer after it; 0 for a depot."""
        return _beside(self, customer, 1)

    def neighbour(self, customer: int, k: int) -> int:
        """Its k-th nearest, counting itself as the 0th; 0 from the 64th on."""
        near = self.context.neighbours
        return near[_checked(self, customer), k] if 0 <= k < near.shape[1] else 0

    def distance(self, one: int, other: int) -> float:
        """From one customer to another. 0 stands for the first depot."""
        origin, destination = _checked(self, one) if one else 0, _checked(self, other) if other else 0
        return arc(self.model, origin, destination).distance

    def demand(self, customer: int) -> float:
        """In the first dimension."""
        return self.model.nodes[_checked(self, customer)].demand

    def window(self, customer: int) -> tuple[float, float]:
        """When it first opens and last closes."""
        node = self.model.nodes[_checked(self, customer)]
        return node.opens, node.closes

    def number(self, customer: int) -> int:
        """Its number in the instance, which is another if the plan is a part of a large one."""
        return self.model.numbers[_checked(self, customer)]

    def random(self) -> float:
        """From 0 up to 1, as the search's seed has it."""
        return uniform(self.plan.state)

    def remove(self, customer: int) -> None:
        """Have it taken out, and afterwards put where it costs least."""
        _write_down(self, customer, 0, False)

    def put_before(self, customer: int, other: int) -> None:
        """Have it moved to just before the other."""
        _write_down(self, customer, _checked(self, other), True)

    def put_after(self, customer: int, other: int) -> None:
        """Have it moved to just after the other."""
        _write_down(self, customer, _checked(self, other), False)


@inline
def _checked(view: PlanView, customer: int) -> int:
    if not 0 < customer <= view.model.customers:
        view.plan.state.fault, view.plan.state.culprit = NO_CUSTOMER, customer
        return 1
    return customer


@inline
def _beside(view: PlanView, customer: int, step: int) -> int:
    customer = _checked(view, customer)
    r = view.plan.customers[customer].route
    if r == view.plan.nowhere:
        return 0
    node = visits_of(view.plan, r)[index_of(view.plan, customer) + 1 + step].node
    return 0 if is_depot(view.model, node) else node


@inline
def _write_down(view: PlanView, customer: int, beside: int, before: bool) -> None:
    state = view.plan.state
    if state.edits == len(view.context.edits):
        state.fault = TOO_MANY
        return
    edit = view.context.edits[state.edits]
    edit.customer, edit.beside, edit.before = _checked(view, customer), beside, before
    state.edits += 1


@internal
def make_user_move(model: Model, plan: Plan, context: SearchContext, seed: int) -> None:
    """Carry out one of them, drawn at random. It leaves the customers that it removes among the removed."""
    state, move = plan.state, context.moves.table[below(plan.state, len(context.moves.table))]
    state.edits = state.fault = 0
    call(move, PlanView(model, plan, context), seed)
    for k in range(0 if state.fault or move.fault else state.edits):
        _carry_out(model, plan, context.edits[k].customer, context.edits[k].beside, context.edits[k].before)
    if state.fault:
        move.fault, move.culprit = state.fault, state.culprit
    remove_orphans(model, plan)
    state.work += 100 + 20 * state.edits


@inline
def _carry_out(model: Model, plan: Plan, customer: int, beside: int, before: bool) -> None:
    """A customer that the plan leaves out stays out."""
    state, customers, removed, nowhere = plan.state, plan.customers, plan.removed, plan.nowhere
    if customers[customer].route != nowhere:
        remove(model, plan, customer)
    if beside and customers[beside].route == nowhere:
        state.fault, state.culprit = LOST, model.numbers[customer]
        return
    for k in range(state.removed - 1 if beside else -1, -1, -1):
        if removed[k].customer == customer:
            state.removed -= 1
            removed[k].customer = removed[state.removed].customer
            insert(model, plan, customers[beside].route, index_of(plan, beside) + (not before), customer)
            return
