"""A plan's routes as every picture, table and page tells them."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from tdvrp import features
from tdvrp.diagnosis.left_out import Omission, omissions
from tdvrp.instance import Instance
from tdvrp.schedule import Stop, loads_along
from tdvrp.solution import Solution


class Line(NamedTuple):
    """A line of a schedule. An open route has no start, or no end."""

    kind: Literal["start", "stop", "end"]
    stop: Stop
    loads: list[float]
    """What is on board on leaving, in each dimension."""


class Itinerary(NamedTuple):
    """One vehicle's day."""

    number: int
    """The vehicle's place in the fleet, from 1."""
    name: str | None
    """None if the vehicle has only its number."""
    lines: list[Line]
    loaded: list[float]
    """What it sets out with, in each dimension."""
    capacities: list[float | None]
    """None where there is no limit."""

    @property
    def title(self) -> str:
        """What to call the vehicle."""
        return self.name or f"Vehicle {self.number}"


def itineraries(solution: Solution) -> list[Itinerary]:
    """An itinerary for each route."""
    routes = zip(solution.vehicle_numbers, solution.routes, solution.schedules, strict=True)
    return [_itinerary(solution.instance, *route) for route in routes]


def listed_omissions(solution: Solution) -> list[Omission]:
    """The stops that are not served. A plain instance has only its violations for those."""
    return omissions(solution) if features.beyond_plain(solution.instance) else []


def opening_hours(instance: Instance, node: int) -> Sequence[Sequence[float]]:
    """A node's windows, if the instance has any; that of a depot within the horizon."""
    if instance.time_windows is None:
        return []
    spans = np.reshape(instance.time_windows[node], (-1, 2)).tolist()
    if 0 < node <= instance.customers:
        return spans
    return [(max(spans[0][0], instance.horizon[0]), min(spans[-1][1], instance.horizon[1]))]


def _itinerary(instance: Instance, number: int, route: list[int], schedule: list[Stop]) -> Itinerary:
    loads, served = loads_along(instance, route).tolist(), 0
    lines: list[Line] = []
    for stop in schedule:
        is_customer = 0 < stop.node <= instance.customers
        served += is_customer
        kind: Literal["start", "stop", "end"] = "stop" if is_customer else "end" if lines else "start"
        lines.append(Line(kind, stop, [stop.load, *loads[served][1:]]))
    name = instance.fleet[number].name if number < len(instance.fleet) else None
    sizes = np.full(len(loads[0]), instance.vehicle(min(number, instance.vehicles - 1)).capacity, float)
    capacities = [size if math.isfinite(size) else None for size in sizes.tolist()]
    return Itinerary(number + 1, name, lines, loads[0], capacities)
