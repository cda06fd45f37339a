"""Check what stops may need beyond one delivery within one window.

Each function returns the form that an `Instance` stores, which is None where nothing is asked for.
"""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import InputError, fault, within
from tdvrp.domain.vehicles import Vehicle

Span = tuple[float, float]
Label = Callable[[int], str]


def loads(name: str, values: Any) -> Floats:
    """An amount per node or, in several dimensions, a row of them."""
    if isinstance(values, list | tuple) and len({len(row) for row in values if _is_row(row)}) > 1:
        raise fault(name, "must have the same number of dimensions for every node")
    first = values[0] if isinstance(values, list | tuple) and values else None
    if not (_is_row(first) or np.ndim(values if isinstance(values, np.ndarray) else 0) == 2):
        return checks.floats(name, values, (None,))
    table = checks.floats(name, values, (None, None))
    checks.integer(f"the number of dimensions of {name}", table.shape[1], 1, 100)
    return table if table.shape[1] > 1 else table[:, 0]


def unless_all(usual: float, values: Floats) -> Floats | None:
    """The values, if any of them is not the usual one."""
    return values if (values != usual).any() else None


def windows(values: Any, nodes: int, label: Label) -> Floats | tuple[tuple[Span, ...], ...]:
    """Node x (opens, closes) or, if any node has several windows, each node's windows in order."""
    if not _is_row(values) or not any(_is_row(row) and len(row) and _is_row(row[0]) for row in values):
        return checks.floats("time_windows", values, (nodes, 2), -math.inf, endless=True)
    found = []
    for node, row in enumerate(per_node("time_windows", values, nodes)):
        listed = row if _is_row(row) and len(row) and _is_row(row[0]) else [row]
        table = checks.floats(f"time_windows[{node}]", listed, (None, 2), -math.inf, endless=True)
        found.append(tuple(sorted((opens, closes) for opens, closes in table.tolist())))
        for (a, b), (c, d) in pairwise(found[-1]):
            if c < b:
                raise InputError(
                    f"the windows {a:g} to {b:g} and {c:g} to {d:g} of {label(node)} overlap",
                    place=label(node),
                    field="time_windows",
                )
    if any(len(row) > 1 for row in found):
        return tuple(found)
    return windows([row[0] for row in found], nodes, label)


def skills(values: Any, nodes: int) -> tuple[tuple[str, ...], ...] | None:
    """For each node, the skills that its vehicle must have."""
    rows = enumerate(per_node("skills", values, nodes))
    found = tuple(checks.words(f"skills[{node}]", () if row is None else row) for node, row in rows)
    return found if any(found) else None


def allowed_vehicles(
    values: Any, nodes: int, fleet: Sequence[Vehicle], vehicles: int, label: Label
) -> tuple[tuple[int, ...] | None, ...] | None:
    """For each node, the numbers of the only vehicles that may serve it; None for any."""
    named: dict[str, list[int]] = {}
    for number, name in enumerate(vehicle.name or "" for vehicle in fleet):
        family, _, ending = name.rpartition(" ")
        if ending.isdigit():  # "van" stands for "van 1", "van 2" and so on.
            named.setdefault(family, []).append(number)
    named |= {vehicle.name: [number] for number, vehicle in enumerate(fleet) if vehicle.name}

    def numbers(given: Any) -> list[int]:
        if not isinstance(given, str):
            return [checks.integer("an allowed vehicle's number", given, 0, vehicles - 1)]
        if given not in named:
            raise InputError(f"there is no vehicle {given!r:.40}")
        return named[given]

    found: list[tuple[int, ...] | None] = []
    for node, row in enumerate(per_node("allowed_vehicles", values, nodes)):
        with within(label(node)):
            listed = row if _is_row(row) or isinstance(row, set | frozenset) else [row]
            found.append(None if row is None else tuple(sorted({n for v in listed for n in numbers(v)})))
    return tuple(found) if any(row is not None for row in found) else None


def groups(values: Any, customers: int, label: Label) -> tuple[tuple[int, ...], ...] | None:
    """Sets of customers that share no member."""
    if not _is_row(values) or not all(map(_is_row, values)):
        raise fault("groups", "must be a list of lists of customer numbers")
    return (
        tuple(tuple(sorted(group)) for group in _disjoint("groups", values, customers, label) if group)
        or None
    )


def shipments(values: Any, customers: int, label: Label) -> tuple[tuple[int, ...], ...] | None:
    """Pairs of customers that share no member."""
    if not _is_row(values) or not all(_is_row(pair) and len(pair) == 2 for pair in values):
        raise fault("shipments", "must be a list of (pickup, delivery) customer numbers")
    return _disjoint("shipments", values, customers, label) or None


def _disjoint(name: str, values: Any, customers: int, label: Label) -> tuple[tuple[int, ...], ...]:
    found = tuple(
        tuple(checks.integer(f"a customer of {name}[{k}]", c, 1, customers) for c in members)
        for k, members in enumerate(values)
    )
    uses = np.bincount([c for members in found for c in members], minlength=1)
    if uses.max() > 1:
        raise InputError(f"{label(int(uses.argmax()))} is listed in {name} {uses.max()} times", field=name)
    return found


def _is_row(value: Any) -> bool:
    return isinstance(value, list | tuple | range) or (isinstance(value, np.ndarray) and value.ndim > 0)


def per_node(name: str, values: Any, nodes: int) -> Sequence[Any]:
    """Refuse anything but a list with an entry for each node."""
    if not _is_row(values) or len(values) != nodes:
        raise fault(name, f"must be a list with an entry for each of the {nodes} nodes")
    return values
