"""The shortest and the longest route of a plan, without looking at all of them after every move."""

from tdvrp.algorithms.engine.state.records import Plan
from tdvrp.jit.decorators import inline, internal
from tdvrp.kernels.model import NEVER


@inline
def durations(plan: Plan, with_touched: bool) -> tuple[float, float]:
    """The spread of the durations of the vehicles used, and the longest. For a part, in the whole plan."""
    shortest, longest = extremes(plan, with_touched)
    shortest, longest = (
        min(shortest, plan.state.shortest_elsewhere),
        max(longest, plan.state.longest_elsewhere),
    )
    return max(longest - shortest, 0.0), longest


@internal
def extremes(plan: Plan, with_touched: bool) -> tuple[float, float]:
    """The least and the greatest duration. All routes are searched only if the move changes one of those."""
    state, is_changed = plan.state, False
    shortest, longest = state.saved_shortest, state.saved_longest
    for r in plan.touched[: state.touched]:
        saved = plan.saved_routes[r]
        is_changed |= saved.length > 0 and not shortest < saved.duration < longest
    if is_changed:
        shortest, longest = NEVER, 0.0
        for route in plan.routes[: state.span]:
            if route.length and not route.touched:
                shortest, longest = min(shortest, route.duration), max(longest, route.duration)
    for r in plan.touched[: state.touched * with_touched]:
        if plan.routes[r].length:
            shortest, longest = min(shortest, plan.routes[r].duration), max(longest, plan.routes[r].duration)
    return shortest, longest
