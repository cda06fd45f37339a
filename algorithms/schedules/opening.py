"""Anneal a large plan once as a whole, early in its search.

Parts keep the way in which the first plan divides the area among its routes, and heat in one part alone does
not change that. And where windows clash, a customer's best place may be a gap in the day of a route far away,
so that no part would have both.
"""

import math
from dataclasses import dataclass

import numpy as np

from tdvrp.algorithms.engine.chain import Chain
from tdvrp.algorithms.engine.neighbours import windows_clash
from tdvrp.algorithms.schedules.budget import Budget
from tdvrp.kernels.model import Model

FEWEST, PLENTY = 800, 20_000
SHARES = 0.3, 0.55
"""It takes these shares of budgets that allow so many moves for each customer, and none of a smaller one."""
PRELUDE = 0.04
"""The parts get this share first. That shows the pace, and gives a search that is stopped a good plan."""
CLASH_SHARE, CLASH_MOVES = 0.5, 150
"""Where windows clash it ends at that share or, unless waiting is paid, after so many moves a customer."""
UNFINISHED = 3.0
"""It ends so many times hotter than the search, and leaves the rest to the parts."""
TOLERATED = 0.12
"""Unless windows clash, this share of the routes may break a rule until near the end. It would take
forbidding penalties to have so many routes all keep it."""
TIMED_STEPS, STEPS = 4, 11
"""A generation's work: little while a clock runs, and otherwise as much as each part that it displaces."""


@dataclass
class Opening:
    """One cooling from `hot` towards the `cold` at which the search ends."""

    hot: float
    cold: float
    clash_moves: float | None
    """If windows clash, the most moves that it makes."""
    span: tuple[float, float] | None = None
    """Otherwise, the share of the budget at which it has begun, and the share that it takes."""

    def is_due(self, whole: Chain, budget: Budget) -> bool:
        """Whether the prelude is over."""
        return bool(self.clash_moves) or (budget.done > PRELUDE and whole.iterations > 0)

    def step(self, whole: Chain, budget: Budget, parts: int) -> bool:
        """Run a generation in place of so many parts. Returns false instead if it is over.

        An infeasible plan ends it at once, since parts go straight to the routes at fault.
        """
        if self.clash_moves:
            phase, tolerated = max(budget.done / CLASH_SHARE, whole.iterations / self.clash_moves), 0.0
        else:
            begun, share = self.span = self.span or (budget.done, _share(whole, budget))
            phase = (budget.done - begun) / share if share else 1.0
            tolerated = TOLERATED * np.clip(5 * (0.95 - phase), 0, 1)
        if phase >= 1 or whole.record[0]:
            self._end(whole)
            return False
        temperature = self.hot * min(UNFINISHED * self.cold / self.hot, 1.0) ** phase
        whole.set(tolerated=tolerated * whole.used)
        steps = STEPS * parts if budget.seconds == math.inf else TIMED_STEPS
        whole.anneal(temperature * whole.scale, steps * whole.step, budget.moves_each(1))
        return True

    def _end(self, whole: Chain) -> None:
        """After a prelude the best plan may be its own, which is more polished but has the poorer routes."""
        if self.span and not whole.record[0]:
            whole.repair(STEPS * whole.step)
        whole.set()
        if not (self.span and whole.feasible):
            whole.load(whole.best)


def opening_for(model: Model, hot: float, cold: float) -> Opening:
    """The one for a search between these temperatures."""
    is_paid = any(kind.vehicle["timing"]["duration"] for kind in model.views)
    moves = math.inf if is_paid else CLASH_MOVES * model.customers
    return Opening(hot, cold, moves if windows_clash(model) else None)


def _share(whole: Chain, budget: Budget) -> float:
    """How much of the budget to take, if that goes on buying moves as it has so far."""
    moves = whole.iterations / budget.done / whole.customers
    share = np.interp(np.log(moves), np.log([FEWEST, PLENTY]), SHARES, left=0.0)
    return float(share) * (1 - budget.done % 1)
