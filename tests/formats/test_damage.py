"""Whatever a file holds, reading it ends in a usable result or in our own one-line error."""

import csv
import gzip
import io
import json
import math
import re
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pytest
from fleet_days import mixed_day
from format_samples import (
    ATSP,
    CORDEAU,
    FACTORS,
    FLEET,
    LI_LIM,
    MINUTES,
    MIXED,
    MIXED_PLAN,
    SOLOMON,
    SPEEDS,
    STOPS,
    TRIPS,
    TSP,
    VRPLIB,
    mamut,
    matrix_csv,
    osrm_reply,
    write,
)
from support import random_instance
from vroom_days import drawn_day, edited, later, town_day

from tdvrp import Front, InputError, Instance, evaluate, load_front, load_instance, load_solution, save
from tdvrp.basics.errors import the_file, within
from tdvrp.formats.decoding import input_file

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
ROUNDS = 100
FULL_DAY = 0
"""The seed of a mixed day on which vehicles have traffic and distances of their own."""
RESTED_DAY = 1
"""The seed of one with shipments, breaks and reloads."""
WORDS = [
    b"",
    b"-1",
    b"0",
    b"nan",
    b"inf",
    b"1e999",
    b"9" * 30,
    b"1.5",
    b"x",
    b'"',
    b"\n",
    b",",
    b"\xff",
    b"\0",
]
VALUES = [None, True, -1, 0, 0.5, 1e300, 10**400, math.nan, math.inf, "", "x", "..", [], [[]], [None], {}]


def damage_bytes(rng, data):
    at, lines = rng.integers(len(data)), data.splitlines(keepends=True)
    word, line = WORDS[rng.integers(len(WORDS))], rng.integers(len(lines))
    tokens = list(re.finditer(rb"[\w.:]+", data))
    start, end = tokens[rng.integers(len(tokens))].span()
    return [
        data[:at],
        data[:at] + rng.bytes(1) + data[at + 1 :],
        data[:at] + word + data[at:],
        data[:start] + word + data[end:],
        b"".join(lines[:line] + lines[line + 1 :]),
        b"".join(lines[: line + 1] + lines[line:]),
    ][rng.integers(6)]


def damage_value(rng, value, top=True):
    if not (isinstance(value, dict | list) and value and (top or rng.random() < 0.6)):
        return VALUES[rng.integers(len(VALUES))]
    keys = list(value) if isinstance(value, dict) else range(len(value))
    key = keys[rng.integers(len(keys))]
    value[key] = damage_value(rng, value[key], top=False)
    if rng.random() < 0.1:
        del value[key]
    return value


def damage(rng, data):
    """Harm the bytes, or what they hold: a JSON value, a gzipped file or a member of an archive."""
    if rng.random() < 0.3:
        return damage_bytes(rng, data)
    if data.startswith(b"\x1f\x8b"):
        return gzip.compress(damage(rng, gzip.decompress(data)))
    if data.startswith(b"PK"):
        old, file = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
        victim = rng.choice([name for name in old.namelist() if re.search("sheet1|strings|npy", name, re.I)])
        with zipfile.ZipFile(file, "w") as new:
            for name in old.namelist():
                new.writestr(name, damage_bytes(rng, old.read(name)) if name == victim else old.read(name))
        return file.getvalue()
    if data.startswith(b"{"):
        return json.dumps(damage_value(rng, json.loads(data))).encode()
    return damage_bytes(rng, data)


def answered(instance, folder):
    """The instance, once a plan for it has been written in VROOM's format."""
    routes = [range(1, instance.customers + 1), *[()] * (instance.vehicles - 1)]
    with within(the_file(folder)):
        save(evaluate(instance, routes), folder / "any.vroom.json")
    return instance


def cases(folder):
    """For each reader: the file to damage, and a call that reads it."""
    instance = random_instance(customers=3, windows=True)
    plan = evaluate(instance, [[1, 2], [3]])
    things = {"own.json": instance, "plan.json": plan, "plan.sol": plan}
    things["functions.json"] = random_instance(customers=2, traffic="functions")
    things["front.json"] = Front(("distance", "own"), [plan], [[1, 2]])
    day = mixed_day(FULL_DAY, customers=3)
    shared = evaluate(day, [[1], [], [3]])
    things |= {"fleet.json": day, "fleet-plan.json": shared}
    things["breaks.json"] = mixed_day(RESTED_DAY, customers=4)
    things["fleet-front.json"] = Front(("distance", "forfeit"), [shared], [[1, 2]])
    for name, thing in things.items():
        save(thing, folder / name)
    explicit = "EXPLICIT\nEDGE_WEIGHT_FORMAT : LOWER_ROW\nDISTANCE : 50\nEDGE_WEIGHT_SECTION\n1 2 3\n4 5 6"
    texts = {"stops.csv": STOPS, "solomon": SOLOMON, "vrplib": VRPLIB, "speeds.csv": SPEEDS}
    texts |= {
        "explicit": VRPLIB.replace("EUC_2D", explicit),
        "list.csv": "from,file\n7:00,m.csv\n9:00,m.npy\n",
    }
    texts |= {"mixed": MIXED, "mixed.sol": MIXED_PLAN, "cordeau": CORDEAU, "tsp": TSP, "atsp": ATSP}
    texts |= {"geo": TSP.replace("EUC_2D", "GEO"), "factors.csv": FACTORS, "trips": TRIPS, "li-lim": LI_LIM}
    texts |= {"night.csv": "from,to,factor\n07:00,22:00,2\n22:00,06:00,1\n"}
    texts |= {"m.csv": matrix_csv(MINUTES, list("1234"))}
    points = [(float(row["lon"]), float(row["lat"])) for row in csv.DictReader(STOPS.splitlines())]
    texts |= {"osrm.json": osrm_reply(points, fallback_speed_cells=[[1, 2]])}
    for name, text in texts.items():
        write(folder / name, text)
    np.save(folder / "m.npy", MINUTES)
    np.savez(folder / "m.npz", t0700=MINUTES, t0900=2 * MINUTES)
    book = openpyxl.Workbook()
    for row in csv.reader(STOPS.splitlines()):
        book.active.append(row)
    book.save(folder / "stops.xlsx")
    for name, model in ("igp", "igp-profile"), ("atf", "atf-ndcpwlf"):
        (folder / name).mkdir()
        mamut(folder / name, model)
    mixed = load_instance(folder / "mixed")
    start = {"vehicles.0.steps": [{"type": "pickup", "id": 1}, {"type": "delivery", "id": 1}]}
    costs = {"vehicles.0.costs": {"fixed": 9}, "matrices.car.costs": [[1] * 4] * 4}
    problems = {"steps": edited(start), "costs": edited(costs), "town": town_day()}
    for name, problem in (problems | {"drawn": later(drawn_day(3, tasks=4), 1_800_000_000)}).items():
        write(folder / f"{name}.json", problem)
    save(from_vroom := load_instance(folder / "costs.json"), folder / "from-vroom.json")
    save(evaluate(from_vroom, [[1, 3, 2, 4]]), folder / "vroom.json")
    return {
        "instance": lambda path: load_instance(path, traffic="rush_hour", **FLEET),
        "fleet": lambda path: load_instance(path, day="22:00-30:00"),
        "factors": lambda path: load_instance(folder / "mixed", traffic=path, day="05:00-30:00"),
        "free flow": lambda path: load_instance(
            folder / "stops.csv", traffic=folder / "factors.csv", free_flow=path, **FLEET
        ),
        "vroom": lambda path: answered(load_instance(path, traffic=folder / "factors.csv"), folder),
        "vroom's plan": lambda path: save(load_solution(path, from_vroom), folder / "again.vroom.json"),
        "fleet's plan": lambda path: load_solution(path, day),
        "fleet's sol": lambda path: load_solution(path, mixed),
        "fleet's front": lambda path: load_front(path, day),
        "mamut": lambda path: load_instance(path.with_name("tiny.vrp.json")),
        "traffic": lambda path: load_instance(folder / "stops.csv", traffic=path, **FLEET),
        "plan": lambda path: load_solution(path, instance),
        "front": lambda path: load_front(path, instance),
    }


READERS = {
    "instance": ["own.json", "functions.json", "stops.csv", "stops.xlsx", "solomon", "vrplib", "explicit"],
    "mamut": ["igp/tiny.vrp.json", "igp/t.gz", "atf/tiny.vrp.json", "atf/t.gz"],
    "traffic": ["speeds.csv", "list.csv", "m.csv", "m.npy", "m.npz", "osrm.json"],
    "plan": ["plan.json", "plan.sol"],
    "front": ["front.json"],
    "fleet": ["fleet.json", "mixed", "cordeau", "tsp", "atsp", "geo", "breaks.json", "trips", "li-lim"],
    "factors": ["factors.csv", "night.csv"],
    "free flow": ["m.csv", "osrm.json"],
    "vroom": ["steps.json", "costs.json", "town.json", "drawn.json", "from-vroom.json"],
    "vroom's plan": ["vroom.json"],
    "fleet's plan": ["fleet-plan.json"],
    "fleet's sol": ["mixed.sol"],
    "fleet's front": ["fleet-front.json"],
}


@pytest.mark.slow
@pytest.mark.parametrize(("reader", "name"), [(r, name) for r, names in READERS.items() for name in names])
def test_damaged_files(tmp_path, reader, name):
    read, path = cases(tmp_path)[reader], tmp_path / name
    read(path)
    rng, whole, refusals = np.random.default_rng(list(name.encode())), path.read_bytes(), 0
    for _ in range(ROUNDS):
        try:
            result = read(write(path, damage(rng, whole)))
        except InputError as error:
            assert str(tmp_path) in str(error) and "\n" not in str(error)
            assert f"{error.file}" in str(error) and error.file.is_relative_to(tmp_path)
            if named := re.search(
                r": ((line|row) \d+|(jobs|vehicles|fleet)\[\d+\])", str(error).partition(" (")[0]
            ):
                assert named[1] in error.place, str(error)
            refusals += 1
        else:
            if isinstance(result, Instance):
                routes = [range(1, result.customers + 1), *[()] * (result.vehicles - 1)]
                assert math.isfinite(evaluate(result, routes).objective)
    assert refusals > ROUNDS / 10


def peak_bytes_of_refusal(message, *args, **options):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            load_instance(*args, **options)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_archives_are_measured_before_they_are_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(input_file, "MAX_UNPACKED_BYTES", 30 << 20)
    write(tmp_path / "big.gz", gzip.compress(b" " * (1 << 20)) * 40)
    write(tmp_path / "honest.gz", gzip.compress(b" " * (40 << 20)))
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * (40 << 20))
    for name in "big.gz", "honest.gz", "big.xlsx":
        assert peak_bytes_of_refusal("limit of 30 MiB", tmp_path / name, **FLEET) < 10 << 20


def test_sizes_are_refused_before_matrices_are_made(tmp_path):
    stops = write(tmp_path / "stops.csv", "lat,lon,demand\n" + "1,1,0\n" * 50_002)
    with pytest.raises(InputError, match="limit of 50000"):
        load_instance(stops, **FLEET)
    write(stops, "lat,lon,demand\n" + "1,1,0\n" * 10_002)
    with pytest.raises(InputError, match="with a matrix, the number of stops must be at most 10000"):
        load_instance(stops, traffic={"7:00": "never read.npy"}, **FLEET)
    write(stops, "lat,lon,demand\n" + "1,1,0\n" * 5_001)
    hourly = {f"{hour}:00": "never read.npy" for hour in range(24)}
    assert peak_bytes_of_refusal("24 matrices are above the limit", stops, traffic=hourly, **FLEET) < 20 << 20


def test_a_small_vroom_file_cannot_ask_for_much_memory(tmp_path):
    jobs = [{"id": k, "location_index": 0} for k in range(10_001)]
    vehicles = [{"id": k, "start_index": 0, "profile": str(k)} for k in range(3)]
    problem = {"vehicles": vehicles, "matrices": {str(k): {"durations": [[0]]} for k in range(3)}}
    for changes, message in (
        ({"jobs": jobs}, "with matrices, the number of tasks must be at most 10000"),
        ({"jobs": jobs[1:]}, "3 profiles are above the limit of 1"),
        ({"jobs": jobs[1:], "vehicles": [vehicles[0] | {"capacity": [1] * 9999}]}, "must be at most 100"),
    ):
        assert peak_bytes_of_refusal(message, write(tmp_path / "day.json", problem | changes)) < 20 << 20


def test_an_array_s_header_is_not_believed(tmp_path):
    stops, path = write(tmp_path / "stops.csv", STOPS), tmp_path / "m.npy"
    with path.open("wb") as file:
        np.lib.format.write_array_header_1_0(
            file, {"descr": "<f8", "fortran_order": False, "shape": (10**6,) * 2}
        )
    assert peak_bytes_of_refusal("must be 4 x 4", stops, traffic=path, **FLEET) < 10 << 20
    np.save(path, MINUTES.astype(object))
    with pytest.raises(InputError, match="plain numbers"):
        load_instance(stops, traffic=path, **FLEET)


def test_too_many_periods(tmp_path):
    rows = "".join(f"{minute // 60}:{minute % 60:02d},30\n" for minute in range(1441))
    speeds = write(tmp_path / "speeds.csv", "from,speed\n" + rows)
    with pytest.raises(InputError, match="periods must be at most 1440"):
        load_instance(write(tmp_path / "stops.csv", STOPS), traffic=speeds, **FLEET)


@pytest.mark.parametrize("name", ["../outside", "..\\outside", "link", "{folder}/outside"])
def test_a_sidecar_cannot_lie_outside_its_folder(tmp_path, name):
    (inside := tmp_path / "inside").mkdir()
    (inside / "link").symlink_to(write(tmp_path / "outside", matrix_csv(MINUTES)))
    name = name.format(folder=tmp_path)
    with pytest.raises(InputError, match="leads outside"):
        load_instance(mamut(inside, td={"model": "atf-ndcpwlf", "atf_path": name}))
    listing = write(inside / "list.csv", f"from,file\n07:00,{name}\n")
    with pytest.raises(InputError, match="leads outside"):
        load_instance(write(inside / "stops.csv", STOPS), traffic=listing, **FLEET)
