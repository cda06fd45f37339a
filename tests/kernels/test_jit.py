"""The cache, the bound on numba's version, and running without the compiler."""

import json
import os
import re
import subprocess
import sys
import time
import tomllib
from pathlib import Path
from types import ModuleType

import pytest
from app_support import ROOT
from fleet_days import mixed_day
from support import random_instance

import tdvrp
from tdvrp.jit import cache, numba_internals

TWICE = """
from tdvrp.jit.decorators import kernel

@kernel
def twice(x):
    return 2 * x

print(twice(21), len(twice.stats.cache_hits))
"""


def python_function(x):
    return x


def python(*arguments, before=(), **environment):
    ended = subprocess.run(
        [*before, sys.executable, *map(str, arguments)],
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )
    assert ended.returncode == 0, ended.stderr
    return ended


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ending", "damage"),
    [("nbi", lambda data: b""), ("nbc", lambda data: data[:900] + bytes(300) + data[1200:])],
    ids=["empty index", "hole in the code"],
)
def test_a_damaged_cache_is_compiled_again_and_mended(tmp_path, ending, damage):
    (script := tmp_path / "twice.py").write_text(TWICE)
    python(script, NUMBA_CACHE_DIR=str(tmp_path))
    (file,) = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(damage(file.read_bytes()))
    assert [python(script, NUMBA_CACHE_DIR=str(tmp_path)).stdout for _ in range(2)] == ["42 0\n", "42 1\n"]


@pytest.mark.slow
def test_a_filled_cache_may_be_read_only(tmp_path):
    (script := tmp_path / "twice.py").write_text(TWICE)
    python(script, NUMBA_CACHE_DIR=str(tmp_path))
    subprocess.run(["chmod", "-R", "a-w", tmp_path], check=True)
    bound_by_modes = ("setpriv", "--bounding-set=-dac_override") if os.geteuid() == 0 else ()
    assert python(script, before=bound_by_modes, NUMBA_CACHE_DIR=str(tmp_path)).stdout == "42 1\n"


def test_only_our_own_stale_folders_are_removed(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    ours = cache.cache_folder(python_function)
    ages = {ours: 99, ours.with_name("a" * 16): 15, ours.with_name("b" * 16): 13}
    ages |= {ours.with_name("notes"): 99, tmp_path / ("c" * 16): 99}
    for folder, days in ages.items():
        folder.mkdir(exist_ok=True)
        os.utime(folder, (time.time() - days * 86_400,) * 2)
    cache.cache_folder(python_function)
    assert [folder.name for folder in ages if not folder.exists()] == ["a" * 16]


def test_each_processor_has_a_cache_of_its_own(monkeypatch):
    usual = cache.cache_folder(python_function)
    monkeypatch.setattr(cache.binding, "get_host_cpu_name", lambda: "another")
    other = cache.cache_folder(python_function)
    other.rmdir()
    assert other != usual


CALLEE = """
from tdvrp.jit.decorators import inline
from constants import FACTOR

@inline
def scaled(x):
    'Some words.'
    return FACTOR * x
"""
CALLER = """
from callee import scaled
from tdvrp.jit.decorators import kernel

@kernel
def entry(x):
    return scaled(x) + 1
"""


@pytest.mark.parametrize(
    ("file", "old", "new", "changes"),
    [
        ("callee", "Some words.", "Other words.", False),
        ("callee", "@inline", "# A comment.\n\n@inline", False),
        ("caller", "@kernel", "def unrelated():\n    return 3\n\n@kernel", False),
        ("callee", "FACTOR * x", "FACTOR + x", True),
        ("callee", "import inline", "import internal as inline", True),
        ("constants", "2", "3", True),
        ("caller", "+ 1", "+ 2", True),
    ],
)
def test_a_digest_follows_the_code_that_a_kernel_reaches(monkeypatch, file, old, new, changes):
    sources, digests = {"constants": "FACTOR = 2", "callee": CALLEE, "caller": CALLER}, []
    for version in (sources, sources | {file: sources[file].replace(old, new)}):
        for name, source in version.items():
            monkeypatch.setitem(sys.modules, name, module := ModuleType(name))
            exec(source, vars(module))
        digests.append(cache.digest(module.entry.py_func))
    assert (digests[0] != digests[1]) == changes


def test_the_digests_of_the_search_are_the_same_in_every_process():
    code = "from tdvrp.algorithms.engine.chain import _search\n"
    code += "from tdvrp.jit.cache import digest; print(digest(_search))"
    assert python("-c", code, PYTHONHASHSEED="1").stdout == python("-c", code, PYTHONHASHSEED="2").stdout


def test_a_newer_numba_is_named_with_the_declared_bound():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    (bound,) = [need.rpartition(",")[2] for need in declared if need.startswith("numba")]
    ended = python("-c", f"import numba; numba.__version__ = '{bound[1:]}.0rc1'; import tdvrp.jit.hooks")
    assert f'pip install "numba{bound}"' in ended.stderr
    assert python("-c", "import tdvrp.jit.hooks").stderr == ""


def test_numbas_private_names_have_one_home():
    sources = [path for top in ("tdvrp", "algorithms", "problems") for path in (ROOT / top).rglob("*.py")]
    private = re.compile(r"numba\.core|_nrt|get_call_template")
    users = [path.name for path in sources if private.search(path.read_text(encoding="utf-8"))]
    assert users == [Path(numba_internals.__file__).name]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("instance", "objective"),
    [
        (random_instance(3, 4, 2, "speeds", windows=True), "weighted"),
        (random_instance(3, 4, 2, "functions", windows=True), "duration"),
        (mixed_day(3, 3, 2), "weighted"),
    ],
)
def test_without_the_compiler_a_tiny_day_gets_the_same_cost(tmp_path, instance, objective):
    tdvrp.save(instance, tmp_path / "tiny.json")
    options = (f"problem.path={tmp_path / 'tiny.json'}", f"objective={objective}", f"output_dir={tmp_path}")
    quiet = ("generations=20", "tracking=none", "report=false")
    python("-m", "tdvrp", "problem=file", *options, *quiet, NUMBA_DISABLE_JIT="1")
    found = json.loads((tmp_path / instance.name / "solution.json").read_text())
    assert found["objective"] == pytest.approx(tdvrp.solve(instance, objective).objective)


def test_help_works_without_the_compiler():
    assert "algorithm" in python("-m", "tdvrp", "--help", NUMBA_DISABLE_JIT="1").stdout
