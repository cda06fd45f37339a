"""The house numbers of an extract of OpenStreetMap, and the towns in which they lie.

Most of them name no town. That is told by the boundaries around them or, where there are none, by the nearest
settlement. The extract is read once, into a file in its cache folder.
"""

import json
import logging
import secrets
from collections import Counter
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from tdvrp.addresses.directory import Directory, House, Locality, Point
from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import refusing
from tdvrp.domain.distances import km_between
from tdvrp.domain.features import Mask
from tdvrp.roads.extract import objects_in

_CACHED = "addresses-1.json"
_TOWNS = ("city", "town", "village")
_SETTLEMENTS = (*_TOWNS, "suburb", "quarter", "neighbourhood", "hamlet")
_TOWN_LEVEL = 7
"""A boundary of this `admin_level` or a higher one is that of a town, or of a part of one."""
_USUAL_SHARE = 0.2
"""A postal town or a postcode that so many of a town's houses have may be that of any other there."""
_SLOW_TO_READ = 10_000_000
"""Bytes."""


class _Area(NamedTuple):
    name: str
    level: int
    rings: list[Floats]

    def contains(self, points: Floats) -> Mask:
        """A point lies within if a ray from it crosses the rings an odd number of times."""
        inside = np.zeros(len(points), bool)
        for ring in self.rings:
            (x, y), (u, v) = ring[:-1].T, ring[1:].T
            for k in np.flatnonzero(
                ((points >= ring.min(axis=0)) & (points <= ring.max(axis=0))).all(axis=1)
            ):
                lon, lat = points[k]
                e = np.flatnonzero((y > lat) != (v > lat))
                inside[k] ^= bool(np.sum(lon < x[e] + (lat - y[e]) * (u[e] - x[e]) / (v[e] - y[e])) % 2)
        return inside


class _Gazetteer:
    """Says where an extract's houses lie."""

    def __init__(self, houses: list[House], found: dict[str, Any]) -> None:
        areas = [_Area(name, level, [*map(np.array, rings)]) for name, level, rings in found["areas"]]
        self._areas = sorted(areas, key=lambda area: area.level)
        self._settlements = found["settlements"]
        self._centres = np.array([point for _, _, point in self._settlements]).reshape(-1, 2)
        self._labelled = [house for house in houses if house.town or house.postcode]
        self._points = np.array([house.point for house in self._labelled]).reshape(-1, 2)
        self._of_area = cache(self._usual_in)
        self.names = [*(area.name for area in areas), *(name for name, _, _ in self._settlements)]

    def locality(self, house: House) -> Locality:
        """Its own town and postcode come with those of the area around it."""
        around = [k for k, area in enumerate(self._areas) if area.contains(np.array([house.point]))[0]]
        own = [k for k in around if self._areas[k].level >= _TOWN_LEVEL]
        towns, codes = self._of_area(own[0]) if own else self._usual_near(house.point)
        towns = [*(self._areas[k].name for k in own), house.town, *towns]
        regions = [self._areas[k].name for k in around if k not in own]
        return Locality([*filter(None, towns)], regions, [*filter(None, (house.postcode, *codes))])

    def _usual_in(self, number: int) -> tuple[list[str], list[str]]:
        area = self._areas[number]
        towns, codes = self._usual(area.contains(self._points))
        return [
            *towns,
            *(self._settlements[k][0] for k in np.flatnonzero(area.contains(self._centres))),
        ], codes

    def _usual_near(self, point: Point) -> tuple[list[str], list[str]]:
        towns, codes = self._usual(km_between(self._points, np.array(point)) < 1.0)
        nearest = [self._settlements[k] for k in km_between(self._centres, np.array(point)).argsort()]
        names = [name for name, kind, _ in nearest if kind in _TOWNS][:1] + [own[0] for own in nearest[:1]]
        return [*towns, *names], codes

    def _usual(self, chosen: Mask) -> tuple[list[str], list[str]]:
        def common(field: str) -> list[str]:
            counts = Counter(
                filter(None, (getattr(self._labelled[k], field) for k in np.flatnonzero(chosen)))
            )
            return [text for text, count in counts.most_common() if count >= _USUAL_SHARE * counts.total()]

        return common("town"), common("postcode")


@lru_cache(maxsize=2)
def directory_of(extract: Path, home: Path) -> Directory:
    """That of an extract, given its cache folder."""
    found = _stored(extract, home / _CACHED)
    houses = [House(street, number, (lon, lat), *rest) for street, number, lon, lat, *rest in found["houses"]]
    gazetteer = _Gazetteer(houses, found)
    return Directory(houses, found["streets"], gazetteer.names, gazetteer.locality)


def _stored(extract: Path, path: Path) -> dict[str, Any]:
    with suppress(OSError, ValueError):
        return json.loads(path.read_bytes())
    with refusing((OSError, RuntimeError), lambda error: f"{extract.name} cannot be read: {error!s:.200}"):
        if extract.stat().st_size > _SLOW_TO_READ:
            logging.getLogger("tdvrp").warning("Reading the addresses of %s, once.", extract.name)
        found = _read(extract)
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_name(f"{secrets.token_hex(8)}.draft.json")
        draft.write_text(json.dumps(found))
        draft.replace(path)
    return found


def _read(path: Path) -> dict[str, Any]:
    from osmium.filter import KeyFilter

    things = objects_in(path).with_areas(KeyFilter("addr:housenumber", "admin_level"))
    found: dict[str, Any] = {"houses": [], "streets": {}, "settlements": [], "areas": []}
    for thing in things.with_filter(KeyFilter("addr:housenumber", "admin_level", "highway", "place")):
        tags, name = thing.tags, thing.tags.get("name")
        street = tags.get("addr:street") or tags.get("addr:place")
        if street and "addr:housenumber" in tags and (point := _middle(thing)):
            where = (tags.get(key, "").strip() for key in ("addr:city", "addr:postcode"))
            found["houses"].append([street, tags["addr:housenumber"], *point, *where])
        if name and thing.is_way() and "highway" in tags:
            found["streets"][name] = None
        elif name and thing.is_node() and tags.get("place") in _SETTLEMENTS:
            found["settlements"].append([name, tags["place"], _middle(thing)])
        elif name and thing.is_area() and tags.get("admin_level", "").isdecimal():
            rings = [ring for outer in thing.outer_rings() for ring in (outer, *thing.inner_rings(outer))]
            found["areas"].append([name, int(tags["admin_level"]), [*map(_points, rings)]])
    return found | {"streets": [*found["streets"]]}


def _middle(thing: Any) -> list[float]:
    """That of a node or an outline. A closed way comes a second time as an area, which has none."""
    if thing.is_node():
        return [thing.lon, thing.lat]
    if thing.is_way():
        points = _points(thing.nodes)
    else:
        is_new = thing.is_area() and not thing.from_way()
        points = [point for ring in thing.outer_rings() for point in _points(ring)] if is_new else []
    return np.unique(points, axis=0).mean(axis=0).round(7).tolist() if points else []


def _points(nodes: Any) -> list[tuple[float, float]]:
    return [(node.lon, node.lat) for node in nodes if node.location.valid()]
