import csv
import json

import numpy as np
from report_days import AWKWARD, awkward_plan, line_day

from tdvrp import Clock, evaluate
from tdvrp.report import write_geojson, write_schedule


def schedule(plan, folder):
    write_schedule(plan, folder / "schedule.csv")
    with (folder / "schedule.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def features(plan, folder):
    write_geojson(plan, folder / "routes.geojson")
    return json.loads((folder / "routes.geojson").read_text())["features"]


def test_the_schedule_is_the_one_worked_out_by_hand(tmp_path):
    assert schedule(evaluate(line_day(), [[1, 2]]), tmp_path) == [
        ["vehicle", "stop", "arrive", "wait", "leave", "load", "late"],
        ["1", "Depot", "08:00", "0", "08:00", "7", "0"],
        ["1", "A", "08:10", "0", "08:15", "4", "0"],
        ["1", "B", "08:30", "30", "09:05", "0", "0"],
        ["1", "Depot", "09:45", "0", "09:45", "0", "0"],
    ]


def test_times_follow_the_clock_or_stay_numbers_without_one(tmp_path):
    stretched, bare = (evaluate(line_day(clock=clock), [[1, 2]]) for clock in (Clock(420, 2), None))
    assert schedule(stretched, tmp_path)[3][2:5] == ["08:00", "60", "09:10"]
    assert schedule(bare, tmp_path)[3][2:5] == ["30", "30", "65"]


def test_slight_lateness_is_not_rounded_away(tmp_path):
    day = line_day(time_windows=[(0, 200), (0, 9.99), (0, 200)])
    assert schedule(evaluate(day, [[1, 2]]), tmp_path)[2][-1] == "0.1"


def test_names_stay_text(tmp_path):
    names = [row[1] for row in schedule(awkward_plan(), tmp_path)]
    assert set(AWKWARD) - set(names) == {"=1+1"}
    assert "'=1+1" in names
    assert set(AWKWARD) <= {entry["properties"].get("stop") for entry in features(awkward_plan(), tmp_path)}


def test_geojson_holds_longitude_then_latitude(tmp_path):
    places = [[4.8, 45.7], [4.9, 45.8], [5.0, 45.6]]
    day = line_day(coordinates=places, distances=np.full((3, 3), 10), geographic=True)
    depot, route, first, _ = features(evaluate(day, [[2, 1]]), tmp_path)
    assert depot["geometry"] == {"type": "Point", "coordinates": places[0]}
    assert route["geometry"] == {"type": "LineString", "coordinates": [places[k] for k in (0, 2, 1, 0)]}
    assert first["geometry"]["coordinates"] == places[2]
    assert first["properties"].items() >= {"stop": "B", "arrive": "08:10", "wait": 50, "order": 1}.items()


def test_geojson_invents_no_coordinates(tmp_path):
    day = line_day(coordinates=None, distances=np.ones((3, 3)))
    assert [entry["geometry"] for entry in features(evaluate(day, [[1, 2]]), tmp_path)] == [None] * 4


def test_excel_is_told_that_the_schedule_is_utf8(tmp_path):
    write_schedule(evaluate(line_day(names=["Depot", "Café", "B"]), [[1, 2]]), tmp_path / "schedule.csv")
    saved = (tmp_path / "schedule.csv").read_bytes()
    assert saved.startswith(b"\xef\xbb\xbfvehicle,") and "Café".encode() in saved
