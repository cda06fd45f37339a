"""What every rule in the registry must satisfy. A new rule only needs to be active on some of the `days`."""

from collections import Counter
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from fleet_days import DISPATCHED, any_routes, mixed_day
from support import random_instance, random_routes

from tdvrp import Objective, evaluate
from tdvrp.constraints import combined
from tdvrp.constraints.registry import RULES
from tdvrp.constraints.rule import Scope
from tdvrp.evaluation import judge
from tdvrp.evaluation.evaluator import price_routes
from tdvrp.evaluation.packing import build_model
from tdvrp.evaluation.solution import price
from tdvrp.jit.decorators import kernel

OBJECTIVE = replace(Objective.of("weighted"), compactness=0.1)
HARD = [k for k, rule in enumerate(RULES) if not rule.is_soft]
each_rule = pytest.mark.parametrize("k", HARD, ids=lambda k: RULES[k].name)


def days():
    """Instances, each with a way to draw plans for it."""
    for seed in (*range(60), *range(DISPATCHED, DISPATCHED + 40)):
        yield mixed_day(seed, customers=8), any_routes
    for seed in range(4):
        limits = {"max_duration": 150, "max_distance": 90, "use_all_vehicles": True}
        yield random_instance(seed, 6, windows=True, **limits), random_routes
        yield (
            (day := random_instance(seed, 6)),
            lambda rng, _, day=day: random_routes(rng, replace(day, vehicles=4)),
        )


@cache
def samples():
    """For random plans: the day, its model, the routes, and the evaluator's excess by vehicle and rule."""
    found, rng = [], np.random.default_rng(0)
    for day, draw in days():
        model = build_model(day, OBJECTIVE)
        for routes in (draw(rng, day) for _ in range(8)):
            routes = routes if day.fleet else [route for route in routes if route]
            found.append((day, model, routes, price_routes(model, routes).excess))
    return found


def where_active(k):
    return [sample for sample in samples() if sample[1].active >> k & 1]


def excess_of(model, vehicle, route, k):
    terms, excess, _ = price_routes(model, [[]] * vehicle + [route])
    return terms[model.rule_terms[k]] if RULES[k].is_soft else excess[vehicle, k]


@each_rule
def test_a_rule_is_sometimes_kept_and_sometimes_broken(k):
    assert all(excess[:, k].min() >= 0 for *_, excess in samples())
    assert {excess[:, k].any() for *_, excess in where_active(k)} == {True, False}


@each_rule
def test_a_rule_finds_words_exactly_when_it_has_an_excess(k):
    for day, model, routes, excess in where_active(k):
        plan = price(day, OBJECTIVE, model, routes)
        driven = dict(
            zip(plan.vehicle_numbers, zip(plan.routes, plan.schedules, plan.breaks, strict=True), strict=True)
        )
        own = judge.find_violations(day, OBJECTIVE, model, driven, excess * (np.arange(len(RULES)) == k))
        assert set(own) <= set(plan.violations) and plan.feasible == (not excess.any())
        assert {v.vehicle for v in own} == {r if r in driven else None for r in np.flatnonzero(excess[:, k])}
        for violation in own:
            assert "breaks the rule" not in violation and violation.kind and violation.amount > 0
            assert violation.stop is None or day.label(violation.stop) in violation


@pytest.mark.parametrize("k", [k for k, rule in enumerate(RULES) if rule.scope in (Scope.STOP, Scope.SIZE)])
def test_a_rule_on_stops_or_size_ignores_their_order(k):
    for _, model, routes, excess in where_active(k):
        assert price_routes(model, [route[::-1] for route in routes]).excess[:, k] == pytest.approx(
            excess[:, k]
        )


@kernel
def deltas(model, caches, penalties, stops, customer, found):
    """For each leg: the delta for the whole route, for that position, and for a shipment on board."""
    combined.refresh_caches(model, caches, stops, 0)
    for leg in range(len(stops) + 1):
        here = stops[leg - 1] if leg else model.vehicle.origin
        there = stops[leg] if leg < len(stops) else model.vehicle.destination
        found[leg, 0] = combined.route_delta(model, penalties, caches, len(stops) + 1, customer)
        found[leg, 1] = combined.position_delta(model, penalties, caches, leg, here, customer, there)
        found[leg, 2] = combined.shipment_delta(model, penalties, caches, leg, customer)
        anywhere = combined.anywhere_delta(model, penalties, caches, len(stops) + 1, customer)
        found[leg, 1], found[leg, 2] = found[leg, 1] + anywhere, found[leg, 2] + anywhere


def insertions(k):
    """A route whose shipments are in order, a customer or pickup that it lacks, and the rule's deltas."""
    for day, model, routes, _ in where_active(k)[::2]:
        pairs = dict(day.shipments or ())
        for vehicle, route in enumerate(routes[: day.vehicles]):
            places = [
                (route.index(p) if p in route else -1, route.index(d) if d in route else -1)
                for p, d in pairs.items()
            ]
            if any((a < 0) != (b < 0) or a > b for a, b in places):
                continue
            for customer in set(range(1, day.customers + 1)) - {*route, *pairs.values()}:
                found = np.zeros((len(route) + 1, 3))
                caches, view = (
                    combined.new_caches(model, len(route) + 2),
                    model.variant(model.type_of[vehicle]),
                )
                deltas(view, caches, np.eye(len(RULES))[k], np.array(route, np.int64), customer, found)
                yield model, vehicle, route, customer, pairs.get(customer), found


@pytest.mark.parametrize("k", [k for k, rule in enumerate(RULES) if rule.deltas], ids=lambda k: RULES[k].name)
def test_no_delta_exceeds_the_exact_change_and_some_tell_it(k):
    told, knows_shipments = Counter(), RULES[k].deltas.shipment or RULES[k].deltas.anywhere
    for model, vehicle, route, customer, delivery, found in insertions(k):
        before = excess_of(model, vehicle, route, k)
        for leg, (anywhere, there, _) in enumerate(found if delivery is None else ()):
            change = excess_of(model, vehicle, [*route[:leg], customer, *route[leg:]], k) - before
            assert there <= change + 1e-9 and (anywhere if RULES[k].deltas.route else -before) <= there + 1e-9
            told["position"] += change > 0 and there == pytest.approx(change)
        for first, last in zip(
            *np.triu_indices(len(found) if delivery and knows_shipments else 0), strict=True
        ):
            longer = [*route[:first], customer, *route[first:last], delivery, *route[last:]]
            change, carried = excess_of(model, vehicle, longer, k) - before, found[first : last + 1, 2].max()
            assert 0 <= carried <= change + 1e-9
            told["shipment"] += change > 0 and carried == pytest.approx(change)
    assert told["position"] and (told["shipment"] or not knows_shipments)


def test_a_rule_that_finds_no_words_is_still_broken(monkeypatch):
    silent = tuple(replace(rule, explain=rule.explain and (lambda offence: ())) for rule in RULES)
    monkeypatch.setattr(judge, "rules_under", lambda objective: silent)
    plan = evaluate(random_instance(capacity=1), [[1, 2, 3, 4, 5, 6, 7, 8]])
    assert not plan.feasible and plan.violations[0].kind == "capacity"
