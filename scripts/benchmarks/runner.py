"""Give each run a process and a core of its own, and keep its result."""

import faulthandler
import json
import math
import multiprocessing
import os
import platform
import re
import subprocess
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import asdict
from datetime import date
from importlib import metadata
from itertools import groupby, product
from pathlib import Path
from queue import SimpleQueue

import tdvrp
from benchmarks import (
    addresses,
    city,
    day_solvers,
    fronts,
    idle_rules,
    lateness,
    live_days,
    logs,
    planner_days,
    plugins,
    probes,
    punctuality,
    releases,
    roads,
    serving,
    short_days,
    solvers,
    waves,
)
from benchmarks.instances import find_record
from benchmarks.suites import LATE_PRICES, Result, Run
from tdvrp import InputError

TASKS: dict[tuple[str, str], Callable[[Run, Path], Result]] = {
    ("isa", "search"): solvers.search_isa,
    ("isa", "day"): day_solvers.plan_isa,
    ("isa", "front"): fronts.front_isa,
    ("isa", "ten_weights"): fronts.front_of_weights,
    ("isa", "evaluator"): probes.time_evaluators,
    ("isa", "compile"): probes.time_compilation,
    ("isa", "sweep"): probes.time_sweep,
    ("isa", "tracked"): probes.count_iterations,
    ("isa", "untracked"): probes.count_iterations,
    ("isa", "ruin"): plugins.time_ruin,
    ("isa", "plugin"): plugins.time_ruin,
    ("isa", "fuel"): plugins.fuel_front,
    ("nsga2", "fuel"): plugins.fuel_front,
    ("nsga2", "guided"): plugins.fuel_front,
    ("isa", "addresses"): addresses.look_up,
    ("isa", "month"): logs.learn_month,
    ("isa", "logs"): logs.learn_on_roads,
    ("isa", "waves"): waves.dispatch,
    ("isa", "simulate"): punctuality.check_simulator,
    ("isa", "on_time"): punctuality.plan_all,
    ("isa", "even"): punctuality.plan_all,
    ("isa", "city"): city.plan_city,
    ("isa", "roads"): roads.compare,
    ("isa", "start"): roads.time_start,
    ("isa", "matrices"): roads.plan_with_matrices,
    ("kayros", "search"): solvers.search_kayros,
    ("kayros", "load"): solvers.load_kayros,
    ("pyvrp", "search"): solvers.search_pyvrp,
    ("vroom", "search"): solvers.search_vroom,
    ("vroom", "day"): day_solvers.plan_vroom,
    ("vroom", "blind"): day_solvers.plan_vroom_blind,
    ("vrp-cli", "day"): day_solvers.plan_vrp_cli,
    ("nsga2", "front"): fronts.front_stock,
    ("ailsii", "search"): solvers.search_ailsii,
    ("isa", "idle"): idle_rules.measure,
    ("release", "search"): releases.search_in_turns,
    ("release", "half"): releases.search_in_turns,
    ("wheel", "compile"): releases.measure,
} | dict.fromkeys(product(releases.SIDES, ("compile", "command", "default")), releases.measure)
TASKS |= dict.fromkeys(product(["isa"], ("default", "scattered", *planner_days.RIVALS)), planner_days.plan)
TASKS |= dict.fromkeys(product(["isa"], short_days.TASKS), short_days.plan)
TASKS |= dict.fromkeys(product(["isa"], ("hard", *LATE_PRICES)), lateness.plan_isa)
TASKS |= {("isa", name): task for name, task in (live_days.TASKS | serving.TASKS).items()}
TASKS |= dict.fromkeys(product(["ortools"], LATE_PRICES), lateness.plan_or_tools)
_PEERS = {
    "ailsii": "ailsii",
    "ortools": "ortools",
    "kayros": "kayros",
    "pyvrp": "pyvrp",
    "vroom": "pyvroom",
    "vrp-cli": "vrp-cli",
}
"""The package that holds each."""
GRACE = 20.0
"""The seconds that a peer gets for loading and checking."""
_FORMAT, _VERSION = "tdvrp-benchmark", 1
_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "RAYON")}


def read_results(path: Path) -> dict[Run, Result]:
    """The latest result of each run in a JSON-lines file. A line that was cut short is passed over."""
    results = {}
    for line in path.read_text().splitlines() if path.is_file() else []:
        with suppress(json.JSONDecodeError):
            entry = json.loads(line)
            if (entry.get("format"), entry.get("version")) != (_FORMAT, _VERSION):
                raise InputError(f"{path} is not in version {_VERSION} of the format {_FORMAT}")
            results[Run(**entry["run"])] = entry["result"]
    return results


def append_result(path: Path, run: Run, result: Result) -> None:
    """Add a line to the results."""
    entry = {"format": _FORMAT, "version": _VERSION, "run": asdict(run), "result": result}
    cut_short = path.is_file() and path.read_bytes()[-1:] not in b"\n"
    with path.open("a") as file:
        file.write("\n" * cut_short + json.dumps(entry) + "\n")


def available_cores() -> list[int]:
    """The cores that this process may use."""
    return sorted(os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else range(os.cpu_count() or 1))


def execute(runs: list[Run], data: Path, workers: int) -> Iterator[tuple[Run, Result]]:
    """Carry out the runs, `workers` at a time unless they run alone, and yield each as it ends."""
    os.environ.update(_ONE_THREAD)
    multiprocessing.set_forkserver_preload([__name__, "kayros", "pyvrp"])
    cores = available_cores()
    for alone, batch in groupby(runs, lambda run: run.alone):
        places = [cores] if alone else [[core] for core in cores[:workers]]
        yield from _execute_on(places, list(batch), data)


def _execute_on(places: list[list[int]], runs: list[Run], data: Path) -> Iterator[tuple[Run, Result]]:
    free: SimpleQueue[list[int]] = SimpleQueue()
    for place in places:
        free.put(place)

    def attend(run: Run) -> tuple[Run, Result]:
        # A fork server has the imports behind it, which saves seconds on each run.
        forks = not run.fresh and "forkserver" in multiprocessing.get_all_start_methods()
        place, began = free.get(), time.monotonic()
        try:
            with ProcessPoolExecutor(
                1, multiprocessing.get_context("forkserver" if forks else "spawn")
            ) as pool:
                return run, pool.submit(_measure, run, data, place[: run.cores]).result()
        except Exception as error:
            if time.monotonic() - began > _patience(run):
                return run, {"fault": f"gave no answer in {_patience(run):g} s"}
            return run, {"crashed": True, "fault": f"crashed: {type(error).__name__}: {error}"}
        finally:
            free.put(place)

    attendants = ThreadPoolExecutor(len(places))
    try:
        for future in as_completed([attendants.submit(attend, run) for run in runs]):
            yield future.result()
    finally:
        attendants.shutdown(cancel_futures=True)


def _measure(run: Run, data: Path, cores: list[int]) -> Result:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, cores)
    if math.isfinite(_patience(run)):  # This ends the process even while compiled code holds the GIL.
        faulthandler.dump_traceback_later(_patience(run), exit=True, file=os.open(os.devnull, os.O_WRONLY))
    result, record = TASKS[run.solver, run.task](run, data), find_record(run.instance, data)
    if len(cores) < run.cores and not result["fault"]:
        result["fault"] = f"needs {run.cores} cores and had {len(cores)}"
    return result | {"record": record and record._asdict(), "setting": _setting(run)}


def _patience(run: Run) -> float:
    """How long a run may take. Some peers never return from some searches."""
    grace = GRACE * (10 if run.instance.startswith("large/") else 1)
    return 2 * run.seconds + grace if run.solver in _PEERS and run.task != "load" else math.inf


def _setting(run: Run) -> dict[str, list[str]]:
    """What a reader needs to place a figure; it is stored with the run, as tables may be made elsewhere."""
    packages = [_PEERS.get(run.solver, "pymoo" if run.solver == "nsga2" else "numba")]
    packages += ["mamut-routing-lib"] * run.instance.endswith(".vrp.json")
    packages += ["osrm-bindings"] * run.instance.startswith("streets/")
    versions = [f"{package} {metadata.version(package)}" for package in packages]
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.is_file() else None
    return {
        "Versions": [f"tdvrp {tdvrp.__version__}", f"Python {platform.python_version()}", *versions],
        "Hardware": [
            f"{model[1] if model else platform.machine()} ({os.cpu_count()} cores, {platform.system()})"
        ],
        "Measured": [date.today().isoformat()],
        "Search as of commit": [_last_change()],
    }


def _last_change() -> str:
    """The last commit to the kernels or the search, so that a table shows if it mixes old runs with new."""
    folders = [f"tdvrp/{name}" for name in ("constraints", "evaluation", "jit", "kernels")]
    command = ["git", "log", "-1", "--format=%h", "--", *folders, "algorithms", "problems"]
    with suppress(OSError, subprocess.CalledProcessError):
        return subprocess.check_output(command, cwd=Path(__file__).parents[2], text=True).strip()
    return "unknown"
