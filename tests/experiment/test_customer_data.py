"""What MLflow is told of a planner's customers."""

from pathlib import Path

import pytest
from app_support import QUICK, logged
from format_samples import write

from tdvrp.experiment.tracking import store, tracker

RUN = ("problem.path=day.csv", "problem.vehicles=1", "generations=1")


@pytest.fixture(autouse=True)
def day(commands, client, monkeypatch):
    write(Path("day.csv"), "name,lat,lon,phone\nDepot,52,5,\nZebedee,52.0123,5.01,000 4711\n")
    monkeypatch.setattr(tracker, "is_server", lambda uri: True)


def test_a_run_says_when_customers_go_to_a_server(commands):
    assert "tracking.customer_data=false" in commands.run(*RUN).err
    assert "customer_data" not in commands.run(*QUICK).err


def test_one_key_keeps_them_out(commands, client, tmp_path):
    assert "customer_data" not in commands.run(*RUN, "tracking.customer_data=false").err
    (run,) = logged()[2]
    folder = Path(client.download_artifacts(run.info.run_id, "", tmp_path))
    assert {file.path for file in client.list_artifacts(run.info.run_id)} == {
        "solution.sol",
        "convergence.png",
    }
    told = str(run.data.params) + str(run.data.tags) + (folder / "solution.sol").read_text()
    assert not [word for word in ("Zebedee", "4711", "52.0123") if word in told]


def test_a_server_is_told_from_a_local_store():
    uris = (
        "http://host:5000",
        "postgresql://host/db",
        "databricks",
        "sqlite:///a.db",
        "file:///runs",
        "runs",
    )
    assert [*map(store.is_server, uris)] == [True] * 3 + [False] * 3
