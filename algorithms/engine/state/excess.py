"""Keep a route's `misfit` up to date, and judge in O(1) what an insertion would add to it.

Each visit knows the load on leaving it, the highest of its trip up to then, and the highest from then on.
A new stop's delivery raises the second, and its pickup the third.
"""

from tdvrp.algorithms.engine.state.records import Plan, head, list_stops
from tdvrp.evaluation.evaluator import misfit
from tdvrp.jit.decorators import Row, inline, routine
from tdvrp.kernels.eligibility import out_of_order, wrong_size
from tdvrp.kernels.loads import overflow
from tdvrp.kernels.model import Model, unsigned


@routine
def weigh(model: Model, plan: Plan, r: int) -> None:
    """Work out the misfit and the highest loads of route `r`."""
    list_stops(model, plan, r)
    route, end = plan.routes[r], head(model, r) + 1
    route.misfit = misfit(model, plan.stops[: route.stops])
    plan.state.work += 12 * route.stops
    for d in range(plan.peaks.shape[1] if model.rules.has_cargo else 0):
        u, shipped, route.reloads = head(model, r), 0.0, -1
        while u != end:
            u, shipped = _weigh_trip(model, plan, u, d, shipped)
            route.reloads += 1


@inline
def _weigh_trip(model: Model, plan: Plan, first: int, d: int, shipped: float) -> tuple[int, float]:
    """Returns the visit at which the trip from `first` ends, and the shipments that are then on board."""
    visits, peaks, goods = plan.visits, plan.peaks, model.fleet.goods
    load, last = shipped, visits[unsigned(first)].next + 0
    while last <= model.rules.customers:
        load, shipped = load + goods[unsigned(last), d].loaded, shipped + goods[unsigned(last), d].shipped
        last = visits[unsigned(last)].next + 0
    u, highest = first, load
    while u != last:
        load += goods[visits[unsigned(u)].node, d].change
        highest, peak = max(highest, load), peaks[unsigned(u), d]
        peak.before, peak.now, u = highest, load, visits[unsigned(u)].next + 0
    peaks[unsigned(last), d].after = load
    while u != first:
        u = visits[unsigned(u)].prev + 0
        peaks[unsigned(u), d].after = load = max(load, peaks[unsigned(u), d].now)
    return last, shipped


@inline
def least_added(model: Model, plan: Plan, r: int, customer: int) -> float:
    """A bound from below on what a customer adds to the misfit of route `r`, wherever it goes."""
    route, start, node = plan.routes[unsigned(r)], head(model, r), model.nodes[unsigned(customer)]
    added = added_breaches(model, route, int(node.barred), 1, node.demand) - (
        route.misfit if node.stage else 0.0
    )
    if model.rules.has_cargo and not route.reloads:
        added += _added_cargo(model, plan, customer, start, start + 1)
    return added


@inline
def added_after(model: Model, plan: Plan, u: int, customer: int) -> float:
    """What a customer after visit `u` adds to the misfit of its route."""
    visit, node = plan.visits[unsigned(u)], model.nodes[unsigned(customer)]
    added = added_breaches(model, plan.routes[visit.route], int(node.barred), 1, node.demand)
    if node.stage:
        here, there = model.nodes[visit.node], model.nodes[plan.visits[visit.next].node]
        added += model.rules.breach * (
            out_of_order(here, node) + out_of_order(node, there) - out_of_order(here, there)
        )
    if model.rules.has_cargo:
        added += _added_cargo(model, plan, customer, u, u)
    return added


@inline
def added_breaches(model: Model, route: Row, barred: int, count: int, demand: float) -> float:
    """What `count` more customers add to the misfit wherever they go, if so many of them are `barred`."""
    rules, customers = model.rules, route.stops - route.reloads
    size = wrong_size(rules, customers + count, route.load + demand) - wrong_size(
        rules, customers, route.load
    )
    return rules.breach * barred + size


@inline
def added_on_board(model: Model, plan: Plan, u: int, pickup: int) -> float:
    """The excess added if a shipment is on board after visit `u`."""
    added, holds = 0.0, model.fleet.holds[unsigned(model.rules.kind.number)]
    for d in range(len(holds)):
        peak = plan.peaks[unsigned(u), d]
        added += _growth(model, holds[d], peak, peak.now + model.fleet.goods[unsigned(pickup), d].change)
    return added


@inline
def _growth(model: Model, hold: Row, peak: Row, load: float) -> float:
    highest = max(peak.before, peak.after)
    return overflow(model.rules, hold, max(load, highest)) - overflow(model.rules, hold, highest)


@inline
def _added_cargo(model: Model, plan: Plan, customer: int, u: int, v: int) -> float:
    """The excess added if the delivery is on board up to visit `u`, and the pickup from `v` on."""
    added, holds = 0.0, model.fleet.holds[unsigned(model.rules.kind.number)]
    for d in range(len(holds)):
        goods, peak = model.fleet.goods[unsigned(customer), d], plan.peaks[unsigned(u), d]
        higher = max(peak.before, plan.peaks[unsigned(v), d].after + goods.change) + goods.loaded
        added += _growth(model, holds[d], peak, higher)
    return added
