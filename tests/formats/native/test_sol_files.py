import numpy as np
import pytest
from fleet_days import any_routes, mixed_day
from format_samples import MIXED, MIXED_PLAN, write
from refusals import refused
from support import random_instance

from tdvrp import Vehicle, evaluate, load_instance, load_solution, save


@pytest.fixture
def mixed(tmp_path):
    return load_instance(write(tmp_path / "mixed.vrp", MIXED))


def test_a_plain_plan_has_no_idle_lines(tmp_path):
    solution = evaluate(random_instance(customers=3), [[2, 1], [], [3]])
    save(solution, path := tmp_path / "plan.sol")
    assert path.read_text() == f"Route #1: 2 1\nRoute #2: 3\nCost {solution.objective:.12g}\n"


def test_line_k_is_vehicle_k_and_depots_are_numbered_first(mixed, tmp_path):
    save(evaluate(mixed, [[], [1], [3]], "distance"), path := tmp_path / "plan.sol")
    assert path.read_text() == MIXED_PLAN + "Cost 439.484\n"


def test_idle_vehicles_at_the_end_may_be_missing_or_too_many(mixed, tmp_path):
    for text in "Route #1:\nRoute #2: 2 5\n", "Route 0:\nRoute 1: 2 5\nRoute 2:\nRoute 3:\n":
        assert load_solution(write(tmp_path / "plan.sol", text), mixed).by_vehicle == [[], [1, 4], []]


@pytest.mark.parametrize("seed", range(5))
def test_any_plan_comes_back(tmp_path, seed):
    routes = any_routes(np.random.default_rng(seed), day := mixed_day(seed))
    save(evaluate(day, routes), path := tmp_path / "plan.sol")
    assert load_solution(path, day).by_vehicle == routes


@pytest.mark.parametrize("name", ["plan.sol", "plan.json"])
@pytest.mark.parametrize("fleet", [[], [Vehicle(), Vehicle(capacity=5)]])
def test_a_plan_that_serves_nobody_comes_back(tmp_path, name, fleet):
    day = random_instance(customers=2, prizes=[0, 1, 2], vehicles=2, fleet=fleet)
    save(evaluate(day, [[], []]), path := tmp_path / name)
    assert load_solution(path, day).forfeit == 3


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ("Route #1: 2 1 3", "line 1", "1 is a depot.* 2 to 5"),
        ("Route #1: 2 3\nVehicle 2: 5", "line 2", "does not start with"),
        ("Route #1: 6", "line 1", "no customer 6"),
        ("Route #1: 2\nRoute #3: 4", "line 2", "#3 where #2"),
        (MIXED_PLAN + "Route #4: 5", "route 4", "vehicle 4.* 3"),
    ],
)
def test_a_plan_for_another_fleet_is_refused(mixed, tmp_path, text, place, cause):
    with refused(cause, file="plan.sol", place=place):
        load_solution(write(tmp_path / "plan.sol", text), mixed)
