"""The day's traffic as a few bands, to draw behind a timeline."""

from typing import NamedTuple

import numpy as np

from tdvrp.basics.checks import Floats
from tdvrp.domain.traffic import NO_ROAD, ArrivalFunctions, SpeedProfile

_SLOTS, _SAMPLED_ARCS = 60, 400


class Period(NamedTuple):
    """A stretch of the day."""

    start: float
    end: float
    speed: float
    """As a share of the day's best (for arrival functions, the best in view), to the nearest percent."""


def traffic_periods(traffic: SpeedProfile | ArrivalFunctions, start: float, end: float) -> list[Period]:
    """The periods from `start` to `end`, with speeds averaged over road types or over a sample of arcs."""
    if isinstance(traffic, SpeedProfile):
        edges = np.r_[start, traffic.period_starts[1:].clip(start, end), end]
        speeds = traffic.speeds.mean(axis=0)
    else:
        edges = np.linspace(start, end, _SLOTS + 1)
        speeds = 1 / np.maximum(_total_travel_times(traffic, (edges[:-1] + edges[1:]) / 2), 1e-12)
    periods: list[Period] = []
    for k in np.flatnonzero(np.diff(edges) > 0):
        period = Period(float(edges[k]), float(edges[k + 1]), round(float(speeds[k] / speeds.max()), 2))
        if periods and periods[-1].speed == period.speed:
            period = period._replace(start=periods.pop().start)
        periods.append(period)
    return periods


def _total_travel_times(traffic: ArrivalFunctions, times: Floats) -> Floats:
    arcs, total = traffic.nodes**2, np.zeros(len(times))
    for arc in np.random.default_rng(0).choice(arcs, min(arcs, _SAMPLED_ARCS), replace=False):
        leaves, arrivals = traffic.of_arcs(arc, arc + 1)[1].T
        if (arrivals - leaves).max() < NO_ROAD - 1:
            total += np.interp(times, leaves, arrivals - leaves)
    return total
