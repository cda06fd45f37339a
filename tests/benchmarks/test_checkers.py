from dataclasses import replace

import numpy as np
import pytest
from support import random_instance, random_routes

from benchmarks.checkers import check, judge
from benchmarks.instances import find_record
from benchmarks.plain import Plain
from benchmarks.suites import Run
from tdvrp import evaluate
from tdvrp.formats import load_routes

TWO_STOPS = Plain([[0, 0], [8, 0], [0, 0]], [0, 2, 3], 2, 5, period_starts=(0, 10), speeds=((1, 0.5),))


def test_speed_changes_in_mid_arc():
    # Leaving at 6: 4 units by time 10, the other 4 by 18, and 16 time units back.
    terms, faults = TWO_STOPS.price([[1, 2]], departures=[6])
    assert faults == []
    assert terms == {
        "travel_time": 28,
        "duration": 28,
        "distance": 16,
        "imbalance": 5,
        "weighted": pytest.approx(0.3 * 28 + 0.5 * 16 + 0.2 * 5),
    }


@pytest.mark.parametrize(
    ("changes", "routes", "fault"),
    [
        ({}, [[1]], "served once"),
        ({}, [[1, 2], [2]], "served once"),
        ({"vehicles": 1}, [[1], [2]], "more routes"),
        ({"capacity": 4}, [[1, 2]], "carries 5"),
        ({"horizon": (0, 21)}, [[1, 2]], "does not fit in the day"),
        ({"time_windows": [[0, 99], [0, 7], [0, 99]]}, [[1, 2]], "node 1 is reached late"),
    ],
)
def test_each_kind_of_bad_plan_is_refused(changes, routes, fault):
    assert fault in judge(*replace(TWO_STOPS, **changes).price(routes), {})


def test_a_wrong_claim_is_a_fault():
    assert judge(*TWO_STOPS.price([[1, 2]]), {"distance": 16}) == ""
    assert "claims distance 15.9999" in judge(*TWO_STOPS.price([[1, 2]]), {"distance": 15.9999})


@pytest.mark.parametrize("seed", range(20))
def test_plain_python_and_the_evaluator_agree(seed):
    instance = random_instance(seed, windows=seed % 2 == 1)
    plan = evaluate(instance, random_routes(np.random.default_rng(seed), instance))
    terms, faults = Plain.of(vars(instance) | vars(instance.traffic)).price(plan.routes)
    assert (not faults) == plan.feasible
    assert (terms["weighted"], terms["duration"]) == pytest.approx((plan.objective, plan.duration), rel=1e-12)


@pytest.mark.parametrize(
    ("instance", "plan", "objective"),
    [
        ("weighted/R104.json", "weighted/R104.best.json", "weighted"),
        ("vrplib/X-n101-k25.vrp", "vrplib/X-n101-k25.sol", "distance"),
        ("rifki/n=10/Rifki-1.vrp.json", "rifki/n=10/Rifki-1.bks.Duration.json", "duration"),
        (
            "lera/n=1000/Lera-R1_10_1-S2.vrp.json",
            "lera/n=1000/Lera-R1_10_1-S2.bks.Duration.json",
            "duration",
        ),
    ],
)
def test_a_record_plan_costs_its_record_and_a_merged_one_is_refused(data, instance, plan, objective):
    if objective == "duration":
        pytest.importorskip("mamut_routing_lib")
    run, routes = Run("isa", 1, objective=objective, instance=instance), load_routes(data / plan)[0]
    assert check(run, data, routes, find_record(instance, data).cost)["fault"] == ""
    merged = [[customer for route in routes for customer in route]]
    assert check(run, data, merged, None)["fault"].startswith("refused")
