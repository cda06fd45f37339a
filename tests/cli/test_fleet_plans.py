"""Plans for unlike vehicles and optional stops keep both on their way through the commands."""

import csv
from pathlib import Path

import pytest
from app_support import read
from format_samples import FACTORS, MIXED, MIXED_PLAN, write

from tdvrp.experiment.running import job
from tdvrp.solver import Search

RUN = ("problem=file", "problem.path=mixed.vrp", "report=false", "tracking=none", "output_dir=out")


@pytest.fixture(autouse=True)
def files(commands):
    for name, text in {"mixed.vrp": MIXED, "mixed.sol": MIXED_PLAN, "factors.csv": FACTORS}.items():
        write(Path(name), text)


def who_does_what(plan):
    return dict(zip(plan["vehicle_numbers"], plan["routes"], strict=True)), plan["left_out"]


def test_evaluate_from_sol_to_json_and_back(commands):
    assert commands.evaluate("mixed.vrp", "mixed.sol", "objective=distance", "--output", "a.json").status == 0
    assert who_does_what(read("a.json")) == ({1: [1], 2: [3]}, [2, 4])
    assert commands.evaluate("mixed.vrp", "a.json", "--output", "b.sol").status == 0
    assert Path("b.sol").read_text() == MIXED_PLAN + "Cost 439.484\n"


def test_evaluate_heeds_traffic_and_refuses_another_fleet(commands):
    commands.evaluate("mixed.vrp", "mixed.sol", "problem.traffic=factors.csv", "--output", "slow.json")
    assert read("slow.json")["travel_time"] > read("slow.json")["distance"]
    status, _, err = commands.evaluate("mixed.vrp", "mixed.sol", "problem.vehicles=5")
    assert status == 2 and err.count("\n") == 1


@pytest.mark.parametrize("start", ["mixed.sol", "mixed.json"])
def test_a_run_starts_with_each_route_on_its_vehicle(commands, monkeypatch, start):
    commands.evaluate("mixed.vrp", "mixed.sol", "--output", "mixed.json")
    searches = []
    monkeypatch.setattr(job, "search_for", lambda *a, **k: searches.append(k["start"]) or Search(*a, **k))
    assert commands.run(*RUN, "objective=distance", "generations=1", f"start={start}").status == 0
    assert searches == [[[], [1], [3]]]


def test_a_picked_plan_is_the_front_s(commands):
    assert commands.run(*RUN, "objective=pareto", "generations=5", "problem.traffic=factors.csv").status == 0
    (folder,) = (path.parent for path in Path("out").glob("*/front.json"))
    status, out, _ = commands.pick(str(folder), "--weights", "distance=1")
    number, picked = int(out.split()[1]), read(folder / "picked/solution.json")
    assert status == 0
    assert who_does_what(picked) == who_does_what(read(folder / "front.json")["solutions"][number])
    row = [*csv.DictReader((folder / "front.csv").read_text("utf-8-sig").splitlines())][number]
    assert row["driven_by"] == " | ".join(f"vehicle {k + 1}" for k in picked["vehicle_numbers"])
    assert [*map(int, row["left_out"].split())] == picked["left_out"]
