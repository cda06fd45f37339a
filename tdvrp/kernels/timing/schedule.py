"""Write down a route's schedule."""

from tdvrp.jit.decorators import Row, Table, inline, separate
from tdvrp.jit.hooks import call
from tdvrp.kernels.loads import on_board
from tdvrp.kernels.model import Model
from tdvrp.kernels.timing.breaks import arrival_with_breaks, write_breaks
from tdvrp.kernels.timing.commute import way_in, write_commute
from tdvrp.kernels.timing.drive import drive
from tdvrp.kernels.timing.legs import ends_of_leg, hold_at
from tdvrp.kernels.timing.stop import step_forward, tardiness_at
from tdvrp.kernels.travel.arcs import arc


@inline
def write_day(model: Model, stops: Table, departure: float, lines: Table) -> None:
    """Write a route's schedule between a `LINE` for each end of its commute, and then any for its breaks."""
    end = len(stops) + 4
    write_schedule(model, stops, departure, lines[1 : end - 1])
    write_commute(model, lines[0], lines[1], lines[end - 2], lines[end - 1])
    write_breaks(model, lines[end:])


@separate
def write_schedule(model: Model, stops: Table, departure: float, lines: Table) -> None:
    """Write a `LINE` for each end and each stop, with the nodes numbered as in the instance."""
    if model.has_rides or (model.has_breaks and model.vehicle.breaks):
        drive(model, stops, departure)  # This places the breaks, and puts pickups off.
    first, load = lines[0], 0.0
    for stop in stops:
        load += model.nodes[stop].demand
    first.node, first.arrive = model.numbers[model.vehicle.origin], departure - model.vehicle.loading
    first.leave, first.load = departure, on_board(model, stops, 0, 0) if model.has_cargo else load
    first.wait = first.late = 0.0
    first.distance = way_in(model, departure)[2] if model.has_commutes else 0.0
    for k in range(len(stops) + 1):
        before, line, (here, there) = lines[k], lines[k + 1], ends_of_leg(model, stops, k)
        line.node = model.numbers[there]
        line.arrive = arrival_with_breaks(model, k, here, there, before.leave)
        times = step_forward(model, here, model.nodes[there], line.arrive, hold_at(model, stops, k))
        line.wait, line.leave = times.begins - line.arrive, times.leave
        line.late = max(times.late, tardiness_at(model, model.nodes[there], times.begins))
        line.distance = before.distance + arc(model, here, there).distance
        line.load = _load_after(model, stops, k, before.load)


@inline
def call_on_schedule(model: Model, hook: Row, lines: Table) -> float:
    """What a function of the user's makes of the lines of `write_day`. Only real places are shown to it."""
    first = int(lines[0].node < 0) + int(lines[1].node < 0)
    end = len(lines) - int(lines[len(lines) - 1].node < 0) - int(lines[len(lines) - 2].node < 0)
    return call(hook, lines[first:end], model.vehicle.sample)


@inline
def _load_after(model: Model, stops: Table, k: int, load: float) -> float:
    """What is on board on leaving the end of leg `k`, given what was on it."""
    if model.has_cargo:
        return on_board(model, stops, min(k + 1, len(stops)), 0)
    return max(load - model.nodes[stops[k]].demand, 0.0) if k + 1 < len(stops) else 0.0
