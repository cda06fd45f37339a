"""What release 4cdfdbb wrote, and a plugin written for it. The files are never changed.

`sweep/mlflow.sql.gz` is a dump of the store that the `SWEEPS` made with MLflow 3.10, the oldest supported.
In it and in `day/config.yaml`, the folder of the run has been taken out of the paths.
"""

import csv
import gzip
import pickle
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from app_support import ended, logged, read, started

import tdvrp

STORED = Path(__file__).parent / "4cdfdbb"
DAY = "problem=file problem.path=stops.csv problem.vehicles=2 problem.capacity=40"
SWEEPS = {
    "algorithm=isa,pso,ga,isa_paper seed=1,2 problem.instances=[R101] objective=weighted": 8,
    f"algorithm=isa,pso {DAY} problem.traffic=speeds.csv objective=duration": 2,
    f"algorithm=isa,nsga2 {DAY} objective=pareto": 2,
}


def rows(path):
    return list(csv.DictReader(Path(path).read_text(encoding="utf-8-sig").splitlines()))


def copy(name):
    shutil.copytree(STORED / name, ".", dirs_exist_ok=True)


def test_a_sweep_is_compared_and_resumed(commands):
    copy("day")
    with closing(sqlite3.connect("mlflow.db")) as database:
        database.executescript(gzip.decompress((STORED / "sweep/mlflow.sql.gz").read_bytes()).decode())
    with started("db", "upgrade", "sqlite:///mlflow.db", module="mlflow") as upgrade:
        assert ended(upgrade).status == 0

    compared = commands.compare()
    assert compared.status == 0
    assert "Left out" not in compared.out
    means = {row["algorithm"]: float(row["mean"]) for row in rows("comparison/weighted/details.csv")}
    assert means == pytest.approx(
        {"pso": 1051.70, "ga": 1058.59, "isa": 1054.63, "isa_paper": 1371.25}, abs=0.01
    )
    assert [round(float(row["mean"]), 4) for row in rows("comparison/pareto/details.csv")] == [0.3381] * 2

    for sweep, jobs in SWEEPS.items():
        resumed = commands.run("-m", *sweep.split(), "generations=3", "resume=true")
        assert (resumed.status, resumed.out.count("finished earlier")) == (0, jobs)
    assert len(logged()[2]) == sum(SWEEPS.values())


def test_a_plan_is_picked_from_a_front(commands):
    copy("front")
    assert commands.pick(".", "--weights", "imbalance=1", "--within", "distance=20%").status == 0
    picked = read("picked/solution.json")
    assert picked["routes"] == [[7, 8], [2, 3, 5], [1, 6, 4]]
    assert picked["objective"] == pytest.approx(50.2288898044)


def test_a_pickled_front_opens_with_its_plans_and_instance(tmp_path):
    front = pickle.loads((STORED / "front/front.pickle").read_bytes())
    for plan, row in zip(front.solutions, rows(STORED / "front/front.csv"), strict=True):
        again = tdvrp.evaluate(plan.instance, plan.routes, plan.pricing)
        assert again.objective == pytest.approx(float(row["objective"])) == plan.objective
    tdvrp.save(front, tmp_path / "front.json")
    assert read(tmp_path / "front.json") == read(STORED / "front/front.json")
    tdvrp.write_report(front, tmp_path / "report.html")


def test_the_config_of_a_day_of_stops_gives_its_plan(commands):
    copy("day")
    assert commands.run("--config-path", ".", "--config-name", "config", "output_dir=out").status == 0
    found, stored = read("out/stops/solution.json"), read("solution.json")
    assert sorted(found["routes"]) == sorted(stored["routes"])
    assert found["pricing"] == stored["pricing"]
    assert found["objective"] == pytest.approx(stored["objective"])


@pytest.mark.parametrize(
    "choice", ["algorithm=climber", "algorithm=isa_rotate", "algorithm=nsga2 objective=early_finish"]
)
def test_the_plugin_example_runs(commands, choice):
    plugin = ("--config-dir", str(STORED / "plugin"), *choice.split())
    rest = ("problem=file", "problem.path=small.json", "generations=3", "tracking=none", "output_dir=out")
    with started(*plugin, *rest, "report=false") as process:  # Its module must not stay loaded here.
        assert ended(process).status == 0
    assert read("out/random-0/solution.json")["feasible"]
