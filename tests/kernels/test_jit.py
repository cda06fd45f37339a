"""The cache, the bound on numba's version, and running without the compiler."""

import json
import os
import re
import subprocess
import sys
import time
import tomllib
from importlib import import_module
from pathlib import Path
from types import ModuleType

import numba
import pytest
from app_support import ROOT
from fleet_days import mixed_day
from support import random_instance

import tdvrp
from tdvrp.jit import cache, numba_internals, processors, workers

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
    "damage", [lambda data: b"", lambda data: data[:900] + bytes(300) + data[1200:]], ids=["empty", "hole"]
)
def test_a_damaged_cache_is_compiled_again_and_mended(tmp_path, damage):
    (script := tmp_path / "twice.py").write_text(TWICE)
    python(script, NUMBA_CACHE_DIR=str(tmp_path))
    (file,) = tmp_path.rglob("*.code")
    file.write_bytes(damage(file.read_bytes()))
    assert [python(script, NUMBA_CACHE_DIR=str(tmp_path)).stdout for _ in range(2)] == ["42 0\n", "42 1\n"]


@pytest.mark.slow
def test_a_filled_cache_may_be_read_only(tmp_path):
    (script := tmp_path / "twice.py").write_text(TWICE)
    python(script, NUMBA_CACHE_DIR=str(tmp_path))
    subprocess.run(["chmod", "-R", "a-w", tmp_path], check=True)
    bound_by_modes = ("setpriv", "--bounding-set=-dac_override") if os.geteuid() == 0 else ()
    assert python(script, before=bound_by_modes, NUMBA_CACHE_DIR=str(tmp_path)).stdout == "42 1\n"


def test_only_our_own_stale_folders_are_removed_and_only_when_something_is_stored(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    cache.store(python_function, (), b"code")
    (ours,) = cache.cache_root().iterdir()
    ages = {ours: 99, ours.with_name("a" * 16): 15, ours.with_name("b" * 16): 13}
    ages |= {ours.with_name("notes"): 99, tmp_path / ("c" * 16): 99}
    for folder, days in ages.items():
        folder.mkdir(exist_ok=True)
        os.utime(folder, (time.time() - days * 86_400,) * 2)
    assert cache.is_cached(python_function, ())
    assert all(folder.exists() for folder in ages)
    cache.store(python_function, (numba.int64,), b"code")
    assert [folder.name for folder in ages if not folder.exists()] == ["a" * 16]


def test_code_is_loaded_only_for_its_types_and_on_a_processor_that_can_run_it(tmp_path, monkeypatch):
    """A wheel's folder is searched like the cache."""

    def pretend(name, features):
        monkeypatch.setattr(processors.binding, "get_host_cpu_name", lambda: name)
        monkeypatch.setattr(processors, "_features", lambda: dict.fromkeys(features.split(), True))

    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(processors, "PORTABLE", {"wide": "a b", "narrow": "a"})
    for level in ("wide", "narrow"):
        with monkeypatch.context() as building:
            building.setattr(processors, "target", lambda level=level: processors.Processor(level))
            cache.store(python_function, (numba.int64,), level.encode())
    monkeypatch.setattr(cache, "SHIPPED", cache.cache_root().rename(tmp_path / "shipped"))
    pretend("new", "a b c")
    cache.store(python_function, (numba.int64,), b"own")
    expected = {("new", "a b c"): "own wide narrow", ("new", "a b"): "wide narrow", ("old", "a c"): "narrow"}
    for processor, found in (expected | {("oldest", "b"): ""}).items():
        pretend(*processor)
        assert b" ".join(cache.stored(python_function, (numba.int64,))).decode() == found
        assert not cache.is_cached(python_function, (numba.float64,))


def test_a_file_under_another_s_name_is_not_loaded(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    cache.store(python_function, (numba.int64,), b"code")
    (file,) = tmp_path.rglob("*.code")
    file.rename(cache.cache_root() / cache.file_name(python_function, (numba.float64,), processors.target()))
    assert not cache.is_cached(python_function, (numba.float64,))


PARTS = """
from tdvrp.jit.decorators import kernel, separate

@separate
def inner(x: int) -> float:
    return 1.5 * x

@separate
def outer(x: int) -> float:
    return inner(x) + 1

@kernel
def entry(x):
    return outer(x) + inner(1)
"""
USE_PARTS = "import parts; print(parts.entry(2), len(parts.entry.stats.cache_hits))"


@pytest.mark.slow
def test_an_edit_to_a_separate_function_reaches_its_callers_without_compiling_them(tmp_path):
    def run(source):
        (tmp_path / "parts.py").write_text(source)
        return python("-B", "-c", USE_PARTS, NUMBA_CACHE_DIR=str(tmp_path), PYTHONPATH=str(tmp_path)).stdout

    assert [run(PARTS), run(PARTS), run(PARTS.replace("1.5", "2.25"))] == ["5.5 0\n", "5.5 1\n", "7.75 1\n"]


@pytest.mark.slow
@pytest.mark.parametrize("works", [True, False])
def test_a_worker_compiles_into_the_cache_and_one_that_fails_does_no_harm(tmp_path, monkeypatch, works):
    (tmp_path / "parts.py").write_text(PARTS)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "parts", raising=False)
    parts = import_module("parts")
    if not works:
        (tmp_path / "parts.py").write_text("raise SystemExit")
    pool = workers.Workers(1)
    for function in (parts.outer, parts.inner):
        pool.submit(function, (numba.int64,)).result()
    pool.stop()
    assert cache.is_cached(parts.outer, (numba.int64,)) == works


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
    homes = {path.parent for path in sources if private.search(path.read_text(encoding="utf-8"))}
    assert homes == {Path(numba_internals.__file__).parent}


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
