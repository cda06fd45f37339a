"""Lay speeds, factors or matrices, which go by the clock, over an instance in whatever units it has."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import InputError, fault, the_option
from tdvrp.domain.instance import Instance
from tdvrp.domain.matrices import step_functions
from tdvrp.domain.traffic import NO_ROAD, ArrivalFunctions, SpeedProfile
from tdvrp.domain.vehicles import Vehicle, changed
from tdvrp.formats.decoding import clock
from tdvrp.formats.traffic.factors import goes_by_speed, slowed, slowed_fleet
from tdvrp.formats.traffic.periods import over_the_day
from tdvrp.formats.traffic.roads import Factors, Roads, Speeds, Timetable
from tdvrp.formats.traffic.working_day import day_in_minutes, in_km_and_minutes, times_of
from tdvrp.roads.measuring import Measured, free_flowing, own_ways
from tdvrp.roads.places import check_room
from tdvrp.roads.road_map import standard

_SECOND = 1 / 60


def with_roads(instance: Instance, roads: Roads, *closing_notes: str) -> Instance:
    """The instance on those roads. It needs a clock for traffic that changes."""
    if roads.traffic is None and roads.distances is None:
        return instance
    overlay = _Overlay(instance, roads)
    changes: dict[str, Any] = {"traffic": instance.traffic} | overlay.traffic()
    if roads.distances is not None:
        changes |= _distances(roads, changes["traffic"])
    if roads.measured is not None:
        changes |= own_ways(instance, roads.measured, overlay.slow)
    elif roads.closed is not None and roads.distances is not None and instance.fleet:
        lengths = np.where(roads.closed, NO_ROAD, roads.distances)
        changes["fleet"] = _kept_to(lengths, changes.get("fleet", instance.fleet))
    if trips := 0 if overlay.closed is None else overlay.closed.sum():
        overlay.notes.append(f"{trips} trips between two places have no road, for all or part of the day.")
    if trips or (roads.measured and roads.measured.has_gaps):
        # Only a deadline keeps a search from taking such a trip.
        changes["horizon"] = instance.horizon[0], min(instance.horizon[1], instance.horizon[0] + NO_ROAD / 2)
    return replace(instance, notes=(*dict.fromkeys(overlay.notes), *closing_notes), **changes)


class _Overlay:
    """Turns each kind of table into traffic, and gathers its `notes` and the pairs that are `closed`."""

    def __init__(self, instance: Instance, roads: Roads) -> None:
        self.instance, self.roads = instance, roads
        self.notes, self.closed = [*instance.notes, *roads.notes], roads.closed

    def traffic(self) -> dict[str, Any]:
        """The fields of the instance that its new traffic changes."""
        match self.roads.traffic:
            case Speeds() as speeds:
                return {"traffic": self._profile(speeds)}
            case Timetable() as timetable:
                return {"traffic": self._functions(timetable)}
            case Factors() as factors if self.roads.measured is not None:
                return {"traffic": self._slowed_roads(factors, self.roads.measured)}
            case Factors() as factors:
                return self._slowed(factors)
            case traffic:
                return {} if traffic is None else {"traffic": traffic}

    def slow(self, traffic: SpeedProfile) -> SpeedProfile:
        """Free-flowing traffic under the day's factors. Nothing else says how it would slow down."""
        if not isinstance(table := self.roads.traffic, Factors):
            message = "on roads with several profiles for engines, traffic must be a table of factors"
            raise InputError(message, field="traffic")
        return slowed(traffic, *self._periods(table))

    def _profile(self, speeds: Speeds) -> SpeedProfile:
        """A benchmark was made for speed 1. With that as the slowest, its plans stay feasible."""
        note = f"Speeds are {_listed(speeds.starts, speeds.kmh, ' km/h')}, {speeds.origin} (traffic)."
        unit = 60.0 if in_km_and_minutes(self.instance) else min(speeds.kmh)
        scaled = f" {unit:.4g} km/h stands for the file's own speed, 1."
        self.notes.append(note if in_km_and_minutes(self.instance) else note + scaled)
        starts, kmh = self._all_day(speeds.starts, speeds.kmh)
        return SpeedProfile(times_of(self.instance, starts), np.array([kmh]) / unit)

    def _functions(self, timetable: Timetable) -> ArrivalFunctions:
        first, last = clock.show(timetable.starts[0]), clock.show(timetable.starts[-1])
        note = (
            f"Each of the {len(timetable.starts)} matrices, {first} to {last}, holds until the next; "
            "no trip arrives later than it would by waiting for a faster one."
        )
        self.notes.append(note if len(timetable.starts) > 1 else "One matrix holds all day.")
        minutes, rows = self._all_day(timetable.starts, [*range(len(timetable.starts))])
        check_room(len(rows), len(timetable.matrices[0]))
        times = timetable.stacked(rows)
        if self.closed is not None:
            times[:, self.closed] = np.inf
        self.closed = times.max(axis=0) == np.inf
        # At a jump the earlier arrival holds, so a matrix takes over a second early to rule its own minute.
        starts = times_of(self.instance, [start - _SECOND for start in minutes])
        starts[0] = min(starts[0], self.instance.horizon[0])
        return step_functions(starts, times)

    def _periods(self, table: Factors) -> tuple[Floats, Floats]:
        minutes, values = self._all_day(table.starts, table.factors)
        return times_of(self.instance, minutes), np.array(values)

    def _slowed_roads(self, table: Factors, measured: Measured) -> SpeedProfile:
        """By class of road, a trip's factor is the mean of theirs, weighted by its free-flow time on each."""
        free = free_flowing(measured.tables[measured.road_map.usual].minutes)
        self.notes.append(_factors_note(table))
        if len(measured.tables) > 1 and "bicycle" in map(standard, measured.tables) and np.ptp(table.factors):
            self.notes.append("Traffic does not slow the bicycles.")
        starts, factors = self._periods(table)
        if factors.ndim == 1:
            return slowed(free, starts, factors)
        shares, road_types = measured.mixes()
        return SpeedProfile(starts, 1 / (shares @ factors.T), road_types, free.free_flow)

    def _slowed(self, table: Factors) -> dict[str, Any]:
        self.notes.append(_factors_note(table))
        starts, factors = self._periods(table)
        fleet = slowed_fleet(self.instance.fleet, starts, factors, in_km_and_minutes(self.instance))
        if any(new.traffic is not old.traffic for new, old in zip(fleet, self.instance.fleet, strict=True)):
            self.notes.append("The factors also apply to the vehicles' own travel times.")
        return {"traffic": slowed(self._free_flow(), starts, factors), "fleet": fleet}

    def _free_flow(self) -> SpeedProfile | ArrivalFunctions:
        given = self.roads.free_flow
        if given is None:
            self.notes.append("Free-flow times are the file's own travel times (free_flow).")
            return self.instance.traffic
        if isinstance(given, np.ndarray):
            self.closed = np.isinf(given) if self.closed is None else self.closed | np.isinf(given)
            return free_flowing(given)
        if not in_km_and_minutes(self.instance):
            raise fault(the_option("free_flow"), "cannot be in km/h for a file that is not in km and minutes")
        return SpeedProfile.constant(given / 60)

    def _all_day(self, starts: list[float], values: list[Any]) -> tuple[list[float], list[Any]]:
        """A table's periods, repeated if the working day reaches into another day."""
        if len(starts) == 1:
            return starts, values
        periods = over_the_day(starts, self.roads.overnight, *day_in_minutes(self.instance))
        if periods is None:
            return starts, values
        self.notes.append("The traffic repeats every 24 hours.")
        return [start for start, _ in periods], [values[row] for _, row in periods]


def _kept_to(lengths: Floats, fleet: Sequence[Vehicle]) -> list[Vehicle]:
    """The fleet, in which those with speeds of their own drive off these lengths, and so meet their gaps."""
    own = {v.traffic for v in fleet if goes_by_speed(v) and v.distances is None}
    kept = {speeds: replace(speeds, free_flow=lengths) for speeds in own if isinstance(speeds, SpeedProfile)}
    return [
        changed(v, traffic=kept[v.traffic]) if v.traffic in kept and v.distances is None else v for v in fleet
    ]


def _listed(starts: list[float], values: list[float], unit: str) -> str:
    if len(values) == 1:
        return f"{values[0]:.4g}{unit} all day"
    if len(values) > 8:
        return f"{min(values):.4g} to {max(values):.4g}{unit} in {len(values)} periods"
    return ", ".join(f"{v:.4g}{unit} from {clock.show(at)}" for at, v in zip(starts, values, strict=True))


def _factors_note(table: Factors) -> str:
    if np.ndim(table.factors) == 1:
        listed, way = _listed(table.starts, table.factors, ""), ""
    else:
        roads = zip(("motorways", "main roads", "streets"), np.transpose(table.factors).tolist(), strict=True)
        listed = "; ".join(f"{_listed(table.starts, factors, '')} on {name}" for name, factors in roads)
        way = " Each trip keeps the way that is best on empty roads."
    return f"Free-flow times are multiplied by {listed}, {table.origin} (traffic).{way}"


def _distances(roads: Roads, traffic: SpeedProfile | ArrivalFunctions) -> dict[str, Any]:
    """The new distances. Under speeds, a pair with no road is one too far apart to drive."""
    if roads.closed is None or roads.distances is None or isinstance(roads.traffic, Timetable):
        return {"distances": roads.distances}
    if isinstance(traffic, ArrivalFunctions):
        raise fault("distances", "has gaps, but here only the arrival functions can say where no road is")
    if traffic.free_flow is None:
        return {"distances": np.where(roads.closed, NO_ROAD * traffic.speeds.max(), roads.distances)}
    free_flow = np.where(roads.closed, NO_ROAD, traffic.free_flow)
    return {"distances": roads.distances, "traffic": replace(traffic, free_flow=free_flow)}
