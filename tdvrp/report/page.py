"""The HTML report: one file that carries its data, its style and plotly.js, and fetches nothing."""

import html
import json
import math
from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from tdvrp.diagnosis.faults import breaches, verdict
from tdvrp.diagnosis.left_out import omissions
from tdvrp.domain import features, units
from tdvrp.domain.instance import Clock, Instance
from tdvrp.domain.traffic import NO_ROAD
from tdvrp.evaluation.front import Front
from tdvrp.evaluation.packing import build_model
from tdvrp.evaluation.priorities import Curve, cost_curve, is_charged
from tdvrp.evaluation.solution import Solution
from tdvrp.report import stop_details
from tdvrp.report.assets import asset, template
from tdvrp.report.figures import cost_label, figures, further_figures, shows_shares
from tdvrp.report.itineraries import Itinerary, Line, itineraries, opening_hours, release_of
from tdvrp.report.layout import Layout, lay_out
from tdvrp.report.legs import Leg, break_spots
from tdvrp.report.page_roads import PageRoads
from tdvrp.report.periods import traffic_periods
from tdvrp.report.style import axis_label, colour, distance_unit, show_hours
from tdvrp.report.tracing import trace

if TYPE_CHECKING:
    from tdvrp.solver import Progress

_SCRIPTS: tuple[str, ...] = ("text", "charts", "viewport", "drawing", "roads", "map")
_SCRIPTS += ("timeline", "loads", "schedule", "report")


def page(result: Solution | Front, history: "Iterable[Progress]") -> str:
    """The report of a plan, or of each plan of a front."""
    from plotly.offline import get_plotlyjs  # Slow to import, and the other reports do without it.

    plans = result.solutions if isinstance(result, Front) else [result]
    layout = lay_out(plans[0].instance)
    roads = PageRoads(plans[0].instance, layout.points)
    content = {
        **_describe_instance(plans[0].instance, layout),
        **_describe_day(plans),
        "colours": [colour(k) for k in range(max(plan.vehicles for plan in plans))],
        "plans": [_describe_plan(plan, layout, roads) for plan in plans],
        "roads": roads.describe(),
        "vehicles": _describe_vehicles(plans),
        "front": _describe_front(result) if isinstance(result, Front) else None,
        "history": _describe_history(plans[0], history),
        "costLabel": cost_label(plans[0]),
        "hasShares": _has_shares(plans[0]),
    }
    return template("report.html").substitute(
        title=html.escape(plans[0].instance.name),
        style=asset("report.css"),
        # With no "<" left in it, no name can close the script element that holds the data.
        data=json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c"),
        plotly=get_plotlyjs(),
        script="\n".join(asset(f"{name}.js") for name in _SCRIPTS),
    )


def _has_shares(plan: Solution) -> bool:
    return shows_shares(plan) and not (plan.instance.shipments or features.reload_depots(plan.instance))


def _describe_instance(instance: Instance, layout: Layout) -> dict[str, Any]:
    deliveries, pickups = features.goods(instance)
    nodes = range(len(instance.demands))
    return {
        "names": [instance.label(node) for node in nodes],
        "hasNames": instance.names is not None,
        "particulars": [list(own.items()) for own in stop_details.of_nodes(instance)],
        "depots": features.depot_nodes(instance),
        "geographic": instance.geographic,
        "distanceUnit": distance_unit(instance),
        "map": layout._asdict() | {"points": layout.points.tolist()},
        "windows": [_describe_windows(instance, node) for node in nodes],
        "dimensions": [dimension._asdict() for dimension in units.dimensions(instance)],
        "loadSuffixes": units.load_suffixes(instance),
        "goods": np.stack([deliveries, pickups], axis=1).tolist(),
        "hasPickups": instance.pickups is not None,
        "shipments": instance.shipments or (),
        "releases": _describe_releases(instance),
        "sharesDiffer": bool(np.ptp(features.fair_loads(instance))),
        "hasClock": instance.clock is not None,
        "horizon": _readings(instance, instance.horizon),
        "notes": instance.notes,
    }


def _describe_windows(instance: Instance, node: int) -> list[Any]:
    """As on the drivers' sheets, a stop that is open all day has none."""
    spans = opening_hours(instance, node)
    is_open = 0 < node <= instance.customers and not show_hours(instance, spans)
    return [] if is_open else [_readings(instance, span) for span in spans]


def _describe_releases(instance: Instance) -> dict[int, float | None] | None:
    releases = ((node, release_of(instance, node)) for node in range(len(instance.demands)))
    return {node: _reading(instance, time) for node, time in releases if time is not None} or None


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
    periods = [
        {
            "start": _reading(instance, period.start),
            "end": _reading(instance, period.end),
            "speed": period.speed,
        }
        for period in traffic_periods(
            max(traffics, key=traffics.__getitem__, default=instance.traffic), start, end
        )
    ]
    return {"day": _readings(instance, (start, end)), "periods": periods, "trafficDiffers": len(traffics) > 1}


def _describe_plan(plan: Solution, layout: Layout, roads: PageRoads) -> dict[str, Any]:
    tracing = trace(plan, layout.points)
    routes = [
        _describe_route(plan.instance, itinerary, legs, layout)
        | ({"lineNumbers": roads.numbers(legs)} if tracing.credit else {})
        for itinerary, legs in zip(itineraries(plan), tracing.legs, strict=True)
    ]
    return {
        "figures": figures(plan),
        "furtherFigures": further_figures(plan),
        "verdict": verdict(plan),
        "feasible": plan.feasible,
        "violations": breaches(plan),
        "routes": routes,
        "caveat": tracing.caveat,
        "omissions": omissions(plan),
    }


def _describe_route(
    instance: Instance, itinerary: Itinerary, legs: list[Leg], layout: Layout
) -> dict[str, Any]:
    rests = (line for line in itinerary.lines if line.kind == "break")
    spots = break_spots(itinerary, legs, layout.points, layout.aspect)
    breaks = [
        {"name": line.name, "windows": [_readings(instance, span) for span in line.windows], "point": point}
        for line, point in zip(rests, spots.tolist(), strict=True)
    ]
    return {
        "number": itinerary.number,
        "name": itinerary.title,
        "loaded": itinerary.loaded,
        "capacities": itinerary.capacities,
        "rows": [_row(instance, line) for line in itinerary.lines],
        "breaks": breaks,
    }


def _row(instance: Instance, line: Line) -> tuple[object, ...]:
    """Kind, node, arrive, wait, leave, late and each load: without their names, to keep the page small."""
    stop, unit = line.stop, (instance.clock or Clock()).minutes_per_unit
    arrive, leave = _readings(instance, (stop.arrive, stop.leave))
    loads = (round(load, 6) for load in line.loads)
    return line.kind, stop.node, arrive, round(stop.wait * unit, 4), leave, stop.late * unit, *loads


def _describe_history(plan: Solution, history: "Iterable[Progress]") -> Curve:
    curve = [(step.seconds, step.objective) for step in history if step.objective is not None]
    if not is_charged(plan.instance):
        return curve
    return cost_curve(curve, build_model(plan.instance, plan.pricing))


def _describe_front(front: Front) -> dict[str, Any]:
    return {
        "terms": [axis_label(front.compromise.instance, term) for term in front.terms],
        "values": front.values.tolist(),
        "compromise": front.solutions.index(front.compromise),
    }


def _readings(instance: Instance, times: Iterable[float]) -> list[float | None]:
    return [_reading(instance, time) for time in times]


def _reading(instance: Instance, time: float) -> float | None:
    """Minutes after midnight if the instance has a clock, or else the time itself; None for never."""
    return round((instance.clock or Clock()).reading(time), 4) if math.isfinite(time) else None
