"""Times of day as people and spreadsheets write them, in minutes after midnight."""

import datetime as dt
import re

from tdvrp.errors import InputError
from tdvrp.instance import Clock

DAY = 1440
_TIME = re.compile(
    r"""(?:(?P<date>\d{4}-\d\d-\d\d)[t\s]+)?
    (?P<hours>\d{1,2})
    (?:(?P<mark>[:h.])(?P<minutes>[0-5]\d)?(?::(?P<seconds>[0-5]\d(?:\.\d+)?))?)?
    \s*(?:(?P<half>[ap])\.?\s?m\.?|(?P<word>uhr|h))?""",
    re.VERBOSE,
)


def minutes_of(value: object) -> float:
    """A clock time: 8:00, 08:00:00, 8h30, 1:30 PM, or a spreadsheet's time cell. 25:00 is the next day."""
    if isinstance(value, dt.timedelta):
        return value.total_seconds() / 60
    if isinstance(value, dt.datetime | dt.time):
        minutes = value.hour * 60 + value.minute + round(value.second + value.microsecond / 1e6) / 60
        return minutes + DAY * (date_of(value) == "1900-01-01")  # How a spreadsheet stores 24:00 and later.
    if isinstance(value, float) and 0 < value < 1:
        return round(value * DAY * 60) / 60
    if (parsed := _parse(str(value))) is None:
        raise InputError(f"{value!r:.40} is not clearly a time of day; write it like 08:30 or 1:30 PM")
    return parsed


def date_of(value: object) -> str | None:
    """The date that comes with a time, if any."""
    if isinstance(value, dt.datetime):
        return value.date().isoformat()
    match = _TIME.fullmatch(str(value).lower())
    return match["date"] if match else None


def is_time(value: object) -> bool:
    """Whether a cell is plainly a clock time."""
    return isinstance(value, dt.time) or (isinstance(value, str) and _parse(value) is not None)


def span_of(value: object) -> tuple[float, float]:
    """The two ends of a span such as 07:00-17:00."""
    ends = re.split(r"\s*(?:[-\u2013\u2014]|\bto\b)\s*", str(value).strip())
    if len(ends) != 2:
        raise InputError(f"{value!r:.40} is not a span of time like 07:00-17:00")
    start, end = map(minutes_of, ends)
    if start > end:
        raise InputError(f"{value!r:.40} ends before it starts; after midnight, count on: 25:00")
    return start, end


def day_of(value: object) -> tuple[float, float]:
    """The start and end of the option `day`."""
    try:
        start, end = span_of(value)
    except InputError as error:
        raise InputError(f"day: {error}") from None
    if start == end:
        raise InputError(f"day: {value!r:.40} has no length")
    return start, end


def stretched(start: float, end: float, day: object) -> Clock:
    """The clock on which the times from `start` to `end` read as the span `day`."""
    opens, closes = day_of(day)
    minutes_per_unit = (closes - opens) / (end - start)
    return Clock(opens - start * minutes_per_unit, minutes_per_unit)


def show(minutes: float) -> str:
    """Minutes after midnight as HH:MM."""
    return "{:02d}:{:02d}".format(*divmod(round(minutes), 60))


def _parse(text: str) -> float | None:
    match = _TIME.fullmatch(text.strip().lower())
    if match is None:
        return None
    hours, mark, half = int(match["hours"]), match["mark"], match["half"]
    if mark in (":", ".") and not match["minutes"]:
        return None
    # A bare 8 could be hours or minutes, and 8.30 or 8.50h could be a decimal.
    if mark in (None, ".") and not half and match["word"] != "uhr":
        return None
    if hours > 47 or (half and not 1 <= hours <= 12):
        return None
    if half:
        hours = hours % 12 + 12 * (half == "p")
    return hours * 60 + int(match["minutes"] or 0) + float(match["seconds"] or 0) / 60
