"""Put long routes into a better order than ruins find. The evaluator judges each order that is proposed."""

import numpy as np

from tdvrp.algorithms.engine.chain import Chain
from tdvrp.algorithms.engine.moves.lin_kernighan import shortest_order
from tdvrp.basics.checks import Ints
from tdvrp.kernels.travel.batch import arcs_between

SHORTEST, FULL, LONGEST = 60, 600, 1200
"""Routes of so many stops are reordered; given as much work as their annealing; and taken in stretches."""
LONG = 25
"""From this many customers a route, heat alone does not undo a poor division of them among the vehicles.
Each cooling then starts from a new construction, and there are more and shorter ones."""


def has_long_routes(chain: Chain) -> bool:
    """Whether the plan under search has `LONG` ones, on average."""
    return bool(chain.customers >= LONG * chain.used)


def may_have_long_routes(chain: Chain) -> bool:
    """Whether a vehicle could carry so many typical demands, and may serve its stops in any order."""
    return chain.customers >= SHORTEST * chain.state["fewest"] and not chain.model.has_linked_stops


def reorder_long_routes(chain: Chain, work: float, seconds: float) -> None:
    """Go on from the best plan with each long route reordered, if that is cheaper and breaks no more."""
    if chain.customers < SHORTEST * chain.used or not may_have_long_routes(chain):
        return
    chain.load(x := chain.best)
    before, n = chain.plan.routes[:-1].copy(), chain.customers
    drivers, order = x[n:][x[:n] - 1], x[:n].copy()
    for vehicle in np.flatnonzero(before["length"] >= SHORTEST).tolist():
        stops = order[drivers == vehicle]
        share = min(work * (len(stops) / FULL) ** 2, 2 * work, 5e8 * seconds) * len(stops) / n
        order[drivers == vehicle] = _reordered(chain, vehicle, stops, int(share))
    chain.load(np.r_[order, x[n:]])
    after = chain.plan.routes[:-1]
    worse = np.any([after[name] > before[name] for name in ("cost", "excess")], axis=0)
    if worse.any():
        chain.load(np.r_[np.where(np.r_[worse, False][drivers], x[:n], order), x[n:]])


def _reordered(chain: Chain, vehicle: int, stops: Ints, work: int) -> Ints:
    """By what the arcs cost without traffic, both ways."""
    model = chain.model.variant(chain.model.type_of[vehicle])
    path = np.r_[model.vehicle["origin"], stops, model.vehicle["destination"]]
    weights = model.vehicle["weights"]
    count = -(-len(path) // LONGEST)
    cuts = (np.arange(1, count) + chain.rng.uniform(-0.4, 0.4)) * len(path) / count
    for stretch in np.split(path, cuts.astype(int)):
        arcs = arcs_between(model, stretch[:, None], stretch)
        costs = weights["distance"] * arcs["distance"]
        costs += (weights["travel_time"] + weights["duration"]) * model.vehicle["pace"] * arcs["fastest"]
        stretch[:] = stretch[shortest_order(costs + costs.T, work // count, chain.rng)]
    return path[1:-1]
