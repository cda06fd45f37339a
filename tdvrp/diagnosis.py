"""Why a day is impossible, where that can be proved without a search."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from tdvrp.checks import Floats
from tdvrp.instance import Instance
from tdvrp.kernels.jit import Table
from tdvrp.kernels.model import NEVER, Model
from tdvrp.kernels.packing import build_model
from tdvrp.kernels.reach import arrivals_from, latest_leaves_for
from tdvrp.objective import Objective
from tdvrp.traffic import NO_ROAD

_SLACK = 1e-6
"""A limit must be missed by more than this, which rounding cannot explain."""


def explain(instance: Instance) -> list[str]:
    """Reasons why no feasible plan exists, by stop name. An empty list proves nothing."""
    return reasons(instance, build_model(instance, Objective.of("distance")))


def reasons(instance: Instance, model: Model) -> list[str]:
    """`explain`, for callers that already hold a model of the instance."""
    if model.rich:
        return []
    return [*_of_loads(instance), *_of_windows(instance, model), *_of_limits(instance, model)]


def _of_loads(instance: Instance) -> Iterator[str]:
    demands, capacity = instance.demands, instance.capacity * (1 + 1e-9)
    for node in np.flatnonzero(demands > capacity).tolist():
        yield (
            f"{instance.label(node)} is too heavy: it needs {demands[node]:g}, "
            f"and a vehicle carries {instance.capacity:g}"
        )
    if (least := _least_vehicles(demands, capacity)) > instance.vehicles:
        yield (
            f"too few vehicles: a total demand of {demands.sum():g} needs at least {least} vehicles "
            f"of capacity {instance.capacity:g}, and the fleet has {instance.vehicles}"
        )


def _least_vehicles(demands: Floats, capacity: float) -> int:
    """By total load, and because no vehicle takes k + 1 stops that each exceed 1 / (k + 1) of it."""
    by_size = [math.ceil((demands > capacity / (k + 1)).sum() / k) for k in range(1, 11)]
    return max(math.ceil(demands.sum() / capacity), *by_size)


def _of_windows(instance: Instance, model: Model) -> Iterator[str]:
    opens, closes = np.minimum(instance.windows(), NEVER).T
    service, show, row = instance.service_times, instance.show_time, np.empty(len(opens))

    def forwards(node: int, arrive: float) -> Floats:
        arrivals_from(model, node, max(arrive, opens[node]) + service[node], row)
        return row

    def backwards(node: int, minus_leave: float) -> Floats:
        latest_leaves_for(model, node, min(-minus_leave - service[node], closes[node]) + _SLACK, row)
        return -row

    arrivals = _least(forwards, opens[0], len(opens))
    leaves = -_least(backwards, -closes[0], len(opens))
    has_gaps = model.arcs["fastest"].max() >= NO_ROAD / 2
    for node in range(1, len(opens)):
        name, ready = instance.label(node), max(arrivals[node], opens[node]) + service[node]
        if arrivals[node] > closes[node] + _SLACK or ready > leaves[node] + _SLACK:
            if has_gaps and max(arrivals[node] - opens[0], closes[0] - leaves[node]) >= NO_ROAD - 1:
                yield f"{name} is unreachable: no road leads there and back"
            elif arrivals[node] > closes[node] + _SLACK:
                yield (
                    f"{name} is unreachable within its window: it closes at {show(closes[node])}, "
                    f"and the earliest arrival is {show(arrivals[node])}"
                )
            else:
                yield (
                    f"{name} is unreachable within the day: its service ends at {show(ready)} at the "
                    f"earliest, too late to be back at the depot by {show(closes[0])}"
                )


def _of_limits(instance: Instance, model: Model) -> Iterator[str]:
    arcs = model.arcs[:-1].reshape(len(instance.demands), -1)
    if math.isfinite(instance.max_distance):
        lengths = _round_trips(arcs["distance"])
        for node in np.flatnonzero(lengths > instance.max_distance + _SLACK).tolist():
            yield (
                f"{instance.label(node)} is too far: the shortest way there and back is {lengths[node]:g}, "
                f"and a route may be {instance.max_distance:g} long"
            )
    if math.isfinite(instance.max_duration):
        spans = _round_trips(arcs["fastest"]) + instance.service_times
        for node in np.flatnonzero(spans > instance.max_duration + _SLACK).tolist():
            yield (
                f"{instance.label(node)} takes too long: at least {instance.show_span(spans[node])} there "
                f"and back, and a route may last {instance.show_span(instance.max_duration)}"
            )
    start, end = instance.windows()[0]
    shift = min(end - start, instance.max_duration)
    work = instance.service_times.sum() + sum(np.delete(a, k).min() for k, a in enumerate(arcs["fastest"]))
    if shift > 0 and instance.vehicles * (shift + _SLACK) < work < NO_ROAD / 2:
        yield (
            f"too few vehicles: service and driving take at least {instance.show_span(work)}, which needs at "
            f"least {math.ceil(work / (shift + _SLACK))} routes of {instance.show_span(shift)}, "
            f"and the fleet has {instance.vehicles}"
        )


def _round_trips(lengths: Table) -> Floats:
    """The shortest way from the depot to each node and back."""
    out = _least(lambda node, so_far: so_far + lengths[node].astype(float), 0.0, len(lengths))
    back = _least(lambda node, so_far: so_far + lengths[:, node].astype(float), 0.0, len(lengths))
    return out + back


def _least(onward: Callable[[int, float], Floats], start: float, nodes: int) -> Floats:
    """Dijkstra's labels from the depot. With road data, a way through other stops may beat the direct one."""
    labels, waiting = np.full(nodes, np.inf), np.ones(nodes, dtype=bool)
    labels[0] = start
    for _ in range(nodes):
        node = int(np.argmin(np.where(waiting, labels, np.inf)))
        waiting[node] = False
        np.minimum(labels, onward(node, labels[node]), out=labels, where=waiting)
    return labels
