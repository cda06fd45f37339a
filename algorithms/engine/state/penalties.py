"""Steer each rule's penalty, so that the plan keeps that rule a set share of the time."""

import math

from tdvrp.algorithms.engine.state.pricing import is_feasible, settle
from tdvrp.algorithms.engine.state.records import Plan, for_route
from tdvrp.jit.decorators import inline, internal
from tdvrp.kernels.model import Model

REVIEW = 100
"""The penalties are reviewed after this many moves."""
GAIN = 0.15
"""At a review, the logarithm of a penalty changes by this times the shortfall in its share."""
LOWEST, HIGHEST = 0.01, 1e6
"""The bounds of a penalty, as factors on its scale."""


@inline
def adapt_penalties(model: Model, plan: Plan, feasible_share: float, tolerated: float) -> None:
    """Call this after each move, once it is committed or undone."""
    if not is_feasible(plan.state):
        for rule in model.hard_rules:
            plan.steering[rule].moves += plan.steering[rule].routes > tolerated
    if plan.state.iterations % REVIEW == 0:
        _review(model, plan, feasible_share)


@internal
def _review(model: Model, plan: Plan, feasible_share: float) -> None:
    """If more than two rules are being broken, each gets a higher share, so that all are kept as often."""
    state, binding = plan.state, 0
    for rule in model.hard_rules:
        binding += plan.steering[rule].moves > 0
    share = feasible_share ** (2 / max(binding, 2))
    highest = HIGHEST * max(state.max_insertion_cost / state.scale if state.has_choices else 1.0, 1.0)
    for rule in model.hard_rules:
        own = plan.steering[rule]
        penalty = plan.penalties[rule] * math.exp(GAIN * (share - (1 - own.moves / REVIEW)))
        plan.penalties[rule], own.moves = min(max(penalty, LOWEST * own.scale), highest * own.scale), 0
    for r in range(0 if is_feasible(state) else model.fleet_size):
        if plan.routes[r].excess:
            settle(for_route(model, plan, r), plan, r)
    state.saved_totals = state.totals


@inline
def impose_penalties(model: Model, plan: Plan, severity: float) -> None:
    """Until `restore_penalties`, an insertion pays so many typical arcs for a typical excess."""
    for rule in model.hard_rules:
        own = plan.steering[rule]
        own.usual, plan.penalties[rule] = plan.penalties[rule], severity * own.scale


@inline
def restore_penalties(model: Model, plan: Plan) -> None:
    """Go back to the steered ones."""
    for rule in model.hard_rules:
        plan.penalties[rule] = plan.steering[rule].usual
