"""The arrays that a search works on.

A plan is one linked list of visits per vehicle. Visits 1..n are the customers; after them come two
for each vehicle, which stand for the depot at the start and at the end of its route.
"""

from typing import NamedTuple

import numpy as np

from tdvrp.kernels.jit import Row, Table, columns, own_row
from tdvrp.kernels.model import Model

VISIT = columns(
    u4="prev next route node",
    f8=" ".join(
        [
            "distance",  # to the next visit
            "earliest reach late_before",  # At the soonest: leave here, reach the next, and delay so far.
            "latest late_after",  # The last arrival that adds no delay, and the delay to come regardless.
            "leave drive",  # On the route's present schedule: leave here, and time to the next visit.
            "head_opens head_closes",  # With drives frozen, the window that earlier stops put on leaving,
            "tail_opens tail_closes",  # and the one that this and later stops put on arriving.
        ]
    ),
)
ROUTE = columns(
    i8="stops priced seen",  # `priced`: the hash of the stops that the figures are exact for, or 0
    f8="load distance travel duration late wait departure cost overload overtime",
    b1="used touched unsaved",
)
TOTALS = columns(f8="cost overload overtime", i8="overloaded overdue used")
STATE = columns(
    totals=TOTALS,
    saved_totals=TOTALS,
    u8="random",
    i8="touched removed spare scan seed iterations accepted work overloads overtimes archived",
    f8="scale load_penalty time_penalty load_scale time_scale error best_cost best_excess",
    b1="timed costs_time",
)
"""The scalars of a search.

touched, removed, archived: How many rows of those arrays are in use.
spare: The idle vehicle that was found last.
scan: Counts the passes over routes; a route's `seen` says whether the present pass has met it.
seed: The customer around which the last move was made.
overloads, overtimes: Moves since the penalties' last review that ended with that excess.
scale: The cost of a typical arc; `load_scale` and `time_scale` are the same per unit of excess.
error: By how much an estimate usually exceeds the evaluator's price.
timed, costs_time: As in `Facts`.
"""
SETTINGS = columns(
    f8="temperature relocate reverse exchange ruin removed string_length blink feasible_share",
    b1="harvest until_feasible",
)
"""What Python sets between temperature steps.

relocate, reverse, exchange: The chances of those moves; the rest goes to ruin-and-recreate.
ruin: The chance that a reversal or an exchange is followed by a ruin-and-recreate at the same place.
removed, string_length, blink: As in `ISA`.
feasible_share: How much of the time the plan should keep each constraint; 0 fixes the penalties.
harvest: Pool the routes of accepted plans.
"""
REMOVED = columns(i8="customer", f8="rank")
MEMO = columns(i8="key", f8="departure")
POOLED = columns(i8="key stops", f8="cost score")


class Plan(NamedTuple):
    """The plan under search, and what it takes to undo a move."""

    state: Row
    visits: Table
    routes: Table
    """One more than there are vehicles: a removed customer belongs to the last."""
    saved_visits: Table
    saved_routes: Table
    touched: Table
    """The routes that the move under way has changed."""
    stops: Table
    """Room for one route as an array."""
    memo: Table
    """Best departures of routes met before, by hash."""


class Guide(NamedTuple):
    """What steers the moves."""

    settings: Row
    neighbours: Table
    """For each customer: itself, then the nearest others."""
    solo: Table
    """For each customer, the best departure of a route that serves no one else."""
    removed: Table


class Memory(NamedTuple):
    """What a search keeps of the plans it has seen."""

    best: Table
    """The `next` column of the best plan."""
    pool: Table
    pool_stops: Table
    front_columns: Table
    """Which terms the archive compares; none for a single objective."""
    front_terms: Table
    front_plans: Table


def empty_plan(model: Model, seed: int) -> Plan:
    """The arrays for a plan, which `routes.clear` must then put in order."""
    size, vehicles = int(model.rules["size"]), int(model.rules["vehicles"])
    visits, routes = np.zeros(size + 2 * vehicles, VISIT), np.zeros(vehicles + 1, ROUTE)
    visits["node"][:size] = np.arange(size)
    state = own_row(np.zeros(1, STATE)[0])
    state["random"], state["seed"] = seed, 1
    memo = np.zeros(1 << 16 if model.rules["free_departure"] else 1, MEMO)
    touched, stops = np.zeros(vehicles, np.int64), np.zeros(size, np.int64)
    return Plan(state, visits, routes, visits.copy(), routes.copy(), touched, stops, memo)
