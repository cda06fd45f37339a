"""Make a whole plan of the one that the user wants a search to begin from."""

from collections.abc import Iterable

import numpy as np

from tdvrp.algorithms.common.warm_up import warm_up
from tdvrp.algorithms.engine.chain import Chain
from tdvrp.basics.errors import InputError
from tdvrp.domain import features
from tdvrp.evaluation.solution import complete_routes
from tdvrp.problems import RoutingProblem, decode, encode

_NAME = "the plan to start from"


def completed_start(problem: RoutingProblem, routes: Iterable[Iterable[int]]) -> list[list[int]]:
    """Route k for vehicle k, with each stop that the plan lacks at its cheapest place.

    An optional one is inserted only if it has priority, and breaks no rule there.
    """
    instance = problem.instance
    plan = complete_routes(instance, routes, _NAME, may_drop=True)
    for number, route in enumerate(plan):
        vehicle = instance.vehicle(number)
        for stop in route:
            if not 0 < stop <= instance.customers and stop not in vehicle.reload_depots:
                raise InputError(
                    f"{_NAME} has {vehicle.name} reload at {instance.label(stop)}, which it may not; "
                    "the plan may be for a day with other customers"
                )
    ranks, missing = features.ranks(instance), features.required(instance)
    missing |= ranks is not None and ranks > 0
    missing[[stop for route in plan for stop in route]] = False
    if not (missing.any() or features.count_missing(instance, plan)):
        return plan
    x = encode(plan, instance)
    x[instance.customers :][missing[1 : instance.customers + 1]] = -1
    if ranks is not None:  # The last in the order is inserted first.
        order = x[: instance.customers]
        order[:] = order[np.argsort(ranks[order] * missing[order], kind="stable")]
    warm_up(problem.model.rich)
    chain = Chain(problem, np.random.default_rng(0))
    chain.load(x)
    return decode(chain.current, instance)
