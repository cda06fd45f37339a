"""Pairing, statistics and tables, on runs whose figures are known."""

import csv
from dataclasses import replace
from pathlib import Path

import pytest
from app_support import QUICK, read
from support import random_instance

from tdvrp.experiment.analysis.comparison import Comparison
from tdvrp.experiment.analysis.pairing import pair
from tdvrp.experiment.analysis.runs import Run
from tdvrp.experiment.results import Outcome, Result, mean_curve, mean_figures
from tdvrp.experiment.text_tables import Column, Table
from tdvrp.formats import save


def run(algorithm, instance, value, seed=1, state="FINISHED", limit="5", objective="w", **metrics):
    name = f"{algorithm} {instance} {seed} {limit} {objective}"
    tags = {"algorithm": algorithm, "instance": instance, "instance_id": instance, "problem": "file"}
    tags |= {"objective": "weighted", "objective_id": objective, "configuration_id": name}
    setup = {"time_limit": limit, "generations": "None", "threads": "1"}
    metrics = {"objective": value, "seconds": 2.0, "feasible": 1.0} | metrics
    return Run(f"{name} {value}", state, tags, setup, str(seed), metrics)


def details(runs):
    (study,), notes = pair(runs)
    table = Comparison(study, "pso").details()
    return {
        tuple(row[:2]): dict(zip((c.title for c in table.columns), row, strict=True)) for row in table.rows
    }, notes


def test_figures_match_a_calculation_by_hand():
    runs = [run("pso", f"R10{k}", 100 + d, seed) for k in range(1, 7) for seed, d in enumerate((-2, 0, 2))]
    runs += [run("isa", f"R10{k}", 100 - k, seed) for k in range(1, 7) for seed in range(3)]
    runs += [run("pso", "C101", 30), run("isa", "C101", 37)]
    rows, notes = details(runs)
    assert notes == []
    assert (rows["R1", "pso"]["mean"], rows["R1", "pso"]["spread"], rows["R1", "pso"]["runs"]) == (100, 2, 18)
    assert rows["R1", "isa"]["improvement"] == pytest.approx(0.035)
    assert rows["R1", "isa"]["p"] == pytest.approx(2 / 2**6)  # All six signs agree.
    assert rows["C1", "isa"]["p"] is None
    assert rows["average", "isa"]["mean"] == pytest.approx((6 * 96.5 + 37) / 7)


def test_more_hypervolume_is_an_improvement_and_one_instance_is_paired_by_seed():
    runs = [run("pso", "day", 1, seed, hypervolume=0.4) for seed in range(5)]
    runs += [run("isa", "day", 9, seed, hypervolume=0.48 + seed / 100) for seed in range(5)]
    row = details(runs)[0]["file", "isa"]
    assert (row["improvement"], row["p"]) == pytest.approx((0.25, 2 / 2**5))


def ranked(algorithm, instance, priority, cost):
    figures = {"cost": cost, "priority_left_out": priority, "left_out": 2 * priority}
    return run(algorithm, instance, 1e9 * priority + cost, **figures)


def test_priorities_rank_before_cost_and_their_charge_is_never_averaged():
    runs = [ranked("pso", f"R10{k}", 2, 100) for k in range(1, 7)]
    runs += [ranked("isa", f"R10{k}", *((1, 160) if k < 4 else (2, 100 - k))) for k in range(1, 7)]
    runs += [ranked("pso", "C101", 3, 50), ranked("isa", "C101", 3, 40)]
    runs += [run("pso", "C102", 30), run("isa", "C102", 20)]
    rows, _ = details(runs)
    isa = rows["R1", "isa"]
    assert (isa["priority left out"], isa["left out"], isa["mean"]) == (1.5, 3, (3 * 160 + 285) / 6)
    assert isa["improvement"] is None
    assert isa["p"] == pytest.approx(2 / 2**6)  # It wins all six, though it costs more on three.
    assert (rows["C1", "isa"]["mean"], rows["C1", "isa"]["improvement"]) == (30, 0.25)


def test_means_take_a_day_without_priorities_as_losing_none():
    plain, lossy = {"objective": 10}, {"objective": 2e9 + 30, "cost": 30, "priority_left_out": 2}
    means = mean_figures([Result("a", 0, plain), Result("b", 0, lossy)])
    assert (means["cost"], means["priority_left_out"]) == (20, 1)


def test_a_tuner_prefers_the_front_that_loses_less_priority():
    fuller, cheaper = (
        Outcome(0, [Result("day", 0, {"hypervolume": volume, "priority_left_out": lost, "cost": 1})]).score
        for volume, lost in ((0.1, 1), (0.9, 2))
    )
    assert fuller < cheaper


def test_whatever_cannot_be_paired_is_left_out_and_named():
    runs = [run("pso", "R101", 10), run("isa", "R101", 9), run("isa", "R101", 1), run("isa", "R102", 1)]
    runs += [run("pso", "R102", 1, feasible=0.0), run("pso", "R103", 1, state="KILLED")]
    rows, notes = details(runs)
    assert (rows["R1", "isa"]["mean"], rows["R1", "isa"]["instances"]) == (9, 1)
    assert [(note.split("(")[1].split()[0], note.split(": ")[1]) for note in notes] == [
        ("repeated", "isa R101"),
        ("no", "pso R102"),
        ("killed):", "pso R103"),
        ("another", "isa R102"),
    ]


def test_settings_and_objectives_are_never_pooled():
    runs = [run("isa", "R101", 9), run("isa", "R101", 8, limit="60"), run("pso", "R101", 1, objective="x")]
    studies, _ = pair(runs)
    assert [study.contenders for study in studies] == [["isa time_limit=5", "isa time_limit=60"], ["pso"]]


def test_a_mean_curve_holds_the_last_value_of_a_run_that_ended():
    seconds, values = zip(*mean_curve([[(0, 10), (1, 6)], [(0.5, 20), (2, 8)]]), strict=True)
    assert (seconds[0], values[0], seconds[-1], values[-1]) == (0.5, 15, 2, 7)
    assert set(values) == {15, 13, 7}


def test_names_stay_text_in_every_format(tmp_path):
    table = Table([Column("name"), Column("gain", ".0%")], [["=a_b|<i>&\x1b", 0.5], ["x", None]])
    table.save(tmp_path, "t")
    assert "\x1b" not in table.text()
    assert r"| =a_b\|\<i\>\&  | 50% |" in (tmp_path / "t.md").read_text()
    assert r"=a\_b\textbar{}\textless{}i\textgreater{}\&  & 50\% \\" in (tmp_path / "t.tex").read_text()
    assert (tmp_path / "t.csv").read_text().splitlines()[1].startswith("'=a_b")


@pytest.mark.slow
def test_the_command_pairs_by_content_and_not_by_name(commands):
    assert commands.compare().status == 2 and not Path("mlflow.db").exists()
    commands.run("-m", *QUICK, "algorithm=isa,pso", "output_dir=out")
    save(replace(random_instance(seed=5), name="random-0"), "small.json")
    commands.run(*QUICK)
    status, out, _ = commands.compare()
    assert status == 0 and "Left out 1 run (another algorithm has no result" in out
    with Path("comparison/weighted/summary.csv").open(encoding="utf-8-sig") as file:
        (row,) = csv.DictReader(file)
    assert float(row["isa objective"]) == read("out/0/random-0/solution.json")["objective"]
    assert Path("comparison/weighted/convergence-file.png").is_file()
    assert "No run was left out" in commands.compare("--sweep", "last").out
    for wrong in ("--baseline", "--algorithms", "--experiment", "--sweep"):
        status, _, err = commands.compare(wrong, "nothing")
        assert status == 2 and err.count("\n") == 1
    assert commands.compare("--baseline", "is").status == 2
