"""Tables by time of day, in minutes after midnight: their kinds, their rows, and how they repeat."""

import math
from bisect import bisect_right
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from tdvrp import checks
from tdvrp.checks import Floats
from tdvrp.errors import InputError
from tdvrp.formats.decoding import clock
from tdvrp.formats.decoding.cell_grids import Row
from tdvrp.formats.decoding.clock import DAY
from tdvrp.formats.decoding.headed_tables import TIME_UNITS, Role, Table
from tdvrp.limits import MAX_BREAKPOINTS, MAX_PERIODS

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
}
FACTOR_RANGE = (0.05, 20.0)
"""Wide for any road, and narrow enough to catch percentages."""
LONGEST_DAY = 31 * DAY
"""A horizon beyond this only stands for no limit."""


class Speeds(NamedTuple):
    """km/h from each of `starts` on."""

    starts: list[float]
    kmh: list[float]
    origin: str


class Factors(NamedTuple):
    """From each of `starts` on, a trip takes so many times its free-flow time."""

    starts: list[float]
    factors: list[float]
    origin: str


class Timetable(NamedTuple):
    """A matrix of travel times from each of `starts` on."""

    starts: list[float]
    matrices: list[Floats]


def in_order(periods: Iterable[tuple[float, Any]]) -> tuple[list[float], list[Any]]:
    """The starts of some periods, rising, and what holds in each."""
    ordered = sorted(periods, key=lambda period: period[0])
    checks.integer("the number of periods", len(ordered), 1, MAX_PERIODS)
    starts = [start for start, _ in ordered]
    if (repeated := np.diff(starts) < 1 / 30).any():
        raise InputError(f"two periods start at {clock.show(starts[np.argmax(repeated)])}")
    return starts, [value for _, value in ordered]


def read_periods(table: Table) -> tuple[list[float], list[Row]]:
    """A table's rows `in_order`."""
    starts, rows = in_order((_start(table, row), row) for row in table.rows)
    for row, following in zip(rows, starts[1:], strict=False):
        if table.cell(row, "until") != "" and not 0 <= following - table.time(row, "until") <= 1:
            with table.at(row, "until"):
                raise InputError(f"a period must end when the next starts, at {clock.show(following)}")
    return starts, rows


def overnight_end(table: Table, starts: list[float], last: Row) -> float | None:
    """When the last period ends in the morning, if its row says that it runs past midnight."""
    try:
        end = table.time(last, "until") if "until" in table else 0.0
    except InputError:  # The last period needs no end, so its cell may hold anything.
        return None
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
    earlier = [(0.0, len(starts) - 1)] if overnight and opens < overnight - 1e-6 else []
    if not earlier and not later:
        return None
    periods = [*earlier, *((start, row) for row, start in enumerate(cycle)), *later]
    periods = periods[max(bisect_right(periods, opens, key=lambda period: period[0]) - 1, 0) :]
    checks.integer("the number of periods, with the table repeated every day,", len(periods), 1, MAX_PERIODS)
    return periods


def check_room(matrices: int, nodes: int) -> None:
    """Refuse too many matrices. Each arc takes up to three breakpoints for each but the last."""
    if matrices > (most := (MAX_BREAKPOINTS // nodes**2 + 2) // 3):
        raise InputError(f"{matrices} matrices are above the limit of {most} for {nodes - 1} stops")


def _start(table: Table, row: Row) -> float:
    role = "from" if "from" in table else "hour"
    if role == "hour" and not clock.is_time(table.cell(row, role)):
        return 60 * table.number(row, role, high=47)
    return table.time(row, role)
