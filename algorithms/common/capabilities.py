"""What any pymoo algorithm can be asked about itself."""

from pymoo.core.algorithm import Algorithm

from tdvrp.domain.features import beyond_plain
from tdvrp.problems import RoutingProblem
from tdvrp.problems.routing import count_added_constraints


def supports(algorithm: Algorithm, problem: RoutingProblem) -> bool:
    """Ask the algorithm's own `supports`; failing that, go by the pymoo family that it descends from."""
    if hasattr(algorithm, "supports"):
        return bool(algorithm.supports(problem))
    other_family = "pymoo.algorithms.soo" if problem.n_obj > 1 else "pymoo.algorithms.moo"
    return not any(kind.__module__.startswith(other_family) for kind in type(algorithm).__mro__)


def unmet_need(algorithm: Algorithm, problem: RoutingProblem) -> str:
    """What an algorithm that does not support a problem cannot do, to follow the word "cannot"."""
    if count_added_constraints(problem) and hasattr(algorithm, "working_state"):
        return "keep a constraint that is added as a column of G or H; give it as a tdvrp.Constraint"
    if problem.n_obj > 1:
        return f"trade {', '.join(problem.terms)}"
    if (features := beyond_plain(problem.instance)) and getattr(algorithm, "plain_only", False):
        return f"go beyond the paper's model, and this instance has {', '.join(features)}"
    return "minimise a single objective"


def default_generations(algorithm: Algorithm, problem: RoutingProblem) -> int:
    """Ask the algorithm's own `default_generations`; failing that, 100."""
    return algorithm.default_generations(problem) if hasattr(algorithm, "default_generations") else 100
