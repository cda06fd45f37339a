"""The places of a day: one for each row of the stops, and any that options or other cells add."""

from collections import Counter
from dataclasses import dataclass

from tdvrp.basics.errors import InputError, Label, fault
from tdvrp.formats.decoding.cell_grids import Cell, Row
from tdvrp.formats.decoding.headed_tables import text_of
from tdvrp.formats.planner import cells
from tdvrp.formats.planner.points import Chart, Point
from tdvrp.formats.planner.table import PlannerTable

NAMING = ("name", "id", "address", "order")
"""The roles that may name a row, the best first."""


@dataclass(eq=False)
class Site:
    """A place, which has a row and a column in any matrix.

    Attributes:
        name: What tells it from all others; empty if the table has no names.
        called: Its name as written, which others may share.
        row: Its row among the stops, if it has one.
        listing: Its table and its row, if it comes from a table of depots.
    """

    name: str
    called: str
    point: Point | None
    row: Row | None = None
    listing: tuple[PlannerTable, Row] | None = None

    def __str__(self) -> str:
        if self.row is None:
            return repr(self.name)
        return f"{self.name!r:.60} in row {self.row.number}" if self.name else f"row {self.row.number}"


class Sites:
    """All places, in the order of a matrix that has no labels.

    Attributes:
        names: The role of the column that names the rows, if any does.
        rows: The site of each row of the table, with that row.
        all: Those sites and the added ones.
    """

    def __init__(self, table: PlannerTable, chart: Chart) -> None:
        self.table, self.chart = table, chart
        self.names = next((role for role in NAMING if role in table), None)
        self._taken: set[str] = set()
        called = [self._called(row) for row in table.rows]
        named = zip(self._told_apart(called), called, table.rows, strict=True)
        self.all = [Site(name, text, chart.in_row(table, row), row) for name, text, row in named]
        self.rows = list(zip(self.all, table.rows, strict=True))
        self._by_label: dict[tuple[str, bool], list[Site]] = {}
        for site in self.all:
            self._index(site)
        if not chart.is_blank:
            self._share_points()

    def distinct(self, name: str) -> str:
        """The name, with a number if it is taken. It is taken from now on."""
        free, number = name, 1
        while free in self._taken:
            free = f"{name} ({(number := number + 1)})"
        self._taken.add(free)
        return free

    def add(
        self,
        name: str,
        point: Point,
        place: int | None = None,
        listing: tuple[PlannerTable, Row] | None = None,
    ) -> Site:
        """A new site, last unless a place in the order is given."""
        site = Site(self.distinct(name), name, point, listing=listing)
        self.all.insert(len(self.all) if place is None else place, site)
        self._index(site)
        return site

    def labels(self, site: Site) -> dict[str, bool]:
        """What a cell may call a site, in small letters, and for each whether it is only its address."""
        table, row = site.listing or (self.table, site.row)
        found = {table.word(row, "address"): True, table.word(row, "id"): False} if row else {}
        found |= {cells.plain(site.name): False, cells.plain(site.called): False}
        return {label: is_address for label, is_address in found.items() if label}

    def named(self, cell: Cell) -> Site | None:
        """The site with this name or id or, failing that, this address."""
        word = cells.plain(cell)
        found = self._by_label.get((word, False)) or self._by_label.get((word, True), [])
        if len({self.place_of(site) for site in found}) > 1:
            raise InputError(f"{text_of(cell)!r:.40} may be {found[0]} or {found[1]}")
        return found[0] if found else None

    def at_address(self, text: str, name: str, place: int | None = None) -> Site | None:
        """A new site at an address, if the text is one that can be looked up."""
        point = self.chart.addresses.of_text(text) if self.chart.geographic else None
        return point and self.add(name, point, place)

    def label(self, site: Site) -> Label:
        """What a message calls a site."""
        return self.table.sheet.row(site.row.number).reworded(str(site)) if site.row else Label(str(site))

    def place_of(self, site: Site) -> object:
        """What is equal for the orders at one address."""
        address = self.table.word(site.row, "address") if site.row else ""
        return site.point or address or site.called or site

    def _index(self, site: Site) -> None:
        for label in self.labels(site).items():
            self._by_label.setdefault(label, []).append(site)

    def _called(self, row: Row) -> str:
        if self.names is None:
            return ""
        if roles := self.table.given(row, NAMING):
            return self.table.text(row, roles[0])
        if self.table.marks_depot(row):
            return "Depot"
        if self.names == "order":
            return f"row {row.number}"
        raise self.table.fault(row, self.names, "the name is missing")

    def _told_apart(self, called: list[str]) -> list[str]:
        """A name that repeats gets its row's order number or id or, failing those, a number."""
        if self.names is None:
            return called
        rows, uses = self.table.rows, Counter(called)
        self._taken |= {name for name in called if uses[name] == 1}
        tags = {role: [self.table.text(row, role) for row in rows] for role in ("order", "id")}
        repeats = {role: Counter(zip(called, column, strict=True)) for role, column in tags.items()}
        names = []
        for k, name in enumerate(called):
            telling = [c[k] for role, c in tags.items() if c[k] and repeats[role][name, c[k]] == 1]
            tagged = f"{name} ({telling[0]})" if telling else name
            names.append(name if uses[name] == 1 else self.distinct(tagged))
        return names

    def _share_points(self) -> None:
        """A further order at an address need not repeat its coordinates. Any other is looked up."""
        by = "address" if "address" in self.table else "name"
        known: dict[str, set[Point]] = {}
        for site, row in self.rows:
            if site.point and self.table.has(row, by):
                known.setdefault(self.table.word(row, by), set()).add(site.point)
        for site, row in self.rows:
            if site.point is None:
                points = known.get(self.table.word(row, by), set())
                site.point = min(points) if len(points) == 1 else self.chart.by_address(self.table, row)
            if site.point is None:
                roles = ("latitude", "x", "coordinates", "lon_lat")
                if role := next((role for role in roles if role in self.table), None):
                    raise self.table.fault(row, role, "the coordinates are missing")
                raise fault(self.table.sheet.row(row.number), "has no address")
