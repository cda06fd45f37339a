"""Price plans without the product's evaluator, and from the files without the product's readers."""

import json
import math
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks import li_lim, pyvrp_files
from benchmarks.instances import build, conventions, locate
from benchmarks.plain import Plain
from benchmarks.suites import Result, Run
from tdvrp import Solution, save

Routes = list[list[int]]
_SOL_CHECKERS = {"fleets": pyvrp_files.price_file, "li-lim": li_lim.price_file}
"""For the files in these folders, what prices a plan as it is saved."""


def check(
    run: Run, data: Path, routes: Routes, claim: float | None, departures: list[float] | None = None
) -> Result:
    """The checker's `cost` of a plan under the run's objective, and its `fault`, if any."""
    if run.instance.endswith(".vrp.json") and (path := locate(run.instance, data)):
        terms, faults = _price_mamut(path, routes)
    else:
        terms, faults = read_plain(run.instance, data).price(routes, departures)
    fault = judge(terms, faults, {} if claim is None else {run.objective: claim})
    return {"cost": terms.get(run.objective), "fault": fault, "routes": routes}


def check_plan(run: Run, data: Path, plan: Solution) -> Result:
    """`check` for a plan of the product's."""
    if not (price_file := _SOL_CHECKERS.get(run.instance.partition("/")[0])):
        return check(run, data, plan.routes, plan.objective, plan.departures)
    with TemporaryDirectory() as folder:
        save(plan, Path(folder, "solution.sol"))
        terms, faults = price_file(data / run.instance, Path(folder, "solution.sol"))
    return {"cost": terms.get("distance"), "fault": judge(terms, faults, {"distance": plan.objective})}


def judge(terms: Mapping[str, float], faults: list[str], claims: Mapping[str, float]) -> str:
    """Why a plan does not count: the checker refuses it, or prices it otherwise than claimed."""
    if faults:
        return f"refused by the checker: {faults[0]}"
    for term, claim in claims.items():
        if not math.isclose(claim, terms[term], rel_tol=1e-9, abs_tol=1e-9):
            return f"claims {term} {claim!r}, but the checker finds {terms[term]!r}"
    return ""


def read_plain(instance: str, data: Path) -> Plain:
    """Any benchmark instance but MAMUT's, for the plain checker."""
    path = locate(instance, data)
    if path is None:
        made = build(instance, data)
        return Plain.of(vars(made) | vars(made.traffic))
    if path.suffix == ".json":
        return Plain.of(json.loads(path.read_text()))

    import vrplib

    is_solomon = instance.startswith(("solomon/", "fewest/", "unseen/windows/"))
    raw = vrplib.read_instance(path, "solomon" if is_solomon else "vrplib", compute_edge_weights=False)
    nodes = len(raw["node_coord"])
    service = raw.get("service_time", 0)
    renamed = {
        "coordinates": raw["node_coord"],
        "demands": raw.get("demand", [0] * nodes),
        "service_times": [0] + [service] * (nodes - 1) if isinstance(service, int | float) else service,
        "time_windows": raw.get("time_window"),
    }
    usual = {"vehicles": nodes - 1, "capacity": math.inf, "rounding": "round"}
    return Plain.of(usual | raw | renamed | conventions(instance, data))


def _price_mamut(path: Path, routes: Routes) -> tuple[dict[str, float], list[str]]:
    from mamut_routing_lib import td
    from mamut_routing_lib.models import BenchmarkSolution

    loaded = _load_mamut(path)
    verdict = td.check_td_solution(loaded, BenchmarkSolution(instance_name=path.name, routes=routes))
    if verdict.routing_cost is None:
        return {}, [verdict.error_message]
    return {"duration": verdict.routing_cost}, []


def _load_mamut(path: Path) -> Any:
    """Road-type speeds become arrival functions on demand: building a million of them takes long."""
    from mamut_routing_lib import td

    instance = td.load_td_benchmark_instance(path)
    if not isinstance(instance.td, td.TDIGPProfileRef):
        return td.load_td_instance(path, verify_sha256=False)
    profile, points = instance.td, instance.coordinates
    categories = td.load_instance_categories(path.parent / profile.categories_path)
    horizon = (float(instance.horizon[0]), float(instance.horizon[1]))

    class Arcs(dict[tuple[int, int], Any]):
        def __missing__(self, arc: tuple[int, int]) -> Any:
            length = td.euclidean_distance(points[arc[0]], points[arc[1]])
            return td.build_arc_atf(
                profile.time_periods, profile.speeds[categories.category(*arc)], length, horizon
            )

    atfs = td.InstanceATFs(instance.instance_name, "", horizon, instance.num_customers, Arcs())
    return td.LoadedTDInstance(instance, atfs, path, None)
