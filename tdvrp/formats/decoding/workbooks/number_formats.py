"""A workbook stores times, dates and codes such as 00417 as numbers; only their format tells them apart."""

import datetime as dt
import re
from collections.abc import Callable
from functools import partial

from openpyxl.styles.numbers import BUILTIN_FORMATS

Reading = Callable[[float], object]
_DECORATION = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]')
_DIGIT_MASK = re.compile(r"0[0# :-]*[0#]")
_BUILT_IN = dict.fromkeys((*range(27, 37), *range(50, 59), *range(71, 82)), "yyyy-mm-dd") | BUILTIN_FORMATS
_BUILT_IN |= dict.fromkeys((32, 33, 75, 76, 77, 78, 80), "h:mm") | {79: "[h]:mm:ss"}
"""Those of East Asian and Thai Excel are all dates or times. A number below 1 is a time in any of them."""
_FIRST_DATE = 61
"""A smaller number is a time that counts on past 24:00, and no date early in 1900 or 1904."""


def reading_of(code: str | int, from_1904: bool) -> Reading:
    """What the numbers stand for in a format, given by its code or as the number of a built-in one."""
    code = (code if isinstance(code, str) else _BUILT_IN.get(code, "")).partition(";")[0].lower()
    bare = _DECORATION.sub("", code)
    if "[" in bare:
        return _elapsed
    if re.search("[dmyhs]", bare) and bare != "standard":
        epoch = dt.datetime(1904, 1, 1) if from_1904 else dt.datetime(1899, 12, 30)
        return partial(_moment, epoch, bool(re.search("[hs]", bare)))
    mask = re.sub(r'["\\]', "", code)
    return partial(_digits, mask) if _DIGIT_MASK.fullmatch(mask) else float


def _elapsed(days: float) -> dt.timedelta | str:
    """Out of range, a spreadsheet fills the cell with #."""
    return dt.timedelta(milliseconds=round(days * 86_400_000)) if 0 <= days < 2_900_000 else "#####"


def _moment(epoch: dt.datetime, shows_time: bool, days: float) -> object:
    elapsed = _elapsed(days)
    if isinstance(elapsed, str) or 0 < elapsed.days < _FIRST_DATE:
        return elapsed
    moment = epoch + elapsed
    if not elapsed.days:
        return moment.time()
    return moment if shows_time or elapsed.seconds else moment.date()


def _digits(mask: str, number: float) -> float | str:
    """A whole number as a mask such as 00000 or 00:00 shows it, if that adds anything."""
    if number < 0 or not number.is_integer():
        return number
    plain = f"{number:.0f}"
    places = len(re.findall("[0#]", mask))
    digits = plain.zfill(places)
    rest = iter(digits[-places:])
    shown = digits[:-places] + re.sub("[0#]", lambda _: next(rest), mask)
    return number if shown == plain else shown
