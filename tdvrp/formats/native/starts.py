"""Lay a plan to start from on today's instance, with its times and, if its day has begun, with its past."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tdvrp.basics.errors import InputError
from tdvrp.domain import features
from tdvrp.domain.changes import Visits, visits_of
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import Objective
from tdvrp.domain.schedule import loads_along, tidied
from tdvrp.evaluation.packing import build_model
from tdvrp.evaluation.solution import Solution, complete_routes, driven_by, price
from tdvrp.formats.native.named_plans import NamedRoute, dropped_note, vehicle_numbers
from tdvrp.formats.native.stop_keys import heading_for
from tdvrp.formats.native.stored_plan import StoredPlan
from tdvrp.formats.native.timetables import read_former, read_state
from tdvrp.formats.planner.vocabulary import STOPS
from tdvrp.replanning.additions import Names, carried_over
from tdvrp.replanning.remainder import Routes
from tdvrp.replanning.replan import Replan, Start, with_former_plan
from tdvrp.replanning.state import DayState, Origin

Matches = Mapping[int, Sequence[int]]
"""For each node of a plan that is still there, today's."""
_ONLY_JSON = "start from that run's solution.json"


class _Timetable(NamedTuple):
    """A saved plan's own times, in its own numbers."""

    state: DayState
    names: Names

    def visits(self, matches: Matches) -> Visits:
        """The plan as it was given out, in today's numbers."""
        stops = {*range(1, self.names.customers + 1)} - self.state.cancelled
        own: Visits = {
            self.names.vehicles[number]: [
                (line.node, line.arrive + line.wait) for line in journey.lines if line.node in stops
            ]
            for number, journey in self.state.journeys.items()
        }
        return _renumbered(own, self.names, matches)


def start_from(stored: StoredPlan, day: Instance, objective: Objective, now: float | None) -> Start:
    """Anyone's plan. One that has no timetable of its own is timed anew."""
    timetable = _timetable_of(stored, day)
    if timetable and now is not None:
        day, state, found, notes = _carried_over(stored, day, timetable, now)
        former = timetable.visits(_listed(found))
        stops = [stop for visits in former.values() for stop, _ in visits]
        if gone := [stop for stop in stops if isinstance(stop, str)]:
            notes.append(dropped_note(gone, day, len(gone) < len(stops)))
        return Start(day, state.routes(day.vehicles), former, state, notes)
    routes, departures = stored.routes()
    if timetable is None:
        return _from_table(stored.document.get("named", []), day, objective, (routes, departures), now)
    planned = dict(zip((tuple(route) for route in routes if route), departures or (), strict=False))
    (state, names), routes = timetable, _for_each_vehicle(day, routes)
    matches = stored.matches or _listed(names.found_nodes)
    if not features.tells_vehicles_apart(day) and names.found_vehicles.keys() >= state.journeys.keys():
        routes = [[] for _ in routes]  # Though all are alike, each keeps its number.
        for number, journey in state.journeys.items():
            stops_today = (own for stop in journey.route for own in matches.get(stop, ()))
            routes[names.found_vehicles[number]] = tidied(day, stops_today)
    if state.now > -math.inf:
        note = "The plan to start from has a past, but without now the whole day is planned anew."
        return Start(day, routes, timetable.visits(matches), notes=[note])
    return Start(day, routes, timetable.visits(matches), departures=planned)


def start_from_routes(
    day: Instance, objective: Objective, given: Iterable[Iterable[int]], departures: Mapping[int, float]
) -> Start:
    """Routes with their times. A vehicle that is given no departure has the objective's."""
    routes, model = _for_each_vehicle(day, given), build_model(day, objective)
    plan = price(day, objective, model, routes)
    used = [number for number, route in enumerate(routes) if route]
    if departures:
        times = [departures.get(number, own) for number, own in zip(used, plan.departures, strict=True)]
        plan = price(day, objective, model, routes, times)
    former = visits_of(day, dict(zip(used, plan.schedules, strict=True)))
    planned = {tuple(routes[number]): time for number, time in departures.items()}
    return Start(day, routes, former, DayState.of(driven_by(plan, used)), departures=planned)


def changed_solution(stored: StoredPlan, objective: Objective, keeps_departures: bool) -> Solution:
    """A saved plan that was made from another. If its day had begun, only the rest of it is timed anew."""
    day, document = stored.instance, stored.document
    timetable = _timetable_of(stored, day) if "day" in document else None
    names = timetable.names if timetable else _names(stored, day, {})
    former = read_former(document["former"], len(names.nodes)) if "former" in document else {}
    if timetable:
        day, state, found, _ = _carried_over(stored, day, timetable, timetable.state.now)
        routes = state.routes(day.vehicles)
        start = Start(day, routes, _renumbered(former, names, _listed(found)), state)
        replan = Replan(start, objective, state.now, is_for_search=False)
        stored.notes += replan.notes
        return replan.evaluate(routes, replan.departures(routes) if keeps_departures else None)
    former = _renumbered(former, names, _listed(names.found_nodes))
    day = with_former_plan(day, objective, former)
    routes, departures = stored.routes(day)
    plan = price(
        day, objective, build_model(day, objective), routes, departures if keeps_departures else None
    )
    return replace(plan, origin=Origin(former))


def _carried_over(
    stored: StoredPlan, day: Instance, timetable: _Timetable, now: float
) -> tuple[Instance, DayState, dict[int, int], list[str]]:
    """`carried_over`. A stop that the orders have lost keeps its order number, so that news can name it."""
    day, state, found, notes = carried_over(day, *timetable, now)
    added = found.keys() - timetable.names.found_nodes.keys() if stored.keys else ()
    orders = {day.label(found[old]): stored.keys[old].order for old in added if stored.keys[old].order}
    if orders and (source := day.provenance):
        heading = heading_for("order", source.nodes, STOPS.roles) or "order"
        records = {name: {heading: order} for name, order in orders.items()}
        day = replace(day, provenance=replace(source, nodes={**source.nodes, **records}))
    return day, state, found, notes


def _timetable_of(stored: StoredPlan, day: Instance) -> _Timetable | None:
    """Loads that the plan does not hold are worked out from today's orders."""
    read = stored.is_ours and read_state(
        stored.document, len(stored.keys or day.demands), day.demands[0].size
    )
    if not read:
        return None
    state, names = read[0], _names(stored, day, read[1])
    for journey in (journey for journey in state.journeys.values() if np.isnan(journey.loads).any()):
        route = [names.found_nodes.get(stop, 0 if stop > names.customers else -1) for stop in journey.route]
        loads = loads_along(day, [stop for stop in route if stop >= 0])[
            np.cumsum([0, *(stop >= 0 for stop in route)])
        ]
        journey.loads[:] = np.where(np.isnan(journey.loads), loads, journey.loads)
    return _Timetable(state, names)


def _names(stored: StoredPlan, day: Instance, vehicles: Mapping[int, str]) -> Names:
    labels, keys = [*map(day.label, range(len(day.demands)))], stored.keys
    if stored.matches is not None:
        found = {old: nodes[0] for old, nodes in stored.matches.items()}
    else:  # A day without names knows its stops by their labels, which are their numbers.
        numbers = {label: node for node, label in enumerate(labels)}
        found = {old: numbers[key.name] for old, key in enumerate(keys) if key.name in numbers}
        keys, found = (keys, found) if found else ([], {node: node for node in range(len(labels))})
    today = zip(vehicles, vehicle_numbers([*vehicles.values()], day, may_renumber=False), strict=True)
    drivers = {old: new for old, new in today if new is not None}
    return Names(
        [*map(str, keys)] or labels,
        [key.at for key in keys] or [()] * len(labels),
        sum(not key.is_depot for key in keys) or day.customers,
        {**vehicles, **{old: day.vehicle_name(new) for old, new in drivers.items()}},
        found,
        drivers,
    )


def _listed(found: Mapping[int, int]) -> Matches:
    return {old: [new] for old, new in found.items()}


def _renumbered(visits: Visits, names: Names, matches: Matches) -> Visits:
    """The visits with today's numbers, or with the name of a stop that has gone."""

    def today(stop: int | str) -> Sequence[int | str]:
        return [stop] if isinstance(stop, str) else matches.get(stop) or [names.nodes[stop]]

    return {
        name: [(own, time) for stop, time in stops for own in today(stop)] for name, stops in visits.items()
    }


def _for_each_vehicle(day: Instance, given: Iterable[Iterable[int]]) -> Routes:
    routes = complete_routes(day, given, "the plan to start from", may_drop=True)
    return routes + [[] for _ in range(day.vehicles - len(routes))]


def _from_table(
    named: Sequence[NamedRoute],
    day: Instance,
    objective: Objective,
    plan: tuple[Routes, list[float] | None],
    now: float | None,
) -> Start:
    """A plan with the departures, and the times of its stops, that it or its `named` routes have."""
    routes, stops = _for_each_vehicle(day, plan[0]), range(1, day.customers + 1)
    drivers = {stop: number for number, route in enumerate(routes) for stop in route if stop in stops}
    numbers = [next((drivers[stop] for stop in own.stops if stop in drivers), None) for own in named]
    departures = dict(
        zip((number for number, route in enumerate(routes) if route), plan[1] or (), strict=False)
    )
    for own, number in zip(named, numbers, strict=True) if now is not None else ():
        if own.has_begun:
            raise InputError(
                f"this table is of a day that has begun, and does not hold all of its past; {_ONLY_JSON}"
            )
        if number is None and any(stop in stops for stop in own.stops):
            raise InputError(
                f"{own.vehicle} is not available, and the table does not tell how far it got; {_ONLY_JSON}"
            )
        departures |= {} if number is None or own.departure is None else {number: own.departure}
    start = start_from_routes(day, objective, routes, departures)
    assert start.former is not None and start.state is not None
    for own, number in zip(named, numbers, strict=True):
        gone = [stop for stop in own.stops if isinstance(stop, str)]
        if gone and now is not None and (number is None or start.state.journeys[number].committed(now)):
            raise InputError(
                f"{own.vehicle} has started, and its past cannot be worked out without {gone[0]}, which is "
                f"no longer among the orders; put that back or {_ONLY_JSON}"
            )
        name = own.vehicle if number is None else day.vehicle_name(number)
        times = dict(start.former.get(name, ())) | dict(own.times)
        visits = (stop for stop in own.stops if isinstance(stop, str) or stop in stops)
        start.former[name] = [(stop, times.get(stop, day.horizon[0])) for stop in visits]
    return start
