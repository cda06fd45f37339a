"""The gap against time, and the fronts."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmarks.aggregates import FRONT_MAKERS, Results, counted, grouped, points, tight_box, where
from benchmarks.suites import Result
from tdvrp.basics.checks import Floats
from tdvrp.report.canvas import dress, new_figure, save
from tdvrp.report.style import FAINT, INK, colour

_RACES = ("dabia", "lera", "rifki", "lera-1000", "cvrp", "vrptw")
_COLOURS = {"isa": colour(0), "kayros": colour(1), "pyvrp": colour(2)}


def draw_pictures(results: Results, out: Path) -> Iterator[Path]:
    """Draw those of gap-against-time.png and fronts.png that the results allow, and yield the paths."""
    searches = {run: result for run, result in where(results, task="search").items() if result.get("record")}
    races = {suite: its for suite, its in grouped(searches, "suite").items() if suite in _RACES}
    if races:
        note = "Mean over instances and seeds, once every run has a plan"
        figure, panels = _panels(
            "Gap to the reference against time", note, list(races), "seconds", "gap, % (logarithmic beyond 1)"
        )
        for axes, its in zip(panels, races.values(), strict=True):
            _draw_race(axes, its)
        save(figure, out / "gap-against-time.png")
        yield out / "gap-against-time.png"
    if scenarios := grouped(where(results, suite="fronts", seed=1), "name"):
        note = "Seed 1; travel time, the third objective, is not shown"
        figure, panels = _panels("Fronts", note, list(scenarios), "distance", "load imbalance")
        for axes, its in zip(panels, scenarios.values(), strict=True):
            _draw_fronts(axes, its)
        figure.legend(handles=panels[0].lines, loc="upper right", ncols=3, frameon=False, fontsize=9)
        save(figure, out / "fronts.png")
        yield out / "fronts.png"


def _panels(title: str, note: str, names: list[str], xlabel: str, ylabel: str) -> tuple[Figure, list[Axes]]:
    columns, rows = min(len(names), 3), math.ceil(len(names) / 3)
    figure = new_figure((1.2 + 3.6 * columns, 1.4 + 3.2 * rows), title, note)
    figure.subplots_adjust(top=1 - 1.15 / figure.get_figheight(), wspace=0.25, hspace=0.38)
    panels = [dress(figure.add_subplot(rows, columns, k + 1), xlabel, ylabel) for k in range(len(names))]
    for axes, name in zip(panels, names, strict=True):
        axes.set_title(name, loc="left", size=11, weight="bold", color=INK)
    return figure, panels


def _draw_fronts(axes: Axes, results: Results) -> None:
    """The frame follows the good points; a front that lies wholly beyond it is named instead."""
    box, beyond = tight_box(results), []
    if box is None:
        return
    left, right = box[0, 1] * 0.99, box[1, 1] * 1.05
    for k, (name, maker) in enumerate(FRONT_MAKERS.items()):
        distances, imbalances = points(where(results, **maker))[:, 1:].T
        near = distances <= right
        axes.plot(distances[near], imbalances[near], "ox+"[k], ms=(4, 7, 5)[k], color=colour(k), label=name)
        if len(near) and not near.any():
            beyond.append(f"{name}: from {distances.min():,.0f} →")
    axes.set_xlim(left, right)
    axes.set_title("\n".join(beyond), loc="right", size=8, color=FAINT)


def _draw_race(axes: Axes, results: Results) -> None:
    """A solver's runs of different lengths are separate lines, as annealing fits itself to its limit."""
    longest = max(run.seconds for run in results)
    for label, side in grouped(results, "label").items():
        run, valid = next(iter(side)), counted(side)
        times = np.geomspace(longest / 100, run.seconds, 100)
        gaps = np.mean([_gaps_at(times, result) for result in valid or [{}]], axis=0)
        name = label if len(valid) == len(side) else f"{label}, without {len(side) - len(valid)} failed"
        dashed = any(other.solver == run.solver and other.seconds > run.seconds for other in results)
        axes.plot(
            times, gaps, "o--" if dashed else "o-", markevery=[-1], color=_COLOURS[run.solver], label=name
        )
    axes.axhline(0, color=FAINT, lw=0.8)
    axes.set_xscale("log")
    axes.set_xlim(longest / 100, longest * 1.2)
    axes.set_yscale("symlog", linthresh=1, linscale=0.7)
    axes.set_yticks([-10, -3, -1, 0, 0.5, 1, 3, 10, 30, 100])
    axes.autoscale(axis="y")
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_formatter("{x:g}")
    axes.tick_params(which="minor", length=0)
    axes.legend(frameon=False, fontsize=9)


def _gaps_at(times: Floats, result: Result) -> Floats:
    """The gap in percent of the best plan by each time; NaN before the first. The last is the final plan."""
    if not result:
        return np.full(len(times), np.nan)
    seconds, costs = np.reshape(result["curve"], (-1, 2)).T
    best = np.r_[np.nan, costs][np.searchsorted(seconds, times, side="right")]
    best[-1] = result["cost"]
    return 100 * (best / result["record"]["cost"] - 1)
