"""Why a day is impossible, where that can be proved without a search."""

from collections.abc import Iterator

import numpy as np

from tdvrp.diagnosis import obstacles, shortages
from tdvrp.diagnosis.bounds import bounds_by_type
from tdvrp.diagnosis.unservable import suspects, why_unservable
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import Objective
from tdvrp.evaluation.packing import build_model
from tdvrp.kernels.model import Model

__all__ = ["explain"]


def explain(instance: Instance) -> list[str]:
    """Reasons why no feasible plan exists, by stop name. An empty list proves nothing."""
    return reasons(instance, build_model(instance, Objective.of("distance")))


def reasons(instance: Instance, model: Model) -> list[str]:
    """`explain`, for callers that already hold a model of the instance."""
    if not model.rich:
        return list(_of_plain_day(instance, model))
    return [*_of_stops(instance, model), *shortages.of_fleet(instance, model)]


def _of_plain_day(instance: Instance, model: Model) -> Iterator[str]:
    """With one kind of vehicle there is room to name every obstacle of a stop, and not just the first."""
    (bounds,) = bounds_by_type(instance, model)
    stops = suspects(instance, model, range(1, instance.customers + 1))

    def named(*checks: obstacles.Check) -> Iterator[str]:
        for check in checks if len(stops) else ():
            yield from (f"{instance.label(stop)} {obstacle}" for stop, obstacle in check(bounds, stops))

    yield from named(obstacles.too_heavy)
    yield from shortages.of_fleet(instance, model)
    yield from named(obstacles.out_of_hours, obstacles.too_far, obstacles.too_long)
    yield from shortages.of_routes(instance, model)


def _of_stops(instance: Instance, model: Model) -> Iterator[str]:
    required, label = np.flatnonzero(features.required(instance)).tolist(), instance.label
    groups = [group for group in instance.groups or () if len(group) > 1]
    why = why_unservable(instance, model, [*required, *(member for group in groups for member in group)])
    yield from (f"{label(stop)} {why[stop]}" for stop in required if stop in why)
    for group in groups:
        if all(member in why for member in group):
            names = ", ".join(map(label, group))
            yield f"one of {names:.200} must be served, and none can be: {label(group[0])} {why[group[0]]}"
