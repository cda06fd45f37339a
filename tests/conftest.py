import os
from pathlib import Path

import pytest

os.environ.setdefault("MLFLOW_DISABLE_TELEMETRY", "true")
os.environ.pop("MLFLOW_TRACKING_URI", None)

pytest_plugins = ["browser_fixture", "command_fixture", "store_fixture", "street_grid"]

FIRST = (
    "test_warm_up",
    *("test_conformance", "test_isa", "test_engine", "test_library_assumptions", "test_awkward_cases"),
    *("test_run_command", "test_paths_as_typed", "test_cell_cases", "test_handing_out", "test_passwords"),
    *("test_stored_by_4cdfdbb", "test_damage", "test_departure", "test_benchmark_command"),
)
"""One worker compiles the kernels for fleets in the first file. The others need none, and run meanwhile."""


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: (*FIRST, item.path.stem).index(item.path.stem))


@pytest.fixture(scope="session")
def data():
    """The folder of benchmark files, which are not part of the repository."""
    if not os.environ.get("TDVRP_DATA"):
        pytest.skip("set TDVRP_DATA to the folder of benchmark files")
    return Path(os.environ["TDVRP_DATA"])
