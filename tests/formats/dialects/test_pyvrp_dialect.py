import re

import pytest
from format_samples import MIXED, MIXED_PLAN, TRIPS, VRPLIB, contents, write
from refusals import refused

from tdvrp import evaluate, load_instance, save
from tdvrp.domain import features
from tdvrp.formats import load_routes

SCALED = {"HFVRP": "exact", "MDVRPTW": "exact", "SDVRPTW": "exact", "PCVRPTW": "dimacs", "MTVRPTWR": "dimacs"}
SCALES = {"exact": 1000, "dimacs": 10, "round": 1}
TYPES = ["HFVRP", "MDVRPTW", "SDVRPTW", "VRPB", "GVRP", "PCVRPTW", "MTVRPTWR"]
BACKHAULS = VRPLIB.replace("3 15", "3 0").replace("DEPOT_", "BACKHAUL_SECTION\n1 0\n2 0\n3 15\n4 0\nDEPOT_")


@pytest.fixture
def load(tmp_path):
    return lambda text, **options: load_instance(write(tmp_path / "tiny.vrp", text), **options)


def priced(path, plan):
    instance = load_instance(path)
    return evaluate(instance, load_routes(plan, instance)[0], "distance")


def cost_in_pyvrp(path, plan, rounding):
    pyvrp = pytest.importorskip("pyvrp")
    solution = pyvrp.read_solution(plan, pyvrp.read(path, rounding))
    assert solution.is_feasible()
    return pyvrp.CostEvaluator([0] * len(solution.excess_load()), 0, 0).cost(solution) / SCALES[rounding]


@pytest.mark.parametrize("kind", TYPES)
def test_every_reference_plan_is_accepted_at_its_cost(data, kind):
    paths = sorted(data.glob(f"fleets/{kind}/*.vrp"))
    assert paths
    for path in paths:
        solution = priced(path, plan := path.with_suffix(".sol"))
        stated = float(re.search(r"Cost: (\S+)", plan.read_text())[1])
        assert solution.feasible, path
        assert any(solution.objective * 10**k == pytest.approx(stated, rel=1e-6) for k in range(-2, 4)), path


@pytest.mark.parametrize("kind", TYPES)
def test_pyvrp_prices_the_reference_plans_as_we_do_from_our_sol_files(data, tmp_path, kind):
    for path in sorted(data.glob(f"fleets/{kind}/*.vrp")):
        save(solution := priced(path, path.with_suffix(".sol")), ours := tmp_path / "ours.sol")
        theirs = cost_in_pyvrp(path, ours, SCALED.get(kind, "round"))
        assert solution.objective == pytest.approx(theirs, rel=1e-12), path


def test_everything_at_once(load):
    instance = load(MIXED)
    assert instance.coordinates.tolist() == [[0, 0], [3, 4], [20, 7], [21, 1], [0, 9], [20, 0]]
    assert (instance.demands[3].tolist(), instance.pickups[3].tolist()) == ([6, 1], [7, 1])
    assert [(v.start, v.end, v.capacity) for v in instance.fleet[1:]] == [(0, 0, (10, 4)), (5, 5, (20, 5))]
    assert (instance.horizon, instance.max_duration, instance.free_departure) == ((0, 300), 60, True)
    assert (instance.groups, instance.allowed_vehicles[1:3]) == (((2, 3),), ((0, 1), None))
    assert features.required(instance).tolist() == [False, True, False, False, False, False]
    assert "thousandth" in instance.notes[0]


def test_the_cost_is_pyvrp_s(tmp_path):
    path, plan = write(tmp_path / "mixed.vrp", MIXED), write(tmp_path / "mixed.sol", MIXED_PLAN)
    solution = priced(path, plan)
    assert (solution.feasible, solution.by_vehicle) == (True, [[], [1], [3]])
    assert solution.objective == pytest.approx(100 + 2 * 10 + 300 + 3 * 2 * 1.414 + 11)
    assert solution.objective == pytest.approx(cost_in_pyvrp(path, plan, "exact"))


def test_a_trip_waits_for_its_goods_and_reloads_are_counted(load):
    instance = load(TRIPS)
    assert [(v.reload_depots, v.max_reloads) for v in instance.fleet] == [((0,), 1), ((), 1)]
    schedule = evaluate(instance, [[1, 0, 2], [3]]).schedules[0]
    assert [stop.leave for stop in schedule] == pytest.approx([0, 5, 40, 42.2, 44.4])
    assert evaluate(instance, [[1, 0, 2, 0, 3], []]).violations == [
        "vehicle 1 has 2 reloads, above the limit of 1"
    ]


def test_a_reload_at_another_depot_is_read_as_pyvrp_reads_it(tmp_path):
    path = write(
        tmp_path / "mixed.vrp",
        MIXED.replace("EOF", "VEHICLES_RELOAD_DEPOT_SECTION\n1 1 2\n2 1 2\n3 1 2\nEOF"),
    )
    solution = priced(path, write(tmp_path / "theirs.sol", "Route #1: 2\nRoute #2:\nRoute #3: 4 1 5\n"))
    assert solution.by_vehicle == [[1], [], [3, 5, 4]]
    save(solution, ours := tmp_path / "ours.sol")
    assert solution.objective == pytest.approx(cost_in_pyvrp(path, ours, "exact"))


def test_a_file_that_may_lack_its_last_sections_is_noted(load):
    assert set(load(MIXED.removesuffix("EOF\n")).notes) - set(load(MIXED).notes) == {
        "The file does not end with EOF; check that it is not cut short."
    }


def test_rounding_can_be_chosen(load):
    assert [load(MIXED, rounding=r).distances[5, 3] for r in (None, "dimacs")] == [1.414, 1.4]
    assert load(VRPLIB, rounding="thousandth").distances[0, 2] == 2.236


def test_sections_that_say_the_same_of_every_vehicle_leave_an_instance_plain(load):
    sections = "VEHICLES : 2\nCAPACITY_SECTION\n1 30\n2 30\nVEHICLES_UNIT_DISTANCE_COST_SECTION\n1 1\n2 1"
    assert contents(load(VRPLIB.replace("CAPACITY : 30", sections))) == contents(load(VRPLIB, vehicles=2))


def test_a_unit_cost_that_all_vehicles_share_is_charged(load):
    instance = load(f"VEHICLES_UNIT_DISTANCE_COST : 3\n{VRPLIB}")
    assert evaluate(instance, [[1], [], []], "distance").objective == 30


def test_limits_for_each_vehicle(load):
    sections = "VEHICLES_MAX_DISTANCE_SECTION\n2 40\n1 9\nVEHICLES_MAX_DURATION_SECTION\n1 50\n2 60\nEOF"
    instance = load("VEHICLES : 2\nDISTANCE : 30\n" + VRPLIB.replace("EOF", sections))
    assert [(v.max_distance, v.max_duration) for v in instance.fleet] == [(9, 50), (30, 60)]


def test_backhauls_come_last_only_in_vrpb(load):
    assert evaluate(load(BACKHAULS.replace("DEMAND_", "LINEHAUL_")), [[1, 2, 3]]).feasible
    ordered = load(BACKHAULS.replace("CVRP", "VRPB"))
    assert [evaluate(ordered, [route]).feasible for route in ([1, 2, 3], [1, 3, 2])] == [False, True]


def test_a_classic_file_leaves_when_the_depot_opens(load):
    text = VRPLIB.replace("EOF", "TIME_WINDOW_SECTION\n1 0 99\n2 0 99\n3 0 99\n4 0 99\nEOF")
    assert not load(f"VEHICLES_MAX_DURATION : 50\n{text}").free_departure


@pytest.mark.parametrize(
    ("old", "new", "place", "field", "cause"),
    [
        ("2 1\n3 2\n", "2 1\n3 3\n", "line 52", "VEHICLES_DEPOT_SECTION", "node 3 is not a depot"),
        ("2 1\n3 2\n", "2 1\n3 1 2\n", "line 52", "VEHICLES_DEPOT_SECTION", "its one depot"),
        ("2 1\n3 2\n", "2 1\n2 2\n", "line 52", "VEHICLES_DEPOT_SECTION", "vehicle 2 is repeated"),
        ("2 1\n3 2\n", "2 1\n", None, "VEHICLES_DEPOT_SECTION", "2 rows.* is 3"),
        ("VEHICLES: 3\n", "", None, "VEHICLES", "missing"),
        ("1\n2\nEOF", "1\n3\nEOF", None, "DEPOT_SECTION", "first 2 nodes"),
        ("1\n2\nEOF", "1\n7\nEOF", None, "DEPOT_SECTION", "node 7"),
        ("3 4 5 6\n2 3 4 5 6", "4 5 6\n2 4 5 6", "customer 1", "allowed_vehicles", "no vehicle"),
        ("\n3 4 5 6", "\n3 2 5 6", "line 64", "VEHICLES_ALLOWED_CLIENTS_SECTION", "node 2 is not a customer"),
        ("1 4 5\n2 3", "1 4 5\n2 4", "line 44", "MUTUALLY_EXCLUSIVE_GROUP_SECTION", "node 4 .* line 43"),
        ("1 4 5\n", "1 4 9\n", "line 43", "MUTUALLY_EXCLUSIVE_GROUP_SECTION", "node 9 is not a customer"),
        ("3 20 5", "3 20", "line 48", "CAPACITY_SECTION", "1 dimension.* 2"),
        ("5 6 1", "5 6", "line 19", "DEMAND_SECTION", "3 numbers, not 2"),
        ("6 11", "6 -11", None, "PRIZE_SECTION", "negative .* node 6"),
        ("\n3 300", "\n3 -300", "line 56", "VEHICLES_FIXED_COST_SECTION", "at least 0"),
        ("NAME", "CAPACITY: 5 5\nNAME", "line 1", "CAPACITY", "as a section"),
        ("EOF", "LINEHAUL_SECTION\n1 0\nEOF", None, "DEMAND_SECTION", "LINEHAUL_SECTION both"),
        (
            "EOF",
            "VEHICLES_RELOAD_DEPOT_SECTION\n1 1\n2 1\n3 3\nEOF",
            "line 71",
            "VEHICLES_RELOAD_DEPOT_SECTION",
            "node 3 is not a depot",
        ),
        (
            "EOF",
            "VEHICLES_MAX_RELOADS: 2\nEOF",
            None,
            "VEHICLES_MAX_RELOADS",
            "VEHICLES_RELOAD_DEPOT_SECTION",
        ),
        (
            "EOF",
            "PICKUP_AND_DELIVERY_SECTION\n1 1\nEOF",
            None,
            "PICKUP_AND_DELIVERY_SECTION",
            "not supported",
        ),
    ],
)
def test_contradictions_are_refused(load, old, new, place, field, cause):
    with refused(cause, file="tiny.vrp", place=place, field=field):
        load(MIXED.replace(old, new))


@pytest.mark.parametrize(
    ("text", "place", "field", "cause"),
    [
        (TRIPS.replace("RELEASE_TIME", "PRIZE"), None, "RELEASE_TIME_SECTION", "0 rows"),
        (VRPLIB.replace("CVRP", "SDVRP"), None, "TYPE", "needs a VEHICLES_ALLOWED_CLIENTS_SECTION"),
        (
            f"VEHICLES: 1\nVEHICLES_ALLOWED_CLIENTS_SECTION\n1 2 4\n{VRPLIB}",
            None,
            "VEHICLES_ALLOWED_CLIENTS_SECTION",
            "node 3 to no vehicle",
        ),
        (f"BACKHAUL_SECTION\n1 0 0\n2 0 0\n3 1 1\n4 0 0\n{VRPLIB}", None, "BACKHAUL_SECTION", "has 2"),
        (f"BACKHAUL_SECTION\n2 3 -1\n{VRPLIB}", None, "BACKHAUL_SECTION", "lists nodes"),
        (
            BACKHAULS.replace("CVRP", "VRPB").replace("\n2 0", "\n2 1"),
            "customer 1",
            None,
            "both a delivery and a pickup",
        ),
    ],
)
def test_other_dialects_are_not_misread(load, text, place, field, cause):
    with refused(cause, place=place, field=field):
        load(text)


def test_a_section_of_service_times_beats_the_key_and_a_note_says_so(load):
    day = load(
        "SERVICE_TIME : 9\n" + VRPLIB.replace("DEPOT_", "SERVICE_TIME_SECTION\n1 0\n2 1\n3 2\n4 3\nDEPOT_")
    )
    assert day.service_times.tolist() == [0, 1, 2, 3] and "the section counts" in day.notes[0]


def test_a_route_of_limited_duration_leaves_late_rather_than_wait(load):
    sections = {
        "NODE_COORD": ("0 0", "30 0", "30 40", "0 40"),
        "DEMAND": (0, 4, 4, 4),
        "TIME_WINDOW": ("0 1000", *["300 400"] * 3),
    }
    text = "TYPE : VRPTW\nDIMENSION : 4\nVEHICLES : 2\nCAPACITY : 10\nEDGE_WEIGHT_TYPE : EUC_2D\n"
    text += "VEHICLES_MAX_DURATION : 150\n"
    for name, rows in sections.items():
        text += f"{name}_SECTION\n" + "".join(f"{k} {row}\n" for k, row in enumerate(rows, 1))
    plan = evaluate(load(text + "DEPOT_SECTION\n1\n-1\nEOF\n"), [[1], [2, 3]], "distance")
    assert (plan.feasible, plan.distance) == (True, 180)
