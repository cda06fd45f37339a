"""Whether contenders differ, and by how much: Friedman's test, and each pair's effect and Wilcoxon test."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from statistics import fmean

import numpy as np
from scipy import stats

from tdvrp.basics.checks import Floats
from tdvrp.experiment.analysis.pairing import Sample, Study, runs_of
from tdvrp.experiment.analysis.runs import Run
from tdvrp.experiment.results import cost_of, rank_of
from tdvrp.experiment.text_tables import Cell, Column, Table

_RESAMPLES, _CONFIDENCE = 2000, 0.95
_RANKS = [Column("class"), Column("algorithm"), Column("mean rank", ".2f"), Column("Friedman's p", ".2g")]
_PAIRS = [
    *map(Column, ("class", "algorithm", "against")),
    *(Column(title, "+.2%", "better") for title in ("by", "from", "to")),
    *(Column(title, ".0%", "wins") for title in ("share", "from", "to")),
    Column("p", ".2g"),
    Column("Holm's p", ".2g"),
]


def paired(samples: Sequence[Sample], is_front: bool) -> tuple[Floats, Floats]:
    """Block x sample: what ranks first, and then the cost or the hypervolume's negative.

    A block is an instance, with its seeds averaged; or a seed, if there is only one instance.
    """
    blocks: list[Mapping[str, list[Run]]] = [*samples]
    if len(samples[0]) == 1:
        blocks = [{run.seed: [run] for run in runs_of(sample)} for sample in samples]
    keys = sorted(set.intersection(*map(set, blocks)))
    ranks, losses = (
        np.array([[fmean(figure(run.metrics) for run in own[key]) for own in blocks] for key in keys])
        for figure in (rank_of, (lambda metrics: -metrics["hypervolume"]) if is_front else cost_of)
    )
    return ranks.reshape(-1, len(samples)), losses.reshape(-1, len(samples))


def gains(ranks: Floats, losses: Floats, one: int, other: int) -> Floats:
    """By how much one is better than the other in each block. Any gain in rank outweighs all others."""
    gained = (losses[:, other] - losses[:, one]).round(9)  # The same plan, summed in another order, is a tie.
    saved = ranks[:, other] - ranks[:, one]
    return np.where(saved, saved + np.sign(saved) * np.abs(gained).max(initial=0), gained)


def wilcoxon_p(differences: Floats) -> float | None:
    """Two-sided; None for a single pair."""
    if len(differences) < 2:
        return None
    return float(stats.wilcoxon(differences).pvalue) if differences.any() else 1.0


def holm(values: Sequence[float]) -> list[float]:
    """The p-values, corrected for their number by Holm's step-down rule."""
    order, corrected = np.argsort(values, kind="stable"), np.empty(len(values))
    corrected[order] = np.maximum.accumulate(np.take(values, order) * np.arange(len(values), 0, -1))
    return corrected.clip(max=1).tolist()


def ranks_table(study: Study) -> Table:
    """For each class with three contenders or more: their mean ranks, 1 at best, and Friedman's p."""
    rows: list[list[Cell]] = []
    for group, samples in study.groups().items():
        ranks, losses = paired([*samples.values()], study.is_front)
        if len(samples) > 2 and len(ranks) > 1:
            everyone = range(len(samples))
            lost = np.array([[np.sign(gains(ranks, losses, b, a)) for b in everyone] for a in everyone])
            places = (len(samples) + 1 + lost.sum(axis=1)) / 2
            p = float(stats.friedmanchisquare(*places).pvalue) if lost.any() else 1.0
            ranked = sorted(zip(places.mean(axis=1), samples, strict=True))
            rows += [[group, name, mean, p] for mean, name in ranked]
    return Table(_RANKS, rows)


def pairs_table(study: Study, only: str | None = None) -> Table:
    """For each class, every pair of contenders, the better first; or `only` each against that one."""
    rows: list[list[Cell]] = []
    for group, samples in study.groups().items():
        names, (ranks, losses) = [*samples], paired([*samples.values()], study.is_front)
        pairs = [*combinations(np.lexsort((losses.sum(axis=0), ranks.sum(axis=0))).tolist(), 2)]
        if only is not None:
            pairs = [(k, names.index(only)) for k, name in enumerate(names) if name != only and only in names]
        if len(ranks) > 1:
            values = [wilcoxon_p(gains(ranks, losses, *pair)) or 0.0 for pair in pairs]
            for (one, other), *tests in zip(pairs, values, holm(values), strict=True):
                rows.append([group, names[one], names[other], *_effects(ranks, losses, one, other), *tests])
    return Table(_PAIRS, rows)


def _effects(ranks: Floats, losses: Floats, one: int, other: int) -> list[Cell]:
    """The mean share by which one is better, unless their ranks differ; and how often it wins, a tie half."""
    wins = _with_interval((np.sign(gains(ranks, losses, one, other)) + 1) / 2)
    if (ranks[:, one] != ranks[:, other]).any() or not losses[:, other].all():
        return [None, None, None, *wins]
    return [*_with_interval((losses[:, other] - losses[:, one]) / np.abs(losses[:, other])), *wins]


def _with_interval(values: Floats) -> list[float]:
    """The mean, and the ends of its percentile bootstrap interval."""
    means = np.random.default_rng(0).choice(values, (_RESAMPLES, len(values))).mean(axis=1)
    ends = np.quantile(means, [(1 - _CONFIDENCE) / 2, (1 + _CONFIDENCE) / 2])
    return [float(values.mean()), *ends.tolist()]
