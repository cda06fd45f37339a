"""Where vehicles are dear, try to do with one fewer, again and again.

Annealing alone seldom closes a route when windows are tight: its last few customers fit nowhere until many
others have moved. So they are left out for a while instead, and an `AbsenceSearch` makes room for them.
"""

from dataclasses import dataclass, field

import numpy as np

from tdvrp.algorithms.engine.chain import Chain
from tdvrp.algorithms.engine.team import Team
from tdvrp.algorithms.schedules.long_routes import has_long_routes
from tdvrp.basics.checks import Floats
from tdvrp.kernels.model import NEVER

BEGIN, END = 0.05, 0.35
"""The shares of the budget between which it is tried."""
PATIENCE, HOPELESS = 0.1, 3
"""It ends if more than so many customers are still absent after that share of the budget."""
RESTART = 0.06
"""On long routes an attempt that has come close seldom gets closer, so it begins anew after that share."""
DEAR = 0.5
"""A vehicle is dear if it costs this share of what driving it does."""
POLISH = 8
"""The temperatures in which a plan with fewer routes must come to beat the best."""


def is_dear(chain: Chain) -> bool:
    """Whether much of the plan's cost is that of its vehicles, which are alike and need not all drive.

    One that cannot leave later also costs the time until the last of its stops opens, however few they are.
    """
    if chain.data.uses_all_vehicles or chain.data.has_choices or np.ptp(_capacities(chain)):
        return False
    routes, model = chain.plan.routes[:-1], chain.model
    types, opens = model.vehicle_types[routes["vehicle_type"]], np.zeros(chain.vehicles)
    prices = types["weights"]["vehicles"] * (routes["length"] > 0)
    if not model.free_departure:
        drivers, customers = chain.plan.customers["route"], slice(1, chain.customers + 1)
        np.maximum.at(
            opens, drivers[customers], model.nodes["opens"][customers] - types["start"][drivers[customers]]
        )
    prices += types["weights"]["duration"] * opens
    return bool(prices.sum() * (1 + DEAR) > DEAR * routes["cost"][routes["length"] > 0].sum())


def has_spare_room(chain: Chain) -> bool:
    """Whether the plan is feasible, and its load would fit into one vehicle fewer."""
    load = chain.plan.routes["load"][:-1].sum()
    return chain.feasible and chain.used > 1 and load <= (chain.used - 1) * _capacities(chain)[0]


def _capacities(chain: Chain) -> Floats:
    """What bounds the sum of a route's demands, for each type of vehicle."""
    return np.full(1, NEVER) if chain.model.has_cargo else chain.model.holds["capacity"][:, 0]


@dataclass
class FleetMinimisation:
    """Takes over a team's generations, for as long as that promises a cheaper plan."""

    heat: float
    cold: float
    shrunk: bool = field(default=False, init=False)
    """It has led to a better plan, whose number of routes the chains will not exceed."""
    since: float = field(default=0.0, init=False)
    """When the present attempt began."""
    record: tuple[float, ...] = field(default=(), init=False)
    polish: list[float] = field(default_factory=list, init=False)
    fleet: int = field(default=0, init=False)

    def step(self, team: Team, done: float, moves: int) -> bool:
        """Run a generation. Returns false instead if there is no more to gain."""
        if not self.polish and (not self.fleet or team.leader.record < self.record):
            self.shrunk = bool(self.fleet)
            team.absence_searches.clear()
            team.adopt(team.leader.best)
            self.since, self.record, self.fleet = done, team.leader.record, team.leader.used - 1
            if not has_spare_room(team.leader):
                return self._end(team)
        if self.polish:
            temperature = self.polish.pop()
            team.each(lambda chain: chain.anneal(temperature * chain.scale, chain.step, moves))
            return bool(self.polish) or team.leader.record < self.record or self._end(team)
        team.search_with_absences(team.leader.step, moves, self.fleet)
        if found := [chain for chain in team.chains if chain.used <= self.fleet]:
            _cap(team, self.fleet)
            team.adopt(found[0].current)
            has_improved = team.leader.record < self.record
            self.polish = [] if has_improved else [*np.geomspace(self.cold, self.heat, POLISH)]
            return True
        absent = min(absence_search.fewest_absent for absence_search in team.absence_searches.values())
        if done > self.since + RESTART and absent <= HOPELESS and has_long_routes(team.leader):
            self.since = done
            team.absence_searches.clear()
        is_hopeless = done > self.since + PATIENCE and absent > HOPELESS
        return (done < END and not is_hopeless) or self._end(team)

    def _end(self, team: Team) -> bool:
        team.adopt(team.leader.best)
        _cap(team, team.leader.used if self.shrunk else team.leader.model.max_vehicles)
        return False


def _cap(team: Team, fleet: int) -> None:
    for chain in team.chains:
        chain.state["fleet"] = fleet
