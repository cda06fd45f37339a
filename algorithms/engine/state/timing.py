"""Keep the times on a route's visits up to date, so that an insertion is judged in constant time.

Each leg's travel time is frozen at the route's schedule. That leaves a static question, which two sweeps
along the route answer, after Vidal and others (2013): how late it must be, and how long it must wait. Of
several windows, the one that the schedule meets is taken for the only one.

A `frozen` move times only its new legs in traffic. Any other times all legs anew, and then its earliest and
latest times are exact. They leave out breaks and limits on rides, so with those they are only bounds, and
`simulate_route` gives the figures.
"""

from tdvrp.algorithms.engine.state.breaks import rested_at, time_the_break
from tdvrp.algorithms.engine.state.records import Plan
from tdvrp.algorithms.engine.state.tardiness import (
    closes_in_time,
    follows_delay,
    update_lags,
    update_tardiness,
)
from tdvrp.algorithms.engine.state.visits import hold_of, stops_of, visits_of
from tdvrp.jit.cursors import Cursor
from tdvrp.jit.decorators import Row, Table, inline, internal
from tdvrp.kernels.model import BUCKETS, NEVER, Model, beyond, is_depot
from tdvrp.kernels.timing.commute import way_in, way_out
from tdvrp.kernels.timing.drive import drive
from tdvrp.kernels.timing.legs import earliest_departure
from tdvrp.kernels.timing.stop import StopTimes, step_backward, step_forward
from tdvrp.kernels.totals import RouteTotals, add_tardiness, add_times
from tdvrp.kernels.travel.arcs import arrival, latest_leave
from tdvrp.kernels.travel.speeds import share_of_day

UNTIMED = -NEVER
"""The `drive` of a new leg, until it is known."""


@inline
def update_times(model: Model, plan: Plan, r: int) -> None:
    """Time a stale route, and estimate its totals."""
    route, end = plan.routes[r], visits_of(plan, r)[plan.routes[r].length + 1]
    travel, stays = _time_visits(model, plan, r, plan.state.frozen)
    route.late = beyond(end.late_before, 0.0, model.time_slack)
    if model.rich:
        route.finish = end.earliest
    if model.has_soft_windows:
        update_tardiness(model, plan, r)
    if plan.state.costs_time:
        route.travel, route.service = travel, stays - (route.reloading if model.has_reloads else 0.0)
        route.duration = travel + stays + route.wait + (model.vehicle.loading if route.length else 0.0)
    if model.has_commutes:
        _add_commute(model, route)
    if model.has_rides or model.has_breaks:
        _add_pauses(model, plan, r)


@inline
def retime(model: Model, plan: Plan, r: int) -> None:
    """Freeze a priced route's legs at its best departure, and make its earliest and latest times exact."""
    state, route = plan.state, plan.routes[r]
    if (state.frozen and state.has_traffic) or (model.free_departure and not state.frozen):
        departure = route.departure
        _time_visits(model, plan, r, False)
        route.departure = departure


@internal
def _time_visits(model: Model, plan: Plan, r: int, frozen: bool) -> tuple[float, float]:
    """Returns the time spent driving, and that at the stops."""
    state, route, start = plan.state, plan.routes[r], visits_of(plan, r)
    first, last, closes = route.kept_head, route.length - route.kept_tail, model.nodes[start.node].closes
    start.earliest, start.late_before = model.vehicle.start, 0.0
    if model.has_releases or model.has_reloads:
        _set_holds(model, route, start)
    if model.has_releases or not frozen:
        first, last = 0, route.length
    if not frozen:
        _push_earliest(model, start, route.length + 1)
        _pull_latest(model, start, route.length + 1)
        state.work += 24 * route.length
        if model.free_departure:
            route.departure = max(min(route.departure, start.latest), start.earliest)
    if not (state.costs_time or state.may_freeze):
        return 0.0, 0.0
    if not first:
        start.leave = route.departure
    _freeze_legs(model, plan, start[first], last - first + 1, frozen)
    start.opens, start.closes, start.stay = start.earliest, closes, 0.0
    start.head_closes = closes if model.free_departure else start.earliest
    travel, stays, latest = _sweep(model, start, route.length + 1, frozen, state.costs_time)
    route.wait = start[route.length + 1].wait_before if route.length and state.costs_time else 0.0
    if model.free_departure:
        route.departure = max(min(max(route.departure, start.tail_opens), latest), start.earliest)
    state.work += 30 + 4 * route.length + 12 * (last - first + 1)
    return travel, stays


@inline
def _freeze_legs(model: Model, plan: Plan, here: Cursor, legs: int, frozen: bool) -> None:
    """Drive some legs from the time of leaving `here`, and note how they and the visits after them go."""
    leave = here.leave
    for _ in range(legs):
        there, reach = here[1], leave + here.drive
        if not frozen and leave == here.earliest:
            reach = here.reach
        elif not frozen or here.drive == UNTIMED:
            reach = arrival(model, here.node, there.node, leave)
        here.leave, here.drive = leave, reach - leave
        here.slowdown = plan.slowdown[int(share_of_day(model, leave) * BUCKETS)]
        times = _serve(model, here, there, reach)
        there.opens, there.closes, there.stay = times.opens, _closes(model, here, there, times), times.stay
        here, leave = there, times.leave


@inline
def _sweep(
    model: Model, start: Cursor, legs: int, lateness: bool, waiting: bool
) -> tuple[float, float, float]:
    """Go forwards and backwards at once, since neither has to wait for the other.

    Returns the time spent driving, that at the stops, and the latest departure that is on time.
    """
    ahead, behind, travel, stays = start, start[legs], 0.0, 0.0
    earliest, late_before, latest, late_after = start.earliest, start.late_before, behind.closes, 0.0
    head_closes, wait_before, tail_opens, wait_after = start.head_closes, 0.0, behind.opens, 0.0
    start.wait_before, behind.tail_opens, behind.wait_after = 0.0, tail_opens, 0.0
    if lateness:
        behind.latest, behind.late_after = latest, 0.0
    for _ in range(legs):
        leg, ahead, behind = ahead.drive, ahead[1], behind[-1]
        travel, stays, onward = travel + leg, stays + ahead.stay, behind.stay + behind.drive
        begins = latest - onward
        latest = min(max(begins, behind.opens), behind.closes)
        if lateness:
            late_after += max(behind.opens, begins) - begins
            behind.latest, behind.late_after = latest, late_after
            if model.has_pay_rules or model.has_breaks:
                ahead[-1].reach = earliest + leg
            begins = max(earliest + leg, ahead.opens)
            late_before += max(begins, ahead.closes) - ahead.closes
            earliest = min(begins, ahead.closes) + ahead.stay
            ahead.earliest, ahead.late_before = earliest, late_before
        if waiting:
            begins = max(head_closes + leg, ahead.opens)
            wait_before += begins - (head_closes + leg)
            head_closes = min(begins, ahead.closes) + ahead.stay
            ahead.head_closes, ahead.wait_before = head_closes, wait_before
            begins = min(tail_opens - onward, behind.closes)
            wait_after += tail_opens - onward - begins
            tail_opens = max(begins, behind.opens)
            behind.tail_opens, behind.wait_after = tail_opens, wait_after
    return travel, stays, latest


@inline
def _push_earliest(model: Model, here: Cursor, legs: int) -> None:
    for _ in range(legs):
        there = here[1]
        here.reach = arrival(model, here.node, there.node, here.earliest)
        times = _serve(model, here, there, here.reach)
        there.earliest, there.late_before, here = times.leave, here.late_before + times.late, there


@inline
def _pull_latest(model: Model, start: Cursor, legs: int) -> None:
    start[legs].latest, start[legs].late_after = model.nodes[start[legs].node].closes, 0.0
    for k in range(legs - 1, -1, -1):
        here, there, before = start[k], start[k + 1], start[max(k - 1, 0)]
        leave = latest_leave(model, here.node, there.node, there.latest)
        here.latest, late = step_backward(
            model, before.node, model.nodes[here.node], leave, hold_of(model, here)
        )
        here.late_after = there.late_after + late


@inline
def _set_holds(model: Model, route: Row, start: Cursor) -> None:
    """Note when each trip's goods are released, and how long each reload takes."""
    release, route.reloading = -NEVER, 0.0
    for k in range(route.length + 1, -1, -1):
        visit, node = start[k], model.nodes[start[k].node]
        visit.release, visit.loading = -NEVER, 0.0
        if not is_depot(model, visit.node):
            release = max(release, node.release)
        elif 0 < k <= route.length:
            visit.release, visit.loading, release = release, node.loading, -NEVER
            route.reloading += node.loading
    start.earliest = max(model.vehicle.start, release + model.vehicle.loading)
    start.late_before = beyond(start.earliest, model.nodes[start.node].closes, model.time_slack)
    route.departure = max(route.departure, start.earliest) if model.free_departure else start.earliest


@inline
def _add_commute(model: Model, route: Row) -> None:
    """Its distance is left to `splice`."""
    first, last = way_in(model, route.departure), way_out(model, route.finish)
    route.way_home, route.finish = last[1] - last[0], last[1]
    if route.length:
        driving = first[1] - first[0] + route.way_home
        route.travel += driving
        route.duration += driving + model.vehicle.unloading


@internal
def _add_pauses(model: Model, plan: Plan, r: int) -> None:
    """Take in breaks, and pickups that are put off."""
    route = plan.routes[r]
    if model.vehicle.clock_breaks:
        time_the_break(model, plan, r)
    if model.has_rides or model.vehicle.breaks:
        totals = simulate_route(model, plan, stops_of(plan, r), route.departure)
        route.travel, route.duration, route.late = totals.travel, totals.duration, totals.late
        route.tardiness, route.late_charge, route.finish = totals.tardiness, totals.late_charge, totals.finish
        if model.vehicle.breaks and follows_delay(model):
            update_lags(model, plan, r)


@internal
def simulate_route(model: Model, plan: Plan, stops: Table, departure: float) -> RouteTotals:
    """The totals of a route that leaves near `departure`, but is only as late as it must be.

    It is driven from its earliest departure last.
    """
    earliest = earliest_departure(model, stops)
    drives = 2 if plan.state.costs_time and departure > earliest else 1
    totals = drive(model, stops, departure if drives > 1 else earliest)
    if drives > 1:
        first = drive(model, stops, earliest)
        totals = add_times(totals, 0.0, 0.0, first.late - totals.late, 0.0)
        totals = add_tardiness(
            totals, first.tardiness - totals.tardiness, first.late_charge - totals.late_charge, first.finish
        )
    plan.state.work += drives * len(stops) * (20 + 50 * effort_of(model))
    return totals


@inline
def effort_of(model: Model) -> int:
    """Roughly how many further walks along a route it takes to drive it."""
    return (1 if model.vehicle.recurs else model.vehicle.breaks) + model.has_rides


@inline
def copy_head(model: Model, visit: Cursor, scratch: Cursor) -> None:
    """Give a scratch visit what another knows of the route up to itself, and of its leg."""
    scratch.node, scratch.distance, scratch.drive = visit.node, visit.distance, visit.drive
    scratch.leave, scratch.slowdown = visit.leave, visit.slowdown
    scratch.earliest, scratch.late_before = visit.earliest, visit.late_before
    scratch.head_closes, scratch.wait_before = visit.head_closes, visit.wait_before
    if model.has_breaks:
        scratch.rested, scratch.lag = visit.rested, visit.lag


@internal
def advance(model: Model, state: Row, scratch: Cursor, visit: Cursor) -> None:
    """Move a scratch visit, which some change has delayed, on to the next `visit`."""
    soonest = scratch.earliest + scratch.drive
    if not state.frozen:
        soonest = arrival(model, scratch.node, visit.node, scratch.earliest)
        if state.costs_time:
            scratch.drive = arrival(model, scratch.node, visit.node, scratch.leave) - scratch.leave
    if model.has_breaks and model.vehicle.clock_breaks:
        scratch.rested = rested_at(model, scratch, visit)
    times = _serve(model, scratch, visit, scratch.leave + scratch.drive)
    begins = max(scratch.head_closes + scratch.drive, times.opens)
    scratch.wait_before += begins - (scratch.head_closes + scratch.drive)
    scratch.head_closes = min(begins, _closes(model, scratch, visit, times)) + times.stay
    scratch.leave, times = times.leave, _serve(model, scratch, visit, soonest)
    scratch.earliest, scratch.late_before = times.leave, scratch.late_before + times.late
    scratch.node, scratch.distance, scratch.drive = visit.node, visit.distance, visit.drive
    state.work += 10


@inline
def _serve(model: Model, here: Cursor, there: Cursor, arrive: float) -> StopTimes:
    return step_forward(model, here.node, model.nodes[there.node], arrive, hold_of(model, there))


@inline
def _closes(model: Model, here: Cursor, there: Cursor, times: StopTimes) -> float:
    return closes_in_time(model, model.nodes[there.node], times, here.earliest + here.drive)
