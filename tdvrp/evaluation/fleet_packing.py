"""Pack the tables about vehicles, loads and breaks, and what a rich model knows of its nodes."""

import hashlib
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.lib import recfunctions

from tdvrp.basics.checks import Ints
from tdvrp.basics.limits import MAX_BREAKS
from tdvrp.constraints.registry import RULES
from tdvrp.domain import features
from tdvrp.domain.breaks import Break, certain
from tdvrp.domain.instance import Instance
from tdvrp.domain.parts import sharing
from tdvrp.domain.relations import companies
from tdvrp.domain.stop_checks import Span
from tdvrp.domain.vehicles import Vehicle
from tdvrp.jit.decorators import Row, Table
from tdvrp.kernels.model import BREAK, GAP, GOODS, HOLD, LABEL, NEVER, TAKEN


def add_needs(instance: Instance, nodes: Table) -> list[Span]:
    """Fill in the columns of a rich node that are the same for every vehicle. Returns the gaps."""
    nodes["place"], nodes["due"], nodes["max_ride"] = -1, NEVER, NEVER
    nodes["sibling"] = nodes["tie"] = np.arange(len(nodes))
    given, customers = nodes[: len(instance.demands)], slice(1, instance.customers + 1)
    if instance.setup_times is not None or any(v.setup_times is not None for v in instance.fleet):
        given["place"] = features.places(instance)
    nodes["release"] = -NEVER
    if instance.loading_times is not None:
        given["loading"][features.depot_nodes(instance)] = instance.loading_times
    optional = instance.setup_times, instance.release_times, features.ranks(instance)
    for column, values in zip(("setup", "release", "priority"), optional, strict=True):
        given[column] = given[column] if values is None else values
    given["prize"] = features.prizes(instance)
    given["optional"][customers] = ~features.required(instance)[customers]
    for group in instance.groups or ():
        given["sibling"][[*group]], given["optional"][[*group]] = np.roll(group, -1), False
    for company in sharing([label or None for label in companies(instance).tolist()]):
        given["tie"][company] = np.roll(company, -1)
    _add_shipments(instance, nodes)
    _add_soft_windows(instance, given)
    gaps: list[Span] = []
    for node, windows in enumerate(instance.time_windows if isinstance(instance.time_windows, tuple) else ()):
        _add_gaps(given[node], windows, gaps)
    return gaps


def _add_shipments(instance: Instance, nodes: Table) -> None:
    """The pickup stands for both ends, with their prizes and priorities."""
    pickups, deliveries = np.array(instance.shipments or (), np.int64).reshape(-1, 2).T
    nodes["partner"][pickups] = deliveries
    nodes["partner"][deliveries] = pickups
    nodes["collects"][pickups] = True
    for column in (nodes["prize"], nodes["priority"]):
        column[pickups], column[deliveries] = column[pickups] + column[deliveries], 0
    if instance.max_ride_times is not None:
        nodes["max_ride"][pickups] = instance.max_ride_times[pickups].clip(max=NEVER)


def _add_soft_windows(instance: Instance, nodes: Table) -> None:
    limits, nodes["late_cost"] = features.soft_windows(instance)
    nodes["due"][limits > 0] = nodes["closes"][limits > 0]
    nodes["closes"] = np.minimum(nodes["closes"] + limits, NEVER)


def _add_gaps(row: Row, windows: Sequence[Span], gaps: list[Span]) -> None:
    row["first_gap"] = len(gaps)
    gaps += [(before[1], after[0]) for before, after in pairwise(windows) if before[1] < after[0]]
    row["last_gap"] = len(gaps)


def pack_breaks(instance: Instance, types: Table, gaps: list[Span]) -> dict[str, Any]:
    """The model's fields about breaks. Their windows add to the `gaps`."""
    of_types = [_listed_breaks(row, instance.vehicle(row["sample"])) for row in types]
    listed = [rest for own in of_types for rest in own]
    types["breaks"] = counts = [*map(len, of_types)]
    types["first_break"], most = np.cumsum(counts) - counts, max(counts)
    breaks, loads = np.zeros(len(listed), BREAK), np.empty((len(listed), instance.demands[0].size))
    for row, load, rest in zip(breaks, loads, listed, strict=True):
        windows = rest.windows or [(-NEVER, NEVER)]
        row["length"], row["opens"], row["closes"] = rest.length, windows[0][0], min(windows[-1][1], NEVER)
        row["minds_load"], load[:] = rest.max_load is not None, rest.max_load or NEVER
        long_ago = min(windows[0][0], types["start"].min()) - 1
        _add_gaps(row, [(long_ago, long_ago), *rest.windows], gaps)
    scratch = {"labels": np.zeros(most + 1, LABEL), "taken": np.zeros((most + 1, most), TAKEN)}
    tables = {"breaks": breaks, "break_loads": loads, "gaps": np.array(gaps, GAP)}
    return tables | scratch | {"has_breaks": most > 0}


def _listed_breaks(row: Row, vehicle: Vehicle) -> tuple[Break, ...]:
    """A vehicle's breaks. One that recurs is listed more often than a day can need, with a window to move."""
    breaks, recurs = vehicle.breaks, any(rest.recurs for rest in vehicle.breaks)
    row["recurs"], row["clock_breaks"] = recurs, breaks and not recurs
    row["required_breaks"] = MAX_BREAKS if recurs else len(certain(breaks))
    if not recurs:
        return breaks
    assert vehicle.shift is not None and vehicle.max_duration is not None
    limits = row["after_work"], row["after_driving"] = (
        breaks[0].after_work or NEVER,
        breaks[0].after_driving or NEVER,
    )
    row["rested"], row["driven"] = NEVER if breaks[0].since is None else breaks[0].since, breaks[0].driven
    day = min(vehicle.shift[1] - vehicle.shift[0], vehicle.max_duration) + (vehicle.max_overtime or 0.0)
    count = int(min(3 + 3 * day / min(limits), MAX_BREAKS))
    return (Break(length=breaks[0].length, windows=(row["start"],) * 2),) * count


def pack_loads(instance: Instance, types: Table, size: int) -> dict[str, Any]:
    """The model's fields about loads. Excess in any dimension is counted in the unit of the first in use."""
    deliveries, pickups = features.goods(instance)
    goods = np.zeros((size, deliveries.shape[1]), GOODS)
    given, (collected, handed_over) = goods[: len(pickups)], features.carried_goods(instance)
    given["loaded"], given["change"] = deliveries - handed_over, pickups - deliveries
    given["shipped"], given["on_board"] = (
        collected - handed_over,
        deliveries * features.on_board(instance)[:, None],
    )
    holds, totals = np.zeros((len(types), goods.shape[1]), HOLD), np.maximum(deliveries, pickups).sum(axis=0)
    holds["capacity"] = np.minimum(features.capacities(instance)[types["sample"]], NEVER)
    total = totals[np.argmax(totals > 0)]
    holds["unit"] = total / np.where(totals > 0, totals, np.inf)
    has_cargo = features.has_cargo(instance)
    slack = 1e-12 * float(total if has_cargo else min(holds["capacity"].max(), total))
    return {"goods": goods, "holds": holds, "has_cargo": has_cargo, "load_slack": slack}


def pack_node_tables(instance: Instance, types: Table, tables: Iterable[Table]) -> Table:
    """Give each type's nodes its own times, and mark where it may not go. Equal tables are kept once."""
    may_serve, customers = features.may_serve(instance), slice(1, instance.customers + 1)
    firsts, kept = dict[bytes, int](), bytearray()
    for row, nodes in zip(types, tables, strict=True):
        vehicle, given = instance.vehicle(row["sample"]), nodes[: len(instance.demands)]
        for column, values in (("service", vehicle.service_times), ("setup", vehicle.setup_times)):
            given[column] = given[column] if values is None else values
        nodes["forbidden"] = True
        nodes["forbidden"][customers] = ~may_serve[row["sample"], customers]
        nodes["forbidden"][[*vehicle.reload_depots]] = False
        for rule in RULES:
            if rule.pack_own:
                rule.pack_own(instance, int(row["sample"]), given)
        own = recfunctions.repack_fields(nodes).tobytes()  # The padding between columns may hold anything.
        if (key := hashlib.sha256(own).digest()) not in firsts:
            firsts[key] = len(firsts) * len(nodes)
            kept += nodes.tobytes()
        row["first_node"] = firsts[key]
    return np.frombuffer(kept, nodes.dtype)


def pack_members(types: Table, type_of: Ints) -> dict[str, Any]:
    """The model's fields about single vehicles. Each type learns where its own are listed."""
    types["count"] = counts = np.bincount(type_of)
    types["first_vehicle"] = np.cumsum(counts) - counts
    lists = {"type_of": type_of.astype(np.int64), "by_type": np.argsort(type_of, kind="stable")}
    return lists | {"fleet_size": len(type_of), "has_types": len(types) > 1}
