"""The nodes' coordinates, and the distances that EDGE_WEIGHT_TYPE makes of them or lists."""

import re
from typing import Any

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import Label, as_label, fault, fault_in
from tdvrp.basics.limits import MAX_TABLED
from tdvrp.domain.distances import EARTH_RADIUS_KM, StraightLines, rounded
from tdvrp.formats.dialects.fields import rounding_note
from tdvrp.formats.dialects.vrplib.sections import File
from tdvrp.formats.dialects.vrplib.vocabulary import ROUNDING_OF_WEIGHTS, TYPES

_TRIANGLES = {
    # Whether the weights fill the lower triangle row by row, and whether they include the diagonal.
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), (True, False)),
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), (False, False)),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), (True, True)),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), (False, True)),
}
_NORMS = {"MAN": 1, "MAX": np.inf}
_FRACTIONAL_COST = re.compile(
    r"(^|(value|cost|best|bks|optimum)\s*[:=]?\s*)\d+\.\d*[1-9]\d*\W*$", re.IGNORECASE
)
_TSPLIB_PI, _TSPLIB_RADIUS_KM = 3.141592, 6378.388
"""The published optima of GEO files hold for exactly these."""


def read_weights(file: File, order: list[int], asked: str | None, notes: list[str]) -> dict[str, Any]:
    """The instance's fields that say where the nodes, taken in that `order`, lie."""
    kind = file.word("EDGE_WEIGHT_TYPE").upper()
    if not kind or (kind != "EXPLICIT" and "EDGE_WEIGHT" in file.sections):
        raise fault("EDGE_WEIGHT_TYPE", "must be given, and be EXPLICIT if there is an EDGE_WEIGHT_SECTION")
    points = _points(file, kind, order)
    rounding, scale = _rounding(file, kind, asked, notes)
    if points is not None and kind in ("EUC_2D", "EXACT_2D", "FLOOR_2D", "CEIL_2D"):
        lines = StraightLines(points, rounding=rounding, scale=scale)
        return {"coordinates": points, "distances": None if rounding == "none" else lines.tabled_if_small()}
    checks.integer(Label(f"with {kind} weights, DIMENSION", field="DIMENSION"), file.nodes, 2, MAX_TABLED + 1)
    if kind == "EXPLICIT" or points is None:
        distances = _explicit(file) if order == sorted(order) else _explicit(file)[np.ix_(order, order)]
    else:
        distances = _measured(points, kind)
    for row in distances:
        row[:] = rounded(row, rounding, scale)
    coordinates = None if points is None else points[:, :2]
    return {"coordinates": coordinates, "distances": distances, "geographic": kind == "GEO"}


def _points(file: File, kind: str, order: list[int]) -> Floats | None:
    if kind == "EXPLICIT" and "NODE_COORD" not in file.sections:
        return file.table("DISPLAY_DATA", 2)[order] if "DISPLAY_DATA" in file.sections else None
    points = file.table("NODE_COORD", 3 if kind.endswith("3D") else 2)
    return (_degrees(points, file.first_node) if kind == "GEO" else points)[order]


def _degrees(points: Floats, first_node: int) -> Floats:
    """(longitude, latitude), from a latitude and a longitude in which the two decimals are minutes."""
    if (outside := np.abs(points) > (90, 180)).any():
        node = checks.first_place(outside)[0] + first_node
        cause = f"node {node} is not at a latitude and a longitude, as GEO says"
        raise fault_in(as_label("NODE_COORD_SECTION"), cause)
    minutes, degrees = np.modf(points[:, ::-1])
    return degrees + minutes * 5 / 3


def _rounding(file: File, kind: str, asked: str | None, notes: list[str]) -> tuple[str, float]:
    """The rounding in force, and its steps per unit."""
    rounding, reason = ROUNDING_OF_WEIGHTS[kind], f"as {kind} means"
    scale, published = checks.positive("SCALE", file.number("SCALE", 1.0)), TYPES[file.type].rounding
    if asked is not None:
        rounding, reason, scale = asked, "as asked", 1.0
    elif kind == "EUC_2D" and published and scale == 1:
        rounding, reason = published, f"the convention of the published costs of {file.type} files"
    elif kind == "EUC_2D" and _FRACTIONAL_COST.search(file.word("COMMENT")):
        rounding, reason = "none", "because the cost in the file's COMMENT has decimals"
    step = f" With SCALE, the step is {1 / scale:g}." if scale != 1 and rounding != "none" else ""
    notes.append(rounding_note(rounding, reason) + step)
    return rounding, scale


def _measured(points: Floats, kind: str) -> Floats:
    if kind == "GEO":
        scale = _TSPLIB_RADIUS_KM / EARTH_RADIUS_KM
        distances = StraightLines(points * (_TSPLIB_PI / np.pi), True).table * scale
        np.maximum(distances, 1e-6, out=distances)  # TSPLIB counts 1 even between two nodes in one place.
        np.fill_diagonal(distances, 0)
        return distances
    if kind[:3] in _NORMS:
        return np.array([np.linalg.norm(points - point, _NORMS[kind[:3]], axis=1) for point in points])
    points = points / np.sqrt(10) if kind == "ATT" else points
    return np.array([np.sqrt(np.square(points - point).sum(axis=1)) for point in points])


def _explicit(file: File) -> Floats:
    layout, weights, nodes = file.word("EDGE_WEIGHT_FORMAT").upper(), file.stream("EDGE_WEIGHT"), file.nodes
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        raise fault("EDGE_WEIGHT_FORMAT", f"{layout!r:.30} is not supported")
    lower, diagonal = _TRIANGLES.get(layout, (False, False))
    needed = nodes**2 if layout == "FULL_MATRIX" else nodes * (nodes - 1) // 2 + nodes * diagonal
    if len(weights) != needed:
        raise fault("EDGE_WEIGHT_SECTION", f"has {len(weights)} weights; this {layout} needs {needed}")
    if layout == "FULL_MATRIX":
        matrix = weights.reshape(nodes, nodes)
    else:
        matrix, triangle = np.zeros((nodes, nodes)), np.tri(nodes, k=diagonal - 1, dtype=bool)
        matrix[triangle if lower else triangle.T] = weights
        matrix = matrix + matrix.T
    np.fill_diagonal(matrix, 0)
    return matrix
