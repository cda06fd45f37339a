"""The option `columns`, which says what a column is or that it is to be ignored."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from tdvrp.basics.errors import fault, the_option
from tdvrp.formats.decoding.headed_tables import words_of

IGNORE = "ignore"
_NOT_TEXT_TO_HYDRA = ("null", "true", "false", "inf", "nan")


class ColumnOption:
    """Entries such as {time_slot: window, eta: ignore}.

    A key is a heading, in any case and punctuation, or a place such as column_3. It means a column of
    the stops if they have one so called; vehicles.notes means one of the vehicles.
    """

    def __init__(self, given: Any) -> None:
        given = {} if given is None else given
        if not isinstance(given, Mapping) or not all(isinstance(role, str) for role in given.values()):
            raise fault("columns", f"must look like {typed('columns', {'time_slot': 'window'})}")
        self._given = {str(key): role for key, role in given.items()}
        self._unused = dict(self._given)

    def mentions(self, table: str, heading: str) -> bool:
        """Whether an entry names this heading."""
        return any(_bare(key, table) == _spelling(heading) for key in self._given)

    def take(self, table: str, headings: Sequence[str]) -> dict[int, str]:
        """What the entries not yet used say of a table's columns, by place."""
        said = {}
        for key, role in list(self._unused.items()):
            for place, heading in enumerate(headings):
                if _bare(key, table) in (_spelling(heading), f"column{place + 1}"):
                    said[place] = role
                    self._unused.pop(key, None)
        return said

    def check_all_used(self, headings: Sequence[str]) -> None:
        """Refuse an entry that no table has taken."""
        for key in self._unused:
            known = ", ".join(filter(None, headings))
            raise fault(the_option("columns"), f"names {key!r:.40}, but the columns are {known:.300}")

    def hint(self, table: str, headings: Sequence[str], place: int, role: str) -> str:
        """The option as it is to be typed for a column to have that role, with the entries it has now."""
        key, spelling = _typeable(headings[place]), _spelling(headings[place])
        if not key or [*map(_spelling, headings)].count(spelling) > 1:
            key = f"column_{place + 1}"
        this = (spelling, f"column{place + 1}")
        others = {
            old if re.fullmatch(r"[\w.]+", old, re.ASCII) else _typeable(old) or old: value
            for old, value in self._given.items()
            if _bare(old, table) not in this
        }
        return typed("columns", others | {key if table == "stops" else f"{table}.{key}": role})


def typed(option: str, entries: Mapping[str, object]) -> str:
    """An option whose value is a mapping, quoted for a shell."""
    return f'"problem.{option}={{{",".join(f"{key}:{value}" for key, value in entries.items())}}}"'


def _spelling(heading: str) -> str:
    return "".join(words_of(heading))


def _bare(key: str, table: str) -> str | None:
    """The spelling of the heading in a key, unless that is for another table."""
    prefix, _, heading = key.partition(".")
    if heading and prefix in ("stops", "vehicles"):
        return _spelling(heading) if prefix == table else None
    return _spelling(key) or None


def _typeable(heading: str) -> str | None:
    key = "_".join(words_of(heading))
    return key if re.fullmatch(r"[a-z]\w*", key, re.ASCII) and key not in _NOT_TEXT_TO_HYDRA else None
