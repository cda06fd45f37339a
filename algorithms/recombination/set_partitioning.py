"""Find routes that between them serve each customer once, by depth-first search.

Each step takes the customer that the fewest routes are left for, tries those in turn, and drops every
route that clashes. Reduced costs prune the rest: the search is repeated, allowing ever more of them.
"""

import math

import numpy as np

from tdvrp.basics.checks import Floats, Ints
from tdvrp.jit.decorators import Row, Table, columns, inline, kernel

OFFER = columns(i8="kind size", f8="cost reduced")
"""A route. Its kind of vehicle and its stops are rows."""
ROW = columns(i8="room needed offers", f8="share")
"""How many more routes it takes, and needs; how many are left for it; their least reduced cost for a stop."""
LEVEL = columns(i8="begin end next row chosen best", f8="cost reduced")
"""Where a step's routes are in the stack, and the next to try; the sums over those chosen before it."""
HUNT = columns(i8="kinds work found", f8="bound target allowance")


def cheapest_cover(
    rows: Ints,
    costs: Floats,
    reduced: Floats,
    limits: tuple[Floats, Floats],
    kinds: int,
    between: tuple[float, float],
    work: int,
) -> Ints:
    """The routes of the cheapest plan that is found `between` a bound and a target; none if there is none.

    The arguments are as in a `Partition`, whose routes must rise in `reduced` cost.
    """
    offers, table, hunt = np.zeros(len(rows), OFFER), np.zeros(len(limits[0]), ROW), np.zeros(1, HUNT)[0]
    offers["kind"], offers["size"] = rows[:, 0], (rows[:, 1:] >= 0).sum(axis=1)
    offers["cost"], offers["reduced"] = costs, reduced.clip(0)
    stops = np.ascontiguousarray(-np.sort(-rows[:, 1:]), np.int32)
    levels, stack = np.zeros(len(table) + 2, LEVEL), np.empty(len(rows) * (len(table) + 1), np.int32)
    hunt["kinds"], hunt["work"], (hunt["bound"], hunt["target"]) = kinds, work, between
    hunt["allowance"], levels[0]["end"] = 0.1 * (between[1] - between[0]), len(rows)
    while hunt["work"] > 0 and hunt["allowance"] < hunt["target"] - hunt["bound"]:
        table["needed"], table["room"], stack[: len(rows)] = *limits, np.arange(len(rows))
        hunt["allowance"] *= 1.3
        _search(hunt, offers, stops, table, levels, stack)
    return levels["best"][: hunt["found"]]


@kernel
def _search(hunt: Row, offers: Table, stops: Table, rows: Table, levels: Table, stack: Table) -> None:
    depth, fresh = 0, True
    while depth >= 0 and hunt.work > 0:
        level = levels[depth]
        slack = min(hunt.allowance, hunt.target - hunt.bound) - level.reduced
        if fresh:
            least = _survey(hunt, offers, stops, rows, level, stack)
            level.next = level.begin if level.row >= 0 and least <= slack else level.end
            if level.row < 0:
                _keep_if_best(hunt, rows, levels, depth)
        else:
            _take(offers, stops, rows, level.chosen, -1)
        fresh = _next_offer(offers, stops, level, stack, slack)
        if fresh:
            _take(offers, stops, rows, level.chosen, 1)
            _descend(hunt, offers, stops, rows, levels[depth : depth + 2], stack, slack)
        depth += 1 if fresh else -1


@inline
def _survey(hunt: Row, offers: Table, stops: Table, rows: Table, level: Row, stack: Table) -> float:
    """Choose the step's row, -1 if all are served. Returns a bound on the reduced costs still to come."""
    for row in range(len(rows)):
        rows[row].offers, rows[row].share = 0, math.inf
    for k in stack[level.begin : level.end]:
        share = offers[k].reduced / offers[k].size
        for stop in stops[k, : offers[k].size]:
            rows[stop].offers, rows[stop].share = rows[stop].offers + 1, min(rows[stop].share, share)
        hunt.work -= 2 * offers[k].size
    level.row, least = -1, 0.0
    for row in range(hunt.kinds, len(rows)):
        if rows[row].needed > 0:
            least += rows[row].share
            level.row = row if level.row < 0 or rows[row].offers < rows[level.row].offers else level.row
    hunt.work -= 2 * len(rows)
    return least


@inline
def _keep_if_best(hunt: Row, rows: Table, levels: Table, depth: int) -> None:
    for kind in range(hunt.kinds):
        if rows[kind].needed > 0:
            return
    if levels[depth].cost < hunt.target:
        hunt.target, hunt.found = levels[depth].cost, depth
        for earlier in range(depth):
            levels[earlier].best = levels[earlier].chosen


@inline
def _next_offer(offers: Table, stops: Table, level: Row, stack: Table, slack: float) -> bool:
    while level.next < level.end and offers[stack[level.next]].reduced <= slack:
        level.chosen, level.next = stack[level.next], level.next + 1
        for stop in stops[level.chosen, : offers[level.chosen].size]:
            if stop == level.row:
                return True
    return False


@inline
def _take(offers: Table, stops: Table, rows: Table, k: int, times: int) -> None:
    for place in range(offers[k].size + 1):
        row = rows[stops[k, place - 1] if place else offers[k].kind]
        row.room, row.needed = row.room - times, row.needed - times


@inline
def _descend(
    hunt: Row, offers: Table, stops: Table, rows: Table, levels: Table, stack: Table, slack: float
) -> None:
    """Fill in the second of two steps, with the routes that go with the first one's choice."""
    level, deeper, chosen = levels[0], levels[1], offers[levels[0].chosen]
    deeper.begin = deeper.end = level.end
    deeper.cost, deeper.reduced = level.cost + chosen.cost, level.reduced + chosen.reduced
    for k in stack[level.begin : level.end]:
        if offers[k].reduced > slack - chosen.reduced:
            break
        fits, place = rows[offers[k].kind].room > 0, 0
        while fits and place < offers[k].size:
            fits, place = rows[stops[k, place]].room > 0, place + 1
        hunt.work -= 10 + place
        if fits:
            stack[deeper.end], deeper.end = k, deeper.end + 1
