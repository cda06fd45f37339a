"""Log a job in MLflow: a parent run, with a child for each instance.

The store is only spoken to between searches, so it takes none of their time, and no failure of it
ever stops a job.
"""

import math
import os
import re
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, wraps
from pathlib import Path
from typing import Any, TypeVar

from tdvrp import __version__
from tdvrp.experiment import store
from tdvrp.experiment.results import Curve, Result, Status, mean_curve, mean_figures
from tdvrp.experiment.settings import Settings

Answer = TypeVar("Answer")

_RETRY_SECONDS = 300
_STATES = {Status.SOLVED: "FINISHED", Status.INFEASIBLE: "FINISHED", Status.INTERRUPTED: "KILLED"}
_CURVES_ONLY = ("best_objective", "best_cost")
_KEY_LENGTH = 240
_NOT_IN_KEYS = re.compile(r"[^\w./ -]" if os.name == "nt" else r"[^\w./ :-]")
_failures: dict[str, float] = {}
"""When each store last failed this process. Jobs that follow soon after do not wait for it again."""


def _unless_down(method: Callable[..., Answer]) -> Callable[..., Answer | None]:
    """Skip a method while the tracker is off, and turn it off at the store's first failure."""

    @wraps(method)
    def guarded(tracker: "Tracker", *args: Any) -> Answer | None:
        if not tracker.on:
            return None
        try:
            return method(tracker, *args)
        except Exception as error:  # MLflow passes on whatever its database or HTTP library raises.
            tracker.give_up(error)
            return None

    return guarded


class Tracker:
    """A job's runs in MLflow. `tags` go on each of them, and `warn` hears of a store that fails."""

    def __init__(self, settings: Settings, tags: Mapping[str, str], warn: Callable[[str], None]) -> None:
        self.uri, self.warn = str(settings.tracking.uri), warn
        rested = time.monotonic() - _failures.get(self.uri, -math.inf) > _RETRY_SECONDS
        self.on = settings.tracking.name == "mlflow" and rested
        self._settings, self._tags = settings, dict(tags)
        self._parent: str | None = None
        self._child: str | None = None

    def give_up(self, error: Exception) -> None:
        """Log no more of this job. A store that only refused a request is still told that its runs ended."""
        self.on = False
        self.warn(store.describe_failure(self.uri, error, "; plans are still saved to disk"))
        if not store.is_refusal(error):
            _failures[self.uri] = time.monotonic()
            return
        for run in filter(None, (self._child, self._parent)):
            with suppress(Exception):
                self._client.set_terminated(run, "FAILED")

    @_unless_down
    def finished(self, instance: str, configuration_id: str) -> Result | None:
        """The result of the latest run that finished with this configuration."""
        query = f"tags.configuration_id = '{configuration_id}' and attributes.status = 'FINISHED'"
        for run in self._client.search_runs([self._experiment], query, max_results=1):
            figures = {key: value for key, value in run.data.metrics.items() if key not in _CURVES_ONLY}
            status = Status.SOLVED if figures["feasible"] else Status.INFEASIBLE
            return Result(instance, status, figures, resumed=True)
        return None

    @_unless_down
    def begin_job(self) -> None:
        """Open the parent run, unless it is open."""
        if self._parent is None:
            self._parent = self._new_run(self._settings.problem["name"], {}, {})

    @_unless_down
    def begin_run(self, instance: str, tags: Mapping[str, str]) -> None:
        """Open an instance's run."""
        self.begin_job()
        if self._parent is not None:
            family = {"mlflow.parentRunId": self._parent, "instance": instance}
            self._child = self._new_run(instance, {**tags, **family}, {"instance": instance})

    @_unless_down
    def end_run(self, result: Result, files: Sequence[Path]) -> None:
        """Close the instance's run."""
        self._client.log_batch(self._child, metrics=_metrics(_keyed(result.figures), result.curves))
        for file in files:
            self._client.log_artifact(self._child, str(file))
        self._client.set_terminated(self._child, _STATES.get(Status(result.status), "FAILED"))
        self._child = None

    @_unless_down
    def end_job(self, status: Status, results: Sequence[Result]) -> None:
        """Close the parent run, if there is one, with the means over its instances."""
        if self._parent is not None:
            keys = [key for result in results[:1] for key in result.curves]
            complete = [key for key in keys if all(result.curves.get(key) for result in results)]
            curves = {key: mean_curve([result.curves[key] for result in results]) for key in complete}
            means = mean_figures(replace(result, figures=_keyed(result.figures)) for result in results)
            self._client.log_batch(self._parent, metrics=_metrics(means, curves, "mean_"))
            self._client.set_terminated(self._parent, _STATES.get(status, "FAILED"))

    @_unless_down
    def close_abandoned(self, sweep: str, status: Status) -> None:
        """Close the runs of a sweep whose workers died before they could."""
        query = f"tags.sweep = '{sweep}' and attributes.status = 'RUNNING'"
        for run in store.every(self._client.search_runs, [self._experiment], query):
            self._client.set_terminated(run.info.run_id, _STATES.get(status, "FAILED"))

    @cached_property
    def _client(self) -> Any:
        return store.connect(self.uri)

    @cached_property
    def _experiment(self) -> str:
        return store.open_experiment(self._client, self._settings.tracking.experiment, self.warn)

    def _new_run(self, subject: str, tags: Mapping[str, str], extra: Mapping[str, str]) -> str:
        from mlflow.entities import Param

        settings = self._settings
        labels = {group: getattr(settings, group)["name"] for group in ("algorithm", "problem", "objective")}
        name = f"{labels['algorithm']} {subject} seed={settings.seed}"
        tags = {"mlflow.source.name": "tdvrp", "version": __version__, **labels, **self._tags, **tags}
        run = self._client.create_run(self._experiment, tags=tags, run_name=name).info.run_id
        values = _keyed({**labels, **dict(_parameters(settings)), **extra})
        self._client.log_batch(run, params=[Param(key, str(value)[:6000]) for key, value in values.items()])
        return run


def _keyed(values: Mapping[str, Answer]) -> dict[str, Answer]:
    """The values under distinct keys that MLflow takes: few signs, and nothing that is odd as a path."""
    keyed: dict[str, Answer] = {}
    for name, value in values.items():
        key = _NOT_IN_KEYS.sub("_", name)[:_KEY_LENGTH]
        if key.startswith("..") or {"", ".", ".."} & set(key.split("/")):
            key = re.sub("[./]", "_", key) or "_"
        while key in keyed:
            key += "_"
        keyed[key] = value
    return keyed


def _metrics(figures: Mapping[str, float], curves: Mapping[str, Curve], prefix: str = "") -> list[Any]:
    """A curve's steps are milliseconds of search, so that the curves of any two algorithms overlay."""
    from mlflow.entities import Metric

    now = int(time.time() * 1000)
    began = now - int(figures.get("seconds", 0) * 1000)
    metrics = [Metric(prefix + key, value, now, 0) for key, value in figures.items() if key not in curves]
    for key, curve in curves.items():
        steps = {round(seconds * 1000): value for seconds, value in curve}
        metrics += [Metric(prefix + key, value, began + step, step) for step, value in steps.items()]
    return metrics


def _parameters(settings: Settings) -> Iterator[tuple[str, Any]]:
    """Everything that a plan depends on, under the keys of the command line."""
    for key in ("seed", "time_limit", "generations", "threads", "start"):
        yield key, getattr(settings, key)
    for group in ("algorithm", "problem", "objective"):
        for key, value in getattr(settings, group).items():
            if key != "name":
                yield f"{group}.{key}", value
