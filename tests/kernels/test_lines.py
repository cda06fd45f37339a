import pickle
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from support import random_routes

import tdvrp
from tdvrp import InputError, Instance, SpeedProfile, Vehicle, evaluate
from tdvrp.basics.limits import MAX_CUSTOMERS, MAX_TABLED
from tdvrp.domain import features
from tdvrp.domain.distances import ROUNDINGS, StraightLines
from tdvrp.evaluation.packing import build_model
from tdvrp.experiment.identity import digest
from tdvrp.problems import RoutingProblem

RNG = np.random.default_rng(0)
POINTS = np.vstack([[(0, 0), (3, 4), (0.3, 0.4), (3, 4)], RNG.uniform(0, 40, (16, 2))])


def day_on(lines, **changes):
    demands = np.r_[0, np.ones(len(lines) - 2), 0]
    fields = {"demands": demands, "depots": 2, "vehicles": 3, "capacity": 9, "free_departure": True}
    fields |= {"traffic": SpeedProfile([0, 50, 90], [[1, 0.5, 2]]), "geographic": lines.geographic}
    return Instance(coordinates=lines.points, distances=lines, **fields | changes)


@pytest.mark.parametrize(
    ("rounding", "expected"),
    [("none", 0.5), ("round", 1), ("floor", 0), ("ceil", 1), ("dimacs", 0.5), ("thousandth", 0.5)],
)
def test_roundings_leave_whole_distances_whole(rounding, expected):
    assert StraightLines(POINTS, rounding=rounding)[0, :3] == pytest.approx([0, 5, expected])


@pytest.mark.parametrize("geographic", [False, True])
@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_plans_cost_the_same_as_with_a_table(rounding, geographic):
    fleet = [Vehicle(end=19), Vehicle(end=None, speed_factor=0.7), Vehicle(traffic=SpeedProfile.constant(3))]
    day = day_on(StraightLines(POINTS, geographic, 1.3, rounding), fleet=fleet)
    tabled, rng = replace(day, distances=day.distances.table), np.random.default_rng(1)
    assert [RoutingProblem(d).model.tabled for d in (day, tabled)] == [False, True]
    for _ in range(10):
        routes = random_routes(rng, day)
        one, other = (evaluate(d, routes, "duration") for d in (day, tabled))
        assert (one.distance, one.duration) == pytest.approx((other.distance, other.duration), rel=1e-11)


@pytest.mark.parametrize("algorithm", ["isa", "pso", "ga"])
def test_every_algorithm_finds_the_way_round_a_circle(algorithm):
    angles = np.linspace(0, 2 * np.pi, 16, endpoint=False)[np.random.default_rng(0).permutation(16)]
    lines = StraightLines(np.column_stack([np.cos(angles), np.sin(angles)]))
    day = Instance(coordinates=lines.points, distances=lines, demands=[0] * 16, vehicles=1, capacity=1)
    plan = tdvrp.solve(day, "distance", algorithm=algorithm, generations=10)
    assert plan.distance == pytest.approx(32 * np.sin(np.pi / 16))


def test_lines_stand_in_for_the_array_that_programs_know(tmp_path):
    day = day_on(StraightLines(POINTS, rounding="round"))
    lines, table = day.distances, np.floor(np.linalg.norm(POINTS[:, None] - POINTS, axis=2) + 0.5)
    assert (lines[3][7], lines[3, 7], lines.shape, len(lines)) == (table[3, 7], table[3, 7], (20, 20), 20)
    assert "table" not in vars(lines)
    for use in (
        np.array,
        lambda d: d.T,
        lambda d: 2 * d + 1,
        lambda d: d[1:, [2, 5]],
        lambda d: d.max(axis=0),
    ):
        assert np.array_equal(use(lines), use(table))
    assert digest(day) == digest(replace(day, distances=table))
    tdvrp.save(day, tmp_path / "day.json")
    for again in tdvrp.load_instance(tmp_path / "day.json"), pickle.loads(pickle.dumps(day)):
        assert isinstance(again.distances, StraightLines)
        assert np.array_equal(again.distances, table)


def test_a_stop_out_of_reach_is_still_explained():
    day = day_on(StraightLines(POINTS), max_distance=9, depots=1)
    assert any(reason.startswith("customer 1 ") for reason in tdvrp.diagnosis.explain(day))


@pytest.mark.slow
def test_memory_grows_with_the_stops_and_not_their_square():
    lat, lon = np.random.default_rng(0).uniform((52, 5), (52.3, 5.3), (12_001, 2)).T
    stops = {"lat": lat, "lon": lon, "demand": [0] + [1] * 12_000}
    tdvrp.solve(tdvrp.instance_from_frame({k: v[:5] for k, v in stops.items()}, vehicles=2), generations=1)
    day = tdvrp.instance_from_frame(stops, vehicles=700, capacity=20)
    tracemalloc.start()
    plan = tdvrp.solve(day, generations=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert plan.feasible
    assert peak < 12_000**2


def unlike(vehicles, customers):
    points, fleet = np.zeros((customers + 1, 2)), [tdvrp.Vehicle(capacity=k + 1) for k in range(vehicles)]
    return Instance(coordinates=points, demands=points[:, 0], fleet=fleet)


def test_unlike_vehicles_that_see_the_same_stops_share_their_table():
    day = unlike(300, 4_000)
    tracemalloc.start()
    model = build_model(day, tdvrp.Objective(distance=1))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50 * model.nodes.nbytes


def test_too_many_unlike_vehicles_for_the_stops_are_refused():
    with pytest.raises(InputError, match="1001 unlike vehicles are above the limit of 1000 for 50000"):
        unlike(1_001, 50_000)


def test_only_days_without_a_table_may_be_so_large():
    def large(customers, **changes):
        points = np.zeros((customers + 1, 2))
        return Instance(coordinates=points, demands=points[:, 0], vehicles=1, capacity=1, **changes)

    assert large(MAX_CUSTOMERS).customers >= 30_000
    with pytest.raises(
        InputError, match="with a table of all pairs, the number of customers must be at most"
    ):
        large(MAX_TABLED + 1, distances=np.broadcast_to(1.0, (MAX_TABLED + 2,) * 2))


def test_vehicles_are_of_one_kind_if_they_may_serve_the_same_stops():
    fleet = [Vehicle(capacity=9, skills=["cold"] if number > 3 else []) for number in range(7)]
    day = Instance(
        coordinates=[[0, 0], [1, 0], [2, 0]],
        demands=[0, 1, 1],
        fleet=fleet,
        skills=[[], ["cold"], []],
        allowed_vehicles=[None, [0, 4, 5], [0, 1, 4, 5]],
    )
    assert features.kinds(day).tolist() == [0, 0, 1, 1, 2, 2, 3]
