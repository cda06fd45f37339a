"""Read from a pymoo termination how much of the search is left."""

import math
import time
from typing import NamedTuple

from pymoo.core.algorithm import Algorithm
from pymoo.core.termination import MultipleCriteria, TerminateIfAll, Termination
from pymoo.termination.collection import TerminationCollection
from pymoo.termination.default import DefaultTermination
from pymoo.termination.max_eval import MaximumFunctionCallTermination
from pymoo.termination.max_gen import MaximumGenerationTermination
from pymoo.termination.max_time import TimeBasedTermination

from tdvrp.algorithms.engine.chain import ENDLESS


class Budget(NamedTuple):
    """Where an algorithm stands before a generation."""

    done: float
    """The share that is spent. It passes 1 only if the search may go on beyond its usual length."""
    seconds: float = math.inf
    """The whole time limit; infinite if there is none, so that no clock can change a seeded run."""
    moves: float = math.inf
    """How many more moves may be tried."""

    def moves_each(self, chains: int) -> int:
        """How many more moves each of so many chains may try; at least one."""
        return max(int(min(self.moves / chains, ENDLESS)), 1)

    def part(self, start: float, end: float) -> "Budget":
        """The stretch between two shares, as a budget of its own."""
        return self._replace(done=(self.done - start) / (end - start), seconds=self.seconds * (end - start))


def read_budget(algorithm: Algorithm, usual_generations: int) -> Budget:
    """The termination's limits on time, generations and evaluations; without any, the usual length."""
    usual = Budget((algorithm.n_gen - 1) / usual_generations)
    return _read(algorithm.termination, algorithm, usual) or usual


def _read(limit: Termination, algorithm: Algorithm, usual: Budget) -> Budget | None:
    if isinstance(limit, TimeBasedTermination):
        return Budget(min((time.time() - algorithm.start_time) / limit.max_time, 1.0), seconds=limit.max_time)
    if isinstance(limit, MaximumGenerationTermination) and limit.n_max_gen not in (None, math.inf):
        return Budget(min((algorithm.n_gen - 1) / max(limit.n_max_gen - 1, 1), 1.0))
    if isinstance(limit, MaximumFunctionCallTermination) and limit.n_max_evals not in (None, math.inf):
        tried, most = algorithm.evaluator.n_eval, limit.n_max_evals
        return Budget(min(tried / most, 1.0), moves=most - tried if tried < most else math.inf)
    if not isinstance(limit, MultipleCriteria | DefaultTermination | TerminationCollection):
        return None
    parts = limit.terminations if isinstance(limit, TerminationCollection) else limit.criteria
    budgets = [budget for part in parts if (budget := _read(part, algorithm, usual))]
    if isinstance(limit, DefaultTermination):  # It may see convergence long before its limits.
        budgets.append(usual)
    if not budgets:
        return None
    done, seconds, moves = zip(*budgets, strict=True)
    if isinstance(limit, TerminateIfAll):
        return Budget(min(done), max(seconds), max(moves))
    return Budget(max(done), min(seconds), min(moves))
