"""The drivers' sheets as an Excel workbook that is set up for printing."""

import io
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, zip_longest

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.worksheet import Worksheet

from tdvrp.formats.native.plan_tables import LOADING_SHEET
from tdvrp.report import stop_details
from tdvrp.report.links import navigation_link, with_phone_links
from tdvrp.report.sheets import Cell, Sheet, Table
from tdvrp.report.style import ACCENT, distinct, legible

_WIDEST_COLUMN, _NARROWED_COLUMN, _LEAST_WIDTH, _PAGE_WIDTH = 40, 15, 60, 150
"""In characters. Anything wider than the page is shrunk to fit it."""
_LINE_HEIGHT, _TALLEST_ROW = 15, 409
"""In points."""
_LONGEST_NAME = 25
"""Excel allows 31 units of UTF-16, of which some are left for a number."""

Line = tuple[str, Sequence[Cell]]
"""A row's style and its cells."""


def workbook(sheets: Sequence[Sheet]) -> bytes:
    """The contents of an xlsx file. It holds no formula, whatever the text is."""
    book, file = Workbook(), io.BytesIO()
    book.remove(book.worksheets[0])
    for style in _styles():
        book.add_named_style(style)
    titles = (_tab_name(sheet.title) for sheet in sheets)
    names = distinct(titles, [LOADING_SHEET, "History"])  # Excel keeps the second for itself.
    for name, sheet in zip(names, sheets, strict=True):
        _fill(book.create_sheet(name), sheet)
    if loading := [table for sheet in sheets for table in sheet.loading]:
        _fill(book.create_sheet(LOADING_SHEET), Sheet("Loading lists", [], sheets[0].facts[:1], loading))
    book.save(file)
    return file.getvalue()


def _styles() -> Iterator[NamedStyle]:
    alignment, rule = Alignment("left", "top", wrap_text=True), Border(bottom=Side("thin", "BCC5CE"))
    grey, pink = (PatternFill("solid", shade) for shade in ("E8EBEF", "FDE7E9"))

    def style(name: str, border: Border, fill: PatternFill, size: int = 11, **font: object) -> NamedStyle:
        return NamedStyle(name, Font("Calibri", size, **font), fill, border, alignment)

    yield style("heading", Border(), PatternFill(), 16, bold=True)
    yield style("caption", Border(), PatternFill(), bold=True)
    yield style("fact", Border(), PatternFill())
    yield style("alarm", Border(), pink, bold=True, color=ACCENT[1:])
    yield style("columns", rule, grey, bold=True)
    yield style("stop", rule, PatternFill())
    yield style("late", rule, PatternFill("solid", "FFF6E0"))
    yield style("pause", rule, PatternFill("solid", "F5F7FA"), italic=True)
    yield style("fault", rule, pink, bold=True, color=ACCENT[1:])


def _tab_name(title: str) -> str:
    name = " ".join(re.sub(r"[][:*?/\\']", " ", legible(title)).split())
    return name.encode("utf-16-le")[: 2 * _LONGEST_NAME].decode("utf-16-le", "ignore").strip() or "Vehicle"


def _fill(page: Worksheet, sheet: Sheet) -> None:
    grids = [list(_grid(table)) for table in sheet.tables]
    widths = _widths(cells for grid in grids for _, cells in grid)
    for column, width in enumerate(widths, 1):
        page.column_dimensions[get_column_letter(column)].width = width
    rows = count(1)
    _write_across(page, next(rows), "heading", sheet.title, widths)
    for warning in sheet.warnings:
        _write_across(page, next(rows), "alarm", warning, widths)
    if sheet.notice:
        _write_across(page, next(rows), "caption", sheet.notice, widths)
    _write_across(page, next(rows), "fact", "  ·  ".join(map(": ".join, sheet.facts)), widths)
    for table, grid in zip(sheet.tables, grids, strict=True):
        next(rows)
        if table.title:
            _write_across(page, next(rows), "caption", table.title, widths)
        for (style, cells), row in zip(grid, rows, strict=False):
            _write(page, row, style, cells, widths)
            if style == "columns" and len(grids) == 1:
                page.print_title_rows = f"{row}:{row}"
        _link(page, table, row - len(table.rows) + 1)
    _set_up_for_printing(page)


def _link(page: Worksheet, table: Table, first: int) -> None:
    """A stop's name leads to its place, and a phone number calls it. The table begins in row `first`."""
    headings, own = table.headings, stop_details.headings(row.own for row in table.rows)
    for number, row in enumerate(table.rows, first):
        links = {headings.index("Stop"): navigation_link(row.point)} if row.point else {}
        for column, key in enumerate(own, len(headings)):
            for _, link in reversed(with_phone_links(key, row.own.get(key, ""))):
                links |= {column: link} if link else {}
        for column, link in links.items():
            page.cell(number, column + 1).hyperlink = link


def _grid(table: Table) -> Iterator[Line]:
    """The user's columns come last."""
    headings, own = table.headings, stop_details.headings(row.own for row in table.rows)
    yield "columns", [*headings, *distinct(own, headings)]
    for row in table.rows:
        style = row.kind if row.kind in ("stop", "late", "fault") else "pause"
        yield style, [*(row.cells[key] for key in headings), *(row.own.get(key, "") for key in own)]


def _widths(rows: Iterable[Sequence[Cell]]) -> list[int]:
    """The widest columns wrap their text, rather than have all of it printed small."""
    columns = ("\n".join(map(str, column)) for column in zip_longest(*rows, fillvalue=""))
    wanted = [max(map(len, column.split("\n"))) + 2 for column in columns]
    limits = range(_WIDEST_COLUMN, _NARROWED_COLUMN, -1)
    limit = next((k for k in limits if sum(min(w, k) for w in wanted) <= _PAGE_WIDTH), _NARROWED_COLUMN)
    widths = [min(width, limit) for width in wanted] or [0]
    widths[-1] += max(_LEAST_WIDTH - sum(widths), 0)
    return widths


def _write(page: Worksheet, row: int, style: str, cells: Sequence[Cell], widths: Sequence[int]) -> None:
    """Not every spreadsheet fits a row's height to its text, so that is estimated."""
    size = 1.5 if style == "heading" else 1.0
    lines = max(_lines(str(cell), int(width / size)) for cell, width in zip(cells, widths, strict=False))
    page.row_dimensions[row].height = min(_LINE_HEIGHT * size * lines + 3, _TALLEST_ROW)
    for column, value in enumerate(cells, 1):
        cell = page.cell(row, column)
        cell.style = style
        if not isinstance(value, str):
            cell.value = value
        elif value:
            cell.value = legible(value)
            cell.data_type, cell.number_format = "s", "@"  # Neither a formula now, nor a number once edited.


def _write_across(page: Worksheet, row: int, style: str, text: str, widths: Sequence[int]) -> None:
    _write(page, row, style, [text], [sum(widths)])
    page.merge_cells(start_row=row, end_row=row, start_column=1, end_column=len(widths))


def _lines(text: str, width: int) -> int:
    lines = text.split("\n")
    return sum(1 if len(line) < width - 1 else len(textwrap.wrap(line, width - 2)) for line in lines)


def _set_up_for_printing(page: Worksheet) -> None:
    """One page wide, on whatever paper the printer has."""
    page.sheet_properties.pageSetUpPr.fitToPage = True
    page.page_setup.orientation, page.page_setup.fitToHeight = "landscape", 0
    page.page_margins = PageMargins(left=0.4, right=0.4, top=0.5, bottom=0.7, footer=0.3)
    page.oddFooter.left.text, page.oddFooter.right.text = "&A", "&P / &N"
    page.sheet_view.showGridLines = False
