"""The option `service_times`: the minutes at each customer, for the rows of stops that have none."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from tdvrp.basics import checks
from tdvrp.basics.errors import InputError, first_few
from tdvrp.formats.decoding.cell_grids import frame_sheet, read_sheets
from tdvrp.formats.decoding.headed_tables import Table, text_of
from tdvrp.formats.decoding.input_file import opened
from tdvrp.formats.planner.cells import comparable
from tdvrp.formats.planner.sites import NAMING, Sites
from tdvrp.formats.planner.visits import Visit
from tdvrp.formats.planner.vocabulary import STOPS

ANY_OTHER = "(any other)"
"""The name whose time holds for the customers that are not listed."""
_ROLES = {role: STOPS.roles[role] for role in ("name", "service")}


def read_service_times(given: Any, encoding: str | None = None) -> dict[str, float]:
    """The minutes by comparable name, from the path of a table or from a mapping."""
    if isinstance(given, Mapping):
        return {comparable(str(name)): checks.number("service_times", own) for name, own in given.items()}
    if not isinstance(given, str | os.PathLike):
        return _in_table(Table.find([frame_sheet(given)], _ROLES))
    with opened(given, encoding) as source:
        return _in_table(Table.find(read_sheets(source), _ROLES))


def _in_table(table: Table | None) -> dict[str, float]:
    if table is None:
        raise InputError("service times need the columns customer and service_min", field="service_times")
    times: dict[str, float] = {}
    for row in table.rows:
        name, minutes = text_of(table.cell(row, "name")), table.span(row, "service")
        if not name:
            raise table.fault(row, "name", "the name is missing")
        if times.setdefault(comparable(name), minutes) != minutes:
            raise table.fault(row, "name", f"{name!r:.40} already has another time")
    return times


def add_service_times(sites: Sites, visits: Sequence[Visit], times: Mapping[str, float]) -> str:
    """Give their times to the visits whose rows have none, shared at each door. Returns a note."""
    table, lacking = sites.table, []
    for visit in visits:
        row = visit.site.row or visit.row
        if not (visit.service or table.has(visit.row, "service")):
            labels = [comparable(table.text(row, role)) for role in table.given(row, NAMING)]
            name = next((label for label in labels if label in times), ANY_OTHER)
            lacking.append((visit, name, (visit.site.called, sites.place_of(visit.site))))
    orders = Counter(door for *_, door in lacking)
    for visit, name, door in lacking:
        visit.service = times.get(name, 0.0) / orders[door]
    if not lacking:
        return "Every stop has a service time in its row, so those given are not used (service_times)."
    note = f"{len(lacking)} stops have no service time in their row, and get it by name (service_times): "
    unknown = [visit.name for visit, name, _ in lacking if name == ANY_OTHER]
    note += f"{len(lacking) - len(unknown)} matched"
    if unknown:
        note += f", and {times.get(ANY_OTHER, 0):g} min holds for {first_few(unknown, len(unknown))}"
    return f"{note}." + " Orders for one door share its time." * (len(orders) < len(lacking))
