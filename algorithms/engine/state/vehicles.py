"""Find an idle vehicle, and give a route to a vehicle of another kind."""

import numpy as np

from tdvrp.algorithms.engine.rng import below, uniform
from tdvrp.algorithms.engine.state.records import Guide, Plan, head, list_stops
from tdvrp.algorithms.engine.state.routes import swap_tails
from tdvrp.basics.checks import Ints
from tdvrp.evaluation.evaluator import misfit
from tdvrp.jit.decorators import Row, inline, routine
from tdvrp.kernels.model import Model, count_kinds, of_kind, unsigned
from tdvrp.kernels.totals import load_excess, no_trip, route_cost, time_excess, trip_of


def vehicles_for(model: Model, kinds: Ints) -> Ints:
    """A vehicle for each of some routes, given their kinds; -1 once the vehicles of a kind have run out."""
    vehicles = np.full(len(kinds), -1)
    for kind in np.unique(kinds):
        routes, members = np.flatnonzero(kinds == kind), np.flatnonzero(model.vehicle_kinds == kind)
        vehicles[routes[: len(members)]] = members[: len(routes)]
    return vehicles


@inline
def spare_route(model: Model, plan: Plan, guide: Guide, customer: int, kind: int) -> int:
    """An idle vehicle of a kind, set to leave when best for this customer; or the route of the removed."""
    r = _idle(model, plan, kind)
    if r < model.rules.vehicles:
        departure = guide.solo[unsigned(kind), unsigned(customer)]
        plan.routes[r].departure = plan.visits[head(model, r)].leave = departure
    return r


@inline
def any_kind(model: Model, state: Row) -> int:
    """A kind of vehicle, drawn at random."""
    return below(state, count_kinds(model)) if model.rich else 0


@inline
def any_member(model: Model, state: Row, kind: int) -> int:
    """A vehicle of a kind, drawn at random."""
    return _member(model, kind, below(state, model.fleet.kinds[unsigned(kind)].kind.count))


@inline
def next_able_kind(model: Model, state: Row, customer: int, kind: int, untried: int) -> tuple[int, int]:
    """Among so many kinds after one, the first that may serve the customer; and how many are then left."""
    while untried:
        kind, untried = kind + 1 if kind + 1 < count_kinds(model) else 0, untried - 1
        if not of_kind(model, kind).nodes[unsigned(customer)].barred:
            break
        state.work += 3
    return kind, untried


@routine
def change_vehicle(model: Model, plan: Plan, guide: Guide, customer: int) -> bool:
    """A customer's route changes places with a neighbour's, or with any of another kind, idle if possible."""
    state, r, kinds = plan.state, plan.visits[customer].route + 0, count_kinds(model)
    s = plan.visits[guide.neighbours[customer, below(state, guide.neighbours.shape[1])]].route + 0
    if s == model.rules.vehicles or plan.routes[s].kind == plan.routes[r].kind or uniform(state) < 0.5:
        kind = (plan.routes[r].kind + 1 + below(state, kinds - 1)) % kinds
        s = spare_route(model, plan, guide, customer, kind)
        if s == model.rules.vehicles or uniform(state) < 0.1:
            s = any_member(model, state, kind)
    swap_tails(model, plan, head(model, r), plan.visits[head(model, s)].next)
    return True


@routine
def refit(model: Model, plan: Plan) -> None:
    """Give each changed route to the cheapest idle vehicle, of those that would keep its schedule."""
    for k in range(plan.state.touched):
        r = plan.touched[k]
        route = plan.routes[r]
        own, chosen = of_kind(model, route.kind), r
        least = _penalised(own, plan, route, route.misfit)
        for kind in range(count_kinds(model) if route.stops else 0):
            other = of_kind(model, kind)
            if _same_schedule(own.rules, other.rules) and _penalised(other, plan, route, 0.0) < least:
                s, cost = _idle(model, plan, kind), _penalised(other, plan, route, _misfit(other, plan, r))
                if s < model.rules.vehicles and cost < least:
                    least, chosen = cost, s
        plan.state.work += 10 * count_kinds(model)
        if chosen != r:
            swap_tails(model, plan, head(model, r), head(model, chosen) + 1)


@inline
def upgrade(model: Model, plan: Plan, route: Row, load: float) -> float:
    """What it costs the route to carry `load`: the penalty, or else the change to a larger idle vehicle."""
    rules, penalty = model.rules, plan.state.load_penalty
    least = penalty * load_excess(rules, route.stops, load)
    trip = trip_of(route)
    for kind in range(count_kinds(model) if least else 0):
        other = model.fleet.kinds[kind]
        if other.capacity > rules.capacity and _same_schedule(rules, other):
            cost = (
                route_cost(other, trip)
                - route_cost(rules, trip)
                + penalty * load_excess(other, route.stops, load)
            )
            if cost < least and _idle(model, plan, kind) < rules.vehicles:
                least = cost
    return least


@inline
def _misfit(model: Model, plan: Plan, r: int) -> float:
    if not (model.rules.has_cargo or model.rules.has_breaches):
        return 0.0
    list_stops(model, plan, r)
    return misfit(model, plan.stops[: plan.routes[r].stops])


@inline
def _penalised(model: Model, plan: Plan, route: Row, unseen: float) -> float:
    """What it costs to have this kind of vehicle drive the route, over leaving it idle."""
    rules, trip = model.rules, trip_of(route)
    overload = load_excess(rules, trip.stops, trip.load) + unseen
    excess = plan.state.load_penalty * overload + plan.state.time_penalty * time_excess(rules, trip)
    return route_cost(rules, trip) - route_cost(rules, no_trip()) + excess


@inline
def _same_schedule(these: Row, those: Row) -> bool:
    return these.kind.schedule == those.kind.schedule and these.kind.number != those.kind.number


@inline
def _idle(model: Model, plan: Plan, kind: int) -> int:
    """An idle vehicle of a kind, or the number of vehicles. The one that was found last is tried first."""
    vehicles, spare = model.rules.vehicles, plan.spares[unsigned(kind)]
    if plan.state.totals.used >= plan.state.fleet:
        return vehicles
    if plan.routes[unsigned(spare)].stops:
        for k in range(model.fleet.kinds[unsigned(kind)].kind.count if model.rich else vehicles):
            spare = plan.spares[unsigned(kind)] = _member(model, kind, k)
            if not plan.routes[unsigned(spare)].stops:
                return spare
        return vehicles
    return spare


@inline
def _member(model: Model, kind: int, k: int) -> int:
    if model.rich:
        first = model.fleet.kinds[unsigned(kind)].kind.first_vehicle
        return model.fleet.vehicles[unsigned(first + k)].by_kind + 0
    return k
