"""Where tasks and vehicles are: at a row of the file's matrices or, without any, at their coordinates."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import InputError, fault
from tdvrp.formats.vroom.entries import KEYS, Entry
from tdvrp.roads.places import Places

Point = tuple[float, float]


class Locations:
    """Numbers the locations as `find` meets them. They must lie within the matrices of all `profiles`."""

    def __init__(self, profiles: Iterable[Entry]) -> None:
        sizes = {p.at(key): len(p.items(key)) for p in profiles for key in KEYS["profile"] if key in p}
        for place, size in sizes.items():
            if not size:
                raise fault(place, "is empty")
        self._rows = min(sizes.values(), default=None)
        self._numbers: dict[Point, int] = {}
        self._points: dict[int, Point] = {}
        self._renumbered: InputError | None = None

    def find(self, entry: Entry, key: str) -> int | None:
        """The number of the "location", "start" or "end" of an entry; None for an open end."""
        index, point = f"{key}_index", _point(entry, key) if key in entry else None
        if key != "location" and point is None and index not in entry:
            return None
        if self._rows is not None:
            if index not in entry:
                raise fault(entry.at(index), "is missing, and is needed since the file has matrices")
            if (number := entry.whole(index)) >= self._rows:
                raise fault(entry.at(index), f"is {number}, but the matrices have rows 0 to {self._rows - 1}")
        elif point is None:
            raise fault(entry.at(key), "is missing, and is needed since the file has no matrices")
        elif not _is_on_earth(point):
            raise fault(entry.at(key), f"must be [longitude, latitude] in degrees, not {entry[key]}")
        else:
            number = self._numbers.setdefault(point, len(self._numbers))
            if index in entry and entry.whole(index) != number and not self._renumbered:
                self._renumbered = fault(
                    entry.at(index),
                    f"is {entry[index]}, but that location is row {number} of a matrix, since a file without "
                    "matrices numbers its locations as they come; put the matrices into the file, or order "
                    "them so and take the indices out",
                )
        if point is not None:
            self._points.setdefault(number, point)
        return number

    def check_rows(self) -> None:
        """Refuse indices that a matrix from outside the file would not be read by."""
        if self._renumbered:
            raise self._renumbered

    def points(self, numbers: list[int]) -> Floats | None:
        """The coordinates of some locations, if all have any."""
        return np.array([self._points[n] for n in numbers]) if self._points.keys() >= set(numbers) else None

    def degrees(self, numbers: list[int]) -> Floats | None:
        """The `points`, unless they are out of range: beside matrices, they may be any plane's."""
        points = self.points(numbers)
        return points if points is not None and all(map(_is_on_earth, points)) else None

    def places(self) -> Places:
        """What a matrix that comes with the file must cover."""
        numbers = [*range(self._rows or len(self._numbers))]
        return Places(numbers, [*map(location_name, numbers)], self.degrees(numbers))


def location_name(number: int) -> str:
    """What to call a location."""
    return f"location {number}"


def location_record(entry: Entry, key: str) -> dict[str, Any]:
    """What a solution repeats of the "location", "start" or "end" of an entry."""
    record = {"location": entry[key]} if key in entry else {}
    return record | ({"location_index": entry.whole(f"{key}_index")} if f"{key}_index" in entry else {})


def _point(entry: Entry, key: str) -> Point:
    if len(given := entry.items(key)) != 2:
        raise fault(entry.at(key), f"must be [longitude, latitude], not {given!r:.40}")
    x, y = checks.numbers(entry.at(key), given, -1e12)
    return x, y


def _is_on_earth(point: Point) -> bool:
    return abs(point[0]) <= 180 and abs(point[1]) <= 90
