"""Travel time on one arc, forwards and backwards, whichever source it has."""

from tdvrp.kernels.jit import Row, Table, inline, routine
from tdvrp.kernels.model import BUCKETS, SPEEDS, STATIC, Model, unsigned


@inline
def arc(model: Model, i: int, j: int) -> Row:
    """The arc from node `i` to node `j`."""
    first = model.rules.kind.first_arc if model.rich else 0
    return model.arcs[unsigned(first + i * model.rules.size + j)]


@inline
def arrival(model: Model, i: int, j: int, leave: float) -> float:
    """When a vehicle that leaves `i` at `leave` reaches `j`."""
    road = arc(model, i, j)
    length = _length(model, road, i, j)
    if model.rules.source == STATIC:
        return leave + length * model.periods[_road_type(model, road), 0].pace
    if model.rules.source == SPEEDS:
        return _drive_forwards(model.rules, model.periods[_road_type(model, road)], length, leave)
    return _read_forwards(model.rules, model.knots[road.key : _end_of_knots(model, i, j)], leave)


@inline
def latest_leave(model: Model, i: int, j: int, arrive: float) -> float:
    """The last moment to leave `i` and reach `j` by `arrive`: the inverse of `arrival`."""
    road = arc(model, i, j)
    length = _length(model, road, i, j)
    if model.rules.source == STATIC:
        return arrive - length * model.periods[_road_type(model, road), 0].pace
    if model.rules.source == SPEEDS:
        return _drive_backwards(model.rules, model.periods[_road_type(model, road)], length, arrive)
    return _read_backwards(model.rules, model.knots[road.key : _end_of_knots(model, i, j)], arrive)


@routine
def trace_arc(model: Model, i: int, j: int, first: float, last: float, trace: Table) -> None:
    """Write the corners of the arc's arrival function, from just before `first` to just after `last`."""
    first, last = first - 1000 * model.rules.tie, last + 1000 * model.rules.tie
    _mark(trace[0], first, arrival(model, i, j, first))
    _mark(trace[1], last, arrival(model, i, j, last))
    count, end = 1, trace[1].time
    if model.rules.source == SPEEDS:
        count = _trace_periods(model.rules, model.periods[_road_type(model, arc(model, i, j))], last, trace)
    elif model.rules.source != STATIC:
        knots = model.knots[arc(model, i, j).key : _end_of_knots(model, i, j)]
        for k in range(_first_knot_from(model.rules, knots, first), len(knots)):
            if knots[k].leave >= last:
                break
            _mark(trace[count], knots[k].leave, knots[k].arrive)
            count += 1
    _mark(trace[count], last, end)


@inline
def resumed(model: Model, i: int, j: int, leave: float, start: float, end: float) -> float:
    """The later time of leaving that arrives with a vehicle which stands still from `start` to `end`.

    Arrival functions do not say where a vehicle is, so there the whole drive moves by the pause's length.
    """
    if model.rules.source != SPEEDS:
        return leave + (end - start)
    periods, lost = model.periods[_road_type(model, arc(model, i, j))], 0.0
    for p in range(_period_at(model.rules, periods, start), _period_at(model.rules, periods, end) + 1):
        lost += (min(end, periods[p].end) - max(start, periods[p].start)) * periods[p].speed
    return _drive_forwards(model.rules, periods, lost, leave)


@routine
def trace_pause(model: Model, i: int, j: int, start: float, end: float, first: float, trace: Table) -> float:
    """Write the corners of `resumed`, from `first` on. Returns the last leave to arrive by `start`."""
    arrived, last, count = latest_leave(model, i, j, start), start + 1000 * model.rules.tie, 3
    _mark(trace[0], min(first, arrived) - 1.0, min(first, arrived) - 1.0)
    _mark(trace[1], arrived, arrived)
    _mark(trace[2], arrived, resumed(model, i, j, arrived, start, end))
    if model.rules.source == SPEEDS:
        count = 2 + _trace_periods(
            model.rules, model.periods[_road_type(model, arc(model, i, j))], last, trace[2:]
        )
    _mark(trace[count], last, resumed(model, i, j, last, start, end))
    return arrived


@inline
def fastest(model: Model, road: Row) -> float:
    """A lower bound on the time that an arc takes."""
    return road.fastest * model.rules.pace if model.rich else road.fastest


@inline
def _length(model: Model, road: Row, i: int, j: int) -> float:
    """What the speeds apply to: the arc's free-flow time if it has one, or else its distance."""
    if model.rich and model.rules.kind.first_flow >= 0:
        return model.fleet.free_flow[unsigned(model.rules.kind.first_flow + i * model.rules.size + j)]
    return road.distance


@inline
def _road_type(model: Model, road: Row) -> int:
    return unsigned(model.rules.kind.first_road + road.key) if model.rich else road.key


@inline
def _mark(point: Row, leave: float, arrive: float) -> None:
    point.departure, point.time = leave, arrive


@inline
def _share_of_day(rules: Row, time: float) -> float:
    return min(max((time - rules.start) * rules.per_time, 0.0), 1.0)


@inline
def _period_at(rules: Row, periods: Table, time: float) -> int:
    p = 0
    if len(periods) > 8 and time >= rules.start:  # Through a few periods, stepping beats looking up.
        p = rules.first_period[unsigned(int(_share_of_day(rules, time) * BUCKETS))]
    while time >= periods[unsigned(p)].end:
        p += 1
    return unsigned(p)


@inline
def _drive_forwards(rules: Row, periods: Table, distance: float, time: float) -> float:
    p = _period_at(rules, periods, time)
    while time + distance * periods[p].pace > periods[p].end:
        distance -= (periods[p].end - time) * periods[p].speed
        time = periods[p].end
        p = unsigned(p + 1)
    return time + distance * periods[p].pace


@inline
def _drive_backwards(rules: Row, periods: Table, distance: float, time: float) -> float:
    p = _period_at(rules, periods, time)
    while time - distance * periods[p].pace < periods[p].start:
        distance -= (time - periods[p].start) * periods[p].speed
        time = periods[p].start
        p = unsigned(p - 1)
    return time - distance * periods[p].pace


@inline
def _trace_periods(rules: Row, periods: Table, last: float, trace: Table) -> int:
    """Slide the trip later; a corner falls wherever its start or its end crosses into another period."""
    leave, arrive, count = trace[0].departure, trace[0].time, 1
    p, q = _period_at(rules, periods, leave), _period_at(rules, periods, arrive)
    while q < len(periods) - 1 or p < q:
        by_start = (periods[p].end - leave) * periods[p].speed
        by_end = (periods[q].end - arrive) * periods[q].speed
        if by_end <= by_start:
            leave, arrive, q = leave + by_end * periods[p].pace, periods[q].end, q + 1
        else:
            leave, arrive, p = periods[p].end, arrive + by_start * periods[q].pace, p + 1
        if leave >= last:
            break
        _mark(trace[count], leave, arrive)
        count += 1
    return count


@inline
def _end_of_knots(model: Model, i: int, j: int) -> int:
    return arc(model, i, j + 1).key


@inline
def _first_knot_from(rules: Row, knots: Table, time: float) -> int:
    k = int(_share_of_day(rules, time) * len(knots))
    while k > 0 and knots[unsigned(k - 1)].leave >= time:
        k -= 1
    while k < len(knots) and knots[unsigned(k)].leave < time:
        k += 1
    return k


@inline
def _read_forwards(rules: Row, knots: Table, leave: float) -> float:
    k = _first_knot_from(rules, knots, leave - rules.tie)
    a, b = knots[unsigned(max(k - 1, 0))], knots[unsigned(min(k, len(knots) - 1))]
    if k == 0 or k == len(knots):
        return b.arrive + (leave - b.leave)
    return a.arrive + (min(leave, b.leave) - a.leave) * ((b.arrive - a.arrive) / (b.leave - a.leave))


@inline
def _read_backwards(rules: Row, knots: Table, arrive: float) -> float:
    k = int(_share_of_day(rules, arrive) * len(knots))
    while k > 0 and knots[unsigned(k - 1)].arrive > arrive:
        k -= 1
    while k < len(knots) and knots[unsigned(k)].arrive <= arrive:
        k += 1
    a, b = knots[unsigned(max(k - 1, 0))], knots[unsigned(min(k, len(knots) - 1))]
    if k == 0 or k == len(knots):
        return b.leave + (arrive - b.arrive)
    return a.leave + (arrive - a.arrive) * ((b.leave - a.leave) / (b.arrive - a.arrive))
