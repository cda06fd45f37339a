"""Keep a route's `misfit` up to date, and judge in O(1) what an insertion would add to it.

Each visit knows the load on leaving it, the highest of its trip up to then, and the highest from then on.
A new stop's delivery raises the second, and its pickup the third.
"""

from tdvrp.algorithms.engine.state.records import Plan, head, list_stops
from tdvrp.evaluation.evaluator import misfit
from tdvrp.jit.decorators import Row, inline, internal
from tdvrp.kernels.eligibility import out_of_order, wrong_size
from tdvrp.kernels.loads import overflow
from tdvrp.kernels.model import Model


@internal
def weigh(model: Model, plan: Plan, r: int) -> None:
    """Work out the misfit and the highest loads of route `r`."""
    list_stops(model, plan, r)
    route, end = plan.routes[r], head(model, r) + 1
    route.misfit = misfit(model, plan.stops[: route.stops])
    plan.state.work += 12 * route.stops
    for d in range(plan.peaks.shape[1] if model.has_cargo else 0):
        u, shipped, route.reloads = head(model, r), 0.0, -1
        while u != end:
            u, shipped = _weigh_trip(model, plan, u, d, shipped)
            route.reloads += 1


@inline
def _weigh_trip(model: Model, plan: Plan, first: int, d: int, shipped: float) -> tuple[int, float]:
    """Returns the visit at which the trip from `first` ends, and the shipments that are then on board."""
    visits, peaks, goods = plan.visits, plan.peaks, model.goods
    load, last = shipped, visits[first].next
    while last <= model.customers:
        load, shipped = load + goods[last, d].loaded, shipped + goods[last, d].shipped
        last = visits[last].next
    u, highest = first, load
    while u != last:
        load += goods[visits[u].node, d].change
        highest, peak = max(highest, load), peaks[u, d]
        peak.before, peak.now, u = highest, load, visits[u].next
    peaks[last, d].after = load
    while u != first:
        u = visits[u].prev
        peaks[u, d].after = load = max(load, peaks[u, d].now)
    return last, shipped


@inline
def least_added(model: Model, plan: Plan, r: int, customer: int) -> float:
    """A bound from below on what a customer adds to the misfit of route `r`, wherever it goes."""
    route, start, node = plan.routes[r], head(model, r), model.nodes[customer]
    added = added_breaches(model, route, int(node.barred), 1, node.demand) - (
        route.misfit if node.stage else 0.0
    )
    if model.has_cargo and not route.reloads:
        added += _added_cargo(model, plan, customer, start, start + 1)
    return added


@inline
def added_after(model: Model, plan: Plan, u: int, customer: int) -> float:
    """What a customer after visit `u` adds to the misfit of its route."""
    visit, node = plan.visits[u], model.nodes[customer]
    added = added_breaches(model, plan.routes[visit.route], int(node.barred), 1, node.demand)
    if node.stage:
        here, there = model.nodes[visit.node], model.nodes[plan.visits[visit.next].node]
        added += model.vehicle.breach * (
            out_of_order(here, node) + out_of_order(node, there) - out_of_order(here, there)
        )
    if model.has_cargo:
        added += _added_cargo(model, plan, customer, u, u)
    return added


@inline
def added_breaches(model: Model, route: Row, barred: int, count: int, demand: float) -> float:
    """What `count` more customers add to the misfit wherever they go, if so many of them are `barred`."""
    customers = route.stops - route.reloads
    size = wrong_size(model, customers + count, route.load + demand) - wrong_size(
        model, customers, route.load
    )
    return model.vehicle.breach * barred + size


@inline
def added_on_board(model: Model, plan: Plan, u: int, pickup: int) -> float:
    """The excess added if a shipment is on board after visit `u`."""
    added, holds = 0.0, model.holds[model.vehicle.number]
    for d in range(len(holds)):
        peak = plan.peaks[u, d]
        added += _growth(model, holds[d], peak, peak.now + model.goods[pickup, d].change)
    return added


@inline
def _growth(model: Model, hold: Row, peak: Row, load: float) -> float:
    highest = max(peak.before, peak.after)
    return overflow(model, hold, max(load, highest)) - overflow(model, hold, highest)


@inline
def _added_cargo(model: Model, plan: Plan, customer: int, u: int, v: int) -> float:
    """The excess added if the delivery is on board up to visit `u`, and the pickup from `v` on."""
    added, holds = 0.0, model.holds[model.vehicle.number]
    for d in range(len(holds)):
        goods, peak = model.goods[customer, d], plan.peaks[u, d]
        higher = max(peak.before, plan.peaks[v, d].after + goods.change) + goods.loaded
        added += _growth(model, holds[d], peak, higher)
    return added
