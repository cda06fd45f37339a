"""Read finished and unfinished runs back from MLflow."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Any

from tdvrp.basics.errors import InputError
from tdvrp.experiment.results import PROGRESS, Curve
from tdvrp.experiment.tracking import sqlite_store, store

_BUDGET_KEYS = ("time_limit", "generations", "threads")
_SEARCH_KEYS = (*_BUDGET_KEYS, "start")
_NAMES_SHOWN = 10


@dataclass(frozen=True)
class Run:
    """One logged search on one instance."""

    id: str
    state: str
    """RUNNING, FINISHED, FAILED or KILLED."""
    tags: dict[str, str]
    """The names and digests that the tracker gave it."""
    setup: dict[str, str]
    """The algorithm's parameters and the budget."""
    seed: str
    metrics: dict[str, float]
    """The last value of each metric."""

    @property
    def budget(self) -> str:
        """The budget, in the words of the command line."""
        return " ".join(f"{key}={self.setup[key]}" for key in _BUDGET_KEYS if self.setup[key] != "None")

    @property
    def group(self) -> str:
        """The instance's class: R1 for Solomon's R101, and otherwise the name of the problem."""
        solomon = re.fullmatch(r"((?:C|R|RC)[12])\d\d", self.tags["instance"])
        return solomon[1] if solomon else self.tags["problem"]


class Log:
    """An experiment in a store. Any failure to read it is an `InputError`."""

    def __init__(self, uri: str, experiment: str) -> None:
        if (file := sqlite_store.file_of(uri)) is not None and not file.is_file():
            raise InputError(f"there is no MLflow store at {file}; run tdvrp here first, or give --uri")
        self._uri, self._curves = uri, dict[str, Curve]()
        self._client = self._ask(store.connect, uri)
        found = self._ask(self._client.get_experiment_by_name, experiment)
        if found is None:
            raise InputError(f"the store has no experiment {experiment!r}; it has {self._like(experiment)}")
        if found.lifecycle_stage == "deleted":
            raise InputError(f"the experiment {experiment!r} has been deleted")
        self._experiment = found.experiment_id

    def runs(self) -> Iterator[Run]:
        """The runs on single instances, newest first."""
        for run in self._ask(store.every, self._client.search_runs, [self._experiment]):
            tags, params = run.data.tags, run.data.params
            if "configuration_id" in tags:
                setup = {k: v for k, v in params.items() if k.startswith("algorithm.") or k in _SEARCH_KEYS}
                seed = params.get("seed", "")
                yield Run(run.info.run_id, run.info.status, tags, setup, seed, run.data.metrics)

    def progress(self, run: Run) -> Curve:
        """The points of the run's curve that says most."""
        if run.id not in self._curves:
            metric = next(key for key in PROGRESS if key in run.metrics)
            history = self._ask(self._client.get_metric_history, run.id, metric)
            self._curves[run.id] = sorted((point.step / 1000, point.value) for point in history)
        return self._curves[run.id]

    def _like(self, experiment: str) -> str:
        """The store's experiments, or of many those with the most similar names."""
        names = [found.name for found in self._ask(store.every, self._client.search_experiments)]
        shown = sorted(get_close_matches(experiment, names, _NAMES_SHOWN, cutoff=0))
        return ", ".join(shown) + (f" and {more} more" if (more := len(names) - len(shown)) else "")

    def _ask(self, method: Any, *args: Any) -> Any:
        try:
            return method(*args)
        except Exception as error:  # MLflow passes on whatever its database or HTTP library raises.
            raise InputError(store.describe_failure(self._uri, error)) from error
