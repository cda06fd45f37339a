"""The encoding that all algorithms share.

A plan for n customers is 2n integers: a permutation of 1..n, then the vehicle (from 0) of customer
1, of customer 2, and so on. A vehicle's route is its customers in the order of the permutation. A
customer that is left out has the vehicle number after the last.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from tdvrp.checks import Ints
from tdvrp.errors import InputError
from tdvrp.instance import Instance


def encode(routes: Iterable[Sequence[int]], instance: Instance | None = None) -> Ints:
    """The row in which route k gets vehicle k. Only with the `instance` may customers be left out."""
    plan = list(routes)
    if instance is not None and (left_out := sorted(set(range(1, instance.customers + 1)).difference(*plan))):
        plan = [*plan, *[[]] * (instance.vehicles - len(plan)), left_out]
    order = np.array([customer for route in plan for customer in route], dtype=np.int64)
    if not np.array_equal(np.sort(order), np.arange(1, len(order) + 1)):
        raise InputError("a plan must serve each of the customers 1..n exactly once")
    vehicles = np.empty_like(order)
    vehicles[order - 1] = np.repeat(np.arange(len(plan)), [len(route) for route in plan])
    return np.concatenate([order, vehicles])


def decode(x: Ints, instance: Instance | None = None) -> list[list[int]]:
    """The routes of the vehicles that are used, in the order of the vehicles.

    With the `instance`, a route for each of its vehicles, empty if idle, and none for those left out.
    """
    order, vehicles = np.asarray(x, dtype=np.int64).reshape(2, -1).tolist()
    routes: dict[int, list[int]] = {}
    for customer in order:
        routes.setdefault(vehicles[customer - 1], []).append(customer)
    return [routes.get(vehicle, []) for vehicle in (range(instance.vehicles) if instance else sorted(routes))]


def fingerprint(x: Ints, kinds: Ints | None = None) -> bytes:
    """Equal for rows that differ only in how routes interleave, or in which vehicle of a kind drives one.

    Without the kind of each vehicle, all are alike.
    """
    used, routes = np.unique(np.asarray(x, np.int64)[len(x) // 2 :]), decode(x)
    labels = [0] * len(used) if kinds is None else [*map([*kinds.tolist(), -1].__getitem__, used)]
    driven = sorted((kind, route) for kind, route in zip(labels, routes, strict=True) if kind >= 0)
    return np.array([entry for kind, route in driven for entry in (-1 - kind, *route)], np.int64).tobytes()
