import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pymoo.termination.default import DefaultSingleObjectiveTermination
from support import random_instance

from tdvrp import ArrivalFunctions, Instance, Objective, evaluate, load_instance, solve
from tdvrp.algorithms import ALGORITHMS, ISA, split
from tdvrp.algorithms.annealer.budget import read_budget
from tdvrp.algorithms.engine.chain import Chain
from tdvrp.problems import RoutingProblem, decode
from tdvrp.problems.solomon import solomon_path
from tdvrp.solver import Search
from tdvrp.traffic import NO_ROAD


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


@pytest.mark.parametrize("name", ["isa", "isa_paper"])
def test_an_annealer_that_is_set_up_again_starts_afresh(name):
    problem, algorithm = RoutingProblem(random_instance(1, 60, 8)), ALGORITHMS[name]()
    first, second = (algorithm.setup(problem, termination=("n_gen", 6), seed=1).run().X for _ in range(2))
    assert np.array_equal(first, second)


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


def test_recombination_works_after_highs_has_run_on_other_threads():
    code = (
        "import highspy, test_isa; solver = highspy.Highs(); solver.setOptionValue('threads', 2);"
        "solver.addVariable(); solver.run(); test_isa.test_recombination_joins_the_good_halves_of_two_plans()"
    )
    here = Path(__file__).parent
    paths = f"import sys; sys.path[:0] = {[str(here), str(here.parent / 'helpers')]};"
    assert subprocess.run([sys.executable, "-c", paths + code]).returncode == 0


def test_the_backstop_of_a_convergence_test_is_not_taken_for_a_budget():
    algorithm = ISA().setup(
        RoutingProblem(random_instance()), termination=DefaultSingleObjectiveTermination()
    )
    algorithm.next()
    assert read_budget(algorithm, usual_generations=50).done == 1 / 50


def test_a_search_has_a_plan_before_it_is_run():
    assert Search(RoutingProblem(random_instance()), ISA()).solution().routes


def test_a_bare_minimum_fleet_does_not_freeze_the_search():
    instance = load_instance(solomon_path("R207"), vehicles=2, rounding="none")
    assert any(solve(instance, "distance", seed=seed, generations=200).feasible for seed in (1, 2))


@pytest.mark.parametrize(("vehicles", "restarts"), [(2, True), (8, False)])
def test_only_long_routes_are_constructed_anew_between_coolings(vehicles, restarts, monkeypatch):
    calls, construct = [], Chain.construct
    monkeypatch.setattr(Chain, "construct", lambda *given, **named: calls.append(construct(*given, **named)))
    solve(random_instance(1, 50, vehicles, horizon=(0, 2000)), generations=40)
    assert (len(calls) > 1) == restarts
