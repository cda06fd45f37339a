"""Cut a model down to some of its customers and vehicles, with tables small enough to stay in the cache."""

import numpy as np

from tdvrp.basics.checks import Ints
from tdvrp.evaluation.fleet_packing import list_members
from tdvrp.jit.decorators import Table, own_row
from tdvrp.kernels.model import ARC, FUNCTIONS, Fleet, Model
from tdvrp.kernels.travel.batch import arcs_between

CACHED = 300
"""With more nodes, straight lines are worked out sooner than a table of them is read from memory."""


def narrowed(model: Model, customers: Ints, vehicles: Ints) -> tuple[Model, Ints]:
    """The smaller model, and for each of its nodes that of `model`. Any route costs the same in both.

    The `customers` rise, and have all of any group or shipment that they have one of.
    """
    numbers, kind_of = np.unique(model.vehicle_kinds[vehicles], return_inverse=True)
    kinds = [model.kind(number) for number in numbers.tolist()]
    nodes = np.concatenate([[0], customers, _other_depots(kinds)])
    new = np.zeros(len(model.nodes), np.int64)
    new[nodes] = np.arange(len(nodes))

    rules = np.array([kind.rules for kind in kinds], model.rules.dtype)
    rules["size"], rules["customers"], rules["vehicles"] = len(nodes), len(customers), len(vehicles)
    rules["depots"] = (nodes < model.rules["customers"] + model.rules["depots"]).sum() - len(customers)
    rules["origin"], rules["destination"] = new[rules["origin"]], new[rules["destination"]]
    arcs, knots = _roads(kinds, rules, nodes)
    fleet = _fleet(model, kinds, rules, nodes, new, kind_of) if model.rich else model.fleet
    own = own_row(rules[0])
    own["weights"] = model.rules["weights"]
    fields = {"rules": own, "nodes": _nodes(model, nodes, new), "arcs": arcs, "knots": knots, "fleet": fleet}
    points = model.points[nodes] if len(model.points) else model.points
    return model._replace(points=points, **fields).fork(), nodes


def _other_depots(kinds: list[Model]) -> Ints:
    used = [[kind.rules["origin"], kind.rules["destination"], *_reloads(kind)] for kind in kinds]
    return np.setdiff1d(np.concatenate(used), [0])


def _reloads(kind: Model) -> Ints:
    return kind.fleet.reloads[~kind.nodes["barred"][kind.fleet.reloads]] if kind.rich else np.zeros(0, int)


def _nodes(model: Model, nodes: Ints, new: Ints) -> Table:
    table = model.nodes[nodes]
    for column in ("sibling", "partner") if model.rich else ():
        table[column] = new[table[column]]
    return table


def _roads(kinds: list[Model], rules: Table, nodes: Ints) -> tuple[Table, Table]:
    """The arcs and the knots, once for the kinds that share them."""
    tables, knots, firsts = list[Table](), [kinds[0].knots[:1]], dict[object, int]()
    for kind, row in zip(kinds, rules, strict=True):
        key = (kind.rules["kind"]["first_arc"], kind.rules["lines"]["pace"])
        if not kind.tabled and len(nodes) > CACHED:
            continue
        if key not in firsts:
            firsts[key] = sum(map(len, tables))
            tables.append(arcs := np.zeros(len(nodes) ** 2 + 1, ARC))
            arcs[:-1] = arcs_between(kind, nodes[:, None], nodes).ravel()
            if row["source"] == FUNCTIONS:
                knots.append(_knots(kind, nodes, arcs["key"], sum(map(len, knots))))
        row["kind"]["first_arc"] = firsts[key]
    return np.concatenate(tables or [np.zeros(1, ARC)], dtype=ARC), np.concatenate(
        knots, dtype=knots[0].dtype
    )


def _knots(kind: Model, nodes: Ints, keys: Table, first: int) -> Table:
    """The knots of the arcs, whose `keys` are changed to find them from row `first` on."""
    starts = keys[:-1].astype(np.int64)
    counts = arcs_between(kind, nodes[:, None], nodes + 1)["key"].ravel() - starts
    keys[:] = first + (offsets := np.r_[0, np.cumsum(counts)])
    return kind.knots[np.repeat(starts - offsets[:-1], counts) + np.arange(offsets[-1])]


def _fleet(model: Model, kinds: list[Model], rules: Table, nodes: Ints, new: Ints, kind_of: Ints) -> Fleet:
    whole, size, own = model.fleet, len(model.nodes), rules["kind"]
    _, seers, seen = np.unique(own["first_node"], return_index=True, return_inverse=True)
    firsts = np.unique(own["first_flow"][own["first_flow"] >= 0])
    cells = (firsts[:, None, None] + size * nodes[:, None] + nodes) if len(firsts) else [0]
    own["first_flow"] = np.where(
        own["first_flow"] < 0, -1, np.searchsorted(firsts, own["first_flow"]) * len(nodes) ** 2
    )
    holds, own["first_node"], own["number"] = whole.holds[own["number"]], seen * len(nodes), range(len(own))
    return whole._replace(
        kinds=rules,
        vehicles=list_members(rules, kind_of),
        nodes=np.concatenate([_nodes(kinds[k], nodes, new) for k in seers], dtype=model.nodes.dtype),
        free_flow=whole.free_flow[cells].ravel(),
        goods=whole.goods[nodes],
        holds=holds,
        numbers=whole.numbers[nodes],
        reloads=new[np.unique(np.concatenate([*map(_reloads, kinds)]))],
    )
