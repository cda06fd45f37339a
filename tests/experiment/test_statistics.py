"""Tests of significance, effects and pace, against figures worked out by hand."""

import math
from dataclasses import replace
from pathlib import Path

import pytest
from app_support import QUICK, logged
from format_samples import mamut
from test_comparison import details, ranked, run

from tdvrp.experiment.analysis.pace import pace_table, primal_integral
from tdvrp.experiment.analysis.pairing import pair
from tdvrp.experiment.analysis.significance import holm, pairs_table, ranks_table


def study_of(runs):
    return pair(runs)[0][0]


def ladder():
    costs = {"a": 90, "b": 100, "c": 120}
    return study_of([run(name, f"R10{k}", k * cost) for name, cost in costs.items() for k in range(1, 7)])


def test_friedman_s_test_when_the_order_never_changes():
    """Its statistic is then n (k - 1) = 12, with two degrees of freedom."""
    rows = ranks_table(ladder()).rows
    assert [row[1:3] for row in rows] == [["a", 1], ["b", 2], ["c", 3]]
    assert rows[0][3] == pytest.approx(math.exp(-12 / 2))


def test_each_pair_has_its_effect_and_a_corrected_p():
    rows = {tuple(row[1:3]): row[3:] for row in pairs_table(ladder()).rows}
    assert [*rows] == [("a", "b"), ("a", "c"), ("b", "c")]
    assert rows["a", "c"] == pytest.approx([0.25] * 3 + [1] * 3 + [2 / 2**6, 3 * 2 / 2**6])
    against = pairs_table(ladder(), "b").rows
    assert [row[1:4] for row in against] == [["a", "b", pytest.approx(0.1)], ["c", "b", pytest.approx(-0.2)]]
    assert against[0][-1] == pytest.approx(2 * 2 / 2**6)


def test_an_interval_is_about_two_standard_errors_wide_on_each_side():
    runs = [run("a", "day", 100 + (-1) ** seed * 10 - 5, seed) for seed in range(100)]
    ((*_, better, low, high, wins, _, _, _, _),) = pairs_table(
        study_of(runs + [run("b", "day", 100, s) for s in range(100)])
    ).rows
    assert (better, wins) == pytest.approx((0.05, 0.5))
    assert (low, high) == pytest.approx((0.05 - 0.0196, 0.05 + 0.0196), abs=0.003)


def test_holm_s_rule():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.6, 0.9]) == [1, 1]


def test_leaving_out_priority_ranks_last_and_reaches_no_target():
    runs = [
        ranked(name, f"R10{k}", *figures)
        for name, figures in {"a": (1, 10), "b": (0, 50), "c": (0, 60)}.items()
        for k in (1, 2)
    ]
    study = study_of(runs)
    assert [row[1] for row in ranks_table(study).rows] == ["b", "c", "a"]
    pace = pace_table(study, lambda run: [(0.5, run.metrics["cost"])], 0.01).rows
    assert [row[2:] for row in pace] == [[0, None, 2], [1, 0.5, 0.5], [0, None, pytest.approx(0.5 + 1.5 / 6)]]


def test_the_primal_integral():
    assert primal_integral([(1, 200), (3, 125), (4, 100)], 100, 10) == pytest.approx(1 + 2 * 0.5 + 0.2)


def test_a_best_known_cost_gives_gaps_and_is_the_target():
    runs = [run("pso", "day", 110), run("isa", "day", 103, best_known=100.0)]
    assert [row["gap"] for row in details(runs)[0].values()] == pytest.approx([0.1, 0.03])
    pace = pace_table(study_of(runs), lambda run: [(1.0, run.metrics["objective"])], 0.02)
    assert [row[2] for row in pace.rows] == [0, 0]


def test_a_label_has_only_the_settings_that_differ_and_are_set():
    plain = run("isa", "day", 1)
    runs = [plain, replace(run("isa", "day", 2, seed=2), setup=plain.setup | {"algorithm.without": "ruin"})]
    assert study_of(runs).contenders == ["isa", "isa without=ruin"]


def test_the_plan_beside_a_benchmark_file_is_its_best_known(commands, client):
    nodes = "NODE_COORD_SECTION\n1 0 0\n2 0 30\n3 40 30\nDEMAND_SECTION\n1 0\n2 1\n3 1\nEOF\n"
    Path("two.vrp").write_text(
        f"NAME: two\nTYPE: CVRP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nCAPACITY: 2\n{nodes}"
    )
    Path("two.sol").write_text("Route #1: 1\nRoute #2: 2\nCost 160\n")
    for changes in ([], ["problem.capacity=5"], ["objective.distance=2"]):
        arguments = "problem.path=two.vrp", "objective=distance", "generations=2", "report=false"
        assert commands.run(*arguments, *changes).status == 0
    assert [run.data.metrics.get("best_known") for run in logged()[2]] == [None, None, 160]
    assert "-25.00%" in commands.compare().out


def test_so_is_the_plan_beside_one_of_mamut_s_files(commands, client):
    mamut(Path())
    Path("tiny.bks.Duration.json").write_text('{"routes": [[1], [2]], "cost": 1}')
    assert commands.run("problem.path=tiny.vrp.json", "generations=2", "report=false").status == 0
    assert logged()[2][0].data.metrics["best_known"] == pytest.approx(90 + 130)
    assert "--target" in commands.compare("--target", "-1").err


def test_a_fault_in_logging_is_told_and_costs_no_plan(commands, client, monkeypatch):
    monkeypatch.setattr("tdvrp.experiment.tracking.tracker._points", lambda *_: 1 / 0)
    status, _, err = commands.run(*QUICK, "output_dir=out")
    assert status == 0 and "ZeroDivisionError" in err and Path("out/random-0/solution.json").is_file()
