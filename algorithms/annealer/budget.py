"""Read from a pymoo termination how much of the search is left."""

import math
import time
from collections.abc import Iterator
from typing import NamedTuple

from pymoo.core.algorithm import Algorithm
from pymoo.core.termination import TerminateIfAny, Termination
from pymoo.termination.collection import TerminationCollection
from pymoo.termination.max_eval import MaximumFunctionCallTermination
from pymoo.termination.max_gen import MaximumGenerationTermination
from pymoo.termination.max_time import TimeBasedTermination


class Budget(NamedTuple):
    """Where an algorithm stands before a generation."""

    done: float
    """The share that is spent. It passes 1 only if the termination sets no budget."""
    generation: int
    seconds: float
    """The whole time limit; infinite if there is none, so that no clock can change a seeded run."""
    moves: float
    """How many more moves may be tried."""


def read_budget(algorithm: Algorithm, usual_generations: int) -> Budget:
    """The tightest of the limits on time, generations and evaluations; without any, the usual length."""
    generation, shares, seconds, moves = algorithm.n_gen - 1, [], math.inf, math.inf
    for limit in _limits(algorithm.termination):
        if isinstance(limit, TimeBasedTermination):
            shares.append((time.time() - algorithm.start_time) / limit.max_time)
            seconds = min(seconds, limit.max_time)
        elif isinstance(limit, MaximumGenerationTermination) and limit.n_max_gen not in (None, math.inf):
            shares.append(generation / max(limit.n_max_gen - 1, 1))
        elif isinstance(limit, MaximumFunctionCallTermination) and limit.n_max_evals not in (None, math.inf):
            shares.append(algorithm.evaluator.n_eval / limit.n_max_evals)
            moves = min(moves, limit.n_max_evals - algorithm.evaluator.n_eval)
    done = min(max(shares), 1.0) if shares else generation / usual_generations
    return Budget(done, generation, seconds, moves)


def _limits(termination: Termination) -> Iterator[Termination]:
    if isinstance(termination, TerminateIfAny | TerminationCollection):
        for part in getattr(termination, "criteria", None) or termination.terminations:
            yield from _limits(part)
    else:
        yield termination
