"""Days that change as they are driven: what a replan costs, how soon a question is answered, and regulars."""

import logging
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import fmean, median
from typing import Any, NamedTuple

import numpy as np

import tdvrp
from benchmarks.aggregates import Results, grouped, mean, where
from benchmarks.live_checker import Goods, driving_faults, named_lines, past_faults
from benchmarks.markdown import Blocks, show, table
from benchmarks.suites import Result, Run
from tdvrp import Instance, Solution

LONGER = 30
"""The reference for a replan has so many times its seconds."""
EVENTS = (
    ("order",) * 9 + ("delay",) * 4 + ("cancelled",) * 3 + ("failed",) * 2 + ("traffic", "out of service")
)
SPEEDS = {"00:00": 40, "07:00": 22, "09:30": 32, "16:00": 22, "18:30": 36}
REGULARS, CHANGE_PRICE = 0.85, 2.5
_VANS = {
    "name": ["small", "large"],
    "count": [8, 6],
    "capacity": [900, 1400],
    "cost per km": [0.3, 0.45],
    "break": ["30 min"] * 2,
    "break window": ["11:30-13:30"] * 2,
    "reloads": [2, 2],
}

Order = dict[str, Any]


class Town:
    """A depot and its orders in a town 20 km across. One in ten is a collection."""

    def __init__(self, run: Run) -> None:
        self.rng = np.random.default_rng([run.seed, len(run.instance)])
        self._windows = 0.7 if run.instance.endswith("-windows") else 0.15
        self._count, self.speeds = 0, {start: float(speed) for start, speed in SPEEDS.items()}
        self.orders = [self.new_order(8) for _ in range(int(run.name.partition("-")[0]))]

    def new_order(self, earliest: int) -> Order:
        """One for a new customer. If it has a window, that opens no sooner than the `earliest` hour."""
        rng, self._count = self.rng, self._count + 1
        (x, y), weight, hour = (
            rng.normal(0, 5, 2),
            int(rng.integers(10, 120)),
            rng.integers(earliest, max(earliest + 1, 15)),
        )
        goods = {"delivery": 0, "pickup": weight} if rng.random() < 0.1 else {"delivery": weight, "pickup": 0}
        window = f"{hour}:00-{min(hour + 2, 18)}:00" if rng.random() < self._windows else ""
        return {
            "order": f"A{self._count}",
            "name": f"Shop {self._count}",
            "x": x,
            "y": y,
            "service": 8,
            "window": window,
        } | goods

    def day(self) -> Instance:
        """As the orders and the traffic now are."""
        rows = [{"name": "Depot", "x": 0, "y": 0, "service": 20, "window": "07:00-18:00"}, *self.orders]
        columns = {key: [row.get(key, "") for row in rows] for key in self.orders[0]}
        return tdvrp.instance_from_frame(columns, fleet=_VANS, traffic=self.speeds, dispatch_defaults=True)


class Moment(NamedTuple):
    """An event, with the day as it then is. `vehicle` is the one that has reported, if any."""

    now: float
    day: Instance
    news: list[dict[str, Any]]
    vehicle: int | None = None
    order: str | None = None


class Desk:
    """A dispatcher's day. The events are drawn beforehand, and befall whichever vehicles are out then."""

    def __init__(self, run: Run) -> None:
        logging.getLogger("tdvrp").setLevel(logging.ERROR)
        self._town, self._goods = Town(run), Goods()
        self.plan: Solution = tdvrp.solve(self._town.day(), seed=run.seed, generations=600)
        self.faults, self._unserved, self._broken = list[str](), set[str](), set[int]()

    def moments(self) -> Iterator[Moment]:
        """Twenty events between 08:00 and 14:00."""
        town = self._town
        kinds, times = town.rng.permutation(EVENTS), np.sort(town.rng.uniform(8 * 60, 14 * 60, len(EVENTS)))
        for kind, now, draw in zip(kinds.tolist(), times.tolist(), town.rng.random(len(EVENTS)), strict=True):
            if kind == "order":
                town.orders.append(town.new_order(int(now // 60) + 2))
                yield Moment(now, town.day(), [], order=town.orders[-1]["order"])
            elif kind == "traffic":
                town.speeds = {start: speed * 0.8 for start, speed in town.speeds.items()}
                yield Moment(now, town.day(), [])
            else:
                yield self._mishap(kind, now, draw)

    def accept(self, plan: Solution, moment: Moment) -> None:
        """Check a new plan, and drive on by it."""
        reported = [] if moment.vehicle is None else [moment.vehicle]
        self._goods.drive(self.plan, moment.now)
        self.faults += past_faults(self.plan, plan, moment.now, reported)
        self.faults += self._goods.faults(plan, self._unserved, self._broken)
        self.faults += driving_faults(plan, self._goods, self._unserved)
        self.faults += (violation for violation in plan.violations if violation.kind != "unserved")
        self.plan = plan

    def _mishap(self, kind: str, now: float, draw: float) -> Moment:
        day, known = self._town.day(), {order["name"] for order in self._town.orders} - self._unserved
        routes = {
            k: [line for line in lines if line.node in known] for k, lines in named_lines(self.plan).items()
        }
        out = [
            k
            for k, own in routes.items()
            if own and own[0].leave < now < own[-1].arrive and k not in self._broken
        ]
        ahead = sorted(line.node for own in routes.values() for line in own if line.arrive > now)
        if not out:
            return Moment(now, day, [])
        number = out[int(draw * len(out))]
        row: dict[str, Any] = {"event": kind, "vehicle": day.vehicle(number).name}
        if kind == "cancelled":
            row = {"event": kind, "order": ahead[int(draw * len(ahead))]}
        elif kind == "failed":
            row["order"] = [line.node for line in routes[number] if line.leave < now][-1]
        elif kind == "delay":
            row["minutes"] = 10 + 30 * (draw * len(out) % 1)
        else:
            self._broken.add(number)
        self._unserved |= {row["order"]} if "order" in row else set()
        return Moment(now, day, [row], None if kind == "cancelled" else number)


def replan(run: Run, data: Path) -> Result:
    """Live a day by short replans. Each is set against a long one and insertion, from the same state."""
    desk, gaps, savings, seconds, lost = Desk(run), [], [], [], 0
    for moment in desk.moments():
        given: dict[str, Any] = {"start": desk.plan, "now": moment.now, "news": moment.news, "seed": run.seed}
        began = time.perf_counter()
        short = tdvrp.solve(moment.day, time_limit=run.seconds, **given)
        seconds.append(time.perf_counter() - began)
        long = tdvrp.solve(moment.day, time_limit=LONGER * run.seconds, **given)
        inserted = _by_insertion(desk.plan, moment, [])
        lost += len(short.violations) > len(long.violations)
        gaps.append((short.cost - long.cost, long.cost, _money_ahead(long)))
        savings += [inserted.cost / short.cost - 1] * (len(inserted.violations) == len(short.violations))
        desk.accept(short, moment)
    return _outcome(desk) | {
        "gap": fmean(gap / cost for gap, cost, _ in gaps),
        "worst_gap": max(gap / cost for gap, cost, _ in gaps),
        "gap_ahead": sum(gap for gap, _, _ in gaps) / sum(ahead for _, _, ahead in gaps),
        "lost": lost,
        "saving": fmean(savings),
        "seconds": median(seconds),
    }


def insert(run: Run, data: Path) -> Result:
    """Live the same day without a search: each order that needs a place goes where it fits best."""
    desk, seconds = Desk(run), list[float]()
    _by_insertion(desk.plan, Moment(8 * 60, desk.plan.instance, []), [])  # This loads the kernels.
    for moment in desk.moments():
        desk.accept(_by_insertion(desk.plan, moment, seconds), moment)
    return _outcome(desk) | {"answer": median(seconds), "slowest_answer": max(seconds)}


def keep_regulars(run: Run, data: Path) -> Result:
    """Plan the next day, with new order numbers and amounts, afresh and from today's plan."""
    logging.getLogger("tdvrp").setLevel(logging.ERROR)
    town = Town(run)
    today = tdvrp.solve(town.day(), seed=run.seed, time_limit=run.seconds)
    kept = set(town.rng.choice(len(town.orders), round(REGULARS * len(town.orders)), replace=False).tolist())
    for k, order in enumerate(town.orders):
        new, amount = town.new_order(8), int(town.rng.integers(10, 120))
        goods = {key: amount * bool(order[key]) for key in ("delivery", "pickup")}
        town.orders[k] = order | goods | {"order": new["order"]} if k in kept else new
    day = town.day()
    fresh = tdvrp.solve(day, seed=run.seed, time_limit=run.seconds)
    steady = tdvrp.solve(
        day, replace(fresh.pricing, change=CHANGE_PRICE), start=today, seed=run.seed, time_limit=run.seconds
    )
    vans = [
        {stop: van for van, stops in plan.named_routes.items() for stop in stops if stop != "Depot"}
        for plan in (today, fresh, steady)
    ]
    regulars = [town.orders[k]["name"] for k in kept]
    moved = [fmean(vans[0][name] != own[name] for name in regulars) for own in vans[1:]]
    faults = [*fresh.violations, *steady.violations, *driving_faults(steady, Goods(), ())]
    return {
        "moved_afresh": moved[0],
        "moved": moved[1],
        "dearer": steady.money / fresh.money - 1,
        "fault": "; ".join(faults),
    }


TASKS = {"replan": replan, "insert": insert, "regulars": keep_regulars}


def _by_insertion(plan: Solution, moment: Moment, seconds: list[float]) -> Solution:
    """Stops that the news has made late give up their places first. A new order's answer is timed."""
    given: dict[str, Any] = {"instance": moment.day, "now": moment.now, "news": moment.news}
    if moment.order:
        began = time.perf_counter()
        tdvrp.best_fit(plan, moment.order, **given)
        seconds.append(time.perf_counter() - began)
    plan = tdvrp.edit(plan, {}, **given)
    while faults := [violation for violation in plan.violations if violation.vehicle is not None]:
        number, label, state = faults[0].vehicle, plan.instance.label, plan.origin and plan.origin.state
        assert number is not None and state is not None
        journey = state.journeys[number]
        free = [stop for stop in journey.ahead if stop and stop not in state.on_board]
        if not free and 0 not in journey.ahead:
            break
        stop = faults[0].stop if faults[0].stop in free else free[-1] if free else 0
        gone = {own for pair in [(stop,), *(plan.instance.shipments or ())] if stop in pair for own in pair}
        kept = [*journey.behind, *(own for own in journey.ahead if own not in gone)]
        plan = tdvrp.edit(plan, {plan.instance.vehicle_name(number): [*map(label, kept)]})
    for name in [
        plan.instance.label(violation.stop)
        for violation in plan.violations
        if violation.stop and violation.kind == "unserved"
    ]:
        if all(name not in route for route in plan.named_routes.values()) and (
            fits := tdvrp.best_fit(plan, name)
        ):
            plan = fits[0].plan
    return plan


def _money_ahead(plan: Solution) -> float:
    """The share of the money that goes with the working time after now."""
    ahead = sum(max(lines[-1].leave - max(lines[0].arrive, plan.now or 0), 0) for lines in plan.schedules)
    return plan.money * ahead / plan.duration


def _outcome(desk: Desk) -> Result:
    plan = desk.plan
    figures = {
        "cost": plan.cost,
        "money": plan.money,
        "lateness": plan.lateness,
        "missing": len(plan.violations),
    }
    return figures | {"fault": "; ".join(desk.faults)[:500]}


def page(results: Results) -> Blocks:
    """Three tables: single replans, whole days, and the next day."""
    days = [
        (f"{name}, seed {seed}", own)
        for name, its in grouped(results, "name").items()
        for seed, own in grouped(its, "seed").items()
    ]
    days.append(("mean", results))

    def rows(*columns: tuple[str, Any, str]) -> list[list[str]]:
        return [
            [
                name,
                *(show(mean(side := where(own, task=task), key), form, side) for task, key, form in columns),
            ]
            for name, own in days
        ]

    seconds = next((run.seconds for run in where(results, task="replan")), 0.0)
    yield (
        "Generated days of 200 orders for 14 vans of two sizes, with rush hours, a lunch break and up to two "
        "reloads. One order in ten is a collection. Two-hour windows are at 15% of the stops or, where the "
        "name says so, at 70%. Each day has twenty events between 08:00 and 14:00: nine new orders, four "
        "delays of 10 to 40 minutes, three cancellations, two failed stops, traffic that slows by a fifth, "
        "and a breakdown. A simulator that shares no code with tdvrp drives each plan that is adopted. A day "
        "counts as failed if a time or a load is wrong, a break is missing, the past changes, or goods jump "
        "between vans, vanish or appear."
    )
    yield "## One replan"
    yield (
        f"After each event the day is replanned for {seconds:g} s, and from the same state for "
        f"{LONGER * seconds:g} s. The gap is in the whole day's cost, and then as a share of the money that "
        "is still to be spent. Insertion puts each order that needs a place where it fits best, and moves "
        "nothing else."
    )
    yield table(
        [
            "day",
            "mean gap",
            "worst gap",
            "gap in what is ahead",
            "replans that serve fewer",
            "insertion is dearer by",
            "whole call, s",
        ],
        rows(
            *(
                ("replan", key, form)
                for key, form in (
                    ("gap", "+.2%"),
                    ("worst_gap", "+.2%"),
                    ("gap_ahead", "+.2%"),
                    ("lost", ".2g"),
                    ("saving", "+.1%"),
                    ("seconds", ".2f"),
                )
            )
        ),
    )
    yield "## A whole day"
    yield (
        "The same day is lived by replans and by insertion alone. An answer is a whole call of `best_fit` "
        "for a new order, from the new instance and the old plan."
    )
    sides = [
        (task, key, form)
        for key, form in (("cost", ",.0f"), ("money", ",.0f"), ("lateness", ".0f"), ("missing", ".2g"))
        for task in ("replan", "insert")
    ]
    pairs = [[row[0], *(" / ".join(row[k : k + 2]) for k in range(1, len(row), 2))] for row in rows(*sides)]
    answers = rows(
        *(
            ("insert", lambda result, key=key: 1000 * result[key], ".0f")
            for key in ("answer", "slowest_answer")
        )
    )
    header = [
        "day",
        "cost, replans / insertion",
        "money",
        "minutes late",
        "orders not served",
        "median answer, ms",
        "slowest",
    ]
    yield table(header, [pair + answer[1:] for pair, answer in zip(pairs, answers, strict=True)])
    yield "## The next day"
    yield (
        f"{REGULARS:.0%} of the customers order again, with new order numbers and amounts, and the rest are "
        "new. The day is planned afresh, and from the plan of the day before with "
        f"`objective.change={CHANGE_PRICE:g}`."
    )
    yield table(
        ["day", "regulars that change van, afresh", "with the price", "more money than afresh"],
        rows(
            ("regulars", "moved_afresh", ".0%"), ("regulars", "moved", ".1%"), ("regulars", "dearer", "+.1%")
        ),
    )
