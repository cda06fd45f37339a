"""Find vehicles: an idle one, one at random, or one for each of some routes."""

import math

import numpy as np

from tdvrp.algorithms.engine.rng import below
from tdvrp.algorithms.engine.state.records import Plan, SearchContext
from tdvrp.algorithms.engine.state.visits import visits_of
from tdvrp.basics.checks import Ints
from tdvrp.constraints.combined import size_penalty, stop_penalty
from tdvrp.jit.decorators import Row, inline, internal
from tdvrp.kernels.model import Model, count_types, for_type
from tdvrp.kernels.timing.route import departure_of
from tdvrp.kernels.totals import RouteTotals, route_cost


def vehicles_for(model: Model, types: Ints) -> Ints:
    """A vehicle for each of some routes, given their types; -1 once the vehicles of a type have run out."""
    vehicles = np.full(len(types), -1)
    for number in np.unique(types):
        routes, members = np.flatnonzero(types == number), np.flatnonzero(model.type_of == number)
        vehicles[routes[: len(members)]] = members[: len(routes)]
    return vehicles


@inline
def idle_vehicle(model: Model, plan: Plan, vehicle_type: int) -> int:
    """An idle vehicle of a type, or else `nowhere`. The one that was found last is tried first."""
    if not plan.routes[plan.spares[vehicle_type]].length:
        return plan.spares[vehicle_type]
    for k in range(model.vehicle_types[vehicle_type].count):
        spare = plan.spares[vehicle_type] = _member(model, vehicle_type, k)
        if not plan.routes[spare].length:
            return spare
    return plan.nowhere


@internal
def spare_route(model: Model, plan: Plan, context: SearchContext, customer: int, vehicle_type: int) -> int:
    """`idle_vehicle` for a further route, if one may be opened. It leaves when that suits the customer."""
    r = idle_vehicle(model, plan, vehicle_type) if plan.state.totals.used < plan.state.fleet else plan.nowhere
    if r != plan.nowhere and model.free_departure:
        if math.isnan(context.solo[vehicle_type, customer]):
            plan.listed[0] = customer
            context.solo[vehicle_type, customer] = departure_of(
                for_type(model, vehicle_type), plan.listed[:1]
            )
        plan.routes[r].departure = visits_of(plan, r).leave = context.solo[vehicle_type, customer]
    return r


@inline
def random_type(model: Model, state: Row) -> int:
    """A type of vehicle, drawn at random."""
    return below(state, count_types(model)) if model.has_types else 0


@inline
def random_vehicle(model: Model, state: Row, vehicle_type: int) -> int:
    """A vehicle of a type, drawn at random."""
    return _member(model, vehicle_type, below(state, model.vehicle_types[vehicle_type].count))


@inline
def next_able_type(model: Model, plan: Plan, customer: int, number: int, untried: int) -> tuple[int, int]:
    """Among so many types after one, the first that may serve the customer; and how many are then left."""
    while untried:
        number, untried = number + 1 if number + 1 < count_types(model) else 0, untried - 1
        own = for_type(model, number)
        if not stop_penalty(own, model.excess_weights, own.nodes[customer]):
            break
        plan.state.work += 3
    return number, untried


@internal
def upgrade_cost(model: Model, plan: Plan, totals: RouteTotals) -> float:
    """What a route of this size costs extra: its penalty, or the change to an idle vehicle that fits."""
    least = own = size_penalty(model, plan.penalties, totals)
    for number in range(count_types(model) if least else 0):
        other = for_type(model, number)
        penalty = size_penalty(other, plan.penalties, totals) if keeps_schedule(model, other) else own
        if penalty < own:
            cost = route_cost(other, totals) - route_cost(model, totals) + penalty
            if cost < least and idle_vehicle(model, plan, number) != plan.nowhere:
                least = cost
    return least


@inline
def keeps_schedule(model: Model, other: Model) -> bool:
    """Whether another type of vehicle would drive a route at the same times."""
    return other.vehicle.schedule == model.vehicle.schedule and other.vehicle.number != model.vehicle.number


@inline
def _member(model: Model, vehicle_type: int, k: int) -> int:
    return model.by_type[model.vehicle_types[vehicle_type].first_vehicle + k] if model.has_types else k
