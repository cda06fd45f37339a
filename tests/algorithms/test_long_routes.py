"""Reordering by chains of reversals, against brute force and tours whose best order is known."""

from itertools import permutations

import numpy as np
import pytest

import tdvrp
from tdvrp.algorithms.engine.chain import Chain
from tdvrp.algorithms.engine.moves.lin_kernighan import shortest_order
from tdvrp.algorithms.schedules.long_routes import reorder_long_routes
from tdvrp.problems import RoutingProblem, encode


def length(costs, order):
    return costs[order[:-1], order[1:]].sum()


def on_a_circle(stops, **more):
    angles = 2 * np.pi * np.arange(stops + 1) / (stops + 1)
    places = 100 * np.column_stack([np.cos(angles), np.sin(angles)])
    return tdvrp.Instance(coordinates=places, demands=[0] + [1] * stops, vehicles=1, capacity=stops, **more)


def reordered(instance, route):
    problem = RoutingProblem(instance, "distance")
    chain = Chain(problem, np.random.default_rng(0))
    chain.load(encode([route]))
    reorder_long_routes(chain, 1e8, np.inf)
    return problem.solution(chain.current)


@pytest.mark.parametrize("seed", range(12))
def test_a_short_path_gets_its_best_order(seed):
    rng = np.random.default_rng(seed)
    costs = rng.integers(0, 20, (size := 4 + seed % 6, size)).astype(float)
    costs += costs.T
    order = shortest_order(costs, 1_000_000, rng)
    assert sorted(order) == [*range(size)] and (order[0], order[-1]) == (0, size - 1)
    best = min(length(costs, np.array([0, *inner, size - 1])) for inner in permutations(range(1, size - 1)))
    assert length(costs, order) == best


def test_a_shuffled_grid_is_walked_without_a_diagonal():
    rng = np.random.default_rng(1)
    points = rng.permutation(np.indices((16, 16)).reshape(2, -1).T)[[*range(256), 0]]
    costs = np.linalg.norm(points[:, None] - points, axis=2)
    assert length(costs, shortest_order(costs, 100_000_000, rng)) == pytest.approx(256)


@pytest.mark.parametrize("stops", [80, 1300])
def test_a_route_with_a_twist_is_straightened(stops):
    route = [*range(1, stops + 1)]
    best, route[10:30] = tdvrp.evaluate(day := on_a_circle(stops), [route], "distance"), route[29:9:-1]
    assert reordered(day, route).distance == pytest.approx(best.distance)


def test_an_order_that_a_window_forbids_is_not_taken():
    route, windows = [40, *range(1, 40), *range(41, 81)], np.tile([0.0, 1e5], (81, 1))
    windows[40, 1] = 201
    assert reordered(on_a_circle(80, time_windows=windows), route).routes[0][0] == 40
