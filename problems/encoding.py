"""The encoding that all algorithms share.

A plan for n customers is 2n integers: a permutation of 1..n, then the vehicle (from 0) of customer
1, of customer 2, and so on. A vehicle's route is its customers in the order of the permutation. A
customer that is left out has the vehicle number after the last. For one that follows a reload at the
k-th depot, k times one more than the number of vehicles is added.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from tdvrp.basics.checks import Ints
from tdvrp.basics.errors import InputError
from tdvrp.domain import features
from tdvrp.domain.instance import Instance


def encode(routes: Iterable[Sequence[int]], instance: Instance | None = None) -> Ints:
    """The row in which route k gets vehicle k. Only with the `instance` may it reload, or leave any out.

    A row, such as `split` gives, stays as it is.
    """
    if isinstance(routes, np.ndarray) and routes.ndim == 1 and routes.dtype.kind in "iuf":
        n = instance.customers if instance else len(routes) // 2
        if len(routes) != 2 * n or not _is_permutation(routes[:n]):
            raise InputError("a flat array must be a row of X; give a list of routes, or split a tour first")
        return routes
    if instance is None:
        return encode_for(routes)
    return encode_for(routes, instance.customers, instance.vehicles, bool(features.reload_depots(instance)))


def encode_for(routes: Iterable[Sequence[int]], n: int = 0, vehicles: int = 0, reloads: bool = False) -> Ints:
    """`encode`, for so many customers and vehicles."""
    plan = list(routes)
    if left_out := sorted(set(range(1, n + 1)).difference(*plan)):
        plan = [*plan, *[[]] * (vehicles - len(plan)), left_out]
    order = np.array([customer for route in plan for customer in route], dtype=np.int64)
    labels = np.repeat(np.arange(len(plan)), [len(route) for route in plan])
    if reloads:
        depots = np.where(order > n, order - n + 1, order == 0)
        labels[1:] += (vehicles + 1) * depots[:-1] * (labels[1:] == labels[:-1])
        order, labels = order[depots == 0], labels[depots == 0]
    if not _is_permutation(order):
        raise InputError("a plan must serve each of the customers 1..n exactly once")
    return np.concatenate([order, labels[np.argsort(order)]])


def decode(x: Ints, instance: Instance | None = None) -> list[list[int]]:
    """The routes of the vehicles that are used, in the order of the vehicles.

    With the `instance`, a route for each of its vehicles, empty if idle, and none for those left out.
    Only then are reloads understood.
    """
    if instance is None:
        return [route for _, route in sorted(_routes(x, np.iinfo(np.int64).max).items())]
    routes = _routes(x, instance.vehicles + 1)
    return [routes.get(vehicle, []) for vehicle in range(instance.vehicles)]


def drivers_of(x: Ints, vehicles: int) -> Ints:
    """The vehicle of each customer, whether or not it follows a reload; `vehicles` for one left out."""
    return x[len(x) // 2 :] % (vehicles + 1)


def fingerprint(x: Ints, kinds: Ints | None = None) -> bytes:
    """Equal for rows that differ only in how routes interleave, or in which vehicle of a kind drives one.

    Without the kind of each vehicle, all are alike.
    """
    if kinds is None:
        driven = [(0, route) for route in decode(x)]
    else:
        driven = [(int(kinds[v]), route) for v, route in _routes(x, len(kinds) + 1).items() if v < len(kinds)]
    return np.array([n for kind, route in sorted(driven) for n in (-1 - kind, *route)], np.int64).tobytes()


def _is_permutation(order: Ints) -> bool:
    return np.array_equal(np.sort(order), np.arange(1, len(order) + 1))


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
