"""Know a stop again when the table has been sorted, cut down or added to."""

import re
from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from tdvrp.basics import checks
from tdvrp.basics.errors import fault, within
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.provenance import Record
from tdvrp.formats.decoding.documents import check_keys
from tdvrp.formats.decoding.headed_tables import Role, matches, words_of
from tdvrp.formats.planner.cells import comparable
from tdvrp.formats.planner.vocabulary import STOPS


class StopKey(NamedTuple):
    """What is known of a node. Text that is not known is empty."""

    name: str = ""
    order: str = ""
    id: str = ""
    at: tuple[float, ...] = ()
    load: float = 0.0
    is_depot: bool = False

    @property
    def called(self) -> str:
        """The name without what was added in brackets to tell it from another."""
        return re.sub(r"( \([^()]*\))+$", "", self.name) if self.name.endswith(")") else self.name

    def __str__(self) -> str:
        name = self.name or f"the stop at {', '.join(map('{:g}'.format, self.at))}"
        return f"{name} (order {self.order})" if self.order and self.order not in name else name


_BY_ORDER = (("order", "called", "at", "load"), ("order", "called"), ("order", "at"), ("order",))
_BY_NAME = (("called", "at", "load"), ("id", "at"), ("called", "at"), ("id",), ("name",))
_BY_PLACE = (("at", "load"), ("at",))
"""What must agree for two keys to mean one stop, the surest first."""


_KEYS: WeakKeyDictionary[Instance, list[StopKey]] = WeakKeyDictionary()


def keys_of(instance: Instance) -> list[StopKey]:
    """A key for each node. They are kept, since a service asks again with each question."""
    if instance not in _KEYS:
        records, nodes = instance.provenance.nodes if instance.provenance else {}, len(instance.demands)
        headings = [heading_for(role, records, STOPS.roles) for role in ("order", "id")]
        names = instance.names or [""] * nodes
        order, own_id = (
            [str(records.get(name, {}).get(heading, "")) for name in names] for heading in headings
        )
        places = (
            [()] * nodes
            if instance.coordinates is None
            else map(tuple, instance.coordinates.round(6).tolist())
        )
        loads, depots = (
            features.goods(instance)[0][:, 0].tolist(),
            [not 0 < k <= instance.customers for k in range(nodes)],
        )
        _KEYS[instance] = [*map(StopKey, names, order, own_id, places, loads, depots)]
    return _KEYS[instance]


def heading_for(role: str, records: Mapping[str, Record], roles: Mapping[str, Role]) -> str:
    """The first of the headings in some records that has a role; empty if none has."""
    headings = dict.fromkeys(heading for record in records.values() for heading in record)
    named = (h for h in headings if [match.role for match in matches(words_of(h), roles)][:1] == [role])
    return next(named, "")


def has_keys(instance: Instance) -> bool:
    """Whether a plan should know its stops by more than their numbers, as it need not for a benchmark."""
    is_real = bool(instance.provenance and instance.provenance.real_day)
    return instance.names is not None or (is_real and instance.coordinates is not None)


def keys_to_json(keys: Sequence[StopKey]) -> list[dict[str, Any]]:
    """An object for each key, with only what is known."""
    return [{field: value for field, value in key._asdict().items() if value} for key in keys]


def keys_from_json(entries: Any) -> list[StopKey]:
    """The inverse of `keys_to_json`."""
    if not isinstance(entries, list):
        raise fault("nodes", "must be a list")
    keys = []
    for node, entry in enumerate(entries):
        with within(f"nodes[{node}]"):
            check_keys(entry, (), StopKey._fields, "the node")
            given = {
                field: checks.text(field, entry[field]) for field in ("name", "order", "id") if field in entry
            }
            at = checks.floats("at", entry["at"], (2,), -float("inf")).tolist() if "at" in entry else ()
            load, is_depot = checks.number("load", entry.get("load", 0)), entry.get("is_depot", False)
            keys.append(StopKey(**given, at=tuple(at), load=load, is_depot=checks.flag("is_depot", is_depot)))
    return keys


def match_stops(old: Sequence[StopKey], new: Sequence[StopKey]) -> dict[int, int]:
    """For each of the old nodes that is still there, the new one.

    Stops that both have order numbers go by those alone, so a customer's new order is not taken for the old.
    """
    if old == new:
        return {node: node for node in range(len(old))}
    unchanged = {key: node for node, key in enumerate(new)}
    is_distinct = len(unchanged) == len(new) and len({*old}) == len(old)
    found = {node: unchanged[key] for node, key in enumerate(old) if is_distinct and key in unchanged}
    has_orders = all(any(key.order for key in keys) for keys in (old, new))
    has_names = all(any(key.name for key in keys) for keys in (old, new))
    for fields in (*_BY_ORDER, *((*_BY_NAME, _BY_PLACE[0]) if has_names else _BY_PLACE)):
        if len(found) == min(len(old), len(new)):
            break
        waiting, taken = defaultdict[object, deque[int]](deque), set(found.values())
        for node, key in enumerate(new):
            if node not in taken and (mark := _mark(key, fields, has_orders)):
                waiting[mark].append(node)
        for node, key in enumerate(old):
            if node not in found and (same := waiting.get(_mark(key, fields, has_orders))):
                found[node] = same.popleft()
    is_renamed = not found and [key.at for key in old] == [key.at for key in new] and bool(old[0].at)
    return {node: node for node in range(len(old))} if is_renamed else found


def match_customers(
    old: Sequence[StopKey], new: Sequence[StopKey], found: Mapping[int, int]
) -> dict[int, list[int]]:
    """For each of the old nodes, the new ones that are for its customer, given what `match_stops` has found.

    Order numbers may begin anew each day, so such a match counts only if the place or the name agrees too.
    """
    matched, customers = {node: former for former, node in found.items()}, dict[object, int]()
    for number, key in reversed([*enumerate(old)]):
        customers |= dict.fromkeys(_customer_marks(key), number)
    nodes: dict[int, list[int]] = {}
    for node, key in enumerate(new):
        own = old[matched[node]] if node in matched else None
        is_same = own and (
            own.at == key.at or key.is_depot or (own.called == key.called and key.at not in customers)
        )
        others = (customers[mark] for mark in _customer_marks(key) if mark in customers)
        if (former := matched[node] if is_same else next(others, None)) is not None:
            nodes.setdefault(former, []).append(node)
    return nodes


def _customer_marks(key: StopKey) -> list[object]:
    """What tells a customer, the surest first."""
    name = comparable(key.called)
    return (
        [] if key.is_depot else [mark for mark in (name and key.at and (name, key.at), key.at, name) if mark]
    )


@lru_cache(maxsize=1 << 17)
def _mark(key: StopKey, fields: Sequence[str], has_orders: bool) -> tuple[object, ...]:
    """What is equal for keys that agree in some fields; empty if those cannot tell."""
    values = [getattr(key, field) for field in fields]
    if not values[0] or (has_orders and key.order and not key.is_depot and "order" not in fields):
        return ()
    return key.is_depot, *(comparable(value) if isinstance(value, str) else value for value in values)
