import os
from pathlib import Path

import pytest

os.environ.setdefault("MLFLOW_DISABLE_TELEMETRY", "true")
os.environ.pop("MLFLOW_TRACKING_URI", None)

pytest_plugins = ["browser_fixture", "command_fixture", "store_fixture", "street_grid"]


@pytest.fixture(scope="session")
def data():
    """The folder of benchmark files, which are not part of the repository."""
    if not os.environ.get("TDVRP_DATA"):
        pytest.skip("set TDVRP_DATA to the folder of benchmark files")
    return Path(os.environ["TDVRP_DATA"])
