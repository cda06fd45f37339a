"""Plans for days on which times vary: the simulator against a plain one, and slack against even margins."""

import math
import time
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise, product
from pathlib import Path
from statistics import geometric_mean, median

import numpy as np

from benchmarks.aggregates import Results, counted, grouped, where
from benchmarks.instances import build
from benchmarks.markdown import Blocks, show, table
from benchmarks.suites import Result, Run
from tdvrp import Instance, Objective, Solution, SpeedProfile, Variation, evaluate, simulate, solve

MARGINS = (0.0, 0.25, 0.5, 0.8, 1.2, 1.7, 2.4)
"""In units of a stop's service time."""
PADDINGS = (1.05, 1.1, 1.15, 1.2, 1.3, 1.45)
SHARES = {"solomon": (0.95, 0.98, 0.99), "table": (0.99, 0.995, 0.998), "slots": (0.95, 0.98, 0.99)}
FRESH_DAYS = 20_000
_MONEY = Objective.of("cost")


def late_chances(plan: Solution, variation: Variation, days: int) -> dict[int, float]:
    """Each stop's chance of being late, by a simulator that shares no code with the product's.

    It takes one road type and one window a stop. Here a slow day lengthens each road, where the product's
    simulator lengthens the time of each drive.
    """
    day, traffic, rng = plan.instance, plan.instance.traffic, np.random.default_rng(2027)
    assert isinstance(traffic, SpeedProfile) and len(traffic.speeds) == 1

    def drawn(spread: float) -> np.ndarray:
        variance = math.log(1 + spread**2)
        return rng.lognormal(-variance / 2, math.sqrt(variance), days)

    times = np.r_[traffic.period_starts, 1e6]
    odometer = np.r_[0, np.cumsum(np.diff(times) * traffic.speeds[0])]
    weather, windows, chances = drawn(variation.day), day.windows(), {}
    for route, departure in zip(plan.routes, plan.departures, strict=True):
        clock = np.full(days, departure)
        for here, there in pairwise([0, *route]):
            length = day.distances_from(here)[there] * weather * drawn(variation.leg)
            clock = np.maximum(
                np.interp(np.interp(clock, times, odometer) + length, odometer, times), windows[there, 0]
            )
            chances[there] = float(np.mean(clock > windows[there, 1] + 1e-6))
            clock = clock + day.service_times[there] * drawn(variation.service)
    return chances


def _day(run: Run, data: Path) -> Instance:
    """The fleet is never short, and a planner's van costs an hour's wage."""
    day = replace(build(run.instance, data), variation=Variation())
    return (
        replace(day, vehicles=40) if run.instance.startswith("solomon/") else replace(day, vehicle_cost=30.0)
    )


def check_simulator(run: Run, data: Path) -> Result:
    """The time for 1,000 days, and how far the default call's chances lie from the plain simulator's."""
    plan = solve(_day(run, data), _MONEY, seed=run.seed, generations=40)
    seconds, expected = [], late_chances(plan, Variation(), FRESH_DAYS)
    for _ in range(8):
        began = time.perf_counter()
        simulate(plan, days=1000)
        seconds.append(time.perf_counter() - began)
    found = simulate(plan, seed=run.seed)
    errors = [abs(1 - found.on_time[stop] - chance) for stop, chance in expected.items()]
    shares = found.share_on_time, 1 - sum(expected.values()) / len(expected)
    return {
        "seconds": median(seconds),
        "worst": max(errors),
        "shares": shares,
        "stops": len(errors),
        "fault": "",
    }


def plan_all(run: Run, data: Path) -> Result:
    """The money and the late stops of each plan of one kind. Each search has the run's whole time limit."""
    day = _day(run, data)
    assert isinstance(day.traffic, SpeedProfile)

    def planned(instance: Instance, **asked: float) -> Solution:
        found = solve(instance, replace(_MONEY, **asked), seed=run.seed, time_limit=run.seconds)  # type: ignore[arg-type]
        return evaluate(day, found.routes, _MONEY, departures=found.departures)

    if run.task == "on_time":
        plans = [planned(day, on_time=share) for share in SHARES[run.instance.partition("/")[0]]]
    else:
        plans = [planned(day, margin=size * float(np.median(day.service_times))) for size in MARGINS]
        slower = (replace(day.traffic, speeds=day.traffic.speeds / padding) for padding in PADDINGS)
        plans = [
            plan
            for plan in (*plans, *(planned(replace(day, traffic=own)) for own in slower))
            if plan.feasible
        ]
    points = [(plan.money, sum(late_chances(plan, Variation(), FRESH_DAYS).values())) for plan in plans]
    fault = "" if all(plan.feasible for plan in plans) else "a plan is infeasible"
    return {"plans": points, "stops": day.customers, "fault": fault}


def _late_at(money: float, rivals: list[tuple[float, float]], may_mix: bool) -> float:
    """The fewest late stops of the rivals that cost no more. A mix lies on the line between two."""
    found = [late for cost, late in rivals if cost <= money] or [min(rivals)[1]]
    for (low, first), (high, second) in product(rivals, rivals) if may_mix else ():
        if low < money < high:
            found.append(first + (second - first) * (money - low) / (high - low))
    return min(found)


def page(results: Results) -> Blocks:
    """The simulator's table, and then that of the promises."""
    rows = []
    for name, its in grouped(where(results, task="simulate"), "instance").items():
        for own in counted(its):
            shares = " / ".join(show(share, ".1%") for share in own["shares"])
            rows.append(
                [
                    name,
                    str(own["stops"]),
                    show(own["seconds"], ".3f"),
                    shares,
                    show(100 * own["worst"], ".1f"),
                ]
            )
    yield (
        "Days vary by 8%, drives by 20% and services by 30%. Plans are judged by a plain simulator on "
        f"{FRESH_DAYS:,} days that no search has seen. The `table` days are a planner's, with rush hours, "
        "paid waiting and two-hour windows. The `slots` days have one-hour windows at every stop."
    )
    yield "The first table has `simulate` on the cheapest plan. Its chances are from 2,000 days."
    yield table(
        ["day", "stops", "1,000 days, s", "on time, ours / plain", "worst stop's error, points"], rows
    )
    if where(results, task="on_time"):
        yield from _promises(results)


def _promises(results: Results) -> Blocks:
    rows, ratios = [], defaultdict(list)
    for name, its in grouped(where(results, task="on_time"), "instance").items():
        kind = name.partition("/")[0]
        for own, other in product(counted(its), counted(where(results, task="even", instance=name))):
            rivals = [(money, late) for money, late in other["plans"]]
            for share, (money, late) in zip(SHARES[kind], own["plans"], strict=True):
                theirs = [_late_at(money, rivals, may_mix) for may_mix in (False, True)]
                for group in ("Solomon's days" if kind == "solomon" else "planners' days", "all days"):
                    ratios[group].append([max(late, 1e-3) / max(rival, 1e-3) for rival in theirs])
                figures = [show(1 - late / own["stops"], ".2%"), show(money / min(rivals)[0] - 1, "+.1%")]
                figures += [show(count, ".2f") for count in (late, *theirs)]
                rows.append([name, f"{100 * share:g}%", *figures])
    for group in sorted(ratios, key=lambda group: group == "all days"):
        means = (f"{geometric_mean(own):.2f}" for own in zip(*ratios[group], strict=True))
        rows.append([f"**ours / theirs, {group}**", *[""] * 4, *means])
    yield (
        f"The second has the plans for `objective.on_time`. The rivals are {len(MARGINS)} plans with even "
        f"margins and {len(PADDINGS)} with padded speeds. Every search has "
        f"{max(run.seconds for run in results):g} s. Money is set against the cheapest rival. The last two "
        "columns have the fewest late stops of any rival that costs no more than ours, and of any point on a "
        "line between two rivals, which no single plan need reach. The ratios are geometric means."
    )
    yield table(["day", "asked", "on time", "money", "late stops", "best rival", "between rivals"], rows)
