"""Proofs for the model beyond the paper."""

from dataclasses import replace
from itertools import permutations

import fleet_reference as reference
import numpy as np
import pytest
from fleet_days import mixed_day
from report_days import fleet_day, fleet_plan

from tdvrp import Customer, Depot, SpeedProfile, Vehicle, evaluate, instance_from_parts
from tdvrp.diagnosis import explain
from tdvrp.diagnosis.left_out import count_left_out, omissions, why_not
from tdvrp.traffic import NO_ROAD

DEPOTS = [Depot(name="North", at=(0, 0), loading_time=10), Depot(name="South", at=(100, 0))]


def day_of(vehicles, *stops, **fields):
    """Stops named A, B and so on, 30 from North and 70 from South unless they say otherwise."""
    customers = [
        Customer(name=name, **{"at": (30, 0)} | stop) for name, stop in zip("ABCD", stops, strict=False)
    ]
    return instance_from_parts(DEPOTS, [Vehicle(**vehicle) for vehicle in vehicles], customers, **fields)


@pytest.mark.parametrize(
    ("vehicle", "stop", "reason"),
    [
        ({"capacity": (9, 2)}, {"delivery": (1, 3)}, "it needs 3 in dimension 2, and a vehicle carries 2"),
        ({"capacity": 2, "name": "van"}, {"pickup": 3}, "is too heavy: it hands over 3"),
        ({"shift": (5, 99)}, {"windows": [(0, 9), (20, 44)]}, "closes at 44, and the earliest arrival is 45"),
        (
            {"shift": (0, 99)},
            {"windows": [(0, 39), (70, 80)]},
            "70 at the earliest, too late to be back at North",
        ),
        ({"shift": (0, 99), "end": "South"}, {}, "too late to reach South by 99"),
        ({"shift": (0, 45), "end": None}, {"setup_time": 6}, "46 at the earliest, too late to finish by 45"),
        ({"max_distance": 99, "end": "South"}, {}, "the shortest way there and on to South is 100"),
        (
            {"max_travel_time": 100, "speed_factor": 0.5},
            {},
            "takes too much driving: at least 120 there and back",
        ),
        ({"max_duration": 74}, {"service_time": 5}, "takes too long: at least 75"),
        ({"max_stops": 0}, {}, "is a stop too many"),
    ],
)
def test_what_keeps_the_only_vehicle_from_a_stop(vehicle, stop, reason):
    first = explain(day_of([vehicle], stop))[0]
    assert first.startswith("A ") and reason in first


def test_a_set_up_that_a_neighbour_saves_proves_nothing():
    day = day_of([{"shift": (0, 75)}], {"setup_time": 6}, {})
    assert evaluate(day, [[2, 1]]).feasible
    assert explain(day) == []


def test_a_way_round_may_lead_through_stops_but_not_through_depots():
    times = np.full((4, 4), 5.0)
    times[0, 1] = NO_ROAD
    assert explain(day_of([{}], {}, {}, traffic=SpeedProfile.from_factors([0], [1], times))) == []
    times[2, 1] = NO_ROAD
    day = day_of([{}], {}, {}, traffic=SpeedProfile.from_factors([0], [1], times))
    assert explain(day) == ["A is unreachable: no road leads there and back"]


def test_each_verdict_is_given_once_with_the_vehicle_that_comes_closest():
    fleet = [
        {"name": "bike", "capacity": 1, "count": 2, "skills": ["cold"]},
        {"name": "car", "capacity": 4, "skills": ["cold"]},
        {"name": "van", "capacity": 9, "skills": ["cold"], "start": "South"},
        {"name": "lorry", "capacity": 99},
    ]
    stop = {"delivery": 5, "windows": (0, 60), "skills": ["cold"]}
    assert explain(day_of(fleet, stop)) == [
        "A is too heavy for 3 vehicles (at best car: it needs 5, and the vehicle carries 4), and is "
        "unreachable within its window for van (it closes at 60, and the earliest arrival is 70); "
        "no other vehicle may serve it"
    ]
    assert explain(day_of(fleet, stop | {"skills": []})) == explain(day_of(fleet, stop | {"prize": 1})) == []


def test_a_group_needs_one_member_that_can_be_served():
    early, cold = {"group": 1, "windows": (0, 5)}, {"group": 1, "skills": ["cold"]}
    assert explain(day_of([{}], cold, early, {"group": 1})) == []
    assert explain(day_of([{}], cold, early)) == [
        "one of A, B must be served, and none can be: A needs the skill 'cold', which no vehicle has"
    ]


def test_a_backhaul_needs_a_delivery_that_its_vehicle_may_make():
    fleet, back = [{"name": "van"}, {"name": "car"}], {"pickup": 1, "vehicles": ["van"]}
    assert explain(day_of(fleet, back, {"delivery": 1}, backhauls_last=True)) == []
    (reason,) = explain(day_of(fleet, back, {"delivery": 1, "vehicles": ["car"]}, backhauls_last=True))
    assert reason.startswith("A is a backhaul with no delivery before it for van")


@pytest.mark.parametrize(
    ("vehicles", "stop", "reason"),
    [
        (
            [{"capacity": (9, 5)}, {"capacity": (9, 0)}],
            {"delivery": (1, 2)},
            "too little capacity: a total demand of 6 in dimension 2 is more than the 5 there is",
        ),
        (
            [{"capacity": 10}, {"capacity": 9}],
            {"pickup": 6},
            "too few vehicles: a total pickup of 18 needs at least 3 vehicles of capacity 10",
        ),
        (
            [{"capacity": 5, "skills": ["cold"]}, {"capacity": 99}],
            {"delivery": 2, "skills": ["cold"]},
            "too few vehicles with the skill 'cold': a total demand of 6 needs at least 2 vehicles",
        ),
        (
            [{"max_stops": 1, "count": 2}],
            {},
            "too few stops allowed: 3 must be served, and the vehicles may make 2",
        ),
        ([{"shift": (0, 150)}], {"service_time": 50}, "service alone takes 150, and the vehicles have 140"),
    ],
)
def test_a_shortage_counts_only_what_must_be_served(vehicles, stop, reason):
    (found,) = explain(day_of(vehicles, stop, stop, stop))
    assert reason in found
    assert explain(day_of(vehicles, stop, stop, stop | {"prize": 1})) == []
    assert explain(day_of(vehicles, stop, stop | {"group": 1}, stop | {"group": 1})) == []


def tight_day(seed):
    """A mixed day with a fleet so cut down that it is often impossible."""
    day, rng = mixed_day(seed, customers=3, vehicles=2), np.random.default_rng(seed)

    def cut(van):
        limits = {
            limit: rng.uniform(25, 250) for limit in ("max_duration", "max_travel_time", "max_distance")
        }
        capacity = np.multiply(van.capacity, rng.uniform(0.4, 1)).tolist()
        return replace(van, capacity=capacity, shift=(rng.uniform(0, 40), rng.uniform(70, 250)), **limits)

    return replace(day, fleet=[cut(van) for van in day.fleet], free_departure=True)


def test_nothing_is_proved_that_brute_force_refutes():
    days, stops = 0, 0
    for seed in range(100):
        day = tight_day(seed)

        def departure(number, route, day=day):
            return evaluate(day, [route * (k == number) for k in range(2)], "duration").departures[0]

        if explain(day):
            days += 1
            assert next(reference.feasible_plans(day, departure), None) is None, seed
        hopeless = {stop for stop in (1, 2, 3) if why_not(day, stop)}
        stops += len(hopeless)
        routes = [r for size in (1, 2, 3) for r in permutations((1, 2, 3), size) if hopeless.intersection(r)]
        for number, route in ((k, r) for k in range(2) for r in routes if not reference.misfits(day, k, r)):
            assert reference.drive(day, number, route, departure(number, route))["broken"], seed
    assert 20 < days < 80 and stops > 30


def test_each_stop_that_is_left_out_has_its_reason():
    heavy = (
        "is too heavy for 3 vehicles (at best Van: it needs 11 in dimension 1, and the vehicle carries 10)"
    )
    assert omissions(fleet_plan()) == [
        (5, "left out", f"cannot be served, as it {heavy}"),
        (6, "left out", "not worth its prize of 2, or did not fit"),
        (7, "left out", "did not fit, with a priority of 3"),
        (4, "alternative", "Home is served instead"),
    ]
    assert count_left_out(fleet_plan()) == (3, 6)


def test_what_had_to_be_served_is_missing():
    plan = evaluate(fleet_day(), [[], [1], []])
    assert omissions(plan)[:3] == [
        (2, "missing", "must be served"),
        *((member, "missing", "one of its group must be served") for member in (3, 4)),
    ]
    assert count_left_out(plan) == (5, 6)
