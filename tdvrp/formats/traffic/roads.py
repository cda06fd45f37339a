"""Read the options `traffic` and `distances`: speeds by time of day, or a matrix for each departure time."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from tdvrp import checks
from tdvrp.checks import Floats
from tdvrp.errors import InputError, within
from tdvrp.formats.decoding import clock
from tdvrp.formats.decoding.cell_grids import Row, read_sheets
from tdvrp.formats.decoding.headed_tables import TIME_UNITS, Role, Table, text_of
from tdvrp.formats.decoding.input_file import Source, as_path, damaged, opened
from tdvrp.formats.options import KM_PER, MINUTES_PER, Options
from tdvrp.formats.traffic import matrices
from tdvrp.formats.traffic.osrm import Replies
from tdvrp.formats.traffic.places import Places
from tdvrp.limits import MAX_BREAKPOINTS, MAX_PERIODS
from tdvrp.traffic import ArrivalFunctions, SpeedProfile

RUSH_HOUR = {"00:00": 40.0, "07:00": 22.0, "09:30": 32.0, "16:00": 22.0, "18:30": 36.0}
"""km/h from each time on: an assumed town day with two peaks, not a measured one."""
STEADY_SPEED = 30.0
_SPEEDS = {"kmh": 1.0, "kph": 1.0, "kmph": 1.0, "kmperh": 1.0, "mph": 1.609344, "ms": 3.6, "mps": 3.6}
PERIOD_ROLES = {
    "from": Role(
        "from start starttime time timeofday departure departuretime depart periodstart ab", TIME_UNITS
    ),
    "hour": Role("hour hourofday"),
    "until": Role("to until end endtime periodend bis", TIME_UNITS),
    "speed": Role("speed averagespeed avgspeed meanspeed kmh kph vitesse geschwindigkeit", _SPEEDS),
    "file": Role("file filename path matrix"),
}
_TIME_IN_NAME = re.compile(r"(?<!\d)(\d\d?)[-_:h.]?([0-5]\d)((\.[a-z]+)*)$", re.IGNORECASE)


class Speeds(NamedTuple):
    """km/h from each of `starts` on, in minutes after midnight."""

    starts: list[float]
    kmh: list[float]
    origin: str


class Timetable(NamedTuple):
    """A matrix of travel times from each of `starts` on, in minutes after midnight."""

    starts: list[float]
    matrices: list[Floats]


@dataclass
class Roads:
    """What the options say about the roads; None where they say nothing.

    `closed` marks the pairs that had no distance; `distances` has the longest of the others there.
    """

    traffic: Speeds | Timetable | SpeedProfile | ArrivalFunctions | None = None
    distances: Floats | None = None
    closed: NDArray[np.bool_] | None = None
    notes: list[str] = field(default_factory=list)


def read_roads(options: Options, places: Places, default: str | None = None) -> Roads:
    """Read whatever `traffic`, or else `default`, and `distances` name."""
    reader = _Reader(options, places)
    roads = reader.roads
    if options.distances is None:
        options.refuse("matrix_distance_unit", "has no effect without distances")
    else:
        unit = options.matrix_distance_unit or "km"
        roads.distances = reader.distances(options.distances, KM_PER[unit])
        roads.notes.append(f"Distances are those given, {_unit_note(unit, 'matrix_distance_unit')}.")
    roads.traffic = reader.traffic(default if options.traffic is None else options.traffic)
    if isinstance(roads.traffic, Timetable):
        unit = _unit_note(options.matrix_time_unit or "minutes", "matrix_time_unit")
        roads.notes.append(f"Travel times are those given, {unit}.")
    else:
        options.refuse("matrix_time_unit", "has no effect without travel-time matrices")
    if roads.distances is not None and (closed := np.isinf(roads.distances)).any():
        roads.closed, roads.distances[closed] = closed, roads.distances[~closed].max()
    roads.notes = list(dict.fromkeys(roads.notes))  # The replies for one day tend to repeat each other.
    return roads


def _unit_note(unit: str, option: str) -> str:
    return f"read as {unit} unless they come from OSRM ({option})"


class _Reader:
    """Tells the forms of `traffic` apart, and gathers in `roads` what their files hold besides."""

    def __init__(self, options: Options, places: Places) -> None:
        self.places, self.encoding, self.roads = places, options.encoding, Roads()
        self.factor = MINUTES_PER[options.matrix_time_unit or "minutes"]
        self.replies = Replies(places, self.roads.notes)

    def distances(self, given: Any, factor: float) -> Floats:
        if not isinstance(given, str | os.PathLike):
            return self._array(given, "distances", factor)
        with opened(given, self.encoding) as source:
            if source.is_json:
                return self.replies.matrix(self.replies.read(source, "distances"), "distances")
            return matrices.read_matrix(source, self.places, factor)

    def traffic(self, given: Any) -> Speeds | Timetable | SpeedProfile | ArrivalFunctions | None:
        if isinstance(given, SpeedProfile | ArrivalFunctions | None):
            return given
        if isinstance(given, Real):
            return Speeds([0.0], [checks.positive("traffic", given)], "as asked")
        if isinstance(given, Mapping):
            with within("traffic"):
                return self._from_mapping(given)
        if isinstance(given, np.ndarray | list):
            return Timetable([0.0], [self._matrix(given)])
        if isinstance(given, str) and given.lower() == "none":
            return Speeds([0.0], [STEADY_SPEED], "with no traffic")
        if isinstance(given, str) and given.lower().replace("-", "_") == "rush_hour":
            return self._from_mapping(RUSH_HOUR, "from the built-in rush-hour profile")
        return self._from_path(given)

    def _from_mapping(self, given: Mapping[Any, Any], origin: str = "as asked") -> Speeds | Timetable:
        starts, values = _in_order((clock.minutes_of(time), value) for time, value in given.items())
        if all(isinstance(value, Real) for value in values):
            return Speeds(starts, [checks.positive("a speed", value) for value in values], origin)
        return self._timetable(starts, values)

    def _from_path(self, given: Any) -> Speeds | Timetable:
        with within("traffic"):
            path = as_path(given)
        with within(f"traffic {str(path)!r}"), damaged("folder"):
            if not os.path.lexists(path):
                raise InputError("no such file; give rush_hour, none, a speed, or speeds or matrices on disk")
            if path.is_dir():
                return self._from_folder(path)
        with opened(path, self.encoding) as source:
            if source.is_zip and all(name.endswith(".npy") for name in source.archive().namelist()):
                return self._from_npz(source)
            if source.is_npy or source.is_json:
                return Timetable([0.0], [self._matrix_in(source)])
            if (table := Table.find(read_sheets(source), PERIOD_ROLES)) is not None:
                return self._from_table(table, source)
            with within("read as a matrix, for want of a header like 'from,speed_kmh'"):
                return Timetable([0.0], [self._matrix_in(source)])

    def _from_folder(self, folder: Path) -> Timetable:
        files = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
        timed = {path: start for path in files if (start := _time_in_name(path.name)) is not None}
        if not timed:
            raise InputError("no file in this folder is named after a departure time, like 0730.csv")
        if others := [path.name for path in files if path not in timed]:
            self.roads.notes.append(f"Not read, as their names end in no time: {', '.join(others):.200}.")
        return self._timetable(*_in_order((start, path) for path, start in timed.items()))

    def _from_npz(self, source: Source) -> Timetable:
        archive, timed = source.archive(), []
        for name in archive.namelist():
            if (start := _time_in_name(name)) is None:
                raise InputError(f"the array {name[:-4]!r:.40} must be named after its time, like 07:30")
            timed.append((start, name))
        starts, names = _in_order(timed)
        self._check_room(len(starts))
        with damaged("NumPy archive"):
            return Timetable(
                starts, [matrices.read_npy(archive.open(n), self.places, self.factor) for n in names]
            )

    def _from_table(self, table: Table, source: Source) -> Speeds | Timetable:
        if ("from" in table) == ("hour" in table) or ("speed" in table) == ("file" in table):
            raise InputError("the columns must be 'from' and either 'speed_kmh' or 'file'")
        starts, rows = _in_order((_start(table, row), row) for row in table.rows)
        for row, following in zip(rows, starts[1:], strict=False):
            if table.cell(row, "until") != "" and not 0 <= following - table.time(row, "until") <= 1:
                with table.at(row, "until"):
                    raise InputError(f"a period must end when the next starts, at {clock.show(following)}")
        if "file" in table:
            paths = [table.read(row, "file", lambda cell: source.sidecar(text_of(cell))) for row in rows]
            return self._timetable(starts, paths)
        if others := [heading for heading in table.ignored.values() if heading]:
            self.roads.notes.append(f"Columns of {source.path.name} not used: {', '.join(others):.200}.")
        return Speeds(starts, [_speed(table, row) for row in rows], f"from {source.path.name}")

    def _timetable(self, starts: list[float], given: list[Any]) -> Timetable:
        self._check_room(len(starts))
        return Timetable(starts, [self._matrix(entry) for entry in given])

    def _matrix(self, given: Any) -> Floats:
        if not isinstance(given, str | os.PathLike):
            return self._array(given, "durations", self.factor)
        with opened(given, self.encoding) as source:
            return self._matrix_in(source)

    def _matrix_in(self, source: Source) -> Floats:
        if not source.is_json:
            return matrices.read_matrix(source, self.places, self.factor)
        reply = self.replies.read(source, "durations")
        durations = self.replies.matrix(reply, "durations")
        if self.roads.distances is None and reply.get("distances") is not None:
            self.roads.notes.append(f"Distances come from {source.path.name}.")
            self.roads.distances = self.replies.matrix(reply, "distances")
        return durations

    def _array(self, given: Any, kind: str, factor: float) -> Floats:
        return matrices.arranged(checks.table(kind, given, (None, None)), self.places.order, factor)

    def _check_room(self, periods: int) -> None:
        """Each arc takes up to three breakpoints for each matrix but the last."""
        nodes = len(self.places.order)
        if periods > (most := (MAX_BREAKPOINTS // nodes**2 + 2) // 3):
            raise InputError(f"{periods} matrices are above the limit of {most} for {nodes - 1} stops")


def _in_order(periods: Iterable[tuple[float, Any]]) -> tuple[list[float], list[Any]]:
    ordered = sorted(periods, key=lambda period: period[0])
    checks.integer("the number of periods", len(ordered), 1, MAX_PERIODS)
    starts = [start for start, _ in ordered]
    if (repeated := np.diff(starts) < 1 / 30).any():
        raise InputError(f"two periods start at {clock.show(starts[np.argmax(repeated)])}")
    return starts, [value for _, value in ordered]


def _time_in_name(name: str) -> float | None:
    match = _TIME_IN_NAME.search(name)
    return 60.0 * int(match[1]) + int(match[2]) if match and int(match[1]) < 48 else None


def _start(table: Table, row: Row) -> float:
    role = "from" if "from" in table else "hour"
    if role == "hour" and not clock.is_time(table.cell(row, role)):
        return 60 * table.number(row, role, high=47)
    return table.time(row, role)


def _speed(table: Table, row: Row) -> float:
    speed = table.number(row, "speed", -999, 999)
    with table.at(row, "speed"):
        return checks.positive("a speed", speed)
