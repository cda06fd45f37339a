"""Cooling schedules for a single objective. Each generation, a schedule runs one temperature step."""

import math
import time
from dataclasses import dataclass, field
from itertools import pairwise

from tdvrp import checks
from tdvrp.algorithms.annealer.budget import Budget
from tdvrp.algorithms.annealer.recombination import recombine
from tdvrp.algorithms.annealer.team import Team
from tdvrp.algorithms.engine.chain import ENDLESS, Chain

EXPLORED, REFINED = 0.7, 0.94
"""The shares of the budget at which routes are recombined."""
COOLING_MOVES = 2.5
"""A cooling is worth having once it can try this many moves per pair of customers."""
LONG = 25
"""From this many customers a route, heat alone does not undo a poor division of them among the vehicles.
Each cooling then starts from a new construction, and there are more and shorter ones."""
PATIENCE = 30
"""Moves per customer after which an instance that has had no feasible plan counts as tight."""
TIGHT_HEAT = 2.5
"""A tight instance is annealed this much hotter, since its feasible plans lie far apart."""
ASTRAY = 8
"""On a tight instance, a chain that ends so many steps in a row infeasible returns to its best plan."""


@dataclass
class PublishedSchedule:
    """T(k + 1) = cooling * T(k), with a set number of accepted moves at each, all of them feasible."""

    start_temperature: float
    cooling: float
    temperatures: int
    epoch_length: int
    max_attempts: int
    epoch: int = field(default=0, init=False)

    def __post_init__(self) -> None:
        checks.positive("algorithm.start_temperature", self.start_temperature)
        checks.positive("algorithm.cooling", self.cooling, 1.0)
        for name in ("temperatures", "epoch_length", "max_attempts"):
            setattr(self, name, checks.integer(f"algorithm.{name}", getattr(self, name), 1, 10**9))

    def step(self, team: Team, budget: Budget) -> None:
        """Run one epoch."""
        team.each(self._epoch)
        self.epoch += 1

    def _epoch(self, chain: Chain) -> None:
        if not chain.feasible:  # The paper does not say what becomes of customers that fit nowhere.
            chain.repair(20 * chain.step)
        temperature = self.start_temperature * self.cooling**self.epoch
        if chain.feasible:
            chain.set(relocate=0.5, reverse=0.5, exchange=0.0, ruin=0.0, blink=0.0, feasible_share=0.0)
            chain.reset_penalties(1e9)
            chain.anneal(temperature, moves=self.max_attempts, accepted=self.epoch_length)


@dataclass(frozen=True)
class Stage:
    """One cooling from `heat`, between two shares of the budget. If `meet`, chains then pool their finds."""

    start: float
    end: float
    heat: float
    meet: bool = False


@dataclass
class FittedSchedule:
    """Geometric cooling, fitted to the budget, in temperatures relative to the cost of a typical arc.

    A budget that is large for the instance is spent on several coolings. The routes that they meet are
    recombined, the result is annealed again from a milder heat, and routes are recombined once more.
    """

    start_temperature: float
    end_temperature: float
    recombine: bool
    warm: bool = field(default=False, init=False)
    """The search begins from a plan worth keeping, which the first cooling must not melt."""
    tight: bool = field(default=False, init=False)
    """No feasible plan came quickly. Until there is one, three steps in four go to `Chain.squeeze`."""
    astray: dict[int, int] = field(default_factory=dict, init=False)
    origin: tuple[float, int] = field(default=(0.0, 0), init=False)
    """The share of the budget that was spent before the first step, and the moves tried by then."""
    steps: int = field(default=0, init=False)
    stages: list[Stage] = field(default_factory=list, init=False)

    def __post_init__(self) -> None:
        checks.positive("algorithm.start_temperature", self.start_temperature)
        checks.positive("algorithm.end_temperature", self.end_temperature, self.start_temperature)
        checks.flag("algorithm.recombine", self.recombine)

    def step(self, team: Team, budget: Budget) -> None:
        """Run one temperature step, and whatever is due before it."""
        if not self.steps:
            self.origin = budget.done, team.chains[0].iterations
        elif not self.stages and budget.done > self.origin[0]:
            self.stages = self._plan(team.chains[0], budget)
        self.steps += 1
        moves = max(int(min(budget.moves / len(team.chains), ENDLESS)), 1)
        if self._is_stuck(team.leader) and self.steps % 4:
            self._squeeze(team, budget, moves)
            return
        while self.stages and budget.done > self.stages[0].end:
            self._finish(self.stages.pop(0), team, budget)
        stage = self.stages[0] if self.stages else Stage(0.0, math.inf, self._first_heat())
        phase = max(budget.done - stage.start, 0.0) / (stage.end - stage.start)
        temperature = stage.heat * (min(self.end_temperature, stage.heat) / stage.heat) ** phase
        for chain in team.chains:
            chain.set(harvest=self.recombine and temperature < 0.5 * self.start_temperature)
        if self.tight:
            temperature *= TIGHT_HEAT
            self._call_back(team)
        if len(team.chains) > 1 and math.isfinite(budget.seconds) and budget.moves == math.inf:
            until = time.perf_counter() + min(0.05, budget.seconds / 50)
            team.each(lambda chain: _anneal_until(chain, temperature * chain.scale, until))
        else:
            team.each(lambda chain: chain.anneal(temperature * chain.scale, chain.step, moves))

    def _is_stuck(self, chain: Chain) -> bool:
        """Squeezing leaves vehicles idle at will, so it is of no use where all must be driven."""
        impatient = chain.iterations > PATIENCE * chain.customers
        return chain.record[0] > 0 and impatient and not chain.model.rules["idle_excess"]

    def _squeeze(self, team: Team, budget: Budget, moves: int) -> None:
        """Once that finds a plan, the rest of the budget is laid out anew."""
        self.tight = True
        team.each(lambda chain: chain.squeeze(chain.step, moves))
        if not team.leader.record[0]:
            team.adopt(team.leader.best)
            self.stages = self._plan(team.leader, budget, budget.done % 1)

    def _call_back(self, team: Team) -> None:
        for k, chain in enumerate(team.chains):
            self.astray[k] = 0 if chain.feasible or chain.record[0] else self.astray.get(k, 0) + 1
            if self.astray[k] > ASTRAY:
                chain.load(chain.best)

    def _first_heat(self) -> float:
        return self._mild_heat() if self.warm else self.start_temperature

    def _mild_heat(self) -> float:
        return self.start_temperature**0.6 * self.end_temperature**0.4

    def _plan(self, chain: Chain, budget: Budget, begin: float = 0.0) -> list[Stage]:
        """Lay out the budget from `begin`, now that a first step has shown how many moves it will allow."""
        lap = max(math.ceil(budget.done) - 1, 0)
        spent = max(budget.done - self.origin[0], 1e-9) / (1 - begin)
        moves, steps = (chain.iterations - self.origin[1]) / spent, self.steps / spent
        plenty = moves / (COOLING_MOVES * chain.customers**2) * (3 if _has_long_routes(chain) else 1)
        coolings = int(min(plenty**0.6, steps / 8))  # More budget buys both more coolings and longer ones.
        if coolings < 2:
            cuts = [(REFINED, self._first_heat(), True)]
        else:
            heats = [self._first_heat()] + [self.start_temperature] * (coolings - 1)
            cuts = [(EXPLORED * (k + 1) / coolings, heat, k + 1 == coolings) for k, heat in enumerate(heats)]
            cuts.append((REFINED, self._mild_heat(), True))
        cuts.append((1.0, self.end_temperature, False))
        bounds = [lap + begin + (1 - begin) * share for share in (0.0, *(end for end, _, _ in cuts))]
        return [
            Stage(a, b, heat, meet) for (a, b), (_, heat, meet) in zip(pairwise(bounds), cuts, strict=True)
        ]

    def _finish(self, stage: Stage, team: Team, budget: Budget) -> None:
        if not stage.meet:
            for chain in filter(_has_long_routes, team.chains):
                chain.construct(int(chain.rng.integers(1, 7)))
            return
        (excess, _, cost), x = team.leader.record, None
        if self.recombine and not excess:
            seconds = budget.seconds
            if math.isfinite(seconds):
                seconds = min(seconds * min(0.08, 0.8 * (1 - budget.done)), 3.0)
            x = recombine(team, cost, seconds)
        if x is not None:
            team.leader.load(x)  # It may lose on a term that routes do not share out, such as the spread.
        team.adopt(team.leader.best)


def _has_long_routes(chain: Chain) -> bool:
    return bool(chain.customers >= LONG * chain.state["totals"]["used"])


def _anneal_until(chain: Chain, temperature: float, until: float) -> None:
    """Equal work takes unequal time, so under a time limit threads go by the clock and none waits long."""
    share = 0.25
    while (began := time.perf_counter()) < until and share > 0.01:
        chain.anneal(temperature, int(share * chain.step))
        now = time.perf_counter()
        share *= min((until - now) / max(now - began, 1e-6), 8.0)
