"""The evaluator on days that mix every feature, against the plain reference."""

import fleet_reference as reference
import numpy as np
import pytest
from fleet_days import any_routes, mixed_day
from support import DAY

from tdvrp import evaluate
from tdvrp.problems import RoutingProblem, encode


@pytest.mark.parametrize("first", range(0, 100, 25))
def test_any_plan_is_priced_and_judged_as_the_reference_does(first):
    verdicts = []
    for seed in range(first, first + 25):
        day, rng = mixed_day(seed), np.random.default_rng(seed)
        problem = RoutingProblem(day)
        for routes in (any_routes(rng, day) for _ in range(12)):
            x = encode(routes, day)
            if (x > problem.xu).any():  # Nobody may be left out, so the encoding has no number for it.
                assert not evaluate(day, routes).feasible
                continue
            plan, (cost, excess) = problem.solution(x), problem.evaluate(x)
            expected = reference.price(day, routes, plan.departures)
            assert plan.by_vehicle == routes
            for term in ("travel_time", "duration", "distance", "imbalance", "forfeit"):
                assert getattr(plan, term) == pytest.approx(expected[term], abs=1e-7), (seed, term)
            charge = expected["priority"] * problem.model.rules["weights"]["priority"]
            assert plan.objective - charge == pytest.approx(expected["cost"]) == cost[0] - charge
            assert plan.feasible == (not expected["broken"]) == (not excess.any()), (seed, plan.violations)
            verdicts.append(plan.feasible)
    assert 0.02 < np.mean(verdicts) < 0.9


@pytest.mark.parametrize("first", range(0, 120, 30))
def test_no_departure_beats_the_chosen_one(first):
    feasible = 0
    for seed in range(first, first + 30):
        day, rng = mixed_day(seed, free_departure=True), np.random.default_rng(seed)
        for number in range(day.vehicles):
            route = (rng.permutation(day.customers)[: rng.integers(1, 4)] + 1).tolist()
            if reference.misfits(day, number, route):
                continue
            (chosen,) = evaluate(day, [route * (k == number) for k in range(day.vehicles)]).departures
            times = [chosen, *np.linspace(start := reference.earliest(day, number), DAY, 250)]
            ours, *others = (reference.drive(day, number, route, time) for time in times)
            costs = [reference.trip_cost(day, number, trip) for trip in others if not trip["broken"]]
            assert chosen >= start - 1e-9
            if costs:
                feasible += 1
                assert not ours["broken"], seed
                assert reference.trip_cost(day, number, ours) <= min(costs) + 1e-6, seed
    assert feasible > 15
