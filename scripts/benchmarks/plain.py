"""The model in plain Python. It shares no code with the product's evaluator, so it can check it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields
from itertools import chain, pairwise
from typing import Any

_SLACK = 1e-6


@dataclass(frozen=True)
class Plain:
    """An instance on the plane as lists, under the keys of the instance format."""

    coordinates: list[list[float]]
    demands: list[float]
    vehicles: int
    capacity: float
    service_times: list[float] | None = None
    time_windows: list[list[float]] | None = None
    horizon: tuple[float, float] = (0.0, math.inf)
    period_starts: tuple[float, ...] = (0.0,)
    speeds: tuple[tuple[float, ...], ...] = ((1.0,),)
    road_types: list[list[int]] | None = None
    time_cost: float = 1.0
    distance_cost: float = 1.0
    rounding: str = "none"
    """Or else distances are rounded to whole numbers ("round"), or cut to one decimal ("dimacs")."""

    @classmethod
    def of(cls, content: dict[str, Any]) -> "Plain":
        """Take the keys that matter from a mapping, turning arrays into lists."""
        given = {key.name: content[key.name] for key in fields(cls) if content.get(key.name) is not None}
        return cls(
            **{key: value.tolist() if hasattr(value, "tolist") else value for key, value in given.items()}
        )

    def distance(self, here: int, there: int) -> float:
        """The length of an arc."""
        length = math.dist(self.coordinates[here], self.coordinates[there])
        if self.rounding == "dimacs":
            return math.floor(10 * length + 1e-9) / 10
        return math.floor(length + 0.5) if self.rounding == "round" else length

    def price(
        self, routes: list[list[int]], departures: list[float] | None = None, left_out: Iterable[int] = ()
    ) -> tuple[dict[str, float], list[str]]:
        """A plan's travel time, duration, distance, imbalance and weighted cost, and what it breaks."""
        if sorted(chain(*routes, left_out)) != list(range(1, len(self.demands))):
            return {}, ["customers are not each served once"]
        faults = ["more routes than vehicles"] if len(routes) > self.vehicles else []
        terms = dict.fromkeys(("travel_time", "duration", "distance"), 0.0)
        for route, departure in zip(routes, departures or [self.horizon[0]] * len(routes), strict=True):
            faults += self.drive(route, departure, terms)
        loads = [sum(self.demands[c] for c in route) for route in routes]
        if max(loads) > self.capacity + _SLACK:
            faults.append(f"a route carries {max(loads):g}")
        share = sum(loads) / self.vehicles
        terms["imbalance"] = sum(abs(load - share) for load in loads + [0] * (self.vehicles - len(loads)))
        terms["weighted"] = (
            0.3 * self.time_cost * terms["travel_time"]
            + 0.5 * self.distance_cost * terms["distance"]
            + 0.2 * terms["imbalance"]
        )
        return terms, faults

    def drive(self, route: list[int], departure: float, terms: dict[str, float]) -> list[str]:
        """Add a route to `terms`, and return where it is early or late."""
        time, faults = departure, []
        for here, there in pairwise([0, *route, 0]):
            length = self.distance(here, there)
            arrival = self._arrival(self.road_types[here][there] if self.road_types else 0, length, time)
            terms["travel_time"] += arrival - time
            terms["distance"] += length
            opens, closes = self.time_windows[there] if self.time_windows else (arrival, math.inf)
            if arrival > closes + _SLACK:
                faults.append(f"node {there} is reached late")
            time = max(arrival, opens) + (self.service_times[there] if self.service_times else 0)
        terms["duration"] += time - departure
        if departure < self.horizon[0] - _SLACK or time > self.horizon[1] + _SLACK:
            faults.append(f"the route through {route[0]} does not fit in the day")
        return faults

    def _arrival(self, road: int, length: float, time: float) -> float:
        """Use up the distance period by period."""
        speeds = self.speeds[road]
        for period, end in enumerate(self.period_starts[1:]):
            if time + length / speeds[period] <= end:
                return time + length / speeds[period]
            if time < end:
                length, time = length - (end - time) * speeds[period], end
        return time + length / speeds[-1]
