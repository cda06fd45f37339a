"""A share of stops on time, and the front of money against late stops, judged by a plain simulator."""

import csv
from dataclasses import replace
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from fleet_days import DISPATCHED, mixed_day

import tdvrp
from benchmarks.instances import build
from benchmarks.punctuality import late_chances
from tdvrp.diagnosis.faults import breaches
from tdvrp.diagnosis.risks import percent, risk_summary
from tdvrp.kernels.model import LINE
from tdvrp.problems import RoutingProblem
from tdvrp.punctuality.risk import expected_late_stops
from tdvrp.report import write_schedule
from tdvrp.solver import Search

TYPICAL, MONEY = tdvrp.Variation(), tdvrp.Objective.of("cost")


@pytest.fixture(scope="module")
def day():
    return replace(build("slots/40", Path()), variation=TYPICAL)


@pytest.fixture(scope="module")
def punctual(day):
    return tdvrp.solve(day, replace(MONEY, on_time=0.98), generations=32)


def share_on_time(plan):
    return 1 - np.mean([*late_chances(plan, TYPICAL, 10_000).values()])


def test_the_share_holds_on_fresh_days_for_less_than_an_even_margin_costs(day, punctual):
    assert share_on_time(tdvrp.solve(day, MONEY, generations=8)) < 0.96
    assert punctual.feasible and 0.98 <= share_on_time(punctual) < 0.99
    evens = (tdvrp.solve(day, replace(MONEY, margin=margin), generations=16) for margin in range(4, 30, 2))
    assert punctual.money < next(plan for plan in evens if share_on_time(plan) >= 0.98).money


def test_a_saved_plan_keeps_its_slack_and_its_schedule_has_the_chances(day, punctual, tmp_path):
    tdvrp.save(punctual, tmp_path / "plan.json")
    opened = tdvrp.load_solution(tmp_path / "plan.json", day)
    assert opened.departures == pytest.approx(punctual.departures) and opened.pricing.on_time == 0.98
    rows = [
        *csv.DictReader(write_schedule(opened, tmp_path / "schedule.csv").read_text("utf-8-sig").splitlines())
    ]
    stops = [row for row in rows if row["kind"] == "stop"]
    assert np.mean([float(row["on_time_chance"]) for row in stops]) == pytest.approx(
        share_on_time(punctual), abs=0.005
    )
    assert all(row["eta_from"] < row["eta_until"] and row["eta_until"][-1] in "05" for row in stops)
    assert sum(row["overtime_chance"] != "" for row in rows) == punctual.vehicles
    assert tdvrp.load_solution(tmp_path / "schedule.csv", day).routes == punctual.routes


def test_the_term_is_near_the_chances_of_the_plain_simulator():
    day = build("solomon/RC105", Path())
    plan, (opens, closes) = tdvrp.solve(day, MONEY, generations=5), day.windows().T.copy()
    closes[0], expected = np.inf, late_chances(plan, TYPICAL, 10_000)
    for route, lines in zip(plan.routes, plan.schedules, strict=True):
        stops = np.array([tuple(line) for line in lines], LINE).view(np.recarray)
        found = expected_late_stops(stops, 0, opens, closes, np.zeros(len(opens)), **vars(TYPICAL))
        assert found == pytest.approx(sum(map(expected.get, route)), rel=0.1, abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_on_a_tiny_day_no_plan_that_clearly_reaches_the_share_is_cheaper(seed):
    rng = np.random.default_rng(seed)
    closes = rng.uniform(45, 100, 5)
    fields = {"vehicles": 2, "capacity": 5, "service_times": [0] + [6] * 5, "demands": [0] + [1] * 5}
    windows = [(0, 999), *zip(closes - 40, closes, strict=True)]
    day = tdvrp.Instance(coordinates=rng.uniform(0, 30, (6, 2)), time_windows=windows, **fields)
    plans = (
        tdvrp.evaluate(day, [own[:k], own[k:]], MONEY) for own in permutations(range(1, 6)) for k in range(3)
    )
    plans = sorted((plan for plan in plans if plan.feasible), key=lambda plan: plan.money)
    best = next(plan for plan in plans if share_on_time(plan) >= 0.993)
    found = tdvrp.solve(day, replace(MONEY, on_time=0.99))
    assert share_on_time(found) >= 0.99 and found.money <= best.money + 1e-6


def test_a_front_trades_money_against_late_stops(day, tmp_path):
    front = tdvrp.solve(day, replace(MONEY, front=("money", "expected_late")), generations=30)
    money, late = front.values.T
    assert (
        len(front) > 4 and (np.diff(money) > 0).all() and (np.diff(late) < 0).all() and late[-1] < late[0] / 5
    )
    plain = [sum(late_chances(plan, TYPICAL, 4000).values()) for plan in front.solutions]
    assert late == pytest.approx(plain, rel=0.1, abs=0.1)
    tdvrp.save(front, tmp_path / "front.json")
    opened = tdvrp.load_front(tmp_path / "front.json", day)
    assert opened.pick({"expected_late": 1}).departures == pytest.approx(front.solutions[-1].departures)


@pytest.mark.slow
def test_the_rest_of_a_day_is_planned_for_the_share_too(day):
    first = tdvrp.solve(day, MONEY, generations=8)
    plan = tdvrp.solve(day, replace(MONEY, on_time=0.97), start=first, now="08:30", generations=32)
    assert plan.feasible and tdvrp.simulate(plan, days=5000).share_on_time >= 0.97
    assert tdvrp.simulate(first).share_on_time < 0.96


@pytest.mark.slow
@pytest.mark.parametrize("seed", [7, DISPATCHED + 1, DISPATCHED + 5])
def test_a_day_with_any_rules_stays_drivable_and_as_full(seed):
    day = mixed_day(seed, customers=9, vehicles=4)
    usual, plan = (tdvrp.solve(day, replace(MONEY, on_time=share), generations=16) for share in (None, 0.99))
    assert not breaches(plan) and len(plan.violations) <= len(usual.violations)
    again = tdvrp.evaluate(day, plan.by_vehicle, MONEY, departures=plan.departures)
    assert (again.cost, again.violations) == (pytest.approx(plan.cost), plan.violations)


@pytest.mark.slow
def test_a_share_that_cannot_be_reached_is_owned_up_to():
    day = tdvrp.Instance(
        coordinates=[[0, 0], [10, 0]], demands=[0, 1], time_windows=[(0, 99), (0, 10)], vehicles=1, capacity=1
    )
    plan = tdvrp.solve(day, replace(MONEY, on_time="95%"), generations=2)
    assert plan.feasible and risk_summary(plan)[-1].startswith("That is below the 95% that was asked for")


def test_a_day_without_windows_is_searched_as_usual():
    day = build("table/20", Path())
    plan = tdvrp.solve(day, replace(MONEY, on_time=0.99), generations=16)
    assert plan.money == pytest.approx(tdvrp.solve(day, MONEY, generations=16).money, rel=0.01)


@pytest.mark.parametrize(
    "asked",
    [
        {"on_time": 95},
        {"on_time": 1},
        {"on_time": "most"},
        {"front": ("distance", "expected_late")},
        {"front": ("money", "vehicles"), "on_time": 0.9},
    ],
)
def test_what_cannot_be_asked_is_refused(asked):
    with pytest.raises(tdvrp.InputError, match="on_time"):
        replace(MONEY, **asked)


def test_one_search_does_not_pass_over_the_share(day):
    with pytest.raises(tdvrp.InputError, match="cannot sample days"):
        Search(RoutingProblem(day, replace(MONEY, on_time=0.9)), tdvrp.algorithms.ISA())


def test_only_a_certainty_reads_as_one():
    assert [*map(percent, (0, 0.001, 0.5, 0.999, 1))] == ["0%", "1%", "50%", "99%", "100%"]
