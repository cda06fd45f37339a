"""Numbers in the benchmark formats, whose columns are set apart by white space."""

import re
from collections.abc import Sequence

import numpy as np

from tdvrp.checks import Floats
from tdvrp.errors import InputError
from tdvrp.limits import MAX_MAGNITUDE

Line = tuple[int, str]
"""A line's number in its file, and its text."""


def is_numeric(line: str) -> bool:
    """Whether a line begins with a number."""
    return re.match(r"[-+]?\.?\d", line) is not None


def numbers(line: Line, count: int | None = None) -> Floats:
    """The numbers on a line, of which there must be `count`. A decimal comma counts as a point."""
    number, text = line
    if unclear := "," in text and re.search(r"(?<![\d,])[1-9]\d{0,2},\d{3}(?!\d)", text):
        raise InputError(f"line {number}: the comma in {unclear[0]!r} is ambiguous; use a point or nothing")
    try:
        values = np.array(text.replace(",", ".").replace("_", "?").split(), dtype=np.float64)
    except ValueError:
        raise InputError(f"line {number} must hold numbers only, not {text!r:.60}") from None
    if not (np.abs(values) <= MAX_MAGNITUDE).all():
        raise InputError(f"line {number} must hold finite numbers up to {MAX_MAGNITUDE:g}: {text!r:.60}")
    if count is not None and len(values) != count:
        raise InputError(f"line {number} must hold {count} number{'s' * (count > 1)}, not {len(values)}")
    return values


def by_node(lines: Sequence[Line], columns: int, first: int) -> Floats:
    """Rows of a node's number and `columns` values, sorted by node. Numbers run from `first` with no gap."""
    table, seen = np.empty((len(lines), columns)), set()
    for line in lines:
        node, *values = numbers(line, columns + 1).tolist()
        if node in seen or not node.is_integer() or not 0 <= node - first < len(lines):
            last = first + len(lines) - 1
            raise InputError(f"line {line[0]}: node {node:g} is repeated, or is not one of {first} to {last}")
        seen.add(node)
        table[int(node) - first] = values
    return table
