"""A violation is a sentence with data."""

import copy
import json
import pickle

import pytest

from tdvrp import Break, Instance, Vehicle, evaluate

LINE = {"coordinates": [(0, 0), (3, 4), (6, 8)], "demands": [0, 2, 3]}


@pytest.mark.parametrize(
    ("fields", "van", "route", "sentence", "data"),
    [
        ({}, {"capacity": 4}, [1, 2], "van carries 5, above the capacity of 4", ("capacity", 0, None, 1)),
        ({}, {}, [1], "customer 2 is not served", ("unserved", None, 2, 1)),
        ({}, {}, [1, 2, 1], "customer 1 is served 2 times", ("repeated", None, 1, 1)),
        (
            {"time_windows": [(0, 99), (0, 99), (0, 7)]},
            {},
            [1, 2],
            "van reaches customer 2 at 10, 3 late",
            ("time_windows", 0, 2, 3),
        ),
        ({}, {"max_stops": 1}, [1, 2], "van has 2 stops, above the limit of 1", ("max_stops", 0, None, 1)),
        (
            {},
            {"max_duration": 12},
            [1, 2],
            "van lasts 20, above the limit of 12",
            ("max_duration", 0, None, 8),
        ),
        (
            {},
            {"max_distance": 15},
            [1, 2],
            "van is 20 long, above the limit of 15",
            ("max_distance", 0, None, 5),
        ),
        ({}, {"min_load": 9}, [1, 2], "van delivers 5, below the least of 9", ("min_load", 0, None, 4)),
        (
            {},
            {"breaks": [Break(length=1, windows=[(0, 1)], max_load=1)]},
            [1, 2],
            "van is too full for break 1",
            ("break_load", 0, None, 4),
        ),
    ],
)
def test_it_has_a_kind_a_vehicle_a_stop_and_an_amount(fields, van, route, sentence, data):
    plan = evaluate(Instance(**LINE, **fields, fleet=[Vehicle(name="van", **van)]), [route])
    assert not plan.feasible and plan.violations == [sentence] == json.loads(json.dumps(plan.violations))
    for (found,) in (
        plan.violations,
        copy.deepcopy(plan).violations,
        pickle.loads(pickle.dumps(plan)).violations,
    ):
        assert (found.kind, found.vehicle, found.stop, found.amount) == data


def test_a_departure_that_is_given_too_early_is_judged_by_the_evaluator():
    day = Instance(**LINE, vehicles=1, capacity=9, horizon=(10, 99))
    (found,) = evaluate(day, [[1, 2]], departures=[4]).violations
    assert (found.kind, found.vehicle, found.amount) == ("early_departure", 0, 6)
