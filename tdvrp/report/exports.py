"""A plan for other programs: the schedule for a spreadsheet, and the routes for a GIS."""

import json
import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from tdvrp.basics.checks import Floats, as_path
from tdvrp.diagnosis.allowances import allowed_terms
from tdvrp.diagnosis.faults import breaches
from tdvrp.diagnosis.left_out import omissions
from tdvrp.diagnosis.partners import partners_of
from tdvrp.diagnosis.risks import arrival_range, sampled
from tdvrp.domain import features
from tdvrp.domain.changes import Change
from tdvrp.domain.distances import km_between
from tdvrp.domain.instance import Instance
from tdvrp.evaluation.solution import Solution
from tdvrp.formats.safe_writing import FilePath, write_atomically, write_csv
from tdvrp.report import antimeridian, stop_details
from tdvrp.report.itineraries import Itinerary, Line, itineraries, joined, opening_hours, release_of
from tdvrp.report.stop_details import is_for_drivers
from tdvrp.report.stop_rules import StopRules
from tdvrp.report.style import distinct, legible, show_hours
from tdvrp.report.tracing import Tracing, trace

_COLUMNS = ("vehicle", "stop", "arrive", "wait", "leave", "load", "late")
_NEWER_NEEDS = ("skills", "compatibility")
"""Their columns come last, so that the others keep their places."""
_RISKS = ("on_time_chance", "eta_from", "eta_until", "overtime_chance")
_LEAST_APPROACH = 1.0
"""Metres. A stop that is nearer to its road is on it."""

Facts = dict[str, Any]


def write_schedule(solution: Solution, path: FilePath) -> Path:
    """Write a CSV row for each stop, reload and break of each vehicle, then for each stop left out.

    `load` is what is on board on leaving. If the instance has a clock, `arrive` and `leave` are
    HH:MM and `wait` and `late` are minutes; otherwise all four are in the instance's time unit.
    The user's own columns come last.
    Returns the file written, which lies beside `path` if another program holds that open.
    """
    instance, routes, own = solution.instance, itineraries(solution), stop_details.of_nodes(solution.instance)
    needs, headings = _needs(instance, routes), stop_details.headings(own)
    found = sampled(solution)
    columns = _columns(solution, needs) + [*_RISKS] * bool(found)

    def row(node: int, facts: Facts) -> list[object]:
        texts = {} if facts["kind"] == "break" else own[node]
        return [*(facts.get(key, "") for key in columns), *(legible(texts.get(key, "")) for key in headings)]

    rows: list[list[Any]] = []
    for place, (vehicle, route) in enumerate(_by_vehicle(instance, routes)):
        shared = _capacities(instance, route) | {
            "driver": legible(stop_details.driver_of(instance, route.title))
        }
        for line in route.lines:
            ending = _overtime(instance, route) if line is route.lines[-1] else {}
            facts = _entry(instance, vehicle, line, needs) | shared | ending
            if found and line.kind == "stop" and (node := line.stop.node) in found.on_time:
                times = (_moment(instance, time) for time in arrival_range(instance, found, node))
                facts |= zip(_RISKS, (_rounded(found.on_time[node]), *times), strict=False)
            if found and line is route.lines[-1]:
                facts["overtime_chance"] = _rounded(found.overtime[place])
            rows.append(row(line.stop.node, facts))
    rows += (row(node, facts) for node, facts in _unserved(solution, needs))
    return write_csv(as_path(path), [*columns, *distinct(map(legible, headings), columns)], rows)


def write_changes(solution: Solution, path: FilePath) -> Path:
    """Write a CSV row for each stop that a plan changes, and for each vehicle that needs a new sheet."""
    instance, changes, rows = solution.instance, solution.changes, list[list[object]]()
    assert changes is not None
    for kind, stop, was, vehicle, then, time in changes.stops:
        times = ["" if moment is None else _moment(instance, moment) for moment in (then, time)]
        shift = "" if then is None or time is None else _span(instance, time - then)
        rows.append([kind, *(legible(name or "") for name in (stop, was, vehicle)), *times, shift])
    rows += (["new sheet", "", "", legible(name), "", "", ""] for name in changes.new_sheets)
    return write_csv(as_path(path), ["change", *Change._fields[1:], "shift"], rows)


def write_geojson(solution: Solution, path: FilePath) -> Path:
    """Write a point for each depot, a line for each route, and a point with its schedule for each stop.

    Coordinates are the instance's own, so only a geographic instance lies on a world map; its
    lines are cut at 180 degrees. Without coordinates every geometry is null, as a break's always is.
    On roads, a route's line keeps to them, and an "approach" leads from it to each stop.
    Returns the file written, as `write_schedule` does.
    """
    points = solution.instance.coordinates
    tracing = Tracing(itineraries(solution)) if points is None else trace(solution, points)
    collection = {
        "type": "FeatureCollection",
        "format": "tdvrp-routes",
        "version": 1,
        "name": solution.instance.name,
        "feasible": solution.feasible,
        **({} if solution.feasible else {"drivable": not breaches(solution)}),
        **({"attribution": tracing.credit} if tracing.credit else {}),
        **({"note": tracing.caveat} if tracing.caveat else {}),
        "features": list(_features(solution, tracing)),
    }
    return write_atomically(as_path(path), json.dumps(collection, allow_nan=False) + "\n")


def _is_detailed(instance: Instance) -> bool:
    return is_for_drivers(instance) or bool(features.beyond_plain(instance))


def _columns(solution: Solution, needs: list[Facts]) -> list[str]:
    if not _is_detailed(instance := solution.instance):
        return [*_COLUMNS, "kind", "reason"] if solution.left_out else [*_COLUMNS]
    amounts = features.goods(instance)[0][0]
    _, *further = *_by_dimension("load", amounts), *_by_dimension("capacity", amounts)
    has_drivers = any(stop_details.driver_of(instance, str(vehicle.name)) for vehicle in instance.fleet)
    newer = [key for key in _NEWER_NEEDS if key in needs[0]] + ["driver"] * has_drivers
    newer += [*StopRules(instance, []).columns(0), *["overtime"] * ("overtime" in allowed_terms(instance))]
    newer += ["progress"] * (solution.now is not None)
    usual = [key for key in needs[0] if key not in newer]
    return [*_COLUMNS, "kind", *further, *usual, *_hours(instance, []), "reason", *newer]


def _by_vehicle(instance: Instance, routes: list[Itinerary]) -> Iterator[tuple[str | int, Itinerary]]:
    """Vehicles go by name if any has one, so that a column holds either text or numbers."""
    named = any(vehicle.name for vehicle in instance.fleet)
    return ((own.title if named else own.number, own) for own in routes)


def _features(solution: Solution, tracing: Tracing) -> Iterator[Facts]:
    instance, needs = solution.instance, _needs(solution.instance, tracing.routes)
    for depot in features.depot_nodes(instance):
        yield _feature(_point(instance, depot), {"kind": "depot", "stop": instance.label(depot)})
    for vehicle, route in _by_vehicle(instance, tracing.routes):
        yield from _course(instance, vehicle, route, tracing.credit)
        served = 0
        for line in (line for line in route.lines if line.kind not in ("start", "end")):
            served += line.kind == "stop"
            facts = {"kind": line.kind, "order" if line.kind == "stop" else "after": served}
            point = None if line.kind == "break" else _point(instance, line.stop.node)
            yield _feature(point, facts | _entry(instance, vehicle, line, needs))
    for node, facts in _unserved(solution, needs):
        yield _feature(_point(instance, node), facts)


def _course(instance: Instance, vehicle: str | int, route: Itinerary, credit: str) -> Iterator[Facts]:
    """A route's line, and each piece from a road to a stop. No distance counts those."""
    (leave, arrive), last = route.hours, route.lines[-1]
    facts = {
        "kind": "route",
        "vehicle": vehicle,
        "leave": _moment(instance, leave),
        "arrive": _moment(instance, arrive),
        **_by_dimension("load", route.loaded, 3),
        **_capacities(instance, route),
        "distance": _rounded(last.stop.distance) if features.knows_distances(instance) else None,
        "stroke": route.colour,
        **_overtime(instance, route),
    }
    if credit:
        facts |= {"straight_legs": sum(not leg.on_roads for leg in route.legs), "attribution": credit}
    if (points := instance.coordinates) is None:
        yield _feature(None, facts)
        return
    on_roads = any(leg.on_roads for leg in route.legs)
    yield _feature(_line(instance, joined(route.legs).round(6) if on_roads else points[route.nodes]), facts)
    for node, piece in route.approaches(points).items():
        if (metres := 1000 * float(km_between(*piece))) >= _LEAST_APPROACH:
            facts = {"kind": "approach", "vehicle": vehicle, "stop": instance.label(node)}
            yield _feature(_line(instance, piece.round(6)), facts | {"metres": round(metres)})


def _unserved(solution: Solution, needs: list[Facts]) -> Iterator[tuple[int, Facts]]:
    instance = solution.instance
    for node, kind, reason in omissions(solution):
        wanted = needs[node] | _hours(instance, opening_hours(instance, node))
        yield node, {"kind": kind, "stop": instance.label(node), **wanted, "reason": reason}


def _feature(geometry: Facts | None, facts: Facts) -> Facts:
    return {"type": "Feature", "geometry": geometry, "properties": facts}


def _point(instance: Instance, node: int) -> Facts | None:
    if instance.coordinates is None:
        return None
    place = instance.coordinates[node].tolist()
    return {"type": "Point", "coordinates": antimeridian.wrapped(place) if instance.geographic else place}


def _line(instance: Instance, points: Floats) -> Facts:
    places = (points if len(points) > 1 else points[[0, 0]]).tolist()  # A line needs two.
    parts = antimeridian.cut(places) if instance.geographic else [places]
    if len(parts) > 1:
        return {"type": "MultiLineString", "coordinates": parts}
    return {"type": "LineString", "coordinates": parts[0]}


def _entry(instance: Instance, vehicle: str | int, line: Line, needs: list[Facts]) -> Facts:
    stop = line.stop
    arrive, leave = _moment(instance, stop.arrive), _moment(instance, stop.leave)
    wait, late = _span(instance, stop.wait), _span(instance, stop.late, shows_any=True)
    cells = (vehicle, line.name, arrive, wait, leave, _rounded(stop.load, 6), late)
    entry = {"kind": line.kind, **dict(zip(_COLUMNS, cells, strict=True))} | _by_dimension("load", line.loads)
    entry |= {"progress": line.progress} if line.progress else {}
    return entry | (needs[stop.node] if line.kind == "stop" else {}) | _hours(instance, line.windows)


def _capacities(instance: Instance, route: Itinerary) -> Facts:
    return _by_dimension("capacity", route.capacities) if _is_detailed(instance) else {}


def _overtime(instance: Instance, route: Itinerary) -> Facts:
    is_allowed = "overtime" in allowed_terms(instance)
    return {"overtime": _span(instance, route.overtime, shows_any=True)} if is_allowed else {}


def _hours(instance: Instance, windows: Sequence[Sequence[float]]) -> Facts:
    """Windows in words, for drivers, or where some stops have several and a wait may be for a later one."""
    is_wanted = is_for_drivers(instance) or isinstance(instance.time_windows, tuple)
    return {"windows": show_hours(instance, windows)} if is_wanted else {}


def _needs(instance: Instance, routes: list[Itinerary]) -> list[Facts]:
    """For each node, its delivery where it is wanted; whatever else it asks, if any stop asks for that."""
    needs: list[Facts] = [{} for _ in instance.demands]
    (deliveries, pickups), partners = features.goods(instance), partners_of(instance)
    rules = StopRules(instance, routes)
    for node, facts in enumerate(needs):
        if instance.pickups is not None or is_for_drivers(instance):
            facts |= _by_dimension("delivery", deliveries[node])
        if instance.pickups is not None:
            facts |= _by_dimension("pickup", pickups[node])
        if partners:
            facts["partner"] = instance.label(partners[node]) if node in partners else None
        if instance.release_times is not None:
            release = release_of(instance, node)
            facts["release"] = None if release is None else _moment(instance, release)
        if instance.skills:
            facts["skills"] = legible("; ".join(instance.skills[node]))
        if instance.compatibility:
            facts["compatibility"] = legible(instance.compatibility[node] or "")
        for key, entry in rules.columns(node).items():
            facts[key] = _span(instance, entry) if isinstance(entry, float) else entry
    return needs


def _by_dimension(name: str, amounts: Iterable[float | None], digits: int = 6) -> Facts:
    """The amounts as `load`, `load_2` and so on."""
    cells = (None if amount is None else _rounded(float(amount), digits) for amount in amounts)
    return {name + f"_{d}" * (d > 1): cell for d, cell in enumerate(cells, 1)}


def _moment(instance: Instance, time: float) -> str | float:
    return _rounded(time) if instance.clock is None else instance.show_time(time)


def _span(instance: Instance, time: float, shows_any: bool = False) -> float | None:
    """In minutes if there is a clock; None if endless. With `shows_any`, only no time at all is 0."""
    unit, digits = (1.0, 3) if instance.clock is None else (instance.clock.minutes_per_unit, 1)
    least = 10.0**-digits if shows_any and time else -math.inf
    return max(_rounded(time * unit, digits), least) if math.isfinite(time) else None


def _rounded(value: float, digits: int = 3) -> float:
    rounded = round(value, digits)
    return int(rounded) if rounded.is_integer() else rounded
