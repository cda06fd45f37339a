"""The board's requests."""

import io
import zipfile

import pytest

import tdvrp
from benchmarks.server_client import served
from benchmarks.serving import edit_until_killed

pytestmark = pytest.mark.slow
ORDERS = "Name,Lat,Lon,Weight\nDepot,52,5,0\nAsh,52.01,5.01,5\nBirch,52.02,5,5\n"


def choose(server, **choices):
    return server.board("PUT", "/choices", server.day["setup"]["choices"] | choices)


def move(server, stop, vehicle, query="", **rest):
    return server.board("POST", f"/moves{query}", {"stop": stop, "vehicle": vehicle} | rest)


@pytest.fixture
def blank(example):
    example.board("POST", "/days/new")
    example.board("DELETE", "/files/vehicles")
    return example


def test_a_move_is_priced_as_the_library_prices_it(example, tmp_path):
    (first, stops), (second, others) = [*example.routes().items()][:2]
    before = example.view["plan"]["money"]
    trial = move(example, stops[0], second, "?trial=true", before=others[1]).body["outcome"]
    assert example.board().body["plan"]["money"] == before
    assert move(example, stops[0], second, before=others[1]).body["outcome"] == trial
    assert (
        example.routes()[second][:3] == [others[0], stops[0], others[1]]
        and example.routes()[first] == stops[1:]
    )
    (path := tmp_path / "solution.json").write_bytes(
        example.ask("GET", "/board/downloads/solution.json").body
    )
    tables = [f"{tdvrp.__path__[0]}/server/board/example-{kind}.csv" for kind in ("orders", "vehicles")]
    plan = tdvrp.load_solution(path, tdvrp.load_instance(tables[0], fleet=tables[1], dispatch_defaults=True))
    assert plan.money == pytest.approx(before + trial["money"], abs=0.011)


def test_two_tabs_cannot_overwrite_each_other(example):
    (vehicle, stops), stale = next(iter(example.routes().items())), dict(example.view)
    move(example, stops[0], None)
    routes, example.view = example.routes(), stale
    assert move(example, stops[1], None).status == example.board("POST", "/history/undo").status == 409
    assert example.ask("POST", "/board/moves", {"stop": stops[1], "vehicle": vehicle}).status == 400
    assert example.board().status == 200 and example.routes() == routes


def test_nothing_changes_while_a_search_runs_or_a_replan_waits(example):
    stop = next(iter(example.routes().values()))[-1]
    example.board("POST", "/replan", {"now": "08:00", "seconds": 200})
    assert "stop it first" in move(example, stop, None).body["error"]
    example.board("DELETE", "/search")
    assert example.settled()["proposal"] and "accept or discard" in move(example, stop, None).body["error"]


def test_what_cannot_be_moved_is_refused(example):
    vehicle, stops = next(iter(example.routes().items()))
    example.board("PUT", "/locks", {"vehicle": vehicle, "is_locked": True})
    assert "is locked" in move(example, stops[0], None).body["error"]
    example.board("PUT", "/locks", {"vehicle": vehicle, "is_locked": False})
    for words, stop, to in (
        ("no stop", "Nobody", vehicle),
        ("no stop", "Depot", vehicle),
        ("no vehicle", stops[0], "Bus"),
    ):
        assert words in move(example, stop, to).body["error"]
    example.board("POST", "/replan", {"now": "15:59", "seconds": 0.1})
    example.settled()
    example.board("POST", "/proposal/accept")
    assert "is done" in move(example, stops[0], None).body["error"]


def test_a_newer_table_keeps_the_plan_and_another_days_ends_it(blank):
    blank.upload("orders.csv", ORDERS)
    assert "say how many" in blank.day["setup"]["fault"]["text"]
    choose(blank, vehicles=2)
    move(blank, "Birch", "vehicle 2")
    move(blank, "Ash", "vehicle 2")
    newer = ORDERS.replace("Ash,52.01", "Cedar,52.03")
    assert blank.upload("orders.csv", newer).body["asksDay"] and blank.routes() == {
        "vehicle 2": ["Birch", "Ash"]
    }
    told = blank.upload("orders.csv", newer, is_same_day=True).body
    assert (told["added"], told["gone"], blank.routes()) == (["Cedar"], ["Ash"], {"vehicle 2": ["Birch"]})
    blank.upload("orders.csv", "Name,Lat,Lon,Weight\nDepot,52,5,0\nElm,52.05,5.04,1\n", is_same_day=True)
    assert "none of its stops" in blank.day["setup"]["fault"]["text"]
    blank.board("POST", "/history/undo")
    blank.upload("orders.csv", newer, is_same_day=False)
    assert blank.routes() == {} and blank.day["setup"]["fault"] is None
    blank.board("POST", "/history/undo")
    assert blank.routes() == {"vehicle 2": ["Birch"]}


def replanned(server, now, **more):
    assert server.board("POST", "/replan", {"now": now, "seconds": 0.2} | more).status == 200
    server.settled()
    server.board("POST", "/proposal/accept")


def test_an_order_that_came_in_on_the_board_stays_until_a_table_has_it(blank):
    blank.upload("orders.csv", ORDERS)
    choose(blank, vehicles=2)
    move(blank, "Ash", "vehicle 1")
    replanned(blank, "07:30", orders=[{"cells": {"Name": "Elm", "Weight": "1"}, "point": [5.02, 52.02]}])
    for text, kept in (ORDERS, 1), (ORDERS + "Elm,52.02,5.02,1\n", 0):
        blank.upload("orders.csv", text, is_same_day=True)
        assert (blank.day["setup"]["newOrders"], blank.day["setup"]["counts"][0]) == (kept, 3)
        assert any("Elm" in stops for stops in blank.routes().values())


def test_goods_on_board_stay_and_new_sheets_add_up_from_the_replan(example):
    late, other = [*example.routes()][:2]
    replanned(example, "10:15", news=[{"event": "delay", "vehicle": late, "minutes": "30"}])
    names = example.day["report"]["names"]
    route = next(own for own in example.view["plan"]["routes"] if own["name"] == other)
    stop = next(
        names[route["rows"][int(k)][1]] for k, said in route["remarks"].items() if said[0] == "on board"
    )
    for vehicle in (None, late):
        assert f"are on board {other}" in move(example, stop, vehicle).body["error"]
    move(example, stop, other, to_best=True)
    assert late in example.view["plan"]["changes"]["sheets"]


def test_no_request_names_a_file_of_the_server(blank, tmp_path):
    (secret := tmp_path / "depots.csv").write_text("Name,Lat,Lon\nHidden,52,5\n")
    blank.upload("../../" + str(tmp_path / "planted.csv"), ORDERS.replace("Depot,52,5,0\n", ""))
    assert (
        blank.day["setup"]["files"] == {"orders": "planted.csv"} and not (tmp_path / "planted.csv").exists()
    )
    choose(blank, vehicles=1, depot=str(secret))
    assert blank.day["setup"]["fault"] and "Hidden" not in str(blank.day)
    for choices in (
        {"roads": str(secret)},
        {"roads": blank.address},
        {"traffic": str(secret)},
        {"fleet": str(secret)},
    ):
        assert choose(blank, **choices).status == 400
    assert blank.ask("GET", "/board/downloads/board.sqlite").status == 400


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "empty"),
        (b"Name,Lat\nAsh,\x00 52\n", "zero byte"),
        (ORDERS.replace("52.01", "north"), "row 3"),
        (b"a,b\n1,2\n", "not recognised"),
    ],
)
def test_a_bad_table_is_named_without_the_servers_paths(blank, data, words):
    blank.upload("my orders.csv", data, kind="orders")
    text = choose(blank, vehicles=1).body["day"]["setup"]["fault"]["text"]
    assert text.startswith("my_orders.csv") and words in text and "problem." not in text


@pytest.mark.parametrize(
    "name", ["drivers.html", "drivers.xlsx", "drivers.zip", "report.html", "schedule.csv"]
)
def test_each_download_has_the_plan(example, name):
    data, stop = example.ask("GET", f"/board/downloads/{name}").body, next(iter(example.routes().values()))[0]
    if zipfile.is_zipfile(io.BytesIO(data)):
        archive = zipfile.ZipFile(io.BytesIO(data))
        data = b"".join(map(archive.read, archive.namelist()))
    assert stop.split()[0].encode() in data


def test_a_kill_loses_no_accepted_edit(tmp_path):
    accepted, lost = edit_until_killed(tmp_path, rounds=2, seed=1)
    assert accepted and not lost


def test_the_history_is_bounded_and_outlasts_the_server(tmp_path):
    with served(tmp_path) as server:
        server.board("POST", "/days/example")
        for k in range(105):
            server.board("PUT", "/locks", {"vehicle": "Van 1", "is_locked": k % 2 == 0})
    with served(tmp_path) as server:
        assert server.board().body["locks"] == ["Van 1"]
        assert sum(server.board("POST", "/history/undo").status == 200 for _ in range(110)) == 100
