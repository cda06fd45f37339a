"""Cut a giant tour into routes at the least penalised cost, by dynamic programming (Prins, 2004)."""

import math

from tdvrp.kernels.evaluator import Trip, extend, load_excess, no_trip, route_cost, time_excess
from tdvrp.kernels.jit import Row, Table, columns, inline, kernel
from tdvrp.kernels.model import Model
from tdvrp.kernels.travel import latest_leave

LABEL = columns(f8="cost", i8="first")
"""The cheapest way to serve the tour up to some point, and where its last route begins."""


@kernel
def cut_tour(model: Model, state: Row, tour: Table, longest: int, labels: Table, x: Table) -> int:
    """Encode the best cut into `x`, and return the number of routes.

    Only a route that keeps every constraint may have more than `longest` customers.
    `labels` has a row for each position in the tour. With one column the fleet is unlimited; with
    more, column k is for plans of k routes.
    """
    n, layers = len(tour), labels.shape[1]
    step, idle = int(layers > 1), _penalised(model.rules, state, no_trip())
    for i in range(n + 1):
        for k in range(layers):
            labels[i, k].cost = math.inf if i or k else 0.0
    for i in range(n):
        trip, here, leave = no_trip(), 0, _departure(model, tour[i])
        for j in range(i, n):
            trip, _, leave = extend(model, trip, here, tour[j], leave)
            here = tour[j]
            if j - i >= longest and (
                load_excess(model.rules, 1, trip.load) or time_excess(model.rules, trip)
            ):
                break
            cost = _penalised(model.rules, state, extend(model, trip, here, 0, leave)[0]) - idle
            for k in range(layers - step):
                label = labels[j + 1, k + step]
                if labels[i, k].cost + cost < label.cost:
                    label.cost, label.first = labels[i, k].cost + cost, i
    return _read_back(tour, labels, x)


@inline
def _penalised(rules: Row, state: Row, trip: Trip) -> float:
    overload, overtime = load_excess(rules, trip.stops, trip.load), time_excess(rules, trip)
    return route_cost(rules, trip) + state.load_penalty * overload + state.time_penalty * overtime


@inline
def _departure(model: Model, first: int) -> float:
    """A quick choice that makes no route late: if it is free, leave so as not to wait at the first stop."""
    if not model.rules.free_departure:
        return model.rules.start
    return max(latest_leave(model, 0, first, model.nodes[first].opens), model.rules.start)


@inline
def _read_back(tour: Table, labels: Table, x: Table) -> int:
    n, layer = len(tour), 0
    for k in range(labels.shape[1]):
        if labels[n, k].cost < labels[n, layer].cost:
            layer = k
    end, routes = n, 0
    while end:
        first = labels[end, layer].first
        for k in range(first, end):
            x[k], x[n + tour[k] - 1] = tour[k], routes
        end, layer, routes = first, max(layer - 1, 0), routes + 1
    return routes
