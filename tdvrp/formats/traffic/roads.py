"""What the options say about the roads, once they are read."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdvrp.basics.checks import Floats
from tdvrp.domain.traffic import ArrivalFunctions, SpeedProfile
from tdvrp.formats.options import RoadOptions
from tdvrp.roads.measuring import Measured, Profiles, finite, measure
from tdvrp.roads.places import Places, check_room
from tdvrp.roads.road_map import standard


class Speeds(NamedTuple):
    """km/h from each of `starts` on."""

    starts: list[float]
    kmh: list[float]
    origin: str


class Factors(NamedTuple):
    """From each of `starts` on, a trip takes so many times its free-flow time.

    A period has one factor, or a list of one for each class of road.
    """

    starts: list[float]
    factors: list[Any]
    origin: str


class Timetable(NamedTuple):
    """A matrix of travel times from each of `starts` on."""

    starts: list[float]
    matrices: list[Floats]

    def stacked(self, rows: list[int]) -> Floats:
        """Some of the matrices as one array. They are given up one by one, so as never to be held twice."""
        times = np.empty((len(rows), *self.matrices[0].shape))
        while self.matrices:
            matrix = self.matrices.pop()
            times[np.equal(rows, len(self.matrices))] = matrix
        return times


NO_TRAFFIC = Factors([0.0], [1.0], "with no traffic")
Traffic = Speeds | Factors | Timetable | SpeedProfile | ArrivalFunctions


@dataclass
class Roads:
    """What the options say about the roads; None where they say nothing.

    Attributes:
        closed: Marks the pairs that had no distance; `distances` has the longest of the others there.
        free_flow: What `Factors` multiply: a matrix of times, or km/h.
        overnight: When, in the morning, the last period of `traffic` ends.
        measured: What the option `roads` gives, once `measure` has been called.
    """

    traffic: Traffic | None = None
    distances: Floats | None = None
    closed: NDArray[np.bool_] | None = None
    free_flow: Floats | float | None = None
    overnight: float | None = None
    measured: Measured | None = None
    notes: list[str] = field(default_factory=list)

    def set_distances(self, km: Floats) -> None:
        """Infinity marks a pair with no road."""
        self.distances, self.closed = finite(km), np.isinf(km) if km.max() == np.inf else None

    def spread(self, numbers: list[int]) -> None:
        """Give each node the row and column of its place, since several nodes may be at one place."""
        cells = np.ix_(numbers, numbers)
        for name in ("distances", "closed", "free_flow"):
            if isinstance(table := getattr(self, name), np.ndarray):
                check_room(1, len(numbers))
                setattr(self, name, table[cells])
        if isinstance(timetable := self.traffic, Timetable):
            check_room(len(timetable.starts), len(numbers))
            for period, matrix in enumerate(timetable.matrices):  # In place, since they may fill the memory.
                timetable.matrices[period] = matrix[cells]

    def measure(self, options: RoadOptions, nodes: Places, profiles: Profiles) -> None:
        """Measure on the roads that the options name, and take the distances of the usual profile."""
        measured = measure(options.roads, nodes, profiles, options.profile, options.snap_limit)
        usual = measured.road_map.usual
        table, self.measured = measured.tables[usual], measured
        self.set_distances(table.km)
        self.notes[:0] = measured.notes
        if options.traffic is None and standard(usual) == "bicycle":
            self.traffic = NO_TRAFFIC

    @property
    def has_matrices(self) -> bool:
        """Whether anything has a row for each place."""
        tables = self.distances, self.free_flow, self.traffic
        return any(isinstance(table, np.ndarray | Timetable) for table in tables)

    @property
    def has_speeds(self) -> bool:
        """Whether travel times are to come from distances."""
        return isinstance(self.traffic, Speeds) or isinstance(self.free_flow, float)

    @property
    def changes_by_the_hour(self) -> bool:
        """Whether the traffic is a table that needs a clock."""
        return isinstance(self.traffic, Speeds | Factors | Timetable) and len(self.traffic.starts) > 1
