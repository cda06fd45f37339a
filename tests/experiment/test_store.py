"""Stores that were moved, emptied, filled or written by another MLflow, and the commands printed for them."""

import gzip
import platform
import shlex
import shutil
import sqlite3
import sys
from contextlib import closing
from functools import partialmethod
from importlib.metadata import version
from pathlib import Path

import pytest
from app_support import QUICK, ROOT, logged
from hydra import compose, initialize_config_module

from tdvrp.experiment.results import Result, Status
from tdvrp.experiment.settings import Settings
from tdvrp.experiment.tracking import store
from tdvrp.experiment.tracking.mlflow_writer import MlflowWriter
from tdvrp.experiment.tracking.tracker import MLFLOW, Tracker

pytestmark = pytest.mark.slow


@pytest.fixture
def pages_of_one(client, monkeypatch):
    for name in ("search_runs", "search_experiments"):
        monkeypatch.setattr(type(client), name, partialmethod(getattr(type(client), name), max_results=1))


def tracker(warnings, *overrides, **tags):
    with initialize_config_module("tdvrp.conf", version_base="1.3"):
        return Tracker(Settings.of(compose("config", list(overrides))), tags, warnings.append)


def log(*overrides, figures=()):
    """Log a job of one run with one artifact, and return the warnings."""
    warnings, result = [], Result("day", Status.SOLVED, dict(figures))
    Path("plan.txt").touch()
    job = tracker(warnings, *overrides)
    job.begin_job()
    job.begin_run("day", {})
    job.end_run(result, [Path("plan.txt")])
    job.end_job(Status.SOLVED, [result]).result()
    return warnings


def artifacts(folder):
    return len(list(Path(folder).rglob("artifacts/plan.txt")))


@pytest.mark.parametrize(("move", "left"), [(shutil.move, 0), (shutil.copytree, 1)])
def test_artifacts_follow_a_project_that_moved(client, tmp_path, monkeypatch, move, left):
    Path("old").mkdir()
    shutil.move("mlflow.db", "old")
    monkeypatch.chdir("old")
    log()
    monkeypatch.chdir(tmp_path)
    move("old", "new")
    monkeypatch.chdir("new")
    assert log() == []
    assert (artifacts("."), artifacts("../old"), Path("../old").exists()) == (2, left, bool(left))
    assert all("/new/mlartifacts/" in run.info.artifact_uri for run in logged()[2])


def test_artifacts_stay_where_the_user_put_them(client):
    Path("disk").mkdir()
    client.create_experiment("tdvrp", Path("disk/mlartifacts").absolute().as_uri())
    assert log() == [] and artifacts("disk") == 1


def test_a_folder_whose_name_looks_escaped_holds_its_store(commands, monkeypatch):
    folder = Path("projects/My%20Project #1?").absolute()
    folder.mkdir(parents=True)
    monkeypatch.chdir(folder)
    assert log() == [] and artifacts(".") == 1
    beside = [path for path in folder.parent.iterdir() if path != folder]
    if version("mlflow").startswith("3.10."):  # It makes an empty folder under the escaped name.
        beside = [path for path in beside if any(path.iterdir())]
    assert beside == []


def test_a_deleted_experiment_starts_anew(commands, client):
    commands.run(*QUICK)
    client.delete_experiment(client.get_experiment_by_name("tdvrp").experiment_id)
    assert "'tdvrp' has been deleted" in commands.compare().err
    status, out, err = commands.run(*QUICK, "resume=true")
    assert status == 0 and "finished earlier" not in out and "had been deleted" in err
    assert [run.info.status for run in logged()[2]] == ["FINISHED"]


def test_any_name_of_a_term_or_parameter_is_logged(client):
    names = ["CO2 (kg)", "CO2 [kg]", "€/km", "per km/", "../up", "", "long" * 99]
    assert log("+algorithm.cost$=1", figures={name: k for k, name in enumerate(names)}) == []
    _, (parent,), (child,) = logged()
    assert parent.info.status == child.info.status == "FINISHED"
    assert sorted(child.data.metrics.values()) == sorted(parent.data.metrics.values()) == [*range(len(names))]
    assert (child.data.metrics["CO2 _kg_"], child.data.params["algorithm.cost_"]) == (0, "1")


def test_a_refused_request_closes_the_runs_and_spares_the_next_job(client):
    (warning,) = log(figures={"cost": "much"})
    assert "refused a request" in warning
    assert log() == []
    assert [run.info.status for run in logged()[1]] == ["FINISHED", "FAILED"]


def test_compare_finds_an_experiment_on_a_later_page(commands, client, pages_of_one):
    for name in ("first", *"abcdefghijkl"):
        client.create_experiment(name)
    assert "'first' has no runs" in commands.compare("--experiment", "first").err
    complaint = commands.compare("--experiment", "frist").err
    assert "first, " in complaint and complaint.endswith(" and 4 more\n")


def test_abandoned_runs_are_closed_on_every_page(client, pages_of_one):
    job = tracker([], sweep="s")
    job.begin_job()
    job.begin_run("day", {}).result()
    MlflowWriter("sqlite:///mlflow.db", "tdvrp").end_sweep("s", "KILLED")
    with closing(sqlite3.connect("mlflow.db")) as database:
        assert database.execute("SELECT status FROM runs").fetchall() == [("KILLED",)] * 2


def test_a_logging_process_that_died_is_replaced(client):
    assert log() == []
    MLFLOW._process.kill()
    MLFLOW._process.wait()
    assert log() == [] and [run.info.status for run in logged()[2]] == ["FINISHED"] * 2


def test_an_older_store_is_left_as_it_is_and_its_upgrade_is_named(commands):
    dump = gzip.decompress((ROOT / "tests/release/4cdfdbb/sweep/mlflow.sql.gz").read_bytes())
    with closing(sqlite3.connect("mlflow.db")) as database:
        database.executescript(dump.decode())
        if version("mlflow").startswith("3.10."):  # For which the released store is not old yet.
            database.executescript(f"UPDATE alembic_version SET version_num = '{store._schemas()[1]}'")
    before = Path("mlflow.db").read_bytes()
    for (status, _, err), expected in ((commands.run(*QUICK), 0), (commands.compare(), 2)):
        assert status == expected and err.count("\n") == 1 and "older MLflow" in err
        program, *arguments = shlex.split(err.partition("run: ")[2])
        assert shutil.which(program) and arguments == ["db", "upgrade", f"sqlite:///{Path.cwd()}/mlflow.db"]
    assert Path("mlflow.db").read_bytes() == before


def test_a_newer_store_asks_for_a_newer_mlflow(commands, client):
    with closing(sqlite3.connect("mlflow.db")) as database, database:
        database.execute("UPDATE alembic_version SET version_num = 'future'")
    assert commands.compare().err.endswith("pip install --upgrade mlflow\n")


def test_windows_gets_a_command_for_each_of_its_shells(monkeypatch, tmp_path):
    monkeypatch.setattr(platform, "system", lambda: "Windows")
    monkeypatch.setattr(sys, "executable", str(tmp_path / "python"))
    uri, ui = "sqlite:///C:/Ann's runs/mlflow.db", "mlflow ui --backend-store-uri"
    assert store.how_to_open(uri) == [
        f"in PowerShell: $env:MLFLOW_DISABLE_TELEMETRY='true'; {ui} 'sqlite:///C:/Ann''s runs/mlflow.db'",
        f'in cmd: set "MLFLOW_DISABLE_TELEMETRY=true" && {ui} "{uri}"',
    ]
