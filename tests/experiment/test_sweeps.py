"""Sweeps, launchers, tuning, resuming and plugins."""

import csv
import shutil
import subprocess
from pathlib import Path

import pytest
from app_support import QUICK, ROOT, SECRET_STORE, SMALL, ended, leaks, logged, read, started
from omegaconf import OmegaConf
from report_days import fleet_day
from support import random_instance

from tdvrp.algorithms import ISA
from tdvrp.algorithms.schedules import ablation
from tdvrp.problems import RoutingProblem
from tdvrp.solver import Search

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("client")]

PLUGIN = ("--config-dir", str(ROOT / "docs/examples/plugin"))
BROKEN = """
from my_plugin import Climber

class Broken(Climber):
    def _infill(self):
        raise ZeroDivisionError("on purpose")
"""


def summary(folder="out"):
    with Path(folder, "summary.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_a_sweep_is_grouped_summarised_and_resumed(commands):
    status, out, _ = commands.run(*QUICK, "algorithm=isa,pso", "-m", "output_dir=out")
    assert status == 0 and "tdvrp-compare" in out
    assert [row["algorithm"] for row in summary()] == ["isa", "pso"]
    for row in summary():
        assert float(row["objective"]) == read(f"out/{row['job']}/random-0/solution.json")["objective"]
    _, parents, children = logged()
    assert len(parents) == 2 and len({run.data.tags["sweep"] for run in parents + children}) == 1

    first = summary()
    commands.run("-m", *QUICK, "algorithm=isa,pso", "seed=1,2", "resume=true", "output_dir=more")
    assert [row["note"] for row in summary("more")] == ["finished earlier", ""] * 2
    assert [row["objective"] for row in summary("more")[::2]] == [row["objective"] for row in first]
    assert [len(runs) for runs in logged()[1:]] == [4, 4]
    commands.run(*QUICK, "problem.capacity=99", "resume=true")
    assert len(logged()[2]) == 5


def test_a_sweep_warms_up_once_and_only_the_kernels_that_it_needs(commands, monkeypatch):
    warmed = []
    monkeypatch.setattr("tdvrp.experiment.running.job.warm_up", warmed.append)
    monkeypatch.setattr("tdvrp.experiment.settings.Settings.instances", lambda _: [fleet_day()])
    assert commands.run("-m", *QUICK, "seed=1,2", "tracking=none").status == 0
    assert warmed == [True]


def test_a_crashed_job_is_marked_failed_and_the_others_finish(commands):
    Path("broken_plugin.py").write_text(BROKEN)
    targets = "algorithm._target_=broken_plugin.Broken,my_plugin.Climber"
    status, _, err = commands.run("-m", *PLUGIN, *QUICK, "algorithm=climber", targets, "output_dir=out")
    assert status == 1 and "ZeroDivisionError: on purpose" in err and "Traceback" not in err
    assert "Traceback" in Path("out/0/random-0/error.txt").read_text()
    assert read("out/0/random-0/solution.json")["routes"]
    _, parents, children = logged()
    for runs in (parents, children):
        assert {run.data.tags["job"]: run.info.status for run in runs} == {"0": "FAILED", "1": "FINISHED"}


def test_the_plugins_of_the_guide_are_tracked_and_compared(commands):
    assert commands.run("-m", *PLUGIN, *QUICK, "algorithm=climber,isa_rotate").status == 0
    status, out, _ = commands.compare()
    assert status == 0 and "climber" in out and "isa_rotate" in out
    added = ("algorithm=nsga2", "objective=early_finish", "output_dir=out")
    assert commands.run(*PLUGIN, *QUICK, *added).status == 0
    assert read("out/random-0/front.json")["terms"] == ["objective", "last_return"]
    last_return = max(route[-1]["arrive"] for route in read("out/random-0/solution.json")["schedules"])
    assert logged()[2][0].data.metrics["last_return"] == pytest.approx(last_return)


def test_the_compiled_plugins_of_the_guide_run_and_their_plan_is_picked(commands):
    chosen = ("algorithm=isa_nearest", "objective=fuel", "objective.front=[fuel,imbalance]", "tracking=none")
    status, out, _ = commands.run(*PLUGIN, *QUICK, *chosen, "output_dir=out")
    assert status == 0 and "fuel" in out
    plans = read("out/random-0/front.json")["solutions"]
    for arguments, number in (
        (("--plan", f"{len(plans) - 1}"), len(plans) - 1),
        (("--weights", "fuel=1"), 0),
    ):
        assert commands.pick("out/random-0", *arguments).out.startswith(f"Plan {number} ")
        assert read("out/random-0/picked/solution.json")["terms"] == plans[number]["terms"]
    assert commands.pick("out/random-0", "--plan", "-1").status == 2
    assert "no term 'noise'" in commands.pick("out/random-0", "--weights", "noise=1").err
    assert commands.pick("out/random-0", "--weights", "duration=1").status == 0
    assert read("out/random-0/picked/solution.json")["duration"] == min(plan["duration"] for plan in plans)


def test_a_move_that_drops_a_customer_is_named(commands):
    Path("mine.py").write_text("def lose(routes, instance, rng):\n    return [routes[0][1:], *routes[1:]]\n")
    status, _, err = commands.run(
        *QUICK, "tracking=none", "algorithm.moves=[{_target_:mine.lose,_partial_:true}]"
    )
    assert status == 2 and "the move mine.lose" in err and "drops 1 of 8" in err


def test_the_ablation_names_every_part_and_each_changes_the_search():
    listed = OmegaConf.load(ROOT / "conf/experiment/ablation.yaml").hydra.sweeper.params["algorithm.without"]
    problem, courses = RoutingProblem(random_instance(1, 20, 5, windows=True)), set()
    for part in (parts := [None, *listed.split(",")[1:]]):
        search = Search(problem, ISA(without=part), generations=25).run()
        assert search.solution().feasible
        courses.add(
            (
                search.history[0].objective,
                search.history[-1].iterations,
                search.algorithm.team.solver_seconds > 0,
            )
        )
    assert len(courses) == len(parts) == 1 + len(ablation._PARTS)


def test_the_guide_shows_the_example_as_it_is():
    guide = (ROOT / "docs/plugins.md").read_text()
    for file in (ROOT / "docs/examples/plugin").glob("*/*.yaml"):
        assert file.read_text() in guide
    for definition in (ROOT / "docs/examples/plugin/my_plugin.py").read_text().split("\n\n\n")[1:]:
        assert definition in guide


def test_the_papers_study_climbs_the_ladder(commands):
    narrowed = ("problem=solomon_c2", "problem.instances=[C201]", "seed=1", "time_limit=0.1")
    assert commands.run("experiment=paper", *narrowed, "output_dir=out").status == 0
    assert [row["algorithm"] for row in summary()] == ["pso_plain", "isa_paper", "isa_cooled", "pso", "isa"]
    assert commands.compare("--experiment", "paper").status == 0
    assert Path("comparison/weighted/convergence-C201.png").is_file()


def test_optuna_finds_the_best_of_its_trials(commands):
    pytest.importorskip("hydra_plugins.hydra_optuna_sweeper")
    arguments = ("experiment=tune", *QUICK, "time_limit=null", "hydra.sweeper.n_trials=3", "tracking=none")
    status, out, _ = commands.run(*arguments, "output_dir=out")
    assert status == 0 and "Best:      algorithm." in out
    best = OmegaConf.load("out/optimization_results.yaml").best_value
    assert best == min(float(row["objective"]) for row in summary())


def test_six_jobs_on_three_workers_all_reach_a_new_store(commands):
    pytest.importorskip("hydra_plugins.hydra_joblib_launcher")
    Path("mlflow.db").unlink(missing_ok=True)
    sweep = ("algorithm=isa,climber", "seed=range(3)", "launcher=parallel", "hydra.launcher.n_jobs=3")
    with started(*PLUGIN, *QUICK, *sweep, f"tracking.uri={SECRET_STORE}") as process:
        status, out, err = ended(process)
    assert status == 0 and all(line.startswith("job ") for line in err.splitlines())
    assert leaks(out, err) == []
    _, parents, children = logged()
    assert [run.info.status for run in parents + children] == ["FINISHED"] * 12


def test_a_worker_that_dies_costs_its_own_job_only(client):
    pytest.importorskip("hydra_plugins.hydra_joblib_launcher")
    Path("dying.py").write_text(
        BROKEN.replace('raise ZeroDivisionError("on purpose")', "import os; os._exit(9)")
    )
    targets = "algorithm._target_=my_plugin.Climber,dying.Broken,my_plugin.Climber"
    sweep = ("algorithm=climber", targets, "hydra.launcher.n_jobs=2", "time_limit=1", "output_dir=out")
    with started(*PLUGIN, *SMALL, "report=false", "launcher=parallel", *sweep) as process:
        status, _, err = ended(process)
    assert status == 1 and "job 1: error: its process died" in err and "Traceback" not in err
    assert [row["note"] for row in summary()] == ["", "crashed", ""]
    for runs in logged()[1:]:
        assert {run.data.tags["job"]: run.info.status for run in runs} == {
            "0": "FINISHED",
            "1": "FAILED",
            "2": "FINISHED",
        }


def test_a_launcher_that_is_not_installed_names_its_extra(commands):
    Path("launcher").mkdir()
    Path("launcher/absent.yaml").write_text(
        "# @package _global_\ndefaults:\n  - override /hydra/launcher: submitit_absent\n"
    )
    status, _, err = commands.run("--config-dir", ".", "launcher=absent", "seed=1,2", *QUICK)
    assert status == 2 and "[slurm] extra" in err


def test_submitit_runs_jobs_locally(commands):
    pytest.importorskip("hydra_plugins.hydra_submitit_launcher")
    sweep = ("launcher=slurm", "hydra/launcher=submitit_local", "seed=1,2", "output_dir=out", "tracking=none")
    with started(*QUICK, *sweep, f"tracking.uri={SECRET_STORE}") as process:
        assert ended(process).status == 0
    assert leaks() == []
    assert [row["seed"] for row in summary()] == ["1", "2"]


def test_ray_runs_jobs_in_a_network_of_their_own(commands, monkeypatch):
    pytest.importorskip("hydra_plugins.hydra_ray_launcher")
    isolated = ("unshare", "-n", "sh", "-c", 'ip link set lo up && exec "$@"', "-")
    if not shutil.which("unshare") or subprocess.run([*isolated, "true"], capture_output=True).returncode:
        pytest.skip("Ray listens on the machine's address, so it is only tried in a network namespace")
    monkeypatch.setenv("RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER", "0")
    monkeypatch.setenv("RAY_raylet_start_wait_time_s", "180")
    sweep = ("launcher=ray", "algorithm=isa,climber", "output_dir=out", "tracking=none")
    with started(*PLUGIN, *QUICK, *sweep, f"tracking.uri={SECRET_STORE}", before=isolated) as process:
        status, _, err = ended(process)
    assert status == 0 and leaks(err) == [], err
    assert [row["algorithm"] for row in summary()] == ["isa", "climber"]
