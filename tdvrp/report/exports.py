"""A plan for other programs: the schedule for a spreadsheet, and the routes for a GIS."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from tdvrp.formats.safe_writing import write_atomically, write_csv
from tdvrp.instance import Instance
from tdvrp.report import antimeridian
from tdvrp.report.canvas import FilePath
from tdvrp.report.style import colour
from tdvrp.schedule import Stop
from tdvrp.solution import Solution

_COLUMNS = ("vehicle", "stop", "arrive", "wait", "leave", "load", "late")


def write_schedule(solution: Solution, path: FilePath) -> Path:
    """Write a CSV row for each stop of each vehicle, from the depot back to the depot.

    `load` is what is on board on leaving. If the instance has a clock, `arrive` and `leave` are
    HH:MM and `wait` and `late` are minutes; otherwise all four are in the instance's time unit.
    Returns the file written, which lies beside `path` if another program holds that open.
    """
    rows = [
        list(_entry(solution.instance, vehicle, stop).values())
        for vehicle, schedule in enumerate(solution.schedules, 1)
        for stop in schedule
    ]
    return write_csv(Path(path), _COLUMNS, rows)


def write_geojson(solution: Solution, path: FilePath) -> Path:
    """Write a point for the depot, a line for each route, and a point with its schedule for each stop.

    Coordinates are the instance's own, so only a geographic instance lies on a world map; its
    lines are cut at 180 degrees. Without coordinates every geometry is null.
    Returns the file written, as `write_schedule` does.
    """
    collection = {
        "type": "FeatureCollection",
        "format": "tdvrp-routes",
        "version": 1,
        "name": solution.instance.name,
        "feasible": solution.feasible,
        "features": list(_features(solution)),
    }
    return write_atomically(Path(path), json.dumps(collection, allow_nan=False) + "\n")


def _features(solution: Solution) -> Iterator[dict[str, Any]]:
    instance = solution.instance
    yield _feature(_point(instance, 0), {"kind": "depot", "stop": instance.label(0)})
    for vehicle, schedule in enumerate(solution.schedules, 1):
        route = {
            "kind": "route",
            "vehicle": vehicle,
            "leave": _moment(instance, schedule[0].leave),
            "arrive": _moment(instance, schedule[-1].arrive),
            "load": _rounded(schedule[0].load),
            "distance": _rounded(schedule[-1].distance),
            "stroke": colour(vehicle - 1),
        }
        yield _feature(_line(instance, [stop.node for stop in schedule]), route)
        for order, stop in enumerate(schedule[1:-1], 1):
            entry = {"kind": "stop", "order": order, **_entry(instance, vehicle, stop)}
            yield _feature(_point(instance, stop.node), entry)


def _feature(geometry: dict[str, Any] | None, facts: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": facts}


def _point(instance: Instance, node: int) -> dict[str, Any] | None:
    if instance.coordinates is None:
        return None
    place = instance.coordinates[node].tolist()
    return {"type": "Point", "coordinates": antimeridian.wrapped(place) if instance.geographic else place}


def _line(instance: Instance, nodes: list[int]) -> dict[str, Any] | None:
    if instance.coordinates is None:
        return None
    places = instance.coordinates[nodes].tolist()
    parts = antimeridian.cut(places) if instance.geographic else [places]
    if len(parts) > 1:
        return {"type": "MultiLineString", "coordinates": parts}
    return {"type": "LineString", "coordinates": parts[0]}


def _entry(instance: Instance, vehicle: int, stop: Stop) -> dict[str, str | float]:
    unit, digits = (1.0, 3) if instance.clock is None else (instance.clock.minutes_per_unit, 1)
    arrive, leave = _moment(instance, stop.arrive), _moment(instance, stop.leave)
    wait = _rounded(stop.wait * unit, digits)
    late = max(_rounded(stop.late * unit, digits), 10.0**-digits) if stop.late else 0
    cells = (vehicle, instance.label(stop.node), arrive, wait, leave, _rounded(stop.load, 6), late)
    return dict(zip(_COLUMNS, cells, strict=True))


def _moment(instance: Instance, time: float) -> str | float:
    return _rounded(time) if instance.clock is None else instance.show_time(time)


def _rounded(value: float, digits: int = 3) -> float:
    rounded = round(value, digits)
    return int(rounded) if rounded.is_integer() else rounded
