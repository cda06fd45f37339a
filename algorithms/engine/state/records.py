"""The arrays that a search works on.

A plan is one linked list of visits per vehicle. Visits 1..n are the customers; after them come two
for each vehicle, which stand for the start and the end of its route. Last come n for each depot
at which vehicles may reload.
"""

import numpy as np

from tdvrp.algorithms.engine.rng import scramble
from tdvrp.domain.objective import MOST_TERMS
from tdvrp.jit.decorators import Row, Table, columns, copy_row, inline
from tdvrp.jit.hooks import HOOK, Hooks
from tdvrp.jit.structs import Struct
from tdvrp.kernels.model import NEVER, Model, for_type

_LINKS = "prev next route node"
_TIMES = " ".join(
    [
        "distance",  # to the next visit
        "earliest reach late_before",  # At the soonest: leave here, reach the next, and delay so far.
        "latest late_after",  # The last arrival that adds no delay, and the delay to come regardless.
        "leave drive slowdown",  # On the present schedule: leave here, time to the next, the traffic then.
        "head_opens head_closes",  # With drives frozen, the window that earlier stops put on leaving,
        "tail_opens tail_closes",  # and the one that this and later stops put on arriving.
    ]
)
VISIT = columns(i4=_LINKS, f8=_TIMES)
RICH_VISIT = columns(
    i4=_LINKS,
    f8=f"release loading {_TIMES} rested unrested detour pickup_bound delivery_bound onward",
    b1="due",
)
"""release, loading: The hold at a reload. At a route's start, `release` is its earliest departure.
rested, unrested: See `resting`.
The rest: Scratch space for shipments.
"""
ROUTE = columns(
    i8="vehicle_type stops reloads priced seen",
    f8="load distance travel duration late service wait departure misfit term_residual cost overload overtime",
    residuals=("f8", MOST_TERMS),
    b1="used touched unsaved",
)
"""`stops` includes the `reloads`; `priced` is the hash of the stops that the figures are exact for, or 0.

`residuals` and `term_residual` are explained in `own_terms`.
"""
TOTALS = columns(f8="cost overload overtime forfeit priority", i8="overloaded overdue used")
STATE = columns(
    totals=TOTALS,
    saved_totals=TOTALS,
    u8="random",
    i8="touched removed absent archived edits fault culprit near scan seed span fleet fewest "
    "iterations accepted work pricing overloads overtimes",
    f8="scale load_penalty time_penalty load_scale time_scale error best_cost best_excess best_priority "
    "ceiling max_insertion_cost prize_multiplier longest shortest_elsewhere longest_elsewhere",
    b1="timed costs_time has_choices priority_swap allow_upgrade heuristic_pruning",
)
"""The scalars of a search.

touched, removed, absent, archived, edits: How many rows of those arrays are in use.
fault, culprit: What a move of the user's has done wrong, as in `HOOK`.
near: How many of a customer's neighbours have their routes offered to it.
scan: Counts the passes over routes; a route's `seen` says whether the present pass has met it.
seed: The customer around which the last move was made.
overloads, overtimes: Moves since the penalties' last review that ended with that excess.
span: No vehicle from this one on has been used. Draws stay below it, so spares change nothing.
fleet: No route is opened while this many are in use.
fewest: None is closed while this many are, since fewer could not carry the load.
pricing: The work of finding a best departure, for each stop.
scale: The cost of a typical arc; `load_scale` and `time_scale` are the same per unit of excess.
ceiling: The move under way is given up once it is bound to cost more.
error: By how much an estimate usually exceeds the evaluator's price.
longest: The longest duration when the plan was last costed, if that has a weight.
shortest_elsewhere, longest_elsewhere: If the plan is a part of another, those durations in the rest.
max_insertion_cost: More than it can cost to serve any one stop, and more than any prize.
prize_multiplier, priority_swap: How the move under way treats stops that may be left out; see `optional`.
allow_upgrade: Whether it lets a route outgrow its vehicle; see `vehicles.upgrade`.
heuristic_pruning: Whether it passes over the places that look too dear in the usual traffic of their hour, and
    trusts the guesses at the user's terms.
timed, costs_time, has_choices: As in `SearchData`.
"""
SETTINGS = columns(
    f8="temperature own relocate reverse exchange swap ruin removed string_length blink feasible_share",
    b1="harvest until_feasible squeeze",
)
"""What Python sets between temperature steps.

own: The chance of a move of the user's, in place of any of these.
relocate, reverse, exchange: The chances of those moves; the rest goes to ruin-and-recreate.
swap: The chance that a route changes its vehicle instead, if there are several kinds.
ruin: The chance that a reversal, an exchange or a swap is followed by a ruin-and-recreate at the same place.
removed, string_length, blink: As in `ISA`.
feasible_share: How much of the time the plan should keep each constraint; 0 fixes the penalties.
harvest: Pool the routes of the plans that are priced.
squeeze: Make the moves of `squeezing` instead, until nobody is absent.
"""
REMOVED = columns(i8="customer", f8="rank")
ABSENT = columns(i8="customer candidate count")
"""A list of the absent, one of those after the move under way, and how often each customer has been."""
MOVE, EDIT = columns(**HOOK), columns(i8="customer beside", b1="before")
MEMO = columns(i8="key", f8="departure")
PEAK = columns(f8="before now after")
POOLED = columns(i8="key vehicle_type stops", f8="cost score")


class Plan(Struct):
    """The plan under search, and what it takes to undo a move."""

    state: Row
    visits: Table
    """Row 0 is no visit, but room to work out what one would become."""
    routes: Table
    """One more than there are vehicles: a customer that is removed or left out belongs to the last."""
    saved_visits: Table
    saved_routes: Table
    touched: Table
    """The routes that the move under way has changed."""
    stops: Table
    """Room for one route as an array."""
    memo: Table
    """Best departures of routes met before, by hash."""
    spares: Table
    """For each kind, the idle vehicle that was found last."""
    peaks: Table
    """Visit x dimension, the highest loads; None for a plain model."""
    saved_peaks: Table


class SearchContext(Struct):
    """What steers the moves."""

    settings: Row
    neighbours: Table
    """For each customer: itself, then the nearest others."""
    solo: Table
    """Kind x customer, the best departure of a route that serves no one else."""
    bulk: Table
    """For each node, how much it takes of what the fleet is short of; 1 is typical."""
    removed: Table
    absent: Table
    numbers: Table
    """For each customer, its number in the instance, of which the plan may be a part."""
    edits: Table
    moves: Hooks
    """Those of the user's. They write down `edits`; see `own_moves`."""


class Archives(Struct):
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
    size, vehicles = model.customers + 1, model.fleet_size
    reloads = np.repeat(model.reloads, size - 1)
    visits = np.zeros(size + 2 * vehicles + len(reloads), RICH_VISIT if model.rich else VISIT)
    visits["node"], routes = np.r_[:size, [0] * 2 * vehicles, reloads], np.zeros(vehicles + 1, ROUTE)
    if model.rich:
        visits["release"], visits["loading"][size + 2 * vehicles :] = -NEVER, model.nodes["loading"][reloads]
    routes["vehicle_type"][:-1] = model.type_of
    state = copy_row(np.zeros(1, STATE)[0])
    state["random"], state["seed"], state["pricing"] = seed, 1, 100 + 10 * model.corners
    state["shortest_elsewhere"], state["fleet"], state["ceiling"] = NEVER, vehicles, np.inf
    memo = np.zeros(1 << 16 if model.free_departure else 1, MEMO)
    touched, stops = np.zeros(vehicles, np.int64), np.zeros(2 * size, np.int64)
    spares = np.unique(model.type_of, return_index=True)[1].astype(np.int64)
    peaks = np.zeros((2, len(visits), model.goods.shape[1]), PEAK)
    return Plan(state, visits, routes, visits.copy(), routes.copy(), touched, stops, memo, spares, *peaks)


@inline
def head(model: Model, route: int) -> int:
    """The visit at which a route starts; the one at which it ends is the next number."""
    return model.customers + 1 + 2 * route


@inline
def is_reload(model: Model, u: int) -> bool:
    """Whether a visit is a reload."""
    return u >= head(model, model.fleet_size) if model.rich else False


@inline
def is_end(model: Model, u: int) -> bool:
    """Whether a visit is the start or the end of a route."""
    return u > model.customers and not is_reload(model, u)


@inline
def for_route(model: Model, plan: Plan, r: int) -> Model:
    """The model as the vehicle of route `r` sees it."""
    return for_type(model, plan.routes[r].vehicle_type) if model.rich else model


@inline
def list_stops(model: Model, plan: Plan, r: int) -> int:
    """Write the nodes of route `r` to `plan.stops`. Returns a hash of them, in order, that is not 0."""
    u, key = head(model, r), plan.routes[r].vehicle_type if model.rich else 0
    for k in range(plan.routes[r].stops):
        previous, u = plan.visits[u].node, plan.visits[u].next
        plan.stops[k] = node = plan.visits[u].node if model.rich else u
        key ^= scramble(previous * len(model.nodes) + node)
    return key | 1 << 62
