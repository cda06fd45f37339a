"""Keep a route's `misfit` up to date, and judge in O(1) what an insertion would add to it.

Each visit knows the highest load up to leaving it, and the highest from then on. A new stop's
delivery raises the first, and its pickup the second.
"""

from tdvrp.algorithms.engine.state import Plan, head, list_stops
from tdvrp.kernels.cargo import overflow
from tdvrp.kernels.eligibility import out_of_order
from tdvrp.kernels.evaluator import misfit
from tdvrp.kernels.jit import Row, inline, routine
from tdvrp.kernels.model import Model, unsigned


@routine
def weigh(model: Model, plan: Plan, r: int) -> None:
    """Work out the misfit and the highest loads of route `r`."""
    list_stops(model, plan, r)
    stops, start = plan.stops[: plan.routes[r].stops], head(model, r)
    plan.routes[r].misfit = misfit(model, stops)
    plan.state.work += 12 * len(stops)
    for d in range(plan.peaks.shape[1] if model.rules.has_cargo else 0):
        load = 0.0
        for k in range(len(stops)):
            load += model.fleet.goods[stops[k], d].loaded
        plan.peaks[start, d].before = plan.peaks[start, d].after = highest = load
        for k in range(len(stops)):
            load += model.fleet.goods[stops[k], d].change
            highest = max(highest, load)
            plan.peaks[stops[k], d].before, plan.peaks[stops[k], d].after = highest, load
        plan.peaks[start + 1, d].after = highest = load
        for k in range(len(stops) - 1, -2, -1):
            peak = plan.peaks[stops[k] if k >= 0 else start, d]
            peak.after = highest = max(highest, peak.after)


@inline
def least_added(model: Model, plan: Plan, r: int, customer: int) -> float:
    """A bound from below on what a customer adds to the misfit of route `r`, wherever it goes."""
    route, start, node = plan.routes[unsigned(r)], head(model, r), model.nodes[unsigned(customer)]
    added = _added_anywhere(model, route, node) - (route.misfit if node.stage else 0.0)
    if model.rules.has_cargo:
        added += _added_cargo(model, plan, customer, start, start + 1)
    return added


@inline
def added_after(model: Model, plan: Plan, u: int, customer: int) -> float:
    """What a customer after visit `u` adds to the misfit of its route."""
    visit, node = plan.visits[unsigned(u)], model.nodes[unsigned(customer)]
    added = _added_anywhere(model, plan.routes[visit.route], node)
    if node.stage:
        here, there = model.nodes[visit.node], model.nodes[plan.visits[visit.next].node]
        added += model.rules.breach * (
            out_of_order(here, node) + out_of_order(node, there) - out_of_order(here, there)
        )
    if model.rules.has_cargo:
        added += _added_cargo(model, plan, customer, u, u)
    return added


@inline
def _added_anywhere(model: Model, route: Row, node: Row) -> float:
    return model.rules.breach * (int(node.barred) + int(route.stops >= model.rules.kind.max_stops))


@inline
def _added_cargo(model: Model, plan: Plan, customer: int, u: int, v: int) -> float:
    """The excess added if the delivery is on board up to visit `u`, and the pickup from `v` on."""
    added, holds = 0.0, model.fleet.holds[unsigned(model.rules.kind.number)]
    for d in range(len(holds)):
        goods, peak = model.fleet.goods[unsigned(customer), d], plan.peaks[unsigned(u), d]
        highest = max(peak.before, peak.after)
        higher = max(peak.before, plan.peaks[unsigned(v), d].after + goods.change) + goods.loaded
        added += overflow(model.rules, holds[d], max(higher, highest)) - overflow(
            model.rules, holds[d], highest
        )
    return added
