"""Pack the tables about vehicles, loads and breaks, and what a rich model knows of its nodes."""

import hashlib
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from tdvrp.basics.checks import Ints
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.stop_checks import Span
from tdvrp.jit.decorators import Row, Table
from tdvrp.kernels.model import BREAK, GAP, GOODS, HOLD, LABEL, NEVER, TAKEN


def add_needs(instance: Instance, nodes: Table) -> list[Span]:
    """Fill in the columns of a rich node that are the same for every vehicle. Returns the gaps."""
    nodes["place"], nodes["sibling"] = -1, np.arange(len(nodes))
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
    _add_shipments(instance, nodes)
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


def _add_gaps(row: Row, windows: Sequence[Span], gaps: list[Span]) -> None:
    row["first_gap"] = len(gaps)
    gaps += [(before[1], after[0]) for before, after in pairwise(windows) if before[1] < after[0]]
    row["last_gap"] = len(gaps)


def pack_breaks(instance: Instance, types: Table, gaps: list[Span]) -> dict[str, Any]:
    """The model's fields about breaks. Their windows add to the `gaps`."""
    of_types = [instance.vehicle(number).breaks for number in types["sample"].tolist()]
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


def pack_loads(instance: Instance, types: Table, size: int) -> dict[str, Any]:
    """The model's fields about loads. Excess in any dimension is counted in the unit of the first in use."""
    deliveries, pickups = features.goods(instance)
    goods = np.zeros((size, deliveries.shape[1]), GOODS)
    given, shipped = goods[: len(pickups)], features.shipped(instance)[:, None]
    given["loaded"], given["change"] = deliveries * ~shipped, pickups - deliveries
    given["shipped"] = given["change"] * shipped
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
        own = (nodes[column].tobytes() for column in ("opens", "closes", "forbidden", "service", "setup"))
        if (key := hashlib.sha256(b"".join(own)).digest()) not in firsts:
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
