"""A city's day with unlike vehicles: its runs and its page."""

from pathlib import Path

from benchmarks.aggregates import Results, grouped, mean, where
from benchmarks.checkers import judge, read_plain
from benchmarks.instances import build
from benchmarks.markdown import GAP, Blocks, show, show_peak, table
from benchmarks.solvers import isa_search, peak_megabytes
from benchmarks.suites import Result, Run
from tdvrp import Solution
from tdvrp.problems import RoutingProblem


def plan_city(run: Run, data: Path) -> Result:
    """One search for the run's seconds."""
    search = isa_search(RoutingProblem(build(run.instance, data), run.objective), run.seconds, run.seed).run()
    plan, megabytes = search.solution(), peak_megabytes()
    first = next((step.seconds for step in search.history if step.objective is not None), None)
    return check_city(run, data, plan) | {"first": first, "megabytes": megabytes}


def check_city(run: Run, data: Path, plan: Solution) -> Result:
    """The plain checker drives each route, and prices it at its vehicle's rates."""
    day, plain = plan.instance, read_plain(run.instance, data)
    served = sorted(stop for route in plan.routes for stop in route)
    cost, faults = 0.0, [] if served == [*range(1, day.customers + 1)] else ["stops are not each served once"]
    for number, route, departure in zip(plan.vehicle_numbers, plan.routes, plan.departures, strict=True):
        van, terms = vars(day.fleet[number]), dict.fromkeys(("travel_time", "duration", "distance"), 0.0)
        faults += plain.drive(route, departure, terms)
        faults += [f"{van['name']} is overloaded"] * (sum(plain.demands[c] for c in route) > van["capacity"])
        cost += (
            van["fixed_cost"] + van["distance_cost"] * terms["distance"] + day.time_cost * terms["duration"]
        )
    return {"cost": cost, "fault": judge({"cost": cost}, faults, {"cost": plan.objective})}


def page(results: Results) -> Blocks:
    """Each budget against the longest."""
    rows = []
    for name, its in grouped(results, "name").items():
        longest = where(its, seconds=max(run.seconds for run in its))
        for label, side in grouped(its, "label").items():
            over = show(mean(side, "cost") / mean(longest, "cost") - 1, GAP) if side != longest else ""
            first, cost = show(mean(side, "first"), ".1f"), show(mean(side, "cost"), ",.0f", side)
            rows.append([f"{int(name):,}", label, first, cost, over, show_peak(side)])
    yield "Generated days with clustered stops, windows, rush hours and three kinds of vehicle."
    yield table(["stops", "run", "feasible after, s", "cost", "over the long run", "peak, MB"], rows)
