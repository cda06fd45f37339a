"""What is free to change in a day, and the ways between its routes and those of the whole day."""

import copy
import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.errors import InputError
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import Objective
from tdvrp.domain.schedule import Stop, loads_along, tidied
from tdvrp.domain.violation import Violation
from tdvrp.evaluation.evaluator import price_apart
from tdvrp.evaluation.packing import build_model
from tdvrp.evaluation.solution import Solution, driven_by, price
from tdvrp.kernels.model import Model
from tdvrp.replanning.cargo import bound_stops, is_loaded
from tdvrp.replanning.locks import Locks
from tdvrp.replanning.remaining_instance import UnderWay, what_remains
from tdvrp.replanning.state import DayState, Journey

Routes = list[list[int]]
"""A route for each vehicle."""


class Remainder:
    """It has the attributes of `Remains`, and these.

    Attributes:
        bound: The day's stops that no plan may leave out, each with its vehicle.
        is_whole: Nothing is over or locked, so the `instance` is the `day`.
    """

    def __init__(self, day: Instance, objective: Objective, state: DayState, locks: Locks) -> None:
        self.day, self.state, self._objective, self._locks = day, state, objective, locks
        self.instance, self.nodes, self.new, self.vehicles, self.under_way = what_remains(day, state, locks)
        self.bound, self.is_whole = bound_stops(day, state), self.instance is day
        is_renumbered = self.nodes != [*range(len(day.demands))] or len(self.vehicles) < day.vehicles
        if is_renumbered and (objective.terms or objective.constraints):
            raise InputError(
                "a term or a constraint of your own needs whole routes, so it goes neither with now "
                "nor with a lock on a route or on its beginning"
            )

    @cached_property
    def model(self) -> Model:
        """That of the instance."""
        return build_model(self.instance, self._objective)

    @property
    def needed(self) -> list[int]:
        """The instance's stops that no plan may leave out: those that are bound, and the markers."""
        return [
            *self._own(self.bound),
            *(marker for own in self.under_way.values() for marker in own.markers),
        ]

    @cached_property
    def searched(self) -> Instance:
        """The instance in which any stop that is not `needed` may be left out, and as few are as can be.

        So the search begins with a plan that can be driven, however late the day runs. Stops that are locked
        to a vehicle, or whose goods lie in a broken one, are the last to be left out.
        """
        if self.is_whole:
            return self.day
        instance, handovers = copy.copy(self.instance), self.state.handovers
        ranks = features.ranks(instance)
        levels = np.zeros(len(self.nodes)) if ranks is None else np.array(ranks)
        is_wanted, prizes = features.required(instance), features.prizes(instance)
        pressing = [
            *self._locks.vehicles,
            *handovers,
            *(own.delivery for own in handovers.values() if own.delivery),
        ]
        for stops in (self._own(pressing), self.needed):
            levels[stops], is_wanted[stops] = levels.max() + 1, True
        groups = [group for group in instance.groups or () if len(group) > 1]
        prizes[[*self.needed, *features.depot_nodes(instance)]] = math.inf
        priorities = features.ranks_to_serve_most(levels, is_wanted)
        checks.settle(
            instance, prizes=prizes, priorities=priorities, serve_most=False, groups=tuple(groups) or None
        )
        return instance

    def own_routes(self, routes: Routes) -> Routes:
        """What remains of the day's routes, in the instance's numbers."""
        if self.is_whole:
            return [tidied(self.day, route) for route in routes]
        found = []
        for number in self.vehicles:
            own = self.under_way.get(number)
            stops = (
                [*own.markers, *self._own(self._ahead(own.journey, routes[number]))]
                if own
                else self._own(routes[number])
            )
            found.append(tidied(self.instance, stops))
        return found

    def day_routes(self, routes: Routes) -> Routes:
        """The day's routes that go on as the instance's do."""
        journeys = self.state.journeys
        found = [journeys[number].behind if number in journeys else [] for number in range(self.day.vehicles)]
        for number, route in zip(self.vehicles, routes, strict=False):
            stops = [self.nodes[stop] for stop in route if self.nodes[stop] >= 0]
            if stops and number in journeys and (journey := journeys[number]).is_back:
                found[number].append(journey.lines[journey.fixed - 1].node)
            found[number] += stops
        return found

    def price(self, routes: Routes, departures: Mapping[int, float] | None = None) -> Solution:
        """The instance's plan for the day's routes. Some of the day's vehicles may be given a departure."""
        own, instance = self.own_routes(routes), self.instance
        given = {
            **(departures or {}),
            **{number: own.resumption.leaves for number, own in self.under_way.items()},
        }
        used = [k for k, route in enumerate(own) if route]
        times = [given.get(k if self.is_whole else self.vehicles[k], math.nan) for k in used]
        if any(map(math.isnan, times)):
            plan = price(instance, self._objective, self.model, own)
            times = np.where(np.isnan(times), plan.departures, times).tolist()
            if times == plan.departures:
                return driven_by(plan, used)
        return driven_by(price(instance, self._objective, self.model, own, times), used)

    def at_fault(self, routes: Routes) -> set[int]:
        """The day's vehicles that break a rule on those routes."""
        own = self.own_routes(routes)
        excess = price_apart(self.model, own, np.arange(len(own)))[1]
        return {self.vehicles[k] for k in excess.nonzero()[0]}

    def violations(self, plan: Solution) -> list[Violation]:
        """Those of a plan for the instance, in the day's numbers."""
        found = []
        for own in plan.violations:
            stop = None if own.stop is None or self.nodes[own.stop] < 0 else self.nodes[own.stop]
            text, predicate = str(own), own.predicate
            if own.kind == "allowed_vehicles" and stop in self.state.on_board:
                carrier = self.day.vehicle_name(self.state.on_board[stop])
                predicate = f"lacks the goods for {self.day.label(stop)}, which are on board {carrier}"
                text = text.replace(own.predicate, predicate)
            found.append(violation := Violation(text, own.amount, stop, own.kind))
            violation.predicate = predicate
            if own.vehicle is not None:
                violation.vehicle = own.vehicle if self.is_whole else self.vehicles[own.vehicle]
        return found

    def journeys(self, plan: Solution) -> dict[int, Journey]:
        """The whole day of each vehicle that goes on as in a plan for the instance."""
        found = {number: journey for number, journey in self.state.journeys.items() if journey.fixed}
        for k, route, lines, rests in zip(
            plan.vehicle_numbers, plan.routes, plan.schedules, plan.breaks, strict=True
        ):
            number = self.vehicles[k]
            journey = Journey.of(route, lines, rests, loads_along(self.instance, route))
            journey = replace(journey, lines=[Stop(self.nodes[line.node], *line[1:]) for line in lines])
            found[number] = self._joined(self.under_way[number], journey) if number in found else journey
        return dict(sorted(found.items()))

    def _joined(self, own: UnderWay, rest: Journey) -> Journey:
        past, skipped = own.journey, 1 + len(own.markers)
        _, loads_from, leaves, has_finished = own.resumption
        if has_finished and len(rest.route) == len(own.markers):
            return past
        fixed, loads = past.fixed, past.loads[: len(past.behind) + 1]
        last = past.lines[fixed - 1]._replace(leave=leaves)
        if past.is_back or not is_loaded(self.day, past, self.state.now):  # It is at a depot, and loads anew.
            loads = np.vstack([loads if past.is_back else loads[:-1], rest.loads[skipped - 1]])
            last = last._replace(wait=loads_from - last.arrive, load=float(loads[-1, 0]), late=0.0)
        lines = [line._replace(distance=last.distance + line.distance) for line in rest.lines[skipped:]]
        rests = [taken for taken in past.rests if has_finished or taken.before < fixed]
        rests += [taken._replace(before=fixed + max(taken.before - skipped, 0)) for taken in rest.rests]
        loads = np.vstack([loads, rest.loads[skipped:]])
        return Journey([*past.lines[: fixed - 1], last, *lines], rests, loads, past.head, fixed)

    def _ahead(self, journey: Journey, route: list[int]) -> list[int]:
        """A route without what is over, which it may list or not."""
        behind, customers = journey.behind, self.day.customers
        if route[: len(behind)] == behind:
            route = route[len(behind) :]
        else:
            last = max(
                (k for k, stop in enumerate(route) if 0 < stop <= customers and stop in behind), default=-1
            )
            route = [stop for k, stop in enumerate(route) if k > last or 0 < stop <= customers]
        is_loading = journey.is_back or not is_loaded(self.day, journey, self.state.now)
        return route[1:] if is_loading and route[:1] == [journey.lines[journey.fixed - 1].node] else route

    def _own(self, stops: Iterable[int]) -> list[int]:
        return [self.new[stop] for stop in stops if stop in self.new]
