"""The report: one file that carries its style and plotly.js, and fetches nothing."""

from collections.abc import Iterable, Sequence
from html import escape
from importlib import resources
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from tdvrp.basics.checks import Floats
from tdvrp.formats.decoding.clock import DAY
from tdvrp.formats.traffic.periods import CLASSES
from tdvrp.learning.review import FEW_LEGS, Review
from tdvrp.learning.rows import SetAside
from tdvrp.learning.traffic import DEFAULT, SLOT, STARTS
from tdvrp.report import style

_MOST_ROWS = 500
_CLOCK = {"dtick": 4, "tickformat": "02d", "ticksuffix": ":00", "tickangle": 0}
_SUMS = {"drive": "one drive", "hour": "all driving in one hour", "shift": "all driving in one shift"}


def page(review: Review) -> str:
    """Planned against actual, the errors on unseen days, and all that was set aside."""
    from plotly.offline import get_plotlyjs  # Slow to import.

    own = review.estimate
    plans = (
        {"learned": own.held_out, "default": own.default}
        if own.held_out is not None
        else {"default": own.default}
    )
    errors = {name: review.errors(minutes) for name, minutes in plans.items()}
    rows = [[text, *(f"{errors[name][key]:.1%}" for name in plans)] for key, text in _SUMS.items()]
    return Template(resources.files(__package__).joinpath("page.html").read_text("utf-8")).substitute(
        style=style.asset("plan.css") + style.asset("report.css"),
        plotly=get_plotlyjs(),
        findings=_list(review.findings()),
        caveats=_list(caveats := [*review.caveats()]),
        no_caveats="" if caveats else "hidden",
        traffic=_traffic_chart(review),
        shifts=_shifts_chart(review, plans),
        errors=_table(["Off by, for", *plans], rows),
        hours=_hours_table(review, plans),
        own_plan=(own_plan := _own_plan(review)),
        no_own_plan="" if own_plan else "hidden",
        services=_table(["Customer", "Minutes", "Visits"], sorted(review.services, key=lambda row: -row[1])),
        set_aside=_table(["Row", "Why"], [_in_brief(row) for row in review.set_aside]),
        notes=_list(review.log.notes),
    )


def _traffic_chart(review: Review) -> str:
    def steps(name: str, factors: Floats, **line: str) -> dict[str, Any]:
        values = review.as_written(factors).tolist()
        hours = [*(STARTS / 60).tolist(), 24]
        return {
            "name": name,
            "x": hours,
            "y": [*values, values[-1]],
            "mode": "lines",
            "line": {"shape": "hv", **line},
        }

    traces = [steps("default", DEFAULT[0], color=style.FAINT, dash="dot")]
    for day, factors in ({"learned": review.fit.traffic.factors} | review.fit.weekdays).items():
        for road, own in zip(CLASSES if len(factors) > 1 else [""], factors, strict=True):
            traces.append(steps(f"{day} {road}", own, color=style.colour(len(traces) - 1)))
    slots = review.slots
    actual, free = (
        review.totals(own, slots) for own in (review.estimate.actual, review.legs.work.sum(axis=1))
    )
    seen = review.totals(np.ones(len(slots)), slots) >= 5
    middles = (np.unique(slots[review.is_ordinary])[seen] + 0.5) * SLOT / 60
    traces.append(_dots("logged", middles, review.as_written(actual / free)[seen], style.INK))
    shade = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below", "line": {"width": 0}}
    thin = np.flatnonzero(review.counts < FEW_LEGS).tolist()
    shapes = [shade | {"x0": hour, "x1": hour + 1, "fillcolor": "#fff6e0"} for hour in thin]
    unit = "times as long as on empty roads" if review.on_roads else "km/h"
    return _chart(
        "traffic",
        traces,
        _CLOCK | {"range": [0, 24]},
        {"title": {"text": unit}, "rangemode": "tozero"},
        shapes,
    )


def _shifts_chart(review: Review, plans: dict[str, Floats]) -> str:
    actual = review.totals(review.estimate.actual, review.legs.shift)
    colours = {"learned": style.colour(0), "default": style.colour(1)}
    traces = [
        _dots(name, review.totals(own, review.legs.shift), actual, colours[name])
        for name, own in plans.items()
    ]
    low, high = actual.min(), actual.max()
    line = {
        "type": "line",
        "x0": low,
        "y0": low,
        "x1": high,
        "y1": high,
        "line": {"color": style.FAINT, "width": 1},
    }
    return _chart(
        "shifts",
        traces,
        {"title": {"text": "planned minutes"}},
        {"title": {"text": "actual minutes"}},
        [line],
    )


def _hours_table(review: Review, plans: dict[str, Floats]) -> str:
    hours, actual = (
        np.flatnonzero(review.counts),
        review.totals(review.estimate.actual, review.hours).clip(0.5),
    )
    excess = [review.totals(own, review.hours) / actual - 1 for own in plans.values()]
    margins = review.fit.traffic.margins.reshape(24, -1).mean(axis=1)
    rows = [
        [
            f"{hour:02d}:00" + " (thin)" * int(review.counts[hour] < FEW_LEGS),
            review.counts[hour],
            f"±{2 * margins[hour]:.0%}",
        ]
        + [f"{own[k]:+z.0%}" for own in excess]
        for k, hour in enumerate(hours)
    ]
    return _table(["Hour", "Drives", "Margin", *plans], rows)


def _own_plan(review: Review) -> str:
    """How late the calls were on the times that the log had planned for them, if it has any."""
    timed = [(entry.planned, entry.times[0]) for entry in review.visits.entries if entry.planned]
    if not timed:
        return ""
    planned, actual = np.transpose(timed)
    late = (actual - planned + DAY / 2) % DAY - DAY / 2
    off, share = np.abs(late).mean(), np.mean(late > 15)
    said = f"<p>Arrivals were {off:.0f} min off on average, and {share:.0%} were over 15 min late.</p>"
    dots = _dots("stop", planned % DAY / 60, late, style.colour(2))
    return said + _chart("own-plan", [dots], _CLOCK, {"title": {"text": "minutes late"}}, [])


def _in_brief(row: SetAside) -> list[str]:
    return [f"{Path(row.file).name}, {row.row}", row.reason + f" ({row.detail})" * bool(row.detail)]


def _dots(name: str, x: Floats, y: Floats, colour: str) -> dict[str, Any]:
    marker = {"color": colour, "size": 6, "opacity": 0.6}
    return {
        "name": name,
        "x": x.round(2).tolist(),
        "y": y.round(2).tolist(),
        "mode": "markers",
        "marker": marker,
    }


def _chart(
    name: str, traces: list[Any], across: dict[str, Any], up: dict[str, Any], shapes: list[Any]
) -> str:
    """No text of the user's goes into a chart."""
    from plotly.io import to_html

    axis = {"gridcolor": style.GRID, "zeroline": False, "automargin": True}
    layout: dict[str, Any] = {"xaxis": axis | across, "yaxis": axis | up, "shapes": shapes, "dragmode": False}
    layout |= {
        "font": {"family": "system-ui, sans-serif", "color": style.FAINT},
        "margin": dict.fromkeys("lrtb", 8),
    }
    layout |= {"legend": {"orientation": "h", "y": 1, "yanchor": "bottom"}}
    options = {"include_plotlyjs": False, "full_html": False, "validate": False, "default_height": "340px"}
    return str(to_html({"data": traces, "layout": layout}, {"displayModeBar": False}, div_id=name, **options))


def _list(lines: Iterable[str]) -> str:
    return "".join(f"<li>{escape(line)}</li>" for line in lines)


def _table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    lines = ["".join(f"<th>{text.capitalize()}</th>" for text in header)]
    lines += ["".join(f"<td>{escape(str(cell))}</td>" for cell in row) for row in rows[:_MOST_ROWS]]
    more = f"<p>And {len(rows) - _MOST_ROWS:,} more.</p>" * (len(rows) > _MOST_ROWS)
    return f"<table><tr>{'</tr><tr>'.join(lines)}</tr></table>{more}" if rows else "<p>None.</p>"
