"""A day and its plans as the scripts of the report and of the board read them."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from tdvrp.basics.checks import Floats
from tdvrp.diagnosis.allowances import rounded_delay, rounded_span
from tdvrp.diagnosis.changes import summary, who_needs_sheets
from tdvrp.diagnosis.faults import breaches, verdict
from tdvrp.diagnosis.left_out import omissions
from tdvrp.diagnosis.money import money_figures, money_note
from tdvrp.diagnosis.risks import AT_RISK, arrival_range, percent, risk_summary, sampled
from tdvrp.domain import features, units
from tdvrp.domain.instance import Clock, Instance
from tdvrp.domain.traffic import NO_ROAD
from tdvrp.evaluation.solution import Solution
from tdvrp.report import stop_details, style
from tdvrp.report.itineraries import Itinerary, Line, opening_hours, release_of
from tdvrp.report.layout import Layout
from tdvrp.report.periods import traffic_periods
from tdvrp.report.stop_rules import StopRules
from tdvrp.report.tracing import CREDIT, is_on_roads, trace
from tdvrp.roads.streets import Streets
from tdvrp.roads.thinning import thinned

_STEP = 1e-5
"""Degrees: about a metre."""
_STRAY = 1.5
"""Metres."""

_WARNING = "Check "
"""How a note begins that asks the reader to look at something."""

Roads = dict[bytes, int]
"""A number for each line along the roads, so that the page holds it once for all of its plans."""


def describe_instance(instance: Instance, layout: Layout) -> dict[str, Any]:
    """What holds for any of its plans."""
    deliveries, pickups = features.goods(instance)
    nodes = range(len(instance.demands))
    releases = {n: _reading(instance, time) for n in nodes if (time := release_of(instance, n)) is not None}
    return {
        "names": [instance.label(node) for node in nodes],
        "hasNames": instance.names is not None,
        "particulars": [list(own.items()) for own in stop_details.of_nodes(instance)],
        "needs": [stop_details.needs_of(instance, node) for node in nodes],
        "depots": features.depot_nodes(instance),
        "geographic": instance.geographic,
        "distanceUnit": style.distance_unit(instance),
        "map": layout._asdict() | {"points": layout.points.tolist()},
        "windows": [_describe_windows(instance, node) for node in nodes],
        "dimensions": [dimension._asdict() for dimension in units.dimensions(instance)],
        "loadSuffixes": units.load_suffixes(instance),
        "singularSuffixes": [*map(units.singular, units.load_suffixes(instance))],
        "goods": np.stack([deliveries, pickups], axis=1).tolist(),
        "hasPickups": instance.pickups is not None,
        "shipments": instance.shipments or (),
        "releases": releases or None,
        "sharesDiffer": bool(np.ptp(features.fair_loads(instance))),
        "hasClock": instance.clock is not None,
        "horizon": _readings(instance, instance.horizon),
        "warnings": [note for note in instance.notes if note.startswith(_WARNING)],
        "notes": [note for note in instance.notes if not note.startswith(_WARNING)],
    }


def _describe_windows(instance: Instance, node: int) -> list[Any]:
    """As on the drivers' sheets, a stop that is open all day has none."""
    spans = opening_hours(instance, node)
    is_open = 0 < node <= instance.customers and not style.show_hours(instance, spans)
    return [] if is_open else [_readings(instance, span) for span in spans]


def describe_vehicles(instance: Instance, numbers: Iterable[int]) -> dict[int, Any]:
    """Some of them, by their number from 1."""
    described = {}
    fair_loads = features.fair_loads(instance)
    for number in numbers:
        own = features.within_fleet(instance, number)
        shift = instance.vehicle(own).shift
        described[number + 1] = {
            "fairLoad": float(fair_loads[own]),
            "shift": _readings(instance, shift) if shift and shift != instance.horizon else None,
        }
    return described


def describe_day(plans: list[Solution]) -> dict[str, Any]:
    """The time in which any vehicle is out, short of arrivals over roads that do not exist."""
    instance = plans[0].instance
    opens = float(instance.windows()[0, 0])
    schedules = [schedule for plan in plans for schedule in plan.schedules]
    times = np.array([time for stops in schedules for time in (stops[0].arrive, *(s.leave for s in stops))])
    rests = [(rest.halt, rest.end) for plan in plans for rests in plan.breaks for rest in rests]
    times = np.append(times, rests)
    times = times[times - opens < NO_ROAD - 1] if (times - opens < NO_ROAD - 1).any() else np.r_[times, opens]
    margin = 0.03 * float(np.ptp(times)) or 1.0
    start, end = float(times.min()) - margin, float(times.max()) + margin
    traffics = Counter(vehicle.traffic or instance.traffic for vehicle in instance.fleet)
    usual = max(traffics, key=traffics.__getitem__, default=instance.traffic)
    periods = [
        {"start": _reading(instance, begins), "end": _reading(instance, ends), "speed": speed}
        for begins, ends, speed in traffic_periods(usual, start, end)
    ]
    return {"day": _readings(instance, (start, end)), "periods": periods, "trafficDiffers": len(traffics) > 1}


def describe_plan(
    plan: Solution, layout: Layout, roads: Roads, left_out: Sequence[object] | None = None
) -> dict[str, Any]:
    """Its lines along the roads are added to `roads`. `left_out` takes the place of its `omissions`."""
    tracing, money = trace(plan, layout.points), money_figures(plan)
    rules = StopRules(plan.instance, tracing.routes)
    return {
        "figures": style.figures(plan),
        "furtherFigures": style.further_figures(plan),
        "moneyNote": money_note(money, plan.cost) if money else "",
        "verdict": verdict(plan),
        "feasible": plan.feasible,
        "violations": [*map(rounded_delay, breaches(plan))],
        "routes": [_describe_route(plan.instance, route, rules, layout, roads) for route in tracing.routes],
        "caveat": tracing.caveat,
        "omissions": omissions(plan) if left_out is None else left_out,
        "now": None if plan.now is None else _reading(plan.instance, plan.now),
        "changes": describe_changes(plan),
        "risks": _describe_risks(plan),
    }


def _describe_risks(plan: Solution) -> dict[str, Any] | None:
    """For each stop ahead and each vehicle: its chance as a number and in words, and whether that is poor."""
    if not (found := sampled(plan)):
        return None
    day, hours = plan.instance, zip(plan.vehicle_numbers, found.overtime, strict=True)
    return {
        "summary": " ".join(risk_summary(plan)),
        "stops": {
            stop: {"chance": chance, "text": percent(chance), "isAtRisk": chance < 1 - AT_RISK}
            | {"range": _readings(day, arrival_range(day, found, stop))}
            for stop, chance in found.on_time.items()
        },
        "overtime": {k + 1: {"text": percent(own), "isAtRisk": own > AT_RISK} for k, own in hours if own},
    }


def describe_changes(plan: Solution) -> dict[str, Any] | None:
    """What it changes in the plan that it was made from."""
    if (changes := plan.changes) is None:
        return None
    rows = []
    for kind, stop, was, vehicle, *times in changes.stops:
        then, time = ("" if time is None else plan.instance.show_time(time) for time in times)
        rows.append([stop, kind, was or "", then, vehicle or "", time])
    return {
        "summary": summary(changes).removeprefix("What changed: "),
        "sheets": who_needs_sheets(changes),
        "rows": rows,
    }


def _describe_route(
    instance: Instance, route: Itinerary, rules: StopRules, layout: Layout, roads: Roads
) -> dict[str, Any]:
    rests = (line for line in route.lines if line.kind == "break")
    breaks = [
        {"name": line.name, "windows": [_readings(instance, span) for span in line.windows], "point": point}
        for line, point in zip(rests, route.break_spots(layout.points, layout.aspect).tolist(), strict=True)
    ]
    numbers = [
        roads.setdefault(leg.line.tobytes(), len(roads)) if leg.on_roads else None for leg in route.legs
    ]
    return {
        "number": route.number,
        "name": route.title,
        "loaded": route.loaded,
        "capacities": route.capacities,
        "rows": [_row(instance, line) for line in route.lines],
        "breaks": breaks,
        "excused": [k for k, line in enumerate(route.lines) if line.is_excused],
        "remarks": {
            k: found
            for k, line in enumerate(route.lines)
            if (found := [*filter(None, [line.progress]), *rules.remarks(route, line)])
        },
        "overtime": route.overtime * (instance.clock or Clock()).minutes_per_unit,
        "guarantee": _guarantee(instance, route),
        **({"lineNumbers": numbers} if is_on_roads(instance) else {}),
    }


def _guarantee(instance: Instance, route: Itinerary) -> str:
    """The hours that a driver is paid for in any case, and what the route leaves of them."""
    if not (paid := instance.vehicle(features.within_fleet(instance, route.number - 1)).paid_time):
        return ""
    spare = paid - (route.hours[1] - route.starts_work if instance.pay_waiting else route.driving)
    unused = (
        f", of which {rounded_span(instance, spare)} not {'worked' if instance.pay_waiting else 'driven'}"
    )
    return f"{rounded_span(instance, paid)} guaranteed" + unused * (spare > 1e-6)


def describe_streets(streets: Streets, layout: Layout) -> dict[str, Any]:
    """What lies under a day's plans, with the means to read their `describe_lines`."""
    layers = [
        {"kind": kind, "pen": style.STREET_PENS[kind], "lines": [_steps(line, layout) for line in own]}
        for kind, own in streets.items()
        if own
    ]
    return {"step": _STEP, "lines": [], "streets": layers, "land": style.LAND, "credit": CREDIT}


def describe_lines(lines: Iterable[bytes], layout: Layout) -> list[list[int]]:
    """Some of the `Roads`."""
    return [
        _steps(line, layout) for line in thinned([np.frombuffer(own).reshape(-1, 2) for own in lines], _STRAY)
    ]


def _steps(line: Floats, layout: Layout) -> list[int]:
    """A line as small whole steps that begin at the first node."""
    places = np.rint((line - layout.points[0]) / _STEP).astype(int)
    return np.diff(places, axis=0, prepend=0).ravel().tolist()


def _row(instance: Instance, line: Line) -> tuple[object, ...]:
    """Kind, node, arrive, wait, leave, late and each load: without their names, to keep the page small."""
    stop, unit = line.stop, (instance.clock or Clock()).minutes_per_unit
    arrive, leave = _readings(instance, (stop.arrive, stop.leave))
    loads = (round(load, 6) for load in line.loads)
    return line.kind, stop.node, arrive, round(stop.wait * unit, 4), leave, stop.late * unit, *loads


def _readings(instance: Instance, times: Iterable[float]) -> list[float | None]:
    return [_reading(instance, time) for time in times]


def _reading(instance: Instance, time: float) -> float | None:
    """Minutes after midnight if the instance has a clock, or else the time itself; None for never."""
    return round((instance.clock or Clock()).reading(time), 4) if math.isfinite(time) else None
