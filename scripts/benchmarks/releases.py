"""Measure this code and the last release in the same way: each in a process that sees only its own."""

import io
import json
import os
import subprocess
import sys
import tarfile
from dataclasses import asdict
from pathlib import Path

from benchmarks.suites import Result, Run

RELEASE = "4cdfdbb"
_SCRIPTS = Path(__file__).parents[1]
_MEASURE = """
import json, pathlib, sys
from benchmarks import probes, solvers, suites
run = suites.Run(**json.loads(sys.argv[1]))
tasks = {"compile": probes.time_compilation, "command": probes.time_command, "search": solvers.search_isa}
print(json.dumps(tasks[run.task](run, pathlib.Path(sys.argv[2]))))
"""


def measure(run: Run, data: Path) -> Result:
    """A search, a first compilation or a command, by the `release` or by the code that is checked out."""
    code = _unpacked_release() if run.solver == "release" else _SCRIPTS.parent
    ended = subprocess.run(
        [sys.executable, "-c", _MEASURE, json.dumps(asdict(run)), data],
        cwd=code,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (code, _SCRIPTS)))},
        capture_output=True,
        text=True,
    )
    if ended.returncode:
        raise RuntimeError(ended.stderr.strip()[-300:])
    return json.loads(ended.stdout)


def _unpacked_release() -> Path:
    """The place is always the same, so that its kernels are compiled once."""
    folder = _SCRIPTS.parent / "outputs" / f"release-{RELEASE}"
    if not (folder / "tests").is_dir():
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=_SCRIPTS.parent)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    return folder
