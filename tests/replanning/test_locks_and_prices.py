"""Locks and prices on change, against brute force on tiny days."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from refusals import refused
from small_town import ROUTES, begins, planned, replan, stop, town

import tdvrp
from tdvrp import Customer, Depot, Objective, SpeedProfile, Vehicle
from tdvrp.evaluation.evaluator import price_apart
from tdvrp.evaluation.packing import build_model

COST = Objective.of("cost")
START = [[1, 2, 3], [4, 5, 6]]


def tiny_day(seed):
    rng = np.random.default_rng(seed)
    stops = [
        Customer(
            name=f"c{k}",
            at=rng.uniform(-20, 20, 2),
            delivery=int(rng.integers(1, 5)),
            pickup=int(rng.integers(3)),
            service_time=3,
        )
        for k in range(1, 7)
    ]
    vans = [Vehicle(name=name, capacity=14, distance_cost=rng.uniform(0.8, 1.2)) for name in "ab"]
    return tdvrp.instance_from_parts(
        [Depot(name="hub", at=(0, 0))], vans, stops, traffic=SpeedProfile([0, 30], [[0.7, 1.2]])
    )


def all_plans(day):
    """Each feasible plan with its cost."""
    cuts = [(list(order[:cut]), list(order[cut:])) for order in permutations(range(1, 7)) for cut in range(7)]
    model = build_model(day, COST)
    terms, excess = price_apart(model, [route for plan in cuts for route in plan], np.tile([0, 1], len(cuts)))
    costs = (terms @ model.weights + np.where(excess > 0, np.inf, 0)).reshape(-1, 2).sum(axis=1)
    return [(plan, cost) for plan, cost in zip(cuts, costs, strict=True) if cost < np.inf]


KEEPS = {
    "route": ({"vehicle": "a"}, lambda plan: plan[0] == [1, 2, 3]),
    "beginning": ({"order": "c2"}, lambda plan: plan[0][:2] == [1, 2]),
    "vehicle": ({"vehicle": "b", "order": "c1"}, lambda plan: 1 in plan[1]),
    "sequence": ({"vehicle": "a"}, lambda plan: [stop for stop in plan[0] if stop < 4] == [1, 2, 3]),
}


@pytest.mark.parametrize("seed", range(6))
def test_under_each_lock_the_search_finds_the_best_plan_that_keeps_it(seed):
    plans = all_plans(day := tiny_day(seed))
    for kind, (row, is_kept) in KEEPS.items():
        found = tdvrp.solve(day, COST, start=START, locks=[{"lock": kind} | row], generations=12)
        assert found.feasible and is_kept(found.by_vehicle)
        assert found.cost == pytest.approx(min(cost for plan, cost in plans if is_kept(plan)))


@pytest.mark.parametrize("seed", range(6))
def test_a_price_on_change_gives_the_best_trade_and_a_front_all_of_them(seed):
    day = tiny_day(seed)
    moves = [
        (sum(stop not in START[k] for k in (0, 1) for stop in plan[k]), cost) for plan, cost in all_plans(day)
    ]
    found = tdvrp.solve(day, replace(COST, change=12), start=START, generations=12)
    assert found.cost == pytest.approx(min(cost + 12 * count for count, cost in moves))
    assert found.change == sum(change.kind == "moved" for change in found.changes.stops)
    least = [min(cost for count, cost in moves if count <= most) for most in range(7)]
    best = [(count, cost) for count, cost in enumerate(least) if not count or cost < least[count - 1] - 1e-9]
    front = tdvrp.solve(day, replace(COST, front=("change", "money")), start=START, generations=40)
    assert front.values == pytest.approx(np.array(best))


@pytest.mark.parametrize("seed", range(4))
def test_a_price_on_promised_times_gives_the_best_trade(seed):
    day, objective = tiny_day(seed), replace(COST, time_change=0.3)

    def times(routes):
        return {
            line.node: line.arrive
            for lines in tdvrp.evaluate(day, routes, COST).schedules
            for line in lines
            if line.node
        }

    found, promised = tdvrp.solve(day, objective, start=START, generations=12), times(START)
    plans = [(plan, cost) for plan, cost in all_plans(day) if cost <= found.cost + 1e-6]
    charged = (
        cost + 0.3 * sum(abs(time - promised[c]) for c, time in times(plan).items())
        for plan, cost in sorted(plans, key=lambda p: p[1])[:300]
    )
    assert found.cost <= min(charged) + 1e-6
    assert found.time_change == pytest.approx(
        sum(abs(t - promised[c]) for c, t in times(found.by_vehicle).items())
    )


def test_a_free_departure_is_chosen_to_keep_the_promises():
    day = town(free_departure=True, traffic=SpeedProfile([0, 600], [[1.0, 1.02]]))
    plan = tdvrp.evaluate(day, planned(day).by_vehicle, COST, departures=[520, 530])
    free, kept = (
        tdvrp.solve(day, replace(COST, time_change=price), start=plan, generations=5) for price in (0, 1)
    )
    assert min(free.departures) > 590 and begins(kept) == begins(plan) and not kept.changes.new_sheets


def test_a_locked_route_stays_though_it_breaks_a_rule_and_the_rest_is_improved():
    day = town(changed={"A": {"windows": (480, 505)}})
    plan = planned(day, {"Ann": ["C", "B", "A"], "Ben": ["Y", "X", "Z"]})
    new = tdvrp.solve(day, COST, start=plan, locks=[{"lock": "route", "vehicle": "Ann"}], generations=5)
    assert new.named_routes["Ann"] == ["C", "B", "A"] and new.distance == 120
    assert [violation.stop for violation in new.violations] == [1]


def test_locks_hold_beyond_now():
    plan, day = planned(town(), ROUTES | {"Ann": ["A", "C", "B"]}), town(stop("N", 12, delivery=0, pickup=5))
    locks = [{"lock": "beginning", "order": "B"}, {"lock": "route", "vehicle": "Cas"}]
    assert replan(plan, "08:15", day=day, locks=locks).named_routes["Ann"] == ["A", "C", "B", "N"]


@pytest.mark.parametrize(
    ("locks", "words"),
    [
        ([{"lock": "route", "order": "A"}], "needs a vehicle"),
        ([{"lock": "beginning", "vehicle": "Ben", "order": "A"}], "A must stay with Ann"),
        (
            [{"lock": "vehicle", "vehicle": "Ben", "order": "A"}, {"lock": "sequence", "vehicle": "Ann"}],
            "A must stay with Ann",
        ),
        (
            [{"lock": "vehicle", "vehicle": "Ben", "order": "A"}, {"lock": "route", "vehicle": "Ben"}],
            "has a locked route without A",
        ),
        ([{"lock": "vehicle", "order": "hub"}], "is a depot"),
        ([{"lock": "all", "vehicle": "Ann"}], "is none of"),
        ({"lock": "route"}, "a list of its rows"),
    ],
)
def test_a_bad_lock_is_refused(locks, words):
    with refused(words):
        tdvrp.solve(town(), start=planned(town()), locks=locks)


def test_a_price_on_change_needs_a_start():
    with refused("objective.change needs start"):
        tdvrp.solve(town(), replace(COST, change=1))


@pytest.mark.parametrize("numbers", [range(11, 17), range(6, 0, -1)], ids=["new numbers", "the same numbers"])
def test_tomorrows_orders_are_matched_by_customer(numbers):
    def day(orders, names="ABCXYZ"):
        xs = [dict(zip("ABCXYZN", (1, 2, 3, -1, -2, -3, 4), strict=True))[name] for name in names]
        columns = {
            "order": ["", *orders],
            "name": ["Depot", *names],
            "x": [0, *xs],
            "y": [0] * 7,
            "weight": [0] + [1] * 6,
        }
        return tdvrp.instance_from_frame(columns, fleet={"name": ["Ann", "Ben"], "capacity": [9, 9]})

    today = tdvrp.from_dict({"routes": {"Ann": ["A", "X", "C"], "Ben": ["B", "Y", "Z"]}}, day(range(1, 7)))
    tomorrow = tdvrp.solve(day(numbers, "ABNXYZ"), replace(COST, change=100), start=today, generations=5)
    assert {*tomorrow.named_routes["Ann"]} - {"N"} == {"A", "X"} and {*"BYZ"} <= {
        *tomorrow.named_routes["Ben"]
    }
    assert {(c.kind, c.stop[0]) for c in tomorrow.changes.stops if c.kind != "shifted"} == {
        ("added", "N"),
        ("dropped", "C"),
    }


def test_alike_vehicles_keep_their_routes_and_a_saved_plan_its_changes(tmp_path):
    plan = planned(town(), {"Ben": ["C", "A", "B"], "Cas": ["Y", "X", "Z"]})
    new = tdvrp.solve(town(van={"capacity": 30}), COST, start=plan, generations=10)
    assert {name: {*route} for name, route in new.named_routes.items()} == {"Ben": {*"ABC"}, "Cas": {*"XYZ"}}
    priced = tdvrp.solve(
        town(van={"capacity": 20}), replace(COST, change=2, time_change=0.1), start=plan, generations=5
    )
    tdvrp.save(priced, tmp_path / "plan.json")
    again = tdvrp.load_solution(tmp_path / "plan.json", town(van={"capacity": 20}))
    assert (again.changes, again.cost, again.change) == (
        priced.changes,
        pytest.approx(priced.cost),
        priced.change,
    )
    assert priced.change >= 2


def test_a_front_of_a_day_that_has_begun_opens_again(tmp_path):
    day = town(stop("N", 12, delivery=0, pickup=5), stop("M", -12, delivery=0, pickup=5))
    plan = planned(day, {"Ann": [*"ABCM"], "Ben": [*"XYZN"]})
    front = tdvrp.solve(
        day, replace(COST, front=("change", "money")), start=plan, now="08:35", generations=20
    )
    tdvrp.save(front, tmp_path / "front.json")
    again = tdvrp.load_front(tmp_path / "front.json", day)
    assert [*front.values[:, 0]] == [0, 1, 2] and again.values == pytest.approx(front.values)
    assert [own.money for own in again.solutions] == pytest.approx(front.values[:, 1])


def test_a_lock_on_an_optional_stop_outweighs_its_cost():
    day, locks = town(stop("N", 100, prize=1)), [{"lock": "vehicle", "vehicle": "Ann", "order": "N"}]
    assert "N" in tdvrp.solve(day, "cost", start=planned(day), locks=locks, generations=5).named_routes["Ann"]


def test_a_lock_on_a_cancelled_stop_is_passed_over():
    news, locks = {"event": "cancelled", "order": "C"}, [{"lock": "vehicle", "order": "C"}]
    assert replan(planned(town()), "08:15", news, locks=locks).named_routes["Ann"] == ["A", "B"]
