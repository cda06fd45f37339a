"""`tdvrp-serve`: how soon the board answers, how close a request keeps to its limit, and what load does."""

import csv
import io
import json
import shutil
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from http.client import HTTPException
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from benchmarks import roads
from benchmarks.aggregates import Results, grouped, mean, where
from benchmarks.markdown import Blocks, show, table
from benchmarks.server_client import Reply, Served, served
from benchmarks.suites import Result, Run

DRAGS, REQUESTS, CLIENTS, KILLS = 40, 500, 8, 20
_TIMED_DROP = """() => new Promise((resolve) => addEventListener("pointerup", ({ timeStamp }) => {
  const painted = () => requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - timeStamp)));
  const watcher = new MutationObserver(() => { watcher.disconnect(); painted(); });
  watcher.observe(document.getElementById("message"), { childList: true });
}, { once: true, capture: true }))"""


def random_problem(rng: np.random.Generator, jobs: int, **options: Any) -> dict[str, Any]:
    """A problem in VROOM's format with a matrix, loads and windows. Its ids are like no other's."""
    points, first = rng.uniform(0, 1800, (jobs + 1, 2)), int(rng.integers(10**9))
    seconds = np.rint(np.hypot(*(points[:, None] - points).T)).astype(int)
    vehicle = {"start_index": 0, "end_index": 0, "capacity": [30], "time_window": [0, 36_000]}
    tasks = [
        {"id": first + k, "location_index": k, "service": 300, "delivery": [int(rng.integers(1, 9))]}
        | {"time_windows": [[opens := int(rng.integers(0, 20_000)), opens + 10_000]]}
        for k in range(1, jobs + 1)
    ]
    return {
        "vehicles": [{"id": first + k} | vehicle for k in range(jobs // 3 + 1)],
        "jobs": tasks,
        "matrices": {"car": {"durations": seconds.tolist()}},
        "options": options,
    }


def wrong_in(problem: dict[str, Any], reply: Reply) -> str:
    """Drive the answer to a `random_problem`, all of whose jobs can be served."""
    if reply.status != 200 or reply.body["code"]:
        return f"status {reply.status}"
    jobs, seconds = {job["id"]: job for job in problem["jobs"]}, problem["matrices"]["car"]["durations"]
    cost, served = 0, []
    for route in reply.body["routes"]:
        served += (own := [step["id"] for step in route["steps"] if step["type"] == "job"])
        if not {*own} <= jobs.keys() or sum(jobs[key]["delivery"][0] for key in own) > 30:
            return "a route has another request's jobs, or too much"
        clock = route["steps"][0]["arrival"]
        for before, step in pairwise(route["steps"]):
            job = jobs.get(step.get("id"), {"location_index": 0, "service": 0, "time_windows": [[0, 36_000]]})
            cost += (drive := seconds[before["location_index"]][job["location_index"]])
            (opens, closes), clock = job["time_windows"][0], clock + drive
            if abs(clock - step["arrival"]) > 1 or clock > closes:
                return "a time is wrong"
            clock = max(clock, opens) + job["service"]
    if sorted(served) != sorted(jobs):
        return "not each job is served once"
    return "" if abs(cost - reply.body["summary"]["cost"]) <= 1 else "the cost is wrong"


def mixed_request(server: Served, seed: int) -> str:
    """One in four is bad or is hung up on. Returns what is wrong with the answer, if anything."""
    rng = np.random.default_rng(seed)
    problem = random_problem(rng, int(rng.integers(5, 30)), l=0.05)
    bad: list[tuple[Any, int]] = [
        (json.dumps(problem).encode()[:-9], 400),
        (problem | {"jobs": [{"id": 1, "location_index": 999}]}, 400),
        (problem | {"options": {"traffic": "factors.csv"}}, 400),
        (problem | {"vehicles": problem["vehicles"][:1] * 201}, 413),
    ]
    if (kind := int(rng.integers(20))) < len(bad):
        reply = server.ask("POST", "/", bad[kind][0])
        return (
            ""
            if reply.status == bad[kind][1] and reply.body["error"]
            else f"a bad request got {reply.status}"
        )
    if kind == len(bad):
        with closing(server.connect()) as connection:
            connection.request("POST", "/", json.dumps(problem | {"options": {"l": 300}}))
            time.sleep(0.05)
        return ""
    return wrong_in(problem, server.ask("POST", "/", problem))


def edit_until_killed(folder: Path, rounds: int, seed: int) -> tuple[int, list[str]]:
    """Move stops without a pause, kill the server at a random moment, and start it again.

    Returns how many edits were accepted, and what was lost of them.
    """
    rng, accepted, lost = np.random.default_rng(seed), 0, []
    last: tuple[int, dict[str, list[str]]] | None = None
    for _ in range(rounds + 1):
        with served(folder) as server:
            server.board()
            if last is None:
                server.board("POST", "/days/example")
            elif (revision := server.view["revision"]) not in (last[0], last[0] + 1):
                lost.append(f"revision {last[0]} came back as {revision}")
            else:  # An edit may have been saved, though its answer was not sent.
                if revision > last[0]:
                    server.board("POST", "/history/undo")
                lost += ["the routes differ"] * (server.routes() != last[1])
            last = server.view["revision"], server.routes()
            threading.Timer(rng.uniform(0.1, 0.4), server.process.kill).start()
            with suppress(OSError, HTTPException):
                while server.board("POST", "/moves", _random_move(server, rng)).status == 200:
                    accepted, last = accepted + 1, (server.view["revision"], server.routes())
    return accepted, lost


def drag(run: Run, data: Path) -> Result:
    """Half of the stops go to a vehicle's best place, and half to a place on its lane."""
    from playwright.sync_api import sync_playwright

    rng, on_roads = np.random.default_rng(run.seed), run.instance.startswith("streets/")
    with (
        _server(*["--roads", str(data / roads.EXTRACT)] * on_roads) as server,
        sync_playwright() as playwright,
    ):
        for name, columns in _tables(run, data, rng).items():
            server.upload(f"{name}.csv", _as_csv(columns), kind=name)
        server.board("POST", "/search", {"seconds": run.seconds})
        server.settled()
        answers = [
            _timed(lambda: server.board("POST", "/moves", _random_move(server, rng))) for _ in range(DRAGS)
        ]
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-gpu"]
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet).new_page()
        page.set_viewport_size({"width": 1600, "height": 1000})
        opens = _timed(lambda: (page.goto(server.address), page.wait_for_selector("#timeline [data-node]")))
        drops = [_drop(page, rng, to_best=k % 2 == 0) for k in range(DRAGS)]
    figures = {"answer": np.median(answers), "slow_answer": np.quantile(answers, 0.95), "opens": opens}
    return figures | {"painted": np.median(drops), "slow_painted": np.quantile(drops, 0.95), "fault": ""}


def keep_limit(run: Run, data: Path) -> Result:
    """Twenty requests in turn, each timed from sending it until its answer has been read."""
    rng, overruns, faults = np.random.default_rng(run.seed), [], []
    with _server() as server:
        for _ in range(20):
            problem, began = random_problem(rng, int(run.name), l=run.seconds), time.perf_counter()
            reply = server.ask("POST", "/", problem)
            overruns.append(1000 * (time.perf_counter() - began - run.seconds))
            faults.append(wrong_in(problem, reply))
    return {"overrun": np.median(overruns), "worst": max(overruns), "fault": "; ".join(filter(None, faults))}


def load(run: Run, data: Path) -> Result:
    """Three rounds, with the memory before them and after each."""
    with _server() as server, ThreadPoolExecutor(CLIENTS) as clients:
        memory, wrong = [server.megabytes()], list[str]()
        for first in range(10_000 * run.seed, 10_000 * run.seed + 3 * REQUESTS, REQUESTS):
            seeds = range(first, first + REQUESTS)
            wrong += filter(None, clients.map(lambda seed: mixed_request(server, seed), seeds))
            memory.append(server.megabytes())
    return {"memory": memory, "wrong": len(wrong), "fault": ""}


def kill(run: Run, data: Path) -> Result:
    """`edit_until_killed`."""
    with TemporaryDirectory() as folder:
        accepted, lost = edit_until_killed(Path(folder), KILLS, run.seed)
    return {"accepted": accepted, "lost": len(lost), "fault": ""}


TASKS = {"drag": drag, "limit": keep_limit, "clients": load, "kill": kill}


@contextmanager
def _server(*options: str) -> Iterator[Served]:
    with TemporaryDirectory() as folder, served(Path(folder), *options) as server:
        yield server


def _timed(action: Callable[[], object]) -> float:
    """In milliseconds."""
    began = time.perf_counter()
    action()
    return 1000 * (time.perf_counter() - began)


def _tables(run: Run, data: Path, rng: np.random.Generator) -> dict[str, dict[str, Any]]:
    count = int(run.name)
    if run.instance.startswith("streets/"):
        lon, lat = roads.Town(run, data).points.T
    else:
        lon, lat = (rng.normal(middle, spread, count + 1) for middle, spread in ((5.1, 0.05), (52.1, 0.03)))
    windows = [f"{hour}:00-{hour + 3}:00" if hour < 14 else "" for hour in rng.integers(8, 28, count)]
    orders = {"Name": ["Depot", *(f"Shop {k}" for k in range(count))], "Lat": lat, "Lon": lon}
    orders |= {"Weight kg": [0, *rng.integers(5, 60, count)], "Service min": [15] + [6] * count}
    vans = {"Name": ["Van"], "Count": [count // 22 + 2], "Capacity kg": [1000], "Shift": ["07:00-17:00"]}
    vans |= {"Break": ["30 min"], "Break window": ["11:30-13:30"]}
    return {"orders": orders | {"Window": ["07:00-17:00", *windows]}, "vehicles": vans}


def _as_csv(columns: dict[str, Any]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows([[*columns], *zip(*columns.values(), strict=True)])
    return text.getvalue()


def _random_move(server: Served, rng: np.random.Generator) -> dict[str, Any]:
    vehicle = rng.choice([own["name"] for own in server.view["plan"]["fleet"]])
    stop = rng.choice(server.day["report"]["names"][1:])
    return {"stop": str(stop), "vehicle": str(vehicle), "to_best": bool(rng.integers(2))}


def _drop(page: Any, rng: np.random.Generator, to_best: bool) -> float:
    """Drag a stop from one of the first lanes to another, and return how long the page then takes."""
    page.evaluate("document.getElementById('timeline').scrollTop = 0")
    lanes = page.locator("#timeline .lane[data-number]")
    source, target = (lanes.nth(int(k)) for k in rng.choice(8, 2, replace=False))
    if not (stops := source.locator("[data-node]")).count():
        return _drop(page, rng, to_best)
    _point_at(page, stops.nth(int(rng.integers(stops.count()))))
    page.mouse.down()
    _point_at(page, target.locator(".label" if to_best else ".track"))
    page.wait_for_timeout(250)
    page.evaluate(f"void (window.dropped = ({_TIMED_DROP})())")
    page.mouse.up()
    return page.evaluate("window.dropped")


def _point_at(page: Any, thing: Any) -> None:
    box = thing.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=2)


def page(results: Results) -> Blocks:
    """A table for each kind of run."""
    yield "## A drag on the board"
    yield (
        "Generated days with windows, rush hours and a lunch break, on straight lines or on Harrisburg's "
        f"streets. Each run moves {DRAGS} stops by requests alone, each timed until the saved plan has come "
        f"back, and drags {DRAGS} more in Chromium with no GPU, each timed from the drop until the "
        "new plan is drawn. The pointer rests for a quarter of a second before a drop. Times are in ms."
    )
    keys = ("answer", "slow_answer", "painted", "slow_painted", "opens")
    rows = [
        [name.replace("/", ", "), *(show(mean(own, key), ".0f", own) for key in keys)]
        for name, own in grouped(where(results, task="drag"), "instance").items()
    ]
    yield table(
        ["day, stops", "answer, median", "95% within", "on the screen, median", "95% within", "page opens"],
        rows,
    )
    yield "## A request's time limit"
    yield "How many ms after its limit a request with a matrix is answered, over twenty requests."
    rows = [
        [
            name,
            f"{limit:g}",
            show(mean(own, "overrun"), "+.0f", own),
            show(max(r.get("worst", 0) for r in own.values()), "+.0f", own),
        ]
        for name, its in grouped(where(results, task="limit"), "name").items()
        for limit, own in grouped(its, "seconds").items()
    ]
    yield table(["jobs", "limit, s", "median", "worst"], rows)
    yield "## Many clients, and kills"
    yield (
        f"{CLIENTS} clients send three rounds of {REQUESTS} requests. One in five is bad, and one in "
        "twenty asks for five minutes and hangs up. Each answer is driven by a plain checker. Then a board "
        f"is edited without a pause, and its server is killed {KILLS} times at a random moment."
    )
    for result in where(results, task="clients").values():
        memory = ", ".join(f"{size:.1f}" for size in result.get("memory", ()))
        yield (
            result["fault"]
            or f"Wrong answers: {result['wrong']}. Memory at first and after each round: {memory} MB."
        )
    for result in where(results, task="kill").values():
        yield (
            result["fault"]
            or f"Of {result['accepted']} edits that were accepted, {result['lost']} were lost."
        )
