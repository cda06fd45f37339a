"""Read the times in a saved plan, and what it knows of a day that has begun. All stays in its own numbers."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.errors import InputError, fault, within
from tdvrp.domain.changes import Visits
from tdvrp.domain.schedule import Rest, Stop
from tdvrp.formats.decoding.documents import check_keys
from tdvrp.formats.native.assignments import drivers_in
from tdvrp.replanning.state import STOP_SETS, TABLES, VEHICLE_SETS, DayState, Handover, Journey, Leeway


def read_state(
    document: Mapping[str, Any], nodes: int, dimensions: int
) -> tuple[DayState, dict[int, str]] | None:
    """The plan's state and its vehicles' names. None if it has no times, or its routes were edited since.

    Without "loads", only the first of the `dimensions` is known, and only at its lines. The rest are NaN.
    """
    routes, schedules = document.get("routes"), document.get("schedules")
    if not (isinstance(routes, list) and isinstance(schedules, list) and len(routes) == len(schedules)):
        return _without_times(document)
    drivers, journeys = drivers_in(document, len(routes)), {}
    breaks, loads = (_rows(document, key, len(routes)) for key in ("breaks", "loads"))
    for k, (number, _) in enumerate(drivers):
        with within(f"schedules[{k}]"):
            lines = [
                Stop(checks.integer("node", node, 0, nodes - 1), *rest)
                for node, *rest in _table(schedules[k], Stop._fields)
            ]
        with within(f"breaks[{k}]"):
            rests = [
                Rest(checks.integer("before", j, 0, len(lines)), *rest)
                for j, *rest in _table(breaks[k] or [], Rest._fields)
            ]
        if not routes[k] or routes[k] not in (
            [line.node for line in lines[head:]][: len(routes[k])] for head in range(3)
        ):
            return _without_times(document)
        journey = Journey.of(routes[k], lines, rests, np.full((len(routes[k]) + 1, dimensions), np.nan))
        if loads[k] is None:
            known = [line.load for line in lines[max(journey.head - 1, 0) : journey.tail]]
            journey.loads[-len(known) :, 0] = known
        else:
            journey = replace(
                journey, loads=checks.floats(f"loads[{k}]", loads[k], journey.loads.shape, -1e-6)
            )
        journeys[number] = journey
    if "day" not in document:
        return DayState(journeys), dict(drivers)
    with within("day"):
        return _under_way(document["day"], journeys, nodes, dimensions)


def read_former(given: Any, nodes: int) -> Visits:
    """The plan that a saved one was made from."""
    if not isinstance(given, Mapping) or not all(isinstance(visits, list) for visits in given.values()):
        raise fault("former", "must map each vehicle to a list of its stops")
    found: Visits = {}
    for name, visits in given.items():
        if not all(isinstance(visit, list) and len(visit) == 2 for visit in visits):
            raise fault("former", "must have a stop and a time for each visit")
        found[name] = [
            (
                stop if isinstance(stop, str) else checks.integer("a stop of former", stop, 1, nodes - 1),
                checks.number("a time of former", time, -math.inf),
            )
            for stop, time in visits
        ]
    return found


def _without_times(document: Mapping[str, Any]) -> Any:
    """None, for a plan that can do without them."""
    if "day" in document:
        raise InputError(
            'its day has begun, so its "routes" must be those of its "schedules"', field="routes"
        )


def _rows(document: Mapping[str, Any], key: str, count: int) -> list[Any]:
    rows = document.get(key) or [None] * count
    if not isinstance(rows, list) or len(rows) != count:
        raise fault(key, f"must be a list with an entry for each of the {count} routes")
    return rows


def _table(entries: Any, fields: tuple[str, ...]) -> list[list[float]]:
    """Objects as rows of numbers. A distance that is not known is 0."""
    if not isinstance(entries, list) or not all(isinstance(entry, Mapping) for entry in entries):
        raise InputError("this must be a list of objects")
    rows = [
        [entry.get(key) or 0.0 if key == "distance" else entry.get(key) for key in fields]
        for entry in entries
    ]
    return checks.floats(
        "the times", rows or np.zeros((0, len(fields))), (None, len(fields)), -math.inf
    ).tolist()


def _under_way(
    given: Any, journeys: dict[int, Journey], nodes: int, dimensions: int
) -> tuple[DayState, dict[int, str]]:
    check_keys(given, ("now", "vehicles", "fixed", *STOP_SETS, *VEHICLE_SETS, *TABLES, "news"), (), "the day")
    names = checks.texts("vehicles", given["vehicles"])
    last_node, last_vehicle = nodes - 1, len(names) - 1
    for (number, journey), fixed in zip(
        [*journeys.items()], _rows(given, "fixed", len(journeys)), strict=True
    ):
        checks.integer("a vehicle's number", number, 0, last_vehicle)
        journeys[number] = replace(journey, fixed=checks.integer("fixed", fixed, 0, len(journey.lines)))
    state = DayState(
        journeys, checks.number("now", given["now"], -math.inf), news=[*checks.texts("news", given["news"])]
    )
    for name in (*STOP_SETS, *VEHICLE_SETS):
        last = last_node if name in STOP_SETS else last_vehicle
        setattr(state, name, set(checks.indices(name, given[name], (None,), last).tolist()))

    def rows(name: str, width: int, last: int) -> dict[int, list[Any]]:
        if not isinstance(given[name], list) or not all(
            isinstance(row, list) and len(row) == width for row in given[name]
        ):
            raise fault(name, f"must be a list of rows with {width} entries")
        return {checks.integer(name, key, 0, last): rest for key, *rest in given[name]}

    state.on_board = {
        k: checks.integer("on_board", v, 0, last_vehicle)
        for k, (v,) in rows("on_board", 2, last_node).items()
    }
    state.ready = {
        k: checks.number("ready", time, -math.inf) for k, (time,) in rows("ready", 2, last_vehicle).items()
    }
    state.leeway = {
        k: Leeway(*checks.numbers("leeway", own)) for k, own in rows("leeway", 4, last_vehicle).items()
    }
    for stop, (place, delivery, amount, setup) in rows("handovers", 5, last_node).items():
        ends = checks.indices("handovers", [place, delivery], (2,), last_node).tolist()
        amounts = checks.floats("handovers", amount, (dimensions,)).tolist()
        state.handovers[stop] = Handover(ends[0], ends[1], amounts, checks.number("handovers", setup))
    return state, dict(enumerate(names))
