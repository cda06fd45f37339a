import pickle

import numpy as np
import pytest
from support import random_instance

from tdvrp import ArrivalFunctions, Instance, Objective, evaluate, load_instance, solve
from tdvrp.algorithms import ALGORITHMS, ISA, split
from tdvrp.domain.traffic import NO_ROAD
from tdvrp.problems import RoutingProblem, decode
from tdvrp.problems.solomon import solomon_path
from tdvrp.solver import Search


def test_a_missing_road_is_avoided_on_an_endless_day():
    times = np.ones((4, 4))
    times[1, 2] = times[2, 1] = NO_ROAD
    traffic = ArrivalFunctions(np.arange(17), np.column_stack([np.zeros(16), times.ravel()]))
    places = [[0, 0], [9, 0], [9, 1], [0, 1]]
    instance = Instance(coordinates=places, demands=[0, 1, 1, 1], vehicles=1, capacity=3, traffic=traffic)
    solution = solve(instance, "distance")
    assert solution.feasible
    assert solution.routes[0][1] == 3


@pytest.mark.parametrize("name", ["isa", "isa_paper", "pso"])
def test_a_pickled_search_goes_on_as_if_nothing_had_happened(name):
    problem = RoutingProblem(random_instance(1, 60, 8))
    algorithm = ALGORITHMS[name]().setup(problem, termination=("n_gen", 8), seed=1)
    for _ in range(3):
        algorithm.next()
    resumed = pickle.loads(pickle.dumps(algorithm))
    assert np.array_equal(resumed.run().X, algorithm.run().X)
    assert resumed.evaluator.n_eval == algorithm.evaluator.n_eval


def test_a_front_chooses_departures_by_its_own_terms():
    instance = random_instance(2, 6, 3, windows=True)
    objective = Objective(travel_time=1, free_departure=True, front=("duration", "distance"))
    for plan in solve(instance, objective, generations=8).solutions:
        assert plan.duration == pytest.approx(evaluate(instance, plan.routes, "duration").duration)


def test_split_allows_one_route_far_longer_than_the_others():
    demands = [0] + [10] * 5 + [0.25] * 40
    instance = random_instance(0, 45, 6, demands=demands, capacity=10, horizon=(0, np.inf))
    assert evaluate(instance, decode(split(RoutingProblem(instance), range(1, 46)))).feasible


@pytest.mark.parametrize("name", ["isa", "pso"])
@pytest.mark.parametrize(
    ("changes", "feasible"),
    [
        ({"demands": [0] + [1e-310] * 8}, True),
        ({"distances": np.full((9, 9), 1e-310)}, True),
        ({"capacity": 1e-310}, False),
    ],
)
def test_tiny_numbers_do_no_harm(name, changes, feasible):
    assert solve(random_instance(**changes), algorithm=name, generations=3).feasible == feasible


def test_a_front_may_hold_huge_totals():
    instance = random_instance(distances=np.full((9, 9), 9e11), horizon=(0, np.inf))
    assert solve(instance, Objective(front=("distance", "imbalance")), generations=4).values.max() > 1e12


def test_a_search_has_a_plan_before_it_is_run():
    assert Search(RoutingProblem(random_instance()), ISA()).solution().routes


def test_a_bare_minimum_fleet_does_not_freeze_the_search():
    instance = load_instance(solomon_path("R207"), vehicles=2, rounding="none")
    assert any(solve(instance, "distance", seed=seed, generations=200).feasible for seed in (1, 2))


@pytest.mark.parametrize(("vehicles", "restarts"), [(2, True), (8, False)])
def test_only_long_routes_are_constructed_anew_between_coolings(vehicles, restarts):
    calls, algorithm = [], ISA()
    algorithm.schedule.construct = lambda chain, group: calls.append(chain.construct(group))
    solve(random_instance(1, 50, vehicles, horizon=(0, 2000)), algorithm=algorithm, generations=40)
    assert (len(calls) > 1) == restarts
