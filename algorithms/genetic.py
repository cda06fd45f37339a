"""pymoo's own genetic algorithms, fitted with the routing operators.

Each is imported when it is asked for, since they bring in SciPy, which loads slowly.
"""

from collections.abc import Callable, Sequence
from typing import Any

from pymoo.core.algorithm import Algorithm

from tdvrp.algorithms import operators
from tdvrp.algorithms.common.user_moves import Move
from tdvrp.basics import checks


def ga(**options: Any) -> Algorithm:
    """A genetic algorithm for one objective. See `with_operators` for the options."""
    from pymoo.algorithms.soo.nonconvex.ga import GA

    options.setdefault("pop_size", 25)
    return with_operators(GA, **options)


def nsga2(**options: Any) -> Algorithm:
    """NSGA-II (Deb et al., 2002). See `with_operators` for the options."""
    from pymoo.algorithms.moo.nsga2 import NSGA2

    return with_operators(NSGA2, **options)


def nsga3(**options: Any) -> Algorithm:
    """NSGA-III (Deb and Jain, 2014). See `with_operators` for the options."""
    from tdvrp.algorithms.common.fitted_nsga3 import FittedNSGA3

    return with_operators(FittedNSGA3, **options)


def sms_emoa(**options: Any) -> Algorithm:
    """SMS-EMOA (Beume, Naujoks and Emmerich, 2007). See `with_operators` for the options."""
    from pymoo.algorithms.moo.sms import SMSEMOA

    return with_operators(SMSEMOA, **options)


def with_operators(
    kind: Callable[..., Algorithm],
    *,
    pop_size: int = 100,
    offspring: int = 40,
    crossover: float = 0.9,
    mutation: float = 0.5,
    local_search: int = 100,
    moves: Sequence[Move] = (),
) -> Algorithm:
    """Build one of pymoo's genetic algorithms for the routing problem.

    Args:
        kind: Its class.
        pop_size: The number of plans that survive each generation.
        offspring: The number of new plans per generation.
        crossover: The chance that a new plan has two parents.
        mutation: The chance that it is mutated.
        local_search: The moves of descent on half of the new plans; 0 for none.
        moves: The user's own moves, as further mutations.
    """
    algorithm = kind(
        pop_size=checks.integer("algorithm.pop_size", pop_size, 8, 10_000),
        n_offsprings=checks.integer("algorithm.offspring", offspring, 1, 10_000),
        sampling=operators.RouteSampling(),
        crossover=operators.RouteCrossover(crossover),
        mutation=operators.RouteMutation(mutation, moves),
        repair=operators.LocalSearch(local_search),
        eliminate_duplicates=operators.RouteDuplicates(),
    )
    algorithm.mating.n_max_iterations = 5  # A small instance runs out of new plans; do not look for long.
    algorithm.start = None
    return algorithm
