from itertools import permutations

import numpy as np
import pytest
from format_samples import FLEET, MINUTES, STOPS, write
from support import random_instance

from tdvrp import Instance, evaluate, load_instance
from tdvrp.diagnosis import explain


@pytest.fixture
def reasons(tmp_path):
    def of(text=STOPS, **options):
        options = FLEET | {"traffic": MINUTES, "distances": MINUTES} | options
        return explain(load_instance(write(tmp_path / "stops.csv", text), **options))

    return of


def test_a_possible_day_has_no_reasons(reasons):
    assert reasons() == []


def test_too_heavy(reasons):
    assert reasons(vehicles=3, capacity=19) == ["Kiosk is too heavy: it needs 20, and a vehicle carries 19"]


def test_too_few_vehicles_for_the_load(reasons):
    (reason,) = reasons(vehicles=1)
    assert "a total demand of 40.5 needs at least 2 vehicles" in reason


def test_too_few_vehicles_for_loads_that_cannot_share():
    (reason,) = explain(Instance(demands=[0, 6, 6, 6], vehicles=2, capacity=10, distances=np.ones((4, 4))))
    assert "at least 3 vehicles" in reason


def test_too_few_vehicles_for_the_work(reasons):
    text = "name,demand,service\na,0,0\nb,1,400\nc,1,400\nd,1,400\n"
    (reason,) = reasons(text, vehicles=1)
    assert "at least 2 routes of 720 min" in reason


def test_a_window_that_closes_too_early(reasons):
    assert reasons(STOPS.replace("08:00,13:30", "07:00,07:05")) == [
        "Bäckerei is unreachable within its window: it closes at 07:05, and the earliest arrival is 07:12"
    ]


def test_a_window_that_opens_too_late(reasons):
    (reason,) = reasons(STOPS.replace("13:30,16:00", "16:40,16:50"))
    assert reason.startswith("Kiosk is unreachable within the day: its service ends at 16:48")


def test_no_road_counts_only_if_there_is_no_way_round(reasons):
    minutes = MINUTES.copy()
    minutes[0, 3] = np.inf
    assert reasons(traffic=minutes) == []
    minutes[:3, 3] = np.inf
    assert reasons(traffic=minutes) == ["Kiosk is unreachable: no road leads there and back"]


def test_route_limits(reasons):
    (far,), (slow,) = reasons(max_distance=40), reasons(max_duration=48)
    assert far.startswith("Kiosk is too far: the shortest way there and back is 41")
    assert slow.startswith("Kiosk takes too long: at least 48.5 min")


def test_no_reason_is_given_for_a_day_that_has_a_plan():
    plans = [[order[:cut], order[cut:]] for order in permutations([1, 2, 3]) for cut in (0, 1)]
    explained = 0
    for seed in range(150):
        rng = np.random.default_rng(seed)
        instance = random_instance(
            seed,
            customers=3,
            vehicles=2,
            traffic=("speeds", "functions")[seed % 2],
            asymmetric=True,
            time_windows=np.r_[[[0, 200]], np.cumsum(rng.uniform(0, 90, (3, 2)), axis=1)],
            capacity=rng.uniform(7, 20),
            max_duration=rng.uniform(60, 250),
            max_distance=rng.uniform(60, 250),
        )
        if explain(instance):
            explained += 1
            assert not any(evaluate(instance, plan, "duration").feasible for plan in plans), seed
    assert 20 < explained < 130
