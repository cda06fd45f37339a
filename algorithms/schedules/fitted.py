"""The schedule for a single objective. Each generation, it runs one temperature step."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from tdvrp.algorithms.engine.absence_search import needs_absence_search
from tdvrp.algorithms.engine.chain import Chain
from tdvrp.algorithms.engine.team import Team
from tdvrp.algorithms.recombination.route_pool import recombine
from tdvrp.algorithms.schedules.budget import Budget
from tdvrp.algorithms.schedules.fleet_minimisation import BEGIN, FleetMinimisation, is_dear
from tdvrp.algorithms.schedules.long_routes import has_long_routes, reorder_long_routes
from tdvrp.basics import checks

EXPLORED, REFINED = 0.65, 0.9
"""The shares of the budget at which routes are recombined."""
EFFORT, RECOMBINING = 0.08, 0.1
"""The shares of the work so far, and of a time limit, that each recombination may take."""
COOLING_MOVES = 1.2
"""A cooling is worth having once it can try this many moves per pair of customers."""
MOST_COOLINGS = 5_000
"""To lay out more would hold up a search that has a huge budget, and is meant to be stopped."""
REHEAT, WIDER = 0.65, 1.4
"""Later coolings start so much milder than the first, and every other one has so much larger ruins."""
FULL_RUINS = 64
"""With fewer customers than this, ruins are smaller."""
PATIENCE = 30
"""Moves per customer after which an instance that has had no feasible plan counts as tight."""
TIGHT_HEAT = 2.5
"""A tight instance is annealed this much hotter, since its feasible plans lie far apart."""
ASTRAY = 8
"""On a tight instance, a chain that ends so many steps in a row infeasible returns to its best plan."""


@dataclass(frozen=True)
class Stage:
    """One cooling from `heat`, between two shares of the budget. If `meet`, chains then pool their finds."""

    start: float
    end: float
    heat: float
    meet: bool = False
    ruin: float = 1.0
    """The factor on the size of ruins."""


@dataclass
class FittedSchedule:
    """Geometric cooling, fitted to the budget, in temperatures relative to the cost of a typical arc.

    A budget that is large for the instance is spent on several coolings. The routes that they meet are
    recombined, the result is annealed again from a milder heat, and routes are recombined once more.
    """

    start_temperature: float
    end_temperature: float
    recombine: bool
    restarts: bool = True
    construct: Callable[[Chain, int], None] = Chain.construct
    """Builds a plan, given how many neighbours to look at."""
    warm: bool = field(default=False, init=False)
    """The search begins from a plan worth keeping, which the first cooling must not melt."""
    tight: bool = field(default=False, init=False)
    """No feasible plan came quickly. Until there is one, three steps in four go to an `AbsenceSearch`."""
    astray: dict[int, int] = field(default_factory=dict, init=False)
    origin: tuple[float, int] = field(default=(0.0, 0), init=False)
    """The share of the budget that was spent before the first step, and the moves tried by then."""
    minimisation: FleetMinimisation | None = field(default=None, init=False)
    """Unless that is over."""
    steps: int = field(default=0, init=False)
    stages: list[Stage] = field(default_factory=list, init=False)

    def __post_init__(self) -> None:
        checks.positive("algorithm.start_temperature", self.start_temperature)
        checks.positive("algorithm.end_temperature", self.end_temperature, self.start_temperature)
        checks.flag("algorithm.recombine", self.recombine)
        self.minimisation = FleetMinimisation(self._mild_heat(), self.end_temperature)

    def step(self, team: Team, budget: Budget) -> None:
        """Run one temperature step, and whatever is due before it."""
        if not self.steps:
            self.origin = budget.done, team.chains[0].iterations
        elif not self.stages and budget.done > self.origin[0]:
            self.stages = self._plan(team.chains[0], budget)
        self.steps += 1
        moves = budget.moves_each(len(team.chains))
        leader = team.leader
        is_stuck = needs_absence_search(leader) and leader.iterations > PATIENCE * leader.customers
        if is_stuck and self.steps % 4:
            self._search_with_absences(team, budget, moves)
        elif not self._minimise_fleet(team, budget, moves):
            while self.stages and budget.done > self.stages[0].end:
                self._finish(self.stages.pop(0), team, budget)
            self._anneal(team, budget, moves)

    def _anneal(self, team: Team, budget: Budget, moves: int) -> None:
        stage = self.stages[0] if self.stages else Stage(0.0, math.inf, self._first_heat())
        phase = max(budget.done - stage.start, 0.0) / (stage.end - stage.start)
        temperature = stage.heat * (min(self.end_temperature, stage.heat) / stage.heat) ** phase
        for chain in team.chains:
            ruin = stage.ruin * min(max(chain.customers / FULL_RUINS, 0.6), 1.0)
            sizes = {name: max(ruin * chain.usual[name], 1.0) for name in ("removed", "string_length")}
            chain.set(harvest=self.recombine and temperature < 0.5 * self.start_temperature, **sizes)
        if self.tight:
            temperature *= TIGHT_HEAT
            self._call_back(team)
        if len(team.chains) > 1 and math.isfinite(budget.seconds) and budget.moves == math.inf:
            until = time.perf_counter() + min(0.05, budget.seconds / 50)
            team.each(lambda chain: _anneal_until(chain, temperature * chain.scale, until))
        else:
            team.each(lambda chain: chain.anneal(temperature * chain.scale, chain.step, moves))

    def _minimise_fleet(self, team: Team, budget: Budget, moves: int) -> bool:
        """Give the generation to `FleetMinimisation`, if it is time. The rest is then laid out anew."""
        if self.minimisation is None or budget.done < BEGIN or team.leader.record[0]:
            return False
        if not self.minimisation.fleet and not is_dear(team.leader):
            self.minimisation = None
            return False
        if self.minimisation.step(team, budget.done, moves):
            return True
        self.tight, self.minimisation = self.tight or self.minimisation.shrunk, None
        self.stages = self._plan(team.leader, budget, budget.done % 1)
        return False

    def _search_with_absences(self, team: Team, budget: Budget, moves: int) -> None:
        """Once that finds a plan, the rest of the budget is laid out anew."""
        self.tight = True
        team.search_with_absences(team.leader.step, moves)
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
        spent = (budget.done - self.origin[0]) / (1 - begin) or 1.0  # The first step may be the last.
        moves, steps = (chain.iterations - self.origin[1]) / spent, self.steps / spent
        plenty = moves / (COOLING_MOVES * chain.customers**2) * (3 if has_long_routes(chain) else 1)
        coolings = int(min(plenty**0.6, steps / 8, MOST_COOLINGS))  # More budget buys more and longer ones.
        stages = [Stage(0.0, REFINED, self._first_heat(), meet=True)]
        if coolings > 1 and self.restarts:
            heats = [self._first_heat()] + [REHEAT * self.start_temperature] * (coolings - 1)
            spans = pairwise(np.linspace(0, EXPLORED, coolings + 1).tolist())
            stages = [
                Stage(*span, heats[k], k + 1 == coolings, WIDER ** (k % 2)) for k, span in enumerate(spans)
            ]
            stages.append(Stage(EXPLORED, REFINED, self._mild_heat(), meet=True))
        stages.append(Stage(REFINED, 1.0, self.end_temperature))
        origin, length = lap + begin, 1 - begin
        return [replace(s, start=origin + length * s.start, end=origin + length * s.end) for s in stages]

    def _finish(self, stage: Stage, team: Team, budget: Budget) -> None:
        if not stage.meet:
            for chain in filter(has_long_routes, team.chains):
                self.construct(chain, int(chain.rng.integers(1, 7)))
            return
        seconds = budget.seconds
        if math.isfinite(seconds):
            seconds = min(seconds * min(RECOMBINING, 0.8 * (1 - budget.done)), 3.0)
        reorder_long_routes(team.leader, RECOMBINING * float(team.leader.state["work"]), seconds / 2)
        if self.recombine:
            recombine(team, EFFORT, seconds)
        team.adopt(team.leader.best)  # Not the recombined plan, if it loses on a term such as the spread.


def _anneal_until(chain: Chain, temperature: float, until: float) -> None:
    """Equal work takes unequal time, so under a time limit threads go by the clock and none waits long."""
    share = 0.25
    while (began := time.perf_counter()) < until and share > 0.01:
        chain.anneal(temperature, int(share * chain.step))
        now = time.perf_counter()
        share *= min((until - now) / max(now - began, 1e-6), 8.0)
