"""Nothing is proved that brute force refutes."""

from contextlib import suppress
from dataclasses import replace
from itertools import permutations, product

import fleet_reference as reference
import numpy as np
from fleet_days import mixed_day

from tdvrp import InputError, Objective
from tdvrp.diagnosis import explain
from tdvrp.diagnosis.left_out import why_not
from tdvrp.evaluation.packing import build_model
from tdvrp.evaluation.solution import price

STOPS = (1, 2, 3)


def tight_day(seed):
    """A mixed day with a fleet so cut down that it is often impossible."""
    day, rng = mixed_day(seed, customers=3, vehicles=2), np.random.default_rng(seed)

    def cut(van):
        names = ("max_duration", "max_travel_time", "max_distance")
        limits = {name: rng.uniform(25, 350) for name in names}
        capacity = np.multiply(van.capacity, rng.uniform(0.4, 1.2)).tolist()
        breaks = [replace(rest, length=rest.length * rng.uniform(1, 9)) for rest in van.breaks]
        shift = rng.uniform(0, 40), rng.uniform(70, 300)
        return replace(van, capacity=capacity, shift=shift, breaks=breaks, **limits)

    while True:
        with suppress(InputError):  # The shift has no time for the breaks.
            return replace(day, fleet=[cut(van) for van in day.fleet], free_departure=True)


def best_timing(day):
    objective = Objective.of("duration")
    model = build_model(day, objective)

    def timing(number, route):
        plan = price(day, objective, model, [route * (k == number) for k in range(2)])
        return plan.departures[0], reference.breaks_of(plan, 0)

    return timing


def routes_with(day, number, stops):
    for order in (o for size in STOPS for o in permutations(STOPS, size) if stops.intersection(o)):
        for reloads in product([None, *day.fleet[number].reload_depots], repeat=len(order) - 1):
            route = [stop for pair in zip([None, *reloads], order, strict=True) for stop in pair]
            if not reference.misfits(day, number, route := [stop for stop in route if stop is not None]):
                yield route


def checked_proofs(seed):
    """What is proved of a day, and of its stops."""
    day = tight_day(seed)
    timing, reasons = best_timing(day), explain(day)
    if reasons:
        assert next(reference.feasible_plans(day, timing), None) is None, seed
    hopeless = {stop: why for stop in STOPS if (why := why_not(day, stop))}
    for number in range(2):
        for route in routes_with(day, number, set(hopeless)):
            assert reference.drive(day, number, route, *timing(number, route))["broken"], seed
    return reasons, list(hopeless.values())


def test_nothing_is_proved_that_brute_force_refutes():
    days, stops = zip(*map(checked_proofs, [*range(0, 100, 2), *range(1, 300, 2)]), strict=True)
    assert 40 < sum(map(bool, days)) < 160
    proofs = "\n".join(why for reasons in stops for why in reasons)
    for verdict in ("too heavy", "released too late", "clashes with", "cannot follow", "part of a shipment"):
        assert verdict in proofs
