"""The streets and waters of an extract, to draw under a plan.

The extract is read once, into a file in its cache folder. That file is written under another name and
then renamed, so two runs at once may both do the work, but neither sees half of the other's.
"""

import logging
import secrets
from array import array
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import BadZipFile

import numpy as np
from numpy.typing import NDArray

from tdvrp.basics.checks import Floats, Ints
from tdvrp.basics.errors import refusing
from tdvrp.roads.extract import ROAD_CLASSES, Extract, objects_in
from tdvrp.roads.thinning import metres_per_degree, thinned

Streets = dict[str, list[Floats]]
"""Lines of (longitude, latitude) by their kind, the lowest layer first. Those of "water" are shores."""

MOST_POINTS = 50_000
_REACH = {"water": 10, "river": 10, "path": 0.3, "street": 1, "main": 10, "motorway": 50}
"""If not all can be drawn, how far from the stops each kind still is, compared with a street."""
_HIGHWAYS = ROAD_CLASSES | {
    "street": ("residential", "unclassified", "living_street", "road"),
    "path": ("service", "pedestrian", "cycleway", "track"),
}
_LINES = {("highway", value): kind for kind, values in _HIGHWAYS.items() for value in values}
_LINES |= dict.fromkeys([("waterway", "river"), ("waterway", "canal"), ("natural", "coastline")], "river")
_WATERS = (("natural", "water"), ("waterway", "riverbank"), ("landuse", "reservoir"))
_UNITS_PER_DEGREE = 1e7
_CACHED = "streets-1.npz"
_SLOW_TO_READ = 10_000_000
"""Bytes."""
_LOG = logging.getLogger("tdvrp")


class _Ways(NamedTuple):
    """All the lines of an extract, end to end.

    Attributes:
        points: In OpenStreetMap's whole units.
        bounds: Where each line begins among the points, and where the last one ends.
        kinds: For each line, its place in `_REACH`.
    """

    points: NDArray[np.int32]
    bounds: Ints
    kinds: Ints

    def line(self, number: int) -> Floats:
        return self.points[self.bounds[number] : self.bounds[number + 1]] / _UNITS_PER_DEGREE


def streets_around(extract: Extract, stops: Floats) -> Streets:
    """What lies around some stops, in `MOST_POINTS` points at most. Far side streets are the first to go."""
    ways, scale = _ways_of(extract), metres_per_degree(stops[:, 1].mean())
    size = max(float((np.ptp(stops, axis=0) * scale).max()), 1000.0)
    ranked = _ranked(ways, stops, scale, size)
    ranked = ranked[np.cumsum(np.diff(ways.bounds)[ranked]) <= 4 * MOST_POINTS]
    lines = thinned([ways.line(number) for number in ranked], max(size / 10_000, 1.5))
    count = np.searchsorted(np.cumsum([len(line) for line in lines]), MOST_POINTS, side="right")
    return {
        kind: [lines[k] for k in np.flatnonzero(ways.kinds[ranked[:count]] == code)]
        for code, kind in enumerate(_REACH)
    }


def _ranked(ways: _Ways, stops: Floats, scale: Floats, size: float) -> Ints:
    """The lines within `size` metres of the day's middle along either axis, the most wanted first."""
    from scipy.spatial import KDTree

    corners = (side.reduceat(ways.points, ways.bounds[:-1]) for side in (np.minimum, np.maximum))
    low, high = (corner / _UNITS_PER_DEGREE * scale for corner in corners)
    middle = scale * (stops.min(axis=0) + stops.max(axis=0)) / 2
    inside = np.flatnonzero(((low < middle + size) & (high > middle - size)).all(axis=1))
    centres, radii = (low + high)[inside] / 2, np.hypot(*(high - low)[inside].T) / 2
    gaps = KDTree(stops * scale).query(centres)[0] - radii
    return inside[np.argsort(gaps / np.array([*_REACH.values()])[ways.kinds[inside]], kind="stable")]


def _ways_of(extract: Extract) -> _Ways:
    path = extract.home / _CACHED
    with suppress(OSError, ValueError, EOFError, KeyError, BadZipFile), path.open("rb") as file:
        stored = np.load(file)
        return _Ways(*(stored[name] for name in _Ways._fields))
    with refusing((OSError, RuntimeError), lambda e: f"{extract.path.name} cannot be read: {e!s:.200}"):
        if extract.path.stat().st_size > _SLOW_TO_READ:
            _LOG.warning("Reading the streets of %s for the maps, once.", extract.path.name)
        ways = _read(extract.path)
    with suppress(OSError):
        _store(ways, path)
    return ways


def _store(ways: _Ways, path: Path) -> None:
    draft = path.with_name(f"{secrets.token_hex(8)}.draft.npz")
    try:
        np.savez(draft, **ways._asdict())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _read(path: Path) -> _Ways:
    """A line may lack the nodes that lie beyond the extract's edge."""
    values, bounds, kinds = array("i"), [0], []
    codes = {kind: code for code, kind in enumerate(_REACH)}
    for kind, nodes in _outlines(path):
        places = [place for node in nodes if (place := node.location).valid()]
        if len(places) > 1:
            values.extend(value for place in places for value in (place.x, place.y))
            bounds.append(len(values) // 2)
            kinds.append(codes[kind])
    return _Ways(np.array(values, np.int32).reshape(-1, 2), np.array(bounds), np.array(kinds, np.int8))


def _outlines(path: Path) -> Iterator[tuple[str, Any]]:
    """Each line's kind and nodes. An island's shore runs the other way round from its lake's."""
    import osmium
    from osmium.filter import EntityFilter, TagFilter

    things = objects_in(path).with_areas(TagFilter(*_WATERS))
    things.with_filter(EntityFilter(osmium.osm.WAY | osmium.osm.AREA))
    for thing in things.with_filter(TagFilter(*_LINES, *_WATERS)):
        if isinstance(thing, osmium.osm.Way):
            kinds = (_LINES.get((key, thing.tags.get(key, ""))) for key in ("highway", "waterway", "natural"))
            if kind := next(filter(None, kinds), None):
                yield kind, thing.nodes
        elif isinstance(thing, osmium.osm.Area) and any(thing.tags.get(k) == value for k, value in _WATERS):
            for shore in thing.outer_rings():
                yield from (("water", ring) for ring in (shore, *thing.inner_rings(shore)))
