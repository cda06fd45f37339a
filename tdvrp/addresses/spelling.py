"""The words of an address, in a form that does not depend on case, punctuation or abbreviations."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_IN_FULL = {
    "strasse": "str",
    "platz": "pl place plaza",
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
}
"""Words that are typed for each other. They are compared as the first, even where that means another word."""
_USUAL = {other: word for word, others in _IN_FULL.items() for other in others.split()}
_ENDINGS = {"str": "strasse", "pl": "platz"}
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa"})
_FILLERS = ("nr", "no", "n°", "hausnummer")
_WORD = re.compile(
    r"\d+[a-z]?(?: ?[-/] ?\d+[a-z]?)+(?![^\W_])|\d+(?:st|nd|rd|th|[a-z])?(?![^\W\d_])|\d+|[^\W\d_]+"
)
_HOUSE_NUMBER = re.compile(r"\d{1,5}[a-z]?([-/]\d+[a-z]?)*")

Part = list[str]
"""The words between two commas."""


def parts_of(address: str) -> list[Part]:
    """The words of each part, in small letters. They keep their accents."""
    text = unicodedata.normalize("NFKC", address).casefold().replace("\u2013", "-").replace("&", " und ")
    parts = []
    for part in re.split(r"[,;\n|()]", text):
        words = [word.replace(" ", "") for word in _WORD.findall(part)]
        after = [*words[1:], ""]
        parts.append([a for a, b in zip(words, after, strict=False) if not (a in _FILLERS and is_number(b))])
    return [part for part in parts if part]


def is_number(word: str) -> bool:
    """Whether a word may be a house number."""
    return _HOUSE_NUMBER.fullmatch(word) is not None


def exact_key(words: Iterable[str]) -> str:
    """What is equal for two spellings of a name. An umlaut is written out."""
    return _key(tuple(words), keeps_umlauts=True)


def loose_key(words: Iterable[str]) -> str:
    """Likewise, with an umlaut as its bare vowel."""
    return _key(tuple(words), keeps_umlauts=False)


def words_in(name: str) -> list[str]:
    """Those of all its parts."""
    return [word for part in parts_of(name) for word in part]


def numbers_in(written: str) -> tuple[list[str], list[str]]:
    """The house numbers that a building's own lists, and those that lie within a range such as 3-7."""
    listed = [re.sub(r"[^\w/-]", "", entry) for entry in re.split("[,;]", written.casefold())]
    ranges = (map(int, found.groups()) for entry in listed if (found := re.fullmatch(r"(\d+)-(\d+)", entry)))
    steps = ((low, high, 2 - (high - low) % 2) for low, high in ranges if 0 < high - low <= 20)
    return listed, [str(number) for low, high, step in steps for number in range(low, high + 1, step)]


@lru_cache(maxsize=1 << 16)
def _key(words: tuple[str, ...], keeps_umlauts: bool) -> str:
    """A letter that is doubled counts once, since that is the commonest slip."""
    text = "".join(map(_in_full, words))
    text = unicodedata.normalize("NFKD", text.translate(_UMLAUTS) if keeps_umlauts else text)
    return re.sub(r"([^\W\d])\1+", r"\1", "".join(c for c in text if not unicodedata.combining(c)))


def _in_full(word: str) -> str:
    for short, full in _ENDINGS.items():
        if word.endswith(short) and len(word) > len(short) + 2:
            return word.removesuffix(short) + full
    return _USUAL.get(word, word)
