"""The breaks in a table of vehicles."""

import math

from tdvrp.domain.breaks import Break
from tdvrp.formats.decoding import clock
from tdvrp.formats.decoding.cell_grids import Row
from tdvrp.formats.planner import cells, hours
from tdvrp.formats.planner.hours import Roles, Span
from tdvrp.formats.planner.table import PlannerTable

_SHORTEST = 2.0
"""A bare number below this is more likely hours than minutes."""


def read_breaks(table: PlannerTable, row: Row, shift: Span) -> list[Break]:
    """A vehicle's first and second break, as far as it has them."""
    return [rest for number in ("", "_2") if (rest := _break(table, row, number, shift))]


def _break(table: PlannerTable, row: Row, number: str, shift: Span) -> Break | None:
    """A length with the window in which it starts, or else the very hours of the break."""
    length, end = f"break{number}", f"break_end{number}"
    roles = Roles(*(f"break_{part}{number}" for part in ("opens", "closes", "window")))
    if table.word(row, length) in cells.NO:
        if not (given := table.given(row, (*roles, end))):
            return None
        if roles.closes in given or table.has(row, length):
            raise table.fault(row, given[-1], "the break has no length; give it in a column called break")
        return _fixed(table, row, roles._replace(closes=end), shift)
    if clock.is_span(table.cell(row, length)):
        return _fixed(table, row, roles._replace(both=length), shift)
    minutes = table.span(row, length)
    if 0 < minutes < _SHORTEST:
        raise table.fault(row, length, f"a break of {minutes:g} minutes is too short; write 30 min or 1 h")
    if table.has(row, end):
        spans = hours.windows(table, row, (roles._replace(closes=end),), shift)
        starts = [(opens, closes - minutes) for opens, closes in spans]
        if any(opens > closes for opens, closes in starts):
            raise table.fault(row, end, f"a break of {minutes:g} minutes cannot be over by then")
    else:
        starts = hours.windows(table, row, (roles,), shift)
        if table.has(row, roles.opens) and roles.closes not in table:
            starts = [(opens, opens) for opens, _ in starts]
    return Break(length=minutes, windows=[hours.closed(span, shift) for span in starts])


def _fixed(table: PlannerTable, row: Row, roles: Roles, shift: Span) -> Break:
    spans = hours.windows(table, row, (roles,), shift)
    if len(spans) != 1 or math.isinf(spans[0][1] - spans[0][0]):
        role = table.given(row, roles)[0]
        raise table.fault(row, role, "a break needs a length, or one start and one end such as 12:00-12:30")
    ((start, end),) = spans
    return Break(length=end - start, windows=(start, start))
