"""Who is let in, and what is limited."""

import json
import signal
from contextlib import closing

import numpy as np
import pytest

from benchmarks.server_client import served
from benchmarks.serving import random_problem

pytestmark = pytest.mark.slow
TOKEN = "a-token-for-tests"
QUICK, LONG = (random_problem(np.random.default_rng(0), 8, l=seconds) for seconds in (0.01, 300))


@pytest.fixture(scope="module")
def narrow(tmp_path_factory):
    with served(
        tmp_path_factory.mktemp("board"), "--workers", "1", "--waiting", "1", "--token", TOKEN
    ) as running:
        yield running


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "localhost.other.example"},
        {"Host": "["},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
    ids=str,
)
def test_other_sites_cannot_drive_it(server, headers):
    for method, path in ("POST", "/"), ("GET", "/board"), ("POST", "/board/days/new"), ("OPTIONS", "/"):
        reply = server.ask(method, path, QUICK, headers)
        assert reply.status == 403 and "access-control-allow-origin" not in reply.headers


def test_its_own_page_can(server):
    assert (
        server.ask("POST", "/", QUICK, {"Origin": server.address, "Sec-Fetch-Site": "same-origin"}).status
        == 200
    )
    assert "frame-ancestors 'none'" in server.ask("GET", "/").headers["content-security-policy"]


def test_a_token_is_demanded_of_all_but_the_health_check(narrow):
    for path in (
        "/",
        "/board",
        "/board.js",
        "/openapi.json",
        "/board/downloads/schedule.csv",
        "/?token=wrong",
    ):
        assert narrow.ask("GET", path).status == 401
    assert narrow.ask("GET", "/health").status == 200 and TOKEN not in narrow.greeting
    for headers in ({"Authorization": TOKEN}, {"Authorization": f"Bearer {TOKEN}", "Host": "depot.example"}):
        assert narrow.ask("POST", "/", QUICK, headers).status == 200
    assert narrow.ask("POST", f"/solve?api_key={TOKEN}", QUICK).status == 200
    cookie = narrow.ask("GET", f"/?token={TOKEN}").headers["set-cookie"]
    headers = {"Cookie": cookie.partition(";")[0]}
    assert "HttpOnly" in cookie and narrow.ask("GET", "/board", None, headers).status == 200
    assert narrow.ask("POST", "/", QUICK, headers | {"Origin": "http://other.example"}).status == 403


@pytest.mark.parametrize(
    ("host", "has_token"), [("127.0.0.1", False), ("::1", False), ("0.0.0.0", True), ("", True)]
)
def test_any_address_but_loopback_gets_a_token(monkeypatch, host, has_token):
    from tdvrp.cli import serve

    started = []
    monkeypatch.delenv("TDVRP_TOKEN", raising=False)
    monkeypatch.setattr(serve, "_serve", lambda settings, *_, **__: started.append(settings))
    monkeypatch.setattr("sys.argv", ["tdvrp-serve", "--host", host])
    with pytest.raises(SystemExit):
        serve.main()
    assert bool(started[0].token) == has_token


@pytest.mark.parametrize(
    ("method", "path"), [("POST", "/"), ("POST", "/board/moves"), ("PUT", "/board/files?name=a.csv")]
)
def test_too_large_a_body_is_refused_before_it_is_sent(server, method, path):
    with closing(server.connect()) as connection:
        connection.request(method, path, None, {"Content-Length": str(50 << 20), "If-Match": "0"})
        response = connection.getresponse()
        assert (response.status, json.load(response)["code"]) == (413, 4)


def test_so_is_one_that_does_not_tell_its_size(server):
    with closing(server.connect()) as connection:
        connection.request("POST", "/", iter([b" " * (1 << 20), b"{}"]))
        assert connection.getresponse().status == 413


def test_a_full_queue_refuses_and_a_client_that_hangs_up_frees_its_place(narrow):
    key = {"Authorization": TOKEN}
    with closing(narrow.connect()) as first, closing(narrow.connect()) as second:
        for connection in (first, second):
            connection.request("POST", "/", json.dumps(LONG), key)
            narrow.ask("GET", "/health")
        reply = narrow.ask("POST", "/", QUICK, key)
        assert (reply.status, reply.headers["retry-after"]) == (503, "1")
    assert any(narrow.ask("POST", "/", QUICK, key).status == 200 for _ in range(1000))


def test_a_search_ends_at_the_servers_limit_and_at_a_signal(tmp_path):
    with served(tmp_path, "--max-seconds", "0.2") as server:
        assert server.ask("POST", "/", LONG).body["code"] == 0
        server.process.send_signal(signal.SIGTERM)
        assert server.process.wait(30) == 0 and not [*tmp_path.iterdir()]
