from dataclasses import replace
from itertools import chain as chained
from itertools import combinations, pairwise

import numpy as np
import pytest
import reference
from numba import njit
from search_state import visit_column
from support import random_instance

from tdvrp import Instance, Objective, evaluate
from tdvrp.algorithms import split
from tdvrp.algorithms.engine.chain import Chain
from tdvrp.algorithms.engine.insertion.estimates import totals_with
from tdvrp.algorithms.engine.state.visits import visits_of
from tdvrp.constraints.registry import RULES
from tdvrp.constraints.rule import Unit
from tdvrp.problems import RoutingProblem, decode, encode

OF_TIME = [rule.unit is Unit.TIME for rule in RULES]
ONLY = {"relocate": 0, "reverse": 0, "exchange": 0, "ruin": 0}
MOVES = {
    "relocate": ONLY | {"relocate": 1},
    "reverse": ONLY | {"reverse": 1},
    "exchange": ONLY | {"exchange": 1, "cross": 0},
    "cross": ONLY | {"exchange": 1, "cross": 1},
    "ruin": ONLY,
    "combined": ONLY | {"reverse": 0.5, "exchange": 0.5, "ruin": 1},
}
CASES = {
    "weighted": ({"traffic": "speeds", "windows": True, "max_distance": 150}, "weighted"),
    "duration": ({"traffic": "functions", "windows": True, "max_duration": 220}, "duration"),
    "windows": ({"traffic": "static", "windows": True}, "distance"),
    "untimed": ({"traffic": "static", "horizon": (0, np.inf), "use_all_vehicles": True}, "distance"),
}


def chain_on(instance, objective, **settings):
    return Chain(RoutingProblem(instance, objective), np.random.default_rng(1), **settings)


@pytest.mark.parametrize("move", MOVES)
@pytest.mark.parametrize("case", CASES)
def test_cached_figures_equal_a_fresh_evaluation_after_every_move(move, case):
    options, objective = CASES[case]
    instance = random_instance(5, 18, 4, asymmetric=True, **options)
    chain, fresh = chain_on(instance, objective, **MOVES[move]), chain_on(instance, objective)
    chain.load(encode(np.arange(1, 19).reshape(3, 6)))
    weights = Objective.of(objective).weights(instance)
    for _ in range(60):
        chain.anneal(30 * chain.scale, moves=1)
        order, vehicles = chain.current.reshape(2, -1)
        assert sorted(order) == list(range(1, 19))
        trips = []
        for vehicle, cached in enumerate(chain.plan.routes[:-1]):
            route = order[vehicles[order - 1] == vehicle].tolist()
            trip = reference.drive(instance, route, cached["departure"], rewind=True)
            expected = [trip[key] for key in ("load", "distance", "travel_time", "duration", "overtime")]
            found = cached[["load", "distance", "travel", "duration"]].tolist()
            found = [*found, chain.plan.excess[vehicle, OF_TIME].sum()]
            assert found == pytest.approx(expected, abs=1e-6)
            trips += [trip] * bool(route)
        terms = reference.add_up(instance, trips)
        cost = weights[:4] @ [terms[term] for term in ("travel_time", "duration", "distance", "imbalance")]
        solution = evaluate(instance, decode(chain.current), objective)
        assert chain.state["totals"]["cost"] == pytest.approx(cost)
        assert chain.feasible == solution.feasible
        assert not solution.feasible or solution.objective == pytest.approx(cost)
        fresh.load(chain.current)
        for column in ("earliest", "latest", "late_before", "late_after", "node", "distance"):
            assert visit_column(chain, column) == pytest.approx(visit_column(fresh, column), abs=1e-6)
        assert (chain.plan.customers["route"][1:] == vehicles).all()
    assert chain.state["accepted"] > 0


def test_routes_survive_many_compactions_and_the_extreme_durations_stay_true():
    instance = random_instance(2, 40, 12, windows=True)
    chain, slides = chain_on(instance, Objective(travel_time=1, spread=0.5)), 0
    chain.construct(3)
    for _ in range(300):
        top = int(chain.state["top"])
        chain.anneal(3 * chain.scale, moves=20)
        slides += chain.state["top"] < top
        routes = decode(chain.current)
        assert [node for node in visit_column(chain, "node") if node] == [*chained(*routes)]
        durations = chain.plan.routes["duration"][chain.plan.routes["length"] > 0]
        assert (chain.state["saved_shortest"], chain.state["saved_longest"]) == (
            min(durations),
            max(durations),
        )
    assert slides > 3


def test_a_construction_fills_the_routes_that_it_began_last():
    """They come cluster by cluster, so the first of each has no neighbour in any route."""
    rng = np.random.default_rng(0)
    places = np.repeat(100 + 10 * rng.random((20, 2)), 20, axis=0) + rng.random((400, 2)) / 100
    day = Instance(coordinates=np.r_[[[0, 0]], places], demands=[0] + [1] * 400, vehicles=200, capacity=100)
    chain = chain_on(day, "distance", blink=0.0, feasible_share=0)
    chain.insert(np.arange(1, 401))
    assert chain.feasible
    assert chain.used == 4


@njit
def lateness_with(model, plan, leg, customer):
    return totals_with(model, plan, 0, visits_of(plan, 0)[leg], leg, customer)[0].late


@pytest.mark.parametrize("traffic", ["speeds", "functions"])
def test_the_constant_time_check_of_an_insertion_is_exact(traffic):
    verdicts = []
    for seed in range(15):
        instance = random_instance(seed, 10, 2, traffic, windows=True, asymmetric=True)
        by_opening = (np.argsort(instance.windows()[1:, 0]) + 1).tolist()
        route, others = by_opening[::2], by_opening[1::2]
        chain = chain_on(instance, "duration")
        chain.load(encode([route, others]))
        for k in range(len(route) + 1):
            for customer in others:
                late = reference.drive(instance, [*route[:k], customer, *route[k:]])["late"] > 0
                assert (lateness_with(chain.model, chain.plan, k, customer) > 0) == late
                verdicts.append(late)
    assert 0.1 < np.mean(verdicts) < 0.9


@pytest.mark.parametrize("seed", range(8))
def test_split_finds_the_best_cut_of_a_tour(seed):
    instance = random_instance(seed, 9, 3, asymmetric=True)
    tour = (np.random.default_rng(seed).permutation(9) + 1).tolist()
    cuts = [(0, *inner, 9) for count in range(3) for inner in combinations(range(1, 9), count)]
    plans = [reference.price(instance, [tour[a:b] for a, b in pairwise(cut)]) for cut in cuts]
    best = min(plan["objective"] for plan in plans if not plan["overload"] + plan["overtime"])
    found = evaluate(instance, decode(split(RoutingProblem(instance), tour)))
    assert found.feasible
    assert found.objective == pytest.approx(best)


def test_construction_takes_the_fastest_of_the_nearest():
    instance = random_instance(customers=4, vehicles=1, coordinates=[[x, 0] for x in range(5)])
    types = np.zeros((5, 5))
    types[0, 4] = types[4, 2] = types[2, 3] = 1
    types[4, 1] = 2  # Faster still, but customer 1 is not among the two nearest to customer 4.
    traffic = replace(instance.traffic, period_starts=[0], speeds=[[1], [2], [3]], road_types=types)
    chain = chain_on(replace(instance, traffic=traffic), "weighted")
    chain.construct(group=2)
    assert decode(chain.current) == [[4, 2, 3, 1]]


def test_no_route_is_closed_while_the_others_could_not_carry_its_load():
    places = np.r_[[[0, 0]], 1000 + np.random.default_rng(2).random((12, 2))]
    instance = Instance(coordinates=places, demands=[0] + [1] * 12, vehicles=4, capacity=5)
    chain = chain_on(instance, "distance", feasible_share=0)
    chain.reset_penalties(0.01)
    chain.load(encode(np.arange(1, 13).reshape(4, 3)))
    chain.anneal(chain.scale, moves=2000)
    assert chain.used == 3
