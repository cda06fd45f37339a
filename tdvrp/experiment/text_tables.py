"""One table, as terminal text, Markdown, CSV and LaTeX."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from rich.cells import cell_len

from tdvrp.formats.safe_writing import write_atomically, write_csv

Cell = str | float | None

_SYMBOLS = {"\\": "backslash", "~": "asciitilde", "^": "asciicircum", "<": "less", ">": "greater", "|": "bar"}
_LATEX = {character: rf"\text{name}{{}}" for character, name in _SYMBOLS.items()}
_LATEX |= {character: f"\\{character}" for character in "&%$#_{}"} | {"[": "{[}", "*": "{*}"}
_STYLES = {
    "priority_left_out": ".6g",
    "left_out": ".5g",
    "seconds": ".1f",
    "hypervolume": ".4f",
    "on_time": ".1%",
}
_STYLES |= dict.fromkeys(("vehicles", "reloads", "breaks", "late_stops", "plan", "plans"), ".4g")


class Column(NamedTuple):
    """A heading, the format of the numbers under it (none for text), and a heading shared with neighbours."""

    title: str
    style: str = ""
    group: str = ""


@dataclass(frozen=True)
class Table:
    """Rows of text and numbers. None is an empty cell."""

    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]

    def text(self) -> str:
        """Aligned plain text."""
        lines = [[printable(column.title) for column in self.columns], *self._cells()]
        if any(groups := [printable(column.group) for column in self.columns]):
            lines.insert(0, [g if k == 0 or g != groups[k - 1] else "" for k, g in enumerate(groups)])
        widths = [max(map(cell_len, cells)) for cells in zip(*lines, strict=True)]
        lines.insert(len(lines) - len(self.rows), ["-" * width for width in widths])
        return "\n".join("  ".join(map(_padded, line, widths, self.columns)).rstrip() for line in lines)

    def markdown(self) -> str:
        """A GitHub-flavoured table."""
        head, *body = [[_in_markdown(cell) for cell in line] for line in (self._titles(), *self._cells())]
        rule = ["---:" if column.style else "---" for column in self.columns]
        return "\n".join(f"| {' | '.join(line)} |" for line in (head, rule, *body))

    def latex(self) -> str:
        """A tabular that needs no package."""
        escapes = str.maketrans(_LATEX)
        lines = [[cell.translate(escapes) for cell in line] for line in (self._titles(), *self._cells())]
        head, *body = [" & ".join(line) + r" \\" for line in lines]
        layout = "".join("r" if column.style else "l" for column in self.columns)
        begin, rule = rf"\begin{{tabular}}{{{layout}}}", r"\hline"
        return "\n".join([begin, rule, head, rule, *body, rule, r"\end{tabular}"])

    def save(self, folder: Path, name: str) -> None:
        """Write NAME.md, NAME.tex and NAME.csv. The CSV file has the numbers unrounded."""
        write_atomically(folder / f"{name}.md", f"{self.markdown()}\n")
        write_atomically(folder / f"{name}.tex", f"{self.latex()}\n")
        write_csv(folder / f"{name}.csv", self._titles(), self.rows)

    def _titles(self) -> list[str]:
        """The headings for formats that have one row of them."""
        return [printable(f"{column.group} {column.title}".strip()) for column in self.columns]

    def _cells(self) -> list[list[str]]:
        return [list(map(_formatted, row, self.columns)) for row in self.rows]


def figure_column(name: str) -> Column:
    """The column for one of a plan's figures."""
    return Column(name.replace("_", " "), _STYLES.get(name, ".2f"))


def printable(text: str) -> str:
    """`text` without the characters that would steer a terminal or break a line."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def _formatted(cell: Cell, column: Column) -> str:
    if cell is None:
        return ""
    return printable(cell) if isinstance(cell, str) else format(cell, column.style)


def _padded(text: str, width: int, column: Column) -> str:
    padding = " " * (width - cell_len(text))
    return padding + text if column.style else text + padding


def _in_markdown(text: str) -> str:
    return re.sub(r"[\\`*\[\]<>|&$~]|\b_|_\b", r"\\\g<0>", text)
