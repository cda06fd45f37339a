"""What a spreadsheet leaves in a cell that has no value: an error, or the formula itself."""

import re

from tdvrp.basics.errors import InputError

_ERROR = re.compile(r"#(N/[AD]|NV|[A-Z¡¿][A-Z/0_]+[!?]|##+)|Err:\d{3}")


def refuse_fault(cell: object) -> None:
    """Stop at a cell that holds an error, or a formula in place of its result."""
    if not isinstance(cell, str):
        return
    if cell.startswith("="):
        raise InputError(
            f"the formula {cell!r:.40} was never computed; recalculate the sheet in a spreadsheet "
            "program and save it, or type the value"
        )
    if _ERROR.fullmatch(cell):
        raise InputError(f"the cell shows the error {cell:.40}; correct its formula, or type the value")
