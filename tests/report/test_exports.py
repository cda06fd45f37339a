import csv
import json
import os
from itertools import groupby, pairwise

import fleet_reference as reference
import numpy as np
import pytest
from fleet_days import any_routes, mixed_day
from report_days import AWKWARD, awkward_plan, busy_plan, fleet_plan, handed_out, line_day, order_day

from tdvrp import Clock, Vehicle, evaluate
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


def test_a_mixed_fleet_has_its_names_loads_and_omissions_in_the_schedule(tmp_path):
    rows = [",".join(row) for row in schedule(fleet_plan(), tmp_path)]
    assert rows[:6] == [
        "vehicle,stop,arrive,wait,leave,load,late,kind,load_2,capacity,capacity_2,"
        "delivery,delivery_2,pickup,pickup_2,windows,reason,skills",
        "Van,North,08:00,0,08:10,3,0,start,1,10,4,,,,,,,",
        "Van,A,08:20,10,08:35,0,0,stop,0,10,4,3,1,0,0,08:00 to 08:15, 08:30 to 09:00,,",
        "Van,B,08:45,0,08:50,8,0,stop,2,10,4,0,0,8,2,,,cold",
        "Van,South,09:10,0,09:10,8,0,end,2,10,4,,,,,,,",
        "Bike,Home,08:30,0,08:35,0,0,stop,0,5,1,1,1,0,0,,,",
    ]
    assert rows[7] == ",Farm,,,,,,left out,,,,1,1,0,0,,not worth its prize of 2, or did not fit,"
    assert rows[9:] == [",Locker,,,,,,alternative,,,,1,1,0,0,,Home is served instead,"]


def test_a_vehicle_without_a_name_goes_by_its_number_in_the_fleet(tmp_path):
    day = line_day(fleet=[Vehicle(capacity=1), Vehicle()], vehicles=2)
    assert {row[0] for row in schedule(evaluate(day, [[], [1, 2]]), tmp_path)[1:]} == {"2"}


def test_geojson_has_every_depot_open_routes_and_what_is_left_out(tmp_path):
    found = features(fleet_plan(), tmp_path)
    kinds = ["depot", "depot", "route", "stop", "stop", "route", "stop", *["left out"] * 3, "alternative"]
    assert [entry["properties"]["kind"] for entry in found] == kinds
    van, bike = found[2], found[5]
    assert van["geometry"]["coordinates"] == [[0, 0], [10, 0], [20, 0], [40, 0]]
    assert bike["geometry"] == {"type": "LineString", "coordinates": [[20, 10], [20, 10]]}
    assert (
        bike["properties"].items()
        >= {"vehicle": "Bike", "leave": "08:30", "arrive": "08:35", "load": 1}.items()
    )
    assert (van["properties"]["capacity"], van["properties"]["capacity_2"]) == (10, 4)
    assert "too heavy" in found[7]["properties"]["reason"]


def test_breaks_and_reloads_have_rows_and_a_shipments_stops_name_each_other(tmp_path):
    rows = [",".join(row[:9] + row[-3:-1]) for row in schedule(busy_plan(), tmp_path)]
    assert rows == [
        "vehicle,stop,arrive,wait,leave,load,late,kind,load_2,partner,release",
        "Van,Yard,08:00,0,08:10,6,0,start,1,,",
        "Van,Early,08:20,0,08:25,1,0,stop,1,,",
        "Van,Lunch,08:30,0,08:50,1,0,break,1,,",
        "Van,Mill,09:00,0,09:00,4,0,stop,3,Bakery,",
        "Van,Yard,09:25,5,09:40,10,0,reload,3,,",
        "Van,Late,09:50,0,09:55,3,0,stop,2,,09:30",
        "Van,Bakery,10:05,0,10:05,0,0,stop,0,Mill,",
        "Van,Yard,10:25,0,10:25,0,0,end,0,,",
        "Bike,Break,08:00,0,08:05,2,0,break,1,,",
        "Bike,Kiosk,08:05,0,08:10,0,0,stop,0,,",
        "Bike,Break,08:10,30,08:45,0,0,break,0,,",
        ",Night,,,,,,left out,,,10:30",
    ]


def test_geojson_numbers_only_stops_and_gives_a_break_no_place(tmp_path):
    _, van, *lines, bike = features(busy_plan(), tmp_path)[:9]
    assert van["geometry"]["coordinates"] == [[0, 0], [10, 0], [25, 0], [0, 0], [0, 10], [0, 20], [0, 0]]
    facts = [line["properties"] for line in lines]
    assert [fact.get("order") for fact in facts] == [1, None, 2, None, 3, 4]
    assert [(fact["kind"], fact["after"]) for fact in facts[1:4:2]] == [("break", 1), ("reload", 2)]
    assert lines[1]["geometry"] is None and facts[2]["partner"] == "Bakery"
    assert (bike["properties"]["leave"], bike["properties"]["arrive"]) == ("08:00", "08:45")


@pytest.mark.parametrize("seed", range(1, 60, 2))
def test_the_rows_add_up_to_the_driving_and_the_loads_of_the_reference(tmp_path, seed):
    day = mixed_day(seed)
    plan = evaluate(day, any_routes(np.random.default_rng(seed), day))
    header, *cells = schedule(plan, tmp_path)
    rows, driving = (dict(zip(header, row, strict=True)) for row in cells if row[0]), 0.0
    for route, (_, own) in zip(plan.routes, groupby(rows, lambda row: row["vehicle"]), strict=True):
        lines, loads = list(own), map(np.ravel, reference.loads_along(day, route))
        driving += sum(float(b["arrive"]) - float(a["leave"]) for a, b in pairwise(lines))
        load = next(loads)
        for line in lines:
            load = next(loads) if line["kind"] in ("stop", "reload") else load
            assert [float(line[key]) for key in header if key.startswith("load")] == load.tolist()
    assert driving == pytest.approx(reference.price(plan)["travel_time"], abs=0.02)


def test_a_planners_schedule_has_the_window_the_delivery_and_her_own_columns(tmp_path):
    header, _, first, second, _ = (
        ",".join(row) for row in schedule(evaluate(order_day(), [[1, 2]]), tmp_path)
    )
    assert header.endswith(",load,late,kind,capacity,delivery,windows,reason,Order,Phone,Notes")
    assert first == "1,A,08:10,0,08:15,4,0,stop,10,3,,,007,'+31 30 000,Ring twice"
    assert second.endswith(",4,09:00 to 11:20,,12345678901234567890,,Back door, code 1234")


def test_a_users_heading_never_repeats_one_of_the_schedule(tmp_path):
    day = handed_out(line_day(), {"A": {"Load": "fragile\x00", "kind": "shop"}})
    header, _, first, *_ = schedule(evaluate(day, [[1, 2]]), tmp_path)
    assert (header[-2:], first[-2:], first[5]) == (["Load (2)", "kind (2)"], ["fragile ", "shop"], "4")


def test_a_plain_schedule_gains_a_reason_if_a_stop_is_missing(tmp_path):
    header, *_, last = schedule(evaluate(line_day(vehicles=2), [[1]]), tmp_path)
    assert header[7:] == ["kind", "reason"]
    assert [cell for cell in last if cell] == ["B", "missing", "is on no route, though vehicle 2 is idle"]
