"""Chains that search side by side, one thread each, and meet between generations."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

from tdvrp.algorithms.engine.absence_search import AbsenceSearch
from tdvrp.algorithms.engine.chain import Chain
from tdvrp.basics.checks import Ints


class Team:
    """The chains of one search. They share nothing while they run, so threads do not affect the result."""

    def __init__(self, chains: Sequence[Chain]) -> None:
        self.chains = list(chains)
        self.absence_searches: dict[Chain, AbsenceSearch] = {}
        self.solver_seconds = 0.0

    def each(self, task: Callable[[Chain], object]) -> None:
        """Run a task on every chain at once."""
        first, *others = self.chains
        if not others:
            task(first)
            return
        with ThreadPoolExecutor(len(others)) as threads:
            results = threads.map(task, others)
            task(first)
            list(results)

    def search_with_absences(self, work: int, moves: int, fleet: int | None = None) -> None:
        """Have each chain go on with its attempt at a feasible plan, or begin one."""

        def attempt(chain: Chain) -> None:
            if chain not in self.absence_searches:
                self.absence_searches[chain] = AbsenceSearch(chain, fleet)
            if self.absence_searches[chain].run(work, moves):
                del self.absence_searches[chain]

        self.each(attempt)

    @property
    def leader(self) -> Chain:
        """The chain that has found the best plan."""
        return min(self.chains, key=lambda chain: chain.record)

    def adopt(self, x: Ints) -> None:
        """Have every chain go on from one plan."""
        for chain in self.chains:
            chain.load(x)

    @property
    def iterations(self) -> int:
        """The number of moves tried by all chains."""
        return sum(chain.iterations for chain in self.chains)
