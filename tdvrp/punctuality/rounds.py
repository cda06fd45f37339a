"""A series of searches, between which the price of a late stop moves."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.indicators.hv import HV

from tdvrp.algorithms.common.capabilities import default_generations
from tdvrp.algorithms.common.warm_up import warm_up
from tdvrp.basics import checks
from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import InputError
from tdvrp.domain import features
from tdvrp.domain.objective import EXPECTED_LATE, MOST_TERMS
from tdvrp.domain.variation import Variation
from tdvrp.evaluation.front import Front
from tdvrp.evaluation.solution import Solution, figure_of, suggested_start
from tdvrp.problems import RoutingProblem
from tdvrp.problems.relaxations import must_be_drivable, serving_most
from tdvrp.punctuality.candidates import Candidate
from tdvrp.punctuality.risk import Risk
from tdvrp.search import Progress, Search, is_redundant, meter_for
from tdvrp.simulation.chances import DAYS, simulate_on

TOWARDS_A_SHARE = (0.08, 0.3, 0.42, 0.54, 0.66, 0.78, 0.89, 1.0)
ALONG_A_FRONT = tuple(np.linspace(0.1, 1.0, 10).tolist())
"""The shares of the budget at which the rounds end. In the first, lateness has no price."""
FRONT_PRICES = tuple(np.geomspace(0.15, 20.0, len(ALONG_A_FRONT) - 1).tolist())
FIRST_PRICE, HIGHEST_PRICE, MOST_STEP = 0.5, 100.0, 4.0
DEPARTURE_PRICES = np.geomspace(1e-4, 1e3, 120)
"""These prices of a late stop, like all others here, are in units of what the first plan costs a stop."""
BUDGETS = 3
"""The default budget is that of so many ordinary searches, and twice that for a front."""


class Offer(NamedTuple):
    """A plan that may be the answer, the `shortfall` of its candidate, and the values that rank it."""

    shortfall: tuple[int, float]
    plan: Solution
    values: list[float]


class PunctualSearch(Search):
    """Takes the place of a `Search`, with the same arguments, if the objective `samples_days`."""

    def __init__(
        self,
        problem: RoutingProblem,
        algorithm: Algorithm,
        *,
        seed: int = 1,
        time_limit: float | None = None,
        generations: int | None = None,
        threads: int = 1,
        start: Iterable[Iterable[int]] | None = None,
    ) -> None:
        if problem.added_terms or len(problem.objective.terms) == MOST_TERMS:
            raise InputError(f"punctuality goes with no added_terms, and with fewer than {MOST_TERMS} terms")
        self.problem, self.history, self._algorithm = problem, [], algorithm
        self._real = type(problem)(
            problem.instance, replace(problem.objective, front=(), on_time=None, margin=0)
        )
        self._variation = problem.instance.variation or Variation()
        self._rng, self._threads = np.random.default_rng(checks.integer("seed", seed)), threads
        self._ends = ALONG_A_FRONT if problem.objective.front else TOWARDS_A_SHARE
        usual = BUDGETS * problem.n_obj * default_generations(algorithm, self._real)
        self._meter = meter_for(time_limit, generations, lambda: usual)
        self._is_warm = start is not None or suggested_start(problem.instance) is not None
        self._candidates: list[Candidate] = []
        self._offers: list[Offer] = []
        self._too_low, self._too_high = 0.0, math.inf
        self._price, self._iterations, self._is_over = 0.0, 0, False
        self._chosen: Solution | Front | None = None
        self._round = self._search(self._real, start)

    @property
    def algorithm(self) -> Algorithm:
        """The copy of the algorithm that is at work in this round."""
        return self._round.algorithm

    @property
    def finished(self) -> bool:
        """Whether the last round is over."""
        return self._is_over

    @property
    def missing(self) -> int | None:
        """As in `Search`."""
        if not self._candidates or self._round.missing is None:
            return self._round.missing
        return features.count_missing(self.problem.instance, self._fullest[0].cheapest.routes)

    def __iter__(self) -> Iterator[Progress]:
        with self._meter.running():
            while not self._is_over:
                for step in self._round:
                    self._meter.generation += 1
                    iterations = self._iterations + step.iterations
                    if self._round.finished:
                        self._iterations = iterations
                        self._end_round()
                    self.history.append(self._progress(iterations, step.objective))
                    yield self.history[-1]

    def solution(self) -> Solution:
        """The cheapest plan that reaches the share or, failing that, the most punctual; or a compromise."""
        best = self._result()
        return best.compromise if isinstance(best, Front) else best

    def front(self) -> Front:
        """The plans of which none is beaten on both money and late stops."""
        best = self._result()
        return (
            best if isinstance(best, Front) else Front(("objective",), [best], np.array([[best.objective]]))
        )

    def hypervolume(self) -> float:
        """As in `Search`. The box ends where every stop is late."""
        front = self.front()
        values = front.values[[plan.feasible for plan in front.solutions]] / self._reference_point
        return float(HV(ref_point=np.ones(len(front.terms)))(values)) if len(values) else 0.0

    @cached_property
    def _reference_point(self) -> Floats:
        day, objective = self.problem.instance, self._real.objective
        other = RoutingProblem(day, replace(objective, front=("money", "vehicles")))
        corner = dict(zip(other.terms, other.reference_point, strict=True)) | {EXPECTED_LATE: day.customers}
        return np.array([corner[term] for term in self.problem.terms])

    def _progress(self, iterations: int, objective: float | None) -> Progress:
        if self._candidates:
            objective = plan.objective if (plan := self.solution()).feasible else None
        done = 1.0 if self._is_over else min(self._meter.done, 0.999)
        return Progress(self._meter.generation, iterations, self._meter.seconds, done, objective)

    def _search(self, problem: RoutingProblem, start: Iterable[Iterable[int]] | None) -> Search:
        """The next round. It gets what is left of the budget up to the next of the `_ends`."""
        meter = self._meter
        self._ends = tuple(end for end in self._ends if end > meter.done) or (1.0,)
        end, self._ends = self._ends[0], self._ends[1:]
        seconds, generations = (
            end * meter.time_limit - meter.seconds,
            end * meter.generations - meter.generation,
        )
        return Search(
            problem,
            self._algorithm,
            seed=int(self._rng.integers(1 << 31)),
            time_limit=max(seconds, 1e-3) if math.isfinite(seconds) else None,
            generations=math.ceil(generations) if math.isfinite(generations) else None,
            threads=self._threads,
            start=start,
        )

    def _end_round(self) -> None:
        found = self._round.solution()
        if not self._candidates:
            self._study(found)
        self._candidates.append(
            candidate := Candidate(self._real, found, self._variation, self._delay, self._rng)
        )
        self._offers += self._offers_of(candidate)
        self._chosen, self._is_over = None, not self._ends or self._meter.done >= 1
        if self._is_over:
            return
        self._price = self._next_price(candidate)
        leader = min(self._fullest, key=lambda own: own.value(self._price * self._unit))
        problem = self._problem_at(self._price) if self._risk else self._real
        if leader.shortfall[0] and must_be_drivable(self._real):
            problem = serving_most(problem)
        # The first plan took no notice of risk, so it is a poor one to go on from.
        is_fresh = len(self._candidates) == 1 and not (self._is_warm or leader.shortfall[0])
        can_start = hasattr(self._algorithm, "start") and not is_fresh
        self._round = self._search(problem, leader.cheapest.by_vehicle if can_start else None)

    def _study(self, first: Solution) -> None:
        """Take the unit of prices and a typical delay from the first plan, and compile what is needed."""
        day, model = self.problem.instance, self._real.model
        with self._meter.running(False):
            simulate_on(model, first, self._variation, 1, self._rng)
        arrivals = simulate_on(model, first, self._variation, 200, self._rng).arrivals
        lines = (line for own in first.schedules for line in own if line.node in arrivals)
        delays = [
            delay for line in lines if (delay := arrivals[line.node][1] - line.arrive - line.wait) > 1e-6
        ]
        self._delay, self._unit = float(np.median(delays or 0.0)), first.cost / day.customers or 1.0
        can_be_late = delays and np.isfinite(day.windows()[1 : day.customers + 1, 1]).any()
        self._risk = Risk(day, self._variation, self._delay) if can_be_late else None
        with self._meter.running(False):
            if self._risk:
                warm_up(self._problem_at(1.0).model.rich)

    def _problem_at(self, price: float) -> RoutingProblem:
        assert self._risk is not None
        return type(self._real)(*self._risk.priced(self._real.objective, price * self._unit))

    def _next_price(self, latest: Candidate) -> float:
        """Late stops fall about in proportion as their price rises. Once the share is bracketed, bisect."""
        if (on_time := self.problem.objective.on_time) is None:
            return FRONT_PRICES[-len(self._ends)]
        excess = latest.share_late(latest.choose(self._price * self._unit)) / (1 - on_time)
        if not self._price:
            return min(FIRST_PRICE * max(excess, 0.1), MOST_STEP)
        if excess > 1:
            self._too_low = self._price
        else:
            self._too_high = self._price
        if self._too_low and self._too_high < math.inf:
            return math.sqrt(self._too_low * self._too_high)
        step = min(max(excess, 1.3), MOST_STEP) if excess > 1 else max(min(excess, 1 / 1.3), 1 / MOST_STEP)
        return min(self._price * step, HIGHEST_PRICE)

    def _offers_of(self, candidate: Candidate) -> list[Offer]:
        """For a share, one plan that ranks by what it misses and then by its cost; for a front, a few."""
        if (on_time := self.problem.objective.on_time) is not None:
            choice = candidate.reaching(1 - on_time, DEPARTURE_PRICES * self._unit)
            plan, miss = candidate.plan(choice), max(candidate.share_late(choice) - (1 - on_time), 0.0)
            return [Offer(candidate.shortfall, plan, [miss, plan.objective])]
        prices = self._price * self._unit * np.array([0.3, 1.0, 3.0])
        plans = map(candidate.plan, np.unique([*map(candidate.choose, prices)], axis=0))
        return [Offer(candidate.shortfall, plan, self._front_values(plan)) for plan in plans]

    def _front_values(self, plan: Solution) -> list[float]:
        """The late stops are those that `simulate` gives, so that the report agrees with the front."""
        late = simulate_on(
            self._real.model, plan, self._variation, DAYS, np.random.default_rng(1)
        ).expected_late
        return [late if term == EXPECTED_LATE else figure_of(plan, term) for term in self.problem.terms]

    @property
    def _fullest(self) -> list[Candidate]:
        """No punctuality makes up for a rule that is broken, or for a stop that is left out."""
        least = min(candidate.shortfall for candidate in self._candidates)
        return [candidate for candidate in self._candidates if candidate.shortfall == least]

    def _result(self) -> Solution | Front:
        if not self._candidates:
            plan = self._round.solution()
            return self._best_of(
                [Offer((0, 0.0), plan, self._front_values(plan) if self.problem.n_obj > 1 else [])]
            )
        if self._chosen is None:
            least = self._fullest[0].shortfall
            self._chosen = self._best_of([offer for offer in self._offers if offer.shortfall == least])
        return self._chosen

    def _best_of(self, offers: list[Offer]) -> Solution | Front:
        offers = sorted(offers, key=lambda offer: offer.values)
        plans = [replace(offer.plan, pricing=self.problem.objective) for offer in offers]
        if self.problem.n_obj == 1:
            return plans[0]
        values = np.array([offer.values for offer in offers])
        kept = [k for k in range(len(plans)) if not is_redundant(values, k)]
        return Front(self.problem.terms, [plans[k] for k in kept], values[kept])
