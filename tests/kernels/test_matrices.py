import pickle
from dataclasses import replace

import numpy as np
import pytest
from numba import njit
from support import DAY, random_instance, random_routes

import tdvrp
from tdvrp import InputError, Objective, SpeedProfile, Vehicle, evaluate
from tdvrp.domain import matrices
from tdvrp.domain.matrices import TravelMatrices
from tdvrp.evaluation.packing import build_model
from tdvrp.experiment.identity import digest
from tdvrp.experiment.running.traffic_value import traffic_worth
from tdvrp.kernels.model import FUNCTIONS, MATRICES
from tdvrp.kernels.travel.arcs import arrival, latest_leave


@njit
def both_ways(model, i, j, times):
    return [arrival(model, i, j, t) for t in times], [latest_leave(model, i, j, t) for t in times]


def days(seed, gaps=False, **changes):
    """One day with its matrices kept as they are, and the same with them spelled out."""
    rng = np.random.default_rng(seed)
    starts = np.r_[0, np.sort(rng.choice(np.arange(5, DAY, 5), 23, replace=False))]
    times = rng.uniform(3, 30, (9, 9)) * rng.uniform(0.4, 2, (24, 9, 9)) * (1 - np.eye(9))
    times[gaps & (times > 45)] = np.inf
    traffic = TravelMatrices(starts, times)
    day = replace(random_instance(seed, windows=seed % 2, **changes), traffic=traffic)
    return day, replace(day, traffic=traffic.spelled_out)


@pytest.mark.parametrize("seed", range(6))
def test_arrivals_follow_the_definition_and_the_breakpoints(seed):
    compact, spelled = days(seed, gaps=seed > 3)
    tdvrp.solve(compact, generations=1)  # What a kernel has made of its callees must not reach `both_ways`.
    starts, rng = compact.traffic.starts, np.random.default_rng(seed)
    one, other = (build_model(day, Objective.of("weighted")) for day in (compact, spelled))
    assert (one.vehicle["source"], other.vehicle["source"]) == (MATRICES, FUNCTIONS)
    for _ in range(20):
        (i, j), moments = rng.choice(9, 2, replace=False), np.r_[rng.uniform(0, 1.2 * DAY, 200), starts]
        times = compact.traffic.times[:, i, j]
        at_once = moments + times[np.maximum(np.searchsorted(starts, moments) - 1, 0)]
        later = np.where(starts >= moments[:, None], starts + times, np.inf).min(axis=1)
        arrivals, leaves = map(np.array, both_ways(one, i, j, moments))
        assert arrivals == pytest.approx(np.minimum(at_once, later), abs=1e-9)
        same, expected = map(np.array, both_ways(other, i, j, moments))
        assert arrivals == pytest.approx(same, abs=1e-8)
        assert leaves[expected >= 0] == pytest.approx(expected[expected >= 0], abs=1e-8)


@pytest.mark.parametrize("objective", ["duration", "weighted"])
@pytest.mark.parametrize("seed", range(8))
def test_plans_cost_the_same_with_their_best_departures(seed, objective):
    fleet = [Vehicle(), Vehicle(end=None), Vehicle(breaks=[tdvrp.Break(length=9)])] if seed > 5 else ()
    both, rng = days(seed, free_departure=True, fleet=fleet), np.random.default_rng(seed)
    for _ in range(30):
        routes = random_routes(rng, both[0])
        one, other = (evaluate(day, routes, objective) for day in both)
        assert one.feasible == other.feasible
        assert not one.feasible or one.objective == pytest.approx(other.objective, rel=1e-9)


def test_a_slower_vehicle_takes_longer_in_every_period():
    compact, _ = days(0, fleet=[Vehicle(count=3, speed_factor=0.5)], horizon=(0, 10 * DAY))
    doubled = TravelMatrices(compact.traffic.starts, 2 * compact.traffic.times)
    routes, usual = [[1, 2, 3], [4, 5, 6], [7, 8]], replace(compact, fleet=(), traffic=doubled.spelled_out)
    assert evaluate(compact, routes).travel_time == pytest.approx(evaluate(usual, routes).travel_time)


def test_a_vehicle_with_periods_of_its_own_has_the_matrices_spelled_out():
    both = days(0, fleet=[Vehicle(count=2), Vehicle(traffic=SpeedProfile([0, 33.3], [[1, 2]]))])
    one, other = (evaluate(day, [[1, 2, 3], [4, 5, 6], [7, 8]]) for day in both)
    assert one.travel_time == other.travel_time


def test_they_are_searched_saved_reported_and_recognised_like_breakpoints(tmp_path):
    compact, spelled = days(2, free_departure=True)
    plan, other = (tdvrp.solve(day, "duration", generations=20) for day in (compact, spelled))
    assert plan.objective == pytest.approx(other.objective)
    assert digest(compact) == digest(spelled)
    assert np.array_equal(compact.traffic.breakpoints, spelled.traffic.breakpoints)
    worth = [traffic_worth(p, lambda day: evaluate(day, plan.routes, "duration")) for p in (plan, other)]
    assert worth[0].promised.duration == pytest.approx(worth[1].promised.duration)
    tdvrp.save(compact, tmp_path / "day.json")
    for again in tdvrp.load_instance(tmp_path / "day.json"), pickle.loads(pickle.dumps(compact)):
        assert np.array_equal(again.traffic.times, compact.traffic.times)
        assert tdvrp.solve(again, "duration", generations=20).routes == plan.routes


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"rows": ["A', '"rows": ["', "each of the rows must have 2304 letters"),
        ('"rows": ["A', '"rows": ["!', r"rows\[0\] is damaged"),
        ('"rows": ["A', '"rows": ["B', "matrix 1 must hold times from 0 up, and 0 on its diagonal"),
        ('"starts": [0.0', '"starts": [999.0', "must rise"),
        ('"version": 2', '"version": 1', "travel_matrices"),
    ],
)
def test_damaged_matrices_in_a_saved_day_are_refused(tmp_path, old, new, message):
    tdvrp.save(days(0)[0], path := tmp_path / "day.json")
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        tdvrp.load_instance(path)


def test_large_matrices_are_read_without_breakpoints(monkeypatch):
    rng, stops = np.random.default_rng(0), {"name": [*"ABCDE"], "demand": [0, 1, 1, 1, 1]}
    traffic = {f"{hour}:00": rng.uniform(5, 90, (5, 5)) for hour in range(24)}
    traffic["23:00"][1, 2] = np.inf
    options = {"vehicles": 1, "traffic": traffic, "day": "20:00-06:00"}
    small = tdvrp.instance_from_frame(stops, **options)
    monkeypatch.setattr(matrices, "SPELLED_OUT", 0)
    large = tdvrp.instance_from_frame(stops, **options)
    assert [isinstance(day.traffic, TravelMatrices) for day in (small, large)] == [False, True]
    one, other = (evaluate(day, [[1, 2, 3, 4]], departures=[23 * 60 - 40]) for day in (small, large))
    assert [stop.arrive for stop in one.schedules[0]] == pytest.approx([s.arrive for s in other.schedules[0]])
