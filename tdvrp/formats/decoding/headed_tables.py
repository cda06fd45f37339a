"""Tables with a header: find the columns by what they mean, and name the cell when one is wrong."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager
from typing import NamedTuple, TypeVar

from tdvrp import checks
from tdvrp.errors import InputError, within
from tdvrp.formats.decoding import clock
from tdvrp.formats.decoding.cell_grids import MAX_TITLE_ROWS, Cell, Row, Sheet
from tdvrp.formats.decoding.decimals import Decimals
from tdvrp.limits import MAX_MAGNITUDE

Value = TypeVar("Value")
TIME_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "seconds"), 1 / 60),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 1.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 60.0),
}


class Role(NamedTuple):
    """What a column may be called.

    Attributes:
        spellings: Headings in small letters with no punctuation, set apart by spaces, best first.
        units: What may follow a spelling, each with its factor to our own unit.
        rivals: Several columns may fit, and the best spelling wins.
    """

    spellings: str
    units: Mapping[str, float] = {}
    rivals: bool = False


class Column(NamedTuple):
    """Where a role was found. `factor` is None if the heading names no unit."""

    place: int
    heading: str
    rank: int
    factor: float | None


class Table:
    """The rows below a header.

    Attributes:
        columns: The column of each role that was found.
        ignored: The place and heading of every other column.
        rows: The rows, all as long as the header.
    """

    def __init__(self, sheet: Sheet, header: int, roles: Mapping[str, Role]) -> None:
        headings = [text_of(cell) for cell in sheet.rows[header].cells]
        self.columns = _columns(headings, roles, sheet.rows[header].number)
        used = {column.place for column in self.columns.values()}
        self.ignored = {place: text for place, text in enumerate(headings) if place not in used}
        self.rows = _even_rows(sheet, header)
        numeric = [column.place for role, column in self.columns.items() if roles[role].units]
        self._decimals = Decimals((row.cells[k] for row in self.rows for k in numeric), sheet.delimiter)

    @classmethod
    def find(cls, sheets: Iterable[Sheet], roles: Mapping[str, Role], least: int = 2) -> "Table | None":
        """The first sheet with a row near its top that names at least so many of the roles."""
        for sheet in sheets:
            counts = [
                len({found[0] for cell in row.cells[:200] if (found := _role_of(text_of(cell), roles))})
                for row in sheet.rows[:MAX_TITLE_ROWS]
            ]
            if max(counts, default=0) >= least:
                return cls(sheet, counts.index(max(counts)), roles)
        return None

    def __contains__(self, role: str) -> bool:
        return role in self.columns

    def at(self, row: Row, role: str) -> AbstractContextManager[None]:
        """Name a cell in any `InputError`."""
        return within(f"row {row.number}, column {self.columns[role].heading!r:.40}")

    def cell(self, row: Row, role: str) -> Cell:
        """A cell as it stands; empty if there is no such column."""
        return row.cells[self.columns[role].place] if role in self else ""

    def read(self, row: Row, role: str, parse: Callable[[Cell], Value]) -> Value:
        """A cell as `parse` reads it."""
        with self.at(row, role):
            return parse(self.cell(row, role))

    def number(self, row: Row, role: str, low: float = 0.0, high: float = MAX_MAGNITUDE) -> float:
        """A number from `low` to `high`, in our own unit."""
        with self.at(row, role):
            value = self._decimals.read(self.cell(row, role), small=high < 1000)
            return checks.number(role, value * (self.columns[role].factor or 1.0), low, high)

    def span(self, row: Row, role: str) -> float:
        """A length of time in minutes: a number, a time cell or H:MM:SS."""
        cell = self.cell(row, role)
        if isinstance(cell, dt.time | dt.timedelta) or re.fullmatch(r"0?0:\d\d|\d+:\d\d:\d\d", str(cell)):
            return self.read(row, role, lambda cell: checks.number(role, clock.minutes_of(cell)))
        return self.number(row, role)

    def time(self, row: Row, role: str) -> float:
        """A time of day in minutes after midnight. A bare number needs a unit in its heading."""
        cell = self.cell(row, role)
        if self.columns[role].factor and (isinstance(cell, float) or re.fullmatch(r"[\d.,]+", str(cell))):
            return self.number(row, role)
        return self.read(row, role, clock.minutes_of)


def text_of(cell: Cell) -> str:
    """A cell as text; a whole number has no decimals."""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def words_of(heading: str) -> list[str]:
    """The words of a heading, in small letters and without accents."""
    bare = "".join(c for c in unicodedata.normalize("NFKD", heading[:80]) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare).casefold())


def _role_of(heading: str, roles: Mapping[str, Role]) -> tuple[str, int, float | None] | None:
    """The role that a heading names, the rank of its spelling and the factor of its unit."""
    words = [word for word in words_of(heading) if word not in ("in", "hh", "mm", "hhmm", "optional")]
    key = "".join(words)
    matches: list[tuple[int, str, int, float | None]] = []
    for name, role in roles.items():
        for rank, spelling in enumerate(role.spellings.split()):
            if not key.startswith(spelling):
                continue
            unit = key.removeprefix(spelling)
            if not unit:
                matches.append((len(spelling), name, rank, None))
            elif unit in role.units and (unit == words[-1] or len(unit) > 1):
                matches.append((len(spelling), name, rank, role.units[unit]))
    return max(matches, key=lambda match: match[0])[1:] if matches else None


def _columns(headings: list[str], roles: Mapping[str, Role], row: int) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    for place, heading in enumerate(headings):
        if (found := _role_of(heading, roles)) is None:
            continue
        role, column = found[0], Column(place, heading, *found[1:])
        if (rival := columns.get(role)) and (not roles[role].rivals or rival.rank == column.rank):
            raise InputError(
                f"row {row}: the columns {rival.heading!r:.40} and {heading!r:.40} both give {role}; "
                "only one is supported, so rename or remove the other"
            )
        if rival is None or column.rank < rival.rank:
            columns[role] = column
    return columns


def _even_rows(sheet: Sheet, header: int) -> list[Row]:
    headings, rows = sheet.rows[header].cells, sheet.rows[header + 1 :]
    if not rows:
        raise InputError("there are no rows below the header")
    width = len(headings)
    if sheet.unfinished and len(rows[-1].cells) < min(len(row.cells) for row in sheet.rows[header:-1]):
        raise InputError(f"row {rows[-1].number} is cut short; is the file complete?")
    named = max(place for place, heading in enumerate(headings) if heading != "") + 1
    for number, cells in rows:
        # In text a stray separator shifts cells; in a workbook this is just a remark in the margin.
        if sheet.delimiter and (extra := [cell for cell in cells[named:] if cell != ""]):
            raise InputError(
                f"row {number} has {extra[0]!r:.30} beyond the last heading; "
                f"a cell that holds {sheet.delimiter!r} needs quotation marks"
            )
    return [Row(number, [*cells, *[""] * (width - len(cells))]) for number, cells in rows]
