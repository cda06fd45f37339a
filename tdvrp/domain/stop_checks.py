"""Check what stops may need beyond one delivery within one window. Where nothing is, None is stored."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import InputError, fault, within
from tdvrp.domain import features

if TYPE_CHECKING:
    from tdvrp.domain.instance import Instance

Span = tuple[float, float]
Numbers = tuple[int, ...]


def loads(name: str, values: Any) -> Floats:
    """An amount per node or, in several dimensions, a row of them."""
    if isinstance(values, list | tuple) and len({len(row) for row in values if is_row(row)}) > 1:
        raise fault(name, "must have the same number of dimensions for every node")
    if not (values.ndim == 2 if isinstance(values, np.ndarray) else _is_table(values)):
        return checks.floats(name, values, (None,))
    table = checks.floats(name, values, (None, None))
    checks.integer(f"the number of dimensions of {name}", table.shape[1], 1, 100)
    return table if table.shape[1] > 1 else table[:, 0]


def windows(instance: "Instance") -> None:
    """Settle the windows. None may close before it opens, and a depot has only one."""
    checks.settle_optional(instance, "time_windows", _sorted_windows, instance)
    several = instance.time_windows if isinstance(instance.time_windows, tuple) else ()
    show = instance.show_time
    for node, whole in enumerate(instance.windows().tolist()):
        name, parts = instance.label(node), several[node] if several else ()
        if len(parts) > 1 and not 0 < node <= instance.customers:
            message = f"{name} is a depot, and can have only one window"
            raise InputError(message, place=name, field="time_windows")
        for opens, closes in (*parts, whole):
            if opens > closes or opens == math.inf:
                message = f"the window of {name} opens at {show(opens)}, after it closes at {show(closes)}"
                raise InputError(message, place=name, field="time_windows")


def _sorted_windows(name: str, values: Any, instance: "Instance") -> Floats | tuple[tuple[Span, ...], ...]:
    """Node x (opens, closes) or, if any node has several windows, each node's windows in order."""
    if not is_row(values) or not any(map(_is_table, values)):
        return checks.floats(name, values, (len(instance.demands), 2), -math.inf, endless=True)
    found = []
    for node, row in enumerate(per_node(name, values, instance)):
        listed = row if _is_table(row) else [row]
        table = checks.floats(f"{name}[{node}]", listed, (None, 2), -math.inf, endless=True)
        found.append(tuple(sorted((opens, closes) for opens, closes in table.tolist())))
        for (a, b), (c, d) in pairwise(found[-1]):
            if c < b:
                message = f"the windows {a:g} to {b:g} and {c:g} to {d:g} of {instance.label(node)} overlap"
                raise InputError(message, place=instance.label(node), field=name)
    if any(len(row) > 1 for row in found):
        return tuple(found)
    return _sorted_windows(name, [row[0] for row in found], instance)


def skills(name: str, values: Any, instance: "Instance") -> tuple[tuple[str, ...], ...] | None:
    """For each node, the skills that its vehicle must have."""
    rows = enumerate(per_node(name, values, instance))
    found = tuple(checks.words(f"{name}[{node}]", () if row is None else row) for node, row in rows)
    return found if any(found) else None


def vehicle_lists(name: str, values: Any, instance: "Instance") -> tuple[Numbers | None, ...] | None:
    """For each node, the numbers of the vehicles that are listed for it; None if it has no list."""
    named: dict[str, list[int]] = {}
    for number, vehicle in enumerate(instance.fleet):
        family, _, ending = (vehicle.name or "").rpartition(" ")
        if ending.isdigit():  # "van" stands for "van 1", "van 2" and so on.
            named.setdefault(family, []).append(number)
    named |= {vehicle.name: [number] for number, vehicle in enumerate(instance.fleet) if vehicle.name}

    def numbers(given: Any) -> list[int]:
        if not isinstance(given, str):
            return [checks.integer("an allowed vehicle's number", given, 0, instance.vehicles - 1)]
        if given not in named:
            raise InputError(f"there is no vehicle {given!r:.40}")
        return named[given]

    found: list[Numbers | None] = []
    for node, row in enumerate(per_node(name, values, instance)):
        with within(instance.label(node)):
            listed = row if is_row(row) or isinstance(row, set | frozenset) else [row]
            found.append(None if row is None else tuple(sorted({n for v in listed for n in numbers(v)})))
    return tuple(found) if any(row is not None for row in found) else None


def some_vehicles(name: str, values: Any, instance: "Instance") -> tuple[Numbers | None, ...] | None:
    """`vehicle_lists` in which an empty list says nothing."""
    found = tuple(row or None for row in vehicle_lists(name, values, instance) or ())
    return found if any(found) else None


def for_each_stop(name: str, values: Any, instance: "Instance", endless: bool = False) -> Floats:
    """An amount for each node, given as such or as one for all. That of a depot is 0."""
    nodes = len(instance.demands)
    given = values if is_row(values) else [checks.number(name, values, 0, math.inf)] * nodes
    amounts = np.array(checks.floats(name, given, (nodes,), endless=endless))
    amounts[features.depot_nodes(instance)] = 0
    amounts.flags.writeable = False
    return amounts


def soft_windows(instance: "Instance") -> None:
    """Settle by how much, and at what price, stops may be late. If none may, both fields are None."""
    checks.settle_optional(instance, "max_late", for_each_stop, instance, True)
    checks.settle_optional(instance, "late_cost", for_each_stop, instance)
    if not features.soft_windows(instance)[0].any():
        checks.settle(instance, max_late=None, late_cost=None)


def groups(instance: "Instance") -> None:
    """Settle the groups, which are sets of customers that share no member."""
    checks.settle(instance, groups=sets_of("groups", instance) or None)


def sets_of(name: str, instance: "Instance") -> tuple[Numbers, ...]:
    """The sets of customers in a field, which share no member."""
    if (given := getattr(instance, name)) is None:
        return ()
    if not is_row(given) or not all(map(is_row, given)):
        raise fault(name, "must be a list of lists of customer numbers")
    return tuple(tuple(sorted(members)) for members in _disjoint(name, given, instance) if members)


def shipments(instance: "Instance") -> None:
    """Settle the shipments, which are pairs of customers that share no member."""
    if (given := instance.shipments) is None:
        return
    if not is_row(given) or not all(is_row(pair) and len(pair) == 2 for pair in given):
        raise fault("shipments", "must be a list of (pickup, delivery) customer numbers")
    checks.settle(instance, shipments=_disjoint("shipments", given, instance) or None)
    (deliveries, pickups), required = features.goods(instance), features.required(instance)
    grouped = {member for group in instance.groups or () for member in group}
    for first, second in instance.shipments or ():
        with within(f"the shipment from {instance.label(first)} to {instance.label(second)}"):
            if deliveries[first].any() or (pickups[first] != deliveries[second]).any():
                raise InputError("the first's pickup must be the second's demand, and all that the first has")
            if required[first] != required[second]:
                raise InputError("both stops must be optional, or neither")
            if instance.backhauls_last or grouped & {first, second}:
                raise InputError("a shipment cannot be in a group, nor on a day whose backhauls come last")


def compatibility(instance: "Instance") -> None:
    """Settle the classes of goods. Both ends of a shipment get the class that either has."""
    if instance.compatibility is None:
        return
    given, label = enumerate(per_node("compatibility", instance.compatibility, instance)), instance.label
    classes = [None if c in (None, "") else checks.text(f"compatibility[{k}]", c) for k, c in given]
    for first, second in instance.shipments or ():
        if len({classes[first], classes[second]} - {None}) > 1:
            message = f"{label(second)} gets its goods from {label(first)}, in another class"
            raise InputError(message, place=label(second), field="compatibility")
        classes[first] = classes[second] = classes[first] or classes[second]
    if any(classes[depot] for depot in features.depot_nodes(instance)):
        raise fault("compatibility", "must be None at a depot")
    checks.integer("the number of compatibility classes", len({*classes}) - 1, 0, 100)
    checks.settle(instance, compatibility=tuple(classes) if any(classes) else None)


def _disjoint(name: str, values: Any, instance: "Instance") -> tuple[Numbers, ...]:
    found = tuple(
        tuple(checks.integer(f"a customer of {name}[{k}]", c, 1, instance.customers) for c in members)
        for k, members in enumerate(values)
    )
    uses = np.bincount([c for members in found for c in members], minlength=1)
    if uses.max() > 1:
        message = f"{instance.label(int(uses.argmax()))} is listed in {name} {uses.max()} times"
        raise InputError(message, field=name)
    return found


def is_row(value: Any) -> bool:
    """Whether a value is a list, or anything like one."""
    return isinstance(value, list | tuple | range) or (isinstance(value, np.ndarray) and value.ndim > 0)


def _is_table(value: Any) -> bool:
    return is_row(value) and len(value) > 0 and is_row(value[0])


def per_node(name: str, values: Any, instance: "Instance") -> Sequence[Any]:
    """The values, which must be a list with an entry for each node."""
    if not is_row(values) or len(values) != len(instance.demands):
        raise fault(name, f"must be a list with an entry for each of the {len(instance.demands)} nodes")
    return values
