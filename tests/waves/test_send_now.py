"""What leaves at a wave: cases whose answer is plain, whole days under a checker, and days with any rules."""

import gzip
import json
from dataclasses import replace

import joblib
import numpy as np
import pytest
from fleet_days import DISPATCHED, mixed_day

import tdvrp
from benchmarks import waves
from benchmarks.suites import Run
from tdvrp.diagnosis.faults import breaches
from tdvrp.replanning.draft import Draft

URGENT, ASIDE = ((50, 0), 70, 0), ((50, 20), 900, 0)
"""Orders as (place, closing time, when it is known). The second is a detour of 24 from the first."""


def day_of(*orders, **fields):
    places, closes, known = zip(((0, 0), 999, 0), *orders, strict=True)
    return tdvrp.Instance(
        coordinates=places,
        demands=[0] + [1] * len(orders),
        time_windows=[(0, end) for end in closes],
        release_times=known,
        **{"vehicles": 3, "capacity": 5} | fields,
    )


def wave_of(orders, futures, **fields):
    scenarios = [day_of(*orders, *future, **fields) for future in futures]
    return tdvrp.send_now(day_of(*orders, **fields), scenarios, [0, 100], "distance", generations=2)


@pytest.mark.parametrize(("days_with_company", "waiting"), [(0, []), (7, []), (9, [2]), (10, [2])])
def test_an_order_waits_if_that_is_cheaper_on_average_and_not_by_a_vote(days_with_company, waiting):
    """Waiting is free with company, and costs 108 without. So it pays on more than 78% of the days."""
    futures = [[((50, 20), 900, 60)]] * days_with_company + [[]] * (10 - days_with_company)
    scenarios = [day_of(URGENT, ASIDE, *future) for future in futures]
    wave = tdvrp.send_now(day_of(URGENT, ASIDE), scenarios, [0, 100], "distance", generations=8)
    assert wave.waiting == waiting and wave.plan.feasible
    assert sorted(wave.routes[0]) == [1, 2][: 2 - len(waiting)]


def test_orders_that_are_known_only_after_the_next_wave_are_no_company():
    assert wave_of([URGENT, ASIDE], [[((50, 20), 900, 101)]]).waiting == []


def test_nothing_leaves_while_all_can_wait_and_all_leaves_at_the_last_wave():
    assert vars(wave_of([ASIDE], [[]])) == {"plan": None, "routes": [], "waiting": [1]}
    assert tdvrp.send_now(day_of(ASIDE), [], [100], generations=1).plan.departures == [100]


def test_an_order_whose_goods_have_not_come_stays():
    assert wave_of([URGENT, ((50, 0), 900, 30)], [[]]).waiting == [2]


def test_where_room_is_short_the_urgent_orders_get_it():
    wave = wave_of([((50, 0), 900, 0), URGENT, ((50, 0), 900, 0)], [[]], vehicles=1, capacity=1)
    assert (wave.routes, wave.waiting, wave.plan.feasible) == ([[2]], [1, 3], True)


def test_an_order_that_can_no_longer_be_served_is_not_said_to_wait():
    wave = wave_of([URGENT, ((50, 0), 10, 0), ASIDE], [[]])
    assert wave.waiting == [] and [*map(wave.plan.instance.label, wave.plan.left_out)] == ["customer 2"]


def test_an_order_that_may_be_late_leaves_now_if_lateness_is_dear():
    assert wave_of([URGENT], [[]], late_cost=10.0).routes == [[1]]


def generated_day(seed):
    rng = np.random.default_rng(seed)
    points = np.vstack([(0, 0), rng.uniform(20, 60, (25, 2))])

    def orders():
        known = rng.choice([0, 60, 120, 180], 40)
        closes = known + rng.choice([100, 220, 400], 40)
        return np.column_stack([rng.integers(1, 26, 40), known, closes, [1] * 40, [2] * 40, known]).tolist()

    return {
        "capacity": 15,
        "depot_hours": [0, 900],
        "durations": np.linalg.norm(points[:, None] - points, axis=2).round().astype(int).tolist(),
        "waves": [0, 60, 120, 180],
        "columns": ["place", "opens", "closes", "demand", "service", "known"],
        "orders": orders(),
        "past_days": [orders() for _ in range(6)],
    }


def test_a_whole_day_keeps_every_rule_and_beats_sending_all_at_once(tmp_path):
    day, run = generated_day(1), Run("isa", 0.5, "waves", suite="waves", instance="waves/a.json.gz")
    (tmp_path / "waves").mkdir()
    (tmp_path / run.instance).write_bytes(gzip.compress(json.dumps(day).encode()))
    result, orders, at_once = waves.dispatch(run, tmp_path), np.array(day["orders"]), 0.0
    for now in day["waves"]:
        known = waves.instance_of(day, np.array(day["durations"]), orders[orders[:, 5] == now])
        at_once += tdvrp.send_now(known, [], [now], "distance", generations=4).plan.distance
    assert not result["fault"] and result["cost"] < at_once
    (saved,) = waves.save_plans({run: result}, tmp_path)
    assert saved.name == "a.plan.json" and waves.check(day, json.loads(saved.read_text())) == (
        result["cost"],
        [],
    )
    assert "is too soon" in waves.check(day, {"0": [[k] for k in range(40)]})[1][0]


@pytest.mark.parametrize("backend", ["threading", pytest.param("loky", marks=pytest.mark.slow)])
def test_the_answer_does_not_depend_on_where_the_scenarios_run(backend, monkeypatch):
    monkeypatch.setattr("tdvrp.waves.deciding.WORK_OF_ATTEMPT", 2e6)
    day = generated_day(3)
    orders, *past = (np.array(rows) for rows in (day["orders"], *day["past_days"]))
    known, durations = orders[orders[:, 5] == 0], np.array(day["durations"])
    today, *scenarios = (
        waves.instance_of(day, durations, np.vstack([known, own])) for own in (known[:0], *past)
    )
    alone = tdvrp.send_now(today, scenarios, [0, 60], "distance", generations=10)
    with joblib.parallel_config(backend=backend, max_nbytes=1):  # A process then gets arrays read-only.
        together = tdvrp.send_now(today, scenarios, [0, 60], "distance", generations=10, n_jobs=2)
    assert alone.routes and together.routes == alone.routes


@pytest.mark.parametrize("seed", [*range(1, 13), *range(DISPATCHED, DISPATCHED + 12)])
def test_with_any_rules_what_leaves_can_be_driven_and_no_order_is_lost(seed):
    whole = replace(mixed_day(seed, customers=12, vehicles=4), groups=None, on_board=None)
    first = [*range(1, 9 + any(first == 8 for first, _ in whole.shipments or ()))]
    today = Draft(whole, first).build()
    releases = np.r_[np.zeros(len(first) + 1), np.full(12 - len(first), 90), 0, 0, 0][: len(whole.demands)]
    wave = tdvrp.send_now(today, [replace(whole, release_times=releases)], [70, 130], generations=3)
    planned = [] if wave.plan is None else wave.plan.instance.names[1 : wave.plan.instance.customers + 1]
    assert sorted([*planned, *map(today.label, wave.waiting)]) == sorted(map(today.label, first))
    if wave.plan:
        assert not breaches(wave.plan) and min(wave.plan.departures, default=70) >= 70
    assert all((pickup in wave.waiting) == (drop in wave.waiting) for pickup, drop in today.shipments or ())


@pytest.mark.parametrize(
    ("scenarios", "times", "message"),
    [
        ([], [0, 100], "at least one past day"),
        ([day_of(ASIDE, URGENT)], [0, 100], r"scenarios\[0\] must begin with the 2 open orders"),
        ([day_of(URGENT, ASIDE, ASIDE)], [0, 100], "needs release_times"),
        ([], [100, 100], "later than the one before"),
        ([], "10:00", "must list the times"),
        ([], [1000], "no vehicle can leave"),
    ],
)
def test_what_makes_no_sense_is_refused(scenarios, times, message):
    with pytest.raises(tdvrp.InputError, match=message):
        tdvrp.send_now(day_of(URGENT, ASIDE), scenarios, times)
