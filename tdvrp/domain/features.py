"""What follows from an instance's fields, in one form whether or not it uses each feature."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from tdvrp.basics import checks
from tdvrp.basics.checks import Floats, Ints
from tdvrp.domain.distances import StraightLines
from tdvrp.domain.traffic import SpeedProfile
from tdvrp.domain.vehicles import likeness

if TYPE_CHECKING:
    from tdvrp.domain.instance import Instance

Mask = NDArray[np.bool_]
_LARGEST_STEP = 1e8
"""The most by which one level of priority outweighs the next, so that sums stay exact with many levels."""


def beyond_plain(instance: "Instance") -> list[str]:
    """The features in use that one depot, identical vehicles and one delivery per stop do not have."""
    found = [name for name in checks.extras(instance) if name != "variation"]
    found += checks.extras(instance.traffic)
    found += ["several dimensions of load"] * (instance.demands.ndim > 1)
    return found + ["several windows"] * isinstance(instance.time_windows, tuple)


def version_of(instance: "Instance") -> int:
    """The first version of the file formats that holds all the `extra` fields that an instance uses."""
    return checks.version_for(instance, *instance.fleet, *(b for v in instance.fleet for b in v.breaks))


def within_fleet(instance: "Instance", number: int) -> int:
    """The vehicle of a route with that number. A plan may have too many routes: those pass for the last's."""
    return min(number, instance.vehicles - 1)


def knows_distances(instance: "Instance") -> bool:
    """Whether the distances mean what they say, and are no zeros or costs that stand in for them."""
    return instance.provenance is None or instance.provenance.distances != "unknown"


def needs_table(traffic: object, distances: object) -> bool:
    """Whether either, if given, says something of each pair of nodes."""
    by_pair = (traffic.road_types, traffic.free_flow) if isinstance(traffic, SpeedProfile) else (traffic,)
    return any(table is not None for table in by_pair) or not isinstance(distances, StraightLines | None)


def depot_nodes(instance: "Instance") -> list[int]:
    """The nodes that are depots, in the order of `loading_times`."""
    return [0, *range(instance.customers + 1, len(instance.demands))]


def loading_time(instance: "Instance", depot: int | None) -> float:
    """What a vehicle spends at its start, which is None for an open one."""
    if depot is None or instance.loading_times is None:
        return 0.0
    return float(instance.loading_times[max(depot - instance.customers, 0)])


def closing_time(instance: "Instance", depot: int) -> float:
    """When a depot closes by its own hours. Overtime may outlast the horizon, but not those."""
    if instance.time_windows is None or depot >= len(instance.demands):
        return np.inf
    return float(np.ravel(instance.time_windows[depot])[-1])


def late_price(time_cost: float) -> float:
    """What lateness costs if it has no price. That is dear enough to make it a last resort."""
    return 5 * (time_cost or 1.0)


def soft_windows(instance: "Instance") -> tuple[Floats, Floats]:
    """For each node, by how much it may be late and what each time unit of that costs; 0 if it may not be."""
    most, price = instance.max_late, instance.late_cost
    if most is None and price is None:
        return np.zeros(len(instance.demands)), np.zeros(len(instance.demands))
    prices = late_price(instance.time_cost) if price is None else price
    limits = np.where(np.greater(prices, 0), np.inf, 0.0) if most is None else most
    limits = np.where(np.isfinite(instance.windows()[:, 1]), limits, 0.0)
    return limits, np.where(limits > 0, prices, 0.0)


def goods(instance: "Instance") -> tuple[Floats, Floats]:
    """Deliveries and pickups, each as node x dimension."""
    deliveries = instance.demands.reshape(len(instance.demands), -1)
    pickups = np.zeros_like(deliveries) if instance.pickups is None else instance.pickups
    return deliveries, pickups.reshape(deliveries.shape)


def typical_demand(instance: "Instance") -> float:
    """The mean of what a customer gets or hands over, in the first dimension that is in use; or else 1."""
    totals = np.maximum(*goods(instance)).sum(axis=0)
    mean = float(totals[np.argmax(totals > 0)]) / instance.customers
    return mean if mean > 1e-30 else 1.0


def has_cargo(instance: "Instance") -> bool:
    """Whether a route's highest load can be other than the sum of its demands in the first dimension."""
    several = instance.demands.ndim > 1
    is_carried = instance.shipments or instance.on_board
    return bool(instance.pickups is not None or several or is_carried or reload_depots(instance))


def capacities(instance: "Instance") -> Floats:
    """Vehicle x dimension."""
    table = np.empty((instance.vehicles, goods(instance)[0].shape[1]))
    table[:] = instance.capacity
    for row, vehicle in zip(table, instance.fleet, strict=False):
        row[:] = row if vehicle.capacity is None else vehicle.capacity
    return table


def fair_loads(instance: "Instance") -> Floats:
    """Each vehicle's share of the total demand, by capacity in the first dimension.

    A group counts as its mean member. If any capacity is unlimited, the shares are equal.
    """
    demands, sizes = goods(instance)[0][:, 0], capacities(instance)[:, 0]
    total = demands.sum() - sum(demands[[*g]].sum() * (1 - 1 / len(g)) for g in instance.groups or ())
    if np.isinf(sizes).any() or not np.ptp(sizes):
        return np.full(instance.vehicles, total / instance.vehicles)
    return total * sizes / sizes.sum()


def required(instance: "Instance") -> Mask:
    """For each node, whether it is a customer that every feasible plan serves."""
    mask = np.ones(len(instance.demands), bool) if instance.prizes is None else np.isinf(instance.prizes)
    mask &= not instance.serve_most
    for group in instance.groups or ():
        mask[[*group]] = len(group) == 1
    mask[depot_nodes(instance)] = False
    return mask


def may_leave_out(instance: "Instance") -> bool:
    """Whether a feasible plan can leave any customer out."""
    return bool(required(instance).sum() < instance.customers)


def count_missing(instance: "Instance", routes: Iterable[Sequence[int]]) -> int:
    """How many required customers a plan does not serve. A group of which it serves none counts as one."""
    unserved = np.ones(len(instance.demands), bool)
    unserved[[stop for route in routes for stop in route]] = False
    groups = sum(len(group) > 1 and unserved[[*group]].all() for group in instance.groups or ())
    return int((unserved & required(instance)).sum() + groups)


def prizes(instance: "Instance") -> Floats:
    """For each node, what is forfeited if it is left out; 0 for one that has no prize."""
    given = np.zeros(len(instance.demands)) if instance.prizes is None else instance.prizes
    return np.where(np.isinf(given), 0.0, given)


def ranks(instance: "Instance") -> Floats | None:
    """For each node, what its absence adds to the sum that is minimised before any cost."""
    if not instance.serve_most:
        return instance.priorities
    ranks = np.ones(len(instance.demands))
    ranks[depot_nodes(instance)] = 0
    return ranks if instance.priorities is None else ranks + (instance.customers + 1) * instance.priorities


def ranks_to_serve_most(levels: Floats, needed: Mask) -> Floats:
    """Priorities by which a needed stop outranks all others and all needed ones of lower levels together."""
    found = np.where(needed, 0.0, levels)
    for level in np.unique(levels[needed]):
        found[needed & (levels == level)] = min(1 + found.sum(), found.max() + _LARGEST_STEP)
    return found


def shipped(instance: "Instance") -> Mask:
    """For each node, whether it is one end of a shipment."""
    mask = np.zeros(len(instance.demands), bool)
    mask[[end for pair in instance.shipments or () for end in pair]] = True
    return mask


def on_board(instance: "Instance") -> Mask:
    """For each node, whether its delivery is on board from the start, whichever trip serves it."""
    return np.isin(np.arange(len(instance.demands)), instance.on_board or ())


def carried_goods(instance: "Instance") -> tuple[Floats, Floats]:
    """The pickups and the deliveries that stay on board at a reload, each as node x dimension."""
    (deliveries, pickups), ends = goods(instance), np.array(instance.shipments or (), int).reshape(-1, 2)
    is_collected, is_delivered = np.zeros(len(pickups), bool), on_board(instance)
    is_collected[ends[:, 0]] = is_delivered[ends[:, 1]] = True
    return pickups * is_collected[:, None], deliveries * is_delivered[:, None]


def reload_depots(instance: "Instance") -> list[int]:
    """The depots at which any vehicle may reload."""
    return sorted({depot for vehicle in instance.fleet for depot in vehicle.reload_depots})


def places(instance: "Instance") -> Ints:
    """A number per node, equal for nodes at one place."""
    if instance.places is not None:
        return instance.places
    if instance.coordinates is not None:
        return np.unique(instance.coordinates + 0.0, axis=0, return_inverse=True)[1].ravel()
    assert instance.distances is not None
    together = (instance.distances == 0) & (instance.distances.T == 0)
    return (together | np.eye(len(together), dtype=bool)).argmax(axis=1)


def restricts_vehicles(instance: "Instance") -> bool:
    """Whether any stop says which vehicles may serve it."""
    return bool(instance.skills or instance.allowed_vehicles or instance.excluded_vehicles)


def tells_vehicles_apart(instance: "Instance") -> bool:
    """Whether it can matter which vehicle drives a route."""
    lists = instance.allowed_vehicles, instance.excluded_vehicles, instance.preferred_vehicles
    return bool(instance.fleet or any(lists) or instance.former_vehicles)


def any_in_rows(table: Floats | Mask) -> Mask:
    """For each row, whether any of its entries is set."""
    return np.count_nonzero(table, axis=1) > 0


def may_serve(instance: "Instance") -> Mask:
    """Vehicle x node: whether the vehicle has the node's skills and is among those allowed there."""
    shape = (instance.vehicles, len(instance.demands))
    if not restricts_vehicles(instance):
        return np.broadcast_to(True, shape)
    table = np.empty(shape, bool)
    for node, able in _able_vehicles(instance, range(len(instance.demands))):
        table[:, node] = able
    return table


def missing_skill(instance: "Instance", node: int) -> str | None:
    """The first skill that a node needs and no vehicle has."""
    known = {skill for vehicle in instance.fleet for skill in vehicle.skills}
    return next((s for s in instance.skills[node] if s not in known), None) if instance.skills else None


def kinds(instance: "Instance") -> Ints:
    """A number from 0 for each vehicle, equal for those that are interchangeable."""
    own = [likeness(vehicle) for vehicle in instance.fleet] or [()] * instance.vehicles
    lists = instance.allowed_vehicles or (), instance.excluded_vehicles or ()
    listed = sorted({node for rows in lists for node, row in enumerate(rows) if row is not None})
    reserved: list[list[int]] = [[] for _ in own]
    for node, able in _able_vehicles(instance, listed):  # Skills are part of the likeness already.
        for number in np.flatnonzero(able).tolist():
            reserved[number].append(node)
    for node, preferred in enumerate(instance.preferred_vehicles or ()):
        for number in preferred or ():
            reserved[number].append(-node)
    for former in {*(instance.former_vehicles or ())}:
        if former is not None:
            own[former] = (former,)
    return numbered(zip(own, map(tuple, reserved), strict=True))


def _able_vehicles(instance: "Instance", nodes: Iterable[int]) -> Iterator[tuple[int, Mask]]:
    """Each node with its column of `may_serve`, for a caller that cannot afford the whole table."""
    owners: dict[str, Mask] = defaultdict(lambda: np.zeros(instance.vehicles, bool))
    for number, vehicle in enumerate(instance.fleet):
        for skill in vehicle.skills:
            owners[skill][number] = True

    @lru_cache(maxsize=1_000)
    def able_for(
        allowed: Sequence[int] | None, excluded: Sequence[int] | None, skills: Sequence[str] | None
    ) -> Mask:
        able = np.full(instance.vehicles, allowed is None)
        able[[*(allowed or ())]], able[[*(excluded or ())]] = True, False
        for skill in skills or ():
            able &= owners[skill]
        return able

    lists = instance.allowed_vehicles, instance.excluded_vehicles, instance.skills
    for node in nodes:
        yield node, able_for(*(rows and rows[node] for rows in lists))


def numbered(keys: Iterable[Hashable]) -> Ints:
    """A number for each key, the same for equal keys, rising from 0 as new ones appear."""
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys])
