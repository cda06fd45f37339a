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
from pathlib import Path
from time import perf_counter

from benchmarks import day_solvers, probes
from benchmarks.checkers import check_plan
from benchmarks.instances import build
from benchmarks.solvers import isa_search
from benchmarks.suites import Result, Run
from tdvrp.problems import RoutingProblem

RELEASE, SIDES = "21022d7", ("release", "checkout")
_SCRIPTS = Path(__file__).parents[1]


def measure(run: Run, data: Path) -> Result:
    """A first compilation or a command, by the `release` or by the code that is checked out."""
    with _start(run.solver, run, data) as process:
        return _answer(process)


def search_in_turns(run: Run, data: Path) -> Result:
    """The result of each side's search, under the name of that side."""
    with _start(SIDES[0], run, data) as release, _start(SIDES[1], run, data) as checkout:
        processes = dict(zip(SIDES, (release, checkout), strict=True))
        results = {side: _answer(process) for side, process in processes.items()}
        while unfinished := [side for side in SIDES if "fault" not in results[side]]:
            side = min(unfinished, key=lambda side: results[side]["seconds"])
            print(file=processes[side].stdin, flush=True)
            results[side] = _answer(processes[side])
    return results | {"fault": results["checkout"]["fault"] or results["release"]["fault"]}


def _start(side: str, run: Run, data: Path) -> subprocess.Popen[str]:
    code = _unpacked_release() if side == "release" else _SCRIPTS.parent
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


def _search_on_demand(run: Run, data: Path) -> Result:
    """Run a generation for each line of input. The time limit is doubled, since the other side has half."""
    is_day, seconds = run.instance.startswith("vroom/"), 0.0
    problem = RoutingProblem(build(run.instance, data), None if is_day else run.objective)
    isa_search(problem, 0.05, run.seed).run()
    steps = iter(search := isa_search(problem, 2 * run.seconds, run.seed))
    while True:
        input(json.dumps({"seconds": seconds}) + "\n")
        began, step = perf_counter(), next(steps, None)
        seconds += perf_counter() - began
        if step is None:
            break
    check = day_solvers.check_day if is_day else check_plan
    return {"seconds": seconds, "iterations": search.history[-1].iterations} | check(
        run, data, search.solution()
    )


if __name__ == "__main__":
    _TASKS = {"compile": probes.time_compilation, "command": probes.time_command, "search": _search_on_demand}
    _RUN = Run(**json.loads(sys.argv[1]))
    print(json.dumps(_TASKS[_RUN.task](_RUN, Path(sys.argv[2]))))
