"""The suites with shipments, reloads and days in VROOM's format."""

import gzip
import json
import os
from dataclasses import replace

import numpy as np
import pytest

from benchmarks import pragmatic
from benchmarks.command import main
from benchmarks.day_pages import first_place
from benchmarks.days import REFEREE, Day
from benchmarks.li_lim import LiLim
from benchmarks.result_pages import write_tables
from benchmarks.runner import TASKS
from benchmarks.suites import Run

PEERS = {"vroom": "vroom.input", "vrp-cli": "vrp_cli", "pyvrp": "pyvrp"}
HOUR = 3600
LI_LIM = """\
9 10 1
0 0 0 0 0 200 0 0 0
1 10 0 6 0 200 0 0 2
2 20 0 -6 0 200 0 1 0
3 11 0 6 0 50 0 0 4
4 21 0 -6 0 200 0 3 0
"""
"""Along a road, with room for one shipment at a time. The shortest route, 1 2 3 4, is 60 long."""


def carry_out(run, data):
    if run.solver in PEERS:
        pytest.importorskip(PEERS[run.solver])
    return TASKS[run.solver, run.task](run, data)


@pytest.fixture
def folder(tmp_path):
    """Also a day on which a van must reach a job, an hour away, between 08:30 and 09:00.

    Until 08:00 it moves at half speed. So it leaves at 08:00, pays for two hours and 10 km, and 100 to start.
    """
    van = {"id": 1, "start_index": 0, "end_index": 0, "capacity": [5], "time_window": [6 * HOUR, 12 * HOUR]}
    job = {"id": 7, "location_index": 1, "delivery": [2], "pickup": [3], "time_windows": [[30_600, 9 * HOUR]]}
    roads = {"durations": [[0, HOUR], [HOUR, 0]], "distances": [[0, 5000], [5000, 0]]}
    day = {
        "vehicles": [van | {"costs": {"fixed": 100, "per_km": 3}}],
        "jobs": [job],
        "matrices": {"car": roads},
    }
    files = {
        "vroom/day.json.gz": gzip.compress(json.dumps(day).encode()),
        "vroom/factors.csv": b"from,factor\n00:00,2\n08:00,1\n",
        "li-lim/road.txt": LI_LIM.encode(),
        "li-lim/best-known.csv": b"instance,fewest_vehicles,distance\nroad,1,60\n",
    }
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content)
    return tmp_path


IN_TRAFFIC = Run("isa", 0.1, "day", instance="vroom/day.json.gz", traffic="vroom/factors.csv")


@pytest.mark.skipif(not os.environ.get(REFEREE), reason=f"set {REFEREE} to a checker for VROOM's format")
@pytest.mark.parametrize(
    ("solver", "task", "cost"),
    [
        ("isa", "day", 7330),
        ("vrp-cli", "day", 7330),
        ("vroom", "day", 7330 + 2700),  # It leaves at 06:30, to arrive as the window opens.
        ("vroom", "blind", 7330 + 900),  # It leaves at 07:30.
    ],
)
def test_each_solver_plans_the_day_worked_out_by_hand(folder, solver, task, cost):
    found = carry_out(replace(IN_TRAFFIC, solver=solver, task=task), folder)
    assert (found["fault"], found["served"], found["cost"]) == ("", 1, pytest.approx(cost, abs=1))


def test_vrp_cli_gets_the_true_times_and_costs(folder):
    matrices = {
        matrix["timestamp"][11:16]: matrix for matrix in pragmatic.matrices_of(Day.of(IN_TRAFFIC, folder))
    }
    times = np.array([matrices[clock]["travelTimes"][1] for clock in ("06:00", "07:00", "08:00")])
    assert times / HOUR == pytest.approx([2, 1.5, 1])
    assert matrices["07:00"]["distances"] == [0, 5415, 5415, 0]


def test_a_missing_referee_is_named_before_any_run(folder, monkeypatch, capsys):
    monkeypatch.delenv(REFEREE, raising=False)
    assert main(["vroom", "--data", str(folder), "--out", str(folder)]) == 2
    assert "--referee" in capsys.readouterr().err


def standing(priority, served, cost, fault=""):
    return {"priority": priority, "served": served, "cost": cost, "fault": fault}


@pytest.mark.parametrize(
    ("ours", "verdict"),
    [
        (standing(6, 1, 900), "isa, by 1 in priority"),
        (standing(5, 8, 1), "VROOM, by 2 in tasks"),
        (standing(5, 10, 90), "isa, by 10.00% in cost"),
        (standing(5, 10, 100), "a tie"),
        (standing(9, 99, 1, "refused"), "VROOM, alone"),
    ],
)
def test_plans_rank_by_priority_then_tasks_then_cost(ours, verdict):
    assert first_place(ours, standing(5, 10, 100), "VROOM") == verdict


def test_every_seed_meets_vrooms_one_run_and_only_like_plans_make_the_saving(tmp_path):
    run = replace(IN_TRAFFIC, suite="vroom")
    plans = {1: standing(5, 10, 90), 2: standing(5, 9, 10), 3: standing(5, 10, 104)}
    results = {replace(run, seed=seed): plan for seed, plan in plans.items()}
    (page,) = write_tables(results | {replace(run, solver="vroom"): standing(5, 10, 100)}, tmp_path)
    verdicts = "isa, by 10.00% in cost | VROOM, by 1 in tasks | VROOM, by 4.00% in cost"
    assert f"| day | {verdicts} | +3.00% |" in page.read_text()


@pytest.mark.parametrize(
    ("routes", "fault"),
    [
        ([[1, 2]], "not each served once"),
        ([[1, 2], [3, 4]], "more routes than vehicles"),
        ([[1, 3, 2, 4]], "overloaded"),
        ([[2, 1, 3, 4]], "task 2 does not follow task 1"),
        ([[4, 1, 2, 3]], "node 3 is reached late"),
    ],
)
def test_each_kind_of_bad_plan_for_li_and_lim_is_refused(folder, routes, fault):
    assert fault in LiLim(folder / "li-lim/road.txt").price(routes)[1][0]


@pytest.mark.parametrize("solver", ["isa", "vroom"])
def test_both_sides_find_the_shortest_route_with_shipments(folder, solver):
    found = carry_out(Run(solver, 0.1, objective="distance", instance="li-lim/road.txt"), folder)
    assert (found["fault"], found["cost"]) == ("", 60)


@pytest.mark.parametrize("solver", ["isa", "pyvrp"])
def test_pyvrp_confirms_plans_with_reloads(data, solver):
    pytest.importorskip("pyvrp")
    run = Run(solver, 0.5, objective="distance", instance="fleets/MTVRPTWR/R203R0.5.vrp")
    assert carry_out(run, data)["fault"] == ""
