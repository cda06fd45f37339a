import json

import numpy as np
import pytest
import reference
from support import DAY, random_instance

import tdvrp
from tdvrp import Objective, evaluate

OBJECTIVES = [
    Objective(duration=1, free_departure=True),
    Objective(travel_time=1, free_departure=True),
    Objective(travel_time=2, duration=0.5, free_departure=True),
]


@pytest.mark.parametrize("objective", OBJECTIVES, ids=["duration", "travel", "both"])
@pytest.mark.parametrize("traffic", ["static", "speeds", "functions"])
@pytest.mark.parametrize("limits", [{}, {"windows": True}, {"windows": True, "max_duration": 130}], ids=str)
def test_no_departure_on_a_fine_grid_beats_the_chosen_one(objective, traffic, limits):
    def cost(trip):
        return objective.travel_time * trip["travel_time"] + objective.duration * trip["duration"]

    compared = 0
    for seed in range(12):
        instance = random_instance(seed, 3, 1, traffic, asymmetric=True, **limits)
        route = (np.argsort(instance.windows()[1:, 0]) + 1).tolist()
        solution = evaluate(instance, [route], objective)
        chosen = reference.drive(instance, route, solution.departures[0])
        assert solution.objective == pytest.approx(cost(chosen))
        assert solution.feasible == (not chosen["overtime"])
        grid = [reference.drive(instance, route, time) for time in np.linspace(0, DAY, 301)]
        if costs := [cost(trip) for trip in grid if not trip["overtime"]]:
            compared += 1
            assert solution.feasible
            assert solution.objective <= min(costs) + 1e-6
    assert compared >= 4


def test_under_distance_a_free_departure_avoids_waiting():
    instance = random_instance(windows=True)
    routes = [[customer] for customer in range(1, 4)]
    shortest = evaluate(instance, routes, Objective(distance=1, free_departure=True))
    assert shortest.duration == pytest.approx(evaluate(instance, routes, "duration").duration)


def test_published_plans_are_accepted_at_their_published_cost(data):
    records = sorted(data.rglob("*.bks.Duration.json"))
    assert records
    for path in records:
        record = json.loads(path.read_text())
        instance = tdvrp.load_instance(path.with_name(path.name.replace(".bks.Duration", ".vrp")))
        solution = evaluate(instance, record["routes"], "duration")
        assert solution.violations == [], path
        assert solution.objective == pytest.approx(record["cost"], rel=1e-9), path
