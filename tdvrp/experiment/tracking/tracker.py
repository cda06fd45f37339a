"""Log a job in MLflow: a parent run, with a child for each instance.

Requests wait in a queue for `mlflow_process`, so a search does not wait for the store, and no failure of it
ever stops a job.
"""

import math
import os
import re
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar

from tdvrp import __version__
from tdvrp.domain.instance import Instance
from tdvrp.experiment.identity import READING_TAG
from tdvrp.experiment.results import Curve, Result, Status, mean_curve, mean_figures
from tdvrp.experiment.settings import GROUPS, Settings
from tdvrp.experiment.tracking.mlflow_process import MLFLOW, StoreError
from tdvrp.experiment.tracking.mlflow_writer import MlflowWriter, Point
from tdvrp.experiment.tracking.passwords import without_password
from tdvrp.experiment.tracking.store import is_server

Answer = TypeVar("Answer")

_QUEUE = ThreadPoolExecutor(1)
_RETRY_SECONDS = 300
_STATES = {Status.SOLVED: "FINISHED", Status.INFEASIBLE: "FINISHED", Status.INTERRUPTED: "KILLED"}
_CURVES_ONLY = ("best_objective", "best_cost")
_PERSONAL = ("problem.fleet", "problem.depot")
_KEY_LENGTH = 240
_NOT_IN_KEYS = re.compile(r"[^\w./ -]" if os.name == "nt" else r"[^\w./ :-]")
_failures: dict[str, float] = {}
"""When each store last failed this process. Jobs that follow soon after do not wait for it again."""


def _queued(method: Callable[..., Answer]) -> Callable[..., Future[Answer | None]]:
    """Run a method in its turn, unless the tracker is off by then. The store's first failure turns it off."""

    def guarded(tracker: "Tracker", *args: Any) -> Answer | None:
        try:
            return method(tracker, *args) if tracker.on else None
        except StoreError as error:
            message = error.description
            if not error.refused:
                _failures[tracker.uri] = time.monotonic()
        except Exception as error:  # Nobody may be waiting for the answer, to hear of it.
            message = f"logging to MLflow failed with {type(error).__name__}; plans are still saved to disk"
        tracker.on = False
        tracker.warn(message)
        return None

    return wraps(method)(lambda *args: _QUEUE.submit(guarded, *args))


class Tracker:
    """A job's runs in MLflow. `tags` go on each of them, and `warn` hears of a store that fails."""

    def __init__(self, settings: Settings, tags: Mapping[str, str], warn: Callable[[str], None]) -> None:
        self.uri, self.warn = str(settings.tracking.uri), warn
        rested = time.monotonic() - _failures.get(self.uri, -math.inf) > _RETRY_SECONDS
        self.on = settings.tracking.name == "mlflow" and rested
        self._settings, self._tags = settings, dict(tags)
        self._writer = MlflowWriter(self.uri, settings.tracking.experiment)
        self._parent: str | None = None
        self._child: str | None = None
        self._sent: set[tuple[str, int]] = set()
        self._showing: Future[None] | None = None

    def notice_about(self, instance: Instance) -> str | None:
        """What to tell a planner whose customers are about to be logged on a server."""
        source, tracking = instance.provenance, self._settings.tracking
        is_personal = instance.geographic or (source is not None and (source.real_day or bool(source.nodes)))
        if not (self.on and tracking.customer_data and is_personal and is_server(self.uri)):
            return None
        return (
            f"The customers' names, addresses and phone numbers go to MLflow at {without_password(self.uri)} "
            "with this run's files; tracking.customer_data=false keeps them out."
        )

    def show(self, curves: Mapping[str, Curve]) -> None:
        """Log the curves of a search that is under way, unless the store is still busy with the last."""
        if self._showing is None or self._showing.done():
            self._showing = self._show(curves, time.time())

    @_queued
    def _show(self, curves: Mapping[str, Curve], now: float) -> None:
        seconds = max((curve[-1][0] for curve in curves.values() if curve), default=0.0)
        self._call("log", self._child, self._unsent(_points({}, curves, now - seconds)))

    @_queued
    def finished(self, instance: str, configuration_id: str, former_id: str | None = None) -> Result | None:
        """The result of the latest run that finished with this configuration, or had its `former_id`."""
        metrics = self._call("finished", configuration_id)
        if metrics is None and former_id is not None:
            metrics = self._call("finished", former_id, READING_TAG)
        if metrics is None:
            return None
        figures = {key: value for key, value in metrics.items() if key not in _CURVES_ONLY}
        status = Status.SOLVED if figures["feasible"] else Status.INFEASIBLE
        return Result(instance, status, figures, resumed=True)

    @_queued
    def begin_job(self) -> None:
        """Open the parent run, unless it is open."""
        self._parent = self._parent or self._new_run(self._settings.problem["name"], {})

    @_queued
    def begin_run(self, instance: str, tags: Mapping[str, str]) -> None:
        """Open an instance's run, after `begin_job`."""
        family = {"mlflow.parentRunId": str(self._parent), "instance": instance}
        self._child = self._new_run(instance, {**tags, **family}, instance=instance)
        self._sent.clear()

    @_queued
    def end_run(self, result: Result, files: Sequence[Path]) -> None:
        """Close the instance's run."""
        began = time.time() - result.figures.get("seconds", 0)
        points = _points(_keyed(result.figures), result.curves, began)
        self._call("log", self._child, self._unsent(points), [*map(str, files)])
        self._call("end", self._child, _STATES.get(Status(result.status), "FAILED"))

    @_queued
    def end_job(self, status: Status, results: Sequence[Result]) -> None:
        """Close the parent run, if there is one, with the means over its instances."""
        if self._parent is not None:
            keys = [key for result in results[:1] for key in result.curves]
            complete = [key for key in keys if all(result.curves.get(key) for result in results)]
            curves = {key: mean_curve([result.curves[key] for result in results]) for key in complete}
            means = mean_figures(replace(result, figures=_keyed(result.figures)) for result in results)
            began = time.time() - means.get("seconds", 0)
            self._call("log", self._parent, _points(means, curves, began, "mean_"))
            self._call("end", self._parent, _STATES.get(status, "FAILED"))

    @_queued
    def close_abandoned(self, sweep: str, status: Status) -> None:
        """Close the runs of a sweep whose workers died before they could."""
        self._call("end_sweep", sweep, _STATES.get(status, "FAILED"))

    def _unsent(self, points: list[Point]) -> list[Point]:
        fresh = [point for point in points if (point[0], point[3]) not in self._sent]
        self._sent.update((key, step) for key, _, _, step in fresh)
        return fresh

    def _call(self, method: str, *arguments: Any) -> Any:
        answer, warnings = MLFLOW.call(self._writer, method, *arguments)
        for warning in warnings:
            self.warn(warning)
        return answer

    def _new_run(self, subject: str, tags: Mapping[str, str], **extra: str) -> str:
        """The parameters are everything that a plan depends on, under the keys of the command line."""
        groups = {group: getattr(self._settings, group) for group in GROUPS}
        labels = {group: options["name"] for group, options in groups.items()}
        parameters = labels | self._settings.search_options | {"start": self._settings.start}
        for group, options in groups.items():
            parameters |= {f"{group}.{key}": value for key, value in options.items() if key != "name"}
        if not self._settings.tracking.customer_data:  # These can hold whole rows of a table.
            parameters = {key: value for key, value in parameters.items() if key not in _PERSONAL}
        texts = {key: str(value)[:6000] for key, value in _keyed(parameters | extra).items()}
        tags = {"mlflow.source.name": "tdvrp", "version": __version__, **labels, **self._tags, **tags}
        return self._call("begin", f"{labels['algorithm']} {subject} seed={parameters['seed']}", tags, texts)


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


def _points(
    figures: Mapping[str, float], curves: Mapping[str, Curve], began: float, prefix: str = ""
) -> list[Point]:
    """A curve's steps are milliseconds of search, so that the curves of any two algorithms overlay."""
    now = int(time.time() * 1000)
    points = [(prefix + key, value, now, 0) for key, value in figures.items() if key not in curves]
    for key, curve in curves.items():
        steps = {round(seconds * 1000): value for seconds, value in curve}
        points += [(prefix + key, value, int(began * 1000) + step, step) for step, value in steps.items()]
    return points
