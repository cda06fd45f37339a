"""A route's best departure time, computed exactly.

The time at which a vehicle reaches a point of its route, and the driving it has done by then, are
piecewise-linear in its departure from the depot. That curve is carried along the route, gaining a
corner at each corner of an arc and each opening time, a jump at each gap between two windows, and
losing its end at each closing time. The cost is linear between corners, so the best departure is at
one of them. Two points with the same departure are a jump: the first is what happens, the second is
the limit from the right.
"""

from tdvrp.kernels.jit import Row, Table, inline, routine
from tdvrp.kernels.model import NEVER, Model
from tdvrp.kernels.setups import service_after
from tdvrp.kernels.travel import trace_arc
from tdvrp.kernels.windows import trace_gaps


@routine
def best_departure(model: Model, stops: Table) -> float:
    """The cheapest departure that keeps every window and the limits on time; of equals, the shortest.

    If the route is late whenever it leaves, the choice is among the departures that are least late.
    """
    rules, curve, arrived, trace = model.rules, model.curves[0], model.curves[1], model.curves[2]
    last = min(rules.steady, model.nodes[rules.origin].closes)
    _put(curve[0], rules.start, rules.start, 0.0)
    _put(curve[1], last, last, 0.0)
    count, here = 2, rules.origin
    for k in range(len(stops) + 1):
        there = stops[k] if k < len(stops) else rules.destination
        node = model.nodes[there]
        trace_arc(model, here, there, curve[0].time, curve[count - 1].time, trace)
        count = _cross_arc(rules, curve[:count], trace, 1.0, arrived)
        if model.rich and node.first_gap < node.last_gap:
            trace_gaps(model, node, arrived[0].time, arrived[count - 1].time, trace)
            count = _cross_arc(rules, arrived[:count], trace, 0.0, curve)
            curve, arrived = arrived, curve
        count = _serve(rules, node, service_after(model, here, node), arrived[:count], curve)
        here = there
    return _cheapest(rules, curve[:count])


@inline
def _put(point: Row, departure: float, time: float, travel: float) -> None:
    point.departure, point.time, point.travel = departure, time, travel


@inline
def _between(a: Row, b: Row, time: float) -> tuple[float, float]:
    """The departure and the driving at which the curve from `a` to `b` passes `time`."""
    past, span = max(time - a.time, 0.0), b.time - a.time
    departure = a.departure + past * ((b.departure - a.departure) / span)
    return departure, a.travel + past * ((b.travel - a.travel) / span)


@inline
def _cross_arc(rules: Row, curve: Table, trace: Table, driven: float, out: Table) -> int:
    """Compose the curve with the function whose corners are in `trace`. That share of it is `driven`."""
    count, k = 0, 1
    for p in range(len(curve)):
        point = curve[p]
        while trace[k].departure < point.time - rules.tie:
            if p:
                leave, arrive = trace[k].departure, trace[k].time
                departure, travel = _between(curve[p - 1], point, leave)
                _put(out[count], departure, arrive, travel + driven * arrive - driven * leave)
                count += 1
            k += 1
        a, b = trace[k - 1], trace[k]
        slope = (b.time - a.time) / (b.departure - a.departure)
        arrive = a.time + (min(point.time, b.departure) - a.departure) * slope
        _put(out[count], point.departure, arrive, point.travel + driven * arrive - driven * point.time)
        count += 1
    return count


@inline
def _serve(rules: Row, node: Row, service: float, curve: Table, out: Table) -> int:
    """Wait for the node to open, drop the departures that miss it, and add its service."""
    deadline, count = max(node.closes, curve[0].time), 0
    for p in range(len(curve)):
        point = curve[p]
        if p and curve[p - 1].time < node.opens < point.time:
            departure, travel = _between(curve[p - 1], point, node.opens)
            count = count if rules.minds_driving else 0
            _put(out[count], departure, node.opens + service, travel)
            count += 1
        if point.time > deadline + rules.tie:
            if curve[p - 1].time < deadline:
                departure, travel = _between(curve[p - 1], point, deadline)
                _put(out[count], departure, node.closes + service, travel)
                count += 1
            break
        if point.time <= node.opens and not rules.minds_driving:
            count = 0  # Of the departures that wait here, only the last can be best.
        begins = min(max(point.time, node.opens), node.closes)
        _put(out[count], point.departure, begins + service, point.travel)
        count += 1
    return count


@inline
def _cheapest(rules: Row, curve: Table) -> float:
    best = _better(rules, (NEVER, NEVER, NEVER, rules.start), curve[0], curve[0], 0.0)
    for p in range(1, len(curve)):
        a, b = curve[p - 1], curve[p]
        width = b.departure - a.departure
        if width <= 0:
            continue
        if rules.minds_driving and p > 1 and curve[p - 2].departure >= a.departure:
            best = _better(rules, best, a, b, min(100 * rules.tie / width, 1.0))
        overs_a, overs_b = _over_limits(rules, a), _over_limits(rules, b)
        for limit in range(2):
            over_a, over_b = overs_a[limit], overs_b[limit]
            if (over_a < 0 < over_b) or (over_b < 0 < over_a):
                best = _better(rules, best, a, b, over_a / (over_a - over_b))
        best = _better(rules, best, b, b, 0.0)
    return best[3]


@inline
def _over_limits(rules: Row, point: Row) -> tuple[float, float]:
    duration = point.time - point.departure + rules.loading
    return duration - rules.max_duration, point.travel - rules.max_travel_time


Choice = tuple[float, float, float, float]
"""A departure's excess over the limits, cost, duration and time."""


@inline
def _better(rules: Row, best: Choice, a: Row, b: Row, share: float) -> Choice:
    """`best`, or the departure that lies a `share` of the way from `a` to `b`."""
    departure = a.departure + share * (b.departure - a.departure)
    duration = a.time + share * (b.time - a.time) - departure
    travel = a.travel + share * (b.travel - a.travel)
    excess = max(duration + rules.loading - rules.max_duration - rules.tie, 0.0)
    excess += max(travel - rules.max_travel_time - rules.tie, 0.0)
    cost = rules.timing.travel_time * travel + rules.timing.duration * duration
    tie = 0.01 * rules.tie * (rules.timing.travel_time + rules.timing.duration)
    if excess != best[0]:
        wins = excess < best[0]
    else:
        wins = cost < best[1] - tie or (cost <= best[1] + tie and duration < best[2] - rules.tie)
    return (excess, cost, duration, departure) if wins else best
