"""The HTML report: one file that carries its data, its style and plotly.js, and fetches nothing."""

import html
import json
import math
from collections import Counter
from collections.abc import Iterable
from string import Template
from typing import TYPE_CHECKING, Any

import numpy as np

from tdvrp.basics.checks import Floats
from tdvrp.diagnosis.allowances import rounded_delay, rounded_span
from tdvrp.diagnosis.changes import summary, who_needs_sheets
from tdvrp.diagnosis.faults import breaches, verdict
from tdvrp.diagnosis.fleet_sizes import fleet_sizes
from tdvrp.diagnosis.left_out import omissions
from tdvrp.diagnosis.money import money_figures, money_note, shows_money
from tdvrp.domain import features, units
from tdvrp.domain.instance import Clock, Instance
from tdvrp.domain.traffic import NO_ROAD
from tdvrp.evaluation.front import Front
from tdvrp.evaluation.packing import build_model
from tdvrp.evaluation.priorities import cost_curve, is_charged
from tdvrp.evaluation.solution import Solution
from tdvrp.report import stop_details, style
from tdvrp.report.itineraries import Itinerary, Line, opening_hours, release_of
from tdvrp.report.layout import Layout, lay_out
from tdvrp.report.periods import traffic_periods
from tdvrp.report.stop_rules import StopRules
from tdvrp.report.tracing import CREDIT, is_on_roads, streets_of, trace
from tdvrp.roads.thinning import thinned

if TYPE_CHECKING:
    from tdvrp.solver import Progress

_SCRIPTS: tuple[str, ...] = ("text", "charts", "viewport", "drawing", "roads", "map")
_SCRIPTS += ("timeline", "loads", "schedule", "front", "report")
_STEP = 1e-5
"""Degrees: about a metre."""
_STRAY = 1.5
"""Metres."""

Roads = dict[bytes, int]
"""A number for each line along the roads, so that the page holds it once for all of its plans."""


def page(result: Solution | Front, history: "Iterable[Progress]") -> str:
    """The report of a plan, or of each plan of a front."""
    from plotly.offline import get_plotlyjs  # Slow to import, and the other reports do without it.

    plans = result.solutions if isinstance(result, Front) else [result]
    first, instance = plans[0], plans[0].instance
    layout = lay_out(instance)
    roads: Roads = {}
    curve = [(step.seconds, step.objective) for step in history if step.objective is not None]
    if first.pricing.trades("left_out"):  # The cheapest plan of such a front serves nobody.
        curve = []
    content = {
        **_describe_instance(instance, layout),
        **_describe_day(plans),
        "colours": [style.colour(k) for k in range(max(plan.vehicles for plan in plans))],
        "plans": [_describe_plan(plan, layout, roads) for plan in plans],
        "roads": _describe_roads(instance, layout, roads) if is_on_roads(instance) else None,
        "vehicles": _describe_vehicles(plans),
        "front": _describe_front(result) if isinstance(result, Front) else None,
        "history": cost_curve(curve, build_model(instance, first.pricing)) if is_charged(instance) else curve,
        "costLabel": style.cost_label(first),
        "hasMoney": shows_money(first),
        "hasShares": style.shows_shares(first)
        and not (instance.shipments or features.reload_depots(instance)),
    }
    return Template(style.asset("report.html")).substitute(
        title=html.escape(instance.name),
        style=style.asset("report.css"),
        # With no "<" left in it, no name can close the script element that holds the data.
        data=json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c"),
        plotly=get_plotlyjs(),
        script="\n".join(style.asset(f"{name}.js") for name in _SCRIPTS),
    )


def _describe_instance(instance: Instance, layout: Layout) -> dict[str, Any]:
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
        "goods": np.stack([deliveries, pickups], axis=1).tolist(),
        "hasPickups": instance.pickups is not None,
        "shipments": instance.shipments or (),
        "releases": releases or None,
        "sharesDiffer": bool(np.ptp(features.fair_loads(instance))),
        "hasClock": instance.clock is not None,
        "horizon": _readings(instance, instance.horizon),
        "notes": instance.notes,
    }


def _describe_windows(instance: Instance, node: int) -> list[Any]:
    """As on the drivers' sheets, a stop that is open all day has none."""
    spans = opening_hours(instance, node)
    is_open = 0 < node <= instance.customers and not style.show_hours(instance, spans)
    return [] if is_open else [_readings(instance, span) for span in spans]


def _describe_vehicles(plans: list[Solution]) -> dict[int, Any]:
    """Those that drive, by their number from 1."""
    instance, described = plans[0].instance, {}
    fair_loads = features.fair_loads(instance)
    for number in {number for plan in plans for number in plan.vehicle_numbers}:
        own = features.within_fleet(instance, number)
        shift = instance.vehicle(own).shift
        described[number + 1] = {
            "fairLoad": float(fair_loads[own]),
            "shift": _readings(instance, shift) if shift and shift != instance.horizon else None,
        }
    return described


def _describe_day(plans: list[Solution]) -> dict[str, Any]:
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


def _describe_plan(plan: Solution, layout: Layout, roads: Roads) -> dict[str, Any]:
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
        "omissions": omissions(plan),
        "now": None if plan.now is None else _reading(plan.instance, plan.now),
        "changes": _describe_changes(plan),
    }


def _describe_changes(plan: Solution) -> dict[str, Any] | None:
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


def _describe_roads(instance: Instance, layout: Layout, roads: Roads) -> dict[str, Any]:
    """The numbered lines and the streets, as small whole steps that begin at the first node."""

    def steps(line: Floats) -> list[int]:
        places = np.rint((line - layout.points[0]) / _STEP).astype(int)
        return np.diff(places, axis=0, prepend=0).ravel().tolist()

    lines = [*map(steps, thinned([np.frombuffer(line).reshape(-1, 2) for line in roads], _STRAY))]
    streets = [
        {"kind": kind, "pen": style.STREET_PENS[kind], "lines": [*map(steps, own)]}
        for kind, own in streets_of(instance).items()
        if own
    ]
    return {"step": _STEP, "lines": lines, "streets": streets, "land": style.LAND, "credit": CREDIT}


def _row(instance: Instance, line: Line) -> tuple[object, ...]:
    """Kind, node, arrive, wait, leave, late and each load: without their names, to keep the page small."""
    stop, unit = line.stop, (instance.clock or Clock()).minutes_per_unit
    arrive, leave = _readings(instance, (stop.arrive, stop.leave))
    loads = (round(load, 6) for load in line.loads)
    return line.kind, stop.node, arrive, round(stop.wait * unit, 4), leave, stop.late * unit, *loads


def _describe_front(front: Front) -> dict[str, Any]:
    """Money can be an axis even if it is not traded. The chart begins with the terms `across` and `up`."""
    plans, sample, terms, values = front.solutions, front.compromise, [*front.terms], front.values
    if shows_money(sample) and "money" not in terms:
        terms, values = [*terms, "money"], np.column_stack([values, [plan.money for plan in plans]])
    sizes = [
        [k, {style.term_label(key): style.show_figure(sample, key, value) for key, value in row.items()}]
        for k, row in fleet_sizes(front).items()
    ]
    return {
        "terms": [style.axis_label(sample, term) for term in terms],
        "values": values.tolist(),
        "across": terms.index("money") if "money" in front.terms[:-1] else 0,
        "up": len(front.terms) - 1,
        "compromise": plans.index(sample),
        "sizes": sizes,
    }


def _readings(instance: Instance, times: Iterable[float]) -> list[float | None]:
    return [_reading(instance, time) for time in times]


def _reading(instance: Instance, time: float) -> float | None:
    """Minutes after midnight if the instance has a clock, or else the time itself; None for never."""
    return round((instance.clock or Clock()).reading(time), 4) if math.isfinite(time) else None
