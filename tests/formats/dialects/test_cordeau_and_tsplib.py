import math

import numpy as np
import pytest
from format_samples import ATSP, CORDEAU, MIXED, TSP, write
from refusals import refused

from tdvrp import evaluate, load_instance, load_solution

WITHOUT_WINDOWS = "2 1 1 2\n0 80\n0 80\n1 3 4 0 7 1 2 1 2\n2 0 0 0 0 0 0\n3 9 4 0 0 0 0\n"
BERLIN_TOUR = """21 30 17 2 16 20 41 6 1 29 22 19 49 28 15 45 43 33 34 35 38 39 36 37 47 23
    4 14 5 3 24 11 27 26 25 46 12 13 51 10 50 32 42 9 8 7 40 18 44 31 48"""
P01_PLAN = """44 45 33 15 37 17 | 13 41 40 19 42 | 25 18 4 | | 46 11 32 1 27 6 | 23 7 43 24 14 | 47 12 |
    22 28 31 26 8 48 | 10 39 30 34 9 | 49 5 38 | | | 20 3 36 35 | 21 50 16 2 29 | |"""


@pytest.fixture
def load(tmp_path):
    return lambda text, **options: load_instance(write(tmp_path / "tiny.txt", text), **options)


def tsp(kind, *points):
    rows = "".join(f"{k} {' '.join(map(str, point))}\n" for k, point in enumerate(points, 1))
    return f"TYPE: TSP\nDIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n{rows}"


def test_published_files(data):
    cordeau = load_instance(data / "dialects/cordeau-p01.txt")
    assert (cordeau.customers, cordeau.depots, cordeau.vehicles, cordeau.capacity) == (50, 4, 16, 80)
    tour = load_solution(data / "large/pr1002.sol", load_instance(data / "large/pr1002.vrp"))
    assert (tour.feasible, tour.distance) == (True, 259_045)


@pytest.mark.parametrize(
    ("name", "plan", "optimum"),
    [("berlin52.tsp", BERLIN_TOUR, 7542), ("cordeau-p01.txt", P01_PLAN, 576.87)],
    ids=["tsp", "md"],
)
def test_an_optimal_plan_has_the_published_cost(data, name, plan, optimum):
    routes = [[*map(int, route.split())] for route in plan.split("|")]
    solution = evaluate(load_instance(data / "dialects" / name), routes, "distance")
    assert (solution.feasible, round(solution.objective, 2)) == (True, optimum)


def test_each_of_cordeau_s_depots_has_its_vehicles_limits_and_hours(load):
    instance = load(CORDEAU)
    own = [(v.start, v.capacity, v.max_duration) for v in instance.fleet]
    assert own == [(0, 20, 50)] * 2 + [(4, 30, math.inf)] * 2
    assert instance.time_windows[[0, 1, 4]].tolist() == [[10, 200], [100, 150], [0, 300]]
    assert (instance.demands.tolist(), instance.service_times[1]) == ([0, 10, 15, 9, 0], 2)
    solution = evaluate(instance, [[1], [], [2, 3], []], "distance")
    assert (solution.feasible, solution.objective) == (True, pytest.approx(17.5 + 43.25**0.5 + 2**0.5))


def test_cordeau_without_windows(load):
    instance = load(WITHOUT_WINDOWS)
    assert (instance.time_windows, instance.max_duration, instance.free_departure) == (None, math.inf, False)
    assert [evaluate(instance, routes).distance for routes in ([[1], []], [[], [1]])] == [10, 12]
    assert load(CORDEAU, rounding="dimacs").distances[4, 3] == 1.4


@pytest.mark.parametrize(
    ("old", "new", "place", "field", "cause"),
    [
        ("6 2 3 2", "5 2 3 2", "line 1", None, r"type 5 \(periodic, PVRPTW\)"),
        ("6 2 3 2", "8 2 3 4 2", "line 1", None, "type 8 .periodic"),
        ("6 2 3 2", "6 2 4 2", "line 1", None, "4 customers and 2 depots.* 8 .* not 7"),
        ("6 2 3 2", "6 0 3 2", "line 1", None, "vehicles must be at least 1"),
        ("6 2 3 2", "2 2 3 2", "line 4", None, "9 numbers, not 11"),
        ("\n0 30\n", "\n0 0\n", "line 3", None, "capacity must be above 0"),
        ("10 1 2 1 2", "10 2 2 1 2", "line 4", None, "2 visits"),
        ("10 1 2 1 2", "10 1 1 2", "line 4", None, "each of the 2 depots"),
        ("3 21", "2 21", "line 6", None, "node 2 is repeated"),
        ("2 15", "2 -15", "line 5", None, "demand must be at least 0"),
        ("5 20 0 0 0", "5 20 0 0 3", "depot 2", "demands", "must be 0"),
    ],
)
def test_cordeau_refusals(load, old, new, place, field, cause):
    with refused(cause, file="tiny.txt", place=place, field=field):
        load(CORDEAU.replace(old, new))


@pytest.mark.parametrize(("text", "rows"), [(CORDEAU, [3, 0, 1, 2, 4]), (MIXED, [0, 2, 3, 4, 5, 1])])
def test_a_matrix_follows_the_file_s_order_of_depots_and_customers(load, text, rows):
    matrix = np.random.default_rng(0).uniform(1, 9, (len(rows),) * 2) * (1 - np.eye(len(rows)))
    assert np.array_equal(load(text, distances=matrix).distances, matrix[np.ix_(rows, rows)])


def test_a_tour_has_one_vehicle_and_no_load(load):
    instance = load(TSP.replace("TYPE: TSP", "TYPE: TSP (M.~Author)\nCOMMENT: best 1.5"))
    assert (instance.vehicles, instance.capacity, instance.demands.any()) == (1, math.inf, False)
    assert evaluate(instance, [[1, 2, 3]], "distance").objective == 140


def test_an_asymmetric_tour(load):
    instance = load(ATSP)
    assert [evaluate(instance, [route]).distance for route in ([1, 2], [2, 1])] == [6, 90]


@pytest.mark.parametrize(
    ("kind", "start", "end", "expected"),
    [
        ("ATT", (0, 0), (30, 10), 10),
        ("ATT", (0, 0), (30, 11), 11),
        ("MAN_2D", (0, 0), (3.3, -4.3), 8),
        ("MAX_2D", (0, 0), (3.3, -4.3), 4),
        ("EUC_3D", (0, 0, 0), (2, 3, 6), 7),
        ("MAN_3D", (0, 0, 0), (2, 3, 6), 11),
        ("MAX_3D", (0, 0, 0), (2, 3, 6), 6),
        ("GEO", (0, -0.30), (0, 0.30), 112),  # Twice 30 minutes are one degree, of 111.3 km.
        ("GEO", (60, 10), (60, 11), 56),
        ("GEO", (60, 10), (60, 10), 1),
    ],
)
def test_tsplib_s_distances(load, kind, start, end, expected):
    assert load(tsp(kind, start, end)).distances.tolist() == [[0, expected], [expected, 0]]


def test_geo_coordinates_become_longitude_and_latitude(load):
    instance = load(tsp("GEO", (48.30, -16.15), (0, 0)))
    assert instance.geographic and instance.coordinates[0] == pytest.approx([-16.25, 48.5])


@pytest.mark.parametrize(
    ("text", "place", "field", "cause"),
    [
        (TSP.replace("EOF", "FIXED_EDGES_SECTION\n1 2\n-1"), None, "FIXED_EDGES_SECTION", "not supported"),
        (TSP.replace("TSP", "SOP"), None, "TYPE", "not supported.*SOP"),
        (f"CAPACITY: 5\n{TSP}", None, "TYPE", "TSP has no loads.*CAPACITY"),
        (TSP.replace("TSP", "CVRP"), None, "DEMAND_SECTION", "0 rows"),
        (TSP.replace("2D", "3D"), "line 6", "NODE_COORD_SECTION", "4 numbers, not 3"),
        (tsp("GEO", (0, 0), (120, 10)), None, "NODE_COORD_SECTION", "node 2 .* latitude"),
    ],
)
def test_tsplib_refusals(load, text, place, field, cause):
    with refused(cause, place=place, field=field):
        load(text)
