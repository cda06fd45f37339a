"""What else makes a vehicle too late for a stop: goods that it must wait for, and its driver's breaks."""

import math
from collections.abc import Sequence

import numpy as np

from tdvrp.basics.checks import Floats, Ints
from tdvrp.diagnosis.bounds import Bounds
from tdvrp.diagnosis.detours import SLACK
from tdvrp.diagnosis.obstacles import Found, Obstacle, too_late
from tdvrp.domain.breaks import Break
from tdvrp.domain.features import Mask


def released_too_late(bounds: Bounds, stops: Ints) -> Found:
    """No trip that waits for the stop's goods is in time."""
    if (releases := bounds.instance.release_times) is None:
        return
    for stop, (_, evidence, miss) in too_late(bounds, stops, bounds.loaded_arrivals):
        release = f"its goods reach the depot at {bounds.instance.show_time(releases[stop])}"
        yield stop, Obstacle("is released too late", f"{release}; {evidence}", miss)


def no_time_to_rest(bounds: Bounds, stops: Ints) -> Found:
    """However many of the breaks come before the stop, it or one of the others is too late."""
    if not (breaks := bounds.vehicle.breaks):
        return
    fits = np.any([_fits(bounds, breaks[:k], breaks[k:]) for k in range(len(breaks) + 1)], axis=0)
    rest = bounds.instance.show_span(bounds.resting)
    what = f"a break of {rest} fits" if len(breaks) == 1 else f"{len(breaks)} breaks of {rest} in all fit"
    obstacle = Obstacle("clashes with a break", f"{what} neither before nor after it", bounds.resting)
    yield from ((stop, obstacle) for stop in stops[~fits[stops]].tolist())


def _fits(bounds: Bounds, before: Sequence[Break], after: Sequence[Break]) -> Mask:
    start, end = bounds.opens[bounds.origin], bounds.closes[bounds.destination]
    out, home = bounds.ways_from(bounds.origin, "fastest"), bounds.ways_home("fastest")
    arrivals = np.maximum(bounds.loaded_arrivals, _free_again(before, np.full(len(out), start), out))
    finishes = bounds.finishes(arrivals)
    misses = arrivals - bounds.closes, finishes - bounds.leaves(), _free_again(after, finishes, home) - end
    return np.max(misses, axis=0) <= SLACK


def _free_again(breaks: Sequence[Break], times: Floats, driving: Floats) -> Floats:
    """When the breaks and the driving can be over, if they begin at `times`. Never, if a break is missed."""
    busy = times + driving
    for rest in breaks:
        windows = rest.windows or [(-math.inf, math.inf)]
        starts = [np.where(times <= closes + SLACK, times.clip(opens), np.inf) for opens, closes in windows]
        times, busy = np.min(starts, axis=0) + rest.length, busy + rest.length
    return np.maximum(times, busy)
