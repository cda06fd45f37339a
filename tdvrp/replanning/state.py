"""How far a day has come: what each vehicle has done, and where the goods are."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from tdvrp.basics.checks import Floats
from tdvrp.domain.changes import Visits
from tdvrp.domain.instance import Instance
from tdvrp.domain.schedule import Rest, Stop
from tdvrp.evaluation.solution import Solution, loads_on

INSTANT = 1e-6
"""Times this close are the same."""
STOP_SETS = ("reported", "failed", "cancelled", "misplaced")
VEHICLE_SETS = ("out_of_service", "stranded")
TABLES = ("on_board", "ready", "leeway", "handovers")
"""The fields of a `DayState` that are saved as lists of stops, of vehicles and of rows."""


@dataclass(frozen=True)
class Journey:
    """One vehicle's day.

    Attributes:
        lines: Its schedule.
        rests: Its breaks.
        loads: What is on board at the start and after each stop of its route, in each dimension.
        head: How many lines come before the route: one for a start, and one for a depot after a home.
        fixed: How many lines can no longer change. The last of them may still be ahead.
    """

    lines: list[Stop]
    rests: list[Rest]
    loads: Floats
    head: int
    fixed: int = 0

    @classmethod
    def of(cls, route: list[int], lines: list[Stop], rests: list[Rest], loads: Floats) -> "Journey":
        """The journey along a route whose schedule is given."""
        nodes = [line.node for line in lines]
        return cls(lines, rests, loads, next(k for k in range(3) if nodes[k : k + len(route)] == route))

    @property
    def tail(self) -> int:
        """The index of the first line after the route."""
        return self.head + len(self.loads) - 1

    @property
    def is_back(self) -> bool:
        """Whether it is past its route, at a depot or on its way to one."""
        return self.fixed > self.tail

    @property
    def route(self) -> list[int]:
        """Its stops and reloads."""
        return [line.node for line in self.lines[self.head : self.tail]]

    @property
    def behind(self) -> list[int]:
        """The part of the route that is fixed."""
        return self.route[: max(self.fixed - self.head, 0)]

    @property
    def ahead(self) -> list[int]:
        """The rest of the route."""
        return self.route[max(self.fixed - self.head, 0) :]

    @property
    def begins(self) -> float:
        """When the driver starts work."""
        return min(
            [*(line.arrive for line in self.lines[:1]), *(rest.halt for rest in self.rests)], default=math.inf
        )

    @property
    def ends(self) -> float:
        """When the driver has finished."""
        return max([self.lines[-1].leave, *(rest.end for rest in self.rests)])

    def index(self, stop: int) -> int:
        """That of a stop's line."""
        return self.head + self.route.index(stop)

    def committed(self, time: float) -> int:
        """How many lines a vehicle is bound to at a time: those that it has left, and the next."""
        if self.begins >= time - INSTANT:
            return 0
        return min(1 + sum(line.leave < time - INSTANT for line in self.lines), len(self.lines))

    def driving(self, since: float = -math.inf, lines: int | None = None) -> float:
        """How long it drives from a time at which it stands, up to the last of so many lines."""
        total = 0.0
        for k, (before, line) in enumerate(pairwise(self.lines[:lines]), 1):
            leave = max(before.leave, since)
            halted = sum(max(rest.end - max(rest.halt, leave), 0) for rest in self.rests if rest.before == k)
            total += max(line.arrive - leave - halted, 0.0)
        return total

    def loading_line(self, day: Instance) -> int:
        """The index of the last fixed line that is at a depot, where a trip begins; -1 for an open start."""
        depots = (k for k in range(self.fixed) if not 0 < self.lines[k].node <= day.customers)
        return max(depots, default=-1)

    def loading_time(self, day: Instance) -> float:
        """When the loading of that trip begins."""
        line = self.lines[k] if (k := self.loading_line(day)) >= 0 else None
        return line.arrive + line.wait if line else self.begins

    def last_loading(self, day: Instance, time: float) -> float:
        """When the last loading before a time began; minus infinity if there was none."""
        calls = self.lines[max(self.head - 1, 0) : self.tail]
        times = [line.arrive + line.wait for line in calls if not 0 < line.node <= day.customers]
        times += [] if self.head else [self.begins]
        return max((then for then in times if then < time - INSTANT), default=-math.inf)

    def with_line(self, k: int, **times: float) -> "Journey":
        """The journey with other values in one line."""
        return replace(self, lines=[*self.lines[:k], self.lines[k]._replace(**times), *self.lines[k + 1 :]])  # type: ignore[arg-type]

    def unserved(self, k: int, customers: int) -> "Journey":
        """The journey on which nothing is unloaded or collected at line `k`, for the rest of that trip."""
        loads, lines, row = self.loads.copy(), [*self.lines], k - self.head + 1
        kept = loads[row - 1] - loads[row]
        while k < self.tail and 0 < lines[k].node <= customers:
            loads[row] = np.maximum(loads[row] + kept, 0)
            lines[k], k, row = lines[k]._replace(load=float(loads[row, 0])), k + 1, row + 1
        return replace(self, lines=lines, loads=loads)

    def without(self, k: int, customers: int) -> "Journey":
        """The journey without line `k`, which is not fixed. The other lines keep their times."""
        loads = np.delete(self.unserved(k, customers).loads, k - self.head + 1, axis=0)
        rests = [rest._replace(before=rest.before - (rest.before > k)) for rest in self.rests]
        return replace(self, lines=self.lines[:k] + self.lines[k + 1 :], rests=rests, loads=loads)


class Handover(NamedTuple):
    """Goods that are to be collected from a vehicle that is out of service.

    Attributes:
        place: The node at which that stands.
        delivery: The stop that they are for; 0 if they only go back to a depot.
        amount: In each dimension.
        setup: How long each visit to that vehicle takes, however much is collected.
    """

    place: int
    delivery: int
    amount: list[float]
    setup: float


class Leeway(NamedTuple):
    """What a vehicle that runs late is granted: at the stops for its goods, at its end, and at the wheel."""

    late: float = 0.0
    overtime: float = 0.0
    driving: float = 0.0


@dataclass
class DayState:
    """A plan, and what is known of its day at the time `now`. Vehicles and stops go by their numbers.

    Attributes:
        journeys: Those of the vehicles that drive.
        on_board: For each stop whose goods are loaded and not yet delivered, its vehicle.
        reported: The stops that a driver has said are done. Of the others, that is only assumed.
        failed: The stops that were visited in vain.
        cancelled: The stops that are no longer to be served.
        misplaced: The stops that an edit has parted from their goods.
        out_of_service: The vehicles that do no more.
        stranded: Those of them that have not reached their end.
        ready: For a vehicle that is held up before it starts, when it can.
        leeway: That of each vehicle that has needed any.
        handovers: By the stop at which each is collected.
        news: What has been reported, so that a row which is given again counts only once.
    """

    journeys: dict[int, Journey]
    now: float = -math.inf
    on_board: dict[int, int] = field(default_factory=dict)
    reported: set[int] = field(default_factory=set)
    failed: set[int] = field(default_factory=set)
    cancelled: set[int] = field(default_factory=set)
    misplaced: set[int] = field(default_factory=set)
    out_of_service: set[int] = field(default_factory=set)
    stranded: set[int] = field(default_factory=set)
    ready: dict[int, float] = field(default_factory=dict)
    leeway: dict[int, Leeway] = field(default_factory=dict)
    handovers: dict[int, Handover] = field(default_factory=dict)
    news: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, plan: Solution) -> "DayState":
        """What a plan knows."""
        if plan.origin and plan.origin.state:
            return plan.origin.state
        days = enumerate(zip(plan.vehicle_numbers, plan.routes, plan.schedules, plan.breaks, strict=True))
        return cls({number: Journey.of(*day, loads_on(plan, k)) for k, (number, *day) in days})  # type: ignore[arg-type, call-arg]

    def routes(self, vehicles: int) -> list[list[int]]:
        """A route for each of so many vehicles."""
        return [self.journeys[k].route if k in self.journeys else [] for k in range(vehicles)]

    def status(self, number: int, k: int) -> str:
        """What has become of a vehicle's line, in a word or two; nothing if it is only planned."""
        journey = self.journeys[number]
        line = journey.lines[k]
        if k >= journey.fixed:
            return "on board" * (line.node in self.on_board)
        if line.node in self.failed | self.cancelled:
            return "failed" if line.node in self.failed else "cancelled"
        return "done" if line.leave <= self.now + INSTANT or number in self.stranded else "under way"

    def to_json(self, instance: Instance) -> dict[str, Any]:
        """All that a plan's routes, schedules and loads do not say."""
        sets = {name: sorted(getattr(self, name)) for name in (*STOP_SETS, *VEHICLE_SETS)}
        tables = {
            name: [
                [k, *own] if isinstance(own, tuple) else [k, own] for k, own in getattr(self, name).items()
            ]
            for name in TABLES
        }
        names = [*map(instance.vehicle_name, range(instance.vehicles))]
        fixed = [journey.fixed for journey in self.journeys.values()]
        return {"now": self.now, "vehicles": names, "fixed": fixed, **sets, **tables, "news": self.news}

    def renumbered(self, nodes: Mapping[int, int], vehicles: Mapping[int, int] | None = None) -> "DayState":
        """A copy in other numbers. What has none is dropped, but every line of a journey must have one."""

        def of_vehicles(given: Mapping[int, object]) -> dict:
            numbers = {k: k for k in given} if vehicles is None else vehicles
            return {numbers[k]: value for k, value in given.items() if k in numbers}

        journeys = {
            number: replace(own, lines=[Stop(nodes[line.node], *line[1:]) for line in own.lines])
            for number, own in of_vehicles(self.journeys).items()
        }
        carriers = {old: new for new, old in of_vehicles({k: k for k in self.on_board.values()}).items()}
        return DayState(
            journeys,
            self.now,
            {
                nodes[stop]: carriers[k]
                for stop, k in self.on_board.items()
                if stop in nodes and k in carriers
            },
            **{name: {nodes[stop] for stop in getattr(self, name) if stop in nodes} for name in STOP_SETS},
            **{name: {*of_vehicles(dict.fromkeys(getattr(self, name)))} for name in VEHICLE_SETS},
            ready=of_vehicles(self.ready),
            leeway=of_vehicles(self.leeway),
            handovers={
                nodes[stop]: own._replace(
                    place=nodes.get(own.place, nodes[stop]), delivery=nodes.get(own.delivery, 0)
                )
                for stop, own in self.handovers.items()
                if stop in nodes
            },
            news=[*self.news],
        )


class Origin(NamedTuple):
    """What a `Solution` keeps of how it was made.

    Attributes:
        former: The plan that it was made from.
        state: That of its day, if that had begun.
        rest: Its part that was free to change, as a plan for the instance that remained.
        nodes: For each node of that instance, the whole day's; -1 for one that only stands for a vehicle.
        given: The day before it was made to allow what could not be helped.
    """

    former: Visits | None
    state: DayState | None = None
    rest: Solution | None = None
    nodes: list[int] | None = None
    given: Instance | None = None
