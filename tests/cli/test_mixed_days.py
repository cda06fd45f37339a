"""The commands on a day with unlike vehicles and optional stops."""

import csv
from pathlib import Path

import pytest
from app_support import logged, read
from report_days import busy_plan, fleet_day, fleet_plan

from tdvrp import Customer, Depot, Vehicle, instance_from_parts, save

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("client")]

DAY = ("problem=file", "problem.path=day.json", "generations=5", "report=false", "output_dir=out")


def save_short_day(**heavy):
    """The van has room for one of Clinic and Shop. Its best plan drives 20 and forfeits 7."""
    stops = [
        Customer(name="Clinic", at=(10, 0), delivery=1, priority=3),
        Customer(name="Shop", at=(1, 0), delivery=1, priority=2),
        Customer(name="Piano", at=(2, 0), delivery=5, **{"prize": 7} | heavy),
    ]
    van = Vehicle(name="Van", capacity=1)
    save(instance_from_parts([Depot(name="Yard", at=(0, 0))], [van], stops, name="short"), "day.json")


def rows(path):
    with Path(path).open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_a_run_prints_and_logs_the_cost_apart_from_the_priority(commands):
    save_short_day()
    status, out, _ = commands.run(*DAY, "objective=distance")
    assert status == 0 and "  Piano: cannot be served, as it is too heavy" in out
    (row,) = (line.split() for line in out.splitlines() if line.startswith("short "))
    assert row[1:3] == ["2", "27.00"] and "objective" not in out
    _, (parent,), (child,) = logged()
    expected = {"cost": 27, "best_cost": 27, "priority_left_out": 2, "left_out": 2, "forfeit": 7}
    assert child.data.metrics.items() >= expected.items()
    assert child.data.metrics["objective"] == read("out/short/solution.json")["objective"]
    assert parent.data.metrics["mean_cost"] == 27


def test_a_sweep_is_summarised_resumed_and_compared_by_cost(commands):
    save_short_day()
    for _ in range(2):
        assert commands.run("-m", *DAY, "objective=distance", "algorithm=isa,pso", "resume=true").status == 0
        assert [(row["priority left out"], row["cost"]) for row in rows("out/summary.csv")] == [
            ("2.0", "27.0")
        ] * 2
    assert commands.compare().status == 0
    (row,) = rows("comparison/distance/summary.csv")
    assert [float(row[f"isa {key}"]) for key in ("priority left out", "cost", "improvement")] == [2, 27, 0]


def test_serving_the_most_shows_the_cost_and_counts_reloads_and_breaks(commands):
    save(busy_plan().instance, "day.json")
    save(busy_plan(), "plan.json")
    out = commands.evaluate("day.json", "plan.json").out
    figures = dict(line.split() for line in out.partition("Left out:")[0].splitlines())
    keys = ("cost", "travel_time", "stops_served", "reloads", "breaks")
    assert [figures[key] for key in keys] == ["90", "90", "5", "1", "3"]
    assert "Night: cannot be served, as it is released too late" in out and "only ranks plans" in out
    status, out, err = commands.run("-m", *DAY, "objective=distance", "algorithm=isa,pso")
    assert status == 0 and "(stops left out 1)" in err
    for row in rows("out/summary.csv"):
        assert (row["cost"], row["left out"], "objective" in row) == (row["distance"], "1.0", False)
    assert "Leaving out fewer stops ranks first" in commands.compare().out
    (row,) = rows("comparison/distance/summary.csv")
    assert float(row["isa cost"]) < 200 and float(row["isa left out"]) == 1


def test_a_required_stop_that_cannot_be_served_ends_with_status_3(commands):
    save_short_day(prize=None)
    status, out, _ = commands.run(*DAY, "tracking=none")
    assert status == 3 and "short cannot be planned in full: Piano is too heavy" in out


def test_evaluate_tells_what_is_left_out_and_whether_it_may_be(commands):
    save(fleet_day(), "day.json")
    save(fleet_plan(), "plan.json")
    status, out, _ = commands.evaluate("day.json", "plan.json")
    figures = dict(line.split() for line in out.partition("Left out:")[0].splitlines())
    assert status == 0 and "  Farm: not worth its prize of 2" in out
    assert [figures[key] for key in ("cost", "forfeit", "left_out", "priority_left_out")] == [
        *("92", "52", "3", "3")
    ]
    Path("short.json").write_text('{"routes": [[], [1], [3]]}')
    status, out, _ = commands.evaluate("day.json", "short.json")
    assert status == 3 and "  B is not served" in out


@pytest.mark.parametrize(("weights", "served"), [([], False), (["forfeit=1"], True)])
def test_pick_says_when_prizes_had_no_say(commands, weights, served):
    stops = [Customer(name="Shop", at=(5, 0), delivery=1), Customer(name="Farm", at=(9, 0), prize=50)]
    save(instance_from_parts([Depot(at=(0, 0))], [Vehicle(name="Van")], stops, name="day"), "day.json")
    assert commands.run(*DAY, "objective=pareto", "tracking=none").status == 0
    status, out, _ = commands.pick("out/day", "--weights", "distance=1", *weights)
    assert status == 0 and ("add forfeit=1" in out) != served
    (farm,) = (row for row in rows("out/day/picked/schedule.csv") if row["stop"] == "Farm")
    assert farm["vehicle"] == "Van" * served
