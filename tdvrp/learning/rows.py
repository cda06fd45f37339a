"""Read the rows of logs. A row that cannot be used is set aside with its reason."""

import os
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from tdvrp.basics.errors import InputError, Label, within
from tdvrp.domain.distances import km_between
from tdvrp.formats.decoding.cell_grids import Row, Sheet, frame_sheet, read_sheets
from tdvrp.formats.decoding.clock import DAY
from tdvrp.formats.decoding.input_file import opened
from tdvrp.formats.options import Options
from tdvrp.formats.planner.addresses import Addresses
from tdvrp.formats.planner.cells import comparable
from tdvrp.formats.planner.mapping import ColumnMapping, Doubt, advised
from tdvrp.formats.planner.points import Chart, Point
from tdvrp.formats.planner.table import PlannerTable
from tdvrp.formats.vroom.times import zone_of
from tdvrp.learning.columns import TIMES, advice, described, log_table
from tdvrp.learning.times import Calendar, past_midnight

_FAR_KM = 100.0


class SetAside(NamedTuple):
    """A row, or the drive or the stop that it ends, from which nothing was learned."""

    file: str
    row: int
    reason: str
    detail: str = ""


@dataclass
class Entry:
    """A row, with at least one time. A time that may be either stands for both arriving and leaving."""

    file: str
    row: int
    vehicle: str
    customer: str
    point: Point | None
    arrived: float | None
    left: float | None
    planned: float | None

    @property
    def times(self) -> list[float]:
        """Those that it has."""
        return [time for time in (self.arrived, self.left) if time is not None]

    def aside(self, reason: str, detail: str = "") -> SetAside:
        """The record of setting it aside."""
        return SetAside(self.file, self.row, reason, detail)


@dataclass
class Log:
    """All files together. An entry with no point stays, so that no drive is taken to lead past it."""

    entries: list[Entry] = field(default_factory=list)
    set_aside: list[SetAside] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    rows: int = 0
    geographic: bool = True


def read_log(sources: Iterable[Any], options: Options, dates: str | None) -> Log:
    """Each source is a path, a data frame or a mapping of columns."""
    reader = _Reader(options, dates)
    for source in sources:
        if isinstance(source, str | os.PathLike):
            with opened(source, options.encoding, reader.log.notes) as file:
                reader.read(read_sheets(file), str(source))
        else:
            with within(Label("the data frame")):
                reader.read([frame_sheet(source)], "the data frame")
    reader.mapping.check_all_used(reader.headings)
    _mend_points(reader.log)
    reader.log.notes = [*dict.fromkeys(reader.log.notes + reader.addresses.notes())]
    return reader.log


class _Reader:
    def __init__(self, options: Options, dates: str | None) -> None:
        self.log, self.addresses, self.headings = Log(), Addresses(options), list[str]()
        self.mapping, self._dates = ColumnMapping(options.columns, options.encoding), dates
        self._zone = zone_of(options.time_zone) if options.time_zone else None

    def read(self, sheets: Iterable[Sheet], file: str) -> None:
        count = self.log.rows
        for sheet in sheets:
            name = f"{file}, {sheet.label}" if sheet.name else file
            try:
                with within(sheet.label if sheet.name else ""):
                    if table := log_table(sheet, self.mapping.trial({})):  # Each table gets all the entries.
                        self._read_table(table, name)
                    else:
                        self.log.notes.append(f"No log was found in {name}.")
            except Doubt as doubt:
                raise advised(doubt, self.mapping, lambda _: None) from None
        if self.log.rows == count:
            raise InputError(
                "no header was found; a log has columns like Date, Vehicle, Lat, Lon, Arrived and Left"
            )

    def _read_table(self, table: PlannerTable, name: str) -> None:
        log, chart = self.log, Chart(table, self.addresses)
        self.mapping.take("stops", table.headings)
        self.headings += table.headings
        if chart.is_blank:
            raise InputError(
                "a log needs a latitude and a longitude, or addresses and an address book (places)"
            )
        if log.rows and chart.geographic != log.geographic:
            raise InputError("some of the logs have degrees, and others x and y")
        log.rows, log.geographic = log.rows + len(table.rows), chart.geographic
        log.notes.append(described(table))
        if "vehicle" not in table:
            log.notes.append(
                f"No column has the vehicle, so each table is taken for one; {advice(table, 'vehicle')}."
            )
        self._fill_down(table)
        calendar, entries, errors = Calendar(table, self._dates, self._zone, log.notes), [], []
        for row in table.rows:
            try:
                entries.append(self._entry(table, row, name, chart, calendar))
            except InputError as error:
                errors.append(error)
                log.set_aside.append(SetAside(name, row.number, "it cannot be read", _cause(error)))
        if len(errors) > 2 * len(entries):
            raise errors[0]
        self._check_clock(entries)
        log.entries += entries

    def _fill_down(self, table: PlannerTable) -> None:
        """A date or a vehicle that is mostly left out holds until the next, as under merged cells."""
        for column in (table.columns[role] for role in table.keys("date", "vehicle")):
            if 0 < 2 * len(table.filled(column.place)) < len(table.rows):
                self.log.notes.append(f"An empty cell under {column.heading:.40} is read as the one above.")
                for above, row in zip(table.rows, table.rows[1:], strict=False):
                    row.cells[column.place] = row.cells[column.place] or above.cells[column.place]

    def _entry(self, table: PlannerTable, row: Row, name: str, chart: Chart, calendar: Calendar) -> Entry:
        if "vehicle" in table and not table.has(row, "vehicle"):
            raise table.fault(row, "vehicle", "the vehicle is missing")
        arrived, left, time = (calendar.moment(row, role) for role in TIMES)
        if not table.given(row, TIMES):
            raise table.fault(row, table.keys(*TIMES)[0], "the row has no time")
        if (arrived is None or left is None) and table.has(row, "service"):
            stay = table.span(row, "service")
            arrived = arrived or time or (left or 0) - stay
            left = arrived + stay
        elif time:
            arrived = left = time
        try:
            planned = calendar.moment(row, "planned")
        except InputError:
            planned = None
        try:
            point = chart.in_row(table, row) or chart.by_address(table, row)
        except InputError:
            point = None
        customer = next((table.text(row, role) for role in table.given(row, ("name", "id", "address"))), "")
        vehicle = comparable(table.text(row, "vehicle")) or name
        return Entry(name, row.number, vehicle, customer, point, arrived, left, planned)

    def _check_clock(self, entries: list[Entry]) -> None:
        """Refuse a 12-hour clock with no AM or PM, and put what follows midnight on the next date."""
        hours = {time % DAY // 60 for entry in entries for time in entry.times}
        if {1, 12} <= hours <= {*range(1, 13)} and not hours >= {*range(1, 13)}:
            raise InputError("the times go from 12:59 back to 1:00; add AM and PM, or use the 24-hour clock")
        evenings = past_midnight((entry.vehicle, entry.times[0]) for entry in entries)
        if evenings:
            self.log.notes.append(
                "A night is dated by its evening, so its times after midnight are on the next day."
            )
        for entry in entries:
            if entry.times[0] < evenings.get((entry.vehicle, int(entry.times[0] // DAY)), 0):
                entry.arrived, entry.left = (time and time + DAY for time in (entry.arrived, entry.left))
            if entry.arrived and entry.left and entry.left < entry.arrived - DAY / 2:
                entry.left += DAY


def _mend_points(log: Log) -> None:
    """A position that is missing, or far from its vehicle's others, is that of the customer's other rows."""
    placed, known = defaultdict(list), defaultdict[str, list[Point]](list)
    for entry in log.entries:
        if entry.point == (0, 0) and log.geographic:
            entry.point = None
        if entry.point:
            placed[entry.vehicle].append(entry)
    for entries in placed.values():
        points = np.array([entry.point for entry in entries])
        away = km_between(points, np.median(points, axis=0)) if log.geographic else np.zeros(len(points))
        for entry, is_far in zip(entries, away > max(_FAR_KM, 10 * np.median(away)), strict=True):
            entry.point = None if is_far else entry.point
            if entry.point and entry.customer:
                known[comparable(entry.customer)].append(entry.point)
    mended = 0
    for entry in (entry for entry in log.entries if entry.point is None):
        if others := known[comparable(entry.customer)]:
            entry.point, mended = sorted(others)[len(others) // 2], mended + 1
        else:
            log.set_aside.append(
                entry.aside("its position is missing, not found or impossible", entry.customer)
            )
    if mended:
        log.notes.append(
            f"Rows with no usable position, which have that of the customer's other rows: {mended}."
        )


def _cause(error: InputError) -> str:
    """A message without its row, and without the advice for planning."""
    return re.sub(r"^row \d+, | \(to plan without.*", "", str(error))
