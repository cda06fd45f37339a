"""Each bound that prunes an insertion is at most the exact change, which the evaluator gives."""

import math
from dataclasses import replace

import numpy as np
import pytest
import reference
from fleet_days import DISPATCHED, mixed_day
from support import random_instance

from tdvrp import Objective, SpeedProfile
from tdvrp.algorithms.engine.chain import Chain
from tdvrp.algorithms.engine.insertion.estimates import needs_trial, no_place, totals_with
from tdvrp.algorithms.engine.insertion.first_pass import bound_in, bound_legs
from tdvrp.algorithms.engine.insertion.pairs import scan_for_shipment
from tdvrp.algorithms.engine.insertion.single import scan_route
from tdvrp.algorithms.engine.state.records import for_route
from tdvrp.algorithms.engine.state.visits import visits_of
from tdvrp.constraints.registry import RULES
from tdvrp.evaluation.evaluator import price_routes
from tdvrp.jit.decorators import kernel
from tdvrp.kernels.model import DISTANCE, FORFEIT, PRIORITY
from tdvrp.problems import RoutingProblem, decode, encode

pytestmark = pytest.mark.slow
LATE = [rule.name for rule in RULES].index("time_windows")


@kernel
def bounds(model, plan, context, r, customer, found):
    """For each leg, the bounds on the costs of distance and of lateness, and the estimate of lateness."""
    own, route = for_route(model, plan, r), plan.routes[r]
    noted, visits = bound_in(plan.bounds, 0), visits_of(plan, r)
    bound_legs(own, plan, context, customer, visits, route.length + 1, noted, True)
    for leg in range(route.length + 1):
        found[leg, 0], found[leg, 1] = noted[leg].detour, noted[leg].bound - noted[leg].detour
        found[leg, 2] = totals_with(own, plan, r, visits[leg], leg, customer)[0].late
    return model.rich and needs_trial(own, plan.state, route, own.nodes[customer])


@kernel
def cheapest(model, plan, context, r, customer, limit):
    own = for_route(model, plan, r)
    if model.nodes[customer].partner:
        return scan_for_shipment(own, plan, context, customer, r, no_place(limit)).cost
    return scan_route(own, plan, context, customer, r, no_place(limit)).cost


def insertions(day, objective):
    """A searched plan, and each of its feasible routes with each customer or shipment that it lacks."""
    chain = Chain(RoutingProblem(day, objective), np.random.default_rng(0))
    chain.construct(1)
    chain.anneal(chain.scale, moves=200)
    chain.set(blink=0.0)
    chain.load(chain.current)
    chain.state["allow_upgrade"] = False
    pairs = dict(day.shipments or ())
    for r, route in enumerate(decode(chain.current, day)):
        for customer in set(range(1, day.customers + 1)) - {*route, *pairs.values()}:
            if not chain.plan.routes["excess"][r]:
                yield chain, r, route, customer, pairs.get(customer)


def priced(chain, r, route):
    terms, excess, _ = price_routes(chain.model, [[]] * r + [route])
    terms[[FORFEIT, PRIORITY]] = 0
    return terms, excess[r]


def test_no_place_is_ruled_out_as_late_or_long_that_is_not():
    """With traffic, several windows, set-ups and breaks."""
    verdicts = []
    for seed in (*range(60), *range(DISPATCHED, DISPATCHED + 40)):
        day = replace(mixed_day(seed, 10), release_times=None)
        for chain, r, route, customer, _ in insertions(day, Objective(distance=1)):
            found, before = np.zeros((len(route) + 1, 3)), priced(chain, r, route)[0]
            by_trial = bounds(chain.model, chain.plan, chain.context, r, customer, found)
            by_trial |= any(
                rest.recurs for rest in day.fleet[r].breaks
            )  # Their estimate keeps them in place.
            weight = chain.model.variant(chain.model.type_of[r]).weights[DISTANCE]
            for leg, (distance, bound, estimate) in enumerate(found):
                terms, excess = priced(chain, r, [*route[:leg], customer, *route[leg:]])
                if not chain.model.has_soft_windows and not chain.state["costs_time"]:
                    assert distance <= weight * (terms - before)[DISTANCE] + 1e-7
                assert excess[LATE] > 0 or bound < 1e-6 or chain.state["costs_time"], (seed, r, customer, leg)
                if not (by_trial or day.setup_times is not None or day.fleet[r].setup_times is not None):
                    assert excess[LATE] > 0 or not estimate, (seed, r, customer, leg)
                verdicts.append(bound > 1e-6)
    assert 0.1 < np.mean(verdicts) < 0.9


def test_the_first_pass_bounds_the_detour_and_the_lateness_on_routes_of_several_lanes():
    tight = 0
    for seed in range(10):
        day = random_instance(seed, 40, 2, "static", windows=True, asymmetric=True, capacity=10**6)
        chain = Chain(RoutingProblem(day, "distance"), np.random.default_rng(0))
        order = (np.argsort(day.windows()[1:, 0]) + 1).tolist()
        others, route = order[seed % 4 :: 4], [c for k, c in enumerate(order) if k % 4 != seed % 4][seed:]
        chain.load(encode([route, [c for c in order if c not in route]]))
        before = reference.drive(day, route)["distance"]
        for customer in others:
            found = np.zeros((len(route) + 1, 3))
            bounds(chain.model, chain.plan, chain.context, 0, customer, found)
            for leg, (detour, penalty, _) in enumerate(found):
                trip = reference.drive(day, [*route[:leg], customer, *route[leg:]], rewind=True)
                late = chain.plan.penalties[LATE] * trip["late"]
                assert detour <= trip["distance"] - before + 1e-7
                assert penalty <= late * (1 + 1e-6) + 1e-6, (seed, customer, leg)
                tight += penalty > 0.5 * late > 0
    assert tight > 500


@pytest.mark.parametrize("objective", ["weighted", "duration"])
def test_a_scan_prunes_no_feasible_place_that_could_win(objective):
    """Given a limit just above the best feasible place.

    The days have no traffic, so the estimates are exact too. Set-ups are alike, so no stop shortens a route.
    """
    count = 0
    for seed in range(60):
        day = mixed_day(seed, 10)
        fleet = [replace(van, traffic=None, distances=None, breaks=(), setup_times=None) for van in day.fleet]
        windows = day.windows() if day.time_windows is not None else None
        setups = None if day.setup_times is None else [0, *[5] * 10, *day.setup_times[11:]]
        day = replace(
            day,
            setup_times=setups,
            traffic=SpeedProfile.constant(),
            fleet=fleet,
            time_windows=windows,
            release_times=None,
        )
        for chain, r, route, customer, delivery in insertions(day, objective):
            legs = range(len(route) + 1)
            longer = [[*route[:a], customer, *route[a:]] for a in legs]
            if delivery:
                longer = [
                    [*own[: b + 1], delivery, *own[b + 1 :]] for a, own in enumerate(longer) for b in legs[a:]
                ]
            feasible = [
                terms for terms, excess in (priced(chain, r, own) for own in longer) if not excess.any()
            ]
            least = min(
                ((terms - priced(chain, r, route)[0]) @ chain.model.weights for terms in feasible),
                default=math.inf,
            )
            if least < math.inf:
                assert (
                    cheapest(chain.model, chain.plan, chain.context, r, customer, least + 1e-5)
                    <= least + 1e-6
                ), (
                    seed,
                    r,
                    customer,
                )
                count += 1
    assert count > 100
