"""The routing problem as pymoo sees it."""

import copy
from functools import cached_property, partial
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from tdvrp.basics import checks
from tdvrp.basics.checks import Floats, Ints
from tdvrp.basics.errors import InputError
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import TERMS, Objective, objective_for
from tdvrp.evaluation.evaluator import Routes, price_population
from tdvrp.evaluation.margins import with_margin
from tdvrp.evaluation.packing import build_model
from tdvrp.evaluation.solution import Solution, price
from tdvrp.kernels.model import COST_TERMS, FIRST_USER_TERM, PRIORITY
from tdvrp.problems.encoding import decode
from tdvrp.problems.reference import reference_point


class RoutingProblem(Problem):
    """An instance under an objective; by default, the one that its file suggests, or else the weighted one.

    `X` is the encoding of `tdvrp.problems.encoding`. `F` is the cost, or one column for each term of
    the objective's front. `G` is the excess of load and of time. Where stops have prizes, a front
    also trades `forfeit`, since otherwise serving nobody would beat every plan.

    A subclass adds objectives of its own by naming them in `added_terms` and overriding `measure`.
    """

    added_terms: tuple[str, ...] = ()

    def __init__(self, instance: Instance, objective: Objective | str | None = None) -> None:
        self.instance = instance
        self.objective = objective_for(instance, objective)
        self.model = build_model(instance, self.objective)
        self.terms = (*(front_terms(self) or ("objective",)), *self.added_terms)
        n, self._labels = instance.customers, instance.vehicles + features.may_leave_out(instance)
        if reloads := bool(features.reload_depots(instance)):
            self._labels = instance.vehicles + 1
        super().__init__(
            n_var=2 * n,
            n_obj=len(self.terms),
            n_ieq_constr=2,
            xl=np.repeat([1, 0], n),
            xu=np.repeat([n, self._labels * (1 + reloads * instance.depots) - 1], n),
            vtype=int,
        )

    def measure(self, solution: Solution) -> list[float]:
        """A plan's value for each of `added_terms`, to be minimised."""
        return []

    def solution(self, x: Ints) -> Solution:
        """The priced and scheduled plan that a row of `X` stands for."""
        routes = decode(x, self.instance if self.model.rich else None)
        return price(self.instance, self.objective, self.model, routes)

    def price(self, population: Ints) -> tuple[Floats, Floats]:
        """For each encoded plan, a row of all six terms and a row of its excess of load and of time."""
        measured, excess = tally(self, population)
        return np.ascontiguousarray(measured[:, : len(TERMS)]), excess

    @cached_property
    def reference_point(self) -> Floats:
        """The corner from which hypervolume is measured. It depends on the instance alone, not on a run."""
        x, bounds = reference_point(self.instance, self.model, partial(tally, self))
        bounds["objective"] = float(np.array([bounds[term] for term in COST_TERMS]) @ self.model.weights)
        added = [2 * abs(value) + 1 for value in self.measure(self.solution(x))]
        return np.array(
            ([bounds[COST_TERMS[k]] for k in front_columns(self)] or [bounds["objective"]]) + added
        )

    def _evaluate(self, population: Ints, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        measured, out["G"] = tally(self, population)
        costs, columns = measured * self.model.weights, front_columns(self)
        lost, costs[:, PRIORITY] = costs[:, [PRIORITY]], 0.0
        values = measured[:, columns] if columns else costs.sum(axis=1, keepdims=True)
        if self.added_terms:
            values = np.column_stack([values, [self.measure(self.solution(x)) for x in population]])
        out["F"] = values + lost  # A plan that loses more priority is worse on every term.


def keeping_margin(problem: RoutingProblem) -> RoutingProblem:
    """The problem with its windows narrowed by the objective's margin; itself, if there is none."""
    if not problem.objective.margin or problem.instance.time_windows is None:
        return problem
    tight = copy.copy(problem)
    tight.model = with_margin(problem.model, problem.objective.margin)
    return tight


def front_terms(problem: RoutingProblem) -> tuple[str, ...]:
    """The terms that the problem trades; none if it has one objective."""
    instance, front = problem.instance, problem.objective.front
    has_prizes = instance.prizes is not None and features.prizes(instance)[~features.required(instance)].any()
    return (*front, "forfeit") if front and has_prizes else front


def front_columns(problem: RoutingProblem) -> list[int]:
    """Their columns of `COST_TERMS`."""
    names = [*COST_TERMS[:FIRST_USER_TERM], *(term.name for term in problem.objective.terms)]
    return [*map(names.index, front_terms(problem))]


def tally(problem: RoutingProblem, population: Ints) -> tuple[Floats, Floats]:
    """`RoutingProblem.price`, with every column of `COST_TERMS`."""
    n, vehicles = problem.instance.customers, problem.instance.vehicles
    rows = checks.table("X", population, (None, 2 * n))
    if rows.dtype.kind == "f" and (rows != np.floor(rows)).any():
        raise InputError("X must hold whole numbers; use the operators in tdvrp.algorithms")
    measured, excess = np.empty((len(rows), len(COST_TERMS))), np.empty((len(rows), 2))
    stops, bounds, served = (
        np.empty(size, np.int64) for size in (2 * n, problem._labels + 1, len(problem.model.nodes))
    )
    scratch = Routes(stops, bounds, np.empty(vehicles), served)
    invalid = price_population(problem.model, np.ascontiguousarray(rows, np.int64), scratch, measured, excess)
    problem.model.terms.check()
    if invalid >= 0:
        raise InputError(f"X[{invalid}] is not a permutation of 1..{n} followed by {n} vehicles")
    return measured, excess
