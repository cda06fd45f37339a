import csv
import json
import os

import numpy as np
import pytest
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


def route_through(places, folder, geographic=True):
    day = line_day(coordinates=places, distances=np.full((3, 3), 10), geographic=geographic)
    return features(evaluate(day, [[1, 2]]), folder)[1]["geometry"]


@pytest.mark.parametrize("east", [-177, 183])
def test_a_route_is_cut_where_it_crosses_the_antimeridian(tmp_path, east):
    assert route_through([[179, -16], [east, -20], [177, -18]], tmp_path) == {
        "type": "MultiLineString",
        "coordinates": [
            [[179, -16], [180, -17]],
            [[-180, -17], [-177, -20], [-180, -19]],
            [[180, -19], [177, -18], [179, -16]],
        ],
    }


@pytest.mark.parametrize(
    ("places", "longitudes"),
    [
        ([[180, 1], [-179, 2], [-178, 3]], [-180, -179, -178, -180]),
        ([[179, 1], [-180, 2], [178, 3]], [179, 180, 178, 179]),
        ([[179, 1], [180, 2], [-180, 3]], [179, 180, 180, 179]),
        ([[180, 1], [-180, 1], [180, 1]], [180, 180, 180, 180]),
        ([[-1, 1], [1, 2], [0, 3]], [-1, 1, 0, -1]),
    ],
)
def test_a_route_that_does_not_cross_it_stays_whole(tmp_path, places, longitudes):
    route = route_through(places, tmp_path)
    assert route["type"] == "LineString"
    assert [longitude for longitude, _ in route["coordinates"]] == longitudes


def test_a_route_in_the_plane_is_never_cut(tmp_path):
    places = [[179, 0], [-179, 0], [500, 0]]
    assert route_through(places, tmp_path, geographic=False)["coordinates"] == [*places, places[0]]


@pytest.mark.parametrize(("write", "ending"), [(write_schedule, "csv"), (write_geojson, "geojson")])
def test_a_file_that_is_held_open_gets_a_neighbour(tmp_path, monkeypatch, caplog, write, ending):
    def refuse(draft, path):
        raise PermissionError(13, "Access is denied")

    plan, held, earlier = evaluate(line_day(), [[1, 2]]), f"plan.{ending}", f"plan-2.{ending}"
    write(plan, tmp_path / held)
    expected = (tmp_path / held).read_bytes()
    for name in held, earlier:
        (tmp_path / name).write_bytes(b"old")
    monkeypatch.setattr(os, "replace", refuse)
    written = write(plan, tmp_path / held)
    assert written == tmp_path / f"plan-3.{ending}"
    files = {file.name: file.read_bytes() for file in tmp_path.iterdir()}
    assert files == {held: b"old", earlier: b"old", written.name: expected}
    (message,) = caplog.messages
    assert held in message and written.name in message
