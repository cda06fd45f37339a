"""Read the option `variation`, in each of its forms."""

import os
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from tdvrp.basics import checks
from tdvrp.basics.errors import InputError, fault, the_option
from tdvrp.domain.instance import Instance
from tdvrp.domain.variation import Variation
from tdvrp.formats.decoding.cell_grids import read_sheets
from tdvrp.formats.decoding.documents import check_keys
from tdvrp.formats.decoding.headed_tables import Role, Table
from tdvrp.formats.decoding.input_file import opened

KEYS = tuple(field.name for field in fields(Variation))
_ROLES = {key: Role(f"{key} {key}s", {"%": 0.01}) for key in KEYS}
_FORMS = "typical, none, a mapping such as {day:0.1,leg:0.2,service:0.3}, or the path of a variation.csv"


def with_variation(instance: Instance, given: Any, encoding: str | None = None) -> Instance:
    """Set the variation of an instance that has just been made, with a note. None leaves it as it is."""
    if given is None:
        return instance
    variation, origin = _read(given, encoding)
    notes = [note for note in instance.notes if not note.endswith(" (variation).")]
    if variation is not None:
        notes.append(
            f"Driving varies by {variation.day:.0%} from day to day and by {variation.leg:.0%} from leg to "
            f"leg, and service times by {variation.service:.0%}, {origin} (variation)."
        )
    checks.settle(instance, variation=variation, notes=tuple(notes))
    return instance


def _read(given: Any, encoding: str | None) -> tuple[Variation | None, str]:
    """The variation, and words for where it comes from."""
    if isinstance(given, Variation):
        return given, "as asked"
    if isinstance(given, Mapping):
        check_keys(dict(given), (), KEYS, the_option("variation"))
        return _completed(given, "as asked")
    if isinstance(given, str) and given.lower() in ("typical", "none"):
        return Variation() if given.lower() == "typical" else None, "as is assumed for a town"
    if not isinstance(given, str | os.PathLike) or not (
        checks.is_table_path(given) or os.path.lexists(given)
    ):
        raise fault(the_option("variation"), f"cannot be {given!r:.40}; give {_FORMS}")
    with opened(given, encoding) as source:
        table = Table.find(read_sheets(source), _ROLES)
        if table is None or len(table.rows) > 1:
            raise InputError("a table of variation has the headings day, leg and service, and one row")
        values = {key: table.number(table.rows[0], key, high=2.0) for key in table.columns}
        return _completed(values, f"from {source.path.name}")


def _completed(values: Mapping[str, Any], origin: str) -> tuple[Variation, str]:
    if missing := [key for key in KEYS if key not in values]:
        origin += f", with 0 for what is not given: {', '.join(missing)}"
    return Variation(**dict.fromkeys(missing, 0.0), **values), origin
