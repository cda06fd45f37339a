"""Grids of cells, from CSV text, workbooks and data frames, and the numbers that people write in them."""

import csv
import datetime as dt
import io
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tdvrp.basics.errors import InputError, Label, fault_in, first_few, refusing, within
from tdvrp.basics.limits import MAX_CUSTOMERS
from tdvrp.formats.decoding.input_file import Source, damaged

Cell = str | float | dt.time | dt.datetime | dt.timedelta
"""An empty cell is ""."""
MAX_TITLE_ROWS = 50
_MAX_ROWS = MAX_CUSTOMERS + 2 + MAX_TITLE_ROWS
_ERROR = re.compile(r"#(N/[AD]|NV|[A-Z¡¿][A-Z/0_]+[!?]|##+)|Err:\d{3}")
_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1b\x7f-\x9f\u200b\u200e\u200f\u2060\ufeff]")
_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE | re.ASCII)
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?P<mark>[.,' \u2019])\d{3}((?P=mark)\d{3})*((?!(?P=mark))[.,]\d+)?")


class Row(NamedTuple):
    """A row's cells, and its number as a spreadsheet shows it."""

    number: int
    cells: list[Cell]


@dataclass(frozen=True)
class Sheet:
    """The rows of a grid that are not empty.

    Attributes:
        rows: The rows, which may differ in length.
        delimiter: What set the cells apart, if they come from text.
        unfinished: The text stops without a line end.
        name: What the sheet is called, if it comes from a workbook.
        file: The path of the file that it comes from, if any.
    """

    rows: list[Row]
    delimiter: str | None = None
    unfinished: bool = False
    name: str = ""
    file: Path | None = None

    @property
    def label(self) -> Label:
        """What a message calls the sheet."""
        text = f"sheet {self.name!r:.40}"
        return Label(text, file=self.file, place=text if self.name else None, is_complete=True)

    def row(self, number: int) -> Label:
        """What a message calls a row."""
        text = f"row {number}"
        return self.label.reworded(text, place=f"{self.label}, {text}" if self.name else text)


class Decimals:
    """Reads the numbers of one table, in which 1,234 or 1.234 is settled by how the others are written."""

    def __init__(self, cells: Iterable[Cell], delimiter: str | None) -> None:
        marks = set()
        for cell in cells:
            if isinstance(cell, str) and _PLAIN.fullmatch(cell) and not _AMBIGUOUS.fullmatch(cell):
                marks |= set(cell) & set(".,")
        marks = marks or {"," if delimiter == ";" else "."}
        self.mark = marks.pop() if len(marks) == 1 else None

    def read(self, cell: Cell, small: bool = False) -> float:
        """The number in a cell. One that is known to be `small` cannot have thousands marked."""
        if isinstance(cell, float):
            return cell
        text = str(cell).replace("\u2212", "-").removeprefix("'")
        if not small and _AMBIGUOUS.fullmatch(text) and text[-4] != self.mark:
            whole, fraction = text[:-4], text[-3:]
            decimal = f"{whole}{self.mark or '.'}{fraction}0"
            raise InputError(f"{text!r} is ambiguous; write {whole}{fraction} or {decimal}")
        if not _PLAIN.fullmatch(text):
            if (grouped := _GROUPED.fullmatch(text)) is None:
                refuse_fault(text)
                raise InputError(f"{text!r:.40} is not a number" if text else "a number is missing")
            text = text.replace(grouped["mark"], "")
        return float(text.replace(",", "."))


def read_sheets(source: Source) -> Iterator[Sheet]:
    """The one sheet of a text file, or each visible sheet of a workbook. Adds to the source's notes."""
    if source.is_zip:
        yield from _workbook_sheets(source)
        return
    text, skipped = source.text, 0
    if declared := re.match(r'\s*"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE):
        text, skipped = text[declared.end() :], declared[0].count("\n")
    delimiter = declared[1] if declared else _delimiter(text)
    rows = _kept(enumerate(_split(text, delimiter), skipped + 1))
    yield Sheet(rows, delimiter, not text.endswith("\n"), file=source.path)


def frame_sheet(frame: Any) -> Sheet:
    """A data frame, or a mapping of columns. The header is row 0."""
    if getattr(getattr(frame, "index", None), "name", None) not in (None, *getattr(frame, "columns", ())):
        frame = frame.reset_index()
    advice = "give a data frame, or a mapping of distinct names to equally long columns"
    with refusing((AttributeError, TypeError, ValueError), advice):
        header = list(frame if isinstance(frame, Mapping) else frame.columns)
        if len(set(header)) < len(header):
            raise TypeError
        rows = islice(zip(*(frame[name] for name in header), strict=True), _MAX_ROWS)
        return Sheet(_kept(enumerate([header, *rows])))


def refuse_fault(cell: object) -> None:
    """Stop at a cell that holds an error, or a formula in place of its result."""
    if not isinstance(cell, str):
        return
    if cell.startswith("="):
        advice = "recalculate the sheet in a spreadsheet program and save it, or type the value"
        raise InputError(f"the formula {cell!r:.40} was never computed; {advice}")
    if _ERROR.fullmatch(cell):
        raise InputError(f"the cell shows the error {cell:.40}; correct its formula, or type the value")


def _kept(rows: Iterable[tuple[int, Iterable[Any]]]) -> list[Row]:
    kept = []
    for number, values in rows:
        cells = [_cell(value) for value in values]
        if cells.count("") < len(cells):
            kept.append(Row(number, cells))
        if len(kept) > _MAX_ROWS:
            raise InputError(f"there are more rows than the limit of {MAX_CUSTOMERS} stops")
    return kept


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        if not (value.isascii() and value.isprintable()):
            value = unicodedata.normalize("NFC", _INVISIBLE.sub("", value))
        return " ".join(value.split())
    if type(value) is float and not math.isnan(value):
        return value
    if value is None or str(value) in ("nan", "NaT", "<NA>"):
        return ""
    if isinstance(value, dt.time | dt.datetime | dt.timedelta):
        return value
    if isinstance(value, Real) and not isinstance(value, bool | np.timedelta64):
        with suppress(OverflowError):
            return float(value)
    return str(value)


def _delimiter(text: str) -> str:
    """The mark that splits most lines. A comma, which may be a decimal one, must split them evenly."""
    lines = [re.sub(r'"[^"]*"', "x", line) for line in text[: 1 << 20].split("\n", 200)[:200]]
    scores = {mark: sum(mark in line.strip() for line in lines) for mark in "\t;|"}
    commas = Counter(line.count(",") for line in lines if "," in line)
    scores[","] = max(commas.values(), default=0)
    return max(scores, key=scores.__getitem__) if any(scores.values()) else " "


def _split(text: str, delimiter: str) -> Iterator[list[str]]:
    if delimiter == " ":
        yield from (line.split() for line in io.StringIO(text))
        return
    if delimiter == '"':
        raise InputError("a quotation mark cannot separate cells")
    text = re.sub(rf'" +(?={re.escape(delimiter)}|\n|$)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            yield cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise fault_in(f"line {line}", f"a quotation mark is not closed, or out of place ({error})") from None


def _workbook_sheets(source: Source) -> Iterator[Sheet]:
    from tdvrp.formats.decoding.workbooks import parts, worksheets  # They import openpyxl, which is slow.

    with damaged("workbook"):
        book, name = parts.Workbook(source.archive()), source.path.name
    if hidden := [f"{tab.name!r:.40}" for tab in book.tabs if tab.hidden]:
        source.notes.append(f"Hidden sheets of {name} are not read: {first_few(hidden, len(hidden))}.")
    for tab in book.tabs:
        if not tab.hidden:
            with within(f"sheet {tab.name!r:.40}"), damaged("workbook"):
                sheet = worksheets.Worksheet(book, tab, _MAX_ROWS)
                rows = _kept((number, sheet.rows.pop(number)) for number in sorted(sheet.rows))
            source.notes += [f"In sheet {tab.name!r:.40} of {name}, {note}." for note in sheet.notes()]
            yield Sheet(rows, name=tab.name, file=source.path)
