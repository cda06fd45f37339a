"""What ISA and PSO add to pymoo's `Algorithm`, and how any algorithm is made to forget a run."""

import inspect
from collections.abc import Sequence
from typing import Any, Self

from pymoo.core.algorithm import Algorithm
from pymoo.termination.max_gen import MaximumGenerationTermination
from pymoo.util.display.multi import MultiObjectiveOutput
from pymoo.util.display.single import SingleObjectiveOutput

from tdvrp.algorithms.common.capabilities import unmet_need
from tdvrp.algorithms.common.warm_up import warm_up
from tdvrp.basics.checks import Ints
from tdvrp.basics.errors import InputError
from tdvrp.evaluation.solution import complete_routes
from tdvrp.problems import RoutingProblem, encode


class EngineAlgorithm(Algorithm):
    """An algorithm that runs chains of the engine. It defines `supports` and `default_generations`."""

    output: Any
    working_state: tuple[str, ...] = ()
    """The attributes that only a running search needs, and that `save_history` therefore leaves out."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**checked_options(options))

    def __getstate__(self) -> dict[str, Any]:
        for_history = self.history is None  # pymoo unsets it while it copies the algorithm into it.
        return {k: v for k, v in vars(self).items() if not (for_history and k in self.working_state)}

    def setup(self, problem: RoutingProblem, **kwargs: Any) -> Self:
        """As in pymoo, but afresh, and with the default budget in place of a test for convergence."""
        if not self.supports(problem):
            raise InputError(f"this {type(self).__name__} cannot {unmet_need(self, problem)}")
        if kwargs.get("termination", self.termination) is None:
            kwargs["termination"] = MaximumGenerationTermination(self.default_generations(problem))
        self.output = self.output or (MultiObjectiveOutput if problem.n_obj > 1 else SingleObjectiveOutput)()
        forget_run(self)
        warm_up(problem.model.rich)
        return super().setup(problem, **kwargs)


def checked_options(options: dict[str, Any]) -> dict[str, Any]:
    """`options`, if pymoo's `Algorithm` takes them all. Left alone, it ignores those it does not know."""
    for name in options:
        if name not in inspect.signature(Algorithm).parameters:
            raise InputError(f"the algorithm has no parameter {name!r}")
    return options


def forget_run(algorithm: Algorithm) -> None:
    """Drop the population and the counts of an earlier run, which pymoo's `setup` keeps."""
    if algorithm.is_initialized:
        algorithm.is_initialized, algorithm.history, algorithm.evaluator.n_eval = False, [], 0
        algorithm.pop = algorithm.off = algorithm.opt = algorithm.n_iter = None
        algorithm.termination.perc, algorithm.termination.force_termination = 0.0, False


def encoded_start(problem: RoutingProblem, start: Sequence[Sequence[int]]) -> Ints:
    """The checked encoding of a plan that the user wants a search to begin from."""
    return encode(complete_routes(problem.instance, start, "the plan to start from"), problem.instance)
