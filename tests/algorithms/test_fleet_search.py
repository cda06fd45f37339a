"""Every algorithm on days that mix every feature, against brute force."""

from functools import cache

import fleet_reference as reference
import numpy as np
import pytest
from fleet_days import mixed_day

from tdvrp import InputError, Objective, solve
from tdvrp.algorithms.engine.chain import Chain
from tdvrp.problems import RoutingProblem, decode
from tdvrp.solution import price


@cache
def enumerated(seed, customers=5, every_order=False, objective="weighted"):
    """A day and its feasible plans. Free departures are the evaluator's, which another test checks."""
    problem = RoutingProblem(day := mixed_day(seed, customers), objective)

    def departure(number, route):
        if not day.free_departure:
            return reference.earliest(day, number)
        alone = [route * (k == number) for k in range(day.vehicles)]
        return price(day, problem.objective, problem.model, alone).departures[0]

    return day, list(reference.feasible_plans(day, departure, every_order))


def rank(figures):
    return figures["priority"], figures["cost"]


def check_optimal(seed, **search):
    day, plans = enumerated(seed)
    found = solve(day, **search)
    assert found.feasible == bool(plans)
    if plans:
        figures = reference.price(day, found.by_vehicle, found.departures)
        assert not figures["broken"]
        assert rank(figures) == pytest.approx(min(map(rank, plans)))


@pytest.mark.parametrize("seed", range(30))
def test_isa_finds_the_optimum(seed):
    check_optimal(seed, generations=20)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("algorithm", ["pso", "ga"])
def test_the_populations_find_the_optimum(algorithm, seed):
    check_optimal(seed, algorithm=algorithm, generations=6)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("algorithm", "generations"), [("isa", 40), ("nsga2", 15)])
def test_a_front_is_exact_among_the_plans_that_serve_most_priority(algorithm, generations, seed):
    objective = Objective(front=("distance", "imbalance"))
    day, plans = enumerated(seed, 4, True, objective)
    front = solve(day, objective, algorithm=algorithm, generations=generations)
    assert front.compromise.feasible == bool(plans)
    least = min((plan["priority"] for plan in plans), default=0)
    points = {
        tuple(round(plan[term], 6) for term in front.terms) for plan in plans if plan["priority"] == least
    }
    exact = [p for p in sorted(points) if not any(q != p and all(np.less_equal(q, p)) for q in points)]
    if plans:
        assert np.array(sorted(map(tuple, front.values.round(6)))) == pytest.approx(np.array(exact), abs=1e-5)


ONLY = {"relocate": 0, "reverse": 0, "exchange": 0, "swap": 0, "ruin": 0}


@pytest.mark.parametrize("move", ["relocate", "reverse", "exchange", "swap", "ruin", "all"])
@pytest.mark.parametrize("seed", range(8))
def test_cached_figures_equal_a_fresh_evaluation_after_every_move(move, seed):
    problem = RoutingProblem(day := mixed_day(seed, 14, 5))
    settings = {"exchange": 0.3, "swap": 0.3} if move == "all" else ONLY | {move: 1}
    chain, fresh = (Chain(problem, np.random.default_rng(seed), **settings) for _ in range(2))
    chain.construct(1)
    for _ in range(25):
        chain.anneal(300 * chain.scale, moves=1)
        routes, totals = decode(chain.current, day), chain.state["totals"]
        departures = [chain.plan.routes["departure"][k] for k, route in enumerate(routes) if route]
        expected = reference.price(day, routes, departures, rewind=True)
        assert totals["cost"] + totals["forfeit"] == pytest.approx(expected["cost"])
        assert (totals["priority"], chain.feasible) == (expected["priority"], not expected["broken"])
        fresh.load(chain.current)
        driven = chain.plan.visits["route"] < day.vehicles
        assert np.array_equal(chain.plan.visits["route"], fresh.plan.visits["route"])
        for column in ("earliest", "latest", "late_before", "late_after", "distance", "prev"):
            assert chain.plan.visits[column][driven] == pytest.approx(
                fresh.plan.visits[column][driven], abs=1e-6
            )
        for column in ("before", "after"):
            assert chain.plan.peaks[column][driven] == pytest.approx(fresh.plan.peaks[column][driven])
        assert chain.plan.routes["overload"] == pytest.approx(fresh.plan.routes["overload"])


def test_the_published_method_refuses_by_name():
    with pytest.raises(InputError, match=r"isa_paper cannot go beyond .* has fleet, depots.*: isa, pso, ga$"):
        solve(mixed_day(1), algorithm="isa_paper")
