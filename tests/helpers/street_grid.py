"""A small town of straight streets, written as OpenStreetMap's XML, and `osrm-routed` on it.

Streets are 200 m apart, ten by ten. Row 0 is a motorway, row 5 a main road and column 3 one-way, northwards.
A river lies between columns 6 and 7, with bridges in rows 0 and 9 only. A cycleway leads 1.5 km north from
the last row, and a lane 600 m east of the town is joined to nothing.
"""

import socket
import subprocess
import time
from contextlib import contextmanager
from itertools import product
from pathlib import Path

import pytest

SIDE, STEP = 10, 0.0018
"""A step is 200 m in either direction, since the town lies at the equator."""
ORIGIN = (30.0, 0.0)
ISLAND, PARK = (12, 4.5), (2, 16.5)


def at(column, row):
    """(longitude, latitude)."""
    return round(ORIGIN[0] + STEP * column, 6), round(ORIGIN[1] + STEP * row, 6)


def _ways():
    for row in range(SIDE):
        tags = {0: {"highway": "motorway", "oneway": "no"}, 5: {"highway": "primary"}}.get(row, {})
        for columns in [range(SIDE)] if row in (0, SIDE - 1) else [range(7), range(7, SIDE)]:
            yield [(column, row) for column in columns], {"highway": "residential"} | tags
    for column in range(SIDE):
        tags = {"highway": "residential"} | ({"oneway": "yes"} if column == 3 else {})
        yield [(column, row) for row in range(SIDE)], tags
    yield [(2, 9), (2, 17)], {"highway": "cycleway"}
    yield [(12, 4), (12, 5)], {"highway": "residential"}


def write_town(path):
    """Write the town, with bounds that end a little beyond it."""
    ways = list(_ways())
    ids = {place: number for number, place in enumerate(sorted({p for way, _ in ways for p in way}), 1)}
    (west, south), (east, north) = at(-1, -1), at(13, 18)
    lines = [
        '<osm version="0.6">',
        f'<bounds minlon="{west}" minlat="{south}" maxlon="{east}" maxlat="{north}"/>',
    ]
    lines += [f'<node id="{k}" lon="{at(*place)[0]}" lat="{at(*place)[1]}"/>' for place, k in ids.items()]
    for number, (places, tags) in enumerate(ways, 1):
        lines += [f'<way id="{number}">', *(f'<nd ref="{ids[place]}"/>' for place in places)]
        lines += [*(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items()), "</way>"]
    path.write_text("\n".join([*lines, "</osm>"]))
    return path


def some_places(count):
    """Places in the middle of blocks, on both sides of the river."""
    places = [(column, row + 0.5) for row, column in product(range(1, SIDE - 1), range(SIDE))]
    return [places[k * 37 % len(places)] for k in range(count)]


def stops_at(places, **columns):
    """A table of stops as a mapping of columns. The first place is the depot."""
    lon, lat = zip(*(at(*place) for place in places), strict=True)
    names = ["Depot", *(f"Shop {k}" for k in range(1, len(places)))]
    return {"name": names, "lat": lat, "lon": lon, "demand": [0] + [1] * (len(places) - 1)} | columns


def write_stops(path, places, **columns):
    table = stops_at(places, **columns)
    rows = [table, *zip(*table.values(), strict=True)]
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return path


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def routed(town, *options, profile="car"):
    """`osrm-routed` on loopback. Yields its address and its process."""
    import osrm

    from tdvrp.roads.preparation import home_of, prepared

    port, program = free_port(), Path(osrm.__file__).with_name("bin") / "osrm-routed"
    path = prepared(town, home_of(town), profile)
    command = [program, path.name, "-a", "MLD", "-t", "1", *options]
    process = subprocess.Popen(
        [*command, "-i", "127.0.0.1", "-p", str(port)], cwd=path.parent, stdout=subprocess.DEVNULL
    )
    try:
        while process.poll() is None:
            with socket.socket() as probe:
                if not probe.connect_ex(("127.0.0.1", port)):
                    break
            time.sleep(0.02)
        yield f"http://127.0.0.1:{port}", process
    finally:
        process.kill()
        process.wait()


@pytest.fixture
def town(tmp_path, monkeypatch):
    """The town's file. What is prepared from it stays in the test's own folder."""
    pytest.importorskip("osrm", reason="needs the extra roads, and so Python 3.12")
    monkeypatch.setenv("TDVRP_ROADS_CACHE", str(tmp_path / "the cache"))
    return write_town(tmp_path / "town.osm")
