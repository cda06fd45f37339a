import json

import pytest
from format_samples import write

from tdvrp import load_instance, save


@pytest.fixture
def load(tmp_path):
    return lambda problem, **options: load_instance(write(tmp_path / "day.json", problem), **options)


@pytest.fixture
def answer(tmp_path):
    """What is written of a plan as vroom.json."""

    def answer(plan):
        save(plan, path := tmp_path / "vroom.json")
        return json.loads(path.read_text("utf-8"))

    return answer
