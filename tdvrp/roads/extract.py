"""An extract of OpenStreetMap, and OSRM on it in this process."""

import atexit
import os
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import InputError, refusing
from tdvrp.roads.preparation import ENDINGS, home_of, prepared, require_osrm
from tdvrp.roads.router import Router

PROFILES = ("car", "bicycle")
ROAD_CLASSES = {
    "motorway": ("motorway", "motorway_link", "trunk", "trunk_link"),
    "main": ("primary", "primary_link", "secondary", "secondary_link", "tertiary", "tertiary_link"),
}
"""OpenStreetMap's kinds of highway in each class. Any other is a "street"."""


class Extract:
    """A file such as town.osm.pbf. Nothing is prepared until a `router` is asked for."""

    def __init__(self, path: Path) -> None:
        if not os.path.isfile(path):  # noqa: PTH113 (no error for odd text)
            raise InputError("no such file; give an extract such as town.osm.pbf, or http://HOST:PORT")
        if not path.name.endswith(ENDINGS):
            raise InputError(f"the name of an extract must end in {', '.join(ENDINGS)}")
        require_osrm()
        self.path = path.absolute()
        with refusing(OSError, lambda error: f"it cannot be read: {error.strerror}"):
            self.home = home_of(path)

    def router(self, profile: str, slowed: Sequence[str] = ()) -> Router:
        """OSRM for one of the `PROFILES`. The `slowed` kinds of highway take twice their time."""
        return _Local(self.path.name, prepared(self.path, self.home, profile, slowed))

    def covers(self, points: Floats) -> Any:
        """Whether each point lies in the area that the file says it has; if it does not say, all do."""
        import osmium

        box = osmium.FileProcessor(self.path, osmium.osm.NOTHING).header.box()
        if not box.valid():
            return (abs(points) <= (180, 90)).all(axis=1)
        low, high = ((corner.lon, corner.lat) for corner in (box.bottom_left, box.top_right))
        return ((points >= low) & (points <= high)).all(axis=1)


def objects_in(path: Path) -> Any:
    """osmium's reader of an extract. The nodes are read beforehand, since Overpass lists the ways first."""
    import osmium

    locations = osmium.index.create_map("flex_mem")
    with osmium.io.Reader(path, osmium.osm.NODE) as nodes:
        osmium.apply(nodes, osmium.NodeLocationsForWays(locations))
    return osmium.FileProcessor(path).with_locations(locations)


class _Local(Router):
    block = 1_500
    """A larger table would take long to interrupt, and much memory as a reply."""

    def __init__(self, name: str, path: Path) -> None:
        self.name, self._path = name, str(path)

    def _ask(self, service: str, points: Floats, **parameters: Any) -> Any:
        import osrm

        places, service = [*map(tuple, points.tolist())], service.title()
        query = getattr(osrm, f"{service}Parameters")(coordinates=places, generate_hints=False, **parameters)
        with refusing(RuntimeError, lambda error: f"OSRM cannot route on {self.name}: {error!s:.200}"):
            return getattr(_engine(self._path), service)(query)


@lru_cache(len(PROFILES) + len(ROAD_CLASSES))
def _engine(path: str) -> Any:
    import osrm

    return osrm.OSRM(storage_config=path, algorithm="MLD", use_shared_memory=False, verbosity="ERROR")


atexit.register(_engine.cache_clear)  # OSRM's bindings report any object that outlives them as a leak.
