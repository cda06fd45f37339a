"""Read what goes with a plan to start from: the time, a table of news and a table of locks."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path
from typing import Any, NamedTuple

from tdvrp.basics.errors import InputError, Label, as_label, fault, fault_in, within
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import Objective
from tdvrp.evaluation.solution import Solution
from tdvrp.formats.decoding.cell_grids import Row, Sheet, frame_sheet, read_sheets, refuse_fault
from tdvrp.formats.decoding.clock import span_in, time_in
from tdvrp.formats.decoding.headed_tables import (
    TIME_UNITS,
    Role,
    Table,
    find_header,
    matches,
    spelling_of,
    text_of,
    words_of,
)
from tdvrp.formats.decoding.input_file import opened
from tdvrp.formats.native.named_plans import vehicle_numbers
from tdvrp.formats.native.starts import start_from, start_from_routes
from tdvrp.formats.native.stop_finder import StopFinder
from tdvrp.formats.native.stored_plan import PlanLike, opened_plan
from tdvrp.formats.planner.vocabulary import STOPS
from tdvrp.replanning.locks import Lock
from tdvrp.replanning.news import Event
from tdvrp.replanning.replan import Replan

Rows = str | Path | Sequence[Mapping[str, Any]]
"""The path of a table, or its rows with the headings as keys."""

_SHARED = {
    "vehicle": Role("vehicle vehiclename vehicleid van truck driver"),
    "order": STOPS.roles["order"],
    "name": Role("stop " + STOPS.roles["name"].spellings),
    "remark": Role("note notes remark remarks comment comments reason"),
}
_NEWS = {
    "event": Role("event news status what"),
    "time": Role("time at when"),
    "minutes": Role("minutes delay length", TIME_UNITS),
}
_EVENTS = {
    "done": "done delivered completed served",
    "failed": "failed faileddelivery refused nothome",
    "cancelled": "cancelled canceled cancel",
    "delay": "delay delayed late",
    "out of service": "outofservice breakdown brokendown",
}
_LOCKS = {
    "route": "route wholeroute",
    "beginning": "beginning start until",
    "vehicle": "vehicle stop driver",
    "sequence": "sequence order",
}


class _Line(NamedTuple):
    """What both tables have in a row."""

    table: Table
    row: Row
    kind: Any
    vehicle: int | None
    stops: list[int]
    label: Label
    unknown: str

    def need(self, role: str, is_there: object) -> None:
        """Refuse a row that lacks something."""
        if not is_there:
            raise fault_in(self.label, f"{self.kind!r} needs {role}")

    def refuse(self, role: str, is_there: object) -> None:
        """Refuse a row that has something which it would not heed."""
        if is_there:
            raise fault_in(self.label, f"{self.kind!r} takes no {role}")


def open_replan(
    instance: Instance,
    objective: Objective,
    start: PlanLike | Iterable[Iterable[int]],
    now: object = None,
    news: Rows | None = None,
    locks: Rows | None = None,
    is_for_search: bool = True,
) -> Replan:
    """The arguments are those of `solve` and one of a `Replan`. Only a search matches stops by customer."""
    if news is not None and now is None:
        raise InputError("news needs now, the time of day from which to plan", field="now")
    if isinstance(start, Solution) and instance is start.instance and start.origin and start.origin.given:
        instance = start.origin.given
    with within(as_label("now")):
        time = None if now is None else _now(instance, now)
    if isinstance(start, str | Path | Solution | Mapping):
        with opened_plan(start, instance, is_for_search and time is None) as stored:
            laid = start_from(stored, instance, objective, time)
    else:
        laid = start_from_routes(instance, objective, start, {})
    events = read_news(news, laid.day, notes := [*laid.notes])
    return Replan(
        laid._replace(notes=notes), objective, time, events, read_locks(locks, laid.day), is_for_search
    )


def _now(day: Instance, given: object) -> float:
    time = time_in(day, given)
    afternoon = time + span_in(day, 12 * 60)
    if re.fullmatch(r"[1-9]:\d\d", str(given)) and time < day.horizon[0] <= afternoon <= day.horizon[1]:
        raise InputError(f"{given} is before the day; write {day.show_time(afternoon)} or 0{given}")
    return time


def read_news(given: Rows | None, day: Instance, notes: list[str]) -> list[Event]:
    """An event for each row. One that cancels an order which the day does not have gets a note instead."""
    events = []
    with _lines("news", given, day, _NEWS, _EVENTS) as lines:
        for line in lines:
            table, row, kind, vehicle, stops, label, unknown = line
            if unknown:
                notes.append(f"{_in_file(label, 'news')} is passed over: {unknown}")
                continue
            has_time, has_length = (table.cell(row, role) != "" for role in ("time", "minutes"))
            if kind in ("delay", "out of service"):
                line.need("a vehicle", vehicle is not None)
            else:
                line.need("an order", stops)
            line.refuse("order", stops and kind == "delay")
            line.refuse("minutes", has_length and kind != "delay")
            line.need("its minutes", has_length or kind != "delay")
            if kind != "cancelled" and len({*features.places(day)[stops]}) > 1:
                first, second = map(day.label, (stops[0], stops[-1]))
                raise fault_in(label, f"this may be {first} or {second}; write one of those names")
            time = table.read(row, "time", lambda cell: time_in(day, cell)) if has_time else None
            length = span_in(day, table.span(row, "minutes")) if has_length else 0.0
            events.append(Event(kind, vehicle, stops, time, length, _in_file(label, "news")))
    return events


def read_locks(given: Rows | None, day: Instance) -> list[Lock]:
    """A lock for each row."""
    locks = []
    with _lines("locks", given, day, {"lock": Role("lock locked keep")}, _LOCKS) as lines:
        for line in lines:
            if line.kind in ("route", "sequence"):
                line.need("a vehicle", line.vehicle is not None)
                line.refuse("order", line.stops)
            else:
                line.need("an order", line.stops)
            locks.append(Lock(line.kind, line.vehicle, line.stops, _in_file(line.label, "locks")))
    return locks


def _in_file(label: Label, name: str) -> Label:
    """A row's label for a fault that is found once its file is closed."""
    return label.reworded(f"{label.file or name}: {label}")


@contextmanager
def _lines(
    name: str, given: Rows | None, day: Instance, roles: Mapping[str, Role], kinds: Mapping[str, str]
) -> Iterator[Iterator[_Line]]:
    if isinstance(given, str | Path):
        with opened(given) as source:
            yield _read(next(read_sheets(source)), day, roles, kinds)
        return
    with within(as_label(name)):
        rows = () if given is None else given
        if not isinstance(rows, list | tuple) or not all(isinstance(row, Mapping) for row in rows):
            raise InputError("this must be the path of a table, or a list of its rows as mappings")
        headings = dict.fromkeys(heading for row in rows for heading in row)
        yield _read(
            frame_sheet({heading: [row.get(heading) for row in rows] for heading in headings}),
            day,
            roles,
            kinds,
        )


def _read(sheet: Sheet, day: Instance, own: Mapping[str, Role], kinds: Mapping[str, str]) -> Iterator[_Line]:
    """The first of the table's `own` roles says what kind of row each is."""
    roles, leading = {**own, **_SHARED}, next(iter(own))
    header, count = find_header(sheet, lambda text: [match.role for match in matches(words_of(text), roles)])
    if not sheet.rows or (count and header + 1 == len(sheet.rows)):
        return
    table = Table(sheet, header, roles)
    if leading not in table:
        raise InputError(
            f"the column {leading!r} is missing; it says one of {', '.join(kinds)}", field=leading
        )
    for place in (place for place in table.ignored if any(row.cells[place] != "" for row in table.rows)):
        raise fault(
            table.column(place), f"is not known; the columns are vehicle, order, {', '.join(own)} and note"
        )
    finder, spellings = (
        StopFinder(day),
        {word: kind for kind, words in kinds.items() for word in words.split()},
    )
    for row in table.rows:
        word, name, order, stop = (
            table.read(row, role, _text) if role in table else ""
            for role in (leading, "vehicle", "order", "name")
        )
        if (kind := spellings.get(spelling_of(word))) is None:
            raise table.fault(row, leading, f"{word!r:.40} is none of {', '.join(kinds)}")
        (vehicle,) = vehicle_numbers([name], day, may_renumber=False) if name else (None,)
        if name and vehicle is None:
            raise table.fault(row, "vehicle", f"there is no vehicle {name!r:.40}")
        with within(label := sheet.row(row.number)):
            stops = _stops_of(finder, order, stop) if order or stop else []
            unknown = _no_order(day, order or stop) if (order or stop) and not stops else ""
            if unknown and kind != "cancelled":
                raise InputError(unknown)
        yield _Line(table, row, kind, vehicle, stops, label, unknown)


def find_order(finder: StopFinder, day: Instance, order: str) -> list[int]:
    """The stops of an order, which may be given by its number or by a stop's name."""
    if stops := _stops_of(finder, order, ""):
        return stops
    raise InputError(_no_order(day, order))


def _stops_of(finder: StopFinder, order: str, name: str) -> list[int]:
    stops = finder.find({"order": order, "name": name})
    return stops or ([] if name else finder.find({"name": order}) or finder.find({"id": order}))


def _no_order(day: Instance, order: str) -> str:
    close = get_close_matches(order, day.names or (), n=1)
    return f"there is no order {order!r:.40} in {day.name}" + (
        f"; did you mean {close[0]!r}?" if close else ""
    )


def _text(cell: Any) -> str:
    if not str(cell).startswith("="):  # A name may begin like a formula.
        refuse_fault(cell)
    return text_of(cell)
