"""Keep the times cached on a route's visits up to date, so that an insertion is judged in O(1).

Earliest and latest times are exact, and so is feasibility. Cost is an estimate: travel times are
frozen at the route's present schedule, which reduces the best departure to a static question. Of
several windows, the one that this schedule meets is taken for the only one.
"""

from tdvrp.algorithms.engine.state import Plan, head
from tdvrp.kernels.evaluator import beyond
from tdvrp.kernels.jit import Row, Table, inline, routine
from tdvrp.kernels.model import Model, unsigned
from tdvrp.kernels.setups import service_after
from tdvrp.kernels.travel import arrival, latest_leave
from tdvrp.kernels.windows import latest_start, window_at


@routine
def retime(model: Model, plan: Plan, r: int, first: int, last: int) -> None:
    """Update route `r`, whose links between the visits `first` and `last` have changed."""
    visits, route, start = plan.visits, plan.routes[r], head(model, r)
    _push_earliest(model, visits, first, last, start + 1)
    if model.rich and last != start + 1:
        last = visits[last].next + 0  # With another stop before it, its set-up may have changed.
    _pull_latest(model, visits, last, first, start)
    route.late = visits[start + 1].late_before
    plan.state.work += 10 * route.stops
    if plan.state.costs_time:
        if model.rules.free_departure:
            route.departure = max(min(route.departure, visits[start].latest), model.rules.start)
        route.travel, service = freeze(model, plan, r)
        route.duration = route.travel + service + route.wait + (model.rules.loading if route.stops else 0.0)


@routine
def freeze(model: Model, plan: Plan, r: int) -> tuple[float, float]:
    """Schedule route `r` from its departure, and estimate its least waiting. Returns driving and service."""
    rules, visits, route, start = model.rules, plan.visits, plan.routes[r], head(model, r)
    here, travel, service = visits[start], 0.0, 0.0
    here.leave, here.head_opens = route.departure, rules.start
    here.head_closes = model.nodes[rules.origin].closes if rules.free_departure else rules.start
    u = start
    for _ in range(route.stops + 1):
        here = visits[u]
        u = here.next
        there = visits[u]
        node = model.nodes[there.node]
        reach = (
            here.reach if here.leave == here.earliest else arrival(model, here.node, there.node, here.leave)
        )
        here.drive = drive = reach - here.leave
        (opens, closes), stay = window_at(model, node, reach), service_after(model, here.node, node)
        there.leave = min(max(reach, opens), closes) + stay
        there.head_opens = min(max(here.head_opens + drive, opens), closes) + stay
        there.head_closes = min(here.head_closes + drive, closes) + stay
        travel, service = travel + drive, service + stay
    visits[u].tail_opens, visits[u].tail_closes = rules.start, model.nodes[rules.destination].closes
    for _ in range(route.stops + 1):
        there = visits[u]
        u = there.prev
        here = visits[u]
        node = model.nodes[here.node]
        stay = _stay(model, visits, here, node)
        opens, closes = window_at(model, node, here.leave - stay)
        here.tail_opens = max(there.tail_opens - here.drive - stay, opens)
        here.tail_closes = min(there.tail_closes - here.drive - stay, closes)
    first = visits[start]
    closes = min(first.head_closes, first.tail_closes)
    route.wait = max(first.tail_opens - closes - route.late, 0.0)
    if rules.free_departure:
        route.departure = max(route.departure, min(first.tail_opens, closes))
    plan.state.work += 15 * route.stops
    return travel, service


@inline
def served(model: Model, before: int, node: Row, arrive: float) -> float:
    """When a vehicle that arrives at a node leaves it. A late one goes on from the closing time."""
    return min(max(arrive, window_at(model, node, arrive)[0]), node.closes) + service_after(
        model, before, node
    )


@inline
def _stay(model: Model, visits: Table, visit: Row, node: Row) -> float:
    return service_after(model, visits[visit.prev].node, node) if model.rich else node.service


@inline
def _push_earliest(model: Model, visits: Table, u: int, last: int, end: int) -> None:
    past = False
    while u != end:
        here = visits[unsigned(u)]
        u = here.next
        there = visits[unsigned(u)]
        node = model.nodes[there.node]
        here.reach = reach = arrival(model, here.node, there.node, here.earliest)
        earliest = served(model, here.node, node, reach)
        late = here.late_before + beyond(reach, node.closes, model.rules.time_slack)
        past = past or u == last
        if past and earliest == there.earliest and late == there.late_before:
            return
        there.earliest, there.late_before = earliest, late


@inline
def _pull_latest(model: Model, visits: Table, v: int, first: int, start: int) -> None:
    past = False
    while v != start:
        there = visits[unsigned(v)]
        v = there.prev
        here = visits[unsigned(v)]
        node = model.nodes[here.node]
        begins = latest_leave(model, here.node, there.node, there.latest) - _stay(model, visits, here, node)
        latest = min(max(latest_start(model, node, begins), node.opens), node.closes)
        late = there.late_after + beyond(node.opens, begins, model.rules.time_slack)
        past = past or v == first
        if past and latest == here.latest and late == here.late_after:
            return
        here.latest, here.late_after = latest, late
