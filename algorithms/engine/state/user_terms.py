"""How a search sees the user's terms, of which it knows only what they return.

Each has a surrogate that grows in step with driving, duration and distance, and those get that much more
weight. So every estimate knows roughly what a change is worth. What the terms come to beyond their surrogates
are a route's `residuals`, whose cost is its `term_residual`. A move that takes `shortcuts` leaves that as
it was until the route is priced. Any other measures it after each change, and at each promising place.
"""

from tdvrp.algorithms.engine.state.records import Plan
from tdvrp.algorithms.engine.state.visits import stops_of
from tdvrp.evaluation.evaluator import measure_terms
from tdvrp.jit.decorators import Row, inline, internal
from tdvrp.kernels.model import Model
from tdvrp.kernels.totals import RouteTotals, totals_of


@internal
def update_residuals(model: Model, plan: Plan, r: int) -> None:
    """Bring the `residuals` of route `r` up to date."""
    route, terms = plan.routes[r], model.terms.table
    if route.length:
        measure_terms(model, stops_of(plan, r), route.departure)
    for k in range(len(terms)):
        residual = terms[k].value - surrogate_value(terms[k], totals_of(route))
        route.residuals[k] = residual if route.length else 0.0
    weigh_residuals(model, route)
    plan.state.work += 40 * route.length


@inline
def weigh_residuals(model: Model, route: Row) -> None:
    """Work out a route's `term_residual` under the present weights."""
    route.term_residual = 0.0
    for k in range(len(model.terms.table)):
        route.term_residual += model.terms.table[k].weight * route.residuals[k]


@inline
def term_residual(model: Model, totals: RouteTotals) -> float:
    """The same for the route that was measured last, which has these totals."""
    cost, terms = 0.0, model.terms.table
    for k in range(len(terms)):
        cost += terms[k].weight * (terms[k].value - surrogate_value(terms[k], totals))
    return cost


@inline
def surrogate_value(term: Row, totals: RouteTotals) -> float:
    """What a term is by its surrogate."""
    slope = term.surrogate
    of_time = slope.travel_time * totals.travel + slope.duration * totals.duration
    return of_time + slope.distance * totals.distance
