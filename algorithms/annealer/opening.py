"""Where windows clash, anneal a large plan as a whole before its parts take over.

A part holds routes that run side by side. But a customer's best place may then be a gap in the day of a route
far away, and no part would have both.
"""

import math
from typing import NamedTuple

from tdvrp.algorithms.annealer.budget import Budget
from tdvrp.algorithms.engine.chain import ENDLESS, Chain
from tdvrp.algorithms.engine.neighbours import windows_clash

SHARE, MOVES = 0.5, 150
"""It ends at that share of the budget or, unless waiting is paid for, after so many moves a customer."""
UNFINISHED = 3.0
"""It ends so many times hotter than the search, and leaves the rest to the parts."""
STEPS = 3
"""The work of a generation, which is about that of a first part."""


class Opening(NamedTuple):
    """One cooling, towards the `cold` at which the search ends."""

    hot: float
    cold: float

    def step(self, whole: Chain, budget: Budget) -> bool:
        """Run a generation. Returns false instead if it is over, or if it would not help."""
        is_paid = any(kind.rules["timing"]["duration"] for kind in whole.model.kinds)
        moves = math.inf if is_paid else MOVES * whole.customers
        phase = max(budget.done / SHARE, whole.iterations / moves)
        if phase >= 1 or whole.record[0] or not windows_clash(whole.model):
            whole.load(whole.best)
            return False
        temperature = self.hot * min(UNFINISHED * self.cold / self.hot, 1.0) ** phase
        whole.anneal(temperature * whole.scale, STEPS * whole.step, int(min(budget.moves, ENDLESS)))
        return True
