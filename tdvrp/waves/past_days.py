"""Make a scenario of each day in a table of past orders, by reading its rows below the open orders."""

import datetime as dt
import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from tdvrp.basics.errors import InputError
from tdvrp.domain.instance import Instance
from tdvrp.formats.decoding import clock
from tdvrp.formats.decoding.cell_grids import Cell, Row, Sheet, read_sheets
from tdvrp.formats.decoding.headed_tables import Role, Table, find_header, matches, spelling_of, words_of
from tdvrp.formats.decoding.input_file import Source, opened
from tdvrp.formats.options import Options
from tdvrp.formats.planner import cells
from tdvrp.formats.planner.contents import is_cancelled
from tdvrp.formats.planner.dates import days_in, in_usual_form
from tdvrp.formats.planner.finding import Sources
from tdvrp.formats.planner.headings import best_header
from tdvrp.formats.planner.mapping import ColumnMapping
from tdvrp.formats.planner.stops import read_stops
from tdvrp.formats.planner.table import PlannerTable
from tdvrp.formats.planner.vocabulary import STOPS, spelled_out
from tdvrp.formats.variation import with_variation
from tdvrp.waves.dispatching import next_waves

_HEADINGS = {
    "known": "known ordered|placed|created|received|booked|known+at|time|on order+time|received|placed",
    "date": "date delivery|service|route+date day datum lieferdatum fecha",
    "status": "$status",
}
ROLES = {role: Role(" ".join(spelled_out(text))) for role, text in _HEADINGS.items()}
MOST_DAYS = 40
"""Of a longer table, only so many days are used: those that come last in it."""
_APART = 10**7
"""In a joint table, the rows of the open orders are numbered on from here."""


def load_scenarios(
    orders: str | Path, past: str | Path, waves: Sequence[str | float], **keywords: Any
) -> tuple[Instance, list[Instance]]:
    """Read a table of open orders, and make a scenario for `send_now` of each day in a table of past ones.

    The past orders have the same headings, and a column such as "Ordered at" with a time of day. Their date
    is in that column, or in one called "Date". The keywords are those of `load_instance`.
    """
    options = Options.of(keywords)
    mapping = ColumnMapping(options.columns, options.encoding)
    with opened(orders, options.encoding) as source:
        sheets = [*map(_without_known, read_sheets(source))]
        day, notes = read_stops(sheets, source.stem, options), [*source.notes]
        table = Sources(sheets, options).tables(mapping, [])[0]
    day = with_variation(day, options.variation, options.encoding)
    now, following = next_waves(day, waves)
    header, others = best_header(table.sheet, STOPS, mapping)[0], [s for s in sheets if s is not table.sheet]
    with opened(past, options.encoding) as source:
        history = _history_in(source)
        days = [*_by_day(history, day).values()][-MOST_DAYS:]
        coming = [[(time, row) for time, row in own if now < time <= following] for own in days] * (
            following < math.inf
        )
        joint = (_joint(table, header, history, rows) for rows in coming)
        scenarios = [read_stops([sheet, *others], day.name, options) for sheet in joint]
    notes += [*day.notes, *source.notes]
    if coming:
        usual = sum(map(len, coming)) / len(coming)
        notes.append(
            f"On {len(coming)} past days, an average of {usual:.3g} orders came in by the next wave."
        )
    headings = {*map(spelling_of, history.headings)}
    if lacking := [own.heading for own in table.columns.values() if spelling_of(own.heading) not in headings]:
        notes.append(f"The past orders lack these columns, which count as empty: {', '.join(lacking):.200}.")
    return replace(day, notes=tuple(notes)), scenarios


def _with_known(sheet: Sheet) -> Table | None:
    """The table in a sheet, if it says when its orders came in."""
    header, count = find_header(sheet, lambda text: [own.role for own in matches(words_of(text), ROLES)])
    table = Table(sheet, header, ROLES) if count else None
    return table if table and "known" in table else None


def _without_known(sheet: Sheet) -> Sheet:
    """The open orders may come from the same export as the past ones. They are all known by now."""
    if table := _with_known(sheet):
        place = table.columns["known"].place
        for row in sheet.rows[-len(table.rows) :]:
            row.cells[place : place + 1] = [""] * (place < len(row.cells))
    return sheet


def _history_in(source: Source) -> Table:
    for table in filter(None, map(_with_known, read_sheets(source))):
        return table
    raise InputError('no column says when each order came in; call it "Ordered at"')


def _by_day(history: Table, day: Instance) -> dict[Hashable, list[tuple[float, Row]]]:
    """Each day's rows, with the times at which they came in. Any that was known before its day is left out.

    A day is told by all that its date may mean, so it does not matter whether the month comes first.
    """
    found: dict[Hashable, list[tuple[float, Row]]] = {}
    for row in history.rows:
        known, dated = (in_usual_form(history.cell(row, role)) for role in ("known", "date"))
        if known == dated == "":  # Such as a depot.
            continue
        ordered, due = (frozenset(days_in(cell).values()) for cell in (known, dated))
        with history.at(row, "known"):
            if isinstance(known, dt.datetime) and known.utcoffset() == dt.timedelta(0):
                raise InputError("the time is in UTC; give it on the local clock")
            minutes = None if known == "" or cells.is_date(known) else clock.minutes_of(known)
            if not (dated or ordered):
                raise InputError('there is no date, neither here nor in a column "Date"')
        rows, is_same_day = (
            found.setdefault(due or dated or ordered, []),
            not (ordered and due) or ordered & due,
        )
        if (
            minutes is not None
            and is_same_day
            and not is_cancelled(cells.plain(history.cell(row, "status")), STOPS)
        ):
            rows.append((clock.time_in(day, clock.show(minutes)), row))
    if not found:
        raise InputError("no order has a date")
    return found


def _joint(table: PlannerTable, header: int, history: Table, past: list[tuple[float, Row]]) -> Sheet:
    """The open orders, and below them some past ones, which are released when they came in."""
    headings, rows = [*table.sheet.rows[header].cells], table.sheet.rows[header + 1 :]
    release = table.columns["release"].place if "release" in table else len(headings)
    headings += ["Release time"] * ("release" not in table)
    sources = {spelling_of(heading): place for place, heading in enumerate(history.headings)}
    # An order that has since been delivered was still to be planned then, so its status is not copied.
    columns = [own for key, own in table.columns.items() if key not in table.keys("status")]
    joint = [
        Row(_APART, headings),
        *(Row(_APART + row.number, row.cells[: len(table.headings)]) for row in rows),
    ]
    for time, row in past:
        copied: list[Cell] = [""] * len(headings)
        for column in columns:
            if (place := sources.get(spelling_of(column.heading))) is not None:
                copied[column.place] = _undated(row.cells[place])
        copied[release] = clock.show(time)
        joint.append(Row(row.number, copied))
    return replace(history.sheet, rows=joint, delimiter=table.sheet.delimiter, unfinished=False)


def _undated(cell: Cell) -> Cell:
    """A time or a window, as if it were today's."""
    times = clock.times_in(cell)
    if any(map(clock.date_of, times)) and all(clock.is_time(t) or clock.date_of(t) for t in times):
        return "-".join(clock.show(clock.minutes_of(time)) for time in times)
    return cell
