"""Select and average results."""

import math
from collections.abc import Callable, Iterable
from statistics import fmean
from typing import Any

import numpy as np
from pymoo.indicators.hv import HV
from pymoo.util.nds.non_dominated_sorting import find_non_dominated

from benchmarks.suites import Result, Run
from tdvrp.basics.checks import Floats

Results = dict[Run, Result]
FRONT_MAKERS = {
    "isa": {"solver": "isa", "task": "front"},
    "ten weighted runs": {"task": "ten_weights"},
    "stock NSGA-II": {"solver": "nsga2"},
}


def where(results: Results, **wanted: Any) -> Results:
    """The results whose runs have these attributes."""
    return {run: r for run, r in results.items() if all(getattr(run, k) == v for k, v in wanted.items())}


def grouped(results: Results, attribute: str) -> dict[Any, Results]:
    """The results for each value of an attribute of their runs, in order of appearance."""
    values = dict.fromkeys(getattr(run, attribute) for run in results)
    return {value: where(results, **{attribute: value}) for value in values}


def counted(results: Results) -> list[Result]:
    """The results without a fault."""
    return [result for result in results.values() if not result["fault"]]


def average(values: Iterable[float | None]) -> float:
    """The mean of the values that are there; NaN if none is."""
    present = [value for value in values if value is not None]
    return fmean(present) if present else math.nan


def mean(results: Results, figure: str | Callable[[Result], float | None]) -> float:
    """The mean of a stored or derived figure over the results that count."""
    return average(
        result.get(figure) if isinstance(figure, str) else figure(result) for result in counted(results)
    )


def gap(result: Result) -> float | None:
    """By what share the checked cost lies above the record."""
    return result["cost"] / result["record"]["cost"] - 1 if result["record"] and "cost" in result else None


def rate_of(results: Results) -> float:
    """Iterations a second, which a run has whether or not its plan counts."""
    timed = [result for result in results.values() if "iterations" in result]
    return sum(r["iterations"] for r in timed) / sum(r["seconds"] for r in timed) if timed else math.nan


def points(results: Results) -> Floats:
    """All checked points of the fronts among the results."""
    return np.array([point for result in results.values() for point in result.get("points", ())]).reshape(
        -1, 3
    )


def tight_box(results: Results) -> Floats | None:
    """Two corners around the non-dominated points of all the fronts together, with a tenth to spare."""
    union = points(results)
    if not len(union):
        return None
    best = union[find_non_dominated(union)]
    return np.array([best.min(axis=0), best.max(axis=0) + np.maximum(0.1 * np.ptp(best, axis=0), 1e-6)])


def hypervolume(results: Results, box: Floats | None = None) -> float:
    """The mean share of a box that the fronts dominate; a run with no valid point counts as 0.

    Unless given, the box runs from zero to the instance's reference point.
    """
    shares = []
    for result in results.values():
        share = 0.0
        if result.get("points"):
            low, high = (np.zeros(3), result["reference"]) if box is None else box
            share = float(HV(ref_point=np.ones(3))((result["points"] - low) / (high - low)))
        shares.append(share)
    return average(shares)
