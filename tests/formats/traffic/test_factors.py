import numpy as np
import pytest
from format_samples import FACTORS, FLEET, MINUTES, MIXED, SOLOMON, STOPS, contents, matrix_csv, write
from refusals import refused
from support import random_instance

from tdvrp import InputError, SpeedProfile, Vehicle, evaluate, load_instance, save
from tdvrp.domain import features

TWICE = {"factors": {"00:00": 2}}
MILL = "name,x,y\nDepot,0,0\nMill,15,0\n"


@pytest.fixture
def load(tmp_path):
    def load(thing=STOPS, **options):
        options.setdefault("traffic", write(tmp_path / "factors.csv", FACTORS))
        if isinstance(thing, str):
            return load_instance(
                write(tmp_path / "day.txt", thing), **(FLEET if "," in thing[:9] else {}) | options
            )
        save(thing, tmp_path / "day.json")
        return load_instance(tmp_path / "day.json", **options)

    return load


def trip(instance, leave, stop=1):
    return evaluate(instance, [[stop]], departures=[leave]).schedules[0][1].arrive - leave


def test_factors_over_a_speed_leave_a_day_plain(load):
    day = load(MILL, capacity=None, free_flow=60)
    assert not features.beyond_plain(day)
    assert [trip(day, leave) for leave in (420, 560, 600)] == pytest.approx([30, 10 + 10 * 1.25, 18.75])


def test_the_default_speed_is_stated(load):
    day = load(MILL, capacity=None)
    assert trip(day, 420) == pytest.approx(45)
    assert "The free-flow speed is 40 km/h, by default (free_flow)." in day.notes


def test_the_python_form_is_the_table(load):
    assert contents(load(traffic={"factors": {"9:30": 1.25, "00:00": 1, "07:00": 2}})) == contents(load())


def test_every_way_to_give_free_flow_times(load, tmp_path):
    reply = {"durations": (60 * MINUTES).tolist(), "distances": (500 * MINUTES).tolist()}
    reply = write(tmp_path / "reply.json", reply)
    seconds = write(tmp_path / "seconds.csv", matrix_csv(60 * MINUTES))
    for options in (
        {"free_flow": MINUTES},
        {"free_flow": seconds, "matrix_time_unit": "seconds"},
        {"free_flow": reply},
        {"distances": reply},
    ):
        day = load(**options)
        assert day.traffic.free_flow == pytest.approx(MINUTES)
        assert trip(day, 420) == pytest.approx(23)
    assert load(free_flow=reply).distances == pytest.approx(MINUTES / 2)
    assert load(distances=reply, free_flow=30).traffic.free_flow is None


@pytest.mark.parametrize("gaps_in", ["free_flow", "distances"])
def test_a_missing_road_stays_missing(load, gaps_in):
    matrices = {"free_flow": MINUTES, gaps_in: np.where(MINUTES == 11.5, np.inf, MINUTES)}
    day = load(traffic={"factors": {"00:00": 0.5}}, **matrices)
    assert "where there is no road" in evaluate(day, [[1, 2], [3]]).violations[0]
    assert evaluate(day, [[2, 1], [3]]).feasible


def test_factors_over_a_benchmark_go_by_its_clock(load):
    instance = load(SOLOMON)
    assert not features.beyond_plain(instance)
    assert [trip(instance, leave) for leave in (0, 50)] == pytest.approx([10, 6.25])


def test_factors_over_a_saved_matrix(load):
    day = load(load(traffic=MINUTES))
    assert day.traffic.free_flow == pytest.approx(MINUTES)
    assert trip(day, 420) == pytest.approx(23)


def test_factors_slow_the_vehicles_own_traffic_too(load):
    fleet = [Vehicle(count=2, traffic=SpeedProfile.constant(0.5)), Vehicle()]
    before = random_instance(customers=2, traffic="static", fleet=fleet)
    after, routes = load(before, traffic=TWICE), [[1], [], [2]]
    assert evaluate(after, routes).travel_time == pytest.approx(2 * evaluate(before, routes).travel_time)
    assert features.kinds(after).tolist() == [0, 0, 1]


@pytest.mark.parametrize("kind", ["speeds", "functions"])
def test_traffic_that_already_changes_is_refused_or_replaced(load, kind):
    day = random_instance(customers=3, traffic=kind)
    with pytest.raises(InputError, match="these already change"):
        load(day)
    assert trip(load(day, traffic=TWICE, free_flow=MINUTES), 0) == pytest.approx(23)


@pytest.mark.parametrize(
    ("text", "options", "field", "cause"),
    [
        (STOPS, {"traffic": "rush_hour", "free_flow": 50}, "free_flow", "table of factors"),
        (STOPS, {"free_flow": 0}, "free_flow", "above 0"),
        (STOPS, {"free_flow": MINUTES[:3]}, "free_flow", "4 x 4"),
        (STOPS, {"traffic": {"factors": [1, 2]}}, "traffic", "must look like"),
        (STOPS, {"traffic": {"factors": {"07:00": 170}}}, "traffic", "at most 20"),
        (MIXED, {"free_flow": 50}, "free_flow", "not in km and minutes"),
    ],
    ids=range(6),
)
def test_bad_options_are_refused(load, text, options, field, cause):
    with refused(cause, field=field):
        load(text, **options)


def test_a_bad_factor_is_refused_with_its_place(load, tmp_path):
    with pytest.raises(InputError, match=r"bad\.csv: row 3, column 'factor': factor must be at least"):
        load(traffic=write(tmp_path / "bad.csv", FACTORS.replace(",2", ",0")))


def test_percentages_are_not_taken_for_factors(load, tmp_path):
    with pytest.raises(InputError, match="must hold no percentages"):
        load(traffic=write(tmp_path / "delays.csv", "from,factor (%)\n07:00,15\n"))


def test_speeds_outrank_a_column_of_factors(load, tmp_path):
    day = load(traffic=write(tmp_path / "both.csv", "from,factor,speed\n07:00,2,30\n"))
    assert day.traffic.speeds.tolist() == [[0.5]]
    assert "Columns of both.csv not used: factor." in day.notes


def test_matrices_outrank_a_column_of_factors(load, tmp_path):
    write(tmp_path / "m.csv", matrix_csv(MINUTES))
    day = load(traffic=write(tmp_path / "both.csv", "from,factor,file\n07:00,2,m.csv\n"))
    assert trip(day, 420) == pytest.approx(11.5)
    assert "Columns of both.csv not used: factor." in day.notes
