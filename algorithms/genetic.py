"""pymoo's own genetic algorithms, fitted with the routing operators."""

from collections.abc import Callable, Sequence
from typing import Any

from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3, ReferenceDirectionSurvival
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.algorithm import Algorithm
from pymoo.util.ref_dirs import get_reference_directions
from pymoo.util.reference_direction import get_partition_closest_to_points

from tdvrp import checks
from tdvrp.algorithms.common.user_moves import Move
from tdvrp.algorithms.operators import (
    LocalSearch,
    RouteCrossover,
    RouteDuplicates,
    RouteMutation,
    RouteSampling,
)
from tdvrp.problems import RoutingProblem


def ga(**options: Any) -> Algorithm:
    """A genetic algorithm for one objective. See `with_operators` for the options."""
    options.setdefault("pop_size", 25)
    return with_operators(GA, **options)


def nsga2(**options: Any) -> Algorithm:
    """NSGA-II (Deb et al., 2002). See `with_operators` for the options."""
    return with_operators(NSGA2, **options)


def nsga3(**options: Any) -> Algorithm:
    """NSGA-III (Deb and Jain, 2014). See `with_operators` for the options."""
    return with_operators(FittedNSGA3, **options)


def sms_emoa(**options: Any) -> Algorithm:
    """SMS-EMOA (Beume, Naujoks and Emmerich, 2007). See `with_operators` for the options."""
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
        sampling=RouteSampling(),
        crossover=RouteCrossover(crossover),
        mutation=RouteMutation(mutation, moves),
        repair=LocalSearch(local_search),
        eliminate_duplicates=RouteDuplicates(),
    )
    algorithm.mating.n_max_iterations = 5  # A small instance runs out of new plans; do not look for long.
    algorithm.start = None
    return algorithm


class FittedNSGA3(NSGA3):
    """NSGA-III with evenly spread reference directions for however many objectives the problem has."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(ref_dirs=None, survival=None, **kwargs)

    def _setup(self, problem: RoutingProblem, **kwargs: Any) -> None:
        partitions = get_partition_closest_to_points(self.pop_size, problem.n_obj)
        self.ref_dirs = get_reference_directions("das-dennis", problem.n_obj, n_partitions=partitions)
        self.survival = ReferenceDirectionSurvival(self.ref_dirs)

    def _set_optimum(self, **kwargs: Any) -> None:
        """All non-dominated plans, and not only the one nearest to each direction."""
        Algorithm._set_optimum(self)
