"""How soon contenders have good plans: the time to a target, and the primal integral.

Both measure against an instance's reference: its best known cost, or the best of any run if that is better.
"""

import math
from collections.abc import Callable, Sequence
from statistics import fmean, median

import numpy as np

from tdvrp.experiment.analysis.pairing import Study, runs_of
from tdvrp.experiment.analysis.runs import Run
from tdvrp.experiment.results import Curve, cost_of, rank_of
from tdvrp.experiment.text_tables import Cell, Column, Table


def pace_table(study: Study, progress: Callable[[Run], Curve], target: float) -> Table:
    """A row for each class and contender. The `target` is a share by which a run may miss the reference."""
    measured: dict[str, tuple[float, float]] = {}
    for samples in study.classes.values():
        for key in next(iter(samples.values())):
            runs = [run for sample in samples.values() for run in sample[key]]
            rank, reference = _reference(runs, study.is_front, study.best_known.get(key, math.inf))
            horizon = max(run.metrics["seconds"] for run in runs)
            for run in runs:
                curve = progress(run) if rank_of(run.metrics) == rank else []
                near = (t for t, value in curve if abs(value - reference) <= (target + 1e-9) * abs(reference))
                measured[run.id] = next(near, math.inf), primal_integral(curve, reference, horizon)
    rows: list[list[Cell]] = []
    for group, samples in study.groups().items():
        for name, sample in sorted(samples.items()):
            times, integrals = zip(*(measured[run.id] for run in runs_of(sample)), strict=True)
            middle = median(times) if math.isfinite(median(times)) else None
            rows.append([group, name, fmean(map(math.isfinite, times)), middle, fmean(integrals)])
    figures = Column("reached", ".0%"), Column("median seconds", ".3f"), Column("primal integral", ".4f")
    return Table([Column("class"), Column("algorithm"), *figures], rows)


def primal_integral(curve: Curve, reference: float, horizon: float) -> float:
    """The gap to the reference, as a share of the larger and 1 while there is no plan, summed over time."""
    gaps = [1.0, *(min(abs(v - reference) / (max(abs(v), abs(reference)) or 1.0), 1.0) for _, v in curve)]
    return float(np.diff(np.clip([0.0, *(t for t, _ in curve), horizon], 0, horizon)) @ gaps)


def _reference(runs: Sequence[Run], is_front: bool, best_known: float) -> tuple[float, float]:
    """The best rank, and the best value of any run that has it."""
    rank = min(rank_of(run.metrics) for run in runs)
    best = [run.metrics for run in runs if rank_of(run.metrics) == rank]
    return rank, max(m["hypervolume"] for m in best) if is_front else min(best_known, *map(cost_of, best))
