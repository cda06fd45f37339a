"""Guess the code page of a text that is not Unicode."""

import re
from contextlib import suppress

_USUAL = "cp1252"
_OTHERS = (
    *("cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874", "cp932", "cp949"),
    *("gb18030", "big5", "iso8859_2", "koi8_r", "cp850", "cp866", "mac_roman"),
)
"""Those in which Excel saves a CSV file around the world, and a few older ones."""
_WESTERN_ALPHABETS = ("àâçéèêëîïôœùûü", "äöüßé", "áéíñóúüºª", "áàâãçéêíóôõúºª", "åäæöøéü", "àèéìòù")
_GARBLED = re.compile(r"[¡-ÿ]{3}|[a-z][À-Þ]|\\x|[£¥¯\u201a„†‡‰][a-z]|\w[¡-³µ-¿”™\xd7][a-z]")
_HEAD_START = 1.5
"""The factor in favour of Windows-1252, if it makes a western word of each."""
_STRAY_BYTES = {0xDC00 + b: bytes([b]).decode(_USUAL, "backslashreplace") for b in range(128, 256)}
"""From what UTF-8 decoding leaves of a byte it cannot read, to that byte's letter in Windows-1252."""


def decoded(data: bytes) -> tuple[str, str]:
    """The text, and the name of its code page. Windows-1252 has the benefit of any doubt.

    Where UTF-8 and Windows-1252 have been pasted together, each part is read as what it is.
    """
    partly = data.decode(errors="surrogateescape")
    usual, strays = partly.translate(_STRAY_BYTES), len(re.findall("[\udc80-\udcff]", partly))
    if len(re.findall(r"[^\0-\x7f]", partly)) > 2 * strays or _is_western(usual):
        return usual, _USUAL
    import chardet  # It is seldom needed.

    sample = (
        data if len(data) < 2000 else b"\n".join(line for line in data.splitlines() if not line.isascii())
    )
    guesses = chardet.detect_all(sample, True, include_encodings=(_USUAL, *_OTHERS), compat_names=False)
    bonus = _HEAD_START if all(map(_is_western, set(re.split(r"[\s,;]", usual)))) else 1.0
    for guess in sorted(guesses, key=lambda g: -g["confidence"] * (bonus if g["encoding"] == _USUAL else 1)):
        with suppress(UnicodeDecodeError):
            return data.decode(name := guess["encoding"] or _USUAL), name
    return usual, _USUAL


def _is_western(text: str) -> bool:
    """Whether one western language has all its letters. A wrong code page also puts signs into words."""
    letters = {letter for letter in set(text.lower()) if letter.isalpha() and not letter.isascii()}
    return not _GARBLED.search(text) and any(letters <= set(alphabet) for alphabet in _WESTERN_ALPHABETS)
