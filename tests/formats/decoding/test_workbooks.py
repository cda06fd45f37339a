import datetime as dt
import io
import re
import tracemalloc
import zipfile

import openpyxl
import pytest
from format_samples import write
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH
from openpyxl.worksheet.filters import AutoFilter
from openpyxl.worksheet.table import Table
from refusals import refused

from tdvrp import InputError, load_instance
from tdvrp.formats.decoding.cell_grids import read_sheets
from tdvrp.formats.decoding.input_file import Source

STOPS = [
    ["name", "x", "y", "demand", "opens", "closes"],
    ["Depot", 0, 0, 0, "07:00", "17:00"],
    ["A", 1, 2, 1, "08:00", "09:00"],
    ["B", 2, 1, 1],
    ["C", 2, 2, 1],
]


def sheet_of(rows, *merged):
    sheet = openpyxl.Workbook().active
    for row in rows:
        sheet.append(row)
    for cells in merged:
        sheet.merge_cells(cells)
    return sheet


@pytest.fixture
def saved(tmp_path):
    def saved(sheet, *changes):
        """The workbook's path. Each change replaces a pattern in its XML."""
        sheet.parent.save(file := io.BytesIO())
        with zipfile.ZipFile(file) as old, zipfile.ZipFile(tmp_path / "stops.xlsx", "w") as new:
            for name in old.namelist():
                text = old.read(name).decode()
                for pattern, replacement in changes:
                    text = re.sub(pattern, replacement, text)
                new.writestr(name, text)
        return tmp_path / "stops.xlsx"

    return saved


def load(path, **options):
    return load_instance(path, vehicles=2, capacity=100, **options)


def cells(path):
    return [row.cells for row in next(read_sheets(Source(path))).rows]


def test_a_merged_cell_holds_for_each_of_its_rows(saved):
    day = load(saved(sheet_of(STOPS, "E3:E5", "F3:F5")))
    assert day.windows()[1:].tolist() == [[480, 540]] * 3
    assert "merged cells holds for each of them" in day.notes[0] and "E3:E5" in day.notes[0]


def test_merged_titles_and_headings_over_two_rows(saved):
    top = [["Monday"], ["name", "Place", None, "demand", "Hours"], [None, "x", "y", None, "opens", "closes"]]
    day = load(saved(sheet_of([*top, *STOPS[1:]], "A1:F1", "A2:A3", "B2:C2", "D2:D3", "E2:F2")))
    assert (day.names, day.demands.tolist()) == (("Depot", "A", "B", "C"), [0, 1, 1, 1])


def test_merging_that_only_makes_room_repeats_nothing(saved):
    sheet = sheet_of([["name", None, "x"], ["A", None, 1], [], ["B", None, 2]], "A1:B1", "A2:B3", "C2:C3")
    assert cells(saved(sheet)) == [["name", "", "x"], ["A", "", 1], ["B", "", 2]]


def test_what_is_hidden_is_noted(saved):
    sheet = sheet_of([["name", "x", "y"], ["Old", 0, 0], ["Older", 1, 1]])
    sheet.title, sheet.sheet_state = "Last week", "hidden"
    today = sheet.parent.create_sheet("Today")
    for row in STOPS:
        today.append(row)
    sheet.parent.active = today
    today.row_dimensions[4].hidden = today.column_dimensions["D"].hidden = True
    day = load(saved(sheet))
    assert (day.names, day.demands.sum()) == (("Depot", "A", "B", "C"), 3)
    assert day.notes[:3] == (
        "Hidden sheets of stops.xlsx are not read: 'Last week'.",
        "In sheet 'Today' of stops.xlsx, hidden rows are read like the others, "
        "so delete any that should not count: row 4.",
        "In sheet 'Today' of stops.xlsx, hidden columns are read like the others: column D.",
    )


@pytest.mark.parametrize("as_table", [False, True])
def test_a_filter_chooses_the_rows(saved, as_table):
    sheet = sheet_of(STOPS)
    sheet.row_dimensions[4].hidden = True
    sheet.auto_filter = buttons = AutoFilter("A1:F5")
    if as_table:
        sheet.auto_filter = AutoFilter()
        sheet.add_table(Table(displayName="Stops", ref="A1:F5", autoFilter=buttons))
    assert load(saved(sheet)).names == ("Depot", "A", "B", "C")
    buttons.add_filter_column(0, ["Depot", "A", "C"])
    day = load(saved(sheet))
    assert day.names == ("Depot", "A", "C")
    assert day.notes[0].endswith("hidden by a filter are left out, so clear it if they should count: row 4.")


def test_the_notes_on_a_workbook_of_speeds_are_kept(saved, tmp_path):
    sheet = sheet_of([["from", "speed"], [dt.time(0), 30], [dt.time(9), 50]])
    sheet.row_dimensions[3].hidden = True
    day = load(write(tmp_path / "day.csv", "x,y,demand\n0,0,0\n1,1,1\n"), traffic=saved(sheet))
    assert sum("hidden rows" in note for note in day.notes) == 1


@pytest.mark.parametrize(
    ("stored", "calculation", "demand"),
    [
        ("", 'fullCalcOnLoad="1"', None),
        ("", "", None),
        ("0", 'fullCalcOnLoad="1"', None),
        ("0", 'calcMode="manual" calcOnSave="0"', None),
        ("0", "", 0),
        ("80", 'fullCalcOnLoad="1"', 80),
    ],
)
def test_a_formula_counts_only_if_it_was_computed(saved, stored, calculation, demand):
    sheet = sheet_of(STOPS)
    sheet["D3"] = "=B3*80"
    path = saved(sheet, (r"<v ?/>|<v></v>", f"<v>{stored}</v>"), ('fullCalcOnLoad="1"', calculation))
    if demand is None:
        with refused("never computed", file="stops.xlsx", place="sheet 'Sheet', row 3", field="demand"):
            load(path)
    else:
        assert load(path).demands[1] == demand


def test_a_formula_that_gives_no_text_is_an_empty_cell(saved):
    sheet = sheet_of([["a", '=""', "b"]])
    assert cells(saved(sheet, ('r="B1"', 'r="B1" t="str"'), ('fullCalcOnLoad="1"', ""))) == [["a", "", "b"]]


@pytest.mark.parametrize(("cell", "column"), [("D3", "demand"), ("F3", "closes")])
def test_an_error_is_refused_where_it_matters_and_noted_elsewhere(saved, cell, column):
    sheet = sheet_of(STOPS)
    sheet["H4"] = "#REF!"
    assert load(saved(sheet)).notes[0].endswith("are read as text: H4.")
    sheet[cell] = "#N/A"
    with refused("error #N/A", place="sheet 'Sheet', row 3", field=column):
        load(saved(sheet))


@pytest.mark.parametrize(("epoch", "serial"), [(WINDOWS_EPOCH, 46083), (MAC_EPOCH, 44621)])
@pytest.mark.parametrize("code", ["h:mm", "[h]:mm", "[$-409]h:mm AM/PM;@", "yyyy-mm-dd hh:mm"])
def test_times_in_either_date_system(saved, epoch, serial, code):
    sheet = sheet_of([[25 / 24, 49 / 24, serial + 0.5, serial]])
    sheet.parent.epoch = epoch
    for cell, shown_as in zip(sheet[1], (code, code, "h:mm", "mm-dd-yy"), strict=True):
        cell.number_format = shown_as
    hours = [dt.timedelta(hours=25), dt.timedelta(hours=49)]
    assert cells(saved(sheet)) == [[*hours, dt.datetime(2026, 3, 2, 12), "2026-03-02"]]


@pytest.mark.parametrize(
    ("number", "code", "cell"),
    [
        (417, "00000", "00417"),
        (123456, "00000", 123456),
        (612345678, '0#" "##" "##" "##" "##', "06 12 34 56 78"),
        (830, r"00\:00", "08:30"),
        (4.5, "00", 4.5),
        (4, "0.00", 4),
        (1250, "#,##0", 1250),
        (12, '0" days"', 12),
        (12, r"[Red]0\ \m", 12),
    ],
)
def test_a_code_keeps_its_leading_zeros(saved, number, code, cell):
    sheet = sheet_of([[number]])
    sheet["A1"].number_format = code
    assert cells(saved(sheet)) == [[cell]]


def test_texts_as_excel_stores_them(saved):
    runs = '<is><r><rPr><b/></rPr><t>Old</t></r><r><t>_x000D_Mill</t></r><rPh sb="0"><t>x</t></rPh></is>'
    path = saved(sheet_of([[7, 8]]), ('<c r="A1".*?</c>', f'<c t="inlineStr">{runs}</c>'), (' r="B?1"', ""))
    assert cells(path) == [["Old Mill", 8]]


def test_empty_rows_and_a_vast_merged_range_take_no_memory(saved):
    empty = "".join(f'<row r="{k}"><c r="XFD{k}" s="0"/></row>' for k in range(6, 20_000))
    path = saved(
        sheet_of(STOPS, "E5:F5"), ("</sheetData>", f"{empty}</sheetData>"), ("E5:F5", "E5:XFD1048576")
    )
    tracemalloc.start()
    try:
        assert len(cells(path)) == 5
        assert tracemalloc.get_traced_memory()[1] < 4 << 20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(("column", "message"), [("XFD", "scattered too widely"), ("A", "limit of 50000")])
def test_a_sheet_that_is_too_large_is_refused_early(saved, column, message):
    rows = "".join(f'<row r="{k}"><c r="{column}{k}"><v>1</v></c></row>' for k in range(6, 52_000))
    with pytest.raises(InputError, match=f"sheet 'Sheet': .*{message}"):
        load(saved(sheet_of(STOPS), ("</sheetData>", f"{rows}<not read")))


@pytest.mark.parametrize("number", [20, 32, 33])
def test_the_built_in_times_of_east_asian_excel(tmp_path, number):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in ["name", "x", "y", "service"], ["Depot", 0, 0, 0], ["A", 1, 2, 15 / 1440]:
        book.active.append(row)
    book.active["D3"].number_format = "h:mm"
    book.save(saved)
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(path := tmp_path / "day.xlsx", "w") as new:
        for part in old.namelist():
            new.writestr(part, old.read(part).replace(b'numFmtId="20"', b'numFmtId="%d"' % number))
    assert load_instance(path, vehicles=1).service_times[1] == pytest.approx(15)
