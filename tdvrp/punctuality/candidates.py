"""Drive a plan through sampled days from several departures of each route, and choose among those."""

import math

import numpy as np

from tdvrp.basics.checks import Floats, Ints
from tdvrp.domain.variation import Variation
from tdvrp.evaluation.evaluator import price_apart
from tdvrp.evaluation.solution import Solution, price
from tdvrp.problems import RoutingProblem
from tdvrp.simulation.driving import draw_luck, drive_days, factors
from tdvrp.simulation.timetable import INSTANT, timetable_of

HEAD_STARTS = (0.5, 1.0, 1.5, 2.0, 3.0, 5.0)
"""How much sooner than at its cheapest time a route may leave, in typical delays."""
SAMPLES, FEWEST_DAYS, MOST_DAYS = 300_000, 300, 4000
"""So many visits are sampled, within those numbers of days."""
STANDARD_ERRORS = 3.0
"""A plan must reach its share with so many of them to spare, so that it does on other days too."""


class Candidate:
    """Routes, with what each costs and how late it is from each of its departures.

    A choice has the number of a departure for each route.

    Args:
        problem: The real one, with no margin.
        found: A plan for any version of it.
        variation: How much times vary.
        delay: One that a typical stop seldom exceeds.
        rng: Draws the days.

    Attributes:
        cheapest: The plan in which each route leaves at its cheapest time.
        stops: How many of its stops have yet to be reached.
    """

    def __init__(
        self,
        problem: RoutingProblem,
        found: Solution,
        variation: Variation,
        delay: float,
        rng: np.random.Generator,
    ) -> None:
        self._problem, self._routes = problem, found.by_vehicle
        self.cheapest = plan = self._priced(None)
        self.stops = sum(
            0 < line.node <= plan.instance.customers and line.leave > departure + INSTANT
            for lines, departure in zip(plan.schedules, plan.departures, strict=True)
            for line in lines
        )
        self._departures = self._alternatives(found, delay)
        days = min(max(SAMPLES // max(self.stops, 1), FEWEST_DAYS), MOST_DAYS)
        day_factors = factors(rng, variation.day, days)
        lucks = [draw_luck(rng, variation, day_factors, len(lines)) for lines in plan.schedules]
        self._costs = np.zeros(self._departures.shape)
        self._late = np.zeros((*self._departures.shape, days), np.int32)
        for k, departures in enumerate(self._departures if plan.routes else ()):
            terms, excess = price_apart(problem.model, plan.routes, self._vehicles, departures)
            self._costs[k] = np.where((excess > 0) & (k > 0), math.inf, terms @ problem.model.weights)
            shifted = self._priced(departures) if k else plan
            for place in np.flatnonzero(np.isfinite(self._costs[k])).tolist():
                outcomes = drive_days(problem.model, timetable_of(shifted, place), lucks[place])
                self._late[k, place] = outcomes.late.sum(axis=1)
        self._means = self._late.mean(axis=2)

    @property
    def shortfall(self) -> tuple[int, float]:
        """How many rules it breaks, and the charge for the priority that it leaves out."""
        return len(self.cheapest.violations), round(self.cheapest.objective - self.cheapest.cost, 3)

    def choose(self, late_price: float) -> Ints:
        """The choice with the least cost, if a late stop has that price."""
        return np.argmin(self._costs + late_price * self._means, axis=0)

    def value(self, late_price: float) -> float:
        """The least cost of the plan, with that price on its late stops."""
        return self.cheapest.cost + float(
            ((self._costs + late_price * self._means).min(axis=0) - self._costs[0]).sum()
        )

    def share_late(self, choice: Ints) -> float:
        """The share of the stops that are late, with the `STANDARD_ERRORS` added."""
        daily = self._late[choice, np.arange(len(choice))].sum(axis=0)
        return float(daily.mean() + STANDARD_ERRORS * daily.std() / math.sqrt(len(daily))) / max(
            self.stops, 1
        )

    def reaching(self, share_late: float, late_prices: Floats) -> Ints:
        """The first choice at some rising prices that has no more than a share late; or else the last."""
        for choice in map(self.choose, late_prices):
            if self.share_late(choice) <= share_late:
                break
        return choice

    def plan(self, choice: Ints) -> Solution:
        """The plan with those departures."""
        return self._priced(self._departures[choice, np.arange(len(choice))])

    @property
    def _vehicles(self) -> Ints:
        return np.minimum(self.cheapest.vehicle_numbers, self.cheapest.instance.vehicles - 1)

    def _alternatives(self, found: Solution, delay: float) -> Floats:
        """Departure x route. The cheapest come first."""
        problem, cheapest = self._problem, np.array(self.cheapest.departures)
        if not problem.model.free_departure:
            return cheapest[None]
        fixed = problem.model.replace(free_departure=False)
        soonest = price(problem.instance, problem.objective, fixed, self._routes).departures
        sooner = np.maximum(cheapest - delay * np.array(HEAD_STARTS)[:, None], soonest)
        return np.vstack([cheapest, found.departures, sooner])

    def _priced(self, departures: Floats | None) -> Solution:
        problem, times = self._problem, None if departures is None else departures.tolist()
        return price(problem.instance, problem.objective, problem.model, self._routes, times)
