"""The words of an address, in a form that does not depend on case, punctuation or abbreviations."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

_IN_FULL = {
    "strasse": "str",
    "platz": "pl place",
    "st": "street saint sankt",
    "road": "rd",
    "avenue": "av ave avenida avda",
    "boulevard": "bd blvd",
    "drive": "dr doktor",
    "lane": "ln",
    "court": "ct",
    "square": "sq",
    "highway": "hwy",
    "parkway": "pkwy",
    "terrace": "ter",
    "circle": "cir",
    "chemin": "ch",
    "route": "rte",
    "und": "u and",
    **{name: name[0] for name in ("north", "south", "east", "west")},
    **{a + b: a[0] + b[0] for a in ("north", "south") for b in ("east", "west")},
}
"""Words that are typed for each other. They are compared as the first, even where that means another word."""
_USUAL = {other: word for word, others in _IN_FULL.items() for other in others.split()}
_ENDINGS = {"str": "strasse", "pl": "platz"}
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})
_FILLERS = ("nr", "no", "n°", "hausnummer")
_INDOORS = (
    *("apt", "apartment", "flat", "suite", "ste", "unit", "room", "gate", "door", "building", "floor"),
    *("top", "tür", "whg", "wohnung", "stock", "og", "etage"),
)
_FLOORS = ("floor", "stock", "og", "etage")
_LEGAL_FORMS = ("ag", "gmbh", "anstalt", "ltd", "inc", "llc", "bv")
_WORD = re.compile(
    r"\d+[a-z]?(?:[-/]\d+[a-z]?| [-/] \d{1,3})+(?![^\W_])"  # 3-7, 12/3
    r"|[a-z]{1,2}\d[a-z\d]? \d[a-z]{2}\b"  # A British postcode.
    r"|\d+(?:st|nd|rd|th|[a-z])?(?![^\W\d_])|\d+|[^\W\d_]+"
)
_HOUSE_NUMBER = re.compile(r"\d{1,5}[a-z]?([-/]\d+[a-z]?)*")

Part = list[str]
"""The words between two commas."""


class Numbers(NamedTuple):
    """The house numbers that are listed, and those that lie within a range such as 3-7."""

    listed: list[str]
    in_range: list[str]


def parts_of(address: str) -> list[Part]:
    """The words of each part, in small letters. They keep their accents."""
    text = unicodedata.normalize("NFKC", address).casefold().replace("\u2013", "-").replace("&", " und ")
    parts = []
    for part in re.split(r"[,;\n|()]", text):
        words = [word.replace(" ", "") for word in _WORD.findall(part)]
        after = [*words[1:], ""]
        parts.append([a for a, b in zip(words, after, strict=False) if not (a in _FILLERS and is_number(b))])
    return [part for part in parts if part]


def outdoors(parts: list[Part]) -> list[Part]:
    """The parts without a flat or a floor, and with a company's name set apart.

    "Gate 5" stays if the address has no other house number.
    """
    found: list[Part] = []
    for p, part in enumerate(parts):
        found.append([])
        skipped: set[int] = set()
        for k in range(len(part)):
            own = _indoor_words(part, k)
            rest = [*parts[:p], part[: own[0]], part[own[-1] + 1 :], *parts[p + 1 :]] if own else []
            skipped |= {*own} if any(map(_has_house_number, rest)) else set()
        for k, word in enumerate(part):
            if k not in skipped:
                found[-1].append(word)
            if k in skipped or (k and word in _LEGAL_FORMS):
                found.append([])
    return [part for part in found if part]


def is_number(word: str) -> bool:
    """Whether a word may be a house number."""
    return _HOUSE_NUMBER.fullmatch(word) is not None


def exact_key(words: Iterable[str]) -> str:
    """What is equal for two spellings of a name. An umlaut is written out."""
    return _key(tuple(words), keeps_umlauts=True)


def loose_key(words: Iterable[str]) -> str:
    """Likewise, with an umlaut as its bare vowel."""
    return _key(tuple(words), keeps_umlauts=False)


def whole_key(address: str) -> tuple[str, ...]:
    """What is equal for two addresses that have the same words. No slip is forgiven."""
    return tuple(_plain(_in_full(word).translate(_UMLAUTS)) for word in words_in(address)) or (address,)


def words_in(name: str) -> list[str]:
    """Those of all its parts."""
    return [word for part in parts_of(name) for word in part]


@lru_cache(maxsize=1 << 12)
def numbers_in(written: str) -> Numbers:
    """Those of a building."""
    listed = [re.sub(r"[^\w/-]", "", entry) for entry in re.split("[,;]", written.casefold())]
    ranges = (map(int, found.groups()) for entry in listed if (found := re.fullmatch(r"(\d+)-(\d+)", entry)))
    steps = ((low, high, 2 - (high - low) % 2) for low, high in ranges if 0 < high - low <= 20)
    return Numbers(listed, [str(k) for low, high, step in steps for k in range(low, high + 1, step)])


def _indoor_words(part: Part, k: int) -> list[int]:
    """The places of a word such as "flat" and of its number; none for any other word."""
    if part[k] == "eg":
        return [k]
    if part[k] in _FLOORS and k and part[k - 1][0].isdigit() and (k == 1 or part[k - 2][0].isdigit()):
        return [k - 1, k]
    has_number = k + 1 < len(part) and (part[k + 1][0].isdigit() or len(part[k + 1]) == 1)
    return [k, k + 1] if part[k] in _INDOORS and has_number else []


def _has_house_number(part: Part) -> bool:
    """A long number is a postcode, unless several words follow it."""
    return any(is_number(word) and (len(word) < 4 or len(part) > k + 2) for k, word in enumerate(part))


@lru_cache(maxsize=1 << 16)
def _key(words: tuple[str, ...], keeps_umlauts: bool) -> str:
    """A letter that is doubled counts once, since that is the commonest slip."""
    text = "".join(map(_in_full, words))
    return re.sub(r"([^\W\d])\1+", r"\1", _plain(text.translate(_UMLAUTS) if keeps_umlauts else text))


def _plain(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def _in_full(word: str) -> str:
    for short, full in _ENDINGS.items():
        if word.endswith(short) and len(word) > len(short) + 2:
            return word.removesuffix(short) + full
    return _USUAL.get(word, word)
