"""The routing problem as pymoo sees it."""

from functools import cached_property
from typing import Any

import numpy as np
from pymoo.core.problem import Problem

from tdvrp import checks
from tdvrp.checks import Floats, Ints
from tdvrp.errors import InputError
from tdvrp.instance import Instance
from tdvrp.kernels.evaluator import Scratch, price_population
from tdvrp.kernels.model import build_model
from tdvrp.objective import TERMS, Objective
from tdvrp.problems.encoding import decode
from tdvrp.problems.reference import reference_point
from tdvrp.solution import Solution, price


class RoutingProblem(Problem):
    """An instance under an objective.

    `X` is the encoding of `tdvrp.problems.encoding`. `F` is the cost, or one column for each term of
    the objective's front. `G` is the excess of load and of time.

    A subclass adds objectives of its own by naming them in `added_terms` and overriding `measure`.
    """

    added_terms: tuple[str, ...] = ()

    def __init__(self, instance: Instance, objective: Objective | str = "weighted") -> None:
        self.instance = instance
        self.objective = Objective.of(objective)
        self.model = build_model(instance, self.objective)
        self.terms = (*(self.objective.front or ("objective",)), *self.added_terms)
        n = instance.customers
        super().__init__(
            n_var=2 * n,
            n_obj=len(self.terms),
            n_ieq_constr=2,
            xl=np.repeat([1, 0], n),
            xu=np.repeat([n, instance.vehicles - 1], n),
            vtype=int,
        )

    def measure(self, solution: Solution) -> list[float]:
        """A plan's value for each of `added_terms`, to be minimised."""
        return []

    def solution(self, x: Ints) -> Solution:
        """The priced and scheduled plan that a row of `X` stands for."""
        return price(self.instance, self.objective, self.model, decode(x))

    def price(self, population: Ints) -> tuple[Floats, Floats]:
        """For each encoded plan, a row of all six terms and a row of its excess of load and of time."""
        n, vehicles = self.instance.customers, self.instance.vehicles
        rows = checks.table("X", population, (None, 2 * n))
        if rows.dtype.kind == "f" and (rows != np.floor(rows)).any():
            raise InputError("X must hold whole numbers; use the operators in tdvrp.algorithms")
        terms, excess = np.empty((len(rows), len(TERMS))), np.empty((len(rows), 2))
        scratch = Scratch(np.empty(n, np.int64), np.empty(vehicles + 1, np.int64), np.empty(vehicles))
        invalid = price_population(self.model, np.ascontiguousarray(rows, np.int64), scratch, terms, excess)
        if invalid >= 0:
            raise InputError(f"X[{invalid}] is not a permutation of 1..{n} followed by {n} vehicles")
        return terms, excess

    @cached_property
    def reference_point(self) -> Floats:
        """The corner from which hypervolume is measured. It depends on the instance alone, not on a run."""
        x, bounds = reference_point(self.instance, self.model, self.price)
        bounds["objective"] = float(
            np.array([bounds[t] for t in TERMS]) @ self.objective.weights(self.instance)
        )
        added = [2 * abs(value) + 1 for value in self.measure(self.solution(x))]
        return np.array([bounds[term] for term in self.objective.front or ("objective",)] + added)

    def _evaluate(self, population: Ints, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        terms, out["G"] = self.price(population)
        if self.objective.front:
            out["F"] = terms[:, [TERMS.index(term) for term in self.objective.front]]
        else:
            out["F"] = (terms * self.objective.weights(self.instance)).sum(axis=1, keepdims=True)
        if self.added_terms:
            out["F"] = np.column_stack([out["F"], [self.measure(self.solution(x)) for x in population]])
