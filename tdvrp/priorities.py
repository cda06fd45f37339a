"""Tell a plan's cost from the charge for priorities left out, which is only there to rank plans."""

from collections.abc import Sequence

from tdvrp.kernels.model import PRIORITY, Model
from tdvrp.kernels.packing import build_model
from tdvrp.solution import Solution, price

Curve = Sequence[tuple[float, float]]


def priority_left_out(solution: Solution) -> int:
    """The sum of the priorities of the stops that are not served."""
    priorities = solution.instance.priorities
    return 0 if priorities is None else int(priorities[solution.left_out].sum())


def costs(plans: Sequence[Solution]) -> list[float]:
    """The objectives of plans for one problem, without the charge. Subtracting it would lose digits."""
    if not any(map(priority_left_out, plans)):
        return [plan.objective for plan in plans]
    instance, pricing = plans[0].instance, plans[0].pricing
    model = build_model(instance, pricing)
    weights = model.weights
    weights[PRIORITY] = 0.0
    model.set_weights(weights)
    return [price(instance, pricing, model, plan.by_vehicle, plan.departures).objective for plan in plans]


def split(objective: float, model: Model) -> tuple[int, float]:
    """The priority left out and the cost that make up the objective of a feasible plan."""
    unit = float(model.weights[PRIORITY])
    return (int(objective // unit), objective % unit) if unit else (0, objective)


def cost_curve(curve: Curve, model: Model) -> Curve:
    """The course of a search's objective without the charge, from when the priority left out last fell."""
    points = [(seconds, *split(objective, model)) for seconds, objective in curve]
    return [(seconds, cost) for seconds, priority, cost in points if priority == points[-1][1]]
