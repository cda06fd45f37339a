import os
import subprocess
import sys
from pathlib import Path

import pytest

os.environ.setdefault("MLFLOW_DISABLE_TELEMETRY", "true")
os.environ.pop("MLFLOW_TRACKING_URI", None)

pytest_plugins = ["browser_fixture", "command_fixture", "store_fixture", "street_grid"]

FIRST = ("decoding", "traffic", "dialects", "benchmarks", "experiment")
"""Few tests in these folders need the kernels for fleets, so they run while those compile."""
COMPILE = "from tdvrp.algorithms.engine.warm_up import warm_up; warm_up(True)"


def pytest_xdist_setupnodes(config):
    """Otherwise each worker would compile them, at the same time."""
    compiler = subprocess.Popen([sys.executable, "-c", COMPILE], stderr=subprocess.DEVNULL)
    config.add_cleanup(compiler.wait)
    config.add_cleanup(compiler.kill)


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: (*FIRST, item.path.parent.name).index(item.path.parent.name))


@pytest.fixture(scope="session")
def data():
    """The folder of benchmark files, which are not part of the repository."""
    if not os.environ.get("TDVRP_DATA"):
        pytest.skip("set TDVRP_DATA to the folder of benchmark files")
    return Path(os.environ["TDVRP_DATA"])
