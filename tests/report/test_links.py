"""What the sheets have for the road: links, loading lists and a file for each driver."""

import re
import zipfile

import openpyxl
import pytest

import tdvrp
from tdvrp.domain.units import singular
from tdvrp.report.links import with_phone_links
from tdvrp.report.sheets import sheets


@pytest.fixture
def plan():
    stops = {
        "Name": ["Depot", "Ash", "Birch", "Cedar"],
        "Order No": ["", "11", "12", "13"],
        "Lat": [52.0, 52.01, 52.02, 52.03],
        "Lon": [5.0, 5.01, 5.02, 5.03],
        "Parcels": [0, 1, 4, 2],
        "Weight kg": [0, 5, 6, 7],
        "Phone": ["", "030 123 45 67", '"><b>', ""],
    }
    day = tdvrp.instance_from_frame(
        stops, fleet={"name": ["Van 1", "../Van/2"], "parcels": [9, 9], "kg": [99, 99]}
    )
    return tdvrp.evaluate(day, [[1, 2], [3]])


@pytest.mark.parametrize(
    ("heading", "text", "links"),
    [
        ("Phone", "(717) 555-0100", ["tel:7175550100"]),
        ("Tel.", "+41 (0)44 555 01 00 / 079 555 01 01", ["tel:+41445550100", "tel:0795550101"]),
        ("Telefonnummer", "Anna 0151/5550100", ["tel:01515550100"]),
        ("Notes", "ring +44 20 7946 0000 before 10.00-12.00", ["tel:+442079460000"]),
        ("Order No", "20270102", []),
        ("Hotel", "5550100", []),
        ("Phone", "javascript:alert(1)", []),
    ],
)
def test_only_phone_numbers_become_links(heading, text, links):
    pieces = with_phone_links(heading, text)
    assert [link for _, link in pieces if link] == links and "".join(piece for piece, _ in pieces) == text


def test_the_pages_have_links_to_navigate_and_to_phone(plan, tmp_path):
    tdvrp.write_report(plan, tmp_path / "drivers.html")
    text = (tmp_path / "drivers.html").read_text("utf-8")
    assert re.findall(r"destination=([\d.,]+)", text)[:2] == ["52.010000,5.010000", "52.020000,5.020000"]
    assert re.findall(r'"(tel:.*?)"', text) == ["tel:0301234567"] and "<b>" not in text


def test_the_workbook_has_them_too_and_is_still_read_as_a_plan(plan, tmp_path):
    tdvrp.write_report(plan, path := tmp_path / "drivers.xlsx")
    book = openpyxl.load_workbook(path)
    links = {cell.value: cell.hyperlink.target for row in book["Van 1"] for cell in row if cell.hyperlink}
    assert links["Ash"].endswith("52.010000,5.010000") and links["030 123 45 67"] == "tel:0301234567"
    assert book.sheetnames[-1] == "Loading lists"
    assert tdvrp.load_solution(path, plan.instance).routes == plan.routes


def test_what_is_delivered_last_is_loaded_first(plan):
    van = sheets(plan)[1]
    rows = [[*row.cells.values()][:4] for row in van.loading[0].rows]
    assert rows == [[2, "Birch", "12", "4 parcels\n6 kg"], [1, "Ash", "11", "1 parcel\n5 kg"]]
    assert van.tables[0].rows[1].own["Position"] == "52.01000, 5.01000"


def test_each_driver_has_a_file_with_no_other_drivers_stops(plan, tmp_path):
    tdvrp.write_report(plan, tmp_path / "drivers.zip")
    with zipfile.ZipFile(tmp_path / "drivers.zip") as archive:
        assert archive.namelist() == ["Van_1.html", "Van_2.html"]
        assert b"Birch" in (text := archive.read("Van_1.html")) and b"Cedar" not in text


def test_one_of_a_unit_is_singular():
    units = [" parcels", " boxes", " kg", " lbs", " glass", " m3", ""]
    assert [*map(singular, units)] == [" parcel", " box", " kg", " lb", " glass", " m3", ""]
