"""Days that cannot all be done: how many stops are served, and how well the time limit is kept."""

import time
from dataclasses import replace
from pathlib import Path

from benchmarks.aggregates import Results, grouped, mean, where
from benchmarks.checkers import read_plain
from benchmarks.instances import build
from benchmarks.markdown import Blocks, show, table
from benchmarks.suites import Result, Run
from tdvrp import Solution, solve

TASKS = ("as_read", "serve_most")


def plan(run: Run, data: Path) -> Result:
    """Plan the day as it is read, with every stop required, or else with `serve_most`."""
    day = replace(build(run.instance, data), serve_most=run.task == "serve_most")
    solve(day, generations=2)  # This loads the kernels.
    began = time.perf_counter()
    found = solve(day, seed=run.seed, time_limit=run.seconds)
    seconds = time.perf_counter() - began
    assert isinstance(found, Solution)
    _, faults = read_plain(run.instance, data).price(found.routes, found.departures, found.left_out)
    return {"served": day.customers - len(found.left_out), "seconds": seconds, "fault": "; ".join(faults)}


def page(results: Results) -> Blocks:
    """A row for each day and time limit."""
    rows = []
    for name, of_day in grouped(results, "name").items():
        for limit, its in grouped(of_day, "seconds").items():
            sides = [where(its, task=task) for task in TASKS]
            longest = max((result.get("seconds", 0.0) for result in sides[0].values()), default=0.0)
            rows.append(
                [name, f"{limit:g}", *(show(mean(s, "served"), ",.1f", s) for s in sides), f"{longest:.2f}"]
            )
    yield (
        "Generated tables of stops with too few vans: they lack room or, where the name says so, time. "
        "A day as it is read has every stop required. The last column is the longest "
        "that `tdvrp.solve` took for it."
    )
    yield table(["stops", "time limit, s", "served as read", "served with serve_most", "taken, s"], rows)
