"""Run a pymoo algorithm on a routing problem under a budget, and read off its plans."""

import copy
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population
from pymoo.indicators.hv import HV

from tdvrp.algorithms import ALGORITHMS, ISA
from tdvrp.algorithms.common.base import forget_run
from tdvrp.algorithms.common.capabilities import default_generations, supports, unmet_need
from tdvrp.algorithms.common.meter import BudgetMeter
from tdvrp.algorithms.common.starts import completed_start
from tdvrp.algorithms.common.warm_up import warm_up, warm_up_split
from tdvrp.algorithms.short_days import Attempts
from tdvrp.basics import checks
from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import InputError
from tdvrp.domain import features
from tdvrp.evaluation.front import Front, front_columns, front_terms, is_full_enough, sizes_fleet
from tdvrp.evaluation.solution import Solution, figure_of, price, suggested_start
from tdvrp.kernels.model import PRIORITY
from tdvrp.problems import RoutingProblem
from tdvrp.problems.routing import price_all_terms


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

    With a margin, the algorithm is given narrower windows, which are widened again where they must be.
    If a real day has no feasible plan soon, ISA takes generations to serve as many stops as it can.
    So a plan that can be driven is at hand whenever the search is stopped.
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
        if problem.objective.samples_days:
            raise InputError("one search cannot sample days; tdvrp.solve takes on_time and expected_late")
        self._meter = meter_for(time_limit, generations, lambda: default_generations(algorithm, problem))
        self.problem, algorithm = problem, copy.deepcopy(algorithm)
        self.history: list[Progress] = []
        seed = checks.integer("seed", seed)
        forget_run(algorithm)
        if checks.integer("threads", threads, 1, 256) > 1:
            if not hasattr(algorithm, "threads"):
                raise InputError(f"{name} runs on one thread; isa can use more")
            algorithm.threads = threads
        if start is None and getattr(algorithm, "start", ()) is None:
            start = suggested_start(problem.instance)
        if start is not None:
            if not hasattr(algorithm, "start"):
                raise InputError(f"{name} cannot start from a given plan")
            algorithm.start = completed_start(problem, start)
        warm_up(problem.model.rich)
        if not isinstance(algorithm, ISA):
            warm_up_split(problem.model.rich)
        self._attempts = Attempts(problem, algorithm, self._meter, seed)

    @property
    def algorithm(self) -> Algorithm:
        """The copy of the algorithm that is at work on the problem."""
        return self._attempts.main.algorithm

    @property
    def finished(self) -> bool:
        """Whether the budget is spent."""
        return self._attempts.have_ended or (bool(self.history) and self.history[-1].done == 1)

    @property
    def missing(self) -> int | None:
        """How many required stops the best drivable plan lacks; None while there is no such plan."""
        return self._attempts.missing

    def __iter__(self) -> Iterator[Progress]:
        with self._meter.running():
            while not self.finished:
                self._attempts.step()
                self._meter.generation += 1
                costs = self._attempts.main.costs
                progress = Progress(
                    generation=self._meter.generation,
                    iterations=self._attempts.iterations,
                    seconds=self._meter.seconds,
                    done=1.0 if self.finished else self._meter.done,
                    objective=float(costs.min()) if len(costs) else None,
                )
                self.history.append(progress)
                yield progress

    def run(self) -> "Search":
        """Spend the whole budget."""
        for _ in self:
            pass
        return self

    def solution(self) -> Solution:
        """The best plan so far; for a front, its compromise. Without a feasible one, the nearest to that."""
        if plan := self._partial_plan():
            return plan
        if self.problem.n_obj > 1:
            return self.front().compromise
        return self.problem.solution(self._best()[0].X)

    def front(self) -> Front:
        """The non-dominated plans so far, in rising order of the first term."""
        if plan := self._partial_plan():
            names = front_terms(plan.instance, self.problem.objective) or ("objective",)
            row = [figure_of(plan, name) for name in names]
            return Front(self.problem.terms, [plan], np.array([row + self.problem.measure(plan)]))
        best, terms, objective = self._best(), self.problem.terms, self.problem.objective
        plans, values = [self.problem.solution(x) for x in best.get("X")], self._values(best)
        if self._attempts.main.searched is not self.problem:  # With margins, lateness began sooner.
            for place in (k for k, term in enumerate(objective.front) if objective.trades(term)):
                values[:, place] = [figure_of(plan, terms[place]) for plan in plans]
        wanted = np.array([not is_redundant(values, k) for k in range(len(plans))])
        if sizes_fleet(objective):
            wanted &= is_full_enough(
                values, terms.index("left_out"), [k for k, t in enumerate(terms) if t == "money"]
            )
            wanted &= [bool(plan.routes) or wanted.sum() == 1 for plan in plans]
        order = [k for k in np.lexsort(values.T[::-1]) if wanted[k]]
        return Front(terms, [plans[k] for k in order], values[order])

    def hypervolume(self) -> float:
        """The share of the box from zero to the problem's reference point that the front dominates."""
        best = self._best()
        values = self._values(best)[best.get("feas")] / self.problem.reference_point
        return float(HV(ref_point=np.ones(self.problem.n_obj))(values)) if len(values) else 0.0

    def _partial_plan(self) -> Solution | None:
        self._begin()
        problem, routes = self.problem, self._attempts.fullest_routes()
        return None if routes is None else price(problem.instance, problem.objective, problem.model, routes)

    def _values(self, plans: Population) -> Floats:
        """`F`, without the charge for priority that all plans of a front share."""
        if features.ranks(self.problem.instance) is None:
            return plans.get("F").copy()
        measured = price_all_terms(self._attempts.main.searched, plans.get("X"))[0]
        values = plans.get("F") - measured[:, [PRIORITY]] * self.problem.model.weights[PRIORITY]
        for place, column in enumerate(front_columns(self.problem.instance, self.problem.objective)):
            values[:, place] = measured[:, column]  # Subtracting has lost digits.
        return values

    def _best(self) -> Population:
        self._begin()
        if self.algorithm.opt is None:  # In a hurry, only the attempt at a short day has run.
            self._attempts.main.step()
        return self.algorithm.opt

    def _begin(self) -> None:
        if not self.history:
            next(iter(self))


def meter_for(time_limit: float | None, generations: int | None, usual: Callable[[], int]) -> BudgetMeter:
    """The budget that the user gives, or else the `usual` number of generations."""
    if time_limit is not None and generations is not None:
        raise InputError("give time_limit or generations, not both")
    if time_limit is not None:
        return BudgetMeter(time_limit=checks.positive("time_limit", time_limit))
    return BudgetMeter(
        generations=checks.integer("generations", usual() if generations is None else generations, 1)
    )


def is_redundant(values: np.ndarray, k: int) -> bool:
    """Whether another row is as good on every term but for rounding, and is better or comes first."""
    slack = 1e-9 * np.maximum(np.abs(values[k]), 1.0)
    as_good = (values <= values[k] + slack).all(axis=1)
    return bool((as_good & ((values < values[k] - slack).any(axis=1) | (np.arange(len(values)) < k))).any())
