"""How a run and a job ended."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from statistics import fmean

import numpy as np

from tdvrp.evaluation.priorities import Standing

Curve = Sequence[tuple[float, float]]
"""Points of (seconds of search, value)."""
CURVE_POINTS = 200
"""The most that a stored curve has."""
PROGRESS = ("hypervolume", "best_cost", "best_objective")
"""The curves that a run may have. The first of them that it has is the one to plot."""
LOSSES = ("priority_left_out", "left_out", "forfeit")
"""The figures that a run has only if its plans can give such a thing up."""


class Status(IntEnum):
    """The exit statuses."""

    SOLVED = 0
    CRASHED = 1
    REFUSED = 2
    INFEASIBLE = 3
    INTERRUPTED = 130

    @classmethod
    def worst(cls, statuses: Iterable[int]) -> "Status":
        """The one status that speaks for several."""
        found = set(statuses)
        order = (cls.INTERRUPTED, cls.CRASHED, cls.REFUSED, cls.INFEASIBLE)
        return next((status for status in order if status in found), cls.SOLVED)


@dataclass(frozen=True)
class Result:
    """One search on the instance of that name, and the `Status` with which it ended."""

    instance: str
    status: int
    figures: dict[str, float] = field(default_factory=dict)
    """The plan's terms, the search's seconds and so on. Empty if there is no plan."""
    curves: dict[str, Curve] = field(default_factory=dict)
    """The course of the search, under names from `PROGRESS`."""
    resumed: bool = False
    """Whether the figures are those of an earlier run."""


@dataclass(frozen=True)
class Outcome:
    """A job's `Status`, and a result for each instance that it reached."""

    status: int
    results: list[Result] = field(default_factory=list)
    store: str | None = None
    """The URI of the MLflow store without its password, if all of the results are in its `experiment`."""
    experiment: str | None = None

    @property
    def score(self) -> float:
        """What a tuner minimises: the mean objective, or for fronts one less the mean hypervolume.

        Either way, what ranks before the cost comes first.
        """
        if self.status != Status.SOLVED:
            return math.inf
        means = mean_figures(self.results)
        if "hypervolume" not in means:
            return means["objective"]
        return sum(rank_of(result.figures) for result in self.results) + 1 - means["hypervolume"]


def has_charge(figures: Mapping[str, float]) -> bool:
    """Whether the objective charges for priorities or stops left out, so that the `cost` is given apart."""
    return "priority_left_out" in figures or "stops_served" in figures


def cost_of(figures: Mapping[str, float]) -> float:
    """The objective, without that charge."""
    return figures["cost" if has_charge(figures) else "objective"]


def standing_of(figures: Mapping[str, float]) -> Standing:
    """What a plan ranks by."""
    stops = figures["left_out"] if "stops_served" in figures else 0.0
    return Standing(figures.get("priority_left_out", 0.0), stops, cost_of(figures))


def rank_of(figures: Mapping[str, float]) -> float:
    """What ranks before the cost, as one number in which a point of priority outweighs all stops."""
    priority, stops, _ = standing_of(figures)
    return priority * (1 + stops + figures.get("stops_served", 0.0)) + stops


def levelled(rows: Sequence[Mapping[str, float]]) -> list[dict[str, float]]:
    """The figures of several plans, each with the losses and the `cost` that any of the others has."""
    unlost = {key: 0.0 for key in LOSSES if any(key in row for row in rows)}
    ranked = any(map(has_charge, rows))
    return [{**unlost, **row, **({"cost": cost_of(row)} if ranked else {})} if row else {} for row in rows]


def mean_figures(results: Iterable[Result]) -> dict[str, float]:
    """The mean of each figure over the results that have a plan."""
    rows = levelled([result.figures for result in results if result.figures])
    return {key: fmean(row[key] for row in rows if key in row) for key in (rows[0] if rows else ())}


def mean_curve(curves: Sequence[Curve]) -> Curve:
    """The mean of step curves, from the moment that all have a value. One that has ended keeps its last."""
    tables = [np.array(curve) for curve in curves]
    grid = np.linspace(max(t[0, 0] for t in tables), max(t[-1, 0] for t in tables), CURVE_POINTS)
    means = np.mean([t[np.searchsorted(t[:, 0], grid, side="right") - 1, 1] for t in tables], axis=0)
    return list(zip(grid.tolist(), means.tolist(), strict=True))
