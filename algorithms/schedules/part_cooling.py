"""Anneal one part of a large plan, with penalties and a pool of routes of its own."""

import math
import time
from typing import NamedTuple

import numpy as np

from tdvrp.algorithms.engine.absence_search import AbsenceSearch
from tdvrp.algorithms.engine.chain import ENDLESS, STEP, Chain
from tdvrp.algorithms.engine.team import Team
from tdvrp.algorithms.recombination.route_pool import pool_size, recombine
from tdvrp.algorithms.schedules.decomposition import Part
from tdvrp.algorithms.schedules.fleet_minimisation import has_spare_room, is_dear
from tdvrp.algorithms.schedules.long_routes import reorder_long_routes
from tdvrp.basics.checks import Ints
from tdvrp.kernels.model import NEVER

STEPS = 12
"""The temperatures of a cooling, at least."""
RUIN = {"removed": 1.2, "string_length": 0.6}
"""Factors on those settings: a part gains from more and shorter strings."""
FEASIBLE = 0.6
"""The factor on the share of the time that it keeps each rule. Only its best plan counts."""
MINIMISING, RECOMBINING = 0.4, 0.1
"""The further work, as shares, to do without a dear vehicle and to recombine."""


class Cooling(NamedTuple):
    """From `hot` to `cold`, in typical arcs, with so much `work`, within so many `moves` and `until` then.

    `ruin` is the factor on the size of ruins.
    """

    hot: float
    cold: float
    work: float
    ruin: float
    recombine: bool
    moves: float
    until: float


def team_for(part: Part, whole: Chain, cooling: Cooling) -> Team:
    """A chain for the part, which minimises what the whole's does."""
    pooling = cooling.recombine and pool_size(part.data.model) > 1
    settings = whole.usual | {"harvest": pooling, "feasible_share": FEASIBLE * whole.usual["feasible_share"]}
    settings |= {name: max(cooling.ruin * factor * settings[name], 1.0) for name, factor in RUIN.items()}
    chain = Chain(part.data, whole.rng, 1 << 13 if pooling else 1, 0, whole.moves, **settings)
    chain.set_weights(whole.model.weights)
    chain.reset_penalties()
    others = np.delete(whole.plan.routes[:-1], part.vehicles)
    chain.state["shortest_elsewhere"] = others["duration"][others["length"] > 0].min(initial=NEVER)
    chain.state["longest_elsewhere"] = others["duration"][others["length"] > 0].max(initial=0.0)
    return Team([chain])


def cool(team: Team, x: Ints, cooling: Cooling) -> None:
    """Anneal from the plan `x`; the team's best is then no worse. If time is short, it cools faster."""
    (chain,), (hot, cold, work, _, _, moves, until), began = team.chains, cooling, time.perf_counter()
    chain.load(x)
    if is_dear(chain) and has_spare_room(chain):
        AbsenceSearch(chain, chain.used - 1).run(int(MINIMISING * work), int(min(moves / 2, ENDLESS)))
    steps, step = max(STEPS, math.ceil(work / STEP)), 0
    while step < steps and chain.iterations < moves:
        temperature = hot * (cold / hot) ** (step / (steps - 1))
        moves_left = math.ceil(min(moves - chain.iterations, ENDLESS))
        chain.anneal(temperature * chain.scale, int(work / steps), moves_left)
        step = max(step + 1, int(steps * (time.perf_counter() - began) / max(until - began, 1e-9)))
    if (now := time.perf_counter()) < until and chain.iterations < moves:
        reorder_long_routes(chain, work, until - now)
    if cooling.recombine and (now := time.perf_counter()) < until:
        recombine(team, RECOMBINING, until - now)
