"""What every algorithm must do. Add your own to `ALGORITHMS` here to hold it to the same."""

from dataclasses import replace

import numpy as np
import pytest
import reference
from pymoo.optimize import minimize
from support import random_instance

from tdvrp import InputError
from tdvrp.algorithms import ALGORITHMS
from tdvrp.algorithms.common.capabilities import supports
from tdvrp.problems import RoutingProblem, decode, encode
from tdvrp.solver import Search

INSTANCE = random_instance(2, 14, 4, windows=True, asymmetric=True)
PAIRS = [(name, objective) for name in ALGORITHMS for objective in ("weighted", "duration", "pareto")]
ABLE = [pair for pair in PAIRS if supports(ALGORITHMS[pair[0]](), RoutingProblem(INSTANCE, pair[1]))]


@pytest.fixture(params=ABLE, ids="-".join)
def case(request):
    name, objective = request.param
    return RoutingProblem(INSTANCE, objective), ALGORITHMS[name]()


def test_runs_under_minimize_with_callback_and_display(case, capsys):
    problem, algorithm = case
    seen = []
    result = minimize(
        problem, algorithm, ("n_gen", 5), seed=1, verbose=True, callback=lambda a: seen.append(a.n_gen)
    )
    assert seen == [1, 2, 3, 4, 5]
    assert "n_gen" in capsys.readouterr().out
    for x, values in zip(np.atleast_2d(result.X), np.atleast_2d(result.F), strict=True):
        solution = problem.solution(x)
        trips = [
            reference.drive(INSTANCE, *route) for route in zip(decode(x), solution.departures, strict=True)
        ]
        terms = reference.add_up(INSTANCE, trips)
        assert terms["overload"] == terms["overtime"] == 0
        names = ["duration"] if problem.objective.duration else problem.terms
        assert values == pytest.approx([terms[name] for name in names])


def test_a_seed_gives_the_same_plans(case):
    first, second = (minimize(*case, ("n_gen", 4), seed=7).X for _ in range(2))
    assert np.array_equal(first, second)


def test_a_time_limit_ends_the_search(case):
    search = Search(*case, time_limit=0.05).run()
    assert search.history[-1].done == 1


def test_a_given_start_is_never_lost(case):
    problem, algorithm = case
    start = Search(RoutingProblem(INSTANCE, replace(problem.objective, front=())), ALGORITHMS["isa"]())
    start = start.run().solution()
    search = Search(problem, algorithm, generations=2, start=start.routes).run()
    assert search.history[-1].objective <= start.objective + 1e-9


def test_an_impossible_day_gives_the_least_infeasible_plan(case):
    problem, algorithm = case
    crowded = RoutingProblem(replace(INSTANCE, capacity=5), problem.objective)
    solution = Search(crowded, algorithm, generations=3).run().solution()
    assert not solution.feasible
    assert sorted(customer for route in solution.routes for customer in route) == list(range(1, 15))


@pytest.mark.parametrize(
    "changes",
    [
        {"customers": 1},
        {"customers": 2, "vehicles": 1},
        {"customers": 3, "vehicles": 9},
        {"coordinates": np.zeros((9, 2))},
        {"demands": np.zeros(9)},
    ],
    ids=["one customer", "one vehicle", "spare vehicles", "one place", "no demand"],
)
def test_degenerate_instances_are_solved(case, changes):
    problem, algorithm = case
    tiny = RoutingProblem(random_instance(**changes), problem.objective)
    assert Search(tiny, algorithm, generations=4).run().solution().feasible


@pytest.mark.parametrize(("name", "objective"), [pair for pair in PAIRS if pair not in ABLE])
def test_an_objective_out_of_reach_names_the_algorithms_that_can(name, objective):
    with pytest.raises(InputError, match=r"cannot .* these can: isa, "):
        Search(RoutingProblem(INSTANCE, objective), ALGORITHMS[name]())


@pytest.mark.parametrize("flat", [[3, 1, 2], [4, 3, 1, 2], [1, 1, 0, 0]])
def test_a_tour_does_not_pass_for_a_row(flat):
    with pytest.raises(InputError, match="must be a row of X"):
        encode(np.array(flat))
