"""Build the instance that remains of a day, from what any instance can say.

A vehicle under way starts from a depot of its own, at the place of its last fixed line. Its "loading" there
lasts from when its trip was loaded until it is free. Goods that are not on board are released only now, so
they need a later trip. Its first stops are markers, which take no time. One has it drive on to its end even
if nothing else is left, and another holds what it has collected.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.checks import Floats
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.relations import POSITIONS, companies
from tdvrp.domain.vehicles import changed
from tdvrp.replanning.cargo import bound_stops, from_depot, is_loaded, other_loads
from tdvrp.replanning.draft import Draft
from tdvrp.replanning.locks import Locks
from tdvrp.replanning.resumption import ROUNDING, Resumption, resume
from tdvrp.replanning.state import DayState, Journey, Leeway


@dataclass
class UnderWay:
    """A vehicle that has started.

    Attributes:
        journey: What it has done.
        resumption: How it goes on.
        loads: What it has had on board on its present trip, beside the goods for the stops ahead.
        markers: Its first stops in the instance.
    """

    journey: Journey
    resumption: Resumption
    loads: Floats
    markers: list[int] = field(default_factory=list)


class Remains(NamedTuple):
    """The instance, and how it maps onto the day.

    Attributes:
        instance: What remains.
        nodes: For each of its nodes, the day's; -1 for a marker.
        new: For each of the day's nodes that remains, its own.
        vehicles: For each of its vehicles, the day's.
        under_way: By the day's numbers.
    """

    instance: Instance
    nodes: list[int]
    new: dict[int, int]
    vehicles: list[int]
    under_way: dict[int, UnderWay]


def what_remains(day: Instance, state: DayState, locks: Locks) -> Remains:
    """The day without what is over or locked. If nothing is, that is the day itself."""
    if state.now > -math.inf or locks:
        return _Builder(day, state, locks).build()
    nodes = [*range(len(day.demands))]
    return Remains(day, nodes, dict(enumerate(nodes)), [*range(day.vehicles)], {})


class _Builder:
    """Vehicles and stops go by the day's numbers, but for those that index the draft."""

    def __init__(self, day: Instance, state: DayState, locks: Locks) -> None:
        self._day, self._state, self._locks, self._bound = day, state, locks, bound_stops(day, state)
        self._served = {stop: number for number, journey in state.journeys.items() for stop in journey.behind}
        windows, self._under_way = day.windows(), dict[int, UnderWay]()
        self._fleet = {}
        for number in range(day.vehicles):
            if number not in locks.routes and (resumption := resume(day, state, number, windows)):
                self._fleet[number] = resumption.vehicle
                if (journey := state.journeys.get(number)) and journey.fixed:
                    goods = [stop for stop, carrier in state.on_board.items() if carrier == number]
                    self._under_way[number] = UnderWay(
                        journey, resumption, other_loads(day, state, journey, goods)
                    )
        self._fleet = self._fleet or {0: changed(day.vehicle(0), max_stops=0, min_stops=None)}
        self._own = {number: own for own, number in enumerate(self._fleet)}

    def build(self) -> Remains:
        """Call it once."""
        day, under_way = self._day, self._under_way
        decided = [group for group in day.groups or () if {*group} & {*self._served, *self._bound}]
        gone = {stop for group in decided for stop in group} - {*self._bound} | {
            *self._served,
            *self._state.cancelled,
        }
        customers = [stop for stop in range(1, day.customers + 1) if stop not in gone]
        places = {number: own.journey.lines[own.journey.fixed - 1].node for number, own in under_way.items()}
        owners = [number for number, own in under_way.items() for _ in range(self._count_markers(own))]
        ends = [
            (number, end)
            for number in under_way
            for end in ("end", "unload_at")
            if self._must_stay_open(number, end)
        ]
        stops = [places[number] for number in owners] if customers or owners else [0]
        depots = [*places.values(), *(getattr(self._fleet[number], end) for number, end in ends)]
        self._draft = draft = Draft(day, customers, stops, depots, self._fleet)
        if not (customers or owners):
            # An instance must have a customer, so it gets one that nobody may serve.
            draft.name(1, "nothing")
            draft["prizes"][1], draft["allowed_vehicles"][1] = 0.0, []
        for number, marker in zip(owners, draft.stops, strict=False):
            under_way[number].markers.append(marker)
        for number, depot in zip(under_way, draft.depots, strict=False):
            self._start_from(number, depot)
            self._add_markers(number)
        for (number, end), depot in zip(ends, draft.depots[len(under_way) :], strict=True):
            self._keep_open(number, end, depot)
        for step in (
            self._keep_to_vehicles,
            self._release_goods,
            self._keep_order,
            self._limit_rides,
            self._allow_lateness,
        ):
            step()
        groups = [self._new(group) for group in day.groups or () if group not in decided]
        nodes = [-1 if node in draft.stops else old for node, old in enumerate(draft.nodes.tolist())]
        return Remains(self._instance(groups), nodes, draft.new, [*self._fleet], under_way)

    def _new(self, stops: Iterable[int]) -> list[int]:
        """The draft's numbers of those that remain."""
        return [self._draft.new[stop] for stop in stops if stop in self._draft.new]

    def _change(self, number: int, **fields: Any) -> None:
        fleet, own = self._draft.fleet, self._own[number]
        fleet[own] = changed(fleet[own], **fields)

    def _count_markers(self, own: UnderWay) -> int:
        """A vehicle that is back may stay there at no cost, unless the vehicles in use must be counted."""
        return 0 if own.journey.is_back and not self._day.max_vehicles else 1 + bool(own.loads[-1].any())

    def _start_from(self, number: int, depot: int) -> None:
        draft, (vehicle, loads_from, leaves, _) = self._draft, self._under_way[number].resumption
        draft.name(depot, f"{vehicle.name} at {draft['names'][depot]}")
        draft["time_windows"][depot] = loads_from, leaves + ROUNDING
        draft.loading_times[depot] = leaves - loads_from
        most = None if vehicle.max_stops is None else vehicle.max_stops + len(self._under_way[number].markers)
        self._change(number, start=depot, max_stops=most)

    def _add_markers(self, number: int) -> None:
        """They stand for the trip so far: one for the room that it needs, the other for its returns."""
        day, draft, own = self._day, self._draft, self._under_way[number]
        (vehicle, _, leaves, _), journey = own.resumption, own.journey
        door = next(
            (door for door in day.same_visit or () if journey.lines[journey.fixed - 1].node in door), ()
        )
        for marker, role in zip(own.markers, ("load", "returns"), strict=False):
            draft.name(marker, f"the {role} of {vehicle.name}")
            draft["time_windows"][marker] = leaves, leaves + ROUNDING
            draft["allowed_vehicles"][marker] = [self._own[number]]
            if day.positions:
                draft["positions"][marker] = "first"
            for members in draft.sets["same_visit"]:
                members += [marker] * (members[0] in self._new(door))
        trip = [line.node for line in journey.lines[journey.loading_line(day) + 1 : journey.fixed]]
        if own.markers and not is_loaded(day, journey, self._state.now):
            self._fill(
                own.markers[0],
                "demands",
                own.loads.max(axis=0),
                [stop for stop in trip if from_depot(day)[stop]],
            )
        if len(own.markers) > 1 and day.backhauls_last and number in self._state.on_board.values():
            # No delivery may follow a pickup, so the returns take their room from the vehicle instead.
            room = np.maximum(vehicle.capacity - own.loads[-1], ROUNDING).tolist()
            self._change(number, capacity=tuple(room) if len(room) > 1 else room[0])
        elif len(own.markers) > 1:
            collects = features.any_in_rows(features.goods(day)[1] - features.carried_goods(day)[0])
            returned = [stop for stop in trip if collects[stop] != (stop in self._state.failed)]
            self._fill(own.markers[1], "pickups", own.loads[-1], returned)

    def _fill(self, marker: int, column: str, amounts: Floats, stops: list[int]) -> None:
        """Give a marker the goods of some stops."""
        self._draft[column][marker] = amounts
        if self._day.compatibility and amounts.any():
            self._draft["compatibility"][marker] = next(
                filter(None, (self._day.compatibility[s] for s in stops)), None
            )

    def _must_stay_open(self, number: int, end: str) -> bool:
        """Whether one of a vehicle's last depots must wait for it, as it does for no other."""
        depot, leaves = getattr(self._fleet[number], end), self._under_way[number].resumption.leaves
        overtime = self._state.leeway.get(number, Leeway()).overtime
        return depot is not None and bool(
            overtime or features.closing_time(self._day, depot) <= leaves + ROUNDING
        )

    def _keep_open(self, number: int, end: str, depot: int) -> None:
        day, draft, old = self._day, self._draft, getattr(self._fleet[number], end)
        closes = features.closing_time(day, old) + self._state.leeway.get(number, Leeway()).overtime
        draft.name(depot, f"{day.label(old)} ({day.vehicle_name(number)})")
        draft["time_windows"][depot] = (
            day.windows()[old, 0],
            max(closes, self._under_way[number].resumption.leaves + ROUNDING),
        )
        draft.loading_times[depot] = features.loading_time(day, old)
        self._change(number, **{end: depot})

    def _keep_to_vehicles(self) -> None:
        """A stop stays with the vehicle that has its goods, has served its company, or is locked to it."""
        day, state, allowed = self._day, self._state, self._draft["allowed_vehicles"]
        company = companies(day).tolist() if day.same_vehicle or day.precedences else []
        drivers = {
            company[stop]: k for stop, k in self._served.items() if company and k not in state.out_of_service
        }
        tied = {stop: drivers[label] for stop, label in enumerate(company) if label and label in drivers}
        for stop, number in (*tied.items(), *self._locks.vehicles.items(), *state.on_board.items()):
            for node in self._new([stop]):
                own = self._own.get(number)
                is_allowed = allowed[node] is None or own in allowed[node] or stop in state.on_board
                allowed[node] = [own] if own is not None and is_allowed else []

    def _release_goods(self) -> None:
        day, draft, state = self._day, self._draft, self._state
        if any(vehicle.reload_depots for vehicle in draft.fleet):
            draft.on_board += self._new(state.on_board)
        if state.now > -math.inf:
            waiting, releases = self._new(np.flatnonzero(from_depot(day)).tolist()), draft["release_times"]
            releases[releases <= state.now] = day.horizon[0]
            releases[waiting] = releases[waiting].clip(state.now)
            releases[self._new(state.on_board)] = day.horizon[0]

    def _keep_order(self) -> None:
        """Locked sequences hold, and no vehicle takes a stop that belongs before one that it has served."""
        day, draft = self._day, self._draft
        for stop, place in self._locks.sequence.items():
            draft["sequence_numbers"][self._new([stop])] = place
        stages = [1 + POSITIONS.index(position) for position in day.positions or ()]
        for ranks in filter(len, (stages, () if day.sequence_numbers is None else day.sequence_numbers)):
            for number, own in self._under_way.items():
                reached = max(
                    (ranks[stop] for stop in own.journey.behind if 0 < stop <= day.customers), default=0
                )
                earlier = (stop for stop in range(1, day.customers + 1) if 0 < ranks[stop] < reached)
                for node in self._new(stop for stop in earlier if stop not in self._bound):
                    draft["excluded_vehicles"][node] = [
                        *(draft["excluded_vehicles"][node] or ()),
                        self._own[number],
                    ]

    def _limit_rides(self) -> None:
        """A ride that has begun gives its delivery a closing time."""
        day, draft = self._day, self._draft
        if day.max_ride_times is None:
            return
        left = {
            line.node: line.leave for own in self._state.journeys.values() for line in own.lines[: own.fixed]
        }
        for pickup, delivery in day.shipments or ():
            if (
                pickup in left
                and delivery in draft.new
                and (due := left[pickup] + day.max_ride_times[pickup]) < math.inf
            ):
                node = draft.new[delivery]
                windows = np.reshape(draft["time_windows"][node], (-1, 2))
                draft["max_late"][node] = min(draft["max_late"][node], max(due - windows[-1, 1], 0.0))
                windows = np.minimum(windows[: max((windows[:, 0] <= due).sum(), 1)], max(due, windows[0, 0]))
                draft["time_windows"][node] = windows if len(windows) > 1 else windows[0]

    def _allow_lateness(self) -> None:
        """Goods that are on board, or in a vehicle that has broken down, are better late than not at all."""
        draft, state = self._draft, self._state
        granted = {
            stop: state.leeway[number].late for stop, number in self._bound.items() if number in state.leeway
        }
        granted |= {handover.delivery: math.inf for handover in state.handovers.values() if handover.delivery}
        for stop, late in granted.items():
            for node in self._new([stop]) if late else ():
                if not draft["max_late"][node]:
                    draft["late_cost"][node] = features.late_price(self._day.time_cost)
                draft["max_late"][node] += late

    def _instance(self, groups: list[list[int]]) -> Instance:
        """It is checked with every stop optional, since one that no vehicle may serve is just left out."""
        day, draft, state, most = self._day, self._draft, self._state, None
        prizes, draft.sets["groups"] = draft["prizes"].copy(), []
        draft["prizes"][:], prizes[self._new(self._bound)] = 0.0, math.inf
        if day.max_vehicles:
            started = {number for number, journey in state.journeys.items() if journey.fixed}
            most = day.max_vehicles - len(started - {*self._under_way} - state.out_of_service)
            for number in self._fleet if most <= len(self._under_way) else ():
                if number not in self._under_way:
                    self._change(number, max_stops=0, min_stops=None)
            most = max(most, len(self._under_way), 1)
        end = max(day.horizon[1], *(vehicle.shift[1] for vehicle in draft.fleet if vehicle.shift))
        instance = draft.build(horizon=(day.horizon[0], end), max_vehicles=most, use_all_vehicles=False)
        checks.settle(
            instance, prizes=prizes, groups=tuple(tuple(group) for group in groups if group) or None
        )
        return instance
