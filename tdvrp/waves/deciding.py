"""Choose the orders that leave now: hedge over the scenarios, and route what they agree on.

Where the scenarios still disagree, the routes decide: such an order goes if it fits in cheaply. A budget that
allows it is spent on several attempts, since they end at different numbers of routes. Each attempt's choice
is then tried out in all scenarios, and the cheapest is kept.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs

from tdvrp.algorithms.common.meter import BudgetMeter
from tdvrp.algorithms.engine.chain import STEP, Chain
from tdvrp.basics.checks import Floats, Ints
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import Objective
from tdvrp.domain.vehicles import Vehicle
from tdvrp.evaluation.solution import Solution
from tdvrp.problems import RoutingProblem
from tdvrp.problems.relaxations import keeping_margin
from tdvrp.replanning.draft import Draft
from tdvrp.solver import solve
from tdvrp.waves.hedging import WAITING, Effort, Hedging, Scenario
from tdvrp.waves.stages import Choice, releases, second_stage, two_stage

LAST_ROUTING = 0.04
"""The share of the budget that is kept for the routes of the orders that are chosen."""
ROUTING, TRYING_OUT = 0.13, 0.26
"""Shares of an attempt."""
WORK_OF_SCENARIO, WORK_OF_ATTEMPT, FEWEST_SCENARIOS = 2e6, 7e7, 5
"""There are as many of each as can have this much work for each open order."""
MOST_ATTEMPTS = 12
COOLING = np.geomspace(1.2, 0.08, 12)
"""The temperatures at which a choice is tried out, in units of the cost of a typical arc."""
BUILDING = 0.25
"""After this share of a time limit, no further scenario is built."""
HOPELESS = 0.1
"""An order waits if it leaves now in no more than this share of the scenarios, and likewise the reverse."""


@dataclass
class Decision:
    """One wave under a budget, whose `meter` is running."""

    orders: Instance
    vehicles: dict[int, Vehicle]
    objective: Objective
    meter: BudgetMeter
    seed: int

    def choose(self, choice: Choice, scenarios: Sequence[Instance], n_jobs: int | None) -> list[list[int]]:
        """A route for each of the `vehicles`, in the numbers of the open orders."""
        rng, meter, count = np.random.default_rng(self.seed), self.meter, self.orders.customers
        objective = replace(self.objective, imbalance=0, spread=0, longest=0)  # Waves need not be alike.
        work = min(meter.generations * STEP, meter.time_limit * 1e9 * effective_n_jobs(n_jobs))
        most = max(int(work / (WORK_OF_SCENARIO * len(choice.orders))), FEWEST_SCENARIOS)
        attempts = min(max(int(work / (WORK_OF_ATTEMPT * len(choice.orders))), 1), MOST_ATTEMPTS)
        searches = {}
        for number in rng.permutation(len(scenarios))[:most]:
            searches[number] = Scenario(two_stage(scenarios[number], count, choice), objective, rng)
            if meter.done > BUILDING:
                break

        best: tuple[float, list[list[int]]] = (math.inf, [])
        with Parallel(n_jobs, prefer="threads") as parallel:
            hedging = Hedging([*searches.values()], parallel)
            for done in range(attempts):
                seconds = max((1 - LAST_ROUTING) * meter.time_limit - meter.seconds, 0.0)
                effort = Effort(seconds / (attempts - done), (1 - LAST_ROUTING) * work / attempts)
                shares = hedging.consensus(effort.part(1 - ROUTING - TRYING_OUT * (attempts > 1)))
                cost, routes = self._collect_prizes(choice, shares, hedging, effort.part(ROUTING))
                if attempts == 1:
                    return routes
                waiting = np.setdiff1d(choice.orders, [*choice.urgent, *chain(*routes)])
                rest = choice._replace(orders=waiting)
                # Some of this part goes into building the instances.
                each = 0.7 * TRYING_OUT * hedging.work_in(effort) / len(searches)
                trials = (
                    delayed(_cost_of_rest)(scenarios[k], count, rest, objective, each) for k in searches
                )
                cost += np.mean(parallel(trials)) + WAITING * hedging.unit * len(waiting)
                best = min(best, (cost, routes))
        return best[1]

    def route(self, chosen: Ints, start: list[list[int]] | None) -> tuple[Solution, Ints]:
        """The plan for just those orders, and for each of its nodes that of the open orders."""
        draft, meter = Draft(self.orders, chosen.tolist(), vehicles=self.vehicles), self.meter
        effort = Effort(0.8 * (meter.time_limit - meter.seconds), LAST_ROUTING * meter.generations * STEP)
        # An order whose only vehicles are not at hand is left out, with that reason.
        has_vehicle = features.any_in_rows(features.may_serve(self.orders)[list(self.vehicles)].T)[chosen]
        draft["prizes"][1 + np.flatnonzero(~has_vehicle)] = 0.0
        routes = start and [[draft.new[stop] for stop in route] for route in start]
        if start is None:  # Nothing had to be decided, so there is time to spare.
            effort = Effort(min(effort.seconds, 5 * LAST_ROUTING * meter.time_limit), 5 * effort.work)
        return self._solve(draft.build(), effort, routes), draft.nodes

    def _collect_prizes(
        self, choice: Choice, shares: Floats, hedging: Hedging, effort: Effort
    ) -> tuple[float, list[list[int]]]:
        """Route the urgent orders, and any other that costs less than a prize which rises with its odds.

        Returns what the routes cost, with a charge for each urgent order that they lack, and the routes.
        """
        is_urgent = np.isin(choice.orders, choice.urgent)
        is_in = is_urgent | ((shares > HOPELESS) & (releases(self.orders)[choice.orders] <= choice.now))
        if not is_in.any():
            return 0.0, []
        draft = Draft(self.orders, choice.orders[is_in].tolist(), vehicles=self.vehicles)
        can_wait = 1 + np.flatnonzero(~is_urgent[is_in])
        prizes = np.where(shares < 1 - HOPELESS, hedging.unit * shares / (1.05 - shares), hedging.mean_cost)
        draft["prizes"][can_wait] = np.minimum(draft["prizes"][can_wait], prizes[is_in & ~is_urgent])
        draft["priorities"][can_wait] = 0
        plan = self._solve(draft.build(serve_most=False, use_all_vehicles=False), effort, None)
        cost = plan.cost - plan.forfeit + hedging.mean_cost * len(plan.violations)
        return cost, [draft.nodes[route].tolist() for route in plan.by_vehicle]

    def _solve(self, wave: Instance, effort: Effort, start: list[list[int]] | None) -> Solution:
        if effort.seconds < math.inf:
            return solve(
                wave, self.objective, seed=self.seed, start=start, time_limit=max(effort.seconds, 1e-3)
            )
        return solve(
            wave, self.objective, seed=self.seed, start=start, generations=max(round(effort.work / STEP), 4)
        )


def _cost_of_rest(scenario: Instance, count: int, rest: Choice, objective: Objective, work: float) -> float:
    """What the next wave costs in a scenario, by one quick cooling. If infeasible, it counts double."""
    if (stage := second_stage(scenario, count, rest)) is None:
        return 0.0
    search = Chain(keeping_margin(RoutingProblem(stage, objective)), np.random.default_rng(0))
    search.scatter()
    for temperature in COOLING:
        search.anneal(temperature * search.scale, int(work / len(COOLING)))
    excess, _, cost = search.record
    return 2 * float(search.state["totals"]["cost"]) if excess else cost
