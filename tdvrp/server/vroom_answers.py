"""What is done for one request in VROOM's format."""

import json
import re
import threading
import time
from collections.abc import Mapping
from typing import Any

import numpy as np
import polyline

from tdvrp.algorithms import ISA
from tdvrp.basics import checks
from tdvrp.basics.errors import InputError, fault, refusing
from tdvrp.diagnosis.left_out import omissions
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import objective_for
from tdvrp.evaluation.solution import Solution
from tdvrp.formats.options import Options
from tdvrp.formats.traffic.reader import FREE_FLOW_SPEED, RUSH_HOUR
from tdvrp.formats.vroom.entries import Entry
from tdvrp.formats.vroom.plan_mode import GivenRoutes
from tdvrp.formats.vroom.reader import read_vroom
from tdvrp.formats.vroom.writer import solution_to_vroom
from tdvrp.problems import RoutingProblem
from tdvrp.roads.road_map import open_roads
from tdvrp.server.guards import ROUTING, TOO_MUCH, Refusal
from tdvrp.server.settings import ServerSettings
from tdvrp.solver import Search

_MOST_EFFORT = 5
_LEAST_SECONDS = 0.001
_RUSH_HOUR_FACTORS = {start: FREE_FLOW_SPEED / speed for start, speed in RUSH_HOUR.items()}


def answer(body: bytes, settings: ServerSettings, in_plan_mode: bool, stop: threading.Event) -> str:
    """The JSON of the solution. A time limit counts from when a worker takes the request up."""
    began = time.perf_counter()
    with refusing(
        (ValueError, RecursionError), lambda error: f"the request is not valid JSON: {error!s:.100}"
    ):
        request = Entry(json.loads(body), "the request").values
    flags = _flags_in(request.pop("options", {}))
    _check_size(request, settings)
    if "matrix" in request and not request.get("matrices"):  # That old key is for whatever profile they have.
        for vehicle in filter(lambda own: isinstance(own, dict), request.get("vehicles", ())):
            vehicle.pop("profile", None)
    given = GivenRoutes(request) if in_plan_mode or _flag(flags, "c") else None
    limit = min(flags.number("l") or settings.max_seconds, settings.max_seconds)
    effort = flags.whole("x", _MOST_EFFORT) if "x" in flags else _MOST_EFFORT
    day = _day(given.problem if given else request, flags, settings)
    if (wants_geometry := _flag(flags, "g")) and not day.geographic:
        raise fault(flags.at("g"), "needs coordinates for every location")
    loaded = time.perf_counter()
    plan = (
        given.plan(day) if given else _solved(day, began + limit, None if flags.number("l") else effort, stop)
    )
    reasons = {} if given or stop.is_set() else {node: reason for node, _, reason in omissions(plan)}
    solution, solved = solution_to_vroom(plan, reasons, wants_geometry), time.perf_counter()
    if given:
        given.add_violations(solution)
    for route, line in zip(
        solution["routes"], _lines(plan, settings) if wants_geometry else (), strict=False
    ):
        route["geometry"] = polyline.encode(line, geojson=True)
    spans = np.diff([began, loaded, solved, time.perf_counter()])
    solution["summary"]["computing_times"] = {
        name: round(1000 * span) for name, span in zip(("loading", "solving", "routing"), spans, strict=True)
    }
    return json.dumps(solution, allow_nan=False)


def _flags_in(given: Any) -> Entry:
    """Some clients send a number as text."""
    flags = Entry(given, "options")
    for key in ("l", "x"):
        if isinstance(text := flags.values.get(key), str) and re.fullmatch(r"[0-9]{1,9}(\.[0-9]+)?", text):
            flags.values[key] = float(text)
    return flags


def _flag(flags: Entry, key: str) -> bool:
    """Some clients send text or a number."""
    if (value := flags.values.get(key, False)) not in (True, False, "true", "false"):
        raise fault(flags.at(key), f"must be true or false, not {value!r:.40}")
    return value in (True, "true")


def _check_size(request: dict[str, Any], settings: ServerSettings) -> None:
    problem = Entry(request)
    for what, count, most in (
        (
            "locations",
            len(problem.items("jobs")) + 2 * len(problem.items("shipments")),
            settings.max_locations,
        ),
        ("vehicles", len(problem.items("vehicles")), settings.max_vehicles),
    ):
        if count > most:
            raise Refusal(413, f"there are {count} {what}, above the limit of {most}", TOO_MUCH)


def _day(request: dict[str, Any], flags: Entry, settings: ServerSettings) -> Instance:
    has_matrices = bool(request.get("matrices")) or "matrix" in request
    if not request.get("matrices"):
        request.pop("matrices", None)
    traffic = _traffic(flags, settings, has_matrices)
    clock = ("zero_hour", "time_zone") if traffic not in (None, "none") else ()
    options = Options(
        roads=None if has_matrices else next(iter(settings.roads), None),
        traffic=traffic,
        **{key: flags.text(key) for key in clock if key in flags},  # type: ignore[arg-type]
    )
    try:
        return read_vroom(request, "the request", options)
    except InputError as error:
        is_of_roads = options.roads and (error.field == "roads" or "no vehicle can get to" in str(error))
        raise Refusal(500, settings.without_paths(error), ROUTING) if is_of_roads else error from None


def _traffic(flags: Entry, settings: ServerSettings, has_matrices: bool) -> Any:
    """A request gives only words and numbers, never a path. Rush hours slow its own travel times."""
    given = flags.values.get("traffic", settings.traffic or "none")
    if "traffic" in flags and isinstance(given, Mapping):
        factors = Entry(given.get("factors", given), flags.at("traffic"))
        return {
            "factors": {start: checks.positive(factors.at(start), factors[start]) for start in factors.values}
        }
    if "traffic" in flags and given not in ("rush_hour", "none"):
        raise fault(flags.at("traffic"), 'must be "rush_hour", "none", or factors such as {"07:00": 1.5}')
    if has_matrices and given in ("rush_hour", "none"):
        return {"factors": _RUSH_HOUR_FACTORS} if given == "rush_hour" else None
    return given


def _solved(day: Instance, deadline: float, effort: int | None, stop: threading.Event) -> Solution:
    """With an `effort` the search has a number of generations, and the deadline only cuts it short."""
    problem, algorithm = RoutingProblem(day, objective_for(day, None)), ISA()
    if effort is None:
        search = Search(problem, algorithm, time_limit=max(deadline - time.perf_counter(), _LEAST_SECONDS))
    else:
        generations = algorithm.default_generations(problem) >> (_MOST_EFFORT - effort)
        search = Search(problem, algorithm, generations=max(generations, 1))
    for _ in search:
        if stop.is_set() or time.perf_counter() > deadline:
            break
    return search.solution()


def _lines(plan: Solution, settings: ServerSettings) -> list[Any]:
    """Each route's way along the server's roads or, if it has none, from stop to stop."""
    day, source = plan.instance, plan.instance.provenance
    assert day.coordinates is not None and source is not None
    routes = [day.coordinates[[line.node for line in lines]] for lines in plan.schedules]
    if not settings.roads:
        return [points.tolist() for points in routes]
    try:
        profiles = {name: record["profile"] for name, record in source.vehicles.items()}
        roads = source.roads or open_roads(settings.roads[0], profiles)
        ways = [
            np.vstack(roads.legs(day.vehicle_name(number), points)) if len(points) > 1 else points
            for number, points in zip(plan.vehicle_numbers, routes, strict=True)
        ]
    except InputError as error:
        raise Refusal(500, settings.without_paths(error), ROUTING) from None
    return [way.tolist() for way in ways]
