"""The statistics, tables and mean curves of a study."""

from collections.abc import Iterator
from statistics import fmean, stdev
from typing import NamedTuple

import numpy as np
from scipy.stats import wilcoxon

from tdvrp.checks import Floats
from tdvrp.experiment.pairing import Sample, Study
from tdvrp.experiment.text_tables import Cell, Column, Table


class Score(NamedTuple):
    """How a contender did on a set of instances. Each instance weighs the same.

    Attributes:
        instances: How many instances.
        runs: How many runs on them.
        mean: The objective, or the hypervolume.
        spread: The standard deviation between seeds, averaged over the instances that have several.
        seconds: Of search.
        improvement: By what share of the baseline's mean this one is better.
        p: The two-sided Wilcoxon signed-rank test against the baseline.
    """

    instances: int
    runs: int
    mean: float
    spread: float | None
    seconds: float
    improvement: float | None
    p: float | None


class Comparison:
    """A study's contenders, each measured against the `baseline` among them."""

    def __init__(self, study: Study, baseline: str) -> None:
        self._study, self._baseline = study, baseline
        self._contenders = sorted(study.contenders, key=lambda name: name != baseline)
        self.metric, self._style = ("hypervolume", ".4f") if study.is_front else ("objective", ".2f")
        self._scores = {
            group: {name: self._score(sample, name, samples) for name, sample in samples.items()}
            for group, samples in self._groups()
        }

    def details(self) -> Table:
        """A row for each class and contender."""
        styles = ("d", "d", self._style, self._style, ".2f", "+.2%", ".2g")
        columns = [Column("class"), Column("algorithm"), *map(Column, Score._fields, styles)]
        rows = [
            [group, name, *scores[name]]
            for group, scores in self._scores.items()
            for name in self._contenders
            if name in scores
        ]
        return Table(columns, rows)

    def summary(self) -> Table:
        """A row for each class, with the contenders side by side as in the paper's Table 1."""
        shown = {
            "mean": Column(self.metric, self._style),
            "seconds": Column("seconds", ".2f"),
            "improvement": Column("improvement", "+.2%"),
        }
        places = [(name, field) for name in self._contenders for field in shown]
        places.remove((self._baseline, "improvement"))
        rows: list[list[Cell]] = [
            [group, *(getattr(scores.get(name), field, None) for name, field in places)]
            for group, scores in self._scores.items()
        ]
        return Table([Column("class"), *(shown[field]._replace(group=name) for name, field in places)], rows)

    def _groups(self) -> Iterator[tuple[str, dict[str, Sample]]]:
        """Each class, and then together those classes in which every contender took part."""
        classes = self._study.classes
        yield from classes.items()
        full = [samples for samples in classes.values() if len(samples) == len(self._contenders)]
        if len(full) > 1:
            title = "average" if len(full) == len(classes) else "average of full rows"
            yield title, {name: {k: v for c in full for k, v in c[name].items()} for name in self._contenders}

    def _score(self, sample: Sample, name: str, samples: dict[str, Sample]) -> Score:
        values = [[run.metrics[self.metric] for run in runs] for runs in sample.values()]
        spreads = [stdev(seeds) for seeds in values if len(seeds) > 1]
        mean, improvement, p = fmean(_means(sample, self.metric)), None, None
        if name != self._baseline and (baseline := samples.get(self._baseline)):
            if reference := fmean(_means(baseline, self.metric)):
                improvement = (mean - reference if self._study.is_front else reference - mean) / abs(
                    reference
                )
            p = _p_value(self._differences(sample, baseline))
        seconds = fmean(_means(sample, "seconds"))
        runs = sum(map(len, values))
        return Score(len(values), runs, mean, fmean(spreads) if spreads else None, seconds, improvement, p)

    def _differences(self, sample: Sample, baseline: Sample) -> Floats:
        """Paired by instance, seeds averaged; if there is only one instance, paired by seed."""
        if len(sample) > 1:
            return np.subtract(_means(sample, self.metric), _means(baseline, self.metric))
        ours, theirs = (
            {run.seed: run.metrics[self.metric] for runs in side.values() for run in runs}
            for side in (sample, baseline)
        )
        return np.array([ours[seed] - theirs[seed] for seed in ours if seed in theirs])


def _means(sample: Sample, metric: str) -> list[float]:
    return [fmean(run.metrics[metric] for run in sample[key]) for key in sorted(sample)]


def _p_value(differences: Floats) -> float | None:
    if len(differences) < 2:
        return None
    differences = differences.round(9)  # The same plan, summed in another order, is a tie.
    return float(wilcoxon(differences).pvalue) if differences.any() else 1.0
