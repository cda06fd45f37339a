"""Read each period's factor, or its factors for the classes of road."""

from collections.abc import Mapping
from typing import Any

from tdvrp.basics import checks
from tdvrp.basics.errors import InputError
from tdvrp.formats.decoding.cell_grids import Row
from tdvrp.formats.decoding.headed_tables import Table
from tdvrp.formats.traffic.periods import CLASSES

FACTOR_ROLES = ("factor", *CLASSES)
FACTOR_RANGE = (0.05, 20.0)
"""Wide for any road, and narrow enough to catch percentages."""


def factors_in_table(table: Table, rows: list[Row]) -> list[Any]:
    """Beside columns for some classes, the column of factors is for the others."""
    roles = [role if role in table else "factor" for role in CLASSES]
    for role, name in zip(roles, CLASSES, strict=True):
        if role not in table:
            raise InputError(
                f"there is no column {name!r}; factors by class of road need {', '.join(CLASSES)}", field=name
            )
        if "%" in (column := table.columns[role]).heading:
            raise table.column(column.place).error(
                f"column {column.heading!r:.40} must hold no percentages; a trip 70% longer has factor 1.7"
            )
    if "factor" in table and "factor" not in roles:
        raise InputError(
            "every class of road has its own column, so the column of factors has no use",
            field=table.columns["factor"].heading,
        )
    values = [[table.number(row, role, *FACTOR_RANGE) for role in roles] for row in rows]
    return values if len(set(roles)) > 1 else [first for first, *_ in values]


def factors_in_mapping(values: list[Any]) -> list[Any]:
    """Each value is a number, or a mapping with one for each class."""
    if not any(isinstance(value, Mapping) for value in values):
        return [*map(_factor, values)]
    by_class = [value if isinstance(value, Mapping) else dict.fromkeys(CLASSES, value) for value in values]
    if any(set(own) != set(CLASSES) for own in by_class):
        raise InputError(f"factors by class of road need just these keys: {', '.join(CLASSES)}")
    return [[_factor(own[name]) for name in CLASSES] for own in by_class]


def _factor(value: Any) -> float:
    return checks.number("a factor", value, *FACTOR_RANGE)
