import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import reference
from pymoo.core.termination import NoTermination
from pymoo.optimize import minimize
from support import random_instance

from tdvrp import InputError, Objective, load_instance, solve
from tdvrp.algorithms import ISA, PSO
from tdvrp.algorithms.engine.absence_search import AbsenceSearch
from tdvrp.algorithms.engine.chain import Chain
from tdvrp.algorithms.engine.team import Team
from tdvrp.algorithms.recombination.route_pool import recombine
from tdvrp.problems import RoutingProblem, decode, encode, solomon_instances
from tdvrp.problems.solomon import solomon_path


@pytest.mark.parametrize("seed", range(18))
def test_finds_the_brute_force_optimum(seed):
    instance = random_instance(
        seed,
        customers=8 if seed < 3 else 4 + seed % 4,
        vehicles=2 + seed % 2,
        traffic=["speeds", "functions", "static"][seed % 3],
        windows=seed % 4 == 1,
        asymmetric=seed % 2 == 0,
        use_all_vehicles=seed % 5 == 0,
        vehicle_cost=seed % 7,
    )
    solution = solve(instance)
    assert solution.feasible
    assert solution.objective == pytest.approx(reference.optimum(instance))


@pytest.mark.parametrize("term", ["spread", "imbalance", "vehicles"])
def test_any_single_term_can_be_minimised(term):
    instance = random_instance(4, 6, 3)
    best = min(plan[term] for plan in reference.feasible_plans(instance))
    assert solve(instance, Objective(**{term: 1})).objective == pytest.approx(best, abs=1e-9)


@pytest.mark.slow
def test_a_seed_gives_the_same_plan_in_a_new_process_on_two_threads():
    call = "solve(random_instance(1, 60, 8), seed=3, generations=30, threads=2).routes"
    code = f"from support import random_instance; from tdvrp import solve; print({call})"
    tests = Path(__file__).parents[1] / "helpers"
    other = subprocess.run(
        [sys.executable, "-c", code], cwd=tests, capture_output=True, text=True, check=True
    )
    assert other.stdout.strip() == str(eval(call))


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", ["isa", "isa_paper", "pso"])
def test_every_solomon_scenario_gets_a_feasible_plan(algorithm):
    instances = solomon_instances()
    assert len(instances) == 56
    for instance in instances:
        terms = reference.price(instance, solve(instance, algorithm=algorithm, generations=2).routes)
        assert terms["overload"] == terms["overtime"] == 0, instance.name


def test_the_published_schedule():
    steps = []

    def note(algorithm):
        chain = algorithm.team.chains[0]
        steps.append((chain.settings["temperature"], chain.state["accepted"], chain.feasible))

    problem = RoutingProblem(random_instance(1, 30, 4, capacity=80, horizon=(0, 2000)))
    minimize(problem, ISA.published(), ("n_gen", 500), seed=1, callback=note)
    temperatures, accepted, feasible = zip(*steps[1:], strict=True)
    assert temperatures == pytest.approx(150 * 0.99 ** np.arange(100))
    assert set(np.diff(accepted)) == {100}
    assert all(feasible)


def test_recombination_joins_the_good_halves_of_two_plans():
    east, west = [[10, 0], [11, 0], [10, 9], [11, 9]], [[-10, 0], [-11, 0], [-10, 9], [-11, 9]]
    places = {"coordinates": [[0, 0], *east, *west], "demands": [0] + [1] * 8, "capacity": 2}
    chain = Chain(
        RoutingProblem(random_instance(vehicles=4, **places), "distance"), np.random.default_rng(0), 1024
    )
    for plan in ([[1, 2], [3, 4], [5, 7], [6, 8]], [[1, 3], [2, 4], [5, 6], [7, 8]]):
        chain.load(encode(plan))
        chain.anneal(0, work=0)
    recombine(Team([chain]), effort=0.1, seconds=10)
    assert sorted(decode(chain.best)) == [[1, 2], [3, 4], [5, 6], [7, 8]]


def test_an_evaluation_budget_counts_moves():
    result = minimize(RoutingProblem(random_instance(1, 30, 5)), ISA(), ("n_eval", 5000), seed=1)
    assert 5000 <= result.algorithm.evaluator.n_eval <= 5010


def test_a_generation_tries_somewhat_more_moves_than_in_the_first_release():
    result = minimize(RoutingProblem(*solomon_instances("R104")), ISA(), ("n_gen", 30), seed=1)
    assert 1.1 < result.algorithm.evaluator.n_eval / 52_283 < 1.6


def test_runs_without_a_budget_and_keeps_history():
    problem = RoutingProblem(random_instance(1, 5, 2))
    assert minimize(problem, ISA(), seed=1).algorithm.n_gen == ISA().default_generations(problem) + 1
    endless = ISA().setup(problem, termination=NoTermination(), seed=1)
    for _ in range(200):
        endless.next()
    assert endless.opt[0].f == pytest.approx(reference.optimum(problem.instance))
    assert len(minimize(problem, ISA(), ("n_gen", 3), seed=1, save_history=True).history) == 3


def test_a_users_move_is_tried_and_kept_if_it_is_better():
    instance = random_instance(1, 40, 6)
    good = solve(instance)
    found = solve(instance, algorithm=ISA(moves=[lambda *_: good.routes], blink=1, removed=1), generations=2)
    assert found.objective <= good.objective + 1e-9
    with pytest.raises(InputError, match=r"the move test_isa\.<lambda> must serve each"):
        solve(instance, algorithm=ISA(moves=[lambda routes, *_: routes[1:]]), generations=2)


@pytest.mark.parametrize(
    "make",
    [
        lambda: ISA(start_temperature=-1),
        lambda: ISA(end_temperature=99),
        lambda: ISA(colling=0.9),
        lambda: ISA(moves=["swap"]),
        lambda: ISA.published(cooling=1.5),
        lambda: PSO(pop_size="many"),
        lambda: solve(random_instance(), time_limit=-1),
        lambda: solve(random_instance(), algorithm="pso", threads=2),
        lambda: solve(random_instance(), start=[[1, 2, 1]]),
    ],
)
def test_bad_parameters_are_refused(make):
    with pytest.raises(InputError):
        make()


@pytest.mark.parametrize("name", ["RC101", "RC105"])
def test_squeezing_finds_a_plan_for_the_smallest_fleet_on_record(name):
    fleet = {"RC101": 14, "RC105": 13}[name]
    instance = replace(load_instance(solomon_path(name), rounding="none"), vehicles=fleet)
    chain = Chain(RoutingProblem(instance, "distance"), np.random.default_rng(0))
    chain.construct(3)
    assert not chain.feasible
    assert AbsenceSearch(chain).run(200 * chain.step)
    routes = decode(chain.best)
    assert sorted(customer for route in routes for customer in route) == list(range(1, 101))
    assert not any(reference.drive(instance, route)["late"] for route in routes)


def test_a_route_that_costs_the_same_both_ways_is_driven_alike_whatever_the_seed():
    day = random_instance(3, 6, 2, traffic="static", horizon=(0, np.inf))
    plans = {str(sorted(solve(day, "distance", generations=10, seed=seed).routes)) for seed in range(8)}
    assert len(plans) == 1
