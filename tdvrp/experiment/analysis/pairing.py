"""Decide which runs can fairly be set side by side, and account for the rest."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from tdvrp.experiment.analysis.runs import Run

Key = TypeVar("Key", bound=Hashable)
Sample = dict[str, list[Run]]
"""One contender's runs by instance digest, a run for each seed."""

_NAMES_SHOWN = 6
_BUDGET_KEYS = ("time_limit", "generations", "threads")


@dataclass(frozen=True)
class Study:
    """Runs under one objective.

    Attributes:
        objective: The objective's name, with its digest if the name is not enough.
        classes: By class, then by contender. Within a class, all contenders have the same instances.
    """

    objective: str
    classes: dict[str, dict[str, Sample]]

    @property
    def contenders(self) -> list[str]:
        """Each algorithm; one that ran with several settings counts once for each."""
        return sorted({name for samples in self.classes.values() for name in samples})

    def runs(self, contender: str) -> list[Run]:
        """All of a contender's runs."""
        samples = (samples.get(contender, {}) for samples in self.classes.values())
        return [run for sample in samples for runs in sample.values() for run in runs]

    @property
    def is_front(self) -> bool:
        """Whether the runs are judged by hypervolume, of which more is better."""
        return "hypervolume" in self.runs(self.contenders[0])[0].metrics

    def logs(self, metric: str) -> bool:
        """Whether any run has the metric."""
        return any(metric in run.metrics for name in self.contenders for run in self.runs(name))

    @cached_property
    def best_known(self) -> dict[str, float]:
        """By instance digest, the best known cost, where a run has logged one."""
        runs = (run for name in self.contenders for run in self.runs(name))
        return {r.tags["instance_id"]: r.metrics["best_known"] for r in runs if "best_known" in r.metrics}

    def groups(self) -> dict[str, dict[str, Sample]]:
        """Each class, and then together those classes in which every contender took part."""
        names, classes = self.contenders, self.classes
        full = [samples for samples in classes.values() if len(samples) == len(names)]
        if len(full) < 2:
            return classes
        title = "average" if len(full) == len(classes) else "average of full rows"
        return classes | {title: {name: {k: v for c in full for k, v in c[name].items()} for name in names}}

    def budgets(self) -> dict[str, str]:
        """Each contender's budget, in the words of the command line."""
        setups = {name: self.runs(name)[0].setup for name in self.contenders}
        return {
            name: " ".join(f"{key}={setup[key]}" for key in _BUDGET_KEYS if setup[key] != "None")
            for name, setup in setups.items()
        }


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
            left_out["still running, or ended abruptly" if run.state == "RUNNING" else run.state.lower()] += [
                run
            ]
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


def _grouped(runs: Iterable[Run], key: Callable[[Run], Key]) -> dict[Key, list[Run]]:
    groups: dict[Key, list[Run]] = {}
    for run in runs:
        groups.setdefault(key(run), []).append(run)
    return groups


def _note(reason: str, runs: list[Run]) -> str:
    names = sorted({f"{run.tags['algorithm']} {run.tags['instance']}" for run in runs})
    shown = ", ".join(names[:_NAMES_SHOWN]) + (", ..." if len(names) > _NAMES_SHOWN else "")
    return f"Left out {len(runs)} run{'s' * (len(runs) > 1)} ({reason}): {shown}"
