"""Links on the drivers' sheets, to navigate and to phone. Only digits of the user's text get into one."""

import re
from collections.abc import Sequence

from tdvrp.formats.decoding.headed_tables import words_of

_PHONE = re.compile(r"((tele|cell)?phone|telefo|handy|mobil)\w*|tel|movil|cell|natel|portable|gsm")
_NUMBER = re.compile(r"\+?\(?\d[\d ()./\u2010-\u2013-]{4,}\d")
_MOST_DIGITS = 15


def navigation_link(point: Sequence[float]) -> str:
    """It opens the maps app of a phone, or else a browser. The point is a longitude and a latitude."""
    return f"https://www.google.com/maps/dir/?api=1&destination={point[1]:.6f},{point[0]:.6f}"


def with_phone_links(heading: str, text: str) -> list[tuple[str, str]]:
    """A cell in pieces, each with its link if it is a phone number.

    Under a heading such as Notes, only a number in international form is taken for one.
    """
    is_phone = any(map(_PHONE.fullmatch, words_of(heading)))
    pieces, done = [], 0
    for found in _NUMBER.finditer(text.replace(" / ", " | ")):
        number = re.sub(r"[^\d+]", "", re.sub(r"(?<=\d) ?\(0\)", "", found[0]))
        if (
            (is_phone or number.startswith("+"))
            and 6 <= len(number.lstrip("+")) <= _MOST_DIGITS
            and number.isascii()
        ):
            pieces += [(text[done : found.start()], ""), (found[0], f"tel:{number}")]
            done = found.end()
    return [piece for piece in (*pieces, (text[done:], "")) if piece[0]]
