import numpy as np
import pytest
from format_samples import MIXED, SOLOMON, write
from refusals import refused
from support import random_instance

from tdvrp import InputError, SpeedProfile, Vehicle, evaluate, load_instance, save

MILL = "name,x,y\nDepot,0,0\nMill,15,0\n"
TRIP = np.array([[0, 15], [15, 0]])
OVERNIGHT = "from,to,speed_kmh\n07:00,22:00,20\n22:00,{},60\n"


@pytest.fixture
def mill(tmp_path):
    def mill(traffic, day, **options):
        traffic = write(tmp_path / "traffic.csv", traffic) if isinstance(traffic, str) else traffic
        return load_instance(
            write(tmp_path / "mill.csv", MILL), vehicles=1, traffic=traffic, day=day, **options
        )

    return mill


@pytest.fixture
def load(tmp_path):
    def load(fleet, **options):
        save(random_instance(traffic="static", vehicles=len(fleet), fleet=fleet), tmp_path / "day.json")
        return load_instance(tmp_path / "day.json", **options)

    return load


def trips(day, *hours):
    return [evaluate(day, [[1]], departures=[60 * h]).schedules[0][1].arrive - 60 * h for h in hours]


@pytest.mark.parametrize(
    ("traffic", "options"),
    [
        ("from,speed_kmh\n00:00,60\n06:00,20\n20:00,30\n", {}),
        ("from,factor\n00:00,1\n06:00,3\n20:00,2\n", {"free_flow": 60}),
        ({"00:00": TRIP, "06:00": 3 * TRIP, "20:00": 2 * TRIP}, {}),
    ],
    ids=["speeds", "factors", "matrices"],
)
def test_a_table_repeats_after_midnight(mill, traffic, options):
    night = mill(traffic, "22:00-32:00", **options)
    assert trips(night, 22, 25, 30.5) == pytest.approx([30, 15, 45])
    assert "The traffic repeats every 24 hours." in night.notes


def test_the_last_row_holds_until_the_first_starts_again(mill):
    assert trips(mill({"07:00": 20, "19:00": 60}, "22:00-33:00"), 26, 31) == pytest.approx([15, 45])


def test_a_day_that_ends_by_midnight_has_the_table_as_written(mill, tmp_path):
    speeds = {"00:00": 60, "06:00": 20, "20:00": 30}
    assert mill(speeds, "21:00-24:00").traffic.period_starts.tolist() == [0, 360, 1200]
    assert mill(OVERNIGHT.format("07:00"), "07:00-24:00").traffic.period_starts.tolist() == [420, 1320]
    benchmark = load_instance(write(tmp_path / "tiny.txt", SOLOMON), traffic=speeds, day="07:13-24:00")
    assert len(benchmark.traffic.period_starts) == 3


def test_a_table_that_spans_more_than_a_day_does_not_repeat(mill):
    assert trips(mill({"00:00": 60, "06:00": 20, "25:00": 30}, "22:00-33:00"), 24, 31) == pytest.approx(
        [45, 30]
    )


@pytest.mark.parametrize(("end", "expected"), [("07:00", [15, 15]), ("30:00", [15, 45]), ("end", [45, 45])])
def test_a_last_row_that_runs_past_midnight_covers_the_morning(mill, end, expected):
    assert trips(mill(OVERNIGHT.format(end), "05:00-09:00"), 5, 6.5) == pytest.approx(expected)


@pytest.mark.parametrize(
    "traffic",
    [
        "from,to,speed\n22:00,02:00,30\n02:00,06:00,60\n",
        "from,to,speed\n10pm,12am,30\n12am,2am,30\n2am,6am,60\n",
        "time,speed\n22:00-02:00,30\n02:00-06:00,60\n",
        "from,speed\n22:00,30\n26:00,60\n",
    ],
)
def test_a_table_for_one_night_serves_a_day_that_starts_before_or_after_midnight(mill, traffic):
    assert trips(mill(traffic, "22:00-06:00"), 23, 25, 27) == pytest.approx([30, 30, 15])
    assert trips(mill(traffic, "00:30-06:00"), 1, 3) == pytest.approx([30, 15])


def test_a_gap_in_the_middle_of_a_table_is_no_night(mill):
    with refused("a period must end when the next starts", place="row 2", field="to"):
        mill("from,to,speed\n00:00,09:00,30\n16:00,24:00,60\n", "07:00-19:00")


def test_all_depots_and_shifts_make_up_the_day(load, tmp_path):
    mixed = load_instance(write(tmp_path / "mixed.vrp", MIXED), traffic="rush_hour")
    assert [mixed.show_time(time) for time in (0, 300)] == ["07:00", "17:00"]
    shifts = load([Vehicle(shift=(20, 100)), Vehicle(shift=(60, 220), end=None)], day="08:00-18:00")
    assert [shifts.show_time(time) for time in (20, 220)] == ["08:00", "18:00"]


def test_loads_in_several_dimensions_and_no_horizon(tmp_path):
    text = MIXED.replace("MDVRPTW", "MDVRP").replace("VEHICLES_MAX_DURATION: 60\n", "")
    text = text[: text.index("TIME_WINDOW")] + text[text.index("PRIZE") :]
    day = load_instance(write(tmp_path / "mixed.vrp", text), traffic="rush_hour")
    assert 18 < 600 / day.clock.minutes_per_unit < 60


@pytest.mark.parametrize(
    ("option", "value", "own"),
    [
        ("capacity", 50, {"capacity": 9}),
        ("vehicle_cost", 50, {"fixed_cost": 9}),
        ("distance_cost", 50, {"distance_cost": 9}),
        ("max_duration", 50, {"max_duration": 9}),
        ("traffic", "rush_hour", {"traffic": SpeedProfile.constant(2)}),
        ("distances", np.ones((9, 9)), {"distances": np.ones((9, 9))}),
    ],
)
def test_an_option_that_vehicles_do_not_heed_is_noted_or_refused(load, option, value, own):
    notes = load([Vehicle(**own), Vehicle()], **{option: value}).notes
    assert f"1 of the 2 vehicles keep their own {next(iter(own))} ({option})." in notes
    with pytest.raises(InputError, match=f"the option {option} has no effect"):
        load([Vehicle(**own)], **{option: value})


def test_a_listed_fleet_keeps_its_size(load):
    with pytest.raises(InputError, match="cannot change a fleet of 2"):
        load([Vehicle(), Vehicle(capacity=5)], vehicles=3)
