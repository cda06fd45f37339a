"""The option `columns`, which says what a column is: reading it, saving it, and offering entries for it."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from rich.cells import cell_len, set_cell_size

from tdvrp.basics.checks import is_table_path
from tdvrp.basics.errors import InputError, fault, the_option
from tdvrp.domain.provenance import ColumnReading
from tdvrp.formats.decoding.cell_grids import read_sheets
from tdvrp.formats.decoding.headed_tables import Role, Table, spelling_of, text_of, words_of
from tdvrp.formats.decoding.input_file import opened
from tdvrp.formats.safe_writing import write_csv

IGNORE = "ignore"
_NOT_TEXT_TO_HYDRA = ("null", "true", "false", "inf", "nan")
_TABLES = ("stops", "vehicles", "depots")
_IN_FILE = {name: Role(name) for name in ("table", "column", "role")}
_WIDEST = 28
"""A longer heading juts out of its column when the readings are shown."""


class Offer(NamedTuple):
    """Entries for the option, and the condition under which they are right."""

    condition: str
    entries: Mapping[str, str]


class Doubt(InputError):
    """A column that may be misread. Its `offers` are not in the message until `advised` has tried them."""

    offers: Sequence[Offer]
    without: Mapping[str, str]
    """The entries that ignore the column."""

    @classmethod
    def of(cls, error: InputError, offers: Sequence[Offer], without: Mapping[str, str]) -> "Doubt":
        """The error, with the ways in which it might be settled."""
        doubt = cls(*error.args)
        vars(doubt).update(vars(error), offers=offers, without=without)
        return doubt


class ColumnMapping:
    """Entries such as {time_slot: window, eta: ignore}, or the path of a file of them.

    A key is a heading, in any case and punctuation, or a place such as column_3. It means a column of
    the stops if they have one so called; vehicles.notes means one of the vehicles.

    Attributes:
        is_trial: An offer is being tried, so other columns in doubt are passed over.
    """

    def __init__(self, given: Any = None, encoding: str | None = None) -> None:
        self._is_saved, self.is_trial = is_table_path(given), False
        given = _read_file(given, encoding) if self._is_saved else {} if given is None else given
        if not isinstance(given, Mapping) or not all(isinstance(role, str) for role in given.values()):
            example = typed("columns", {"time_slot": "window"})
            raise fault("columns", f"must look like {example}, or be the path of a saved columns.csv")
        self._given = {str(key): role for key, role in given.items()}
        self._unused = dict(self._given)

    def trial(self, entries: Mapping[str, str]) -> "ColumnMapping":
        """The mapping with further entries, before any table has taken one."""
        other = copy(self)
        other._given, other.is_trial = self._with(entries), True
        other._unused = dict(other._given)
        return other

    def mentions(self, table: str, heading: str) -> bool:
        """Whether an entry names this heading."""
        return any(_bare(key, table) == spelling_of(heading) for key in self._given)

    def take(self, table: str, headings: Sequence[str]) -> dict[int, str]:
        """What the entries not yet used say of a table's columns, by place."""
        said = {}
        for key, role in list(self._unused.items()):
            for place, heading in enumerate(headings):
                if _bare(key, table) in (spelling_of(heading), f"column{place + 1}"):
                    said[place] = role
                    self._unused.pop(key, None)
        return said

    def check_all_used(self, headings: Sequence[str]) -> None:
        """Refuse an entry that no table has taken. A saved mapping may name columns that today's lack."""
        for key in self._unused:
            if not self._is_saved:
                known = ", ".join(filter(None, headings))
                raise fault(the_option("columns"), f"names {key!r:.40}, but the columns are {known:.300}")
            del self._given[key]

    def key(self, table: str, headings: Sequence[str], place: int) -> str:
        """The key that names a column, and that a command line takes as it is."""
        key = _typeable(headings[place])
        if not key or [*map(spelling_of, headings)].count(spelling_of(key)) > 1:
            key = f"column_{place + 1}"
        return key if table == "stops" else f"{table}.{key}"

    def typed(self, entries: Mapping[str, str]) -> str:
        """The option as it is to be typed, with these entries beside those that it has now."""
        keys = self._with(entries).items()
        return typed("columns", {_as_typed(key): role for key, role in keys})

    def _with(self, entries: Mapping[str, str]) -> dict[str, str]:
        """A later entry for a column wins, so only those with the same key are dropped."""
        replaced = {spelling_of(key.removeprefix("stops.")) for key in entries}
        kept = {k: v for k, v in self._given.items() if spelling_of(k.removeprefix("stops.")) not in replaced}
        return kept | dict(entries)


def advised(doubt: Doubt, mapping: ColumnMapping, load: Callable[[ColumnMapping], object]) -> InputError:
    """The error with those of its offers under which the day loads.

    If another fault stands in the way of every choice, that one comes first.
    """

    def obstacle(entries: Mapping[str, str]) -> InputError | None:
        try:
            load(mapping.trial(entries))
        except InputError as error:
            return error
        return None

    outcomes = [obstacle(offer.entries) for offer in doubt.offers]
    other = obstacle(doubt.without) if outcomes and all(outcomes) else None
    if other and {*map(str, outcomes)} == {str(other)} != {str(doubt)}:
        return advised(other, mapping, load) if isinstance(other, Doubt) and not other.offers else other
    offers = [offer for offer, failed in zip(doubt.offers, outcomes, strict=True) if not failed]
    advice = [f"if {offer.condition}, add {mapping.typed(offer.entries)}" for offer in offers]
    if doubt.without:
        columns = "the column" if len(doubt.without) == 1 else "both"
        advice.append(f"to plan without {columns}, add {mapping.typed(doubt.without)}")
    error = InputError(
        "; ".join([str(doubt), *advice]), file=doubt.file, place=doubt.place, field=doubt.field
    )
    error._is_complete = doubt._is_complete
    return error


def typed(option: str, entries: Mapping[str, object]) -> str:
    """An option whose value is a mapping, quoted for a shell."""
    return f'"problem.{option}={{{",".join(f"{key}:{value}" for key, value in entries.items())}}}"'


def shown(readings: Iterable[ColumnReading]) -> Iterable[str]:
    """A note for each table, with a line for each column. Those that are only text share the last."""
    for table, listed in groupby(readings, lambda reading: reading.table):
        own = [*listed]
        texts = [r.heading for r in own if r.role == "text" and not r.remark]
        lines = [
            (r.heading, r.role + f" ({r.remark})" * bool(r.remark)) for r in own if r.heading not in texts
        ]
        lines += [(f"{', '.join(texts):.300}", "kept as text, with no effect on the plan")] * bool(texts)
        width = min(max(cell_len(heading) for heading, _ in lines), _WIDEST)
        rows = (
            f"  {set_cell_size(heading, max(width, cell_len(heading)))}  {role}" for heading, role in lines
        )
        yield "\n".join([f"How the columns of the {table} were read (columns):", *rows])


def save_mapping(readings: Iterable[ColumnReading], path: Path) -> None:
    """Only the user's own roles are saved as such. The other columns are judged anew each day."""
    rows = [(r.table, r.heading, r.asked, r.role, r.remark) for r in readings]
    write_csv(path, ["table", "column", "role", "read as", "remark"], rows)


def _read_file(path: Any, encoding: str | None) -> dict[str, str]:
    with opened(path, encoding) as source:
        table = Table.find(read_sheets(source), _IN_FILE)
        if table is None or "column" not in table or "role" not in table:
            raise InputError("a saved mapping needs the headings column and role", field="columns")
        entries: dict[str, str] = {}
        for row in table.rows:
            owner, heading, role = (text_of(table.cell(row, name)) for name in _IN_FILE)
            if owner and owner.lower() not in _TABLES:
                raise table.fault(row, "table", f"{owner!r:.40} is not stops, vehicles or depots")
            key = f"{owner.lower()}.{heading}" if owner else heading
            if role and entries.setdefault(key, role) != role:
                raise table.fault(row, "role", f"{heading!r:.40} already has the role {entries[key]:.40}")
        return entries


def _bare(key: str, table: str) -> str | None:
    """The spelling of the heading in a key, unless that is for another table."""
    prefix, _, heading = key.partition(".")
    if heading and prefix in _TABLES:
        return spelling_of(heading) if prefix == table else None
    return spelling_of(key) or None


def _as_typed(key: str) -> str:
    prefix, dot, heading = key.partition(".")
    if re.fullmatch(r"[\w.]+", key, re.ASCII):
        return key
    return f"{prefix}.{_typeable(heading) or heading}" if dot and prefix in _TABLES else _typeable(key) or key


def _typeable(heading: str) -> str | None:
    key = "_".join(words_of(heading))
    return key if re.fullmatch(r"[a-z]\w*", key, re.ASCII) and key not in _NOT_TEXT_TO_HYDRA else None
