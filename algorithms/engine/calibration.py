"""Learn the size of the user's terms and constraints, from what one more stop adds to some short routes."""

from collections.abc import Iterator

import numpy as np

from tdvrp.basics.checks import Floats, Ints
from tdvrp.evaluation.evaluator import price_routes
from tdvrp.kernels.model import DISTANCE, DURATION, FIRST_USER_TERM, TRAVEL_TIME, Model

SAMPLES, MOST_STOPS = 200, 12
"""So many insertions are sampled, into routes of up to so many stops."""
CAUTION = 0.95
"""A surrogate errs on the low side, since a place that looks too dear is never measured."""


def fit_surrogates(model: Model, neighbours: Ints, step: Floats) -> None:
    """Fill in each term's `surrogate` and its `unit`, which is its change over a `step` or a stop."""
    from scipy.optimize import nnls  # Loads slowly.

    changes = np.array([terms for terms, _ in _sampled_changes(model, neighbours)])
    causes = np.column_stack([changes[:, [TRAVEL_TIME, DURATION, DISTANCE]], np.ones(len(changes))])
    for term, effects in zip(model.terms.table, changes[:, FIRST_USER_TERM:].T, strict=False):
        fitted = nnls(causes, effects, maxiter=1000)[0]
        term["surrogate"] = tuple(CAUTION * fitted[:3])
        term["unit"] = max(fitted[:3] @ step, np.abs(effects - causes @ fitted).mean())
    model.set_weights(model.weights)


def typical_excess(model: Model, neighbours: Ints) -> Floats:
    """For each rule, by how much a stop usually changes its excess when it does; 1 if none was seen to."""
    changes = np.abs([excess for _, excess in _sampled_changes(model, neighbours)])
    return np.array([np.median(own[own > 0]) if own.any() else 1.0 for own in changes.T])


def _sampled_changes(model: Model, neighbours: Ints) -> Iterator[tuple[Floats, Floats]]:
    """What one more stop adds to the terms and the excess of a route through customers that lie together."""
    rng = np.random.default_rng(0)
    for seed in rng.integers(1, len(neighbours), SAMPLES):
        shuffled = rng.permutation(neighbours[seed, : 2 * MOST_STOPS])
        route = shuffled[: rng.integers(2, MOST_STOPS + 1)].tolist()
        longer = price_routes(model, [route])
        route.pop(rng.integers(len(route)))
        shorter = price_routes(model, [route])
        yield longer.terms - shorter.terms, longer.excess[0] - shorter.excess[0]
