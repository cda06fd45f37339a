import pytest
from format_samples import write

from tdvrp import load_instance


@pytest.fixture
def read(tmp_path):
    """Load a table of stops, with a table of vehicles or else with one vehicle."""

    def load(stops, fleet=None, **options):
        given = {"vehicles": 1} if fleet is None else {"fleet": write(tmp_path / "vans.csv", fleet)}
        return load_instance(write(tmp_path / "stops.csv", stops), **given | options)

    return load
