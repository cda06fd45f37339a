"""The first pass over a route: bound what a customer would add on each leg, eight legs at a time.

It has no branch that depends on the data, and looks up one pair of numbers for each stop. So it costs about a
nanosecond a leg, and spares nearly all legs the estimate.
"""

from tdvrp.algorithms.engine.insertion.estimates import late_price
from tdvrp.algorithms.engine.neighbours import ROUND_DOWN
from tdvrp.algorithms.engine.state.records import BOUND, Plan, SearchContext
from tdvrp.constraints.combined import lateness_penalty
from tdvrp.jit.cursors import Cursor, cursors_for, gather_pairs, integers_from, lanes_at
from tdvrp.jit.decorators import Table, inline, internal
from tdvrp.jit.lanes import LANES, Lanes, broadcast, least, maximum, minimum, padded, shifted, tagged
from tdvrp.kernels.model import NEVER, Model
from tdvrp.kernels.travel.arcs import arc

RULED_OUT = 1e300
"""The bound of a leg that is not to be tried. Infinity could not be `tagged`."""
bound_in = cursors_for(BOUND)


@inline
def bound_legs(
    model: Model,
    plan: Plan,
    context: SearchContext,
    customer: int,
    visits: Cursor,
    legs: int,
    bounds: Cursor,
    alone: bool,
) -> float:
    """Write the `bounds` of so many legs from the first of the `visits`. Returns the least, `tagged`.

    Each is on the price of the detour, and of all the lateness in the route. If the customer is inserted
    `alone`, that of all the waiting counts too. A move that takes `shortcuts` guesses at the traffic instead.
    """
    state, lowest = plan.state, broadcast(RULED_OUT)
    closeness = context.closeness[_row_of(model, context, customer, visits, legs)]
    for leg in range(0, legs, LANES):
        here, beyond = lanes_at(visits[leg]), closeness[visits[leg + LANES].node]
        way_in, time_in = gather_pairs(closeness, visits[leg])
        way_out = shifted(way_in, beyond[0])
        detour = cost = model.vehicle.weights.distance * (way_in + way_out - here.distance)
        if state.timed:
            drives = time_in, shifted(time_in, beyond[1])
            detour, cost = _with_times(model, plan, customer, here, drives, detour, alone)
        cost = tagged(padded(cost, legs - leg, RULED_OUT), leg)
        own = lanes_at(bounds[leg])
        own.detour, own.bound, lowest = detour, cost, minimum(lowest, cost)
    state.work += 10 + legs * (1 + state.timed)
    return least(lowest)


@inline
def next_bound(bounds: Cursor, legs: int, tried: int) -> float:
    """Rule a leg out, and return the least bound that is left."""
    bounds[tried].bound, lowest = RULED_OUT, broadcast(RULED_OUT)
    for leg in range(0, legs, LANES):
        lowest = minimum(lowest, lanes_at(bounds[leg]).bound)
    return least(lowest)


@inline
def _with_times(
    model: Model,
    plan: Plan,
    customer: int,
    here: Cursor,
    drives: tuple[Lanes, Lanes],
    detour: Lanes,
    alone: bool,
) -> tuple[Lanes, Lanes]:
    """The price of the detour with its time, and that with lateness and waiting."""
    weights, node, there, (into, out) = model.vehicle.weights, model.nodes[customer], here[1], drives
    stay = broadcast(node.service)
    if model.rich:
        into, out = into * model.vehicle.pace, out * model.vehicle.pace
    if model.has_setups:  # Beside a stop at the same place, the customer may spare that one its set-up.
        setup = minimum(NEVER * minimum(into, out) - plan.state.longest_setup, node.setup)
        stay, detour = stay + setup, detour + (weights.duration + weights.service) * setup
    begins = maximum(here.earliest + into, node.opens)
    if model.has_soft_windows:
        detour = detour + late_price(model, node) * maximum(begins - node.due, 0.0)
    onward = minimum(begins, node.closes) + stay + out
    late = here.late_before + there.late_after + maximum(begins - node.closes, 0.0)
    penalty = lateness_penalty(plan.penalties) * (late + maximum(onward - there.latest, 0.0))
    if not plan.state.costs_time:
        return detour, detour + penalty
    if alone and plan.state.shortcuts:
        into, out = into * here.slowdown, out * here.slowdown
    detour = detour + (weights.travel_time + weights.duration) * (into + out - here.drive)
    if not alone:
        return detour, detour + penalty
    begins = maximum(here.head_closes + into, node.opens)
    wait = here.wait_before + there.wait_after + (begins - (here.head_closes + into))
    wait = wait + maximum(there.tail_opens - (minimum(begins, node.closes) + stay + out), 0.0)
    return detour, detour + penalty + weights.duration * wait


@inline
def _row_of(model: Model, context: SearchContext, customer: int, visits: Cursor, legs: int) -> int:
    """The row of `closeness` for a customer. If there is no table, the only row is filled in for a route."""
    if len(context.closeness) == 1:
        _fill_row(model, context.closeness[0], customer, integers_from(visits, legs + 1))
        return 0
    return (context.first_rows[model.vehicle.number] if model.rich else 0) + customer


@internal
def _fill_row(model: Model, row: Table, customer: int, nodes: Table) -> None:
    for node in nodes:
        there = back = arc(model, customer, node)
        if model.vehicle.first_arc >= 0:
            back = arc(model, node, customer)
        row[node, 0], row[node, 1] = (
            ROUND_DOWN * min(there.distance, back.distance),
            min(there.fastest, back.fastest),
        )
