"""The addresses in a planner's tables, the address book, and the file places.csv."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache, lru_cache, partial
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tdvrp.basics.checks import as_path
from tdvrp.basics.errors import InputError, Label, first_few, within
from tdvrp.domain.provenance import BOOK, EXTRACT, NOT_FOUND, Placement
from tdvrp.formats.decoding.cell_grids import Row, Sheet, frame_sheet, read_sheets
from tdvrp.formats.decoding.headed_tables import Role, Table, matches, spelling_of, text_of, words_of
from tdvrp.formats.decoding.input_file import opened
from tdvrp.formats.options import Options
from tdvrp.formats.planner import cells
from tdvrp.formats.planner.vocabulary import DATA, STOPS, words
from tdvrp.formats.safe_writing import write_csv
from tdvrp.roads.extract import Extract
from tdvrp.roads.router import is_address

if TYPE_CHECKING:
    from tdvrp.addresses.directory import Directory
    from tdvrp.addresses.geocoder import Geocoder

PLACES = "places.csv"
_HEADINGS = ("Address", "Lat", "Lon", "Source", "Match")
_PARTS = {part: words(spellings) for part, spellings in DATA["address_parts"].items()}
_NUMBER = words(DATA["headings"]["number"])
_IN_BOOK: dict[str, Role] = {role: STOPS.roles[role] for role in ("latitude", "longitude")}


class Unplaced(InputError):
    """An error that came after addresses had been looked up. What was found is worth saving."""

    name: str
    placements: Sequence[Placement]


class Addresses:
    """Looks up the addresses of one day, if its options give an address book or an extract."""

    def __init__(self, options: Options) -> None:
        roads = options.roads
        self._extract = roads if isinstance(roads, str | os.PathLike) and not is_address(roads) else None
        self._book = None if options.places is None else read_book(options.places, options.encoding)
        self._labels: dict[str, str] = {}
        self._geocoder: Geocoder | None = None

    def serve(self, table: Table) -> bool:
        """Whether the rows of a table can be looked up. In an address book, a name will do."""
        has_names = bool(self._book) and "name" in table
        return has_names or (bool(address_columns(table)) and (self._book, self._extract) != (None, None))

    def of_row(self, table: Table, row: Row) -> tuple[float, float] | None:
        """Where a row is. It is at (0, 0) if that is not found, until `check` says so."""
        text = address_in(table, row) or text_of(table.cell(row, "name"))
        if not text or not self.serve(table):
            return None
        self._labels.setdefault(text, table.sheet.row(row.number))
        return self._opened().find(text) or (0.0, 0.0)

    def of_text(self, text: str) -> tuple[float, float] | None:
        """Where a cell or an option means, if it may be an address. One that is not found is refused."""
        if (self._book, self._extract) == (None, None):
            return None
        if (point := self._opened().find(text)) is None and not any(map(str.isdigit, text)):
            del self._opened().asked[text]
            return None
        self.check()
        return point

    def check(self) -> None:
        """Name all the addresses that have not been found."""
        if missing := [own for own in self._asked if own.point is None]:
            told = (f"{own.address!r:.80}{self._row_of(own)} ({own.remark})" for own in missing)
            count = "1 address was" if len(missing) == 1 else f"{len(missing)} addresses were"
            raise Label("", place=self._labels.get(missing[0].address), field="places").error(
                f"{count} not found: {first_few(told, len(missing))}; add the coordinates to the table, "
                "or to an address book (places)"
            )

    @property
    def placements(self) -> tuple[Placement, ...]:
        """What to save as places.csv; nothing if nothing was looked up."""
        return tuple(self._opened().placements) if self._asked else ()

    def notes(self) -> list[str]:
        """How many addresses came from each source, and those that were not written as they are there."""
        counts = Counter(own.source for own in self._asked)
        told = " and ".join(f"{count} in the {source}" for source, count in counts.items())
        notes = [f"Addresses were looked up: {told} (places)."] if counts else []
        for address in self._geocoder.typos if self._geocoder else ():
            remark = self._opened().asked[address].remark
            notes.append(f"Check the address {address!r:.80}: it is taken to be {remark}.")
        return notes

    @contextmanager
    def kept_on_error(self, name: str) -> Iterator[None]:
        """Turn an error into one that holds the `placements`, given the day's name."""
        try:
            yield
        except InputError as error:
            if not self._asked:
                raise
            unplaced = Unplaced(*error.args)
            vars(unplaced).update(vars(error), name=name, placements=self.placements)
            raise unplaced from None

    def _row_of(self, placement: Placement) -> str:
        return f" in {row}" if (row := self._labels.get(placement.address)) else ""

    @property
    def _asked(self) -> list[Placement]:
        return [*self._geocoder.asked.values()] if self._geocoder else []

    def _opened(self) -> "Geocoder":
        from tdvrp.addresses.geocoder import Geocoder  # A table with coordinates needs none of this.

        if self._geocoder is None:
            extract = None if self._extract is None else cache(partial(_directory_of, as_path(self._extract)))
            self._geocoder = Geocoder(self._book or (), extract)
        return self._geocoder


def _directory_of(path: Path) -> "Directory":
    from tdvrp.addresses.house_numbers import directory_of

    with within(Label(f"roads {str(path)!r}", file=path, field="roads")):
        extract = Extract(path)
        return directory_of(extract.path, extract.home)


def address_columns(table: Table) -> dict[str, int]:
    """The place of each part of an address that a table has. Without a street there is none."""
    street = table.columns["address"].heading if "address" in table else None
    return {
        part: table.headings.index(heading)
        for part, heading in _parts_in(tuple(table.headings), street).items()
    }


@lru_cache
def _parts_in(headings: tuple[str, ...], street: str | None) -> dict[str, str]:
    found = {
        part: own for part, known in _PARTS.items() for own in headings[::-1] if spelling_of(own) in known
    }
    found |= {} if street is None else {"street": street}
    if "street" not in found:
        return {}
    # A heading such as No. is the house number only right after the street.
    for street_heading, after in pairwise(headings):
        if street_heading == found["street"] and spelling_of(after) in _NUMBER:
            found.setdefault("number", after)
    return found


def address_in(table: Table, row: Row) -> str:
    """A row's address as one text."""
    return _joined({part: text_of(row.cells[k]) for part, k in address_columns(table).items()})


def address_of(cells: Mapping[str, str], street: str | None) -> str:
    """Likewise for a row by its headings, given the heading that has the role address."""
    return _joined(
        {
            part: cells[heading]
            for part, heading in _parts_in(tuple(cells), street).items()
            if heading in cells
        }
    )


def _joined(parts: Mapping[str, str]) -> str:
    """A part that the street's column has already is not repeated."""
    texts = {part: " ".join(text.split()) for part, text in parts.items()}
    if (street := texts.pop("street", "")) in cells.BLANK:
        return ""
    # A town's name within the street's, as in York Road, is no mention of the town.
    first, _, others = street.casefold().partition(",")
    said = f" {others.replace(',', ' ')} "

    def is_new(part: str, text: str) -> bool:
        own = f" {text.casefold()} "
        return own not in said and (
            own not in f" {first} " if part in ("number", "postcode") else not f" {first} ".endswith(own)
        )

    texts = {part: text for part, text in texts.items() if is_new(part, text)}
    lines = (
        [street, texts.get("number")],
        [texts.get("more")],
        [texts.get("postcode"), texts.get("town")],
        [texts.get("state")],
    )
    return ", ".join(filter(None, (" ".join(filter(None, line)) for line in lines)))


def read_book(given: Any, encoding: str | None = None) -> list[Placement]:
    """The entries of an address book: the path of a table, a data frame, a mapping of columns, or those."""
    if isinstance(given, list) and all(isinstance(entry, Placement) for entry in given):
        return given
    if isinstance(given, str | os.PathLike):
        with opened(given, encoding) as source:
            return _entries(read_sheets(source))
    with within(Label("places", field="places", is_complete=True)):
        return _entries([frame_sheet(given)])


def save_places(placements: Sequence[Placement], path: Path) -> Path:
    """Write an address book. What that file has stays, unless the book in use has that address too."""
    try:
        former = read_book(path) if path.exists() else []
    except InputError:
        former, path = [], path.with_stem(f"{path.stem}-new")
    kept = [own for own in former if own.point or any(own.extra.values())]
    counts = Counter(own.address for own in placements)
    placed = {own.address: own for own in kept if own.point and counts[own.address] == 1}
    rows = [
        placed.get(own.address, own) if own.is_asked and own.source in (EXTRACT, NOT_FOUND) else own
        for own in placements
    ]
    rows += [own for own in kept if own.address not in counts]
    extra = [*dict.fromkeys(heading for own in rows for heading in own.extra)]
    return write_csv(path, [*_HEADINGS, *extra], (_cells(own, extra) for own in rows))


def _cells(own: Placement, extra: Iterable[str]) -> list[object]:
    lon, lat = own.point or ("", "")
    return [own.address, lat, lon, own.source, own.remark, *(own.extra.get(heading, "") for heading in extra)]


def _entries(sheets: Iterable[Sheet]) -> list[Placement]:
    if (table := Table.find(sheets, _IN_BOOK)) is None:
        raise InputError("an address book needs the columns Address, Lat and Lon", field="places")
    names = [
        k for k, text in enumerate(table.headings) if matches(words_of(text), {"name": STOPS.roles["name"]})
    ]
    if not names and not address_columns(table):
        raise InputError("an address book needs the column Address", field="places")
    parts = {*address_columns(table).values()}
    others = [text for k, text in table.ignored.items() if text and text not in _HEADINGS and k not in parts]
    entries = []
    for row in table.rows:
        address = address_in(table, row) or "".join(text_of(row.cells[k]) for k in names[:1])
        address = re.sub(r"^'(?=[-=+@])", "", address)  # That kept it from being a formula.
        told: Mapping[str, str] = dict(zip(table.headings, map(text_of, row.cells), strict=False))
        extra = {text: told[text] for text in others}
        source, remark, point = told.get("Source") or BOOK, told.get("Match", ""), _point(table, row)
        if point and source == NOT_FOUND:  # It has been filled in since.
            source, remark = BOOK, ""
        entries.append(Placement(address, point, source, remark, extra))
    return [entry for entry in entries if entry.address]


def _point(table: Table, row: Row) -> tuple[float, float] | None:
    if all(table.cell(row, role) in cells.BLANK for role in _IN_BOOK):
        return None
    point = table.number(row, "longitude", -180, 180), table.number(row, "latitude", -90, 90)
    return point if any(point) else None
