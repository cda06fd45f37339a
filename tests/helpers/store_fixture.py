"""The `client` fixture."""

import shutil

import pytest

from tdvrp.experiment.tracking import store


@pytest.fixture(scope="session")
def empty_store(tmp_path_factory):
    file = tmp_path_factory.mktemp("store") / "mlflow.db"
    store.connect(f"sqlite:///{file}")
    return file


@pytest.fixture
def client(commands, empty_store):
    """For a new store in the folder of `commands`. Copying one is quicker than making one."""
    shutil.copy(empty_store, "mlflow.db")
    return store.connect("sqlite:///mlflow.db")
