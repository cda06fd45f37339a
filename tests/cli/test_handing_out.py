"""What the commands leave for the drivers, also of a day that cannot all be done."""

import csv
import re
from operator import itemgetter
from pathlib import Path

import pytest
from app_support import read
from openpyxl import load_workbook
from report_days import line_day, order_day

from tdvrp import Clock, evaluate, plot, save, write_report
from tdvrp.report import write_geojson, write_schedule

RUN = ("problem=file", "generations=5", "tracking=none", "output_dir=out")
TABLE = (*RUN, "problem.path=stops.csv", "problem.vehicles=2", "problem.capacity=100")
UNSERVABLE = """\
name,lat,lon,demand,service,opens,closes
Depot,52.112,5.065,0,0,07:00,17:00
Canal Bakery,52.0915,5.1185,14,10,07:30,09:30
Early Kiosk,52.0889,5.2331,6,5,06:00,07:10
North Grocer,52.1178,5.1092,18,15,,
Big Hotel,52.1452,5.0831,130,15,,
Mill,52.1012,5.1148,12,10,,
"""
ORDERS = """\
Order No,Customer,Address,Postcode,City,Phone,Latitude,Longitude,Qty,Comments
,Depot,Depot Road 1,3542 AA,Utrecht,,52.112,5.065,0,
SO-1001,Canal Bakery,Canal Road 12,3511 AP,Utrecht,000 0000001,52.0915,5.1185,14,Ring twice
SO-1002,North Grocer,North Road 4,3561 AA,Utrecht,000 0000002,52.1178,5.1092,18,"Back door, code 1234"
SO-1003,Mill Restaurant,Mill Road 9,3512 BB,Utrecht,,52.1012,5.1148,12,
"""
NIGHT = """\
name,lat,lon,demand,service,opens,closes
Depot,52.112,5.065,0,0,22:00,06:00
Canal Bakery,52.0915,5.1185,14,10,04:00,05:00
North Grocer,52.1178,5.1092,18,10,23:00,01:00
Mill,52.1012,5.1148,12,10,22:30,23:30
"""
CLASHING = """\
name,x,y,demand,service,opens,closes
Depot,0,0,0,0,07:00,17:00
North,0,9,1,30,08:00,08:10
East,9,0,1,30,08:00,08:10
South,0,-9,1,30,08:00,08:10
"""


def rows(path):
    with Path(path).open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def test_a_tables_own_columns_reach_the_schedule_and_the_sheets(commands):
    Path("stops.csv").write_text(ORDERS)
    assert commands.run(*TABLE).status == 0
    stops = sorted(rows("out/stops/schedule.csv")[1:-1], key=itemgetter("Order No"))
    assert [row["delivery"] for row in stops] == ["14", "18", "12"]
    own = ["SO-1002", "North Road 4", "000 0000002", "Back door, code 1234"]
    assert [stops[1][key] for key in ("Order No", "Address", "Phone", "Comments")] == own
    assert any({18, *own} <= set(row) for row in load_workbook("out/stops/drivers.xlsx")["Vehicle 1"].values)


def test_a_night_shift_reads_as_on_a_clock(commands):
    Path("stops.csv").write_text(NIGHT)
    assert commands.run(*TABLE, "problem.vehicles=1").status == 0
    windows = {row["stop"]: row["windows"] for row in rows("out/stops/schedule.csv")}
    assert (windows["Canal Bakery"], windows["North Grocer"]) == ("04:00 to 05:00", "23:00 to 01:00")
    page = Path("out/stops/drivers.html").read_text(encoding="utf-8")
    assert "wait until 04:00" in page and not re.search(r"\b(2[4-9]|30):\d\d", page)


def test_every_file_says_which_stops_are_left_out_and_why(commands):
    Path("stops.csv").write_text(UNSERVABLE)
    status, out, _ = commands.run(*TABLE)
    assert status == 3 and "serves 3 of the 5 stops, and can be driven" in out
    assert "incomplete" in out and "infeasible" not in out and "drivers.xlsx" in out
    folder = Path("out/stops")
    reasons = {row["stop"]: row["reason"] for row in rows(folder / "schedule.csv") if row["reason"]}
    assert "too heavy" in reasons["Big Hotel"] and "closes at 07:10" in reasons["Early Kiosk"]
    assert read(folder / "solution.json")["reasons"] == reasons
    assert read(folder / "routes.geojson")["drivable"]
    texts = [(folder / name).read_text("utf-8") for name in ("report.html", "drivers.html", "routes.geojson")]
    overview, *own = (str([*page.values]) for page in load_workbook(folder / "drivers.xlsx"))
    assert all(reason in text for reason in reasons.values() for text in (out, overview, *texts))
    assert own and not any(word in text for word in ("Big Hotel", "DO NOT") for text in own)


@pytest.mark.parametrize(
    ("table", "reason"),
    [
        (CLASHING, "no vehicle was found with the time for it between 08:00 and 08:10"),
        (CLASHING.replace("1,30,08:00,08:10", "60,5,,"), "every vehicle that may serve it is full"),
    ],
)
def test_a_stop_with_no_proved_cause_is_told_what_was_short(commands, table, reason):
    Path("stops.csv").write_text(table)
    status, out, _ = commands.run(*TABLE)
    assert status == 3 and f": did not fit: {reason}\n" in out and "serves 2 of the 3 stops" in out


def test_a_picked_plan_has_sheets_with_the_users_columns(commands):
    save(order_day(), "day.json")
    assert commands.run(*RUN, "problem.path=day.json", "objective=pareto", "report=false").status == 0
    assert commands.pick("out/instance", "--weights", "distance=1").status == 0
    assert "Ring twice" in Path("out/instance/picked/drivers.html").read_text(encoding="utf-8")
    assert Path("out/instance/picked/drivers.xlsx").is_file()


def test_an_evaluated_plan_that_is_overloaded_says_so_on_its_sheet(commands):
    save(day := order_day(capacity=5), "day.json")
    save(evaluate(day, [[1, 2]]), "plan.sol")
    status, out, _ = commands.evaluate("day.json", "plan.sol", "--output", "drivers.html")
    assert status == 3 and "can be driven" not in out
    assert "DO NOT DRIVE" in Path("drivers.html").read_text(encoding="utf-8")


def test_a_day_from_no_table_has_no_sheets_and_keeps_none_of_an_earlier_run(commands):
    for day in order_day(), line_day():
        save(day, "day.json")
        assert commands.run(*RUN, "problem.path=day.json", "report=false").status == 0
        assert len([*Path("out/instance").glob("drivers.*")]) == 3 * bool(day.provenance)


def test_no_result_replaces_an_input(commands):
    (table := Path("out/schedule/schedule.csv")).parent.mkdir(parents=True)
    table.write_text(UNSERVABLE)
    status, _, err = commands.run(*TABLE, f"problem.path={table}")
    assert status == 2 and "would replace" in err and table.read_text() == UNSERVABLE


def test_nor_does_it_by_way_of_the_home_folder_a_sweep_s_summary_or_a_check(commands, monkeypatch):
    monkeypatch.setenv("HOME", str(Path.cwd()))
    tables = [Path("out/schedule/schedule.csv"), Path("out/summary.csv"), Path("stops.csv")]
    tables[0].parent.mkdir(parents=True)
    for table in tables:
        table.write_text(UNSERVABLE)
    Path("plan.sol").write_text("Route #1: 1\n")
    for status, _, err in (
        commands.run(*TABLE, f"problem.path=~/{tables[0]}"),
        commands.run("-m", *TABLE, f"problem.path={tables[1]}", "seed=1,2"),
        commands.evaluate("stops.csv", "plan.sol", *TABLE[-2:], "--output", "~/stops.csv"),
    ):
        assert status == 2 and "would replace" in err
    assert [table.read_text() for table in tables] == [UNSERVABLE] * 3


def test_a_tilde_is_the_home_folder_for_all_that_is_written(commands, monkeypatch):
    monkeypatch.setenv("HOME", str(home := Path("home").absolute()))
    assert commands.run(*RUN, "problem.path=small.json", "report=false", "output_dir=~/out").status == 0
    plan = evaluate(line_day(), [[1, 2]])
    for write, name in (
        (plot, "a.png"),
        (write_report, "drivers.html"),
        (write_geojson, "a.json"),
        (write_schedule, "a.csv"),
    ):
        write(plan, f"~/{name}")
        assert (home / name).is_file()
    assert (home / "out/random-0/solution.json").is_file() and not Path("~").exists()


@pytest.mark.parametrize("name", ["vroom.json", "drivers.xlsx"])
def test_a_user_s_own_file_in_the_folder_is_neither_replaced_nor_removed(commands, name):
    front = (*RUN, "problem.path=small.json", "report=false", "objective=pareto")
    (own := Path("mine/random-0", name)).parent.mkdir(parents=True)
    own.write_text("mine")
    assert commands.run(*front).status == 0
    for status, _, err in (
        commands.run(*front, "output_dir=mine"),
        commands.pick("out/random-0", "--plan", "0", "--output", str(own.parent)),
    ):
        assert status == 2 and "would be lost" in err and own.read_text() == "mine"


def test_new_departures_are_chosen_as_the_run_chose_them(commands):
    Path("stops.csv").write_text("name,x,y,demand,closes\nDepot,0,0,0,\nMill,20,0,1,09:40\nFarm,0,30,99.5,\n")
    assert commands.run(*TABLE, "report=false").status == 0
    check = ("stops.csv", "out/stops/solution.json", *TABLE[-2:])
    assert commands.evaluate(*check, "--reschedule", "--output", "again.json").status == 0
    assert read("again.json")["departures"] == read("out/stops/solution.json")["departures"]
    commands.evaluate(*check, "objective=duration", "--output", "out/stops/solution.json")
    commands.evaluate(*check, "problem.free_departure=false", "--reschedule", "--output", "fixed.json")
    assert read("fixed.json")["departures"] == [420, 420] != read("again.json")["departures"]


@pytest.mark.parametrize(
    ("horizon", "hours", "shown"),
    [
        ((22, 30), (23, 24, 28, 31, 46), ["23:00", "00:00", "04:00", "07:00", "22:00 +1d"]),
        ((7, 17), (7, 25, 56, -1), ["07:00", "01:00 +1d", "08:00 +2d", "23:00 -1d"]),
        ((7, 24), (24, 24.5), ["24:00", "00:30 +1d"]),
        ((0, float("inf")), (23.999, 28), ["00:00 +1d", "04:00 +1d"]),
        ((55, 65), (56, 80), ["08:00", "08:00 +1d"]),
    ],
)
def test_hours_past_midnight_read_as_on_a_clock(horizon, hours, shown):
    day = line_day(horizon=horizon, clock=Clock(0, 60), time_windows=None)
    assert [day.show_time(hour) for hour in hours] == shown
