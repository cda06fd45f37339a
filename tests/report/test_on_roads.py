"""Plans drawn on the roads of a small town."""

import json
import socket
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
import urllib3
from street_grid import PARK, at, routed, some_places, stops_at

import tdvrp
from tdvrp import InputError, evaluate, plot, write_report
from tdvrp.domain.distances import km_between
from tdvrp.report import tracing, write_geojson
from tdvrp.report.tracing import CREDIT
from tdvrp.roads import server, streets
from tdvrp.roads.extract import Extract
from tdvrp.roads.router import Router
from tdvrp.roads.thinning import thinned

ACROSS_THE_RIVER = [(6, 7.5), (7, 7.5), (8.2, 3.5)]
FLEET = {"name": ["Van", "Cargo bike"], "capacity": [9, 9]}
STRAIGHT = "The lines are drawn straight, but the times and distances are those on the roads."


def day_at(places, roads, **options):
    options = {"traffic": "none", "vehicles": None if "fleet" in options else 2} | options
    return tdvrp.instance_from_frame(stops_at(places), roads=roads, **options)


def exported(plan, folder):
    return json.loads(write_geojson(plan, folder / "routes.geojson").read_text())


def of_kind(collection, kind):
    return [feature for feature in collection["features"] if feature["properties"]["kind"] == kind]


def km_of(feature):
    line = np.array(feature["geometry"]["coordinates"])
    return km_between(line[:-1], line[1:]).sum()


def assert_lengths_agree(collection):
    routes = of_kind(collection, "route")
    distances = [route["properties"]["distance"] for route in routes]
    assert routes and [*map(km_of, routes)] == pytest.approx(distances, rel=0.01)
    assert "note" not in collection


def data_of(result, folder):
    write_report(result, folder / "report.html")
    text = (folder / "report.html").read_text()
    return json.loads(text.partition('type="application/json">')[2].partition("</script>")[0])


def texts_on(plan):
    return {text.get_text() for text in plot(plan).axes[0].texts}


@pytest.fixture
def requests(monkeypatch):
    """The points of each request for lines."""
    asked, legs = [], Router.legs
    monkeypatch.setattr(Router, "legs", lambda router, points: asked.append(points) or legs(router, points))
    return asked


def test_a_line_is_as_long_as_its_route_and_a_stop_off_the_road_has_an_approach(town, tmp_path):
    collection = exported(evaluate(day_at(ACROSS_THE_RIVER, town), [[1, 2]]), tmp_path)
    assert_lengths_agree(collection)
    (approach,) = of_kind(collection, "approach")
    assert approach["properties"] == {"kind": "approach", "vehicle": 1, "stop": "Shop 2", "metres": 40}
    assert np.allclose(approach["geometry"]["coordinates"], [at(8, 3.5), at(8.2, 3.5)], rtol=0, atol=2e-6)
    assert collection["attribution"] == CREDIT


def test_each_vehicle_is_drawn_on_its_own_roads(town, tmp_path):
    day = day_at([(2, 1.5), (8, 0.5), PARK], town, fleet=FLEET)
    assert_lengths_agree(exported(evaluate(day, [[1], [2]]), tmp_path))


def test_a_vroom_day_with_two_depots_open_ends_and_a_break(town, tmp_path):
    vehicles = [
        {"id": 1, "start": at(6, 7.5), "breaks": [{"id": 1, "time_windows": [[60, 60]], "service": 60}]},
        {"id": 2, "end": at(1, 1.5)},
    ]
    jobs = [{"id": k, "location": at(*place)} for k, place in enumerate([(7, 7.5), (4, 4.5), (4, 4.5)], 1)]
    (tmp_path / "day.json").write_text(json.dumps({"vehicles": vehicles, "jobs": jobs}))
    plan = evaluate(tdvrp.load_instance(tmp_path / "day.json", roads=town), [[1], [2, 3]])
    assert_lengths_agree(exported(plan, tmp_path))
    (rest,) = data_of(plan, tmp_path)["plans"][0]["routes"][0]["breaks"]
    assert rest["point"][1] > at(6, 8)[1]  # Towards the bridge, and not straight across the river.
    assert CREDIT in texts_on(plan)


def test_a_route_with_a_reload(town, tmp_path):
    day = day_at(some_places(4), town, fleet={"name": ["Van"], "capacity": [2]})
    day = replace(day, fleet=[replace(day.fleet[0], reload_depots=[0])])
    plan = evaluate(day, [[1, 2, 0, 3]])
    assert_lengths_agree(exported(plan, tmp_path))
    assert [len(lines.get_segments()) for lines in plot(plan).axes[0].collections[:2]] == [4, 2]


def test_each_leg_of_a_front_is_asked_for_and_stored_once(town, tmp_path, requests):
    front = tdvrp.solve(day_at(some_places(12), town, vehicles=3), objective="pareto", generations=3)
    data = data_of(front, tmp_path)
    plot(front.compromise), exported(front.compromise, tmp_path)
    routes = [[0, *route, 0] for plan in front.solutions for route in plan.routes]
    legs = {(route[k], route[k + 1]) for route in routes for k in range(len(route) - 1)}
    assert len(front) > 1
    assert sum(len(points) - 1 for points in requests) == len(data["roads"]["lines"]) == len(legs)


def test_a_leg_with_no_road_is_straight_and_not_asked_for(town, tmp_path, requests, caplog):
    plan = evaluate(day_at([(2, 1.5), (8, 0.5), PARK], town, fleet=FLEET), [[1, 2], []])
    collection = exported(plan, tmp_path)
    assert collection["note"].startswith("2 of 3 legs are drawn straight")
    assert collection["note"] in texts_on(plan) and caplog.text.count("drawn straight") == 1
    assert of_kind(collection, "route")[0]["properties"]["straight_legs"] == 2
    assert [len(points) for points in requests] == [2]


def test_a_leg_that_osrm_refuses_does_not_spoil_the_others(town, tmp_path, monkeypatch):
    day, legs = day_at(some_places(8), town), Router.legs

    def refuse_one(router, points):
        if (points[1:] == day.coordinates[3]).all(axis=1).any():
            raise InputError("no way")
        return legs(router, points)

    monkeypatch.setattr(Router, "legs", refuse_one)
    assert exported(evaluate(day, [[*range(1, 8)]]), tmp_path)["note"].startswith("1 of 8 legs is drawn")


def test_a_server_gives_lines_and_the_credit_but_no_streets(town, tmp_path):
    with routed(town) as (address, _):
        plan = evaluate(day_at(ACROSS_THE_RIVER, address), [[1, 2]])
        assert_lengths_agree(exported(plan, tmp_path))
    roads = data_of(plan, tmp_path)["roads"]
    assert (len(roads["lines"]), roads["streets"], roads["credit"]) == (3, [], CREDIT)
    assert CREDIT in texts_on(plan)


def test_a_server_that_has_fallen_silent_is_waited_for_once(town, tmp_path, monkeypatch, requests, caplog):
    with routed(town) as (address, _):
        plan = evaluate(day_at(some_places(9), address), [[1, 2, 3, 4], [5, 6, 7, 8]])
    monkeypatch.setattr(server, "TIMEOUT", urllib3.Timeout(0.1))
    monkeypatch.setattr(tracing, "PATIENCE", 0.1)
    with socket.create_server(("127.0.0.1", int(address.rpartition(":")[2]))):
        assert exported(plan, tmp_path)["note"] == data_of(plan, tmp_path)["plans"][0]["caveat"] == STRAIGHT
        assert STRAIGHT in texts_on(plan)
    assert len(requests) == 1
    assert caplog.text.count(STRAIGHT) == 1 and "did not answer in time" in caplog.text


@pytest.mark.slow
def test_a_saved_day_says_that_its_lines_are_straight_until_it_has_its_roads(town, tmp_path, visit, caplog):
    tdvrp.save(day_at(ACROSS_THE_RIVER, town), saved := tmp_path / "instance.json")
    plan = evaluate(tdvrp.load_instance(saved), [[1, 2]])
    write_report(plan, tmp_path / "report.html")
    assert visit(tmp_path / "report.html").inner_text("#map-caveat") == STRAIGHT
    assert {STRAIGHT, CREDIT} <= texts_on(plan) and caplog.text.count(STRAIGHT) == 1
    assert_lengths_agree(exported(evaluate(tdvrp.load_instance(saved, roads=town), [[1, 2]]), tmp_path))


def test_the_roads_of_another_town_are_not_drawn(town, tmp_path, caplog):
    tdvrp.save(day_at(ACROSS_THE_RIVER, town), saved := tmp_path / "instance.json")
    (other := tmp_path / "other.osm").write_text(town.read_text().replace('lon="30', 'lon="31'))
    plan = evaluate(tdvrp.load_instance(saved, roads=other), [[1, 2]])
    assert STRAIGHT in texts_on(plan) and "do not reach every stop" in caplog.text


@pytest.mark.slow
@pytest.mark.parametrize("on_phone", [False, True])
def test_the_page_has_the_streets_under_the_routes(town, tmp_path, visit, on_phone):
    write_report(evaluate(day_at(ACROSS_THE_RIVER, town), [[1, 2]]), tmp_path / "report.html")
    page = visit(tmp_path / "report.html", on_phone)
    page.click("#zoom-in")
    page.evaluate("new Promise(requestAnimationFrame)")
    box = "selector => document.querySelector(selector).getBoundingClientRect().toJSON()"
    bridge = page.evaluate("point => map.view.projection()(point)", at(6.5, 9))[1]
    top = page.evaluate(box, "#map")["top"]
    for selector in ("#map .street", "#map .ways"):
        assert page.evaluate(box, selector)["top"] - top == pytest.approx(bridge, abs=6)
    assert page.inner_text("#map-credit") == CREDIT and page.is_hidden("#map-caveat")


def test_the_picture_has_the_streets_but_keeps_to_the_day(town):
    figure = plot(evaluate(day_at([(1, 1.5), (2, 2.5)], town), [[1]]))
    figure.canvas.draw()
    (axes,) = figure.axes
    assert sum(len(patch.get_path()) for patch in axes.patches) > 20
    assert axes.get_xlim()[1] < at(4, 0)[0]


def test_a_day_without_roads_has_no_credit(tmp_path):
    plan = evaluate(day_at(ACROSS_THE_RIVER, None), [[1, 2]])
    assert "attribution" not in exported(plan, tmp_path) and CREDIT not in texts_on(plan)


def streets_of(town):
    return streets.streets_around(Extract(town), np.array([at(0, 0), at(9, 9)]))


def test_streets_have_their_kinds_and_a_lake_its_shore(town):
    corners = "".join(f'<nd ref="{node}"/>' for node in (1, 2, 12, 11, 1))
    lake = f'<way id="900">{corners}<tag k="natural" v="water"/></way>'
    beyond = '<way id="901"><nd ref="1"/><nd ref="9999"/><tag k="highway" v="primary"/></way>'
    town.write_text(town.read_text().replace("</osm>", f"{lake}{beyond}</osm>"))
    counts = {kind: len(lines) for kind, lines in streets_of(town).items()}
    assert counts == {"water": 1, "river": 0, "path": 1, "street": 26, "main": 2, "motorway": 1}


def test_an_extract_may_list_its_ways_before_its_nodes(town):
    usual, lines = str(streets_of(town)), town.read_text().splitlines()
    nodes = [line for line in lines if line.startswith("<node")]
    town.write_text("\n".join([*(line for line in lines[:-1] if line not in nodes), *nodes, lines[-1]]))
    assert str(streets_of(town)) == usual


def test_side_streets_are_the_first_to_go(town, monkeypatch):
    monkeypatch.setattr(streets, "MOST_POINTS", 30)
    found = streets_of(town)
    assert sum(len(line) for lines in found.values() for line in lines) <= 30
    assert (len(found["main"]), len(found["motorway"])) == (2, 1) and 0 < len(found["street"]) < 26


def test_the_streets_are_read_once_even_at_once_and_again_if_their_file_is_damaged(town, monkeypatch):
    (home := Extract(town).home).mkdir(parents=True)
    with ThreadPoolExecutor(2) as pool:
        first, second = map(str, pool.map(streets_of, [town, town]))
    (cached,) = home.iterdir()
    cached.write_bytes(cached.read_bytes()[:100])
    assert first == second == str(streets_of(town))
    monkeypatch.setattr(streets, "_read", None)
    assert str(streets_of(town)) == first


def test_a_plan_is_drawn_though_its_extract_has_gone(town, caplog):
    plan = evaluate(day_at(ACROSS_THE_RIVER, town), [[1, 2]])
    town.unlink()
    assert CREDIT in texts_on(plan) and "The maps have no streets" in caplog.text


def test_thinning_keeps_ends_corners_and_rings():
    corner = np.array([at(0, 0), at(1, 0.001), at(2, 0), at(2, 1), at(2, 2)])
    ring = np.array([at(0, 0), at(1, 0), at(1, 1), at(0, 0)])
    lines = thinned([corner, ring, corner[:2]], 1.0)
    assert [line.tolist() for line in lines] == [corner[::2].tolist(), ring.tolist(), corner[:2].tolist()]
