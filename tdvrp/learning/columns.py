"""Find a log's columns. Those for places are called as in a table of stops."""

import re
from contextlib import suppress
from itertools import product

from tdvrp.basics.errors import InputError
from tdvrp.formats.decoding import clock
from tdvrp.formats.decoding.cell_grids import Sheet
from tdvrp.formats.decoding.headed_tables import Role, spelling_of
from tdvrp.formats.planner import cells
from tdvrp.formats.planner.headings import best_header
from tdvrp.formats.planner.mapping import ColumnMapping
from tdvrp.formats.planner.table import PlannerTable
from tdvrp.formats.planner.vocabulary import STOPS, spelled_out, words

TIMES = ("arrived", "left", "time")
_AT = "at|time|datetime|timestamp|zeit"
_ARRIVAL = "arrived|arrival|arrive|arr|arrivee|llegada|ankunft|ankunfts"
_DEPARTURE = "left|departed|departure|depart|dep|leave|leaving|salida|abfahrt|abfahrts"
_DONE = "completed|completion|delivered|finished|finish|done|ended|end|signed|pod"
_OWN = {
    "date": "date datum fecha date+delivery|route|trip|shift|service|work|arrival|visit|livraison "
    "lieferdatum day jour dia tag",
    "vehicle": "vehicle|van|truck vehicle|van|truck|unit+id|no|number|name|reg registration reg plate "
    "licenseplate unit vehicule vehiculo fahrzeug kennzeichen $vehicle $vehicle+id|no|number|name",
    "arrived": f"{_ARRIVAL} {_ARRIVAL}+{_AT} ata checkedin start started start|started+{_AT} an debut inicio",
    "left": f"{_DEPARTURE} {_DEPARTURE}+{_AT} atd out timeout checkout checkedout ab fin "
    f"{_DONE} {_DONE}+{_AT}",
    "time": "time timestamp datetime deliverytime scanned scan|scanned|event+time|at uhrzeit zeit heure hora",
    "planned": f"planned|scheduled|plan|expected+{_ARRIVAL}|arrivaltime|time|eta eta planned scheduled",
}
_OF_STOPS = ("name", "id", "address", "latitude", "longitude", "coordinates", "lon_lat", "x", "y", "service")
_ROLES = {role: Role(" ".join(spelled_out(text)), rivals=True) for role, text in _OWN.items()}
_ROLES |= {role: STOPS.roles[role] for role in _OF_STOPS}
_ROLES["name"] = Role(f"{_ROLES['name'].spellings} shop store outlet account consignee", rivals=True)
_LOG = STOPS._replace(
    roles=_ROLES,
    clues={role: STOPS.clues[role if role in _OF_STOPS else "name"] for role in _ROLES},
    fillers=STOPS.fillers | words("actual real local stop utc"),
    unused={},
    layouts=[],
)


def log_table(sheet: Sheet, mapping: ColumnMapping) -> PlannerTable | None:
    """The table in a sheet, unless no row of it is like a header."""
    header, roles = best_header(sheet, _LOG, mapping)
    if roles < 2:
        return None
    table = PlannerTable(sheet, header, _LOG, mapping)
    for place, heading in enumerate(table.headings):  # The word "in" is otherwise passed over.
        if spelling_of(heading) in ("in", "timein", "checkin", "checkintime") and place not in table.asked:
            table.adopt(place, "arrived", "")
    if "time" not in table and len(table.keys(*TIMES)) < 2:
        _find_times(table)
    if not table.keys(*TIMES) and "date" in table:
        first = table.filled(place := table.columns["date"].place)[:50]
        if any(clock.date_of(cell) and not cells.is_date(cell) for cell in first):
            table.adopt(place, "time", "")
    if not table.keys(*TIMES):
        raise InputError(f"no column has the times of arrival or of leaving; {advice(table, 'arrived')}")
    if "time" in table and (both := table.keys("arrived", "left")):  # It may be the date, but no third time.
        place = table.columns["time"].place
        table.release(place) if "date" in table or len(both) < 2 else table.adopt(place, "date", "")
    return table


def _find_times(table: PlannerTable) -> None:
    """Adopt the one pair of columns, if there is one, in which the second time soon follows the first."""
    unknown = table.ignored.keys() - table.dismissed
    timed = [
        place
        for place in unknown
        if any(re.search(r"\d:\d\d", str(cell)) for cell in table.filled(place)[:9])
    ]
    firsts, lasts = ([table.columns[role].place] if role in table else timed for role in ("arrived", "left"))
    pairs = [pair for pair in product(firsts, lasts) if _is_stay(table, *pair)]
    for place, role in zip(pairs[0], TIMES, strict=False) if len(pairs) == 1 else ():
        table.adopt(place, role, "")


def _is_stay(table: PlannerTable, first: int, last: int) -> bool:
    stays = []
    for row in table.rows[:200]:
        with suppress(InputError):
            stays.append((clock.minutes_of(row.cells[last]) - clock.minutes_of(row.cells[first])) % clock.DAY)
    return len({*stays}) > 3 and sum(stay < 60 for stay in stays) > 0.9 * len(stays)


def advice(table: PlannerTable, role: str) -> str:
    """How to name a column that was not recognised."""
    return f"if one has, add {table.mapping.typed({'HEADING': role})}"


def described(table: PlannerTable) -> str:
    """A note on how the columns were read."""
    used = {own.place: key for key, own in table.columns.items() if key in _ROLES}
    read = ", ".join(f"{table.headings[place]:.40} as {used[place]}" for place in sorted(used))
    others = ", ".join(text for place, text in enumerate(table.headings) if text and place not in used)
    return f"Columns read: {read}." + f" Not needed, or not recognised: {others:.200}." * bool(others)
