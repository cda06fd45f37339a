"""The manual's page on changing a plan, lived through."""

import shlex
import shutil
from functools import partial

import pytest
from app_support import ROOT, manual_blocks, read

blocks = partial(manual_blocks, "live-day.md")


@pytest.fixture(autouse=True)
def examples(commands):
    shutil.copytree(ROOT / "docs/examples", "docs/examples")


def stops(folder):
    plan = read(f"{folder}/orders/solution.json")
    names = [node["name"] for node in plan["nodes"]]
    return {
        van: [names[stop] for stop in route]
        for van, route in zip(plan["vehicle_names"], plan["routes"], strict=True)
    }


def test_its_commands_live_one_day(commands):
    said = []
    for program, *arguments in (shlex.split(block.replace("\\\n", "")) for block in blocks("sh")):
        quiet = ["tracking=none", "report=false"]
        ended = commands.run(*arguments, *quiet) if program == "tdvrp" else commands.evaluate(*arguments)
        assert ended.status == 0, ended
        said.append(ended.out)
    _, edit, _, question, first, second, _ = said
    assert "Station Kiosk: moved from" in edit and "12:00-13:00" in question
    assert "Corner Florist: added" in first and "New sheets are needed for" in first
    assert "Box van 1 is out of service" in second and "is known" in second
    assert (
        stops("morning")["Fridge van"][-1] == "Museum Café"
        and "Station Kiosk" in stops("morning")["Box van 1"]
    )
    assert any("Goods for Stadium Bar from Box van 1" in route for route in stops("at-1115").values())
    assert stops("tomorrow")["Box van 2"][:1] == stops("morning")["Box van 2"][:1]


@pytest.mark.parametrize("block", blocks("python"), ids=["replan", "service"])
def test_its_programs_run(block):
    exec(block, names := {})
    assert names["plan"].feasible
