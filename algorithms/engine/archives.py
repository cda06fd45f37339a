"""Remember the best plan, good routes for recombination, and the non-dominated plans."""

from tdvrp.algorithms.engine.rng import scramble
from tdvrp.algorithms.engine.state.durations import durations
from tdvrp.algorithms.engine.state.links import write_links
from tdvrp.algorithms.engine.state.pricing import is_feasible, penalised_cost
from tdvrp.algorithms.engine.state.records import Archives, Plan, for_route
from tdvrp.algorithms.engine.state.user_terms import surrogate_value
from tdvrp.algorithms.engine.state.visits import stops_of
from tdvrp.jit.decorators import Table, inline, internal
from tdvrp.kernels.model import FIRST_USER_TERM, FORFEIT, LONGEST, NEVER, PRIORITY, SPREAD, Model, is_depot
from tdvrp.kernels.totals import add_to_terms, totals_of

TIE = 1e-13
"""Costs that differ by this share are equal but for rounding."""


@internal
def keep_if_best(model: Model, plan: Plan, best: Table) -> None:
    """Save the committed plan if it is the best feasible one yet, or else the least infeasible."""
    state = plan.state
    if is_feasible(state):
        record = (0.0, state.totals.priority, penalised_cost(model, plan))
    else:
        record = (state.totals.excess, state.totals.priority, NEVER)
    least = (state.best_excess, state.best_priority, state.best_cost)
    if record[:2] == least[:2] and record[2] < NEVER and abs(record[2] - least[2]) <= TIE * abs(least[2]):
        is_better = _begins_lower(model, plan, best)
    else:
        is_better = record < least
    if is_better:
        state.best_excess, state.best_priority, state.best_cost = record
        for r in range(model.fleet_size):
            if plan.routes[r].unsaved:
                plan.routes[r].unsaved = False
                write_links(model, plan, r, best)


@inline
def _begins_lower(model: Model, plan: Plan, best: Table) -> bool:
    """Decides among equal plans, so that a route that costs the same both ways begins at its lower stop."""
    difference, size = 0, model.customers + 1
    for start in range(size, size + plan.state.span):
        difference += (plan.links[start] + size - 1) % size - (best[start] + size - 1) % size
    return difference < 0


@internal
def harvest(model: Model, plan: Plan, archives: Archives, r: int, score: float) -> None:
    """Pool a feasible route, met in a plan that costs `score`.

    A set of customers has one slot for each type of vehicle, which holds its cheapest order. Of two
    sets that want the same slot, the one from the cheaper plan gets it.
    """
    route = plan.routes[r]
    if route.excess or not 0 < route.length <= archives.pool_stops.shape[1]:
        return
    stops, key = stops_of(plan, r), route.vehicle_type
    for k in range(route.length):
        key ^= 0 if model.has_reloads and is_depot(model, stops[k]) else scramble(stops[k])
    slot = key & (len(archives.pool) - 1)
    entry = archives.pool[slot]
    known = entry.key == key
    if route.cost < entry.cost if known else (not entry.stops or score < entry.score):
        entry.key, entry.vehicle_type = key, route.vehicle_type
        entry.stops, entry.cost = route.length, route.cost
        entry.score = min(entry.score, score) if known else score
        for k in range(route.length):
            archives.pool_stops[slot, k] = stops[k]
    elif known:
        entry.score = min(entry.score, score)


@internal
def extends_front(model: Model, plan: Plan, archives: Archives) -> bool:
    """Whether no archived plan is as good on every term. Leaves the terms in the archive's next row."""
    count = plan.state.archived
    terms = archives.front_terms[count]
    terms[:] = 0.0
    for r in range(model.fleet_size):
        add_to_terms(for_route(model, plan, r), totals_of(plan.routes[r]), terms)
        if model.rich:
            for rule in model.soft_rules:
                terms[model.rule_terms[rule]] += plan.excess[r, rule]
        if model.has_terms:
            for k in range(len(model.terms.table)):
                guess = surrogate_value(model.terms.table[k], totals_of(plan.routes[r]))
                terms[FIRST_USER_TERM + k] += guess + plan.routes[r].residuals[k]
    terms[SPREAD], terms[LONGEST] = durations(plan, True)
    terms[FORFEIT], terms[PRIORITY] = max(plan.state.totals.forfeit, 0.0), plan.state.totals.priority
    plan.state.work += 4 * model.fleet_size + count
    for k in range(count - 1, -1, -1):
        if _as_good(archives.front_columns, archives.front_terms[k], terms):
            return False
    return True


@internal
def archive(model: Model, plan: Plan, archives: Archives) -> None:
    """Add the plan that `extends_front` has just approved, and drop the plans that it beats."""
    terms, plans, new = archives.front_terms, archives.front_plans, plan.state.archived
    for r in range(model.fleet_size):
        write_links(model, plan, r, plans[new])
    for k in range(new - 1, -1, -1):
        if _as_good(archives.front_columns, terms[new], terms[k]):
            _move_row(archives, new - 1, k)
            _move_row(archives, new, new - 1)
            new -= 1
    plan.state.archived = new + 1


@inline
def _as_good(compared: Table, these: Table, those: Table) -> bool:
    if these[PRIORITY] != those[PRIORITY]:
        return these[PRIORITY] < those[PRIORITY]
    for term in compared:  # noqa: SIM110
        if these[term] > those[term] + 1e-10 * (1 + those[term]):
            return False
    return True


@inline
def _move_row(archives: Archives, source: int, target: int) -> None:
    for term in range(archives.front_terms.shape[1]):
        archives.front_terms[target, term] = archives.front_terms[source, term]
    for u in range(archives.front_plans.shape[1]):
        archives.front_plans[target, u] = archives.front_plans[source, u]
