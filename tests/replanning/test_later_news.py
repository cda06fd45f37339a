"""News that corrects what an earlier replan or the plan itself has assumed."""

from dataclasses import replace

import pytest
from refusals import refused
from small_town import PLACES, ROUTES, begins, planned, replan, stop, town

import tdvrp
from tdvrp import Break, Customer, Shipment
from tdvrp.report.exports import write_schedule
from tdvrp.report.itineraries import itineraries

RELOADING = {"van": {"capacity": 60, "reload_depots": ["hub"]}, "vans": ("Ann", "Ben")}
TWO_TRIPS = {"Ann": ["A", "B", "C", "hub", "X", "Y", "Z"]}


def done(order, time):
    return {"event": "done", "order": order, "time": time}


def delay(minutes):
    return {"event": "delay", "vehicle": "Ann", "minutes": minutes}


def on_board(plan):
    return {line.name for route in itineraries(plan) for line in route.stops if line.progress == "on board"}


def orders(folder, but=""):
    rows = [f"{100 + k},{name},{x},0,10,10" for k, (name, x) in enumerate(PLACES.items()) if name not in but]
    (path := folder / "orders.csv").write_text(
        "\n".join(["Order No,Name,X,Y,Demand,Service min", ",depot,0,0,0,0", *rows]), "utf-8"
    )
    return tdvrp.load_instance(path, vehicles=3, capacity=50, day="08:00-15:00")


@pytest.mark.parametrize(
    ("first", "now", "row"),
    [
        ("08:35", "08:37", {"event": "out of service", "vehicle": "Ann"}),
        ("08:55", "09:00", done("A", "08:58")),
        ("09:20", "09:30", done("A", "09:25")),
    ],
)
def test_a_quiet_replan_before_the_news_changes_nothing(first, now, row):
    plan = planned(town())
    direct, later = replan(plan, now, row), replan(replan(plan, first), now, row)
    stops = [{name: sorted(route) for name, route in own.named_routes.items()} for own in (direct, later)]
    assert stops[0] == stops[1] and later.money == pytest.approx(direct.money)


def test_a_vehicle_that_is_put_back_behind_a_reload_has_not_made_it():
    earlier = replan(planned(town(**RELOADING), TWO_TRIPS), "09:55")
    assert on_board(earlier) == {"Y", "Z"}
    assert on_board(
        replan(earlier, "09:56", done("A", "09:56"), locks=[{"lock": "route", "vehicle": "Ann"}])
    ) <= {
        "B",
        "C",
    }


def test_what_the_day_has_on_board_from_the_start_stays_with_its_vehicle():
    day = replace(town(**RELOADING), on_board=(4, 5, 6))
    day = replace(day, fleet=[replace(day.fleet[0], time_cost=3), day.fleet[1]])
    assert [*replan(planned(day, TWO_TRIPS), "08:25").named_routes] == ["Ann"]


@pytest.mark.parametrize("before", [None, "09:41"])
@pytest.mark.parametrize("now", ["09:42", "10:30"])
def test_a_delay_counts_when_the_plan_has_the_vehicle_home(before, now):
    alone = {"van": {"reload_depots": ["hub"]}, "vans": ["Ann"], "but": "XYZ"}
    plan = planned(town(**alone), {"Ann": ["A", "B", "C"]})
    plan = replan(plan, before) if before else plan
    assert begins(replan(plan, now, delay(70), day=town(stop("N", 5), **alone)))["N"] == "11:05"


@pytest.mark.parametrize("now", ["09:05", "09:15"])
def test_a_long_delay_unloads_nothing(now):
    assert (
        replan(planned(town(changed={"A": {"windows": (480, 570)}})), now, delay(80)).named_routes == ROUTES
    )


def test_a_second_delay_says_that_it_is_added(caplog):
    later = replan(replan(planned(town()), "08:35", delay(20)), "08:36", delay(30))
    assert begins(later)["C"] == "09:50" and "added to its earlier one" in caplog.text


def test_a_report_of_an_earlier_stop_does_not_undo_that_of_a_later_one():
    first = replan(planned(town()), "08:55", done("B", "08:52"))
    assert begins(replan(first, "08:56", done("A", "08:31"))) == begins(first)


def test_a_report_from_far_ahead_is_questioned(caplog):
    with refused("not due at C before 09:00"):
        replan(planned(town()), "08:25", {"event": "failed", "order": "C"})
    replan(planned(town()), "08:25", {"event": "done", "order": "C"})
    assert "Ann is not due at C before 09:00" in caplog.text


def test_a_stop_that_is_cancelled_on_the_way_to_it_is_dropped_once():
    first = replan(planned(town()), "08:35", {"event": "cancelled", "order": "B"})
    assert ("dropped", "B") in [change[:2] for change in first.changes.stops]
    assert first.changes.new_sheets == ["Ann"] and not replan(first, "08:36").changes.stops


def test_an_order_that_grows_after_it_was_loaded_gets_a_note(caplog):
    replan(planned(town()), "08:25")
    assert "less on board" not in caplog.text
    replan(planned(town()), "08:25", day=town(changed={"C": {"delivery": 30}}))
    assert "Ann has less on board" in caplog.text


@pytest.mark.parametrize("vans", [("Ben", "Cas"), ("Ann", "Ben")])
def test_a_break_that_was_taken_stays_when_the_fleet_no_longer_lists_it(vans):
    plan = planned(town(van={"breaks": [Break(length=15, windows=(505, 515))]}))
    ann = next(
        route for route in itineraries(replan(plan, "09:10", day=town(vans=vans))) if route.name == "Ann"
    )
    assert [line.kind for line in ann.lines].count("break") == 1


def test_news_can_name_an_order_whose_row_has_gone(tmp_path, caplog):
    plan, today = planned(orders(tmp_path), {"1": [*"ABC"], "2": [*"XYZ"]}), orders(tmp_path, but="AC")
    rows = {"event": "failed", "order": 100}, {"event": "cancelled", "order": 102}
    new = replan(replan(plan, "10:10", *rows, day=today), "10:11", *rows, day=today)
    assert itineraries(new)[0].stops[0].progress == "failed" and "no order '102'" in caplog.text


def test_a_table_does_not_give_the_past_of_stops_that_have_gone(tmp_path):
    table = write_schedule(planned(town()), tmp_path / "schedule.csv")
    assert tdvrp.solve(town(but="A"), start=table, now="07:55", generations=2).feasible
    with refused("Ann has started"):
        tdvrp.solve(town(but="A"), start=table, now="08:55", generations=2)


def test_an_hour_that_may_be_of_the_afternoon_is_refused(caplog):
    with refused("write 13:30 or 01:30"):
        replan(planned(town()), "1:30")
    assert replan(planned(town()), "01:30").now == 90 and "before the day begins" in caplog.text


def test_the_day_of_a_failed_pickup_can_be_stored():
    ends = (Customer(name=name, at=(x, 0)) for name, x in (("P", 5), ("D", 6)))
    plan = planned(town(Shipment(*ends, amount=5)), ROUTES | {"Ann": ["P", "A", "B", "C", "D"]})
    day = replan(plan, "08:20", {"event": "failed", "order": "P"}).instance
    assert tdvrp.from_dict(tdvrp.to_dict(day)).names == day.names
