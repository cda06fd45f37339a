"""What people write in cells besides numbers and times, and how to tell a column's kind from its cells."""

import datetime as dt
import re
from collections.abc import Callable

from tdvrp.basics.errors import InputError
from tdvrp.formats.decoding.cell_grids import Cell
from tdvrp.formats.decoding.clock import is_time
from tdvrp.formats.decoding.headed_tables import is_number, text_of, unaccented
from tdvrp.formats.planner.vocabulary import DATA, phrases

WORDS = {name: phrases(text) for name, text in DATA["cells"].items() if isinstance(text, str)}
BLANK = frozenset(DATA["cells"]["blank"])
YES, NO = WORDS["yes"], BLANK | WORDS["no"]
NO_LIMIT = BLANK | WORDS["unlimited"] | WORDS["all"]
ANY_TIME = NO_LIMIT | WORDS["any_time"]
NOBODY = NO_LIMIT | WORDS["unassigned"]
DEPOT, WAREHOUSE = WORDS["depot"], WORDS["warehouse"]
PICKUP = WORDS["pickup"] | WORDS["pickup_letters"]
DIRECTIONS = PICKUP | WORDS["delivery"] | WORDS["other_letters"] | DEPOT
POSITIONS, NO_POSITION = WORDS["first"] | WORDS["last"], NO | NOBODY | WORDS["no_position"]

_DECIMAL = r"[-+\u2212]?\d+(?:{}\d+)?"
_POINT, _EITHER = _DECIMAL.format(r"\."), _DECIMAL.format("[.,]")
_PAIRS = (
    re.compile(rf"({_POINT}) ?, ?({_POINT})"),
    re.compile(rf"({_EITHER})(?: ?[;/] ?|,? )({_EITHER})"),
)
ONE_END = re.compile(
    r"(?:(before|by|until|avant|antes de|hasta|bis|vor|<)|after|from|apres|desde|despues de|ab|nach|>"
    r"|a partir de) ?(?:las? )?(\d.*)"
)
"""A window with one end. The first group is set if that is its close, and the second has the time."""
_ADDRESS = re.compile(r"\d+[a-z]?,? [^\W\d]{2,}\.? [^\W\d]", re.IGNORECASE)
_WELL_KNOWN_TEXT = re.compile(rf"point ?\(({_POINT}) ({_POINT})\)", re.IGNORECASE)


def plain(cell: Cell) -> str:
    """A cell in small letters and without accents."""
    return unaccented(text_of(cell)).casefold()


def comparable(text: str) -> str:
    """A name or a number as it is compared. A spreadsheet may have changed its case or its zeros."""
    word = " ".join(plain(text).removeprefix("'").split())
    return re.sub(r"^0*(\d+)(\.0)?$", r"\1", word) if len(word) < 40 else word


def flag(cell: Cell) -> bool:
    """Yes or no; an empty cell is no."""
    if plain(cell) not in YES | NO:
        raise InputError(f"{text_of(cell)!r:.40} is neither yes nor no")
    return plain(cell) in YES


def listed(cell: Cell) -> list[str]:
    """The entries of a cell such as "cold; tail lift", or of a list in a data frame."""
    entries = (entry.strip(" '\"[]{}()") for entry in re.split(r"[,;|]", text_of(cell)))
    return [entry for entry in entries if entry not in BLANK]


def pair(cell: Cell) -> tuple[float, float] | None:
    """The two numbers in a cell such as "52.11, 5.06". POINT (5.06 52.11) gives the same."""
    if found := _WELL_KNOWN_TEXT.fullmatch(str(cell)):
        return _number(found[2]), _number(found[1])
    text = str(cell).strip("()[] ").replace("°", "")
    found = _PAIRS[0].fullmatch(text) or _PAIRS[1].fullmatch(text)
    return (_number(found[1]), _number(found[2])) if found else None


def shown(cell: Cell) -> str:
    """A cell as a spreadsheet shows it."""
    if isinstance(cell, dt.datetime):
        return cell.isoformat(" ", "minutes").removesuffix(" 00:00")
    return cell.isoformat("minutes") if isinstance(cell, dt.time) else text_of(cell)


def speaks_of_pickup(word: str) -> bool:
    """Whether a short cell such as "pick-up order" begins with a word for a pickup."""
    return len(word) <= 24 and any(
        re.match(rf"{pickup}s?\b", word) for pickup in WORDS["pickup"] if pickup in word
    )


def doubtful_letters(found: set[str]) -> frozenset[str]:
    """The letters that may mark a pickup in a column with these words, as C does beside D."""
    letters = WORDS["doubtful_letters"]
    return letters if found & WORDS["delivery_letters"] and found <= DIRECTIONS | letters else frozenset()


def is_date(cell: Cell) -> bool:
    """Whether a cell is a date without a time."""
    return re.fullmatch(r"\d{4}([-/.]\d\d?){2}|(\d\d?[-/.]){2}(\d\d){1,2}", shown(cell)) is not None


def are_flags(cells: list[Cell]) -> bool:
    """Whether all cells say yes or no."""
    return all(plain(cell) in YES or plain(cell) in NO for cell in cells)


def are_ticks(cells: list[Cell]) -> bool:
    """Whether they do so in a way that no amount can be taken for."""
    return are_flags(cells) and any(plain(cell) in YES - {"1"} for cell in cells)


def are_numbers(cells: list[Cell]) -> bool:
    """Whether at least half of the cells are numbers."""
    return 2 * sum(map(is_number, cells)) >= len(cells)


def _are_no_names(cells: list[Cell]) -> bool:
    """Whether a column called from, to, start or end holds times, and no places."""
    telling = [text_of(cell) for cell in cells if plain(cell) not in ANY_TIME]
    return not telling or any(t[0].isdigit() and not pair(t) and not _ADDRESS.match(t) for t in telling)


def _are_kinds(cells: list[Cell]) -> bool:
    """Whether a column called type tells depots or pickups from other rows. A lone P might be any word."""
    found = {plain(cell) for cell in cells}
    return bool(found & (DEPOT | WAREHOUSE)) or any(map(speaks_of_pickup, found)) or found <= DIRECTIONS


FITS: dict[str, Callable[[list[Cell]], bool]] = {
    "pairs": lambda cells: 2 * sum(pair(cell) is not None for cell in cells) > len(cells),
    "flags": are_flags,
    "numbers": are_numbers,
    "times": _are_no_names,
    "names": lambda cells: not cells or not all(map(is_time, cells)),
    "kinds": _are_kinds,
    "references": lambda cells: not cells or not {*map(plain, cells)} <= POSITIONS | {"auto"},
    "positions": lambda cells: not POSITIONS.isdisjoint(map(plain, cells)),
    "depot_marks": lambda cells: are_flags([cell for cell in cells if plain(cell) not in DEPOT]),
}
"""The tests that the vocabulary names under `fits`. Each is given the cells that are not empty."""


def _number(text: str) -> float:
    return float(text.replace("\u2212", "-").replace(",", "."))
