"""The schedule for a large instance: anneal one part of the plan after another, and keep what is better.

The next part is taken around a customer that has been in the fewest. The more that is, the larger the
part and the longer its cooling, so the plan is good early and goes on improving.
"""

import math
import time
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from tdvrp.algorithms.engine.absence_search import needs_absence_search
from tdvrp.algorithms.engine.chain import STEP, Chain
from tdvrp.algorithms.engine.team import Team
from tdvrp.algorithms.schedules.budget import Budget
from tdvrp.algorithms.schedules.decomposition import Part, free_customers, part_around
from tdvrp.algorithms.schedules.fitted import FittedSchedule
from tdvrp.algorithms.schedules.opening import Opening
from tdvrp.algorithms.schedules.part_cooling import Cooling, cool, team_for
from tdvrp.basics.checks import Floats, Ints
from tdvrp.problems.encoding import drivers_of

FIRST_SIZE, FULL_SIZE = 140, 200
"""The customers in a part, give or take a quarter."""
FIRST_EFFORT, POOLING_EFFORT, FULL_EFFORT = 0.27, 0.8, 2.7
"""A cooling's work for each 12 stops, in `STEP`s. From the second on, it ends by recombining."""
HEAT, CHILL = 0.26, 0.4
"""The factors on the two temperatures, at an effort of 1 on routes of 12 stops."""
HOTTER, WIDER = 0.45, 0.2
"""Heat and ruins grow with these powers of the routes' length."""
POOLED_LENGTH = 1.5
"""Routes of more dozens of stops seldom recombine."""
STOPS_A_PART = 2_500
"""A generation has a part for each thread and each so many customers, which outweighs pricing the whole."""
OPENED = 2
"""An `Opening` counts as so many parts for each customer."""
BUSY = 0.6
"""No further part is taken out while this share of the customers is."""


class Errand(NamedTuple):
    """A part that is out, the vehicles that its customers had, and who anneals it."""

    part: Part
    drivers: Ints
    team: Team
    running: Future[None] | None


@dataclass
class PartsSchedule:
    """Threads anneal parts that share no route. A few more wait their turn, so that no thread has to.

    Without a time limit, parts are put back in the order in which they were taken, so a seed still repeats.
    """

    settings: FittedSchedule
    threads: int
    opening: Opening | None = None
    """Unless that is over."""
    visits: Floats = field(default_factory=lambda: np.zeros(0), init=False)
    """For each customer, how many parts it has been in."""
    errands: list[Errand] = field(default_factory=list, init=False)
    steps: int = field(default=0, init=False)
    _pool: ThreadPoolExecutor | None = field(default=None, init=False)

    def __getstate__(self) -> dict[str, Any]:
        wait([errand.running for errand in self.errands if errand.running])
        return vars(self) | {"errands": [e._replace(running=None) for e in self.errands], "_pool": None}

    def step(self, team: Team, budget: Budget) -> None:
        """Run one generation. The last one waits for all the parts that are out."""
        (whole,), until = team.chains, time.perf_counter() + budget.seconds * max(1 - budget.done, 1e-9)
        self.steps += 1
        self.visits = self.visits if len(self.visits) else np.zeros(whole.customers)
        each = max(whole.customers // STOPS_A_PART, 1)
        if self.opening and self.opening.is_due(whole, budget):
            if self.opening.step(whole, budget, each):
                self.visits[:] = OPENED
                return
            self.opening = None
        if needs_absence_search(whole) and self.visits.mean() > 2 and self.steps % 2:
            team.search_with_absences(7 * whole.step, budget.moves_each(1))
            return
        x, parts = whole.current, self.threads * each
        for _ in range(parts):
            while self._has_room(whole, in_order=until == math.inf):
                self._send(whole, x, budget.moves / parts, until)
            self._receive(team, x, in_order=until == math.inf)
            if time.perf_counter() > until:
                break
        while self.errands and (budget.done == 1 or time.perf_counter() > until):
            self._receive(team, x, in_order=True)
        whole.load(x)

    def start_afresh(self) -> None:
        """Begin again with short coolings."""
        self.visits = np.zeros(0)

    def _has_room(self, whole: Chain, in_order: bool) -> bool:
        waiting = (self.threads if in_order else 1) * (self.threads > 1)
        customers = sum(len(errand.part.customers) for errand in self.errands)
        vehicles = sum(len(errand.part.vehicles) for errand in self.errands)
        is_free = customers < BUSY * whole.customers and vehicles < whole.vehicles
        return len(self.errands) < self.threads + waiting and is_free

    def _send(self, whole: Chain, x: Ints, moves: float, until: float) -> None:
        busy = [errand.part for errand in self.errands]
        seed = self._next_seed(whole, x, busy)
        size = min(FIRST_SIZE * (1 + self.visits[seed - 1]) ** 0.1, FULL_SIZE) * whole.rng.uniform(0.75, 1.25)
        part = part_around(whole, x, seed, int(size), busy)
        cooling = self._cooling(part, whole.rng, moves, until)
        self.visits[part.customers] += 1
        team, share, running = team_for(part, whole, cooling), part.taken_from(x, whole.vehicles), None
        if self.threads > 1:
            self._pool = self._pool or ThreadPoolExecutor(self.threads)
            running = self._pool.submit(cool, team, share, cooling)
        else:
            cool(team, share, cooling)
        self.errands.append(Errand(part, x[whole.customers + part.customers], team, running))

    def _next_seed(self, whole: Chain, x: Ints, busy: list[Part]) -> int:
        """While some routes break a constraint, most parts begin at one of them."""
        routes, n = whole.plan.routes, whole.customers
        ranks = np.where(free_customers(n, busy), self.visits + whole.rng.random(n), np.inf)
        if not whole.feasible and whole.rng.random() < 0.75:
            ranks[routes["excess"][drivers_of(x, whole.vehicles)] > 0] -= 1e9
        return int(np.argmin(ranks)) + 1

    def _cooling(self, part: Part, rng: np.random.Generator, moves: float, until: float) -> Cooling:
        dozens, settings = len(part.customers) / 12, self.settings
        effort = min(FIRST_EFFORT * math.sqrt(1 + self.visits[part.customers].mean()), FULL_EFFORT)
        length = dozens / len(part.vehicles)
        heat = HEAT * effort**0.3 * length**HOTTER * 2 ** rng.uniform(-1, 1)
        hot, cold = heat * settings.start_temperature, CHILL * settings.end_temperature
        pays = settings.recombine and effort > POOLING_EFFORT and length < POOLED_LENGTH
        work, ruin = effort * dozens * STEP, min(length**WIDER, 1.5)
        return Cooling(max(hot, cold), cold, work, ruin, pays, moves, until)

    def _receive(self, team: Team, x: Ints, in_order: bool) -> None:
        """Put a part back, unless something else has changed its routes meanwhile."""
        futures, first = [errand.running for errand in self.errands if errand.running], 0
        if not in_order and len(futures) == len(self.errands):
            first = min(map(futures.index, wait(futures, return_when=FIRST_COMPLETED).done))
        (part, drivers, own, running), (whole,) = self.errands.pop(first), team.chains
        if running:
            running.result()
        if part.is_whole_in(x, whole.vehicles) and (x[whole.customers + part.customers] == drivers).all():
            part.put_into(x, whole.vehicles, own.leader.best)
        whole.state["iterations"] += own.iterations
        whole.compiled_seconds += own.leader.compiled_seconds / self.threads
        team.solver_seconds += own.solver_seconds / self.threads
