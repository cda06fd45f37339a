"""Solomon's text format, which Gehring and Homberger's instances share."""

import re
from itertools import islice

from tdvrp.basics.errors import InputError
from tdvrp.basics.limits import MAX_CUSTOMERS
from tdvrp.domain.instance import Instance
from tdvrp.formats.decoding.input_file import Line, Source
from tdvrp.formats.dialects.fields import on_a_plane
from tdvrp.formats.dialects.number_lines import by_node, is_numeric, numbers

_FLEET_HEADING = re.compile(r"^\s*(VEHICLES?\s+)?NUMBER\s+CAPACITY\s*$", re.IGNORECASE | re.MULTILINE)


def is_solomon(text: str) -> bool:
    """Whether a file begins as this format does."""
    return _FLEET_HEADING.search(text[:4096]) is not None


def read_solomon(source: Source, rounding: str | None) -> Instance:
    """A static instance with the file's own windows and fleet."""
    title, fleet, rows = _parts(source)
    vehicles, capacity = numbers(fleet, 2).tolist()
    table = by_node(rows, 6, first=int(min(numbers(row, 7)[0] for row in rows) == 1))
    points, usual = table[:, :2], ("none", "because the coordinates have decimals")
    if (points == points.round()).all():
        usual = "dimacs", "the convention of the published optima of Solomon files"
    return Instance(
        name=title or source.stem,
        demands=table[:, 2],
        time_windows=table[:, 3:5],
        service_times=table[:, 5],
        horizon=(table[0, 3], table[0, 4]),
        vehicles=vehicles,
        capacity=capacity,
        **on_a_plane(points, rounding, *usual),
    )


def _parts(source: Source) -> tuple[str, Line, list[Line]]:
    """The title, the line of the fleet and the lines of the nodes."""
    title, lines = "", source.lines()
    for _, text, _ in lines:
        if _FLEET_HEADING.match(text):
            break
        title = title if text.upper() in ("VEHICLE", "VEHICLES") else text
    body = [line for line in islice(lines, MAX_CUSTOMERS + 10) if line.text.upper() != "EOF"]
    rows = body[1:]
    while rows and not is_numeric(rows[0].text):
        del rows[0]
    if len(rows) > MAX_CUSTOMERS + 1:
        raise InputError(f"there are more customers than the limit of {MAX_CUSTOMERS}")
    if not rows:
        raise InputError("the file ends before its table of customers")
    return title, body[0], rows
