"""Progressive hedging (Rockafellar and Wets, 1991): search the scenarios until they agree on what leaves now.

Each scenario keeps one search, which cools a little further in each round. Between rounds, each order gets a
price for leaving now. One part of it pulls towards the majority. The other is a multiplier, which grows for
as long as the scenario disagrees. The multipliers of an order keep their sum, so a scenario that would lose
much outweighs several that would gain little.
"""

import math
import pickle
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed

from tdvrp.algorithms.engine.chain import HARD, Chain
from tdvrp.basics.checks import Floats
from tdvrp.constraints.registry import RULES
from tdvrp.domain.objective import Objective
from tdvrp.problems import RoutingProblem
from tdvrp.problems.encoding import drivers_of
from tdvrp.problems.relaxations import keeping_margin
from tdvrp.waves.stages import TwoStage

ROUNDS, FREE_ROUNDS = 20, 3
"""In the first few of all rounds, each scenario goes its own way."""
TEMPERATURES, PULLS = np.geomspace(0.8, 0.1, ROUNDS), np.geomspace(0.6, 4.0, ROUNDS)
"""For each round, in units of the cost of a typical arc."""
WAITING = 0.1
"""The price of each order that waits. A scenario sends everything at the next wave, so an order finds more
company there than it really would."""
MOVES, NEIGHBOURS = {"swap": 0.01, "exchange": 0.5}, 3
"""The shares of two of the moves; and how many times the usual neighbours an order is offered to, since many
of them belong to the other wave."""
_ELIGIBILITY = [rule.name for rule in RULES].index("eligibility")


class Effort(NamedTuple):
    """The seconds that something may take or, if they are infinite, its work."""

    seconds: float
    work: float

    def part(self, share: float) -> "Effort":
        """So much of it."""
        return Effort(share * self.seconds, share * self.work)


class Scenario:
    """The search of one `TwoStage` instance. It can be pickled between rounds."""

    def __init__(self, stages: TwoStage, objective: Objective, rng: np.random.Generator) -> None:
        self.orders, self._leaving = stages.orders, stages.leaving
        problem = keeping_margin(RoutingProblem(stages.instance, objective))
        self.chain = chain = Chain(problem, rng, **MOVES)  # type: ignore[arg-type]
        chain.state["near"] *= NEIGHBOURS
        # A penalty that adapts would now and then let an order leave before it is known.
        chain.plan.steering["scale"][_ELIGIBILITY] *= HARD
        chain.reset_penalties()
        fees = self._fees
        fees[:, : len(stages.has_preference)] *= stages.has_preference
        self._own_fees = fees[:, 1 : self.orders + 1].copy()
        tables = chain.model.vehicle_types["first_node"][chain.model.type_of] // len(chain.model.nodes)
        self._is_now = np.isin(np.arange(len(fees)), tables[: stages.leaving])[:, None]

    def __getstate__(self) -> bytes:
        """As bytes, since Ray and joblib would otherwise share its arrays with a worker, for reading only."""
        return pickle.dumps(vars(self))

    def __setstate__(self, state: bytes) -> None:
        vars(self).update(pickle.loads(state))

    @property
    def leaves_now(self) -> np.ndarray:
        """For each of today's orders, whether it does in the plan under search."""
        return drivers_of(self.chain.current, self.chain.vehicles)[: self.orders] < self._leaving

    def advanced(self, prices: Floats, temperature: float, work: float) -> "Scenario":
        """Search on, with a price on each order that leaves now. One below 0 is charged for waiting."""
        self._fees[:, 1 : self.orders + 1] = self._own_fees + np.where(self._is_now, prices, -prices).clip(0)
        self.chain.load(self.chain.current)
        self.chain.anneal(temperature, int(work))
        return self

    @property
    def _fees(self) -> Floats:
        """The column of the rule `preference`, with a row for each kind of vehicle."""
        model = self.chain.model
        return model.node_tables["fee"].reshape(-1, len(model.nodes))


class Hedging:
    """Scenarios that have the same orders, and the `parallel` that searches them side by side."""

    def __init__(self, scenarios: list[Scenario], parallel: Parallel) -> None:
        self._scenarios, self._parallel, self._work_a_second = scenarios, parallel, 0.5e9
        self.unit = scenarios[0].chain.scale

    @property
    def mean_cost(self) -> float:
        """That of the scenarios' plans."""
        return float(np.mean([own.chain.state["totals"]["cost"] for own in self._scenarios]))

    def consensus(self, effort: Effort) -> Floats:
        """Search afresh. Returns for each order the share of the scenarios in which it leaves now."""
        for scenario in self._scenarios:
            scenario.chain.scatter()
        multipliers = prices = np.full(
            (len(self._scenarios), self._scenarios[0].orders), -WAITING * self.unit
        )
        for number, work in enumerate(self._paced(effort)):
            self._advance(prices, TEMPERATURES[number], work)
            votes = np.array([scenario.leaves_now for scenario in self._scenarios], float)
            shares, pull = votes.mean(axis=0), self.unit * PULLS[number]
            if number >= FREE_ROUNDS:
                multipliers = multipliers + pull * (votes - shares)
                prices = multipliers + pull * (0.5 - shares)
        return shares

    def work_in(self, effort: Effort) -> float:
        """Its work or, if it has seconds, what they allow at the pace of the last round."""
        return effort.work if effort.seconds == math.inf else effort.seconds * self._work_a_second

    def _advance(self, prices: Floats, temperature: float, work: float) -> None:
        began, tasks = time.perf_counter(), zip(self._scenarios, prices, strict=True)
        arguments = self.unit * temperature, work / len(prices)
        self._scenarios = self._parallel(delayed(Scenario.advanced)(*task, *arguments) for task in tasks)
        self._work_a_second = work / (time.perf_counter() - began)

    def _paced(self, effort: Effort) -> Iterator[float]:
        """The work of each round. Under a time limit, the last rounds are dropped if there is none left."""
        deadline = time.perf_counter() + effort.seconds
        for done in range(ROUNDS):
            left = deadline - time.perf_counter()
            if done and left <= 0:
                return
            yield max(self.work_in(Effort(left / (ROUNDS - done), effort.work / ROUNDS)), 1e5)
