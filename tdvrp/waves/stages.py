"""The instances in which some orders leave at one wave, or have the choice between it and the next."""

import math
from typing import NamedTuple

import numpy as np

from tdvrp.basics.checks import Floats, Ints
from tdvrp.diagnosis.unservable import suspects
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import Objective
from tdvrp.domain.vehicles import Vehicle, changed
from tdvrp.evaluation.packing import build_model
from tdvrp.replanning.draft import VEHICLE_LISTS, Draft
from tdvrp.replanning.resumption import resume
from tdvrp.replanning.state import DayState

STOPS_A_VEHICLE = 6
"""The next wave has as many copies of the fleet as give them a vehicle for so many stops."""
_NOW, _LATER = "leaves at this wave", "leaves at the next wave"
"""Two skills, by which a stop is kept to one of the waves."""


class Choice(NamedTuple):
    """What is to be decided.

    Attributes:
        now: The time of this wave.
        following: That of the next.
        orders: The open orders that can leave at one of the two.
        urgent: Those that cannot wait.
    """

    now: float
    following: float
    orders: Ints
    urgent: Ints


class TwoStage(NamedTuple):
    """A scenario. Its first customers are today's orders, and its first vehicles are those that leave now.

    Attributes:
        instance: All of it.
        orders: How many those customers are.
        leaving: How many those vehicles are.
        has_preference: For each node, whether its preferred vehicles are the user's own.
    """

    instance: Instance
    orders: int
    leaving: int
    has_preference: np.ndarray


def releases(day: Instance) -> Floats:
    """For each node, from when it can be loaded."""
    return np.full(len(day.demands), -math.inf) if day.release_times is None else day.release_times


def vehicles_at(day: Instance, wave: float, before: float = math.inf) -> dict[int, Vehicle]:
    """Those that can still work from a wave on, and whose shifts begin `before` a time."""
    state, windows = DayState({}, now=wave), day.windows()
    found = {
        number: own.vehicle for number in range(day.vehicles) if (own := resume(day, state, number, windows))
    }
    return {number: own for number, own in found.items() if own.shift and own.shift[0] < before}


def unservable(day: Instance, orders: Ints, vehicles: dict[int, Vehicle]) -> Ints:
    """The orders that none of the vehicles could serve, even alone."""
    if not (vehicles and len(orders)):
        return orders
    draft = Draft(day, orders.tolist(), vehicles=vehicles)
    draft["prizes"][:] = 0.0  # An instance must have a vehicle for each stop that is required.
    stage = draft.build(use_all_vehicles=False, max_vehicles=None)
    model = build_model(stage, Objective(duration=1, free_departure=False))
    return orders[suspects(stage, model, range(1, len(orders) + 1)) - 1]


def two_stage(scenario: Instance, count: int, choice: Choice) -> TwoStage:
    """A choice in a scenario whose first `count` customers are today's."""
    now, known = vehicles_at(scenario, choice.now, choice.following), releases(scenario)
    draft = _with_next_wave(scenario, count, choice, now)
    draft.fleet = [
        changed(vehicle, skills=(*vehicle.skills, _NOW if k < len(now) else _LATER))
        for k, vehicle in enumerate(draft.fleet)
    ]
    for node, old in enumerate(draft.nodes[1 : len(draft.nodes) - scenario.depots + 1], 1):
        needs = [_NOW] if old in choice.urgent else [_LATER] * bool(known[old] > choice.now)
        draft["skills"][node] = (*(draft["skills"][node] or ()), *needs)
    has_preference = np.array([bool(row) for row in draft["preferred_vehicles"]])
    if (
        not has_preference.any()
    ):  # `hedging` puts its prices in the column of that rule, so it must be active.
        draft["preferred_vehicles"][1], draft["preference_cost"][1] = [*range(len(now))], 1.0
    instance = draft.build(use_all_vehicles=False, max_vehicles=None)
    return TwoStage(instance, len(choice.orders), len(now), has_preference)


def second_stage(scenario: Instance, count: int, choice: Choice) -> Instance | None:
    """The next wave of such a scenario, if all the choice's orders wait for it. None if it has no stop."""
    draft = _with_next_wave(scenario, count, choice, {})
    return (
        draft.build(use_all_vehicles=False, max_vehicles=None) if len(draft.nodes) > scenario.depots else None
    )


def _with_next_wave(scenario: Instance, count: int, choice: Choice, now: dict[int, Vehicle]) -> Draft:
    """The choice's orders and some vehicles for `now`; then the orders and the vehicles of the next wave."""
    known, later = releases(scenario), vehicles_at(scenario, choice.following)
    coming = np.arange(count + 1, scenario.customers + 1)
    coming = coming[(choice.now < known[coming]) & (known[coming] <= choice.following)]
    stops = [*choice.orders.tolist(), *np.setdiff1d(coming, unservable(scenario, coming, later)).tolist()]
    copies = 1 + len(stops) // (STOPS_A_VEHICLE * len(later))
    origins, fleet = zip(*now.items(), *[*later.items()] * copies, strict=True)
    draft = Draft(scenario, stops, vehicles={k: changed(own, name=None) for k, own in enumerate(fleet)})
    for name in (name for name in VEHICLE_LISTS if getattr(scenario, name)):
        rows = (getattr(scenario, name)[node] for node in draft.nodes)
        draft[name][:] = [row and [k for k, origin in enumerate(origins) if origin in row] for row in rows]
    draft["release_times"][~np.isin(draft.nodes, choice.urgent)] = scenario.horizon[0]
    return draft
