import numpy as np
import pytest
import reference
from numba import njit
from support import DAY, random_instance

from tdvrp import ArrivalFunctions, Instance, Objective, SpeedProfile, evaluate
from tdvrp.evaluation.packing import build_model
from tdvrp.kernels.travel.arcs import arrival, latest_leave

SOURCES = ["static", "speeds", "functions"]


@njit
def there_and_back(model, i, j, times):
    arrivals = np.array([arrival(model, i, j, time) for time in times])
    return arrivals, np.array([latest_leave(model, i, j, time) for time in arrivals])


def first_arrival(traffic, distance, departure):
    instance = Instance(
        coordinates=[[0, 0], [distance, 0]], demands=[0, 1], vehicles=1, capacity=1, traffic=traffic
    )
    return evaluate(instance, [[1]], departures=[departure]).schedules[0][1].arrive


def test_speed_changes_in_mid_arc():
    assert first_arrival(SpeedProfile([0, 10], [[1, 0.5]]), 8, departure=6) == 18


def test_an_arc_spans_many_periods_and_the_last_never_ends():
    traffic = SpeedProfile([0, 1, 2, 3], [[1, 2, 4, 0.5]])
    assert first_arrival(traffic, 0.5 + 2 + 4 + 10, departure=0.5) == 23


@pytest.mark.parametrize(("departure", "expected"), [(5, 7), (10, 12), (10.5, 20.5), (30, 40)])
def test_at_a_jump_the_earlier_arrival_holds(departure, expected):
    points = [[0, 0], [0, 2], [10, 12], [10, 20], [15, 25], [0, 1], [0, 0]]
    assert first_arrival(ArrivalFunctions([0, 1, 5, 6, 7], points), 1, departure) == expected


@pytest.mark.parametrize("traffic", SOURCES)
@pytest.mark.parametrize("seed", range(5))
def test_arrivals_are_fifo_match_the_reference_and_invert(traffic, seed):
    instance, rng = random_instance(seed, traffic=traffic, asymmetric=True), np.random.default_rng(seed)
    model = build_model(instance, Objective.of("weighted"))
    corners = getattr(instance.traffic, "period_starts", [])
    for _ in range(10):
        i, j = rng.choice(instance.customers + 1, 2, replace=False)
        times = np.sort(np.r_[rng.uniform(-50, 1.5 * DAY, 100), corners])
        arrivals, latest = there_and_back(model, i, j, times)
        assert (np.diff(arrivals) >= -1e-9).all()
        assert arrivals == pytest.approx([reference.arrival(instance, i, j, t) for t in times], abs=1e-9)
        assert (latest >= times - 1e-6).all()
        assert there_and_back(model, i, j, latest)[0] == pytest.approx(arrivals, abs=1e-6)
        assert (there_and_back(model, i, j, latest + 1e-4)[0] > arrivals).all()


def test_python_gets_the_plain_function_and_not_a_crash():
    model = build_model(random_instance(), Objective.of("weighted"))
    there_and_back(model, 0, 1, np.zeros(1))
    with pytest.raises(AttributeError):
        arrival(model, 0, 1, 0.0)
