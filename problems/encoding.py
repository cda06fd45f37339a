"""The encoding that all algorithms share.

A plan for n customers is 2n integers: a permutation of 1..n, then the vehicle (from 0) of customer
1, of customer 2, and so on. A vehicle's route is its customers in the order of the permutation.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from tdvrp.checks import Ints
from tdvrp.errors import InputError


def encode(routes: Iterable[Sequence[int]]) -> Ints:
    """The row for a plan that serves each of the customers 1..n once; route k gets vehicle k."""
    plan = list(routes)
    order = np.array([customer for route in plan for customer in route], dtype=np.int64)
    if not np.array_equal(np.sort(order), np.arange(1, len(order) + 1)):
        raise InputError("a plan must serve each of the customers 1..n exactly once")
    vehicles = np.empty_like(order)
    vehicles[order - 1] = np.repeat(np.arange(len(plan)), [len(route) for route in plan])
    return np.concatenate([order, vehicles])


def decode(x: Ints) -> list[list[int]]:
    """The routes of the vehicles that are used, in the order of the vehicles."""
    order, vehicles = np.asarray(x, dtype=np.int64).reshape(2, -1).tolist()
    routes: dict[int, list[int]] = {}
    for customer in order:
        routes.setdefault(vehicles[customer - 1], []).append(customer)
    return [routes[vehicle] for vehicle in sorted(routes)]


def canonical(x: Ints) -> Ints:
    """The one row shared by all rows that differ only in vehicle labels or in how routes interleave."""
    return encode(sorted(decode(x)))
