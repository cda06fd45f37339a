"""The flat arrays in which compiled code sees an instance and an objective. `evaluation.packing` fills them.

A model is plain, as in the paper, or rich. Each kernel is compiled once for either. In a plain model, `rich`
and every switch named `has_...` is the constant False, so what stands under them is not even compiled.

Vehicles that are interchangeable are of one type. Each type sees the model as if it were the only one
(`for_type`), so most code does not know that vehicles differ.
"""

from collections.abc import Mapping

import numpy as np

from tdvrp.basics.checks import Floats
from tdvrp.domain.objective import MOST_TERMS, TERMS
from tdvrp.jit.decorators import Row, Table, columns, copy_row, inline
from tdvrp.jit.hooks import HOOK, Hooks
from tdvrp.jit.structs import Struct, address_of, variant

STATIC, SPEEDS, FUNCTIONS, MATRICES = range(4)
"""Where travel times come from; STATIC is the one-period case of SPEEDS."""
NEVER = 1e18
"""Stands in for infinity, which would turn differences into NaN."""
BUCKETS = 256

COST_TERMS = (
    *TERMS,
    "forfeit",
    "priority",
    "surcharge",
    "longest",
    *("service", "overtime", "unworked", "lateness", "late_charge", "money"),
    *("preference", "extra_visits", "compactness", "change", "time_change"),
    *(f"user_{k}" for k in range(MOST_TERMS)),
)
"""What is measured of a plan. Its cost is the weighted sum.

forfeit, priority: The prizes and the priorities of the stops that are left out.
surcharge: What the vehicles' own prices add to the cost of the `OWN_PRICES`.
unworked: The time that is guaranteed to be paid, but is not worked.
lateness, late_charge: By how much stops are late that may be, and that at each stop's price.
money: The `OWN_PRICES` at what they really cost.
preference to time_change: Each is the excess under the soft rule of that name.
user_0 and on: The terms of the user's.
"""
TRAVEL_TIME, DURATION, DISTANCE, IMBALANCE, VEHICLES, SPREAD, FORFEIT, PRIORITY, SURCHARGE = range(9)
LONGEST, SERVICE, OVERTIME, UNWORKED, LATENESS, LATE_CHARGE, MONEY = range(9, 16)
FIRST_USER_TERM = COST_TERMS.index("user_0")
OF_TIME = ("travel_time", "duration", "spread", "longest")
OWN_PRICES = ("travel_time", "duration", "distance", "vehicles", "service", "overtime", "unworked")
"""The terms for which each type of vehicle has a price of its own."""

NODE = columns(f8="demand service opens closes")
RICH_NODE = columns(
    columns(f8="release due late_cost prize priority loading max_ride promised"),
    f8="setup demand service opens closes",
    i4="place first_gap last_gap partner sibling tie door",
    b1="forbidden optional collects by_trial",
)
"""The columns that every search reads lie together, and constraints add more. If they began like `NODE`'s,
numba would confuse the two.

setup, place: A set-up time is paid unless the stop before is at the same place.
release, loading: When a customer's goods reach the depot, and how long a depot takes to load a trip.
due, late_cost: If its window is soft, when that closes and the price of being later. `closes` is the limit.
first_gap, last_gap: The rows of the model's `gaps` that lie between the node's windows.
forbidden: The type of vehicle may not serve this customer, or reload at this depot.
optional, prize, priority: Whether it may be left out, and what that forfeits.
sibling: The members of a group form a ring, of which exactly one is served. Any other stop is a ring of one.
partner, collects: The other end of its shipment, or 0; and whether it is the pickup.
max_ride: At a pickup, the longest ride of its shipment.
promised: When a former plan had its service begin, or `NEVER`.
tie: Stops that must share a vehicle form a ring, as siblings do.
door: A number from 1 that the stops share which should be served in one visit.
by_trial: Only a trial can tell what its insertion does under the model's `trial_rules`.
"""
BREAK = columns(f8="length opens closes due", i4="first_gap last_gap", b1="minds_load")
"""A route that reaches its destination by `due` is over, with any way home, before the break `closes`."""
ARC = columns(f8="distance", f4="fastest", u4="key")
"""`fastest` bounds the travel time from below; `key` is the road type, first knot or matrix column."""
LINES = columns(f8="radius detour steps offset pace")
"""How to work out an arc that has no row in a table; see `travel.lines`."""
PERIOD = columns(f8="start end speed pace")
KNOT = columns(f8="leave arrive")
GAP = columns(f8="start end")
GOODS = columns(f8="loaded change shipped on_board")
HOLD = columns(f8="capacity unit")
POINT = columns(f8="departure time travel")
TOTALS = columns(
    i8="stops reloads", f8="load distance travel duration late service tardiness late_charge finish"
)
"""A row that holds `RouteTotals`."""
LABEL = columns(TOTALS, i8="corners", f8="leave")
TAKEN = columns(i8="leg", f8="halt start resume late")
"""`LABEL` and `TAKEN` are explained in `timing.breaks`."""
RIDE = columns(f8="not_before begins leave waited")
"""How a pickup is served, and how long the vehicle has waited up to there; see `timing.rides`."""
PUNCTUAL = columns(f8="until", b1="only")
"""The last departure on a curve that adds no lateness; and whether it treats every window as hard."""
LINE = columns(i8="node", f8="arrive wait leave late load distance")
"""A line of a schedule, as in `Stop`."""
TERM = columns(f8="weight value unit", surrogate=columns(f8="travel_time duration distance"), **HOOK)
"""`value` is that of the route measured last. `unit` and `surrogate` are for a search; see `user_terms`."""
VEHICLE_TYPE = columns(
    weights=columns(f8=" ".join(COST_TERMS)),
    timing=columns(f8="travel_time duration overtime unworked lateness time_change"),
    f8="fair_load max_duration max_travel_time loading start per_time pace "
    "shift_end regular_time paid_time unloading after_work after_driving rested driven",
    i8="source origin destination home final number sample count schedule max_reloads breaks required_breaks "
    "first_vehicle first_node first_arc first_road first_flow first_break",
    b1="minds_driving pays_waiting clock_breaks recurs",
    surcharge=columns(f8=" ".join(OWN_PRICES)),
    prices=columns(f8=" ".join(OWN_PRICES)),
    lines=LINES,
    first_period=("u2", BUCKETS + 1),
    knots_before=("u1", BUCKETS + 1),
)
"""What all vehicles of one type have in common. Constraints add columns of their own.

timing: What a route's departure is chosen to minimise. It stays put when a search varies `weights`.
loading: The time before departure that counts towards a route's duration.
start: When the vehicle may first leave. `per_time` is 1 / (the model's `steady` - `start`).
pace: The factor on an arc's `fastest`.
shift_end, regular_time: The end, and the duration, beyond which work is overtime.
paid_time, pays_waiting: How much time is paid at least, and whether that is duration or driving.
origin, destination: The nodes at which a route begins and ends.
home, final, unloading: Where the vehicle comes from and goes on to, or -1; see `timing.commute`.
breaks, required_breaks: The most that it takes, and how many of those even a short route has.
clock_breaks, recurs: Whether they have windows, or fall due `after_work` and `after_driving`.
rested, driven: From when work counts towards the first of those, and the driving that counts already.
number, sample, count: The type's own number, the instance's first vehicle of the type, and how many it has.
schedule: Types with the same number here would drive a route at the same times.
first_...: Where the type's rows begin in the model's tables. `first_arc` is -1 if arcs follow from `lines`.
minds_driving: Driving time has a price or a limit, so the shortest duration does not settle the departure.
surcharge, prices: By how much the type's own prices exceed the objective's weights, and those in money.
first_period: The period in force when each of `BUCKETS` slices of the day begins.
knots_before: The share of an arc's knots that usually lies before then, in 256ths.
"""


class Model(Struct):
    """Everything needed to price a route."""

    vehicle: Row
    """The `VEHICLE_TYPE` that sees the model. In the whole model it is the first, at the common prices."""
    nodes: Table
    """As that type sees them. Open routes begin or end at an added node, which is no way from anywhere."""
    customers: int
    depots: int
    fleet_size: int
    max_vehicles: int
    """How many of those a plan may use."""
    vehicle_types: Table
    node_tables: Table
    """The `nodes` of all types, one table after another."""
    type_of: Table
    """The type of each vehicle."""
    by_type: Table
    """The vehicles, listed so that those of one type stand together."""
    numbers: Table
    """For each node, that of the instance, of which the model may be a part; -1 for an open end."""

    arcs: Table
    """Arc (i, j) is in row `vehicle.first_arc + i * len(nodes) + j`."""
    periods: Table
    knots: Table
    matrices: Table
    """Period x pair of nodes, travel times."""
    points: Table
    free_flow: Table

    goods: Table
    """Node x dimension."""
    holds: Table
    """Type x dimension."""
    gaps: Table
    reloads: Table
    """The depots at which some vehicle may reload."""
    breaks: Table
    break_loads: Table
    """Break x dimension, the most that may be on board."""
    terms: Hooks
    """Those of the user's, with the columns of `TERM`."""
    constraints: Hooks
    """Those of the user's. They are numbered after the rules in `constraints.registry`."""

    active: int
    """A bit for each rule in the registry that this model can break."""
    with_deltas: int
    """Likewise for those whose quick deltas are in use."""
    route_rules: Table
    """The numbers of the active rules, the user's too, that judge one route at a time."""
    hard_rules: Table
    soft_rules: Table
    """Those of them that a feasible plan keeps, and those whose excess only has a price."""
    rule_terms: Table
    """For each soft rule, by its number, which of the `COST_TERMS` it is."""
    trial_rules: Table
    """Those among them whose change by an insertion only a trial can tell."""
    excess_weights: Table
    """For each rule, what a unit of its excess counts for when all are added up."""

    curves: Table
    """Scratch space for choosing a departure, as the next four are for timing a route."""
    labels: Table
    taken: Table
    punctual: Row
    rides: Table
    schedule: Table
    """Scratch space for the lines of one route's schedule."""
    corners: int
    """The most that one leg adds to the curve of a route's departures."""

    steady: float
    """From when traffic is constant and every node is open."""
    leave_by: float
    time_epsilon: float
    """Times this close count as equal."""
    time_slack: float
    """An excess this small is rounding, as is one of load within `load_slack`."""
    load_slack: float
    free_departure: bool
    time_warp: bool
    """After a late arrival, go on from the closing time, so that one delay is counted once."""

    rich: bool
    has_types: bool
    """The vehicles are not all of one type."""
    has_cargo: bool
    """A route's highest load is not just the sum of its demands."""
    has_reloads: bool
    has_linked_stops: bool
    """There are shipments, ties or reloads, so that moving one stop can strand another."""
    has_ties: bool
    has_goods_on_board: bool
    """Some deliveries are carried from the start, whichever trip serves them."""
    has_setups: bool
    has_promises: bool
    has_releases: bool
    has_rides: bool
    """Some shipment has a longest ride."""
    has_breaks: bool
    has_commutes: bool
    has_soft_windows: bool
    has_pay_rules: bool
    """Some vehicle may work overtime, or is paid for a least time."""
    has_terms: bool
    has_stop_rules: bool
    """Some active rule needs a route's stops, and not just its totals."""
    has_schedule_rules: bool
    has_trial_rules: bool

    def __deepcopy__(self, memo: object) -> "Model":
        return self.fork()  # The large arrays are never written to.

    def constants(self) -> Mapping[str, bool]:
        """Whether the model is rich; and if not, that it has none of the features."""
        return {"rich": True} if self.rich else _PLAIN

    def variants(self) -> Mapping[str, Table]:
        """Compiled code has a variant of the model for each type of vehicle."""
        types, nodes = self.vehicle_types, self.node_tables
        return {
            "vehicle": address_of(types) + types.itemsize * np.arange(len(types)),
            "nodes": address_of(nodes) + nodes.itemsize * types["first_node"],
        }

    def variant(self, number: int) -> "Model":
        """`for_type` for Python."""
        vehicle = self.vehicle_types[number]
        nodes = self.node_tables[vehicle["first_node"] :][: len(self.nodes)]
        return self.replace(vehicle=vehicle, nodes=nodes)

    @property
    def views(self) -> list["Model"]:
        """The model as each type sees it."""
        return [*map(self.variant, range(len(self.vehicle_types)))]

    @property
    def weights(self) -> Floats:
        """The price of each of the `COST_TERMS`."""
        return np.array(self.vehicle["weights"].tolist())

    @property
    def tabled(self) -> bool:
        """Whether the arcs have a `grid`."""
        return bool(self.vehicle["first_arc"] >= 0)

    @property
    def grid(self) -> Table:
        """The arcs as node x node."""
        assert self.tabled
        size, first = len(self.nodes), self.vehicle["first_arc"]
        return self.arcs[first : first + size * size].reshape(size, size)

    def fork(self, stops: int = 0) -> "Model":
        """A model with its own prices and scratch space, for another thread or a route of so many `stops`."""
        width = self.curves.shape[1] * max(1, -(-stops // self.customers))
        written = ["vehicle_types", "labels", "taken", "rides"]
        written += ["breaks", "gaps"] * bool(self.vehicle_types["recurs"].any())
        return self.replace(
            vehicle=copy_row(self.vehicle),
            punctual=copy_row(self.punctual),
            terms=Hooks(self.terms.table.copy()),
            constraints=Hooks(self.constraints.table.copy()),
            curves=np.empty((len(self.curves), width), POINT),
            schedule=np.empty(max(stops, 2 * self.customers) + 4, LINE),
            **{name: getattr(self, name).copy() for name in written},
        )

    def check_hooks(self) -> None:
        """Raise `InputError` if a term or a constraint of the user's has failed."""
        self.terms.check()
        self.constraints.check()

    def set_weights(self, weights: Floats) -> None:
        """Price the `COST_TERMS` anew."""
        own = self.vehicle_types["weights"]
        own[:] = self.vehicle["weights"] = tuple(weights)
        for term in OWN_PRICES:
            own[term] += weights[SURCHARGE] * self.vehicle_types["surcharge"][term]
            own[term] += weights[MONEY] * self.vehicle_types["prices"][term]
        for row, weight in zip(self.terms.table, weights[FIRST_USER_TERM:], strict=False):
            row["weight"] = weight
            for term in row["surrogate"].dtype.names:
                own[term] += weight * row["surrogate"][term]


_PLAIN = dict.fromkeys((name for name in Model.__annotations__ if name.startswith(("has_", "rich"))), False)


@inline
def for_type(model: Model, number: int) -> Model:
    """The model as a type of vehicle sees it: with its own row, nodes and roads."""
    return variant(model, number) if model.rich else model


@inline
def count_types(model: Model) -> int:
    """How many types of vehicle there are."""
    return len(model.vehicle_types) if model.rich else 1


@inline
def is_depot(model: Model, node: int) -> bool:
    """Whether a node is no customer. Among a route's stops, such a one is a reload and begins a new trip."""
    return not 0 < node <= model.customers


@inline
def depot_node(customers: int, number: int) -> int:
    """The node of a depot, which the encoding counts from 1."""
    return customers + number - 1 if number > 1 else 0


@inline
def beyond(value: float, limit: float, slack: float) -> float:
    """By how much `value` exceeds `limit`; 0 if by no more than the `slack` for rounding."""
    return value - limit if value - limit > slack else 0.0
