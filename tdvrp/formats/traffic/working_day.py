"""An instance's working day, and how its times read on a clock."""

import math
from dataclasses import replace

import numpy as np

from tdvrp.basics.checks import Floats
from tdvrp.basics.limits import MAX_TABLED
from tdvrp.domain import features
from tdvrp.domain.instance import Clock, Instance
from tdvrp.formats.decoding import clock

BENCHMARK_DAY = "07:00-17:00"


def with_clock(instance: Instance, day: str) -> Instance:
    """The instance with its working day shown as `day`."""
    start, end = _working_day(instance)
    note = f"The file's times {start:g} to {end:.6g} are read as {day} (day)."
    return replace(instance, clock=clock.stretched(start, end, day), notes=(*instance.notes, note))


def day_in_minutes(instance: Instance) -> list[float]:
    """The start and end of the working day, in minutes after midnight."""
    dial = instance.clock or Clock()
    return [dial.origin + time * dial.minutes_per_unit for time in _working_day(instance)]


def times_of(instance: Instance, minutes: list[float]) -> Floats:
    """Minutes after midnight as the instance's own times."""
    dial = instance.clock or Clock()
    return (np.array(minutes) - dial.origin) / dial.minutes_per_unit


def in_km_and_minutes(instance: Instance) -> bool:
    """Whether it has the units of a table of stops. A benchmark's clock may be the same by chance."""
    return instance.clock == Clock() and (instance.provenance is None or instance.provenance.in_km)


def _working_day(instance: Instance) -> tuple[float, float]:
    """From when the first vehicle may start to when the last must end, or else for a typical route."""
    windows, starts, ends = instance.windows().tolist(), [], []
    for vehicle in map(instance.vehicle, range(len(instance.fleet) or 1)):
        assert vehicle.shift is not None
        opens = -math.inf if vehicle.start is None else windows[vehicle.start][0]
        starts.append(max(vehicle.shift[0], opens))
        ends.append(min(vehicle.shift[1], math.inf if vehicle.end is None else windows[vehicle.end][1]))
    start, end = min(starts), max(ends)
    if start < end < math.inf:
        return start, end
    return start, max([max(starts) + _typical_duration(instance), *filter(math.isfinite, ends)])


def _typical_duration(instance: Instance) -> float:
    """Out and back to the farthest customer, and a vehicle's share of service and of short hops."""
    vehicles = map(instance.vehicle, range(len(instance.fleet) or 1))
    limit = max(min(v.max_duration or math.inf, v.max_distance or math.inf) for v in vehicles)
    if math.isfinite(limit):
        return limit
    sample = range(0, nodes := len(instance.demands), 1 + nodes // (MAX_TABLED + 2) * 20)
    hops = sum(np.partition(instance.distances_from(node), 1)[1] for node in sample) * sample.step
    farthest = np.min([*map(instance.distances_from, features.depot_nodes(instance))], axis=0).max()
    return 2 * farthest + (hops + instance.service_times.sum()) / _fewest_routes(instance) or 1.0


def _fewest_routes(instance: Instance) -> int:
    largest = features.capacities(instance).max(axis=0)
    loads = (zip(goods.T, largest, strict=True) for goods in features.goods(instance))
    needed = max((amounts.sum() / room for pairs in loads for amounts, room in pairs if room), default=0.0)
    return max(math.ceil(min(needed, instance.customers)), 1)
