"""Time a whole route: choose its departure, drive it, and write down its schedule."""

from tdvrp.jit.decorators import Row, Table, inline, internal
from tdvrp.jit.hooks import call
from tdvrp.kernels.loads import on_board
from tdvrp.kernels.model import Model, beyond
from tdvrp.kernels.timing.break_curves import best_departure_with_breaks
from tdvrp.kernels.timing.breaks import arrival_with_breaks, drive_with_breaks
from tdvrp.kernels.timing.departure import best_departure
from tdvrp.kernels.timing.legs import drive_leg, earliest_departure, ends_of_leg, hold_at
from tdvrp.kernels.timing.stop import step_forward
from tdvrp.kernels.totals import RouteTotals, add_times, idle_totals
from tdvrp.kernels.travel.arcs import arc


@internal
def departure_of(model: Model, stops: Table) -> float:
    """When the objective has this route leave."""
    if not (model.free_departure and len(stops)):
        return earliest_departure(model, stops)
    if model.has_breaks and model.vehicle.breaks:
        return best_departure_with_breaks(model, stops)
    return best_departure(model, stops)


@internal
def drive(model: Model, stops: Table, departure: float) -> RouteTotals:
    """The totals of a route that leaves at `departure`. To leave too soon or too late counts as `late`."""
    if not len(stops):
        return idle_totals()
    late = beyond(earliest_departure(model, stops), departure, model.time_slack)
    late += beyond(departure, model.nodes[model.vehicle.origin].closes, model.time_slack)
    totals, leave = add_times(idle_totals(), 0.0, model.vehicle.loading, late, 0.0), departure
    if model.has_breaks and model.vehicle.breaks:
        return drive_with_breaks(model, stops, totals, departure)
    for k in range(len(stops) + 1):
        totals, leave = drive_leg(model, totals, stops, k, leave)
    return totals


@internal
def write_schedule(model: Model, stops: Table, departure: float, lines: Table) -> None:
    """Write a `LINE` for each end and each stop, with the nodes numbered as in the instance."""
    if model.has_breaks and model.vehicle.breaks:
        drive(model, stops, departure)  # This places the breaks.
    first, load = lines[0], 0.0
    for stop in stops:
        load += model.nodes[stop].demand
    first.node, first.arrive = model.numbers[model.vehicle.origin], departure - model.vehicle.loading
    first.leave, first.load = departure, on_board(model, stops, 0, 0) if model.has_cargo else load
    first.wait = first.late = first.distance = 0.0
    for k in range(len(stops) + 1):
        before, line, (here, there) = lines[k], lines[k + 1], ends_of_leg(model, stops, k)
        line.node = model.numbers[there]
        line.arrive = arrival_with_breaks(model, k, here, there, before.leave)
        times = step_forward(model, here, model.nodes[there], line.arrive, hold_at(model, stops, k))
        line.wait, line.leave, line.late = times.begins - line.arrive, times.leave, times.late
        line.distance = before.distance + arc(model, here, there).distance
        line.load = _load_after(model, stops, k, before.load)


@inline
def call_on_schedule(model: Model, hook: Row, lines: Table) -> float:
    """What a function of the user's makes of a route's schedule. An open end is not shown to it."""
    first, end = int(lines[0].node < 0), len(lines) - int(lines[len(lines) - 1].node < 0)
    return call(hook, lines[first:end], model.vehicle.sample)


@inline
def _load_after(model: Model, stops: Table, k: int, load: float) -> float:
    """What is on board on leaving the end of leg `k`, given what was on it."""
    if model.has_cargo:
        return on_board(model, stops, min(k + 1, len(stops)), 0)
    return max(load - model.nodes[stops[k]].demand, 0.0) if k + 1 < len(stops) else 0.0
