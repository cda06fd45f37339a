"""What a heading may mean, and which row of a sheet is its header."""

import re

from tdvrp.formats.decoding.cell_grids import Sheet
from tdvrp.formats.decoding.headed_tables import Match, find_header, matches, words_of
from tdvrp.formats.planner.mapping import ColumnMapping
from tdvrp.formats.planner.measures import Goods, goods_of
from tdvrp.formats.planner.vocabulary import Vocabulary

LOOSE = 1000
"""What is added to the rank of a role that is found among other words."""
_AXES = {"latitude": "lat latitude latitud", "longitude": "lon lng longitude longitud"}


def meanings(heading: str, vocabulary: Vocabulary) -> list[Match | Goods]:
    """What a heading may mean, the likeliest first."""
    words, roles = words_of(heading), vocabulary.roles
    found: list[Match | Goods] = [*(matches(words, roles) or matches(["".join(words)], roles))]
    if (goods := goods_of(heading)) and _may_have(vocabulary, goods, words):
        found.append(goods)
    return found or [match._replace(rank=match.rank + LOOSE) for match in _loose_matches(words, vocabulary)]


def _may_have(vocabulary: Vocabulary, goods: Goods, words: list[str]) -> bool:
    """A stop has no capacity, and a vehicle's gross weight is not what it carries."""
    if vocabulary.of_places:
        return goods.side in ("", "delivery", "pickup")
    return {"gross", "brut", "bruto", "total"}.isdisjoint(words) or goods.side == "least"


def _loose_matches(words: list[str], vocabulary: Vocabulary) -> list[Match]:
    """The roles among other words, as in "Delivery deadline", "window 2 start" or "shipto_lat"."""
    roles, fillers = vocabulary.roles, vocabulary.fillers
    parts = [part for word in words for part in re.findall(r"\d+|\D+", word)]
    parts = sorted((part for part in parts if part not in fillers or len(part) > 3), key=str.isdigit)
    readings = [parts[k:] for k in range(len(parts)) if fillers.issuperset(parts[:k])]
    for reading in (*readings, [part for part in parts if part not in fillers]):
        if found := matches(reading, roles):
            return found
    axes = [axis for axis, spellings in _AXES.items() if words and words[-1] in spellings.split()]
    return [Match(axis, LOOSE, None) for axis in axes if axis in roles and "depot" not in words]


def best_header(sheet: Sheet, vocabulary: Vocabulary, mapping: ColumnMapping) -> tuple[int, int]:
    """The place of the row that is most like such a table's header, and how many roles it names."""

    def roles_of(heading: str) -> list[str]:
        if mapping.mentions(vocabulary.name, heading):
            return [heading]
        if not any(map(str.isalpha, heading)):
            return []
        return [m.role if isinstance(m, Match) else str(m) for m in meanings(heading, vocabulary)]

    return find_header(sheet, roles_of)
