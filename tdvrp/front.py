"""A set of plans of which none is beaten on every term, and ways to choose among them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from tdvrp import checks
from tdvrp.checks import Floats
from tdvrp.errors import InputError
from tdvrp.solution import Solution


@dataclass(frozen=True, eq=False)
class Front:
    """The trade-off between `terms`, all minimised.

    Attributes:
        terms: The names of the objectives.
        solutions: The plans. If no feasible plan was found, the least infeasible stands alone.
        values: Plan x term.
    """

    terms: tuple[str, ...]
    solutions: list[Solution] = field(repr=False)
    values: Floats = field(repr=False)

    def __post_init__(self) -> None:
        if not self.solutions:
            raise InputError("a front needs at least one plan")
        shape = (len(self.solutions), len(self.terms))
        values = checks.table("the front's values", self.values, shape).astype(np.float64)
        if not np.isfinite(values).all():
            raise InputError("the front's values must be finite")
        checks.settle(self, values=values)

    def __len__(self) -> int:
        return len(self.solutions)

    @property
    def compromise(self) -> Solution:
        """The plan nearest to the best of every term, with each term scaled to its range on the front."""
        return self.solutions[int(np.argmin(np.linalg.norm(self._scaled(), axis=1)))]

    def pick(self, weights: Mapping[str, float], within: Mapping[str, float] | None = None) -> Solution:
        """The plan with the least weighted sum of terms, among those near the best on other terms.

        Weights apply to the terms in their own units. The fairest plan within 3% of the shortest is
        `pick({"imbalance": 1}, within={"distance": 0.03})`.
        """
        factors = self._per_term("weight", weights, 0.0)
        if not factors.any():
            raise InputError("give at least one term a weight above 0")
        best, margins = self.values.min(axis=0), self._per_term("margin", within or {}, np.nan)
        allowed = ~(self.values > best + (margins + 1e-12) * np.abs(best)).any(axis=1)
        if not allowed.any():
            raise InputError("no plan on the front is within all of those margins at once")
        scores = np.where(allowed, self.values @ factors, np.inf)
        return self.solutions[int(np.lexsort((self._scaled().sum(axis=1), scores))[0])]

    def _scaled(self) -> Floats:
        spans = np.ptp(self.values, axis=0)
        return (self.values - self.values.min(axis=0)) / np.where(spans > 0, spans, 1.0)

    def _per_term(self, kind: str, given: Mapping[str, float], default: float) -> Floats:
        row = np.full(len(self.terms), default)
        for term, value in given.items():
            if term not in self.terms:
                raise InputError(f"the front has no term {term!r}; it has {', '.join(self.terms)}")
            row[self.terms.index(term)] = checks.number(f"the {kind} of {term}", value)
        return row
