"""Random days with every feature, replanned again and again, against the plain reference."""

from dataclasses import fields, replace

import fleet_reference as reference
import numpy as np
import pytest
from fleet_days import DISPATCHED, any_routes, mixed_day
from live_reference import driving_faults

import tdvrp
from benchmarks.live_checker import Goods, past_faults
from tdvrp.diagnosis.faults import breaches
from tdvrp.replanning import draft
from tdvrp.report import write_geojson, write_schedule
from tdvrp.report.sheets import sheets

SEEDS = [*range(1, 25), *range(DISPATCHED, DISPATCHED + 24)]
FIGURES = ("travel_time", "duration", "distance", "lateness", "overtime", "money", "cost")


def first_plan(seed):
    """A vehicle that has started is held to no minimum, so the days have none."""
    day = mixed_day(seed, customers=9, vehicles=4)
    fleet = [replace(van, min_stops=None, min_load=None) for van in day.fleet]
    day = replace(day, fleet=fleet, on_board=None, backhauls_last=False)
    return day, tdvrp.solve(day, generations=4), np.random.default_rng(seed)


def has_a_gap(plan):
    """The reference cannot time a vehicle that stood idle and went out again, or whose last trip is empty."""
    stood = any(
        line.leave == plan.now or line.arrive + line.wait == plan.now
        for own in plan.schedules
        for line in own
    )
    return stood or any(reference.is_depot(plan.instance, route[-1]) for route in plan.routes)


@pytest.mark.parametrize("seed", SEEDS)
def test_without_news_the_whole_day_can_be_driven_and_gets_no_dearer(seed):
    (day, plan, rng), goods, is_timed = first_plan(seed), Goods(), True
    for now in np.sort(rng.uniform(0, 260, 3)).tolist():
        new = tdvrp.solve(day, start=plan, now=now, generations=3)
        goods.drive(plan, now)
        assert not [
            *past_faults(plan, new, now),
            *goods.faults(new),
            *driving_faults(new, now),
            *breaches(new),
        ]
        assert (len(new.violations), new.objective) <= (len(plan.violations), plan.objective + 1e-6)
        if is_timed := is_timed and not has_a_gap(new):
            expected = reference.price(new)
            assert expected["broken"] == expected["missing"]
            assert [getattr(new, key) for key in FIGURES] == pytest.approx([expected[key] for key in FIGURES])
        plan = new


def some_news(rng, plan, now):
    """One row, and the vehicle that it is about."""
    k = int(rng.integers(len(plan.routes)))
    number, day = plan.vehicle_numbers[k], plan.instance
    stops = [line.node for line in plan.schedules[k] if not reference.is_depot(day, line.node)]
    order = day.label(int(rng.choice(stops)))
    kind = str(rng.choice(["delay", "out of service", "cancelled", "failed", "done"]))
    if kind == "failed":
        reached = [line.node for line in plan.schedules[k] if line.arrive <= now and line.node in stops]
        order = day.label(int(rng.choice(reached or stops[:1])))
    if (
        kind in ("failed", "done")
        and plan.schedules[k][0].arrive < now
        and number not in getattr(plan.origin and plan.origin.state, "out_of_service", ())
    ):
        return {"event": kind, "order": order}, number
    if kind == "cancelled":
        return {"event": kind, "order": order}, number
    row = (
        {"event": "out of service"}
        if kind == "out of service"
        else {"event": "delay", "minutes": rng.uniform(3, 90)}
    )
    return row | {"vehicle": day.vehicle_name(number)}, number


@pytest.mark.parametrize("seed", SEEDS)
def test_with_news_the_rest_can_be_driven_and_the_plan_opens_again(seed, tmp_path):
    day, plan, rng = first_plan(seed)
    for now in np.sort(rng.uniform(0, 260, 3)).tolist():
        if not plan.routes:
            break
        row, number = some_news(rng, plan, now)
        new = tdvrp.solve(day, start=tdvrp.to_dict(plan), now=now, news=[row], generations=3)
        assert not [
            *(fault for fault in past_faults(plan, new, now, [number]) if f" {number} " not in fault),
            *driving_faults(new, now),
        ]
        assert {violation.kind for violation in new.violations} <= {"unserved", "capacity", "break_load"}
        again = tdvrp.from_dict(tdvrp.to_dict(new), day)
        assert (again.named_routes, again.objective) == (new.named_routes, pytest.approx(new.objective))
        assert again.changes == new.changes
        plan = new
    assert len(sheets(plan)) == 1 + plan.vehicles
    assert (
        write_schedule(plan, tmp_path / "a.csv").exists()
        and write_geojson(plan, tmp_path / "a.json").exists()
    )


def test_a_draft_knows_every_field_that_depends_on_the_nodes_or_the_vehicles():
    known = {
        *draft.NUMBERS,
        *draft.ENTRIES,
        *draft.SETS,
        *draft.PAIRS,
        "on_board",
        "fleet",
        "vehicles",
        "depots",
    }
    known |= {"names", "coordinates", "places", "time_windows", "loading_times", "traffic", "distances"}
    others = (field for field in fields(tdvrp.Instance) if field.name not in known)
    assert {field.name for field in others if "tuple" in str(field.type) or "ndarray" in str(field.type)} == {
        "horizon",
        "notes",
    }


@pytest.mark.parametrize("seed", SEEDS[::3])
def test_a_draft_of_everything_prices_plans_as_its_source_does(seed):
    day = mixed_day(seed, customers=8)
    copied, routes = draft.Draft(day, range(1, 9)).build(), any_routes(np.random.default_rng(seed), day)
    first, second = (tdvrp.evaluate(own, routes) for own in (day, copied))
    assert (second.schedules, second.violations) == (first.schedules, first.violations)
    assert second.objective == pytest.approx(first.objective)
