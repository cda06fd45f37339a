"""The pickles and the MLflow store that release 21022d7 wrote. The files are never changed.

`objects.pickle` holds the samples of `version2` as that release loaded them, and a few more objects.
`mlflow.sql.gz` is a dump of the store that the `SWEEPS` made, with their folder renamed.
"""

import csv
import gzip
import pickle
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from app_support import ended, logged, started
from test_promises import resolve
from test_second_release import SAMPLES, assert_saved_alike

import tdvrp

STORED = Path(__file__).parent / "21022d7"
ORDERS = "problem=file problem.path=orders.csv problem.fleet=vehicles.csv"
SWEEPS = (
    f"algorithm=isa,pso {ORDERS}",
    "algorithm=isa seed=1,2 problem=file problem.path=day.json problem.traffic=factors.csv",
    "algorithm=isa,isa_paper problem.instances=[R101] objective=weighted",
    f"algorithm=isa,nsga2 {ORDERS} objective=pareto",
)


@pytest.fixture(scope="module")
def objects():
    return pickle.loads((STORED / "objects.pickle").read_bytes())


def test_pickled_instances_and_plans_save_as_that_release_saved_them(objects, tmp_path):
    names = [name for name in objects if name.endswith(".json") and name != "orders.instance.json"]
    assert len(names) == 6
    for name in names:
        assert_saved_alike(objects[name], name, tmp_path)


def test_a_pickled_plan_keeps_its_price_and_its_violations(objects, tmp_path):
    for plan in (objects["solution.json"], objects["broken"], *objects["front.json"].solutions):
        again = tdvrp.evaluate(plan.instance, plan.by_vehicle, plan.pricing)
        assert again.objective == pytest.approx(plan.objective)
        assert (again.feasible, sorted(again.violations)) == (plan.feasible, sorted(plan.violations))
        tdvrp.write_report(plan, tmp_path / "report.html")
    assert [found.kind for found in objects["broken"].violations] == [
        "repeated",
        "shipments",
        *["capacity"] * 2,
    ]


def test_other_pickled_objects_can_be_used(objects):
    assert objects["on roads"].provenance.roads.usual == "car"
    for day in (objects["orders.instance.json"], objects["functions"], objects["day.instance.json"]):
        assert tdvrp.solve(day, generations=3).feasible
    assert tdvrp.solve(tdvrp.instance_from_parts(*objects["parts"]), "distance").distance == 24
    assert [step.generation for step in objects["progress"]] == [1, 2]
    assert isinstance(objects["error"], tdvrp.InputError)
    assert str(objects["error"]) == "the number of customers must be at least 1, not 0"


@pytest.mark.parametrize("path", ["tdvrp.roads.extract:Extract", "tdvrp.roads.extract:_Local"])
def test_a_day_on_an_extract_finds_the_classes_that_its_pickle_names(path):
    assert isinstance(resolve(path), type)


@pytest.mark.slow
def test_sweeps_are_compared_and_resumed(commands):
    shutil.copytree(SAMPLES, ".", dirs_exist_ok=True)
    with closing(sqlite3.connect("mlflow.db")) as database:
        database.executescript(gzip.decompress((STORED / "mlflow.sql.gz").read_bytes()).decode())
    with started("db", "upgrade", "sqlite:///mlflow.db", module="mlflow") as upgrade:
        assert ended(upgrade).status == 0

    assert commands.compare().status == 0
    rows = csv.DictReader(Path("comparison/weighted/details.csv").read_text("utf-8-sig").splitlines())
    means = {row["algorithm"]: float(row["mean"]) for row in rows}
    assert means == pytest.approx({"isa": 1046.57, "isa_paper": 1348.70}, abs=0.01)

    for sweep in SWEEPS:
        resumed = commands.run("-m", *sweep.split(), "generations=3", "resume=true")
        assert (resumed.status, resumed.out.count("finished earlier")) == (0, 2)
    assert len(logged()[2]) == 2 * len(SWEEPS)
