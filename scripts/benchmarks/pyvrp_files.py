"""PyVRP as reader, checker and peer on the files in its own dialect of VRPLIB."""

from pathlib import Path
from typing import Any

_ROUNDING = {
    "HFVRP": ("exact", 1000),
    "MDVRPTW": ("exact", 1000),
    "SDVRPTW": ("exact", 1000),
    "VRPB": ("round", 1),
    "GVRP": ("round", 1),
    "PCVRPTW": ("dimacs", 10),
    "MTVRPTWR": ("dimacs", 10),
}
"""For each family's folder: how its published plans round, and the factor by which PyVRP then scales."""


def read_problem(path: Path) -> tuple[Any, int]:
    """PyVRP's data for a file, and their scale."""
    import pyvrp

    rounding, scale = _ROUNDING[path.parent.name]
    return pyvrp.read(path, rounding), scale


def price_file(path: Path, plan: Path) -> tuple[dict[str, float], list[str]]:
    """The cost and the faults of the plan in a `.sol` file."""
    import pyvrp

    problem, scale = read_problem(path)
    return price_solution(problem, scale, pyvrp.read_solution(plan, problem))


def price_solution(problem: Any, scale: int, solution: Any) -> tuple[dict[str, float], list[str]]:
    """The published cost of one of PyVRP's solutions, and its faults."""
    import pyvrp

    if not solution.is_feasible():
        return {}, ["PyVRP finds it infeasible"]
    return {
        "distance": pyvrp.CostEvaluator([0] * problem.num_load_dimensions, 0, 0).cost(solution) / scale
    }, []
