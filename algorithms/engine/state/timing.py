"""Keep the times cached on a route's visits up to date, so that an insertion is judged in O(1).

Earliest and latest times are exact, and so is feasibility. Cost is an estimate: travel times are
frozen at the route's present schedule, which reduces the best departure to a static question. Of
several windows, the one that this schedule meets is taken for the only one. These times leave breaks
out, so for a vehicle that takes any they only bound the route's figures, which `simulate_route` then gives.
"""

from tdvrp.algorithms.engine.state.breaks import rested_at, time_the_break
from tdvrp.algorithms.engine.state.records import Plan, head, is_reload, list_stops
from tdvrp.evaluation.evaluator import drive
from tdvrp.jit.decorators import Row, Table, inline, internal
from tdvrp.kernels.model import BUCKETS, NEVER, Model
from tdvrp.kernels.timing.releases import earliest_departure
from tdvrp.kernels.timing.setups import service_after
from tdvrp.kernels.timing.windows import latest_start, window_at
from tdvrp.kernels.totals import RouteTotals, beyond
from tdvrp.kernels.travel.arcs import arrival, latest_leave
from tdvrp.kernels.travel.speeds import share_of_day


@internal
def retime(model: Model, plan: Plan, r: int, first: int, last: int) -> None:
    """Update route `r`, whose links between the visits `first` and `last` have changed."""
    visits, route, start = plan.visits, plan.routes[r], head(model, r)
    if model.has_releases:
        first, last = start, start + 1
        _set_releases(model, plan, r)
    _push_earliest(model, visits, first, last, start + 1)
    if model.rich and last != start + 1:
        last = visits[last].next  # With another stop before it, its set-up may have changed.
    _pull_latest(model, visits, last, first, start)
    route.late = visits[start + 1].late_before
    plan.state.work += 10 * route.stops
    if plan.state.costs_time:
        if model.free_departure:
            route.departure = max(min(route.departure, visits[start].latest), visits[start].earliest)
        route.travel, route.service, stays = update_static_schedule(model, plan, r)
        route.duration = route.travel + stays + route.wait + (model.vehicle.loading if route.stops else 0.0)
    if model.has_breaks and model.vehicle.breaks:
        time_the_break(model, plan, r)
        list_stops(model, plan, r)
        _, _, _, route.travel, route.duration, route.late, _ = simulate_route(
            model, plan, route.stops, route.departure
        )


@internal
def simulate_route(model: Model, plan: Plan, count: int, departure: float) -> RouteTotals:
    """The trip through the first `count` of `plan.stops`, leaving near `departure`, but least late."""
    stops = plan.stops[:count]
    earliest = earliest_departure(model, stops)
    trip, drives = drive(model, stops, earliest), 1
    if plan.state.costs_time and departure > earliest:
        stops_made, load, distance, travel, duration, _, service = drive(model, stops, departure)
        trip, drives = RouteTotals(stops_made, load, distance, travel, duration, trip.late, service), 2
    plan.state.work += drives * count * (20 + 50 * model.vehicle.breaks)
    return trip


@internal
def update_static_schedule(model: Model, plan: Plan, r: int) -> tuple[float, float, float]:
    """Schedule route `r` from its departure, and estimate its least waiting.

    Returns the time spent driving, serving, and both serving and reloading.
    """
    visits, route, start = plan.visits, plan.routes[r], head(model, r)
    here, travel, stays, loading = visits[start], 0.0, 0.0, 0.0
    here.leave, here.head_opens = route.departure, here.earliest
    here.head_closes = model.nodes[model.vehicle.origin].closes if model.free_departure else here.earliest
    u = start
    for _ in range(route.stops + 1):
        here = visits[u]
        u = here.next
        there = visits[u]
        reach = (
            here.reach if here.leave == here.earliest else arrival(model, here.node, there.node, here.leave)
        )
        here.drive = reach - here.leave
        here.slowdown = model.vehicle.slowdown[int(share_of_day(model, here.leave) * BUCKETS)]
        travel, stays = travel + here.drive, stays + _schedule(model, here, there, reach, there)
        loading += there.loading if model.rich else 0.0
    visits[u].tail_opens, visits[u].tail_closes = (
        model.vehicle.start,
        model.nodes[model.vehicle.destination].closes,
    )
    for _ in range(route.stops + 1):
        there = visits[u]
        u = there.prev
        here = visits[u]
        stay = _stay(model, visits[here.prev].node, here)
        opens, closes = _window(model, here, here.leave - stay)
        here.tail_opens = max(there.tail_opens - here.drive - stay, opens)
        here.tail_closes = min(there.tail_closes - here.drive - stay, closes)
    first = visits[start]
    closes = min(first.head_closes, first.tail_closes)
    route.wait = max(first.tail_opens - closes - route.late, 0.0)
    if model.free_departure:
        route.departure = max(route.departure, min(first.tail_opens, closes))
    plan.state.work += 15 * route.stops
    return travel, stays - loading, stays


@inline
def follow(model: Model, state: Row, ghost: Row, visit: Row) -> None:
    """Move a copy of a visit, which some change has delayed, on to the next `visit`."""
    reach = arrival(model, ghost.node, visit.node, ghost.earliest)
    if model.vehicle.breaks:
        ghost.rested = rested_at(model, ghost, visit)
    if state.costs_time:
        scheduled = arrival(model, ghost.node, visit.node, ghost.leave)
        ghost.drive = scheduled - ghost.leave
        _schedule(model, ghost, visit, scheduled, ghost)
    ghost.earliest, late = _soonest(model, ghost.node, visit, reach)
    ghost.node, ghost.distance, ghost.drive = visit.node, visit.distance, visit.drive
    ghost.late_before += late
    state.work += 15


@inline
def served(model: Model, before: int, node: Row, arrive: float) -> float:
    """When a vehicle that arrives at a node leaves it. A late one goes on from the closing time."""
    return min(max(arrive, window_at(model, node, arrive)[0]), node.closes) + service_after(
        model, before, node
    )


@inline
def _soonest(model: Model, before: int, visit: Row, arrive: float) -> tuple[float, float]:
    """`served` for any visit, and how late the vehicle is there."""
    node = model.nodes[visit.node]
    if model.rich:
        arrive = max(arrive, visit.release)
    leave = served(model, before, node, arrive)
    return leave + visit.loading if model.rich else leave, beyond(arrive, node.closes, model.time_slack)


@inline
def _schedule(model: Model, here: Row, there: Row, reach: float, out: Row) -> float:
    """Write to `out` when the schedule leaves `there`, and the window for that. Returns the stay."""
    (opens, closes), stay = _window(model, there, reach), _stay(model, here.node, there)
    out.leave = min(max(reach, opens), closes) + stay
    out.head_opens = min(max(here.head_opens + here.drive, opens), closes) + stay
    out.head_closes = min(here.head_closes + here.drive, closes) + stay
    return stay


@inline
def _window(model: Model, visit: Row, arrive: float) -> tuple[float, float]:
    opens, closes = window_at(model, model.nodes[visit.node], arrive)
    return max(opens, visit.release) if model.rich else opens, closes


@inline
def _stay(model: Model, before: int, visit: Row) -> float:
    node = model.nodes[visit.node]
    return service_after(model, before, node) + visit.loading if model.rich else node.service


@inline
def _set_releases(model: Model, plan: Plan, r: int) -> None:
    route, start, release = plan.routes[r], head(model, r), -NEVER
    u = start + 1
    for _ in range(route.stops):
        u = plan.visits[u].prev
        release = max(release, model.nodes[plan.visits[u].node].release)
        if is_reload(model, u):
            plan.visits[u].release, release = release, -NEVER
    first = plan.visits[start]
    first.earliest = first.release = max(model.vehicle.start, release + model.vehicle.loading)
    first.late_before = beyond(first.earliest, model.nodes[model.vehicle.origin].closes, model.time_slack)
    route.departure = max(route.departure, first.earliest) if model.free_departure else first.earliest


@inline
def _push_earliest(model: Model, visits: Table, u: int, last: int, end: int) -> None:
    past = False
    while u != end:
        here = visits[u]
        u = here.next
        there = visits[u]
        here.reach = arrival(model, here.node, there.node, here.earliest)
        earliest, late = _soonest(model, here.node, there, here.reach)
        late += here.late_before
        past = past or u == last
        if past and earliest == there.earliest and late == there.late_before:
            return
        there.earliest, there.late_before = earliest, late


@inline
def _pull_latest(model: Model, visits: Table, v: int, first: int, start: int) -> None:
    past = False
    while v != start:
        there = visits[v]
        v = there.prev
        here = visits[v]
        node = model.nodes[here.node]
        stay, opens = _stay(model, visits[here.prev].node, here), node.opens
        if model.rich:
            opens = max(opens, here.release)
        begins = latest_leave(model, here.node, there.node, there.latest) - stay
        latest = min(max(latest_start(model, node, begins), opens), node.closes)
        late = there.late_after + beyond(opens, begins, model.time_slack)
        past = past or v == first
        if past and latest == here.latest and late == here.late_after:
            return
        here.latest, here.late_after = latest, late
