"""The command, its files, and planning with them."""

import csv
import re
import shlex
import shutil
from functools import partial
from pathlib import Path

import pytest
from app_support import ROOT, manual_blocks
from refusals import refused

import tdvrp
from benchmarks.invented_logs import Firm, as_columns, from_speeds
from tdvrp.learning import learn

HOSTILE = "=<img src=x onerror=window.hacked=1>"
STOPS = {"name": ["Depot", "ash", "Birch", "Cedar", "Cedar", "Elm"], "x": [0, 1, 2, 3, 3, 4], "y": [0] * 6}


blocks = partial(manual_blocks, "learning.md")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    rows = Firm(from_speeds({0: 30}), vans=3).log(2, seed=1)
    rows[1]["Customer"], rows[2]["Left"] = HOSTILE, HOSTILE
    folder = tmp_path_factory.mktemp("learned")
    learn(as_columns([row | {"ETA": row["Arrived"]} for row in rows])).save(folder)
    return folder


def test_the_manual_s_example(commands):
    shutil.copytree(ROOT / "docs/examples", "docs/examples")
    (_, *learning), (_, *planning) = (shlex.split(block.replace("\\\n", "")) for block in blocks("sh"))
    said = commands.learn(*learning)
    assert said.status == 0 and {*re.findall(r"problem\.\S+", said.out)} <= {*planning}
    assert [line for line in blocks("text")[0].splitlines() if line not in said.out] == []
    planned = commands.run(*planning, "tracking=none", "report=false", "generations=2")
    assert planned.status == 0 and "not used" not in planned.out
    assert all(f"({option})" in planned.out for option in ("traffic", "service_times", "variation"))
    files = dict(re.findall(r"problem\.(\w+)=(\S+)", said.out))
    exec(blocks("python")[0], names := {})
    saved = tdvrp.load_instance(
        "docs/examples/stops.csv", vehicles=4, columns={"service_minutes": "ignore"}, **files
    )
    assert names["day"].variation == saved.variation
    assert (names["day"].service_times == saved.service_times).all()
    assert (names["day"].traffic.speeds == saved.traffic.speeds).all()


def test_the_command_spells_its_own_options_and_keeps_its_input(commands):
    text = (ROOT / "docs/examples/log.csv").read_text()
    Path("traffic.csv").write_text(odd := re.sub(r",[^,]*\n", "\n", text).replace("Arrived", "T1"))
    assert '--columns "HEADING:arrived"' in commands.learn("traffic.csv").err
    ended = commands.learn("traffic.csv", "--columns", "T1:arrived,Vehicle=vehicle", "--output", ".")
    assert ended.status == 2 and "would be overwritten" in ended.err
    assert Path("traffic.csv").read_text() == odd and not Path("variation.csv").exists()


def test_a_name_stays_text_and_is_matched_again(folder):
    page = (folder / "learned.html").read_text("utf-8")
    assert HOSTILE[1:] not in page and "=&lt;img" in page and "0 min off on average" in page
    [(_, minutes, _)] = [
        row for row in csv.reader((folder / "service-times.csv").open()) if row[0] == f"'{HOSTILE}"
    ]
    stops = {"name": ["Depot", HOSTILE], "x": [0, 1], "y": [0, 0]}
    day = tdvrp.instance_from_frame(stops, vehicles=1, service_times=folder / "service-times.csv")
    assert day.service_times[1] == float(minutes)


def test_service_times_go_to_the_rows_that_have_none():
    times = {"Ash": 4, "Birch": 5, "Cedar": 6, "(any other)": 7}
    day = tdvrp.instance_from_frame(
        STOPS | {"service": ["", "", 0, "", "", ""]}, vehicles=1, service_times=times
    )
    assert day.service_times.tolist() == [0, 4, 0, 3, 3, 7]
    assert "3 matched, and 7 min holds for Elm. Orders for one door share its time." in " ".join(day.notes)
    assert tdvrp.instance_from_frame(STOPS, vehicles=1, service_times={"Elm": 2}).service_times.sum() == 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("from,speed\n00:00,30\n", "need the columns customer and service_min"),
        ("customer,service_min\nAsh,4\nash,5\n", "row 3"),
        ("customer,service_min\nAsh,-4\n", "at least 0"),
    ],
)
def test_bad_service_times_are_refused(tmp_path, text, cause):
    (tmp_path / "times.csv").write_text(text)
    with refused(cause, file="times.csv"):
        tdvrp.instance_from_frame(STOPS, vehicles=1, service_times=tmp_path / "times.csv")


@pytest.mark.slow
def test_the_page_draws_itself_and_fits_a_phone(folder, browser):
    page, trouble = browser.new_page(viewport={"width": 390, "height": 800}), []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on(
        "request", lambda request: request.url.startswith(("file:", "data:")) or trouble.append(request.url)
    )
    page.goto((folder / "learned.html").as_uri())
    for chart in ("traffic", "shifts", "own-plan"):
        page.wait_for_selector(f"#{chart} .point")
    assert (
        page.evaluate("[document.documentElement.scrollWidth, window.hacked]") == [390, None] and not trouble
    )
