"""NSGA-III without the reference directions that pymoo wants before it has seen the problem."""

from typing import Any

from pymoo.algorithms.moo.nsga3 import NSGA3, ReferenceDirectionSurvival
from pymoo.core.algorithm import Algorithm
from pymoo.util.ref_dirs import get_reference_directions
from pymoo.util.reference_direction import get_partition_closest_to_points

from tdvrp.problems import RoutingProblem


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
