"""Open a new trip for a customer, and hold a trip back for its goods."""

from tdvrp.algorithms.engine.insertion.estimates import (
    UNKNOWN,
    Place,
    improves,
    paid_already,
    size_change,
    trial,
)
from tdvrp.algorithms.engine.state.records import Plan, SearchContext
from tdvrp.algorithms.engine.state.timing import advance, copy_head
from tdvrp.algorithms.engine.state.visits import hold_of, scratch_visits, visits_of
from tdvrp.constraints.combined import stop_penalty
from tdvrp.jit.cursors import Cursor
from tdvrp.jit.decorators import inline, internal
from tdvrp.kernels.model import Model, is_depot
from tdvrp.kernels.travel.arcs import arc, fastest


@internal
def scan_for_trip(
    model: Model, plan: Plan, context: SearchContext, customer: int, r: int, best: Place
) -> Place:
    """Improve on `best` with a trip for the customer alone, before route `r` or after one of its trips."""
    route, visits = plan.routes[r], visits_of(plan, r)
    floor = size_change(model, plan, route, 1, model.nodes[customer].demand)[0]
    floor -= paid_already(model, route)
    for leg in range(route.length + 1):
        if leg and not is_depot(model, visits[leg + 1].node):
            continue
        for depot in model.reloads:
            first, second = (depot, customer) if leg else (customer, depot)
            may_win = floor + _detour(model, visits[leg], first, second) < best.cost
            if may_win and not stop_penalty(model, plan.penalties, model.nodes[depot]):
                cost = trial(model, plan, r, first, leg, second, leg)
                if improves(plan.state, context.settings.blink, cost, best):
                    best = Place(cost, r, leg, depot, UNKNOWN)
    return best


@internal
def held_back(model: Model, plan: Plan, r: int, release: float) -> Cursor:
    """A scratch copy of route `r`, in which each visit is as if its own trip were loaded at `release`."""
    visits, scratch = visits_of(plan, r), scratch_visits(plan)
    for k in range(plan.routes[r].length + 2):
        visit, held = visits[k], scratch[k]
        if is_depot(model, visit.node):
            copy_head(model, visit, held)
            ready = release + (hold_of(model, visit)[1] if k else model.vehicle.loading)
            held.earliest, held.leave = max(visit.earliest, ready), max(visit.leave, ready)
            held.rested, held.head_closes = max(visit.rested, ready), max(visit.head_closes, ready)
        else:
            copy_head(model, held[-1], held)
            advance(model, plan.state, held, visit)
        held.latest, held.late_after = visit.latest, visit.late_after
        held.tail_opens, held.wait_after = visit.tail_opens, visit.wait_after
    return scratch


@inline
def _detour(model: Model, here: Cursor, first: int, second: int) -> float:
    a, b, c = arc(model, here.node, first), arc(model, first, second), arc(model, second, here[1].node)
    weights, driving = model.vehicle.weights, fastest(model, a) + fastest(model, b) + fastest(model, c)
    distance = a.distance + b.distance + c.distance - here.distance
    return weights.distance * distance + (weights.travel_time + weights.duration) * (driving - here.drive)
