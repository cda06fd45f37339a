"""Make a new encoded plan out of one or two others, with no regard for cost."""

import numpy as np

from tdvrp.algorithms.engine.preprocessing import preprocess
from tdvrp.basics.checks import Ints
from tdvrp.problems import RoutingProblem, decode, encode
from tdvrp.problems.encoding import drivers_of

Generator = np.random.Generator
Routes = list[list[int]]


def exchanged(problem: RoutingProblem, donor: Ints, base: Ints, rng: Generator) -> Ints:
    """The donor's routes around a random customer, in place of the base's that overlap them most.

    Customers that neither parent places get vehicle -1.
    """
    (donor_order, donor_entry), (order, entry) = donor.reshape(2, -1), base.reshape(2, -1)
    donor_vehicle, vehicle = (drivers_of(x, problem.instance.vehicles) for x in (donor, base))
    neighbours, kinds = preprocess(problem).neighbours, problem.model.type_of
    near = neighbours[rng.integers(1, len(neighbours)), : rng.integers(1, neighbours.shape[1] // 2 + 2)] - 1
    sizes = np.bincount(vehicle, minlength=len(kinds))[: len(kinds)]
    given = np.flatnonzero(np.bincount(donor_vehicle[near])[: len(kinds)])[: max(np.count_nonzero(sizes), 1)]
    taken = np.isin(donor_vehicle, given)
    overlap = np.bincount(vehicle, taken, len(kinds))[: len(kinds)] / np.maximum(sizes, 1)
    ranked, freed = np.lexsort((sizes == 0, -overlap)), np.empty_like(given)
    for kind in np.unique(kinds[given]):  # A route stays with its kind of vehicle.
        own = kinds[given] == kind
        freed[own] = ranked[kinds[ranked] == kind][: own.sum()]
    child = np.where(np.isin(vehicle, freed), -1, entry)
    child[taken] = freed[np.searchsorted(given, donor_vehicle[taken])] + (donor_entry - donor_vehicle)[taken]
    return np.concatenate([donor_order[taken[donor_order - 1]], order[~taken[order - 1]], child])


def mutant(problem: RoutingProblem, x: Ints, rng: Generator) -> Ints:
    """The plan after one small random change."""
    if not problem.model.rich:
        routes = decode(x)
        _reorder(routes, [[]] * (len(routes) < problem.instance.vehicles), rng)
        return encode(routes)
    routes, data, draw = decode(x, problem.instance), preprocess(problem), rng.random()
    used, idle = [route for route in routes if route], [route for route in routes if not route]
    if data.has_choices and (draw < 0.3 or not used):
        _change_choice(routes, data.rings, rng)
    elif draw > 0.8 and problem.model.type_of.any():
        a, b = routes.index(used[rng.integers(len(used))]), rng.integers(len(routes))
        routes[a], routes[b] = routes[b], routes[a]
    elif used:
        _reorder(used, [idle[rng.integers(len(idle))]] if idle else [], rng)
    return encode(routes, problem.instance)


def _reorder(routes: Routes, spare: Routes, rng: Generator) -> None:
    """Move a customer, perhaps to the spare route; swap two; or reverse part of a route."""
    source = routes[rng.integers(len(routes))]
    i, kind = rng.integers(len(source)), rng.integers(3)
    if kind == 0:
        routes += spare
        customer, target = source.pop(i), routes[rng.integers(len(routes))]
        target.insert(rng.integers(len(target) + 1), customer)
    elif kind == 1:
        target = routes[rng.integers(len(routes))]
        j = rng.integers(len(target))
        source[i], target[j] = target[j], source[i]
    else:
        i, j = sorted(rng.choice(len(source) + 1, 2, replace=False))
        source[i:j] = source[i:j][::-1]


def _change_choice(routes: Routes, rings: Ints, rng: Generator) -> None:
    """Leave an optional stop out or bring it back, or serve another member of a group."""
    free = np.flatnonzero(rings != np.arange(len(rings)))
    chosen = int(rng.choice(free))
    members = np.flatnonzero(rings == rings[chosen]) + 1 if rings[chosen] >= 0 else np.array([chosen + 1])
    for route in routes:
        for place in np.flatnonzero(np.isin(route, members))[:1]:
            route[place : place + 1] = [int(rng.choice(members))] if rings[chosen] >= 0 else []
            return
    target = routes[rng.integers(len(routes))]
    target.insert(rng.integers(len(target) + 1), chosen + 1)
