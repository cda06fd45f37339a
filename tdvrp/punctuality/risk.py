"""The problem in which each stop costs a price times its chance of being late.

The chance is worked out from three moments of the time along a route. Each drive and each service adds to its
variance, and a wait takes away from it (Clark, 1961). So slack goes where risk has built up. The tail is that
of a gamma distribution, as Wilson and Hilferty (1931) approximate it.

The engine sees such a term only once a move is made. To guide its insertions and its choice of departures,
the last stretch of each window also becomes a soft one, in which the price rises in a straight line. The term
takes that charge off again.
"""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from tdvrp.basics.checks import Floats
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import Objective, Term
from tdvrp.domain.variation import Variation
from tdvrp.jit.decorators import Table
from tdvrp.kernels.model import NEVER

AT_CLOSING = 0.3
"""The soft window charges this share of the price to a stop that is planned for its last moment."""
MOST_SKEWNESS = 3.0


def expected_late_stops(
    stops: Table,
    vehicle: int,
    opens: Floats,
    closes: Floats,
    slopes: Floats,
    day: float,
    leg: float,
    service: float,
) -> float:
    """The term, for one route.

    The time has a `mean`, a `variance` and a third central moment, `skew`. The deviation that the day's
    factor causes is kept apart as `shared`, since it adds up where others partly cancel.
    """
    mean, shared, variance, skew, total = stops[0].arrive, 0.0, 0.0, 0.0, 0.0
    for k in range(len(stops)):
        stop = stops[k]
        drive = stop.arrive - stops[k - 1].leave if k else 0.0
        mean, shared, variance = mean + drive, shared + day * drive, variance + (leg * drive) ** 2
        skew += 3 * leg * (leg * drive) ** 3
        deviation = math.sqrt(variance + shared**2)
        if closes[stop.node] - mean < 6 * deviation and deviation:
            skewness = min(max((skew + 3 * day * shared**3) / deviation**3, 0.01), MOST_SKEWNESS)
            root = max(1 + skewness * (closes[stop.node] - mean) / (2 * deviation), 0.0) ** (1 / 3)
            total += 0.5 * math.erfc((6 * (root - 1) / skewness + skewness / 6) / math.sqrt(2))
        total -= min(slopes[stop.node] * stop.late, AT_CLOSING)

        ready = stop.arrive + stop.wait if stop.wait > 0 else opens[stop.node]
        if mean - ready <= -3 * deviation:
            mean, shared, variance, skew = ready, 0.0, 0.0, 0.0
        elif mean - ready < 3 * deviation:  # These are the moments of the time by which it comes after that.
            z = (mean - ready) / deviation
            no_wait = 0.5 * math.erfc(-z / math.sqrt(2))
            first = z * no_wait + math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
            second = z * first + no_wait
            third = z * second + 2 * first
            mean, shared = ready + deviation * first, shared * no_wait
            variance = max(deviation**2 * (second - first**2) - shared**2, 0.0)
            skew = skew * no_wait + deviation**3 * (third - 3 * first * second + 2 * first**3)
        stay = max(stop.leave - stop.arrive - stop.wait, 0.0)
        spread = service * stay if closes[stop.node] <= NEVER else 0.0
        mean, variance, skew = mean + stay, variance + spread**2, skew + 3 * service * spread**3
    return total


class Risk:
    """Prices the risk of one day. Its term is compiled once, whatever the price.

    Args:
        day: The instance, with its real windows.
        variation: How much its times vary.
        delay: One that a typical stop seldom exceeds. The soft stretch of a window is that long.
    """

    def __init__(self, day: Instance, variation: Variation, delay: float) -> None:
        self._day, self._own = day, features.soft_windows(day)
        (opens, closes), depots = day.windows().T, features.depot_nodes(day)
        last_opens = (
            [spans[-1][0] for spans in day.time_windows] if isinstance(day.time_windows, tuple) else opens
        )
        is_hard = np.isfinite(closes) & (self._own[0] == 0)
        self._stretches = np.where(is_hard, np.clip(closes - np.maximum(last_opens, opens), 0, delay), 0.0)
        self._stretches[depots] = 0.0
        self._slopes = (self._stretches > 0) * AT_CLOSING / delay
        opens, closes = opens.copy(), np.minimum(closes, NEVER)
        opens[depots], closes[depots] = -NEVER, math.inf  # Only a stop can be late, and only its stay varies.
        tables = {"opens": opens, "closes": closes, "slopes": self._slopes}
        self._function = partial(expected_late_stops, **tables, **vars(variation))

    def priced(self, objective: Objective, price: float) -> tuple[Instance, Objective]:
        """The instance and the objective to search, given what a late stop costs."""
        given: Any = self._day.time_windows
        windows: Any = [np.array(spans, float) for spans in given]
        for spans, stretch in zip(windows, self._stretches, strict=True):
            spans.flat[-1] = max(spans.flat[-1] - stretch, spans.flat[-2])
        limits, prices = self._own[0] + self._stretches, self._own[1] + price * self._slopes
        day = replace(self._day, time_windows=windows, max_late=limits, late_cost=prices)
        term = Term("risk_of_lateness", self._function, price)
        return day, replace(objective, terms=(*objective.terms, term))
