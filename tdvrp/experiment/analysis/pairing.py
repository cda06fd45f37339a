"""Decide which runs can fairly be set side by side, and account for the rest."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from tdvrp.experiment.analysis.runs import Run

Sample = dict[str, list[Run]]
"""One contender's runs by instance digest, a run for each seed."""

_NAMES_SHOWN = 6


@dataclass(frozen=True)
class Study:
    """Runs under one objective, whose name comes with its digest if the name is not enough."""

    objective: str
    classes: dict[str, dict[str, Sample]]
    """By class, then by contender. Within a class, all contenders have the same instances."""

    @property
    def contenders(self) -> list[str]:
        """Each algorithm; one that ran with several settings counts once for each."""
        return sorted({name for samples in self.classes.values() for name in samples})

    @cached_property
    def runs(self) -> dict[str, list[Run]]:
        """Each contender's runs."""
        classes = self.classes.values()
        return {name: [run for c in classes for run in runs_of(c.get(name, {}))] for name in self.contenders}

    @property
    def is_front(self) -> bool:
        """Whether the runs are judged by hypervolume, of which more is better."""
        return "hypervolume" in runs_of(self.runs)[0].metrics

    def logs(self, metric: str) -> bool:
        """Whether any run has the metric."""
        return any(metric in run.metrics for run in runs_of(self.runs))

    @cached_property
    def best_known(self) -> dict[str, float]:
        """By instance digest, the best known cost, where a run has logged one."""
        runs = (run for run in runs_of(self.runs) if "best_known" in run.metrics)
        return {run.tags["instance_id"]: run.metrics["best_known"] for run in runs}

    def groups(self) -> dict[str, dict[str, Sample]]:
        """Each class, and then together those classes in which every contender took part."""
        names, classes = self.contenders, self.classes
        full = [samples for samples in classes.values() if len(samples) == len(names)]
        if len(full) < 2:
            return classes
        title = "average" if len(full) == len(classes) else "average of full rows"
        return classes | {title: {name: {k: v for c in full for k, v in c[name].items()} for name in names}}


def runs_of(groups: Mapping[str, list[Run]]) -> list[Run]:
    """All runs of a sample, or of any other grouping."""
    return [run for runs in groups.values() for run in runs]


def pair(runs: Sequence[Run]) -> tuple[list[Study], list[str]]:
    """From runs given newest first, a study for each objective and sentences on what was left out."""
    left_out: dict[str, list[Run]] = defaultdict(list)
    by_objective = _grouped(_usable(runs, left_out), lambda run: run.tags["objective_id"])
    names = Counter(group[0].tags["objective"] for group in by_objective.values())
    studies = []
    for digest, group in by_objective.items():
        name = group[0].tags["objective"]
        if classes := _paired_classes(group, left_out):
            studies.append(Study(name if names[name] == 1 else f"{name}-{digest[:6]}", classes))
    return sorted(studies, key=lambda study: study.objective), [_note(*item) for item in left_out.items()]


def _usable(runs: Sequence[Run], left_out: dict[str, list[Run]]) -> Iterator[Run]:
    seen = set()
    for run in runs:
        if run.state != "FINISHED":
            reason = "still running, or ended abruptly" if run.state == "RUNNING" else run.state.lower()
            left_out[reason] += [run]
        elif run.tags["configuration_id"] in seen:
            left_out["repeated later with the same configuration"] += [run]
        else:
            seen.add(run.tags["configuration_id"])
            if run.metrics["feasible"]:
                yield run
            else:
                left_out["no feasible plan"] += [run]


def _paired_classes(runs: list[Run], left_out: dict[str, list[Run]]) -> dict[str, dict[str, Sample]]:
    labels, classes = _labels(runs), {}
    for name, members in sorted(_grouped(runs, lambda run: run.group).items()):
        samples = {
            label: _grouped(own, lambda run: run.tags["instance_id"])
            for label, own in _grouped(members, lambda run: labels[run.id]).items()
        }
        common = sorted(set.intersection(*map(set, samples.values())))
        if unpaired := [run for run in members if run.tags["instance_id"] not in common]:
            left_out["another algorithm has no result on the same instance and objective"] += unpaired
        if common:
            classes[name] = {label: {key: sample[key] for key in common} for label, sample in samples.items()}
    return classes


def _labels(runs: list[Run]) -> dict[str, str]:
    """By run id, the algorithm's name and whichever settings tell it from others of that name."""
    labels = {}
    for name, own in _grouped(runs, lambda run: run.tags["algorithm"]).items():
        keys = sorted({key for run in own for key in run.setup})
        varied = [key for key in keys if len({str(run.setup.get(key)) for run in own}) > 1]
        for run in own:
            settings = [f"{key.removeprefix('algorithm.')}={run.setup.get(key)}" for key in varied]
            settings = [setting for setting in settings if not setting.endswith("=None")]
            labels[run.id] = " ".join([name, *settings])
    return labels


def _grouped(runs: Iterable[Run], key: Callable[[Run], str]) -> dict[str, list[Run]]:
    groups: dict[str, list[Run]] = {}
    for run in runs:
        groups.setdefault(key(run), []).append(run)
    return groups


def _note(reason: str, runs: list[Run]) -> str:
    names = sorted({f"{run.tags['algorithm']} {run.tags['instance']}" for run in runs})
    shown = ", ".join(names[:_NAMES_SHOWN]) + (", ..." if len(names) > _NAMES_SHOWN else "")
    return f"Left out {len(runs)} run{'s' * (len(runs) > 1)} ({reason}): {shown}"
