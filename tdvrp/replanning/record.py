"""Price a day of which a part has happened. Its times are read from its journeys, and not worked out anew."""

import copy

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.checks import Floats
from tdvrp.domain import features
from tdvrp.domain.breaks import Break, in_turn
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import Objective
from tdvrp.domain.vehicles import Vehicle, changed
from tdvrp.domain.violation import Violation
from tdvrp.evaluation.evaluator import price_routes
from tdvrp.evaluation.packing import build_model
from tdvrp.evaluation.solution import Solution, solution_of
from tdvrp.kernels.model import COST_TERMS, NEVER, OWN_PRICES, Model
from tdvrp.replanning.resumption import breaks_from, regular_end
from tdvrp.replanning.state import INSTANT, DayState, Journey


def recorded(day: Instance, objective: Objective, state: DayState, violations: list[Violation]) -> Solution:
    """The whole day as a plan. Only what is still ahead can have `violations`."""
    day, routes = _as_it_went(day, state, violations), state.routes(day.vehicles)
    model = build_model(day, objective).replace(free_departure=False)
    terms = price_routes(model, routes).terms  # This settles the terms that do not depend on the time.
    timed = [_figures(day, model.variant(model.type_of[k]), journey) for k, journey in state.journeys.items()]
    durations = [figures["duration"] for figures in timed] or [0.0]
    totals = {term: sum(figures[term] for figures in timed) for term in (timed[0] if timed else ())}
    for term, value in (
        totals | {"spread": max(durations) - min(durations), "longest": max(durations)}
    ).items():
        terms[COST_TERMS.index(term)] = value
    days = {number: (own.route, own.lines, own.rests) for number, own in state.journeys.items()}
    return solution_of(day, objective, model.weights, days, terms, violations)


def _as_it_went(day: Instance, state: DayState, violations: list[Violation]) -> Instance:
    """The day that allows the lateness and the overtime which could not be helped, and ends where it did."""
    limits, prices = (np.array(column) for column in features.soft_windows(day))
    fleet, at_fault = [*day.fleet] or [Vehicle()] * day.vehicles, {violation.stop for violation in violations}
    for number, journey in state.journeys.items():
        for line in journey.lines:
            if 0 < line.node <= day.customers and line.late > limits[line.node] and line.node not in at_fault:
                prices[line.node] = (
                    prices[line.node] if limits[line.node] else features.late_price(day.time_cost)
                )
                limits[line.node] = line.late
        vehicle = fleet[number]
        overtime = journey.ends - regular_end(day.vehicle(number), journey)
        if journey.fixed and overtime > (vehicle.max_overtime or 0.0) + INSTANT:
            vehicle = changed(vehicle, max_overtime=overtime)
        if number in state.stranded:
            vehicle = changed(vehicle, end=None, unload_at=None)
        breaks = in_turn(wanted := breaks_from(day, vehicle, journey.begins), len(journey.rests))
        unlisted = (Break(length=rest.end - rest.start) for rest in journey.rests[len(breaks) :])
        fleet[number] = changed(vehicle, breaks=(*wanted, *unlisted))
    day = copy.copy(day)
    checks.settle(
        day, fleet=tuple(fleet), **{"max_late": limits, "late_cost": prices} if limits.any() else {}
    )
    if state.cancelled:
        prizes = np.full(len(limits), np.inf) if day.prizes is None else day.prizes.copy()
        pairs = (pair for pair in day.shipments or () if state.cancelled & {*pair})
        prizes[[*state.cancelled, *(end for pair in pairs for end in pair)]] = 0.0
        checks.settle(day, prizes=prizes)
    return day


def _figures(day: Instance, model: Model, journey: Journey) -> dict[str, float]:
    """Those of a journey's `COST_TERMS` that depend on its times."""
    vehicle, nodes = model.vehicle, model.nodes[[line.node for line in journey.lines]]
    begins, late = np.array([(line.arrive + line.wait, line.late) for line in journey.lines]).T
    travel, duration = journey.driving(), journey.ends - journey.begins
    overtime = max(journey.ends - vehicle["shift_end"], duration - vehicle["regular_time"])
    unworked = max(vehicle["paid_time"] - (duration if vehicle["pays_waiting"] else travel), 0.0)
    sets_up = np.r_[True, np.diff(nodes["place"]) != 0]
    amounts: Floats = np.array(
        [
            *(
                travel,
                duration,
                journey.lines[-1].distance,
                1.0,
                (nodes["service"] + sets_up * nodes["setup"]).sum(),
            ),
            *(overtime * (overtime > INSTANT), unworked),
        ]
    )
    stops, promised = [line.node for line in journey.lines], nodes["promised"] < NEVER
    limits, prices = (
        np.zeros(len(stops)) if own is None else own[stops] for own in (day.max_late, day.late_cost)
    )
    tardiness = late * (limits > 0)
    return dict(zip(OWN_PRICES, amounts.tolist(), strict=True)) | {
        "money": amounts @ vehicle["prices"].tolist(),
        "surcharge": amounts @ vehicle["surcharge"].tolist(),
        "lateness": tardiness.sum(),
        "late_charge": tardiness @ prices,
        "time_change": np.abs(begins - nodes["promised"])[promised].sum(),
    }
