"""A table of stops or of vehicles, whose columns get their roles from headings, cells and the user."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches

from tdvrp.basics import checks
from tdvrp.basics.errors import InputError, fault, the_option
from tdvrp.formats.decoding.cell_grids import Cell, Row, Sheet
from tdvrp.formats.decoding.headed_tables import (
    Column,
    Match,
    Role,
    Table,
    find_header,
    matches,
    text_of,
    words_of,
)
from tdvrp.formats.planner import cells
from tdvrp.formats.planner.column_option import IGNORE, ColumnOption
from tdvrp.formats.planner.headings import STOPS, Vocabulary
from tdvrp.formats.planner.measures import UNIT_WORDS, Goods, goods_of

_ASKED, _LOOSE = -1, 1000
"""The rank of a role that the user gave, and what is added to that of one found among other words."""
_SEVERAL = ("skills", "skill")
_AXES = {"latitude": "lat latitude latitud", "longitude": "lon lng longitude longitud"}
_SURE = ("name", "latitude", "longitude", "x", "y", "coordinates")
"""A bad cell in such a column is a slip, and no sign that the column means something else."""


class PlannerTable(Table):
    """A role that several columns may have is keyed with each one's place: "skills 4".

    Attributes:
        goods: What each column of goods says, by its key in `columns`.
        dismissed: The places of the columns that the user has asked to ignore.
    """

    def __init__(self, sheet: Sheet, header: int, vocabulary: Vocabulary, option: ColumnOption) -> None:
        self.vocabulary, self.option = vocabulary, option
        self.goods: dict[str, Goods] = {}
        self.dismissed: set[int] = set()
        super().__init__(sheet, header, vocabulary.roles)

    @contextmanager
    def at(self, row: Row, role: str) -> Iterator[None]:
        """Name a cell in any `InputError`, and say how to do without its column."""
        try:
            with super().at(row, role):
                yield
        except InputError as error:
            if role in _SURE or "problem.columns" in str(error):
                raise
            hint = self.hint(self.columns[role].place, IGNORE)
            raise error.reworded(f"{error} (to plan without this column, add {hint})") from None

    def hint(self, place: int, role: str) -> str:
        """What to type for a column to have that role."""
        return self.option.hint(self.vocabulary.name, self.headings, place, role)

    def doubt(self, place: int, finding: str, role: str) -> InputError:
        """The error for a column that may be misread, with how to give it a role such as this, or none."""
        return fault(self.column(place), f"{finding}; {self.choices(place, role)}")

    def choices(self, place: int, role: str) -> str:
        """How to give a column a role such as this one, or none."""
        return f"say what it is, as in {self.hint(place, role)}, or add {self.hint(place, IGNORE)}"

    def was_asked(self, role: str) -> bool:
        """Whether the user gave a column its role."""
        return self.columns[role].rank == _ASKED

    def filled(self, place: int) -> list[Cell]:
        """A column's cells, but for the empty ones."""
        return [row.cells[place] for row in self.rows if row.cells[place] not in cells.BLANK]

    def has(self, row: Row, role: str) -> bool:
        """Whether a row says anything in a column."""
        return self.cell(row, role) not in cells.BLANK

    def given(self, row: Row, roles: Iterable[str]) -> list[str]:
        """Those of the roles in whose columns a row says anything."""
        return [role for role in roles if self.has(row, role)]

    def text(self, row: Row, role: str) -> str:
        """A cell as text."""
        return text_of(self.cell(row, role))

    def word(self, row: Row, role: str) -> str:
        """A cell in small letters and without accents."""
        return cells.plain(self.cell(row, role))

    def whole(self, row: Row, role: str, low: int = 0, high: int = 10**9) -> int:
        """A whole number."""
        value = self.number(row, role)
        with self.at(row, role):
            return checks.integer(role, value, low, high)

    def class_of(self, row: Row, role: str) -> str | None:
        """The one class that a cell names, in small letters; None for an empty one."""
        if (word := self.word(row, role)) in (cells.NO | cells.NO_LIMIT) - {"0"}:
            return None
        is_tick = word in cells.YES - {"1"} and cells.are_flags(self.filled(self.columns[role].place))
        if is_tick or len(cells.listed(word)) > 1:
            raise self.fault(row, role, f"{word!r:.40} is not the name of one class, such as food")
        return word

    def skills(self, row: Row) -> dict[str, str]:
        """The skills that a row lists, or ticks in columns named after them, each with its column's key."""
        found: dict[str, str] = {}
        for key, column in self.columns.items():
            if key.startswith("skills ") and self.word(row, key) not in cells.NO | cells.NO_LIMIT:
                found |= dict.fromkeys(cells.listed(self.cell(row, key)), key)
            elif key.startswith("skill ") and self.read(row, key, cells.flag):
                found[column.heading] = key
        return {" ".join(words_of(skill)) or skill: key for skill, key in found.items()}

    def _assign(self, roles: Mapping[str, Role]) -> dict[str, Column]:
        columns: dict[str, Column] = {}
        asked = self.option.take(self.vocabulary.name, self.headings)
        for place, heading in enumerate(self.headings):
            if asked.get(place, "").lower() == IGNORE:
                self.dismissed.add(place)
                continue
            meaning = self._asked(heading, asked[place]) if place in asked else self._guessed(place)
            if isinstance(meaning, Goods):
                key = f"goods {place}"
                self.goods[key] = meaning
                columns[key] = Column(place, heading, _ASKED if place in asked else 0, None, UNIT_WORDS)
            elif meaning is not None:
                role, rank, factor = meaning
                key = f"{role} {place}" if role in _SEVERAL else role
                column = Column(place, heading, rank, factor, roles[role].units)
                columns[key] = self._better(role, columns[key], column) if key in columns else column
        return columns

    def _guessed(self, place: int) -> Match | Goods | None:
        filled, fits = self.filled(place), self.vocabulary.fits
        for meaning in meanings(self.headings[place], self.vocabulary):
            if isinstance(meaning, Goods) or meaning.role not in fits or fits[meaning.role](filled):
                return meaning
        return None

    def _asked(self, heading: str, role: str) -> Match | Goods:
        """A role is read as a heading is. Unless it names a unit, the heading's own holds."""
        roles, words = self.vocabulary.roles, words_of(role)
        if "_".join(words) in roles:
            found: list[Match | Goods] = [Match("_".join(words), _ASKED, None)]
        elif not (found := meanings(role, self.vocabulary)):
            known = [*roles, "demand", "weight", "volume", "pallets", "pickup", IGNORE]
            likely = ", ".join(get_close_matches(role, known, n=3) or known)
            raise fault(
                the_option("columns"),
                f"calls {heading!r:.40} {role!r:.40}, which is no role in a table of "
                f"{self.vocabulary.name}; choose from {likely}",
            )
        meaning, unit = found[0], "".join(words_of(heading)[-1:])
        if isinstance(meaning, Match):
            return Match(meaning.role, _ASKED, meaning.factor or roles[meaning.role].units.get(unit))
        return meaning if meaning.measure.unit else goods_of(f"{role} {unit}") or meaning

    def _better(self, role: str, first: Column, second: Column) -> Column:
        """The one of two columns that has a role. The other is then judged as any unknown column."""
        tiers = {(column.rank > _ASKED) + (column.rank >= _LOOSE) for column in (first, second)}
        if len(tiers) > 1 or (self.vocabulary.roles[role].rivals and tiers != {0}):
            return min(first, second, key=lambda column: column.rank)
        if not all(filled := [self.filled(column.place) for column in (first, second)]):
            return first if filled[0] else second
        raise InputError(
            f"the columns {first.heading!r:.40} and {second.heading!r:.40} both give {role}; "
            f"give one of them another role, or none: {self.hint(second.place, IGNORE)}",
            field=second.heading,
        )


def meanings(heading: str, vocabulary: Vocabulary) -> list[Match | Goods]:
    """What a heading may mean, the likeliest first."""
    words, roles = words_of(heading), vocabulary.roles
    found: list[Match | Goods] = [*matches(words, roles)]
    if (goods := goods_of(heading)) and _may_have(vocabulary, goods, words):
        found.append(goods)
    return found or [match._replace(rank=match.rank + _LOOSE) for match in _loose_matches(words, vocabulary)]


def _may_have(vocabulary: Vocabulary, goods: Goods, words: list[str]) -> bool:
    """A stop has no capacity, and a vehicle's gross weight is not what it carries."""
    if vocabulary is STOPS:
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
    return [Match(axis, _LOOSE, None) for axis in axes if axis in roles and "depot" not in words]


def best_header(sheet: Sheet, vocabulary: Vocabulary, option: ColumnOption) -> tuple[int, int]:
    """The place of the row that is most like such a table's header, and how many roles it names."""

    def roles_of(heading: str) -> list[str]:
        if option.mentions(vocabulary.name, heading):
            return [heading]
        if not any(map(str.isalpha, heading)):
            return []
        return [m.role if isinstance(m, Match) else str(m) for m in meanings(heading, vocabulary)]

    return find_header(sheet, roles_of)
