"""The nodes that a matrix must cover, and how a message names them and the lengths between them."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from tdvrp.basics import checks
from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import InputError, first_few
from tdvrp.basics.limits import MAX_MATRIX_CELLS, MAX_TABLED


class Places(NamedTuple):
    """The depot and the stops.

    Attributes:
        order: For each node, its row in a matrix that has no labels.
        names: For each node, its label.
        points: For each node, its (longitude, latitude).
        depots: How many nodes are depots: the first, and the others last.
        ids: By its heading, each further column that may label a matrix, with its text for each node.
    """

    order: Sequence[int]
    names: Sequence[str] | None
    points: Floats | None
    depots: int = 1
    ids: Mapping[str, Sequence[str]] = {}

    def is_depot(self, node: int) -> bool:
        """Whether a node is no customer."""
        return not 0 < node <= len(self.order) - self.depots

    def label(self, node: int) -> str:
        """What a message calls a node."""
        if self.names:
            return f"{self.names[node]!r:.60}"
        if not self.is_depot(node):
            return f"customer {node}"
        customers = len(self.order) - self.depots
        return f"depot {max(node - customers, 0) + 1}" if self.depots > 1 else "the depot"

    def labels(self, nodes: Sequence[int]) -> str:
        """What a message calls several nodes."""
        return first_few(map(self.label, nodes), len(nodes))

    def trip(self, origin: int, destination: int) -> str:
        """What a message calls the way between two nodes."""
        return f"{self.label(origin)} to {self.label(destination)}"


def check_shape(shape: tuple[int, ...], nodes: int) -> None:
    """Refuse a matrix that is not node x node."""
    if shape != (nodes, nodes):
        found = " x ".join(map(str, shape))[:40]
        raise InputError(f"the matrix must be {nodes} x {nodes}, for the depot and each stop, not {found}")


def check_room(matrices: int, nodes: int) -> None:
    """Refuse matrices that would not fit in memory, before they are made."""
    checks.integer("with a matrix, the number of stops", nodes - 1, 0, MAX_TABLED)
    if matrices > (most := MAX_MATRIX_CELLS // nodes**2):
        raise InputError(f"{matrices} matrices are above the limit of {most} for {nodes - 1} stops")


def show_km(km: float) -> str:
    """A length for a message."""
    if km < 1:
        return f"{1000 * km:.0f} m"
    return f"{km:.1f} km" if km < 100 else f"{km:,.0f} km"
