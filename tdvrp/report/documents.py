"""Choose between the report and the drivers' sheets by the file's name."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from tdvrp.basics.checks import as_path
from tdvrp.evaluation.front import Front
from tdvrp.evaluation.solution import Solution
from tdvrp.formats.safe_writing import FilePath, write_atomically
from tdvrp.report.handout import handout, handouts
from tdvrp.report.page import page
from tdvrp.report.sheets import sheets

if TYPE_CHECKING:
    from tdvrp.solver import Progress

_HANDOUT_NAME = re.compile(r"(.*\.)?drivers(-\d+)?\.(html|zip)", re.IGNORECASE)
"""With a number, it is what a locked file's replacement is called."""


def write_report(result: Solution | Front, path: FilePath, history: "Iterable[Progress]" = ()) -> None:
    """Write a page with a plan's map, timeline, loads and schedule; for a front, those of each plan.

    `history` is a `Search.history`, drawn as the convergence curve.

    A name that ends in .xlsx gets the drivers' sheets instead, as a workbook. The name drivers.html, or one
    that ends in .drivers.html, gets them as pages to print, and drivers.zip gets such a page for each driver.
    Those of a front are its compromise's.
    """
    path, plan = as_path(path), result.compromise if isinstance(result, Front) else result
    if is_report(path):
        write_atomically(path, page(result, history))
    elif path.suffix.lower() == ".xlsx":
        from tdvrp.report.workbook import workbook  # Slow to import, and most runs do without it.

        write_atomically(path, workbook(sheets(plan)))
    elif path.suffix.lower() == ".zip":
        write_atomically(path, handouts(plan.instance.name, sheets(plan)[1:]))
    else:
        write_atomically(path, handout(plan.instance.name, sheets(plan)))


def is_report(path: Path) -> bool:
    """Whether `write_report` takes a name for the report's, and not for that of the drivers' sheets."""
    return path.suffix.lower() != ".xlsx" and not _HANDOUT_NAME.fullmatch(path.name)
