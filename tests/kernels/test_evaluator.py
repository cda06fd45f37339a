import json
import os
import runpy
from dataclasses import replace

import numpy as np
import pytest
import reference
from support import random_instance, random_routes

import tdvrp
from tdvrp import InputError, Instance, Objective, evaluate
from tdvrp.domain.objective import TERMS
from tdvrp.problems import RoutingProblem, decode, encode
from tdvrp.problems.encoding import fingerprint


@pytest.mark.parametrize("traffic", ["static", "speeds", "functions"])
@pytest.mark.parametrize("windows", [False, True])
@pytest.mark.parametrize("asymmetric", [False, True])
def test_population_and_solution_agree_with_the_reference(traffic, windows, asymmetric):
    limits = {"max_duration": 200, "max_distance": 130, "vehicle_cost": 7}
    instance = random_instance(3, 12, 4, traffic, windows, asymmetric, **limits)
    problem, rng = RoutingProblem(instance), np.random.default_rng(0)
    plans = [random_routes(rng, instance) for _ in range(40)]
    costs, excesses = problem.evaluate(np.array([encode(plan) for plan in plans]))
    for plan, cost, excess in zip(plans, costs, excesses, strict=True):
        expected, solution = reference.price(instance, plan), evaluate(instance, plan)
        assert cost[0] == pytest.approx(expected["objective"], rel=1e-12)
        assert excess == pytest.approx([expected["overload"], expected["overtime"]], abs=1e-6)
        assert solution.feasible == (not excess.any())
        for term in ("objective", *TERMS):
            assert getattr(solution, term) == pytest.approx(expected[term], rel=1e-12, abs=1e-9)


def test_agrees_with_the_outside_referee(data):
    if not os.environ.get("TDVRP_REFEREE"):
        pytest.skip("set TDVRP_REFEREE to an independent pricing script")
    price, rng = runpy.run_path(os.environ["TDVRP_REFEREE"])["price_weighted"], np.random.default_rng(0)
    for best in sorted(data.glob("weighted/*.best.json")):
        path = best.with_name(best.name.replace(".best", ""))
        instance = tdvrp.load_instance(path)
        for plan in [
            json.loads(best.read_text())["routes"],
            *(random_routes(rng, instance) for _ in range(5)),
        ]:
            verdict, solution = price(json.loads(path.read_text()), plan), evaluate(instance, plan)
            assert solution.feasible == (not verdict.pop("faults"))
            assert {key: getattr(solution, key) for key in verdict} == pytest.approx(verdict, rel=1e-9)


@pytest.fixture
def line():
    return Instance(
        coordinates=[[0, 0], [10, 0], [30, 0]],
        demands=[0, 2, 3],
        service_times=[0, 5, 1],
        time_windows=[[0, 100], [15, 20], [0, 40]],
        vehicles=2,
        capacity=5,
        names=["Depot", "Mill", "Farm"],
    )


def test_a_schedule_worked_by_hand(line):
    solution = evaluate(line, [[], [1, 2]], "distance")
    assert solution.schedules == [
        [(0, 0, 0, 0, 0, 5, 0), (1, 10, 5, 20, 0, 3, 10), (2, 40, 0, 41, 0, 0, 30), (0, 71, 0, 71, 0, 0, 60)]
    ]
    assert (solution.objective, solution.imbalance, solution.feasible) == (60, 5, True)
    assert evaluate(line, [[1, 2]], "duration").departures == [5]


def test_waiting_is_paid_for_where_the_instance_says_so(line):
    extra = evaluate(replace(line, pay_waiting=True), [[1, 2]]).objective - evaluate(line, [[1, 2]]).objective
    assert extra == pytest.approx(0.3 * (5 + 5 + 1))


@pytest.mark.parametrize(
    ("changes", "routes", "violation"),
    [
        ({}, [[1]], "Farm is not served"),
        ({}, [[1, 2], [1]], "Mill is served 2 times"),
        ({"vehicles": 1}, [[1], [2]], "the plan has 2 routes for a fleet of 1"),
        ({"use_all_vehicles": True}, [[1, 2]], "the plan uses 1 of 2 vehicles, and all must be used"),
        ({"capacity": 4}, [[1, 2]], "route 1 carries 5, above the capacity of 4"),
        ({}, [[2, 1]], "route 1 reaches Mill at 51, 31 late"),
        ({"horizon": (0, 70)}, [[1, 2]], "route 1 reaches Depot at 71, 1 late"),
        ({"max_duration": 70}, [[1, 2]], "route 1 lasts 71, above the limit of 70"),
        ({"max_distance": 59}, [[1, 2]], "route 1 is 60 long, above the limit of 59"),
    ],
)
def test_each_violation_is_named(line, changes, routes, violation):
    assert evaluate(replace(line, **changes), routes).violations == [violation]


def test_a_route_that_repeats_stops_has_room_for_its_departure_curve():
    solution = evaluate(random_instance(customers=2, traffic="functions"), [[1, 2] * 200], "duration")
    assert len(solution.schedules[0]) == 402


@pytest.mark.parametrize("routes", [[[0]], [[3]], [[1.5]], [["1"]], [1, 2], None])
def test_what_is_not_a_plan_is_refused(line, routes):
    with pytest.raises(InputError):
        evaluate(line, routes)


@pytest.mark.parametrize(
    "x", [[1, 1, 0, 0], [0, 1, 0, 0], [1, 3, 0, 0], [1, 2, 0, 2], [1, 2, -1, 0], [1.5, 2, 0, 0]]
)
def test_an_invalid_encoding_never_reaches_the_evaluator(line, x):
    with pytest.raises(InputError):
        RoutingProblem(line).evaluate(np.array([x]))


@pytest.mark.parametrize("seed", range(20))
def test_encoding_round_trips_and_ignores_vehicle_labels(seed):
    rng = np.random.default_rng(seed)
    routes = random_routes(rng, random_instance(customers=9, vehicles=4, traffic="static"))
    assert decode(encode(routes)) == [route for route in routes if route]
    assert fingerprint(encode(routes)) == fingerprint(encode(routes[::-1]))


def test_a_front_has_one_column_per_term():
    instance = random_instance()
    plan = random_routes(np.random.default_rng(1), instance)
    values, _ = RoutingProblem(instance, Objective(distance=1, front=("spread", "vehicles"))).evaluate(
        encode(plan)
    )
    expected = reference.price(instance, plan)
    assert values == pytest.approx([expected["spread"], expected["vehicles"]])
