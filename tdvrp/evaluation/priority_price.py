"""The weight of priority: so high that one sum ranks plans by the priority left out before any cost."""

import math
from typing import Any

import numpy as np

from tdvrp.domain.traffic import NO_ROAD
from tdvrp.evaluation.evaluator import price_routes
from tdvrp.jit.decorators import Table
from tdvrp.kernels.model import ARC, FIRST_USER_TERM, FUNCTIONS, MATRICES, NEVER, OF_TIME, Model
from tdvrp.kernels.travel.batch import arcs_between


def price_of_priority(model: Model) -> float:
    """A power of ten above the cost of any feasible plan."""
    nodes, bound = model.nodes, float(model.nodes["prize"].sum())
    legs, dearest = (
        model.customers * (1 + model.has_linked_stops) + model.fleet_size * (1 + 2 * model.has_commutes),
        0.0,
    )
    lateness, longest = 0.0, dict[int, Any]()
    for view in model.views:
        row, weights = view.vehicle, view.vehicle["weights"]
        per_time = sum(weights[term] for term in (*OF_TIME, "service", "overtime"))
        if view.tabled and view.grid.ctypes.data not in longest:  # Most kinds of vehicle share their table.
            longest[view.grid.ctypes.data] = _longest_arc(view.grid)
        roads = longest[view.grid.ctypes.data] if view.tabled else _longest_line(view)
        stays = view.nodes["service"] + view.nodes["setup"] + view.nodes["loading"]
        leg = _longest_trip(view, roads) + stays.max()
        day = model.steady - row["start"] + row["loading"] + model.breaks["length"].sum()
        bound += row["count"] * (
            weights["vehicles"] + per_time * day + weights["unworked"] * row["paid_time"]
        )
        dearest = max(
            dearest, weights["distance"] * roads["distance"].max() + per_time * leg + _charges(view)
        )
        end = model.steady + model.breaks["length"].sum() + legs * leg
        if model.has_promises:
            promised = nodes["promised"][nodes["promised"] < NEVER]
            bound += weights["time_change"] * np.maximum(end - promised, promised - row["start"]).sum()
        if model.has_soft_windows:
            most = (np.minimum(nodes["closes"], end) - nodes["due"]).clip(0)
            lateness = max(lateness, float(most @ (nodes["late_cost"] + weights["lateness"])))
    if model.has_terms:  # Nothing bounds them, so a leg counts as a hundred of the dearest lone trips.
        lone = (price_routes(model, [[c]]).terms for c in np.linspace(1, model.customers, 50, dtype=int))
        weights = model.weights[FIRST_USER_TERM:]
        dearest += 100 * max(float(np.abs(row[FIRST_USER_TERM:]) @ weights) for row in lone)
    bound += lateness + legs * dearest + 2 * model.vehicle["weights"]["imbalance"] * nodes["demand"].sum()
    return 10.0 ** math.ceil(math.log10(max(bound, 1.0)) + 0.01)


def _charges(model: Model) -> float:
    """More than the soft rules charge for any one stop."""
    nodes, weights = model.nodes, model.vehicle["weights"]
    across = math.hypot(np.ptp(nodes["x"]), np.ptp(nodes["y"]))
    fees = nodes["fee"].max() + weights["change"] + weights["extra_visits"] * nodes["door"].any()
    return fees + weights["compactness"] * across


def _longest_arc(grid: Table) -> Table:
    """An arc that is as long and as slow as any road in a table."""
    is_road = grid["fastest"] < NO_ROAD / 2
    return np.array([(grid["distance"][is_road].max(), grid["fastest"][is_road].max(), 0)], ARC)


def _longest_line(model: Model) -> Table:
    """An arc that is longer than any: twice the farthest from one customer, and a step of rounding."""
    lines = model.vehicle["lines"]
    distance = 2 * arcs_between(model, 1, np.arange(len(model.nodes)))["distance"].max()
    distance += 3 / abs(lines["steps"] or math.inf)
    return np.array([(distance, distance * lines["pace"], 0)], ARC)


def _longest_trip(model: Model, roads: Table) -> float:
    if model.vehicle["source"] == FUNCTIONS:
        times = model.knots["arrive"] - model.knots["leave"]
        return times[times < NO_ROAD / 2].max()
    if model.vehicle["source"] == MATRICES:
        return model.vehicle["pace"] * max(times[times < NO_ROAD / 2].max() for times in model.matrices)
    paces = model.periods["pace"]
    return roads["fastest"].max() * model.vehicle["pace"] * (paces.max(axis=1) / paces.min(axis=1)).max()
