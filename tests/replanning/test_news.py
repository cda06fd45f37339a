"""Replans of a day whose times can be worked out in the head."""

from dataclasses import replace

import pytest
from refusals import refused
from small_town import ROUTES, begins, planned, replan, stop, town

import tdvrp
from tdvrp import Break, Customer, Objective, Shipment, SpeedProfile, Term
from tdvrp.diagnosis.left_out import omissions
from tdvrp.report.itineraries import itineraries


def progress(plan):
    return {line.name: line.progress for route in itineraries(plan) for line in route.stops}


def test_with_no_news_a_vehicle_is_where_the_plan_says():
    new = replan(plan := planned(town()), "08:35")
    assert (new.named_routes, new.schedules, new.money) == (ROUTES, plan.schedules, plan.money)
    assert [progress(new)[name] for name in "ABC"] == ["done", "under way", "on board"]
    assert (new.now, new.changes.stops, new.changes.new_sheets) == (515, [], [])


def test_new_traffic_changes_only_the_legs_ahead():
    new = replan(planned(town()), "08:35", day=town(traffic=SpeedProfile.constant(0.5)))
    assert [begins(new)[name] for name in "ABC"] == ["08:20", "08:40", "09:10"]
    assert [(change.kind, change.stop) for change in new.changes.stops] == [
        ("shifted", "C"),
        ("shifted", "Z"),
    ]


@pytest.mark.parametrize(
    ("row", "times"),
    [
        ({"event": "delay", "vehicle": "Ann", "minutes": 20}, ["08:20", "09:00", "09:20"]),
        ({"event": "Delay", "vehicle": "ann", "minutes": "0:30"}, ["08:20", "09:10", "09:30"]),
        ({"event": "done", "order": "A", "time": "08:45"}, ["08:35", "08:55", "09:15"]),
        ({"event": "done", "order": "A"}, ["08:45", "09:05", "09:25"]),
        ({"event": "done", "order": "B", "time": "08:42"}, ["08:17", "08:34", "08:52"]),
    ],
)
def test_a_report_moves_the_rest_of_a_route(row, times):
    new = replan(planned(town()), "08:55", row)
    assert [begins(new)[name] for name in "ABC"] == times and begins(new)["Z"] == "09:00"


def test_a_row_that_is_given_again_counts_once(caplog):
    row = {"event": "delay", "vehicle": "Ann", "minutes": 15}
    first = replan(planned(town()), "08:35", row)
    assert begins(replan(first, "08:36", row)) == begins(first) and "is known" in caplog.text
    assert (begins(first)["C"], begins(replan(first, "08:36", row, row))["C"]) == ("09:15", "09:30")


def test_a_vehicle_that_has_not_left_starts_later():
    new = replan(
        planned(town(vans=("Ann", "Ben"))), "07:50", {"event": "delay", "vehicle": "Ben", "minutes": 45}
    )
    assert sorted(new.departures) == [490, 535]


def test_a_new_order_needs_an_idle_vehicle_or_a_reload():
    order, plan = stop("N", 31), planned(town())
    assert replan(plan, "08:35", day=town(order)).named_routes == ROUTES | {"Cas": ["N"]}
    short = replan(plan, "08:35", day=town(order, vans=("Ann", "Ben")))
    assert short.named_routes == ROUTES and short.violations == ["N is not served"]
    again = replan(plan, "08:35", day=town(order, vans=("Ann", "Ben"), van={"reload_depots": ["hub"]}))
    assert again.named_routes["Ann"] == ["A", "B", "hub", "N", "C"] or again.named_routes["Ann"][2:] == [
        "hub",
        "C",
        "N",
    ]
    assert [line.load for line in again.schedules[0]][:4] == [30, 20, 10, 20]
    later = replan(again, "09:00", {"event": "delay", "vehicle": "Ann", "minutes": 1})
    assert progress(later)["C"] == "on board" != progress(later)["N"]


def test_a_vehicle_under_way_takes_a_collection_if_it_has_room():
    def with_pickup(amount):
        return replan(
            planned(town()), "08:35", day=town(stop("N", 25, delivery=0, pickup=amount))
        ).named_routes

    assert "N" in with_pickup(50)["Ann"] and "Cas" not in with_pickup(50)
    failed = {"event": "failed", "order": "A"}
    full = replan(planned(town()), "08:35", failed, day=town(stop("N", 25, delivery=0, pickup=41)))
    assert (
        "N" not in full.named_routes["Ann"]
        and full.schedules[0][-1].load == 10
        and progress(full)["A"] == "failed"
    )


def test_a_vehicle_that_is_back_goes_out_again_if_it_may_reload():
    vans = {"vans": ("Ann", "Ben"), "van": {"reload_depots": ["hub"]}}
    plan = planned(town(**vans))
    new = replan(plan, "10:00", day=town(stop("N", 5), **vans))
    assert new.feasible and begins(new)["N"] == "10:15" and new.duration == plan.duration + 50
    assert replan(plan, "10:00").schedules == plan.schedules


def test_goods_on_board_are_late_rather_than_left_out():
    day = town(changed={"C": {"windows": (480, 545)}}, van={"shift": (480, 585)})
    new = replan(planned(day), "08:35", {"event": "delay", "vehicle": "Ann", "minutes": 60})
    assert new.feasible and set(new.named_routes["Ann"]) == {*"ABC"}
    assert new.named_routes["Ann"][0] == "C" and (new.lateness, new.overtime) == pytest.approx((35, 55))
    assert new.money == pytest.approx(planned(day).money + 60 + 0.5 * 55)
    assert any("Ann runs late" in note for note in new.instance.notes)


@pytest.mark.parametrize("by_news", [True, False])
def test_a_cancelled_order_stays_on_board_and_the_past_keeps_its_stops(by_news):
    rows = [{"event": "cancelled", "order": name} for name in "ACY"]
    new = replan(planned(town()), "08:35", *rows * by_news, day=None if by_news else town(but="ACY"))
    assert new.feasible and new.named_routes == {"Ann": ["A", "B"], "Ben": ["X", "Y", "Z"]}
    assert (progress(new)["A"], progress(new)["Y"], begins(new)["Z"]) == ("done", "cancelled", "08:50")
    assert [lines[-1].load for lines in new.schedules] == [10, 10]
    assert [omission.reason for omission in omissions(new)] == ["cancelled"] * by_news
    assert replan(new, "08:45", day=None if by_news else town(but="ACY")).named_routes == new.named_routes


@pytest.mark.parametrize("by_news", [True, False])
def test_the_goods_of_a_broken_vehicle_are_collected_where_it_stands(by_news):
    changed = {"A": {"pickup": 5}, "C": {"pickup": 7}}
    today, row = (
        town(changed=changed, vans=("Ann", "Ben", "Cas")[not by_news :]),
        {"event": "out of service", "vehicle": "Ann"},
    )
    new = replan(planned(town(changed=changed)), "08:32", *[row] * by_news, day=today)
    rescuer = next(name for name, route in new.named_routes.items() if "B" in route)
    fetched = {"Goods for B from Ann", "Goods for C from Ann", "Returns from Ann"}
    assert new.feasible and new.named_routes["Ann"] == ["A"] and fetched < {*new.named_routes[rescuer]}
    assert {tuple(new.instance.coordinates[new.instance.names.index(name)]) for name in fetched} == {(10, 0)}
    assert {change.stop for change in new.changes.stops if change.kind != "shifted"} == {"B", "C"}
    assert (
        replan(tdvrp.from_dict(tdvrp.to_dict(new), today), "08:50", day=today).named_routes
        == new.named_routes
    )


def test_a_rescuer_can_break_down_too():
    def broken(name):
        return {"event": "out of service", "vehicle": name}

    day = town(
        vans=("Ann", "Ben", "Cas", "Dee"),
        changed={name: {"vehicles": ["Ann", "Cas", "Dee"]} for name in "BC"},
    )
    first = replan(planned(day), "08:32", broken("Ann"), day=day)
    rescuer = next(name for name, route in first.named_routes.items() if "B" in route)
    second = replan(first, "09:03", broken(rescuer), day=day)
    assert second.feasible and any(
        f"Goods for C from {rescuer}" in route for route in second.named_routes.values()
    )


def test_a_shipment_on_board_stays_with_its_vehicle_and_within_its_ride():
    ends = (Customer(name=name, at=(x, 0), service_time=10) for name, x in (("P", 5), ("D", -5)))
    day = town(Shipment(*ends, amount=20, max_ride_time=100))
    plan = planned(day, ROUTES | {"Ann": ["P", "A", "B", "C", "D"]})
    assert replan(plan, "08:20").named_routes["Ann"][-1] == "D"
    held_up = replan(
        plan,
        "08:20",
        {"event": "delay", "vehicle": "Ann", "minutes": 1},
        day=replace(day, traffic=SpeedProfile.constant(0.5)),
    )
    assert begins(held_up)["D"] <= "10:06" < begins(held_up)["C"] and held_up.feasible
    assert "D" not in replan(plan, "08:30", {"event": "failed", "order": "P"}).named_routes["Ann"]


def test_a_break_is_taken_once_and_an_overdue_one_at_once():
    plan = planned(town(van={"breaks": [Break(length=15, windows=(525, 535))]}))
    assert [len(rests) for rests in replan(plan, "09:10").breaks] == [1, 1]
    late = replan(plan, "09:10", {"event": "done", "order": "A", "time": "08:44"})
    assert late.feasible and [rest.start for rest in late.breaks[0]] == [550]


def test_driving_so_far_counts_towards_the_next_break():
    plan = planned(town(van={"breaks": [Break(length=15, after_driving=65)]}))
    new = replan(plan, "08:55", day=replace(plan.instance, traffic=SpeedProfile.constant(0.8)))
    assert [len(rests) for rests in plan.breaks] == [0, 0] and [len(rests) for rests in new.breaks] == [1, 1]


def test_a_day_without_names_or_a_fleet_is_replanned_by_numbers(tmp_path):
    day = tdvrp.Instance(
        demands=[0, 1, 1, 1, 1],
        coordinates=[(0, 0), (9, 0), (19, 0), (0, 9), (0, 19)],
        vehicles=3,
        capacity=2,
    )
    tdvrp.save(tdvrp.evaluate(day, [[1, 2], [3, 4]]), tmp_path / "a.json")
    news = [{"event": "out of service", "vehicle": 1}]
    tdvrp.save(
        tdvrp.solve(day, start=tmp_path / "a.json", now=10, news=news, generations=4), tmp_path / "b.json"
    )
    new = tdvrp.solve(day, start=tmp_path / "b.json", now=12, generations=4)
    assert new.feasible and new.named_routes["vehicle 1"] == ["customer 1"] and new.routes[1][:2] == [3, 4]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"event": "lunch", "vehicle": "Ann"}, "'lunch' is none of"),
        ({"vehicle": "Ann", "minutes": 3}, "'event' is missing"),
        ({"event": "delay", "vehicle": "Zoe", "minutes": 3}, "no vehicle 'Zoe'"),
        ({"event": "delay", "vehicle": "Ann"}, "needs its minutes"),
        ({"event": "delay", "vehicle": "Ann", "minutes": -3}, "at least 0"),
        ({"event": "delay", "order": "A", "minutes": 3}, "needs a vehicle"),
        ({"event": "done", "order": "Q"}, "no order 'Q'"),
        ({"event": "done", "order": "hub"}, "no stop of any route"),
        ({"event": "cancelled", "order": "hub"}, "is a depot"),
        ({"event": "done", "order": "A", "vehicle": "Ben"}, "on the route of Ann"),
        ({"event": "done", "order": "A", "time": "09:30"}, "later than now"),
        ({"event": "done", "order": "A", "time": "07:30"}, "before its shift"),
        ({"event": "done", "order": "A", "minutes": 3}, "takes no minutes"),
        ({"event": "done", "order": "A", "colour": "red"}, "'colour' is not known"),
    ],
)
def test_bad_news_is_refused_with_its_place(row, words):
    with refused(words):
        replan(planned(town()), "08:35", row)


def test_what_cannot_be_replanned_is_refused():
    plan = planned(town())
    with refused("was made at 08:35", field="now"):
        replan(replan(plan, "08:35"), "08:20")
    with refused("now needs start"):
        tdvrp.solve(town(), now="08:35")
    with refused("news needs now"):
        tdvrp.solve(town(), start=plan, news=[])
    with refused("needs whole routes"):
        tdvrp.solve(
            town(), Objective(terms=[Term("own", lambda stops, van: 1.0, 1)]), start=plan, now="08:35"
        )
    with refused("its start cannot change"):
        replan(plan, "08:35", day=town(van={"start": None}))


@pytest.mark.parametrize("key", ["now", "fixed", "on_board", "handovers", "leeway", "cancelled", "vehicles"])
@pytest.mark.parametrize("value", [None, "x", [99], [[99, 99]], {}])
def test_a_damaged_past_is_refused(key, value):
    document = tdvrp.to_dict(replan(planned(town()), "08:35"))
    document["day"][key] = value
    with refused("day"):
        tdvrp.from_dict(document, town())
