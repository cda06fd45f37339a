"""The stops that the rows ask for: their goods, times and needs, and which of them form shipments."""

import math
from dataclasses import dataclass

import numpy as np

from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import InputError, fault
from tdvrp.formats.decoding.cell_grids import Cell, Row
from tdvrp.formats.decoding.headed_tables import is_number
from tdvrp.formats.planner import cells, hours
from tdvrp.formats.planner.hours import Span
from tdvrp.formats.planner.loads import Loads
from tdvrp.formats.planner.sites import Site, Sites
from tdvrp.formats.planner.vocabulary import DATA, phrases

_PRIORITIES = {word: k for k, words in enumerate(DATA["cells"]["priorities"]) for word in phrases(words)}
_PRIORITIES |= dict.fromkeys(cells.NO, 1) | dict.fromkeys(cells.YES, 2)


@dataclass(eq=False)
class Visit:
    """A stop. `goods` has its delivery and its pickup; a shipment's delivery is collected at its `source`."""

    name: str
    site: Site
    row: Row
    goods: Floats
    service: float
    setup: float
    windows: list[Span]
    release: float = -math.inf
    prize: float = math.inf
    source: "Visit | None" = None


def read_visits(
    sites: Sites, loads: Loads, depots: list[Site], day: Span, needs_service: bool
) -> list[Visit]:
    """A visit for each row that is no depot, and before it a pickup if the row says where its goods are.

    With `needs_service`, a column of service times must be filled in.
    """
    reader = _Reader(sites, loads, day, needs_service)
    rows = {site: row for site, row in sites.rows if site not in depots}
    origins = {site: origin for site, row in rows.items() if (origin := reader.origin(site, row, depots))}
    mere_places = {origin for origin in origins.values() if origin.row and not loads.of(origin.row).any()}
    visits = []
    for site, row in rows.items():
        if site in origins or site not in mere_places:
            visit = reader.visit(site, row)
            visits += [reader.collection(visit, origins[site]), visit] if site in origins else [visit]
    if not visits:
        raise InputError("a table of stops needs the depot and at least one more row")
    reader.pair_up(visits)
    sources = {visit.source for visit in visits if visit.source and visit.goods.any()}
    for visit in visits:
        if visit.source is None and visit not in sources:
            loads.check_given(visit.row)
    return visits


def priorities(sites: Sites, visits: list[Visit]) -> list[int]:
    """A number for each visit, higher for one that is to be left out later. All 0 if they are alike."""
    table = sites.table
    role = "rank" if "rank" in table else "priority"
    rows = [visit.row for visit in visits]
    if are_numbers := all(is_number(table.cell(row, role)) for row in rows if table.has(row, role)):
        levels = [table.whole(row, role, 0, 1000) if table.has(row, role) else None for row in rows]
        last = max((level for level in levels if level is not None), default=0) + 1
        found = [0 if level is None else last - level if role == "rank" else level for level in levels]
    else:
        found = [table.read(row, role, _level) for row in rows]
    if len(set(found)) == 1:
        return [0] * len(rows)
    order = "highest rank" if are_numbers and role == "rank" else "lowest priority"
    remark = f"if not all stops can be served, those with the {order} are left out first"
    hint = f"; if 1 is the most urgent, add {table.hint(table.columns[role].place, 'rank')}"
    table.remark(role, remark + hint * (are_numbers and role != "rank"))
    return found


class _Reader:
    def __init__(self, sites: Sites, loads: Loads, day: Span, needs_service: bool) -> None:
        self.sites, self.table, self.loads, self.day = sites, sites.table, loads, day
        self._needs_service = needs_service and "service" in self.table
        kinds = self.table.written("kind")
        self._doubtful = cells.doubtful_letters(kinds)
        meant = self._doubtful if self._doubtful and self.table.was_asked("kind") else frozenset()
        self._letters = cells.WORDS["pickup_letters"] | meant if kinds <= cells.DIRECTIONS | meant else meant

    def visit(self, site: Site, row: Row) -> Visit:
        table, goods = self.table, self.loads.of(row)
        if not self._is_pickup(row) and self._may_be_pickup(table.word(row, "kind")):
            raise table.fault(
                row, "kind", f"is {table.text(row, 'kind')!r:.40} a pickup? Write pickup or delivery"
            )
        if self._is_pickup(row):
            if goods.any(axis=1).all():
                role = table.given(row, ("is_pickup", "kind"))[0]
                raise table.fault(row, role, "a pickup has its amount in one column, and no delivery")
            goods = np.array([np.zeros_like(goods[0]), goods.sum(axis=0)])
        service = table.span(row, "service") if self._needs_service else table.length(row, "service")
        service += table.length(row, "loading")  # Time spent loading at a stop is part of its service.
        windows = hours.windows(table, row, hours.WINDOWS, self.day)
        visit = Visit(site.name, site, row, goods, service, table.length(row, "setup"), windows)
        if table.word(row, "release") not in cells.ANY_TIME:
            visit.release = hours.moment(table.time(row, "release"), self.day)
        if table.has(row, "prize"):
            visit.prize = table.number(row, "prize") or math.inf
        return visit

    def origin(self, site: Site, row: Row, depots: list[Site]) -> Site | None:
        """Where a row's goods are collected, unless that is the one depot."""
        table, chart = self.table, self.sites.chart
        point, named = chart.in_columns(table, row, "pickup_"), None
        if point is None and table.has(row, "origin"):
            with table.at(row, "origin"):
                if (named := self.sites.named(cell := table.cell(row, "origin"))) is None:
                    if cells.pair(cell) is None:
                        raise InputError(f"{cell!r:.40} is neither a time, the name of a row nor coordinates")
                    point = chart.in_cell(cell)
        if point is not None:
            is_named = table.has(row, "origin") and not cells.pair(table.cell(row, "origin"))
            return self.sites.add(table.text(row, "origin") if is_named else f"{site.name} (pickup)", point)
        if named is None or [named] == depots:
            for role in (r for r in hours.PICKUP_WINDOW if table.word(row, r) not in cells.ANY_TIME):
                with table.at(row, role):
                    raise InputError("the row does not say where its goods are collected")
            return None
        return named

    def collection(self, visit: Visit, origin: Site) -> Visit:
        """The pickup of a visit's delivery. What the row does not say of it comes from the origin's own."""
        table, row = self.table, visit.row
        if visit.goods[1].any() and visit.goods[0].any():
            finding = "takes goods from one place to another, so it has one amount"
            raise fault(table.sheet.row(row.number), finding)
        visit.goods = np.array([visit.goods.sum(axis=0), np.zeros_like(visit.goods[0])])
        windows = hours.windows(table, row, (hours.PICKUP_WINDOW,), self.day)
        name, service, setup = origin.name, visit.service, 0.0
        if origin.row is not None:
            name = self.sites.distinct(f"{origin.called} (for {visit.name})")
            windows = windows or hours.windows(table, origin.row, hours.WINDOWS, self.day)
            if table.given(origin.row, ("service", "loading")):
                service = table.length(origin.row, "service", "loading")
            setup = table.length(origin.row, "setup")
        if table.has(row, "pickup_service"):
            service = table.span(row, "pickup_service")
        prize = 0.0 if math.isfinite(visit.prize) else math.inf
        visit.source = Visit(name, origin, row, visit.goods[::-1], service, setup, windows, prize=prize)
        return visit.source

    def pair_up(self, visits: list[Visit]) -> None:
        """Join each pickup to the delivery with its shipment's id or, elsewhere, its order number."""
        table = self.table
        role = "shipment" if "shipment" in table else "order"
        joined = {end for visit in visits if visit.source for end in (visit, visit.source)}
        groups: dict[str, list[Visit]] = {}
        for visit in visits:
            if visit not in joined and table.has(visit.row, role):
                groups.setdefault(table.word(visit.row, role), []).append(visit)
        lone = []
        for group in groups.values():
            pickups = [
                v for v in group if self._is_pickup(v.row) or (v.goods[1].any() and not v.goods[0].any())
            ]
            is_apart = len({self.sites.place_of(visit.site) for visit in group}) > 1
            if len(group) == 2 and len(pickups) == 1 and (is_apart or role == "shipment"):
                self._join(pickups[0], next(v for v in group if v is not pickups[0]), role)
            elif role == "shipment" and is_apart:
                rows = " and ".join(str(visit.row.number) for visit in group[:5])
                with table.at(group[-1].row, role):
                    raise InputError(f"of rows {rows}, one must be of type pickup and one of type delivery")
            elif role == "shipment":
                lone += pickups
        if lone and any(visit.source for group in groups.values() for visit in group):
            cause = "no delivery has this id; leave it empty for goods to the depot"
            raise table.fault(lone[0].row, role, cause)

    def _join(self, pickup: Visit, delivery: Visit, role: str) -> None:
        """The amount may stand in either row, or in both."""
        amounts = [amount for amount in (pickup.goods[1], delivery.goods[0]) if amount.any()]
        if delivery.goods[1].any() or (len(amounts) == 2 and (amounts[0] != amounts[1]).any()):
            cause = f"the amount is not that collected in row {pickup.row.number}"
            raise self.table.fault(delivery.row, role, cause)
        pickup.goods[1] = delivery.goods[0] = amounts[0] if amounts else 0.0
        delivery.source = pickup
        if math.isinf(pickup.prize) != math.isinf(delivery.prize):
            max(pickup, delivery, key=lambda visit: visit.prize).prize = 0.0

    def _is_pickup(self, row: Row) -> bool:
        is_marked = "is_pickup" in self.table and self.table.read(row, "is_pickup", cells.flag)
        return is_marked or self.table.word(row, "kind") in cells.WORDS["pickup"] | self._letters

    def _may_be_pickup(self, kind: str) -> bool:
        return kind in cells.PICKUP or kind in self._doubtful or cells.speaks_of_pickup(kind)


def _level(cell: Cell) -> int:
    if (word := cells.plain(cell)) not in _PRIORITIES or is_number(word):
        raise InputError(f"{word!r:.40} is not low, normal, high or urgent; or use only numbers")
    return _PRIORITIES[word]
