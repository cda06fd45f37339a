"""What a search does around its algorithm: the margin, and days that cannot all be done."""

from dataclasses import replace
from itertools import combinations, permutations

import numpy as np
import pytest
import reference
from fleet_days import mixed_day
from support import random_instance

from tdvrp import Instance, Objective, SpeedProfile, evaluate, solve
from tdvrp.algorithms import ISA
from tdvrp.domain.provenance import Provenance
from tdvrp.problems import RoutingProblem
from tdvrp.solver import Search

REAL = Provenance(format="table", real_day=True)
CAREFUL = Objective(duration=1, free_departure=True, margin=5)


def line(windows, vehicles=1, **fields):
    """Stops at 10, 20, ... along a road."""
    nodes = len(windows) + 1
    places = {"coordinates": [[10 * k, 0] for k in range(nodes)], "demands": [0] + [1] * len(windows)}
    return Instance(time_windows=[(0, 600), *windows], vehicles=vehicles, capacity=9, **places | fields)


def arrivals(plan):
    return {stop.node: stop.arrive for schedule in plan.schedules for stop in schedule[1:-1]}


@pytest.mark.parametrize("algorithm", ["isa", "pso", "ga"])
def test_the_margin_is_kept_where_there_is_room(algorithm):
    day = line([(0, 60), (100, 200)])
    assert arrivals(solve(day, replace(CAREFUL, margin=0), algorithm=algorithm, generations=5))[1] == 60
    plan = solve(day, CAREFUL, algorithm=algorithm, generations=5)
    assert arrivals(plan)[1] == 55
    assert plan.objective == evaluate(day, plan.routes, CAREFUL).objective == 75


@pytest.mark.parametrize("algorithm", ["isa", "pso", "ga"])
@pytest.mark.parametrize("windows", [[(0, 11), (0, 21)], [(30, 30), (0, 42)], [(30, 32), (38, 41)]])
def test_no_day_becomes_impossible_through_the_margin(windows, algorithm):
    day = line(windows, service_times=[0, 0.5, 0])
    plan = solve(day, CAREFUL, algorithm=algorithm, generations=8)
    assert (plan.violations, plan.left_out) == ([], [])


@pytest.mark.parametrize("algorithm", ["isa", "ga"])
def test_one_margin_that_cannot_be_kept_leaves_the_others(algorithm):
    """The first two stops are a pair with no time to spare. The cheapest order reaches the last at 119."""
    day = line([(10, 11), (20, 21), (95, 600), (0, 119)], service_times=[0, 0, 0, 14, 0], free_departure=True)
    plans = [solve(day, Objective(distance=1, duration=0.1, margin=m), algorithm=algorithm) for m in (0, 5)]
    assert [plan.feasible for plan in plans] == [True, True]
    assert arrivals(plans[1])[4] <= 114


def test_the_margin_costs_no_priority():
    day = line([(30, 32), (38, 41)], prizes=[0, 0, 0], priorities=[0, 1, 1])
    assert solve(day, CAREFUL, generations=8).left_out == []


@pytest.mark.parametrize("seed", range(12))
def test_the_margin_leaves_any_day_as_feasible_as_it_was(seed):
    day, objective = mixed_day(seed), Objective.of("weighted")
    plain, careful = (solve(day, replace(objective, margin=m), generations=20) for m in (0, 8))
    assert careful.feasible == plain.feasible


def test_a_route_leaves_by_noon_unless_it_would_only_wait():
    objective = Objective(duration=1, free_departure=True, leave_by=300)
    traffic = SpeedProfile([0, 150, 500], [[0.5, 0.8, 1.0]])
    free, late = (line([window], traffic=traffic) for window in ((0, 600), (450, 600)))
    assert evaluate(free, [[1]], "duration").departures == [500]
    assert evaluate(free, [[1]], objective).departures == [150]
    assert evaluate(late, [[1]], objective).departures == [437.5]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("objective", ["distance", "pareto"])
def test_an_impossible_day_serves_as_many_as_one_vehicle_can(seed, objective):
    day = random_instance(seed, 6, 1, windows=True)
    day = replace(day, capacity=day.demands.sum() / 2, provenance=REAL)

    def drivable(route):
        return day.demands[[*route]].sum() <= day.capacity and not reference.drive(day, route)["late"]

    sets = (stops for size in range(6, 0, -1) for stops in combinations(range(1, 7), size))
    most = next(len(stops) for stops in sets if any(map(drivable, permutations(stops))))
    found = solve(day, objective, generations=5)
    plan = getattr(found, "compromise", found)
    (route,) = plan.routes
    assert (drivable(route), len(route)) == (True, most)
    assert plan.violations == [f"customer {c} is not served" for c in plan.left_out]


def test_a_benchmark_keeps_its_least_infeasible_plan():
    plan = solve(replace(random_instance(0, 6, 1), capacity=1), generations=3)
    assert (plan.feasible, plan.left_out) == (False, [])


@pytest.mark.parametrize("seed", range(4))
def test_the_longest_route_is_a_term(seed):
    day = random_instance(seed, 5, 3, capacity=99)

    def longest(order, cuts):
        return max(reference.drive(day, part.tolist())["duration"] for part in np.split(order, cuts))

    cuts = [(a, b) for a in range(6) for b in range(a, 6)]
    least = min(longest(np.array(order), pair) for order in permutations(range(1, 6)) for pair in cuts)
    plan = solve(day, Objective(longest=1), generations=20)
    assert plan.objective == plan.longest == pytest.approx(least)


def test_vehicles_that_are_never_needed_change_nothing():
    day = random_instance(1, 40, 20, windows=True)
    plans = [solve(replace(day, vehicles=count), "duration", generations=8).routes for count in (40, 80)]
    assert plans[0] == plans[1]


def test_a_day_with_a_stop_too_heavy_keeps_the_margin_for_the_rest_and_wastes_no_search():
    """Taken in line, the second stop would be reached a minute before it closes."""
    day = line([(30, 90), (0, 41), (0, 600)], demands=[0, 1, 1, 99], provenance=REAL)
    search = Search(RoutingProblem(day, CAREFUL), ISA(), generations=50).run()
    assert (search.solution().routes, search.solution().left_out) == ([[2, 1]], [3])
    assert (search.finished, search.algorithm.n_gen) == (True, 2)
