"""A reference point for hypervolume that no search has a say in."""

from collections.abc import Callable

import numpy as np

from tdvrp.basics.checks import Floats, Ints
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.kernels.model import COST_TERMS, SERVICE, Model
from tdvrp.kernels.travel.batch import arcs_between
from tdvrp.problems.encoding import encode


def reference_point(
    instance: Instance, model: Model, price: Callable[[Ints], tuple[Floats, Floats]]
) -> tuple[Ints, dict[str, float]]:
    """A plain nearest-neighbour plan, and for each term a bound that sensible plans stay under.

    Times, distance and the user's terms get twice the plain plan's figure; the others, their worst.
    """
    x = encode(_nearest_neighbour_plan(instance, model))
    plain = dict(zip(COST_TERMS, price(x[None])[0][0].tolist(), strict=True))
    opens, closes = instance.windows()[0]
    bounds = {term: 2 * plain[term] for term in ("travel_time", "duration", "distance")}
    fair = features.fair_loads(instance)
    bounds["imbalance"] = 2 * (fair.sum() - fair.min())
    bounds["vehicles"] = instance.vehicles + 1
    bounds["spread"] = bounds["longest"] = min(closes - opens, instance.max_duration, bounds["duration"])
    bounds |= {term: 2 * abs(plain[term]) for term in COST_TERMS[SERVICE:]}
    bounds["change"] = instance.customers
    bounds = {term: float(bound) or 1.0 for term, bound in bounds.items()}
    prizes = model.nodes["prize"].sum() if model.rich else 0.0
    extra = {"forfeit": 1.1 * prizes, "surcharge": 2 * max(plain["surcharge"], 0)}
    extra |= {term: 2 * plain[term] for term in ("late_charge", "preference", "extra_visits")}
    return x, bounds | extra | {"priority": 0.0}


def _nearest_neighbour_plan(instance: Instance, model: Model) -> list[list[int]]:
    """Go on to whichever stop can be served soonest at top speed; the last vehicle takes what is left."""
    size, (opens, closes) = instance.customers + 1, instance.windows()[: instance.customers + 1].T
    nodes = np.arange(size)
    home, waiting = arcs_between(model, nodes, 0)["fastest"], nodes > 0
    demands, service = model.nodes["demand"][:size], model.nodes["service"][:size]
    capacities = features.capacities(instance)[:, 0]
    routes: list[list[int]] = [[]]
    here, time, load = 0, opens[0], 0.0
    while waiting.any():
        begins = np.maximum(time + arcs_between(model, here, nodes)["fastest"], opens)
        fits = waiting & (load + demands <= capacities[len(routes) - 1]) & (begins <= closes)
        fits &= begins + service + home <= closes[0]
        if not fits.any() and routes[-1] and len(routes) < instance.vehicles:
            routes.append([])
            here, time, load = 0, opens[0], 0.0
            continue
        here = int(np.argmin(np.where(fits if fits.any() else waiting, begins, np.inf)))
        time, load = begins[here] + service[here], load + demands[here]
        waiting[here] = False
        routes[-1].append(here)
    return routes
