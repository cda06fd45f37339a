"""What the page is told. The day is described only when it differs from the one that the page has."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from importlib import util
from pathlib import Path
from typing import Any

import numpy as np

from tdvrp.basics.errors import InputError
from tdvrp.diagnosis.allowances import delays, rounded_delay
from tdvrp.diagnosis.faults import breaches
from tdvrp.diagnosis.risks import percent, sampled
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.evaluation.solution import Solution
from tdvrp.formats.decoding.clock import DAY
from tdvrp.formats.planner.vocabulary import STOPS, VEHICLES
from tdvrp.report import style
from tdvrp.report.itineraries import itineraries
from tdvrp.report.layout import Layout, lay_out
from tdvrp.report.page_data import (
    Roads,
    describe_changes,
    describe_day,
    describe_instance,
    describe_lines,
    describe_plan,
    describe_streets,
    describe_vehicles,
)
from tdvrp.report.periods import traffic_periods
from tdvrp.report.tracing import is_on_roads, streets_of
from tdvrp.roads.extract import Extract
from tdvrp.roads.router import is_address
from tdvrp.roads.streets import streets_around
from tdvrp.server.board.desk import Desk, Shown
from tdvrp.server.board.store import Head
from tdvrp.server.board.tables import Reading

_GOODS = ("weight", "volume", "pallets", "parcels")
_USUAL_ROLES = {
    "stops": [
        "name",
        "order",
        "address",
        "latitude",
        "longitude",
        "demand",
        *_GOODS,
        "pickup",
        "service",
        "window",
        "opens",
        "closes",
    ],
    "vehicles": ["name", "count", "driver", "capacity", *_GOODS, "shift", "start", "end"],
}
_MOST_EXPLAINED = 200
"""With more stops left out than this, the plan is hardly begun, and no reasons are looked for."""
_MOST_LINES = 20_000
_MARGIN = 20
"""Minutes."""


class Viewer:
    """Keeps the description of the last day, and of the lines along its roads."""

    def __init__(self, desk: Desk) -> None:
        self._desk, self._key = desk, ""
        self._day: dict[str, Any] = {}
        self._lines: dict[bytes, list[int]] = {}

    def view(self, known: str, old: bool = False) -> dict[str, Any]:
        """The whole board, given the key of the page's day. With `old`, it has the plan before a proposal."""
        desk, head, search = self._desk, self._desk.store.head(), self._desk.search
        shown = desk.shown(head.step, proposed=not old)
        if search and search.best:
            shown = Shown(search.setup, desk.tables.read(search.setup), search.best)
        instance = shown.plan.instance if shown.plan else _found_places(shown.reading)
        view: dict[str, Any] = {
            "revision": head.revision,
            "undo": head.undo,
            "redo": head.redo,
            "locks": head.step.locks,
        }
        view |= {"failure": desk.tables.in_words(desk.failure), "proposal": self._proposal(head)}
        view["isOld"] = old and head.step.proposal is not None
        view["search"] = search and {"done": search.done, "seconds": search.seconds, "curve": [*search.curve]}
        key = hashlib.sha256(
            f"{shown.setup!r}{instance and instance.names}".encode(errors="replace")
        ).hexdigest()[:16]
        layout = instance and lay_out(instance)
        if key != self._key:
            self._day = {
                "setup": self._setup(shown),
                "report": instance and layout and self._report(instance, layout, shown),
            }
            self._key, self._lines = key, {}
        view |= {"dayKey": key, "day": None if key == known else self._day}
        return view | {"plan": shown.plan and layout and self._plan(shown.plan, layout)}

    def _setup(self, shown: Shown) -> dict[str, Any]:
        (setup, reading, _), settings, in_words = shown, self._desk.settings, self._desk.tables.in_words
        fault, notes = reading.fault, reading.day.notes if reading.day else ()
        return {
            "files": {kind: file.name for kind, file in setup.files.items()},
            "choices": setup.choices.model_dump(),
            "counts": reading.day and [reading.day.customers, reading.day.vehicles],
            "newOrders": len(setup.new_orders),
            "fault": fault and {"text": in_words(fault), "field": fault.field},
            "columns": [
                own._asdict() | {"remark": in_words(own.remark), "samples": samples}
                for own, samples in reading.columns
            ],
            "roles": {
                table: [usual, sorted({*(VEHICLES if table == "vehicles" else STOPS).roles} - {*usual})]
                for table, usual in (_USUAL_ROLES | {"depots": _USUAL_ROLES["stops"]}).items()
            },
            "places": [own[:4] for own in reading.places if own.is_asked],
            "notes": [in_words(note) for note in notes if not note.startswith("How the columns")],
            "roads": [*settings.road_names()],
            "takesExtracts": bool(util.find_spec("osrm")),
            "serverTraffic": Path(settings.traffic).name
            if settings.traffic not in (None, "rush_hour")
            else None,
        }

    def _report(self, instance: Instance, layout: Layout, shown: Shown) -> dict[str, Any]:
        report: dict[str, Any] = describe_instance(instance, layout) | {
            "colours": [],
            "notes": [],
            "roads": None,
        }
        report["vehicles"] = describe_vehicles(instance, range(instance.vehicles))
        if is_on_roads(instance):
            report["roads"] = describe_streets(streets_of(instance), layout)
        elif shown.plan is None:
            report["depots"] = []
            with suppress(InputError):
                if (roads := shown.reading.roads) and not is_address(roads):
                    report["roads"] = describe_streets(
                        streets_around(Extract(Path(roads)), layout.points), layout
                    )
        return report

    def _plan(self, plan: Solution, layout: Layout) -> dict[str, Any]:
        day, roads, state = plan.instance, Roads(), plan.origin and plan.origin.state
        is_explained = bool(plan.routes) and len(plan.left_out) <= _MOST_EXPLAINED
        unplanned = None if is_explained else [(node, "unplanned", "") for node in plan.left_out]
        described = describe_plan(plan, layout, roads, unplanned)
        if len(self._lines) > _MOST_LINES:
            self._lines = {}
        new = [line for line in roads if line not in self._lines]
        self._lines |= zip(new, describe_lines(new, layout) if new else (), strict=True)
        for route in described["routes"]:
            route["colour"] = style.colour(route["number"] - 1)
        fleet = [
            {"number": k + 1, "name": day.vehicle_name(k), "colour": style.colour(k)}
            | {"isBroken": bool(state and k in state.out_of_service)}
            for k in range(day.vehicles)
        ]
        faults = [
            {"text": rounded_delay(own), "stop": own.stop, "vehicle": own.vehicle} for own in breaches(plan)
        ]
        described |= {"fleet": fleet, "violations": faults, "figures": figures(plan), "money": plan.money}
        return described | _span(plan) | {"lines": [self._lines[line] for line in roads]}

    def _proposal(self, head: Head) -> dict[str, Any] | None:
        if head.step.proposal is None:
            return None
        old, new = (self._desk.shown(head.step, proposed).plan for proposed in (False, True))
        if old is None or new is None:
            return {"figures": [], "notes": [], "changes": None}
        before = figures(old)
        return {
            "figures": [[name, before[name], text] for name, text in figures(new).items()],
            "notes": [*map(self._desk.tables.in_words, head.step.proposal.notes)],
            "changes": describe_changes(new),
        }


def figures(plan: Solution) -> dict[str, str]:
    """The few that a dispatcher goes by."""
    day, cancelled = plan.instance, plan.origin.state.cancelled if plan.origin and plan.origin.state else ()
    minutes, found = round(plan.duration), sampled(plan)
    return {
        "Money": f"{plan.money:,.2f}",
        "Vehicles": f"{plan.vehicles} of {day.vehicles}",
        "Distance": f"{plan.distance:,.0f} km" if features.knows_distances(day) else "",
        "Working time": f"{minutes // 60} h {minutes % 60:02} min",
        "Late stops": str(sum(0 < own.stop.node <= day.customers for own in delays(plan))),
        "On time": percent(found.share_on_time, 1) if found and found.on_time else "",
        "Not planned": str(len({*plan.left_out} - {*cancelled})),
    }


def outcome(before: Solution, after: Solution, stop: str) -> dict[str, Any]:
    """What a move comes to: the stop's time, the price, and each rule that is newly broken."""
    day, known = after.instance, {(own.kind, own.vehicle, own.stop) for own in breaches(before)}
    lines = (line.stop for route in itineraries(after) for line in route.stops if line.name == stop)
    return {
        "time": next((day.show_time(line.arrive + line.wait) for line in lines), None),
        "money": round(after.money, 2) - round(before.money, 2),
        "lateness": after.lateness - before.lateness,
        "breaks": [
            rounded_delay(own) for own in breaches(after) if (own.kind, own.vehicle, own.stop) not in known
        ],
    }


def _span(plan: Solution) -> dict[str, Any]:
    """The timeline has the whole working day, so that it holds still while stops are moved."""
    day, driven = plan.instance, describe_day([plan])
    start, end = day.horizon[0] - _MARGIN, min(day.horizon[1], day.horizon[0] + DAY) + _MARGIN
    if plan.routes:
        start, end = min(start, driven["day"][0]), max(end, driven["day"][1])
    return driven | {
        "day": [start, end],
        "periods": [own._asdict() for own in traffic_periods(day.traffic, start, end)],
    }


def _found_places(reading: Reading) -> Instance | None:
    """While the day cannot be read, the addresses that were found are a map to place the others on."""
    found = [own for own in reading.places if own.point and own.is_asked]
    points: Sequence[Any] = [own.point for own in found]
    if not points:
        return None
    names = ["", *(own.address for own in found)]
    return Instance(
        demands=np.zeros(len(names)),
        coordinates=[points[0], *points],
        geographic=True,
        distances=np.zeros((len(names), len(names))),
        names=[" ".join(name.split()) or "first" for name in names],
        vehicles=1,
        capacity=1,
    )
