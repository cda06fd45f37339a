"""The bundled algorithms by name, and what any algorithm can be asked about itself."""

from collections.abc import Callable

from pymoo.core.algorithm import Algorithm

from tdvrp.algorithms.genetic import ga, nsga2, nsga3, sms_emoa
from tdvrp.algorithms.isa import ISA
from tdvrp.algorithms.pso import PSO
from tdvrp.problems import RoutingProblem

ALGORITHMS: dict[str, Callable[..., Algorithm]] = {
    "isa": ISA,
    "isa_paper": ISA.published,
    "pso": PSO,
    "ga": ga,
    "nsga2": nsga2,
    "nsga3": nsga3,
    "sms_emoa": sms_emoa,
}


def supports(algorithm: Algorithm, problem: RoutingProblem) -> bool:
    """Ask the algorithm's own `supports`; failing that, go by the pymoo family that it descends from."""
    if hasattr(algorithm, "supports"):
        return bool(algorithm.supports(problem))
    other_family = "pymoo.algorithms.soo" if problem.n_obj > 1 else "pymoo.algorithms.moo"
    return not any(kind.__module__.startswith(other_family) for kind in type(algorithm).__mro__)


def algorithms_for(problem: RoutingProblem) -> list[str]:
    """The names of the bundled algorithms that can solve a problem."""
    return [name for name, make in ALGORITHMS.items() if supports(make(), problem)]


def default_generations(algorithm: Algorithm, problem: RoutingProblem) -> int:
    """Ask the algorithm's own `default_generations`; failing that, 100."""
    return algorithm.default_generations(problem) if hasattr(algorithm, "default_generations") else 100
