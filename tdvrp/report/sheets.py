"""What the drivers' sheets say, whether they become a workbook or a page to print."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tdvrp.basics.checks import Floats
from tdvrp.diagnosis.allowances import rounded_delay, rounded_span
from tdvrp.diagnosis.faults import breaches, verdict
from tdvrp.diagnosis.left_out import undone
from tdvrp.diagnosis.money import shows_money
from tdvrp.diagnosis.obstacles import ROOM
from tdvrp.diagnosis.partners import partners_of
from tdvrp.domain import features, units
from tdvrp.evaluation.solution import Solution
from tdvrp.formats.native.stop_keys import keys_of
from tdvrp.report import stop_details
from tdvrp.report.itineraries import Itinerary, Line, itineraries, opening_hours, release_of
from tdvrp.report.stop_details import Particulars
from tdvrp.report.stop_rules import StopRules
from tdvrp.report.style import distance_unit, show_hours

Cell = str | float


class Row(NamedTuple):
    """A line of a table."""

    cells: dict[str, Cell]
    """By heading; the rows of a table have the same ones."""
    own: Particulars
    kind: str = "stop"
    """That of a schedule's line, "fault" where the plan breaks a rule, or "late" where it may be late."""
    point: Sequence[float] = ()
    """Its longitude and latitude, if a driver is to go there."""


class Table(NamedTuple):
    """Rows, of which there is at least one."""

    title: str
    rows: list[Row]

    @property
    def headings(self) -> list[str]:
        """Those of the columns that are not empty."""
        return [key for key in self.rows[0].cells if any(row.cells[key] != "" for row in self.rows)]


class Sheet(NamedTuple):
    """A worksheet, or what begins on a new page."""

    title: str
    warnings: list[str]
    facts: list[tuple[str, str]]
    tables: list[Table]
    notice: str = ""
    """What is worth knowing, and is no cause for alarm."""
    loading: Sequence[Table] = ()
    """For each trip, its deliveries in the order in which to load them."""


def sheets(solution: Solution) -> list[Sheet]:
    """An overview, then a sheet for each vehicle that drives."""
    routes = itineraries(solution)
    writer = _Writer(solution, routes)
    return [writer.overview(), *map(writer.of_vehicle, routes)]


class _Writer:
    """Puts one plan into a driver's words."""

    def __init__(self, solution: Solution, routes: list[Itinerary]) -> None:
        instance = solution.instance
        self._solution, self._instance = solution, instance
        self._routes, self._rules = routes, StopRules(instance, routes)
        self._starts_sooner = any(route.starts_work < route.departure for route in routes)
        self._deliveries, self._pickups = features.goods(instance)
        self._partners, self._suffixes = partners_of(instance), units.load_suffixes(instance)
        self._shipments, self._own = dict(instance.shipments or ()), stop_details.of_nodes(instance)
        self._keys = keys_of(instance)
        self._heading = [("Plan", instance.name)]
        self._heading += [] if solution.now is None else [("Replanned at", instance.show_time(solution.now))]
        self._new_sheets = changes.new_sheets if (changes := solution.changes) else []
        self._faults: dict[int | None, list[str]] = defaultdict(list)  # None has those of the whole plan.
        for violation in breaches(solution):
            self._faults[violation.vehicle].append(rounded_delay(violation.predicate))
        self._points = (
            instance.coordinates.tolist() if instance.geographic and instance.coordinates is not None else []
        )
        for node, (lon, lat) in enumerate(self._points):
            if not stop_details.has_address(self._own[node]):
                self._own[node]["Position"] = f"{lat:.5f}, {lon:.5f}"

    def overview(self) -> Sheet:
        """A row for each vehicle, and one for each stop that is left out."""
        solution, vehicles = self._solution, []
        for route in self._routes:
            found = self._faults[route.number - 1]
            is_new = ["new sheet"] * (self._instance.vehicle_name(route.number - 1) in self._new_sheets)
            cells = {"Vehicle": route.title, **self._totals(route), "Note": "; ".join(found + is_new)}
            own = stop_details.of_vehicle(self._instance, route.title)
            vehicles.append(Row(cells, own, "fault" if found else "stop"))
        left_out = [self._left_out(node, kind, reason) for node, kind, reason in undone(solution)]
        tables = [Table("Left out", left_out), Table("Vehicles", vehicles)]
        judged = f"This plan {verdict(solution)}."
        warnings = [judged, *map(rounded_delay, faults)] if (faults := breaches(solution)) else []
        notice = (
            ""
            if warnings or (solution.feasible and not (left_out and solution.pricing.trades("left_out")))
            else judged
        )
        facts = [*self._heading] + [("Money", f"{solution.money:,.2f}")] * shows_money(solution)
        return Sheet("Overview", warnings, facts, [table for table in tables if table.rows], notice)

    def of_vehicle(self, route: Itinerary) -> Sheet:
        """One vehicle's day, under a warning for each rule that it or the whole plan breaks."""
        warnings = [f"{route.title} {fault}" for fault in self._faults[route.number - 1]] + self._faults[None]
        heading = ["DO NOT DRIVE AS PLANNED. Ask the planner."] * bool(warnings)
        state = self._solution.origin and self._solution.origin.state
        notice = "Out of service." if state and route.number - 1 in state.out_of_service else ""
        facts = [*self._heading, *stop_details.of_vehicle(self._instance, route.title).items()]
        totals = self._totals(route).items()
        facts += [(name, str(cell).replace("\n", ", ")) for name, cell in totals if cell != ""]
        stops = Table("", list(self._rows(route)))
        return Sheet(route.title, heading + warnings, facts, [stops], notice, [*self._loading(route)])

    def _loading(self, route: Itinerary) -> Iterator[Table]:
        """What is delivered last goes in first. A trip that has left has no list."""
        trips: list[tuple[Line, list[Row]]] = []
        numbers = {line.stop.node: k for k, line in enumerate(route.stops, 1)}
        for line in route.path:
            node = line.stop.node
            if line.kind in ("start", "load", "reload"):
                trips.append((line, []))
            elif trips and line.kind == "stop" and node not in self._partners and not line.progress:
                cells: dict[str, Cell] = {"For stop": numbers[node], "Goods for": line.name}
                cells |= {
                    "Reference": self._keys[node].order,
                    "Amount": self._quantity(self._deliveries[node]),
                }
                cells["Note"] = stop_details.needs_of(self._instance, node)
                if cells["Amount"] != "":
                    trips[-1][1].insert(0, Row(cells, {}))
        for line, rows in trips:
            if rows:
                time = self._instance.show_time(line.stop.arrive + line.stop.wait)
                yield Table(f"Load {route.title} at {line.name} from {time}, in this order", rows)

    def _totals(self, route: Itinerary) -> dict[str, Cell]:
        instance, late = self._instance, [line.stop.late for line in route.lines if line.is_excused]
        distance = f"{route.lines[-1].stop.distance:,.1f}{distance_unit(instance)}"
        return {
            "Stops": len(route.stops),
            "Starts work": instance.show_time(route.starts_work) if self._starts_sooner else "",
            "Leaves": instance.show_time(route.departure),
            "Finishes": instance.show_time(route.hours[1]),
            "Overtime": self._span(route.overtime) if route.overtime else "",
            "Late stops": f"{len(late)}, by {'up to ' * (len(late) > 1)}{self._span(max(late))}"
            if late
            else "",
            "Distance": distance if features.knows_distances(instance) else "",
            "Starts with": self._quantity(route.loaded),
            "Capacity": self._quantity([np.inf if size is None else size for size in route.capacities]),
        }

    def _left_out(self, node: int, kind: str, reason: str) -> Row:
        cells: dict[str, Cell] = {
            "Stop": self._instance.label(node),
            "Window": show_hours(self._instance, opening_hours(self._instance, node), "\n"),
            "Unload": self._quantity(self._deliveries[node]),
            "Collect": self._quantity(self._pickups[node]),
            "Why": reason,
        }
        return Row(cells, self._own[node], "fault" if kind == "missing" else "stop")

    def _rows(self, route: Itinerary) -> Iterator[Row]:
        show, served = self._instance.show_time, 0
        room = ROOM * np.array([np.inf if size is None else size for size in route.capacities])
        for line, (unloaded, loaded) in zip(route.lines, self._transfers(route.lines), strict=True):
            stop, is_stop = line.stop, line.kind == "stop"
            served += is_stop
            alarms = [f"LATE by {self._span(stop.late)}"] * bool(stop.late and not line.is_excused)
            alarms += ["OVERLOADED"] * bool(line.kind != "end" and (line.loads > room).any())
            cells: dict[str, Cell] = {
                "No.": served if is_stop else "",
                "Stop": line.name,
                "Window": show_hours(self._instance, line.windows, "\n") if is_stop or stop.late else "",
                "Arrive": "" if line.kind == "start" else show(stop.arrive),
                "Leave": "" if line.kind == "end" else show(stop.leave),
                "Load": "" if is_stop else self._quantity(loaded),
                "Unload": self._quantity(unloaded),
                "Collect": self._quantity(loaded) if is_stop else "",
                "On board": self._quantity(line.loads) if line.kind not in ("break", "end") else "",
                "Note": "; ".join([*alarms, *self._remarks(route, line)]),
            }
            own = {} if line.kind == "break" else self._own[stop.node]
            point = self._points[stop.node] if self._points and line.kind not in ("break", "start") else ()
            yield Row(cells, own, "fault" if alarms else "late" if line.is_excused else line.kind, point)

    def _transfers(self, lines: list[Line]) -> Iterator[tuple[Floats, Floats]]:
        """What comes off and what goes on at each line. A depot takes back all but the shipments."""
        nothing = collected = on_board = np.zeros(len(self._suffixes))
        for line in lines:
            node = line.stop.node
            if line.kind == "break":
                yield nothing, nothing
            elif line.progress in ("failed", "cancelled"):
                collected = collected + self._deliveries[node]
                yield nothing, nothing
            elif line.kind == "stop":
                collected = collected + self._pickups[node] * (node not in self._partners)
                yield self._deliveries[node], self._pickups[node]
            else:
                yield (
                    collected,
                    nothing if line.kind in ("unload", "end") else line.loads - (on_board - collected),
                )
                collected = nothing
            on_board = np.array(line.loads)

    def _remarks(self, route: Itinerary, line: Line) -> Iterator[str]:
        instance, stop = self._instance, line.stop
        begins = stop.arrive + stop.wait
        if line.progress not in ("", "on board"):
            yield line.progress
        if line.is_excused:
            yield f"{self._span(stop.late)} late"
        if line.kind not in ("stop", "break"):
            yield line.kind
        if line.kind == "start" and stop.leave > stop.arrive:
            yield f"load from {instance.show_time(begins)}"
        elif instance.show_time(begins) != instance.show_time(stop.arrive):
            yield f"wait until {instance.show_time(begins)}"
        if line.kind == "break":
            yield f"break of {self._span(stop.leave - begins)}"
        if line.kind == "stop" and (needs := stop_details.needs_of(instance, stop.node)):
            yield needs
        if line.kind == "stop" and (partner := self._partners.get(stop.node)):
            yield f"shipment {'for' if stop.node in self._shipments else 'from'} {instance.label(partner)}"
        if line.kind == "stop" and (release := release_of(instance, stop.node)) is not None:
            yield f"goods at the depot from {instance.show_time(release)}"
        yield from self._rules.remarks(route, line)
        if route.overtime and line is route.lines[-1]:
            yield f"overtime from {instance.show_time(route.hours[1] - route.overtime)}"

    def _span(self, time: float) -> str:
        return rounded_span(self._instance, time)

    def _quantity(self, amounts: Sequence[float] | Floats) -> Cell:
        """A number if it needs no unit, or else a line for each unit; nothing if there is nothing."""
        rounded = [round(float(amount), 6) for amount in amounts]
        if not any(0 != amount < np.inf for amount in rounded):
            return ""
        if self._suffixes == [""]:
            return int(rounded[0]) if rounded[0].is_integer() else rounded[0]
        pairs = zip(rounded, self._suffixes, strict=True)
        shown = [(amount + 0, unit) for amount, unit in pairs if 0 != amount < np.inf or not unit]
        texts = (
            "any" if amount == np.inf else f"{amount:.12g}{units.singular(unit) if amount == 1 else unit}"
            for amount, unit in shown
        )
        return ("\n" if all(self._suffixes) else " / ").join(texts)
