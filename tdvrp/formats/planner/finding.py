"""Find the tables of stops, vehicles and depots: among a file's sheets, or where an option says."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from tdvrp.basics.checks import is_table_path
from tdvrp.basics.errors import InputError, Label, fault, the_file, within
from tdvrp.basics.limits import MAX_CUSTOMERS
from tdvrp.formats.decoding.cell_grids import Sheet, frame_sheet, read_sheets
from tdvrp.formats.decoding.headed_tables import is_number, words_of
from tdvrp.formats.decoding.input_file import opened
from tdvrp.formats.options import TableOptions
from tdvrp.formats.planner import cells
from tdvrp.formats.planner.headings import best_header
from tdvrp.formats.planner.inference import infer_roles, settle_pickup_marks
from tdvrp.formats.planner.mapping import ColumnMapping
from tdvrp.formats.planner.omitted_rows import drop_omitted_rows
from tdvrp.formats.planner.table import PlannerTable
from tdvrp.formats.planner.vocabulary import DEPOTS, HEADINGS, STOPS, VEHICLES, Vocabulary

Book = tuple[list[Sheet], Label]
"""The sheets that may hold a table, and what a message calls them."""


class Listed(NamedTuple):
    """A table of vehicles or of depots, and what a message calls it."""

    table: PlannerTable
    label: Label


class Sources:
    """The sheets of a day. They are read once, however often its tables are made of them.

    Attributes:
        notes: What had to be assumed to read them.
    """

    def __init__(self, sheets: Iterable[Sheet], options: TableOptions) -> None:
        self.notes: list[str] = []
        self._own, self._options = _readable(sheets, self.notes), options
        is_given = not (options.fleet is None or (isinstance(options.fleet, str) and options.fleet == "none"))
        self._fleet = self._book(options.fleet) if is_given else None
        self._depots = self._book(options.depot) if is_table_path(options.depot) else None

    def tables(
        self, mapping: ColumnMapping, notes: list[str]
    ) -> tuple[PlannerTable, Listed | None, Listed | None]:
        """The stops, and the vehicles and the depots if they have tables."""
        sheets, fleet, depots = self._own, self._fleet, self._depots
        of_vehicles = [sheet for sheet in sheets if len(sheets) > 1 and lists_vehicles(sheet, mapping)]
        of_depots = [
            sheet for sheet in sheets if HEADINGS["depot_sheets"] >= {*words_of(sheet.name or "stops")}
        ]
        stops = _stops(
            sorted(sheets, key=lambda s: any(s is other for other in of_vehicles + of_depots)), mapping
        )
        if self._options.fleet is None:
            fleet = _spare(of_vehicles, stops, "vehicles", "fleet", notes)
        if self._options.depot is None and not _marks_depots(stops):
            depots = _spare(of_depots, stops, "depots", "depot", notes)
        listed = _listed(fleet, VEHICLES, mapping), _listed(depots, DEPOTS, mapping)
        tables = [stops, *(own.table for own in listed if own)]
        for sheet in sheets:
            if (
                not any(sheet is table.sheet for table in tables)
                and best_header(sheet, STOPS, mapping)[1] > 1
            ):
                where = f"the stops are those on {stops.sheet.name!r:.40}"
                notes.append(f"The sheet {sheet.name!r:.40} is not read; {where}.")
        mapping.check_all_used([heading for table in tables for heading in table.headings])
        return stops, *listed

    def _book(self, given: Any) -> Book:
        if isinstance(given, str | os.PathLike):
            with opened(given, self._options.encoding, self.notes) as source:
                return [*read_sheets(source)], the_file(source.path)
        with within(label := Label("fleet", field="fleet", is_complete=True)):
            return [frame_sheet(_as_columns(given))], label


def _readable(sheets: Iterable[Sheet], notes: list[str]) -> list[Sheet]:
    """The sheets, up to one that cannot be read: a workbook may hold much else behind its stops."""
    found: list[Sheet] = []
    try:
        for sheet in sheets:
            found += [sheet] if sheet.rows else []
    except InputError as error:
        if not any(best_header(sheet, STOPS, ColumnMapping())[1] > 1 for sheet in found):
            raise
        notes.append(f"The workbook's later sheets were not read: {error}.")
    return found


def lists_vehicles(sheet: Sheet, mapping: ColumnMapping) -> bool:
    """Whether a sheet is more like a table of vehicles than one of stops."""
    as_vehicles, as_stops = (best_header(sheet, vocabulary, mapping)[1] for vocabulary in (VEHICLES, STOPS))
    is_so_called = not HEADINGS["fleet_sheets"].isdisjoint(words_of(sheet.name))
    return as_vehicles > max(as_stops, 1) or (is_so_called and as_vehicles >= max(as_stops, 1))


def _marks_depots(stops: PlannerTable) -> bool:
    return "depot" in stops or not cells.DEPOT.isdisjoint(stops.written("kind") | stops.written("name"))


def _spare(sheets: list[Sheet], stops: PlannerTable, what: str, option: str, notes: list[str]) -> Book | None:
    for sheet in (sheet for sheet in sheets if sheet is not stops.sheet):
        notes.append(f"The {what} are those on {sheet.label} ({option}).")
        return [sheet], sheet.label
    return None


def _stops(sheets: list[Sheet], mapping: ColumnMapping) -> PlannerTable:
    for sheet in sheets:
        header, count = best_header(sheet, STOPS, mapping)
        if count > 1:
            if (rows := len(sheet.rows) - header - 1) > MAX_CUSTOMERS + 1:
                raise InputError(f"there are {rows - 1} stops, above the limit of {MAX_CUSTOMERS}")
            return _table(sheet, header, STOPS, mapping)
    raise InputError(
        "the format is not recognised: not Solomon, VRPLIB, Cordeau or JSON, and there is no header "
        "of a table of stops, such as name, lat, lon, demand; other headings need the option columns, as in "
        '"problem.columns={north:lat,east:lon}"'
    )


def _listed(book: Book | None, vocabulary: Vocabulary, mapping: ColumnMapping) -> Listed | None:
    """The table on the sheet that is most plainly one of its kind."""
    if book is None:
        return None
    with within(book[1]):
        for sheet in sorted(
            book[0], key=lambda sheet: lists_vehicles(sheet, mapping) == vocabulary.of_places
        ):
            header, count = best_header(sheet, vocabulary, mapping)
            if count > 1 or (count and not any(map(is_number, sheet.rows[header].cells))):
                return Listed(_table(sheet, header, vocabulary, mapping), book[1])
        usual, entry = (
            ("lat, lon", "north:lat") if vocabulary.of_places else ("count, capacity, shift", "size:capacity")
        )
        raise InputError(
            f"there is no header of a table of {vocabulary.name}, such as name, {usual}; other headings "
            f'need the option columns, as in "problem.columns={{{vocabulary.name}.{entry}}}"'
        )


def _table(sheet: Sheet, header: int, vocabulary: Vocabulary, mapping: ColumnMapping) -> PlannerTable:
    """The table with all the roles that no other table has a say in, and without the rows to leave out."""
    table = PlannerTable(sheet, header, vocabulary, mapping)
    last = table.rows[-1]
    if any(
        table.word(last, role) in cells.WORDS["total"] for role in ("name", "id", "order", "address", "type")
    ):
        raise fault(table.sheet.row(last.number), "looks like a row of totals; remove or rename it")
    infer_roles(table, table.rows, {})
    drop_omitted_rows(table)
    settle_pickup_marks(table)
    return table


def _as_columns(given: Any) -> Any:
    """A list with a mapping for each vehicle, as a configuration has it, turned into a mapping of columns."""
    if not isinstance(given, list | tuple) or not all(isinstance(entry, Mapping) for entry in given):
        return given
    return {key: [entry.get(key) for entry in given] for some in given for key in some}
