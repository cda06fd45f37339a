"""A path on the command line reaches the program as it was typed."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pytest
from app_support import QUICK, read
from hydra import compose, initialize_config_module
from hydra.core.override_parser.overrides_parser import OverridesParser
from omegaconf import OmegaConf

from tdvrp.cli.overrides import for_hydra
from tdvrp.experiment.paths import with_absolute_paths

NAMES = [
    *("2026_12_21", "Zürich.csv", "[old] stops.csv", "{new} stops.csv", "range(old).csv", "stops(1)", "true"),
    *(r"\\server\share\a.csv", "C:\\Users\\José\\out\\", r"C:\data\(old)\a.csv", "O'Brien.csv", "a=b #1.csv"),
    *("Zürich, Köln.csv", "plan (a, b).csv", "http://host/table?sources=0;1"),
]


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def value_of(key, typed):
    with initialize_config_module("tdvrp.conf", version_base="1.3"):
        config = compose("config", for_hydra(["problem=file", f"{key}={typed}"]))
    value = OmegaConf.select(config, key)
    return OmegaConf.to_container(value) if OmegaConf.is_config(value) else value


def swept(override):
    (parsed,) = OverridesParser.create().parse_overrides(for_hydra(["-m", override])[1:])
    return [getattr(value, "text", value) for value in parsed.sweep_iterator()]


@pytest.mark.parametrize("key", ["output_dir", "problem.traffic", "problem.free_flow"])
@pytest.mark.parametrize("name", NAMES)
def test_a_name_is_taken_as_typed(key, name):
    assert value_of(key, name) == name


@pytest.mark.parametrize("name", ["1.10", "1e5", "[old]", "{a:b}", "inf", "+1"])
def test_a_key_that_takes_only_text_gets_text(name):
    assert value_of("tracking.experiment", name) == name


@pytest.mark.parametrize(
    "name", ["20261221", "2026.12", "[old]", "a,b.csv", "a${b}.csv", r"a\ b", "range(3)"]
)
def test_what_is_on_disk_is_a_path(name):
    Path(name).mkdir()
    assert value_of("problem.traffic", name) == name


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("30", 30),
        ("37.5", 37.5),
        ("1_000", 1000),
        ("null", None),
        ("'a,b.csv'", "a,b.csv"),
        ('"30"', "30"),
        (r"a\,b\ \(1\).csv", "a,b (1).csv"),
        (r"\\\\server\\share", r"\\server\share"),
        ("${seed}", 1),
        ("Köln/${seed}.csv", "Köln/1.csv"),
        ("${oc.select:nothing,a.csv}", "a.csv"),
        (r"\${seed}.csv", "${seed}.csv"),
        ("[[0,1],[inf,0]]", [[0, 1], [np.inf, 0]]),
        (r"{07\:00: 20, 09\:00: 33.5}", {"07:00": 20, "09:00": 33.5}),
        (r"{07\:00:Köln.csv,09\:00:'a,b.csv'}", {"07:00": "Köln.csv", "09:00": "a,b.csv"}),
    ],
)
def test_the_rest_of_the_grammar_holds(typed, value):
    Path("30").mkdir()
    assert value_of("problem.traffic", typed) == value


@pytest.mark.parametrize(
    ("typed", "values"),
    [
        ("Zürich.csv,Köln.csv", ["Zürich.csv", "Köln.csv"]),
        ("O'Brien.csv, D'Arcy (a,b).csv", ["O'Brien.csv", "D'Arcy (a,b).csv"]),
        ("30,2026_12_21,null,'a,b'", [30, "2026_12_21", None, "a,b"]),
        ("choice(2026_12_21,Köln)", ["2026_12_21", "Köln"]),
        ("range(20,40,10)", [20, 30]),
        ("{7:20,9:30},{7:25}", [{7: 20, 9: 30}, {7: 25}]),
    ],
)
def test_each_value_of_a_sweep_is_taken_as_typed(typed, values):
    assert swept(f"problem.traffic={typed}") == values


def test_a_sweep_reads_and_labels_awkward_files(commands):
    names = ["Zürich.json", "[old] ${b}.json"]
    for name in names:
        shutil.copy("small.json", name)
    sweep = ("-m", *QUICK, f"problem.path={','.join(names)}", "tracking=none")
    assert commands.run(*sweep, r"output_dir=\${out}").status == 0
    with Path("${out}/summary.csv").open(encoding="utf-8-sig") as file:
        assert next(csv.DictReader(file))["problem.path"] == names[0]
    Path("${out}").rename("a")
    assert commands.run("--config-path", "a/1/random-0", "output_dir=b").status == 0
    assert commands.evaluate(names[1], "b/random-0/solution.json").status == 0


def test_a_traffic_folder_named_like_a_number_is_read_and_found_again(commands, monkeypatch):
    Path("stops.csv").write_text("name,lat,lon,demand\ndepot,52,5,0\nshop,52.01,5,1\n")
    Path("2026_12_21").mkdir()
    Path("2026_12_21/0700.csv").write_text("0,11\n12,0\n")
    day = ("problem.traffic=2026_12_21", "problem.vehicles=1", "problem.capacity=1")
    commands.run(*QUICK, "problem.path=stops.csv", *day, "tracking=none", "output_dir=2026_12_22")
    assert read("2026_12_22/stops/solution.json")["travel_time"] == pytest.approx(23)
    assert "travel_time  23\n" in commands.evaluate("stops.csv", "2026_12_22/stops/solution.sol", *day).out

    monkeypatch.chdir("2026_12_22")
    assert commands.run("--config-path", "stops", "output_dir=again").status == 0
    assert read("again/stops/solution.json")["travel_time"] == pytest.approx(23)


def test_a_word_does_not_become_a_path_because_a_folder_has_its_name():
    problem = {"traffic": "rush_hour", "rounding": "round", "instances": ["R101"]}
    for name in ("rush_hour", "round", "R101"):
        Path(name).mkdir()
    assert with_absolute_paths("problem", problem) == problem
