"""How a search sees the user's terms, of which it knows only what they return.

Each is surrogate_value to grow in step with driving, duration and distance, and those get that much more weight. So
every estimate knows roughly what a change is worth. What the terms come to beyond the guess are a route's
`residuals`, and their cost is `term_residual`. A heuristic_pruning move leaves that as it was until the route is priced. Any
other measures it after each change, and at each place that looks like the best for a customer.
"""

from collections.abc import Iterator

import numpy as np

from tdvrp.algorithms.engine.state.records import Plan, list_stops
from tdvrp.basics.checks import Floats, Ints
from tdvrp.evaluation.evaluator import tally_route
from tdvrp.jit.decorators import Row, inline
from tdvrp.kernels.model import DISTANCE, DURATION, FIRST_USER_TERM, TRAVEL_TIME, Model
from tdvrp.kernels.timing.schedule import measure_terms
from tdvrp.kernels.totals import RouteTotals, totals_of

SAMPLES, LONGEST = 200, 12
"""The guesses are fitted to so many insertions, into routes of up to so many stops."""
CAUTION = 0.95
"""A guess errs on the low side, since a place that looks too dear is never measured."""


def fit_surrogates(model: Model, neighbours: Ints, step: Floats) -> None:
    """Fill in each term's `guess`, and its `unit`: what it makes of a `step` of those three, or of a stop."""
    from scipy.optimize import nnls  # Loads slowly.

    changes = np.array([*_sampled_changes(model, neighbours)])
    causes = np.column_stack([changes[:, [TRAVEL_TIME, DURATION, DISTANCE]], np.ones(len(changes))])
    for term, effects in zip(model.terms.table, changes[:, FIRST_USER_TERM:].T, strict=False):
        fitted = nnls(causes, effects, maxiter=1000)[0]
        term["surrogate"] = tuple(CAUTION * fitted[:3])
        term["unit"] = max(fitted[:3] @ step, np.abs(effects - causes @ fitted).mean())
    model.set_weights(model.weights)


def _sampled_changes(model: Model, neighbours: Ints) -> Iterator[Floats]:
    """What one more stop adds to the `COST_TERMS` of a route through customers that lie together."""
    rng = np.random.default_rng(0)
    for seed in rng.integers(1, len(neighbours), SAMPLES):
        route = rng.permutation(neighbours[seed, : 2 * LONGEST])[: rng.integers(2, LONGEST + 1)].tolist()
        longer = tally_route(model, route)
        route.pop(rng.integers(len(route)))
        yield longer - tally_route(model, route)


@inline
def remeasure(model: Model, plan: Plan, r: int) -> None:
    """Bring the `residuals` of route `r` up to date. If it has breaks, it must be the one driven last."""
    route, terms = plan.routes[r], model.terms.table
    if route.stops:
        list_stops(model, plan, r)
        measure_terms(model, plan.stops[: route.stops], route.departure)
    for k in range(len(terms)):
        route.residuals[k] = (
            terms[k].value - surrogate_value(terms[k], totals_of(route)) if route.stops else 0.0
        )
    reweigh(model, route)
    plan.state.work += 40 * route.stops


@inline
def reweigh(model: Model, route: Row) -> None:
    """Work out what is `term_residual` of a route under the present weights."""
    route.term_residual = 0.0
    for k in range(len(model.terms.table)):
        route.term_residual += model.terms.table[k].weight * route.residuals[k]


@inline
def term_residual(model: Model, trip: RouteTotals) -> float:
    """The same for the route that was measured last, which has this trip."""
    cost, terms = 0.0, model.terms.table
    for k in range(len(terms)):
        cost += terms[k].weight * (terms[k].value - surrogate_value(terms[k], trip))
    return cost


@inline
def surrogate_value(term: Row, trip: RouteTotals) -> float:
    """What a term is surrogate_value to be."""
    guess = term.surrogate
    return guess.travel_time * trip.travel + guess.duration * trip.duration + guess.distance * trip.distance
