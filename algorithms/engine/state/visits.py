"""Where routes are stored: each as one contiguous run of visits, from its start to its end.

A change never overwrites a route, but writes a new copy after all others (copy on write). To undo a move is
then only to point at the old copies again. When the table is full, the copies in use slide to its beginning.

Leg k of a route is driven after k stops, from visit k to visit k + 1. So stop k is visit k + 1.
"""

from tdvrp.algorithms.engine.state.records import VISIT, Plan
from tdvrp.jit.cursors import Cursor, cursors_for, integers_from, lanes_at
from tdvrp.jit.decorators import Row, Table, inline, internal, ir_inline
from tdvrp.jit.lanes import LANES
from tdvrp.kernels.model import Model
from tdvrp.kernels.timing.stop import NO_HOLD, Hold

visit_in = cursors_for(VISIT)


@inline
def visits_of(plan: Plan, r: int) -> Cursor:
    """The first visit of route `r`. It is out of date once any route is changed."""
    return visit_in(plan.visits, plan.routes[r].first)


@inline
def scratch_visits(plan: Plan) -> Cursor:
    """Visits that belong to no route, on which to work out what a change would do."""
    return visit_in(plan.visits, 0)


@ir_inline
def stops_of(plan: Plan, r: int) -> Table:
    """The nodes of route `r`, without its ends."""
    return integers_from(visits_of(plan, r)[1], plan.routes[r].length)


@ir_inline
def saved_stops_of(plan: Plan, r: int) -> Table:
    """Those that a touched route had before the move."""
    return integers_from(visit_in(plan.visits, plan.saved_routes[r].first + 1), plan.saved_routes[r].length)


@inline
def index_of(plan: Plan, customer: int) -> int:
    """How many stops come before a customer in its route."""
    own = plan.customers[customer]
    stops = stops_of(plan, own.route)
    if own.index < len(stops) and stops[own.index] == customer:
        return own.index
    index = 0
    while stops[index] != customer:
        index += 1
    return index


@inline
def hold_of(model: Model, visit: Cursor) -> Hold:
    """What keeps a vehicle at a visit beside its service."""
    return (visit.release, visit.loading) if model.has_reloads else NO_HOLD


@inline
def copy_visits(state: Row, source: Cursor, target: Cursor, count: int) -> None:
    """Copy the columns that a change elsewhere in a route leaves alone. A few more rows may be written."""
    for k in range(0, count, LANES):
        old, new = lanes_at(source[k]), lanes_at(target[k])
        new.node, new.distance = old.node, old.distance
        if state.timed:
            new.drive, new.leave, new.slowdown = old.drive, old.leave, old.slowdown
            new.opens, new.closes, new.stay = old.opens, old.closes, old.stay


@internal
def copy_rows(plan: Plan, source: int, target: int, count: int) -> None:
    """Copy some visits, by their rows, with all the columns in use. The target may overlap if it is first."""
    for column in range(plan.visit_columns):
        for k in range(count):
            plan.visits[column, target + k] = plan.visits[column, source + k]


@inline
def allocate(plan: Plan, r: int, count: int) -> int:
    """The first row for a new copy of route `r` with so many visits."""
    state = plan.state
    if state.top + count + 2 * LANES > len(plan.copies):
        _compact(plan)
    first, state.top = state.top, state.top + count
    plan.copies[first].route, plan.copies[first].count = r, count
    return first


@internal
def _compact(plan: Plan) -> None:
    row = top = plan.scratch_rows
    while row < plan.state.top:
        r, count = plan.copies[row].route, plan.copies[row].count
        route, saved = plan.routes[r], plan.saved_routes[r]
        is_current, is_saved = route.first == row, route.touched and saved.first == row
        if is_current:
            route.first, route.cached = top, False
        if is_saved:
            saved.first, saved.cached = top, False
        if (is_current or is_saved) and top != row:
            copy_rows(plan, row, top, count)
            plan.copies[top] = plan.copies[row]
        row, top = row + count, top + count * (is_current or is_saved)
    plan.state.top = plan.state.saved_top = top
