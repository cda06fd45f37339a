"""Vehicles, with their prices, limits and breaks."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import fault
from tdvrp.basics.limits import MAX_BREAKS
from tdvrp.domain.breaks import Break
from tdvrp.domain.vehicles import Vehicle, changed
from tdvrp.formats.vroom.entries import Entry, check_ids
from tdvrp.formats.vroom.matrices import profile_of
from tdvrp.formats.vroom.network import Network, costs_of, own_time_cost
from tdvrp.formats.vroom.tasks import Task
from tdvrp.formats.vroom.times import Dial

_NEXT_TO_NOTHING = 1e-9
"""Stands for a limit or a shift of 0, which a `Vehicle` takes for a slip."""


def count_dimensions(vehicles: Sequence[Entry]) -> int:
    """How many numbers each capacity and amount has; 0 if loads do not matter."""
    first = vehicles[0]
    label = first.at("capacity").reworded(f"the length of {first.at('capacity')}")
    dimensions = checks.integer(label, len(first.items("capacity")), 0, 100)
    for vehicle in vehicles:
        if dimensions and "capacity" not in vehicle:
            raise fault(vehicle.at("capacity"), "is missing, though the first vehicle has one")
    return dimensions


def breaks_of(vehicle: Entry) -> list[Entry]:
    """A vehicle's breaks in the order in which they are taken: as in VROOM, by their first windows."""
    check_ids(breaks := vehicle.entries("breaks", "break", MAX_BREAKS))
    return sorted(breaks, key=lambda rest: rest.windows[:1] or [(0, math.inf)])


def times_by_type(tasks: Sequence[Task], types: set[str], depots: int) -> dict[str, dict[str, Floats]]:
    """For each of the types that any task names, the fields of `Vehicle` that say so."""
    fields: dict[str, dict[str, Floats]] = {}
    for key in ("service", "setup"):
        usual = np.array([0, *(task.entry.number(key) / 60 for task in tasks), *[0] * (depots - 1)])
        own: dict[str, Floats] = defaultdict(usual.copy)
        for node, task in enumerate(tasks, 1):
            if f"{key}_per_type" not in task.entry:
                continue
            times = task.entry.entry(f"{key}_per_type")
            for name in times.values:
                if name in types:
                    own[name][node] = times.number(name) / 60
                else:
                    times.ignore(name)
        for name, minutes in own.items():
            fields.setdefault(name, {})[f"{key}_times"] = minutes
    return fields


def read_vehicle(entry: Entry, dimensions: int, dial: Dial, network: Network, **fields: Any) -> Vehicle:
    """The vehicle, with `fields` that are already checked."""
    capacity, way = entry.amounts("capacity", dimensions), network.ways[profile_of(entry)]
    opens, closes = next(iter(dial.windows(entry)), (dial.minutes(0), math.inf))
    vehicle = Vehicle(
        name=entry.name("vehicle"),
        capacity=capacity if dimensions else None,
        shift=(opens, max(closes, opens + _NEXT_TO_NOTHING)),
        speed_factor=_speed_factor(entry),
        skills=entry.skills(),
        max_stops=min(entry.whole("max_tasks"), 10**9) if "max_tasks" in entry else None,
        max_travel_time=_limit(entry, "max_travel_time", 60),
        max_distance=_limit(entry, "max_distance", 1000),
        breaks=[_break(rest, dimensions, dial) for rest in breaks_of(entry)],
        **_prices(costs_of(entry), way.origin == "costs"),
    )
    if way is not network.usual:
        fields |= {"traffic": way.traffic, "distances": way.distances}
    return changed(vehicle, **fields)  # The constructor would copy what vehicles share.


def _prices(costs: Entry, has_matrix: bool) -> dict[str, float | None]:
    """None for VROOM's defaults, which the instance holds, so that options can replace them."""
    prices = {
        "fixed_cost": costs.number("fixed") or None,
        "time_cost": own_time_cost(costs),
        "distance_cost": costs.number("per_km") or None,
        "service_cost": costs.number("per_task_hour") / 60 or None,
    }
    return prices | {"time_cost": 0.0, "distance_cost": 1.0} if has_matrix else prices


def _speed_factor(entry: Entry) -> float:
    """VROOM multiplies travel times by the inverse, rounded to two decimals."""
    given = checks.number(entry.at("speed_factor"), entry.values.get("speed_factor", 1), 0.001, 5)
    return 100 / math.floor(100 / given + 0.5)


def _limit(entry: Entry, key: str, unit: float) -> float | None:
    return max(entry.number(key) / unit, _NEXT_TO_NOTHING) if key in entry else None


def _break(entry: Entry, dimensions: int, dial: Dial) -> Break:
    return Break(
        name=entry.name("break"),
        length=entry.number("service") / 60,
        windows=dial.windows(entry),
        max_load=entry.amounts("max_load", dimensions) if "max_load" in entry else None,
    )
