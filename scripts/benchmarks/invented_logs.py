"""Drivers' logs with a known truth. Nothing here uses tdvrp."""

import datetime as dt
import math
import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

Point = tuple[float, float]
"""(longitude, latitude)."""
Profile = Mapping[float, Sequence[float]]
"""From each hour on, the factor on the free-flow time of each class of road."""
Ways = Callable[[Point, Point], Sequence[float]]
"""The free-flow minutes of a trip on each class of road."""
MONDAY = dt.datetime(2026, 3, 2)


def straight(one: Point, other: Point) -> list[float]:
    """At 60 km/h, over 1.3 times the straight line."""
    east = (one[0] - other[0]) * math.cos(math.radians((one[1] + other[1]) / 2))
    return [1.3 * 111.195 * math.hypot(east, one[1] - other[1])]


def from_speeds(speeds: Mapping[float, float]) -> Profile:
    """The profile that gives these km/h on `straight` ways."""
    return {hour: [60 / speed] for hour, speed in speeds.items()}


def driven(profile: Profile, way: Sequence[float], leave: float) -> float:
    """The minutes of a trip that leaves so many minutes after midnight. Its pace changes in mid-trip."""
    time, ahead = leave, 1.0
    while True:
        hour = time % 1440 / 60 + 1e-9
        factors = profile[max((start for start in profile if start <= hour), default=max(profile))]
        whole = sum(minutes * factor for minutes, factor in zip(way, factors, strict=True))
        room = 60 * (min((start for start in profile if start > hour), default=24) - hour) + 1e-7
        if ahead * whole <= room:
            return time + ahead * whole - leave
        time, ahead = time + room, ahead - room / whole


def scattered(count: int, seed: int = 0) -> list[Point]:
    """A depot and some customers within about 6 km of it."""
    rng = random.Random(seed)
    return [
        (round(4.4 + rng.uniform(-0.08, 0.08), 5), round(51.2 + rng.uniform(-0.05, 0.05), 5))
        for _ in range(count + 1)
    ]


@dataclass
class Firm:
    """Vans that make one round each working day, from the first of the `points` and back.

    Attributes:
        starts: The hours between which they leave.
        variation: The coefficients of variation of days, legs and services.
        slips: The shares of rows that are missing, and that were ticked off only on leaving.
        fridays: Their traffic, if it differs.
    """

    profile: Profile
    points: Sequence[Point] = field(default_factory=lambda: scattered(120))
    ways: Ways = straight
    vans: int = 6
    stops: int = 26
    starts: tuple[float, float] = (6.5, 11.0)
    variation: tuple[float, float, float] = (0.08, 0.2, 0.3)
    slips: tuple[float, float] = (0.02, 0.03)
    fridays: Profile | None = None

    def service(self, customer: int) -> float:
        """A customer's mean minutes."""
        return 6 * math.exp(random.Random(customer).gauss(0, 0.5))

    def log(self, days: int, seed: int) -> list[dict[str, Any]]:
        """A row for each stop, with its times cut to the minute. Half an hour's lunch is not logged."""
        rng, rows = random.Random(seed), []

        def factor(which: int) -> float:
            spread = math.sqrt(math.log1p(self.variation[which] ** 2))
            return rng.lognormvariate(-(spread**2) / 2, spread)

        for date in (MONDAY + dt.timedelta(day // 5 * 7 + day % 5) for day in range(days)):
            profile, of_day = (
                self.fridays if self.fridays and date.weekday() == 4 else self.profile,
                factor(0),
            )
            for van in range(1, self.vans + 1):
                time = 60 * rng.uniform(*self.starts)
                here, lunch, calls = 0, time + rng.uniform(180, 270), list[Any]([(0, None, time)])
                for there in [*self._round(rng), 0]:
                    if time > lunch:
                        time, lunch = time + 30, math.inf
                    time += (
                        driven(profile, self.ways(self.points[here], self.points[there]), time)
                        * of_day
                        * factor(1)
                    )
                    arrived, time, here = time, time + self.service(there) * factor(2), there
                    if not there:
                        calls.append((0, arrived, None))
                    elif rng.random() >= self.slips[0]:
                        calls.append((there, time if rng.random() < self.slips[1] else arrived, time))
                rows += [self._row(date, van, *call) for call in calls]
        return rows

    def _round(self, rng: random.Random) -> list[int]:
        """Each stop is one of the few that are nearest to the last."""
        left, order = rng.sample(range(1, len(self.points)), self.stops), [0]
        while left:
            left.sort(key=lambda stop: straight(self.points[order[-1]], self.points[stop]))
            order.append(left.pop(rng.randrange(min(len(left), 4))))
        return order[1:]

    def _row(self, date: dt.datetime, van: int, stop: int, *times: float | None) -> dict[str, Any]:
        arrived, left = (
            "" if time is None else f"{date + dt.timedelta(minutes=time):%H:%M}" for time in times
        )
        row = {
            "Date": f"{date:%Y-%m-%d}",
            "Vehicle": f"Van {van}",
            "Customer": f"Shop {stop}" if stop else "Depot",
        }
        return row | {
            "Lat": self.points[stop][1],
            "Lon": self.points[stop][0],
            "Arrived": arrived,
            "Left": left,
        }


def as_columns(rows: Sequence[Mapping[str, Any]]) -> dict[str, list[Any]]:
    """The rows as a mapping of columns."""
    return {heading: [row[heading] for row in rows] for heading in rows[0]}
