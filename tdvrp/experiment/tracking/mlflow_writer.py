"""Write a job's runs to MLflow. This runs in `mlflow_process`, and takes and gives plain data."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

from tdvrp.experiment.tracking import store

Point = tuple[str, float, int, int]
"""A metric's key and value, its time in milliseconds, and its step."""


class MlflowWriter:
    """An experiment of a store, and which of the runs that were begun here are still open."""

    def __init__(self, uri: str, experiment: str) -> None:
        self.uri, self._name = uri, experiment
        self._warnings: list[str] = []
        self._open: list[str] = []

    def begin(self, name: str, tags: Mapping[str, str], parameters: Mapping[str, str]) -> str:
        """Open a run, and return its id."""
        client = self._client
        from mlflow.entities import Param

        run: str = client.create_run(self._experiment, tags=dict(tags), run_name=name).info.run_id
        self._open.append(run)
        client.log_batch(run, params=[Param(*pair) for pair in parameters.items()])
        return run

    def log(self, run: str, points: Sequence[Point], files: Sequence[str] = ()) -> None:
        """Add metrics and artifacts to a run."""
        from mlflow.entities import Metric

        self._client.log_batch(run, metrics=[Metric(*point) for point in points])
        for file in files:
            self._client.log_artifact(run, file)

    def end(self, run: str, state: str) -> None:
        """Close a run."""
        self._client.set_terminated(run, state)
        self._open.remove(run)

    def end_all(self, state: str) -> None:
        """Close the open runs, as far as the store allows."""
        for run in self._open[::-1]:
            with suppress(Exception):
                self.end(run, state)

    def end_sweep(self, sweep: str, state: str) -> None:
        """Close the runs of a sweep that others have left open."""
        query = f"tags.sweep = '{sweep}' and attributes.status = 'RUNNING'"
        for run in store.every(self._client.search_runs, [self._experiment], query):
            self._client.set_terminated(run.info.run_id, state)

    def finished(self, configuration_id: str) -> dict[str, float] | None:
        """The metrics of the latest run that finished with this configuration."""
        query = f"tags.configuration_id = '{configuration_id}' and attributes.status = 'FINISHED'"
        runs = self._client.search_runs([self._experiment], query, max_results=1)
        return dict(runs[0].data.metrics) if runs else None

    def take_warnings(self) -> list[str]:
        """What the user should hear and has not."""
        warnings, self._warnings[:] = self._warnings[:], []
        return warnings

    @cached_property
    def _client(self) -> Any:
        return store.connect(self.uri)

    @cached_property
    def _experiment(self) -> str:
        return store.open_experiment(self._client, self._name, self._warnings.append)
