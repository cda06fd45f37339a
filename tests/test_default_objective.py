"""What is planned for when no objective is named."""

import numpy as np
import pytest

from tdvrp import Objective, instance_from_frame, load_instance, save, solve
from tdvrp.problems import solomon_instances
from tdvrp.problems.solomon import solomon_path

ERRAND = {"name": ["Depot", "Mill"], "x": [0, 15], "y": [0, 0]}


def town(unit=1, vehicles=10, stops=30):
    rng = np.random.default_rng(5)
    x, y = rng.normal(0, 5, (2, stops + 1))
    slots = ["07:00-18:00", *(f"{hour}:00-{hour + 3}:00" for hour in rng.integers(8, 14, stops))]
    columns = {"x": x, "y": y, "demand": np.r_[0, rng.integers(10, 200, stops)] * unit, "window": slots}
    return instance_from_frame(columns, vehicles=vehicles, capacity=1000 * unit)


def test_one_van_carries_what_it_can():
    angles = np.linspace(0, 1, 6)
    columns = {
        "x": np.r_[0, 9 * np.cos(angles)],
        "y": np.r_[0, 9 * np.sin(angles)],
        "demand": [0] + [100] * 6,
    }
    assert solve(instance_from_frame(columns, vehicles=6, capacity=1000), generations=5).vehicles == 1


@pytest.mark.parametrize("change", [{"unit": 1000}, {"vehicles": 40}])
def test_neither_the_unit_of_demand_nor_spare_vans_change_the_plan(change):
    usual, changed = (solve(town(**{"vehicles": 20} | given), generations=15) for given in ({}, change))
    assert changed.routes == usual.routes


def test_no_stop_is_reached_at_the_last_minute():
    plan = solve(day := town(), generations=15)
    slack = [day.time_windows[stop.node, 1] - stop.arrive for lines in plan.schedules for stop in lines[1:-1]]
    assert plan.feasible
    assert min(slack) == pytest.approx(5)


def test_with_no_hours_given_the_van_leaves_in_the_morning():
    day = instance_from_frame(ERRAND | {"x": [0, 4]}, vehicles=1)
    assert (
        solve(day, generations=2).departures[0]
        < 12 * 60
        < solve(day, "duration", generations=2).departures[0]
    )


def test_a_fixed_departure_is_obeyed_in_python():
    plan = solve(instance_from_frame(ERRAND, vehicles=1, free_departure=False), "duration", generations=2)
    assert (plan.departures, plan.duration) == ([7 * 60], pytest.approx(30 / 22 * 60))


def test_a_benchmark_file_gets_its_published_objective_and_our_own_keep_the_papers(tmp_path):
    save(file := load_instance(solomon_path("R101")), tmp_path / "own.json")
    days = file, load_instance(tmp_path / "own.json"), solomon_instances("R101")[0]
    assert [solve(day, generations=1).pricing for day in days] == [
        *map(Objective.of, ("distance", "weighted", "weighted"))
    ]
