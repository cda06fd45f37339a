"""pymoo operators for the shared encoding. Any genetic algorithm can use them."""

from collections.abc import Sequence
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.individual import Individual
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling

from tdvrp.algorithms.common.archive import archived, consolidate
from tdvrp.algorithms.common.base import encoded_start
from tdvrp.algorithms.common.user_moves import Move, apply_move, checked_moves
from tdvrp.algorithms.common.variation import exchanged, mutant
from tdvrp.algorithms.engine.chain import HARD, Chain
from tdvrp.algorithms.engine.team import Team
from tdvrp.basics import checks
from tdvrp.basics.checks import Ints
from tdvrp.basics.errors import InputError, Label, within
from tdvrp.evaluation.solution import checked_routes
from tdvrp.problems import RoutingProblem
from tdvrp.problems.encoding import fingerprint
from tdvrp.problems.routing import price_all_terms

Generator = np.random.Generator


_SPLITTERS: WeakKeyDictionary[RoutingProblem, Chain] = WeakKeyDictionary()


def split(problem: RoutingProblem, tour: Sequence[int] | Ints) -> Ints:
    """Cut a permutation of the customers 1..n into routes: the cheapest feasible way, if it finds one."""
    with within(Label("the tour")):
        (order,) = checked_routes(problem.instance, [tour])
    if sorted(order) != list(range(1, problem.instance.customers + 1)):
        raise InputError(f"the tour must serve each of the {problem.instance.customers} customers once")
    if problem not in _SPLITTERS:
        _SPLITTERS[problem] = Chain(problem, np.random.default_rng(0))
        _SPLITTERS[problem].reset_penalties(HARD)
    return _SPLITTERS[problem].split(np.array(order))


class _OnEngine:
    """Gives an operator a chain of its own, made on first use."""

    _engine: tuple[RoutingProblem, Chain] | None = None
    _archive = 0

    def _chain(self, problem: RoutingProblem, rng: Generator | None) -> Chain:
        if self._engine is None or self._engine[0] is not problem:
            self._engine = problem, Chain(problem, rng or np.random.default_rng(), archive=self._archive)
        return self._engine[1]


class RouteSampling(_OnEngine, Sampling):
    """Ten plans from the paper's construction, or the algorithm's `start`, and mutants of them."""

    def _do(
        self, problem: RoutingProblem, count: int, *, random_state: Generator, algorithm: Any = None, **_: Any
    ) -> Ints:
        chain, plans = self._chain(problem, random_state), []
        if isinstance(duplicates := getattr(algorithm, "eliminate_duplicates", None), RouteDuplicates):
            duplicates.kinds = problem.model.type_of  # pymoo never shows it the problem.
        if (start := getattr(algorithm, "start", None)) is not None:
            plans.append(encoded_start(problem, start))
        for k in range(len(plans), count):
            if k < 10:
                chain.construct(k + 1, seed_all=k % 2 == 1)
                plans.append(chain.current)
            else:
                plans.append(mutant(problem, plans[random_state.integers(k)], random_state))
        return np.array(plans)


class RouteCrossover(_OnEngine, Crossover):
    """Route exchange (after Nagata and Kobayashi, 2010).

    A child takes from one parent the routes around a random customer, in place of as many routes of
    the other parent: those that overlap them most. Customers left without a route go where they cost least.
    """

    def __init__(self, prob: float = 0.9) -> None:
        super().__init__(n_parents=2, n_offsprings=1, prob=checks.number("algorithm.crossover", prob, 0, 1))

    def _do(self, problem: RoutingProblem, parents: Ints, *, random_state: Generator, **_: Any) -> Ints:
        chain, children = self._chain(problem, random_state), []
        for donor, base in zip(*(_checked(problem, side) for side in parents), strict=True):
            chain.load(exchanged(problem, donor, base, random_state))
            children.append(chain.current)
        return np.array([children])


class RouteMutation(Mutation):
    """Move a customer, swap two or reverse part of a route, once or more; or make one of `moves`.

    Where they apply, it also changes a route's vehicle, leaves a stop out or brings one back.
    """

    def __init__(self, prob: float = 0.5, moves: Sequence[Move] = ()) -> None:
        super().__init__(prob=checks.number("algorithm.mutation", prob, 0, 1))
        self.moves = checked_moves(moves)

    def _do(self, problem: RoutingProblem, plans: Ints, *, random_state: Generator, **_: Any) -> Ints:
        return np.array([self._mutate(problem, x, random_state) for x in _checked(problem, plans)])

    def _mutate(self, problem: RoutingProblem, x: Ints, rng: Generator) -> Ints:
        choice = rng.integers(len(self.moves) + 1)
        if choice < len(self.moves):
            return apply_move(self.moves[choice], x, problem.instance, rng)
        for _ in range(rng.geometric(0.5)):
            x = mutant(problem, x, rng)
        return x


class RouteRepair(_OnEngine, Repair):
    """Search briefly from each infeasible plan for a feasible one."""

    def _do(
        self, problem: RoutingProblem, plans: Ints, *, random_state: Generator | None = None, **_: Any
    ) -> Ints:
        chain, plans = self._chain(problem, random_state), np.array(plans)
        for k in np.flatnonzero(problem.price(plans)[1].any(axis=1)):
            chain.forget_best()
            chain.load(plans[k])
            chain.repair(chain.step // 20)
            plans[k] = chain.best
        return plans


class LocalSearch(RouteRepair):
    """A descent of so many `steps` on a share `prob` of the plans, then repair. Pass it to pymoo as `repair`.

    For a front, each descent follows weights of its own, drawn at random. The non-dominated plans that
    descents pass on their way are handed over in place of where they end, since no weights favour some
    parts of a front.
    """

    _archive = 400

    def __init__(self, steps: int = 100, prob: float = 0.5) -> None:
        super().__init__()
        self.steps = checks.integer("algorithm.local_search", steps, 0, 10**9)
        self.prob = checks.number("prob", prob, 0, 1)
        self._handed_over: set[bytes] = set()

    def _do(
        self, problem: RoutingProblem, plans: Ints, *, random_state: Generator | None = None, **_: Any
    ) -> Ints:
        chain, plans = self._chain(problem, random_state), np.array(plans)
        terms, weights = price_all_terms(problem, plans)[0], problem.model.weights
        for k in np.flatnonzero(chain.rng.random(len(plans)) < (self.prob if self.steps else 0)):
            if problem.objective.front:
                chain.draw_weights(terms, chain.archives.front_columns)
                chain.set(blink=0.6 * chain.rng.random() ** 2, removed=chain.rng.uniform(1, 8))
            plans[k] = chain.descend(plans[k], self.steps)
            consolidate(Team([chain]), self._archive // 2, weights)
            if (find := self._next_find(chain)) is not None:
                plans[k] = find
        return super()._do(problem, plans)

    def _next_find(self, chain: Chain) -> Ints | None:
        finds = {links.tobytes(): links for links in archived(chain)[1]}
        self._handed_over.intersection_update(finds)
        for key, links in finds.items():
            if key not in self._handed_over:
                self._handed_over.add(key)
                return chain.encode(links)
        return None


class RouteDuplicates(DuplicateElimination):
    """Plans with the same routes are duplicates, whichever vehicles of a kind drive them."""

    kinds: Ints | None = None
    """The kind of each vehicle, which `RouteSampling` fills in. Until then, all are alike."""

    def _do(self, plans: Population, others: Population | None, is_duplicate: Any) -> Any:
        seen = set() if others is None else set(map(self._fingerprint, others))
        for k, plan in enumerate(plans):
            key = self._fingerprint(plan)
            is_duplicate[k] = key in seen
            seen.add(key)
        return is_duplicate

    def _fingerprint(self, plan: Individual) -> bytes:
        """It is kept on the individual for as long as its `X` stays the same."""
        x = plan.X.tobytes()
        if plan.data.get("fingerprint", (None,))[0] != x:
            plan.data["fingerprint"] = x, fingerprint(plan.X, self.kinds)
        return plan.data["fingerprint"][1]


def _checked(problem: RoutingProblem, plans: Ints) -> Ints:
    """The rows as integers. Pricing refuses any that is no plan for this problem, as a kernel would not."""
    problem.price(plans)
    return np.asarray(plans, np.int64)
