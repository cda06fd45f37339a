"""Days on real streets, driven again by OSRM's own route service; and days with many matrices."""

import json
import os
import subprocess
import sys
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

import numpy as np

from benchmarks.aggregates import Results, counted, grouped, mean, where
from benchmarks.checkers import judge
from benchmarks.markdown import Blocks, show, table
from benchmarks.solvers import isa_search
from benchmarks.suites import Result, Run
from tdvrp import Solution, instance_from_frame, solve
from tdvrp.algorithms.common.warm_up import warm_up
from tdvrp.basics.checks import Floats
from tdvrp.problems import RoutingProblem
from tdvrp.roads.preparation import home_of, prepared

EXTRACT = "roads/harrisburg.osm.pbf"
PERIODS = 24


class Town:
    """OSRM, called directly, and a day's stops beside its residential streets."""

    def __init__(self, run: Run, data: Path) -> None:
        import osmium
        import osrm

        self.path, rng, count = data / EXTRACT, np.random.default_rng(run.seed), int(run.name) + 1
        path = str(prepared(self.path, home_of(self.path), "car"))
        self.osrm, self.engine = (
            osrm,
            osrm.OSRM(storage_config=path, algorithm="MLD", use_shared_memory=False),
        )
        ways: Any = osmium.FileProcessor(self.path).with_locations()
        streets = (way for way in ways if way.is_way() and way.tags.get("highway") == "residential")
        points = rng.permutation(np.unique([(n.lon, n.lat) for way in streets for n in way.nodes], axis=0))
        points = np.round(points[: 2 * count] + rng.normal(0, 1e-4, (2 * count, 2)), 6)
        self.points = points[[own["distance"] < 50 for own in self.table(points, [0])["sources"]]][:count]
        lon, lat = self.points.T
        demands, services = np.r_[0, rng.integers(1, 20, count - 1)], [0] + [5] * (count - 1)
        self.stops = {"lat": lat, "lon": lon, "demand": demands, "service": services}
        self.options: dict[str, Any] = {"vehicles": count // 10 + 2, "capacity": 200}

    def table(self, points: Floats, destinations: list[int]) -> Any:
        places = {"coordinates": [*map(tuple, points.tolist())], "destinations": destinations}
        return self.engine.Table(self.osrm.TableParameters(annotations=["duration", "distance"], **places))

    def drive(self, plan: Solution) -> Floats:
        """For each route, its km and its minutes."""
        tours = ([*map(tuple, self.points[[0, *route, 0]].tolist())] for route in plan.routes)
        asked = (self.osrm.RouteParameters(coordinates=tour, continue_straight=False) for tour in tours)
        routes = (self.engine.Route(parameters)["routes"][0] for parameters in asked)
        return np.array([(route["distance"] / 1000, route["duration"] / 60) for route in routes])


def compare(run: Run, data: Path) -> Result:
    """One day planned on its roads and on straight lines, both without traffic."""
    town = Town(run, data)
    days = (
        instance_from_frame(town.stops, roads=r, traffic="none", **town.options) for r in (town.path, None)
    )
    ours, straight = (solve(day, seed=run.seed, time_limit=run.seconds) for day in days)
    assert isinstance(ours, Solution) and isinstance(straight, Solution)
    driven, detoured = town.drive(ours), town.drive(straight).sum(axis=0)
    lengths = [sum(ours.instance.distances_from(i)[j] for i, j in pairwise([0, *r, 0])) for r in ours.routes]
    times = [sum(b.arrive - a.leave for a, b in pairwise(schedule)) for schedule in ours.schedules]
    return {
        "errors": np.abs(np.transpose([lengths, times]) / driven - 1).max(axis=0).tolist(),
        "farther": detoured[0] / driven[:, 0].sum() - 1,
        "longer": detoured[1] / driven[:, 1].sum() - 1,
        "unpromised": detoured[0] / straight.distance - 1,
        "fault": "" if ours.feasible else ours.violations[0],
    }


def time_start(run: Run, data: Path) -> Result:
    """The seconds of OSRM's table call, and those from a table of stops to a search's first plan."""
    town = Town(run, data)
    warm_up(rich=True)
    began = perf_counter()
    town.table(town.points, [])
    called = perf_counter()
    day = instance_from_frame(town.stops, roads=town.path, **town.options)
    next(iter(isa_search(RoutingProblem(day), 1.0, run.seed)))
    return {"table": called - began, "start": perf_counter() - called, "fault": ""}


def plan_with_matrices(run: Run, data: Path) -> Result:
    """The whole command's peak memory. Its plan is driven again by the FIFO rule, from the files."""
    rng, count = np.random.default_rng(run.seed), int(run.name) + 1
    points = rng.uniform(0, 20, (count, 2))
    usual = 2 * np.hypot(*(points[:, None] - points).T)
    with TemporaryDirectory() as name:
        folder = Path(name)
        rows = (f"{x},{y},{bool(k):d},{3 * bool(k)}\n" for k, (x, y) in enumerate(points))
        (folder / "stops.csv").write_text("x,y,demand,service\n" + "".join(rows))
        files = [folder / "times" / f"{hour:02d}00.npy" for hour in range(PERIODS)]
        files[0].parent.mkdir()
        for file in files:
            np.save(file, usual * rng.uniform(0.8, 1.6, usual.shape))
        options = ("path=stops.csv", "traffic=times", f"vehicles={count // 20}", "capacity=40")
        command = [sys.executable, "-m", "tdvrp", "problem=file", *(f"problem.{o}" for o in options)]
        command += [f"time_limit={run.seconds}", "output_dir=out", "tracking.uri=sqlite:///mlflow.db"]
        began, process = perf_counter(), subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
        _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds, plan = perf_counter() - began, json.loads((folder / "out/stops/solution.json").read_text())
        driven = _driving_time(plan, [np.load(file, mmap_mode="r") for file in files])
    fault = judge({"travel_time": driven}, plan["violations"], {"travel_time": plan["travel_time"]})
    return {"megabytes": usage.ru_maxrss * 1024 / 1e6, "seconds": seconds, "fault": fault}


def _driving_time(plan: dict[str, Any], matrices: list[Floats]) -> float:
    total, starts = 0.0, [60 * hour - 1 / 60 for hour in range(PERIODS)]
    for route, leave in zip(plan["routes"], plan["departures"], strict=True):
        for i, j in pairwise([0, *route, 0]):
            periods = zip(starts, [*starts[1:], np.inf], matrices, strict=True)
            arrive = min(
                max(leave, start) + times[i, j] for start, end, times in periods if leave <= end + 1e-9
            )
            total, leave = total + arrive - leave, arrive + 3
    return total


def page(results: Results) -> Blocks:
    """What roads save, and what they and many matrices cost."""
    rows = []
    for name, its in grouped(where(results, task="roads"), "name").items():
        errors = np.max([result["errors"] for result in counted(its)] or [[np.nan] * 2], axis=0)
        shares = (show(mean(its, key), "+.1%", its) for key in ("farther", "longer", "unpromised"))
        rows.append([name, *(show(error, ".2%") for error in errors), *shares])
    yield (
        "Stops beside Harrisburg's residential streets (© OpenStreetMap contributors), without traffic. Each "
        "day is planned on roads, and on straight lines times 1.3. OSRM's route service then drives both."
    )
    errors_in = [f"worst error of a route's {what}" for what in ("km", "time")]
    yield table(["stops", *errors_in, "straight lines: km", "their driving time", "km over promised"], rows)
    for name, its in grouped(where(results, task="start"), "name").items():
        call, start = mean(its, "table"), mean(its, "start")
        yield (
            f"At {int(name):,} stops OSRM's table call takes {show(call, '.2f', its)} s. From the "
            f"prepared extract to the search's first plan takes {show(start, '.2f')} s, "
            f"{show(start / call, '.2f')} times that."
        )
    rows = [
        [f"{int(name):,}", show(mean(its, "megabytes"), ",.0f", its), show(mean(its, "seconds"), ".0f")]
        for name, its in grouped(where(results, task="matrices"), "name").items()
    ]
    yield (
        f"The whole command on {PERIODS} matrices. The peak leaves out MLflow, which has a process of its "
        "own. Plain Python confirms the driving time."
    )
    yield table(["stops", "peak, MB", "seconds, of which 5 search"], rows)
