"""Proofs for the model beyond the paper."""

import numpy as np
import pytest
from report_days import fleet_day, fleet_plan

from tdvrp import Break, Customer, Depot, Shipment, SpeedProfile, Vehicle, evaluate, instance_from_parts
from tdvrp.diagnosis import explain
from tdvrp.diagnosis.left_out import count_left_out, omissions
from tdvrp.domain.traffic import NO_ROAD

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
        (
            {},
            {"release_time": 50, "windows": (0, 89)},
            "too late: its goods reach the depot at 50; it closes at 89, and the earliest arrival is 90",
        ),
        ({"shift": (0, 119)}, {"release_time": 50}, "at 90 at the earliest, too late to be back at North"),
        ({"shift": (0, 89), "breaks": [Break(length=20)]}, {}, "a break of 20 fits neither before nor after"),
        (
            {"breaks": [Break(length=20, windows=(45, 55))]},
            {"windows": (50, 60), "service_time": 6},
            "clashes with a break",
        ),
        (
            {"max_duration": 89, "breaks": [Break(length=20)]},
            {},
            "at least 90 there and back with the breaks",
        ),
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


@pytest.mark.parametrize(("start", "depot", "node"), [("North", "South", 3), ("South", "North", 0)])
def test_a_way_round_may_lead_through_a_reload(start, depot, node):
    times = np.full((4, 4), 5.0)
    times[[2, 3 - node], 1] = NO_ROAD
    fields = {"traffic": SpeedProfile.from_factors([0], [1], times)}
    fleet = [{"start": start}, {"start": start, "reload_depots": [depot]}]
    assert evaluate(day_of(fleet, {}, {}, **fields), [[], [2, node, 1]]).feasible
    assert explain(day_of(fleet, {}, {}, **fields)) == []
    assert explain(day_of(fleet[:1], {}, {}, **fields)) != []


def shipping_day(vehicles, pickup, delivery, amount=1, **fields):
    """From P, 30 east of North, to D, 40 north of that."""
    ends = Customer(name="P", at=(30, 0), **pickup), Customer(name="D", at=(30, 40), **delivery)
    fleet = [Vehicle(**vehicle) for vehicle in vehicles]
    return instance_from_parts(DEPOTS, fleet, [Shipment(*ends, amount)], **fields)


@pytest.mark.parametrize(
    ("vehicles", "pickup", "delivery", "reason"),
    [
        ([{}], {}, {"windows": (0, 59)}, "goes with D, which is unreachable within its window"),
        (
            [{}],
            {},
            {"windows": (0, 79)},
            "goes with D, which cannot follow P in time: the pickup is over at 40",
        ),
        ([{}], {"release_time": 5}, {"windows": (0, 84)}, "the earliest arrival is 85"),
        ([{"max_distance": 119}], {}, {}, "is part of a shipment that goes too far: at least 120"),
        ([{"max_duration": 134}], {"service_time": 5}, {}, "takes too long: at least 135"),
        ([{"max_stops": 1}], {}, {}, "has too many stops"),
        ([{}], {}, {"skills": ["cold"]}, "goes with D, which needs the skill 'cold'"),
        ([{}, {}], {"vehicles": [0]}, {"vehicles": [1]}, "goes with D, which shares no vehicle with it"),
    ],
)
def test_a_shipment_is_judged_as_a_whole(vehicles, pickup, delivery, reason):
    day = shipping_day(vehicles, pickup, delivery, serve_most=True)
    first, second = omissions(evaluate(day, [[]] * len(vehicles)))
    assert reason in first.reason and second.reason.startswith("cannot be served")


def test_half_of_a_shipment_is_missing_and_a_whole_one_has_one_prize():
    day = shipping_day([{}], {"prize": 3}, {"prize": 4})
    assert omissions(evaluate(day, [[1]])) == [(2, "missing", "must be served, since P is")]
    assert omissions(evaluate(day, []))[1].reason.startswith("not worth its shipment's prize of 7")


def test_reloads_shipments_and_a_quick_vehicle_prove_no_shortage():
    stop = {"delivery": 5}
    assert explain(day_of([{"capacity": 5, "reload_depots": ["North"]}], stop, stop, stop)) == []
    (reason,) = explain(day_of([{"capacity": 5, "reload_depots": [0], "max_reloads": 1}], stop, stop, stop))
    assert reason.endswith("of 15 is more than the 10 there is, with every reload")
    parcels = [Shipment(Customer(at=(1, 0)), Customer(at=(2, 0)), 5)] * 2
    assert explain(instance_from_parts(DEPOTS, [Vehicle(capacity=5)], parcels)) == []
    assert explain(day_of([{"shift": (0, 99), "service_times": [0, 1, 0]}], {"service_time": 500})) == []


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
        ([{"shift": (0, 170), "breaks": [Break(length=15)]}], {"service_time": 50}, "the vehicles have 145"),
    ],
)
def test_a_shortage_counts_only_what_must_be_served(vehicles, stop, reason):
    (found,) = explain(day_of(vehicles, stop, stop, stop))
    assert reason in found
    assert explain(day_of(vehicles, stop, stop, stop | {"prize": 1})) == []
    assert explain(day_of(vehicles, stop, stop | {"group": 1}, stop | {"group": 1})) == []


def test_each_stop_that_is_left_out_has_its_reason():
    heavy = (
        "is too heavy for 3 vehicles (at best Van: it needs 11 in dimension 1, and the vehicle carries 10)"
    )
    full = "1 of the 3 vehicles that may serve it is full"
    assert omissions(fleet_plan()) == [
        (5, "left out", f"cannot be served, as it {heavy}"),
        (6, "left out", "not worth its prize of 2, or did not fit"),
        (
            7,
            "left out",
            f"did not fit, with a priority of 3: {full}, and no other was found with the time for it",
        ),
        (4, "alternative", "Home is served instead"),
    ]
    assert count_left_out(fleet_plan()) == (3, 6)


@pytest.mark.parametrize(
    ("other", "lack"),
    [
        ({"max_stops": 1}, "every vehicle that may serve it is full"),
        (
            {"capacity": 5, "reload_depots": [0]},
            "1 of the 2 vehicles that may serve it is full, and no other",
        ),
        ({"max_distance": 70}, "no other was found with the time or range for it"),
    ],
)
def test_a_stop_that_did_not_fit_is_told_whether_room_was_short(other, lack):
    day = day_of([{"capacity": 6}, other], {"delivery": 5}, {"delivery": 5}, {"delivery": 2}, serve_most=True)
    ((_, kind, reason),) = omissions(evaluate(day, [[1], [2]]))
    assert kind == "left out" and reason.startswith("did not fit: ") and lack in reason


def test_what_had_to_be_served_is_missing():
    plan = evaluate(fleet_day(), [[], [1], []])
    assert omissions(plan)[:3] == [
        (2, "missing", "did not fit: no vehicle was found with the time for it"),
        *((member, "missing", "one of its group must be served") for member in (3, 4)),
    ]
    assert count_left_out(plan) == (5, 6)
