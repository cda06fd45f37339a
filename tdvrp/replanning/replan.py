"""From a plan and its news to the problem that is left, and from the answer back to the whole day."""

import copy
import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.errors import InputError
from tdvrp.diagnosis.allowances import rounded_span
from tdvrp.diagnosis.faults import breaches
from tdvrp.domain import features
from tdvrp.domain.changes import Visits
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import Objective
from tdvrp.domain.schedule import departure_of
from tdvrp.evaluation.front import Front
from tdvrp.evaluation.solution import Solution, figure_of
from tdvrp.replanning.cargo import goods_on_board, misplaced_stops
from tdvrp.replanning.locks import Lock, Locks
from tdvrp.replanning.news import Event, advance, has_moved_on
from tdvrp.replanning.record import recorded
from tdvrp.replanning.remainder import Remainder, Routes
from tdvrp.replanning.resumption import regular_end
from tdvrp.replanning.state import INSTANT, DayState, Journey, Leeway, Origin

_GRANTED = (
    "the goods that it has on board may be up to {} late",
    "it may work {} longer",
    "it may drive {} longer",
)
"""What each part of a `Leeway` allows."""


class Start(NamedTuple):
    """A plan to start from, laid on today's instance.

    Attributes:
        day: That instance.
        routes: One for each vehicle.
        former: The plan as it was given out, to which changes are measured.
        state: What it knows of its day, if that is to go on from a time.
        notes: What had to be assumed to lay it on.
        departures: Those that it has for its routes.
    """

    day: Instance
    routes: Routes
    former: Visits | None
    state: DayState | None = None
    notes: Sequence[str] = ()
    departures: Mapping[tuple[int, ...], float] = {}


class Replan:
    """Solve the `instance` under the `objective`, from the routes in `start`, and give the result to `whole`.

    If it is not for a search, it only times and judges routes. Then a vehicle is granted no more time than it
    has been, unless the day has moved on.

    Attributes:
        day: The whole day, with any stops that had to be added.
        routes: Those of the plan to start from, without what is cancelled.
        notes: What had to be assumed or granted, one sentence each.
    """

    def __init__(
        self,
        start: Start,
        objective: Objective,
        now: float | None = None,
        news: Sequence[Event] = (),
        locks: Sequence[Lock] = (),
        is_for_search: bool = True,
    ) -> None:
        day, state = start.day, DayState({})
        self.objective, self.routes, self.notes = objective, start.routes, [*start.notes]
        self._start, self._former, self._given = start, start.former, day
        may_grant = is_for_search and (now is not None or bool(locks))
        if now is not None:
            assert start.state is not None
            day, state, notes = advance(day, start.state, now, news)
            self.notes += notes
            self.routes = _with_goods_on_board(state.routes(day.vehicles), state)
            may_grant = may_grant or has_moved_on(start.state, state)
        if (now is not None or locks) and objective.trades("left_out"):
            raise InputError("a front that trades left_out goes with neither now nor locks")
        self.day = day if self._former is None else with_former_plan(day, objective, self._former, state)
        self._locks = Locks.of(locks, self.day, self.routes, state)
        self._rest = Remainder(self.day, objective, state, Locks())
        self._drivable = self._made_drivable() if may_grant else self.routes

    def amended(self, change: Callable[[Instance], Instance]) -> "Replan":
        """One that evaluates routes on a day with a small change, such as a narrower window."""
        other = copy.copy(self)
        other.day, other._given = change(self.day), change(self._given)
        other._rest = Remainder(other.day, self.objective, self._rest.state, Locks())
        return other

    @cached_property
    def part(self) -> Remainder:
        """What is free to change."""
        locks, state = self._locks, self._rest.state
        if not locks:
            return self._rest
        journeys, on_board = dict(state.journeys), dict(state.on_board)
        timed = self._rest.journeys(self._rest.price(self._drivable, self._departures_of_locked))
        for number in {*locks.routes, *locks.beginnings} & {*timed}:
            journey = timed[number]
            fixed = len(journey.lines) if number in locks.routes else journey.head + locks.beginnings[number]
            journeys[number] = journey = replace(journey, fixed=max(fixed, journey.fixed))
            known = [stop for stop, carrier in state.on_board.items() if carrier == number]
            on_board = {stop: carrier for stop, carrier in on_board.items() if carrier != number}
            on_board |= dict.fromkeys(goods_on_board(self.day, state, journey, known, state.now), number)
        return Remainder(
            self.day, self.objective, replace(state, journeys=journeys, on_board=on_board), locks
        )

    @property
    def instance(self) -> Instance:
        """The one to search."""
        return self.part.searched

    @property
    def start(self) -> Routes:
        """The routes to begin that search from."""
        return self.part.own_routes(self._drivable)

    def whole(self, found: Solution | Front) -> Solution | Front:
        """The whole day's plan or front, given one for the `instance`."""
        return self._whole_front(found) if isinstance(found, Front) else self._whole_plan(found)

    def _whole_plan(self, found: Solution) -> Solution:
        part, routes = self.part, self._with_former_vehicles(found)
        slack = self._sampled_departures(found, routes)
        if part.is_whole:
            plan = found if routes == found.by_vehicle else part.price(routes, slack)
            return replace(plan, origin=Origin(self._former))
        served = {stop for route in routes for stop in route}
        is_sound = not breaches(found) and served >= {*part.needed}
        routes = part.day_routes(routes) if is_sound else self._drivable
        plan = self.evaluate(routes, (slack if is_sound else {}) | self._departures_of_locked)
        planned = {stop: number for number, route in enumerate(self.routes) for stop in route}
        if not (self.objective.front or slack) and planned.items() >= self._locks.vehicles.items():
            # The search sees only a part of the spread and the like, so it may have found no real gain.
            plan = min(
                self._unchanged,
                plan,
                key=lambda own: (len(breaches(own)), len(own.violations), own.objective),
            )
        if part is not self._rest and plan.origin and plan.left_out:  # The locks may be why.
            plan = replace(
                plan, origin=plan.origin._replace(rest=part.price(plan.by_vehicle), nodes=part.nodes)
            )
        return plan

    def _sampled_departures(self, found: Solution, routes: Routes) -> dict[int, float]:
        """Those chosen for punctuality, by the day's vehicles. Pricing would not find them again."""
        if not self.objective.samples_days:
            return {}
        times = {(*route,): time for route, time in zip(found.routes, found.departures, strict=True)}
        numbers = range(len(routes)) if self.part.is_whole else self.part.vehicles
        return {number: times[(*route,)] for number, route in zip(numbers, routes, strict=False) if route}

    @cached_property
    def _unchanged(self) -> Solution:
        return self.evaluate(self.routes, self.departures(self.routes))

    @cached_property
    def _departures_of_locked(self) -> dict[int, float]:
        kept = self.departures(self.routes) if self._locks.routes else {}
        return {number: time for number, time in kept.items() if number in self._locks.routes}

    def _whole_front(self, front: Front) -> Front:
        plans, values = [*map(self._whole_plan, front.solutions)], front.values.copy()
        for column, term in enumerate(front.terms if not self.part.is_whole else ()):
            if hasattr(plans[0], term):
                values[:, column] = [figure_of(plan, term) for plan in plans]
        better, worse = (
            np.sum(compare(values[:, None], values), axis=2) for compare in (np.less, np.greater)
        )
        is_beaten = features.any_in_rows((better == 0) & (worse > 0))
        order = [k for k in np.lexsort(values.T[::-1]) if not is_beaten[k]]
        return Front(front.terms, [plans[k] for k in order], values[order])

    def evaluate(self, routes: Routes, departures: dict[int, float] | None = None) -> Solution:
        """Time and judge any routes for the day. What is over stays as it was, whatever they say of it."""
        rest = self._rest
        plan = rest.price(routes, departures)
        if rest.is_whole:
            return replace(plan, origin=Origin(self._former))
        journeys = rest.journeys(plan).items()
        used = {k: own for k, own in journeys if any(0 < stop <= self.day.customers for stop in own.route)}
        state = replace(rest.state, journeys=used)
        state.misplaced = misplaced_stops(self.day, state) if plan.violations else set()
        # The markers of a vehicle whose day is over stand for nothing.
        over = {k for k, own in rest.under_way.items() if used.get(k) is own.journey}
        violations = [violation for violation in rest.violations(plan) if violation.vehicle not in over]
        whole = recorded(self.day, self.objective, state, violations)
        checks.settle(whole.instance, notes=(*self.notes, *whole.instance.notes))
        return replace(whole, origin=Origin(self._former, state, plan, rest.nodes, self._given))

    def departures(self, routes: Routes) -> dict[int, float]:
        """Those of the plan to start from, for each vehicle that keeps its route and can still leave then."""
        state, planned = self._rest.state, self._start.departures
        if state.now > -math.inf:
            return {
                number: departure_of(self.day, own.lines, own.rests)
                for number, own in state.journeys.items()
                if own.route
                and own.route == routes[number]
                and own.begins >= max(state.now, state.ready.get(number, -math.inf))
            }
        kept = {k: planned[(*route,)] for k, route in enumerate(routes) if (*route,) in planned}
        at_fault = {own.vehicle for own in self._rest.price(routes, kept).violations} if kept else ()
        return {number: time for number, time in kept.items() if number not in at_fault}

    def _made_drivable(self) -> Routes:
        """The routes, cut down to what must stay wherever they break a rule.

        A vehicle that breaks one even so is granted the time that it lacks. If that is not enough either, its
        route is locked, so that the search for the others' is not held up.
        """
        locks, rest = self._locks, self._rest
        routes = [
            [stop for stop in route if locks.vehicles.get(stop, number) == number]
            for number, route in enumerate(self.routes)
        ]
        if not (troubled := rest.at_fault(routes)):
            return routes
        routes = [self._essentials(k, route) if k in troubled else route for k, route in enumerate(routes)]
        if late := sorted(rest.at_fault(routes) & {*rest.under_way}):
            journeys = rest.journeys(plan := rest.price(routes))
            leeway = rest.state.leeway | {
                number: self._leeway(number, journeys[number], plan) for number in late
            }
            self._rest = Remainder(self.day, self.objective, replace(rest.state, leeway=leeway), Locks())
        locks.routes |= self._rest.at_fault(routes) - {*locks.beginnings}
        return routes

    def _essentials(self, number: int, route: list[int]) -> list[int]:
        """What is over or locked, the goods on board, and any reload that makes room for their pickups."""
        if number in self._locks.routes:
            return route
        journey = self._rest.state.journeys.get(number)
        collects = features.any_in_rows(features.goods(self.day)[1])
        kept = max(len(journey.behind) if journey else 0, self._locks.beginnings.get(number, 0))
        begun = {second for first, second in self.day.shipments or () if first in route[:kept]}
        needed = [stop for stop in route[kept:] if stop in self._rest.bound or stop in begun]
        last = max((route.index(stop) for stop in needed if collects[stop]), default=0)
        rest = enumerate(route[kept:], kept)
        return route[:kept] + [
            s for k, s in rest if s in needed or (k < last and not 0 < s <= self.day.customers)
        ]

    def _leeway(self, number: int, journey: Journey, plan: Solution) -> Leeway:
        """What a vehicle needs to drive a journey. It keeps what it has been granted before."""
        day, rest, vehicle = self.day, self._rest, self.day.vehicle(number)
        before = rest.state.leeway.get(number, Leeway())
        own = (violation for violation in rest.violations(plan) if violation.vehicle == number)
        late = max((v.amount for v in own if v.kind == "time_windows" and v.stop in rest.bound), default=0.0)
        overtime = max(
            [
                journey.ends - regular_end(vehicle, journey) - (vehicle.max_overtime or 0.0),
                *(
                    line.arrive - features.closing_time(day, line.node)
                    for line in journey.lines[journey.tail :]
                ),
            ]
        )
        needed = before.late + late, overtime, journey.driving() - (vehicle.max_travel_time or math.inf)
        for sentence, old, new in zip(_GRANTED, before, needed, strict=True):
            if new > old:
                self.notes.append(f"{vehicle.name} runs late, so {sentence.format(rounded_span(day, new))}.")
        return Leeway(*(new + INSTANT if new > old else old for old, new in zip(before, needed, strict=True)))

    def _with_former_vehicles(self, found: Solution) -> Routes:
        """The routes. Among interchangeable vehicles, each goes to the one that had most of its stops."""
        routes, kinds = found.by_vehicle, features.kinds(found.instance)
        if len(routes) > len(kinds):
            return routes
        former = {
            stop: k
            for k, route in enumerate(self.part.own_routes(self.routes))
            for stop in route
            if 0 < stop <= found.instance.customers
        }
        shared = Counter(
            (k, former[stop]) for k, route in enumerate(routes) for stop in route if stop in former
        )
        pairs = [
            pair
            for pair, _ in shared.most_common()
            if pair[1] < len(kinds) and kinds[pair[0]] == kinds[pair[1]]
        ]
        drivers: dict[int, int] = {}
        for route, vehicle in pairs:
            if route not in drivers and vehicle not in drivers.values():
                drivers[route] = vehicle
        for route in sorted({*range(len(routes))} - {*drivers}, key=lambda k: not routes[k]):
            drivers[route] = next(
                k for k in np.flatnonzero(kinds == kinds[route]).tolist() if k not in drivers.values()
            )
        return [routes[route] for route in sorted(drivers, key=drivers.__getitem__)]


def with_former_plan(
    day: Instance, objective: Objective, former: Visits, state: DayState | None = None
) -> Instance:
    """The day that knows as much of a former plan as the objective has a price for."""
    wanted = objective.has("change"), objective.has("time_change")
    if not (any(wanted) or day.former_vehicles or day.promised_times is not None):
        return day
    numbers = {
        day.vehicle_name(k): k for k in range(day.vehicles) if not (state and k in state.out_of_service)
    }
    vehicles: list[int | None] = [None] * len(day.demands)
    times = np.full(len(day.demands), math.inf)
    for name, visits in former.items():
        for stop, time in visits:
            if isinstance(stop, int):
                vehicles[stop], times[stop] = numbers.get(name), time
    return replace(
        day,
        former_vehicles=tuple(vehicles) if wanted[0] else None,
        promised_times=times if wanted[1] else None,
    )


def _with_goods_on_board(routes: Routes, state: DayState) -> Routes:
    """An edited plan may have given a stop to a vehicle that does not have its goods."""
    kept = [[stop for stop in route if state.on_board.get(stop, k) == k] for k, route in enumerate(routes)]
    for stop, number in state.on_board.items():
        if stop not in kept[number]:
            kept[number].append(stop)
    return kept
