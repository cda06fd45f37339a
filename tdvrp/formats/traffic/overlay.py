"""Lay speeds or matrices, which go by the clock, over an instance in whatever units it has."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from tdvrp.checks import Floats
from tdvrp.errors import InputError
from tdvrp.formats.decoding import clock
from tdvrp.formats.traffic.fifo import step_functions
from tdvrp.formats.traffic.roads import Roads, Speeds, Timetable
from tdvrp.instance import Clock, Instance
from tdvrp.traffic import NO_ROAD, ArrivalFunctions, SpeedProfile

BENCHMARK_DAY = "07:00-17:00"
_SECOND = 1 / 60


def with_clock(instance: Instance, day: str) -> Instance:
    """The instance with its horizon shown as `day`; without a horizon, with a typical route's duration."""
    start, end = instance.windows()[0].tolist()
    if not start < end < math.inf:
        end = start + _typical_duration(instance)
    note = f"The file's times {start:g} to {end:.6g} are read as {day} (day)."
    return replace(instance, clock=clock.stretched(start, end, day), notes=(*instance.notes, note))


def with_roads(instance: Instance, roads: Roads, *closing_notes: str) -> Instance:
    """The instance on those roads. It needs a clock for traffic that changes."""
    traffic, notes = roads.traffic, [*instance.notes, *roads.notes]
    closed = roads.closed
    if isinstance(traffic, Speeds):
        notes.append(_speeds_note(instance, traffic))
        traffic = _profile(instance, traffic)
    elif isinstance(traffic, Timetable):
        notes.append(_timetable_note(traffic))
        for matrix in traffic.matrices if closed is not None else ():
            matrix[closed] = np.inf
        closed = np.logical_or.reduce([np.isinf(matrix) for matrix in traffic.matrices])
        traffic = _functions(instance, traffic)
    changes: dict[str, Any] = {"traffic": instance.traffic if traffic is None else traffic}
    if roads.distances is not None:
        changes["distances"] = _distances(roads, changes["traffic"])
    if closed is not None and closed.any():
        notes.append(f"{closed.sum()} trips between two places have no road, for all or part of the day.")
        # Only a deadline keeps a search from taking such a trip.
        changes["horizon"] = instance.horizon[0], min(instance.horizon[1], instance.horizon[0] + NO_ROAD / 2)
    return replace(instance, notes=(*notes, *closing_notes), **changes)


def _typical_duration(instance: Instance) -> float:
    """Out and back to the farthest customer, and a vehicle's share of service and of short hops."""
    if math.isfinite(limit := min(instance.max_duration, instance.max_distance)):
        return limit
    hops = sum(np.partition(instance.distances_from(node), 1)[1] for node in range(len(instance.demands)))
    routes = max(math.ceil(min(instance.demands.sum() / instance.capacity, instance.customers)), 1)
    return 2 * instance.distances_from(0).max() + (hops + instance.service_times.sum()) / routes or 1.0


def _times(instance: Instance, minutes: list[float]) -> Floats:
    dial = instance.clock or Clock()
    return (np.array(minutes) - dial.origin) / dial.minutes_per_unit


def _in_km_and_minutes(instance: Instance) -> bool:
    return instance.clock == Clock()


def _unit_speed(instance: Instance, speeds: Speeds) -> float:
    """The km/h that make one distance unit per time unit.

    A benchmark's windows and fleet were made for speed 1. With that as the slowest, its plans stay feasible.
    """
    return 60.0 if _in_km_and_minutes(instance) else min(speeds.kmh)


def _profile(instance: Instance, speeds: Speeds) -> SpeedProfile:
    return SpeedProfile(
        _times(instance, speeds.starts), np.array([speeds.kmh]) / _unit_speed(instance, speeds)
    )


def _speeds_note(instance: Instance, speeds: Speeds) -> str:
    steps = [
        f"{kmh:.4g} km/h from {clock.show(at)}" for at, kmh in zip(speeds.starts, speeds.kmh, strict=True)
    ]
    listed = ", ".join(steps)
    if len(steps) == 1:
        listed = f"{speeds.kmh[0]:.4g} km/h all day"
    elif len(steps) > 8:
        listed = f"{min(speeds.kmh):.4g} to {max(speeds.kmh):.4g} km/h in {len(steps)} periods"
    note = f"Speeds are {listed}, {speeds.origin} (traffic)."
    if _in_km_and_minutes(instance):
        return note
    return f"{note} {min(speeds.kmh):.4g} km/h stands for the file's own speed, 1."


def _functions(instance: Instance, timetable: Timetable) -> ArrivalFunctions:
    # At a jump the earlier arrival holds, so a matrix takes over a second early to rule its own minute.
    starts = _times(instance, [start - _SECOND for start in timetable.starts])
    starts[0] = min(starts[0], instance.horizon[0])
    return step_functions(starts, timetable.matrices)


def _timetable_note(timetable: Timetable) -> str:
    if len(timetable.starts) == 1:
        return "One matrix holds all day."
    first, last = clock.show(timetable.starts[0]), clock.show(timetable.starts[-1])
    return (
        f"Each of the {len(timetable.starts)} matrices, {first} to {last}, holds until the next; "
        "no trip arrives later than it would by waiting for a faster one."
    )


def _distances(roads: Roads, traffic: SpeedProfile | ArrivalFunctions) -> Floats | None:
    """Under speeds, a pair with no road is one too far apart to drive."""
    if roads.closed is None or roads.distances is None or isinstance(roads.traffic, Timetable):
        return roads.distances
    if isinstance(traffic, ArrivalFunctions):
        raise InputError("distances has gaps, but here only the arrival functions can say where no road is")
    return np.where(roads.closed, NO_ROAD * traffic.speeds.max(), roads.distances)
