"""Blank matplotlib figures in the house style, and saving them. Nothing here touches pyplot's state."""

import io
import warnings
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tdvrp.basics.checks import as_path
from tdvrp.basics.errors import InputError
from tdvrp.formats.safe_writing import FilePath, write_atomically
from tdvrp.report.style import FAINT, GRID, INK


def literal(text: str, width: int = 70) -> str:
    """Text on one line, cut to `width`, with the dollar signs that would start a formula escaped."""
    line = "".join(letter if letter.isprintable() else " " for letter in text)
    return (line if len(line) <= width else line[: width - 1] + "…").replace("$", r"\$")


def new_figure(size: tuple[float, float], title: str, subtitle: str = "") -> Figure:
    """A figure of `size` inches with a heading. Its margins are fixed, since fitting them is slow."""
    width, height = size
    figure = Figure(size, dpi=110, facecolor="white")
    FigureCanvasAgg(figure)
    left, top = 0.9 / width, 1 - (0.85 if subtitle else 0.6) / height
    figure.subplots_adjust(left=left, right=1 - 0.3 / width, bottom=0.65 / height, top=top)
    figure.text(left, 1 - 0.38 / height, literal(title), size=14, weight="bold", color=INK)
    figure.text(left, 1 - 0.66 / height, literal(subtitle, int(15 * (width - 1))), size=9, color=FAINT)
    return figure


def dress(axes: Axes, xlabel: str = "", ylabel: str = "") -> Axes:
    """Give axes their labels, a faint grid and no box."""
    axes.set_xlabel(literal(xlabel), color=INK, size=10)
    axes.set_ylabel(literal(ylabel), color=INK, size=10)
    axes.spines[:].set_visible(False)
    axes.tick_params(length=0, labelsize=8, labelcolor=FAINT)
    axes.ticklabel_format(useOffset=False)
    for axis in axes.xaxis, axes.yaxis:
        axis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
    axes.grid(color=GRID)
    axes.set_axisbelow(True)
    return axes


def save(figure: Figure, path: FilePath | None) -> Figure:
    """Write the figure, if there is a path, in the format that its suffix names."""
    if path is None:
        return figure
    kind, picture = Path(path).suffix[1:].lower(), io.BytesIO()
    if kind not in figure.canvas.get_supported_filetypes():
        raise InputError(f"{path}: a picture's name must end in .png, .svg, .pdf or the like")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure.savefig(picture, format=kind)
    write_atomically(as_path(path), picture.getvalue())
    return figure
