"""The HTML report: one file that carries its data, its style and plotly.js, and fetches nothing."""

import html
import json
from collections.abc import Iterable
from string import Template
from typing import TYPE_CHECKING, Any

import numpy as np

from tdvrp.diagnosis.fleet_sizes import fleet_sizes
from tdvrp.diagnosis.money import shows_money
from tdvrp.domain import features
from tdvrp.evaluation.front import Front
from tdvrp.evaluation.packing import build_model
from tdvrp.evaluation.priorities import cost_curve, is_charged
from tdvrp.evaluation.solution import Solution
from tdvrp.report import style
from tdvrp.report.layout import lay_out
from tdvrp.report.page_data import (
    Roads,
    describe_day,
    describe_instance,
    describe_lines,
    describe_plan,
    describe_streets,
    describe_vehicles,
)
from tdvrp.report.tracing import is_on_roads, streets_of

if TYPE_CHECKING:
    from tdvrp.solver import Progress

PLAN_SCRIPTS = ("dom", "text", "viewport", "drawing", "roads", "map", "timeline", "search")
"""Those that draw a plan, which the board uses too."""
_SCRIPTS = (*PLAN_SCRIPTS, "charts", "loads", "schedule", "front", "report")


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
        **describe_instance(instance, layout),
        **describe_day(plans),
        "colours": [style.colour(k) for k in range(max(plan.vehicles for plan in plans))],
        "plans": [describe_plan(plan, layout, roads) for plan in plans],
        "roads": describe_streets(streets_of(instance), layout) | {"lines": describe_lines(roads, layout)}
        if is_on_roads(instance)
        else None,
        "vehicles": describe_vehicles(instance, {k for plan in plans for k in plan.vehicle_numbers}),
        "front": _describe_front(result) if isinstance(result, Front) else None,
        "history": cost_curve(curve, build_model(instance, first.pricing)) if is_charged(instance) else curve,
        "costLabel": style.cost_label(first),
        "hasMoney": shows_money(first),
        "hasShares": style.shows_shares(first)
        and not (instance.shipments or features.reload_depots(instance)),
    }
    return Template(style.asset("report.html")).substitute(
        title=html.escape(instance.name),
        style=style.asset("plan.css") + style.asset("report.css"),
        # With no "<" left in it, no name can close the script element that holds the data.
        data=json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c"),
        plotly=get_plotlyjs(),
        script="\n".join(style.asset(f"{name}.js") for name in _SCRIPTS),
    )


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
