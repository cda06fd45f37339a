"""What the dispatcher does not want changed.

A locked route, or the locked beginning of one, is taken out of the instance like a part of the day that is
over. A stop that is locked to a vehicle may go on no other, and a locked sequence becomes `sequence_numbers`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from tdvrp.basics.errors import Label, fault_in
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.replanning.state import DayState


class Lock(NamedTuple):
    """One instruction.

    Attributes:
        kind: What it keeps.
        vehicle: Whose route it is about. If that is not said, the one that has the stops.
        stops: Those that stay with the vehicle, or with which its beginning ends.
        label: Where it is written.
    """

    kind: Literal["route", "beginning", "vehicle", "sequence"]
    vehicle: int | None
    stops: Sequence[int]
    label: Label


@dataclass
class Locks:
    """All of them together.

    Attributes:
        routes: The vehicles whose whole routes stay.
        beginnings: For each vehicle, how many of its first stops and reloads stay.
        vehicles: For each stop that has one, its vehicle.
        sequence: For each stop whose order stays, its place on its route, from 1.
    """

    routes: set[int] = field(default_factory=set)
    beginnings: dict[int, int] = field(default_factory=dict)
    vehicles: dict[int, int] = field(default_factory=dict)
    sequence: dict[int, int] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.routes or self.beginnings or self.vehicles)

    @classmethod
    def of(cls, given: Sequence[Lock], day: Instance, routes: list[list[int]], state: DayState) -> "Locks":
        """The locks on a plan. Those that contradict each other, the day or its past are refused."""
        if not given:
            return cls()
        locks, planned = cls(), {stop: number for number, route in enumerate(routes) for stop in route}
        bound = state.on_board | {stop: k for k, own in state.journeys.items() for stop in own.behind}
        able = features.may_serve(day)
        for kind, vehicle, stops, label in sorted(given, key=lambda lock: lock.kind == "vehicle"):
            if stops and not (stops := [s for s in stops if s in planned or s not in state.cancelled]):
                continue
            for stop in stops:
                if not 0 < stop <= day.customers:
                    raise fault_in(label, f"{day.label(stop)} is a depot, and no stop")
                if stop not in planned and (vehicle is None or kind != "vehicle"):
                    raise fault_in(label, f"{day.label(stop)} is on no route of the plan")
                vehicle = planned[stop] if vehicle is None else vehicle
                if (other := (bound if kind == "vehicle" else planned).get(stop, vehicle)) != vehicle:
                    message = f"{day.label(stop)} must stay with {day.vehicle_name(other)}"
                    raise fault_in(label, f"{message}, and cannot be locked to {day.vehicle_name(vehicle)}")
                if kind == "vehicle" and (
                    not able[vehicle, stop] or (vehicle in locks.routes and stop not in bound)
                ):
                    why = "has a locked route without" if able[vehicle, stop] else "may not serve"
                    raise fault_in(label, f"{day.vehicle_name(vehicle)} {why} {day.label(stop)}")
            assert vehicle is not None
            bound |= dict.fromkeys(locks._add(kind, vehicle, stops, routes[vehicle], day.customers), vehicle)
        return locks

    def _add(
        self, kind: str, vehicle: int, stops: Sequence[int], route: list[int], customers: int
    ) -> Sequence[int]:
        """Returns the stops that the lock binds to the vehicle."""
        if kind == "route":
            self.routes.add(vehicle)
            return route
        if kind == "beginning":
            self.beginnings[vehicle] = max(
                self.beginnings.get(vehicle, 0), *(route.index(stop) + 1 for stop in stops)
            )
            return route[: self.beginnings[vehicle]]
        if kind == "sequence":
            stops = [stop for stop in route if 0 < stop <= customers]
            self.sequence |= {stop: place for place, stop in enumerate(stops, 1)}
        self.vehicles |= dict.fromkeys(stops, vehicle)
        return stops
