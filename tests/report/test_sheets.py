"""The drivers' sheets, as a workbook and as pages."""

import re
from dataclasses import replace

import numpy as np
import pytest
from fleet_days import any_routes, mixed_day
from openpyxl import load_workbook
from report_days import AWKWARD, busy_plan, fleet_plan, handed_out, line_day, order_day, random_front

from tdvrp import Instance, Vehicle, evaluate, instance_from_frame, write_report
from tdvrp.report.sheets import sheets
from tdvrp.report.stop_details import headings

HOSTILE = (*AWKWARD, "#N/A", "007", "1e5", "@SUM(A1)", "a\x00b\x1b\ud800\uffff", "two\nlines")


def book_of(plan, folder):
    write_report(plan, folder / "drivers.xlsx")
    return load_workbook(folder / "drivers.xlsx")


def lines_of(page):
    return [[cell for cell in row if cell is not None] for row in page.values if any(row)]


def columns(sheet, *keys):
    return [[row.cells[key] for key in keys] for row in sheet.tables[0].rows]


def hostile_plan():
    vehicles = [Vehicle(name=name) for name in ("<b>'a/b'", AWKWARD[1])]
    nodes = {"=A": {text: text for text in HOSTILE}}
    day = line_day(name=AWKWARD[0], names=("Depot", "=A", "<i>"), fleet=vehicles, vehicles=2)
    return evaluate(handed_out(day, nodes, {AWKWARD[1]: {"<u>": "<u>"}}, [("", "<s>")]), [[1], [2]])


def test_a_vehicle_has_the_sheet_worked_out_by_hand(tmp_path):
    book = book_of(evaluate(order_day(), [[1, 2]]), tmp_path)
    assert book.sheetnames == ["Overview", "Vehicle 1", "Loading lists"]
    assert lines_of(book["Overview"])[-1] == ["Vehicle 1", 2, "08:00", "09:45", "40.0 km", "7 kg", "10 kg"]
    assert ["|".join(map(str, line)) for line in lines_of(book["Vehicle 1"])[2:]] == [
        "No.|Stop|Window|Arrive|Leave|Load|Unload|On board|Note|Order|Phone|Notes",
        "Depot|08:00|7 kg|7 kg|start",
        "1|A|08:10|08:15|3 kg|4 kg|007|+31 30 000|Ring twice",
        "2|B|09:00 to 11:20|08:30|09:05|4 kg|wait until 09:00|12345678901234567890|Back door, code 1234",
        "Depot|09:45|end",
    ]
    page = book["Vehicle 1"]
    assert page.sheet_properties.pageSetUpPr.fitToPage and page.print_title_rows == "$4:$4"


def test_a_reload_takes_back_what_was_collected_and_leaves_a_shipment_on_board():
    day = handed_out(busy_plan().instance, loads=[("weight", "kg"), ("pallets", "")])
    _, van, _ = sheets(evaluate(day, busy_plan().by_vehicle))
    assert columns(van, "Stop", "Load", "Unload", "Collect", "Note") == [
        ["Yard", "6 kg\n1 pallet", "", "", "start; load from 08:00"],
        ["Early", "", "6 kg\n1 pallet", "1 kg\n1 pallet", ""],
        ["Lunch", "", "", "", "break of 20 min"],
        ["Mill", "", "", "3 kg\n2 pallets", "shipment for Bakery"],
        ["Yard", "7 kg\n1 pallet", "1 kg\n1 pallet", "", "reload; wait until 09:30"],
        ["Late", "", "7 kg\n1 pallet", "", "goods at the depot from 09:30"],
        ["Bakery", "", "3 kg\n2 pallets", "", "shipment from Mill"],
        ["Yard", "", "", "", "end"],
    ]


@pytest.mark.parametrize("seed", range(1, 40, 2))
def test_what_goes_on_and_comes_off_adds_up_and_only_sound_routes_go_without_warning(seed):
    def first(cell):
        return float(str(cell).partition(" / ")[0] or 0)

    day = mixed_day(seed)
    plan = evaluate(day, any_routes(np.random.default_rng(seed), day))
    for sheet, load in zip(sheets(plan)[1:], plan.loads, strict=True):
        rows = [row.cells for row in sheet.tables[0].rows if not row.cells["Note"].count("break of")]
        on_board = load if rows[0]["No."] else 0
        for row in (row for row in rows if row["Leave"]):
            on_board += first(row["Load"]) + first(row["Collect"]) - first(row["Unload"])
            assert on_board == pytest.approx(first(row["On board"]))
        assert sheet.warnings or all(row.kind != "fault" for row in sheet.tables[0].rows)


def test_only_the_vehicle_that_breaks_a_rule_is_told_not_to_drive():
    fleet = [Vehicle(name="Van"), Vehicle(name="Van 2", capacity=3)]
    day = order_day(fleet=fleet, vehicles=2, time_windows=[(0, 200), (0, 200), (0, 15)])
    overview, sound, broken = sheets(evaluate(day, [[1], [2]]))
    assert "cannot be driven" in overview.warnings[0] and not sound.warnings
    assert broken.warnings == [
        "DO NOT DRIVE AS PLANNED. Ask the planner.",
        "Van 2 carries 4 kg, above the capacity of 3 kg",
        "Van 2 reaches B at 08:20, 5 min late",
    ]
    assert columns(broken, "Note")[:2] == [["OVERLOADED; start"], ["LATE by 5 min"]]


def test_a_stop_that_is_served_twice_concerns_every_vehicle():
    _, *own = sheets(evaluate(order_day(vehicles=2), [[1, 2], [1]]))
    assert [sheet.warnings[1:] for sheet in own] == [["A is served 2 times"]] * 2


def test_a_stop_left_out_is_on_the_overview_and_alarms_no_driver(tmp_path):
    book = book_of(evaluate(order_day(demands=[0, 3, 40]), [[1]]), tmp_path)
    lines = lines_of(book["Overview"])
    assert lines[1] == ["This plan serves 1 of the 2 stops, and can be driven as it is."]
    why = "cannot be served, as it is too heavy: it needs 40 kg, and a vehicle carries 10 kg"
    assert lines[5][:5] == ["B", "09:00 to 11:20", "40 kg", why, "12345678901234567890"]
    assert "DO NOT" not in str(lines_of(book["Vehicle 1"]))


def test_text_stays_text_in_the_workbook(tmp_path):
    book = book_of(hostile_plan(), tmp_path)
    cells = [cell for page in book for row in page for cell in row if cell.value is not None]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert {*HOSTILE, "=A", "a b   "} - {cell.value for cell in cells} == {HOSTILE[-2]}


def test_tabs_get_valid_and_distinct_names(tmp_path):
    names = ["overview", "History", "a/b", "a:b", "[?]", "'", "x" * 40, "X" * 41, "🚚" * 30]
    stops = len(names)
    fields = {"names": None, "service_times": None, "time_windows": None, "vehicles": stops}
    fields |= {"demands": [0] + [1] * stops, "coordinates": [(k, 0) for k in range(stops + 1)]}
    day = line_day(**fields, fleet=[Vehicle(name=name) for name in names])
    tabs = book_of(evaluate(day, [[k + 1] for k in range(stops)]), tmp_path).sheetnames
    assert tabs[:7] == ["Overview", "overview (2)", "History (2)", "a b", "a b (2)", "Vehicle", "Vehicle (2)"]
    assert tabs[8].endswith(" (2)") and max(len(tab.encode("utf-16-le")) for tab in tabs) <= 62


def test_any_plan_has_sheets(tmp_path):
    bare = evaluate(line_day(clock=None), [])
    for result in bare, fleet_plan(), random_front(["distance", "imbalance"]):
        assert book_of(result, tmp_path).sheetnames[0] == "Overview"
        write_report(result, tmp_path / "monday.drivers.html")
        assert "<script" not in (tmp_path / "monday.drivers.html").read_text(encoding="utf-8")


def test_a_stop_with_no_address_has_its_position():
    day = line_day(coordinates=[(5, 52), (5.1, 52.25), (5, 53)], distances=np.ones((3, 3)), geographic=True)
    assert sheets(evaluate(day, [[1, 2]]))[1].tables[0].rows[1].own == {"Position": "52.25000, 5.10000"}


def test_headings_keep_their_order_though_the_first_rows_lack_some():
    assert headings([{"b": "x"}, {"a": "x", "b": "x", "d": "x"}, dict.fromkeys("bcd", "x")]) == [*"abcd"]


@pytest.mark.slow
def test_the_pages_keep_text_as_text_and_fit_a_phone(visit, tmp_path):
    write_report(hostile_plan(), tmp_path / "drivers.html")
    page = visit(tmp_path / "drivers.html", on_phone=True)
    assert set(AWKWARD) <= set(page.locator("dd").all_inner_texts())
    assert page.locator("script, img, b, i, u, s").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") == 390


@pytest.mark.slow
@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_each_vehicle_is_printed_on_a_page_of_its_own(visit, tmp_path, paper):
    plan = busy_plan()
    write_report(replace(plan, instance=handed_out(plan.instance)), tmp_path / "drivers.html")
    assert len(re.findall(rb"/Type /Page\b", visit(tmp_path / "drivers.html").pdf(format=paper))) == 3


def test_a_pickup_without_a_row_has_its_position_and_not_the_delivery_s_address():
    stops = {
        "name": ["Depot", "Shop"],
        "address": ["Quay 1", "Shop St 1"],
        "lat": [52.1, 52.09],
        "lon": [5.06, 5.12],
    }
    stops |= {"demand": [0, 5], "pickup lat": ["", 52.05], "pickup lon": ["", 5.0]}
    day = instance_from_frame(stops, vehicles=1)
    rows = sheets(evaluate(day, [day.shipments[0]]))[1].tables[0].rows
    assert [row.own for row in rows[1:3]] == [{"Position": "52.05000, 5.00000"}, {"address": "Shop St 1"}]


def test_an_unlimited_dimension_is_no_capacity_of_nothing():
    day = Instance(coordinates=[[0, 0], [1, 0]], demands=[[0, 0], [1, 1]], vehicles=1, capacity=(900, np.inf))
    assert ("Capacity", "900 / any") in sheets(evaluate(day, [[1]]))[1].facts
