"""The relaxation and the search for a cover, against brute force."""

import math
from functools import cache

import numpy as np
import pytest

from tdvrp.algorithms.recombination.lp_relaxation import Partition, relax
from tdvrp.algorithms.recombination.set_partitioning import cheapest_cover

CUSTOMERS, KINDS = 12, 2


def random_partition(seed):
    rng = np.random.default_rng(seed)
    rows = np.full((150, 6), -1)
    for row in rows:
        size = rng.integers(2, 6)
        row[: size + 1] = rng.integers(KINDS), *(KINDS + rng.choice(CUSTOMERS, size, replace=False))
    costs = rng.uniform(5, 9, 150) + (rows >= 0).sum(axis=1)
    fleet = np.array([2.0, 2.0])
    return Partition(
        rows, costs, np.r_[fleet * (seed % 3 == 0), [1] * CUSTOMERS], np.r_[fleet, [1] * CUSTOMERS], KINDS
    )


def brute_force(partition):
    routes = [(row[0], frozenset(row[1:][row[1:] >= 0].tolist())) for row in partition.rows]

    @cache
    def least(waiting, used):
        if not waiting:
            return 0 if (used >= partition.fewest[:KINDS]).all() else math.inf
        return min(
            (
                cost + least(waiting - stops, tuple(count + (k == kind) for k, count in enumerate(used)))
                for (kind, stops), cost in zip(routes, partition.costs, strict=True)
                if min(waiting) in stops and stops <= waiting and used[kind] < partition.most[kind]
            ),
            default=math.inf,
        )

    return least(frozenset(range(KINDS, KINDS + CUSTOMERS)), (0,) * KINDS)


def cover(partition, rounds, target, work=10**9):
    rows, costs, fewest, most, _ = partition
    bound, reduced = relax(partition, target, rounds, math.inf)
    order = np.argsort(reduced)
    return order[
        cheapest_cover(
            rows[order], costs[order], reduced[order], (fewest, most), KINDS, (bound, target), work
        )
    ]


@pytest.mark.parametrize("rounds", [0, 3])
@pytest.mark.parametrize("seed", range(9))
def test_the_cheapest_cover_is_found_and_none_below_it(seed, rounds):
    partition = random_partition(seed)
    optimum, chosen = brute_force(partition), cover(partition, rounds, 100.0)
    assert partition.costs[chosen].sum() == pytest.approx(optimum)
    assert sorted(row for row in partition.rows[chosen, 1:].ravel() if row >= 0) == [*range(2, 14)]
    assert not len(cover(partition, rounds, optimum - 1e-6))


def test_cuts_raise_the_bound_but_never_above_the_optimum():
    partitions = [*map(random_partition, range(9))]
    loose, tight = (np.array([relax(p, 100.0, rounds, math.inf)[0] for p in partitions]) for rounds in (0, 3))
    optima = np.array([*map(brute_force, partitions)])
    assert (loose <= tight + 1e-9).all()
    assert (tight <= optima + 1e-9).all()
    assert (optima - tight).sum() < 0.7 * (optima - loose).sum()


def test_without_work_it_gives_up():
    assert not len(cover(random_partition(1), 0, 100.0, work=1))
