"""What a release promises. Entries here are added to, and never changed or removed."""

import inspect
import json
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
import yaml

import tdvrp

HERE = Path(__file__).parent
SAMPLES = HERE / "version1"
PUBLIC = yaml.safe_load((HERE / "public.yaml").read_text())


def resolve(path):
    module, _, names = path.partition(":")
    thing = import_module(module)
    for name in names.split("."):
        thing = getattr(thing, name)
    return thing


@pytest.mark.parametrize("path", PUBLIC["signatures"])
def test_a_public_name_keeps_its_parameters(path):
    promised, parameters = PUBLIC["signatures"][path], inspect.signature(resolve(path)).parameters
    assert list(parameters)[: len(promised)] == promised
    for added in list(parameters.values())[len(promised) :]:
        assert added.default is not added.empty or added.kind is added.VAR_KEYWORD


@pytest.mark.parametrize("module", ["tdvrp", "tdvrp.problems", "tdvrp.algorithms"])
def test_nothing_is_exported_without_being_pinned(module):
    pinned = {*PUBLIC["signatures"], *PUBLIC["names"]}
    assert {f"{module}:{name}" for name in import_module(module).__all__} <= pinned


@pytest.mark.parametrize("path", PUBLIC["names"])
def test_a_public_name_exists(path):
    assert resolve(path) is not None


@pytest.mark.parametrize("config", PUBLIC["config"])
def test_a_config_keeps_its_keys(config):
    found = yaml.safe_load((HERE.parents[1] / "conf" / f"{config}.yaml").read_text())
    assert set(PUBLIC["config"][config]) <= set(found)


def test_importing_the_package_loads_no_framework():
    heavy = {"pymoo", "hydra", "mlflow", "matplotlib", "plotly", "pandas"}
    code = f"import sys, tdvrp; sys.exit(sorted({heavy} & set(sys.modules)) or None)"
    assert subprocess.run([sys.executable, "-c", code], cwd=HERE.parents[1]).returncode == 0


@pytest.mark.parametrize("name", ["instance.json", "functions.json", "solution.json", "front.json"])
def test_a_stored_file_opens_whole(name, tmp_path):
    stored = json.loads((SAMPLES / name).read_text(encoding="utf-8"))
    if stored["format"] == "tdvrp-instance":
        loaded = tdvrp.load_instance(SAMPLES / name)
    else:
        load = tdvrp.load_front if stored["format"] == "tdvrp-front" else tdvrp.load_solution
        loaded = load(SAMPLES / name, tdvrp.load_instance(SAMPLES / "instance.json"))
    tdvrp.save(loaded, tmp_path / name)
    again = json.loads((tmp_path / name).read_text(encoding="utf-8"))
    for key in stored.keys() - {"version"}:
        assert rounded(again[key]) == rounded(stored[key]), key


def test_a_stored_sol_file_opens():
    plan = tdvrp.load_solution(SAMPLES / "solution.sol", tdvrp.load_instance(SAMPLES / "instance.json"))
    assert plan.feasible
    assert plan.objective == pytest.approx(22.2)


def test_a_stored_config_still_runs(tmp_path):
    stored = ["--config-path", str(SAMPLES), "--config-name", "config"]
    changes = [f"problem.path={SAMPLES / 'instance.json'}", f"output_dir={tmp_path}"]
    command = [sys.executable, str(HERE.parents[1] / "scripts" / "run.py"), *stored, *changes]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert json.loads((tmp_path / "sample" / "solution.json").read_text())["objective"] == pytest.approx(22.2)


def rounded(value):
    return json.loads(json.dumps(value), parse_float=lambda text: round(float(text), 7))
