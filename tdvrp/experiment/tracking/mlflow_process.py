"""A second process that keeps the `MlflowWriter`, so that MLflow loads and answers while this one works.

It outlives a signal or the death of its owner, and then closes the runs that were left open.
"""

import gc
import os
import pickle
import signal
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any, NamedTuple

from tdvrp.experiment.tracking import store
from tdvrp.experiment.tracking.mlflow_writer import MlflowWriter

_UNUSED = ("pandas", "scipy", "sklearn")
"""MLflow loads these if it finds them, and logs without them."""


class Order(NamedTuple):
    """A call of a method of a job's writer, and the folder and the environment in which to make it."""

    job: int
    uri: str
    experiment: str
    method: str
    arguments: tuple[Any, ...]
    folder: Path
    environment: dict[str, str]


@dataclass
class StoreError(Exception):
    """The store did not do as asked. If it `refused`, it is there and turned the request down."""

    description: str
    refused: bool = False


class MlflowProcess:
    """The owner's end. One thread at a time may use it."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def start(self) -> tuple[IO[bytes], IO[bytes]]:
        """Have the process running, and return its input and output. It touches no store unasked."""
        if self._process is None or self._process.poll() is not None:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", f"import {__name__} as process; process.serve()"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                start_new_session=True,
            )
        assert self._process.stdin and self._process.stdout
        return self._process.stdin, self._process.stdout

    def call(self, order: Order) -> tuple[Any, list[str]]:
        """The method's answer, and any warnings."""
        try:
            orders, answers = self.start()
            pickle.dump(order, orders)
            orders.flush()
            answer, warnings, failure = pickle.load(answers)
        except (OSError, EOFError, pickle.UnpicklingError):
            answer, warnings = None, []
            failure = _described(order.uri, RuntimeError("the process that writes to it has ended"))
        if failure:
            raise StoreError(*failure)
        return answer, warnings


def serve() -> None:
    """The other end: carry out orders until there are no more."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    answers = os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(2, 1)  # What a library prints must not be taken for an answer.
    gc.set_threshold(100_000)
    sys.modules.update(dict.fromkeys(_UNUSED))  # type: ignore[arg-type]
    store.load_mlflow()
    job, writer = -1, MlflowWriter("", "")
    try:
        while True:
            order = pickle.load(sys.stdin.buffer)
            if order.job != job:
                job, writer = order.job, MlflowWriter(order.uri, order.experiment)
                os.environ.clear()
                os.environ.update(order.environment)
            answers.write(pickle.dumps(_carry_out(order, writer)))
    finally:
        writer.end_all("FAILED")
        os._exit(0)


def _carry_out(order: Order, writer: MlflowWriter) -> tuple[Any, list[str], tuple[str, bool] | None]:
    try:
        os.chdir(order.folder)
        return getattr(writer, order.method)(*order.arguments), writer.take_warnings(), None
    except Exception as error:  # MLflow passes on whatever its database or HTTP library raises.
        if store.is_refusal(error):
            writer.end_all("FAILED")
        return None, [], _described(order.uri, error)


def _described(uri: str, error: Exception) -> tuple[str, bool]:
    return store.describe_failure(uri, error, "; plans are still saved to disk"), store.is_refusal(error)
