"""Read a plan from a table: the schedule, the drivers' workbook, or any list of vehicles and their stops."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import takewhile
from typing import Any, NamedTuple

from tdvrp.basics import checks
from tdvrp.basics.errors import InputError, within
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.formats.decoding.cell_grids import Row, Sheet, refuse_fault
from tdvrp.formats.decoding.clock import span_in, time_in
from tdvrp.formats.decoding.headed_tables import Column, Role, Table, find_header, matches, text_of, words_of
from tdvrp.formats.native.named_plans import NamedRoute
from tdvrp.formats.native.stop_finder import StopFinder
from tdvrp.formats.planner.cells import comparable
from tdvrp.formats.planner.vocabulary import STOPS

_ROLES = {
    "vehicle": Role(
        "vehicle vehiclename vehicleid van truck vehicule vehiculo fahrzeug route tour driver drivername"
    ),
    "sequence": Role("sequence seq sequencenumber stopnumber stopno visitorder"),
    "kind": Role("kind"),
    "note": Role("note"),
    **{name: Role(name) for name in ("arrive", "wait", "leave", "progress")},
    "order": STOPS.roles["order"],
    "id": STOPS.roles["id"],
    "name": Role("stop " + STOPS.roles["name"].spellings),
}
LOADING_SHEET = "Loading lists"
"""The sheet of the drivers' workbook that has no route."""
_NAMING = ("order", "name", "id")
_NO_VEHICLE = {"", "-", "none", "unassigned"}


class _PlanTable(Table):
    """Of several columns with one role, the best spelling counts, and then the first."""

    def _assign(self, roles: Mapping[str, Role]) -> dict[str, Column]:
        found = [
            (match.rank, place, match.role)
            for place, heading in enumerate(self.headings)
            for match in matches(words_of(heading), roles)[:1]
        ]
        return {
            role: Column(place, self.headings[place], rank, None, {})
            for rank, place, role in sorted(found)[::-1]
        }

    def text(self, row: Row, role: str) -> str:
        """A cell as text; empty if there is no such column."""
        cell = self.cell(row, role)
        if role in self and not str(cell).startswith("="):  # A name may begin like a formula.
            self.read(row, role, refuse_fault)
        return text_of(cell)


class _Line(NamedTuple):
    table: _PlanTable
    row: Row
    vehicle: str


def read_plan_table(
    sheets: Sequence[Sheet], instance: Instance, by_customer: bool = False
) -> list[NamedRoute] | None:
    """The routes in the first sheet with a column of vehicles, or else in a sheet for each; None if none."""
    tables = [table for sheet in sheets if (table := _find(sheet))]
    if listing := next((table for table in tables if "vehicle" in table), None):
        lines = [_Line(listing, row, listing.text(row, "vehicle")) for row in listing.rows]
    else:  # The drivers' workbook has the vehicle above each table.
        titles = {sheet.name for sheet in sheets}
        known = {vehicle.name for vehicle in instance.fleet} | (titles if "Overview" in titles else set())
        own = [table for table in tables if table.sheet.name in known - {None, "", "Overview", LOADING_SHEET}]
        lines = [_Line(table, row, _title(table)) for table in own for row in table.rows]
    if not lines:
        return None
    routes, finder = defaultdict[str, list[_Line]](list), StopFinder(instance, by_customer)
    for line in lines:
        if comparable(line.vehicle) not in _NO_VEHICLE:
            routes[comparable(line.vehicle)].append(line)
    return [_route(own, finder, instance) for own in routes.values() if any(map(_is_a_call, own))]


def routes_by_name(given: Mapping[Any, Any], instance: Instance) -> list[NamedRoute]:
    """The routes in a mapping from each vehicle's name to those of its stops."""
    finder, routes = StopFinder(instance), []
    for vehicle, names in given.items():
        with within(f"the route of {vehicle!r:.40}"):
            stops = [finder.next_stop({"name": name}) for name in checks.texts("the stops", names)]
        routes.append(NamedRoute(str(vehicle), stops))
    return routes


def _route(lines: list[_Line], finder: StopFinder, instance: Instance) -> NamedRoute:
    """One vehicle's rows. Times are taken where they can be read, and are otherwise worked out anew."""
    stops, times = list[int | str](), dict[int | str, float]()
    for line in _in_order([*filter(_is_a_call, lines)]):
        table, row, _ = line
        if any((texts := {role: table.text(row, role) for role in _NAMING}).values()):
            with within(table.sheet.row(row.number)):
                stops.append(finder.next_stop(texts))
            with suppress(InputError):
                wait = table.span(row, "wait") if table.text(row, "wait") else 0.0
                times[stops[-1]] = time_in(instance, table.cell(row, "arrive")) + span_in(instance, wait)
    departure, depots = None, features.depot_nodes(instance)
    for table, row, _ in takewhile(
        lambda line: (
            finder.find({"name": line.table.text(line.row, "name")}, strict=False)[:1]
            in ([d] for d in depots)
        ),
        lines[:2],
    ):
        with suppress(InputError):
            departure = time_in(instance, table.cell(row, "leave"))
    has_begun = any(table.text(row, "progress") in ("done", "under way", "failed") for table, row, _ in lines)
    return NamedRoute(lines[0].vehicle, stops, times, departure, has_begun)


def _find(sheet: Sheet) -> _PlanTable | None:
    header, count = find_header(sheet, lambda text: [match.role for match in matches(words_of(text), _ROLES)])
    if not count or header + 1 == len(sheet.rows):
        return None
    table = _PlanTable(sheet, header, _ROLES)
    return table if any(role in table for role in _NAMING) and (count > 1 or sheet.name) else None


def _title(table: _PlanTable) -> str:
    first = table.sheet.rows[0]
    is_title = [text_of(cell) for cell in first.cells] != table.headings
    return text_of(first.cells[0]) if is_title else table.sheet.name


def _is_a_call(line: _Line) -> bool:
    """Whether a row is for a stop or a reload. A stop that was moved may stand beyond a route's end."""
    if line.table.text(line.row, "kind") in ("start", "load", "break", "unload", "end"):
        return False
    return not any(note.startswith("break of ") for note in line.table.text(line.row, "note").split("; "))


def _in_order(lines: list[_Line]) -> list[_Line]:
    """As the rows stand, unless a column numbers them."""
    if "sequence" not in lines[0].table:
        return lines
    return sorted(lines, key=lambda line: line.table.number(line.row, "sequence"))
