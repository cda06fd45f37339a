"""Tables by time of day, in minutes after midnight: their rows, and how they repeat."""

import math
from bisect import bisect_right
from collections.abc import Iterable
from typing import Any

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.errors import InputError
from tdvrp.basics.limits import MAX_PERIODS
from tdvrp.formats.decoding import clock
from tdvrp.formats.decoding.cell_grids import Row
from tdvrp.formats.decoding.clock import DAY
from tdvrp.formats.decoding.headed_tables import TIME_UNITS, Role, Table

_SPEEDS = {"kmh": 1.0, "kph": 1.0, "kmph": 1.0, "kmperh": 1.0, "mph": 1.609344, "ms": 3.6, "mps": 3.6}
PERIOD_ROLES = {
    "from": Role(
        "from start starttime time timeofday departure departuretime depart periodstart ab", TIME_UNITS
    ),
    "hour": Role("hour hourofday"),
    "until": Role("to until end endtime periodend bis", TIME_UNITS),
    "speed": Role("speed averagespeed avgspeed meanspeed kmh kph vitesse geschwindigkeit", _SPEEDS),
    "file": Role("file filename path matrix"),
    "factor": Role("factor factors timefactor traveltimefactor congestionfactor faktor facteur", {"x": 1.0}),
    "motorway": Role("motorway motorways highway highways freeway autobahn autoroute", {"x": 1.0}),
    "main": Role("main mainroad mainroads arterial", {"x": 1.0}),
    "street": Role("street streets sidestreet sidestreets residential", {"x": 1.0}),
}
CLASSES = ("motorway", "main", "street")
LONGEST_DAY = 31 * DAY
"""A horizon beyond this only stands for no limit."""


def in_order(periods: Iterable[tuple[float, Any]]) -> tuple[list[float], list[Any]]:
    """The starts of some periods, rising, and what holds in each."""
    ordered = sorted(periods, key=lambda period: period[0])
    checks.integer("the number of periods", len(ordered), 1, MAX_PERIODS)
    starts = [start for start, _ in ordered]
    if (repeated := np.diff(starts) < 1 / 30).any():
        raise InputError(f"two periods start at {clock.show(starts[np.argmax(repeated)])}")
    return starts, [value for _, value in ordered]


def read_periods(table: Table) -> tuple[list[float], list[Row]]:
    """A table's rows `in_order`. Those of one night, such as 22:00 to 02:00 to 06:00, count on past 24:00."""
    starts, rows = in_order((_start(table, row), row) for row in table.rows)
    gaps = [k for k in range(1, len(rows)) if not _reaches(_end(table, rows[k - 1]), starts[k])]
    if not gaps:
        return starts, rows
    evening, end = gaps[0], _last_end(table, rows[-1])
    is_one_night = rows[evening] is table.rows[0] and end is not None and _reaches(end, starts[0])
    if len(gaps) > 1 or starts[-1] >= DAY or not is_one_night:
        with table.at(rows[evening - 1], "until" if "until" in table else _start_role(table)):
            raise InputError(f"a period must end when the next starts, at {clock.show(starts[evening])}")
    return [*starts[evening:], *(start + DAY for start in starts[:evening])], rows[evening:] + rows[:evening]


def overnight_end(table: Table, starts: list[float], last: Row) -> float | None:
    """When the last period ends in the morning, if its row says that it runs past midnight."""
    end = _last_end(table, last) or 0.0
    if not (0 < end < starts[-1] < DAY or max(starts[-1], DAY) < end):
        return None
    return end % DAY if starts[0] - end % DAY > 1 else starts[0]


def over_the_day(
    starts: list[float], overnight: float | None, opens: float, closes: float
) -> list[tuple[float, int]] | None:
    """The start and row of each period of a working day, unless the table as written covers it.

    The last row holds until `overnight`, or else until the first starts again. A table that itself spans
    24 hours does not repeat.
    """
    if starts[-1] - starts[0] >= DAY:
        return None
    cycle = [starts[0] if overnight is None else overnight, *starts[1:]]
    days = range(1, math.ceil(closes / DAY) if closes - opens <= LONGEST_DAY else 0)
    again = [(start + DAY * day, row) for day in days for row, start in enumerate(cycle)]
    later = [period for period in again if period[0] < closes - 1e-6]
    earlier = _night_before(cycle, overnight is not None) if opens < cycle[0] - 1e-6 else []
    if not earlier and not later:
        return None
    periods = [*earlier, *((start, row) for row, start in enumerate(cycle)), *later]
    periods = periods[max(bisect_right(periods, opens, key=lambda period: period[0]) - 1, 0) :]
    checks.integer("the number of periods, with the table repeated every day,", len(periods), 1, MAX_PERIODS)
    return periods


def _night_before(cycle: list[float], overnight: bool) -> list[tuple[float, int]]:
    """The periods that a table which runs past midnight has in the first morning."""
    if not overnight and cycle[-1] <= DAY:
        return []
    at_midnight = max(bisect_right(cycle, DAY) - 1, 0)
    morning = [(max(start - DAY, 0.0), row) for row, start in enumerate(cycle) if row >= at_midnight]
    return [(start, row) for start, row in morning if start < cycle[0]]


def _reaches(end: float | None, start: float) -> bool:
    """Whether a period leaves no gap before a start. 07:59 may stand for 08:00."""
    return end is None or (start - end) % DAY <= 1


def _last_end(table: Table, row: Row) -> float | None:
    """The last period needs no end, so its cell may hold anything."""
    try:
        return _end(table, row)
    except InputError:
        return None


def _end(table: Table, row: Row) -> float | None:
    if table.cell(row, "until") != "":
        return table.time(row, "until")
    role = _start_role(table)
    return table.read(row, role, clock.span_of)[1] if clock.is_span(table.cell(row, role)) else None


def _start_role(table: Table) -> str:
    return "from" if "from" in table else "hour"


def _start(table: Table, row: Row) -> float:
    role = _start_role(table)
    if clock.is_span(table.cell(row, role)):
        return table.read(row, role, clock.span_of)[0]
    if role == "hour" and not clock.is_time(table.cell(row, role)):
        return 60 * table.number(row, role, high=47)
    return table.time(row, role)
