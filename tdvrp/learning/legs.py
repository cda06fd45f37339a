"""Join a log's rows into shifts, and those into the drives and the stops that can be learned from."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from itertools import pairwise
from typing import Any, Self

import numpy as np

from tdvrp.basics.checks import Floats, Ints
from tdvrp.basics.errors import InputError, first_few
from tdvrp.domain.distances import km_between
from tdvrp.domain.features import Mask
from tdvrp.formats.decoding.clock import DAY
from tdvrp.formats.options import Options
from tdvrp.formats.planner import cells
from tdvrp.formats.planner.cells import comparable
from tdvrp.formats.planner.points import DETOUR
from tdvrp.formats.traffic.reader import FREE_FLOW_SPEED
from tdvrp.learning.rows import Entry, Log
from tdvrp.learning.times import REST
from tdvrp.roads.measuring import Measured
from tdvrp.roads.road_map import open_roads
from tdvrp.roads.snapping import SNAP_LIMIT

_SAME_PLACE_KM, _SAME_CUSTOMER_KM, _SLOWEST_KMH = 0.02, 0.2, 20.0
_LEGS_PER_TABLE = 50
_FEWEST_LEGS = 5


@dataclass(frozen=True)
class _Arrays:
    """Arrays of equal length, which are indexed together. `entry` and `customer` are places in lists."""

    day: Ints
    entry: Ints
    customer: Ints
    minutes: Floats

    def __getitem__(self, chosen: Mask) -> Self:
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def __len__(self) -> int:
        return len(self.day)


class Stays(_Arrays):
    """The stops whose beginning and end were both logged."""


@dataclass(frozen=True)
class Legs(_Arrays):
    """The spans from one logged time to the next that have a drive in them.

    Attributes:
        customer: The one whose service lies in the span too, for want of a second time; or else -1.
        serves_first: That service comes before the drive.
        start: When the span begins, in minutes after midnight.
        work: Leg x class of road: the drive's minutes on empty roads.
    """

    serves_first: Mask
    start: Floats
    shift: Ints
    work: Floats


class Visits:
    """The calls that the vehicles made, in their order.

    Attributes:
        entries: One for each call.
        customers: Their names, and an empty one for those that have none.
        ways: The `work` of the drive to each call that has one.
        resolution: The minutes to which times are rounded.
        undivided: The share of calls that have the same time for arriving and for leaving.
    """

    def __init__(self, log: Log, options: Options) -> None:
        self._log, self.entries, self._shifts = log, list[Entry](), list[int]()
        shifts = [self._by_call(own) for own in self._split(self._distinct())]
        sizes = [len(rows) for shift in shifts for rows in shift]
        has_events = sizes.count(2) > 0.7 * len(sizes)
        self._days = [int(shift[0][0].times[0] // DAY) for shift in shifts]
        for number, shift in enumerate(shifts):
            self.entries += [_joined(rows, has_events) for rows in shift]
            self._shifts += [number] * len(shift)
        if joined := sum(sizes) - len(sizes):
            log.notes.append(
                f"Rows that follow another at the same place, and make one stop with it: {joined}."
            )
        used = {(row.file, row.row) for shift in shifts if shift[1:] for rows in shift for row in rows}
        alone = (row for shift in shifts for row in shift[0] if (row.file, row.row) not in used)
        log.set_aside += [row.aside("its vehicle has no other stop within hours of it") for row in alone]
        ends = ((shift[0][0], shift[-1][-1]) for shift in shifts if len(shift) > 1)
        self._depots = {_place(first) for first, last in ends if _place(first) == _place(last)}
        self._depots |= cells.DEPOT | cells.WAREHOUSE
        names = {comparable(e.customer): e.customer for e in self.entries if _place(e) not in self._depots}
        self.customers, self._numbers = [*names.values()], {key: k for k, key in enumerate(names)}
        times = np.array([time for entry in self.entries for time in entry.times])
        self.resolution = next((step for step in (15, 10, 5, 1) if np.mean(times % step == 0) > 0.9), 1 / 60)
        self.undivided = float(np.mean([entry.arrived == entry.left for entry in self.entries]))
        self.ways = self._measured(self._drives(), options)

    def stays(self) -> Stays:
        """The times at customers."""
        rows = [
            (self._days[self._shifts[k]], k, self._customer(entry), entry.left - entry.arrived)
            for k, entry in enumerate(self.entries)
            if entry.arrived and entry.left and entry.left > entry.arrived and self._customer(entry) >= 0
        ]
        return Stays(
            *(np.array([row[k] for row in rows], kind) for k, kind in enumerate((int, int, int, float)))
        )

    def legs(self, ticks_on_leaving: bool) -> Legs:
        """The drives, given when a call was logged that has the same time twice."""
        rows: list[tuple[Any, ...]] = []
        for k, work in self.ways.items():
            before, after = self.entries[k - 1 : k + 1]
            first, last = (self._customer(e) >= 0 and e.arrived == e.left for e in (before, after))
            serves_first = before.left is None or (first and not ticks_on_leaving)
            within = [before] * serves_first + [after] * (
                after.arrived is None or (last and ticks_on_leaving)
            )
            customers = [*map(self._customer, within)] or [-1]
            if len(within) < 2 and (customers[0] >= 0 or not within):  # The time at a depot is no service.
                start, shift = before.times[-1], self._shifts[k]
                own = customers[0], after.times[0] - start, serves_first, start % DAY, shift, work
                rows.append((self._days[shift], k, *own))
        if len(rows) < _FEWEST_LEGS:
            reasons = [*dict.fromkeys(own.reason for own in self._log.set_aside)]
            why = f"; rows were set aside because {first_few(reasons, len(reasons))}" * bool(reasons)
            raise InputError(
                f"the log has {len(rows)} drives from one stop to the next, too few to learn from{why}"
            )
        return Legs(*map(np.array, zip(*rows, strict=True)))

    def _customer(self, entry: Entry) -> int:
        return -1 if _place(entry) in self._depots else self._numbers[comparable(entry.customer)]

    def _distinct(self) -> list[Entry]:
        """The entries in order. One whose times are reversed only keeps a drive from leading past it."""
        found: dict[object, Entry] = {}
        backwards = [entry for entry in self._log.entries if entry.times[0] > entry.times[-1]]
        self._check(backwards, self._log.entries, "leave before they arrive; each row must be one stop")
        for entry in backwards:
            self._log.set_aside.append(entry.aside("it leaves before it arrives"))
            entry.point, entry.left = None, None
        for entry in sorted(self._log.entries, key=lambda e: (e.vehicle, e.times[0], e.times[-1])):
            first = found.setdefault((entry.vehicle, _place(entry), entry.arrived, entry.left), entry)
            if first is not entry:
                self._log.set_aside.append(
                    entry.aside("it repeats another row", f"row {first.row} of {first.file}")
                )
        return [*found.values()]

    def _split(self, entries: list[Entry]) -> Iterator[list[Entry]]:
        """The rows of each shift. A night at the depot in one row ends a shift and begins the next."""
        shift: list[Entry] = []
        for entry in entries:
            if shift:
                pause = entry.times[0] - shift[-1].times[-1] - 60 * self._km(shift[-1], entry) / _SLOWEST_KMH
                if entry.vehicle != shift[-1].vehicle or pause > REST:
                    yield shift
                    shift = []
            if entry.times[-1] - entry.times[0] > REST:
                yield [*shift, replace(entry, left=None)]
                shift, entry = [], replace(entry, arrived=None)
            shift.append(entry)
        yield shift

    def _by_call(self, shift: list[Entry]) -> list[list[Entry]]:
        """The rows of each call. Two branches of a chain have one name, but lie apart."""
        calls = [shift[:1]]
        for before, after in pairwise(shift):
            if _place(before) != _place(after) or self._km(before, after) > _SAME_CUSTOMER_KM:
                calls.append([])
            calls[-1].append(after)
        return calls

    def _drives(self) -> list[int]:
        """The calls to which a drive leads from the one before."""
        drives, overlaps = [], []
        for k, (before, after) in enumerate(pairwise(self.entries), 1):
            if self._shifts[k - 1] == self._shifts[k] and self._km(before, after) > _SAME_PLACE_KM:
                if after.times[0] < before.times[-1]:
                    overlaps.append(after)
                    self._log.set_aside.append(after.aside("it arrives before the stop before it was left"))
                else:
                    drives.append(k)
        self._check(overlaps, self.entries, "overlap the stop before; does a column tell the vehicles apart?")
        return drives

    def _measured(self, drives: list[int], options: Options) -> dict[int, Floats]:
        """The `work` of each drive. Straight lines have one class of road, as have those of a server."""
        if options.roads is None:
            pace = (options.detour or (DETOUR if self._log.geographic else 1.0)) * 60 / FREE_FLOW_SPEED
            return {k: np.array([pace * self._km(*self.entries[k - 1 : k + 1])]) for k in drives}
        if not self._log.geographic:
            raise InputError("on roads, a log needs a latitude and a longitude", field="roads")
        road_map, ways = open_roads(options.roads, {"": "car"}), {}
        for first in range(0, len(drives), _LEGS_PER_TABLE):
            some = drives[first : first + _LEGS_PER_TABLE]
            ends = [(self.entries[k - 1].point, self.entries[k].point) for k in some]
            points, pairs = np.unique(np.reshape(np.array(ends), (-1, 2)), axis=0, return_inverse=True)
            table = road_map.routers[road_map.usual].table(points)
            measured = Measured(road_map, points, {road_map.usual: table}, [])
            shares, mixes = measured.mixes() if road_map.extract else (np.ones((1, 1)), 0 * (table.km > 0))
            for k, (a, b) in zip(some, pairs.reshape(-1, 2), strict=True):
                if table.minutes[a, b] == np.inf or table.moved[[a, b]].max() > SNAP_LIMIT:
                    self._log.set_aside.append(
                        self.entries[k].aside("it or the stop before is off the roads")
                    )
                elif table.minutes[a, b]:
                    ways[k] = table.minutes[a, b] * shares[mixes[a, b]]
        return ways

    def _km(self, one: Entry, other: Entry) -> float:
        if one.point is None or other.point is None:
            return 0.0
        ends = np.array([one.point, other.point])
        return float(km_between(*ends) if self._log.geographic else np.hypot(*(ends[0] - ends[1])))

    @staticmethod
    def _check(faulty: list[Entry], entries: list[Entry], finding: str) -> None:
        """Refuse a fault that is too common to be a slip."""
        if len(faulty) > max(len(entries) / 5, 3):
            first = f"{faulty[0].file}: row {faulty[0].row} and {len(faulty) - 1} more"
            raise InputError(f"{first} {finding}", place=f"row {faulty[0].row}")


def _place(entry: Entry) -> object:
    return comparable(entry.customer) or entry.point


def _joined(rows: list[Entry], has_events: bool) -> Entry:
    """Rows in a row at one place as one call. With `has_events`, arriving and leaving have a row each."""
    arrivals, departures = (
        [time for row in rows if (time := getattr(row, end))] for end in ("arrived", "left")
    )
    arrived, left = min(arrivals, default=None), max(departures, default=None)
    if len(rows) > 1 and has_events:
        arrived, left = rows[0].times[0], rows[-1].times[-1]
    elif all(row.arrived == row.left for row in rows):
        arrived = left
    if arrived and left and left < arrived:
        left = None
    return replace(rows[0], arrived=arrived, left=left)
