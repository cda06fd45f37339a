"""Small days with awkward cells, matrices and commands, from the command line to the plan."""

import json
from pathlib import Path

import pytest
from app_support import QUICK, read
from hydra.core.config_store import ConfigStore
from hydra.core.plugins import Plugins

RUN = ("problem.path=stops.csv", "generations=3", "tracking=none", "report=false", "output_dir=out")
THREE = "name,demand\nDepot,0\nAsh,1\nBirch,1\n"
NEARBY = "name,lat,lon\nDepot,48.1,11.5\nAsh,48.13,11.53\nBirch,48.13001,11.53001\n"
REPLY = {
    "durations": [[0, 600, 600], [600, 0, 1], [600, 2, 0]],
    "distances": [[0, 5000, 5000], [5000, 0, -4.2], [5000, 12, 0]],
}
CASES = {
    "speeds repeat in a night shift": (
        "name,x,y,opens,closes\nDepot,0,0,22:00,30:00\nMill,15,0,25:00,26:00\n",
        "from,speed_kmh\n00:00,60\n06:00,20\n20:00,30\n",
        "problem.traffic=roads",
        {"travel_time": 30},
    ),
    "a period runs past midnight": (
        "name,x,y\nDepot,0,0\nMill,15,0\n",
        "from,to,speed_kmh\n07:00,22:00,20\n22:00,07:00,60\n",
        "problem.traffic=roads problem.day=05:00-07:00",
        {"travel_time": 30},
    ),
    "a matrix of more places": (
        NEARBY,
        ",Depot,Ash,Birch,Cedar\nDepot,0,10,10,1\nAsh,10,0,10,1\nBirch,10,10,0,1\nCedar,1,1,1,0\n",
        "problem.traffic=roads",
        {"travel_time": 30},
    ),
    "a matrix labelled by id": (
        "id,name,demand\n2,Depot,0\n0,Ash,1\n1,Birch,1\n",
        ",0,1,2\n0,0,11,10\n1,11,0,20\n2,10,20,0\n",
        "problem.distances=roads problem.vehicles=2 problem.capacity=1",
        {"distance": 60},
    ),
    "two orders at one address": (
        "name,address,demand\nDepot,1 Dock Rd,0\nAsh,2 Elm St,1\nBirch,2 Elm St,1\n",
        ",2 Elm St,1 Dock Rd\n2 Elm St,0,4\n1 Dock Rd,3,0\n",
        "problem.distances=roads",
        {"distance": 7},
    ),
    "times alone": (
        THREE,
        "0,3,5\n3,0,4\n5,4,0\n",
        "problem.traffic=roads objective=duration",
        {"objective": 12},
    ),
    "a triangle": (
        THREE,
        ",Depot,Ash,Birch\nDepot,0,,\nAsh,3,0,\nBirch,5,4,0\n",
        "problem.distances=roads",
        {"distance": 12},
    ),
    "a small negative distance": (NEARBY, json.dumps(REPLY), "problem.traffic=roads", {"distance": 10}),
}


def planned(commands, stops, *options):
    Path("stops.csv").write_text(stops)
    status, _, err = commands.run(*RUN, "problem.vehicles=1", *options)
    assert status == 0, err
    return read("out/stops/solution.json")


@pytest.mark.parametrize(("stops", "roads", "options", "expected"), CASES.values(), ids=CASES)
def test_a_day_on_its_roads(commands, stops, roads, options, expected):
    Path("roads").write_text(roads)
    plan = planned(commands, stops, *options.split())
    assert {key: plan[key] for key in expected} == pytest.approx(expected, abs=0.02)


def test_pm_holds_for_both_ends_of_a_window(commands):
    plan = planned(commands, "name,x,y,window\nDepot,0,0,\nBakery,1,1,9am-12pm\nBar,2,1,1:00-3:00 PM\n")
    (bar,) = (halt for halt in plan["schedules"][0] if halt["node"] == 2)
    assert 13 * 60 <= bar["leave"] <= 15 * 60


def test_a_path_does_not_overrule_the_problem_that_was_chosen(commands):
    assert commands.run("problem=solomon_c1", "problem.path=small.json").status == 2
    assert commands.run(*QUICK, "tracking=none", "output_dir=first").status == 0
    again = ("--config-path", "first/random-0", "problem.path=small.json", "output_dir=again")
    assert commands.run(*again).status == 0


def test_a_launcher_that_is_not_installed_names_its_extra(commands, monkeypatch):
    Plugins.instance()
    launchers = ConfigStore.instance().repo["hydra"]["launcher"]
    for name in "submitit_local.yaml", "submitit_slurm.yaml":
        monkeypatch.delitem(launchers, name, raising=False)
    status, _, err = commands.run("launcher=slurm", "hydra/launcher=submitit_local", "seed=1,2")
    assert status == 2 and "[slurm] extra" in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("launcher=slrum", "unknown launcher 'slrum'"),
        ("experiment=paper time_limt=1", "unknown key time_limt"),
    ],
)
def test_a_fault_in_an_implied_sweep_is_not_blamed_on_the_sweep(commands, arguments, message):
    status, _, err = commands.run(*arguments.split(), "seed=1,2")
    assert status == 2 and message in err
