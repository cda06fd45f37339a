import json
import math

import numpy as np
import pytest
import vrplib
from format_samples import SOLOMON, SPEEDS, VRPLIB, contents, mamut, write
from refusals import refused

from tdvrp import evaluate, load_instance
from tdvrp.formats import load_routes


@pytest.fixture
def load(tmp_path):
    return lambda text, **options: load_instance(write(tmp_path / "tiny.txt", text), **options)


def test_every_mamut_reference_plan_is_accepted_at_its_cost(data):
    paths = sorted(data.glob("**/*.vrp.json"))
    assert paths
    for path in paths:
        record = json.loads(path.with_name(path.name.replace(".vrp", ".bks.Duration")).read_text())
        solution = evaluate(load_instance(path), record["routes"], "duration")
        assert solution.feasible, path
        assert solution.objective == pytest.approx(record["cost"], rel=1e-9), path


def test_every_vrplib_reference_plan_is_accepted_at_its_cost(data):
    plans = sorted(data.glob("vrplib/*.sol"))
    assert plans
    for plan in plans:
        (path,) = (file for file in map(plan.with_suffix, (".vrp", ".txt")) if file.exists())
        solution = evaluate(load_instance(path), load_routes(plan)[0], "distance")
        assert solution.feasible, path
        assert solution.objective == pytest.approx(vrplib.read_solution(plan)["cost"], abs=0.005), path


def test_an_asymmetric_file_is_read_as_vrplib_reads_it(data):
    (path,) = data.glob("vrplib/ORTEC-VRPTW*")
    ours, theirs = load_instance(path), vrplib.read_instance(path)
    assert np.array_equal(ours.distances, theirs["edge_weight"])
    assert np.array_equal(ours.time_windows, theirs["time_window"])
    assert np.array_equal(ours.service_times, theirs["service_time"])


@pytest.mark.parametrize("model", ["igp-profile", "atf-ndcpwlf"])
def test_mamut_models(tmp_path, model):
    instance = load_instance(mamut(tmp_path, model, fleet_fixed_cost=7))
    solution = evaluate(instance, [[1, 2]], "duration")
    assert [stop.arrive for stop in solution.schedules[0]] == pytest.approx([0, 30, 130, 220])
    assert (solution.objective, instance.vehicles) == (pytest.approx(227), 2)
    assert "fleet_fixed_cost" in instance.notes[0]


def test_without_windows_the_mamut_horizon_bounds_leaving_and_not_the_return(tmp_path):
    assert evaluate(load_instance(mamut(tmp_path, horizon=[0, 140])), [[1, 2]], "duration").feasible
    assert not evaluate(load_instance(mamut(tmp_path, horizon=[0, 139])), [[1, 2]], "duration").feasible


@pytest.mark.parametrize(
    ("change", "place", "field", "cause"),
    [
        ({"td": {"model": "road-graph"}}, "td", "model", "'road-graph'"),
        ({"depot": 1}, None, "depot", "other than node 0"),
        ({"pickups": [0, 1, 0]}, None, "pickups", "not supported"),
        ({"num_customers": 10**9}, None, "num_customers", "10000"),
        ({"td": {"model": "atf-ndcpwlf", "atf_path": "t.gz"}}, None, "format", "'mamut-td-atf'"),
        ({"td": {"model": "atf-ndcpwlf", "atf_path": "lost.gz"}}, None, None, "lost.gz: cannot be read"),
    ],
)
def test_mamut_refusals(tmp_path, change, place, field, cause):
    with refused(cause, place=place, field=field):
        load_instance(mamut(tmp_path, **change))


def test_solomon_keeps_its_windows_and_fleet(load):
    instance = load(SOLOMON)
    assert (instance.name, instance.vehicles, instance.capacity, instance.horizon) == (
        "TINY",
        2,
        30,
        (0, 200),
    )
    assert instance.time_windows[3].tolist() == [40, 160]
    assert instance.distances[0].tolist() == [0, 5, 2.2, 8.5]


def test_solomon_decimals_are_read(load):
    instance = load(SOLOMON.replace(" 13 ", " 13.25 "))
    assert (instance.coordinates[1, 0], instance.distances) == (13.25, None)


@pytest.mark.parametrize(
    ("old", "new", "rounding", "expected"),
    [
        ("", "", None, [2, 9]),
        ("", "", "none", [5**0.5, 73**0.5]),
        ("", "", "dimacs", [2.2, 8.5]),
        ("made up", "27.31", None, [5**0.5, 73**0.5]),
        ("made up", "Optimal value: 27", None, [2, 9]),
        ("EUC_2D", "EXACT_2D", None, [5**0.5, 73**0.5]),
        ("EUC_2D", "CEIL_2D", None, [3, 9]),
        ("EUC_2D", "FLOOR_2D", None, [2, 8]),
        ("EUC_2D", "FLOOR_2D\nSCALE : 100", None, [2.23, 8.54]),
    ],
)
def test_vrplib_rounding(load, old, new, rounding, expected):
    assert load(VRPLIB.replace(old, new), rounding=rounding).distances_from(0)[2:] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("layout", "weights"),
    [
        ("LOWER_ROW", "1 2\n4 3 5 6"),
        ("UPPER_ROW", "1 2 3\n4 5\n6"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("FULL_MATRIX", "99 1 2 3 1 99 4 5\n2 4 99 6 3 5 6 99"),
    ],
)
def test_explicit_weights(load, layout, weights):
    text = VRPLIB.replace("EUC_2D", f"EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{weights}")
    assert load(text).distances.tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]


def test_node_numbers_count_and_eof_in_a_comment_does_not(load):
    shuffled = VRPLIB.replace("2 10\n3 15", "3 15\n2 10").replace("made up", "by GEOFF")
    assert contents(load(shuffled)) == contents(load(VRPLIB))


def test_a_depot_in_the_middle_moves_to_the_front(load):
    instance = load(VRPLIB.replace("1 0\n2 10\n3 15", "1 15\n2 10\n3 0").replace("\n1\n-1", "\n3\n-1"))
    assert instance.demands.tolist() == [0, 15, 10, 9]
    assert instance.distances[0].tolist() == [0, 2, 3, 10]


def test_distance_includes_service_time(load):
    plain, served = (load(f"DISTANCE : 25\nSERVICE_TIME : {time}\n{VRPLIB}") for time in (0, 8))
    assert (plain.max_distance, plain.max_duration, plain.vehicles) == (25, math.inf, 3)
    assert evaluate(plain, [[1, 2], [3]]).feasible
    assert evaluate(served, [[1, 2], [3]]).violations == [
        f"route {route} lasts 26, above the limit of 25" for route in (1, 2)
    ]


@pytest.mark.parametrize(
    ("old", "new", "place", "field", "cause"),
    [
        ("EOF", "BACKHAUL_SECTION\n2 -1", None, "BACKHAUL_SECTION", "lists nodes"),
        ("EOF", "EOF\nRELEASE_TIME_SECTION\n1 0", None, "RELEASE_TIME_SECTION", "1 rows.* 4"),
        ("NAME", "RISK_THRESHOLD : 5\nNAME", "line 1", "RISK_THRESHOLD", "not supported"),
        ("CAPACITY : 30", "CAPACITIES\n30 50", "line 6", "CAPACITIES", "not supported"),
        ("CVRP", "OVRP", None, "TYPE", "OVRP"),
        ("EUC_2D", "XRAY1", None, "EDGE_WEIGHT_TYPE", "XRAY1"),
        ("1\n-1", "1\n2\n-1", None, "VEHICLES_DEPOT_SECTION", "several depots"),
        ("CVRP", "VRPTW", None, "TIME_WINDOW_SECTION", "0 rows"),
        ("4 9\n", "", None, "DEMAND_SECTION", "3 rows"),
        ("3 15", "2 15", "line 15", "DEMAND_SECTION", "node 2 is repeated"),
        ("3 15", "3 nan", "line 15", "DEMAND_SECTION", "finite"),
        ("3 15", "3 1,500", "line 15", "DEMAND_SECTION", "ambiguous"),
        ("DIMENSION : 4", "DIMENSION : 2000000000", None, "DIMENSION", "at most 50001"),
        ("\nDEPOT_SECTION\n1\n-1\nEOF\n", "", "line 16", "DEMAND_SECTION", "cut short"),
    ],
)
def test_vrplib_refusals(load, old, new, place, field, cause):
    with refused(cause, place=place, field=field):
        load(VRPLIB.replace(old, new))


def test_options_override_any_file(load, tmp_path):
    options = {"vehicles": 1, "capacity": 99, "max_duration": 80, "max_distance": 70, "vehicle_cost": 6}
    options |= {"time_cost": 2, "distance_cost": 3, "use_all_vehicles": True, "free_departure": True}
    for instance in (
        load(SOLOMON, **options),
        load(VRPLIB, **options),
        load_instance(mamut(tmp_path), **options),
    ):
        assert {name: getattr(instance, name) for name in options} == options


@pytest.mark.parametrize(
    ("options", "field", "cause"),
    [
        ({"vehicle": 2}, "vehicle", "did you mean vehicles"),
        ({"rounding": "up"}, "rounding", "choose from none, round"),
        ({"detour": 1.2}, "detour", "only to a table of stops"),
        ({"matrix_time_unit": "seconds"}, "matrix_time_unit", "no effect"),
        ({"encoding": "rot13"}, "encoding", "unknown encoding"),
        ({"traffic": "rushhour"}, "traffic", "no such file; give rush_hour"),
        ({"traffic": 0}, "traffic", "above 0"),
    ],
)
def test_bad_options_are_refused(load, options, field, cause):
    with refused(cause, field=field):
        load(SOLOMON, **options)


def test_traffic_over_a_benchmark_spans_its_horizon_and_is_never_slower(load, tmp_path):
    instance = load(SOLOMON, traffic=write(tmp_path / "speeds.csv", SPEEDS))
    assert instance.traffic.period_starts == pytest.approx([0, 50, 180])
    assert instance.traffic.speeds[0] == pytest.approx([1, 30 / 18.5, 21 / 18.5])


def test_traffic_over_a_file_without_a_horizon_changes_during_its_routes(load):
    solution = evaluate(load(VRPLIB, traffic="rush_hour"), [[1, 2], [3]])
    assert solution.feasible
    assert solution.distance * 22 / 32 < solution.travel_time < solution.distance
