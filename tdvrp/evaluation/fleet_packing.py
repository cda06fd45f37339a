"""Pack what a rich model has beyond a plain one."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from tdvrp.basics.checks import Floats, Ints
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import Term
from tdvrp.domain.stop_checks import Span
from tdvrp.domain.vehicles import Vehicle
from tdvrp.jit.decorators import Row, Table
from tdvrp.jit.hooks import hooks_for
from tdvrp.kernels.eligibility import BACKHAUL, BREACH, LINEHAUL
from tdvrp.kernels.model import (
    BREAK,
    GAP,
    GOODS,
    HOLD,
    LABEL,
    LOG,
    NEVER,
    RICH_NODE,
    TAKEN,
    TERM,
    VEHICLE,
    Fleet,
)


def build_fleet(
    instance: Instance,
    rules: Table,
    kinds: Ints,
    tables: Iterable[Table],
    free_flow: Floats,
    gaps: list[Span],
    terms: Sequence[Term],
) -> Fleet:
    """The fleet, given each vehicle's kind, and the rules and the nodes of each kind, which it completes."""
    samples, size = rules["kind"]["sample"].tolist(), int(rules["size"][0])
    vehicles = [*map(instance.vehicle, samples)]
    rules["has_ties"] = bool(instance.shipments or features.reload_depots(instance))
    goods, holds = _add_cargo(rules, instance, samples, size)
    breaks, break_loads = _add_breaks(rules, vehicles, goods.shape[1], gaps)
    most, nodes = rules["kind"]["breaks"].max(), np.arange(size)
    rules["has_releases"] = instance.release_times is not None
    return Fleet(
        kinds=rules,
        vehicles=list_members(rules, kinds),
        nodes=np.fromiter(_own_nodes(rules, instance, samples, tables), (RICH_NODE, (size,))).ravel(),
        free_flow=free_flow,
        gaps=np.array(gaps, GAP),
        goods=goods,
        holds=holds,
        reloads=np.array(features.reload_depots(instance), np.int64),
        breaks=breaks,
        break_loads=break_loads,
        labels=np.zeros(most + 1, LABEL),
        taken=np.zeros((most + 1, most), TAKEN),
        terms=hooks_for([term.function for term in terms], "term", np.zeros(0, LOG), TERM),
        lines=np.zeros(2 * len(nodes) if terms else 0, LOG),
        numbers=np.where(nodes < len(instance.demands), nodes, -1),
    )


def add_needs(instance: Instance, nodes: Table) -> list[Span]:
    """Fill in the columns of a rich node that are the same for every vehicle. Returns the gaps."""
    nodes["place"], nodes["sibling"] = 2**32 - 1, np.arange(len(nodes))
    given, customers = nodes[: len(instance.demands)], slice(1, instance.customers + 1)
    if instance.setup_times is not None or any(v.setup_times is not None for v in instance.fleet):
        given["place"] = features.places(instance)
    nodes["release"] = -NEVER
    given["loading"][features.depot_nodes(instance)] = (
        0 if instance.loading_times is None else instance.loading_times
    )
    optional = {
        "setup": instance.setup_times,
        "release": instance.release_times,
        "priority": features.ranks(instance),
    }
    for column, values in optional.items():
        given[column] = given[column] if values is None else values
    given["prize"] = features.prizes(instance)
    given["optional"][customers] = ~features.required(instance)[customers]
    for group in instance.groups or ():
        given["sibling"][[*group]], given["optional"][[*group]] = np.roll(group, -1), False
    if instance.backhauls_last:
        given["stage"][customers] = np.where(
            features.goods(instance)[1][customers].any(axis=1), BACKHAUL, LINEHAUL
        )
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


def _add_breaks(
    rules: Table, vehicles: Sequence[Vehicle], dimensions: int, gaps: list[Span]
) -> tuple[Table, Floats]:
    """The breaks of every kind, and the most that may be on board at each."""
    listed = [rest for vehicle in vehicles for rest in vehicle.breaks]
    rules["kind"]["breaks"] = counts = [len(vehicle.breaks) for vehicle in vehicles]
    rules["kind"]["first_break"] = np.cumsum(counts) - counts
    breaks, loads = np.zeros(len(listed), BREAK), np.empty((len(listed), dimensions))
    for row, load, rest in zip(breaks, loads, listed, strict=True):
        windows = rest.windows or [(-NEVER, NEVER)]
        row["length"], row["opens"], row["closes"] = rest.length, windows[0][0], min(windows[-1][1], NEVER)
        row["minds_load"], load[:] = rest.max_load is not None, rest.max_load or NEVER
        long_ago = min(windows[0][0], rules["start"].min()) - 1
        _add_gaps(row, [(long_ago, long_ago), *rest.windows], gaps)
    return breaks, loads


def _add_cargo(rules: Table, instance: Instance, samples: Sequence[int], size: int) -> tuple[Table, Table]:
    """The goods and the holds. Excess in any dimension is counted in the unit of the first that is used."""
    deliveries, pickups = features.goods(instance)
    goods = np.zeros((size, deliveries.shape[1]), GOODS)
    given, shipped = goods[: len(pickups)], features.shipped(instance)[:, None]
    given["loaded"], given["change"] = deliveries * ~shipped, pickups - deliveries
    given["shipped"] = given["change"] * shipped
    holds = np.zeros((len(samples), goods.shape[1]), HOLD)
    totals = np.maximum(deliveries, pickups).sum(axis=0)
    holds["capacity"] = np.minimum(features.capacities(instance)[samples], NEVER)
    typical = totals[np.argmax(totals > 0)]
    holds["unit"] = typical / np.where(totals > 0, totals, np.inf)
    rules["breach"] = BREACH * (typical / instance.customers or 1.0)
    if instance.pickups is not None or goods.shape[1] > 1 or rules["has_ties"][0]:
        rules["has_cargo"], rules["capacity"], rules["load_slack"] = True, NEVER, 1e-12 * typical
    return goods, holds


def _own_nodes(
    rules: Table, instance: Instance, samples: Sequence[int], tables: Iterable[Table]
) -> Iterator[Table]:
    """Give each kind its own times, and bar it where it may not go. Yields the tables, equal ones once."""
    may_serve, customers = features.may_serve(instance), slice(1, instance.customers + 1)
    firsts: dict[bytes, int] = {}
    reloads = bool(features.reload_depots(instance))
    for row, number, nodes in zip(rules, samples, tables, strict=True):
        vehicle, given = instance.vehicle(number), nodes[: len(instance.demands)]
        for column, values in (("service", vehicle.service_times), ("setup", vehicle.setup_times)):
            given[column] = given[column] if values is None else values
        nodes["barred"] = True
        nodes["barred"][customers] = ~may_serve[number, customers]
        nodes["barred"][[*vehicle.reload_depots]] = False
        row["kind"]["max_reloads"] = vehicle.max_reloads if vehicle.reload_depots else 0
        limited = row["kind"]["max_stops"] < instance.customers or vehicle.min_stops or vehicle.min_load
        row["has_breaches"] = (
            bool(limited) or reloads or instance.backhauls_last or nodes["barred"][customers].any()
        )
        own = (nodes[column].tobytes() for column in ("opens", "closes", "barred", "service", "setup"))
        if (key := hashlib.sha256(b"".join(own)).digest()) not in firsts:
            firsts[key] = len(firsts) * len(nodes)
            yield nodes
        row["kind"]["first_node"] = firsts[key]


def list_members(rules: Table, kinds: Ints) -> Table:
    """The fleet's `vehicles`, given the kind of each. The rules learn where those of their kind are."""
    vehicles = np.zeros(len(kinds), VEHICLE)
    vehicles["kind"], vehicles["by_kind"] = kinds, np.argsort(kinds, kind="stable")
    rules["kind"]["count"] = counts = np.bincount(kinds)
    rules["kind"]["first_vehicle"] = np.cumsum(counts) - counts
    return vehicles
