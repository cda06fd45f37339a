"""Build the best plan out of routes met in different plans, by set partitioning with HiGHS."""

import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np

from tdvrp.algorithms.annealer.team import Team
from tdvrp.algorithms.engine.chain import Chain
from tdvrp.checks import Floats, Ints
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
    """How many routes to pool; 1, for none, if the programme is too slow or cannot express the cost."""
    return 1 << 15 if problem.instance.customers <= LARGEST and not problem.objective.spread else 1


def recombine(team: Team, cost: float, seconds: float) -> Ints | None:
    """An encoded plan of pooled routes that is cheaper than `cost`, if one is found within `seconds`."""
    chain, (routes, costs) = team.chains[0], _candidates(team.chains)
    if not routes:
        return None
    rules = chain.model.rules
    idle = float(rules["weights"]["imbalance"] * rules["mean_load"])
    target = (cost - idle * chain.vehicles) / chain.scale - 1e-6
    solver = _programme(chain, routes, (costs - idle) / chain.scale)
    _run(solver, team, seconds)
    bound = solver.getObjectiveValue()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal or bound >= target:
        return None
    shares = np.array(solver.getSolution().col_value)
    if np.abs(shares - shares.round()).max() > 1e-6:
        reduced = np.array(solver.getSolution().col_dual)
        kept = np.argsort(reduced, kind="stable")[:FINALISTS]
        kept = kept[reduced[kept] < target - bound]
        routes, seconds = [routes[k] for k in kept], max(seconds - solver.getRunTime(), 0.0)
        solver = _programme(chain, routes, (costs[kept] - idle) / chain.scale)
        columns = np.arange(len(kept), dtype=np.int32)
        solver.changeColsIntegrality(len(kept), columns, np.ones(len(kept), np.uint8))
        solver.setOptionValue("objective_bound", target)
        _run(solver, team, seconds)
        feasible = solver.getInfo().primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        if not feasible or solver.getObjectiveValue() >= target:
            return None
        shares = np.array(solver.getSolution().col_value)
    return encode(routes[k].tolist() for k in np.flatnonzero(shares > 0.5))


def _candidates(chains: Sequence[Chain]) -> tuple[list[Ints], Floats]:
    """The most promising pooled routes, each set of customers once in its cheapest order, and their costs."""
    pool, size = np.concatenate([chain.memory.pool for chain in chains]), len(chains[0].memory.pool)
    slots = np.flatnonzero(pool["stops"])
    slots = slots[np.lexsort((pool["cost"][slots], pool["key"][slots]))]
    firsts = np.flatnonzero(np.diff(pool["key"][slots], prepend=-1))
    scores = np.minimum.reduceat(pool["score"][slots], firsts)
    slots = slots[firsts][np.argsort(scores, kind="stable")[:CANDIDATES]].tolist()
    routes = [chains[slot // size].memory.pool_stops[slot % size, : pool["stops"][slot]] for slot in slots]
    return routes, pool["cost"][slots]


def _programme(chain: Chain, routes: list[Ints], costs: Floats) -> highspy.Highs:
    """Choose routes at least cost: row 0 counts the vehicles, and row c has customer c served once."""
    solver, rows, count = highspy.Highs(), chain.customers + 1, len(routes)
    for option, value in _OPTIONS.items():
        solver.setOptionValue(option, value)
    low, high = np.ones(rows), np.ones(rows)
    low[0], high[0] = chain.vehicles if chain.model.rules["idle_excess"] else 0, chain.vehicles
    nothing = np.empty(0, np.int32)
    solver.addRows(rows, low, high, 0, nothing, nothing, np.empty(0))
    bounds = np.cumsum([0, *map(len, routes)])[:-1]
    entries = np.insert(np.concatenate(routes), bounds, 0).astype(np.int32)
    starts, endless = (bounds + np.arange(count)).astype(np.int32), np.full(count, highspy.kHighsInf)
    solver.addCols(
        count, costs, np.zeros(count), endless, len(entries), starts, entries, np.ones(len(entries))
    )
    return solver


def _run(solver: highspy.Highs, team: Team, seconds: float) -> None:
    """HiGHS fixes a thread's number of workers at its first run, so it is kept off the caller's thread."""
    solver.setOptionValue("time_limit", seconds)
    began = time.perf_counter()
    with ThreadPoolExecutor(1) as thread:
        thread.submit(solver.run).result()
    team.solver_seconds += time.perf_counter() - began
