"""Timings other than a search's: the evaluator, compilation, sweeps and tracking."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.checkers import check, judge, read_plain
from benchmarks.instances import build
from benchmarks.suites import COMMANDS, FIRST_COMMANDS, Result, Run
from tdvrp.algorithms import ISA
from tdvrp.problems import RoutingProblem, decode

_POPULATION, _SWEPT_JOBS, _COUNT_FILE = 1000, 8, "iterations.json"


def time_evaluators(run: Run, data: Path) -> Result:
    """Plans priced a second by `problem.evaluate`, and in plain Python from routes already decoded."""
    problem, plain = RoutingProblem(build(run.instance, data), run.objective), read_plain(run.instance, data)
    rng, n = np.random.default_rng(run.seed), problem.instance.customers
    rows = np.array(
        [np.r_[rng.permutation(n) + 1, rng.integers(0, plain.vehicles, n)] for _ in range(_POPULATION)]
    )
    plans = [decode(row) for row in rows]
    costs = problem.evaluate(rows)[0].ravel().tolist()
    faults = (
        judge(plain.price(plan)[0], [], {run.objective: c}) for plan, c in zip(plans, costs, strict=True)
    )
    return {
        "compiled": _POPULATION * _calls_a_second(lambda: problem.evaluate(rows), run.seconds / 2),
        "plain": _POPULATION
        * _calls_a_second(lambda: [plain.price(plan) for plan in plans], run.seconds / 2),
        "fault": next(filter(None, faults), ""),
    }


def time_compilation(run: Run, data: Path) -> Result:
    """The seconds that a one-generation command takes with an empty cache of kernels, and then again."""
    with TemporaryDirectory() as folder:
        arguments = [*FIRST_COMMANDS[run.name], "generations=1", "tracking=none"]
        cold, warm = (_command(folder, arguments, NUMBA_CACHE_DIR=f"{folder}/cache") for _ in range(2))
    return {"cold": cold, "warm": warm, "fault": ""}


def time_command(run: Run, data: Path) -> Result:
    """The least seconds that one of the `COMMANDS` takes, after a first one that fills the caches."""
    arguments = [*COMMANDS[run.name], f"seed={run.seed}"]
    with TemporaryDirectory() as folder:
        bytecode = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": f"{folder}/bytecode"}
        _command(folder, [*arguments, "generations=2"], **bytecode)
        return {"wall": min(_command(folder, arguments, **bytecode) for _ in range(2)), "fault": ""}


def time_sweep(run: Run, data: Path) -> Result:
    """The seconds that a sweep over seeds takes on `run.cores` joblib workers."""
    sweep = ["-m", "launcher=parallel", f"hydra.launcher.n_jobs={run.cores}", f"seed=range({_SWEPT_JOBS})"]
    with TemporaryDirectory() as folder:
        wall = _tdvrp(run, folder, [*sweep, f"time_limit={run.seconds}"])
        return {"wall": wall, "jobs": _SWEPT_JOBS, "fault": _check_saved(run, data, folder, _SWEPT_JOBS)}


def count_iterations(run: Run, data: Path) -> Result:
    """The iterations of one command, with MLflow if the task is `tracked`."""
    arguments = [
        f"algorithm._target_={__name__}.{CountingISA.__name__}",
        f"tracking={'mlflow' if run.task == 'tracked' else 'none'}",
        f"time_limit={run.seconds}",
        f"seed={run.seed}",
    ]
    with TemporaryDirectory() as folder:
        _tdvrp(run, folder, arguments)
        return json.loads(Path(folder, _COUNT_FILE).read_text()) | {
            "fault": _check_saved(run, data, folder, 1)
        }


class CountingISA(ISA):
    """Leaves its count of iterations in the working folder, where it is found without tracking too."""

    def _finalize(self) -> None:
        count = {"iterations": int(self.evaluator.n_eval), "seconds": time.time() - self.start_time}
        Path(_COUNT_FILE).write_text(json.dumps(count | {"compiled_seconds": self.compiled_seconds}))
        super()._finalize()


def _calls_a_second(function: Callable[[], object], seconds: float) -> float:
    began, calls = time.perf_counter(), 0
    while not calls or time.perf_counter() - began < seconds:
        function()
        calls += 1
    return calls / (time.perf_counter() - began)


def _tdvrp(run: Run, folder: str, arguments: list[str], **environment: str) -> float:
    return _command(folder, [*arguments, "problem=solomon", f"problem.instances={run.name}"], **environment)


def _command(folder: str, arguments: list[str], **environment: str) -> float:
    """Run tdvrp with its store in `folder`, and return the seconds it took."""
    command = [sys.executable, "-m", "tdvrp", *arguments]
    inherited = {name: value for name, value in os.environ.items() if name != "MLFLOW_TRACKING_URI"}
    paths = [str(Path(__file__).parents[1]), os.environ.get("PYTHONPATH")]  # For `CountingISA`.
    inherited["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    began = time.perf_counter()
    ended = subprocess.run(command, cwd=folder, env=inherited | environment, capture_output=True, text=True)
    if ended.returncode:
        raise RuntimeError(f"tdvrp ended with status {ended.returncode}: {ended.stderr.strip()[-300:]}")
    if "tracking=none" not in arguments and not Path(folder, "mlflow.db").is_file():
        raise RuntimeError(f"tdvrp tracked nothing: {ended.stderr.strip()[-300:]}")
    return time.perf_counter() - began


def _check_saved(run: Run, data: Path, folder: str, expected: int) -> str:
    """The first fault among the plans that a command saved."""
    paths = [path for top in ("outputs", "multirun") for path in Path(folder, top).rglob("solution.json")]
    if len(paths) != expected:
        return f"saved {len(paths)} plans instead of {expected}"
    plans = (json.loads(path.read_text()) for path in paths)
    return next(filter(None, (check(run, data, p["routes"], p["objective"])["fault"] for p in plans)), "")
