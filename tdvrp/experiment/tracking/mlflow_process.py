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
from typing import IO, Any

from tdvrp.experiment.tracking import store
from tdvrp.experiment.tracking.mlflow_writer import MlflowWriter

_UNUSED = ("pandas", "scipy", "sklearn")
"""MLflow loads these if it finds them, and logs without them."""


@dataclass
class StoreError(Exception):
    """The store did not do as asked. If it `refused`, it is there and turned the request down."""

    description: str
    refused: bool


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

    def call(self, writer: MlflowWriter, method: str, *arguments: Any) -> tuple[Any, list[str]]:
        """Call a method of the process's copy of the writer. Returns its answer, and any warnings."""
        try:
            requests, replies = self.start()
            pickle.dump((writer, method, arguments), requests)
            requests.flush()
            reply = pickle.load(replies)
        except (OSError, EOFError, pickle.UnpicklingError):
            reply = _failure(writer, RuntimeError("the process that writes to it has ended"))
        if isinstance(reply, StoreError):
            raise reply
        return reply


MLFLOW = MlflowProcess()


def serve() -> None:
    """The other end: carry out requests until there are no more."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    replies = os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(2, 1)  # What a library prints must not be taken for a reply.
    gc.set_threshold(100_000)
    sys.modules.update(dict.fromkeys(_UNUSED))  # type: ignore[arg-type]
    store.load_mlflow()
    writer = MlflowWriter("", "")
    try:
        while True:
            sent, method, arguments = pickle.load(sys.stdin.buffer)
            if sent.job != writer.job:
                writer = sent
                os.environ.clear()
                os.environ.update(writer.environment)
            replies.write(pickle.dumps(_carry_out(writer, method, arguments)))
    finally:
        writer.end_all("FAILED")
        os._exit(0)


def _carry_out(writer: MlflowWriter, method: str, arguments: tuple[Any, ...]) -> object:
    writer.warnings = []
    try:
        os.chdir(writer.folder)
        return getattr(writer, method)(*arguments), writer.warnings
    except Exception as error:  # MLflow passes on whatever its database or HTTP library raises.
        if store.is_refusal(error):
            writer.end_all("FAILED")
        return _failure(writer, error)


def _failure(writer: MlflowWriter, error: Exception) -> StoreError:
    description = store.describe_failure(writer.uri, error, "; plans are still saved to disk")
    return StoreError(description, store.is_refusal(error))
