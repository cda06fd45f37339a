"""Travel time on one arc, forwards and backwards, whichever source it has."""

from typing import NamedTuple

import numpy as np

from tdvrp.jit.decorators import Table, inline, internal, ir_inline
from tdvrp.kernels.model import FUNCTIONS, MATRICES, SPEEDS, STATIC, Model
from tdvrp.kernels.travel.functions import read_backwards, read_forwards, trace_knots
from tdvrp.kernels.travel.lines import line_length
from tdvrp.kernels.travel.matrices import matrix_arrival, matrix_latest_leave, trace_matrix
from tdvrp.kernels.travel.speeds import drive_backwards, drive_forwards, mark, period_at, trace_periods


class Arc(NamedTuple):
    """The columns of `ARC`."""

    distance: float
    fastest: float
    key: int


@inline
def arc(model: Model, i: int, j: int) -> Arc:
    """The arc from node `i` to node `j`."""
    if model.vehicle.first_arc < 0:
        distance = line_length(model, model.points, i, j)
        return Arc(distance, distance * model.vehicle.lines.pace, 0)
    row = model.arcs[(model.vehicle.first_arc if model.rich else 0) + i * len(model.nodes) + j]
    return Arc(row.distance, np.float64(row.fastest), np.int64(row.key))  # type: ignore[arg-type]


@inline
def arrival(model: Model, i: int, j: int, leave: float) -> float:
    """When a vehicle that leaves `i` at `leave` reaches `j`."""
    road = arc(model, i, j)
    length = _length(model, road, i, j)
    if model.vehicle.source == STATIC:
        return leave + length * model.periods[_road_type(model, road), 0].pace
    if model.vehicle.source == SPEEDS:
        return drive_forwards(model, model.periods[_road_type(model, road)], length, leave)
    if model.vehicle.source == FUNCTIONS:
        return read_forwards(model, _knots(model, i, j), leave)
    return matrix_arrival(model, _periods(model), model.matrices[:, road.key], leave)


@inline
def latest_leave(model: Model, i: int, j: int, arrive: float) -> float:
    """The last moment to leave `i` and reach `j` by `arrive`: the inverse of `arrival`."""
    road = arc(model, i, j)
    length = _length(model, road, i, j)
    if model.vehicle.source == STATIC:
        return arrive - length * model.periods[_road_type(model, road), 0].pace
    if model.vehicle.source == SPEEDS:
        return drive_backwards(model, model.periods[_road_type(model, road)], length, arrive)
    if model.vehicle.source == FUNCTIONS:
        return read_backwards(model, _knots(model, i, j), arrive)
    return matrix_latest_leave(model, _periods(model), model.matrices[:, road.key], arrive)


@internal
def trace_arc(model: Model, i: int, j: int, first: float, last: float, trace: Table) -> None:
    """Write the corners of the arc's arrival function, from just before `first` to just after `last`."""
    first, last = first - 1000 * model.time_epsilon, last + 1000 * model.time_epsilon
    mark(trace[0], first, arrival(model, i, j, first))
    mark(trace[1], last, arrival(model, i, j, last))
    count, end = 1, trace[1].time
    if model.vehicle.source == SPEEDS:
        count = trace_periods(model, model.periods[_road_type(model, arc(model, i, j))], last, trace)
    elif model.vehicle.source == FUNCTIONS:
        count = trace_knots(model, _knots(model, i, j), last, trace)
    elif model.vehicle.source == MATRICES:
        count = trace_matrix(model, _periods(model), model.matrices[:, arc(model, i, j).key], last, trace)
    mark(trace[count], last, end)


@inline
def resumed(model: Model, i: int, j: int, leave: float, start: float, end: float) -> float:
    """The later time of leaving that arrives with a vehicle which stands still from `start` to `end`.

    Arrival functions do not say where a vehicle is, so there the whole drive moves by the pause's length.
    """
    if model.vehicle.source != SPEEDS:
        return leave + (end - start)
    periods, lost = model.periods[_road_type(model, arc(model, i, j))], 0.0
    for p in range(period_at(model, periods, start), period_at(model, periods, end) + 1):
        lost += (min(end, periods[p].end) - max(start, periods[p].start)) * periods[p].speed
    return drive_forwards(model, periods, lost, leave)


@internal
def trace_pause(model: Model, i: int, j: int, start: float, end: float, first: float, trace: Table) -> float:
    """Write the corners of `resumed`, from `first` on. Returns the last leave to arrive by `start`."""
    arrived, last, count = latest_leave(model, i, j, start), start + 1000 * model.time_epsilon, 3
    mark(trace[0], min(first, arrived) - 1.0, min(first, arrived) - 1.0)
    mark(trace[1], arrived, arrived)
    mark(trace[2], arrived, resumed(model, i, j, arrived, start, end))
    if model.vehicle.source == SPEEDS:
        count = 2 + trace_periods(model, model.periods[_road_type(model, arc(model, i, j))], last, trace[2:])
    mark(trace[count], last, resumed(model, i, j, last, start, end))
    return arrived


@inline
def fastest(model: Model, road: Arc) -> float:
    """A lower bound on the time that an arc takes."""
    return road.fastest * model.vehicle.pace if model.rich else road.fastest


@inline
def _length(model: Model, road: Arc, i: int, j: int) -> float:
    """What the speeds apply to: the arc's free-flow time if it has one, or else its distance."""
    if model.rich and model.vehicle.first_flow >= 0:
        return model.free_flow[model.vehicle.first_flow + i * len(model.nodes) + j]
    return road.distance


@inline
def _road_type(model: Model, road: Arc) -> int:
    return model.vehicle.first_road + road.key if model.rich else road.key


@ir_inline
def _knots(model: Model, i: int, j: int) -> Table:
    return model.knots[arc(model, i, j).key : arc(model, i, j + 1).key]


@ir_inline
def _periods(model: Model) -> Table:
    return model.periods[model.vehicle.first_road]
