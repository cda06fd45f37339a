"""Find the table of stops among a file's sheets, and the table of vehicles there or where an option says."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from tdvrp.basics.errors import InputError, Label, fault, the_file, within
from tdvrp.basics.limits import MAX_CUSTOMERS
from tdvrp.formats.decoding.cell_grids import Sheet, frame_sheet, read_sheets
from tdvrp.formats.decoding.headed_tables import is_number, words_of
from tdvrp.formats.decoding.input_file import opened
from tdvrp.formats.options import TableOptions
from tdvrp.formats.planner import cells
from tdvrp.formats.planner.column_option import ColumnOption
from tdvrp.formats.planner.headings import STOPS, VEHICLES
from tdvrp.formats.planner.table import PlannerTable, best_header

_FLEET_WORDS = cells.words("vehicles fleet vans trucks drivers vehicules flotte vehiculos flota fahrzeuge")


class FleetSource(NamedTuple):
    """A table of vehicles, and what a message calls it."""

    table: PlannerTable
    label: Label


def find_tables(
    sheets: Iterable[Sheet], options: TableOptions, notes: list[str]
) -> tuple[PlannerTable, FleetSource | None]:
    """The stops, and the vehicles if there is a table of them."""
    option = ColumnOption(options.columns)
    readable = _readable(sheets, notes)
    of_vehicles = [sheet for sheet in readable if len(readable) > 1 and _lists_vehicles(sheet, option)]
    others = [sheet for sheet in readable if not any(sheet is known for known in of_vehicles)]
    stops = _stops([*others, *of_vehicles], option)
    spare = next((sheet for sheet in of_vehicles if sheet is not stops.sheet), None)
    fleet = None
    if options.fleet is None and spare:
        with within(spare.label):
            fleet = FleetSource(_vehicles([spare], option), spare.label)
        notes.append(f"The vehicles are those on {spare.label} (fleet).")
    elif not (options.fleet is None or (isinstance(options.fleet, str) and options.fleet == "none")):
        fleet = _given_fleet(options.fleet, options.encoding, option, notes)
    for sheet in readable:
        is_read = sheet is stops.sheet or (fleet and sheet is fleet.table.sheet)
        if not is_read and best_header(sheet, STOPS, option)[1] > 1:
            where = f"the stops are those on {stops.sheet.name!r:.40}"
            notes.append(f"The sheet {sheet.name!r:.40} is not read; {where}.")
    option.check_all_used([*stops.headings, *(fleet.table.headings if fleet else ())])
    return stops, fleet


def _readable(sheets: Iterable[Sheet], notes: list[str]) -> list[Sheet]:
    """The sheets, up to one that cannot be read: a workbook may hold much else behind its stops."""
    found: list[Sheet] = []
    try:
        for sheet in sheets:
            found += [sheet] if sheet.rows else []
    except InputError as error:
        if not any(best_header(sheet, STOPS, ColumnOption(None))[1] > 1 for sheet in found):
            raise
        notes.append(f"The workbook's later sheets were not read: {error}.")
    return found


def _lists_vehicles(sheet: Sheet, option: ColumnOption) -> bool:
    as_vehicles, as_stops = (best_header(sheet, vocabulary, option)[1] for vocabulary in (VEHICLES, STOPS))
    is_so_called = not _FLEET_WORDS.isdisjoint(words_of(sheet.name))
    return as_vehicles > max(as_stops, 1) or (is_so_called and as_vehicles >= max(as_stops, 1))


def _stops(sheets: list[Sheet], option: ColumnOption) -> PlannerTable:
    for sheet in sheets:
        header, count = best_header(sheet, STOPS, option)
        if count > 1:
            table = PlannerTable(sheet, header, STOPS, option)
            if len(table.rows) > MAX_CUSTOMERS + 1:
                raise InputError(f"there are {len(table.rows) - 1} stops, above the limit of {MAX_CUSTOMERS}")
            return _without_totals(table)
    raise InputError(
        "the format is not recognised: not Solomon, VRPLIB, Cordeau or JSON, and there is no header "
        "of a table of stops, such as name, lat, lon, demand; other headings need the option columns, as in "
        '"problem.columns={north:lat,east:lon}"'
    )


def _vehicles(sheets: Iterable[Sheet], option: ColumnOption) -> PlannerTable:
    """The sheet that is most plainly one of vehicles."""
    scored = [(_lists_vehicles(s, option), *best_header(s, VEHICLES, option), s) for s in sheets]
    for _, header, count, sheet in sorted(scored, key=lambda entry: not entry[0]):
        if count > 1 or (count and not any(map(is_number, sheet.rows[header].cells))):
            return _without_totals(PlannerTable(sheet, header, VEHICLES, option))
    raise InputError(
        "there is no header of a table of vehicles, such as name, count, capacity, shift; other headings "
        'need the option columns, as in "problem.columns={vehicles.size:capacity}"'
    )


def _given_fleet(given: Any, encoding: str | None, option: ColumnOption, notes: list[str]) -> FleetSource:
    if isinstance(given, str | os.PathLike):
        with opened(given, encoding, notes) as source:
            return FleetSource(_vehicles(read_sheets(source), option), the_file(source.path))
    with within(label := Label("fleet", field="fleet", is_complete=True)):
        return FleetSource(_vehicles([frame_sheet(_as_columns(given))], option), label)


def _as_columns(given: Any) -> Any:
    """A list with a mapping for each vehicle, as a configuration has it, turned into a mapping of columns."""
    if not isinstance(given, list | tuple) or not all(isinstance(entry, Mapping) for entry in given):
        return given
    return {key: [entry.get(key) for entry in given] for some in given for key in some}


def _without_totals(table: PlannerTable) -> PlannerTable:
    last = table.rows[-1]
    if any(table.word(last, role) in cells.TOTAL for role in ("name", "id", "order", "address", "type")):
        raise fault(table.sheet.row(last.number), "looks like a row of totals; remove or rename it")
    return table
