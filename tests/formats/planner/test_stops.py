import csv
import datetime as dt
import gzip
import io
import math
import re
from pathlib import Path

import openpyxl
import pytest
from format_samples import FLEET, SOLOMON, SPEEDS, STOPS, VRPLIB, contents, mamut, write
from refusals import refused

from tdvrp import Clock, InputError, evaluate, instance_from_frame, load_instance, save, solve
from tdvrp.formats.decoding.clock import minutes_of

HEADER, DEPOT, *OTHERS = STOPS.splitlines(keepends=True)
EUROPEAN = STOPS.replace(",", ";").replace(".", ",")
SAVED_AS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.encode("cp1252"),
    "stray byte": lambda text: text.encode().replace("é".encode(), b"\xe9"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "empty lines": lambda text: "\n" + text.replace("\n", "\n \n"),
    "gzip": lambda text: gzip.compress(text.encode()),
}
TYPED_AS = {
    "semicolons": EUROPEAN,
    "sep line": "sep=;\n" + EUROPEAN,
    "tabs": STOPS.replace(",", "\t"),
    "quoted commas": re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', STOPS),
    "spaces": STOPS.replace(",", " , "),
    "title": "Monday, week 3\nDepot: north, gate 2\n;;;\n" + EUROPEAN,
    "empty rows": STOPS.replace("\n", "\n,,,,,,\n"),
    "short rows": STOPS.replace("5,,", "5"),
    "no last line end": STOPS.strip(),
    "headings": STOPS.replace(HEADER, " Stop ,LATITUDE,Lng,Qty (pcs),ServiceTime [min],TW start,Due time\n"),
    "times": STOPS.replace("08:00", "8:00").replace("13:30", "1:30 PM").replace("07:00", "07:00:00"),
    "depot by name": "".join([HEADER, OTHERS[0], DEPOT, *OTHERS[1:]]),
    "depot marked": "".join(["type," + HEADER, *("stop," + row for row in OTHERS), "Depot," + DEPOT]),
    "seconds": STOPS.replace("minutes", "s")
    .replace(",10,", ",600,")
    .replace(",5,", ",300,")
    .replace("7.5", "450"),
    "one window": re.sub(r"(\d),(\d\d:\d\d)$", r"\1-\2", STOPS.replace("opens,closes", "window"), flags=re.M),
    "colours": STOPS.replace("Kiosk", "\x1b[32mKiosk\x1b[0m"),
}


@pytest.fixture
def load(tmp_path):
    return lambda text, **options: load_instance(write(tmp_path / "stops.csv", text), **FLEET | options)


def workbook(rows):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet()
    for row in rows:
        sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_a_table_becomes_a_planner_s_day(load):
    day = load(STOPS)
    assert day.names == ("Depot", "Bäckerei", "Café", "Kiosk")
    assert day.coordinates[1].tolist() == [16.372, 48.21]
    assert (day.demands.tolist(), day.service_times.tolist()) == ([0, 12.5, 8, 20], [0, 10, 5, 7.5])
    assert day.windows().tolist() == [[420, 1020], [480, 810], [420, 1020], [810, 960]]
    assert (day.clock, day.geographic, day.free_departure, day.pay_waiting) == (Clock(), True, True, True)
    flat = math.hypot(0.01, 0.022 * math.cos(math.radians(48.205))) * 111.195
    assert day.distances[0, 1] == pytest.approx(1.3 * flat, rel=1e-4)
    assert all(word in " ".join(day.notes) for word in ("km/h", "detour factor", "working day", "Costs"))


def test_the_rush_hour_is_slower_than_noon(load):
    day = load(STOPS)
    peak, noon = (evaluate(day, [[2]], departures=[60 * hour]) for hour in (8, 12))
    assert peak.travel_time == pytest.approx(peak.distance / 22 * 60)
    assert noon.travel_time == pytest.approx(noon.distance / 32 * 60)


@pytest.mark.parametrize("form", TYPED_AS)
def test_however_a_table_is_typed(load, form):
    assert contents(load(TYPED_AS[form])) == contents(load(STOPS))


@pytest.mark.parametrize("form", SAVED_AS)
def test_however_any_file_is_saved(load, tmp_path, form):
    save(load(STOPS), own := tmp_path / "own.json")
    for text in STOPS, SOLOMON, VRPLIB, own.read_text("utf-8"), mamut(tmp_path).read_text():
        assert contents(load(SAVED_AS[form](text))) == contents(load(text))
    speeds = [write(tmp_path / name, text) for name, text in (("a", SPEEDS), ("b", SAVED_AS[form](SPEEDS)))]
    assert contents(load(STOPS, traffic=speeds[1])) == contents(load(STOPS, traffic=speeds[0]))


def test_another_code_page_is_noted_and_can_be_named(load):
    data = STOPS.replace("Kiosk", "Źródło").encode("cp1250")
    assert "set encoding" in load(data).notes[0]
    assert load(data, encoding="cp1250").names[3] == "Źródło"


def test_a_workbook_with_time_cells(load):
    rows = [
        ["Monday"],
        [],
        HEADER.strip().split(","),
        ["Depot", 48.2, 16.35, None, None, dt.time(7), dt.timedelta(hours=17)],
        ["Bäckerei", 48.21, "16,372", 12.5, dt.time(0, 10), 1 / 3, dt.datetime(2026, 3, 2, 13, 30)],
        ["Café", 48.19, 16.33, 8, 5],
        ["Kiosk", 48.235, 16.41, 20, 7.5, "1:30 pm", dt.time(16), None, "ring twice"],
    ]
    assert contents(load(workbook(rows))) == contents(load(STOPS))


def test_a_formula_without_a_value_is_text_and_not_an_empty_cell(load):
    rows = list(csv.reader(STOPS.replace("Kiosk", "=1+1").splitlines()))
    assert load(workbook(rows)).names[3] == "=1+1"
    rows[2][6] = "=F3+0.1"
    with pytest.raises(InputError, match="row 3, column 'closes'"):
        load(workbook(rows))


def test_a_data_frame(load):
    frame = pytest.importorskip("pandas").read_csv(io.StringIO(STOPS))
    for given in frame, frame.convert_dtypes(), frame.set_index("name"), frame.to_dict("list"):
        assert contents(instance_from_frame(given, **FLEET)) == contents(load(STOPS))
    frame.loc[2, "demand"] = math.nan
    with refused("a number is missing", place="row 3", field="demand"):
        instance_from_frame(frame, **FLEET)


@pytest.mark.parametrize(
    ("text", "minutes"),
    [("12:00 AM", 0), ("12:30 p.m.", 750), ("9am", 540), ("8h30", 510), ("8.30 Uhr", 510), ("24:00", 1440)],
)
def test_clock_times(text, minutes):
    assert minutes_of(text) == minutes


@pytest.mark.parametrize(
    ("old", "new", "place", "field", "cause"),
    [
        ("12.5", "NaN", "row 3", "demand", "'NaN' is not a number"),
        ("12.5", "-1", "row 3", "demand", "at least 0"),
        ("12.5", '"1,250"', "row 3", "demand", "'1,250' is ambiguous"),
        ("12.5", "12,5", "row 3", None, "'13:30' beyond"),
        ("48.21", "148.21", "row 3", "lat", "148.21.* swapped"),
        ("08:00", "8", "row 3", "opens", "'8' is not clearly"),
        ("08:00", "8.30", "row 3", "opens", "'8.30' is not clearly"),
        ("08:00", "13:00 PM", "row 3", "opens", "'13:00 PM' is not clearly"),
        ("08:00", "14:00", "row 3", "closes", "closes at 13:30, before"),
        ("08:00,13:30", "2026-03-02 08:00,2026-03-03 13:30", "row 3", "closes", "another day"),
        ("Kiosk", "", "row 5", "name", "missing"),
        ("Kiosk", "Total", "row 5", None, "totals"),
        ("Café", '"Café', "line 4", None, "quotation mark"),
        ("16.35,0", "16.35,4", "row 2", "demand", "the depot's"),
        (",13:30,16:00\n", "", "row 5", None, "cut short"),
        ("closes", "shuts", None, "shuts", "holds times"),
        ("lon", "other", None, "longitude", "none for"),
        ("demand", "stuff", None, "capacity", "no column"),
        ("service_minutes", "qty", None, "qty", "'demand' and 'qty'"),
        ("service_minutes", "max_wait", None, "max_wait", "not supported"),
        ("".join(OTHERS), "", None, None, "at least one more row"),
        (HEADER, "", None, None, "not recognised"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(load, old, new, place, field, cause):
    with refused(cause, file="stops.csv", place=place, field=field):
        load(STOPS.replace(old, new))


def test_thousands_are_never_guessed(load):
    assert load(EUROPEAN.replace("12,5", "1,250")).demands[1] == 1.25
    assert load(EUROPEAN.replace("12,5", "1.250,5")).demands[1] == 1250.5
    with pytest.raises(InputError, match=r"'1\.250' is ambiguous"):
        load(EUROPEAN.replace("12,5", "1.250"))


def test_a_missing_fleet_is_refused(load):
    with pytest.raises(InputError, match="needs the fleet"):
        load(STOPS, vehicles=None)


@pytest.mark.parametrize(
    ("rows", "distance"),
    [("3,4,1\n", 10), ("3,4,0\n3,4,0\n", 10), ("0,0,0\n0,0,0\n", 0)],
    ids=["one customer", "one place and no demand", "all at the depot"],
)
def test_degenerate_days_get_the_right_plan(load, rows, distance):
    solution = solve(load(f"x,y,demand\n0,0,0\n{rows}", vehicles=5), time_limit=0.1)
    assert solution.feasible
    assert solution.distance == distance


def test_the_example_day_can_be_driven():
    folder = Path(__file__).parents[3] / "docs" / "examples"
    for traffic in None, folder / "speeds.csv":
        day = load_instance(folder / "stops.csv", vehicles=4, capacity=100, traffic=traffic)
        assert solve(day, time_limit=0.3).feasible
