"""Measure this code and the last release in the same way: each in a process that sees only its own.

A machine's speed drifts by more than two releases differ. So their searches take turns on one core, a
generation at a time, and whichever has had less time goes next.
"""

import io
import json
import os
import subprocess
import sys
import tarfile
from dataclasses import asdict
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from benchmarks import city, day_solvers, probes
from benchmarks.checkers import check_plan
from benchmarks.instances import build
from benchmarks.solvers import isa_search
from benchmarks.suites import Result, Run
from tdvrp import Solution, solve
from tdvrp.problems import RoutingProblem

RELEASE, SIDES = "21022d7", ("release", "checkout")
_SHARES = {"search": {"release": 1.0, "checkout": 1.0}, "half": {"release": 1.0, "checkout": 0.5}}
"""For each task, the share of a run's seconds that each side gets."""
_SCRIPTS = Path(__file__).parents[1]


def measure(run: Run, data: Path) -> Result:
    """A first compilation, a command or a default search, by the code of the run's side."""
    with _start(run.solver, run, data) as process:
        return _answer(process)


def search_in_turns(run: Run, data: Path) -> Result:
    """The result of each side's search, under the name of that side."""
    shares = _SHARES[run.task]
    with _start(SIDES[0], run, data) as release, _start(SIDES[1], run, data) as checkout:
        processes = dict(zip(SIDES, (release, checkout), strict=True))
        results = {side: _answer(process) for side, process in processes.items()}
        while unfinished := [side for side in SIDES if "fault" not in results[side]]:
            side = min(unfinished, key=lambda side: results[side]["seconds"] / shares[side])
            print(file=processes[side].stdin, flush=True)
            results[side] = _answer(processes[side])
    return results | {"fault": results["checkout"]["fault"] or results["release"]["fault"]}


def _start(side: str, run: Run, data: Path) -> subprocess.Popen[str]:
    code = {"release": _unpacked_release, "wheel": _installed_wheel}.get(side, lambda: _SCRIPTS.parent)()
    command = [sys.executable, "-m", __name__, json.dumps(asdict(run)), str(data)]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (code, _SCRIPTS)))}
    pipe = subprocess.PIPE
    return subprocess.Popen(command, cwd=code, env=environment, stdin=pipe, stdout=pipe, text=True)


def _answer(process: subprocess.Popen[str]) -> Result:
    if not (process.stdout and (line := process.stdout.readline())):
        raise RuntimeError(f"its process ended with status {process.wait()}")
    return json.loads(line)


def _unpacked_release() -> Path:
    """The place is always the same, so that its kernels are compiled once."""
    folder = _SCRIPTS.parent / "outputs" / f"release-{RELEASE}"
    if not (folder / "tests").is_dir():
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=_SCRIPTS.parent)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    return folder


def _installed_wheel() -> Path:
    """The wheel with compiled kernels, which is built anew whenever there has been a commit."""
    commit = subprocess.check_output(["git", "rev-parse", "--short", "HEAD"], cwd=_SCRIPTS, text=True).strip()
    if not (folder := _SCRIPTS.parent / "outputs" / f"wheel-{commit}").is_dir():
        with TemporaryDirectory() as built:
            quietly = partial(subprocess.run, check=True, capture_output=True)
            quietly([sys.executable, _SCRIPTS / "build_wheel.py", built])
            quietly(
                [
                    sys.executable,
                    "-m",
                    "pip",
                    "install",
                    "--no-deps",
                    "-t",
                    folder,
                    *Path(built).glob("*.whl"),
                ]
            )
    return folder


def _search_on_demand(run: Run, data: Path) -> Result:
    """Run a generation for each line of input. The time limit covers the turns of both sides."""
    is_day, seconds = run.instance.startswith("vroom/"), 0.0
    problem = RoutingProblem(build(run.instance, data), None if is_day else run.objective)
    isa_search(problem, 0.05, run.seed).run()
    steps = iter(search := isa_search(problem, sum(_SHARES[run.task].values()) * run.seconds, run.seed))
    while True:
        input(json.dumps({"seconds": seconds}) + "\n")
        began, step = perf_counter(), next(steps, None)
        seconds += perf_counter() - began
        if step is None:
            break
    return {"seconds": seconds, "iterations": search.history[-1].iterations} | _check(
        run, data, search.solution()
    )


def _search_by_default(run: Run, data: Path) -> Result:
    """The seconds are those from the instance to its plan."""
    day = build(run.instance, data)
    solve(build("city/200", data), run.objective, generations=1)  # Compiles what is not yet in the cache.
    began = perf_counter()
    plan = solve(day, run.objective, seed=run.seed)
    assert isinstance(plan, Solution)
    return {"seconds": perf_counter() - began} | _check(run, data, plan)


def _check(run: Run, data: Path, plan: Solution) -> Result:
    special = {"vroom": day_solvers.check_day, "city": city.check_city}
    return special.get(run.instance.partition("/")[0], check_plan)(run, data, plan)


if __name__ == "__main__":
    _TASKS = {
        "compile": probes.time_compilation,
        "command": probes.time_command,
        "default": _search_by_default,
    }
    _TASKS |= dict.fromkeys(_SHARES, _search_on_demand)
    _RUN = Run(**json.loads(sys.argv[1]))
    print(json.dumps(_TASKS[_RUN.task](_RUN, Path(sys.argv[2]))))
