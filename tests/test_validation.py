import math
from dataclasses import replace

import numpy as np
import pytest
from support import random_instance

from tdvrp import ArrivalFunctions, Front, InputError, Objective, SpeedProfile


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"demands": [0, 1, -2]}, r"demands\[2\] must be at least 0"),
        ({"demands": [0, math.nan, 1]}, r"demands\[1\] must be a number"),
        ({"demands": [0, "a", 1]}, "numbers only"),
        ({"demands": [1, 1, 1]}, "depot comes first"),
        ({"demands": [0]}, "customers must be at least 1"),
        ({"demands": np.zeros(10_002)}, "at most 10000"),
        ({"coordinates": [[0, 0], [1, math.inf], [2, 2]]}, r"coordinates\[1, 1\]"),
        ({"coordinates": None}, "needs distances"),
        ({"distances": np.ones((3, 2))}, "size 3 x 3, not 3 x 2"),
        ({"vehicles": 0}, "vehicles must be at least 1"),
        ({"vehicles": 1.5}, "whole number"),
        ({"vehicles": True}, "whole number"),
        ({"capacity": 0}, "above 0"),
        ({"horizon": (5, 5)}, "must end after"),
        ({"time_windows": [[0, 9], [5, 4], [0, 9]]}, "customer 1 opens at 5, after it closes at 4"),
        ({"names": ["a", "b", "b"]}, "'b' is used 2 times"),
        ({"free_departure": "no"}, "true or false"),
        ({"use_all_vehicles": True}, "cannot all be used"),
        ({"traffic": SpeedProfile([0], [[1]], np.zeros((2, 2)))}, "road_types must have size 3 x 3"),
        ({"traffic": ArrivalFunctions([0, 1], [[0, 0]])}, "cover 1 nodes, not 3"),
    ],
)
def test_a_bad_instance_is_refused_with_the_place(changes, message):
    with pytest.raises(InputError, match=message):
        replace(random_instance(customers=2), **changes)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: SpeedProfile([0, 1], [[1, 0]]), r"speeds\[0, 1\] must be above 0"),
        (lambda: SpeedProfile([0, 0], [[1, 1]]), "later than"),
        (lambda: SpeedProfile([0], [[1]], [[0, 1], [0, 0]]), r"road_types\[0, 1\] must be at most 0"),
        (lambda: ArrivalFunctions([0, 2], [[0, 5], [1, 4]]), "not FIFO"),
        (lambda: ArrivalFunctions([0, 1], [[3, 2]]), "arrives before it departs"),
        (lambda: ArrivalFunctions([0, 1, 1, 2, 3], np.zeros((3, 2))), r"arc \(0, 1\) has no"),
        (lambda: ArrivalFunctions([0, 5], [[0, 0]]), "offsets must run"),
        (lambda: Objective(), "needs a weight"),
        (lambda: Objective(distance=1, front=("distance",)), "two or more"),
        (lambda: Objective(distance=1, front=("distance", "fuel")), "'fuel'"),
        (lambda: Objective.of("speed"), "choose from weighted"),
    ],
)
def test_bad_traffic_and_objectives_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_an_instance_cannot_be_changed_after_it_is_checked():
    demands = np.array([0.0, 1, 2])
    instance = random_instance(customers=2, demands=demands)
    demands[1] = -1
    assert instance.demands[1] == 1
    with pytest.raises(ValueError, match="read-only"):
        instance.demands[1] = -1


def test_picking_from_a_front():
    front = Front(("distance", "imbalance"), list("abcd"), [[100, 50], [102, 30], [104, 10], [130, 0]])
    assert front.compromise == "c"
    assert front.pick({"distance": 1}) == "a"
    assert front.pick({"distance": 1, "imbalance": 10}) == "d"
    assert front.pick({"imbalance": 1}, within={"distance": 0.03}) == "b"
    with pytest.raises(InputError, match="no plan"):
        front.pick({"distance": 1}, within={"distance": 0, "imbalance": 0})
