"""What an insertion would add to a route's cost: a bound, an estimate in O(1), and a trial in O(n)."""

import math

from tdvrp.algorithms.engine.rng import uniform
from tdvrp.algorithms.engine.state.breaks import has_awkward_breaks, missed_by
from tdvrp.algorithms.engine.state.records import Plan, head
from tdvrp.algorithms.engine.state.timing import served, simulate_route
from tdvrp.algorithms.engine.state.user_terms import term_residual
from tdvrp.evaluation.evaluator import misfit
from tdvrp.jit.decorators import Row, inline, internal
from tdvrp.kernels.model import Model
from tdvrp.kernels.timing.releases import earliest_departure
from tdvrp.kernels.timing.schedule import measure_terms
from tdvrp.kernels.timing.setups import service_after
from tdvrp.kernels.timing.windows import window_at
from tdvrp.kernels.totals import RouteTotals, beyond, load_excess, route_cost, time_excess, totals_of
from tdvrp.kernels.travel.arcs import arc, arrival, fastest

NOWHERE = -1
Place = tuple[float, int, int]
"""What an insertion adds to the penalised cost, the visit that the customer would follow, and what else.

That is `NOWHERE`; or the visit that a shipment's delivery would follow; or the depot of a new reload.
"""


@inline
def improves(state: Row, blink: float, cost: float, best: Place) -> bool:
    """Whether a place is cheaper than the best, and is not overlooked."""
    return cost < best[0] and (best[0] == math.inf or uniform(state) >= blink)


@inline
def least_detour(
    model: Model, here: Row, there: Row, customer: int, timed: bool, pace: float
) -> tuple[float, float, float]:
    """Bounds for a customer between two visits: on the cost of distance and of driving, and on lateness."""
    into, out = arc(model, here.node, customer), arc(model, customer, there.node)
    weights, node = model.vehicle.weights, model.nodes[customer]
    distance = weights.distance * (into.distance + out.distance - here.distance)
    if not timed:
        return distance, 0.0, 0.0
    reach = here.earliest + fastest(model, into)
    onward = served(model, here.node, node, reach) + fastest(model, out)
    return (
        distance,
        (weights.travel_time + weights.duration)
        * (pace * (fastest(model, into) + fastest(model, out)) - here.drive),
        _lateness(node, here, there, reach, onward + setup_added(model, here, there, customer)),
    )


@internal
def trial(model: Model, plan: Plan, r: int, first: int, u: int, second: int, v: int) -> float:
    """What the nodes `first` after visit `u`, and `second` after `v`, add to route `r`, by driving it."""
    state, route, w, count = plan.state, plan.routes[r], head(model, r), 0
    for k in range(route.stops + 1):
        if k:
            plan.stops[count], count = plan.visits[w].node, count + 1
        if w == u:
            plan.stops[count], count = first, count + 1
        if w == v:
            plan.stops[count], count = second, count + 1
        w = plan.visits[w].next
    after = simulate_route(model, plan, count, route.departure)
    overload = load_excess(model, count, after.load) + misfit(model, plan.stops[:count])
    cost = state.load_penalty * (overload - route.overload) + added_cost(model, state, route, after)
    if model.has_terms and not state.heuristic_pruning:
        stops = plan.stops[:count]
        measure_terms(model, stops, max(route.departure, earliest_departure(model, stops)))
        cost += term_residual(model, after) - route.term_residual
        state.work += 40 * count
    return cost


@inline
def needs_trial(model: Model, state: Row, route: Row) -> bool:
    """Whether only driving the route can tell what an insertion costs."""
    return (model.has_terms and not state.heuristic_pruning) or has_awkward_breaks(model, route)


@inline
def added_cost(model: Model, state: Row, route: Row, after: RouteTotals) -> float:
    """What it adds to the route's cost and its penalty for time to have these figures instead."""
    before = totals_of(route)
    overtime = time_excess(model, after) - route.overtime
    state.work += 40
    cost = route_cost(model, after) - route_cost(model, before) + state.time_penalty * overtime
    if (
        model.vehicle.weights.longest
    ):  # That term is blind to most insertions. The sum of squares stands in for it.
        squares = after.duration**2 - before.duration**2
        cost += (
            model.vehicle.weights.longest
            * squares
            / (2 * max(state.longest, after.duration, model.time_epsilon))
        )
    return cost


@inline
def totals_with(model: Model, state: Row, route: Row, here: Row, there: Row, customer: int) -> RouteTotals:
    """The route's figures with a customer between two visits. Whether it is late is exact, set-ups aside."""
    node = model.nodes[customer]
    detour = (
        arc(model, here.node, customer).distance + arc(model, customer, there.node).distance - here.distance
    )
    setup, travel, duration, service = (
        setup_added(model, here, there, customer),
        route.travel,
        route.duration,
        route.service,
    )
    start = here.leave if state.costs_time else here.earliest
    reach, leave, onward = _by_way_of(model, here, there, customer, start)
    into, out, late = reach - start, onward - leave, _lateness(node, here, there, reach, onward + setup)
    rests = model.vehicle.breaks > 0 if model.rich else False
    if start != here.earliest and (rests or late > here.late_before + there.late_after):  # Sooner may do.
        reach, leave, onward = _by_way_of(model, here, there, customer, here.earliest)
        late = _lateness(node, here, there, reach, onward + setup)
    if model.rich and rests and not route.late:
        late = max(late, missed_by(model, here, there, customer, (leave, onward, setup)))
    late = beyond(late, 0.0, model.time_slack)
    if state.costs_time:
        opens, closes = window_at(model, node, here.leave + into)
        stay = service_after(model, here.node, node) + setup
        opens = max(here.head_opens + into, opens, there.tail_opens - out - stay)
        closes = min(here.head_closes + into, closes, there.tail_closes - out - stay)
        travel, service = travel + (into + out - here.drive), service + stay
        duration += into + out - here.drive + stay + max(opens - closes - late, 0.0) - route.wait
        if model.rich and not route.stops:
            duration += model.vehicle.loading
    return RouteTotals(
        route.stops + 1, route.load + node.demand, route.distance + detour, travel, duration, late, service
    )


@inline
def _by_way_of(
    model: Model, here: Row, there: Row, customer: int, start: float
) -> tuple[float, float, float]:
    """When a vehicle that leaves `here` at `start` reaches the customer, leaves it, and reaches `there`."""
    reach = arrival(model, here.node, customer, start)
    leave = served(model, here.node, model.nodes[customer], reach)
    return reach, leave, arrival(model, customer, there.node, leave)


@inline
def setup_added(model: Model, here: Row, there: Row, customer: int) -> float:
    """How much longer the stop `there` takes once the customer comes before it."""
    if model.rich:
        node = model.nodes[there.node]
        return service_after(model, customer, node) - service_after(model, here.node, node)
    return 0.0


@inline
def _lateness(node: Row, here: Row, there: Row, reach: float, onward: float) -> float:
    return (
        here.late_before + max(reach - node.closes, 0.0) + max(onward - there.latest, 0.0) + there.late_after
    )
