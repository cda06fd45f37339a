"""Tell a plan's cost from the charge for what it leaves out, which is only there to rank plans.

Priorities are charged for and, under `serve_most`, so is every stop.
"""

from collections.abc import Sequence
from typing import NamedTuple

from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.evaluation.solution import Solution
from tdvrp.kernels.model import PRIORITY, Model

Curve = Sequence[tuple[float, float]]


class Standing(NamedTuple):
    """What plans rank by, in this order."""

    priority: float
    """The sum of the priorities left out."""
    stops: float
    """How many stops are left out, under `serve_most`; otherwise 0."""
    cost: float

    def remark(self) -> str:
        """What is left out, if anything, in brackets to follow a cost or a name."""
        lost = {"priority": self.priority, "stops": self.stops}
        told = ", ".join(f"{name} left out {value:.6g}" for name, value in lost.items() if value)
        return f" ({told})" * bool(told)


def is_charged(instance: Instance) -> bool:
    """Whether the objective of a plan can be more than its cost."""
    return features.ranks(instance) is not None


def priority_left_out(solution: Solution) -> int:
    """The sum of the priorities of the stops that are not served."""
    priorities = solution.instance.priorities
    return 0 if priorities is None else int(priorities[solution.left_out].sum())


def split(objective: float, instance: Instance, model: Model) -> Standing:
    """The parts of the objective of a feasible plan."""
    unit = float(model.weights[PRIORITY])
    rank, cost = divmod(objective, unit) if unit else (0.0, objective)
    priority, stops = divmod(rank, instance.customers + 1 if instance.serve_most else 1)
    return Standing(priority, stops, cost)


def cost_curve(curve: Curve, model: Model) -> Curve:
    """The course of a search's objective without the charge, from when that last fell."""
    if not (unit := float(model.weights[PRIORITY])):
        return curve
    return [(seconds, value % unit) for seconds, value in curve if value // unit == curve[-1][1] // unit]
