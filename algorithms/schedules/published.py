"""The paper's two moves, on its own cooling schedule or on one that is fitted to the budget."""

from dataclasses import dataclass, field

from tdvrp.algorithms.engine.chain import ENDLESS, Chain
from tdvrp.algorithms.engine.team import Team
from tdvrp.algorithms.schedules.budget import Budget
from tdvrp.basics import checks


@dataclass
class PublishedSchedule:
    """T(k + 1) = cooling * T(k), with a set number of accepted moves at each, all of them feasible."""

    start_temperature: float
    cooling: float
    temperatures: int
    epoch_length: int
    max_attempts: int
    epoch: int = field(default=0, init=False)

    def __post_init__(self) -> None:
        checks.positive("algorithm.start_temperature", self.start_temperature)
        checks.positive("algorithm.cooling", self.cooling, 1.0)
        for name in ("temperatures", "epoch_length", "max_attempts"):
            setattr(self, name, checks.integer(f"algorithm.{name}", getattr(self, name), 1, 10**9))

    def step(self, team: Team, budget: Budget) -> None:
        """Run one epoch."""
        temperature = self.start_temperature * self.cooling**self.epoch
        team.each(lambda chain: _epoch(chain, temperature, ENDLESS, self.max_attempts, self.epoch_length))
        self.epoch += 1


@dataclass
class CooledSchedule:
    """Geometric cooling from the first temperature to the last, over the whole budget."""

    start_temperature: float
    end_temperature: float

    def __post_init__(self) -> None:
        checks.positive("algorithm.start_temperature", self.start_temperature)
        checks.positive("algorithm.end_temperature", self.end_temperature, self.start_temperature)

    def step(self, team: Team, budget: Budget) -> None:
        """Run one temperature step."""
        hot, moves = self.start_temperature, budget.moves_each(len(team.chains))
        temperature = hot * (self.end_temperature / hot) ** min(budget.done, 1.0)
        team.each(lambda chain: _epoch(chain, temperature, chain.step, moves, ENDLESS))


def _epoch(chain: Chain, temperature: float, work: int, moves: int, accepted: int) -> None:
    if not chain.feasible:  # The paper does not say what becomes of customers that fit nowhere.
        chain.repair(20 * chain.step)
    if chain.feasible:
        chain.set(relocate=0.5, reverse=0.5, exchange=0.0, ruin=0.0, blink=0.0, feasible_share=0.0)
        chain.reset_penalties(1e9)
        chain.anneal(temperature, work, moves, accepted)
