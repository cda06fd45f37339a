"""The flat arrays in which kernels see an instance and an objective. `packing` fills them.

A model is plain, as in the paper, or rich, as it also is with a term of the user's. Each kind of vehicle
sees a rich model as if it were the only kind (`of_kind`), so most code does not know that vehicles differ.
Every kernel is compiled once for each of the two, and `if model.rich` costs a plain model nothing.
"""

from typing import NamedTuple

import numpy as np

from tdvrp.basics.checks import Floats
from tdvrp.domain.objective import MOST_TERMS, TERMS
from tdvrp.jit.decorators import Row, Table, columns, inline, own_row, pasted
from tdvrp.jit.hooks import HOOK, Hooks

STATIC, SPEEDS, FUNCTIONS, MATRICES = range(4)
"""Where travel times come from; STATIC is the one-period case of SPEEDS."""
NEVER = 1e18
"""Stands in for infinity, which would turn differences into NaN."""
BUCKETS = 256

TALLY = (*TERMS, "forfeit", "priority", "surcharge", "longest", *(f"own_{k}" for k in range(MOST_TERMS)))
"""What is measured of a plan. Its cost is the weighted sum.

forfeit, priority: The prizes and the priorities of the stops that are left out.
surcharge: What the vehicles' own prices add to the cost of the terms before.
own_0 and on: The terms of the user's.
"""
TRAVEL_TIME, DURATION, DISTANCE, IMBALANCE, VEHICLES, SPREAD, FORFEIT, PRIORITY, SURCHARGE = range(9)
LONGEST, FIRST_OWN = TALLY.index("longest"), TALLY.index("own_0")
OF_TIME = ("travel_time", "duration", "spread", "longest")
OWN_PRICES = ("travel_time", "duration", "distance", "vehicles")

NODE = columns(f8="demand service opens closes")
RICH_NODE = columns(
    f8="setup prize priority release loading demand service opens closes",
    u4="place first_gap last_gap sibling partner",
    u1="stage",
    b1="barred optional collects",
)
"""Each constraint's file explains its columns. If they began like `NODE`'s, numba would confuse the two."""
BREAK = columns(f8="length opens closes", u4="first_gap last_gap", b1="minds_load")
ARC = columns(f8="distance", f4="fastest", u4="key")
"""`fastest` bounds the travel time from below; `key` is the road type, first knot or matrix column."""
LINES = columns(f8="radius detour steps offset pace")
"""How to work out an arc that has no row in a table; see `lines`."""
PERIOD = columns(f8="start end speed pace")
KNOT = columns(f8="leave arrive")
GAP = columns(f8="start end")
GOODS = columns(f8="loaded change shipped")
HOLD = columns(f8="capacity unit")
VEHICLE = columns(u4="kind by_kind")
"""`by_kind` lists the vehicles so that those of one kind stand together."""
POINT = columns(f8="departure time travel")
LABEL = columns(i8="corners stops", f8="load distance travel duration late service leave")
TAKEN = columns(i8="leg", f8="halt start resume late")
"""`LABEL` and `TAKEN` are explained in `breaks`."""
LOG = columns(i8="node", f8="arrive wait leave late load distance")
"""A line of a schedule, as in `Stop`."""
TERM = columns(f8="weight value unit", guess=columns(f8="travel_time duration distance"), **HOOK)
"""`value` is that of the route measured last. `unit` and `guess` are for a search; see its `own_terms`."""
RULES = columns(
    weights=columns(f8=" ".join(TALLY)),
    timing=columns(f8="travel_time duration"),
    f8="capacity fair_load idle_excess max_duration max_travel_time max_distance loading "
    "start steady per_time tie time_slack load_slack pace breach service_cost leave_by min_load",
    i8="size corners customers depots vehicles source origin destination",
    b1="free_departure rewind minds_driving has_cargo has_breaches has_releases has_ties",
    surcharge=columns(f8=" ".join(OWN_PRICES)),
    lines=LINES,
    kind=columns(
        i8="number sample count schedule min_stops max_stops max_reloads breaks "
        "first_vehicle first_node first_arc first_road first_flow first_break"
    ),
    first_period=("u2", BUCKETS + 1),
    slowdown=("f4", BUCKETS + 1),
    knots_before=("u1", BUCKETS + 1),
)
"""The scalars of a model, or of one kind of vehicle in it.

timing: What a route's departure is chosen to minimise. It stays put when a search varies `weights`.
capacity: The bound on a route's summed `demand`. With `has_cargo` there is none, and `cargo` judges loads.
idle_excess: The excess of load that an idle vehicle counts as.
loading: The time before departure that counts towards a route's duration.
start, steady: When a vehicle may first leave; and from when traffic is constant and every node is open.
per_time: 1 / (steady - start).
tie: Times this close count as equal.
time_slack, load_slack: Excesses this small are rounding.
pace: The factor on an arc's `fastest`.
breach: The excess of load that breaking a rule of `eligibility` counts as, if the model `has_breaches`.
service_cost: The price of a time unit of service, which counts as a surcharge.
has_ties: There are shipments or reloads, so that moving one stop can strand another.
size: The number of nodes. Open routes begin or end at an added one, which is no way from anywhere.
corners: The most that one leg adds to the curve of a route's departures.
origin, destination: The nodes at which a route begins and ends.
rewind: After a late arrival, go on from the closing time, so that one delay is counted once.
minds_driving: Driving time has a price or a limit, so the shortest duration does not settle the departure.
surcharge: By how much the kind's own prices exceed the model's weights.
kind: Where the kind's rows begin in the tables of the `Fleet` and the `Model`. Kinds with the same
    `schedule` would drive a route at the same times. `first_arc` is -1 if arcs follow from `lines`.
    `sample` is the instance's first vehicle of the kind.
first_period: The period in force when each of `BUCKETS` slices of the day begins.
slowdown: For a search: how many times their `fastest` most arcs take at least, if left then.
knots_before: The share of an arc's knots that usually lies before then, in 256ths.
"""


class Fleet(NamedTuple):
    """What a rich model has beyond a plain one."""

    kinds: Table
    """The `RULES` of each kind of vehicle."""
    vehicles: Table
    nodes: Table
    """The nodes as each kind sees them, one table after another."""
    free_flow: Table
    gaps: Table
    goods: Table
    """Node x dimension."""
    holds: Table
    """Kind x dimension."""
    reloads: Table
    """The depots at which some vehicle may reload."""
    breaks: Table
    break_loads: Table
    """Break x dimension, the most that may be on board."""
    labels: Table
    taken: Table
    """Like `labels`, scratch space for placing breaks."""
    terms: Hooks
    """Those of the user's, with the columns of `TERM`."""
    lines: Table
    """Scratch space for the schedule that they are shown."""
    numbers: Table
    """For each node, that of the instance; -1 for an open end."""


class Model(NamedTuple):
    """Everything needed to price a route. Arc (i, j) is `arcs[i * rules.size + j]`."""

    rules: Row
    nodes: Table
    arcs: Table
    periods: Table
    knots: Table
    matrices: Table
    """Period x pair of nodes, travel times."""
    points: Table
    curves: Table
    """Scratch space for the choice of a departure time."""
    fleet: Fleet = None  # type: ignore[assignment]

    def __deepcopy__(self, memo: object) -> "Model":
        return self.fork()  # The large arrays are never written to.

    @property
    def rich(self) -> bool:
        """Whether there is a `fleet`. In a kernel this is a constant."""
        return self.fleet is not None

    @property
    def weights(self) -> Floats:
        """The price of each column of `TALLY`."""
        return np.array(self.rules["weights"].tolist())

    @property
    def terms(self) -> Table:
        """The rows of the user's terms."""
        return self.fleet.terms.table if self.rich else np.zeros(0, TERM)

    def check_terms(self) -> None:
        """Raise `InputError` if one of them has failed."""
        if self.rich:
            self.fleet.terms.check()

    @property
    def kinds(self) -> list["Model"]:
        """Each `kind`."""
        return [*map(self.kind, range(len(self.fleet.kinds) if self.rich else 1))]

    def kind(self, number: int) -> "Model":
        """`of_kind` for Python."""
        if not self.rich:
            return self
        rules = self.fleet.kinds[number]
        return self._replace(
            rules=rules, nodes=self.fleet.nodes[rules["kind"]["first_node"] :][: len(self.nodes)]
        )

    @property
    def vehicle_kinds(self) -> Table:
        """`kind_of` for Python, for each vehicle."""
        return self.fleet.vehicles["kind"] if self.rich else np.broadcast_to(0, self.rules["vehicles"])

    @property
    def tabled(self) -> bool:
        """Whether the arcs have a `grid`."""
        return bool(self.rules["kind"]["first_arc"] >= 0)

    @property
    def grid(self) -> Table:
        """The arcs as node x node."""
        assert self.tabled
        size, first = len(self.nodes), self.rules["kind"]["first_arc"]
        return self.arcs[first : first + size * size].reshape(size, size)

    def fork(self, stops: int = 0) -> "Model":
        """A model with its own rules and scratch space, for another thread or a route of so many `stops`."""
        width = self.curves.shape[1] * max(1, -(-stops // self.rules["customers"]))
        fleet, curves = self.fleet, np.empty((len(self.curves), width), POINT)
        if self.rich:
            own = {name: getattr(fleet, name).copy() for name in ("kinds", "labels", "taken")}
            lines = np.empty(max(stops, 2 * self.rules["customers"]) + 2 if len(self.terms) else 0, LOG)
            fleet = fleet._replace(terms=Hooks(self.terms.copy()), lines=lines, **own)
        return self._replace(rules=own_row(self.rules), curves=curves, fleet=fleet)

    def set_rule(self, name: str, value: object) -> None:
        """Change a rule for every kind of vehicle."""
        self.rules[name] = value
        if self.rich:
            self.fleet.kinds[name] = value

    def set_weights(self, weights: Floats) -> None:
        """Price the columns of `TALLY` anew."""
        self.set_rule("weights", tuple(weights))
        for term in OWN_PRICES if self.rich else ():
            self.fleet.kinds["weights"][term] += weights[SURCHARGE] * self.fleet.kinds["surcharge"][term]
        for row, weight in zip(self.terms, weights[FIRST_OWN:], strict=False):
            row["weight"] = weight
            for term in row["guess"].dtype.names:
                self.fleet.kinds["weights"][term] += weight * row["guess"][term]


@pasted
def of_kind(model: Model, kind: int) -> Model:
    """The model as a kind of vehicle sees it: with its own rules, nodes and roads."""
    if model.rich:
        rules = model.fleet.kinds[unsigned(kind)]
        nodes = model.fleet.nodes[unsigned(rules.kind.first_node) :]
        return Model(
            rules,
            nodes,
            model.arcs,
            model.periods,
            model.knots,
            model.matrices,
            model.points,
            model.curves,
            model.fleet,
        )
    return model


@inline
def kind_of(model: Model, vehicle: int) -> int:
    """A vehicle's kind. One beyond the fleet passes for the last."""
    if model.rich:
        return model.fleet.vehicles[min(vehicle, model.rules.vehicles - 1)].kind + 0
    return 0


@inline
def count_kinds(model: Model) -> int:
    """How many kinds of vehicle there are."""
    return len(model.fleet.kinds) if model.rich else 1


@inline
def unsigned(index: int) -> int:
    """Tell the compiler that an index is not negative, which spares it the wrap-around."""
    return index & 0x7FFFFFFFFFFFFFFF
