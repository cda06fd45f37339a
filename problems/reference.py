"""A reference point for hypervolume that no search has a say in."""

from collections.abc import Callable

import numpy as np

from tdvrp.checks import Floats, Ints
from tdvrp.instance import Instance
from tdvrp.kernels.model import Model
from tdvrp.objective import TERMS
from tdvrp.problems.encoding import encode


def reference_point(
    instance: Instance, model: Model, price: Callable[[Ints], tuple[Floats, Floats]]
) -> tuple[Ints, dict[str, float]]:
    """A plain nearest-neighbour plan, and for each term a bound that sensible plans stay under.

    Times and distance get twice the plain plan's figure. The other terms get their worst possible value.
    """
    x = encode(_nearest_neighbour_plan(instance, model))
    plain = dict(zip(TERMS, price(x[None])[0][0].tolist(), strict=True))
    opens, closes = instance.windows()[0]
    bounds = {term: 2 * plain[term] for term in ("travel_time", "duration", "distance")}
    bounds["imbalance"] = 2 * instance.demands.sum() * (1 - 1 / instance.vehicles)
    bounds["vehicles"] = instance.vehicles + 1
    bounds["spread"] = min(closes - opens, instance.max_duration, bounds["duration"])
    return x, {term: float(bound) or 1.0 for term, bound in bounds.items()}


def _nearest_neighbour_plan(instance: Instance, model: Model) -> list[list[int]]:
    """Go on to whichever stop can be served soonest at top speed; the last vehicle takes what is left."""
    size, (opens, closes) = instance.customers + 1, instance.windows().T
    fastest = model.arcs["fastest"][:-1].reshape(size, size)
    waiting = np.arange(size) > 0
    routes: list[list[int]] = [[]]
    here, time, load = 0, opens[0], 0.0
    while waiting.any():
        begins = np.maximum(time + fastest[here], opens)
        fits = waiting & (load + instance.demands <= instance.capacity) & (begins <= closes)
        fits &= begins + instance.service_times + fastest[:, 0] <= closes[0]
        if not fits.any() and routes[-1] and len(routes) < instance.vehicles:
            routes.append([])
            here, time, load = 0, opens[0], 0.0
            continue
        here = int(np.argmin(np.where(fits if fits.any() else waiting, begins, np.inf)))
        time, load = begins[here] + instance.service_times[here], load + instance.demands[here]
        waiting[here] = False
        routes[-1].append(here)
    return routes
