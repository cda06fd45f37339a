"""Distances that follow from coordinates, and so need no table of all pairs."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from tdvrp.basics import checks
from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import fault

EARTH_RADIUS_KM = 6371.0088
TABLED = 1_500
"""Up to so many nodes, a table of distances is small enough to be worth having."""
_NOISE = 1e-9
"""Keeps a distance that is whole in exact arithmetic from being rounded a full step away."""


class Rounding(NamedTuple):
    """A distance d becomes floor(d x steps + offset) / steps. With negative steps, that rounds up."""

    steps: float
    offset: float
    words: str


ROUNDINGS = {
    "none": Rounding(0.0, 0.0, "not rounded"),
    "round": Rounding(1.0, 0.5, "rounded to the nearest whole number"),
    "floor": Rounding(1.0, _NOISE, "rounded down to whole numbers"),
    "ceil": Rounding(-1.0, _NOISE, "rounded up to whole numbers"),
    "dimacs": Rounding(10.0, _NOISE, "cut to one decimal"),
    "thousandth": Rounding(1000.0, 0.5, "rounded to a thousandth"),
}


@dataclass(frozen=True, eq=False)
class StraightLines(NDArrayOperatorsMixin):
    """The distances between points, times a `detour`, and rounded in steps of 1 / `scale`.

    It stands in for the node x node array. A row or a cell is worked out alone; the rest builds the table.
    """

    points: Floats
    geographic: bool = False
    detour: float = 1.0
    rounding: str = "none"
    scale: float = 1.0

    def __post_init__(self) -> None:
        if not isinstance(self.rounding, str) or self.rounding not in ROUNDINGS:
            raise fault("rounding", f"must be one of {', '.join(ROUNDINGS)}")
        checks.settle_field(self, "points", checks.floats, (None, 2), -np.inf)
        checks.settle_field(self, "geographic", checks.flag)
        checks.settle_field(self, "detour", checks.number, 1.0, 100.0)
        checks.settle_field(self, "scale", checks.positive)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self), len(self)

    @cached_property
    def table(self) -> Floats:
        """All the distances."""
        table = np.empty(self.shape)
        for node, row in enumerate(table):
            row[:] = self[node]
        table.flags.writeable = False
        return table

    def tabled_if_small(self) -> Any:
        """What an instance should hold."""
        return self.table if len(self) <= TABLED else self

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, key: Any) -> Any:
        origin, *others = key if isinstance(key, tuple) else (key,)
        if not isinstance(origin, int | np.integer):
            return self.table[key]
        if self.geographic:
            row = km_between(self.points, self.points[origin])
        else:
            row = np.sqrt(np.square(self.points - self.points[origin]).sum(axis=1))
        return rounded(row * self.detour, self.rounding, self.scale)[*others]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Floats:
        return np.array(self.table, dtype, copy=copy)

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        if any(isinstance(out, StraightLines) for out in options.get("out", ())):
            raise ValueError("an instance's distances are read-only")
        arrays = (x.table if isinstance(x, StraightLines) else x for x in inputs)
        return getattr(ufunc, method)(*arrays, **options)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr(np.ndarray, name):
            raise AttributeError(name)
        return getattr(self.table, name)


def km_between(these: Floats, those: Floats) -> Floats:
    """The great-circle distance from each of `these` to its counterpart in `those`, or to that one point."""
    (lon, lat), (to_lon, to_lat) = np.radians(these).T, np.radians(those).T
    width = np.cos(lat) * np.cos(to_lat)
    haversine = np.sin((lat - to_lat) / 2) ** 2 + width * np.sin((lon - to_lon) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0.0, 1.0)))


def rounded(distances: Floats, rounding: str, scale: float = 1.0) -> Floats:
    """Distances as one of the `ROUNDINGS` has them, in steps of 1 / `scale`."""
    steps, offset, _ = ROUNDINGS[rounding]
    return np.abs(np.floor(distances * (steps * scale) + offset) / (steps * scale)) if steps else distances
