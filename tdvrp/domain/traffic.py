"""The two sources of travel time. Both are FIFO: leaving later never arrives earlier."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.checks import Floats, Ints
from tdvrp.basics.errors import InputError, fault, item, the_place
from tdvrp.basics.limits import MAX_BREAKPOINTS, MAX_MAGNITUDE, MAX_PERIODS

NO_ROAD = 1e7
"""An arrival function or a free-flow time that takes this long, or longer, marks a pair with no road."""


@dataclass(frozen=True, eq=False)
class SpeedProfile:
    """Speeds by road type and period, after Ichoua, Gendreau and Potvin (2003).

    A vehicle changes speed when a period ends, in mid-arc if need be. The first period has no
    beginning and the last has no end.

    Attributes:
        period_starts: Rising times, one per period.
        speeds: Road type x period, in distance units per time unit.
        road_types: Node x node, the row of `speeds` for each arc. None: row 0 everywhere.
        free_flow: Node x node, travel times on empty roads. If given, these are what is driven off in
            place of the distances, and a speed of 1 is free flow.
    """

    period_starts: Floats
    speeds: Floats
    road_types: Ints | None = None
    free_flow: Floats | None = checks.extra()

    if TYPE_CHECKING:  # The fields hold arrays, but anything like an array may be passed.

        def __init__(
            self, period_starts: Any, speeds: Any, road_types: Any = None, free_flow: Any = None
        ) -> None: ...

    def __post_init__(self) -> None:
        starts = checks.floats("period_starts", self.period_starts, (None,), -math.inf)
        checks.integer("the number of periods", len(starts), 1, MAX_PERIODS)
        if (stalled := np.diff(starts) <= 0).any():
            message = f"period_starts[{np.argmax(stalled) + 1}] must be later than the one before"
            raise InputError(message, field="period_starts")
        speeds = checks.floats("speeds", self.speeds, (None, len(starts)))
        checks.integer("the number of road types", len(speeds), 1)
        if (standing := speeds < 1 / MAX_MAGNITUDE).any():
            raise fault(item("speeds", *checks.first_place(standing)), "must be above 0")
        checks.settle(self, period_starts=starts, speeds=speeds)
        checks.settle_optional(self, "road_types", checks.indices, (None, None), len(speeds) - 1)
        checks.settle_optional(self, "free_flow", checks.floats, (None, None))

    @classmethod
    def constant(cls, speed: float = 1.0) -> "SpeedProfile":
        """No traffic: one speed, everywhere and always."""
        return cls(np.zeros(1), np.array([[speed]]))

    @classmethod
    def from_factors(cls, period_starts: Any, factors: Any, free_flow: Any = None) -> "SpeedProfile":
        """From each start on, a trip takes that many times its free-flow time, by default its distance."""
        factors = checks.floats("factors", factors, (None,), 1 / MAX_MAGNITUDE)
        checks.table("period_starts", period_starts, factors.shape)
        return cls(period_starts, 1 / factors[None], None, free_flow)

    def check_size(self, nodes: int) -> None:
        """Refuse a profile that was made for another number of nodes."""
        for name in ("road_types", "free_flow"):
            if getattr(self, name) is not None:
                checks.table(name, getattr(self, name), (nodes, nodes))


@dataclass(frozen=True, eq=False)
class ArrivalFunctions:
    """One piecewise-linear function per arc, from departure time to arrival time.

    Arc (i, j) owns `breakpoints[offsets[a]:offsets[a + 1]]` with `a = i * nodes + j`; every arc,
    (i, i) too, has at least one. A repeated departure is a jump, and at the jump the earlier
    arrival holds. Before the first breakpoint and after the last, the travel time is constant.

    Attributes:
        offsets: `nodes * nodes + 1` rising positions in `breakpoints`.
        breakpoints: Rows of (departure, arrival); neither falls within an arc.
    """

    offsets: Ints
    breakpoints: Floats

    if TYPE_CHECKING:

        def __init__(self, offsets: Any, breakpoints: Any) -> None: ...

    def __post_init__(self) -> None:
        count = len(checks.table("breakpoints", self.breakpoints, (None, 2)))
        checks.integer("the number of breakpoints", count, 1, MAX_BREAKPOINTS)
        points = checks.floats("breakpoints", self.breakpoints, (None, 2), -math.inf)
        offsets = checks.indices("offsets", self.offsets, (None,), MAX_BREAKPOINTS)
        nodes = math.isqrt(max(len(offsets) - 1, 1))
        if len(offsets) != nodes**2 + 1 or offsets[0] != 0 or offsets[-1] != count:
            raise fault("offsets", "must run from 0 to the number of breakpoints, with one step per arc")
        if (bare := offsets[1:] <= offsets[:-1]).any():
            raise fault(the_place(f"arc {divmod(int(np.argmax(bare)), nodes)}"), "has no breakpoints")
        falls = np.concatenate([[False], (points[1:] < points[:-1]).any(axis=1)])
        falls[offsets[:-1]] = False
        for cause, mask in (
            ("has breakpoints that go back in time, so it is not FIFO", falls),
            ("arrives before it departs", points[:, 1] < points[:, 0]),
        ):
            if mask.any():
                arc = int(np.searchsorted(offsets, np.argmax(mask), side="right")) - 1
                raise fault(the_place(f"arc {divmod(arc, nodes)}"), cause)
        checks.settle(self, offsets=offsets, breakpoints=points)

    @property
    def nodes(self) -> int:
        """How many nodes the functions are for."""
        return math.isqrt(len(self.offsets) - 1)

    def of_arcs(self, first: int, end: int) -> tuple[Ints, Floats]:
        """For a range of arcs: how many breakpoints each has, and all of these."""
        offsets = self.offsets[first : end + 1].astype(np.intp)
        return np.diff(offsets), self.breakpoints[offsets[0] : offsets[-1]]

    def by_origin(self) -> Iterator[tuple[Ints, Floats]]:
        """`of_arcs` for those that leave each node."""
        return (self.of_arcs(node * self.nodes, (node + 1) * self.nodes) for node in range(self.nodes))

    def check_size(self, nodes: int) -> None:
        """Refuse functions that were made for another number of nodes."""
        if self.nodes != nodes:
            raise InputError(f"the arrival functions cover {self.nodes} nodes, not {nodes}")
