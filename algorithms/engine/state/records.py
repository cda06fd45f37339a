"""The arrays that a search works on."""

import numpy as np

from tdvrp.basics.checks import Floats
from tdvrp.constraints.combined import Caches, new_caches
from tdvrp.domain.objective import MOST_TERMS
from tdvrp.jit.decorators import Row, Table, columns, copy_row, inline
from tdvrp.jit.hooks import HOOK, Hooks
from tdvrp.jit.lanes import LANES
from tdvrp.jit.structs import Struct
from tdvrp.kernels.model import NEVER, TOTALS, Model, for_type

_UNTIMED = "node distance"  # The distance, like the drive, is that to the next visit.
_TIMED = [
    "leave drive slowdown",  # On the frozen schedule: when it is left, the time to the next, the traffic,
    "opens closes stay",  # the window that it is served in, and for how long.
    "earliest reach late_before",  # At the soonest: leave here, reach the next, and time warp so far.
    "latest late_after",  # The last arrival that adds no time warp, and what is to come regardless.
    "head_closes wait_before",  # The least waiting so far, and the last time of leaving with no more.
    "tail_opens wait_after",  # The least waiting from here on, and the first arrival with no more.
]
_RICH = "release loading rested unrested lag"
VISIT = tuple(" ".join([_UNTIMED, *_TIMED, _RICH]).split())
"""The columns of a visit.

release, loading: The hold at a reload.
rested, unrested: See `breaks`.
lag: See `tardiness`.
"""
COPY = columns(i4="route count")
"""At the first visit of a copy of a route: which route it is, and how many visits it has."""
BOUND = ("unused", "detour", "bound", "onward")
"""The columns that `insertion` notes down about a leg."""
CUSTOMER = columns(i4="route saved_route index", b1="moved due", f8="load usual_cost")
"""Where a customer is.

saved_route, moved: Its route in the plan that was last committed, and whether it is listed as `moved`.
index, load: How many stops come before it in that plan, and the sum of the demands up to its own.
due: Its pickup has been met, on a walk along its route.
usual_cost: What it has lately cost to insert, at a low quantile.
"""
ROUTE = columns(
    TOTALS,
    columns(
        i8="priced kept_head kept_tail",
        f8="wait departure term_residual charges way_home reloading",
        residuals=("f8", MOST_TERMS),
    ),
    i8="first length vehicle_type",
    f8="cost penalty excess",
    b1="touched stale cached unsaved",
)
"""first, length: The row of its first visit, and how many lie between its ends.
cost, penalty, excess: Its share of the plan's `PLAN_TOTALS`.
touched, stale: The move under way has changed it; and its times and prices do not show that yet.
kept_head, kept_tail: How many stops at each end of a stale route are as they were.
cached: The rules' caches are up to date for it.
priced: The hash of the stops that the figures are exact for, or 0 while they are estimates.
residuals, term_residual: See `user_terms`.
charges: The part of its cost that is for the soft rules.
way_home: How long the drive after its unloading takes, if it has one.
reloading: How long its reloads take.
"""
PLAN_TOTALS = columns(f8="cost penalty excess forfeit priority", i8="infeasible used")
"""`penalty` is the price of all excess, and `excess` its weighted sum. The last two count routes."""
STATE = columns(
    totals=PLAN_TOTALS,
    saved_totals=PLAN_TOTALS,
    u8="random",
    i8="touched stale removed moved absent archived edits fault culprit top saved_top near far scan seed "
    "span fleet fewest iterations accepted work pricing",
    f8="scale error best_cost best_excess best_priority ceiling max_insertion_cost prize_multiplier "
    "longest saved_shortest saved_longest shortest_elsewhere longest_elsewhere "
    "longest_setup",
    b1="timed costs_time has_choices has_traffic may_freeze priority_swap lenient allow_upgrade shortcuts "
    "frozen",
)
"""The scalars of a search.

touched, stale, removed, moved, absent, archived, edits: How many rows of those arrays are in use.
fault, culprit: What a move of the user's has done wrong, as in `HOOK`.
top, saved_top: How many rows of `visits` are, and were when the plan was last committed.
far: The route that a customer was last offered to for want of a near one.
near: How many of a customer's neighbours have their routes offered to it.
scan: Counts the passes over routes.
seed: The customer around which the last move was made.
span: No vehicle from this one on has been used. Draws stay below it, so spares change nothing.
fleet: No route is opened while this many are in use.
fewest: None is closed while this many are, since fewer could not carry the load.
pricing: The work of finding a best departure, for each stop.
scale: The cost of a typical arc.
ceiling: The move under way is given up once it is bound to cost more.
error: By how much an estimate usually exceeds the evaluator's price.
longest: The longest duration when the plan was last costed, if that has a weight.
saved_shortest, saved_longest: The extreme durations in the plan that was last committed.
shortest_elsewhere, longest_elsewhere: If the plan is a part of another, those durations in the rest.
max_insertion_cost: More than it can cost to serve any one stop, and more than any prize.
prize_multiplier, priority_swap, lenient: How the move under way treats optional stops; see `optional`.
allow_upgrade: Whether it lets a route outgrow its vehicle; see `vehicles.upgrade_cost`.
shortcuts: Whether it passes over the places that look too dear in the usual traffic of their hour, is given
    up once it is unlikely to be kept, and trusts the surrogates of the user's terms.
frozen: Whether it takes the legs that it does not change to last as long as they did; see `timing`.
timed, costs_time, has_choices, has_traffic, may_freeze, longest_setup: As in `SearchData`.
"""
STEERING = columns(f8="scale usual", i8="routes moves")
"""What steers one rule's penalty; see `penalties`.

scale: The penalty at which a typical excess costs as much as a typical arc.
usual: The penalty, while another is in force for one insertion.
routes, moves: How many routes break the rule, and after how many moves since the last review any did.
"""
SETTINGS = columns(
    f8="temperature user relocate reverse exchange swap ruin removed string_length blink feasible_share "
    "tolerated cross shortcuts",
    b1="harvest until_feasible absences",
)
"""What Python sets between temperature steps.

user: The chance of a move of the user's, in place of any of these.
relocate, reverse, exchange: The chances of the paper's move, 2-opt and 2-opt*; the rest is ruin-and-recreate.
swap: The chance that a route changes its vehicle instead, if there are several types.
ruin: The chance that a 2-opt, a 2-opt* or a swap is followed by a ruin-and-recreate at the same place.
removed, string_length, blink: As in `ISA`.
feasible_share: How much of the time the plan should keep each rule; 0 fixes the penalties.
tolerated: So many routes may break a rule while the plan still counts as keeping it.
cross: The share of the 2-opt* moves that are CROSS exchanges instead.
shortcuts: The share of moves that take them. The others can find what those overlook.
harvest: Pool the routes of the plans that are priced.
absences: Make the moves of `moves.absences` instead, until nobody is absent.
"""
REMOVED = columns(i8="customer", f8="rank")
ABSENT = columns(i8="customer candidate count")
"""A list of the absent, one of those after the move under way, and how often each customer has been."""
MOVE, EDIT = columns(**HOOK), columns(i8="customer beside", b1="before")
MEMO = columns(i8="key", f8="departure")
POOLED = columns(i8="key vehicle_type stops", f8="cost score")


class Plan(Struct):
    """The plan under search, and what it takes to undo a move."""

    state: Row
    visits: Table
    """Column x row; see `visits`."""
    visit_columns: int
    """How many columns this search uses."""
    scratch_rows: int
    """How many rows at the beginning belong to no route."""
    copies: Table
    customers: Table
    """By node. What a depot's row holds means nothing."""
    links: Table
    """Those of the plan that was last committed."""
    routes: Table
    """One for each vehicle, and then the route `nowhere`."""
    nowhere: int
    """The route of every visit that is removed, left out or not in use."""
    excess: Table
    """Route x rule. The row of `nowhere` is scratch space."""
    penalties: Table
    """For each rule, the price of a unit of its excess. That of a soft rule is its weight, and stays put."""
    steering: Table
    caches: Caches
    """What the rules have noted for their deltas, by the row of the visit at which a leg begins."""
    saved_routes: Table
    saved_excess: Table
    touched: Table
    """The routes that the move under way has changed, as `stale` lists those that are."""
    stale: Table
    removed: Table
    """The customers that wait to be inserted."""
    moved: Table
    """The nodes that the move under way has taken out or put in."""
    offered: Table
    """The routes in which a customer is to be tried."""
    seen: Table
    """For each route, the last `scan` that has met it."""
    bounds: Table
    listed: Table
    """Scratch space for the stops of a route or two."""
    memo: Table
    """Best departures of routes met before, by hash."""
    spares: Table
    """For each type, the idle vehicle that was found last."""
    slowdown: Table
    """As in `SearchData`."""


class SearchContext(Struct):
    """What steers the moves."""

    settings: Row
    neighbours: Table
    """As in `SearchData`, like the next four."""
    closeness: Table
    first_rows: Table
    solo: Table
    bulk: Table
    absent: Table
    edits: Table
    moves: Hooks
    """Those of the user's. They write down `edits`; see `user_moves`."""


class Archives(Struct):
    """What a search keeps of the plans it has seen."""

    best: Table
    """The `links` of the best plan."""
    pool: Table
    pool_stops: Table
    front_columns: Table
    """Which terms the front compares; none for a single objective."""
    front_terms: Table
    front_plans: Table


def empty_plan(model: Model, slowdown: Floats, timed: bool, seed: int) -> Plan:
    """The arrays for a plan, which `routes.clear` must then put in order."""
    vehicles, rules, nodes = model.fleet_size, len(model.excess_weights), len(model.nodes)
    longest = model.customers * (1 + model.has_reloads) + 2 * LANES
    scratch_rows = longest if model.has_releases else LANES
    # There is room for the plan and the saved one, for a tail that is in two routes, and for a new copy.
    rows = scratch_rows + 4 * (longest + vehicles) + min(16 * longest, 4096)
    rows += (LANES - rows) % (2 * LANES)  # Columns then begin in different sets of the processor's cache.
    routes, state = np.zeros(vehicles + 1, ROUTE), copy_row(np.zeros(1, STATE)[0])
    routes["vehicle_type"][:-1] = model.type_of
    state["random"], state["seed"], state["pricing"] = seed, 1, 100 + 10 * model.corners
    state["shortest_elsewhere"], state["fleet"], state["ceiling"] = NEVER, model.max_vehicles, np.inf
    undone = {"routes": routes, "excess": np.zeros((vehicles + 1, rules))}
    used = len(VISIT) if model.rich else VISIT.index(_RICH.split()[0])
    return Plan(
        **undone | {f"saved_{name}": table.copy() for name, table in undone.items()},
        **{name: np.zeros(vehicles + 2, np.int64) for name in ("touched", "stale", "offered", "seen")},
        state=state,
        visits=np.zeros((used, rows)),
        visit_columns=used if timed else len(_UNTIMED.split()),
        scratch_rows=scratch_rows,
        copies=np.zeros(rows, COPY),
        customers=np.zeros(nodes, CUSTOMER),
        links=np.zeros(model.customers + 1 + vehicles, np.uint32),
        nowhere=vehicles,
        penalties=np.zeros(rules),
        steering=np.zeros(rules, STEERING),
        caches=new_caches(model, rows),
        removed=np.zeros(2 * model.customers + 2, REMOVED),
        moved=np.zeros(nodes + 1, np.int64),
        bounds=np.zeros((len(BOUND), 2 * longest + LANES)),
        listed=np.zeros(2 * longest, np.int64),
        memo=np.zeros(1 << 16 if model.free_departure else 1, MEMO),
        spares=model.by_type[model.vehicle_types["first_vehicle"]],
        slowdown=slowdown,
    )


@inline
def for_route(model: Model, plan: Plan, r: int) -> Model:
    """The model as the vehicle of route `r` sees it."""
    return for_type(model, plan.routes[r].vehicle_type if model.has_types else 0)


@inline
def route_of_company(model: Model, plan: Plan, customer: int, besides: int) -> int:
    """A route, `besides` one, that has another stop which is tied to the customer; or else `nowhere`."""
    other = model.nodes[customer].tie
    while other != customer:
        if plan.customers[other].route != besides and plan.customers[other].route != plan.nowhere:
            return plan.customers[other].route
        other = model.nodes[other].tie
    return plan.nowhere
