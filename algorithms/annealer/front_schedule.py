"""The schedule for a front: one full search under the objective's weights, then many short excursions."""

from dataclasses import dataclass, field

import numpy as np

from tdvrp.algorithms.annealer.archive import archived, consolidate
from tdvrp.algorithms.annealer.budget import Budget
from tdvrp.algorithms.annealer.schedules import FittedSchedule
from tdvrp.algorithms.annealer.team import Team
from tdvrp.algorithms.engine.chain import Chain
from tdvrp.checks import Floats

ANCHOR = 0.25
"""The share of the budget for the first search."""
PROBES = 0.3
"""The share of excursions that probe around a random plan, for parts of the front that no weights reach."""
EXTREMES = 0.2
"""The share that push one term as far as it goes. They start hotter and last longer."""


@dataclass
class Excursion:
    """A short cooling under one set of weights: its remaining temperatures, and the moves at each."""

    temperatures: list[float]
    moves: int


@dataclass
class FrontSchedule:
    """Every feasible plan that a move produces, accepted or not, is offered to the archive.

    An excursion draws weights for the terms, scaled to their ranges on the front, takes the archived
    plan that is best under them, and anneals it briefly.
    """

    anchor: FittedSchedule
    weights: Floats
    size: int
    excursions: dict[Chain, Excursion] = field(default_factory=dict, init=False)

    def step(self, team: Team, budget: Budget) -> None:
        """Run one generation."""
        if budget.done < ANCHOR:
            if not self.anchor.steps:  # An extended search still has the weights of its last excursion.
                team.each(self._resume)
            self.anchor.step(team, budget.part(0.0, ANCHOR))
        elif not team.chains[0].state["archived"]:
            team.each(lambda chain: chain.repair(chain.step))
        else:
            team.each(self._explore)
        consolidate(team, self.size, self.weights)

    def _resume(self, chain: Chain) -> None:
        terms, plans = archived(chain)
        if chain.iterations and len(plans):
            chain.set_weights(self.weights)
            chain.reset_penalties()
            chain.load(chain.encode(plans[np.argmin(terms @ self.weights)]))

    def _explore(self, chain: Chain) -> None:
        until = chain.state["work"] + 2 * chain.step
        while chain.state["work"] < until and len(archived(chain)[0]) <= 2 * self.size - 1:
            if chain not in self.excursions or not self.excursions[chain].temperatures:
                self.excursions[chain] = self._set_out(chain)
            excursion = self.excursions[chain]
            chain.anneal(excursion.temperatures.pop(0) * chain.scale, 2 * chain.step, excursion.moves)

    def _set_out(self, chain: Chain) -> Excursion:
        rng, (terms, plans) = chain.rng, archived(chain)
        hot, cold, kind = self.anchor.start_temperature, self.anchor.end_temperature, rng.random()
        extreme = kind > 1 - EXTREMES
        weights = chain.draw_weights(terms, chain.memory.front_columns, 0.05 if extreme else 0.6)
        if kind < PROBES:
            chain.set(blink=rng.uniform(0, 0.6), removed=rng.uniform(1, 6), reverse=0.2)
            chain.load(chain.encode(plans[rng.integers(len(plans))]))
            return Excursion([cold * (hot / cold) ** rng.random()], 300)
        chain.set()
        chain.load(chain.encode(plans[np.argmin(terms @ weights)]))
        heat = hot * (cold / hot) ** rng.uniform(0, 0.5 if extreme else 0.9)
        return Excursion(np.geomspace(heat, cold / 3, 12 if extreme else 6).tolist(), 8 * chain.customers)
