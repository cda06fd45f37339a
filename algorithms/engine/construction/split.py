"""Cut a giant tour into routes at the least penalised cost, by dynamic programming (Prins, 2004)."""

import math

from tdvrp.evaluation.evaluator import misfit
from tdvrp.jit.decorators import Row, Table, columns, inline, kernel
from tdvrp.kernels.model import Model, count_types, for_type
from tdvrp.kernels.totals import (
    RouteTotals,
    extend,
    idle_totals,
    load_excess,
    route_cost,
    time_excess,
    totals_at_start,
)
from tdvrp.kernels.travel.arcs import latest_leave

LABEL = columns(f8="cost", i8="first kind")
"""The cheapest way to serve the tour up to some point: where its last route begins, and who drives it."""
SKIPPED = -1
"""The kind of a label whose last customer is left out."""


@kernel
def cut_tour(model: Model, state: Row, tour: Table, longest: int, labels: Table, cuts: Table) -> int:
    """Find the best cut, and return the number of routes.

    Only a route that keeps every constraint may have more than `longest` customers.
    `labels` has a row for each position in the tour. With one column the fleet is unlimited; with
    more, column k is for plans of k routes. Each kind of vehicle is unlimited either way. Row c - 1
    of `cuts` gets the route of customer c and its kind.
    """
    n, layers = len(tour), labels.shape[1]
    for i in range(n + 1):
        for k in range(layers):
            labels[i, k].cost = math.inf if i or k else 0.0
    for i in range(n):
        for kind in range(count_types(model)):
            _label_routes(for_type(model, kind), state, tour, i, longest, labels)
        if model.rich and model.nodes[tour[i]].optional and not model.nodes[tour[i]].priority:
            _improve(labels, i, i + 1, 0, model.vehicle.weights.forfeit * model.nodes[tour[i]].prize, SKIPPED)
    return _read_back(tour, labels, cuts)


@inline
def _label_routes(model: Model, state: Row, tour: Table, i: int, longest: int, labels: Table) -> None:
    """Try each route that begins at position `i`."""
    idle, unseen = _penalised(model, state, idle_totals()), 0.0
    trip, here, leave = totals_at_start(model), model.vehicle.origin, _departure(model, tour[i])
    for j in range(i, len(tour)):
        trip, leave = extend(model, trip, here, tour[j], leave)
        here = tour[j]
        if model.rich:
            unseen = misfit(model, tour[i : j + 1])
        if j - i >= longest and (unseen or load_excess(model, 1, trip.load) or time_excess(model, trip)):
            break
        cost = _penalised(model, state, extend(model, trip, here, model.vehicle.destination, leave)[0]) - idle
        _improve(
            labels,
            i,
            j + 1,
            int(labels.shape[1] > 1),
            cost + state.load_penalty * unseen,
            model.vehicle.number,
        )


@inline
def _improve(labels: Table, first: int, end: int, step: int, cost: float, kind: int) -> None:
    for k in range(labels.shape[1] - step):
        label = labels[end, k + step]
        if labels[first, k].cost + cost < label.cost:
            label.cost, label.first, label.kind = labels[first, k].cost + cost, first, kind


@inline
def _penalised(model: Model, state: Row, trip: RouteTotals) -> float:
    overload, overtime = load_excess(model, trip.stops, trip.load), time_excess(model, trip)
    return route_cost(model, trip) + state.load_penalty * overload + state.time_penalty * overtime


@inline
def _departure(model: Model, first: int) -> float:
    """A quick choice that makes no route late: if it is free, leave so as not to wait at the first stop."""
    if not model.free_departure:
        return model.vehicle.start
    return max(
        latest_leave(model, model.vehicle.origin, first, model.nodes[first].opens), model.vehicle.start
    )


@inline
def _read_back(tour: Table, labels: Table, cuts: Table) -> int:
    n, layer = len(tour), 0
    for k in range(labels.shape[1]):
        if labels[n, k].cost < labels[n, layer].cost:
            layer = k
    end, routes = n, 0
    while end:
        label = labels[end, layer]
        for k in range(label.first, end):
            cuts[tour[k] - 1, 0], cuts[tour[k] - 1, 1] = routes, label.kind
        driven = int(label.kind != SKIPPED)
        end, layer, routes = label.first, max(layer - driven, 0), routes + driven
    return routes
