from dataclasses import replace

import pytest
from format_samples import write
from refusals import refused

from tdvrp import from_dict, instance_from_frame, load_instance, save, to_dict
from tdvrp.domain import features
from tdvrp.domain.variation import Variation
from tdvrp.experiment.identity import digest
from tdvrp.problems import solomon_instances
from tdvrp.replanning.draft import Draft

STOPS = {"name": ["Depot", "Ash", "Birch"], "x": [0, 3, 0], "y": [0, 0, 4], "demand": [0, 1, 1]}


def day(variation=None):
    return instance_from_frame(STOPS, vehicles=1, variation=variation)


@pytest.mark.parametrize(
    ("given", "taken", "said"),
    [
        ("typical", Variation(), "as is assumed"),
        (Variation(day=0.5), Variation(day=0.5), "by 50% from day to day"),
        ({"leg": 0.1}, Variation(day=0, leg=0.1, service=0), "0 for what is not given: day, service"),
    ],
)
def test_each_form_is_taken_and_noted(given, taken, said):
    assert day(given).variation == taken
    assert said in day(given).notes[-1]


@pytest.mark.parametrize("text", ["day,leg,service\n0.1,0.25,0.5\n", "Service;Legs;Day\n50%;0,25;0,1\n"])
def test_a_table_is_read(tmp_path, text):
    assert day(write(tmp_path / "variation.csv", text)).variation == Variation(day=0.1, leg=0.25, service=0.5)


@pytest.mark.parametrize(
    ("given", "cause"),
    [("usual", "give typical"), (0.2, "give typical"), ({"legs": 0.2}, "'legs'"), ({"leg": 20}, "at most 2")],
)
def test_a_bad_value_is_refused(given, cause):
    with refused(cause):
        day(given)


def test_it_is_saved_and_kept_but_leaves_a_day_plain(tmp_path):
    varied = day("typical")
    save(varied, path := tmp_path / "day.json")
    assert to_dict(varied)["version"] == 3
    for again in load_instance(path), from_dict(to_dict(varied)), Draft(varied, [2]).build():
        assert again.variation == Variation()
    assert not features.beyond_plain(varied)
    assert digest(varied) != digest(day()) == digest(replace(varied, variation=None))
    steady = load_instance(path, variation="none")
    assert (steady.variation, steady.notes) == (None, day().notes)


def test_a_solomon_scenario_takes_it():
    assert solomon_instances("R101", variation="typical")[0].variation == Variation()
