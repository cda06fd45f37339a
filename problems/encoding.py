"""The encoding that all algorithms share.

A plan for n customers is 2n integers: a permutation of 1..n, then the vehicle (from 0) of customer
1, of customer 2, and so on. A vehicle's route is its customers in the order of the permutation. A
customer that is left out has the vehicle number after the last. For one that follows a reload at the
k-th depot, k times one more than the number of vehicles is added.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from tdvrp import features
from tdvrp.checks import Ints
from tdvrp.errors import InputError
from tdvrp.instance import Instance


def encode(routes: Iterable[Sequence[int]], instance: Instance | None = None) -> Ints:
    """The row in which route k gets vehicle k. Only with the `instance` may it reload, or leave any out."""
    plan = list(routes)
    if instance is not None and (left_out := sorted(set(range(1, instance.customers + 1)).difference(*plan))):
        plan = [*plan, *[[]] * (instance.vehicles - len(plan)), left_out]
    order = np.array([customer for route in plan for customer in route], dtype=np.int64)
    labels = np.repeat(np.arange(len(plan)), [len(route) for route in plan])
    if instance is not None and features.reload_depots(instance):
        depots = np.where(order > instance.customers, order - instance.customers + 1, order == 0)
        labels[1:] += (instance.vehicles + 1) * depots[:-1] * (labels[1:] == labels[:-1])
        order, labels = order[depots == 0], labels[depots == 0]
    if not np.array_equal(np.sort(order), np.arange(1, len(order) + 1)):
        raise InputError("a plan must serve each of the customers 1..n exactly once")
    vehicles = np.empty_like(order)
    vehicles[order - 1] = labels
    return np.concatenate([order, vehicles])


def decode(x: Ints, instance: Instance | None = None) -> list[list[int]]:
    """The routes of the vehicles that are used, in the order of the vehicles.

    With the `instance`, a route for each of its vehicles, empty if idle, and none for those left out.
    Only then are reloads understood.
    """
    if instance is None:
        return [route for _, route in sorted(_routes(x, np.iinfo(np.int64).max).items())]
    routes = _routes(x, instance.vehicles + 1)
    return [routes.get(vehicle, []) for vehicle in range(instance.vehicles)]


def fingerprint(x: Ints, kinds: Ints | None = None) -> bytes:
    """Equal for rows that differ only in how routes interleave, or in which vehicle of a kind drives one.

    Without the kind of each vehicle, all are alike.
    """
    if kinds is None:
        driven = [(0, route) for route in decode(x)]
    else:
        driven = [(int(kinds[v]), route) for v, route in _routes(x, len(kinds) + 1).items() if v < len(kinds)]
    return np.array([n for kind, route in sorted(driven) for n in (-1 - kind, *route)], np.int64).tobytes()


def _routes(x: Ints, labels: int) -> dict[int, list[int]]:
    order, entries = np.asarray(x, dtype=np.int64).reshape(2, -1).tolist()
    routes: dict[int, list[int]] = {}
    for customer in order:
        depot, vehicle = divmod(entries[customer - 1], labels)
        route = routes.setdefault(vehicle, [])
        if depot and route:
            route.append(len(order) + depot - 1 if depot > 1 else 0)
        route.append(customer)
    return routes
