"""What people write in cells besides numbers and times, and how to tell a column's kind from its cells."""

import datetime as dt
import re

from tdvrp.basics.errors import InputError
from tdvrp.formats.decoding.cell_grids import Cell
from tdvrp.formats.decoding.headed_tables import is_number, text_of, unaccented


def words(text: str) -> frozenset[str]:
    """The words of a text, as a set."""
    return frozenset(text.split())


def _phrases(text: str) -> frozenset[str]:
    return frozenset(text.split(","))


BLANK = frozenset(("", "-", "\u2013", "\u2014"))
YES = _phrases("1,x,y,yes,true,ja,oui,si,wahr,vrai,verdadero,✓,✔")
NO = BLANK | _phrases("0,n,no,false,nein,non,falsch,faux,falso,none")
UNLIMITED = _phrases("any,unlimited,no limit,inf,illimite,ilimitado,unbegrenzt")
NO_LIMIT = BLANK | UNLIMITED | _phrases("all,none,n/a,tous,todos,alle")
ANY_TIME = NO_LIMIT | _phrases(
    "eod,cob,end of day,anytime,any time,all day,flexible,24/7,toute la journee,todo el dia,ganztags"
)
OPEN_END = _phrases("open,none,any,anywhere,first stop,last stop,no return,libre,ouvert,abierto,offen")
DEPOT = _phrases("depot,deposito")
WAREHOUSE = _phrases("warehouse,entrepot,almacen,lager")
"""These may be the depot, or a customer."""
PICKUP = _phrases(
    "pickup,pick-up,pick up,backhaul,collection,collect,return,enlevement,collecte,ramasse,ramassage,retour,"
    "recogida,recoleccion,abholung"
)
DELIVERY = _phrases("delivery,deliver,drop,dropoff,drop-off,drop off,stop,livraison,entrega,lieferung")
TOTAL = _phrases("total,totals,sum,summe")

_DECIMAL = r"[-+\u2212]?\d+(?:{}\d+)?"
_POINT, _EITHER = _DECIMAL.format(r"\."), _DECIMAL.format("[.,]")
_PAIRS = (
    re.compile(rf"({_POINT}) ?, ?({_POINT})"),
    re.compile(rf"({_EITHER})(?: ?[;/] ?|,? )({_EITHER})"),
)
_WELL_KNOWN_TEXT = re.compile(rf"point ?\(({_POINT}) ({_POINT})\)", re.IGNORECASE)


def plain(cell: Cell) -> str:
    """A cell in small letters and without accents."""
    return unaccented(text_of(cell)).casefold()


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


def are_pairs(cells: list[Cell]) -> bool:
    """Whether most cells are coordinates."""
    return 2 * sum(pair(cell) is not None for cell in cells) > len(cells)


def are_flags(cells: list[Cell]) -> bool:
    """Whether all cells say yes or no."""
    return all(plain(cell) in YES or plain(cell) in NO for cell in cells)


def are_numbers(cells: list[Cell]) -> bool:
    """Whether at least half of the cells are numbers."""
    return 2 * sum(map(is_number, cells)) >= len(cells)


def are_no_names(cells: list[Cell]) -> bool:
    """Whether a column called from, to, start or end holds times, and no places."""
    telling = [cell for cell in cells if plain(cell) not in ANY_TIME]
    times = (not isinstance(cell, str) or (cell[0].isdigit() and not pair(cell)) for cell in telling)
    return not telling or any(times)


def _number(text: str) -> float:
    return float(text.replace("\u2212", "-").replace(",", "."))
