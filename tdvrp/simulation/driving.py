"""Drive one route through many sampled days, in compiled code.

A drive takes the time that the traffic of its hour gives it, times the day's factor and a factor of its own.
The driver keeps to the order of the stops, waits for each window, and serves a stop even if it is late.
"""

import math
from functools import lru_cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from tdvrp.basics.checks import Floats
from tdvrp.domain.variation import Variation
from tdvrp.jit.decorators import Row, Table, columns, inline, kernel
from tdvrp.kernels.model import Model, beyond, for_type
from tdvrp.kernels.timing.stop import tardiness_at, window_at
from tdvrp.kernels.travel.arcs import arrival, resumed
from tdvrp.simulation.timetable import Timetable

LUCK = columns(f8="drive service")
"""The factors on the drive to a call, and on the service there."""


class Outcomes(NamedTuple):
    """How a route went.

    Attributes:
        begins: Day x call, when service began.
        late: Day x call, whether it is a stop that was ahead and began after its window had closed.
        ends: For each day, when the driver had finished.
    """

    begins: Floats
    late: np.ndarray
    ends: Floats


def factors(rng: np.random.Generator, variation: float, days: int, count: int = 1) -> Floats:
    """Day x `count` log-normal numbers with a mean of 1, and that coefficient of variation.

    They are a Latin hypercube: each column has evenly spread quantiles in random order. So no sample has too
    many slow days, and the chances are surer than from independent draws.
    """
    sigma = math.sqrt(math.log1p(variation**2))
    quantiles = np.exp(sigma * _normal_quantiles(days) - sigma**2 / 2)
    return rng.permuted(np.tile(quantiles, (count, 1)), axis=1).T


@lru_cache(maxsize=8)
def _normal_quantiles(count: int) -> Floats:
    return np.array([*map(NormalDist().inv_cdf, (np.arange(count) + 0.5) / count)])


def draw_luck(rng: np.random.Generator, variation: Variation, day_factors: Floats, calls: int) -> Table:
    """Day x call, the `LUCK` of one route."""
    luck = np.empty((len(day_factors), calls), LUCK)
    luck["drive"] = day_factors * factors(rng, variation.leg, *luck.shape)
    luck["service"] = factors(rng, variation.service, *luck.shape)
    return luck


def drive_days(model: Model, timetable: Timetable, luck: Table) -> Outcomes:
    """Drive a route once for each row of the luck, which may have more columns than there are calls."""
    shape = len(luck), len(timetable.calls)
    outcomes = Outcomes(np.empty(shape), np.zeros(shape, bool), np.empty(len(luck)))
    _drive_days(model, timetable.vehicle, timetable.calls, timetable.pauses, luck, *outcomes)
    return outcomes


@kernel
def _drive_days(
    model: Model,
    vehicle: int,
    calls: Table,
    pauses: Table,
    luck: Table,
    begins: Table,
    late: Table,
    ends: Table,
) -> None:
    own = for_type(model, model.type_of[vehicle])
    for day in range(len(luck)):
        leave, taken = -math.inf, 0
        for k in range(len(calls)):
            call, due = calls[k], taken
            while due < len(pauses) and pauses[due].before <= k:
                due += 1
            while True:
                arrive = leave
                if k:
                    arrive = _drive(
                        own, calls[k - 1].node, call.node, leave, luck[day, k].drive, pauses[taken:due]
                    )
                begins[day, k], late[day, k] = _serve(own, call, arrive)
                onward = begins[day, k] + call.stay + call.service * luck[day, k].service
                if not k or due == len(pauses) or not beyond(onward, pauses[due].closes, own.time_slack):
                    break
                due += 1  # After this stop it would be too late for the next break, so that comes first.
            leave, taken = onward, due
        for pause in pauses[taken:]:  # An open route may end with a break.
            leave = max(leave, pause.opens) + pause.length
        ends[day] = leave


@inline
def _drive(model: Model, here: int, there: int, leave: float, factor: float, pauses: Table) -> float:
    """When a leg is over, and the breaks on it too. Each is taken as soon as it opens."""
    resume, paused, free = leave, 0.0, leave
    arrive = leave + factor * (arrival(model, here, there, leave) - leave)
    for pause in pauses:
        start = max(free, pause.opens)
        free = start + pause.length
        if start < arrive - model.time_epsilon:
            resume, paused = resumed(model, here, there, resume, start, free), paused + pause.length
            arrive = leave + paused + factor * (arrival(model, here, there, resume) - leave - paused)
    return max(arrive, free)


@inline
def _serve(model: Model, call: Row, arrive: float) -> tuple[float, bool]:
    """When a call begins, and whether it is late. Lateness that the plan allows is lateness too."""
    ready, node = max(arrive, call.not_before), model.nodes[call.node]
    if not call.is_ahead:
        return ready, False
    begins = max(ready, window_at(model, node, ready)[0])
    return begins, beyond(begins, node.closes, model.time_slack) + tardiness_at(model, node, begins) > 0
