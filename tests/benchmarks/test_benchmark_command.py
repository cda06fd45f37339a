import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from support import random_instance

from benchmarks import releases, unseen_files
from benchmarks.aggregates import hypervolume, tight_box
from benchmarks.command import main
from benchmarks.pictures import draw_pictures
from benchmarks.result_pages import write_tables
from benchmarks.runner import TASKS, append_result, read_results
from benchmarks.suites import SUITES, Run, plan_runs
from tdvrp import InputError
from tdvrp.formats import save

SCRIPT = Path(__file__).parents[2] / "scripts" / "benchmark.py"


def result(cost, fault=""):
    record = {"cost": 100.0, "proven": True, "origin": "2026-07-20"}
    return {"cost": cost, "fault": fault, "record": record, "loading": 0.5, "curve": [(0.2, cost)]}


@pytest.mark.slow
def test_runs_are_stored_kept_and_redone_and_a_crash_is_shown(tmp_path):
    save(random_instance(), tmp_path / "weighted" / "good.json")
    store = tmp_path / "results.jsonl"

    def benchmark(*more):
        options = ["weighted", "--data", tmp_path, "--out", tmp_path, "--seeds", "1", "--scale", "0.01"]
        ended = subprocess.run([sys.executable, SCRIPT, *options, *more], capture_output=True)
        return ended.returncode, len(store.read_text().splitlines())

    assert benchmark() == (0, 1)
    assert "| **feasible and confirmed** |  | 1 of 1 |" in (tmp_path / "weighted.md").read_text()
    assert benchmark() == (0, 1)
    (tmp_path / "weighted" / "bad.json").write_text("{")
    assert benchmark("--no-run") == (0, 1)
    assert benchmark("--only", "isa") == (1, 3)
    assert "bad, isa 0.05 s search, seed 1: crashed" in (tmp_path / "weighted.md").read_text()


def test_a_refused_plan_is_shown_and_kept_out_of_the_means(tmp_path):
    ours, theirs = (
        Run(solver, 10, suite="dabia", instance="dabia/A.vrp.json") for solver in ("isa", "kayros")
    )
    results = {
        ours: result(101),
        replace(ours, seed=2): result(103),
        replace(ours, seed=3): result(50, "refused by the checker: too heavy"),
        theirs: result(100),
    }
    (page,) = (path.read_text() for path in write_tables(results, tmp_path))
    assert "| A | 100.00 (optimal) | +2.000% (**1 of 3 failed**) | +0.000% |" in page
    assert "| **worst gap of a run** |  | +3.000% | +0.000% |" in page
    assert "| **runs at or under the reference** |  | 0 of 3 | 1 of 1 |" in page
    assert "seed 3: refused by the checker: too heavy" in page
    assert "References: 2026-07-20" in page
    assert [path.name for path in draw_pictures(results, tmp_path)] == ["gap-against-time.png"]


def test_every_suite_has_a_page_even_if_all_its_runs_crash(data, tmp_path):
    runs = [run for suite in SUITES for run in plan_runs(suite, data, 2, 1)]
    assert {(run.solver, run.task) for run in runs} == set(TASKS)
    results = {run: {"crashed": True, "fault": "crashed: no memory"} for run in runs}
    pages = [path.read_text() for path in write_tables(results, tmp_path)]
    assert ["no memory" in page for page in pages] == [True] * len(SUITES)
    assert [path.name for path in draw_pictures(results, tmp_path)] == ["fronts.png"]


def test_hypervolume_is_a_share_of_the_box():
    near, far = Run("isa", 1), Run("nsga2", 1)
    results = {
        near: {"points": [[1, 2, 2], [2, 1, 1]], "reference": [4, 4, 4]},
        far: {"points": [[3, 3, 3]], "reference": [4, 4, 4]},
    }
    assert hypervolume({near: results[near]}) == pytest.approx((12 + 18 - 8) / 64)
    assert tight_box(results).tolist() == [[1, 1, 1], [2.1, 2.1, 2.1]]
    assert hypervolume({far: results[far]}, tight_box(results)) == 0


def test_the_latest_result_wins_and_a_cut_line_loses_nothing_else(tmp_path):
    store, run = tmp_path / "results.jsonl", Run("isa", 1)
    append_result(store, run, {"cost": 1})
    store.write_text(store.read_text() + '{"format": "tdv')
    append_result(store, run, {"cost": 2})
    assert read_results(store) == {run: {"cost": 2}}
    store.write_text(store.read_text().replace('"version": 1', '"version": 2'))
    with pytest.raises(InputError, match="version 1"):
        read_results(store)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(["dabbia"], "unknown suite"), (["dabia"], "TDVRP_DATA"), (["scaling", "--scale", "0"], "--scale")],
)
def test_bad_arguments_get_one_line(arguments, message, tmp_path, monkeypatch, capsys):
    monkeypatch.delenv("TDVRP_DATA", raising=False)
    assert main([*arguments, "--out", str(tmp_path)]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


@pytest.mark.parametrize("solver", ["isa", "pyvrp"])
def test_both_sides_reach_the_unrounded_optimum_of_c101(solver):
    if solver == "pyvrp":
        pytest.importorskip("pyvrp")
    found = TASKS[solver, "search"](Run(solver, 2, objective="distance", instance="solomon/C101"), Path())
    assert (found["fault"], found["cost"]) == ("", pytest.approx(828.94, abs=0.005))


@pytest.mark.parametrize(("solver", "task"), [("isa", "front"), ("isa", "ten_weights"), ("nsga2", "front")])
def test_each_maker_of_fronts_gives_checked_points(solver, task, tmp_path):
    save(random_instance(), tmp_path / "day.json")
    found = TASKS[solver, task](Run(solver, 0.2, task, "pareto", instance="day.json"), tmp_path)
    assert found["fault"] == ""
    assert 0 < hypervolume({Run(solver, 0.2): found}) < 1


@pytest.mark.parametrize("instance", ["capacities/X-n106-k14.vrp", "windows/R1_2_7.txt"])
def test_an_unseen_file_is_read_alike_by_the_product_and_the_checker(instance):
    assert f"unseen/{instance}" in unseen_files.names()
    run = Run("isa", 0.5, objective="distance", instance=f"unseen/{instance}")
    assert TASKS["isa", "search"](run, Path())["fault"] == ""


def test_the_release_can_load_what_measures_it():
    try:
        code = releases._unpacked_release()
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("the release is not in this folder's history")
    load = f"import sys; sys.path.append({str(SCRIPT.parent)!r}); from benchmarks import releases"
    assert subprocess.run([sys.executable, "-c", load], cwd=code).returncode == 0
