"""What came after release 4cdfdbb: further names, and a sample of each new format. None of it is changed."""

import inspect
import json
import shutil
from importlib import import_module
from pathlib import Path

import pytest
import yaml
from app_support import read
from test_promises import resolve, rounded

import tdvrp
from tdvrp.algorithms import ALGORITHMS
from tdvrp.algorithms.engine.own_moves import PlanView

SAMPLES = Path(__file__).parent / "version2"
PUBLIC = yaml.safe_load((SAMPLES / "public.yaml").read_text())


def parameters(function):
    return list(inspect.signature(function).parameters)


def assert_saved_alike(thing, name, folder):
    tdvrp.save(thing, folder / name)
    stored, again = (json.loads((place / name).read_text("utf-8")) for place in (SAMPLES, folder))
    for key in stored.keys() - {"version"}:
        assert rounded(again[key]) == rounded(stored[key]), key


def test_the_new_names_are_kept():
    for path, promised in PUBLIC["signatures"].items():
        assert parameters(resolve(path))[: len(promised)] == promised, path
    for method, promised in PUBLIC["plan"].items():
        assert parameters(getattr(PlanView, method))[1:] == promised, method
    assert all(map(resolve, PUBLIC["names"]))
    assert set(PUBLIC["algorithms"]) <= set(ALGORITHMS)


def test_the_new_keys_and_options_are_kept():
    for config, keys in PUBLIC["config"].items():
        assert set(keys) <= set(yaml.safe_load((SAMPLES.parents[2] / f"conf/{config}.yaml").read_text()))
    for command, options in PUBLIC["options"].items():
        assert set(options) <= set(import_module(f"tdvrp.cli.{command}")._parser().format_help().split())


@pytest.mark.parametrize("name", ["instance.json", "large.json", "orders.instance.json", "day.instance.json"])
def test_an_instance_opens_whole(name, tmp_path):
    assert_saved_alike(tdvrp.load_instance(SAMPLES / name), name, tmp_path)


@pytest.mark.parametrize("name", ["solution.json", "terms.json", "front.json"])
def test_a_plan_opens_whole_and_at_its_price(name, tmp_path):
    load = tdvrp.load_front if name == "front.json" else tdvrp.load_solution
    assert_saved_alike(load(SAMPLES / name, tdvrp.load_instance(SAMPLES / "instance.json")), name, tmp_path)


def test_a_sol_file_keeps_its_vehicles_and_reloads():
    plan = tdvrp.load_solution(SAMPLES / "solution.sol", tdvrp.load_instance(SAMPLES / "instance.json"))
    assert plan.by_vehicle == [[1, 5, 0, 8, 9, 2, 7], [], [3]]


def test_matrices_and_distances_as_a_rule_keep_their_meaning():
    plan = tdvrp.evaluate(tdvrp.load_instance(SAMPLES / "large.json"), [[1, 2]])
    assert (plan.travel_time, plan.distance) == pytest.approx((9 + 12 + 2 * 7, 19.2754), abs=1e-4)


@pytest.mark.parametrize(
    ("name", "option", "file"),
    [("orders.csv", "fleet", "vehicles.csv"), ("day.json", "traffic", "factors.csv")],
)
def test_a_planner_s_files_give_the_same_day(name, option, file, tmp_path):
    tdvrp.save(tdvrp.load_instance(SAMPLES / name, **{option: SAMPLES / file}), tmp_path / "day.json")
    stored, again = read(SAMPLES / f"{Path(name).stem}.instance.json"), read(tmp_path / "day.json")
    for key in stored.keys() - {"version", "notes"}:
        assert rounded(again[key]) == rounded(stored[key]), key


def test_an_answer_in_vroom_s_format_opens(tmp_path):
    plan = tdvrp.load_solution(SAMPLES / "vroom.json", tdvrp.load_instance(SAMPLES / "day.instance.json"))
    assert_saved_alike(plan, "vroom.json", tmp_path)


def test_a_config_with_compiled_plugins_still_runs(commands):
    shutil.copytree(SAMPLES, ".", dirs_exist_ok=True)
    assert commands.run("--config-path", ".", "--config-name", "config", "output_dir=out").status == 0
    assert read("out/orders/solution.json")["terms"]["fuel"] > 0
