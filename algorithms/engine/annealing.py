"""One temperature step: propose a move, accept or undo it, and adapt the penalties."""

import math

from tdvrp.algorithms.engine.archives import archive, extends_front, harvest, keep_if_best
from tdvrp.algorithms.engine.insertion.optional import (
    reinsert,
    room_gained,
    sample_optional_policy,
    wins_trade,
)
from tdvrp.algorithms.engine.moves.absences import is_settled, move_with_absences
from tdvrp.algorithms.engine.moves.add_reload import add_reload
from tdvrp.algorithms.engine.moves.change_vehicle import change_vehicle
from tdvrp.algorithms.engine.moves.cross_exchange import cross_exchange
from tdvrp.algorithms.engine.moves.relocate import relocate
from tdvrp.algorithms.engine.moves.removal import remove_orphans
from tdvrp.algorithms.engine.moves.ruin_and_recreate import open_or_close, ruin_and_recreate
from tdvrp.algorithms.engine.moves.two_opt import two_opt
from tdvrp.algorithms.engine.moves.two_opt_star import two_opt_star
from tdvrp.algorithms.engine.rng import below, uniform
from tdvrp.algorithms.engine.state.penalties import adapt_penalties
from tdvrp.algorithms.engine.state.pricing import (
    is_feasible,
    penalised_cost,
    price_touched,
    recount,
    update_routes,
)
from tdvrp.algorithms.engine.state.records import Archives, Plan, SearchContext
from tdvrp.algorithms.engine.state.routes import commit, is_unchanged, undo
from tdvrp.jit.decorators import Row, inline, internal
from tdvrp.kernels.model import Model

ESTIMATE_MARGIN = 8.0
"""An estimate is trusted to within this many times its usual error."""
UPGRADES = 0.15
"""How often a move lets routes outgrow their vehicles. More would favour large vehicles unduly."""
ROOM = 20.0
"""What a priority swap may pay for freeing the room of a typical stop, in temperatures."""
ADD_RELOAD = 0.02
"""How often a move adds a reload, if a vehicle may make one. A tiny day, with its few moves, does so more."""
MAX_SPLIT_PAIRS = 8
"""A 2-opt or a 2-opt* that strands more stops of shipments than this is given up."""
WHOLE_ROUTE = 0.02
"""How often a move opens or closes a whole route, if stops may be left out."""


@internal
def anneal(
    model: Model, plan: Plan, context: SearchContext, archives: Archives, work: int, moves: int, accepted: int
) -> None:
    """Search until `work` is done, `moves` are tried or `accepted` are kept, whichever comes first.

    Work is a count of steps, weighted so that one unit takes about a nanosecond. Unlike a clock, it
    is the same on every run.
    """
    state, settings = plan.state, context.settings
    work, moves, accepted = state.work + work, state.iterations + moves, state.accepted + accepted
    recount(model, plan)
    while settings.absences:
        if state.work >= work or state.iterations >= moves or (is_settled(state) and not state.absent):
            return
        _choose_precision(state, settings)
        move_with_absences(model, plan, context, archives.best)
        state.iterations += 1
        state.work += 100
    _remember(model, plan, archives)
    while state.work < work and state.iterations < moves and state.accepted < accepted:
        if (settings.until_feasible and is_feasible(state)) or _archive_is_full(state, archives):
            break
        current, accept_noise = penalised_cost(model, plan), -math.log(1.0 - uniform(state))
        _choose_precision(state, settings)
        state.ceiling = _ceiling(model, state, archives, current + settings.temperature * accept_noise)
        moved, temperature = _propose(model, plan, context)
        if moved and not is_unchanged(plan) and not _closes_too_many(state):
            update_routes(model, plan)
            limit = current + temperature * accept_noise
            if model.rich and state.priority_swap and state.totals.priority:
                limit += ROOM * temperature * room_gained(model, plan, context)
            is_better = _costs_less(model, plan, limit)
            _offer_to_front(model, plan, archives)
            if settings.harvest and plan.routes[plan.touched[0]].priced:
                _harvest_touched(model, plan, archives)
            if is_better:
                commit(model, plan)
                keep_if_best(model, plan, archives.best)
                state.accepted += 1
        undo(model, plan)
        state.iterations += 1
        state.work += 100
        if settings.feasible_share:
            adapt_penalties(model, plan, settings.feasible_share, settings.tolerated)
    state.ceiling = math.inf


@inline
def _choose_precision(state: Row, settings: Row) -> None:
    state.shortcuts = uniform(state) < settings.shortcuts
    state.frozen = state.may_freeze and (state.shortcuts or not state.has_traffic)


@inline
def _propose(model: Model, plan: Plan, context: SearchContext) -> tuple[bool, float]:
    """Make a random move. Returns whether it could be made, and the temperature at which to judge it."""
    state, settings, customer = plan.state, context.settings, _next_seed(model, plan, context)
    state.allow_upgrade = model.has_types and uniform(state) < UPGRADES
    if model.rich and state.has_choices:
        sample_optional_policy(model, state)
        state.ceiling = math.inf if state.priority_swap else state.ceiling  # Priority has no price.
        if uniform(state) < WHOLE_ROUTE:
            return open_or_close(model, plan, context, customer), settings.temperature
    if model.has_reloads and uniform(state) < max(ADD_RELOAD, 1 / (model.customers + 4)):
        # Stops that only fit together may also need a reload between them.
        if state.lenient and not ruin_and_recreate(model, plan, context, customer, False):
            return False, settings.temperature
        return add_reload(model, plan, customer), settings.temperature
    by_user = settings.user > 0 and uniform(state) < settings.user
    if by_user or plan.customers[customer].route == plan.nowhere:  # Only a ruin can begin at a stop left out.
        return ruin_and_recreate(model, plan, context, customer, by_user), settings.temperature
    return _propose_at(model, plan, context, customer)


@inline
def _propose_at(model: Model, plan: Plan, context: SearchContext, customer: int) -> tuple[bool, float]:
    """`_propose` at a customer that is in a route. As in the paper, a 2-opt alone must improve the plan."""
    state, settings = plan.state, context.settings
    draw, ruins, temperature = uniform(state), uniform(state) < settings.ruin, settings.temperature
    if draw < settings.relocate:
        return relocate(model, plan, context), temperature
    draw -= settings.relocate
    if draw < settings.reverse:
        moved, temperature = two_opt(model, plan, context, customer), temperature * ruins
    elif draw < settings.reverse + settings.exchange:
        if uniform(state) < settings.cross:
            moved = cross_exchange(model, plan, context, customer)
        else:
            moved = two_opt_star(model, plan, context, customer)
    elif model.has_types and draw < settings.reverse + settings.exchange + settings.swap:
        moved = change_vehicle(model, plan, context, customer)
    else:
        moved, ruins = False, True
    remove_orphans(model, plan)
    if state.removed > MAX_SPLIT_PAIRS:
        return False, temperature
    if ruins:
        return ruin_and_recreate(model, plan, context, customer, False), temperature
    return moved and reinsert(model, plan, context, plan.nowhere), temperature


@inline
def _next_seed(model: Model, plan: Plan, context: SearchContext) -> int:
    """A random customer around which to move.

    On a large instance it is mostly one near the last, whose data are still in the processor's cache,
    and now and then one on a route that breaks a constraint, which chance alone would be slow to find.
    """
    state, customers, near = plan.state, model.customers, context.neighbours.shape[1]
    large = customers > 4 * near
    if large and uniform(state) < 0.9:
        state.seed = context.neighbours[state.seed, below(state, near // 4)]
        return state.seed
    for _ in range(customers // 8 if large and not is_feasible(state) and uniform(state) < 0.5 else 1):
        state.seed = 1 + below(state, customers)
        route = plan.routes[plan.customers[state.seed].route]
        if route.excess:
            break
    return state.seed


@inline
def _ceiling(model: Model, state: Row, archives: Archives, limit: float) -> float:
    """The estimate above which `_costs_less` refuses a plan; none if a half-made move tells too little."""
    may_fall = model.has_terms or (model.rich and len(model.soft_rules) > 0)
    if len(archives.front_columns) or (may_fall and not state.shortcuts) or state.best_excess:
        return math.inf
    return max(limit, state.best_cost) + ESTIMATE_MARGIN / 2 * state.error


@inline
def _closes_too_many(state: Row) -> bool:
    return state.totals.used < min(state.saved_totals.used, state.fewest) and not state.has_choices


@inline
def _costs_less(model: Model, plan: Plan, limit: float) -> bool:
    """Whether the changed plan is under `limit` or a new best. It is priced only if its estimate is close."""
    state, estimate = plan.state, penalised_cost(model, plan)
    if model.rich and state.totals.priority != state.saved_totals.priority:
        price_touched(model, plan)
        return wins_trade(state)
    if estimate - ESTIMATE_MARGIN * state.error >= _raised(state, limit) and not _doubts_anyway(model, state):
        return False
    estimated = state.totals.cost + state.totals.penalty
    price_touched(model, plan)
    excess = estimated - (state.totals.cost + state.totals.penalty)
    state.error += 0.01 * (min(max(excess, 0.0), state.scale) - state.error)
    return penalised_cost(model, plan) < _raised(state, limit)


@inline
def _raised(state: Row, limit: float) -> float:
    """The limit, or the best plan's cost if that is higher and the plan could replace it."""
    could_be_best = is_feasible(state) and state.totals.priority <= state.best_priority
    return max(limit, state.best_cost) if could_be_best else limit


@inline
def _doubts_anyway(model: Model, state: Row) -> bool:
    """Among several windows, or with breaks, the best departure may be far from what an estimate thinks."""
    if model.rich and model.free_departure and len(model.gaps) + len(model.breaks):
        return uniform(state) < 0.05
    return False


@inline
def _harvest_touched(model: Model, plan: Plan, archives: Archives) -> None:
    score = penalised_cost(model, plan)
    for r in plan.touched[: plan.state.touched]:
        harvest(model, plan, archives, r, score)


@inline
def _remember(model: Model, plan: Plan, archives: Archives) -> None:
    keep_if_best(model, plan, archives.best)
    _offer_to_front(model, plan, archives)
    if len(archives.pool) > 1:
        score = penalised_cost(model, plan)
        for r in range(model.fleet_size):
            harvest(model, plan, archives, r, score)


@internal
def _offer_to_front(model: Model, plan: Plan, archives: Archives) -> None:
    if _archive_is_full(plan.state, archives) or not len(archives.front_columns):
        return
    if is_feasible(plan.state) and extends_front(model, plan, archives):
        price_touched(model, plan)
        if is_feasible(plan.state) and extends_front(model, plan, archives):
            archive(model, plan, archives)


@inline
def _archive_is_full(state: Row, archives: Archives) -> bool:
    return state.archived + 1 >= len(archives.front_terms)
