"""A first plan for a large instance, where the paper's construction would take too long."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from tdvrp.algorithms.engine.chain import HARD, Chain
from tdvrp.algorithms.engine.construction.savings import savings_plan
from tdvrp.algorithms.engine.neighbours import remoteness
from tdvrp.basics.checks import Ints
from tdvrp.kernels.model import Model

SMALLEST = 16
"""A district of so many customers is not divided."""


def construct_large(chain: Chain, seconds: float = math.inf) -> None:
    """Have the chain go on from the best of a few plans, and of any that it knew.

    One is by savings. In the others, customers are inserted district by district, so that routes fill one
    by one, breaking nothing unless they must. That opens the vehicles that are cheapest when empty, so it is
    done again with each of a few sizes preferred, as far as that fits in the `seconds`.
    """
    until = time.perf_counter() + seconds
    if not chain.model.rich:
        chain.load(savings_plan(chain.model, chain.data.neighbours, chain.data.fewest_routes))
    order = _by_districts(chain.model, chain.rng)
    for model in (chain.model, *_preferring_each_size(chain.model, chain.scale)):
        began = time.perf_counter()
        builder = Chain(replace(chain.data, model=model), chain.rng, blink=0.0)
        if model.rich:
            builder.model.vehicle_types["weights"] = model.vehicle_types["weights"]
        builder.reset_penalties(HARD)
        builder.insert(order)
        chain.load(builder.current)
        if 2 * time.perf_counter() - began > until:
            break
    chain.load(chain.best)


def _by_districts(model: Model, rng: np.random.Generator) -> Ints:
    """The customers, halved again and again between two that lie far apart, the nearer half first."""
    away = partial(remoteness, model)

    def ordered(district: Ints, last: int) -> Ints:
        if len(district) <= SMALLEST:
            return district
        one = district[np.argmax(away(district[0], district))]
        ends = np.array([one, district[np.argmax(away(one, district))]])
        near, far = ends[np.argsort(away(last, ends), kind="stable")]
        order = np.argsort(away(near, district) - away(far, district), kind="stable")
        first, second = np.array_split(district[order], 2)
        first = ordered(first, last)
        return np.r_[first, ordered(second, first[-1])]

    return ordered(rng.permutation(model.customers) + 1, 0)


def _preferring_each_size(model: Model, scale: float) -> Iterator[Model]:
    """Models whose vehicles all drive at one price, and cost the more to open the farther from one size."""
    holds = model.holds["capacity"][:, 0]
    sizes = np.log(holds.clip(1e-9))
    for size in np.unique(np.quantile(sizes, [0, 0.5, 1], method="higher"))[1:]:
        other = model.fork()
        weights = other.vehicle_types["weights"]
        weights[:] = model.vehicle["weights"]
        usual_price = model.vehicle_types["weights"]["vehicles"].mean()
        weights["vehicles"] = usual_price + 10 * scale * np.abs(sizes - size)
        yield other
