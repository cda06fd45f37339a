"""Shorten a path between two fixed ends by chains of reversals (Lin and Kernighan, 1973).

A chain breaks an arc and joins the loose end to a neighbour, which loosens another, for as long as it has
saved more than it has spent. It is kept up to its best step. When no chain helps, two short stretches change
places, chains mend the path around them, and all is undone unless the path has become no longer.
"""

import numpy as np

from tdvrp.algorithms.engine.rng import below
from tdvrp.basics.checks import Floats, Ints
from tdvrp.jit.decorators import Row, Table, columns, inline, internal, kernel

CLOSE, BREADTH, DEPTH = 8, 4, 12
"""A loose end looks at so many neighbours. Of a chain's first steps so many are tried, and it has so many."""
STRETCH = 30
STOP = columns(i4="at place marked waiting", near=("i4", CLOSE), b1="is_waiting")
"""Row k has the stop `at` place k, and the k-th that is `waiting` to begin a chain. The rest is of stop k."""
REVERSAL = columns(i8="first last")
COUNTS = columns(u8="random", i8="reversals waiting chains work")


def shortest_order(costs: Floats, work: int, rng: np.random.Generator) -> Ints:
    """An order of a symmetric table's rows, from the first to the last, that is no dearer than theirs."""
    stops, counts = np.zeros(len(costs), STOP), np.zeros(1, COUNTS)[0]
    stops["at"] = stops["place"] = stops["waiting"] = np.arange(len(costs))
    near = np.argsort(costs + np.diag(np.full(len(costs), np.inf)), axis=1, kind="stable")
    stops["near"], stops["is_waiting"] = near[:, np.minimum(np.arange(CLOSE), len(costs) - 2)], True
    counts["random"], counts["waiting"], counts["work"] = rng.integers(1 << 62), len(costs), work
    costs = np.rint(costs * (2**30 / max(costs.max(), 1e-300))).astype(np.int32)  # Sums are then exact.
    _search(costs, stops, np.zeros(20 * len(costs) + 2 * DEPTH, REVERSAL), counts)
    return stops["at"].astype(np.int64)


@kernel
def _search(costs: Table, stops: Table, log: Table, counts: Row) -> None:
    dearer = 0
    while counts.work > 0:
        while counts.waiting:
            counts.waiting -= 1
            stop = stops[counts.waiting].waiting
            stops[stop].is_waiting = False
            if counts.reversals + DEPTH < len(log):
                dearer -= _best_chain(costs, stops, log, counts, stop)
        _unwind(stops, log, counts, 0 if dearer > 0 else counts.reversals)
        counts.reversals = 0
        dearer = _kick(costs, stops, log, counts)
    _unwind(stops, log, counts, 0)


@inline
def _kick(costs: Table, stops: Table, log: Table, counts: Row) -> int:
    """Let two stretches that follow each other change places. Returns what that costs."""
    most = min(STRETCH, (len(stops) - 2) // 2)
    one, other = 1 + below(counts, most), 1 + below(counts, most)
    first = 1 + below(counts, len(stops) - one - other - 1)
    last, dearer = first + one + other - 1, 0
    for a, b in ((first, last), (first, first + other - 1), (first + other, last)):
        dearer += _reverse(costs, stops, log, counts, a, b)
    _wake(stops, log, counts, 0)
    return dearer


@inline
def _best_chain(costs: Table, stops: Table, log: Table, counts: Row, anchor: int) -> int:
    """Keep the first chain from a stop that saves anything, and return how much."""
    begun = counts.reversals
    for attempt in range(2 * BREADTH):
        place = stops[anchor].place + (1 if attempt % 2 else -1)
        if not 0 <= place < len(stops):
            continue
        counts.chains += 1
        loose, saved, most, kept = stops[place].at, 0, 0, begun
        for depth in range(DEPTH):
            choices = (0, CLOSE) if depth else (attempt // 2, attempt // 2 + 1)
            joined, freed = _next_step(costs, stops, counts, anchor, loose, saved, choices)
            if joined < 0:
                break
            one = min(stops[anchor].place, stops[loose].place)
            other = min(stops[joined].place, stops[freed].place)
            saved -= _reverse(costs, stops, log, counts, min(one, other) + 1, max(one, other))
            loose, stops[joined].marked = freed, counts.chains
            if saved > most:
                most, kept = saved, counts.reversals
        _unwind(stops, log, counts, kept)
        if most:
            _wake(stops, log, counts, begun)
            return most
    return 0


@inline
def _next_step(
    costs: Table, stops: Table, counts: Row, anchor: int, loose: int, saved: int, choices: tuple[int, int]
) -> tuple[int, int]:
    """The neighbour to join the loose end to, and the stop that this frees; -1 if none is worth it."""
    side, credit = stops[loose].place - stops[anchor].place, saved + costs[anchor, loose]
    most, best = -(1 << 62), (-1, -1)
    counts.work -= 30
    for k in range(choices[0], choices[1]):
        joined = stops[loose].near[k]
        if costs[loose, joined] >= credit:
            break
        place = stops[joined].place - side
        if joined != anchor and stops[joined].marked != counts.chains and 0 <= place < len(stops):
            freed = stops[place].at
            if freed != loose and costs[joined, freed] - costs[loose, joined] > most:
                most, best = costs[joined, freed] - costs[loose, joined], (joined, freed)
    return best


@inline
def _reverse(costs: Table, stops: Table, log: Table, counts: Row, first: int, last: int) -> int:
    """Turn round the stops from one place to another. Returns what that costs."""
    a, b, c, d = stops[first - 1].at, stops[first].at, stops[last].at, stops[last + 1].at
    log[counts.reversals].first, log[counts.reversals].last = first, last
    counts.reversals += 1
    _turn(stops, counts, first, last)
    return costs[a, c] + costs[b, d] - costs[a, b] - costs[c, d]


@inline
def _unwind(stops: Table, log: Table, counts: Row, kept: int) -> None:
    while counts.reversals > kept:
        counts.reversals -= 1
        _turn(stops, counts, log[counts.reversals].first, log[counts.reversals].last)


@internal
def _turn(stops: Table, counts: Row, first: int, last: int) -> None:
    counts.work -= 10 + last - first
    while first < last:
        one, other = stops[first].at, stops[last].at
        stops[first].at, stops[last].at, stops[one].place, stops[other].place = other, one, last, first
        first, last = first + 1, last - 1


@inline
def _wake(stops: Table, log: Table, counts: Row, begun: int) -> None:
    """Queue the stops at the ends of the latest reversals."""
    for k in range(begun, counts.reversals):
        for place in (log[k].first - 1, log[k].first, log[k].last, log[k].last + 1):
            stop = stops[place].at
            if not stops[stop].is_waiting:
                stops[stop].is_waiting, stops[counts.waiting].waiting = True, stop
                counts.waiting += 1
