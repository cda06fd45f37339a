"""What the picture of a plan has besides when the day is on roads: streets, approaches and the credit."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from tdvrp.basics.checks import Floats
from tdvrp.report.itineraries import Itinerary
from tdvrp.report.legs import approaches
from tdvrp.report.style import ACCENT, INK, LAND, STREET_PENS, colour
from tdvrp.report.tracing import Tracing
from tdvrp.roads.streets import Streets


def draw_streets(axes: Axes, streets: Streets) -> None:
    """Under everything else, in place of the grid. They do not widen the view."""
    if any(streets.values()):
        axes.grid(False)
        axes.set_facecolor(LAND)
    for kind, lines in streets.items():
        ink, width = STREET_PENS[kind]
        path = Path.make_compound_path(*map(Path, lines))
        fill = ink if kind == "water" else "none"
        axes.add_artist(PathPatch(path, fc=fill, ec=ink, lw=0.6 * width, joinstyle="round", zorder=0.6))


def draw_approaches(axes: Axes, routes: list[Itinerary], tracing: Tracing, points: Floats) -> None:
    """A dotted line from each stop to where it meets the road."""
    for k, (route, legs) in enumerate(zip(routes, tracing.legs, strict=True)):
        if pieces := [*approaches(route, legs, points).values()]:
            axes.add_collection(LineCollection(pieces, colors=colour(k), lw=1.1, linestyles=[(0, (1, 1))]))
    if any(leg.on_roads for legs in tracing.legs for leg in legs):
        axes.plot(*np.empty((2, 0)), ls=(0, (1, 1)), color=INK, lw=1.1, label="stop to road")


def write_small_print(axes: Axes, tracing: Tracing) -> None:
    """The credit in the map's lower corner, and any caveat in the upper one."""
    style: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points", "zorder": 7}
    style["bbox"] = {"facecolor": "white", "alpha": 0.85, "linewidth": 0, "pad": 2}
    if tracing.credit:
        axes.annotate(tracing.credit, (1, 0), (-3, 4), ha="right", size=7, color=INK, **style)
    if tracing.caveat:
        axes.annotate(tracing.caveat, (0, 1), (3, -3), va="top", size=8, color=ACCENT, **style)
