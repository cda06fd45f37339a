import os
import subprocess
import sys

import pytest
from app_support import ROOT

import tdvrp

JOBS = """
import tdvrp
from fleet_days import mixed_day
from support import random_instance
from tdvrp.algorithms import PSO
from tdvrp.jit.numba_internals import CACHED

def loaded():
    return {(compiled.py_func, arguments) for compiled in CACHED for arguments in compiled.signatures}

tdvrp.compile_kernels()
before = loaded()
for day in (random_instance(windows=True), mixed_day(1), random_instance(0, 450, 100)):
    tdvrp.simulate(tdvrp.solve(day, generations=3), days=2)
for day in (random_instance(windows=True), mixed_day(1)):
    tdvrp.solve(day, "pareto", generations=3)
    tdvrp.solve(day, algorithm=PSO(), generations=1)
assert loaded() == before, loaded() - before
"""


@pytest.mark.slow
def test_no_job_needs_a_kernel_that_has_not_been_compiled_ahead():
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(ROOT), str(ROOT / "tests/helpers")])}
    ended = subprocess.run([sys.executable, "-c", JOBS], env=environment, capture_output=True, text=True)
    assert not ended.returncode, ended.stderr


def test_a_cache_that_cannot_be_written_is_an_error(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file"))
    with pytest.raises(tdvrp.InputError, match="NUMBA_CACHE_DIR"):
        tdvrp.compile_kernels()
