"""`tdvrp-pick` and `tdvrp-evaluate` on a day that was measured on roads."""

from pathlib import Path

import pytest
from app_support import read
from street_grid import routed, some_places, write_stops

from tdvrp.roads.server import Server

PICK = ("run/stops", "--weights", "distance=1")
EVALUATE = ("run/stops/instance.json", "run/stops/solution.json")
DAY = ("problem=file", "problem.path=stops.csv", "problem.vehicles=2", "objective=pareto")


@pytest.fixture
def run_on(commands, town):
    def run(roads):
        write_stops(Path("stops.csv"), some_places(7))
        ended = commands.run(
            *DAY, f"problem.roads={roads}", "generations=2", "report=false", "output_dir=run"
        )
        assert ended.status == 0, ended.err

    return run


def is_picked_on_roads():
    return "note" not in read("run/stops/picked/routes.geojson")


def is_report_on_roads():
    return '"caveat":""' in Path("plan.html").read_text()


def test_the_extract_of_the_run_is_found_again(commands, run_on, town):
    run_on(town.name)
    assert commands.pick(*PICK).status == 0 and is_picked_on_roads()
    assert commands.evaluate(*EVALUATE, "--output", "plan.html").status == 0 and is_report_on_roads()


def test_an_extract_that_has_moved_can_be_named(commands, run_on, town):
    run_on(town)
    town.rename("moved.osm")
    ended = commands.pick(*PICK)
    assert ended.status == 0 and "--roads ROADS" in ended.err and not is_picked_on_roads()
    assert "To draw" not in commands.evaluate(*EVALUATE, "--output", "drivers.html").err
    assert commands.pick(*PICK, "--roads", "moved.osm").status == 0 and is_picked_on_roads()


def test_the_server_of_the_run_is_contacted_only_if_it_is_named(commands, run_on, town, monkeypatch):
    with routed(town) as (address, _):
        run_on(address)
        with monkeypatch.context() as patch:
            patch.setattr(Server, "_ask", lambda *_, **__: pytest.fail("the server was contacted"))
            assert "only if you name it" in commands.pick(*PICK).err and not is_picked_on_roads()
            assert "problem.roads=ROADS" in commands.evaluate(*EVALUATE, "--output", "plan.html").err
            assert not is_report_on_roads()
        assert commands.pick(*PICK, "--roads", address).status == 0 and is_picked_on_roads()
        commands.evaluate(*EVALUATE, f"problem.roads={address}", "--output", "plan.html")
        assert is_report_on_roads()


def test_a_damaged_config_costs_only_the_roads(commands, run_on, town):
    run_on(town)
    for text in ("", "[", "- 1", "problem: 3", "problem: {roads: '${nothing}'}"):
        Path("run/stops/config.yaml").write_text(text)
        assert commands.pick(*PICK).status == 0 and not is_picked_on_roads()
