"""What a planner's default plan costs, against the cheapest that a long search finds."""

from dataclasses import replace
from pathlib import Path

from benchmarks.aggregates import Results, counted, grouped, mean, where
from benchmarks.checkers import judge, read_plain
from benchmarks.instances import build
from benchmarks.markdown import Blocks, show, table
from benchmarks.suites import Result, Run
from tdvrp import Objective, Solution, solve
from tdvrp.domain.objective import suggested

RIVALS = {"cheapest": "with vehicles at their default price", "cheapest_free": "with vehicles free"}


def plan(run: Run, data: Path) -> Result:
    """The task `default` names neither objective nor budget. The `RIVALS` count money alone."""
    day, money = build(run.instance, data), Objective.of("cost")
    call_out = suggested(day)[1].vehicles
    if run.task == "default":
        found = solve(day, seed=run.seed)
    else:
        objective = replace(money, vehicles=call_out * (run.task == "cheapest"))
        found = solve(day, objective, seed=run.seed, time_limit=run.seconds)
    assert isinstance(found, Solution)
    terms, faults = read_plain(run.instance, data).price(found.routes, found.departures)
    if fault := judge(terms, faults, {"distance": found.distance, "duration": found.duration}):
        return {"fault": fault}
    free = day.time_cost * terms["duration"] + day.distance_cost * terms["distance"]
    costs = {"cheapest": free + call_out * found.vehicles, "cheapest_free": free}
    return costs | {
        "cost": costs["cheapest"],
        "vehicles": found.vehicles,
        "spread": found.spread,
        "fault": "",
    }


def page(results: Results) -> Blocks:
    """For each day, the default plan's excess under both ways of counting."""
    rows = []
    for name, its in grouped(results, "name").items():
        default, cells = where(its, task="default"), []
        for rival in RIVALS:
            least = min((result[rival] for result in counted(its)), default=float("nan"))
            cells.append(show(mean(default, rival) / least - 1, "+.1%", default))
        sides = (default, where(its, task="cheapest_free"))
        cells += [
            " / ".join(show(mean(side, key), ".0f") for side in sides) for key in ("vehicles", "spread")
        ]
        rows.append([name, *cells])
    yield (
        "Generated tables of stops, half of them with two-hour windows at most stops. The default plan has "
        "the default budget, a price for fairness and a safety margin. It is set against the cheapest plan "
        "of any run, among them long ones that count only money. The last two columns are for the default "
        "plan, then for the long run with vehicles free."
    )
    yield table(["stops", *(f"dearer, {told}" for told in RIVALS.values()), "vehicles", "spread, min"], rows)
