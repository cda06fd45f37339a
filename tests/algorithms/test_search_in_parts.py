"""The search in parts, made to work on small days so that a plain reference can check it."""

import pickle
from dataclasses import replace

import fleet_reference
import numpy as np
import pytest
import reference
from fleet_days import any_routes, mixed_day
from support import random_instance

from tdvrp import Instance, Objective, solve
from tdvrp.algorithms import ISA, isa
from tdvrp.algorithms.engine.chain import Chain
from tdvrp.algorithms.engine.construction.savings import savings_plan
from tdvrp.algorithms.schedules import decomposition, in_parts, opening
from tdvrp.algorithms.schedules.budget import Budget
from tdvrp.problems import RoutingProblem, decode, encode
from tdvrp.solver import Search


@pytest.fixture(autouse=True)
def small_parts(monkeypatch):
    monkeypatch.setattr(isa, "LARGEST", 20)
    monkeypatch.setattr(decomposition, "FEWEST_ROUTES", 2)
    monkeypatch.setattr(in_parts, "FIRST_SIZE", 12)
    monkeypatch.setattr(opening, "CLASH_SHARE", 0.1)


def plain_day(seed=0, **changes):
    return random_instance(seed, customers=70, vehicles=14, windows=True, **changes)


def figures(chain, vehicles=slice(-1)):
    return chain.plan.routes[vehicles][["stops", "cost", "excess", "duration"]].tolist()


@pytest.mark.parametrize("seed", range(24))
def test_a_part_s_routes_cost_what_they_do_in_the_whole_and_go_back_unchanged(seed):
    day, rng = mixed_day(seed, customers=30, vehicles=8), np.random.default_rng(seed)
    whole = Chain(RoutingProblem(day), rng)
    whole.load(encode(any_routes(rng, day), day))
    x, taken = whole.current, []
    for _ in range(2):
        seed = 1 + rng.choice(np.flatnonzero(decomposition.free_customers(30, taken)))
        taken.append(part := decomposition.part_around(whole, x, seed, 6, taken))
        assert seed - 1 in part.customers
        assert part.is_whole_in(x, day.vehicles)
        chain = Chain(part.data, rng)
        chain.load(part.taken_from(x, day.vehicles))
        assert np.array(figures(chain)) == pytest.approx(np.array(figures(whole, part.vehicles)))
        before = decode(x, day)
        part.put_into(x, day.vehicles, chain.current)
        assert decode(x, day) == before
    assert not set(taken[0].vehicles) & set(taken[1].vehicles)
    assert not set(taken[0].customers) & set(taken[1].customers)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(10))
def test_on_days_with_every_feature_the_plan_is_valid_and_never_gets_worse(seed):
    day = mixed_day(seed, customers=36, vehicles=12, serve_most=True)
    search = Search(RoutingProblem(day), ISA(), generations=15, threads=1 + seed % 2).run()
    costs = [step.objective for step in search.history if step.objective is not None]
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] < costs[0] or len(costs) < 15
    assert not fleet_reference.price(search.solution())["broken"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("traffic", "objective"),
    [("speeds", "weighted"), ("functions", "duration"), ("static", Objective(duration=1, spread=2))],
)
def test_parts_come_close_to_a_search_of_the_whole(traffic, objective, monkeypatch):
    monkeypatch.setattr(in_parts, "FIRST_SIZE", 30)
    plan = solve(plain_day(traffic=traffic), objective, generations=40)
    monkeypatch.setattr(isa, "LARGEST", 400)
    assert plan.feasible
    assert plan.objective < 1.06 * solve(plain_day(traffic=traffic), objective, generations=30).objective


@pytest.mark.parametrize(
    ("windows", "objective", "first_part"),
    [(True, "duration", 6), (True, "distance", 3)],
)
def test_the_whole_is_cooled_first_where_windows_clash_and_longer_if_waiting_is_paid(
    windows, objective, first_part, monkeypatch
):
    monkeypatch.setattr(opening, "CLASH_SHARE", 0.45)
    monkeypatch.setattr(opening, "CLASH_MOVES", 1)
    day = random_instance(0, customers=70, vehicles=30, windows=windows)
    algorithm = ISA().setup(RoutingProblem(day, objective), termination=("n_gen", 10), seed=1)
    generations = 0
    while algorithm.stepper.opening:
        algorithm.next()
        generations += 1
    assert generations == first_part


@pytest.mark.parametrize(("moves_each", "share"), [(700, 0), (810, 0.3), (10**6, 0.55)])
def test_elsewhere_the_whole_gets_a_share_that_grows_with_the_budget(moves_each, share):
    whole = Chain(RoutingProblem(plain_day(), "duration"), np.random.default_rng(0))
    whole.construct(3)
    whole.repair(10 * whole.step)
    whole.state["iterations"], own = 0.05 * moves_each * whole.customers, opening.Opening(2.0, 0.1, None)
    assert not own.is_due(whole, Budget(0.01, 60))
    steps = [own.step(whole, Budget(0.05 + part * share, 60), 1) for part in (0, 0.9, 1)]
    assert steps == [share > 0, share > 0, False]
    assert whole.feasible
    assert not whole.settings["tolerated"]


def test_without_a_clock_the_opening_does_the_work_of_the_parts_that_it_displaces():
    def work(parts, seconds):
        whole = Chain(RoutingProblem(plain_day(), "duration"), np.random.default_rng(0))
        whole.construct(3)
        whole.repair(10 * whole.step)
        whole.step, before = whole.step // 50, int(whole.state["work"])
        assert opening.Opening(2.0, 0.1, np.inf).step(whole, Budget(0.0, seconds), parts)
        return whole.state["work"] - before

    assert work(3, np.inf) == pytest.approx(3 * work(1, np.inf), rel=0.05)
    assert work(3, 60) == work(1, 60) < work(1, np.inf) / 2


def test_a_seed_repeats_on_several_threads_even_through_a_pickle():
    def started():
        algorithm = ISA(threads=3).setup(RoutingProblem(plain_day()), termination=("n_gen", 12), seed=3)
        for _ in range(5):
            algorithm.next()
        return algorithm

    first, second = started(), pickle.loads(pickle.dumps(started()))
    assert first.stepper.errands
    assert np.array_equal(first.run().X, second.run().X)
    assert not first.stepper.errands


@pytest.mark.parametrize("threads", [1, 2])
def test_limits_on_time_and_moves_end_it(threads):
    assert solve(plain_day(), time_limit=0.2, threads=threads).feasible
    algorithm = ISA(threads=threads).setup(RoutingProblem(plain_day()), termination=("n_eval", 300), seed=1)
    algorithm.run()
    assert 300 <= algorithm.evaluator.n_eval < 1000


def test_a_start_is_never_lost_and_a_user_s_move_takes_its_turn():
    start, calls = solve(plain_day(), generations=60), []

    def turn_round(routes, instance, rng):
        calls.append(1)
        return [route[::-1] if rng.random() < 0.1 else route for route in routes]

    plan = solve(plain_day(), algorithm=ISA(moves=[turn_round]), start=start.routes, generations=4, threads=2)
    assert calls
    assert plan.objective <= start.objective + 1e-9


@pytest.mark.slow
def test_a_front_reaches_the_shortest_plan_and_the_fairest():
    day = plain_day()
    front, alone = solve(day, "pareto", generations=150), solve(day, "distance", generations=60)
    assert all(plan.feasible for plan in front.solutions)
    assert min(plan.distance for plan in front.solutions) < 1.05 * alone.distance
    assert min(plan.imbalance for plan in front.solutions) < alone.imbalance / 3


def test_a_tight_fleet_comes_to_a_feasible_plan():
    day = plain_day()
    tight = replace(day, vehicles=10, capacity=float(np.ceil(day.demands.sum() / 10)))
    assert solve(tight, "distance", generations=60).feasible


@pytest.mark.parametrize("seed", range(4))
def test_savings_make_feasible_routes_that_beat_a_route_for_each(seed):
    day = replace(plain_day(seed), vehicles=70)
    chain = Chain(RoutingProblem(day, "distance"), np.random.default_rng(0))
    routes = decode(savings_plan(chain.model, chain.data.neighbours, chain.data.fewest_routes))
    joined, apart = reference.price(day, routes), reference.price(day, [[c] for c in range(1, 71)])
    assert sorted(c for route in routes for c in route) == [*range(1, 71)]
    assert joined["overload"] == joined["overtime"] == 0
    assert joined["distance"] < 0.4 * apart["distance"]


def test_one_long_route_finds_the_shortest_tour_of_a_grid():
    points = np.random.default_rng(0).permutation([(x, y) for x in range(10) for y in range(10)])
    day = Instance(coordinates=points, demands=[0] * 100, vehicles=1, capacity=1)
    assert solve(day, "distance", generations=10).distance == pytest.approx(100)
