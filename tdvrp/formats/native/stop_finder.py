"""Find the stop that a person means by an order number, a name or an id."""

from collections import defaultdict
from collections.abc import Mapping

from tdvrp.basics.errors import InputError
from tdvrp.domain.instance import Instance
from tdvrp.formats.native.stop_keys import StopKey, comparable, keys_of


class StopFinder:
    """Texts are given by their roles: "order", "name" and "id".

    With `by_customer`, a name counts even if its order number is not among today's.
    """

    def __init__(self, instance: Instance, by_customer: bool = False) -> None:
        self._keys, self._used, self._by_customer = keys_of(instance), set[int](), by_customer
        self._nodes: dict[tuple[str, str], list[int]] = defaultdict(list)
        self._has_orders = any(key.order for key in self._keys)
        for node, key in enumerate(self._keys):
            name = key.name or instance.label(node)
            labels = {"name": name, "called": key.called or str(node), "order": key.order, "id": key.id}
            for role, label in labels.items():
                if label:
                    self._nodes[role, comparable(label)].append(node)

    def next_stop(self, texts: Mapping[str, str]) -> int | str:
        """The node, or else what to call a stop that has gone. Stops that share an order come in turn."""
        if not (nodes := self.find(texts)):
            order = texts.get("order", "")
            return str(StopKey(texts.get("name") or texts.get("id") or order, order))
        return self.unused(nodes)

    def unused(self, nodes: list[int]) -> int:
        """The first of some nodes that has not been given out yet."""
        self._used.add(node := next((node for node in nodes if node not in self._used), nodes[0]))
        return node

    def find(self, texts: Mapping[str, str], strict: bool = True) -> list[int]:
        """All the nodes that are meant. If `strict`, a name that fits several places is refused."""
        number, called, label = (texts.get(role, "") for role in ("order", "name", "id"))
        order, name, own_id = (
            self._labelled("order", number),
            self._labelled("name", called),
            self._labelled("id", label),
        )
        if number and self._has_orders and (order or not self._by_customer):
            both = [node for node in order if node in name]
            if order and name and not both:
                other = self._keys[order[0]].name
                raise InputError(f"the order {number!r:.40} is for {other}, and not for {called!r:.40}")
            return both or order
        # Where an order number or an id is all that the day has, it is the stop's name.
        nodes = [node for node in name if node in own_id] or name or own_id
        nodes = nodes or self._labelled("name", number or label)
        if not nodes and self._has_orders:
            return self._labelled("order", called or label)
        if strict and len({self._keys[node].at for node in nodes}) > 1:
            first, second = (self._keys[node] for node in nodes[:2])
            raise InputError(f"this may be {first} or {second}; write one of those names, or an order number")
        return nodes

    def _labelled(self, role: str, text: str) -> list[int]:
        label = comparable(text)
        return self._nodes.get((role, label)) or self._nodes.get(("called", label), []) * (role == "name")
