"""Times of day as people and spreadsheets write them, in minutes after midnight."""

import datetime as dt
import math
import re
from contextlib import suppress
from numbers import Real
from typing import NamedTuple

from tdvrp.basics import checks
from tdvrp.basics.errors import InputError, as_label, within
from tdvrp.domain.instance import Clock, Instance
from tdvrp.formats.decoding.cell_grids import refuse_fault

DAY = 1440
_SECOND_DAYS = ("1900-01-01", "1904-01-02")
"""The date that 24:00 and later get in either of the spreadsheets' date systems."""
_NOON = DAY // 2
LONGEST_NIGHT = 16 * 60
SMALL_HOURS = 4 * 60
"""A span may run past midnight if it is no longer than a night, or is over by this time."""
_TIME = re.compile(
    r"""(?:(?P<date>\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d)(?:t|,?\s+))?
    (?P<hours>\d{1,2})
    (?:(?P<mark>[:h.])(?P<minutes>[0-5]\d)?(?::(?P<seconds>[0-5]\d(?:\.\d+)?))?)?
    \s*(?:(?P<half>[ap])\.?\s?m\.?|(?P<word>uhr|h))?""",
    re.VERBOSE,
)
_HOUR_WORD = re.compile(r"(?<=\d)\s*(?:heures?|horas?|hrs?\.?|h)\s*(?=\d|$)")
_MIDDAY = re.compile(r"(12(:00)?\s*)?(noon|midday)|midi|mediod[ií]a|mittag")
_MIDNIGHT = re.compile(r"(12(:00)?\s*)?midnight|minuit|medianoche|mitternacht")
_BEFORE_SPAN = re.compile(r"^(?:from|between|de|desde|entre|von|zwischen)\s+|\blas?\s+")
_HYPHENS = re.compile(r"(?<![\d:])(\d{4}|\d\d?)-(\d\d?)-(\d{4}|\d\d?)(?=,?\s+\d|t\d)")
_WITHIN_SPAN = re.compile(
    r"[-\u2010-\u2015\u2212~]|(?<![a-z])(?:to|till?|until|bis|(?:jusqu['\u2019])?à|hasta)(?![a-z])"
    r"|\s(?:a|and|et|y|und)\s"
)


class _Written(NamedTuple):
    """A time as it was written.

    Attributes:
        minutes: What it comes to, on the 24-hour clock unless it has a `half`.
        half: It says AM or PM.
        plain: It is a time even on its own. A bare 8 could be hours or minutes, and 8.30 a decimal.
        in_hours: It has a word for hours, which also serves the other end of a span: 8-10h.
        padded: Its hour has a leading zero.
    """

    minutes: float
    half: bool = False
    plain: bool = True
    in_hours: bool = False
    padded: bool = False

    @property
    def fits_either_half(self) -> bool:
        return not self.half and 60 <= self.minutes < _NOON + 60


def minutes_of(value: object) -> float:
    """A clock time: 8:00, 08:00:00, 8h30, 1:30 PM, or a spreadsheet's time cell. 25:00 is the next day."""
    if isinstance(value, dt.timedelta):
        return value.total_seconds() / 60
    if isinstance(value, dt.datetime | dt.time):
        minutes = value.hour * 60 + value.minute + round(value.second + value.microsecond / 1e6) / 60
        return minutes + DAY * (date_of(value) in _SECOND_DAYS)
    if isinstance(value, float) and 0 < value < 1:
        return round(value * DAY * 60) / 60
    if (written := _parse(str(value))) is None or not written.plain:
        refuse_fault(value)
        raise InputError(f"{value!r:.40} is not clearly a time of day; write it like 08:30 or 1:30 PM")
    return written.minutes + DAY * (date_of(value) == _SECOND_DAYS[1])  # Python dates a bare time 1900-01-01.


def time_in(instance: Instance, value: object) -> float:
    """A moment in an instance's units, given as such a number or as a time of day.

    A planner's 1040 or 10.40 is no number of minutes, so there text must be a time of day. On a day that runs
    past midnight, a time long before its start is on the next date.
    """
    clock, source = instance.clock, instance.provenance
    if isinstance(value, str) and not (clock and source and source.in_km):
        with suppress(ValueError):
            value = float(value)
    if isinstance(value, Real) and not (clock and 0 < float(value) < 1):
        return checks.number("the time", value, -math.inf)
    if clock is None:
        raise InputError(f"{instance.name} has no times of day, so give a number in place of {value!r:.40}")
    first, last = map(clock.reading, instance.horizon)
    later = re.fullmatch(r"(.+) \+(\d)d", value) if isinstance(value, str) else None
    minutes = first // DAY * DAY + minutes_of(later[1] if later else value)
    is_next_day = minutes < first - SMALL_HOURS and minutes + DAY <= last + SMALL_HOURS < math.inf
    return (minutes + DAY * (int(later[2]) if later else is_next_day) - clock.origin) / clock.minutes_per_unit


def span_in(instance: Instance, minutes: float) -> float:
    """A length of time in an instance's units. Without a clock, it is given in those."""
    return minutes / (instance.clock or Clock()).minutes_per_unit


def date_of(value: object) -> str | None:
    """The date that comes with a time, if any."""
    if isinstance(value, dt.datetime):
        return value.date().isoformat()
    match = _TIME.fullmatch(str(value).lower())
    return match["date"] if match else None


def days_of(date: str) -> dict[str, int]:
    """The number of the day that a date stands for, under each order of its parts that gives one."""
    parts, found = [*map(int, re.split("[-/.]", date))], {}
    for order in ("ymd",) if date[:4].isdigit() else ("dmy", "mdy"):
        year, month, day = (parts[order.index(part)] for part in "ymd")
        with suppress(ValueError):
            found[order] = dt.date(year + 2000 * (year < 100), month, day).toordinal()
    return dict.fromkeys(("dmy", "mdy"), found["ymd"]) if "ymd" in found else found


def is_time(value: object) -> bool:
    """Whether a cell is plainly a clock time."""
    if isinstance(value, str):
        return (written := _parse(value)) is not None and written.plain
    return isinstance(value, dt.time | dt.timedelta)


def is_span(value: object) -> bool:
    """Whether a cell is plainly a span of clock times, even one that `span_of` finds ambiguous."""
    return isinstance(value, str) and any(end.plain for end in _ends(value))


def times_in(value: object) -> list[object]:
    """The two ends of a span as they are written, or else the cell itself."""
    return [*_parts(str(value))] if is_span(value) else [value]


def span_of(value: object, has_24_hours: bool = False) -> tuple[float, float]:
    """The two ends of a span: 07:00-17:00, 1-3 PM, de 8h à 10h. That of 22:00-06:00 ends at 30:00.

    11:00-01:00 might end at 1 PM, unless the clock is known to have 24 hours.
    """
    ends = _ends(str(value))
    if not ends or not (all(end.plain for end in ends) or any(end.half or end.in_hours for end in ends)):
        refuse_fault(value)
        raise InputError(f"{value!r:.40} is not a span of time like 07:00-17:00 or 1:00-3:00 PM")
    first, last = ends
    start, end = first.minutes, last.minutes
    if last.half and first.fits_either_half and not (first.padded and end == 0):
        start = end - _gap(start, end)
        _check_half(value, start >= 0 and (start == first.minutes or last.padded or not first.padded))
    elif first.half and last.fits_either_half:
        end = start + _gap(start, end)
        _check_half(value, end % DAY == last.minutes or first.padded or not last.padded)
    if start <= end:
        return start, end
    if first.fits_either_half and last.fits_either_half and not (has_24_hours and end <= SMALL_HOURS):
        _check_half(value, start >= end + _NOON)
    if not (0 < end + DAY - start <= LONGEST_NIGHT or end <= SMALL_HOURS < start < DAY):
        raise InputError(f"{value!r:.40} ends before it starts; for the next day, write {show(end + DAY)}")
    return start, end + DAY


def day_of(value: object) -> tuple[float, float]:
    """The start and end of the option `day`."""
    with within(as_label("day")):
        start, end = span_of(value)
        if start == end:
            raise InputError(f"{value!r:.40} has no length")
    return start, end


def stretched(start: float, end: float, day: object) -> Clock:
    """The clock on which the times from `start` to `end` read as the span `day`."""
    opens, closes = day_of(day)
    minutes_per_unit = (closes - opens) / (end - start)
    return Clock(opens - start * minutes_per_unit, minutes_per_unit)


def show(minutes: float) -> str:
    """Minutes after midnight as HH:MM."""
    return "{:02d}:{:02d}".format(*divmod(round(minutes), 60))


def _gap(start: float, end: float) -> float:
    """From one time to the next that a 12-hour clock shows the other."""
    return (end - start) % _NOON or _NOON


def _check_half(span: object, is_clear: bool) -> None:
    if not is_clear:
        raise InputError(
            f"{span!r:.40} is ambiguous; give both times AM or PM, "
            "or use the 24-hour clock and count on after midnight: 09:00-17:00, 10:00-26:00"
        )


def _parts(text: str) -> list[str]:
    """The texts between the marks of a span. The hyphens of a date are no such marks."""
    text = _HYPHENS.sub(r"\1/\2/\3", _BEFORE_SPAN.sub("", text.strip().lower()))
    return [part.strip() for part in _WITHIN_SPAN.split(text, 2)]


def _ends(text: str) -> list[_Written]:
    """The two times of a span, or none."""
    parts = _parts(text)
    ends = [_Written(0, half=True) if _MIDNIGHT.fullmatch(part) else _parse(part) for part in parts]
    return [end for end in ends if end] if len(ends) == 2 and all(ends) else []


def _parse(text: str) -> _Written | None:
    text = _HOUR_WORD.sub("h", text.strip().lower())
    if _MIDDAY.fullmatch(text):
        return _Written(_NOON, half=True)
    if (match := _TIME.fullmatch(text)) is None:
        return None
    hours, mark, half, word = int(match["hours"]), match["mark"], match["half"], match["word"]
    if (mark in (":", ".") and not match["minutes"]) or hours > 47 or (half and not 1 <= hours <= 12):
        return None
    if half:
        hours = hours % 12 + 12 * (half == "p")
    plain = mark in (":", "h") or bool(half) or word == "uhr"
    return _Written(
        hours * 60 + int(match["minutes"] or 0) + float(match["seconds"] or 0) / 60,
        half=bool(half),
        plain=plain,
        in_hours=plain and (mark == "h" or bool(word)),
        padded=match["hours"].startswith("0"),
    )
