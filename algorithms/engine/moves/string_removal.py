"""String removal, after Christiaens and Vanden Berghe (2020), "Slack induction by string removals"."""

import math

from tdvrp.algorithms.engine.moves.removal import mark_removed, remove_companies, remove_orphans
from tdvrp.algorithms.engine.rng import below, uniform
from tdvrp.algorithms.engine.state.records import Plan, SearchContext
from tdvrp.algorithms.engine.state.routes import splice
from tdvrp.algorithms.engine.state.visits import index_of, stops_of
from tdvrp.jit.decorators import inline, internal
from tdvrp.kernels.model import Model, is_depot

MERGE = 0.1
"""How often a reload goes with the string that it is in."""
WHOLE_COMPANIES = 0.7
"""How often the stops that must share a vehicle with those of the strings go too."""
GAP_ENDS = 0.1
"""The chance, at each customer, that the part of a string that stays in its route ends there."""


@internal
def remove_strings(model: Model, plan: Plan, context: SearchContext, seed: int) -> None:
    """Remove a string of customers from each of a few routes around `seed`."""
    state, settings = plan.state, context.settings
    longest = min(settings.string_length, model.customers / state.totals.used)
    strings = int(1 + uniform(state) * max(4 * settings.removed / (1 + longest) - 1, 1.0))
    state.scan += 1
    plan.seen[plan.nowhere] = state.scan
    for customer in context.neighbours[seed]:
        r = plan.customers[customer].route
        if plan.seen[r] != state.scan:
            _remove_string(
                model, plan, customer, int(1 + uniform(state) * min(plan.routes[r].length, longest))
            )
            plan.seen[r] = state.scan
            strings -= 1
            if not strings:
                break
    if model.has_ties and uniform(state) < WHOLE_COMPANIES:
        remove_companies(model, plan)
    remove_orphans(model, plan)


@inline
def _remove_string(model: Model, plan: Plan, customer: int, length: int) -> None:
    """Remove `length` customers in a row near `customer`; half the time some in the middle stay."""
    state, r = plan.state, plan.customers[customer].route
    stops, index, kept = stops_of(plan, r), index_of(plan, customer), 0
    if 1 < length < len(stops) and uniform(state) < 0.5:
        kept = min(1 + int(math.log(1.0 - uniform(state)) / math.log(1.0 - GAP_ENDS)), len(stops) - length)
    size = length + kept
    lowest, highest = max(index - size + 1, 0), min(index, len(stops) - size)
    first, gap, staying = lowest + below(state, highest - lowest + 1), 1 + below(state, length - 1), 0
    for k in range(size):
        stop = stops[first + k]
        if gap <= k < gap + kept or (model.has_reloads and is_depot(model, stop) and uniform(state) > MERGE):
            plan.listed[staying], staying = stop, staying + 1
        else:
            mark_removed(model, plan, stop)
    splice(model, plan, r, first, first + size, plan.listed[:staying])
    state.work += 20 + 8 * size
