"""Days on which orders come in hour by hour, against the published results of a competition."""

import gzip
import json
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.aggregates import Results, counted, grouped
from benchmarks.markdown import Blocks, show, table
from benchmarks.suites import Result, Run
from tdvrp import Instance, send_now
from tdvrp.algorithms.common.warm_up import warm_up

TUNED_ON = ("day-1", "day-5", "day-9", "day-13")
_RIVALS = {"winner": "winner", "second": "second place", "greedy": "all at once"}
_SPARE = 0.01
"""The share of a wave's time that is not given to the call, so that the whole wave keeps its limit."""


def dispatch(run: Run, data: Path) -> Result:
    """Go through a day. A wave's call is given no order of today that is not known by then."""
    day = json.loads(gzip.decompress((data / run.instance).read_bytes()))
    columns = [
        day["columns"].index(name) for name in ("place", "opens", "closes", "demand", "service", "known")
    ]
    orders, *past = (
        np.array(rows).reshape(-1, len(day["columns"]))[:, columns]
        for rows in (day["orders"], *day["past_days"])
    )
    durations, waves = np.array(day["durations"], float), day["waves"]
    is_open, plan, seconds = np.ones(len(orders), bool), {}, [0.0]
    warm_up(rich=True)
    for number, now in enumerate(waves):
        began, known = time.perf_counter(), np.flatnonzero(is_open & (orders[:, 5] <= now))
        if not len(known):
            continue
        coming = [
            rows[(now < rows[:, 5]) & (rows[:, 5] <= then)]
            for then in waves[number + 1 :][:1]
            for rows in past
        ]
        today, *scenarios = (
            instance_of(day, durations, np.vstack([orders[known], rows])) for rows in (orders[:0], *coming)
        )
        limit = max((1 - _SPARE) * run.seconds - (time.perf_counter() - began), 1e-3)
        wave = send_now(today, scenarios, waves[number:], "distance", seed=run.seed, time_limit=limit)
        plan[str(now)] = [known[np.array(route) - 1].tolist() for route in wave.routes]
        is_open[[order for route in plan[str(now)] for order in route]] = False
        seconds.append(time.perf_counter() - began)
    cost, faults = check(day, plan)
    return {
        "cost": cost,
        "plan": plan,
        "longest": max(seconds),
        "published": day.get("published", {}),
        "fault": f"refused by the checker: {faults[0]}" if faults else "",
    }


def instance_of(day: dict[str, Any], durations: np.ndarray, orders: np.ndarray) -> Instance:
    """The cost is driving time, which stands in as the distance. The fleet is more than any plan needs."""
    hours, places = day["depot_hours"], np.r_[0, orders[:, 0]]
    return Instance(
        demands=np.r_[0, orders[:, 3]],
        capacity=day["capacity"],
        vehicles=min(len(orders), 20 + len(orders) // 6),
        distances=durations[places[:, None], places],
        service_times=np.r_[0, orders[:, 4]],
        time_windows=np.vstack([hours, orders[:, 1:3]]),
        release_times=np.r_[hours[0], orders[:, 5]],
        horizon=hours,
    )


def check(day: dict[str, Any], plan: dict[str, list[list[int]]]) -> tuple[float, list[str]]:
    """A day's driving time and its faults, worked out without the product."""
    orders = [dict(zip(day["columns"], row, strict=True)) for row in day["orders"]]
    (opens, closes), cost = day["depot_hours"], 0
    visits = Counter(number for routes in plan.values() for route in routes for number in route)
    faults = [f"order {k} has {visits[k]} visits" for k in range(len(orders)) if visits[k] != 1]
    back = {"place": 0, "opens": opens, "closes": closes, "service": 0, "known": 0, "demand": 0}
    for wave, route in ((int(wave), route) for wave, routes in plan.items() for route in routes):
        place, clock, room = 0, max(wave, opens), day["capacity"]
        for stop in (*(orders[number] for number in route), back):
            drive, place, room = day["durations"][place][stop["place"]], stop["place"], room - stop["demand"]
            cost, clock = cost + drive, max(clock + drive, stop["opens"])
            broken = {
                "is late": clock > stop["closes"],
                "is too full": room < 0,
                "is too soon": stop["known"] > wave,
            }
            faults += [f"a route of the wave at {wave} {text}" for text, is_so in broken.items() if is_so]
            clock += stop["service"]
    return cost, faults


def save_plans(results: Results, out: Path) -> Iterator[Path]:
    """Write each day's routes under the times of their waves. Those of the long runs get a folder."""
    for run, result in results.items():
        if run.task == "waves" and "plan" in result:
            folder = out if run.suite == "waves" else out / run.suite
            folder.mkdir(exist_ok=True)
            (path := folder / f"{run.name}.plan.json").write_text(json.dumps(result["plan"]) + "\n")
            yield path


def page(results: Results) -> Blocks:
    """Each day's driving time, and the totals, beside the published ones."""

    def row(name: str, its: Results) -> list[str]:
        found = counted(its)
        cost = sum(result["cost"] for result in found)
        theirs = (
            sum(result["published"].get(rival, np.nan) for result in found) or np.nan for rival in _RIVALS
        )
        longest = max((result["longest"] for result in found), default=np.nan)
        return [
            name,
            show(cost, ",.0f", its),
            *(show(cost / own - 1, "+.2%") for own in theirs),
            show(longest, ".1f"),
        ]

    rows = [row(name, its) for name, its in grouped(results, "name").items()]
    if unseen := {run: result for run, result in results.items() if run.name not in TUNED_ON}:
        rows.append(row("**days not tuned on**", unseen))
    yield (
        "Days of the dynamic final of EURO Meets NeurIPS 2022, with ORTEC's orders. The cost is seconds of "
        f"driving. tdvrp has one thread and {next(iter(results)).seconds:g} s a wave, which includes "
        "building the scenarios from twenty past days. The published entries had 120 s a wave, on other "
        f"machines. The method was tuned on {', '.join(TUNED_ON)}. A day's cost varies by about 1% from run "
        "to run."
    )
    header = ["day", "cost", *(f"against {rival}" for rival in _RIVALS.values()), "longest wave, s"]
    yield table(header, [*rows, row("**all**", results)])
