"""A search that the page can watch and stop."""

import threading
import time
from dataclasses import dataclass, field

from tdvrp.algorithms import ISA
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import Objective
from tdvrp.evaluation.solution import Solution
from tdvrp.problems import RoutingProblem
from tdvrp.replanning.replan import Replan
from tdvrp.server.board.state import Setup
from tdvrp.solver import Search, search_for

_SHOWN_EVERY = 0.4
"""Seconds."""


@dataclass
class WatchedSearch:
    """One thread runs it, and any other may read its attributes.

    Attributes:
        setup: What the `day` was read from.
        replan: What stands between the day and the search, if it begins from a plan.
        best: The best plan for the whole day so far.
        curve: The seconds and the money of each such plan.
        done: The share of its time that is spent; None while it waits for a worker.
    """

    setup: Setup
    day: Instance
    objective: Objective
    replan: Replan | None
    seconds: float
    best: Solution | None = None
    curve: list[tuple[float, float]] = field(default_factory=list)
    done: float | None = None
    stop: threading.Event = field(default_factory=threading.Event)

    def run(self) -> Solution:
        """The best plan, once the time is spent or the search is stopped."""
        replan, self.done = self.replan, 0.0
        problem = RoutingProblem(replan.instance if replan else self.day, self.objective)
        search = search_for(problem, ISA(), time_limit=self.seconds, start=replan.start if replan else None)
        due, shown = time.monotonic(), None
        for step in search:
            self.done = step.done
            if self.stop.is_set():
                break
            if time.monotonic() >= due and (step.objective, search.missing) != shown:
                self._note(search, step.seconds)
                due, shown = time.monotonic() + _SHOWN_EVERY, (step.objective, search.missing)
        return self._note(search, search.history[-1].seconds)

    def _note(self, search: Search, seconds: float) -> Solution:
        best = self.replan.whole(search.solution()) if self.replan else search.solution()
        assert isinstance(best, Solution)
        self.best = best
        self.curve.append((round(seconds, 2), best.money))
        return best
