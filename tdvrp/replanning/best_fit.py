"""Where would one more order go, and at what cost? Every place is priced exactly, and nothing else moves."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import combinations_with_replacement

import numpy as np

from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import InputError
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.relations import companies
from tdvrp.domain.schedule import departure_of, read_lines, tidied
from tdvrp.domain.stop_checks import Span
from tdvrp.evaluation.evaluator import price_apart, price_routes
from tdvrp.evaluation.solution import Solution
from tdvrp.kernels.model import DURATION, LONGEST, MONEY, NEVER, SPREAD, Model
from tdvrp.replanning.draft import Draft
from tdvrp.replanning.replan import Replan

_ROUNDING = 1e-9
Slot = tuple[object, Span]
"""As it was given, and in the instance's units."""


@dataclass(frozen=True)
class Fit:
    """A place for an order that breaks no rule.

    Attributes:
        vehicle: The name of the vehicle.
        after: That of the stop or the reload that it would follow; None if it would come first.
        time: When its service would begin. For a shipment, that of the delivery.
        cost: What it adds to the plan's cost.
        money: What it adds to the plan's money.
        slot: The one that was asked about, as it was given.
    """

    vehicle: str
    after: str | None
    time: float
    cost: float
    money: float
    slot: object = None
    _evaluate: Callable[[], Solution] = field(repr=False, compare=False, kw_only=True)

    @cached_property
    def plan(self) -> Solution:
        """The plan with the order in that place. With a slot, its instance has that as the order's window."""
        return self._evaluate()


class Question:
    """The places for an order's stops, or for those of its shipment. They give up any that they have.

    With a `vehicle`, only its places count, even if it may not take the order.
    """

    def __init__(self, replan: Replan, stops: Sequence[int], vehicle: int | None = None) -> None:
        self._replan, self._part = replan, replan.part
        part, instance = self._part, self._part.instance
        for stop in stops:
            if stop not in part.new or not 0 < stop <= replan.day.customers:
                raise InputError(f"{replan.day.label(stop)} is no stop that is still free to be planned")
        own = {part.new[stop] for stop in stops}
        self._stops = next(
            ([*pair] for pair in instance.shipments or () if own & {*pair}),
            [part.new[stop] for stop in stops],
        )
        given = part.own_routes(replan.routes)
        self._routes = [
            tidied(instance, (stop for stop in route if stop not in self._stops)) for route in given
        ]
        numbers = self._vehicles() if vehicle is None else [part.vehicles.index(vehicle)]
        self._places = [(number, route) for number in numbers for route in self._insertions(number)]
        self._before = price_apart(part.model, self._routes, np.arange(len(self._routes)))[0]

    def by_vehicle(self) -> list[Fit]:
        """The best place on each vehicle that has one, the cheapest first."""
        costs, money = self._price(self._part.model, self._places)
        firsts: dict[int, int] = {}
        for k in np.argsort(costs, kind="stable")[: np.isfinite(costs).sum()].tolist():
            firsts.setdefault(self._places[k][0], k)
        return self._fits(
            self._part.model, [(*self._places[k], costs[k], money[k]) for k in firsts.values()], None
        )

    def least_bad(self) -> list[list[int]]:
        """The day's routes with the order in the cheapest of the places that break least."""
        vehicles, routes = zip(*self._places, strict=True)
        terms, excess = price_apart(self._part.model, routes, np.array(vehicles))
        best = np.lexsort((terms @ self._part.model.weights, excess.round(6)))[0]
        return self._part.day_routes(
            [routes[best] if k == vehicles[best] else own for k, own in enumerate(self._routes)]
        )

    def by_slot(self, slots: Sequence[Slot]) -> list[Fit]:
        """The best place within each slot that has one."""
        costs, _ = self._price(self._part.model, self._places)
        places, found = [place for place, cost in zip(self._places, costs, strict=True) if cost < np.inf], []
        for slot, (opens, closes) in slots if places else ():
            model = self._within(opens, closes)
            costs, money = self._price(model, places) if model else (np.full(1, np.inf),) * 2
            if model and costs[best := int(costs.argmin())] < np.inf:
                found += self._fits(
                    model, [(*places[best], costs[best], money[best])], (slot, (opens, closes))
                )
        return found

    def _vehicles(self) -> list[int]:
        """Those that may take the order. Of idle ones that are interchangeable, the first stands for all."""
        instance, routes, stop = self._part.instance, self._routes, self._stops[0]
        able = ~features.any_in_rows(~features.may_serve(instance)[:, self._stops])
        types = self._part.model.type_of
        served = {other: number for number, route in enumerate(routes) for other in route}
        if any(stop in group and served.keys() & {*group} for group in instance.groups or ()):
            return []
        company = companies(instance) if instance.same_vehicle or instance.precedences else None
        if company is not None and (
            tied := {k for other, k in served.items() if 0 != company[other] == company[stop]}
        ):
            return [number for number in tied if able[number]]
        has_room = sum(map(bool, routes)) < (instance.max_vehicles or instance.vehicles)
        idle = {types[k]: k for k in reversed(range(instance.vehicles)) if has_room and not routes[k]}
        return [k for k in range(instance.vehicles) if able[k] and (routes[k] or k in idle.values())]

    def _insertions(self, number: int) -> Iterator[list[int]]:
        """The vehicle's route with the order in each place, with and without a reload for it."""
        instance, route, stops = self._part.instance, self._routes[number], self._stops
        first = sum(self._part.nodes[stop] < 0 for stop in route)
        depots = instance.vehicle(number).reload_depots
        if stops in map(list, instance.shipments or ()):
            for a, b in combinations_with_replacement(range(first, len(route) + 1), 2):
                yield [*route[:a], stops[0], *route[a:b], stops[1], *route[b:]]
            return
        for k in range(first, len(route) + 1):
            yield [*route[:k], *stops, *route[k:]]
            for depot in depots if route and (not k or 0 < route[k - 1] <= instance.customers) else ():
                yield [*route[:k], depot, *stops, *route[k:]] if k else [*stops, depot, *route]

    def _price(self, model: Model, places: Sequence[tuple[int, list[int]]]) -> tuple[Floats, Floats]:
        """What each place adds to the cost, which is infinite if it breaks a rule, and to the money."""
        if not places:
            return np.zeros(0), np.zeros(0)
        vehicles = np.array([number for number, _ in places])
        terms, excess = price_apart(model, [route for _, route in places], vehicles)
        added = terms - self._before[vehicles]
        durations = np.where([*map(bool, self._routes)], self._before[:, DURATION], np.nan)
        with_place = np.where(np.arange(len(durations)) == vehicles[:, None], terms[:, [DURATION]], durations)
        used = durations[~np.isnan(durations)] if any(self._routes) else np.zeros(1)
        added[:, LONGEST] = np.nanmax(with_place, axis=1) - used.max()
        added[:, SPREAD] = added[:, LONGEST] - np.nanmin(with_place, axis=1) + used.min()
        return np.where(excess <= _ROUNDING, added @ model.weights, np.inf), added[:, MONEY]

    def _within(self, opens: float, closes: float) -> Model | None:
        """The model in which the order's last stop must begin within a slot; None if it is closed then."""
        model, stop = self._part.model, self._stops[-1]
        model = model.replace(
            nodes=model.nodes.copy(), node_tables=model.node_tables.copy(), gaps=model.gaps.copy()
        )
        node = model.nodes[stop]
        opens = max(opens, node["opens"])
        closes = min(closes, node["closes"], node["due"] if model.rich else NEVER)
        for gap in model.gaps[node["first_gap"] : node["last_gap"]] if model.rich else ():
            opens = gap["end"] if gap["start"] < opens < gap["end"] else opens
            closes = gap["start"] if gap["start"] < closes < gap["end"] else closes
            gap["start"], gap["end"] = np.clip([gap["start"], gap["end"]], opens, closes)
        for view in model.views:
            view.nodes["opens"][stop], view.nodes["closes"][stop] = opens, closes
        return model.replace(steady=max(model.steady, opens + 1)) if opens <= closes else None

    def _fits(
        self, model: Model, places: Sequence[tuple[int, list[int], float, float]], slot: Slot | None
    ) -> list[Fit]:
        """The places, each of which is on another vehicle, with their times."""
        routes = {number: route for number, route, _, _ in places}
        written = price_routes(model, [routes.get(k, []) for k in range(len(self._routes))]).schedules
        days = {
            k: read_lines(lines, len(routes[k])) for k, lines in zip(sorted(routes), written, strict=True)
        }
        return [self._fit(*place, *days[place[0]], slot) for place in places]

    def _fit(
        self,
        number: int,
        route: list[int],
        cost: float,
        money: float,
        lines: list,
        rests: list,
        slot: Slot | None,
    ) -> Fit:
        part, replan, driver = self._part, self._replan, self._part.vehicles[number]
        routes = part.day_routes([route if k == number else own for k, own in enumerate(self._routes)])
        place = routes[driver].index(part.nodes[self._stops[0]])
        after = replan.day.label(routes[driver][place - 1]) if place else None
        time = next(line.arrive + line.wait for line in lines if line.node == self._stops[-1])
        departure = {} if part.nodes[route[0]] < 0 else {driver: departure_of(part.instance, lines, rests)}

        def evaluate() -> Solution:
            stop = part.nodes[self._stops[-1]]
            own = replan.amended(partial(_promised, stop, slot[1])) if slot else replan
            return own.evaluate(routes, own.departures(routes) | departure)

        name = replan.day.vehicle_name(driver)
        return Fit(name, after, time, float(cost), float(money), slot and slot[0], _evaluate=evaluate)


def _promised(stop: int, slot: Span, day: Instance) -> Instance:
    """The day in which a stop is open only within a slot."""
    if stop > day.customers:
        return day
    draft = Draft(day, range(1, day.customers + 1))
    windows = np.reshape(draft["time_windows"][stop], (-1, 2))
    windows = windows[(windows[:, 0] <= slot[1]) & (windows[:, 1] >= slot[0])].clip(*slot)
    draft["time_windows"][stop] = windows if len(windows) > 1 else windows[0]
    return draft.build()
