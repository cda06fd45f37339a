"""Where windows clash, anneal a large plan as a whole before its parts take over.

A part holds routes that run side by side. But a customer's best place may then be a gap in the day of a route
far away, and no part would have both.
"""

import math
from typing import NamedTuple

from tdvrp.algorithms.engine.chain import Chain
from tdvrp.algorithms.engine.neighbours import windows_clash
from tdvrp.algorithms.schedules.budget import Budget
from tdvrp.kernels.model import Model

SHARE, MOVES = 0.5, 150
"""It ends at that share of the budget or, unless waiting is paid for, after so many moves a customer."""
UNFINISHED = 3.0
"""It ends so many times hotter than the search, and leaves the rest to the parts."""
TIMED_STEPS, STEPS = 4, 11
"""A generation's work: little while a clock runs, and otherwise as much as each part that it displaces."""


class Opening(NamedTuple):
    """One cooling of at most `moves`, towards the `cold` at which the search ends."""

    hot: float
    cold: float
    moves: float

    def step(self, whole: Chain, budget: Budget, parts: int) -> bool:
        """Run a generation in place of so many parts. Returns false instead if it is over.

        An infeasible plan ends it at once, since parts go straight to the routes at fault.
        """
        phase = max(budget.done / SHARE, whole.iterations / self.moves)
        if phase >= 1 or whole.record[0]:
            whole.load(whole.best)
            return False
        temperature = self.hot * min(UNFINISHED * self.cold / self.hot, 1.0) ** phase
        steps = STEPS * parts if budget.seconds == math.inf else TIMED_STEPS
        whole.anneal(temperature * whole.scale, steps * whole.step, budget.moves_each(1))
        return True


def opening_for(model: Model, hot: float, cold: float) -> Opening | None:
    """None where it would not help."""
    if not windows_clash(model):
        return None
    is_paid = any(kind.vehicle["timing"]["duration"] for kind in model.views)
    return Opening(hot, cold, math.inf if is_paid else MOVES * model.customers)
