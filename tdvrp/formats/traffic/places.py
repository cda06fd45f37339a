"""The nodes that a matrix must cover, and how a message names them."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from tdvrp.checks import Floats


class Places(NamedTuple):
    """The depot and the stops.

    Attributes:
        order: For each node, its row in a matrix that has no labels.
        names: For each node, its label.
        points: For each node, its (longitude, latitude).
        depots: How many nodes are depots: the first, and the others last.
    """

    order: Sequence[int]
    names: Sequence[str] | None
    points: Floats | None
    depots: int = 1

    def label(self, node: int) -> str:
        """What a message calls a node."""
        if self.names:
            return f"{self.names[node]!r:.60}"
        customers = len(self.order) - self.depots
        if 0 < node <= customers:
            return f"customer {node}"
        return f"depot {max(node - customers, 0) + 1}" if self.depots > 1 else "the depot"

    def trip(self, origin: int, destination: int) -> str:
        """What a message calls the way between two nodes."""
        return f"{self.label(origin)} to {self.label(destination)}"


def first_few(labels: Iterable[str], count: int, most: int = 5) -> str:
    """The first of `count` labels, and how many are left out."""
    listed = ", ".join(islice(labels, most))
    return listed if count <= most else f"{listed} and {count - most} more"
