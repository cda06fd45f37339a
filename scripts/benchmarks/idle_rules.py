"""What it costs to have a rule that no plan could break."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from benchmarks.aggregates import Results, grouped, mean
from benchmarks.instances import build
from benchmarks.markdown import Blocks, show, table
from benchmarks.suites import Result, Run
from tdvrp import Instance, Vehicle
from tdvrp.algorithms.engine.chain import Chain
from tdvrp.problems import RoutingProblem

MOVES, STEPS = 2_000, 20
"""The searches take turns of so many moves, and cool in so many steps."""


def _with_vehicles(day: Instance, **fields: Any) -> Instance:
    return replace(day, fleet=(Vehicle(capacity=day.capacity, **fields),) * day.vehicles)


RULES: dict[str, Callable[[Instance], Instance]] = {
    "none": lambda day: day,
    "a loading time": lambda day: replace(day, loading_times=np.array([1e-9])),
    "a limit on stops": lambda day: _with_vehicles(day, max_stops=day.customers - 1),
    "a limit on distance": lambda day: replace(day, max_distance=1e9),
    "a skill": lambda day: replace(
        _with_vehicles(day, skills=("any",)), skills=((), *[("any",)] * day.customers)
    ),
}


def measure(run: Run, data: Path) -> Result:
    """The moves a second with each of the `RULES`, in coolings that go on for the run's seconds."""
    day, chains = build(run.instance, data), {}
    for name, add in RULES.items():
        chains[name] = Chain(RoutingProblem(add(day), run.objective), np.random.default_rng(run.seed))
    seconds = dict.fromkeys(RULES, 0.0)
    for chain in chains.values():
        chain.scatter()
    while seconds["none"] < run.seconds:
        for temperature in np.geomspace(2.0, 0.1, STEPS):
            for name, chain in chains.items():
                began = perf_counter()
                chain.anneal(temperature * chain.scale, moves=MOVES)
                seconds[name] += perf_counter() - began
    return {name: chain.iterations / seconds[name] for name, chain in chains.items()} | {"fault": ""}


def page(results: Results) -> Blocks:
    """The change in moves a second."""
    rows = []
    for name, its in grouped(results, "name").items():
        usual = mean(its, "none")
        rows.append(
            [
                name,
                show(usual, ",.0f", its),
                *(show(mean(its, rule) / usual - 1, "+.1%") for rule in [*RULES][1:]),
            ]
        )
    yield (
        "Each file is given one rule that no plan could break. The searches have the same seed, and take "
        "turns on one core. All rules but the limit on distance need the kernels for rich models."
    )
    yield table(["instance", "moves a second", *[*RULES][1:]], rows)
