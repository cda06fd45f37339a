"""Days built from depots, vehicles and customers."""

import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from fleet_days import mixed_day

from tdvrp import Customer, Depot, InputError, Instance, Vehicle, evaluate, instance_from_parts, solve
from tdvrp.algorithms import ISA
from tdvrp.domain.features import beyond_plain
from tdvrp.problems import RoutingProblem, encode
from tdvrp.problems.encoding import fingerprint

HUB = Depot(name="hub", at=(0, 0))


def day(vehicles=({},), customers=({},), **fields):
    stops = [Customer(at=(3, 4 * k), **customer) for k, customer in enumerate(customers, 1)]
    return instance_from_parts([HUB], [Vehicle(**vehicle) for vehicle in vehicles], stops, **fields)


@pytest.mark.parametrize(
    ("vehicle", "customers", "message"),
    [
        ({}, [{"name": "Ann", "skills": ["cold"]}], "Ann needs the skill 'cold', which no vehicle has"),
        ({}, [{"delivery": (1, 2)}, {"pickup": (1, 2, 3)}], "customer 1 has 2, and the pickup of customer 2"),
        ({"capacity": 5}, [{"delivery": (1, 2)}], "capacity has 1 dimension, but demands have 2"),
        ({}, [{"windows": [(0, 10), (5, 20)]}], "the windows 0 to 10 and 5 to 20 of customer 1 overlap"),
        ({"name": "van", "end": "port"}, [{}], "vehicle 'van': there is no depot 'port'; the depots are hub"),
        ({}, [{"vehicles": ["bike"]}], "there is no vehicle 'bike'"),
        ({}, [{"vehicles": []}], "no vehicle is allowed to serve customer 1"),
        ({"shift": (9, 5)}, [{}], "shift"),
        ({"speed_factor": 0}, [{}], "speed_factor must be at least"),
        ({}, [{"priority": 1.5}], "priorities"),
        ({}, [{"prize": -1}], "prizes"),
    ],
)
def test_a_contradiction_gets_one_line(vehicle, customers, message):
    with pytest.raises(InputError, match=re.escape(message)) as raised:
        day([vehicle], customers)
    assert "\n" not in str(raised.value)


def test_parts_that_say_nothing_new_make_a_plain_instance():
    made = day([{"count": 2, "capacity": 7}], [{"delivery": 3}, {"delivery": 5, "windows": (0, 50)}])
    assert (beyond_plain(made), made.vehicles, made.capacity, made.demands.tolist()) == ([], 2, 7, [0, 3, 5])


def test_an_open_route_pays_for_neither_end():
    plan = evaluate(day([{"start": None}], [{}, {}]), [[1, 2]], "distance")
    assert (plan.distance, [stop.node for stop in plan.schedules[0]]) == (4, [1, 2])


def test_unlike_vehicles_must_each_be_given_a_route():
    with pytest.raises(InputError, match="give each its route"):
        evaluate(day([{"capacity": 1}, {"capacity": 2}]), [[1]])


def test_only_swapping_identical_vehicles_makes_a_duplicate():
    made = day([{"name": "van", "count": 2}, {"capacity": 2}], [{}, {}])
    kinds = RoutingProblem(made).model.type_of
    plans = ([[1], [2], []], [[2], [1], []], [[1], [], [2]])
    first, swapped, other = (fingerprint(encode(plan, made), kinds) for plan in plans)
    assert first == swapped != other


def test_a_move_sees_every_vehicle_and_may_leave_a_stop_out():
    made, seen = day([{"capacity": 1}, {"capacity": 2}], [{}, {"prize": 1}]), set()

    def drop_the_second(routes, instance, rng):
        seen.add(len(routes))
        return [[stop for stop in route if stop != 2] for route in routes]

    plan = solve(made, "distance", algorithm=ISA(moves=[drop_the_second]), generations=3)
    assert (seen, plan.left_out, plan.objective) == ({2}, [2], 11)


def test_a_pickled_plan_prices_the_same():
    plan = pickle.loads(pickle.dumps(solve(mixed_day(3), generations=2)))
    assert isinstance(plan.instance, Instance)
    assert np.isclose(evaluate(plan.instance, plan.by_vehicle).objective, plan.objective)


def test_the_manuals_example_runs(capsys):
    page = (Path(__file__).parents[1] / "docs/fleets.md").read_text()
    exec(page.split("```python")[1].split("```")[0], {})
    printed = capsys.readouterr().out
    assert "bike ['florist']" in printed
    assert "left out: ['farm']" in printed
