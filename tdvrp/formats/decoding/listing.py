"""Keep a list in a message short."""

from collections.abc import Iterable
from itertools import islice


def first_few(labels: Iterable[str], count: int, most: int = 5) -> str:
    """The first of `count` labels, and how many are left out."""
    listed = ", ".join(islice(labels, most))
    return listed if count <= most else f"{listed} and {count - most} more"
