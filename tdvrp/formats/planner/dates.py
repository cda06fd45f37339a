"""Dates and time stamps in the forms that the exports of past days have."""

import datetime as dt
import re
from contextlib import suppress

from tdvrp.formats.decoding import clock
from tdvrp.formats.decoding.cell_grids import Cell
from tdvrp.formats.planner import cells

_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ", re.IGNORECASE)
_DATE_FORMS = ("%Y%m%d", "%d %b %Y", "%d %B %Y", "%d-%b-%Y", "%d-%b-%y", "%b %d, %Y", "%B %d, %Y")
_SERIAL_DAYS, _DAY_ZERO = (30_000, 80_000), dt.datetime(1899, 12, 30)
"""A spreadsheet shows a date that has lost its format as such a number of days."""


def in_usual_form(cell: Cell) -> Cell:
    """A date or a time stamp in a form that `clock` knows. Any other cell stays as it is."""
    if isinstance(cell, str) and len(cell) > 4 and not clock.is_time(cell := _WEEKDAY.sub("", cell)):
        if re.fullmatch(r"\d{5}([.,]\d+)?", cell):
            cell = float(cell.replace(",", "."))
        elif re.search(r":\d\d(\.\d+)? ?(Z|UTC|[-+]\d\d(:?\d\d)?)$", cell):
            with suppress(ValueError):
                cell = dt.datetime.fromisoformat(re.sub(" ?UTC", "Z", cell))
        elif not cells.is_date(cell):
            for form in _DATE_FORMS:
                with suppress(ValueError):
                    return dt.datetime.strptime(cell, form).date().isoformat()
    if isinstance(cell, float) and _SERIAL_DAYS[0] < cell < _SERIAL_DAYS[1]:
        return _DAY_ZERO + dt.timedelta(cell)
    return cell


def days_in(cell: Cell) -> dict[str, int]:
    """The day in a cell of the usual form, under each order that gives one. A bare time may be dated 1900."""
    date = clock.date_of(cell) or (cells.is_date(cell) and cells.shown(cell))
    return clock.days_of(date) if date and date[:3] not in ("189", "190") else {}
