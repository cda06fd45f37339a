"""The question that is asked at each wave, and its answer."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from tdvrp.algorithms.common.warm_up import warm_up
from tdvrp.basics import checks
from tdvrp.basics.checks import Floats, Ints
from tdvrp.basics.errors import InputError, as_label, fault, within
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import Objective, objective_for
from tdvrp.evaluation.solution import Solution
from tdvrp.formats.decoding.clock import time_in
from tdvrp.search import meter_for
from tdvrp.waves.deciding import Decision
from tdvrp.waves.stages import Choice, releases, unservable, vehicles_at

GENERATIONS = 600
"""The default budget, which takes a few seconds."""


@dataclass(frozen=True, eq=False)
class Wave:
    """What leaves now.

    Attributes:
        plan: The routes with their schedules, on an instance that has only the orders and the vehicles of
            this wave. None if nothing leaves.
        routes: The same routes, in the numbers that the stops have among all open orders.
        waiting: The open orders that stay for a later wave.
    """

    plan: Solution | None
    routes: list[list[int]]
    waiting: list[int]


def send_now(
    orders: Instance,
    scenarios: Sequence[Instance],
    waves: Sequence[str | float],
    objective: Objective | str | None = None,
    *,
    seed: int = 1,
    time_limit: float | None = None,
    generations: int | None = None,
    n_jobs: int | None = None,
) -> Wave:
    """Say which routes leave now, and which orders wait for those that are still to come.

    Args:
        orders: The open orders, and the vehicles that are at the depot.
        scenarios: How the day may go on, as `load_scenarios` gives them. Each has the same orders first. Its
            further customers are those of a past day, whose `release_times` say when they became known.
        waves: The times at which vehicles may leave, such as "10:00". The first is now, and the scenarios
            look ahead to the second.
        objective: As for `solve`.
        seed: Without a time limit, the same seed gives the same answer.
        time_limit: The seconds for the whole call, compilation excluded.
        generations: The budget if there is no time limit.
        n_jobs: How many scenarios joblib searches side by side.
    """
    objective, (now, following) = objective_for(orders, objective), next_waves(orders, waves)
    if objective.front or objective.samples_days or objective.terms or objective.constraints:
        raise InputError("waves go with no front and no on_time, and with no term or constraint of your own")
    if orders.groups:
        raise InputError("waves go with no groups of which only one stop is served")
    if not (vehicles := vehicles_at(orders, now, following)):
        raise InputError(f"no vehicle can leave at {orders.show_time(now)}", field="waves")
    meter, seed = meter_for(time_limit, generations, lambda: GENERATIONS), checks.integer("seed", seed)
    later = vehicles_at(orders, following) if following < math.inf else {}
    _check_scenarios(orders, scenarios, is_needed=bool(later))
    warm_up(True)

    with meter.running():
        decision = Decision(orders, vehicles, objective, meter, seed)
        everyone = np.arange(1, orders.customers + 1)
        in_reach = everyone[releases(orders)[everyone] <= following] if later else everyone
        chosen, start = _with_partners(orders, unservable(orders, in_reach, later)), None
        ready = np.union1d(chosen, everyone[releases(orders)[everyone] <= now])
        # If every order can wait at no cost, then so can any route that might leave now.
        if len(chosen) < len(ready) and (len(chosen) or features.soft_windows(orders)[0].any()):
            taking_part = np.setdiff1d(in_reach, unservable(orders, chosen, vehicles))
            choice = Choice(now, following, taking_part, chosen)
            start = decision.choose(choice, scenarios, n_jobs)
            routed = np.intersect1d(everyone, [stop for route in start for stop in route])
            chosen = _with_partners(orders, np.union1d(chosen, routed).astype(int))
        if not len(chosen):
            return Wave(None, [], everyone.tolist())
        plan, nodes = decision.route(chosen, start or None)
    return Wave(
        plan, [nodes[route].tolist() for route in plan.routes], np.setdiff1d(everyone, chosen).tolist()
    )


def next_waves(orders: Instance, waves: Sequence[str | float]) -> tuple[float, float]:
    """The times of this wave and of the next, which is infinite if there is none."""
    if isinstance(waves, str) or not isinstance(waves, Collection) or not len(waves):
        raise fault("waves", f"must list the times at which vehicles may leave, not {waves!r:.40}")
    with within(as_label("waves")):
        times = [time_in(orders, wave) for wave in waves]
        if (np.diff(times) <= 0).any():
            raise InputError("each must be later than the one before")
    return times[0], times[1] if len(times) > 1 else math.inf


def _check_scenarios(orders: Instance, scenarios: Sequence[Instance], is_needed: bool) -> None:
    if not isinstance(scenarios, Sequence) or not all(isinstance(own, Instance) for own in scenarios):
        raise fault("scenarios", "must be a list of instances")
    if is_needed and not scenarios:
        raise fault("scenarios", "must have at least one past day, unless this is the last wave")

    def marks(day: Instance) -> Floats:
        return np.column_stack([day.service_times, day.windows()[:, 1]])[1 : orders.customers + 1]

    for number, scenario in enumerate(scenarios):
        if not np.array_equal(marks(scenario), marks(orders)):
            raise fault(
                f"scenarios[{number}]", f"must begin with the {orders.customers} open orders, in their order"
            )
        if scenario.customers > orders.customers and scenario.release_times is None:
            raise fault(
                f"scenarios[{number}]", "needs release_times, which say when its further orders are known"
            )


def _with_partners(orders: Instance, chosen: Ints) -> Ints:
    """Add the orders that must share a vehicle with any of the chosen."""
    found, count = {*chosen.tolist()}, 0
    sets = [
        {*own} for name in ("shipments", "precedences", "same_vehicle") for own in getattr(orders, name) or ()
    ]
    while count < len(found):
        count = len(found)
        found = found.union(*(members for members in sets if members & found))
    return np.array(sorted(found), int)
