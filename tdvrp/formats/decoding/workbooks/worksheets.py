"""The values of a worksheet as its user sees them, and notes on what may surprise them."""

import datetime as dt
import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from string import digits
from xml.etree.ElementTree import Element

from openpyxl.utils import column_index_from_string, get_column_letter, range_boundaries

from tdvrp.basics.errors import InputError, first_few
from tdvrp.basics.limits import MAX_CUSTOMERS
from tdvrp.formats.decoding.workbooks.parts import Tab, Workbook, is_set, text_in

_CRITERIA = ("filters", "customFilters", "dynamicFilter", "top10", "colorFilter", "iconFilter")
_LAYOUT_TAGS = ("mergeCell", "autoFilter", *_CRITERIA)
"""The criteria of a filter end just before it does. One without any only shows its buttons."""
_FREE_CELLS = 2_000_000
_CELLS_PER_VALUE = 20
"""Beyond `_FREE_CELLS`, gaps and merged ranges may make a sheet only so much larger than what it stores."""


class Worksheet:
    """Reads a sheet in which at most `most_rows` hold something.

    An error such as #REF! and a formula that was never computed are given as their text, so that they
    cannot pass for an empty cell or a zero. Rows and columns count from 1.

    Attributes:
        rows: The rows that hold something and that no filter hides, by their number. An empty cell is "".
    """

    def __init__(self, book: Workbook, tab: Tab, most_rows: int) -> None:
        self.rows: dict[int, list[object]] = {}
        self._book, self._room = book, _FREE_CELLS
        self._columns: set[int] = set()
        self._hidden_rows: list[int] = []
        self._hidden_columns: list[range] = []
        self._faulty: list[tuple[int, int]] = []
        layout = self._read(tab, most_rows)
        numbers, columns = sorted(self.rows), sorted(self._columns)
        ranges = (element.attrib["ref"] for element in layout if element.tag == "mergeCell")
        self._merged = [cells for cells in ranges if self._spread(cells, numbers, columns)]
        layout += [element for part in book.tables(tab) for element in book.elements(part, *_LAYOUT_TAGS)]
        self._filtered = self._filtered_rows(layout)
        for number in self._filtered:
            del self.rows[number]

    def notes(self) -> Iterator[str]:
        """What was done about hidden, merged and faulty cells."""
        hidden = [c for c in sorted(self._columns) if any(c in span for span in self._hidden_columns)]
        filtered = [f"row {number}" for number in sorted(self._filtered)]
        hidden_rows = [f"row {number}" for number in self._hidden_rows if number not in self._filtered]
        faulty = [f"{get_column_letter(column)}{number}" for number, column in self._faulty]
        findings = {
            "rows hidden by a filter are left out, so clear it if they should count": filtered,
            "hidden rows are read like the others, so delete any that should not count": hidden_rows,
            "hidden columns are read like the others": [f"column {get_column_letter(c)}" for c in hidden],
            "the value of merged cells holds for each of them": self._merged,
            "errors and formulas that were never computed are read as text": faulty,
        }
        for finding, places in findings.items():
            if places:
                yield f"{finding}: {first_few(places, len(places))}"

    def _read(self, tab: Tab, most_rows: int) -> list[Element]:
        """Fill `rows`. Returns the merged ranges and the filters, which are stored after them."""
        number, column, layout, faulty = 0, 0, [], []
        values: list[object] = []
        for element in self._book.elements(tab.part, "c", "row", "col", *_LAYOUT_TAGS):
            if element.tag == "c":
                place = element.get("r")
                column = column_index_from_string(place.rstrip(digits)) if place else column + 1
                if not len(element):
                    continue
                if fault := self._fault(element):
                    faulty.append(column)
                if (value := fault or self._value(element)) != "":
                    self._room += _CELLS_PER_VALUE
                    self._columns.add(column)
                    self._put(values, column, value)
            elif element.tag == "row":
                number = int(float(element.get("r", number + 1)))
                if values:
                    self._keep(number, values, element)
                    self._faulty += [(number, column) for column in faulty]
                if len(self.rows) > most_rows:
                    raise InputError(f"there are more rows than the limit of {MAX_CUSTOMERS} stops")
                column, values, faulty = 0, [], []
            elif element.tag != "col":
                layout.append(element)
            elif _is_hidden(element, "width"):
                self._hidden_columns.append(range(int(element.attrib["min"]), int(element.attrib["max"]) + 1))
        return layout

    def _filtered_rows(self, layout: list[Element]) -> set[int]:
        """A filter chooses the day's rows, where hiding by hand may only tidy the screen."""
        filtered: set[int] = set()
        for before, element in pairwise(layout):
            if element.tag == "autoFilter" and before.tag in _CRITERIA:
                _, top, _, bottom = range_boundaries(element.attrib["ref"])
                filtered.update(number for number in self._hidden_rows if top < number <= bottom)
        return filtered

    def _keep(self, number: int, values: list[object], row: Element) -> None:
        if number in self.rows:
            raise InputError(f"this workbook is damaged: it has row {number} twice")
        self.rows[number] = values
        if _is_hidden(row, "ht"):
            self._hidden_rows.append(number)

    def _fault(self, cell: Element) -> str | None:
        """The text of an error, or of a formula without a result. Programs store nothing for that, or 0."""
        kind, stored = cell.get("t"), cell.findtext("v") or ""
        if kind == "e":
            return stored or "#VALUE!"
        if (formula := cell.findtext("f")) is None or kind == "inlineStr":
            return None
        if self._book.awaits_calculation:
            computed = kind == "s" or not re.fullmatch(r"(0(\.0*)?)?", stored)
        else:
            computed = kind == "str" or stored != ""
        return None if computed else f"={formula or '...'}"

    def _value(self, cell: Element) -> object:
        kind, stored = cell.get("t", "n"), cell.findtext("v") or ""
        if kind == "inlineStr":
            return text_in(cell).strip()
        if kind == "str" or not stored:
            return stored.strip()
        if kind == "s":
            return self._book.texts[int(stored)].strip()
        if kind == "b":
            return stored in ("1", "true")
        if kind == "d":
            return _from_iso(stored)
        return self._book.readings.get(cell.get("s", "0"), float)(float(stored))

    def _put(self, values: list[object], column: int, value: object) -> None:
        missing = column - len(values)
        self._room -= max(missing, 1)
        if self._room < 0:
            raise InputError("the sheet's cells are scattered too widely; copy the table to a new sheet")
        values += [""] * missing
        values[column - 1] = value

    def _spread(self, merged: str, numbers: list[int], columns: list[int]) -> bool:
        """Repeat the value of a merged range. Returns whether it now stands in several rows.

        A row or column with nothing of its own only makes its neighbour larger, and stays empty.
        """
        left, top, right, bottom = range_boundaries(merged)
        first = self.rows.get(top, [])
        value = first[left - 1] if left <= len(first) else ""
        covered = _between(numbers, top, bottom)
        for number in covered:
            for column in _between(columns, left, right):
                self._put(self.rows[number], column, value)
        return len(covered) > 1 and value != ""


def _is_hidden(line: Element, size: str) -> bool:
    return is_set(line, "hidden") or float(line.get(size, 1)) == 0


def _between(ordered: Sequence[int], low: int, high: int) -> Sequence[int]:
    return ordered[bisect_left(ordered, low) : bisect_right(ordered, high)]


def _from_iso(text: str) -> object:
    """A date or time in the strict variant of the format; a length of time stays text."""
    if text.startswith("P"):
        return text
    if "-" not in text:
        return dt.time.fromisoformat(text)
    return dt.datetime.fromisoformat(text) if "T" in text else text
