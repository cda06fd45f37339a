"""A planner's table of stops. Times are minutes after midnight and distances are km."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from tdvrp import checks
from tdvrp.checks import Floats
from tdvrp.errors import InputError
from tdvrp.formats import geometry
from tdvrp.formats.decoding import clock
from tdvrp.formats.decoding.cell_grids import Row, Sheet
from tdvrp.formats.decoding.headed_tables import Table, text_of, words_of
from tdvrp.formats.options import Options
from tdvrp.formats.planner.aims import adjustments
from tdvrp.formats.planner.headings import (
    CONSTRAINTS,
    DEPOT_WORDS,
    NO,
    PICKUP_WORDS,
    STOP_ROLES,
    TOTAL_WORDS,
    YES,
)
from tdvrp.formats.traffic.overlay import with_roads
from tdvrp.formats.traffic.places import Places
from tdvrp.formats.traffic.roads import read_roads
from tdvrp.instance import Clock, Instance
from tdvrp.limits import MAX_CUSTOMERS, MAX_MAGNITUDE
from tdvrp.provenance import Provenance

DAY = (7 * 60.0, 19 * 60.0)
DETOUR = 1.3
DEFAULTS = {"time_cost": 0.5, "distance_cost": 0.4, "free_departure": True, "pay_waiting": True}


def read_stops(sheets: Iterable[Sheet], name: str, options: Options) -> Instance:
    """The day that a table describes, with everything assumed about it in its notes."""
    options.refuse("rounding", "applies only to benchmark files in plain text")
    options.refuse_clock_options()
    table = _find_table(sheets)
    notes = _check_other_columns(table)
    order = _depot_first(table, notes)
    rows = [table.rows[k] for k in order]
    names, points = _names(table, rows), _points(table, rows)
    demands, service = (_amounts(table, rows, role, notes) for role in ("demand", "service"))
    windows = _windows(table, rows, options.day, notes)
    fleet = _fleet(table, options, notes)
    geographic = "latitude" in table
    roads = read_roads(options, Places(order, names, points if geographic else None), default="rush_hour")
    distances = roads.distances
    if distances is None:
        distances = estimated_distances(points, geographic, options.detour, notes)
    else:
        options.refuse("detour", "has no effect when road distances are given")
    instance = Instance(
        name=name,
        names=names,
        coordinates=points,
        geographic=geographic,
        distances=distances,
        demands=demands,
        service_times=service,
        time_windows=None if (windows == windows[0]).all() else windows,
        horizon=(windows[0, 0], windows[0, 1]),
        clock=Clock(),
        notes=tuple(notes),
        **fleet,
    )
    hours_given = bool(options.day) or bool(np.isfinite(_window(table, rows[0])).any())
    aims = adjustments(instance, hours_given=hours_given, vehicles_priced=options.vehicle_cost is not None)
    checks.settle(
        instance,
        provenance=Provenance(format="spreadsheet", objective="cost", adjustments=aims, real_day=True),
    )
    return with_roads(instance, roads, _costs_note(instance))


def _find_table(sheets: Iterable[Sheet]) -> Table:
    table = Table.find(sheets, STOP_ROLES)
    if table is None:
        raise InputError(
            "the format is not recognised: not Solomon, VRPLIB, Cordeau or JSON, and there is no header "
            "of a table of stops, such as name, lat, lon, demand"
        )
    if len(table.rows) < 2:
        raise InputError("a table of stops needs the depot and at least one more row")
    if len(table.rows) > MAX_CUSTOMERS + 1:
        raise InputError(f"there are {len(table.rows) - 1} stops, above the limit of {MAX_CUSTOMERS}")
    if _word(table, table.rows[-1], "name") in TOTAL_WORDS:
        raise InputError(f"row {table.rows[-1].number} looks like a row of totals; remove or rename it")
    for row in table.rows:
        if _word(table, row, "kind") in PICKUP_WORDS:
            with table.at(row, "kind"):
                raise InputError("pickups are not supported, only deliveries from the depot")
    return table


def _check_other_columns(table: Table) -> list[str]:
    """Refuse a column that may hold a constraint, and note those that are ignored."""
    has_windows = "window" in table or ("opens" in table and "closes" in table)
    ignored = []
    for place, heading in table.ignored.items():
        cells = [row.cells[place] for row in table.rows if text_of(row.cells[place]) not in ("", "0")]
        if cells and CONSTRAINTS.fullmatch("".join(words_of(heading))):
            raise InputError(f"the column {heading!r:.40} is a constraint that is not supported; remove it")
        if cells and not has_windows and all(map(clock.is_time, cells)):
            raise InputError(f"the column {heading!r:.40} holds times; call it opens or closes, or remove it")
        if cells and heading:
            ignored.append(heading)
    return [f"Columns not used: {', '.join(ignored):.300}."] if ignored else []


def _depot_first(table: Table, notes: list[str]) -> list[int]:
    """The places of the rows, the depot's first."""
    marked = [k for k, row in enumerate(table.rows) if _is_marked(table, row)]
    called = [k for k, row in enumerate(table.rows) if _word(table, row, "name") in DEPOT_WORDS]
    if len(marked) > 1:
        first, second = (table.rows[k].number for k in marked[:2])
        raise InputError(f"rows {first} and {second} are both depots; several depots are not supported")
    if not marked and called and _word(table, table.rows[called[0]], "demand") in ("", "0"):
        marked = called
    depot = marked[0] if marked else 0
    if depot or not marked:
        notes.append(f"The depot is row {table.rows[depot].number}; the other rows are stops 1, 2, ...")
    return sorted(range(len(table.rows)), key=lambda k: k != depot)


def _is_marked(table: Table, row: Row) -> bool:
    flag = _word(table, row, "depot")
    if flag not in YES | NO:
        with table.at(row, "depot"):
            raise InputError(f"{flag!r:.40} is neither yes nor no")
    return flag in YES or _word(table, row, "kind") in DEPOT_WORDS


def _word(table: Table, row: Row, role: str) -> str:
    return text_of(table.cell(row, role)).casefold()


def _names(table: Table, rows: list[Row]) -> tuple[str, ...] | None:
    if "name" not in table:
        return None
    seen: dict[str, int] = {}
    for row in rows:
        name = text_of(table.cell(row, "name"))
        with table.at(row, "name"):
            if not name:
                raise InputError("the name is missing")
            if name in seen:
                raise InputError(f"the name {name!r:.60} is already used in row {seen[name]}")
        seen[name] = row.number
    return tuple(seen)


def _points(table: Table, rows: list[Row]) -> Floats | None:
    for axes in ({"longitude": 180, "latitude": 90}, {"x": MAX_MAGNITUDE, "y": MAX_MAGNITUDE}):
        found = [axis for axis in axes if axis in table]
        if len(found) == 1:
            raise InputError(f"there is a column for {found[0]} but none for {(axes.keys() - found).pop()}")
        if found:
            return np.array([[table.number(row, a, -most, most) for a, most in axes.items()] for row in rows])
    return None


def _amounts(table: Table, rows: list[Row], role: str, notes: list[str]) -> Floats:
    """Demands or service times. The depot has none."""
    if role not in table:
        notes.append(f"There is no {role} column, so {role} is 0 at every stop.")
        return np.zeros(len(rows))
    read = table.span if role == "service" else table.number
    if table.cell(rows[0], role) not in ("", "-") and read(rows[0], role):
        with table.at(rows[0], role):
            raise InputError(f"the depot's {role} must be 0 or empty; put the depot first, or mark its row")
    return np.array([0.0, *(read(row, role) for row in rows[1:])])


def _windows(table: Table, rows: list[Row], day: str | None, notes: list[str]) -> Floats:
    """(opens, closes) for each row; the depot's is the working day."""
    _check_one_date(table, rows)
    windows = np.array([_window(table, row) for row in rows])
    unset = np.isinf(windows[0])
    origin = "as asked" if day else "by default" if unset.all() else "from the depot's hours"
    windows[0] = clock.day_of(day) if day else np.where(unset, DAY, windows[0])
    start, end = windows[0]
    if start >= end:
        span = f"{clock.show(start)} to {clock.show(end)}"
        raise InputError(f"row {rows[0].number}: the working day cannot be {span}; give both depot hours")
    notes.append(f"The working day is {clock.show(start)} to {clock.show(end)}, {origin} (day).")
    opens, closes = windows.T
    opens[:] = np.where(np.isinf(opens), np.minimum(start, closes), opens)
    closes[:] = np.where(np.isinf(closes), np.maximum(end, opens), closes)
    return windows


def _window(table: Table, row: Row) -> tuple[float, float]:
    given = [role for role in ("opens", "closes", "window") if table.cell(row, role) not in ("", "-")]
    if given == ["window"]:
        return table.read(row, "window", clock.span_of)
    if "window" in given:
        raise InputError(f"row {row.number} has both a window and an opening or closing time; keep one")
    opens = table.time(row, "opens") if "opens" in given else -math.inf
    closes = table.time(row, "closes") if "closes" in given else math.inf
    if opens > closes:
        with table.at(row, "closes"):
            raise InputError(
                f"the window closes at {clock.show(closes)}, before it opens at {clock.show(opens)}; "
                "after midnight, count on: 25:00"
            )
    return opens, closes


def _check_one_date(table: Table, rows: list[Row]) -> None:
    first = None
    for row in rows:
        for role in ("opens", "closes"):
            date = clock.date_of(table.cell(row, role))
            # Spreadsheets attach a date of their own, from 1899 to 1904, to a bare time.
            if date and date > "1905" and date != (first := first or date):
                with table.at(row, role):
                    raise InputError(f"{date} is another day than {first}; a plan covers one day")


def _fleet(table: Table, options: Options, notes: list[str]) -> dict[str, Any]:
    if options.vehicles is None:
        raise InputError("a table of stops needs the fleet: set vehicles and capacity (problem.vehicles=4)")
    if options.capacity is None:
        notes.append("Vehicles can carry any load (capacity).")
    elif "demand" not in table:
        raise InputError("capacity is set, but no column is called demand")
    return DEFAULTS | {"capacity": math.inf} | options.overrides()


def estimated_distances(
    points: Floats | None, geographic: bool, detour: float | None, notes: list[str]
) -> Floats | None:
    """Straight lines times the detour factor, in km; None if the plane's own distances will do."""
    if points is None:
        raise InputError("the stops need columns lat and lon, or x and y, or else a matrix of distances")
    detour = detour or (DETOUR if geographic else 1.0)
    line = "the straight line" if geographic else "the straight line between x and y, in km,"
    notes.append(f"Road distance is {line} times a detour factor of {detour:g} (detour).")
    if not geographic and detour == 1:
        return None
    distances = geometry.great_circle(points) if geographic else geometry.euclidean(points)
    distances *= detour
    return distances


def _costs_note(instance: Instance) -> str:
    paid = "on the road, waiting and service included" if instance.pay_waiting else "of driving"
    leave = "at their best time" if instance.free_departure else "at the start of the day"
    return (
        f"Costs are {instance.time_cost:g} a minute {paid} (time_cost) and {instance.distance_cost:g} a km "
        f"(distance_cost). Routes leave {leave} (free_departure)."
    )
