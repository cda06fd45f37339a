"""One job: its files, its table, its exit status and its complaints."""

import os
import pty
import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest
from app_support import QUICK, SMALL, logged, read, started
from hydra import compose, initialize_config_module
from support import random_instance

import tdvrp
from tdvrp.algorithms import ALGORITHMS
from tdvrp.experiment.settings import Settings
from tdvrp.formats import load_instance, save

TWO = ("problem=solomon_r1", "problem.instances=[R101,R102]", "generations=5")


def test_a_class_is_solved_saved_and_logged(commands):
    status, out, err = commands.run(*TWO, "seed=4", "output_dir=out")
    assert status == 0
    assert [line.split(":")[0] for line in err.splitlines()] == ["1/2 R101", "2/2 R102"]
    assert "mlflow ui --backend-store-uri sqlite:///mlflow.db" in out and "\x1b" not in out
    costs = {name: read(f"out/{name}/solution.json")["objective"] for name in ("R101", "R102")}
    assert re.search(rf"mean +{sum(costs.values()) / 2:.2f}", out)
    assert not Path("outputs").exists()

    client, (parent,), children = logged()
    assert parent.data.metrics["mean_objective"] == pytest.approx(sum(costs.values()) / 2)
    assert parent.data.metrics["mean_best_objective"] == pytest.approx(sum(costs.values()) / 2)
    assert {run.info.run_name for run in children} == {"isa R101 seed=4", "isa R102 seed=4"}
    for run in children:
        name, params = run.data.tags["instance"], run.data.params
        plan, instance = read(f"out/{name}/solution.json"), load_instance(f"out/{name}/instance.json")
        assert tdvrp.evaluate(instance, plan["routes"]).objective == pytest.approx(costs[name])
        assert run.info.status == "FINISHED" and run.data.tags["version"] == tdvrp.__version__
        assert (params["seed"], params["algorithm"], params["objective.distance"]) == ("4", "isa", "0.5")
        assert run.data.metrics["objective"] == costs[name]
        curve = sorted(client.get_metric_history(run.info.run_id, "best_objective"), key=lambda m: m.step)
        values = [point.value for point in curve]
        assert values == sorted(values, reverse=True) and values[-1] == pytest.approx(costs[name])
        assert curve[-1].step == round(1000 * run.data.metrics["seconds"])
        artifacts = {file.path for file in client.list_artifacts(run.info.run_id)}
        assert {"config.yaml", "solution.json", "routes.png", "convergence.png"} <= artifacts


def test_the_logged_config_repeats_its_plan_from_another_folder(commands, monkeypatch):
    save(random_instance(customers=40, vehicles=4, horizon=(0, 2000)), "small.json")
    commands.run(*QUICK, "seed=7", "objective.imbalance=3", "tracking=none", "output_dir=first")
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    for flags in (["--config-path"], ["--config-name", "config", "--config-dir"]):
        assert commands.run(*flags, "../first/random-0", "output_dir=again").status == 0
        assert read("again/random-0/solution.json") == read("../first/random-0/solution.json")
        Path("again/random-0/solution.json").unlink()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("time_limt=5", "unknown key time_limt; did you mean time_limit?"),
        ("+time_limt=5", "unknown key time_limt; did you mean time_limit?"),
        ("objective.distanse=1", "unknown key objective.distanse; did you mean distance?"),
        ("algorithm=sia", "unknown algorithm 'sia'; choose from ga, isa"),
        ("problem.instances=[R999]", "R999"),
        ("time_limit=-1", "time_limit must be above 0"),
        ("time_limit=soon", "time_limit must be a number"),
        ("time_limit=1 generations=2", "not both"),
        ("seed=1.5", "seed must be a whole number"),
        ("seed=1,2", "add -m"),
        ("seed=${nothing}", "nothing"),
        ("isa", "KEY=VALUE"),
        ("~seed", "seed is missing"),
        ("problem=file", "problem.path"),
        ("problem=file problem.path=absent.csv", "absent.csv"),
        ("algorithm=pso objective=pareto", "nsga2"),
        ("algorithm._target_=nowhere.Thing", "cannot load nowhere.Thing"),
        ("+algorithm.colour=red", "colour"),
        ("objective.problem_class=pathlib.Path", "subclass of RoutingProblem"),
        ("start=absent.sol", "absent.sol"),
        ("resume=true tracking=none", "needs tracking=mlflow"),
        ("output_dir=small.json/out", "small.json"),
        ("-m seed=1,2 time_limit=-1", "time_limit must be above 0"),
    ],
)
def test_bad_input_gets_one_line_before_mlflow_is_touched(commands, arguments, message):
    status, out, err = commands.run(*arguments.split())
    assert (status, out) == (2, "")
    assert message in err and err.count("\n") == 1
    assert not Path("mlflow.db").exists()


@pytest.mark.parametrize("name", ["weighted", "cost", "duration", "distance", "pareto"])
def test_objective_configs_equal_the_presets(name):
    with initialize_config_module("tdvrp.conf", version_base="1.3"):
        assert Settings.of(compose("config", [f"objective={name}"])).pricing() == tdvrp.Objective.of(name)


def test_help_names_every_key_and_group(commands):
    status, out, _ = commands.run("--help")
    assert status == 0
    for key in Settings.__dataclass_fields__:
        assert re.search(rf"^  {key} +\w", out, re.MULTILINE)


def test_an_impossible_day_is_explained_and_still_saved(commands):
    names = ("depot", "[red]piano", *"abcdefg")
    heavy = replace(random_instance(), names=names, demands=[0, 99, *[1] * 7], name="../day")
    save(heavy, "Städte (1).json")
    status, out, _ = commands.run(*QUICK, "problem.path=Städte (1).json", "tracking=none", "output_dir=out")
    assert status == 3
    assert "[red]piano" in out and "above the capacity" in out
    assert read("out/day/solution.json")["feasible"] is False


def test_a_front_is_saved_and_logged_and_a_later_plan_replaces_it(commands):
    assert commands.run(*SMALL, "generations=20", "objective=pareto", "output_dir=out").status == 0
    folder = Path("out/random-0")
    front = read(folder / "front.json")
    assert read(folder / "solution.json")["routes"] == front["solutions"][front["compromise"]]["routes"]
    assert {"front.csv", "front.png", "report.html", "instance.json"} <= {f.name for f in folder.iterdir()}
    client, _, (run,) = logged()
    assert 0 < run.data.metrics["hypervolume"] < 1 and run.data.metrics["plans"] == len(front["solutions"])
    assert len(client.get_metric_history(run.info.run_id, "hypervolume")) >= 2

    commands.run(*QUICK, "tracking=none", "output_dir=out")
    assert not (folder / "front.json").exists() and not (folder / "report.html").exists()


def test_a_search_starts_from_a_plan_and_traffic_is_given_its_worth(commands):
    instance = random_instance(customers=60, vehicles=4, horizon=(0, 3000))
    good = tdvrp.solve(instance, generations=40)
    save(instance, "small.json")
    save(good, "good.sol")
    arguments = ("generations=1", "start=good.sol", "traffic_worth=true", "tracking=none", "output_dir=out")
    status, out, _ = commands.run(*QUICK, *arguments)
    assert status == 0 and read("out/random-0/solution.json")["objective"] <= good.objective + 1e-9
    assert Path("out/random-0/traffic_worth.txt").read_text() in out


def test_a_terminal_gets_a_progress_bar(commands, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    screen, terminal = pty.openpty()
    shown = b""
    with started(*SMALL, "time_limit=0.6", "report=false", "tracking=none", stdout=terminal, stderr=terminal):
        os.close(terminal)
        with suppress(OSError):
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    assert b"1/1 random-0" in shown and b"best " in shown and b"Files:" in shown


def test_a_fixed_departure_is_obeyed_whatever_the_objective(commands):
    Path("stops.csv").write_text("name,x,y\nDepot,0,0\nMill,15,0\n")
    day = ("problem=file", "problem.path=stops.csv", "problem.vehicles=1", "problem.free_departure=false")
    ended = commands.run(*day, "objective=duration", "generations=2", "tracking=none", "output_dir=out")
    assert "Routes leave at the start of the day" in " ".join(ended.out.split())
    assert read("out/stops/solution.json")["departures"] == [7 * 60]


@pytest.mark.parametrize(
    ("choice", "is_free"),
    [("objective=duration", True), ("objective.free_departure=true", True), ("objective=weighted", False)],
)
def test_on_a_scenario_the_objective_decides_when_routes_leave(commands, choice, is_free):
    scenario = ("problem.instances=[R101]", "problem.time_windows=true")
    commands.run(*scenario, choice, "generations=2", "tracking=none", "output_dir=out")
    assert any(read("out/R101/solution.json")["departures"]) == is_free


def test_a_saved_instance_is_solved_again_in_its_folder_and_never_replaced(commands):
    again = (*QUICK, "tracking=none", "output_dir=out")
    assert commands.run(*again, "objective=pareto").status == 0
    (saved,) = Path("out").rglob("instance.json")
    saved.write_text(text := saved.read_text() + "\n\n")
    again += (f"problem.path={saved}",)
    assert commands.run(*again, "problem.capacity=999").status == 0
    assert commands.run(*again, "objective=pareto").status == 0
    assert commands.pick(str(saved.parent), "--plan", "0").status == 0
    status, _, err = commands.run(*again, "objective=pareto", "problem.capacity=999")
    assert status == 2 and "would replace the problem" in err and saved.read_text() == text


@pytest.mark.parametrize("name", ALGORITHMS)
def test_an_algorithm_s_config_searches_as_its_name_does_in_python(name):
    with initialize_config_module("tdvrp.conf", version_base="1.3"):
        configured = Settings.of(compose("config", [f"algorithm={name}"])).new_algorithm()
    day, front = random_instance(customers=20, vehicles=5), name in ("nsga2", "nsga3", "sms_emoa")
    found = [
        tdvrp.solve(day, "pareto" if front else None, algorithm=a, generations=2) for a in (configured, name)
    ]
    first, second = (result.values.tolist() if front else result.routes for result in found)
    assert first == second
