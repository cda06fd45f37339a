"""What is learned, against the truth behind invented logs."""

import numpy as np
import pytest
from street_grid import at, some_places, stops_at

import tdvrp
from benchmarks.invented_logs import Firm, as_columns, driven, from_speeds
from benchmarks.logs import DEFAULT, hourly_errors, profile_of, road_ways
from tdvrp.learning import learn

TOWN = from_speeds({0: 55, 6.5: 26, 8.5: 44, 11.5: 36, 13.5: 47, 15.5: 19, 17.5: 41})
STEADY_DAYS = (0.0, 0.2, 0.3)
"""With no variation between days, a few of them show a bias."""


def errors(traffic, truth, hours=range(7, 16)):
    return hourly_errors(profile_of(traffic), truth, [[2.0], [6.0]], hours)


def service_errors(learned, firm):
    named = {name: minutes for name, minutes in learned.service_times.items() if name.startswith("Shop")}
    return np.array([minutes / firm.service(int(name[5:])) - 1 for name, minutes in named.items()])


def test_traffic_services_and_variation_are_found_despite_lunches_and_slips():
    firm = Firm(TOWN)
    learned = learn(as_columns(firm.log(20, seed=1)))
    assert errors(learned.traffic, TOWN).mean() < 0.05 and errors(learned.traffic, TOWN).max() < 0.1
    assert [*vars(learned.variation).values()] == pytest.approx(firm.variation, abs=0.025)
    assert abs(service_errors(learned, firm).mean()) < 0.02 and service_errors(learned, firm).std() < 0.08
    assert not learned.weekday_traffic and "little to go on" not in learned.summary()
    assert sum("drive to it was unusually long" in row.reason for row in learned.set_aside) >= 20 * firm.vans


def test_times_are_means_and_not_medians():
    """At these variations, medians would be 7% and 14% too short."""
    firm = Firm(from_speeds({0: 30}), variation=(0.0, 0.4, 0.6))
    learned = learn(as_columns(firm.log(10, seed=2)))
    assert driven(profile_of(learned.traffic), [180], 8 * 60) == pytest.approx(360, rel=0.04)
    assert abs(service_errors(learned, firm).mean()) < 0.06


def test_three_days_beat_the_default_and_say_how_little_they_are():
    learned = learn(as_columns(Firm(TOWN).log(3, seed=3)))
    assert (
        errors(learned.traffic, TOWN).mean() < hourly_errors(DEFAULT, TOWN, [[4.0]], range(7, 16)).mean() / 2
    )
    assert "with only 3 days" in learned.summary() and "lean on their neighbours" in learned.summary()


def test_a_night_shift_is_one_day_and_leaves_the_daytime_shaped_as_by_default():
    night = from_speeds({0: 58, 2.5: 35, 4: 48, 20: 30, 22.5: 50})
    learned = learn(as_columns(Firm(night, starts=(20, 23), variation=STEADY_DAYS).log(5, seed=4)))
    assert errors(learned.traffic, night, [21, 22, 23, 0, 1, 2, 3]).max() < 0.1
    assert "on 5 days" in learned.summary() and "dated by its evening" in " ".join(learned.notes)
    rush, noon = (driven(profile_of(learned.traffic), [4], 60 * hour) for hour in (8, 12))
    assert rush > 1.1 * noon


@pytest.mark.parametrize(("kept", "said"), [("Left", "leaving"), ("Arrived", "arriving")])
def test_one_time_for_each_stop_will_do(kept, said):
    firm = Firm(TOWN, variation=STEADY_DAYS, slips=(0.02, 0.0))
    rows = firm.log(10, seed=5)
    for row in rows:
        times = row[kept], row.pop("Arrived"), row.pop("Left")
        row["Time"] = next(filter(None, times))
    learned = learn(as_columns(rows))
    assert errors(learned.traffic, TOWN).mean() < 0.07 and f"the time of {said}" in learned.notes[-1]
    assert np.abs(service_errors(learned, firm)).mean() < 0.15


def test_only_a_weekday_that_differs_gets_its_own_traffic(tmp_path):
    fridays = {**TOWN, 11.5: [3.0], 13.5: [3.0]}
    learned = learn(as_columns(Firm(TOWN, vans=4, fridays=fridays).log(15, seed=6)))
    assert [*learned.weekday_traffic] == ["Friday"]
    assert errors(learned.weekday_traffic["Friday"], fridays, [12, 13]).max() < 0.15
    assert errors(learned.traffic, TOWN, [12, 13]).max() < 0.1
    assert tmp_path / "traffic-friday.csv" in learned.save(tmp_path)


@pytest.mark.parametrize("truth", [[3.0, 3.0, 3.0], [6.0, 4.0, 1.5]], ids=["alike", "by class"])
def test_on_roads_factors_go_by_class_only_if_the_classes_differ(town, tmp_path, truth):
    places = [*some_places(30), *((column + 0.5, row) for column in (0, 4, 8) for row in (0, 5))]
    points = [at(*place) for place in places]
    firm = Firm({0: truth}, points, road_ways(town, points), variation=STEADY_DAYS)
    learn(as_columns(firm.log(6, seed=7)), roads=town).save(tmp_path)
    header = (tmp_path / "traffic.csv").read_text().splitlines()[0]
    assert header == ("from,factor" if len({*truth}) == 1 else "from,motorway,main,street")
    day = tdvrp.instance_from_frame(
        stops_at(places), vehicles=1, roads=town, traffic=tmp_path / "traffic.csv"
    )
    plan = tdvrp.evaluate(day, [range(1, len(points))], departures=[9 * 60])
    tour = zip(points, [*points[1:], points[0]], strict=True)
    assert plan.travel_time == pytest.approx(sum(np.dot(firm.ways(*leg), truth) for leg in tour), rel=0.05)
