"""vroom-express's protocol, as its clients speak it."""

import importlib.metadata  # noqa: F401 (openrouteservice fails to import without it)
import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from benchmarks.serving import mixed_request, random_problem, wrong_in

pytestmark = pytest.mark.slow
HOUR = 3600
PLACES = [[5.10, 52.09], [5.15, 52.10], [5.12, 52.12]]


def line(steps=None, vehicle=None, jobs=({}, {}), **options):
    """A depot and two jobs along a road, ten minutes apart."""
    own = {"id": 7, "start_index": 0, "end_index": 0, "capacity": [5], "steps": steps} | (vehicle or {})
    return {
        "vehicles": [own],
        "jobs": [
            {"id": k, "location_index": k, "service": 60, "delivery": [2]} | job
            for k, job in enumerate(jobs, 1)
        ],
        "matrix": [[600 * abs(i - j) for j in range(3)] for i in range(3)],
        "options": {"l": 0.05} | options,
    }


def job(number, **times):
    return {"type": "job", "id": number} | times


def causes(part):
    return {own["cause"]: own.get("duration") for own in part["violations"]}


@pytest.mark.parametrize(
    "path", ["/", "/vroom/v0", "/vroom/v0/", "/optimization", "/optimization/", "/solve?api_key=x"]
)
def test_each_path_solves(server, path):
    problem = random_problem(np.random.default_rng(1), 12, l=0.05)
    reply = server.ask("POST", path, problem)
    assert wrong_in(problem, reply) == ""
    assert reply.body["summary"]["computing_times"].keys() == {"loading", "solving", "routing"}


def test_the_openrouteservice_client_gets_routes_with_their_geometry(server):
    ors = pytest.importorskip("openrouteservice")
    from openrouteservice import convert, optimization

    jobs = [optimization.Job(k, location=PLACES[k], amount=[1], service=120) for k in (1, 2)]
    van = optimization.Vehicle(3, profile="driving-car", start=PLACES[0], end=PLACES[0], capacity=[4])
    client = ors.Client(base_url=server.address)
    (route,) = client.optimization(jobs=jobs, vehicles=[van], geometry=True)["routes"]
    visited = [step["location"] for step in route["steps"]]
    assert convert.decode_polyline(route["geometry"])["coordinates"] == visited and len(visited) == 4
    assert route["distance"] == route["steps"][-1]["distance"] > 10_000
    with pytest.raises(ors.exceptions.ApiError, match="is 1, and so is"):
        client.optimization(jobs=[jobs[0], jobs[0]], vehicles=[van])


@pytest.mark.parametrize(
    ("traffic", "factor"), [(None, 1), ("none", 1), ("rush_hour", 40 / 22), ({"00:00": 1, "07:00": 1.5}, 1.5)]
)
def test_rush_hours_slow_the_requests_own_times(server, traffic, factor):
    problem = line(vehicle={"time_window": [7 * HOUR, 9 * HOUR]}, traffic=traffic)
    assert server.ask("POST", "/", problem).body["summary"]["duration"] == pytest.approx(2400 * factor, abs=2)


@pytest.mark.parametrize(("path", "options"), [("/", {"c": True}), ("/plan", {})])
def test_plan_mode_keeps_the_steps_and_lists_what_they_break(server, path, options):
    problem = line(
        [job(2), job(1)], {"capacity": [3]}, [{"time_windows": [[0, 1000]]}, {"skills": [4]}], **options
    )
    (route,) = server.ask("POST", path, problem).body["routes"]
    assert [(step.get("id"), step["arrival"]) for step in route["steps"]] == [
        (None, 0),
        (2, 1200),
        (1, 1860),
        (None, 2520),
    ]
    assert [*map(causes, route["steps"])] == [{"load": None}, {"skills": None}, {"delay": 860}, {}]


def test_plan_mode_holds_a_step_to_its_time(server):
    windows = [{"time_windows": [[5000, 6000]]}, {"time_windows": [[0, 6000]]}]
    steps = [{"type": "start", "service_at": 100}, job(1, service_at=4000), job(2, service_after=7000)]
    _, first, second, _ = server.ask("POST", "/plan", line(steps, jobs=windows)).body["routes"][0]["steps"]
    assert [step["arrival"] + step["waiting_time"] for step in (first, second)] == [4000, 7000]
    assert (first["arrival"], causes(first), causes(second)) == (700, {"lead_time": 1000}, {"delay": 1000})
    assert "cannot be at" in server.ask("POST", "/plan", line([job(2, service_before=10)])).body["error"]


def test_plan_mode_knows_missing_breaks_unassigned_jobs_and_precedence(server):
    problem = line(
        [{"type": "delivery", "id": 6}, {"type": "pickup", "id": 5}], {"breaks": [{"id": 1, "service": 9}]}
    )
    ends = {end: {"id": 5 + k, "location_index": 1 + k} for k, end in enumerate(("pickup", "delivery"))}
    solution = server.ask("POST", "/plan", problem | {"shipments": [ends | {"amount": [1]}]}).body
    assert causes(solution["summary"]).keys() >= {"missing_break", "precedence"}
    assert [own["id"] for own in solution["unassigned"]] == [1, 2]


@pytest.mark.parametrize(
    ("body", "status", "code", "words"),
    [
        (b"", 400, 2, "not valid JSON"),
        (b"\xff\xfe{", 400, 2, "not valid JSON"),
        (b"[" * 100_000, 400, 2, "not valid JSON"),
        ([], 400, 2, "must be an object"),
        ({"vehicles": line()["vehicles"]}, 400, 2, "no jobs"),
        (line(jobs=[{"service": "\ud800"}]), 400, 2, "jobs[0].service"),
        (line(l=-1), 400, 2, "options.l"),
        (line(l=float("nan")), 400, 2, "options.l"),
        (line(x=9), 400, 2, "options.x"),
        (line(g=[]), 400, 2, "options.g"),
        (line(g=True), 400, 2, "needs coordinates"),
        (line(traffic="factors.csv"), 400, 2, "options.traffic"),
        (line(traffic={"07:00": "times.csv"}), 400, 2, "options.traffic.07:00"),
        (line(time_zone="../zone", traffic="rush_hour"), 400, 2, "zone"),
        (line([job(9)], c=True), 400, 2, "no job 9"),
        (line([{"type": "break", "id": 3}], c=True), 400, 2, "break 3"),
        (line() | {"jobs": [{}] * 1001}, 413, 4, "1001 locations"),
        (line() | {"vehicles": [{}] * 201}, 413, 4, "201 vehicles"),
    ],
    ids=lambda value: str(value)[:20].encode("ascii", "replace").decode(),
)
def test_bad_requests_get_vrooms_errors(server, body, status, code, words):
    reply = server.ask("POST", "/", body)
    assert (reply.status, reply.body["code"]) == (status, code) and words in reply.body["error"]


@pytest.mark.parametrize("in_plan_mode", [False, True])
def test_no_damage_to_a_request_is_a_failure_of_the_server(server, in_plan_mode):
    rests = {"breaks": [{"id": 1, "time_windows": [[0, 9000]]}], "time_window": [0, 9999]}
    steps = [
        {"type": "start", "service_after": 5},
        job(1, service_after=9),
        {"type": "break", "id": 1},
        job(2),
    ]
    whole, rng = line(steps, rests, c=in_plan_mode, l=0.002), np.random.default_rng(0)
    for _ in range(150):
        holder = problem = json.loads(json.dumps(whole))
        key = str(rng.choice(["vehicles", "vehicles", "jobs", "matrix"]))
        while isinstance(holder[key], list | dict) and holder[key] and rng.random() < 0.85:
            holder = holder[key]
            key = int(rng.integers(len(holder))) if isinstance(holder, list) else str(rng.choice([*holder]))
        holder[key] = [None, "x", -1, 1e30, [], {}, [[]], True, 0.5][rng.integers(9)]
        assert server.ask("POST", "/", problem).status in (200, 400), problem


def test_clients_at_once_each_get_their_own_answer(server):
    with ThreadPoolExecutor(8) as clients:
        assert not any(clients.map(lambda seed: mixed_request(server, seed), range(80)))


def test_what_clients_send_besides_is_taken(server):
    problem = line(vehicle={"profile": "driving-car"}, l="0.05", x="1", time_zone="Europe/Paris") | {
        "matrices": {}
    }
    assert server.ask("POST", "/", problem).body["summary"]["duration"] == 2400


def test_the_server_describes_itself(server):
    assert server.ask("GET", "/health").status == 200
    assert server.ask("GET", "/openapi.json").body["paths"].keys() >= {
        "/",
        "/plan",
        "/health",
        "/board/moves",
    }
    assert server.ask("GET", "/nothing").body == {"code": 2, "error": "Not Found"}
