"""Columns that have no role: refuse those that look like constraints, and keep the rest for the drivers."""

import datetime as dt
import re

from tdvrp.basics.errors import fault
from tdvrp.formats.decoding import clock
from tdvrp.formats.decoding.cell_grids import Cell, Row
from tdvrp.formats.decoding.headed_tables import TIME_UNITS, is_number, split_unit, words_of
from tdvrp.formats.planner import cells
from tdvrp.formats.planner.column_option import IGNORE
from tdvrp.formats.planner.headings import STOPS
from tdvrp.formats.planner.measures import GOODS_WORDS, UNIT_WORDS, measure_of_unit
from tdvrp.formats.planner.table import PlannerTable

_REMARKS = cells.words(
    "note notes comment comments remark remarks instruction instructions created updated modified placed "
    "commentaire commentaires remarque remarques notas comentario comentarios observaciones bemerkung hinweis"
)
"""Words of headings whose columns only say something to a person, whatever their cells look like."""
_LABELS = cells.words(
    "description info memo address street house city town phone telephone tel mobile fax postcode postal zip "
    "email contact name id ref reference code value invoice adresse rue ville cp direccion calle ciudad "
    "telefono codigo strasse hausnummer ort plz telefon"
)
"""The same, unless the heading also speaks of time."""
_NUMBER = cells.words("no nr number numero nummer")
_OF_TIME = cells.words("time hours window slot deadline")
_RULES = {
    "opens": "earliest opens opening ouverture apertura",
    "closes": "latest deadline closes closing cutoff fermeture cierre",
    "window": "window windows slot timeslot appointment creneau horaire horario franja zeitfenster",
    "service": "duration dwell unloading minutes mins duree duracion dauer temps tiempo",
    "pickup": "pickup pickups backhaul backhauls recogida enlevement",
    "skills": "skill skills requires required needs temperature restriction restrictions",
    "priority": "priority urgent urgency",
    "vehicles": "vehicle vehicles",
}
_FLEET_RULES = {
    "shift": "shift hours overtime",
    "break": "break breaks rest lunch",
    "fixed_cost": "cost costs rate wage",
    "capacity": "capacity payload",
    "skills": "skill skills zone zones territory",
    "speed": "speed",
    "start": "lat lon latitude longitude depot home",
}
"""For each role, words that make a heading look as if it might have it."""
_LIMITS = frozenset(("max", "maximum", "min", "minimum", "limit", "capacity", "must", "only"))
_DAYS = frozenset(("date", "day", "weekday", "jour", "fecha", "dia", "datum", "tag"))
_OF_THE_VISIT = frozenset(("delivery", "visit", "service", "de", "livraison", "entrega"))
_TIME = r"(?<![\d:.])\d\d?(?::[0-5]\d|h[0-5]\d|(?:\.[0-5]\d)? ?(?:[ap]\.?m\b|uhr))"
_HOURS = re.compile(
    r"([01]?\d|2[0-4])(?:\.?[0-5]\d|h)? ?(?:[-\u2013]|to|a|bis) ?([01]?\d|2[0-4])(?:\.?[0-5]\d| ?h)?"
)
_HALF_DAYS = ("am", "pm", "morning", "afternoon", "evening", "matin", "apres-midi", "manana", "tarde")
_NAMING = ("id", "order", "address", "shipment", "kind", "driver", "type")


def check_other_columns(table: PlannerTable) -> list[str]:
    """Refuse a column that may hold a constraint, and note those that are only passed on."""
    for place, heading in table.ignored.items():
        filled = [cell for cell in table.filled(place) if cells.plain(cell) not in cells.NO]
        words = words_of(heading)
        if place in table.dismissed or not filled or _is_label(words):
            continue
        if table.vocabulary is STOPS and _is_of_days(words) and len(set(filled)) > 1:
            raise fault(
                table.column(place),
                f"holds several days, and a plan covers one; keep that day's "
                f"rows, or plan them all with {table.hint(place, IGNORE)}",
            )
        if suspicion := _by_cells(filled, table) or _by_heading(words, filled, table):
            what, role = suspicion
            raise table.doubt(place, f"{what}, and would be left out of the plan", role)
    unused = ", ".join(heading for place, heading in table.ignored.items() if heading and table.filled(place))
    whose = "" if table.vocabulary is STOPS else " of the vehicles"
    return [f"Columns{whose} kept as text, with no effect on the plan: {unused:.300}."] if unused else []


def unread_numbers(table: PlannerTable) -> int | None:
    """The place of the first column of numbers that has no role, and might have one."""
    for place, heading in table.ignored.items():
        filled = table.filled(place)
        is_free = place not in table.dismissed and not _is_label(words_of(heading))
        if is_free and filled and cells.are_numbers(filled):
            return place
    return None


class OwnColumns:
    """The user's columns that have no role or only name things, but for the one that gives the names."""

    def __init__(self, table: PlannerTable, names: str | None) -> None:
        naming = [role for role in _NAMING if role in table and role != names]
        known = cells.DEPOT | cells.PICKUP | cells.DELIVERY
        if "kind" in table and known.issuperset(map(cells.plain, table.filled(table.columns["kind"].place))):
            naming.remove("kind")
        self._places: dict[str, int] = {}
        for place in sorted([*table.ignored, *(table.columns[role].place for role in naming)]):
            if (heading := table.headings[place]) and table.filled(place):
                self._places[f"{heading} ({place + 1})" if heading in self._places else heading] = place

    def __bool__(self) -> bool:
        return bool(self._places)

    def of(self, row: Row) -> dict[str, str]:
        """A row's text under each heading, in the file's order."""
        return {heading: cells.shown(row.cells[place]) for heading, place in self._places.items()}


def _is_label(words: list[str]) -> bool:
    """An order number is one, but not a number of drums, nor "no later than"."""
    is_numbered = not _NUMBER.isdisjoint(words if len(words) < 3 else words[-1:])
    is_named = is_numbered or not _LABELS.isdisjoint(words)
    return not _REMARKS.isdisjoint(words) or (is_named and _OF_TIME.isdisjoint(words))


def _is_of_days(words: list[str]) -> bool:
    return not _DAYS.isdisjoint(words) and (_DAYS | _OF_THE_VISIT).issuperset(words)


def _by_cells(filled: list[Cell], table: PlannerTable) -> tuple[str, str] | None:
    """What at least half of the cells hold, if that is a constraint, and a role that would fit."""
    telling = [cell for cell in filled if cells.plain(cell) not in cells.ANY_TIME]
    kinds = [kind for cell in telling if (kind := _kind_of(cell))]
    if not kinds or 2 * len(kinds) < len(telling):
        return None
    what, role = max(dict.fromkeys(kinds), key=kinds.count)
    if table.vocabulary is not STOPS:
        role = {"window": "shift", "closes": "shift_end", "service": "max_duration"}.get(role, role)
    elif role == "window" and any(table.has(row, r) for row in table.rows[1:] for r in ("window", "closes")):
        role = "window_2"
    elif role == "closes" and "closes" in table:
        role = "release" if "opens" in table else "opens"
    return f"holds {what}, such as {cells.shown(next(filter(_kind_of, telling)))!r:.30}", role


def _kind_of(cell: Cell) -> tuple[str, str] | None:
    if isinstance(cell, dt.datetime):
        return ("times", "closes") if cell.time() != dt.time() else None
    if not isinstance(cell, str):
        return None if isinstance(cell, float) else ("times", "closes")
    text, unit = cells.plain(cell), split_unit(cell)[1]
    times = len(re.findall(_TIME, text)) if len(text) <= 40 else 0
    hours = _HOURS.fullmatch(text)
    if clock.is_span(cell) or times > 1 or (hours and int(hours[1]) < int(hours[2])) or text in _HALF_DAYS:
        return "spans of time", "window"
    if clock.is_time(cell) or (times and len(re.findall(r"[a-z]{3,}", text)) < 2):
        return "times", "closes"
    if unit in UNIT_WORDS:
        return "amounts", "_".join(filter(None, measure_of_unit(unit)))
    return ("lengths of time", "service") if unit in TIME_UNITS and len(unit) > 1 else None


def _by_heading(words: list[str], filled: list[Cell], table: PlannerTable) -> tuple[str, str] | None:
    of_stops = table.vocabulary is STOPS
    if GOODS_WORDS & {*words} and any(map(is_number, filled)):
        return "looks like a load", "pickup" if "pickup" in words else "weight" if of_stops else "capacity"
    for role, telltales in (_RULES if of_stops else _FLEET_RULES).items():
        if not set(telltales.split()).isdisjoint(words):
            return "looks like a constraint", "skill" if cells.are_flags(filled) else role
    if not _LIMITS.isdisjoint(words) or ("time" in words and any(map(is_number, filled))):
        return "looks like a constraint", "service" if of_stops else "max_duration"
    return None
