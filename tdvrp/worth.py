"""What it is worth to know the traffic: plan as if there were none, then drive that plan in it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from tdvrp.instance import Instance
from tdvrp.schedule import Stop
from tdvrp.solution import Solution, evaluate
from tdvrp.traffic import ArrivalFunctions, SpeedProfile

_MOST_LISTED = 10


@dataclass(frozen=True)
class Worth:
    """A plan made for the traffic beside one made for average speeds.

    Attributes:
        aware: The plan made for the traffic.
        promised: The plan made for average speeds, with the figures it would have at those speeds.
        replayed: The same routes and departures, driven in the traffic.
    """

    aware: Solution
    promised: Solution
    replayed: Solution

    @property
    def late_stops(self) -> list[Stop]:
        """The arrivals of the replay that miss a closing time, the depot's included; the worst first."""
        stops = (stop for schedule in self.replayed.schedules for stop in schedule if stop.late)
        return sorted(stops, key=lambda stop: -stop.late)

    @property
    def extra_time(self) -> float:
        """How much longer the replayed routes last than the aware ones, in the instance's time unit."""
        return self.replayed.duration - self.aware.duration

    def lines(self) -> list[str]:
        """The comparison in plain sentences."""
        instance, late = self.aware.instance, self.late_stops
        lines = [
            f"Planned at average speeds and driven in traffic: {_count(len(late), 'late arrival')}, against "
            f"{sum(bool(stop.late) for stops in self.aware.schedules for stop in stops)} when planned for it."
        ]
        for stop in late[:_MOST_LISTED]:
            place, arrival = instance.label(stop.node), instance.show_time(stop.arrive)
            lines.append(f"  {place}: reached at {arrival}, {instance.show_span(stop.late)} late")
        if len(late) > _MOST_LISTED:
            lines.append(f"  and {len(late) - _MOST_LISTED} more")
        lines += [
            f"The routes last {self._more(self.extra_time)} than those planned for the traffic, "
            f"and {self._more(self.replayed.duration - self.promised.duration)} than promised.",
            f"They drive {self._more(self.replayed.travel_time - self.aware.travel_time)} and cost "
            f"{self.replayed.objective:.2f} against {self.aware.objective:.2f}, with no charge for lateness.",
        ]
        if not self.promised.feasible:
            lines.append(f"Even at average speeds no feasible plan was found: {self.promised.violations[0]}.")
        elif not late and not self.replayed.feasible:
            lines.append(f"In traffic, {self.replayed.violations[0]}.")
        return lines

    def _more(self, span: float) -> str:
        return f"{self.aware.instance.show_span(round(abs(span), 2))} {'less' if span < -0.005 else 'more'}"


def traffic_worth(solution: Solution, solve: Callable[[Instance], Solution]) -> Worth:
    """Have `solve` plan the solution's instance at average speeds, and replay that plan in the traffic.

    The average is over the working day or, if that has no end, until `solution`'s last vehicle is back.
    It is of each road type's speed, or of each arc's travel time.
    """
    instance = solution.instance
    start, end = instance.windows()[0].tolist()
    if end == math.inf:
        end = max((schedule[-1].arrive for schedule in solution.schedules), default=start)
    end = end if end > start else start + 1
    if isinstance(instance.traffic, SpeedProfile):
        steady = replace(instance, traffic=_mean_speeds(instance.traffic, start, end))
    else:
        steady = replace(instance, traffic=_mean_travel_times(instance.traffic, start, end))
    promised = solve(steady)
    replayed = evaluate(instance, promised.routes, solution.pricing, departures=promised.departures)
    return Worth(solution, promised, replayed)


def _mean_speeds(traffic: SpeedProfile, start: float, end: float) -> SpeedProfile:
    shares = np.diff(np.r_[start, traffic.period_starts[1:].clip(start, end), end]) / (end - start)
    return replace(traffic, period_starts=np.array([start]), speeds=(traffic.speeds @ shares)[:, None])


def _mean_travel_times(traffic: ArrivalFunctions, start: float, end: float) -> ArrivalFunctions:
    """Integrate each arc's travel time: a trapezium after each breakpoint, and the constant ends."""
    offsets = traffic.offsets.astype(np.int64)
    first, last = offsets[:-1], offsets[1:] - 1
    leaves, arrivals = traffic.breakpoints.T
    travel, inside = arrivals - leaves, leaves.clip(start, end)
    widths, steps = np.diff(inside, append=end), np.diff(leaves, append=np.inf)
    widths[last], steps[last] = end - inside[last], np.inf
    middles = (inside + widths / 2 - leaves) / np.where(steps > 0, steps, np.inf)
    areas = widths * (travel + middles * np.diff(travel, append=0.0))
    means = (np.add.reduceat(areas, first) + (inside[first] - start) * travel[first]) / (end - start)
    points = np.column_stack([np.full(len(means), start), start + means.clip(0)])
    return ArrivalFunctions(np.arange(len(offsets)), points)


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
