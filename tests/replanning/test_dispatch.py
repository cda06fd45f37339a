"""Edits and questions, and the rest of what a service calls."""

import json
import subprocess
import sys
from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np
import pytest
from app_support import ROOT
from fleet_days import DISPATCHED, mixed_day
from refusals import refused
from small_town import ROUTES, begins, planned, replan, stop, town

import tdvrp
from tdvrp.diagnosis.faults import breaches
from tdvrp.domain.schedule import tidied


def with_order(day, route, stops, depots):
    """Every way to put one stop, or a shipment's two, into a route."""
    for places in combinations_with_replacement(range(len(route) + 1), len(stops)):
        for depot in [None, *depots * (len(stops) == 1 and bool(route))]:
            new = [*route]
            for place, own in reversed([*zip(places, stops, strict=True)]):
                new[place:place] = [own] if depot is None else [depot, own] if place else [own, depot]
            if tidied(day, new) == new:
                yield new


@pytest.mark.parametrize("seed", [*range(1, 20), *range(DISPATCHED, DISPATCHED + 20)])
def test_the_best_fit_is_the_cheapest_of_all_insertions(seed):
    day = replace(mixed_day(seed, customers=7), groups=None)
    objective = replace(tdvrp.Objective.of("weighted"), spread=0.1, longest=0.05)
    plan, order = tdvrp.solve(day, objective, generations=3), 1 + seed % 7
    stops = next(([*pair] for pair in day.shipments or () if order in pair), [order])
    routes = [tidied(day, (own for own in route if own not in stops)) for route in plan.by_vehicle]
    before, costs = tdvrp.evaluate(day, routes, objective), []
    for number, route in enumerate(routes if not breaches(before) else ()):
        for new in with_order(day, route, stops, [*day.fleet[number].reload_depots]):
            after = tdvrp.evaluate(day, [*routes[:number], new, *routes[number + 1 :]], objective)
            costs += [after.cost - after.forfeit - before.cost + before.forfeit] * (not breaches(after))
    fits = tdvrp.best_fit(plan, day.label(order))
    assert breaches(before) or [fit.cost for fit in fits[:1]] == pytest.approx(sorted(costs)[:1])
    for fit in fits if not breaches(before) else ():
        assert not breaches(fit.plan) and fit.plan.money - before.money == pytest.approx(fit.money)


def test_a_fit_says_where_and_when_and_heeds_the_past():
    plan, day = planned(town()), town(stop("N", 25, delivery=0, pickup=5))
    first, *others = tdvrp.best_fit(plan, "N", instance=day)
    assert (first.vehicle, first.after, first.time, first.money) == ("Ann", "B", 535, 10)
    assert sorted(fit.vehicle for fit in others) == ["Ben", "Cas"]
    assert tdvrp.best_fit(plan, "N", instance=day, now="08:55")[0].after == "C"
    assert [fit.vehicle for fit in tdvrp.best_fit(plan, "N", instance=town(stop("N", 25)), now="08:35")] == [
        "Cas"
    ]
    locks = [{"lock": "route", "vehicle": name} for name in ("Ann", "Ben", "Cas")]
    assert tdvrp.best_fit(plan, "N", instance=day, locks=locks) == []
    with refused("still free"):
        tdvrp.best_fit(plan, "A", now="08:35")


def test_the_slots_that_can_be_promised():
    day = town(stop("N", 25, windows=[(500, 560), (660, 720)]))
    slots = ["08:00-08:30", "08:30-09:00", "09:30-10:30", (600, 700), "12:30-13:00"]
    fits = tdvrp.best_fit(planned(town()), "N", instance=day, slots=slots)
    assert [(fit.slot, fit.time) for fit in fits] == [("08:30-09:00", 535), ((600, 700), 660)]


def test_an_edit_moves_stops_and_names_what_it_breaks():
    plan = planned(town(van={"capacity": 30}))
    edited = tdvrp.edit(plan, {"Ben": ["X", "A", "Y", "Z"]})
    assert edited.named_routes == {"Ann": ["B", "C"], "Ben": ["X", "A", "Y", "Z"]}
    assert [violation.kind for violation in edited.violations] == ["capacity"]
    assert edited.changes.new_sheets == ["Ann", "Ben"] and edited.changes.stops[0][:4] == (
        "moved",
        "A",
        "Ann",
        "Ben",
    )
    for routes, words in (
        ({"Zoe": []}, "no vehicle 'Zoe'"),
        ({"Ann": ["Q"]}, "no order 'Q'"),
        ({"Ann": "A"}, "list of texts"),
    ):
        with refused(words):
            tdvrp.edit(plan, routes)


def test_an_edit_cannot_change_the_past_or_move_goods_on_board():
    plan = replan(planned(town()), "08:25")
    assert tdvrp.edit(plan, {"Ann": ["C", "B"]}).named_routes["Ann"] == ["A", "C", "B"]
    assert begins(tdvrp.edit(plan, {"Ben": [*"XYZA"]})) == begins(plan)
    jumped = tdvrp.edit(plan, {"Ben": [*"XYZC"]})
    assert jumped.violations == ["Ben lacks the goods for C, which are on board Ann"]
    assert replan(jumped, "08:25").named_routes == ROUTES


def test_a_search_shows_its_progress_and_can_be_stopped():
    steps = []
    plan = tdvrp.solve(town(), time_limit=1e6, progress=steps.append, stop=lambda: len(steps) == 3)
    assert [step.generation for step in steps] == [1, 2, 3] and plan.objective == pytest.approx(
        steps[-1].objective
    )
    with refused("must be a function", field="stop"):
        tdvrp.solve(town(), stop=True)


def test_instances_and_plans_go_to_and_from_dicts():
    plan = tdvrp.solve(day := mixed_day(DISPATCHED + 3, customers=8), generations=3)
    documents = [tdvrp.to_dict(day), tdvrp.to_dict(plan)]
    assert json.loads(json.dumps(documents, allow_nan=False)) == documents
    again = tdvrp.from_dict(documents[1], tdvrp.from_dict(documents[0]))
    assert again.by_vehicle == plan.by_vehicle and np.isclose(again.objective, plan.objective)
    with refused("give its instance too"):
        tdvrp.from_dict(documents[1])


def test_a_named_plain_day_keeps_its_names_in_a_dict():
    def day(names):
        return tdvrp.Instance(
            demands=[0, 1, 1],
            coordinates=[(0, 0), *((ord(n), 0) for n in names)],
            vehicles=2,
            capacity=1,
            names=["hub", *names],
        )

    document = tdvrp.to_dict(tdvrp.evaluate(day("ab"), [[1], [2]]))
    assert tdvrp.from_dict(document, day("ba")).routes == [[2], [1]]


@pytest.mark.slow
def test_a_job_that_changes_no_plan_loads_none_of_this():
    modules = "sys, tdvrp.cli.run, tdvrp.cli.evaluate, tdvrp.experiment.running.job"
    code = f"import {modules}; sys.exit('tdvrp.replanning' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0


def test_an_edit_that_breaks_a_rule_still_does_when_it_is_read_again():
    day = town(changed={"B": {"windows": (480, 525)}})
    edited = tdvrp.edit(planned(day), {"Ann": ["A", "C", "B"]}, now="08:15")
    again = tdvrp.from_dict(tdvrp.to_dict(edited), day)
    assert edited.violations and again.violations == edited.violations == tdvrp.edit(edited, {}).violations


@pytest.mark.parametrize(
    "routes", [{"Ben": [*"XCYZ"]}, {"Ann": [*"AB"]}, {"Ann": []}, {"Ann": [*"ANBC"]}], ids=str
)
def test_a_day_cannot_go_on_from_an_edit_that_parts_a_stop_from_its_goods(routes):
    day = town(stop("N", 15))
    edited = tdvrp.from_dict(tdvrp.to_dict(tdvrp.edit(planned(day), routes, now="08:05")), day)
    with refused("parted these stops from their goods"):
        replan(edited, "09:10", day=day)
    mended = replan(replan(edited, "08:05", day=day), "09:10", day=day)
    assert mended.feasible and {*"ABC"} <= {*mended.named_routes["Ann"]}


@pytest.mark.parametrize("now", [None, "08:15"])
def test_the_plan_of_a_slot_is_the_one_that_was_quoted(now):
    plan, day = planned(town()), town(stop("N", 15, delivery=0, pickup=5))
    (fit,) = tdvrp.best_fit(plan, "N", instance=day, now=now, slots=["11:00-12:00"])
    assert begins(fit.plan)["N"] == day.show_time(fit.time) == "11:00"
    assert fit.plan.money == pytest.approx(plan.money + fit.money)


def test_a_vehicle_that_breaks_a_rule_is_no_fit():
    plan = planned(town(stop("N", 15, delivery=0, pickup=1), van={"capacity": 25}))
    assert [fit.vehicle for fit in tdvrp.best_fit(plan, "N")] == ["Cas"]


def test_a_route_that_is_not_touched_keeps_its_departure_while_it_can():
    plan = tdvrp.evaluate(town(), planned(town()).by_vehicle, "cost", departures=[600, 600])
    assert tdvrp.edit(plan, {}).departures == [600, 600]
    assert tdvrp.best_fit(plan, "N", instance=town(stop("N", 15)))[0].plan.departures[1] == 600
    locks = [{"lock": "route", "vehicle": "Ann"}]
    assert tdvrp.solve(town(stop("N", -15)), start=plan, locks=locks, generations=3).departures[0] == 600
    assert tdvrp.edit(plan, {}, instance=town(changed={"A": {"windows": (480, 510)}})).departures == [
        490,
        600,
    ]


def test_vehicles_that_are_all_alike_keep_their_numbers():
    places = [(0, 0), (9, 0), (19, 0), (0, 9), (0, 19)]
    day = tdvrp.Instance(demands=[0, 1, 1, 1, 1], coordinates=places, vehicles=5, capacity=2)
    plan = tdvrp.evaluate(day, [[1], [2], [3, 4]])
    edited = tdvrp.edit(plan, {"vehicle 5": ["customer 1"]})
    assert edited.vehicle_numbers == tdvrp.from_dict(tdvrp.to_dict(edited), day).vehicle_numbers == [1, 2, 4]
    for locks in (None, [{"lock": "route", "vehicle": "vehicle 3"}]):
        solved = tdvrp.solve(day, "distance", start=plan, locks=locks, generations=4)
        assert sorted(solved.by_vehicle[2]) == [3, 4] and solved.vehicles == 2


def test_wrong_arguments_are_named():
    plan = planned(town())
    with refused("must map", field="routes"):
        tdvrp.edit(plan, [["A"]])
    with refused("must be an Instance", field="instance"):
        tdvrp.edit(plan, {}, instance="orders.csv")
    with refused("must be an Instance", field="instance"):
        tdvrp.from_dict({"routes": {}}, "orders.csv")
    with refused("no vehicle may reload"):
        tdvrp.edit(plan, {"Ann": ["A", "hub", "B"]})
