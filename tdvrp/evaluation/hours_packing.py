"""Pack where and when each type of vehicle begins and ends its route."""

import numpy as np

from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.traffic import NO_ROAD
from tdvrp.domain.vehicles import Vehicle
from tdvrp.jit.decorators import Row, Table
from tdvrp.kernels.model import NEVER, Model
from tdvrp.kernels.travel.batch import arrivals_from, latest_leaves_for


def add_ends(row: Row, instance: Instance, vehicle: Vehicle, nodes: Table) -> None:
    """Set the vehicle's depots, and its `start` but for any way from home."""
    assert vehicle.shift is not None
    row["origin"], row["destination"] = (len(nodes) - 1 if depot is None else depot for depot in vehicle.ends)
    row["home"] = -1 if vehicle.load_at is None else vehicle.start
    row["final"] = -1 if vehicle.unload_at is None else vehicle.end
    row["loading"] = features.loading_time(instance, vehicle.ends[0])
    row["unloading"] = features.loading_time(instance, vehicle.unload_at)
    row["start"] = max(vehicle.shift[0], nodes["opens"][row["origin"]]) + row["loading"]


def seen_by(view: Model, instance: Instance, vehicle: Vehicle, has_gaps: bool) -> Table:
    """A copy of the nodes in which the ends of a vehicle's route are open for its shift and its overtime.

    The view's `start` is put off by any way from home, and its breaks get their `due`. To take a missing
    road is to be back late.
    """
    assert vehicle.shift is not None
    row, nodes, times = view.vehicle, view.nodes.copy(), np.empty(len(view.nodes))
    origin, destination, end = (
        row["origin"],
        row["destination"],
        vehicle.shift[1] + (vehicle.max_overtime or 0.0),
    )
    end = min(end, row["start"] + 0.9 * NO_ROAD if has_gaps else NEVER)
    if (home := row["home"]) >= 0:
        arrivals_from(view, home, max(vehicle.shift[0], nodes["opens"][home]), times)
        row["start"] = max(row["start"], times[origin] + row["loading"])
    if (final := row["final"]) >= 0:
        end = _last_arrival(view, min(end, features.closing_time(instance, final)))
    for rest in view.breaks[row["first_break"] :][: row["breaks"]]:
        rest["due"] = _last_arrival(view, rest["closes"])
    unloads_from = nodes["opens"][destination] if final >= 0 else -NEVER
    nodes["opens"][destination] = max(row["start"], unloads_from)
    nodes["opens"][origin] = row["start"]
    for depot in (origin, destination):
        nodes["closes"][depot] = min(features.closing_time(instance, depot), end)
    return nodes


def _last_arrival(view: Model, end: float) -> float:
    """When a vehicle must reach its destination for its day to be over by the `end`."""
    row, times = view.vehicle, np.empty(len(view.nodes))
    if row["final"] < 0 or end >= NEVER:
        return end
    latest_leaves_for(view, row["final"], end, times)
    return times[row["destination"]] - row["unloading"]
