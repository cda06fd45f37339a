"""Solomon's benchmark saved as a table, whose times are plain numbers."""

from tdvrp.formats.decoding.headed_tables import is_number, words_of
from tdvrp.formats.planner.table import PlannerTable

_HEADINGS = {"x": "xcoord", "y": "ycoord", "opens": "readytime", "closes": "duedate"}
KM_A_MINUTE = 60.0


def has_solomon_s_headings(table: PlannerTable) -> bool:
    """Whether the columns are called as in his files, and the windows are numbers."""
    called = {role: "".join(words_of(column.heading)) for role, column in table.columns.items()}
    times = (table.cell(row, role) for row in table.rows for role in ("opens", "closes"))
    return _HEADINGS.items() <= called.items() and all(map(is_number, times)) and _closes_late(table)


def count_in_minutes(table: PlannerTable, notes: list[str]) -> None:
    """Have the table's times read as minutes. At the speed `KM_A_MINUTE`, a unit of distance takes one."""
    for role in ("opens", "closes"):
        table.columns[role] = table.columns[role]._replace(factor=1.0)
    notes.append("The headings are Solomon's, so times are minutes from 00:00, and a km takes one (traffic).")


def _closes_late(table: PlannerTable) -> bool:
    """Smaller numbers might be hours, or a spreadsheet's fractions of a day."""
    return any(table.number(row, "closes") > 48 for row in table.rows)
