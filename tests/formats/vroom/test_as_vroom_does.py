"""Small files whose right answers are those of pyvroom 1.15.2."""

import pytest
from format_samples import write

from tdvrp import load_solution, solve

TRIPS = {"car": {"durations": [[0, 600, 900], [600, 0, 300], [900, 300, 0]]}}
VAN = {"id": 7, "start_index": 0, "end_index": 0}


def steps_of(answer):
    return [[step.get("id") for step in route["steps"][1:-1]] for route in answer["routes"]]


@pytest.mark.parametrize("coffee_by", [43200, 36000])
@pytest.mark.parametrize("order", [1, -1])
def test_breaks_are_taken_in_the_order_of_their_windows(load, answer, coffee_by, order):
    lunch = {"id": 11, "service": 1800, "time_windows": [[39600, 50400]]}
    coffee = {"id": 12, "service": 900, "time_windows": [[32400, coffee_by]]}
    van = VAN | {"time_window": [28800, 61200], "breaks": [lunch, coffee][::order]}
    job = {"id": 1, "location_index": 1, "service": 7200, "time_windows": [[37800, 39600]]}
    found = answer(solve(load({"vehicles": [van], "jobs": [job], "matrices": TRIPS}), generations=3))
    assert (steps_of(found), found["summary"]["cost"]) == ([[12, 1, 11]], 1200)


def test_a_free_vehicle_may_leave_the_day_before(load, answer, tmp_path):
    pickup = {"id": 1, "location_index": 1, "service": 3600}
    delivery = {"id": 1, "location_index": 2, "time_windows": [[1700009400, 1700010000]]}
    day = load(
        {"vehicles": [VAN], "shipments": [{"pickup": pickup, "delivery": delivery}], "matrices": TRIPS}
    )
    found = answer(solve(day, generations=3))
    assert (found["unassigned"], found["summary"]["cost"]) == ([], 1800)
    found["routes"][0]["steps"][0]["arrival"] = 1700004900
    assert load_solution(write(tmp_path / "theirs.json", found), day).feasible


def test_one_vehicle_may_be_listed_for_each_shift(load, answer, tmp_path):
    vans = [VAN | {"time_window": shift} for shift in ([25200, 36000], [54000, 68400])]
    windows = {1: [27000, 30000], 2: [57600, 60000]}
    jobs = [{"id": k, "location_index": k, "time_windows": [window]} for k, window in windows.items()]
    day = load({"vehicles": vans, "jobs": jobs, "matrices": TRIPS})
    found = answer(solve(day, generations=3))
    assert (steps_of(found), [route["vehicle"] for route in found["routes"]]) == ([[1], [2]], [7, 7])
    found["routes"].reverse()
    plan = load_solution(write(tmp_path / "theirs.json", found), day)
    assert (plan.feasible, plan.by_vehicle) == (True, [[1], [2]])
