"""No file and no message holds a tracking password."""

from pathlib import Path

import pytest
from app_support import QUICK, SECRET, SECRET_STORE, leaks, logged
from hydra import compose, initialize_config_module

from tdvrp.cli.overrides import for_hydra
from tdvrp.experiment.tracking import store

MASKED = {
    f"postgresql://me:{SECRET}@db/runs": "postgresql://me:***@db/runs",
    f"postgresql://me:ab/{SECRET}@db/runs": "postgresql://me:***@db/runs",
    f"postgresql://me@corp:{SECRET}@db/runs": "postgresql://me%40corp:***@db/runs",
    f"mysql+pymysql://me:a@{SECRET}@db:3306/runs": "mysql+pymysql://me:***@db:3306/runs",
    f"https://me:a,'(b ?#{SECRET}@db": "https://me:***@db",
    f"postgresql://db:5432/runs?password=a@{SECRET}&user=me": "postgresql://db:5432/runs?password=***&user=me",
    f"mssql+pyodbc://?odbc_connect=UID%3Dme%3BPWD%3D{SECRET}": "mssql+pyodbc://?odbc_connect=***",
    f"postgresql://me:{SECRET}@db:port/runs": "postgresql://***",
}


@pytest.mark.parametrize("uri", MASKED)
def test_a_failure_is_described_without_the_password(uri):
    message = store.describe_failure(uri, OSError(f'no host "{SECRET}@db" in {uri}'))
    assert message == f"MLflow at {MASKED[uri]} is not available (no host *** in {MASKED[uri]})"
    assert SECRET not in "".join(store.how_to_open(uri))


@pytest.mark.parametrize(
    ("override", "uri"),
    [
        *((f"tracking.uri={uri}", uri) for uri in MASKED),
        (f"++tracking.uri='{SECRET_STORE}'", SECRET_STORE),
        (f"tracking={{uri:mysql://me:{SECRET}@db,experiment:a}}", f"mysql://me:{SECRET}@db"),
        (f"tracking.uri=mysql://me:{SECRET}@db/${{seed}}", f"mysql://me:{SECRET}@db/1"),
    ],
)
def test_hydra_resolves_the_uri_without_holding_it(override, uri):
    overrides = for_hydra([override])
    with initialize_config_module("tdvrp.conf", version_base="1.3"):
        assert compose("config", overrides).tracking.uri == uri
    assert SECRET not in overrides[0]


@pytest.mark.slow
@pytest.mark.parametrize("source", ["environment", "sweep", "file"])
def test_a_logged_sweep_leaves_no_password(commands, client, monkeypatch, tmp_path_factory, source):
    own = tmp_path_factory.mktemp("own")
    (own / "tracking").mkdir()
    (own / "tracking/own.yaml").write_text(f"defaults: [mlflow, _self_]\nuri: {SECRET_STORE}")
    monkeypatch.setenv("MLFLOW_TRACKING_URI", SECRET_STORE if source == "environment" else "")
    arguments = {
        "environment": ["seed=1,2"],
        "sweep": [f"tracking.uri={SECRET_STORE},{SECRET_STORE}b"],
        "file": ["--config-dir", str(own), "tracking=own", "seed=1,2"],
    }
    status, out, err = commands.run("-m", *QUICK, *arguments[source])
    assert status == 0 and [run.info.status for run in logged()[2]] == ["FINISHED"] * 2
    assert leaks(out, err) == []


@pytest.mark.parametrize(
    "line",
    [
        "run tracking.uri=URI --help",
        "run tracking.uri=URI --cfg job --resolve",
        "run +tracking.url=URI",
        "run tracking=URI",
        "run tracking.uri=URI,URI",
        "run --uri=URI",
        "run URI",
        "compare --uri URI",
        "compare --url URI",
        "evaluate small.json plan.sol tracking.uri=URI",
    ],
)
def test_help_and_complaints_leave_the_password_out(commands, line):
    name, *arguments = line.replace("URI", f"unknown://me:{SECRET}@db?password={SECRET}").split()
    _, out, err = getattr(commands, name)(*arguments)
    assert out + err and leaks(out, err) == []


def test_a_traceback_leaves_the_password_out(commands, monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", SECRET_STORE)
    Path("algorithm").mkdir()
    Path("algorithm/nosy.yaml").write_text(
        "name: nosy\n_target_: builtins.float\n_args_: ['${oc.env:MLFLOW_TRACKING_URI}']"
    )
    status, out, err = commands.run("--config-dir", ".", *QUICK, "algorithm=nosy", "tracking=none")
    assert status == 1 and "password=***" in err and leaks(out, err) == []
