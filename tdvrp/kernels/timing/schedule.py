"""Write down a route's schedule, line by line, once `drive` has placed its breaks."""

from tdvrp.jit.decorators import Table, inline, internal
from tdvrp.jit.hooks import call
from tdvrp.kernels.loads import on_board
from tdvrp.kernels.model import Model
from tdvrp.kernels.timing.breaks import break_of
from tdvrp.kernels.timing.releases import hold_at
from tdvrp.kernels.timing.windows import window_at
from tdvrp.kernels.totals import beyond, ends_of_leg, serve, totals_at_start
from tdvrp.kernels.travel.arcs import arrival


@internal
def measure_terms(model: Model, route: Table, departure: float) -> None:
    """Show the schedule to each term of the user's, and note its `value`."""
    lines, terms = model.schedule[: len(route) + 2], model.terms.table
    log_route(model, route, departure, lines)
    for k in range(len(lines)):
        lines[k].node = model.numbers[lines[k].node]
    first, last = int(lines[0].node < 0), len(lines) - int(lines[len(lines) - 1].node < 0)
    for k in range(len(terms)):
        terms[k].value = call(terms[k], lines[first:last], model.vehicle.sample)


@internal
def log_route(model: Model, route: Table, departure: float, lines: Table) -> None:
    """A line for each end and each stop."""
    trip = totals_at_start(model)
    lines[0].node, lines[0].arrive, lines[0].leave = (
        model.vehicle.origin,
        departure - model.vehicle.loading,
        departure,
    )
    lines[0].wait = lines[0].late = lines[0].load = lines[0].distance = 0.0
    for k in range(len(route) + 1):
        line, leave, (here, there) = lines[k + 1], lines[k].leave, ends_of_leg(model, route, k)
        line.arrive, hold = _arrival(model, k, here, there, leave), hold_at(model, route, k)
        trip, line.leave = serve(model, trip, here, there, (leave, line.arrive, 0.0), hold)
        line.node = there
        line.load = trip.load
        line.distance = trip.distance
        ready = max(line.arrive, hold[0])
        line.wait = max(window_at(model, model.nodes[there], ready)[0], ready) - line.arrive
        line.late = beyond(ready, model.nodes[there].closes, model.time_slack)
    for k in range(len(lines)):
        lines[k].load = trip.load - lines[k].load
        if model.has_cargo:
            lines[k].load = on_board(model, route, k, 0)


@inline
def log_breaks(model: Model, lines: Table) -> None:
    """A line for each break, whose `node` is the number of stops before it."""
    for b in range(len(lines)):
        line, taken = lines[b], model.taken[len(lines), b]
        line.node = taken.leg
        line.arrive = taken.halt
        line.wait = taken.start - taken.halt
        line.late = taken.late
        line.leave = taken.start + break_of(model, b).length


@inline
def _arrival(model: Model, leg: int, here: int, there: int, leave: float) -> float:
    if model.rich:
        for b in range(model.vehicle.breaks - 1, -1, -1):
            taken = model.taken[model.vehicle.breaks, b]
            if taken.leg == leg:
                return max(arrival(model, here, there, taken.resume), taken.start + break_of(model, b).length)
    return arrival(model, here, there, leave)
