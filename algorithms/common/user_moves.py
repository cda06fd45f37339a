"""Moves that users write in plain Python."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from tdvrp.algorithms.engine.chain import Chain
from tdvrp.basics.checks import Ints
from tdvrp.basics.errors import InputError, name_of
from tdvrp.domain.features import beyond_plain
from tdvrp.domain.instance import Instance
from tdvrp.evaluation.solution import complete_routes
from tdvrp.problems import RoutingProblem, decode, encode
from tdvrp.problems.routing import price_by_rule

Move = Callable[[list[list[int]], Instance, np.random.Generator], Sequence[Sequence[int]]]
"""Takes the routes of the vehicles in use, which it may change, and returns those of a neighbouring plan.

Beyond the paper's model it takes a route for every vehicle, empty if idle, and may leave optional stops out.
"""

TRIALS = 20
"""How often each move is tried per generation."""


def checked_moves(moves: Sequence[Callable[..., Any]], key: str = "moves") -> list[Callable[..., Any]]:
    """`moves` as a list, each of which can be called."""
    if isinstance(moves, str) or not isinstance(moves, Sequence) or not all(map(callable, moves)):
        raise InputError(f"algorithm.{key} must be a list of functions")
    return list(moves)


def apply_move(move: Move, x: Ints, instance: Instance, rng: np.random.Generator) -> Ints:
    """The encoded plan that a move makes of `x`."""
    routes = move(decode(x, instance if beyond_plain(instance) else None), instance, rng)
    return encode(complete_routes(instance, routes, f"the plan from the move {name_of(move)}"), instance)


def try_moves(moves: Sequence[Move], chain: Chain, problem: RoutingProblem) -> int:
    """Offer moves to a chain at its present temperature and penalties. Returns the number tried."""
    weights, penalties = chain.model.weights, chain.plan.penalties

    def cost(x: Ints) -> float:
        terms, excess = price_by_rule(problem, x[None])
        return float(terms[0] @ weights + excess[0] @ penalties)

    current = chain.current
    for move in [*moves] * TRIALS:
        candidate = apply_move(move, current, problem.instance, chain.rng)
        if cost(candidate) < cost(current) - chain.settings["temperature"] * math.log(1 - chain.rng.random()):
            chain.load(current := candidate)
    return len(moves) * TRIALS
