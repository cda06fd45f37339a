"""Reloads, and goods that are not at the depot from the start.

A depot among a route's stops is a reload, which takes the depot's `loading` time and begins a new
trip. A trip is loaded only after the `release` of each of its stops.
"""

from tdvrp.jit.decorators import Table, inline
from tdvrp.kernels.model import NEVER, Model, is_depot

Hold = tuple[float, float]
"""What keeps a vehicle at a reload: until when it waits for the goods, and how long it then loads."""
NO_HOLD = (-NEVER, 0.0)


@inline
def depot_node(customers: int, number: int) -> int:
    """The node of a depot, which the encoding counts from 1."""
    return customers + number - 1 if number > 1 else 0


@inline
def hold_at(model: Model, stops: Table, k: int) -> Hold:
    """The hold at a route's stop `k`; none unless it is a reload."""
    if model.rich and k < len(stops) and is_depot(model, stops[k]):
        return _release(model, stops, k + 1), model.nodes[stops[k]].loading
    return NO_HOLD


@inline
def earliest_departure(model: Model, stops: Table) -> float:
    """When a route's first trip can be loaded."""
    if model.has_releases:
        return max(model.vehicle.start, _release(model, stops, 0) + model.vehicle.loading)
    return model.vehicle.start


@inline
def _release(model: Model, stops: Table, k: int) -> float:
    release = -NEVER
    while k < len(stops) and not is_depot(model, stops[k]):
        release, k = max(release, model.nodes[stops[k]].release), k + 1
    return release
