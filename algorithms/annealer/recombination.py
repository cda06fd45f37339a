"""Build the best plan out of routes met in different plans, by set partitioning with HiGHS."""

import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import highspy
import numpy as np

from tdvrp.algorithms.annealer.team import Team
from tdvrp.algorithms.engine.chain import Chain
from tdvrp.algorithms.engine.vehicles import vehicles_for
from tdvrp.checks import Floats, Ints
from tdvrp.kernels.model import FORFEIT
from tdvrp.problems import RoutingProblem, encode

CANDIDATES = 3000
"""Routes in the linear relaxation: those from the cheapest plans."""
FINALISTS = 500
"""Routes in the integer programme: those with the least reduced cost."""
LARGEST = 400
"""The most customers for which recombination pays."""
_OPTIONS: dict[str, bool | float | str] = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "mip_max_nodes": 50,
    "mip_rel_gap": 1e-5,
    # On these small programmes, each of the following costs more time than it saves.
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
}


def pool_size(problem: RoutingProblem) -> int:
    """How many routes to pool; 1, for none, if the programme is too slow or would miss much of the cost."""
    weights = problem.model.rules["weights"]
    slight = weights["spread"] + weights["longest"] <= 0.25 * (weights["travel_time"] + weights["duration"])
    return 1 << 15 if problem.instance.customers <= LARGEST and slight else 1


class Columns(NamedTuple):
    """Routes, the kind of vehicle for each, and what each costs in typical arcs over not driving it."""

    routes: list[Ints]
    kinds: Ints
    costs: Floats

    def only(self, kept: Ints) -> "Columns":
        """Some of the routes."""
        return Columns([self.routes[k] for k in kept], self.kinds[kept], self.costs[kept])


def recombine(team: Team, cost: float, seconds: float) -> Ints | None:
    """An encoded plan of pooled routes that is cheaper than `cost`, if one is found within `seconds`."""
    chain, (columns, cost_of_nothing) = team.leader, _candidates(team.chains)
    if not columns.routes:
        return None
    target = (cost - cost_of_nothing) / chain.scale - 1e-6
    solver = _programme(chain, columns)
    _run(solver, team, seconds)
    bound = solver.getObjectiveValue()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal or bound >= target:
        return None
    shares = np.array(solver.getSolution().col_value)
    if np.abs(shares - shares.round()).max() > 1e-6:
        reduced = np.array(solver.getSolution().col_dual)
        kept = np.argsort(reduced, kind="stable")[:FINALISTS]
        kept = kept[reduced[kept] < target - bound]
        columns, seconds = columns.only(kept), max(seconds - solver.getRunTime(), 0.0)
        solver = _programme(chain, columns)
        solver.changeColsIntegrality(
            len(kept), np.arange(len(kept), dtype=np.int32), np.ones(len(kept), np.uint8)
        )
        solver.setOptionValue("objective_bound", target)
        _run(solver, team, seconds)
        feasible = solver.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        if not feasible or solver.getObjectiveValue() >= target:
            return None
        shares = np.array(solver.getSolution().col_value)
    return _encoded(chain, columns.only(np.flatnonzero(shares > 0.5)))


def _candidates(chains: Sequence[Chain]) -> tuple[Columns, float]:
    """The most promising pooled routes, each once in its cheapest order; and the cost of driving none."""
    pool, size = np.concatenate([chain.memory.pool for chain in chains]), len(chains[0].memory.pool)
    slots = np.flatnonzero(pool["stops"])
    slots = slots[np.lexsort((pool["cost"][slots], pool["key"][slots]))]
    firsts = np.flatnonzero(np.diff(pool["key"][slots], prepend=-1))
    scores = np.minimum.reduceat(pool["score"][slots], firsts)
    slots = slots[firsts][np.argsort(scores, kind="stable")[:CANDIDATES]].tolist()
    routes = [chains[slot // size].memory.pool_stops[slot % size, : pool["stops"][slot]] for slot in slots]

    model, kinds = chains[0].model, pool["kind"][slots]
    idle = np.array([kind.rules["weights"]["imbalance"] * kind.rules["fair_load"] for kind in model.kinds])
    costs, cost_of_nothing = pool["cost"][slots] - idle[kinds], idle @ np.bincount(model.vehicle_kinds)
    if chains[0].state["has_choices"]:
        prizes = model.weights[FORFEIT] * model.nodes["prize"]
        costs = costs - [prizes[route].sum() for route in routes]
        cost_of_nothing = cost_of_nothing + prizes.sum()
    return Columns(routes, kinds, costs / chains[0].scale), float(cost_of_nothing)


def _programme(chain: Chain, columns: Columns) -> highspy.Highs:
    """Choose routes at least cost. There is a row for each kind of vehicle, then one for each customer."""
    solver, (routes, kinds, costs), fleet = highspy.Highs(), columns, np.bincount(chain.model.vehicle_kinds)
    for option, value in _OPTIONS.items():
        solver.setOptionValue(option, value)
    rows, fewest, most = _visits(chain)
    low, high = np.r_[fleet * bool(chain.model.rules["idle_excess"]), fewest], np.r_[fleet, most]
    nothing, count = np.empty(0, np.int32), len(routes)
    solver.addRows(len(low), low, high, 0, nothing, nothing, np.empty(0))
    if chain.facts.reloads:
        routes = [route[(route > 0) & (route <= chain.customers)] for route in routes]
    bounds = np.cumsum([0, *map(len, routes)])[:-1]
    entries = np.insert(len(fleet) + rows[np.concatenate(routes) - 1], bounds, kinds).astype(np.int32)
    starts, endless = (bounds + np.arange(count)).astype(np.int32), np.full(count, highspy.kHighsInf)
    solver.addCols(
        count, costs, np.zeros(count), endless, len(entries), starts, entries, np.ones(len(entries))
    )
    return solver


def _visits(chain: Chain) -> tuple[Ints, Floats, Floats]:
    """Each customer's row, which a group shares, and its bounds. Priority stays as in the best plan."""
    rings, own = chain.facts.rings, np.arange(chain.customers)
    fewest, most = (rings == own).astype(float), np.ones(chain.customers)
    if chain.state["has_choices"]:
        ranked = (rings < 0) & (chain.model.nodes["priority"][own + 1] > 0)
        fewest[ranked] = most[ranked] = chain.best[chain.customers :][ranked] < chain.vehicles
    return np.where(rings < 0, own, rings), fewest, most


def _encoded(chain: Chain, chosen: Columns) -> Ints:
    routes = dict(zip(vehicles_for(chain.model, chosen.kinds).tolist(), chosen.routes, strict=True))
    return encode(
        [[*map(int, routes.get(number, ()))] for number in range(chain.vehicles)], chain.facts.instance
    )


def _run(solver: highspy.Highs, team: Team, seconds: float) -> None:
    """HiGHS fixes a thread's number of workers at its first run, so it is kept off the caller's thread."""
    solver.setOptionValue("time_limit", seconds)
    began = time.perf_counter()
    with ThreadPoolExecutor(1) as thread:
        thread.submit(solver.run).result()
    team.solver_seconds += time.perf_counter() - began
