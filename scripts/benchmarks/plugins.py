"""Compiled plugins against the built-in ruin, and against the same term in Python."""

import runpy
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.aggregates import Results, average, counted, grouped, mean, where
from benchmarks.checkers import check_plan, judge, read_plain
from benchmarks.instances import build
from benchmarks.markdown import GAP, Blocks, show, table
from benchmarks.suites import Result, Run
from tdvrp import Objective, Solution, Term
from tdvrp.algorithms import ISA, nsga2
from tdvrp.problems import RoutingProblem
from tdvrp.solver import Search

_GUIDE = Path(__file__).parents[2] / "docs/examples/plugin/my_plugin.py"


def strings(plan: Any, seed: int, removed: float = 8.0, string_length: float = 10.0) -> None:
    """The built-in ruin, on the surface that plugins have."""
    longest = min(string_length, plan.customers() / plan.routes())
    ruined, count = np.full(int(1 + plan.random() * max(4 * removed / (1 + longest) - 1, 1.0)), -1), 0
    for k in range(64):
        customer = plan.neighbour(seed, k)
        if not customer or count == len(ruined):
            break
        if plan.route(customer) in ruined:
            continue
        ruined[count], count, stops = plan.route(customer), count + 1, plan.length(customer)
        length, kept = int(1 + plan.random() * min(stops, longest)), 0
        if 1 < length < stops and plan.random() < 0.5:
            kept = 1
            while length + kept < stops and plan.random() > 0.1:
                kept += 1
        first = last = customer
        for _ in range(length + kept - 1):
            if not plan.after(last) or (plan.before(first) and plan.random() < 0.5):
                first = plan.before(first)
            else:
                last = plan.after(last)
        gap = 1 + int(plan.random() * (length - 1))
        for place in range(length + kept):
            if not gap <= place < gap + kept:
                plan.remove(first)
            first = plan.after(first)


def time_ruin(run: Run, data: Path) -> Result:
    """A search with no move but the ruin, built in or as a `plugin`. Restarts would vary the size of one."""
    algorithm = ISA(
        compiled_moves=[strings] * (run.task == "plugin"),
        compiled_share=1,
        recombine=False,
        without="restarts",
    )
    algorithm.settings |= {"reverse": 0.0, "exchange": 0.0}
    problem = RoutingProblem(build(run.instance, data), run.objective)
    search = Search(problem, algorithm, seed=run.seed, time_limit=run.seconds).run()
    last = search.history[-1]
    return check_plan(run, data, search.solution()) | {"rate": last.iterations / last.seconds}


def fuel_front(run: Run, data: Path) -> Result:
    """Fuel against imbalance: compiled for isa, and in Python for NSGA-II."""
    fuel, day = runpy.run_path(str(_GUIDE))["fuel"], build(run.instance, data)

    def litres(plan: Solution) -> float:
        return float(sum(fuel.py_func(stops, 0) for stops in plan.schedules))

    class Added(RoutingProblem):
        added_terms = ("litres",)

        def measure(self, solution: Solution) -> list[float]:
            return [litres(solution)]

    class Guided(RoutingProblem):
        """Survival goes by fuel and imbalance. The descent cannot see fuel, and goes by distance instead."""

        def _evaluate(self, population: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
            super()._evaluate(population, out)
            out["F"][:, 0] = [litres(self.solution(x)) for x in population]

    if run.solver == "isa":
        objective = Objective(terms=(Term("fuel", fuel),), front=("fuel", "imbalance"))
        problem, algorithm = RoutingProblem(day, objective), ISA()
    elif run.task == "guided":
        problem, algorithm = Guided(day, Objective(front=("distance", "imbalance"))), nsga2()
    else:
        problem, algorithm = Added(day, Objective(imbalance=1)), nsga2()
    plans = Search(problem, algorithm, seed=run.seed, time_limit=run.seconds).run().front().solutions
    plain, points, faults = read_plain(run.instance, data), [], []
    for plan in plans:
        terms, broken = plain.price(plan.routes)
        faults.append(judge(terms, broken, {"imbalance": plan.imbalance}))
        points.append([terms["imbalance"], litres(plan)])
    return {"points": points, "cost": min(burnt for _, burnt in points), "fault": max(faults)}


def page(results: Results) -> Blocks:
    """Moves a second, and how much of each front the other dominates."""
    rows = []
    for name, its in grouped(where(results, task="ruin") | where(results, task="plugin"), "name").items():
        built_in, plugin = where(its, task="ruin"), where(its, task="plugin")
        ratios = [mean(plugin, key) / mean(built_in, key) for key in ("rate", "cost")]
        rows.append(
            [name, show(mean(built_in, "rate"), ",.0f"), show(ratios[0], ".0%"), show(ratios[1] - 1, GAP)]
        )
    yield "The built-in ruin against the same written as a plugin, each as the only move."
    yield table(["instance", "built in, moves a second", "the plugin's speed", "its cost"], rows)
    rows = []
    for task, rival in (("fuel", "an added term"), ("guided", "guided")):
        for name, its in grouped(where(results, solver="nsga2", task=task), "name").items():
            sides = where(results, solver="isa", task="fuel", name=name), its
            ours, theirs = ([np.array(result["points"]) for result in counted(side)] for side in sides)
            shares = (show(average(map(_covered, *pair)), ".0%") for pair in ((ours, theirs), (theirs, ours)))
            rows.append([name, rival, *shares, *(show(mean(side, "cost"), ".1f", side) for side in sides)])
    yield (
        "Fronts of fuel and imbalance in equal time. isa has fuel as a compiled term. NSGA-II has it in "
        "Python: as an added term, or guided by a compiled descent on distance and imbalance. Litres come "
        "from tdvrp's own schedules. A plan is covered if the other front has one as good."
    )
    yield table(
        ["instance", "NSGA-II", "its plans covered", "isa's", "isa's least litres", "NSGA-II's"], rows
    )


def _covered(front: np.ndarray, other: np.ndarray) -> float:
    return float((front <= other[:, None] + 1e-6).all(axis=2).any(axis=1).mean())
