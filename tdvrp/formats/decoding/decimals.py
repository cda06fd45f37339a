"""Numbers as people write them, with a decimal point or a decimal comma."""

import re
from collections.abc import Iterable

from tdvrp.basics.errors import InputError
from tdvrp.formats.decoding.cell_grids import Cell, refuse_fault

_PLAIN = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE | re.ASCII)
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?P<mark>[.,' \u2019])\d{3}((?P=mark)\d{3})*((?!(?P=mark))[.,]\d+)?")


class Decimals:
    """Reads the numbers of one table, in which 1,234 or 1.234 is settled by how the others are written."""

    def __init__(self, cells: Iterable[Cell], delimiter: str | None) -> None:
        marks = set()
        for cell in cells:
            if isinstance(cell, str) and _PLAIN.fullmatch(cell) and not _AMBIGUOUS.fullmatch(cell):
                marks |= set(cell) & set(".,")
        marks = marks or {"," if delimiter == ";" else "."}
        self.mark = marks.pop() if len(marks) == 1 else None

    def read(self, cell: Cell, small: bool = False) -> float:
        """The number in a cell. One that is known to be `small` cannot have thousands marked."""
        if isinstance(cell, float):
            return cell
        text = str(cell).replace("\u2212", "-").removeprefix("'")
        if not small and _AMBIGUOUS.fullmatch(text) and text[-4] != self.mark:
            whole, fraction = text[:-4], text[-3:]
            decimal = f"{whole}{self.mark or '.'}{fraction}0"
            raise InputError(f"{text!r} is ambiguous; write {whole}{fraction} or {decimal}")
        if not _PLAIN.fullmatch(text):
            if (grouped := _GROUPED.fullmatch(text)) is None:
                refuse_fault(text)
                raise InputError(f"{text!r:.40} is not a number" if text else "a number is missing")
            text = text.replace(grouped["mark"], "")
        return float(text.replace(",", "."))
