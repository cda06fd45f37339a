from dataclasses import replace

import numpy as np
import pytest

from tdvrp import Instance, Objective, load_instance, solve
from tdvrp.algorithms import ISA
from tdvrp.algorithms.engine.absence_search import AbsenceSearch
from tdvrp.algorithms.engine.chain import Chain
from tdvrp.problems import RoutingProblem, decode
from tdvrp.problems.routing import price_all_terms
from tdvrp.problems.solomon import solomon_instances, solomon_path
from tdvrp.solver import Search


def solomon(name, **options):
    return load_instance(solomon_path(name), rounding="none", **options)


def test_the_absence_search_takes_one_route_after_another_down_to_the_published_fleet():
    problem = RoutingProblem(solomon("R105"), "distance")
    chain = Chain(problem, np.random.default_rng(0))
    chain.load(np.r_[1:101, [-1] * 100])
    chain.repair(20 * chain.step)
    assert chain.used > 14
    while chain.used > 14:
        fleet = chain.used - 1
        assert AbsenceSearch(chain, fleet).run(100 * chain.step)
        assert len(decode(chain.current)) <= fleet
        assert not price_all_terms(problem, chain.current[None])[1].any()
    chain.anneal(2 * chain.scale, chain.step)
    assert chain.used <= 14


@pytest.mark.slow
@pytest.mark.parametrize("threads", [1, 2])
def test_dear_vehicles_come_down_to_the_published_fleet(threads):
    plan = solve(solomon("RC105", vehicle_cost=10_000), "distance", generations=150, threads=threads)
    assert (plan.feasible, plan.vehicles) == (True, 13)
    assert plan.distance < 1.03 * 1629.44


@pytest.mark.slow
def test_a_vehicle_that_is_paid_to_wait_from_a_fixed_departure_is_dear():
    (day,) = solomon_instances("R202", time_windows=True)
    objective = Objective(duration=1, free_departure=False)
    assert sum(solve(day, objective, seed=seed).vehicles > 2 for seed in range(6)) <= 1


def test_cheap_vehicles_are_left_to_the_annealer():
    search = Search(
        RoutingProblem(replace(solomon("R101"), vehicle_cost=1), "distance"), ISA(), generations=40
    )
    assert search.run().solution().vehicles >= 19
    assert not search.algorithm.schedule.tight


@pytest.mark.parametrize("generations", [1, 2, 3])
def test_a_budget_that_ends_with_the_first_step_is_laid_out_at_once(generations):
    day = Instance(
        coordinates=[(0, 0), (4, 0), (5, 0)], demands=[0, 6, 6], vehicles=2, capacity=9, vehicle_cost=99
    )
    assert solve(day, generations=generations).vehicles == 2
