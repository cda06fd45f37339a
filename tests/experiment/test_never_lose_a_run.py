"""Signals, and stores that are down or go down."""

import os
import signal
import socket
import time
from pathlib import Path

import pytest
from app_support import QUICK, SMALL, ended, logged, mlflow_server, read, started, wait_for

import tdvrp
from tdvrp.formats import load_instance

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("client")]

LONG = (*SMALL, "time_limit=600", "report=false", "output_dir=out")


def plans():
    return sorted(Path("out").rglob("solution.json"))


def is_valid(path):
    return tdvrp.evaluate(load_instance("small.json"), read(path)["routes"]).feasible


@pytest.mark.parametrize(
    ("launcher", "send", "number", "jobs"),
    [
        ((), os.kill, signal.SIGTERM, 1),
        (("-m", "seed=1,2,3"), os.killpg, signal.SIGINT, 1),
        (("launcher=parallel", "hydra.launcher.n_jobs=2", "seed=range(9)"), os.kill, signal.SIGTERM, 2),
        (("launcher=parallel", "hydra.launcher.n_jobs=2", "seed=range(9)"), os.killpg, signal.SIGINT, 2),
    ],
)
def test_a_signal_saves_the_plans_and_marks_the_runs_killed(commands, launcher, send, number, jobs):
    if jobs > 1:
        pytest.importorskip("hydra_plugins.hydra_joblib_launcher")
    with started(*LONG, *launcher) as process:
        wait_for(lambda: len(plans()) == jobs, process)
        send(process.pid, number)
        status, out, err = ended(process, timeout=60)
    assert status == 130 and "interrupted" in out and "Traceback" not in err
    assert [is_valid(plan) for plan in plans()] == [True] * jobs
    _, parents, children = logged()
    assert [run.info.status for run in parents + children] == ["KILLED"] * 2 * jobs


def test_a_recent_valid_plan_survives_kill_9(commands):
    with started(*LONG, "tracking=none") as process:
        wait_for(plans, process)
        first = plans()[0].stat().st_mtime_ns
        wait_for(lambda: plans()[0].stat().st_mtime_ns > first, process, timeout=30)
        process.kill()
    assert is_valid(plans()[0])


def test_the_runs_of_a_killed_job_are_closed(client):
    with started(*LONG) as process:
        wait_for(plans, process)
        process.kill()
    deadline = time.monotonic() + 60
    while (states := [run.info.status for runs in logged()[1:] for run in runs]) != ["FAILED"] * 2:
        assert time.monotonic() < deadline, states
        time.sleep(0.1)


def test_a_tracked_job_loads_neither_mlflow_nor_scipy_itself(client):
    with started(*QUICK, before=("env", "PYTHONPROFILEIMPORTTIME=1")) as process:
        status, _, err = ended(process)
    loaded = {line.rpartition("|")[2].strip() for line in err.splitlines()}
    assert status == 0 and "hydra" in loaded and not loaded & {"mlflow", "scipy.linalg", "scipy.spatial"}
    assert [run.info.status for run in logged()[2]] == ["FINISHED"]


@pytest.mark.parametrize("kind", ["refusing", "silent", "folder", "garbage"])
def test_a_store_that_is_down_costs_one_message(commands, monkeypatch, kind):
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_TIMEOUT", "1")
    Path("folder").mkdir()
    Path("garbage").write_text("not a database, " * 100)
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        if kind == "silent":
            own.listen()
        uri = f"sqlite:///{kind}" if Path(kind).exists() else f"http://127.0.0.1:{own.getsockname()[1]}"
        began = time.monotonic()
        status, out, err = commands.run("-m", *QUICK, "seed=1,2", f"tracking.uri={uri}", "output_dir=out")
    assert time.monotonic() - began < 45
    assert status == 0 and len(plans()) == 2 and "MLflow UI" not in out
    (message,) = [line for line in err.splitlines() if not line.startswith("job ")]
    assert message.startswith(f"MLflow at {uri} is not available")


def test_a_real_server_logs_runs_until_it_goes_away(commands, monkeypatch):
    with mlflow_server(Path.cwd()) as (address, server):
        monkeypatch.setenv("MLFLOW_TRACKING_URI", address.replace("//", "//me@corp:s3/cret@"))
        monkeypatch.setenv("MLFLOW_HTTP_REQUEST_TIMEOUT", "120")  # The server shares a busy machine.
        assert commands.run("-m", *QUICK, "algorithm=isa,pso").status == 0
        assert commands.compare().status == 0
        client, _, children = logged(address)
        assert "routes.png" in [file.path for file in client.list_artifacts(children[0].info.run_id)]

        with started(*LONG, "time_limit=3") as process:
            wait_for(plans, process)
            os.killpg(server.pid, signal.SIGKILL)
            status, _, err = ended(process, timeout=60)
    assert status == 0 and is_valid(plans()[0])
    assert err.count("\n") == 1 and "is not available" in err and "cret" not in err
