"""Put the parts of a file together as an instance."""

import re

from tdvrp.domain.instance import Instance
from tdvrp.formats.decoding.input_file import Source
from tdvrp.formats.dialects.fields import FREE_DEPARTURE_NOTE
from tdvrp.formats.dialects.vrplib.nodes import Layout, read_choices, read_goods, read_times
from tdvrp.formats.dialects.vrplib.sections import parse
from tdvrp.formats.dialects.vrplib.vehicles import read_fleet
from tdvrp.formats.dialects.vrplib.vocabulary import CLASSIC_SECTIONS, CLASSIC_TYPES
from tdvrp.formats.dialects.vrplib.weights import read_weights

_SIGNATURE = re.compile(
    r"^[^\S\n]*(DIMENSION\s*:|DIMENSION +\d+ *$|[A-Z_]+_SECTION[\s:]*$)", re.IGNORECASE | re.MULTILINE
)


def is_vrplib(text: str) -> bool:
    """Whether a file begins as this format does."""
    return _SIGNATURE.search(text[:8192]) is not None


def read_vrplib(source: Source, rounding: str | None) -> Instance:
    """A static instance with the file's own windows, fleet and limits."""
    file = parse(source)
    layout = Layout(file)
    notes: list[str] = []
    if "SERVICE_TIME" in file.keys and "SERVICE_TIME" in file.sections:
        notes.append("SERVICE_TIME is given both as a key and as a section; the section counts.")
    stops = read_goods(file, layout) | read_times(file, layout) | read_choices(file, layout)
    places = read_weights(file, layout.order, rounding, notes)
    fleet = read_fleet(file, layout, stops, notes)
    # PyVRP times a route from when it chooses to leave. That matters only where a route may wait.
    is_classic = file.type in CLASSIC_TYPES and file.sections.keys() <= CLASSIC_SECTIONS
    free = "VEHICLES_MAX_DURATION" in file and "TIME_WINDOW" in file
    free = free and (
        not is_classic or any(opens > stops["time_windows"][0][0] for opens, _ in stops["time_windows"])
    )
    return Instance(
        name=file.word("NAME").strip() or source.stem,
        depots=len(layout.depots),
        free_departure=free,
        notes=(*notes, *[FREE_DEPARTURE_NOTE] * free, *layout.notes()),
        **stops | places | fleet,
    )
