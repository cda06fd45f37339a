"""The VRPLIB format, in the dialects of CVRPLIB, LKH-3, ORTEC and PyVRP.

The `vrplib` package is not used here: it drops node numbers, stops at any line that contains "EOF",
and computes distances by a formula that loses digits.
"""

import math
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tdvrp import checks
from tdvrp.checks import Floats
from tdvrp.errors import InputError
from tdvrp.formats import geometry
from tdvrp.formats.decoding.input_file import Source
from tdvrp.formats.dialects.number_lines import Line, by_node, is_numeric, numbers
from tdvrp.instance import Instance
from tdvrp.limits import MAX_CUSTOMERS

_TYPES = ("VRP", "CVRP", "ACVRP", "DCVRP", "ADCVRP", "VRPTW", "CVRPTW")
_KEYS = {
    *("NAME", "COMMENT", "TYPE", "DIMENSION", "VEHICLES", "CAPACITY", "SERVICE_TIME", "DISTANCE", "SCALE"),
    *("VEHICLES_MAX_DISTANCE", "VEHICLES_MAX_DURATION", "VEHICLES_FIXED_COST"),
    *("EDGE_WEIGHT_TYPE", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
}
_SECTIONS = {"NODE_COORD", "DISPLAY_DATA", "EDGE_WEIGHT", "DEMAND", "SERVICE_TIME", "TIME_WINDOW", "DEPOT"}
_ROUNDING_OF = {"EUC_2D": "round", "EXACT_2D": "none", "FLOOR_2D": "floor", "CEIL_2D": "ceil"}
_TRIANGLES = {
    # Whether the weights fill the lower triangle row by row, and whether they include the diagonal.
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), (True, False)),
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), (False, False)),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), (True, True)),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), (False, True)),
}
_SIGNATURE = re.compile(
    r"^[^\S\n]*(DIMENSION\s*:|DIMENSION +\d+ *$|[A-Z_]+_SECTION[\s:]*$)", re.IGNORECASE | re.MULTILINE
)
_FRACTIONAL_COST = re.compile(
    r"(^|(value|cost|best|bks|optimum)\s*[:=]?\s*)\d+\.\d*[1-9]\d*\W*$", re.IGNORECASE
)


@dataclass
class _File:
    """The keys and sections of a file, by their names in capitals."""

    keys: dict[str, Line] = field(default_factory=dict)
    sections: dict[str, list[Line]] = field(default_factory=dict)

    def word(self, key: str) -> str:
        return self.keys[key][1].strip('"') if key in self.keys else ""

    def number(self, key: str, default: float | None = None) -> float:
        if key in self.keys:
            return numbers(self.keys[key], 1).item()
        if default is None:
            raise InputError(f"{key} is missing")
        return default

    @property
    def nodes(self) -> int:
        return checks.integer("DIMENSION", self.number("DIMENSION"), 2, MAX_CUSTOMERS + 1)

    def stream(self, section: str) -> Floats:
        return np.concatenate([[], *map(numbers, self.sections.get(section, ()))])

    def table(self, section: str, columns: int) -> Floats:
        lines = self.sections.get(section, [])
        if len(lines) != self.nodes:
            raise InputError(f"{section}_SECTION has {len(lines)} rows, but DIMENSION is {self.nodes}")
        return by_node(lines, columns, self.first_node)

    @property
    def first_node(self) -> int:
        """Nodes count from 1, or in a few files from 0."""
        return int(all(numbers(line)[0] != 0 for line in self.sections.get("DEMAND", ())))


def is_vrplib(text: str) -> bool:
    """Whether a file begins as this format does."""
    return _SIGNATURE.search(text[:8192]) is not None


def read_vrplib(source: Source, rounding: str | None = None) -> Instance:
    """A static instance with the file's own windows, fleet and limits."""
    file = _parse(source)
    _refuse_unsupported(file)
    demands, order = file.table("DEMAND", 1)[:, 0], _depot_first(file)
    points = _points(file)
    distances, note = _distances(file, points, rounding)
    service = np.where(np.arange(file.nodes) == order[0], 0.0, file.number("SERVICE_TIME", 0.0))
    if "SERVICE_TIME" in file.sections:
        service = file.table("SERVICE_TIME", 1)[:, 0]
    windows = None
    if "TIME_WINDOW" in file.sections or file.word("TYPE").upper().endswith("TW"):
        windows = file.table("TIME_WINDOW", 2)[order]
    fleet, notes = _fleet(file, serves=bool(service.any()))
    if order[0]:
        notes.append("The depot was moved to the front; the other nodes are customers 1..n in their order.")
        distances = None if distances is None else distances[np.ix_(order, order)]
    return Instance(
        name=file.word("NAME").strip() or source.stem,
        coordinates=None if points is None else points[order],
        distances=distances,
        demands=demands[order],
        service_times=service[order],
        time_windows=windows,
        horizon=(0, math.inf) if windows is None else (windows[0, 0], windows[0, 1]),
        notes=(note, *notes),
        **fleet,
    )


def _parse(source: Source) -> _File:
    file, section = _File(), None
    for number, text in source.lines():
        if is_numeric(text) and section is not None:
            section.append((number, text))
            continue
        match = re.fullmatch(r"([A-Za-z]\w*)\s*:?\s*(.*)", text)
        if match is None:
            _refuse_unsupported(file)  # The line may continue a key of another dialect.
            raise InputError(f"line {number} is neither 'KEY : value' nor part of a section: {text!r:.40}")
        key, value, section = match[1].upper(), match[2], None
        name = key.removesuffix("_SECTION")
        if key != "COMMENT" and name in (file.keys if name == key else file.sections):
            raise InputError(f"line {number}: {key} is given twice")
        if name != key:
            section = file.sections[name] = [(number, value)] if value else []
        elif key != "EOF":
            file.keys.setdefault(key, (number, value))
        if key == "DIMENSION":
            _ = file.nodes  # Refuses an oversized file before its sections are read.
    if section and section[-1][1].split()[-1] != "-1" and not source.text.endswith("\n"):
        raise InputError(f"line {section[-1][0]} looks cut short; if the file is complete, end it with EOF")
    return file


def _refuse_unsupported(file: _File) -> None:
    found = [f"{name}_SECTION" for name in file.sections if name not in _SECTIONS]
    found += [f"{key} (line {line[0]})" for key, line in file.keys.items() if key not in _KEYS]
    for key, known in (("TYPE", _TYPES), ("EDGE_WEIGHT_TYPE", (*_ROUNDING_OF, "EXPLICIT"))):
        if key in file.keys and file.word(key).upper() not in known:
            found.append(f"{key} {file.word(key)!r:.30}")
    if found:
        raise InputError(f"not supported, and cannot be left out safely: {', '.join(found[:8]):.300}")


def _depot_first(file: _File) -> list[int]:
    depots = [node - file.first_node for node in file.stream("DEPOT").tolist() if node != -1] or [0]
    if len(depots) > 1:
        raise InputError(f"several depots are not supported; DEPOT_SECTION lists {len(depots)}")
    if depots[0] not in range(file.nodes):
        raise InputError(f"DEPOT_SECTION names node {depots[0] + file.first_node:g}, which does not exist")
    return sorted(range(file.nodes), key=lambda node: node != depots[0])


def _points(file: _File) -> Floats | None:
    if "NODE_COORD" in file.sections or file.word("EDGE_WEIGHT_TYPE").upper() != "EXPLICIT":
        return file.table("NODE_COORD", 2)
    return file.table("DISPLAY_DATA", 2) if "DISPLAY_DATA" in file.sections else None


def _distances(file: _File, points: Floats | None, asked: str | None) -> tuple[Floats | None, str]:
    """The matrix, unless it is plain Euclidean, and a note on its rounding."""
    kind, scale = file.word("EDGE_WEIGHT_TYPE").upper(), checks.positive("SCALE", file.number("SCALE", 1.0))
    if not kind or (kind != "EXPLICIT" and "EDGE_WEIGHT" in file.sections):
        raise InputError("EDGE_WEIGHT_TYPE must be given, and be EXPLICIT if there is an EDGE_WEIGHT_SECTION")
    rounding, reason = _ROUNDING_OF.get(kind, "none"), f"as {kind} means"
    if asked is not None:
        rounding, reason, scale = asked, "as asked", 1.0
    elif kind == "EUC_2D" and _FRACTIONAL_COST.search(file.word("COMMENT")):
        rounding, reason = "none", "because the cost in the file's COMMENT has decimals"
    note = geometry.rounding_note(rounding, reason)
    if scale != 1 and rounding != "none":
        note += f" With SCALE, the step is {1 / scale:g}."
    if kind == "EXPLICIT" or points is None:
        return geometry.rounded(_explicit(file), rounding, scale), note
    return None if rounding == "none" else geometry.rounded(geometry.euclidean(points), rounding, scale), note


def _explicit(file: _File) -> Floats:
    layout, weights, nodes = file.word("EDGE_WEIGHT_FORMAT").upper(), file.stream("EDGE_WEIGHT"), file.nodes
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        raise InputError(f"EDGE_WEIGHT_FORMAT {layout!r:.30} is not supported")
    lower, diagonal = _TRIANGLES.get(layout, (False, False))
    needed = nodes**2 if layout == "FULL_MATRIX" else nodes * (nodes - 1) // 2 + nodes * diagonal
    if len(weights) != needed:
        raise InputError(f"EDGE_WEIGHT_SECTION has {len(weights)} weights; this {layout} needs {needed}")
    if layout == "FULL_MATRIX":
        matrix = weights.reshape(nodes, nodes)
    else:
        matrix, triangle = np.zeros((nodes, nodes)), np.tri(nodes, k=diagonal - 1, dtype=bool)
        matrix[triangle if lower else triangle.T] = weights
        matrix = matrix + matrix.T
    np.fill_diagonal(matrix, 0)
    return matrix


def _fleet(file: _File, serves: bool) -> tuple[dict[str, Any], list[str]]:
    """The instance's fields that describe vehicles, and notes on how they were read."""
    fleet = {
        "vehicles": file.number("VEHICLES", file.nodes - 1),
        "capacity": file.number("CAPACITY"),
        "vehicle_cost": file.number("VEHICLES_FIXED_COST", 0.0),
        "max_duration": file.number("VEHICLES_MAX_DURATION", math.inf),
        "max_distance": file.number("VEHICLES_MAX_DISTANCE", math.inf),
    }
    notes = (
        [] if "VEHICLES" in file.keys else ["The file has no VEHICLES line, so it does not limit the fleet."]
    )
    if limit := file.number("DISTANCE", 0.0):
        key, what = ("max_duration", "duration, service included") if serves else ("max_distance", "length")
        fleet[key] = min(fleet[key], limit)
        notes.append(f"DISTANCE limits each route's {what} ({key}={limit:g}).")
    return fleet, notes
