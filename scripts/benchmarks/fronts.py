"""Three ways to a front: the product's, weighted runs, and NSGA-II with pymoo's stock operators."""

from pathlib import Path
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize
from pymoo.termination.max_time import TimeBasedTermination

from benchmarks.checkers import judge, read_plain
from benchmarks.instances import build
from benchmarks.solvers import isa_search
from benchmarks.suites import Result, Run
from tdvrp.algorithms import split
from tdvrp.basics.checks import Ints
from tdvrp.domain.objective import Objective
from tdvrp.evaluation.solution import Solution
from tdvrp.problems import RoutingProblem

_TEN_MIXES = np.array([(a, b, 3 - a - b) for a in range(4) for b in range(4 - a)]) / 3
_LEAST_WEIGHT = 0.02


def front_isa(run: Run, data: Path) -> Result:
    """The multi-objective annealer."""
    problem = RoutingProblem(build(run.instance, data), run.objective)
    return _checked(run, data, problem, isa_search(problem, run.seconds, run.seed).run().front().solutions)


def front_of_weights(run: Run, data: Path) -> Result:
    """Ten weighted runs that share the time, their weights spread evenly over the scaled terms."""
    problem, plans = RoutingProblem(build(run.instance, data), run.objective), []
    scales = problem.reference_point.mean() / problem.reference_point
    for mix in _TEN_MIXES:
        weights: dict[str, Any] = dict(zip(problem.terms, (mix + _LEAST_WEIGHT) * scales, strict=True))
        weighted = RoutingProblem(problem.instance, Objective(**weights))
        plans.append(isa_search(weighted, run.seconds / len(_TEN_MIXES), run.seed).run().solution())
    return _checked(run, data, problem, [plan for plan in plans if plan.feasible])


def front_stock(run: Run, data: Path) -> Result:
    """NSGA-II over a giant tour, with random permutations, order crossover and inversion."""
    problem = RoutingProblem(build(run.instance, data), run.objective)
    tours = _GiantTours(problem)
    tours.evaluate(np.arange(tours.n_var)[None])  # Loads the kernels before the clock starts.
    algorithm = NSGA2(
        sampling=PermutationRandomSampling(), crossover=OrderCrossover(), mutation=InversionMutation()
    )
    found = minimize(tours, algorithm, TimeBasedTermination(run.seconds), seed=run.seed)
    plans = [] if found.X is None else [problem.solution(tours.cut(tour)) for tour in np.atleast_2d(found.X)]
    return _checked(run, data, problem, plans)


class _GiantTours(Problem):
    """A routing problem whose `X` is a permutation of 0..n-1."""

    def __init__(self, routing: RoutingProblem) -> None:
        n, self.routing = routing.instance.customers, routing
        super().__init__(n_var=n, n_obj=routing.n_obj, n_ieq_constr=2, xl=0, xu=n - 1, vtype=int)

    def cut(self, tour: Ints) -> Ints:
        return split(self.routing, tour.astype(np.int64) + 1)

    def _evaluate(self, tours: Ints, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"], out["G"] = self.routing.evaluate(np.array([self.cut(tour) for tour in tours]))


def _checked(run: Run, data: Path, problem: RoutingProblem, plans: list[Solution]) -> Result:
    """The checker's `points`, and as `cost` the best of them under the paper's weights."""
    plain, accepted, faults = read_plain(run.instance, data), [], []
    for plan in plans:
        terms, broken = plain.price(plan.routes)
        if fault := judge(terms, broken, {term: getattr(plan, term) for term in problem.terms}):
            faults.append(fault)
        else:
            accepted.append(terms)
    fault = f"{len(faults)} of {len(plans)} points do not count; one {faults[0]}" if faults else ""
    return {
        "points": [[terms[term] for term in problem.terms] for terms in accepted],
        "reference": problem.reference_point.tolist(),
        "cost": min((terms["weighted"] for terms in accepted), default=None),
        "fault": fault if plans else "found no feasible plan and said so",
    }
