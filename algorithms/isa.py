"""Improved simulated annealing, as published and as we would run it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from pymoo.core.population import Population

from tdvrp.algorithms.common.archive import archived, crowding
from tdvrp.algorithms.common.base import EngineAlgorithm, checked_options, encoded_start
from tdvrp.algorithms.common.user_moves import Move, checked_moves, try_moves
from tdvrp.algorithms.common.warm_up import warm_up, warm_up_large, warm_up_long
from tdvrp.algorithms.engine.chain import BLINK, REMOVED_PER_RUIN, STRING_LENGTH, Chain
from tdvrp.algorithms.engine.large_start import construct_large
from tdvrp.algorithms.engine.team import Team
from tdvrp.algorithms.recombination.route_pool import LARGEST, pool_size
from tdvrp.algorithms.schedules.ablation import ablation_of
from tdvrp.algorithms.schedules.budget import read_budget
from tdvrp.algorithms.schedules.fitted import FittedSchedule
from tdvrp.algorithms.schedules.fronts import FrontSchedule, PartsFrontSchedule
from tdvrp.algorithms.schedules.in_parts import PartsSchedule
from tdvrp.algorithms.schedules.long_routes import may_have_long_routes
from tdvrp.algorithms.schedules.opening import opening_for
from tdvrp.algorithms.schedules.published import CooledSchedule, PublishedSchedule
from tdvrp.basics import checks
from tdvrp.domain.features import beyond_plain, ranks
from tdvrp.domain.objective import Objective
from tdvrp.problems import RoutingProblem
from tdvrp.problems.routing import count_added_constraints

CONSTRUCTING = 0.15
"""The share of a time limit after which a large instance gets no further first plan."""


class ISA(EngineAlgorithm):
    """Simulated annealing: a move that costs d more is accepted with probability exp(-d / T).

    The construction, the random move and 2-opt are those of Norouzi, Sadegh-Amalnick and
    Tavakkoli-Moghaddam; `ISA.published()` uses nothing else. In place of the random move, `ISA()` has
    string ruin-and-recreate, tail exchange, adaptive penalties and recombination of routes, on a schedule
    fitted to the termination. Given an objective with a front, it returns a front.

    One generation is one temperature step, and each move counts as one evaluation. Above 400 customers
    the plan is annealed part by part, and a generation is a whole cooling of a part for each thread.

    Args:
        start_temperature: In units of the cost of a typical arc.
        end_temperature: Likewise.
        removed: How many customers a ruin takes out, on average.
        string_length: The most that it takes from one route.
        blink: The chance of overlooking a place when a customer is put back.
        recombine: Whether to combine routes of different plans by set partitioning.
        constructions: How many plans are constructed, to start from the best.
        neighbourhood: How many nearest customers the construction looks at in one go.
        front_size: The most plans that a front holds.
        moves: The user's own moves, tried between temperature steps.
        threads: The number of cooperating searches.
        start: The routes of a plan to begin from.
        compiled_moves: The user's own moves for numba, made inside the annealing loop.
        compiled_share: The share of all moves that go to those.
        without: A part to switch off, for an ablation.
        **kwargs: For pymoo's `Algorithm`.
    """

    working_state = ("team", "stepper", "known")

    def __init__(
        self,
        *,
        start_temperature: float = 2.0,
        end_temperature: float = 0.1,
        removed: float = REMOVED_PER_RUIN,
        string_length: float = STRING_LENGTH,
        blink: float = BLINK,
        recombine: bool = True,
        constructions: int = 1,
        neighbourhood: int = 3,
        front_size: int = 200,
        moves: Sequence[Move] = (),
        threads: int = 1,
        start: Sequence[Sequence[int]] | None = None,
        compiled_moves: Sequence[Callable[..., None]] = (),
        compiled_share: float = 0.25,
        without: str | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(**kwargs)
        self.compiled_moves, ablation = checked_moves(compiled_moves, "compiled_moves"), ablation_of(without)
        self.settings = {
            "removed": checks.number("algorithm.removed", removed, 1),
            "string_length": checks.number("algorithm.string_length", string_length, 1),
            "blink": checks.number("algorithm.blink", blink, 0, 1),
            "user": checks.number("algorithm.compiled_share", compiled_share, 0, 1) * bool(compiled_moves),
            **ablation.settings,
        }
        fitted = replace(FittedSchedule(start_temperature, end_temperature, recombine), **ablation.schedule)
        self.schedule: FittedSchedule | PublishedSchedule | CooledSchedule = fitted
        self.constructions = checks.integer("algorithm.constructions", constructions, 1)
        self.neighbourhood = checks.integer("algorithm.neighbourhood", neighbourhood, 1)
        self.front_size = checks.integer("algorithm.front_size", front_size, 8, 10_000)
        self.moves = checked_moves(moves)
        self.threads = checks.integer("threads", threads, 1, 256)
        self.start = start

    @classmethod
    def published(
        cls,
        *,
        start_temperature: float = 150.0,
        cooling: float = 0.99,
        temperatures: int = 100,
        epoch_length: int = 100,
        max_attempts: int = 10_000,
        constructions: int = 20,
        neighbourhood: int = 5,
        **kwargs: Any,
    ) -> "ISA":
        """The paper's algorithm and parameters. It ends after its last temperature, whatever the budget.

        Args:
            start_temperature: T0, in units of the objective.
            cooling: The factor from one temperature to the next.
            temperatures: Their number, MTT.
            epoch_length: The accepted moves at each, EL.
            max_attempts: The most moves tried at each.
            constructions: How many plans are constructed, to start from the best.
            neighbourhood: How many nearest customers the construction looks at in one go.
            **kwargs: For pymoo's `Algorithm`.
        """
        algorithm = cls(constructions=constructions, neighbourhood=neighbourhood, **checked_options(kwargs))
        algorithm.schedule = PublishedSchedule(
            start_temperature, cooling, temperatures, epoch_length, max_attempts
        )
        return algorithm

    @classmethod
    def cooled(
        cls,
        *,
        start_temperature: float = 150.0,
        end_temperature: float = 0.1,
        constructions: int = 20,
        neighbourhood: int = 5,
        **kwargs: Any,
    ) -> "ISA":
        """The paper's construction and moves, cooled between two temperatures over the whole budget.

        The arguments are as for `published`.
        """
        algorithm = cls(constructions=constructions, neighbourhood=neighbourhood, **checked_options(kwargs))
        algorithm.schedule = CooledSchedule(start_temperature, end_temperature)
        return algorithm

    @property
    def plain_only(self) -> bool:
        """Whether this is the paper's method, which knows only the paper's model and one objective."""
        return not isinstance(self.schedule, FittedSchedule)

    @property
    def label(self) -> str:
        """What to call it in a message."""
        return {PublishedSchedule: "isa_paper", CooledSchedule: "isa_cooled"}.get(type(self.schedule), "ISA")

    def supports(self, problem: RoutingProblem) -> bool:
        """The kernels cannot see terms or constraints that are measured in Python."""
        is_beyond_paper = problem.n_obj > 1 or bool(beyond_plain(problem.instance))
        is_hidden_from_kernels = problem.added_terms or count_added_constraints(problem)
        return not (is_hidden_from_kernels or (self.plain_only and is_beyond_paper))

    def default_generations(self, problem: RoutingProblem) -> int:
        """The budget if none is given."""
        if isinstance(self.schedule, PublishedSchedule):
            return self.schedule.temperatures + 1
        customers = problem.instance.customers
        in_parts = min(customers // 8, 300, 1_500_000 // customers)  # A generation grows with the instance.
        steps = in_parts if self._works_in_parts(problem) else max(customers, 60)
        return steps * (2 if problem.n_obj > 1 else 1)

    @property
    def compiled_seconds(self) -> float:
        """The time spent in the kernels, on one thread, and in HiGHS."""
        return self.team.chains[0].compiled_seconds + self.team.solver_seconds

    def _works_in_parts(self, problem: RoutingProblem) -> bool:
        return isinstance(self.schedule, FittedSchedule) and problem.instance.customers > LARGEST

    def _setup(self, problem: RoutingProblem, **kwargs: Any) -> None:
        fitted = self.schedule if isinstance(self.schedule, FittedSchedule) else None
        pool = pool_size(problem.model) if fitted and fitted.recombine else 1
        rows = 2 * self.front_size if problem.n_obj > 1 else 0
        chains = 1 if self._works_in_parts(problem) else self.threads  # Otherwise the threads take parts.
        rng, moves = self.random_state, self.compiled_moves
        self.team = Team([Chain(problem, rng, pool, rows, moves, **self.settings) for _ in range(chains)])
        self._warm_up(problem)
        self.known: dict[bytes, Any] = {}
        self._begin_schedule(0.0, warm=self.start is not None)

    def _warm_up(self, problem: RoutingProblem) -> None:
        """Load what only some problems need, before the clock starts."""
        if self._works_in_parts(problem):
            warm_up_large(problem.model.rich)
        if not self.plain_only and may_have_long_routes(self.team.leader):
            warm_up_long()
        if problem.n_obj > 1:
            crowding()
        if self.plain_only:
            warm_up(False)

    def _begin_schedule(self, origin: float, warm: bool) -> None:
        """Lay a new schedule over the budget from the share `origin` on."""
        self.schedule, self.origin, self.done = replace(self.schedule), origin, origin
        self.stepper: Any = self.schedule
        if not isinstance(self.schedule, FittedSchedule):
            return
        self.schedule.warm, in_parts = warm, self._works_in_parts(self.problem)
        if in_parts:
            hot, cold = self.schedule.start_temperature, self.schedule.end_temperature
            is_fresh = self.problem.n_obj == 1 and (not warm or self._starts_short())
            opening = opening_for(self.problem.model, hot, cold) if is_fresh else None
            self.stepper = PartsSchedule(self.schedule, self.threads, opening)
        if self.problem.n_obj > 1:
            front = PartsFrontSchedule if in_parts else FrontSchedule
            self.stepper = front(self.stepper, self.team.leader.data.model.weights, self.front_size)

    def _starts_short(self) -> bool:
        """Whether the plan to start from leaves out stops with priority, and so is not worth keeping."""
        priorities, served = ranks(self.problem.instance), [s for route in self.start or () for s in route]
        return bool(served and priorities is not None and np.delete(priorities, served).any())

    def _initialize_infill(self) -> Population:
        if self.start is None:
            self.team.each(self._construct)
        else:
            self.team.adopt(encoded_start(self.problem, self.start))
        return self._report()

    def _infill(self) -> Population:
        before, budget = self.team.iterations, read_budget(self, self.default_generations(self.problem))
        if budget.done < min(self.done, 1) and isinstance(self.schedule, FittedSchedule):  # It was extended.
            self._begin_schedule(budget.done, warm=budget.done > 0.5)
        self.done = budget.done
        self.stepper.step(self.team, budget.part(self.origin, 1.0))
        self.evaluator.n_eval += self.team.iterations - before
        if self.moves:
            self.evaluator.n_eval += sum(try_moves(self.moves, c, self.problem) for c in self.team.chains)
        if isinstance(self.schedule, PublishedSchedule) and self.schedule.epoch >= self.schedule.temperatures:
            self.termination.terminate()
        return self._report()

    def _advance(self, infills: Population | None = None, **kwargs: Any) -> None:
        self.pop = infills

    def _set_optimum(self) -> None:
        self.opt = self.pop

    def _construct(self, chain: Chain) -> None:
        for attempt in range(self.constructions):
            group = int(chain.rng.integers(1, 2 * self.neighbourhood)) if attempt else self.neighbourhood
            if not isinstance(self.schedule, FittedSchedule):
                self._construct_as_published(chain, group)
            elif self._works_in_parts(self.problem):
                construct_large(chain, CONSTRUCTING * read_budget(self, 1).seconds)
            else:
                self.schedule.construct(chain, group)
        chain.load(chain.best)
        chain.anneal(0.0, work=0)

    def _construct_as_published(self, chain: Chain, group: int) -> None:
        if not chain.model.rich:
            chain.construct(group, seed_all=True)
            return
        # The model is rich only for the user's terms or constraints, which the construction ignores.
        plain = Chain(RoutingProblem(self.problem.instance, Objective(travel_time=1)), chain.rng)
        plain.construct(group, seed_all=True)
        chain.load(plain.current)

    def _report(self) -> Population:
        """The front, or else the best plan. Plans that pymoo has evaluated before keep their figures."""
        leader = self.team.leader
        plans = {links.tobytes(): links for links in [*archived(leader)[1]] or [leader.archives.best]}
        fresh = [key for key in plans if key not in self.known]
        created = Population.new(X=np.array([leader.encode(plans[key]) for key in fresh])) if fresh else []
        known = self.known | dict(zip(fresh, created, strict=True))
        self.known = {key: known[key] for key in plans}
        return Population(list(self.known.values()))
