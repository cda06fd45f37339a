"""Which places are depots, when they are open, and how long loading takes there."""

import math
from collections.abc import Mapping
from itertools import chain
from numbers import Real
from typing import Any

from tdvrp.basics import checks
from tdvrp.basics.errors import InputError, fault, the_option, within
from tdvrp.formats.decoding import clock
from tdvrp.formats.decoding.headed_tables import words_of
from tdvrp.formats.options import Options
from tdvrp.formats.planner import cells, hours
from tdvrp.formats.planner.finding import Listed
from tdvrp.formats.planner.hours import Span
from tdvrp.formats.planner.loads import Loads
from tdvrp.formats.planner.points import Point
from tdvrp.formats.planner.sites import NAMING, Site, Sites
from tdvrp.formats.planner.table import PlannerTable

_HOW_TO_ADD = (
    "add a row named Depot, mark one in a column called type, or give its position, as in "
    '"problem.depot=[52.1,5.06]"'
)


class Depots:
    """The depots that the stops' table and the options declare, and the homes that vehicles add.

    Attributes:
        declared: The depots proper. The first is where a vehicle starts unless it says otherwise.
        homes: The places that vehicles name as a start or an end, once for each mention.
    """

    def __init__(
        self, sites: Sites, loads: Loads, listed: Listed | None, options: Options, notes: list[str]
    ) -> None:
        self._sites, self._table, self._loads = sites, sites.table, loads
        self._loading_time, self._notes = options.loading_time, notes
        self._is_former = options.start_loaded is None and not options.dispatch_defaults
        self.homes: list[Site] = []
        self._label = listed.label if listed else the_option("depot")
        marked = self._marked()
        with within(self._label):
            named = self._listed(listed.table) if listed else self._given(options.depot)
        if marked and any(site.row is None for site in named):
            raise fault(the_option("depot"), f"gives a position, but {marked[0]} is a depot too")
        self.declared = list(dict.fromkeys([*named, *marked]))

    @property
    def all(self) -> list[Site]:
        """Depots and homes, in the order of their nodes."""
        return list(dict.fromkeys([*self.declared, *self.homes]))

    def labels(self) -> dict[str, set[Site]]:
        """The depots that a cell may mean, by each of their names."""
        found: dict[str, set[Site]] = {}
        for site in self.declared:
            for label in self._sites.labels(site):
                found.setdefault(label, set()).add(site)
        return found

    def usual(self) -> Site:
        """The first depot. If none is declared, that is the first row, provided that it looks like one."""
        if not self.declared:
            self.declared.append(self._unmarked())
            self._note_row(self.declared[0])
        return self.declared[0]

    def named(self, name: str) -> Site:
        """The depot or home that a vehicle names."""
        site = self._sites.named(name)
        if site is None and cells.plain(name) in cells.DEPOT | cells.WAREHOUSE:
            return self.usual()
        if (site := site or self._sites.at_address(name, name)) is None:
            known = ", ".join(depot.name for depot in self.declared)
            depots = f"; the depots are {known:.200}" if known else ""
            raise InputError(f"no row of the stops is called {name!r:.40}, and it is no coordinates{depots}")
        self.homes.append(self._without_goods(site))
        return site

    def at(self, point: Point, name: str) -> Site:
        """The depot or home at a point, which gets this name if it is new."""
        here = (site for site in self._sites.all if site.point == point and not self._has_goods(site))
        self.homes.append(site := next(here, None) or self._sites.add(name, point))
        return site

    def home_name(self, text: str) -> str:
        """What a cell beside a home's coordinates calls it. A depot's name there says where it loads."""
        return text if self._is_former or cells.plain(text) not in self.labels() else ""

    def hours(self, site: Site) -> Span:
        """When a depot's row says that it is open."""
        table, row = site.listing or (self._table, site.row)
        if row is None:
            return hours.ALWAYS
        with within(self._label if site.listing else ""):
            if further := table.given(row, chain(*hours.WINDOWS[1:])):
                raise table.fault(row, further[0], "a depot has one span of hours")
            return hours.working_hours(table, row, hours.WINDOWS[0])

    def loading_time(self, site: Site) -> float:
        """The option, which does not hold at a home; or else the loading or service time in its row."""
        if self._loading_time is not None and (site in self.declared or not self.declared):
            return checks.number("loading_time", self._loading_time)
        table, row = site.listing or (self._table, site.row)
        return table.length(row, *table.given(row, ("loading", "service"))[:1]) if row else 0.0

    def loads_at(self, site: Site) -> bool:
        """Whether a place's own row has a time for loading."""
        return site.row is not None and self._table.length(site.row, "loading", "service") > 0

    def _has_goods(self, site: Site) -> bool:
        return site.row is not None and bool(self._loads.of(site.row).any())

    def _without_goods(self, site: Site) -> Site:
        if self._has_goods(site):
            raise InputError(f"{site} has goods, so it is a stop and no depot")
        return site

    def _marked(self) -> list[Site]:
        """The rows marked as depots. A warehouse may be a customer, and counts only for want of those."""
        table = self._table
        for row in table.rows if "depot" in table else ():
            if not table.marks_depot(row):
                table.read(row, "depot", cells.flag)  # Any other cell must say no.
        marked = [(site, row) for site, row in self._sites.rows if table.marks_depot(row)]
        for _, row in marked:
            self._loads.check_none(row)
        if marked:
            return [site for site, _ in marked]
        for role, words in (("name", cells.DEPOT), ("kind", cells.WAREHOUSE), ("name", cells.WAREHOUSE)):
            for site, row in self._sites.rows:
                word = cells.plain(site.called) if role == "name" else table.word(row, role)
                if word in words and not self._has_goods(site):
                    if row is not table.rows[0]:
                        self._note_row(site)
                    return [site]
        return []

    def _unmarked(self) -> Site:
        table, (first, row) = self._table, self._sites.rows[0]
        is_served = not self._loads.dimensions and table.length(row, "service")
        if not self._has_goods(first) and not is_served:
            return first
        for site, _ in self._sites.rows:
            if not self._has_goods(site) and site.called != first.called and sounds_like_depot(site):
                return site
        if sounds_like_depot(first):
            self._loads.check_none(row)
            return first
        has = "goods" if self._has_goods(first) else "a service time"
        message = f"no row is the depot: the first, {first}, has {has}; {_HOW_TO_ADD}"
        raise self._sites.label(first).error(message)

    def _note_row(self, site: Site) -> None:
        assert site.row is not None
        self._notes.append(f"The depot is row {site.row.number}; the other rows are stops 1, 2, ...")

    def _listed(self, table: PlannerTable) -> list[Site]:
        """The rows of a table of depots."""
        found: list[Site] = []
        for row in table.rows:
            point = self._sites.chart.in_row(table, row) or self._sites.chart.by_address(table, row)
            if point is None:
                raise fault(table.sheet.row(row.number), "has no coordinates")
            name = next((table.text(row, role) for role in table.given(row, NAMING)), "Depot")
            found.append(self._sites.add(name, point, len(found), (table, row)))
        return found

    def _given(self, given: Any) -> list[Site]:
        """A row's name, a position, a list of either, or a mapping of names to positions."""
        if given is None:
            return []
        is_list = isinstance(given, list | tuple) and not _is_position(given)
        entries = given.items() if isinstance(given, Mapping) else enumerate(given if is_list else [given], 1)
        found: list[Site] = []
        for key, entry in entries:
            text = f"{entry[0]:.12f}, {entry[1]:.12f}" if _is_position(entry) else str(entry)
            name = key if isinstance(key, str) else f"Depot {key}" if is_list else "Depot"
            if (site := self._sites.named(text)) is None and cells.pair(text) is not None:
                site = self._sites.add(name, self._sites.chart.in_cell(text), place=len(found))
            if (site := site or self._sites.at_address(text, name, len(found))) is None:
                raise InputError(f"{text!r:.40} is neither a row's name nor a position like [52.1,5.06]")
            found.append(self._without_goods(site))
        return found


def working_day(depots: list[Span], shifts: list[Span], asked: str | None, notes: list[str]) -> Span:
    """The hours of the option, or else those that hold the hours of all depots and shifts."""
    if asked:
        day, origin = clock.day_of(asked), "as asked"
    else:
        day = _bound(0, depots, shifts), _bound(1, depots, shifts)
        sources = {"the depot's hours": depots, "the shifts": shifts}
        used = [name for name, spans in sources.items() if any(span != hours.ALWAYS for span in spans)]
        origin = f"from {' and '.join(used)}" if used else "by default"
    if day[0] >= day[1]:
        message = f"the working day cannot be {hours.show(day)}; give both its start and its end"
        raise InputError(message, field="day")
    notes.append(f"The working day is {hours.show(day)}, {origin} (day).")
    return day


def _bound(side: int, depots: list[Span], shifts: list[Span]) -> float:
    """The day's start (0) or end (1). The default counts too if it is all that some vehicle goes by."""
    of_depots, of_shifts = ([s[side] for s in spans if math.isfinite(s[side])] for spans in (depots, shifts))
    is_needed = not of_depots and (not shifts or len(of_shifts) < len(shifts))
    times = [*of_depots, *of_shifts, *[hours.USUAL_DAY[side]] * is_needed]
    return max(times) if side else min(times)


def sounds_like_depot(site: Site) -> bool:
    """Whether its name has a word such as depot or warehouse."""
    return not (cells.DEPOT | cells.WAREHOUSE).isdisjoint(words_of(site.called))


def _is_position(given: Any) -> bool:
    return isinstance(given, list | tuple) and len(given) == 2 and all(isinstance(v, Real) for v in given)
