"""What any pymoo algorithm can be asked about itself."""

from pymoo.core.algorithm import Algorithm

from tdvrp.problems import RoutingProblem


def supports(algorithm: Algorithm, problem: RoutingProblem) -> bool:
    """Ask the algorithm's own `supports`; failing that, go by the pymoo family that it descends from."""
    if hasattr(algorithm, "supports"):
        return bool(algorithm.supports(problem))
    other_family = "pymoo.algorithms.soo" if problem.n_obj > 1 else "pymoo.algorithms.moo"
    return not any(kind.__module__.startswith(other_family) for kind in type(algorithm).__mro__)


def default_generations(algorithm: Algorithm, problem: RoutingProblem) -> int:
    """Ask the algorithm's own `default_generations`; failing that, 100."""
    return algorithm.default_generations(problem) if hasattr(algorithm, "default_generations") else 100
