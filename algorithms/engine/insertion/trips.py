"""Open a new trip for a customer, and hold a trip back for its goods."""

from tdvrp.algorithms.engine.insertion.estimates import Place, improves, trial
from tdvrp.algorithms.engine.rng import below
from tdvrp.algorithms.engine.state.records import Plan, head, is_reload
from tdvrp.algorithms.engine.state.routes import insert
from tdvrp.algorithms.engine.state.timing import follow
from tdvrp.jit.decorators import Row, inline, internal
from tdvrp.kernels.model import Model
from tdvrp.kernels.totals import load_cost
from tdvrp.kernels.travel.arcs import arc, fastest


@internal
def scan_for_trip(model: Model, plan: Plan, blink: float, customer: int, r: int, best: Place) -> Place:
    """Improve on `best` with a trip for the customer alone, before route `r` or after one of its trips."""
    route, v = plan.routes[r], head(model, r)
    floor = load_cost(model, 1, route.load + model.nodes[customer].demand) - load_cost(model, 1, route.load)
    floor -= model.vehicle.weights.duration * route.wait
    for k in range(route.stops + 1):
        u, v = v, plan.visits[v].next
        for depot in model.reloads[: len(model.reloads) * (not k or v > model.customers)]:
            first, second = (depot, customer) if k else (customer, depot)
            detour = _detour(model, plan.visits[u], first, second, plan.visits[v].node)
            if floor + detour < best[0] and not model.nodes[depot].barred:
                cost = trial(model, plan, r, first, u, second, u)
                if improves(plan.state, blink, cost, best):
                    best = (cost, u, depot)
    return best


@inline
def cut_trip(model: Model, plan: Plan, customer: int) -> bool:
    """A move: reload after a customer, at any depot. No insertion would try it amid a shipment, say."""
    visit, depots = plan.visits[customer], model.reloads
    if visit.route == model.fleet_size or visit.next > model.customers:
        return False
    insert(
        model, plan, unused_reload(model, plan, depots[below(plan.state, len(depots))], customer), customer
    )
    return True


@internal
def unused_reload(model: Model, plan: Plan, depot: int, start: int) -> int:
    """A visit for a reload at a depot, or 0 if none may be made there. Varying `start` speeds it up."""
    customers, first = model.customers, head(model, model.fleet_size)
    for block in range(first, len(plan.visits), customers):
        for k in range(customers if plan.visits[block].node == depot else 0):
            if plan.visits[block + (start + k) % customers].route == model.fleet_size:
                return block + (start + k) % customers
    return 0


@inline
def held_back(model: Model, plan: Plan, u: int, release: float) -> Row:
    """A ghost of visit `u` on a trip that is not loaded before `release`. Call it for each visit in turn."""
    visit, ghost = plan.visits[u], plan.visits[0]
    if u <= model.customers:
        follow(model, plan.state, ghost, visit)
        return ghost
    plan.visits[0] = visit
    ready = release + (visit.loading if is_reload(model, u) else model.vehicle.loading)
    ghost.earliest, ghost.leave = max(visit.earliest, ready), max(visit.leave, ready)
    ghost.rested = max(visit.rested, ready)
    ghost.head_opens, ghost.head_closes = max(visit.head_opens, ready), max(visit.head_closes, ready)
    return ghost


@inline
def _detour(model: Model, here: Row, first: int, second: int, there: int) -> float:
    a, b, c = arc(model, here.node, first), arc(model, first, second), arc(model, second, there)
    weights, driving = model.vehicle.weights, fastest(model, a) + fastest(model, b) + fastest(model, c)
    distance = a.distance + b.distance + c.distance - here.distance
    return weights.distance * distance + (weights.travel_time + weights.duration) * (driving - here.drive)
