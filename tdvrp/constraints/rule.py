"""What a constraint consists of."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import Objective
from tdvrp.domain.schedule import Rest, Stop
from tdvrp.domain.vehicles import Vehicle
from tdvrp.domain.violation import Violation
from tdvrp.jit.decorators import Table, columns
from tdvrp.kernels.model import NEVER, Model

_NO_COLUMNS, _NO_CACHE = columns(), columns(b1="unused")


class Scope(Enum):
    """What a rule's `excess` is given after the model. The less it needs, the faster the search."""

    STOP = auto()
    """The row of one node. The route's excess is the sum over its stops."""
    SIZE = auto()
    """`RouteTotals`, of which it reads only `stops`, `reloads` and `load`."""
    TOTALS = auto()
    """`RouteTotals`, of which it reads the times or the distance."""
    SEQUENCE = auto()
    """The route's nodes in order, without its ends."""
    SCHEDULE = auto()
    """Those nodes, and the route's `LINE`s, with one for each end."""
    PLAN = auto()
    """A whole `FlatPlan`. The search does not price such a rule, and must keep it by construction."""


class Unit(Enum):
    """What a rule's excess is measured in. This sets its first penalty, and its column of pymoo's `G`."""

    LOAD = auto()
    TIME = auto()
    """Also for a distance."""
    STOPS = auto()
    """A number of stops, each of which counts as a typical demand."""
    BREACHES = auto()
    """A number of times that the rule is broken, each of which counts as ten typical demands."""


class Packing(NamedTuple):
    """What a rule's `pack` is given, to fill in its columns."""

    instance: Instance
    objective: Objective
    vehicles: list[Vehicle]
    """One of each type, with its limits filled in."""
    types: Table
    """The model's row for each of those."""
    nodes: Table
    """The model's row for each node of the instance."""

    def copy_limit(self, name: str, unset: float) -> bool:
        """Copy a field of the vehicles to the column of its name. Returns whether any vehicle has a limit."""
        limits = (getattr(vehicle, name) for vehicle in self.vehicles)
        self.types[name] = [unset if limit is None else min(limit, NEVER) for limit in limits]
        return bool((self.types[name] != unset).any())


class FlatPlan(NamedTuple):
    """A plan as arrays. Vehicle r drives `stops[bounds[r]:bounds[r + 1]]`, leaving at `departures[r]`."""

    stops: Table
    bounds: Table
    departures: Table
    visits: Table
    """For each node, how often it is served."""
    places: Table
    """For each node that is served, its last index in `stops`."""


class Offence(NamedTuple):
    """What a rule's `explain` is given: a route with an excess. For a rule on the plan, it is empty."""

    instance: Instance
    routes: list[list[int]]
    """Those of the whole plan."""
    excess: float
    model: Model
    """As the vehicle sees it."""
    vehicle: Vehicle
    stops: list[int]
    schedule: list[Stop]
    breaks: list[Rest]


@dataclass(frozen=True)
class Deltas:
    """Compiled functions that tell in O(1) what an insertion adds to the excess of a SEQUENCE rule.

    None of them may tell more than the true change. Each is given the model, and then `cached`, which is
    a row of `width` entries that `refresh` has written.

    Attributes:
        position: `(model, cached, here, customer, there)`, for a customer on the leg between two nodes.
        route: `(model, cached, customer)`, wherever on the route it goes. It is given the row of the
            whole route. Without it, the search assumes that the route's excess may vanish.
        shipment: `(model, cached, pickup)`, for a shipment that is on board on that leg. It is 0 or more.
            Without it, shipments are judged by trials.
        refresh: `(model, stops, cache)` writes `cache[k]` for the leg after k stops, and the row after those
            for the whole route.
        cache: The columns of an entry.
        width: How many entries a row has in a model.
        anywhere: Like `route`, but in place of all three, if the order of the stops is no matter. For a
            pickup it counts the delivery too.
    """

    position: Callable[..., float] | None = None
    route: Callable[..., float] | None = None
    shipment: Callable[..., float] | None = None
    refresh: Callable[..., None] | None = None
    cache: np.dtype = _NO_CACHE
    width: Callable[[Model], int] = lambda model: 1
    anywhere: Callable[..., float] | None = None


@dataclass(frozen=True)
class Rule:
    """A constraint.

    Attributes:
        name: The `kind` of its violations, unless they have one of their own.
        scope: What `excess` is given.
        unit: What it returns.
        excess: A compiled function that gives exactly by how much the rule is broken, and 0 if it is kept.
        explain: Words an excess, as one sentence or as `Violation`s with their own stops and amounts. About
            a route, each sentence is to follow the vehicle's name. A soft rule has none: its excess
            breaks nothing, but is the one of the `COST_TERMS` that has the rule's name.
        pack: Fills in the rule's columns, and returns whether a plan for the instance could break it.
        node_columns: What it adds to each row of the model's `nodes`.
        vehicle_columns: What it adds to the model's `vehicle`.
        deltas: Without them, the search judges each promising insertion under a SEQUENCE rule by a trial.
        plain: It is compiled for the paper's model too. Any other rule makes a model rich when it is active.
        pack_own: Fills in those columns of the nodes that differ by vehicle, given the number of one.
        marks_trials: Its `pack` sets `by_trial` for the nodes that it is about, and no other needs a trial.
        timeless: It is given the totals but reads no time, so the search need not keep times for it.
    """

    name: str
    scope: Scope
    unit: Unit
    excess: Callable[..., float] | None
    explain: Callable[[Offence], str | Iterable[Violation]] | None
    pack: Callable[[Packing], bool] = lambda packing: True
    node_columns: np.dtype = _NO_COLUMNS
    vehicle_columns: np.dtype = _NO_COLUMNS
    deltas: Deltas | None = None
    plain: bool = False
    pack_own: Callable[[Instance, int, Table], None] | None = None
    marks_trials: bool = False
    timeless: bool = False

    @property
    def is_soft(self) -> bool:
        """Whether to break it only has a price."""
        return self.explain is None
