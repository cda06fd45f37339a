"""Keep a route's departure clear of a moment at which rounding it would change the whole day.

In traffic it can pay to arrive an instant too late for one window, and so to wait for the next. Whoever
reads whole seconds would have the vehicle in time for the first, and drive the rest at other hours.
"""

from functools import partial

from tdvrp.evaluation.packing import build_model
from tdvrp.evaluation.solution import Solution, price

_EARLIER, _LATER, _JUMP = -3 / 60, 6 / 60, 1.0
"""Minutes: how much sooner a reader may have a route leave, the remedy, and what counts as a change."""


def robust_to_rounding(solution: Solution) -> Solution:
    """The plan with such routes leaving a few seconds later, where that is feasible and changes no more."""
    instance, pricing = solution.instance, solution.pricing
    may_jump = isinstance(instance.time_windows, tuple) or any(solution.breaks)
    if not (may_jump and pricing.departs_freely(instance)):
        return solution
    leaving = partial(price, instance, pricing, build_model(instance, pricing), solution.by_vehicle)
    earlier = leaving([time + _EARLIER for time in solution.departures])
    for route in [route for route in range(len(solution.routes)) if _differs(solution, earlier, route)]:
        later = leaving([time + _LATER * (k == route) for k, time in enumerate(solution.departures)])
        if later.feasible and not _differs(solution, later, route):
            solution = later
    return solution


def _differs(plan: Solution, other: Solution, route: int) -> bool:
    pairs = zip(plan.schedules[route], other.schedules[route], strict=True)
    return any(abs(a.leave - b.leave) > _JUMP for a, b in pairs)
