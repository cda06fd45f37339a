"""The commands on a VROOM file, and the objective that a file suggests."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest
import yaml
from app_support import QUICK, ROOT, logged, read
from format_samples import FACTORS, write
from support import random_instance
from vroom_days import edited, small_day

from tdvrp import Objective, load_instance, save
from tdvrp.algorithms import ISA
from tdvrp.domain.provenance import Provenance
from tdvrp.problems import RoutingProblem
from tdvrp.solver import Search

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("client")]

DAY = ("problem=file", "problem.path=day.json", "generations=2", "report=false", "output_dir=out")
TRAFFIC = "problem.traffic=factors.csv"
STEPS = {"vehicles.0.steps": [{"type": "job", "id": 2}]}


@pytest.fixture(autouse=True)
def files(commands):
    write(Path("day.json"), edited({"jobs.1.skills": [4]}))
    write(Path("factors.csv"), FACTORS)


def saved_objective(folder="out/day"):
    return yaml.safe_load(Path(folder, "config.yaml").read_text())["objective"]


def test_a_file_is_planned_answered_checked_and_started_from(commands):
    status, out, _ = commands.run(*DAY, TRAFFIC, "report=true")
    assert status == 0 and "The objective is cost, the default for VROOM files" in out
    answer = read("out/day/vroom.json")
    assert f"job 2: {answer['unassigned'][0]['reason']}" in out
    _, _, (run,) = logged()
    assert run.data.tags["objective"] == saved_objective()["name"] == "cost"
    assert run.data.metrics["cost"] == pytest.approx(answer["summary"]["cost"], abs=1)

    checked = commands.evaluate("day.json", "out/day/vroom.json", TRAFFIC, "--output", "vroom.json")
    assert checked.status == 0 and "seconds after 00:00" in checked.err
    assert read("vroom.json")["summary"]["cost"] == pytest.approx(answer["summary"]["cost"], abs=2)
    assert commands.run(*DAY, "start=vroom.json", "tracking=none").status == 0


def test_the_suggested_objective_is_the_one_of_that_name(commands):
    commands.run(*DAY)
    suggested = saved_objective()
    status, out, _ = commands.run(*DAY, "objective=cost", "resume=true")
    assert status == 0 and "finished earlier" in out and "The objective is" not in out
    assert "finished earlier" in commands.run("--config-path", "out/day", "resume=true").out
    commands.run(*DAY, "objective=cost", "tracking=none")
    assert saved_objective() == suggested


def test_a_named_objective_wins_and_a_key_adjusts_the_suggested_one(commands):
    commands.run(*DAY, "tracking=none", "objective=weighted")
    assert Objective(**read("out/day/solution.json")["pricing"]) == Objective.of("weighted")
    commands.run(*DAY, "tracking=none", "objective.distance=0.5", "objective.name=mine")
    assert saved_objective().items() >= {"name": "mine", "travel_time": 1, "distance": 0.5}.items()


def test_any_other_file_keeps_the_weighted_objective_and_gets_no_answer(commands):
    save(replace(random_instance(), provenance=Provenance(format="any", objective="cost")), "small.json")
    _, out, _ = commands.run(*QUICK, "tracking=none", "output_dir=out", "objective.imbalance=1")
    assert (
        saved_objective("out/random-0").items()
        >= {"name": "weighted", "distance": 0.5, "imbalance": 1}.items()
    )
    assert "The objective is" not in out and not Path("out/random-0/vroom.json").exists()


def test_a_run_with_no_objective_named_resumes_a_weighted_one(commands):
    commands.run(*QUICK, "objective=weighted")
    assert "finished earlier" in commands.run(*QUICK, "resume=true").out


def test_the_manual_s_example_runs(commands):
    shutil.copytree(ROOT / "docs/examples", "docs/examples")
    blocks = (ROOT / "docs/vroom.md").read_text("utf-8").split("```")
    for line, command in zip(blocks[1].splitlines()[1:], (commands.run, commands.evaluate), strict=True):
        assert command(*line.split()[1:]).status == 0
    exec(blocks[3].removeprefix("python"), {})
    assert read("vroom.json")["summary"] == read("out/day/vroom.json")["summary"]


def test_descriptions_leave_the_digests_alone_and_steps_do_not(commands):
    for changes in {}, {"jobs.1.description": "kiosk"}, STEPS:
        write(Path("day.json"), edited(changes))
        commands.run(*DAY)
    tags = [run.data.tags for run in logged()[2]]
    assert [len({own[key] for own in tags}) for key in ("instance_id", "configuration_id")] == [1, 2]


def test_a_given_start_outranks_the_file_s():
    problem = RoutingProblem(load_instance(write(Path("day.json"), edited(STEPS))))
    searches = (
        Search(problem, ISA()),
        Search(problem, ISA(), start=[[2]]),
        Search(problem, ISA(), start=[[2, 1, 3, 4]]),
        Search(problem, ISA(start=[[3, 4]])),
    )
    suggested, same, *given = (search.algorithm.start for search in searches)
    assert suggested == same and given == [[[2, 1, 3, 4]], [[3, 4]]]


def test_a_plan_picked_from_a_front_is_answered_too(commands):
    assert commands.run(*DAY, "tracking=none", "objective=pareto").status == 0
    assert commands.pick("out/day", "--weights", "distance=1").status == 0
    assert read("out/day/picked/vroom.json")["routes"][0]["vehicle"] == 7


def test_the_answer_never_replaces_the_problem(commands):
    Path("vroom").mkdir()
    write(Path("vroom/vroom.json"), small_day())
    status, _, err = commands.run(*DAY, "problem.path=vroom/vroom.json", "output_dir=.")
    assert (status, read("vroom/vroom.json")) == (2, small_day()) and "choose another output_dir" in err
