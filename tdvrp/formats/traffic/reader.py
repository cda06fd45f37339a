"""Read the options `traffic`, `free_flow` and `distances`, in each of their forms."""

import io
import os
import re
from collections.abc import Mapping
from itertools import tee
from numbers import Real
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.checks import Floats, as_path
from tdvrp.basics.errors import InputError, Label, as_label, the_file, within
from tdvrp.domain.traffic import ArrivalFunctions, SpeedProfile
from tdvrp.formats.decoding import clock
from tdvrp.formats.decoding.cell_grids import Row, read_sheets
from tdvrp.formats.decoding.headed_tables import Table, text_of
from tdvrp.formats.decoding.input_file import Source, damaged, opened, stored_archive
from tdvrp.formats.options import KM_PER, MINUTES_PER, RoadOptions
from tdvrp.formats.traffic.factors import FACTOR_ROLES, factors_in_mapping, factors_in_table
from tdvrp.formats.traffic.matrices import Matrices, arranged
from tdvrp.formats.traffic.periods import PERIOD_ROLES, in_order, overnight_end, read_periods
from tdvrp.formats.traffic.roads import NO_TRAFFIC, Factors, Roads, Speeds, Timetable, Traffic
from tdvrp.roads.places import Places, check_room
from tdvrp.roads.replies import Replies
from tdvrp.roads.router import UNITS

RUSH_HOUR = {"00:00": 40.0, "07:00": 22.0, "09:30": 32.0, "16:00": 22.0, "18:30": 36.0}
"""km/h from each time on: an assumed town day with two peaks, not a measured one."""
STEADY_SPEED = 30.0
FREE_FLOW_SPEED = RUSH_HOUR["00:00"]
_TIME_IN_NAME = re.compile(r"(?<!\d)(?P<h>\d\d?)[-_:h.]?(?P<m>[0-5]\d)(\.[a-z]+)*$", re.IGNORECASE)
_WITH_SECONDS = re.compile(r"(?<!\d)(?P<h>[0-3]?\d)([-_:])(?P<m>[0-5]\d)\2(?:00)(\.[a-z]+)*$", re.IGNORECASE)
_DATE = re.compile(r"\d{4}[-_]\d\d[-_]\d\d")
_OF_DISTANCES = re.compile("^distan", re.IGNORECASE)
_AS_MATRIX = Label("read as a matrix, for want of a header like 'from,speed_kmh' or 'from,factor'")
_BUILT_IN = "from the built-in rush-hour profile"


def read_roads(options: RoadOptions, places: Places, default: str | None = None) -> Roads:
    """Read whatever the options name. `default` is the traffic of a file with no travel times of its own."""
    reader = _Reader(options, places)
    roads = reader.roads
    if options.distances is None:
        options.refuse("matrix_distance_unit", because="has no effect without distances")
    else:
        roads.distances = reader.matrix(options.distances, "distances")
        unit = _unit_note(options.matrix_distance_unit or "km", "matrix_distance_unit")
        roads.notes.append(f"Distances are those given, {unit}.")
    roads.traffic = reader.traffic(default if options.traffic is None else options.traffic)
    if options.roads is None and isinstance(roads.traffic, Factors) and np.ndim(roads.traffic.factors) > 1:
        message = "factors by class of road need an extract, as in roads=town.osm.pbf"
        raise InputError(message, field="traffic")
    if not isinstance(roads.traffic, Factors):
        options.refuse("free_flow", because="has no effect unless traffic is a table of factors")
    elif options.free_flow is not None:
        roads.free_flow = reader.free_flow(options.free_flow)
    elif default is not None and options.roads is None:
        roads.free_flow = reader.assumed_free_flow()
    if isinstance(roads.traffic, Timetable) or isinstance(roads.free_flow, np.ndarray):
        unit = _unit_note(options.matrix_time_unit or "minutes", "matrix_time_unit")
        roads.notes.append(f"Travel times are those given, {unit}.")
    else:
        options.refuse("matrix_time_unit", because="has no effect without travel-time matrices")
    if roads.distances is not None:
        roads.set_distances(roads.distances)
    roads.notes = list(dict.fromkeys(roads.notes))  # The replies for one day tend to repeat each other.
    return roads


def _unit_note(unit: str, option: str) -> str:
    return f"read as {unit} unless they come from OSRM ({option})"


class _Reader:
    """Tells the forms of `traffic` apart, and gathers in `roads` what their files hold besides."""

    def __init__(self, options: RoadOptions, places: Places) -> None:
        self.places, self.encoding, self.roads = places, options.encoding, Roads()
        self.notes, self.on_roads = self.roads.notes, options.roads is not None
        self.factors = {
            "durations": MINUTES_PER[options.matrix_time_unit or "minutes"],
            "distances": KM_PER[options.matrix_distance_unit or "km"],
        }
        self.replies, self.matrices = Replies(places, self.notes), Matrices(places, self.notes)
        self._timed_reply: tuple[Path, dict[str, Any]] | None = None

    def matrix(self, given: Any, kind: str = "durations") -> Floats:
        if not isinstance(given, str | os.PathLike):
            return self.matrices.from_values(given, kind, self.factors[kind])
        with opened(given, self.encoding, self.notes) as source:
            return self._matrix_in(source, kind)

    def free_flow(self, given: Any) -> Floats | float:
        if isinstance(given, Real):
            speed = checks.positive("free_flow", given)
            self.notes.append(f"The free-flow speed is {speed:.4g} km/h, as asked (free_flow).")
            return speed
        self.notes.append("Free-flow times are the matrix given (free_flow).")
        with within(as_label("free_flow")):
            return self.matrix(given)

    def assumed_free_flow(self) -> Floats | float:
        if self._timed_reply is None:
            self.notes.append(f"The free-flow speed is {FREE_FLOW_SPEED:g} km/h, by default (free_flow).")
            return FREE_FLOW_SPEED
        path, reply = self._timed_reply
        self.notes.append(f"Free-flow times come from {path.name} (free_flow).")
        with within(the_file(path)):
            return self._in_reply(reply, "durations")

    def traffic(self, given: Any) -> Traffic | None:
        if isinstance(given, SpeedProfile | ArrivalFunctions | None):
            return given
        if isinstance(given, Real):
            return Speeds([0.0], [checks.positive("traffic", given)], "as asked")
        if isinstance(given, Mapping):
            with within(as_label("traffic")):
                return self._from_mapping(given)
        if isinstance(given, np.ndarray | list) or hasattr(given, "columns"):
            with within(Label("", field="traffic")):
                return Timetable([0.0], [self.matrix(given)])
        if isinstance(given, str) and given.lower() == "none":
            return NO_TRAFFIC if self.on_roads else Speeds([0.0], [STEADY_SPEED], "with no traffic")
        if isinstance(given, str) and given.lower().replace("-", "_") == "rush_hour":
            starts, kmh = _by_time(RUSH_HOUR)
            if self.on_roads:
                return Factors(starts, [FREE_FLOW_SPEED / speed for speed in kmh], _BUILT_IN)
            return Speeds(starts, kmh, _BUILT_IN)
        return self._from_path(given)

    def _from_mapping(self, given: Mapping[Any, Any]) -> Traffic:
        if "factors" in given:
            if len(given) > 1 or not isinstance(given["factors"], Mapping):
                raise InputError("factors must look like {'factors': {'07:00': 1.7, '09:30': 1.2}}")
            starts, values = _by_time(given["factors"])
            return Factors(starts, factors_in_mapping(values), "as asked")
        starts, values = _by_time(given)
        if all(isinstance(value, Real) for value in values):
            return Speeds(starts, [checks.positive("a speed", value) for value in values], "as asked")
        return self._timetable(starts, values)

    def _from_path(self, given: Any) -> Traffic:
        with within(as_label("traffic")):
            path = as_path(given)
        with within(Label(f"traffic {str(path)!r}", file=path, field="traffic")), damaged("folder"):
            if not os.path.lexists(path):
                advice = "give rush_hour, none, a speed, or a table or matrices on disk"
                raise InputError(f"no such file; {advice}")
            if path.is_dir():
                return self._from_folder(path)
        with within(the_file(path)), stored_archive(path) as archive:  # It may be too large to hold as well.
            if archive is not None and _is_npz(archive):
                return self._from_npz(archive)
        with opened(path, self.encoding, self.notes) as source:
            if source.is_zip and _is_npz(source.archive()):
                return self._from_npz(source.archive())
            if source.is_npy or source.is_json:
                return Timetable([0.0], [self._matrix_in(source)])
            sheets, again = tee(read_sheets(source))
            if (table := Table.find(sheets, PERIOD_ROLES)) is not None:
                return self._from_table(table, source)
            with within(_AS_MATRIX):
                return Timetable([0.0], [self.matrices.from_sheets(again, self.factors["durations"])])

    def _from_folder(self, folder: Path) -> Timetable:
        files = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
        timed = {folder / name: start for name, start in _times_in([path.name for path in files]).items()}
        if any(not _OF_DISTANCES.search(path.name) for path in timed):  # distances_2024.csv is not for 20:24.
            timed = {path: start for path, start in timed.items() if not _OF_DISTANCES.search(path.name)}
        if not timed:
            raise InputError("no file in this folder is named after a departure time, like 0730.csv")
        if others := [path.name for path in files if path not in timed]:
            self.notes.append(
                f"Not read, as they are named after no departure time: {', '.join(others):.200}."
            )
        return self._timetable(*in_order((start, path) for path, start in timed.items()))

    def _from_npz(self, archive: ZipFile) -> Timetable:
        timed = _times_in(archive.namelist())
        for name in archive.namelist():
            if name not in timed:
                message = f"the array {name[:-4]!r:.40} must be named after its time, like 07:30"
                raise InputError(message, field=name[:-4])
        starts, names = in_order((timed[name], name) for name in archive.namelist())
        check_room(len(starts), len(self.places.order))
        factor = self.factors["durations"]
        with damaged("NumPy archive"):
            return Timetable(starts, [self.matrices.from_npy(archive.open(n), factor) for n in names])

    def _from_table(self, table: Table, source: Source) -> Speeds | Factors | Timetable:
        has_factors = any(role in table for role in FACTOR_ROLES)
        kinds = [role for role in ("speed", "file") if role in table] or ["factor"] * has_factors
        if ("from" in table) == ("hour" in table) or len(kinds) != 1:
            raise InputError("the columns must be 'from' and one of 'speed_kmh', 'factor' and 'file'")
        starts, rows = read_periods(table)
        self.roads.overnight, origin = overnight_end(table, starts, rows[-1]), f"from {source.path.name}"
        if unused := _unused_headings(table, *kinds):
            self.notes.append(f"Columns of {source.path.name} not used: {', '.join(unused):.200}.")
        if "file" in table:
            paths = [table.read(row, "file", lambda cell: source.sidecar(text_of(cell))) for row in rows]
            return self._timetable(starts, paths)
        if "speed" in table:
            return Speeds(starts, [_speed(table, row) for row in rows], origin)
        return Factors(starts, factors_in_table(table, rows), origin)

    def _timetable(self, starts: list[float], given: list[Any]) -> Timetable:
        check_room(len(starts), len(self.places.order))
        return Timetable(starts, [self.matrix(entry) for entry in given])

    def _matrix_in(self, source: Source, kind: str = "durations") -> Floats:
        """A reply of OSRM may hold both kinds of matrix, and then gives the other one too."""
        if source.is_npy:
            return self.matrices.from_npy(io.BytesIO(source.data), self.factors[kind])
        if not source.is_json:
            return self.matrices.from_sheets(read_sheets(source), self.factors[kind])
        self.replies.check(reply := source.json(), source.path.name, kind)
        matrix = self._in_reply(reply, kind)
        if kind == "distances":
            self._timed_reply = None if reply.get("durations") is None else (source.path, reply)
        elif self.roads.distances is None and reply.get("distances") is not None:
            self.notes.append(f"Distances come from {source.path.name}.")
            self.roads.distances = self._in_reply(reply, "distances")
        return matrix

    def _in_reply(self, reply: dict[str, Any], kind: str) -> Floats:
        return arranged(self.replies.matrix(reply, kind), range(len(self.places.order)), 1 / UNITS[kind].size)


def _by_time(given: Mapping[Any, Any]) -> tuple[list[float], list[Any]]:
    return in_order((clock.minutes_of(time), value) for time, value in given.items())


def _is_npz(archive: ZipFile) -> bool:
    return all(name.endswith(".npy") for name in archive.namelist())


def _times_in(names: list[str]) -> dict[str, float]:
    """The times that the names end in. 07-30-00 has seconds, unless all begin alike, as with one date."""
    timed = {name: found for name in names if (found := _TIME_IN_NAME.search(name)) and int(found["h"]) < 48}
    long = {name: found for name in timed if (found := _WITH_SECONDS.search(_DATE.sub("", name)))}
    if len(long) == len(timed) and len({found["h"] for found in long.values()}) > 1:
        timed = long
    return {name: 60.0 * int(found["h"]) + int(found["m"]) for name, found in timed.items()}


def _unused_headings(table: Table, kind: str) -> list[str]:
    """Speeds and matrices outrank a column of factors, which may only show how they were made."""
    unused = dict(table.ignored)
    for role in FACTOR_ROLES if kind != "factor" else ():
        if column := table.columns.get(role):
            unused[column.place] = column.heading
    return [heading for _, heading in sorted(unused.items()) if heading]


def _speed(table: Table, row: Row) -> float:
    speed = table.number(row, "speed", -999, 999)
    with table.at(row, "speed"):
        return checks.positive("a speed", speed)
