"""The Python face of the search engine: one plan under search, with its random numbers and archives."""

import math
import time
from collections.abc import Callable, Sequence

import numpy as np

from tdvrp.algorithms.engine.annealing import anneal
from tdvrp.algorithms.engine.construction.first_plan import begin
from tdvrp.algorithms.engine.construction.split import LABEL, SKIPPED, cut_tour
from tdvrp.algorithms.engine.insertion.cheapest import NEAR
from tdvrp.algorithms.engine.insertion.optional import with_choices_settled
from tdvrp.algorithms.engine.moves.user_moves import PlanView
from tdvrp.algorithms.engine.preprocessing import Problem, SearchData, preprocess
from tdvrp.algorithms.engine.state.links import encode_links
from tdvrp.algorithms.engine.state.records import (
    ABSENT,
    EDIT,
    MOVE,
    POOLED,
    SETTINGS,
    Archives,
    Plan,
    SearchContext,
    empty_plan,
)
from tdvrp.algorithms.engine.state.vehicles import vehicles_for
from tdvrp.basics.checks import Floats, Ints
from tdvrp.jit.decorators import INTERPRETED, Row, Table, copy_row, kernel
from tdvrp.jit.hooks import Hooks, hooks_for
from tdvrp.kernels.model import COST_TERMS, FORFEIT, NEVER, Model

STEP = 40_000 if INTERPRETED else 6_000_000
"""The work of one generation: 5 to 20 ms, or a few tenths of a second without the compiler."""
ENDLESS = 1 << 60
_NO_PLAN = np.zeros(0, np.int64)
HARD = 1e6
"""The severity at which a search breaks a constraint only if it must."""
REMOVED_PER_RUIN, STRING_LENGTH, BLINK = 8.0, 10.0, 0.01
DEFAULTS = {
    "harvest": False,
    "until_feasible": False,
    "absences": False,
    "user": 0.0,
    "relocate": 0.0,
    "reverse": 0.05,
    "exchange": 0.35,
    "swap": 0.25,
    "ruin": 0.35,
    "removed": REMOVED_PER_RUIN,
    "string_length": STRING_LENGTH,
    "blink": BLINK,
    "feasible_share": 0.5,
    "shortcuts": 0.9,
    "cross": 0.15,
    "tolerated": 0.0,
}


class Chain:
    """A plan that the compiled moves work on. It has none until `construct` or `load` gives it one.

    Args:
        problem: What is being solved, or the facts about a part of it.
        rng: Seeds the engine's own generator.
        pool: Slots for routes to recombine, a power of two.
        archive: Rows for non-dominated plans, if the objective has a front.
        moves: The user's compiled moves, for the share of all that is set as `user`.
        **settings: Replace some of the `DEFAULTS`.
    """

    def __init__(
        self,
        problem: Problem | SearchData,
        rng: np.random.Generator,
        pool: int = 1,
        archive: int = 0,
        moves: Sequence[Callable[..., None]] = (),
        **settings: float,
    ) -> None:
        self.data = problem if isinstance(problem, SearchData) else preprocess(problem)
        self.model, self.rng = self.data.model.fork(), rng.spawn(1)[0]
        self.customers = n = self.model.customers
        self.vehicles = self.model.fleet_size
        self.plan = empty_plan(self.model, self.data.slowdown, self.data.timed, int(rng.integers(1 << 62)))
        self.moves, self.context = moves, self._new_context(moves)
        self.archives = Archives(
            best=self.plan.links.copy(),
            pool=np.zeros(pool, POOLED),
            pool_stops=np.zeros((pool, min(2 * n, 100) if pool > 1 else 0), np.uint16),
            front_columns=np.array(self.data.front if archive else [], np.int64),
            front_terms=np.zeros((archive + 2, len(COST_TERMS))),
            front_plans=np.zeros((archive + 2, len(self.plan.links)), np.uint32),
        )
        self.step = min(STEP, STEP * n // 40)
        self.compiled_seconds = 0.0
        for fact in ("timed", "costs_time", "has_choices", "has_traffic", "may_freeze", "longest_setup"):
            self.state[fact] = getattr(self.data, fact)
        self.state["fewest"] = 1 if self.model.has_cargo else self.data.fewest_routes
        rings = self.data.rings
        self.state["near"] = NEAR * n / (len(np.unique(rings[rings >= 0])) + 0.75 * (rings < 0).sum())
        self.usual = DEFAULTS | settings
        self.set()
        self.set_weights(self.data.model.weights)
        self.reset_penalties()

    def _new_context(self, moves: Sequence[Callable[..., None]]) -> SearchContext:
        data, n, settings = self.data, self.customers, copy_row(np.zeros(1, SETTINGS)[0])
        lists = np.zeros(n + 1, ABSENT), np.zeros(2 * n, EDIT)
        no_moves = Hooks(np.zeros(0, MOVE))
        closeness = (
            data.closeness.copy() if len(data.closeness) == 1 else data.closeness
        )  # One is scratch space.
        context = SearchContext(
            settings, data.neighbours, closeness, data.first_rows, data.solo, data.bulk, *lists, no_moves
        )
        return context.replace(moves=hooks_for(moves, "move", PlanView(self.model, self.plan, context), MOVE))

    @property
    def state(self) -> Row:
        """The plan's `STATE`."""
        return self.plan.state

    @property
    def settings(self) -> Row:
        """The `SETTINGS` in force."""
        return self.context.settings

    def set(self, **settings: float) -> None:
        """Use the chain's usual `SETTINGS`, but for those given."""
        for name, value in (self.usual | settings).items():
            self.settings[name] = value

    def set_weights(self, weights: Floats) -> None:
        """Minimise another weighted sum of the terms. The best plan so far is forgotten."""
        self.model.set_weights(weights)
        self.scale = self.state["scale"] = self.data.scale(weights)
        self.state["max_insertion_cost"] = weights @ self.data.longest_route + self.scale
        self.plan.steering["scale"] = self.scale / self.data.typical_excess
        self._price_soft_rules()
        self.plan.customers["usual_cost"] = 0.0
        self.forget_best()

    def draw_weights(self, terms: Floats, columns: Sequence[int], evenness: float = 0.6) -> Floats:
        """Minimise a random mix of some columns of `terms`, each scaled to its range among those rows.

        With an `evenness` of 1 all mixes are equally likely; near 0, one column has nearly all the weight.
        """
        values, weights = terms[:, columns], np.zeros(len(COST_TERMS))
        spans = np.maximum(np.ptp(values, axis=0), 0.02 * values.max(axis=0))
        mix = self.rng.dirichlet(np.full(len(columns), evenness)) + 1e-3
        weights[columns] = mix / np.where(spans > 0, spans, 1)
        self.set_weights(weights)
        self.reset_penalties()
        return weights

    def reset_penalties(self, severity: float | None = None) -> None:
        """Price a typical excess under each rule, such as one demand too many, at `severity` typical arcs.

        The default grows with the instance: the more routes, the harder to have all feasible at once.
        If a front sizes the fleet, it also outweighs what a stop is worth.
        Penalties that are not steered are `HARD`.
        """
        worth = 3 * self.model.weights[FORFEIT] / self.scale if self.data.sizes_fleet else 0.0
        severity = severity or (
            max(10.0, 0.1 * self.customers, worth) if self.usual["feasible_share"] else HARD
        )
        self.plan.penalties[:] = severity * self.plan.steering["scale"]
        self._price_soft_rules()

    def _price_soft_rules(self) -> None:
        rules = self.model.soft_rules
        self.plan.penalties[rules] = self.model.weights[self.model.rule_terms[rules]]

    def forget_best(self) -> None:
        """Let the next plan, however poor, count as the best."""
        self.state["best_excess"] = math.inf
        self.state["best_priority"] = math.inf
        self.state["best_cost"] = NEVER
        self.plan.routes["unsaved"] = True

    def construct(self, group: int, seed_all: bool = False) -> None:
        """Build a plan as the paper does, looking at `group` neighbours at a time.

        The paper seeds a route for every vehicle; by default only as many as the demand needs are.
        That knows nothing of a rich model, whose customers go one by one to their cheapest places.
        """
        if self.model.rich:
            self.scatter()
            return
        seeded = self.vehicles if seed_all or self.data.uses_all_vehicles else self.data.fewest_routes
        self._run(_NO_PLAN, seeded=seeded, group=group)

    def scatter(self) -> None:
        """`insert` the customers in random order."""
        self.insert(self.rng.permutation(self.customers) + 1)

    def insert(self, order: Ints) -> None:
        """Build a plan by putting each customer at its cheapest place: by priority, then last first."""
        if self.model.rich:
            order = order[np.argsort(self.model.nodes["priority"][order], kind="stable")]
        self.load(np.r_[order, np.full(self.customers, -1)], prize_multiplier=math.inf)

    def load(self, x: Ints, prize_multiplier: float = 1.0) -> None:
        """Go on from a valid encoded plan. Customers whose vehicle is -1 are put where they cost least.

        One that is optional stays out if that costs more than `prize_multiplier` times its prize.
        """
        self.state["prize_multiplier"] = prize_multiplier
        if self.model.rich:
            x = with_choices_settled(x, self.data.rings, self.vehicles)
        self._run(x)

    def anneal(
        self, temperature: float, work: int = ENDLESS, moves: int = ENDLESS, accepted: int = ENDLESS
    ) -> None:
        """Search at a temperature until one of the three budgets is spent."""
        self.settings["temperature"] = temperature
        self._run(_NO_PLAN, budget=(int(work), int(moves), int(accepted)))

    def repair(self, work: int) -> None:
        """Search, with rising penalties, until the plan is feasible or the work is done."""
        self.set(until_feasible=True)
        self.anneal(0.3 * self.scale, work)
        self.set()

    def descend(self, x: Ints, moves: int) -> Ints:
        """The best plan met in so many moves from `x`, of which only improvements are kept."""
        self.forget_best()
        self.load(x)
        self.anneal(0.0, moves=moves)
        return self.best

    def split(self, tour: Ints) -> Ints:
        """The encoded plan that serves a permutation of the customers in order, at the chain's penalties."""
        n, tour = self.customers, np.array(tour, np.int64)
        x = np.r_[tour, np.zeros(n, np.int64)]
        if self.state["has_choices"]:  # Of a group, the first member in the tour is served.
            x = with_choices_settled(x, self.data.rings, self.vehicles)
        if self.model.rich:  # Shipments are inserted afterwards, like trips for which no vehicle is left.
            x[n:][self.model.nodes["partner"][1 : n + 1] > 0] = -1
        served, cuts = tour[x[n + tour - 1] == 0], np.full((n, 2), SKIPPED)
        longest = 2 * -(-n // self.data.fewest_routes) + 5
        for layers in (1, self.vehicles + 1):  # The fleet's size is ignored unless it turns out to bind.
            labels = np.empty((len(served) + 1, layers), LABEL)
            routes = cut_tour(self.model, self.plan, served, longest, labels, cuts)
            if routes <= self.vehicles or self.model.has_reloads:
                break
        self.model.check_hooks()
        if not self.model.rich:
            return np.r_[tour, cuts[:, 0]]
        driven = cuts[:, 1] != SKIPPED
        types = cuts[driven, 1][np.unique(cuts[driven, 0], return_index=True)[1]]
        x[n + served - 1], x[n:][driven] = -1, vehicles_for(self.model, types)[cuts[driven, 0]]
        self.load(x)
        return self.current

    def encode(self, links: Ints) -> Ints:
        """The encoding of a plan that is given by its `links`."""
        x = np.empty(2 * self.customers, np.int64)
        encode_links(links, x)
        return x

    @property
    def current(self) -> Ints:
        """The plan under search, encoded."""
        return self.encode(self.plan.links)

    @property
    def best(self) -> Ints:
        """The cheapest feasible plan since `forget_best`, or else the least infeasible, encoded."""
        return self.encode(self.archives.best)

    @property
    def feasible(self) -> bool:
        """Whether the plan under search keeps every constraint."""
        return not self.state["totals"]["infeasible"]

    @property
    def used(self) -> int:
        """How many routes the plan under search has."""
        return int(self.state["totals"]["used"])

    @property
    def record(self) -> tuple[float, ...]:
        """The best plan's excess, priority left out and cost; the smaller is the better plan."""
        return tuple(float(self.state[f"best_{name}"]) for name in ("excess", "priority", "cost"))

    @property
    def iterations(self) -> int:
        """The number of moves tried."""
        return int(self.state["iterations"])

    def _run(
        self, x: Ints, seeded: int = 0, group: int = 0, budget: tuple[int, int, int] = (0, 0, 0)
    ) -> None:
        began, structs = time.perf_counter(), (self.model, self.plan, self.context, self.archives)
        _search(*structs, np.array(x, np.int64), int(seeded), int(group), *budget)
        self.compiled_seconds += time.perf_counter() - began
        self.context.moves.check()
        self.model.check_hooks()


@kernel
def _search(
    model: Model,
    plan: Plan,
    context: SearchContext,
    archives: Archives,
    x: Table,
    seeded: int,
    group: int,
    work: int,
    moves: int,
    accepted: int,
) -> None:
    """`begin` if there is a plan or a construction to begin from, and otherwise `anneal`.

    They share one entry so that the insertion code, which both use, is compiled once.
    """
    if len(x) or group:
        begin(model, plan, context, archives, x, seeded, group)
    else:
        anneal(model, plan, context, archives, work, moves, accepted)
