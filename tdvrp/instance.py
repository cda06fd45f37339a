"""A validated routing instance."""

import math
from collections import Counter
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from tdvrp import checks
from tdvrp.checks import Floats
from tdvrp.errors import InputError
from tdvrp.limits import MAX_CUSTOMERS, MAX_MAGNITUDE, MAX_VEHICLES
from tdvrp.traffic import ArrivalFunctions, SpeedProfile


@dataclass(frozen=True)
class Clock:
    """How an instance's times read on a clock: minutes after midnight = origin + time * minutes_per_unit."""

    origin: float = 0.0
    minutes_per_unit: float = 1.0

    def __post_init__(self) -> None:
        checks.number("clock.origin", self.origin, -MAX_MAGNITUDE)
        checks.positive("clock.minutes_per_unit", self.minutes_per_unit)


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Instance:
    """One depot (node 0), customers 1..n and a fleet of identical vehicles.

    Every array starts with the depot. Lists are accepted and stored as read-only arrays;
    `dataclasses.replace` makes a changed, checked copy.

    Attributes:
        demands: Load per node, 0 for the depot.
        vehicles: The size of the fleet.
        capacity: The most that a vehicle carries.
        coordinates: (x, y) per node, or (longitude, latitude) if `geographic`.
        distances: Node x node, not necessarily symmetric. None: Euclidean, from `coordinates`.
        service_times: Time spent at each node, 0 for the depot. None: no time anywhere.
        time_windows: (opens, closes) per node, bounding the start of service. A vehicle that is
            early waits. The depot's window narrows the horizon.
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
    """

    demands: Floats
    vehicles: int
    capacity: float
    coordinates: Floats | None = None
    distances: Floats | None = None
    service_times: Floats = None  # type: ignore[assignment]
    time_windows: Floats | None = None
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

    if TYPE_CHECKING:  # The fields hold arrays, but anything like an array may be passed.

        def __init__(self, **fields: Any) -> None: ...

    def __post_init__(self) -> None:
        demands = checks.floats("demands", self.demands, (None,))
        checks.integer("the number of customers", len(demands) - 1, 1, MAX_CUSTOMERS)
        checks.settle(self, demands=demands)
        self._check_labels()
        self._check_fleet()
        self._check_places()
        self._check_times()

    def __repr__(self) -> str:
        return f"Instance({self.name!r}, {self.customers} customers, {self.vehicles} vehicles)"

    def __deepcopy__(self, memo: object) -> "Instance":
        return self  # It cannot change, and pymoo's `save_history` would copy it every generation.

    @property
    def customers(self) -> int:
        """The number of customers, n."""
        return len(self.demands) - 1

    def distances_from(self, node: int) -> Floats:
        """The distance from `node` to every node."""
        if self.distances is not None:
            return self.distances[node]
        assert self.coordinates is not None
        return np.sqrt(np.square(self.coordinates - self.coordinates[node]).sum(axis=1))

    def windows(self) -> Floats:
        """(opens, closes) for every node: the working day for the depot, endless where none is set."""
        windows = np.full((len(self.demands), 2), (self.horizon[0], math.inf))
        if self.time_windows is not None:
            windows[:] = self.time_windows
        windows[0] = max(windows[0, 0], self.horizon[0]), min(windows[0, 1], self.horizon[1])
        return windows

    def label(self, node: int) -> str:
        """What to call a node in front of a person."""
        if self.names is not None:
            return self.names[node]
        return f"customer {node}" if node else "the depot"

    def show_time(self, time: float) -> str:
        """A moment as HH:MM if the instance has a clock, or else as a number."""
        if self.clock is None or not math.isfinite(time):
            return f"{time:g}"
        hours, minutes = divmod(round(self.clock.origin + time * self.clock.minutes_per_unit), 60)
        return f"{hours:02d}:{minutes:02d}"

    def show_span(self, span: float) -> str:
        """A length of time in minutes if the instance has a clock, or else as a number."""
        return f"{span:g}" if self.clock is None else f"{span * self.clock.minutes_per_unit:.4g} min"

    def _check_labels(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError(f"name must be some text, not {self.name!r:.40}")
        checks.settle(self, notes=_texts("notes", self.notes))
        if self.names is not None:
            names = _texts("names", self.names)
            if len(names) != len(self.demands):
                raise InputError(f"names must have size {len(self.demands)}, not {len(names)}")
            name, uses = Counter(names).most_common(1)[0]
            if uses > 1:
                raise InputError(f"the name {name!r} is used {uses} times")
            checks.settle(self, names=names)

    def _check_fleet(self) -> None:
        checks.settle(
            self,
            vehicles=checks.integer("vehicles", self.vehicles, 1, MAX_VEHICLES),
            capacity=checks.positive("capacity", self.capacity, math.inf),
        )
        for name in ("max_duration", "max_distance"):
            checks.settle(self, **{name: checks.positive(name, getattr(self, name), math.inf)})
        for name in ("time_cost", "distance_cost", "vehicle_cost"):
            checks.settle(self, **{name: checks.number(name, getattr(self, name))})
        for name in ("free_departure", "pay_waiting", "use_all_vehicles", "geographic"):
            checks.settle(self, **{name: checks.flag(name, getattr(self, name))})
        if self.demands[0]:
            raise InputError(f"the depot comes first and its demand must be 0, not {self.demands[0]:g}")
        if self.use_all_vehicles and self.vehicles > self.customers:
            raise InputError(f"{self.vehicles} vehicles cannot all be used for {self.customers} customers")

    def _check_places(self) -> None:
        nodes = len(self.demands)
        if self.coordinates is not None:
            coordinates = checks.floats("coordinates", self.coordinates, (nodes, 2), -math.inf)
            checks.settle(self, coordinates=coordinates)
        if self.distances is not None:
            checks.settle(self, distances=checks.floats("distances", self.distances, (nodes, nodes)))
        elif self.coordinates is None or self.geographic:
            raise InputError("an instance needs distances, or plane coordinates to measure them from")

    def _check_times(self) -> None:
        nodes = len(self.demands)
        service = np.zeros(nodes) if self.service_times is None else self.service_times
        start, end = checks.floats("horizon", self.horizon, (2,), -math.inf, endless=True).tolist()
        checks.settle(self, service_times=checks.floats("service_times", service, (nodes,)))
        checks.settle(self, horizon=(start, end))
        if self.service_times[0]:
            raise InputError(f"the depot's service time must be 0, not {self.service_times[0]:g}")
        if not isinstance(self.clock, Clock | None):
            raise InputError("clock must be a Clock")
        if start >= end:
            raise InputError(f"the horizon must end after its start, {self.show_time(start)}")
        if not isinstance(self.traffic, SpeedProfile | ArrivalFunctions):
            raise InputError("traffic must be a SpeedProfile or ArrivalFunctions")
        self.traffic.check_size(nodes)
        if self.time_windows is not None:
            windows = checks.floats("time_windows", self.time_windows, (nodes, 2), -math.inf, endless=True)
            checks.settle(self, time_windows=windows)
        for node, (opens, closes) in enumerate(self.windows().tolist()):
            if opens > closes or opens == math.inf:
                raise InputError(
                    f"the window of {self.label(node)} opens at {self.show_time(opens)}, "
                    f"after it closes at {self.show_time(closes)}"
                )


def _texts(name: str, values: object) -> tuple[str, ...]:
    if not isinstance(values, list | tuple | np.ndarray) or not all(isinstance(v, str) for v in values):
        raise InputError(f"{name} must be a list of texts")
    return tuple(map(str, values))
