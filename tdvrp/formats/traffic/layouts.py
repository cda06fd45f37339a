"""Tell a matrix's values from the title and the labels around them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from tdvrp.basics.errors import InputError
from tdvrp.formats.decoding.cell_grids import MAX_TITLE_ROWS, Cell, Row
from tdvrp.formats.decoding.headed_tables import text_of
from tdvrp.formats.traffic.labels import name_stops
from tdvrp.roads.places import Places

BLANK = {"", "-", "\u2013", "\u2014", "nan", "null", "none", "na", "n/a", "#n/a"}
ENDLESS = {"inf", "infinity", "∞"}
_NUMBER = re.compile(r"[-+\u2212']?[\d.,][\d.,' \u2019]*(e[-+]?\d+)?", re.IGNORECASE)


class Layout(NamedTuple):
    """Where a matrix lies in a sheet.

    Attributes:
        body: The rows with values.
        skip: How many cells of each come before its values.
        width: How many values a full row has.
        origins: The labels of the rows, if any.
        destinations: The labels of the columns, if any.
    """

    body: list[Row]
    skip: int
    width: int
    origins: list[str] | None = None
    destinations: list[str] | None = None


class _Block(NamedTuple):
    """The rows below a title, without the `margin` of empty columns; `widths` end at the last value."""

    rows: list[Row]
    margin: int
    widths: list[int]

    def across(self) -> list[str]:
        """The first row."""
        return list(map(text_of, self.rows[0].cells[self.margin :][: self.widths[0]]))

    def down(self) -> list[str]:
        """The first column."""
        return [text_of(row.cells[self.margin]) for row in self.rows]


def find_layout(rows: list[Row], places: Places) -> Layout:
    """A matrix has labels on both sides, on one or on none. Only labels let it have another size."""
    blocks = list(_blocks(rows))
    for shape in _labelled_twice, _labelled_above, _labelled_beside, _bare, _numbered:
        for block in blocks:
            if layout := shape(block, places):
                return layout
    nodes = len(places.order)
    raise InputError(
        f"the matrix must be {nodes} x {nodes}, for the depot and each stop, or be labelled with their "
        f"names or ids; the file has {len(rows)} rows and {max(map(_width, rows), default=0)} columns"
    )


def lists_pairs(rows: list[Row]) -> bool:
    """Whether the same labels fill the first two columns of a narrow table, below any title and header."""
    body = [row.cells for row in rows if _width(row) >= 3]
    origins, destinations = ({text_of(cells[k]) for cells in body[1:]} for k in range(2))
    return len(origins) > 2 and origins == destinations and max(map(len, body)) <= len(body) / 2


def _blocks(rows: list[Row]) -> Iterator[_Block]:
    """What remains below each possible title, which is any rows without two numbers."""
    widths = list(map(_width, rows))
    margins = [next(k for k, cell in enumerate(row.cells) if cell != "") for row in rows]
    for top, row in enumerate(rows[: MAX_TITLE_ROWS + 1]):
        margin = min(margins[top:])
        yield _Block(rows[top:], margin, [width - margin for width in widths[top:]])
        if sum(_NUMBER.fullmatch(text_of(cell)) is not None for cell in row.cells) > 1:
            return


def _labelled_twice(block: _Block, places: Places) -> Layout | None:
    (corner, *above), beside = block.across(), block.down()[1:]
    width = max(block.widths[1:], default=0) - 1
    if width == len(above) + 1 == len(beside):  # R writes no cell for the corner.
        corner, above = "", [corner, *above]
    if width > len(above) or len(set(above)) < 2 or "" in above or "" in beside or not beside:
        return None
    layout = Layout(block.rows[1:], block.margin + 1, len(above), beside, above)
    if _has_words(above) and _has_words(beside):
        return layout
    if _NUMBER.fullmatch(corner):
        return None
    if len(above) == len(beside) == len(places.order):
        return layout
    is_alike = set(above) <= set(beside) or set(beside) <= set(above) or above[1:] == beside[:-1]
    is_alike = is_alike or (
        not _is_value(corner) and name_stops(above, places) and name_stops(beside, places)
    )
    if not is_alike or (corner and name_stops([corner], places)):
        return None
    # With an empty diagonal, a symmetric matrix looks as if its first row and column were labels.
    diagonal = (row.cells[k : k + 1] for k, row in enumerate(layout.body, layout.skip))
    has_diagonal = any(_NUMBER.fullmatch(text_of(cell)) for cells in diagonal for cell in cells)
    is_labelled = has_diagonal or not _is_value(corner) or len(block.rows) != len(places.order)
    return layout if is_labelled or (len(set(above)) == len(above) and name_stops(above, places)) else None


def _labelled_above(block: _Block, places: Places) -> Layout | None:
    above, size = block.across(), block.widths[0]
    if size != len(block.rows) - 1 or max(block.widths) > size or len(set(above)) < 2:
        return None
    fits = size == len(places.order) or _has_words(above)
    return Layout(block.rows[1:], block.margin, size, destinations=above) if fits else None


def _labelled_beside(block: _Block, places: Places) -> Layout | None:
    beside, size = block.down(), len(block.rows)
    if max(block.widths) != size + 1 or "" in beside:
        return None
    fits = size == len(places.order) or _has_words(beside)
    return Layout(block.rows, block.margin + 1, size, origins=beside) if fits else None


def _bare(block: _Block, places: Places) -> Layout | None:
    """A triangle without its diagonal is a row and a column short."""
    size, nodes = len(block.rows), len(places.order)
    if max(block.widths) != size or not any(map(_is_value, block.across())):
        return None
    rising = list(range(1, size + 1))
    filled = [sum(cell != "" for cell in row.cells) for row in block.rows] if size == nodes - 1 else []
    fits = size == nodes or filled in (rising, rising[::-1])
    return Layout(block.rows, block.margin, size) if fits else None


def _numbered(block: _Block, places: Places) -> Layout | None:
    """With a number even in the corner, only the size shows that there are labels."""
    nodes = len(places.order)
    if not len(block.rows) == max(block.widths) == block.widths[0] == nodes + 1:
        return None
    return Layout(block.rows[1:], block.margin + 1, nodes, block.down()[1:], block.across()[1:])


def _width(row: Row) -> int:
    return next(k for k in range(len(row.cells), 0, -1) if row.cells[k - 1] != "")


def _is_value(cell: Cell) -> bool:
    text = text_of(cell).casefold()
    return text in BLANK or text in ENDLESS or _NUMBER.fullmatch(text) is not None


def _has_words(cells: list[str]) -> bool:
    return not all(map(_is_value, cells))
