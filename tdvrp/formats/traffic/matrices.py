"""Matrices of travel time or distance, from text, workbooks and NumPy files."""

import io
import math
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import IO, Any

import numpy as np

from tdvrp import checks
from tdvrp.checks import Floats
from tdvrp.errors import InputError, within
from tdvrp.formats.decoding.cell_grids import Cell, Row, Sheet, read_sheets
from tdvrp.formats.decoding.decimals import Decimals
from tdvrp.formats.decoding.headed_tables import text_of
from tdvrp.formats.decoding.input_file import Source, damaged
from tdvrp.formats.traffic.places import Places
from tdvrp.traffic import NO_ROAD

_UNREACHABLE = {"", "-", "inf", "infinity", "∞", "nan", "null", "none", "na", "n/a", "#n/a"}


def read_matrix(source: Source, places: Places, factor: float) -> Floats:
    """The node x node values in a file, times `factor`. Infinity marks a pair with no road."""
    if source.is_npy:
        return read_npy(io.BytesIO(source.data), places, factor)
    sheet = next((sheet for sheet in read_sheets(source) if sheet.rows), Sheet([]))
    return _from_sheet(sheet, places, factor)


def read_npy(file: IO[bytes], places: Places, factor: float) -> Floats:
    """The header is checked first, since NumPy would allocate whatever it claims."""
    with damaged("NumPy file"):
        old = np.lib.format.read_magic(file) == (1, 0)
        read_header = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
        shape, _, dtype = read_header(file)
        check_shape(shape, len(places.order))
        if dtype.kind not in "iuf":
            raise InputError("the array must hold plain numbers")
        file.seek(0)
        values = np.lib.format.read_array(file, allow_pickle=False)
    return arranged(values, places.order, factor)


def check_shape(shape: tuple[int, ...], nodes: int) -> None:
    """Refuse a matrix that is not node x node."""
    if shape != (nodes, nodes):
        found = " x ".join(map(str, shape))
        raise InputError(
            f"the matrix must be {nodes} x {nodes}, for the depot and each stop, not {found:.40}"
        )


def arranged(values: Any, order: Sequence[int], factor: float, columns: Sequence[int] = ()) -> Floats:
    """A checked copy in the order of the nodes."""
    check_shape(values.shape, len(order))
    with np.errstate(all="ignore"):
        if (values < 0).any():
            row, column = checks.first_place(values < 0)
            raise InputError(f"row {row + 1}, column {column + 1} of the matrix is negative")
        matrix = values[np.ix_(order, columns or order)].astype(np.float64, copy=False)
        matrix *= factor
        matrix[~(matrix < NO_ROAD)] = np.inf
    np.fill_diagonal(matrix, 0)
    return matrix


def _from_sheet(sheet: Sheet, places: Places, factor: float) -> Floats:
    """The last rows hold the matrix. Above them may stand a title and labels, and left of them labels."""
    nodes = len(places.order)
    above, body = sheet.rows[:-nodes], sheet.rows[-nodes:]
    widths = [max(k for k, cell in enumerate(row.cells) if cell != "") + 1 for row in sheet.rows]
    width = max(widths[-nodes - 1 :], default=0)
    header = above.pop() if above and widths[-nodes - 1] >= nodes else None
    skip = width - nodes
    if len(body) < nodes or skip not in (0, 1) or any(_has_numbers(row) for row in above):
        raise InputError(
            f"the matrix must be {nodes} x {nodes}, for the depot and each stop, labels aside; "
            f"the file has {len(sheet.rows)} rows and {width} columns"
        )
    rows = columns = list(places.order)
    if skip:
        rows = columns = _labelled([row.cells[0] for row in body], places, "rows")
    if header:
        columns = _labelled(header.cells[: widths[-nodes - 1]][-nodes:], places, "columns")
        rows = rows if skip else columns
    decimals = Decimals((cell for row in body[:100] for cell in row.cells[skip:100]), sheet.delimiter)
    values = np.empty((nodes, nodes))
    for target, (number, cells) in zip(values, body, strict=True):
        if len(cells) < width and sheet.delimiter:
            raise InputError(f"row {number} has {len(cells)} cells, not {width}")
        target[:] = _numbers(Row(number, [*cells, *[""] * (width - len(cells))][:width]), skip, decimals)
    return arranged(values, rows, factor, columns)


def _has_numbers(row: Row) -> bool:
    return sum(re.fullmatch(r"[\d.,]+", text_of(cell)) is not None for cell in row.cells) > 1


def _labelled(cells: list[Cell], places: Places, side: str) -> list[int]:
    """Where each node is among labels, which are the stops' names or else count from 0 or from 1."""
    labels = [text_of(cell) for cell in cells]
    for fold in (str, str.casefold):
        where = {fold(label): k for k, label in enumerate(labels)}
        if places.names and where.keys() == set(map(fold, places.names)) and len(where) == len(labels):
            return [where[fold(name)] for name in places.names]
    if any(labels == [str(k + first) for k in range(len(labels))] for first in (0, 1)):
        return list(places.order)
    strange = next((label for label in labels if label not in (places.names or ())), labels[-1])
    raise InputError(
        f"the matrix must be {len(labels)} x {len(labels)}, and labels of its {side} must name each stop "
        f"once or count them; {strange!r:.40} does not fit"
    )


def _numbers(row: Row, skip: int, decimals: Decimals) -> list[float]:
    if decimals.mark == ".":
        with suppress(TypeError, ValueError):  # The usual row, many times faster than cell by cell.
            return list(map(float, row.cells[skip:]))  # type: ignore[arg-type]
    values = []
    for column, cell in enumerate(row.cells[skip:], skip + 1):
        try:
            values.append(math.inf if str(cell).casefold() in _UNREACHABLE else decimals.read(cell))
        except InputError:
            with within(f"row {row.number}, column {column}"):
                raise
    return values
