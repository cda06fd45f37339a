"""A study's means, each set against a baseline's."""

from collections.abc import Callable, Mapping
from operator import itemgetter
from statistics import fmean, stdev
from typing import NamedTuple

from tdvrp.basics.checks import Floats
from tdvrp.experiment.analysis.pairing import Sample, Study
from tdvrp.experiment.analysis.significance import gains, paired, wilcoxon_p
from tdvrp.experiment.results import LOSSES, cost_of, priority_of, rank_of
from tdvrp.experiment.text_tables import Cell, Column, Table

Figure = Callable[[Mapping[str, float]], float]

_SIDE_BY_SIDE = ("priority_left_out", "mean", "seconds", "improvement")


class Score(NamedTuple):
    """How a contender did on a set of instances. Each instance weighs the same.

    Attributes:
        instances: How many instances.
        runs: How many runs on them.
        priority_left_out: The sum of the priorities of the stops not served. It ranks before the mean.
        mean: The objective without its charge for that, or the hypervolume.
        spread: The standard deviation between seeds, averaged over the instances that have several.
        left_out: How many stops are not served.
        seconds: Of search.
        improvement: By what share of the baseline's mean this one is better.
        p: The two-sided Wilcoxon signed-rank test against the baseline.
        gap: By what share the cost exceeds the best known, on the instances that have one.
    """

    instances: int
    runs: int
    priority_left_out: float
    mean: float
    spread: float | None
    left_out: float
    seconds: float
    improvement: float | None
    p: float | None
    gap: float | None


class Comparison:
    """A study's contenders, each measured against the `baseline` among them."""

    def __init__(self, study: Study, baseline: str) -> None:
        self._study, self._baseline = study, baseline
        self._contenders = sorted(study.contenders, key=lambda name: name != baseline)
        self.has_priorities, self.serves_most = study.logs("priority_left_out"), study.logs("stops_served")
        charged = self.has_priorities or self.serves_most
        self.metric = "hypervolume" if study.is_front else "cost" if charged else "objective"
        self._value: Figure = itemgetter("hypervolume") if study.is_front else cost_of
        style = ".4f" if study.is_front else ".2f"
        styles = ("d", "d", ".2f", style, style, ".2f", ".2f", "+.2%", ".2g", "+.2%")
        needs = {"gap": "best_known"} | {loss: loss for loss in LOSSES}
        self._columns = {
            field: Column(field.replace("_", " "), style)
            for field, style in zip(Score._fields, styles, strict=True)
            if field not in needs or study.logs(needs[field])
        }
        self._scores = {
            group: {
                name: self._score(sample, None if name == baseline else samples.get(baseline))
                for name, sample in samples.items()
            }
            for group, samples in study.groups().items()
        }

    def details(self) -> Table:
        """A row for each class and contender."""
        rows = [
            [group, name, *(getattr(scores[name], field) for field in self._columns)]
            for group, scores in self._scores.items()
            for name in self._contenders
            if name in scores
        ]
        return Table([Column("class"), Column("algorithm"), *self._columns.values()], rows)

    def summary(self) -> Table:
        """A row for each class, with the contenders side by side as in the paper's Table 1."""
        wanted = (*_SIDE_BY_SIDE, *["left_out"] * self.serves_most)
        shown = {field: column for field, column in self._columns.items() if field in wanted}
        shown["mean"] = shown["mean"]._replace(title=self.metric)
        places = [(name, field) for name in self._contenders for field in shown]
        places.remove((self._baseline, "improvement"))
        rows: list[list[Cell]] = [
            [group, *(getattr(scores.get(name), field, None) for name, field in places)]
            for group, scores in self._scores.items()
        ]
        return Table([Column("class"), *(shown[field]._replace(group=name) for name, field in places)], rows)

    def _score(self, sample: Sample, baseline: Sample | None) -> Score:
        values = [[self._value(run.metrics) for run in runs] for runs in sample.values()]
        spreads = [stdev(seeds) for seeds in values if len(seeds) > 1]
        return Score(
            instances=len(values),
            runs=sum(map(len, values)),
            priority_left_out=fmean(_means(sample, priority_of)),
            mean=fmean(_means(sample, self._value)),
            spread=fmean(spreads) if spreads else None,
            left_out=fmean(_means(sample, lambda metrics: metrics.get("left_out", 0.0))),
            seconds=fmean(_means(sample, itemgetter("seconds"))),
            improvement=self._improvement(sample, baseline) if baseline else None,
            p=wilcoxon_p(self._gains(sample, baseline)) if baseline else None,
            gap=self._gap(sample),
        )

    def _gap(self, sample: Sample) -> float | None:
        costs, records = zip(sorted(sample), _means(sample, cost_of), strict=True), self._study.best_known
        gaps = [cost / records[key] - 1 for key, cost in costs if records.get(key)]
        return fmean(gaps) if gaps else None

    def _improvement(self, sample: Sample, baseline: Sample) -> float | None:
        """None if the ranks differ on any instance, since serving less is always cheaper."""
        mean, reference = (fmean(_means(side, self._value)) for side in (sample, baseline))
        if not reference or _means(sample, rank_of) != _means(baseline, rank_of):
            return None
        return (mean - reference if self._study.is_front else reference - mean) / abs(reference)

    def _gains(self, sample: Sample, baseline: Sample) -> Floats:
        return gains(*paired([sample, baseline], self._study.is_front), 0, 1)


def _means(sample: Sample, figure: Figure) -> list[float]:
    return [fmean(figure(run.metrics) for run in sample[key]) for key in sorted(sample)]
