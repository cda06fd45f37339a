"""The roads as the page holds them: each line once, as small whole steps from point to point."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from tdvrp.basics.checks import Floats
from tdvrp.domain.instance import Instance
from tdvrp.report.legs import Leg
from tdvrp.report.style import LAND, STREET_PENS
from tdvrp.report.tracing import CREDIT, is_on_roads, streets_of
from tdvrp.roads.thinning import thinned

_STEP = 1e-5
"""Degrees: about a metre."""
_STRAY = 1.5
"""Metres."""


class PageRoads:
    """Gathers the lines of all the plans on a page. Steps begin at the first node."""

    def __init__(self, instance: Instance, points: Floats) -> None:
        self._instance, self._origin = instance, points[0]
        self._numbers: dict[bytes, int] = {}

    def numbers(self, legs: Iterable[Leg]) -> list[int | None]:
        """For each leg, where its line is among the page's; None if it is straight."""
        return [
            self._numbers.setdefault(leg.line.tobytes(), len(self._numbers)) if leg.on_roads else None
            for leg in legs
        ]

    def describe(self) -> dict[str, Any] | None:
        """The lines that have been given a number, and the streets."""
        if not is_on_roads(self._instance):
            return None
        lines = thinned([np.frombuffer(line).reshape(-1, 2) for line in self._numbers], _STRAY)
        streets = [
            {"kind": kind, "pen": STREET_PENS[kind], "lines": [*map(self._steps, own)]}
            for kind, own in streets_of(self._instance).items()
            if own
        ]
        steps = [*map(self._steps, lines)]
        return {"step": _STEP, "lines": steps, "streets": streets, "land": LAND, "credit": CREDIT}

    def _steps(self, line: Floats) -> list[int]:
        places = np.rint((line - self._origin) / _STEP).astype(int)
        return np.diff(places, axis=0, prepend=0).ravel().tolist()
