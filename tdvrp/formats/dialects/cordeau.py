"""Cordeau's multi-depot format, with and without windows.

After the line `type m n t` come `D Q` for each of the t depots, which has m vehicles of capacity Q and
longest duration D. Then the n customers and the depots each have a line `i x y d q f a list [e l]`: service
time d, demand q, f visits, a list of a codes for the depots that may serve it, and a window.
"""

import math
import re

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.errors import InputError, fault, fault_in, within
from tdvrp.basics.limits import MAX_CUSTOMERS, MAX_DEPOTS, MAX_VEHICLES
from tdvrp.domain.instance import Instance
from tdvrp.formats.decoding.input_file import Line, Source
from tdvrp.formats.dialects.fields import FREE_DEPARTURE_NOTE, fleet_fields, on_a_plane
from tdvrp.formats.dialects.number_lines import in_order, numbers

_PLAIN, _WINDOWS = 2, 6
_OTHER_TYPES = {
    0: "one depot, VRP",
    1: "periodic, PVRP",
    3: "site-dependent, SDVRP",
    4: "one depot, VRPTW",
    5: "periodic, PVRPTW",
    7: "site-dependent, SDVRPTW",
    8: "periodic, MDPVRP",
}
_SIGNATURE = re.compile(r"(\s*#.*\n)*\s*\d([^\S\n]+\d+){3,4}[^\S\n]*\n\s*[\d.,]+[^\S\n]+[\d.,]+[^\S\n]*\n")


def is_cordeau(text: str) -> bool:
    """Whether a file begins as this format does."""
    return _SIGNATURE.match(text[:4096]) is not None


def read_cordeau(source: Source, rounding: str | None) -> Instance:
    """A static instance whose vehicles are numbered depot by depot."""
    heading, *lines = (line for line in source.lines() if line.text.upper() != "EOF")
    has_windows, vehicles, customers, depots = _heading(heading)
    if len(lines) != customers + 2 * depots:
        needed = f"which take {customers + 2 * depots} more lines, not {len(lines)}"
        raise fault(heading.label, f"announces {customers} customers and {depots} depots, {needed}")
    if has_windows and not source.text.rstrip(" \t").upper().endswith(("\n", "EOF")):
        source.notes.append(f"Line {lines[-1].number} has no line end; check that the file is not cut short.")
    rows = [_node(line, has_windows, depots) for line in in_order(lines[depots:], first=1)]
    table = np.array([rows[customers], *rows[:customers], *rows[customers + 1 :]])
    homes = [0, *range(customers + 1, customers + depots)]
    durations, capacities = zip(*map(_limits, lines[:depots]), strict=True)
    by_depot = {"start": homes, "max_duration": durations, "capacity": capacities}
    columns = {name: np.repeat(values, vehicles).tolist() for name, values in by_depot.items()}
    windows, free = table[:, 4:], has_windows and min(durations) < math.inf
    places = on_a_plane(table[:, :2], rounding, "none", "as in the published costs")
    places["notes"] += (FREE_DEPARTURE_NOTE,) * free
    return Instance(
        name=source.stem,
        depots=depots,
        service_times=table[:, 2],
        demands=table[:, 3],
        time_windows=windows if has_windows else None,
        horizon=(windows[homes, 0].min(), windows[homes, 1].max()) if has_windows else (0, math.inf),
        free_departure=free,
        **places | fleet_fields(columns),
    )


def _heading(line: Line) -> tuple[bool, int, int, int]:
    """Whether there are windows; the vehicles at each depot, the customers and the depots."""
    kind = int(numbers(line)[0])
    if kind not in (_PLAIN, _WINDOWS):
        found = f"Cordeau's type {kind} ({_OTHER_TYPES.get(kind, 'unknown')})"
        cause = f"{found} is not supported, only the multi-depot types {_PLAIN} and {_WINDOWS}"
        raise fault_in(line.label, cause)
    _, vehicles, customers, depots = numbers(line, 4).tolist()
    with within(line.label):
        checks.integer("the number of customers", customers, 1, MAX_CUSTOMERS)
        checks.integer("the number of depots", depots, 1, MAX_DEPOTS)
        checks.integer("the number of vehicles", vehicles * depots, 1, MAX_VEHICLES)
    return kind == _WINDOWS, int(vehicles), int(customers), int(depots)


def _node(line: Line, has_windows: bool, depots: int) -> list[float]:
    """x, y, service time, demand, and any window."""
    values = numbers(line).tolist()
    with within(line.label):
        codes = checks.integer("the length of its list", values[6]) if len(values) > 6 else 0
    numbers(line, 7 + codes + 2 * has_windows)
    with within(line.label):
        if values[5] not in (0, 1):
            raise InputError(f"{values[5]:g} visits to one customer are not supported")
        if codes and sorted(values[7 : 7 + codes]) != [1 << depot for depot in range(depots)]:
            raise InputError(f"a list that does not allow each of the {depots} depots is not supported")
        amounts = checks.number("the service time", values[3]), checks.number("the demand", values[4])
    return [*values[1:3], *amounts, *values[7 + codes :]]


def _limits(line: Line) -> tuple[float, float]:
    """The longest duration and the capacity of a depot's vehicles."""
    duration, capacity = numbers(line, 2).tolist()
    with within(line.label):
        duration = checks.number("the longest duration", duration) or math.inf
        return duration, checks.positive("the capacity", capacity)
