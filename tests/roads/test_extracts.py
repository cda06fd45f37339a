import json
import os
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from refusals import refused
from street_grid import ISLAND, PARK, at, some_places, stops_at, write_stops

import tdvrp
from tdvrp import InputError
from tdvrp.roads import preparation

FLEET = {"name": ["Van", "Cargo bike"], "capacity": [9, 9]}


def day_at(places, roads, **options):
    options = {"traffic": "none", "vehicles": None if "fleet" in options else 2} | options
    return tdvrp.instance_from_frame(stops_at(places), roads=roads, **options)


def minutes(day, i, j, leave, vehicle=0):
    routes = [([i, j] if i else [j]) * (number == vehicle) for number in range(day.vehicles)]
    first, second = tdvrp.evaluate(day, routes, departures=[leave]).schedules[0][bool(i) :][:2]
    return second.arrive - first.leave


def test_distances_go_round_the_river_and_obey_a_one_way_street(town):
    day = day_at([(6, 7.5), (7, 7.5), (3, 2.2), (3, 2.8)], town)
    blocks = day.distances / 0.2
    assert [blocks[0, 1], blocks[2, 3], blocks[3, 2]] == pytest.approx([4, 0.6, 3.4], rel=0.01)
    assert "are OSRM's by car on town.osm, © OpenStreetMap contributors" in " ".join(day.notes)


def test_each_route_agrees_with_osrm_s_own(town):
    import osrm

    day = day_at(some_places(20), town, capacity=10)
    path = preparation.prepared(town, preparation.home_of(town), "car")
    engine = osrm.OSRM(storage_config=str(path), algorithm="MLD", use_shared_memory=False)
    plan = tdvrp.solve(day, generations=5)
    assert plan.feasible
    asked = [[tuple(day.coordinates[node]) for node in (0, *route, 0)] for route in plan.routes]
    replies = [engine.Route(osrm.RouteParameters(coordinates=a, continue_straight=False)) for a in asked]
    assert plan.distance == pytest.approx(sum(r["routes"][0]["distance"] for r in replies) / 1000, rel=0.01)
    assert plan.travel_time == pytest.approx(sum(r["routes"][0]["duration"] for r in replies) / 60, rel=0.01)


def test_rush_hours_slow_the_van_but_not_the_bicycle(town):
    day = day_at([(2, 2.5), (2, 4.5)], town, fleet=FLEET, traffic=None, day="05:00-12:00")
    assert minutes(day, 0, 1, 8 * 60) == pytest.approx(40 / 22 * minutes(day, 0, 1, 5 * 60))
    assert minutes(day, 0, 1, 8 * 60, 1) == pytest.approx(minutes(day, 0, 1, 5 * 60, 1))
    assert minutes(day, 0, 1, 5 * 60, 1) == pytest.approx(0.4 / 15 * 60, rel=0.03)
    assert {"Traffic does not slow the bicycles."} < set(day.notes)


def test_a_day_of_bicycles_has_no_rush_hour_unless_asked(town):
    usual, asked = (day_at(some_places(3), town, profile="bike", traffic=t) for t in (None, "rush_hour"))
    assert minutes(asked, 0, 1, 8 * 60) == pytest.approx(40 / 22 * minutes(usual, 0, 1, 8 * 60))


def test_a_speed_of_its_own_holds_on_a_vehicle_s_own_roads(town):
    fleet = FLEET | {"speed": ["", "12 km/h"]}
    day = day_at([(2, 8.5), PARK], town, fleet=fleet, traffic="rush_hour")
    assert minutes(day, 0, 1, 8 * 60, 1) == pytest.approx(1.6 / 12 * 60, rel=0.01)


@pytest.mark.parametrize("as_file", [False, True])
def test_each_class_of_road_slows_by_its_own_factor(town, tmp_path, as_file):
    traffic = {"factors": {"00:00": 1, "08:00": {"motorway": 3, "main": 2, "street": 1.25}}}
    if as_file:
        traffic = tmp_path / "factors.csv"
        traffic.write_text("from,motorways,main roads,factor\n00:00,1,1,1\n08:00,3,2,1.25\n")
    places = [(0, 1.5), (1.2, 0), (1.8, 0), (1.2, 5), (1.8, 5), (1.2, 7), (1.8, 7), (0, 0.5), (8.5, 0)]
    day = day_at(places, town, traffic=traffic)
    ratios = [minutes(day, i, i + 1, 9 * 60) / minutes(day, i, i + 1, 7 * 60) for i in (1, 3, 5, 7)]
    assert ratios[:3] == pytest.approx([3, 2, 1.25], rel=0.02)
    assert 2.3 < ratios[3] < 2.9
    assert np.array_equal(day.traffic.free_flow, day_at(places, town).traffic.free_flow)


@pytest.mark.parametrize(
    ("place", "message"),
    [
        ((60, 4.5), r"'Shop 2' \(outside the extract, 9.6 km from its nearest road\)"),
        (PARK, r"'Shop 2' \(1.5 km from the nearest road\)"),
        (ISLAND, r"'Shop 2' \(no road leads there and back; 600 m from the nearest place that has one\)"),
    ],
)
def test_a_stop_that_no_vehicle_can_get_to_is_named_with_its_distance(town, place, message):
    with pytest.raises(InputError, match=f"on town.osm, no vehicle can get to {message};"):
        day_at([(1, 1.5), (9, 4.5), place], town)


def test_a_depot_that_is_cut_off_is_blamed_and_not_its_stops(town):
    with pytest.raises(InputError, match=r"can get to 'Depot' \(no road leads[^)]*\);"):
        day_at([ISLAND, *some_places(3)], town)


def test_a_stop_within_the_limit_is_moved_and_named(town):
    notes = " ".join(day_at([(1, 1.5), (5, 11), PARK, (-1.5, 2)], town, snap_limit=2000).notes)
    assert "'Shop 1' (398 m from the nearest road), 'Shop 2' (1.5 km from the nearest road)" in notes
    assert "'Shop 3' (outside the extract, 301 m from its nearest road)" in notes
    assert notes.count("Check the") == 1 and "Check the position of 'Shop 2': it is 1.5 km from" in notes


def test_a_stop_just_outside_the_extract_is_not_worth_a_note(town):
    town.write_text(town.read_text().replace(f'minlon="{at(-1, -1)[0]}"', f'minlon="{at(0, 0)[0]}"'))
    assert "outside" not in " ".join(day_at([(1, 1.5), (-0.1, 2)], town).notes)


def test_a_stop_on_a_cycleway_goes_to_the_bicycle(town):
    day = day_at([(1, 1.5), (9, 4.5), PARK], town, fleet=FLEET)
    assert "No car can get to 'Shop 2' (1.5 km from the nearest road)." in day.notes
    plan = tdvrp.solve(day, generations=5)
    assert plan.feasible
    assert 2 in plan.by_vehicle[1]
    assert "where there is no road" in tdvrp.evaluate(day, [[1, 2], []]).violations[0]


def test_stops_at_one_point_and_a_day_at_one_point(town):
    day = day_at([(1, 1.5), (2, 1.5), (1, 1.5), (2, 1.5)], town)
    assert (day.distances == day.distances[0, 1] * (np.add.outer(range(4), range(4)) % 2)).all()
    assert not day_at([(1, 1.5)] * 3, town).distances.any()


def test_a_vroom_file_with_coordinates_has_a_profile_for_each_vehicle(town, tmp_path):
    home, path = at(2, 8.5), tmp_path / "day.json"
    vehicles = [{"id": 1, "start": home, "end": home}, {"id": 2, "start": home, "profile": "bike"}]
    jobs = [{"id": 7, "location": at(*PARK)}, {"id": 8, "location": at(9, 0.5)}]
    path.write_text(json.dumps({"vehicles": vehicles, "jobs": jobs}))
    day = tdvrp.load_instance(path, roads=town)
    assert any(note.startswith("No car can get to 'job 7'") for note in day.notes)
    assert tdvrp.solve(day, generations=5).by_vehicle == [[2], [1]]
    path.write_text(json.dumps({"vehicles": vehicles, "jobs": jobs, "matrices": {}}))
    with pytest.raises(InputError, match="has its own matrices"):
        tdvrp.load_instance(path, roads=town)


def test_the_saved_instance_repeats_the_run_without_the_extract(town, commands):
    write_stops(Path("stops.csv"), some_places(12))
    usual = ("problem=file", "generations=5", "tracking=none", "report=false")
    options = ("problem.path=stops.csv", "problem.vehicles=3", "problem.capacity=5", f"problem.roads={town}")
    assert commands.run(*usual, *options, "output_dir=first").status == 0
    drawn = tdvrp.load_instance("first/stops/instance.json", roads=town)
    assert drawn.provenance.roads.extract.path == town
    town.unlink()
    assert commands.run(*usual, "problem.path=first/stops/instance.json", "output_dir=again").status == 0
    first, again = (json.loads(Path(run, "stops/solution.json").read_text()) for run in ("first", "again"))
    assert first == again


def test_an_extract_is_prepared_once_for_its_contents_even_by_two_runs(town, tmp_path, caplog):
    copy = tmp_path / "-other name.osm"
    copy.write_bytes(town.read_bytes())
    with ThreadPoolExecutor(2) as threads:
        one, other = threads.map(lambda path: day_at(some_places(3), path), (town, copy))
    assert np.array_equal(one.distances, other.distances)
    assert caplog.text.count("step 1 of 3") == 1
    copy.write_text(town.read_text().replace("primary", "residential"))
    day_at(some_places(3), copy)
    assert caplog.text.count("step 1 of 3") == 2


def test_a_damaged_cache_is_prepared_again(town, caplog):
    path = preparation.prepared(town, preparation.home_of(town), "car")
    path.with_suffix(".osrm.mldgr").write_bytes(b"")
    assert day_at(some_places(3), town).distances.any()
    assert caplog.text.count("step 1 of 3") == 2


def test_ctrl_c_ends_the_tool_and_leaves_nothing_behind(town, tmp_path, monkeypatch):
    tool, mark = tmp_path / "slow" / "bin" / "osrm-extract", tmp_path / "pid"
    tool.parent.mkdir(parents=True)
    tool.write_text(f"#!/bin/sh\necho $$ > '{mark}'\nsleep 0.2\nkill -USR1 {os.getpid()}\nexec sleep 60\n")
    tool.chmod(0o755)
    before, began = signal.signal(signal.SIGUSR1, signal.default_int_handler), time.monotonic()
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(preparation, "_package", lambda: tmp_path / "slow")
        day_at(some_places(3), town)
    signal.signal(signal.SIGUSR1, before)
    assert time.monotonic() - began < 50
    with pytest.raises(ProcessLookupError):
        os.kill(int(mark.read_text()), 0)
    assert not [path for path in preparation.home_of(town).iterdir() if path.is_dir()]
    assert day_at(some_places(3), town).distances.any()


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("cut.osm.pbf", "\0\0\0\r\n\tOSMHead", "is it a whole extract of OpenStreetMap"),
        ("page.osm", "<html>Not found</html>", "is it a whole extract of OpenStreetMap"),
        ("sea.osm", '<osm version="0.6"></osm>', "it has no roads for the profile car"),
        ("town.zip", "", "the name of an extract must end in"),
    ],
)
def test_a_file_that_is_no_map_is_refused(town, name, text, message):
    town.with_name(name).write_text(text)
    with pytest.raises(InputError, match=f"{name}': .*{message}"):
        day_at(some_places(3), town.with_name(name))


def test_without_the_extra_one_line_says_what_to_do(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "osrm", None)
    (tmp_path / "town.osm.pbf").touch()
    with pytest.raises(InputError, match=r"an extract needs .*the extra roads: pip install") as error:
        day_at(some_places(3), tmp_path / "town.osm.pbf")
    assert ("Python 3.12" in str(error.value)) == (sys.version_info < (3, 12))


@pytest.mark.parametrize(
    ("options", "place", "field", "cause"),
    [
        ({"roads": "none.osm.pbf"}, None, "roads", "no such file"),
        ({"roads": 5}, None, "roads", "path of an extract"),
        ({"roads": {"car": "town.osm"}}, None, "roads", "map each profile"),
        ({"roads": "town.osm", "profile": "foot"}, "vehicle 1", "profile", "'foot'.* car"),
        ({"roads": "town.osm", "detour": 1.2}, None, "detour", "when roads are given"),
        ({"roads": "town.osm", "snap_limit": 0}, None, "snap_limit", "above 0"),
        ({"roads": None, "profile": "car"}, None, "profile", "without roads"),
        ({"roads": None, "traffic": {"factors": {"7:00": {"main": 2}}}}, None, "traffic", "these keys"),
        (
            {"roads": None, "traffic": {"factors": {"7:00": {"motorway": 2, "main": 2, "street": 1}}}},
            None,
            "traffic",
            "need an extract",
        ),
    ],
)
def test_options_that_cannot_be_heeded_are_refused(options, place, field, cause):
    with refused(cause, place=place, field=field):
        day_at(some_places(3), **options)


def test_roads_need_degrees_and_a_file_without_times_of_its_own(tmp_path):
    with pytest.raises(InputError, match="needs a latitude and a longitude"):
        tdvrp.instance_from_frame({"x": [0, 1], "y": [0, 1]}, vehicles=1, roads="town.osm")
    tdvrp.save(day_at(some_places(3), None), tmp_path / "day.json")
    with pytest.raises(InputError, match="or a day saved on roads"):
        tdvrp.load_instance(tmp_path / "day.json", roads="town.osm")


def test_old_folders_of_the_user_s_beside_the_cache_are_kept(town):
    (own := Path(os.environ["TDVRP_ROADS_CACHE"], "2026010112000000")).mkdir(parents=True)
    os.utime(own, (0, 0))
    tdvrp.instance_from_frame(stops_at(some_places(2)), vehicles=1, roads=town)
    assert own.is_dir() and len([*own.parent.iterdir()]) == 2
