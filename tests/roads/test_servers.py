import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import numpy as np
import pytest
from app_support import SECRET, leaks
from street_grid import free_port, routed, some_places, stops_at, write_stops

import tdvrp
from tdvrp import InputError
from tdvrp.roads import server
from tdvrp.roads.road_map import open_roads

FLEET = {"name": ["North", "Spare"], "profile": ["van", "bicycle"]}


def day_at(places, roads, **options):
    options = {"vehicles": None if "fleet" in options else 2} | options
    return tdvrp.instance_from_frame(stops_at(places), roads=roads, **options)


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(server, "RETRIES", server.RETRIES.new(backoff_factor=0))


@contextmanager
def mock(*answers):
    """A server that gives each (status, body) in turn, and the last again. Yields its URL and requests."""
    requests, over = [], threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            status, body = answers[min(len(requests), len(answers)) - 1]
            if status == "silence":
                over.wait()
            if isinstance(status, int):
                self.send_response(status)
                self.send_header("Location", "/elsewhere")
                self.end_headers()
                self.wfile.write((body if isinstance(body, str) else json.dumps(body)).encode())

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as web:
        threading.Thread(target=web.serve_forever, args=(0.01,)).start()
        try:
            yield f"http://127.0.0.1:{web.server_port}", requests
        finally:
            over.set()
            web.shutdown()


def table(**changes):
    reply = {"durations": [[0, 60], [120, 0]], "distances": [[0, 500], [-0.3, 0]]}
    return {"code": "Ok", "sources": [{"distance": 1.0}] * 2} | reply | changes


@pytest.mark.parametrize(("limit", "stops"), [(100, 130), (7, 30)])
def test_a_table_above_the_server_s_limit_comes_in_blocks(town, limit, stops):
    places = [(column, row + k / 1000) for k, (column, row) in enumerate(some_places(stops))]
    with routed(town, f"--max-table-size={limit}", "--max-viaroute-size=4") as (address, _):
        day, local = day_at(places, address), day_at(places, town)
        legs = [d.provenance.roads.legs("vehicle 1", d.coordinates[:12]) for d in (day, local)]
    assert day.traffic.free_flow == pytest.approx(local.traffic.free_flow)
    assert day.distances == pytest.approx(local.distances, rel=0.01)
    assert np.vstack([leg[[0, -1]] for leg in legs[0]]) == pytest.approx(
        np.vstack([x[[0, -1]] for x in legs[1]])
    )


def test_a_stop_off_the_server_s_map_is_named(town):
    with routed(town) as (address, _), pytest.raises(InputError, match=r"'Shop 2' \(9.6 km from the nearest"):
        day_at([(1, 1.5), (9, 4.5), (60, 4.5)], address)


def test_a_server_that_goes_away_in_mid_table(town, monkeypatch):
    with routed(town, "--max-table-size=5") as (address, process):
        ask = server.Server._ask

        def ask_once(*arguments, **parameters):
            reply = ask(*arguments, **parameters)
            process.kill()
            process.wait()
            return reply

        monkeypatch.setattr(server.Server, "_ask", ask_once)
        with pytest.raises(InputError, match=f"server at {address} takes no connection; is it running"):
            day_at(some_places(20), address)


def test_each_profile_needs_a_server_of_its_own(town, commands):
    with routed(town) as (cars, _), routed(town, profile="bicycle") as (bikes, _):
        with pytest.raises(InputError, match="knows one profile, but the fleet has car and bicycle"):
            day_at(some_places(5), cars, fleet=FLEET)
        day, local = (day_at(some_places(5), r, fleet=FLEET) for r in ({"car": cars, "bike": bikes}, town))
        write_stops(Path("stops.csv"), some_places(5))
        options = ("problem.path=stops.csv", "problem.vehicles=1", "generations=1", "tracking=none")
        ended = commands.run("problem=file", *options, f"problem.roads={{car:{cars},bicycle:{bikes}}}")
    assert day.fleet[1].traffic.free_flow == pytest.approx(local.fleet[1].traffic.free_flow)
    assert (ended.status, cars in ended.out + ended.err) == (0, True)


def test_a_busy_server_is_asked_again_and_a_saved_day_never_is(tmp_path, monkeypatch):
    monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{free_port()}")
    with mock((503, ""), ("hang up", ""), (200, table())) as (address, requests):
        day = day_at(some_places(2), address + "/osrm/")
        tdvrp.save(day, tmp_path / "day.json")
        tdvrp.plot(tdvrp.evaluate(tdvrp.load_instance(tmp_path / "day.json"), [[1]]), tmp_path / "plan.png")
    assert [request.split(",")[0] for request in requests] == ["/osrm/table/v1/car/30.000000"] * 3
    assert (day.traffic.free_flow.tolist(), day.distances.tolist()) == ([[0, 1], [2, 0]], [[0, 0.5], [0, 0]])


@pytest.mark.parametrize(
    ("status", "body", "message", "tries"),
    [
        (503, "Busy", "answered with HTTP status 503, and not as OSRM does", 4),
        (302, "", "answered with HTTP status 302", 1),
        (200, "<html>Welcome</html>", "answered with HTTP status 200, and not as OSRM does", 1),
        ("hang up", "", "broke off the connection", 3),
        ("silence", "", "did not answer in time", 1),
        (400, {"code": "NoSegment", "message": "No match"}, "found no road for a stop.*'No match'", 1),
        (400, {"code": "TooBig"}, "refuses even the smallest request", 2),
        (200, {"code": "Ok"}, "a reply unlike OSRM's: it lacks 'durations'", 1),
        (200, table(durations=[[0, 1, 2, 3]]), "a reply unlike OSRM's", 1),
        (200, table(durations=[[0, -900], [1, 0]]), "a reply unlike OSRM's", 1),
        (200, table(sources=[{"distance": None}] * 2), "a reply unlike OSRM's", 1),
        (200, table(sources=[{"distance": 1}]), "a reply unlike OSRM's", 1),
    ],
)
def test_a_server_s_troubles_are_told_in_plain_words(monkeypatch, status, body, message, tries):
    if status == "silence":
        monkeypatch.setattr(server, "TIMEOUT", 0.3)
    with mock((status, body)) as (address, requests), pytest.raises(InputError, match=message):
        day_at(some_places(2), address)
    assert len(requests) == tries


@pytest.mark.parametrize("address", ["ftp://127.0.0.1", "http://", "http://127.0.0.1:x", "http://[::1"])
def test_a_malformed_address_is_refused(address):
    with pytest.raises(InputError, match="must look like http://HOST:PORT"):
        day_at(some_places(2), address)


def test_a_password_in_the_address_is_refused_and_kept_nowhere(commands):
    write_stops(Path("stops.csv"), some_places(2))
    address = f"problem.roads=http://me:{SECRET}@127.0.0.1:{free_port()}"
    ended = commands.run("problem=file", "problem.path=stops.csv", "problem.vehicles=1", address)
    assert (ended.status, "with no password" in ended.err) == (2, True)
    assert not leaks(ended.out, ended.err)


def test_a_profile_finds_its_server_in_any_case():
    servers = {name: f"http://127.0.0.1:{port}" for name, port in (("Van", 1), ("Truck", 2), ("Reefer", 3))}
    asked = {"a": "van", "b": "truck", "c": "reefer"}
    assert open_roads(servers, asked).profiles == {"a": "Van", "b": "Truck", "c": "Reefer"}


def test_a_profile_that_no_vehicle_heeds_is_refused():
    with pytest.raises(InputError, match="profile has no effect"):
        day_at(some_places(2), f"http://127.0.0.1:{free_port()}", fleet=FLEET, profile="car")


@pytest.mark.parametrize("profile", ["box van", "Kühlwagen", "7,5t"])
def test_a_profile_may_have_any_name(town, profile):
    with routed(town) as (address, _):
        day, usual = (
            day_at(some_places(3), {profile: address}, profile=profile),
            day_at(some_places(3), address),
        )
    assert day.distances == pytest.approx(usual.distances)


def test_a_silent_server_has_under_15_seconds():
    assert server.TIMEOUT.total < 15
