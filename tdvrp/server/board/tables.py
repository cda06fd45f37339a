"""Read the day from the board's uploads, or say what stands in the way."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from tdvrp.basics.errors import InputError
from tdvrp.domain.instance import Instance
from tdvrp.domain.provenance import ColumnReading, Placement
from tdvrp.formats.decoding.cell_grids import Row, Sheet, read_sheets
from tdvrp.formats.decoding.headed_tables import spelling_of, text_of
from tdvrp.formats.decoding.input_file import opened
from tdvrp.formats.options import Options
from tdvrp.formats.planner.addresses import Unplaced, read_book
from tdvrp.formats.planner.cells import comparable
from tdvrp.formats.planner.finding import Sources, lists_vehicles
from tdvrp.formats.planner.headings import best_header
from tdvrp.formats.planner.mapping import ColumnMapping
from tdvrp.formats.planner.stops import read_stops
from tdvrp.formats.planner.table import PlannerTable
from tdvrp.formats.planner.vocabulary import STOPS, VEHICLES, Vocabulary
from tdvrp.formats.variation import with_variation
from tdvrp.roads.preparation import ENDINGS
from tdvrp.server.board.state import OWN, File, FileKind, Setup
from tdvrp.server.board.store import Store
from tdvrp.server.settings import ServerSettings

_SAMPLES = 3
_LEARNED: dict[FileKind, set[str]] = {
    "traffic": {"from", "to", "speed", "speedkmh", "factor", "motorway", "main", "street"},
    "service_times": {"customer", "servicemin", "visits"},
    "variation": {"day", "leg", "service"},
}
"""The headings of each table that `tdvrp-learn` writes."""
_FOR_THE_COMMAND_LINE = re.compile(
    r'; (if [^;]*|to plan without [^;]*), add "problem\.[^"]*"| \(to plan without[^)]*\)'
)
_IN_OTHER_WORDS = {
    "a table of stops needs the fleet": "add a table of vehicles, or say how many there are",
    "no row is the depot": "no row is the depot; enter its name, its address or its coordinates",
    "the option depot gives a position": "the orders have a depot, so leave the field Depot empty",
    ", or allow more than": "",
    "need an extract, as in": "need a road map; add one, or remove the file of traffic",
    "the format is not recognised": "its columns are not recognised; say below what each of them is",
}


class Column(NamedTuple):
    """A column as it was read, with its first cells. Its role is empty if the table could not be read."""

    reading: ColumnReading
    samples: list[str]


@dataclass(frozen=True)
class Reading:
    """A day, or the fault that kept it from being read. There is neither before there are orders."""

    day: Instance | None = None
    fault: InputError | None = None
    columns: Sequence[Column] = ()
    places: Sequence[Placement] = ()
    roads: str | None = None

    @property
    def headings(self) -> dict[str, str]:
        """That of each role in the table of orders."""
        return {own.role: own.heading for own, _ in self.columns if own.table == "stops"}


class Tables:
    """Keeps the last few readings, since measuring a day on roads takes seconds."""

    def __init__(self, store: Store, settings: ServerSettings) -> None:
        self._store, self._settings = store, settings
        self._cached = lru_cache(maxsize=3)(lambda text: self._read(Setup.model_validate_json(text)))

    def read(self, setup: Setup) -> Reading:
        """The day that a setup describes."""
        return self._cached(setup.model_dump_json())

    def not_yet_in(self, setup: Setup, export: File) -> list[dict[str, str]]:
        """The orders that came in on the board, and whose number, or else whose name, a newer table lacks."""
        with opened(self._store.path_of(export)) as source:
            cells = {
                comparable(text_of(cell))
                for sheet in read_sheets(source)
                for row in sheet.rows
                for cell in row.cells
            }
        headings = self.read(setup).headings
        naming = [headings[role] for role in ("order", "name", "address") if role in headings]
        labels = (next(filter(None, map(order.get, naming)), "") for order in setup.new_orders)
        return [
            order
            for order, label in zip(setup.new_orders, labels, strict=True)
            if not label or comparable(label) not in cells
        ]

    def in_words(self, error: InputError | str) -> str:
        """A message without the server's paths, and without advice for the command line."""
        text = self._store.without_folder(str(error))
        for beginning, other in _IN_OTHER_WORDS.items():
            text = re.sub(f"{beginning}.*", other, text)
        return self._settings.without_paths(_FOR_THE_COMMAND_LINE.sub("", text))

    def _read(self, setup: Setup) -> Reading:
        if "orders" not in setup.files:
            return Reading()
        paths = {kind: self._store.path_of(file) for kind, file in setup.files.items()}
        found: dict[str, tuple[Sheet, int]] = {}
        of_fleet: list[Sheet] = []
        readings: Sequence[ColumnReading] = ()
        reading = Reading(roads=self._roads(setup, paths))
        try:
            with opened(paths["orders"]) as source:
                sheets = _with_new_orders([*read_sheets(source)], setup.new_orders)
                found = {"stops": _header_in(sheets, STOPS)}
            if "vehicles" in paths:
                with opened(paths["vehicles"]) as other:
                    of_fleet = [*read_sheets(other)]
                    found["vehicles"] = _header_in(of_fleet, VEHICLES)
            options = self._options(setup, paths, [*sheets, *of_fleet], reading.roads)
            with suppress(InputError):
                stops, *others = Sources(sheets, options).tables(ColumnMapping(options.columns), [])
                tables = [stops, *(own.table for own in others if own)]
                found = {table.vocabulary.name: _header_of(table) for table in tables}
                readings = [own for table in tables for own in table.readings()]
            with opened(paths["orders"]):
                day = read_stops(sheets, Path(setup.files["orders"].name).stem or "orders", options)
            day = with_variation(day, options.variation)
            assert day.provenance is not None
            reading, readings = (
                replace(reading, day=day, places=day.provenance.places),
                day.provenance.columns,
            )
        except InputError as error:
            reading = replace(
                reading, fault=error, places=error.placements if isinstance(error, Unplaced) else ()
            )
        return replace(reading, columns=_columns(found, readings, setup))

    def _roads(self, setup: Setup, paths: dict[FileKind, Path]) -> str | None:
        chosen = setup.choices.roads
        return (
            str(paths["roads"])
            if chosen == OWN and "roads" in paths
            else self._settings.road_names().get(chosen)
        )

    def _options(
        self, setup: Setup, paths: dict[FileKind, Path], sheets: list[Sheet], roads: str | None
    ) -> Options:
        """The `sheets` are those of both files. The dispatcher's text goes only where no path is expected."""
        choices, fleet = setup.choices, paths.get("vehicles")
        present = {
            spelling_of(text_of(cell)) for sheet in sheets for row in sheet.rows[:50] for cell in row.cells
        }
        has_fleet = fleet or any(lists_vehicles(sheet, ColumnMapping()) for sheet in sheets[1:])
        traffics = {"server": self._settings.traffic or "none", OWN: paths.get("traffic")}
        return Options(
            dispatch_defaults=True,
            fleet=fleet,
            vehicles=None if has_fleet else choices.vehicles,
            capacity=None if has_fleet else choices.capacity,
            depot={"Depot": choices.depot} if choices.depot.strip() else None,
            day=choices.hours.strip() or None,
            columns={
                f"{table}.{heading}": role
                for table, roles in choices.columns.items()
                for heading, role in roles.items()
                if spelling_of(heading) in present or re.fullmatch(r"column \d+", heading)
            },
            places=self._book(setup, paths.get("places") or self._settings.places),
            roads=roads,
            traffic=traffics.get(choices.traffic, choices.traffic),
            service_times=paths.get("service_times"),
            variation=paths["variation"] if choices.variation == OWN else choices.variation,
        )

    def _book(self, setup: Setup, path: Path | str | None) -> list[Placement]:
        """There is always one, so that an address which no source has can be placed by hand."""
        pins = [Placement(address, point, "by hand") for address, point in setup.choices.pins.items()]
        return pins + [
            own for own in (read_book(path) if path else ()) if own.address not in setup.choices.pins
        ]


def kind_of(path: Path) -> FileKind:
    """What a file is that was dropped anywhere on the page."""
    if path.name.endswith(ENDINGS):
        return "roads"
    if path.suffix == ".html":
        raise InputError(f"{path.name} is a page, and no table")
    with opened(path) as source:
        sheets = [*read_sheets(source)]
    headings = {
        spelling_of(text_of(cell)) for sheet in sheets[:1] for row in sheet.rows[:1] for cell in row.cells
    }
    if name := next((kind for kind, own in _LEARNED.items() if len(headings) > 1 and headings <= own), None):
        return name
    if headings == {"file", "row", "reason", "detail"}:
        raise InputError(f"{path.name} is for you to read, and has nothing for the board")
    if sheets and all(lists_vehicles(sheet, ColumnMapping()) for sheet in sheets):
        return "vehicles"
    is_book = headings - {"source", "match"} == {"address", "lat", "lon"}
    return "places" if is_book or re.search("places|address.?book", path.name, re.IGNORECASE) else "orders"


def _header_in(sheets: list[Sheet], vocabulary: Vocabulary) -> tuple[Sheet, int]:
    """The sheet and the row that are most like the header of such a table."""
    if not (sheets := [sheet for sheet in sheets if sheet.rows]):
        raise InputError("the file has no rows")
    sheet = max(sheets, key=lambda own: best_header(own, vocabulary, ColumnMapping())[1])
    return sheet, best_header(sheet, vocabulary, ColumnMapping())[0]


def _header_of(table: PlannerTable) -> tuple[Sheet, int]:
    return replace(table.sheet, rows=[Row(0, [*table.headings]), *table.rows]), 0


def _with_new_orders(sheets: list[Sheet], orders: Sequence[dict[str, str]]) -> list[Sheet]:
    if not orders:
        return sheets
    own, header = _header_in(sheets, STOPS)
    headings, last = [*map(text_of, own.rows[header].cells)], own.rows[-1].number
    rows = [
        Row(last + k, [order.get(text, "").strip() for text in headings]) for k, order in enumerate(orders, 1)
    ]
    return [
        replace(own, rows=[*own.rows, *rows], unfinished=False) if sheet is own else sheet for sheet in sheets
    ]


def _columns(
    found: dict[str, tuple[Sheet, int]], readings: Sequence[ColumnReading], setup: Setup
) -> list[Column]:
    known, columns = {(own.table, own.heading): own for own in readings}, []
    asked: Any = setup.choices.columns
    for table, (sheet, header) in found.items():
        for place, cell in enumerate(sheet.rows[header].cells):
            heading = text_of(cell) or f"column {place + 1}"
            cells = (
                text_of(row.cells[place]) for row in sheet.rows[header + 1 :][:50] if place < len(row.cells)
            )
            samples = [*dict.fromkeys(filter(None, cells))][:_SAMPLES]
            unread = ColumnReading(table, heading, "", "", asked.get(table, {}).get(heading, ""))
            if cell != "" or samples:
                columns.append(Column(known.get((table, heading), unread), samples))
    return columns
