"""The numbers and labels of a matrix in a sheet."""

import math
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import InputError, Label, fault, fault_in, the_place
from tdvrp.formats.decoding.cell_grids import Cell, Row, Sheet
from tdvrp.formats.decoding.decimals import Decimals
from tdvrp.formats.traffic.layouts import BLANK, ENDLESS, Layout, find_layout, lists_pairs
from tdvrp.roads.places import Places

_PAIRS = "this is a list with a row for each pair of places; pivot it into a matrix"


class Grid(NamedTuple):
    """A matrix as it was given, with NaN for an empty cell, and the labels of its rows and columns."""

    values: Floats
    origins: list[str] | None = None
    destinations: list[str] | None = None


def read_grid(sheet: Sheet, places: Places) -> Grid:
    """The matrix in a sheet. A triangle is put in its place in a square."""
    try:
        layout = find_layout(sheet.rows, places)
        values = _values(layout, sheet.delimiter)
    except InputError:
        if lists_pairs(sheet.rows):
            raise InputError(_PAIRS) from None
        raise
    origins, destinations = layout.origins, layout.destinations
    filled = ~np.isnan(values)
    is_lower, is_upper = not np.triu(filled, 1).any(), not np.tril(filled, -1).any()
    if origins and destinations:
        if is_lower and destinations[1:] == origins[:-1] and origins != destinations:
            return Grid(_with_diagonal(values, lower=True), *[[destinations[0], *origins]] * 2)
        if is_upper and origins[1:] == destinations[:-1] and origins != destinations:
            return Grid(_with_diagonal(values, lower=False), *[[origins[0], *destinations]] * 2)
    elif not destinations and (is_lower or is_upper):
        values = _whole_triangle(values, is_lower, len(origins or places.order))
    return Grid(values, origins, destinations)


def _whole_triangle(values: Floats, lower: bool, size: int) -> Floats:
    """Without labels above it, only zeros show whether the long side of a triangle is the diagonal."""
    has_diagonal = not (values.diagonal() > 0).any()
    if (found := len(values) + (not has_diagonal)) != size:
        raise InputError(
            f"the matrix must be {size} x {size}, but is a triangle for {found} places, "
            f"{'with' if has_diagonal else 'without'} the zeros of its diagonal"
        )
    return values if has_diagonal else _with_diagonal(values, lower)


def _with_diagonal(values: Floats, lower: bool) -> Floats:
    """A triangle without its diagonal, with the empty row and column that make it a whole matrix."""
    return np.pad(values, ((1, 0), (0, 1)) if lower else ((0, 1), (1, 0)), constant_values=np.nan)


def _values(layout: Layout, delimiter: str | None) -> Floats:
    body, skip, width = layout.body, layout.skip, layout.width
    decimals = Decimals((cell for row in body[:100] for cell in row.cells[skip : skip + 100]), delimiter)
    flush_left = _is_flush_left(layout)
    if delimiter and not flush_left:
        _check_lengths(layout)
    values = np.full((len(body), width), np.nan)
    for k, row in enumerate(body):
        numbers = _numbers(Row(row.number, row.cells[: skip + width - k * flush_left]), skip, decimals)
        values[k, k * flush_left :][: len(numbers)] = numbers
    return values


def _is_flush_left(layout: Layout) -> bool:
    """Whether each row of an upper triangle begins in the first column, and so is one value shorter."""
    origins, destinations = layout.origins, layout.destinations
    if len(layout.body) != layout.width or (layout.width == 2 and destinations):
        return False
    if origins and destinations and origins != destinations and origins[1:] != destinations[:-1]:
        return False
    for k, row in enumerate(layout.body):
        cells = row.cells[layout.skip :]
        values, rest = cells[: layout.width - k], cells[layout.width - k :]
        if len(values) < layout.width - k or "" in values or rest.count("") < len(rest):
            return False
    return True


def _check_lengths(layout: Layout) -> None:
    """In text, a short row is cut off, unless all are those of a lower triangle."""
    lengths = [len(row.cells) - layout.skip for row in layout.body]
    if all(length == lengths[0] + k for k, length in enumerate(lengths)):
        return
    for row, length in zip(layout.body, lengths, strict=True):
        if length < layout.width:
            raise fault(
                the_place(f"row {row.number}"),
                f"has {len(row.cells)} cells, not {layout.skip + layout.width}",
            )


def _numbers(row: Row, skip: int, decimals: Decimals) -> list[float]:
    if decimals.mark == ".":
        with suppress(TypeError, ValueError):  # The usual row, many times faster than cell by cell.
            return [float(cell) if cell != "" else math.nan for cell in row.cells[skip:]]  # type: ignore[arg-type]
    values = []
    for column, cell in enumerate(row.cells[skip:], skip + 1):
        try:
            values.append(_number(cell, decimals))
        except InputError as error:
            place, field = f"row {row.number}", f"column {column}"
            raise fault_in(Label(f"{place}, {field}", place=place, field=field), str(error)) from None
    return values


def _number(cell: Cell, decimals: Decimals) -> float:
    word = str(cell).casefold()
    return math.nan if word in BLANK else math.inf if word in ENDLESS else decimals.read(cell)
