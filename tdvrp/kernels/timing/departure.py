"""A route's best departure time, computed exactly.

Its curve (see `curves`) is carried along the route. The cost is linear between corners, so the best
departure is at one of them, or where a limit on time begins to bind.
"""

from tdvrp.jit.decorators import Row, Table, inline, internal
from tdvrp.kernels.model import NEVER, Model
from tdvrp.kernels.timing.curves import begin_curve, pass_leg


@internal
def best_departure(model: Model, stops: Table) -> float:
    """The cheapest departure that keeps every window and the limits on time; of equals, the shortest.

    If the route is late whenever it leaves, the choice is among the departures that are least late.
    """
    count = begin_curve(model, stops, model.curves[0])
    for k in range(len(stops) + 1):
        count = pass_leg(model, stops, k, count, -NEVER)
    return cheapest(model, model.curves[0][:count])


@inline
def cheapest(model: Model, curve: Table) -> float:
    """The best departure on the curve of a whole route."""
    best = _better(model, (NEVER, NEVER, NEVER, model.vehicle.start), curve[0], curve[0], 0.0)
    for p in range(1, len(curve)):
        a, b = curve[p - 1], curve[p]
        width = b.departure - a.departure
        if width <= 0:
            continue
        if model.vehicle.minds_driving and p > 1 and curve[p - 2].departure >= a.departure:
            best = _better(model, best, a, b, min(100 * model.time_epsilon / width, 1.0))
        if a.departure < model.leave_by < b.departure:
            best = _better(model, best, a, b, (model.leave_by - a.departure) / width)
        overs_a, overs_b = _over_limits(model, a), _over_limits(model, b)
        for limit in range(2):
            over_a, over_b = overs_a[limit], overs_b[limit]
            if (over_a < 0 < over_b) or (over_b < 0 < over_a):
                best = _better(model, best, a, b, over_a / (over_a - over_b))
        best = _better(model, best, b, b, 0.0)
    return best[3]


@inline
def _over_limits(model: Model, point: Row) -> tuple[float, float]:
    duration = point.time - point.departure + model.vehicle.loading
    return duration - model.vehicle.max_duration, point.travel - model.vehicle.max_travel_time


Choice = tuple[float, float, float, float]
"""A departure's excess over the limits, cost, duration and time."""


@inline
def _better(model: Model, best: Choice, a: Row, b: Row, share: float) -> Choice:
    """`best`, or the departure that lies a `share` of the way from `a` to `b`."""
    departure = a.departure + share * (b.departure - a.departure)
    duration = a.time + share * (b.time - a.time) - departure
    travel = a.travel + share * (b.travel - a.travel)
    excess = max(duration + model.vehicle.loading - model.vehicle.max_duration - model.time_epsilon, 0.0)
    excess += max(travel - model.vehicle.max_travel_time - model.time_epsilon, 0.0)
    cost = model.vehicle.timing.travel_time * travel + model.vehicle.timing.duration * duration
    per_time = model.vehicle.timing.travel_time + model.vehicle.timing.duration
    cost += 0.5 * per_time * max(departure - model.leave_by, 0.0)
    tie = 0.01 * model.time_epsilon * (model.vehicle.timing.travel_time + model.vehicle.timing.duration)
    if excess != best[0]:
        wins = excess < best[0]
    else:
        wins = cost < best[1] - tie or (cost <= best[1] + tie and duration < best[2] - model.time_epsilon)
    return (excess, cost, duration, departure) if wins else best
