"""Run the commands, in this process or in a new one, and read what they logged."""

import json
import os
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple
from urllib.request import urlopen

from tdvrp.experiment.tracking import store

ROOT = Path(__file__).parents[2]
SMALL = ("problem=file", "problem.path=small.json")
QUICK = (*SMALL, "generations=3", "report=false")
SECRET = "hunter2"
SECRET_STORE = f"sqlite:///mlflow.db?password={SECRET}"


class Ended(NamedTuple):
    status: int
    out: str
    err: str


def read(path):
    return json.loads(Path(path).read_text())


def logged(uri=None, experiment="tdvrp"):
    """The client, the parent runs and the child runs of a store."""
    client = store.connect(uri or "sqlite:///mlflow.db")
    runs = client.search_runs([client.get_experiment_by_name(experiment).experiment_id])
    children = [run for run in runs if "mlflow.parentRunId" in run.data.tags]
    return client, [run for run in runs if "mlflow.parentRunId" not in run.data.tags], children


def leaks(*messages):
    """The messages, and the files under the working folder, whose text or name has the secret."""
    files = {str(file): file.read_bytes().decode("latin-1") for file in Path().rglob("*") if file.is_file()}
    return [text for text in messages if SECRET in text] + [f for f in files if SECRET in f + files[f]]


@contextmanager
def started(*arguments, module="tdvrp", before=(), **options):
    """A command in a process group of its own, which does not outlive the block."""
    paths = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    process = subprocess.Popen(
        [*before, sys.executable, "-m", module, *arguments],
        env=os.environ | {"PYTHONPATH": paths},
        text=True,
        start_new_session=True,
        **options,
    )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def ended(process, timeout=300):
    out, err = process.communicate(timeout=timeout)
    return Ended(process.returncode, out, err)


def wait_for(condition, process, timeout=240):
    deadline = time.monotonic() + timeout
    while not condition():
        assert process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.05)


@contextmanager
def mlflow_server(folder):
    """A real server on loopback: its address and its process."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, uri = f"http://127.0.0.1:{port}", f"sqlite:///{folder / 'mlflow.db'}"

    def answers():
        with suppress(OSError), urlopen(f"{address}/health", timeout=2):
            return True

    arguments = ["server", "--host", "127.0.0.1", "--port", str(port), "--workers", "1"]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    before = ("env", "MLFLOW_SERVER_ENABLE_JOB_EXECUTION=false")
    with started(
        *arguments, "--backend-store-uri", uri, module="mlflow", before=before, cwd=folder, **quiet
    ) as server:
        wait_for(answers, server)
        yield address, server


def manual_blocks(page, language):
    """The examples in a page of the manual."""
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL)
