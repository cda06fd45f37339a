"""A validated routing instance."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.checks import Floats, Ints
from tdvrp.basics.errors import fault
from tdvrp.basics.limits import MAX_MAGNITUDE
from tdvrp.domain.features import depot_nodes
from tdvrp.domain.provenance import Provenance
from tdvrp.domain.stop_checks import Span
from tdvrp.domain.traffic import ArrivalFunctions, SpeedProfile
from tdvrp.domain.validation import validate
from tdvrp.domain.variation import Variation
from tdvrp.domain.vehicles import Vehicle, changed

_USUAL = Vehicle()
_DAY = 24 * 60


@dataclass(frozen=True)
class Clock:
    """How an instance's times read on a clock: minutes after midnight = origin + time * minutes_per_unit."""

    origin: float = 0.0
    minutes_per_unit: float = 1.0

    def __post_init__(self) -> None:
        checks.number("clock.origin", self.origin, -MAX_MAGNITUDE)
        checks.positive("clock.minutes_per_unit", self.minutes_per_unit)

    def reading(self, time: float) -> float:
        """A time in minutes after midnight."""
        return self.origin + time * self.minutes_per_unit


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Instance:
    """A depot (node 0), customers 1..n, any further depots after them, and a fleet.

    Every array has an entry for each node. Lists are accepted and stored as read-only arrays;
    `dataclasses.replace` makes a changed, checked copy. `instance_from_parts` builds one from
    `Depot`s, `Vehicle`s and `Customer`s, which say more about the fields from `fleet` on.

    Attributes:
        demands: What is delivered to each node, 0 for a depot; in several dimensions, a row for each.
        vehicles: The size of the fleet.
        capacity: The most that a vehicle carries, in each dimension.
        coordinates: (x, y) per node, or (longitude, latitude) if `geographic`.
        distances: Node x node, not necessarily symmetric. None: Euclidean, from `coordinates`.
            On a large day from a file, they may be worked out only as they are read.
        service_times: Time spent at each node, 0 for the depot. None: no time anywhere.
        time_windows: (opens, closes) per node, or a list of them, bounding the start of service.
            A vehicle that is early waits. A depot's window narrows the horizon.
        horizon: When vehicles may first leave, and when they must be back.
        traffic: The source of travel times. The default is one distance unit per time unit.
        max_duration: The longest a route may take, from departure to return.
        max_distance: The longest a route may be.
        time_cost: Money per time unit, for a priced objective.
        distance_cost: Money per distance unit, for a priced objective.
        vehicle_cost: Added to every objective for each vehicle used.
        free_departure: Routes leave at their best time, unless the objective says otherwise.
        pay_waiting: `time_cost` is paid for a route's whole duration instead of its driving alone.
        use_all_vehicles: A plan that leaves a vehicle idle is infeasible.
        name: The instance's name.
        names: A distinct name per node.
        geographic: The coordinates are degrees; `distances` must then be given.
        clock: Shows times as times of day.
        notes: What was assumed in building the instance, one sentence each.
        fleet: The vehicles, if they are not all as the fields above say. Stored one by one.
        depots: How many depots there are.
        loading_times: For each depot, what a vehicle spends there before it leaves.
        pickups: What is collected at each node, shaped like `demands`.
        backhauls_last: A route begins with a delivery, and makes none after its first pickup.
        setup_times: Added to a node's service, unless the node before is at the same place.
        places: A number per node, equal for those at one place. None: by coordinates or distances.
        skills: For each node, the skills that its vehicle must have.
        allowed_vehicles: For each node, the only vehicles that may serve it, counted from 0; None for any.
        prizes: What leaving each node out costs; infinite for one that must be served.
        priorities: Whole numbers. The sum over the stops left out is minimised before any cost.
        groups: Lists of customers, of each of which exactly one is served.
        serve_most: Any customer may be left out, but no saving outweighs serving one more. Priorities
            rank before that.
        shipments: Pairs of customers: the second's demand is the first's pickup, carried on one vehicle.
        release_times: For each node, when its goods reach the depot.
        compatibility: For each node, the class of its goods, or None. Different classes are never on board
            together.
        max_late: How long after its last window service may still begin; one number, or one for each node.
            None: without limit wherever `late_cost` is above 0.
        late_cost: The price of each time unit of that, likewise. None: five times `time_cost`.
        positions: For each node "first", "last" or None. A route serves its first stops before all others,
            and its last stops after them.
        precedences: Pairs of customers: the second is served only after the first, by the same vehicle.
        same_vehicle: Lists of customers. Those of a list that are served share a vehicle.
        same_visit: Lists of customers, such as the orders for one door, that should be served in a row.
        extra_visit_cost: The price of each further visit that such a list takes.
        excluded_vehicles: For each node, the vehicles that may not serve it, or None.
        preferred_vehicles: For each node, the vehicles that should serve it, or None.
        preference_cost: The price of being served by another; one number, or one for each node.
        max_ride_times: For each node, the longest time from leaving a shipment's pickup to the start of its
            delivery. It may stand at either end, and is infinite elsewhere.
        max_vehicles: The most vehicles of the fleet that a plan may use.
        on_board: Customers whose deliveries are loaded at the start, even if a later trip serves them.
        sequence_numbers: For each node a whole number, or 0. On a route, those above 0 come in rising order.
        former_vehicles: For each node, its vehicle in a former plan, or None. See the objective's `change`.
        promised_times: For each node, when that plan had its service begin; infinite if it did not.
        variation: How far a real day strays from these times. It changes no plan's schedule.
        provenance: What its file says beside the problem, such as the objective to use if none is named.
    """

    demands: Floats
    vehicles: int = None  # type: ignore[assignment]
    capacity: Any = None
    coordinates: Floats | None = None
    distances: Floats | None = None
    service_times: Floats = None  # type: ignore[assignment]
    time_windows: Floats | tuple[tuple[Span, ...], ...] | None = None
    horizon: tuple[float, float] = (0.0, math.inf)
    traffic: SpeedProfile | ArrivalFunctions = field(default_factory=SpeedProfile.constant)
    max_duration: float = math.inf
    max_distance: float = math.inf
    time_cost: float = 1.0
    distance_cost: float = 1.0
    vehicle_cost: float = 0.0
    free_departure: bool = False
    pay_waiting: bool = False
    use_all_vehicles: bool = False
    name: str = "instance"
    names: tuple[str, ...] | None = None
    geographic: bool = False
    clock: Clock | None = None
    notes: tuple[str, ...] = ()
    fleet: tuple[Vehicle, ...] = checks.extra(())
    depots: int = checks.extra(1)
    loading_times: Floats | None = checks.extra()
    pickups: Floats | None = checks.extra()
    backhauls_last: bool = checks.extra(False)
    setup_times: Floats | None = checks.extra()
    places: Ints | None = checks.extra()
    skills: tuple[tuple[str, ...], ...] | None = checks.extra()
    allowed_vehicles: tuple[tuple[int, ...] | None, ...] | None = checks.extra()
    prizes: Floats | None = checks.extra()
    priorities: Floats | None = checks.extra()
    groups: tuple[tuple[int, ...], ...] | None = checks.extra()
    serve_most: bool = checks.extra(False)
    shipments: tuple[tuple[int, int], ...] | None = checks.extra()
    release_times: Floats | None = checks.extra()
    provenance: Provenance | None = None
    compatibility: tuple[str | None, ...] | None = checks.extra(since=3)
    max_late: Floats | None = checks.extra(since=3)
    late_cost: Floats | None = checks.extra(since=3)
    positions: tuple[str | None, ...] | None = checks.extra(since=3)
    precedences: tuple[tuple[int, int], ...] | None = checks.extra(since=3)
    same_vehicle: tuple[tuple[int, ...], ...] | None = checks.extra(since=3)
    same_visit: tuple[tuple[int, ...], ...] | None = checks.extra(since=3)
    extra_visit_cost: float = checks.extra(100.0, since=3)
    excluded_vehicles: tuple[tuple[int, ...] | None, ...] | None = checks.extra(since=3)
    preferred_vehicles: tuple[tuple[int, ...] | None, ...] | None = checks.extra(since=3)
    preference_cost: Floats | None = checks.extra(since=3)
    max_ride_times: Floats | None = checks.extra(since=3)
    max_vehicles: int | None = checks.extra(since=3)
    on_board: tuple[int, ...] | None = checks.extra(since=3)
    sequence_numbers: Ints | None = checks.extra(since=3)
    former_vehicles: tuple[int | None, ...] | None = checks.extra(since=3)
    promised_times: Floats | None = checks.extra(since=3)
    variation: Variation | None = checks.extra(since=3)

    if TYPE_CHECKING:  # The fields hold arrays, but anything like an array may be passed.

        def __init__(self, **fields: Any) -> None: ...

    def __post_init__(self) -> None:
        if not isinstance(self.clock, Clock | None):
            raise fault("clock", "must be a Clock")
        if not isinstance(self.provenance, Provenance | None):
            raise fault("provenance", "must be a Provenance")
        if not isinstance(self.variation, Variation | None):
            raise fault("variation", "must be a Variation")
        validate(self)

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, {self.customers} customers, {self.vehicles} vehicles)"

    def __deepcopy__(self, memo: object) -> "Instance":
        return self  # It cannot change, and pymoo's `save_history` would copy it every generation.

    @property
    def customers(self) -> int:
        """The number of customers, n."""
        return len(self.demands) - self.depots

    def distances_from(self, node: int) -> Floats:
        """The distance from `node` to every node."""
        if self.distances is not None:
            return self.distances[node]
        assert self.coordinates is not None
        return np.sqrt(np.square(self.coordinates - self.coordinates[node]).sum(axis=1))

    def windows(self) -> Floats:
        """When every node first opens and last closes: the working day for a depot, endless if unset."""
        windows = np.full((len(self.demands), 2), (self.horizon[0], math.inf))
        if isinstance(self.time_windows, tuple):
            windows[:] = [(spans[0][0], spans[-1][1]) for spans in self.time_windows]
        elif self.time_windows is not None:
            windows[:] = self.time_windows
        for depot in depot_nodes(self):
            windows[depot] = max(windows[depot, 0], self.horizon[0]), min(windows[depot, 1], self.horizon[1])
        return windows

    def vehicle(self, number: int) -> Vehicle:
        """A vehicle, counted from 0, with its name, shift and limits filled in from the instance."""
        own = self.fleet[number] if self.fleet else _USUAL
        start, end = own.shift or self.horizon
        usual = {"name": f"vehicle {number + 1}", "capacity": self.capacity, "fixed_cost": self.vehicle_cost}
        usual |= {"max_duration": self.max_duration, "max_distance": self.max_distance}
        usual |= {"max_travel_time": math.inf, "max_stops": self.customers}
        usual |= {"max_reloads": self.customers if own.reload_depots else 0}
        filled = {name: value for name, value in usual.items() if getattr(own, name) is None}
        return changed(own, shift=(max(start, self.horizon[0]), min(end, self.horizon[1])), **filled)

    def vehicle_name(self, number: int) -> str:
        """What to call a vehicle, counted from 0."""
        return (number < len(self.fleet) and self.fleet[number].name) or f"vehicle {number + 1}"

    def label(self, node: int) -> str:
        """What to call a node in front of a person."""
        if self.names is not None:
            return self.names[node]
        if 0 < node <= self.customers:
            return f"customer {node}"
        return f"depot {max(node - self.customers, 0) + 1}" if self.depots > 1 else "the depot"

    def show_time(self, time: float) -> str:
        """A moment as HH:MM if the instance has a clock, or else as a number.

        A later date than the horizon's start is marked, as in "08:00 +1d". A night shift needs no mark
        for its first 24 hours, in which no time of day comes twice.
        """
        if self.clock is None or not math.isfinite(time):
            return f"{time:g}"
        start, end = map(self.clock.reading, self.horizon)
        midnight = start // _DAY * _DAY if math.isfinite(start) else 0
        start, end, minutes = start - midnight, end - midnight, round(self.clock.reading(time) - midnight)
        days, of_day = (0, _DAY) if minutes == end == _DAY else divmod(minutes, _DAY)
        is_plain = not days or (end > _DAY and start <= minutes < start + _DAY)
        return f"{of_day // 60:02d}:{of_day % 60:02d}" + ("" if is_plain else f" {days:+}d")

    def show_span(self, span: float) -> str:
        """A length of time in minutes if the instance has a clock, or else as a number."""
        return f"{span:g}" if self.clock is None else f"{span * self.clock.minutes_per_unit:.4g} min"
