"""One search by each solver on a day in VROOM's format. The referee judges every plan."""

import json
import math
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import numpy as np

from benchmarks import pragmatic
from benchmarks.checkers import judge
from benchmarks.days import Day, Json
from benchmarks.solvers import isa_search, solve_vroom
from benchmarks.suites import Result, Run
from tdvrp import Solution, load_instance, save
from tdvrp.problems import RoutingProblem

DEPARTURE_STEP = 60
"""The seconds between the departures that are tried for a route of vrp-cli's."""
_ROUNDING = 1e-4
"""The format holds whole seconds, so the referee's cost may differ by this share from the one claimed."""


def plan_isa(run: Run, data: Path) -> Result:
    """The product, under the objective that it takes for such a file."""
    options = {"traffic": data / run.traffic} if run.traffic else {}
    problem = RoutingProblem(load_instance(data / run.instance, **options))
    search = isa_search(problem, run.seconds, run.seed).run()
    return check_day(run, data, search.solution()) | {"seconds": search.history[-1].seconds}


def check_day(run: Run, data: Path, plan: Solution) -> Result:
    """The referee's verdict on a plan of the product's, as it is saved."""
    with TemporaryDirectory() as folder:
        save(plan, path := Path(folder, "vroom.json"))
        result = _counted(Day.of(run, data).judge(json.loads(path.read_text())))
    claim = plan.cost
    if not result["fault"] and not math.isclose(claim, result["cost"], rel_tol=_ROUNDING):
        result["fault"] = f"claims the cost {claim!r}, but the checker finds {result['cost']!r}"
    return result


def plan_vroom(run: Run, data: Path) -> Result:
    """VROOM with every duration at the worst factor, so that its plan holds in any of the traffic."""
    day = Day.of(run, data)
    plan, seconds = solve_vroom(_slowed(day.problem, max(factor for _, factor in day.factors)), run.seconds)
    return _counted(day.judge(plan)) | {"seconds": seconds}


def plan_vroom_blind(run: Run, data: Path) -> Result:
    """VROOM as if there were no traffic. The faults of its plan are what is measured, so the run counts."""
    day = Day.of(run, data)
    plan, seconds = solve_vroom(day.problem, run.seconds)
    return day.judge(plan) | {"seconds": seconds, "fault": ""}


def plan_vrp_cli(run: Run, data: Path) -> Result:
    """vrp-cli with its default search on one thread. It takes no seed, and only whole seconds."""
    import vrp_cli

    day = Day.of(run, data)
    config = {
        "termination": {"maxTime": math.ceil(run.seconds), "maxGenerations": 10**9},
        "environment": {
            "parallelism": {"numThreadPools": 1, "threadsPerPool": 1},
            "logging": {"enabled": False},
        },
    }
    problem, matrices = json.dumps(pragmatic.problem_of(day)), [*map(json.dumps, pragmatic.matrices_of(day))]
    began = perf_counter()
    solution = json.loads(vrp_cli.solve_pragmatic(problem, matrices, json.dumps(config)))
    seconds = perf_counter() - began
    routes = [_best_timed(day, *route) for route in pragmatic.routes_of(solution)]
    return _counted(day.judge(day.plan_of(routes))) | {"seconds": seconds}


def _slowed(problem: Json, factor: float) -> Json:
    matrices = {
        profile: given | {"durations": np.ceil(np.multiply(given["durations"], factor)).astype(int).tolist()}
        for profile, given in problem["matrices"].items()
    }
    return problem | {"matrices": matrices}


def _best_timed(day: Day, vehicle: int, steps: list[Json]) -> Json:
    """The route with the departure at which the referee finds the fewest faults, and then the least cost."""

    def standing(route: Json) -> tuple[int, float]:
        verdict = day.judge(day.plan_of([route]))
        return len(verdict["faults"]), verdict["cost"]

    opens, closes = next(entry for entry in day.problem["vehicles"] if entry["id"] == vehicle)["time_window"]
    starts = ({"type": "start", "arrival": time} for time in range(opens, closes, DEPARTURE_STEP))
    return min(({"vehicle": vehicle, "steps": [start, *steps]} for start in starts), key=standing)


def _counted(verdict: Result) -> Result:
    return verdict | {"fault": judge({}, verdict["faults"], {})}
