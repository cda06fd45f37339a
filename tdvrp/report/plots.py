"""Static pictures: the route map, the front and convergence."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from tdvrp.checks import Floats
from tdvrp.front import Front
from tdvrp.report.canvas import FilePath, dress, literal, new_figure, save
from tdvrp.report.layout import lay_out
from tdvrp.report.style import ACCENT, FAINT, INK, amount, colour, figures, term_label
from tdvrp.solution import Solution

_MOST_NAMES = 40


def plot(result: Solution | Front, path: FilePath | None = None) -> Figure:
    """Draw a plan's routes, or a front with its compromise marked, and save it if `path` is given."""
    return save(_front(result) if isinstance(result, Front) else _route_map(result), path)


def plot_convergence(
    curves: Mapping[str, tuple[ArrayLike, ArrayLike]],
    path: FilePath | None = None,
    *,
    xlabel: str = "seconds",
    ylabel: str = "objective",
    title: str = "Convergence",
) -> Figure:
    """Draw one stepped line for each named pair of x and y values. A y of None or NaN leaves a gap."""
    figure = new_figure((7.5, 4.5), title)
    axes = dress(figure.add_subplot(), xlabel, ylabel)
    for index, (x, y) in enumerate(curves.values()):
        xs, ys = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
        axes.step(xs, ys, "o-", where="post", color=colour(index), lw=2, ms=5, markevery=[-1][: len(xs)])
    if curves:
        axes.legend(axes.lines, [literal(name) for name in curves], frameon=False, labelcolor=INK)
    return save(figure, path)


def _route_map(solution: Solution) -> Figure:
    instance, layout = solution.instance, lay_out(solution.instance)
    title = instance.name if solution.feasible else f"Infeasible: {instance.name}"
    summary = " · ".join(f"{name} {text}" for name, text in figures(solution).items() if name != "duration")
    figure = new_figure((8, 7.5), title, summary)
    axes = dress(figure.add_subplot(), layout.xlabel, layout.ylabel)
    axes.set_aspect(layout.aspect, adjustable="datalim")
    _draw_routes(axes, solution, layout.points)
    axes.plot(*layout.points[0], "s", color=INK, ms=10, mec="white", zorder=5)
    if instance.names is not None and instance.customers <= _MOST_NAMES:
        axes.margins(0.1)
        for name, point in zip(instance.names, layout.points, strict=True):
            axes.annotate(
                literal(name, 22), point, (0, 7), textcoords="offset points", ha="center", size=7, color=INK
            )
    return figure


def _draw_routes(axes: Axes, solution: Solution, points: Floats) -> None:
    """Legs to and from the depot are faint, since they would hide the rest. Late stops are ringed."""
    scale = float(np.clip(10 / np.sqrt(len(points)), 0.25, 1.2))
    routes, colours = solution.routes, [colour(k) for k in range(solution.vehicles)]
    legs = [points[[route[0], 0, route[-1]]] for route in routes]
    faint = 0.5 if len(routes) <= 30 else 0.15
    axes.add_collection(LineCollection(legs, colors=colours, lw=scale, alpha=faint, linestyles="dashed"))
    axes.add_collection(LineCollection([points[route] for route in routes], colors=colours, lw=1.8 * scale))
    fills = np.full(len(points), FAINT)
    for route, fill in zip(routes, colours, strict=True):
        fills[route] = fill
    axes.scatter(
        points[:, 0],
        points[:, 1],
        36 * scale**1.5,
        fills,
        edgecolors="white",
        linewidths=0.6 * scale,
        zorder=3,
    )
    late = [stop.node for schedule in solution.schedules for stop in schedule if stop.late]
    if late:
        axes.plot(*points[late].T, "o", ms=12 * scale, mfc="none", mec=ACCENT, zorder=6, label="late")
        axes.legend(loc="upper right", frameon=False)


def _front(front: Front) -> Figure:
    """One panel for each pair of terms: in a row for up to three terms, in a triangle for more."""
    count, chosen = len(front.terms), front.solutions.index(front.compromise)
    labels, pairs = [term_label(term) for term in front.terms], list(combinations(range(count), 2))
    size = {2: (7.5, 5.5), 3: (12.0, 4.6)}.get(count, (2 + 2.3 * (count - 1), 1.5 + 2.0 * (count - 1)))
    plans = f"{len(front)} non-dominated plan{'s' * (len(front) > 1)}"
    title = f"{front.compromise.instance.name}: {plans if front.compromise.feasible else 'no feasible plan'}"
    values = ", ".join(f"{a} {amount(b)}" for a, b in zip(labels, front.values[chosen], strict=True))
    figure = new_figure(size, title, f"★ compromise: {values}")
    figure.subplots_adjust(wspace=0.28, hspace=0.18)
    for panel, (x, y) in enumerate(pairs, 1):
        if count <= 3:
            axes = dress(figure.add_subplot(1, len(pairs), panel), labels[x], labels[y])
        else:
            axes = figure.add_subplot(count - 1, count - 1, (y - 1) * (count - 1) + x + 1)
            dress(axes, labels[x] if y == count - 1 else "", labels[y] if x == 0 else "")
        _draw_pair(axes, front.values[:, [x, y]], chosen)
    return figure


def _draw_pair(axes: Axes, points: Floats, chosen: int) -> None:
    """The plans that no other beats on these two terms alone are joined by a staircase."""
    ordered = points[np.lexsort(points.T[::-1])]
    edge = ordered[ordered[:, 1] < np.minimum.accumulate(np.r_[np.inf, ordered[:-1, 1]])]
    axes.plot(*points.T, "o", color=colour(0), ms=5, alpha=0.35, mew=0)
    axes.step(*edge.T, "o-", where="post", color=colour(0), lw=1, ms=5, mew=0)
    axes.plot(*points[chosen], "*", color=ACCENT, ms=18, mec="white", label="compromise")
    for axis, column in zip((axes.xaxis, axes.yaxis), points.T, strict=True):
        whole = bool((column == column.round()).all())
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10], integer=whole))
