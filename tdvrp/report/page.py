"""The HTML report: one file that carries its data, its style and plotly.js, and fetches nothing."""

import html
import json
import math
from collections.abc import Iterable
from importlib import resources
from pathlib import Path
from string import Template
from typing import TYPE_CHECKING, Any

import numpy as np

from tdvrp.formats.safe_writing import write_atomically
from tdvrp.front import Front
from tdvrp.instance import Clock, Instance
from tdvrp.report.canvas import FilePath
from tdvrp.report.layout import lay_out
from tdvrp.report.periods import traffic_periods
from tdvrp.report.style import colour, figures, term_label
from tdvrp.solution import Solution
from tdvrp.traffic import NO_ROAD

if TYPE_CHECKING:
    from tdvrp.solver import Progress


def write_report(result: Solution | Front, path: FilePath, history: "Iterable[Progress]" = ()) -> None:
    """Write a page with a plan's map, timeline, loads and schedule; for a front, those of each plan.

    `history` is a `Search.history`, drawn as the convergence curve.
    """
    from plotly.offline import get_plotlyjs  # Slow to import, and the other reports do without it.

    plans = result.solutions if isinstance(result, Front) else [result]
    content = {
        **_describe_instance(plans[0].instance),
        **_describe_day(plans),
        "colours": [colour(k) for k in range(max(plan.vehicles for plan in plans))],
        "plans": [_describe_plan(plan) for plan in plans],
        "front": _describe_front(result) if isinstance(result, Front) else None,
        "history": [(step.seconds, step.objective) for step in history if step.objective is not None],
    }
    page = Template(_asset("report.html")).substitute(
        title=html.escape(plans[0].instance.name),
        style=_asset("report.css"),
        # With no "<" left in it, no name can close the script element that holds the data.
        data=json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c"),
        plotly=get_plotlyjs(),
        script="\n".join(map(_asset, ("text.js", "charts.js", "report.js"))),
    )
    write_atomically(Path(path), page)


def _asset(name: str) -> str:
    return resources.files("tdvrp.report").joinpath(name).read_text(encoding="utf-8")


def _describe_instance(instance: Instance) -> dict[str, Any]:
    layout = lay_out(instance)
    windows = [] if instance.time_windows is None else instance.windows().tolist()
    return {
        "names": [instance.label(node) for node in range(instance.customers + 1)],
        "map": layout._asdict() | {"points": layout.points.tolist()},
        "windows": [[_reading(instance, time) for time in window] for window in windows],
        "capacity": instance.capacity if math.isfinite(instance.capacity) else None,
        "fairLoad": float(instance.demands.sum() / instance.vehicles),
        "hasClock": instance.clock is not None,
        "notes": instance.notes,
    }


def _describe_day(plans: list[Solution]) -> dict[str, Any]:
    """The time in which any vehicle is out, short of arrivals over roads that do not exist."""
    instance = plans[0].instance
    opens = float(instance.windows()[0, 0])
    times = np.array([stop.leave for plan in plans for schedule in plan.schedules for stop in schedule])
    times = times[times - opens < NO_ROAD - 1] if (times - opens < NO_ROAD - 1).any() else np.r_[times, opens]
    margin = 0.03 * float(np.ptp(times)) or 1.0
    start, end = float(times.min()) - margin, float(times.max()) + margin
    periods = [
        {
            "start": _reading(instance, period.start),
            "end": _reading(instance, period.end),
            "speed": period.speed,
        }
        for period in traffic_periods(instance.traffic, start, end)
    ]
    return {"day": [_reading(instance, start), _reading(instance, end)], "periods": periods}


def _describe_plan(plan: Solution) -> dict[str, Any]:
    """Each stop is a row of node, arrive, wait, leave, late and load, to keep the page small."""
    instance = plan.instance
    unit = (instance.clock or Clock()).minutes_per_unit
    routes = [
        [
            (
                stop.node,
                _reading(instance, stop.arrive),
                round(stop.wait * unit, 4),
                _reading(instance, stop.leave),
                stop.late * unit,
                round(stop.load, 6),
            )
            for stop in schedule
        ]
        for schedule in plan.schedules
    ]
    return {"figures": figures(plan), "violations": plan.violations, "routes": routes}


def _describe_front(front: Front) -> dict[str, Any]:
    return {
        "terms": [term_label(term) for term in front.terms],
        "values": front.values.tolist(),
        "compromise": front.solutions.index(front.compromise),
    }


def _reading(instance: Instance, time: float) -> float | None:
    """Minutes after midnight if the instance has a clock, or else the time itself; None for never."""
    clock = instance.clock or Clock()
    return round(clock.origin + time * clock.minutes_per_unit, 4) if math.isfinite(time) else None
