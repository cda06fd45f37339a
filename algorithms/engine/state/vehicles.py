"""Find an idle vehicle, and give a route to a vehicle of another kind."""

import numpy as np

from tdvrp.algorithms.engine.rng import below, uniform
from tdvrp.algorithms.engine.state.records import Plan, SearchContext, head, list_stops
from tdvrp.algorithms.engine.state.routes import swap_tails
from tdvrp.basics.checks import Ints
from tdvrp.evaluation.evaluator import misfit
from tdvrp.jit.decorators import Row, inline, internal
from tdvrp.kernels.model import Model, count_types, for_type
from tdvrp.kernels.totals import idle_totals, load_excess, route_cost, time_excess, totals_of


def vehicles_for(model: Model, kinds: Ints) -> Ints:
    """A vehicle for each of some routes, given their kinds; -1 once the vehicles of a kind have run out."""
    vehicles = np.full(len(kinds), -1)
    for kind in np.unique(kinds):
        routes, members = np.flatnonzero(kinds == kind), np.flatnonzero(model.type_of == kind)
        vehicles[routes[: len(members)]] = members[: len(routes)]
    return vehicles


@inline
def spare_route(model: Model, plan: Plan, context: SearchContext, customer: int, kind: int) -> int:
    """An idle vehicle of a kind, set to leave when best for this customer; or the route of the removed."""
    r = _idle(model, plan, kind)
    if r < model.fleet_size:
        departure = context.solo[kind, customer]
        plan.routes[r].departure = plan.visits[head(model, r)].leave = departure
    return r


@inline
def random_type(model: Model, state: Row) -> int:
    """A kind of vehicle, drawn at random."""
    return below(state, count_types(model)) if model.rich else 0


@inline
def random_vehicle(model: Model, state: Row, kind: int) -> int:
    """A vehicle of a kind, drawn at random."""
    return _member(model, kind, below(state, model.vehicle_types[kind].count))


@inline
def next_able_type(model: Model, state: Row, customer: int, kind: int, untried: int) -> tuple[int, int]:
    """Among so many kinds after one, the first that may serve the customer; and how many are then left."""
    while untried:
        kind, untried = kind + 1 if kind + 1 < count_types(model) else 0, untried - 1
        if not for_type(model, kind).nodes[customer].barred:
            break
        state.work += 3
    return kind, untried


@internal
def change_vehicle(model: Model, plan: Plan, context: SearchContext, customer: int) -> bool:
    """A customer's route changes places with a neighbour's, or with any of another kind, idle if possible."""
    state, r, kinds = plan.state, plan.visits[customer].route, count_types(model)
    s = plan.visits[context.neighbours[customer, below(state, context.neighbours.shape[1])]].route
    if (
        s == model.fleet_size
        or plan.routes[s].vehicle_type == plan.routes[r].vehicle_type
        or uniform(state) < 0.5
    ):
        kind = (plan.routes[r].vehicle_type + 1 + below(state, kinds - 1)) % kinds
        s = spare_route(model, plan, context, customer, kind)
        if s == model.fleet_size or uniform(state) < 0.1:
            s = random_vehicle(model, state, kind)
    swap_tails(model, plan, head(model, r), plan.visits[head(model, s)].next)
    return True


@internal
def refit(model: Model, plan: Plan) -> None:
    """Give each changed route to the cheapest idle vehicle, of those that would keep its schedule."""
    for k in range(plan.state.touched):
        r = plan.touched[k]
        route = plan.routes[r]
        own, chosen = for_type(model, route.vehicle_type), r
        least = _penalised(own, plan, route, route.misfit)
        for kind in range(count_types(model) if route.stops else 0):
            other = for_type(model, kind)
            if _same_schedule(own, other) and _penalised(other, plan, route, 0.0) < least:
                s, cost = _idle(model, plan, kind), _penalised(other, plan, route, _misfit(other, plan, r))
                if s < model.fleet_size and cost < least:
                    least, chosen = cost, s
        plan.state.work += 10 * count_types(model)
        if chosen != r:
            swap_tails(model, plan, head(model, r), head(model, chosen) + 1)


@inline
def upgrade(model: Model, plan: Plan, route: Row, load: float) -> float:
    """What it costs the route to carry `load`: the penalty, or else the change to a larger idle vehicle."""
    penalty = plan.state.load_penalty
    least = penalty * load_excess(model, route.stops, load)
    trip = totals_of(route)
    for kind in range(count_types(model) if least else 0):
        other = for_type(model, kind)
        if other.vehicle.capacity > model.vehicle.capacity and _same_schedule(model, other):
            cost = (
                route_cost(other, trip)
                - route_cost(model, trip)
                + penalty * load_excess(other, route.stops, load)
            )
            if cost < least and _idle(model, plan, kind) < model.fleet_size:
                least = cost
    return least


@inline
def _misfit(model: Model, plan: Plan, r: int) -> float:
    if not (model.has_cargo or model.vehicle.has_breaches):
        return 0.0
    list_stops(model, plan, r)
    return misfit(model, plan.stops[: plan.routes[r].stops])


@inline
def _penalised(model: Model, plan: Plan, route: Row, unseen: float) -> float:
    """What it costs to have this kind of vehicle drive the route, over leaving it idle."""
    trip = totals_of(route)
    overload = load_excess(model, trip.stops, trip.load) + unseen
    excess = plan.state.load_penalty * overload + plan.state.time_penalty * time_excess(model, trip)
    return route_cost(model, trip) - route_cost(model, idle_totals()) + excess


@inline
def _same_schedule(these: Model, those: Model) -> bool:
    return these.vehicle.schedule == those.vehicle.schedule and these.vehicle.number != those.vehicle.number


@inline
def _idle(model: Model, plan: Plan, kind: int) -> int:
    """An idle vehicle of a kind, or the number of vehicles. The one that was found last is tried first."""
    vehicles, spare = model.fleet_size, plan.spares[kind]
    if plan.state.totals.used >= plan.state.fleet:
        return vehicles
    if plan.routes[spare].stops:
        for k in range(model.vehicle_types[kind].count if model.rich else vehicles):
            spare = plan.spares[kind] = _member(model, kind, k)
            if not plan.routes[spare].stops:
                return spare
        return vehicles
    return spare


@inline
def _member(model: Model, kind: int, k: int) -> int:
    if model.rich:
        first = model.vehicle_types[kind].first_vehicle
        return model.by_type[first + k]
    return k
