"""pymoo algorithms and operators for the routing problem."""

from collections.abc import Callable
from functools import partial

from pymoo.core.algorithm import Algorithm

from tdvrp.algorithms.genetic import ga, nsga2, nsga3, sms_emoa, with_operators
from tdvrp.algorithms.isa import ISA
from tdvrp.algorithms.operators import (
    LocalSearch,
    RouteCrossover,
    RouteDuplicates,
    RouteMutation,
    RouteRepair,
    RouteSampling,
    split,
)
from tdvrp.algorithms.pso import PSO

__all__ = [
    "ALGORITHMS",
    "ISA",
    "PSO",
    "LocalSearch",
    "RouteCrossover",
    "RouteDuplicates",
    "RouteMutation",
    "RouteRepair",
    "RouteSampling",
    "ga",
    "nsga2",
    "nsga3",
    "sms_emoa",
    "split",
    "with_operators",
]

ALGORITHMS: dict[str, Callable[..., Algorithm]] = {
    "isa": ISA,
    "isa_paper": ISA.published,
    "isa_cooled": ISA.cooled,
    "pso": PSO,
    "pso_plain": partial(PSO, local_search=0),
    "ga": ga,
    "nsga2": nsga2,
    "nsga3": nsga3,
    "sms_emoa": sms_emoa,
}
"""The bundled algorithms by name."""
