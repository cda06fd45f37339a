"""Run a pymoo algorithm on a routing problem under a budget, and read off its plans."""

import copy
import time
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.indicators.hv import HV
from pymoo.termination.max_gen import MaximumGenerationTermination
from pymoo.termination.max_time import TimeBasedTermination

from tdvrp.algorithms import ALGORITHMS, ISA
from tdvrp.algorithms.common.base import forget_run
from tdvrp.algorithms.common.capabilities import default_generations, supports, unmet_need
from tdvrp.algorithms.common.salvage import must_be_drivable, salvage
from tdvrp.algorithms.common.warm_up import warm_up, warm_up_split
from tdvrp.basics import checks
from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import InputError
from tdvrp.diagnosis import reasons
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import Objective
from tdvrp.evaluation.front import Front, front_columns, front_terms
from tdvrp.evaluation.solution import Solution, complete_routes, figure_of, suggested_start
from tdvrp.kernels.model import PRIORITY
from tdvrp.problems import RoutingProblem, encode
from tdvrp.problems.routing import count_added_constraints, keeping_margin, price_all_terms

PATIENCE = 0.3
"""The share of the budget in which a search with a margin must have served every stop that matters."""
STEPS_A_SECOND, LONGEST_SALVAGE = 50, 400
"""Salvaging is measured in steps, and cannot be interrupted, so it is kept to a few seconds."""


class Progress(NamedTuple):
    """Where a search stands after a generation."""

    generation: int
    iterations: int
    """Plans tried so far: moves for an annealer, evaluations for a population."""
    seconds: float
    done: float
    """The share of the budget that is spent, from 0 to 1."""
    objective: float | None
    """The least cost of a feasible plan so far; for a front, under the objective's weights."""


class Search:
    """One run of an algorithm. Iterating over it runs the generations; stop whenever you like.

    It runs on a copy of the algorithm, which starts afresh even if the original has run before.
    Making it checks the arguments and compiles the kernels, so neither counts against the budget.
    The search ends at `time_limit` seconds or, without one, after `generations`, whose default
    grows with the instance. `threads` and `start` become the algorithm's attributes of those names.

    With a margin, the algorithm is given narrower windows, and starts again with the real ones if that
    fails. If a real day ends with no feasible plan, stops are left out until the rest can be driven.
    """

    def __init__(
        self,
        problem: RoutingProblem,
        algorithm: Algorithm,
        *,
        seed: int = 1,
        time_limit: float | None = None,
        generations: int | None = None,
        threads: int = 1,
        start: Iterable[Iterable[int]] | None = None,
    ) -> None:
        name = getattr(algorithm, "label", type(algorithm).__name__)
        if not supports(algorithm, problem):
            able = [other for other, make in ALGORITHMS.items() if supports(make(), problem)]
            raise InputError(f"{name} cannot {unmet_need(algorithm, problem)}; these can: {', '.join(able)}")
        if time_limit is not None and generations is not None:
            raise InputError("give time_limit or generations, not both")
        if time_limit is not None:
            self._budget = checks.positive("time_limit", time_limit)
        else:
            budget = default_generations(algorithm, problem) if generations is None else generations
            self._budget = checks.integer("generations", budget, 1)

        self.problem, self.algorithm = problem, copy.deepcopy(algorithm)
        self.history: list[Progress] = []
        self._seed = checks.integer("seed", seed)
        self._salvaged: Solution | None = None
        forget_run(self.algorithm)
        if checks.integer("threads", threads, 1, 256) > 1:
            if not hasattr(algorithm, "threads"):
                raise InputError(f"{name} runs on one thread; isa can use more")
            self.algorithm.threads = threads
        if start is None and getattr(algorithm, "start", ()) is None:
            start = suggested_start(problem.instance)
        if start is not None:
            if not hasattr(algorithm, "start"):
                raise InputError(f"{name} cannot start from a given plan")
            self.algorithm.start = complete_routes(problem.instance, start, "the plan to start from")
        warm_up(problem.model.rich)
        if not isinstance(algorithm, ISA):
            warm_up_split(problem.model.rich)
        self._searched = _with_margin(problem, getattr(self.algorithm, "start", None))
        self._unused = self.algorithm if self._searched is problem else copy.deepcopy(self.algorithm)
        self._begin(Progress(0, 0, 0.0, 0.0, None))

    def __iter__(self) -> Iterator[Progress]:
        began = time.perf_counter()
        while self._gives_up_margin() or self.algorithm.has_next():
            self.algorithm.next()
            terms, excess = price_all_terms(self._searched, self._best().get("X"))
            feasible = ~excess.any(axis=1)
            if count_added_constraints(self.problem):
                feasible &= self._best().get("feas")
            costs, before = terms[feasible] @ self.problem.model.weights, self._before
            progress = Progress(
                generation=len(self.history) + 1,
                iterations=before.iterations + int(self.algorithm.evaluator.n_eval),
                seconds=time.perf_counter() - began,
                done=min(before.done + (1 - before.done) * float(self.algorithm.termination.perc), 1.0),
                objective=float(costs.min()) if len(costs) else None,
            )
            self.history.append(progress)
            yield progress
            stuck = progress.generation == 1 and self._lacks_a_plan()
            if stuck and reasons(self.problem.instance, self.problem.model):
                self.algorithm.termination.perc = 1.0  # No search can succeed, so salvage gets the budget.
                self._salvage(int(self._budget * (STEPS_A_SECOND if isinstance(self._budget, float) else 1)))
                return
        if self._lacks_a_plan():
            self._salvage(min(self.problem.instance.customers // 2, 100))

    def run(self) -> "Search":
        """Spend the whole budget."""
        for _ in self:
            pass
        return self

    def solution(self) -> Solution:
        """The best plan so far; for a front, its compromise. Without a feasible one, the nearest to that."""
        if self._salvaged is not None:
            return self._salvaged
        if self.problem.n_obj > 1:
            return self.front().compromise
        return self.problem.solution(self._best()[0].X)

    def front(self) -> Front:
        """The non-dominated plans so far, in rising order of the first term."""
        if (plan := self._salvaged) is not None:
            names = front_terms(plan.instance, self.problem.objective) or ("objective",)
            row = [figure_of(plan, name) for name in names]
            return Front(self.problem.terms, [plan], np.array([row + self.problem.measure(plan)]))
        best = self._best()
        values = self._values(best)
        order = [k for k in np.lexsort(values.T[::-1]) if not _is_redundant(values, k)]
        return Front(self.problem.terms, [self.problem.solution(best[k].X) for k in order], values[order])

    def hypervolume(self) -> float:
        """The share of the box from zero to the problem's reference point that the front dominates."""
        best = self._best()
        values = self._values(best)[best.get("feas")] / self.problem.reference_point
        return float(HV(ref_point=np.ones(self.problem.n_obj))(values)) if len(values) else 0.0

    def _begin(self, before: Progress) -> None:
        """Set the algorithm up for what is left of the budget."""
        self._before, left = before, self._budget * (1 - before.done)
        if isinstance(self._budget, float):
            termination = TimeBasedTermination(max(left, 1e-3))
        else:
            termination = MaximumGenerationTermination(max(round(left), 1))
        self.algorithm.setup(self._searched, termination=termination, seed=self._seed)

    def _gives_up_margin(self) -> bool:
        """Begin again with the real windows, if it is time and the margin may be what keeps a stop out."""
        if self._searched is self.problem or not self.history or self.history[-1].done < PATIENCE:
            return False
        terms, excess = price_all_terms(self._searched, self._best().get("X"))
        if not (excess.any(axis=1) | (terms[:, PRIORITY] > 0)).all():
            return False
        self._searched, self.algorithm = self.problem, self._unused
        self._begin(self.history[-1])
        return True

    def _lacks_a_plan(self) -> bool:
        has_one = self.history[-1].objective is not None or self._salvaged is not None
        return not has_one and must_be_drivable(self.problem)

    def _salvage(self, steps: int) -> None:
        x = np.asarray(self._best()[0].X, np.int64)
        self._salvaged = salvage(self.problem, x, self._seed, min(steps, LONGEST_SALVAGE))

    def _values(self, plans: Population) -> Floats:
        """`F`, without the charge for priority that all plans of a front share."""
        if features.ranks(self.problem.instance) is None:
            return plans.get("F")
        measured = price_all_terms(self._searched, plans.get("X"))[0]
        values = plans.get("F") - measured[:, [PRIORITY]] * self.problem.model.weights[PRIORITY]
        for place, column in enumerate(front_columns(self.problem.instance, self.problem.objective)):
            values[:, place] = measured[:, column]  # Subtracting has lost digits.
        return values

    def _best(self) -> Population:
        if self.algorithm.opt is None:
            next(iter(self))
        return self.algorithm.opt


def solve(
    instance: Instance,
    objective: Objective | str | None = None,
    *,
    algorithm: Algorithm | str = "isa",
    seed: int = 1,
    time_limit: float | None = None,
    generations: int | None = None,
    threads: int = 1,
    start: Iterable[Iterable[int]] | None = None,
) -> Solution | Front:
    """Plan an instance.

    Args:
        instance: What to plan.
        objective: "weighted", "cost", "duration", "distance", "pareto" or an `Objective`. By default, the
            one that the instance's file suggests, or else "weighted".
        algorithm: The name of a bundled algorithm, or a pymoo algorithm.
        seed: Without a time limit, the same seed gives the same plan.
        time_limit: Seconds of search, compilation excluded.
        generations: The budget if there is no time limit. The default grows with the instance.
        threads: The number of cooperating searches.
        start: The routes of a plan to begin from; if the vehicles differ, a solution's `by_vehicle`.
            By default, the plan in the instance's file, if it has one.

    Returns:
        The best plan found, which says whether it is `feasible`; for an objective with a front, the `Front`.
    """
    if isinstance(algorithm, str):
        if algorithm not in ALGORITHMS:
            raise InputError(f"unknown algorithm {algorithm!r}; choose from {', '.join(ALGORITHMS)}")
        algorithm = ALGORITHMS[algorithm]()
    problem = RoutingProblem(instance, objective)
    budget: dict[str, Any] = {"time_limit": time_limit, "generations": generations, "threads": threads}
    search = Search(problem, algorithm, seed=seed, start=start, **budget).run()
    return search.front() if problem.n_obj > 1 else search.solution()


def _with_margin(problem: RoutingProblem, start: list[list[int]] | None) -> RoutingProblem:
    """The problem with the objective's margin, unless the plan to start from does not keep that."""
    tight = keeping_margin(problem)
    breaks_margin = start and tight.price(encode(start, problem.instance)[None])[1].any()
    return problem if breaks_margin else tight


def _is_redundant(values: np.ndarray, k: int) -> bool:
    """Whether another row is as good on every term but for rounding, and is better or comes first."""
    slack = 1e-9 * np.maximum(np.abs(values[k]), 1.0)
    as_good = (values <= values[k] + slack).all(axis=1)
    return bool((as_good & ((values < values[k] - slack).any(axis=1) | (np.arange(len(values)) < k))).any())
