import math

import pytest
from format_samples import LI_LIM, contents, write
from refusals import refused

from tdvrp import evaluate, load_instance

CONTRADICTIONS = [
    ("3 20 1", "3 20 2", "line 1", "speed of 2"),
    ("5 0 4", "5 0 0", "line 4", "task 2 must name either"),
    ("5 0 4", "5 0 1", "line 4", "task 2 names task 1"),
    ("4 4 4 -10 0 180 5 2 0\n", "", "line 4", "task 2 must be at most 3"),
    ("-10", "-9", "line 4", "tasks 2 and 4.* unload"),
    ("5 2 0", "5 2", "line 6", "9 numbers, not 8"),
]


@pytest.fixture
def load(tmp_path):
    return lambda text, **options: load_instance(write(tmp_path / "tiny.txt", text), **options)


def test_each_pickup_and_its_delivery_are_a_shipment(load):
    day = load(LI_LIM)
    assert (day.shipments, day.vehicles, day.capacity, day.horizon) == (((2, 4), (3, 1)), 3, 20, (0, 200))
    assert (day.pickups.tolist(), day.demands.tolist()) == ([0, 0, 10, 15, 0], [0, 15, 0, 0, 10])
    assert day.distances_from(0)[2] == math.sqrt(5)
    assert [evaluate(day, [route]).feasible for route in ([3, 1, 2, 4], [3, 2, 1, 4], [1, 3, 2, 4])] == [
        1,
        0,
        0,
    ]


def test_the_fleet_and_the_rounding_can_be_chosen(load):
    day = load(LI_LIM, vehicles=1, rounding="round")
    assert (day.vehicles, day.distances[0, 2]) == (1, 2)


def test_tabs_and_a_speed_of_0_change_nothing(load):
    assert contents(load(LI_LIM.replace("3 20 1", "3 20 0").replace(" ", "\t"))) == contents(load(LI_LIM))


@pytest.mark.parametrize(("old", "new", "place", "cause"), CONTRADICTIONS)
def test_contradictions_are_refused(load, old, new, place, cause):
    with refused(cause, file="tiny.txt", place=place):
        load(LI_LIM.replace(old, new))


def test_the_published_files_are_read(data):
    days = [load_instance(path) for path in data.glob("li-lim/*.txt")]
    assert days and all(2 * len(day.shipments) == day.customers for day in days)
