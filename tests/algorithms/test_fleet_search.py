"""Every algorithm on days that mix every feature, against brute force."""

from functools import cache

import fleet_reference as reference
import numpy as np
import pytest
from fleet_days import DISPATCHED, mixed_day
from search_state import visit_column

from tdvrp import InputError, Instance, Objective, solve
from tdvrp.algorithms.engine.chain import Chain
from tdvrp.algorithms.engine.large_start import construct_large
from tdvrp.evaluation.solution import price
from tdvrp.problems import RoutingProblem, decode


@cache
def enumerated(seed, customers=None, every_order=False, objective="weighted"):
    """A day and its feasible plans."""
    problem = RoutingProblem(day := mixed_day(seed, customers or 5 - seed % 2), objective)
    return day, list(reference.feasible_plans(day, reference.timing_of(problem), every_order))


def rank(figures):
    return figures["priority"], figures["cost"]


def check_optimal(seed, **search):
    day, plans = enumerated(seed)
    found = solve(day, **search)
    assert found.feasible == bool(plans)
    if plans:
        figures = reference.price(found)
        assert not figures["broken"]
        assert rank(figures) == pytest.approx(min(map(rank, plans)))


@pytest.mark.parametrize("seed", [*range(30), *range(DISPATCHED, DISPATCHED + 30)])
def test_isa_finds_the_optimum(seed):
    check_optimal(seed, generations=20)


@pytest.mark.parametrize("seed", [241, 271, 5051, 5135])
def test_isa_finds_an_optimum_with_a_reload_that_no_insertion_would_make(seed):
    check_optimal(seed, generations=60)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [*range(8), *range(DISPATCHED, DISPATCHED + 6)])
@pytest.mark.parametrize("algorithm", ["pso", "ga"])
def test_the_populations_find_the_optimum(algorithm, seed):
    check_optimal(seed, algorithm=algorithm, generations=6)


@pytest.mark.slow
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
@pytest.mark.parametrize("seed", [*range(8), *range(DISPATCHED, DISPATCHED + 6)])
def test_cached_figures_equal_a_fresh_evaluation_after_every_move(move, seed):
    problem = RoutingProblem(day := mixed_day(seed, 14, 5))
    settings = {"exchange": 0.3, "swap": 0.3} if move == "all" else ONLY | {move: 1}
    chain, fresh = (Chain(problem, np.random.default_rng(seed), **settings) for _ in range(2))
    chain.construct(1)
    for _ in range(25):
        chain.anneal(300 * chain.scale, moves=1)
        routes, totals = decode(chain.current, day), chain.state["totals"]
        departures = [chain.plan.routes["departure"][k] for k, route in enumerate(routes) if route]
        expected = price(day, problem.objective, chain.model, routes, departures)
        charge = totals["priority"] * chain.model.vehicle["weights"]["priority"]
        assert totals["cost"] + totals["forfeit"] == pytest.approx(expected.objective - charge)
        assert chain.feasible == expected.feasible
        fresh.load(chain.current)
        assert np.array_equal(chain.current, fresh.current)
        for column in ("node", "distance", "earliest", "latest", "late_before", "late_after"):
            if chain.data.timed or column in ("node", "distance"):
                assert visit_column(chain, column) == pytest.approx(visit_column(fresh, column), abs=1e-6)
        customers = slice(1, day.customers + 1)
        assert (chain.plan.customers["route"][customers] == fresh.plan.customers["route"][customers]).all()
        assert chain.plan.excess[:-1] == pytest.approx(fresh.plan.excess[:-1], abs=1e-6)
        hard = chain.model.hard_rules
        assert list(chain.plan.steering["routes"][hard]) == list(
            (chain.plan.excess[:-1, hard] > 0).sum(axis=0)
        )


def test_the_published_method_refuses_by_name():
    with pytest.raises(
        InputError, match=r"isa_paper cannot go beyond .* has fleet, depots.*: isa, pso, pso_plain, ga$"
    ):
        solve(mixed_day(1), algorithm="isa_paper")


@pytest.mark.parametrize("each", [1, 3])
def test_stops_find_their_own_driver_among_very_many(each):
    drivers, rng = 150 // each, np.random.default_rng(each)
    day = Instance(
        coordinates=rng.uniform(0, 100, (151, 2)),
        demands=[0] + [1] * 150,
        vehicles=drivers,
        capacity=10,
        allowed_vehicles=[None, *([k % drivers] for k in range(150))],
    )
    first = Chain(RoutingProblem(day, "distance"), rng)
    construct_large(first)
    assert first.feasible and first.used == drivers
