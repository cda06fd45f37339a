"""Sampled days: without variation they are the plan, and with it they agree with a plain simulator."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from fleet_days import DISPATCHED, any_routes, mixed_day
from scipy.stats import lognorm

import tdvrp
from benchmarks.instances import build
from benchmarks.punctuality import late_chances
from tdvrp.evaluation.solution import overtimes

CERTAIN = tdvrp.Variation(day=0, leg=0, service=0)


def assert_goes_as_planned(plan):
    found, day = tdvrp.simulate(plan, CERTAIN, days=2), plan.instance
    lines = [line for own in plan.schedules for line in own if 0 < line.node <= day.customers]
    ahead = {line.node: line for line in lines if plan.now is None or line.arrive + line.wait >= plan.now}
    is_open = np.isinf(day.windows()[:, 1])  # A ride that has begun has a deadline too, which is no window.
    assert found.on_time == {node: float(line.late < 1e-7 or is_open[node]) for node, line in ahead.items()}
    for node, line in ahead.items():
        assert found.arrivals[node] == pytest.approx([line.arrive + line.wait] * 2)
    for chance, over in zip(found.overtime, overtimes(plan), strict=True):
        assert chance == (over > 0) or not plan.feasible


@pytest.mark.parametrize("first", [0, DISPATCHED])
def test_without_variation_any_routes_go_as_planned(first):
    for seed in range(first, first + 150):
        day = mixed_day(seed)
        assert_goes_as_planned(tdvrp.evaluate(day, any_routes(np.random.default_rng(seed), day)))


@pytest.mark.parametrize("seed", [*range(1, 16, 2), *range(DISPATCHED + 1, DISPATCHED + 16, 2)])
def test_once_a_day_has_begun_only_what_is_ahead_counts(seed):
    day = mixed_day(seed, customers=9, vehicles=4)
    day = replace(day, on_board=None, backhauls_last=False)
    plan = tdvrp.solve(day, generations=4)
    assert_goes_as_planned(plan)
    now = plan.departures[0] + 25
    news = [{"vehicle": day.vehicle_name(plan.vehicle_numbers[0]), "event": "delay", "minutes": 20}]
    assert_goes_as_planned(tdvrp.solve(day, start=plan, now=now, news=news, generations=2))


@pytest.mark.parametrize("name", ["slots/40", "solomon/R101"])
def test_the_chances_are_those_of_a_plain_simulator(name):
    plan = tdvrp.solve(build(name, Path()), "cost", generations=5)
    found, expected = tdvrp.simulate(plan, days=10_000), late_chances(plan, tdvrp.Variation(), 10_000)
    assert max(expected.values()) > 0.3
    assert {stop: 1 - chance for stop, chance in found.on_time.items()} == pytest.approx(expected, abs=0.03)
    assert found.expected_late == pytest.approx(sum(expected.values()), rel=0.05)


def one_road(stops, windows, **fields):
    """Stops that lie ten time units apart."""
    places = [[10 * k, 0] for k in range(stops + 1)]
    fields = {"vehicles": 1, "capacity": 9} | fields
    day = tdvrp.Instance(coordinates=places, demands=[0] + [1] * stops, time_windows=windows, **fields)
    return tdvrp.evaluate(day, [range(1, stops + 1)])


def factor(variation):
    variance = np.log(1 + variation**2)
    return lognorm(np.sqrt(variance), scale=np.exp(-variance / 2))


def test_the_whole_day_shares_one_factor():
    plan = one_road(4, [(0, 999), (0, 11), (0, 22), (0, 33), (0, 44)], horizon=(0, 96))
    found = tdvrp.simulate(plan, tdvrp.Variation(day=0.2, leg=0, service=0), days=40_000)
    assert [*found.on_time.values(), found.all_on_time] == pytest.approx([factor(0.2).cdf(1.1)] * 5, abs=0.01)
    assert found.arrivals[4] == pytest.approx(40 * factor(0.2).ppf([0.05, 0.95]), rel=0.01)
    assert found.overtime == pytest.approx([factor(0.2).sf(1.2)], abs=0.01)


def test_a_wait_takes_up_the_delays_before_it():
    plan = one_road(3, [(0, 999), (0, 999), (200, 999), (0, 215)], service_times=[0, 20, 4, 0])
    found = tdvrp.simulate(plan, tdvrp.Variation(day=0, leg=0, service=0.5), days=40_000)
    assert found.arrivals[2] == (200, 200)
    assert found.on_time[3] == pytest.approx(factor(0.5).cdf(5 / 4), abs=0.01)


def test_a_driver_who_is_behind_takes_the_break_before_its_window_closes():
    van = tdvrp.Vehicle(breaks=[tdvrp.Break(length=30, windows=(0, 41))])
    plan = one_road(2, [(0, 999), (0, 10), (0, 22)], service_times=[0, 0, 20], fleet=[van])
    assert plan.feasible and plan.breaks[0][0].start == 40
    found = tdvrp.simulate(plan, tdvrp.Variation(day=0.2, leg=0, service=0), days=40_000)
    assert found.on_time[2] == pytest.approx(factor(0.2).cdf(21 / 20), abs=0.01)


def test_a_seed_gives_the_same_days_and_the_instance_gives_the_variation():
    plan = one_road(2, [(0, 999), (0, 11), (0, 99)], variation=tdvrp.Variation(day=0, leg=0.5, service=0))
    first, again, other = (tdvrp.simulate(plan, seed=seed) for seed in (1, 1, 2))
    assert first.arrivals == again.arrivals != other.arrivals
    assert first.on_time[1] == pytest.approx(factor(0.5).cdf(1.1), abs=0.05)


@pytest.mark.parametrize(("options", "message"), [({"days": 0}, "days"), ({"variation": 0.2}, "Variation")])
def test_bad_arguments_are_named(options, message):
    with pytest.raises(tdvrp.InputError, match=message):
        tdvrp.simulate(one_road(1, None), **options)
