from functools import cache

import numpy as np
import pytest
import reference
from pymoo.core.population import Population
from support import random_instance, random_routes

from tdvrp import InputError, Objective, evaluate, solve
from tdvrp.algorithms import ISA, RouteDuplicates, RouteRepair, nsga2
from tdvrp.problems import RoutingProblem, decode, encode
from tdvrp.solver import Search

PAPER = ("travel_time", "distance", "imbalance")


@cache
def enumerated(seed, terms):
    instance = random_instance(seed, 7, 3, asymmetric=seed % 2 == 1, capacity=30)
    return instance, reference.exact_front(instance, terms)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("algorithm", "seed", "terms"),
    [("isa", 0, PAPER), ("isa", 1, PAPER), ("isa", 3, ("distance", "spread")), ("nsga2", 1, PAPER)],
)
def test_finds_the_exact_front_and_nothing_off_it(algorithm, seed, terms):
    instance, exact = enumerated(seed, terms)
    front = solve(instance, Objective(distance=1, front=terms), algorithm=algorithm)
    matches = np.isclose(front.values[:, None], exact, atol=1e-6).all(axis=2)
    assert matches.any(axis=1).all()
    assert matches.any(axis=0).mean() >= 0.95


@pytest.mark.parametrize("threads", [1, 2])
def test_the_archive_is_bounded_and_non_dominated(threads):
    problem = RoutingProblem(random_instance(1, 30, 6, capacity=80), "pareto")
    search = Search(problem, ISA(front_size=12), generations=20, threads=threads).run()
    values = search.algorithm.opt.get("F")
    assert 8 <= len(values) <= 12
    assert (values[:, None] <= values).all(axis=2).sum() == len(values)
    assert 0 < search.hypervolume() < 1


def test_a_subclass_adds_an_objective():
    class Longest(RoutingProblem):
        added_terms = ("most_stops",)

        def measure(self, solution):
            return [max(map(len, solution.routes))]

    problem = Longest(random_instance(1, 9, 3, capacity=99), "distance")
    front = Search(problem, nsga2(), generations=10).run().front()
    assert front.terms == ("objective", "most_stops")
    assert len(front) > 1
    for solution, values in zip(front.solutions, front.values, strict=True):
        assert values == pytest.approx([solution.distance, max(map(len, solution.routes))])
    with pytest.raises(InputError, match="these can: nsga2, nsga3, sms_emoa"):
        Search(problem, ISA())


def test_plans_that_differ_only_in_vehicle_labels_are_duplicates():
    plans = [[[1, 2], [3], []], [[], [3], [1, 2]], [[2, 1], [3], []]]
    kept = RouteDuplicates().do(Population.new(X=np.array([encode(plan) for plan in plans])))
    assert [decode(x) for x in kept.get("X")] == [[[1, 2], [3]], [[2, 1], [3]]]


def test_repair_makes_random_plans_feasible():
    instance, rng = random_instance(2, 14, 4, windows=True), np.random.default_rng(0)
    plans = [random_routes(rng, instance) for _ in range(10)]
    assert not any(evaluate(instance, plan).feasible for plan in plans)
    population = Population.new(X=np.array([encode(plan) for plan in plans]))
    repaired = RouteRepair().do(RoutingProblem(instance), population, random_state=rng)
    assert all(evaluate(instance, decode(x)).feasible for x in repaired.get("X"))
