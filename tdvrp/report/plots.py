"""Static pictures: of a plan or a front, and of convergence."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from tdvrp.basics.checks import Floats
from tdvrp.diagnosis.faults import breaches
from tdvrp.diagnosis.money import shows_money
from tdvrp.evaluation.front import Front
from tdvrp.evaluation.solution import Solution
from tdvrp.formats.safe_writing import FilePath
from tdvrp.report.canvas import dress, literal, new_figure, save
from tdvrp.report.route_map import route_map
from tdvrp.report.style import ACCENT, INK, amount, axis_label, colour


def plot(result: Solution | Front, path: FilePath | None = None) -> Figure:
    """Draw a plan's routes, or a front with its compromise marked, and save it if `path` is given."""
    return save(_front(result) if isinstance(result, Front) else route_map(result), path)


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


def _front(front: Front) -> Figure:
    """One panel for each pair of terms: in a row for up to three terms, in a triangle for more."""
    count, chosen = len(front.terms), front.solutions.index(front.compromise)
    labels = [axis_label(front.compromise, term) for term in front.terms]
    pairs = list(combinations(range(count), 2))
    size = {2: (7.5, 5.5), 3: (12.0, 4.6)}.get(count, (2 + 2.3 * (count - 1), 1.5 + 2.0 * (count - 1)))
    plans = f"{len(front)} non-dominated plan{'s' * (len(front) > 1)}"
    plan = front.compromise
    is_sound = plan.feasible or (plan.pricing.trades("left_out") and not breaches(plan))
    title = f"{plan.instance.name}: {plans if is_sound else 'no feasible plan'}"
    values = ", ".join(f"{a} {amount(b)}" for a, b in zip(labels, front.values[chosen], strict=True))
    values += f", money {plan.money:,.2f}" * (shows_money(plan) and "money" not in front.terms)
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
