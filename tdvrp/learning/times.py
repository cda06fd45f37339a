"""A log's dates and times, as minutes since the year 1 on the local clock."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from tdvrp.basics.errors import InputError
from tdvrp.formats.decoding import clock
from tdvrp.formats.decoding.cell_grids import Cell, Row
from tdvrp.formats.decoding.clock import DAY
from tdvrp.formats.planner.dates import days_in, in_usual_form
from tdvrp.formats.planner.table import PlannerTable

ORDERS = {"dmy": "day first", "mdy": "month first"}
REST = 4 * 60
"""A pause of so many minutes ends a shift."""


class Calendar:
    """Reads the dates and times of one table.

    Args:
        order: A key of `ORDERS`. If it is None, the table must settle that.
        zone: Where the clock is, for times that state their offset from UTC.
    """

    def __init__(
        self, table: PlannerTable, order: str | None, zone: dt.tzinfo | None, notes: list[str]
    ) -> None:
        self._table, self._zone = table, zone
        self.roles = table.keys("arrived", "left", "time", "planned")
        self._order = order or self._settled_order(notes)

    def moment(self, row: Row, role: str) -> float | None:
        """A time on its own date, or else on its row's."""
        if not self._table.has(row, role):
            return None
        with self._table.at(row, role):
            minutes = clock.minutes_of(self._tidied(self._table.cell(row, role)))
        for source in (role, "date", *self.roles):
            if days := self._days(row, source):
                if self._order not in days:
                    raise self._table.fault(row, source, f"this is no date with the {ORDERS[self._order]}")
                return days[self._order] * DAY + minutes
        raise self._table.fault(
            row, "date" if "date" in self._table else role, "there is no date like 2026-03-27"
        )

    def _days(self, row: Row, role: str) -> dict[str, int]:
        return days_in(self._tidied(self._table.cell(row, role)))

    def _tidied(self, cell: Cell) -> Cell:
        """A cell in its usual form, and on the local clock."""
        cell = in_usual_form(cell)
        if isinstance(cell, dt.datetime) and cell.tzinfo and self._zone:
            return cell.astimezone(self._zone)
        if isinstance(cell, dt.datetime) and cell.utcoffset() == dt.timedelta(0):
            raise InputError(
                "the time is in UTC, so the local time zone is needed, as in time_zone=Europe/Paris"
            )
        return cell

    def _settled_order(self, notes: list[str]) -> str:
        """The order under which more dates exist or, failing that, they lie far closer together."""
        table, found = self._table, []
        for row in table.rows:
            with suppress(InputError):
                dated = (
                    (row, role, days) for role in ("date", *self.roles) if (days := self._days(row, role))
                )
                found += [
                    own for own in [next(dated, None)] if own and own[2].get("dmy") != own[2].get("mdy")
                ]
        if not found:
            return "dmy"
        dates = {order: [own[order] for *_, own in found if order in own] for order in ORDERS}
        spans = {order: np.ptp(own or 0) for order, own in dates.items()}
        best, other = sorted(ORDERS, key=lambda order: (-len(dates[order]), spans[order]))
        if len(dates[best]) == len(dates[other]):
            row, role, _ = found[0]
            if 5 * spans[best] >= spans[other]:
                doubt = f"{table.text(row, role)!r:.40} may have the day or the month first"
                raise InputError(
                    f"{table.sheet.row(row.number)}: {doubt}; add dates=dmy or dates=mdy", field="dates"
                )
            notes.append(
                f"Dates are read with the {ORDERS[best]}, since the days then lie close together (dates)."
            )
        return best


def past_midnight(moments: Iterable[tuple[str, float]]) -> dict[tuple[str, int], float]:
    """For each vehicle and date, the time before which its rows belong to the next morning.

    It is empty unless the log dates a night by its evening. The small hours of a date then follow on from
    that date's own last row more often than from that of the date before.
    """
    days = defaultdict(list)
    for vehicle, moment in sorted(moments):
        days[vehicle, int(moment // DAY)].append(moment)
    wrapped, continued = {}, 0
    for (vehicle, day), own in days.items():
        if len(own) > 1 and own[0] + DAY - own[-1] < min(REST, (gaps := np.diff(own)).max()):
            wrapped[vehicle, day] = own[gaps.argmax() + 1]
        continued += own[0] - days.get((vehicle, day - 1), [0])[-1] < REST
    return wrapped if len(wrapped) > continued else {}


def shown_day(day: int) -> str:
    """A day's number as its date."""
    return dt.date.fromordinal(day).isoformat()
