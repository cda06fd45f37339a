"""Days in VROOM's format, read without the product's readers, and the referee that judges plans for them."""

import csv
import gzip
import json
import os
import runpy
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from benchmarks.suites import Result, Run
from tdvrp import InputError

REFEREE = "TDVRP_FLEET_REFEREE"
"""The variable that names a script with a function `referee(problem, plan, factors)`."""

Json = dict[str, Any]
Factors = list[tuple[int, float]]
"""From each second of the day on, a trip takes that many times its free-flow time."""


@dataclass(frozen=True)
class Day:
    """A problem in VROOM's input format, and the traffic in which its plans are driven."""

    problem: Json
    factors: Factors

    @classmethod
    def of(cls, run: Run, data: Path) -> "Day":
        """The run's day."""
        problem = json.loads(gzip.decompress((data / run.instance).read_bytes()))
        return cls(problem, _read_factors(data / run.traffic) if run.traffic else [(0, 1.0)])

    def plan_of(self, routes: list[Json]) -> Json:
        """The plan with these routes, in which every other task is unassigned."""
        tasks = {("job", job["id"]) for job in self.problem.get("jobs", [])}
        for kind in ("pickup", "delivery"):
            tasks |= {(kind, shipment[kind]["id"]) for shipment in self.problem.get("shipments", [])}
        tasks -= {(step["type"], step.get("id")) for route in routes for step in route["steps"]}
        return {"routes": routes, "unassigned": [{"type": kind, "id": number} for kind, number in tasks]}

    def judge(self, plan: Json) -> Result:
        """A plan's `priority`, tasks `served`, number of `routes`, `cost` and `faults`."""
        verdict = load_referee()(self.problem, plan, self.factors)
        return {key: verdict[key] for key in ("priority", "served", "routes", "cost", "faults")}


def load_referee() -> Callable[[Json, Json, Factors], Json]:
    """The function in the script that the environment names."""
    if not (script := os.environ.get(REFEREE)):
        raise InputError(f"days in VROOM's format need a referee: give --referee or set {REFEREE}")
    return _function_in(script)


@cache
def _function_in(script: str) -> Any:
    if not callable(referee := runpy.run_path(script).get("referee")):
        raise InputError(f"{script} has no function referee(problem, plan, factors)")
    return referee


def _read_factors(path: Path) -> Factors:
    rows = csv.DictReader(path.read_text().splitlines())
    starts = ((row["from"].split(":"), float(row["factor"])) for row in rows)
    return [(3600 * int(hours) + 60 * int(minutes), factor) for (hours, minutes), factor in starts]
