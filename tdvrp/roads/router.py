"""What is asked of OSRM, wherever it runs: tables and shapes of any size, in requests within its limits."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from itertools import pairwise, product
from typing import Any, NamedTuple, TypeVar

import numpy as np

from tdvrp.basics.checks import Floats, Ints
from tdvrp.basics.errors import InputError, refusing

Result = TypeVar("Result")

_MALFORMED = (LookupError, TypeError, ValueError)
_BOTH_MATRICES = {"annotations": ["duration", "distance"]}
_WHOLE_LINE = {
    "continue_straight": False,
    "overview": "full",
    "geometries": "geojson",
    "annotations": ["distance"],
}


class Unit(NamedTuple):
    """OSRM's unit of a matrix, of which `size` make a minute or a km.

    Between close neighbours, a value may fall below zero, down to `lowest`.
    """

    symbol: str
    size: float
    lowest: float


UNITS = {"durations": Unit("s", 60, -30), "distances": Unit("m", 1000, -250)}


class TooBig(InputError):
    """A request has more points than OSRM was set up to take."""


class Table(NamedTuple):
    """The ways between some points, each of which OSRM has put on a road.

    Attributes:
        minutes: Point x point, on empty roads. Infinite where there is no way.
        km: Likewise.
        moved: For each point, the metres to where it was put.
    """

    minutes: Floats
    km: Floats
    moved: Floats


class Router(ABC):
    """OSRM with one profile. Points are rows of (longitude, latitude).

    Attributes:
        name: What to call it in a message.
        block: The most points that a request starts from. It is lowered if OSRM refuses so many.
    """

    name: str
    block: int

    def table(self, points: Floats) -> Table:
        """The way from each point to each other."""
        return self._in_blocks(self._whole_table, points)

    def legs(self, points: Floats) -> list[Floats]:
        """The line along the roads from each point to the next. A vehicle may turn round at any."""
        return self._in_blocks(self._all_legs, points)

    def nearest(self, point: Floats) -> float:
        """The metres to the nearest road, even one that leads nowhere."""
        with refusing(_MALFORMED, self._unlike_osrm):
            return float(self._ask("nearest", point[None])["waypoints"][0]["distance"])

    @abstractmethod
    def _ask(self, service: str, points: Floats, **parameters: Any) -> Any:
        """The reply of one of OSRM's services. The parameters have the names of its HTTP interface."""

    def _in_blocks(self, ask: Callable[[Floats], Result], points: Floats) -> Result:
        while True:
            try:
                with refusing(_MALFORMED, self._unlike_osrm):
                    return ask(points)
            except TooBig:
                if self.block <= 2:
                    raise
                self.block = max(min(self.block, len(points)) // 2, 2)

    def _whole_table(self, points: Floats) -> Table:
        count = len(points)
        table = Table(np.empty((count, count)), np.empty((count, count)), np.zeros(count))
        for rows, columns in product(np.array_split(np.arange(count), -(-count // self.block)), repeat=2):
            self._fill(table, points, rows, columns)
        return table

    def _fill(self, table: Table, points: Floats, rows: Ints, columns: Ints) -> None:
        """The first point is in every request: OSRM keeps to a cut-off road if all the points are on it."""
        sent = np.union1d(np.r_[0, rows], columns)
        sources, destinations = (np.searchsorted(sent, side).tolist() for side in (rows, columns))
        reply = self._ask("table", points[sent], **_BOTH_MATRICES, sources=sources, destinations=destinations)
        for matrix, (key, unit) in zip((table.minutes, table.km), UNITS.items(), strict=True):
            values = np.array([np.fromiter(row, float) for row in reply[key]])  # None becomes NaN.
            if values.shape != (len(rows), len(columns)) or (values < unit.lowest).any():
                raise ValueError(f"its {key} are too few, too many, or below 0")
            block = matrix[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
            block[:] = np.where(np.isnan(values), np.inf, np.maximum(values, 0) / unit.size)
        moved = np.reshape([float(entry["distance"]) for entry in reply["sources"]], len(rows))
        table.moved[rows] = np.maximum(table.moved[rows], moved)

    def _all_legs(self, points: Floats) -> list[Floats]:
        legs = []
        for first in range(0, len(points) - 1, self.block - 1):
            route = self._ask("route", points[first : first + self.block], **_WHOLE_LINE)["routes"][0]
            line = np.array([list(point) for point in route["geometry"]["coordinates"]], float)
            ends = np.cumsum([0, *(len(list(leg["annotation"]["distance"])) for leg in route["legs"])])
            legs += [line[start : end + 1] for start, end in pairwise(ends)]
        if len(legs) != len(points) - 1 or not all(len(leg) and np.isfinite(leg).all() for leg in legs):
            raise ValueError("its line does not fit its legs")
        return legs

    def _unlike_osrm(self, error: Exception) -> str:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        return f"{self.name} gave a reply unlike OSRM's: {cause!s:.100}"


def is_address(given: object) -> bool:
    """Whether roads are given as a URL, and not as a path."""
    return isinstance(given, str) and "://" in given
