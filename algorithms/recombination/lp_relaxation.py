"""The linear relaxation of choosing routes that serve each customer once, solved by HiGHS.

It gives each route a reduced cost: by how much the route would at least raise the cost of a plan. Routes
join the programme as that falls below zero. Subset-row cuts (Jepsen and others, 2008) sharpen it: of the
routes that serve two or all of some three customers, a plan has one at most.
"""

import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import highspy
import numpy as np

from tdvrp.basics.checks import Floats, Ints
from tdvrp.domain.features import Mask

FIRST, ADDED, SOLVES = 1000, 300, 8
"""So many routes begin, and join at a time; and it is solved so often at most for each round of cuts."""
CUTS, CUTS_A_CUSTOMER = 30, 3
"""The most that a round adds."""
_OPTIONS: dict[str, Any] = {"output_flag": False, "threads": 1, "presolve": "off"}


class Partition(NamedTuple):
    """Routes to choose from, the most promising first.

    Attributes:
        rows: For each route, the row of its kind of vehicle, then those of its stops, filled up with -1.
        costs: For each route.
        fewest: For each row, how many of the chosen routes must have it. The `kinds` come first.
        most: Likewise.
    """

    rows: Ints
    costs: Floats
    fewest: Floats
    most: Floats
    kinds: int


def relax(partition: Partition, target: float, rounds: int, until: float) -> tuple[float, Floats] | None:
    """A bound on the cost and the reduced costs, after so many `rounds` of cuts or at the time `until`."""
    with ThreadPoolExecutor(1) as thread:  # HiGHS fixes a thread's number of workers at its first run.
        return thread.submit(_Programme(partition).tighten, target, rounds, until).result()


class _Programme:
    def __init__(self, partition: Partition) -> None:
        self.partition, nothing = partition, np.empty(0, np.int32)
        self.solver: Any = highspy.Highs()
        for option, value in _OPTIONS.items():
            self.solver.setOptionValue(option, value)
        fewest, most = partition.fewest, partition.most
        self.solver.addRows(len(most), fewest, most, 0, nothing, nothing, np.empty(0))
        self.inside, self.cuts = np.zeros(0, int), np.zeros((0, len(partition.rows)), bool)
        self._add_routes(np.arange(min(FIRST + len(partition.most), len(partition.rows))))

    def tighten(self, target: float, rounds: int, until: float) -> tuple[float, Floats] | None:
        result = self._solve(until)
        for _ in range(rounds):
            if result is None or result[0] >= target or time.perf_counter() > until or not self._add_cuts():
                break
            result = self._solve(until) or result
        return result

    def _solve(self, until: float) -> tuple[float, Floats] | None:
        solver, (rows, costs, _, most, _), result = self.solver, self.partition, None
        for solves in range(1, SOLVES + 1):
            solver.setOptionValue("time_limit", solver.getRunTime() + max(until - time.perf_counter(), 0))
            solver.run()
            if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                break
            solution = solver.getSolution()
            prices, of_cuts = np.split(np.array(solution.row_dual), [len(most)])
            binding = of_cuts != 0
            reduced = costs - np.r_[prices, 0][rows].sum(axis=1) - of_cuts[binding] @ self.cuts[binding]
            result, self.shares = (solver.getObjectiveValue(), reduced), np.array(solution.col_value)
            wanted = np.setdiff1d(np.flatnonzero(reduced < -1e-6), self.inside)
            if not len(wanted) or solves == SOLVES:
                break
            self._add_routes(wanted[np.argsort(reduced[wanted], kind="stable")[:ADDED]])
        return result

    def _add_routes(self, routes: Ints) -> None:
        rows, costs, _, most, _ = self.partition
        of_cuts = np.where(self.cuts[:, routes].T, len(most) + np.arange(len(self.cuts)), -1)
        bounds = np.zeros(len(routes)), np.full(len(routes), highspy.kHighsInf)
        self.solver.addCols(len(routes), costs[routes], *bounds, *_sparse(np.hstack([rows[routes], of_cuts])))
        self.inside = np.r_[self.inside, routes]

    def _add_cuts(self) -> bool:
        rows, _, _, most, kinds = self.partition
        split = np.flatnonzero((self.shares > 1e-6) & (self.shares < 1 - 1e-6))
        serves = np.zeros((len(most) + 1, len(rows)), bool)
        serves[rows, np.arange(len(rows))[:, None]] = True
        triples = _violated(serves[kinds:-1, self.inside[split]], self.shares[split])
        if triples:
            cuts = serves[kinds + np.array(triples)].sum(axis=1, dtype=np.int8) >= 2
            members = np.where(cuts[:, self.inside], np.arange(len(self.inside)), -1)
            unbounded = np.full(len(cuts), -highspy.kHighsInf)
            self.solver.addRows(len(cuts), unbounded, np.ones(len(cuts)), *_sparse(members))
            self.cuts = np.vstack([self.cuts, cuts])
        return bool(triples)


def _violated(serves: Mask, shares: Floats) -> list[list[int]]:
    """The three customers of each of the worst violations. Two of them share over a third of a route."""
    weighted = serves * shares
    both = weighted @ serves.T
    one, other = np.nonzero(np.triu(both > 1 / 3, 1) & (both < 1 - 1e-6))
    sums = both[one, other, None] + both[one] + both[other] - 2 * (weighted[one] * serves[other]) @ serves.T
    sums[np.arange(len(one)), one] = sums[np.arange(len(one)), other] = 0
    pairs, thirds = np.nonzero(sums > 1.05)
    uses, triples = [0] * len(serves), list[list[int]]()
    for k in np.argsort(-sums[pairs, thirds], kind="stable")[: 100 * CUTS]:
        triple = sorted(map(int, (one[pairs[k]], other[pairs[k]], thirds[k])))
        if len(triples) < CUTS and triple not in triples and max(uses[c] for c in triple) < CUTS_A_CUSTOMER:
            triples.append(triple)
            for customer in triple:
                uses[customer] += 1
    return triples


def _sparse(indices: Ints) -> tuple[int, Ints, Ints, Floats]:
    """As HiGHS takes lines of ones, each at the indices that are not -1."""
    entries, counts = indices[indices >= 0].astype(np.int32), (indices >= 0).sum(axis=1)
    return len(entries), (np.cumsum(counts) - counts).astype(np.int32), entries, np.ones(len(entries))
