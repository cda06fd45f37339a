"""How good an estimate is, and what to say of it."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from tdvrp.basics.checks import Floats, Ints
from tdvrp.domain.features import Mask
from tdvrp.domain.variation import Variation
from tdvrp.formats.decoding.clock import DAY
from tdvrp.formats.planner.service_times import ANY_OTHER
from tdvrp.formats.traffic.factors import FACTOR_RANGE
from tdvrp.formats.traffic.reader import FREE_FLOW_SPEED
from tdvrp.learning.estimate import estimate
from tdvrp.learning.legs import Visits
from tdvrp.learning.rows import Log, SetAside
from tdvrp.learning.times import shown_day
from tdvrp.learning.traffic import SLOT, STARTS

FEW_LEGS, _FEW_DAYS = 25, 10
"""An hour with fewer drives is thin, and so is a log with fewer days."""
_WILD_LEGS, _FEW_ORDINARY = 0.6, 0.7
"""Legs that vary by more, or of which a smaller share is ordinary, suggest that the log was misread."""


class Review:
    """Estimates, and judges the result by the ordinary legs.

    Attributes:
        slots: For each leg, the half hour in which the middle of its drive falls; `hours` has the hour.
        counts: For each hour, the ordinary legs in it.
        services: Each customer's name, mean minutes and number of visits.
    """

    def __init__(self, log: Log, visits: Visits, on_roads: bool) -> None:
        self.log, self.visits, self.on_roads = log, visits, on_roads
        self.estimate = estimate(visits, log.notes)
        self.legs, self.fit = self.estimate.legs, self.estimate.fit
        traffic, services = self.fit.traffic, self.fit.services
        self.days, self.is_ordinary = np.unique(self.legs.day).tolist(), traffic.weights >= 0.5
        self.slots = ((self.legs.start + traffic.driving / 2) % DAY // SLOT).astype(int)
        self.hours = STARTS[self.slots] // 60
        self.counts = np.bincount(self.hours[self.is_ordinary], minlength=24)
        spreads = {"day": traffic.day, "leg": traffic.leg, "service": services.variation}
        self.variation = Variation(**{key: round(min(float(own), 2.0), 3) for key, own in spreads.items()})
        listed = zip(
            visits.customers, services.minutes.round(1).tolist(), services.visits.tolist(), strict=True
        )
        self.services = sorted(own for own in listed if own[0] and own[2])
        self.services += [(ANY_OTHER, round(services.usual, 1), 0)] * len(services.weights[:1])
        self.set_aside = sorted([*log.set_aside, *self._unusual()])

    def as_written(self, factors: Floats) -> Floats:
        """Factors as they are on roads, and otherwise as km/h."""
        factors = factors.clip(*FACTOR_RANGE)
        return factors.round(3) if self.on_roads else (FREE_FLOW_SPEED / factors).round(1)

    def totals(self, minutes: Floats, groups: Ints) -> Floats:
        """The sum over the ordinary legs of each group that has any."""
        numbers = np.unique(groups[self.is_ordinary], return_inverse=True)[1]
        return np.bincount(numbers, minutes[self.is_ordinary]).astype(float)

    def errors(self, predicted: Floats) -> dict[str, float]:
        """The mean absolute error of some sums of driving, as a share of them."""
        actual, legs = self.estimate.actual, self.legs
        groups = {"drive": legs.entry, "hour": legs.day * 24 + self.hours, "shift": legs.shift}
        total = max(actual[self.is_ordinary].sum(), 1)
        return {
            key: np.abs(self.totals(predicted - actual, own)).sum() / total for key, own in groups.items()
        }

    def findings(self) -> Iterator[str]:
        """What was learned."""
        first, last, varies = shown_day(self.days[0]), shown_day(self.days[-1]), self.variation
        days = f"{len(self.days)} days, {first} to {last}" if first != last else first
        yield f"Learned from {self.counts.sum():,} drives on {days}."
        values = self.as_written(self.fit.traffic.factors)[
            :, self.counts[STARTS // 60] >= self.counts.max() / 10
        ]
        low, high = values.min(), values.max()
        if self.on_roads:
            classes = ", by class of road" * (len(values) > 1)
            yield f"Driving takes {low:.2f} to {high:.2f} times as long as on empty roads{classes}."
        else:
            yield f"Speeds in the working hours run from {low:.0f} to {high:.0f} km/h."
        yield from (
            f"{name}s differ from the other days, and have their own traffic." for name in self.fit.weekdays
        )
        if self.services:
            *known, (_, usual, _) = self.services
            yield f"A stop takes {usual:g} min on average; {len(known)} customers have their own time."
        yield f"Days vary by {varies.day:.0%}, legs by {varies.leg:.0%} and services by {varies.service:.0%}."
        if self.estimate.held_out is not None:
            learned, default = (
                self.errors(own)["hour"] for own in (self.estimate.held_out, self.estimate.default)
            )
            yield (
                f"On a day that it did not learn from, an hour's driving is off by {learned:.1%}, "
                f"against {default:.1%} with the default traffic. "
                "Both include how that day differs from the average."
            )

    def caveats(self) -> Iterator[str]:
        """Where little is known."""
        if (days := len(self.days)) < _FEW_DAYS:
            margin = 2 * np.median(self.fit.traffic.margins[self.slots])
            yield (
                f"That is little to go on: with only {days} day{'s' * (days > 1)}, driving times may be "
                f"off by {margin:.0%} either way, and they lean on the default traffic. "
                f"Log {_FEW_DAYS} days or more."
            )
        if thin := _spans((self.counts > 0) & (self.counts < FEW_LEGS)):
            yield f"Thin hours, with under {FEW_LEGS} drives each, lean on their neighbours: {thin}."
        if empty := _spans(self.counts == 0):
            yield f"Hours with no drives follow their neighbours and the default traffic: {empty}."
        if self.variation.leg > _WILD_LEGS or self.is_ordinary.mean() < _FEW_ORDINARY:
            yield "The times fit the distances badly. Check the positions, and how the columns were read."

    def omissions(self) -> Iterator[str]:
        """How much was set aside, for each reason."""
        if self.set_aside:
            yield f"Set aside, among {self.log.rows:,} rows:"
        for reason, count in Counter(row.reason for row in self.set_aside).most_common():
            yield f"{count:>6,}  {reason}"

    def _unusual(self) -> Iterator[SetAside]:
        """The drives that made no leg, and the legs and the stays that the fit took for something else."""
        for call in self.visits.ways.keys() - {*self.legs.entry.tolist()}:
            yield self.visits.entries[call].aside("a time is missing that the drive to it needs")
        traffic, services, stays = self.fit.traffic, self.fit.services, self.estimate.stays
        for what, spans, weights, usual in (
            ("drive to it", self.legs, traffic.weights, traffic.driving + self.fit.within(self.legs)),
            ("stop", stays, services.weights, services.minutes[stays.customer]),
        ):
            for k in np.flatnonzero(weights[: len(spans)] < 0.5):
                cause = (
                    "long, as with a break or an unlogged stop" if spans.minutes[k] > usual[k] else "short"
                )
                detail = f"{spans.minutes[k]:.0f} min, against a usual {usual[k]:.0f}"
                yield self.visits.entries[spans.entry[k]].aside(f"the {what} was unusually {cause}", detail)


def _spans(hours: Mask) -> str:
    """Runs of hours, as in "06:00-08:00, 22:00-02:00"."""
    starts, ends = np.flatnonzero(hours & ~np.roll(hours, 1)), np.flatnonzero(hours & ~np.roll(hours, -1)) + 1
    ends = np.roll(ends, -1) if hours[0] and hours[-1] else ends
    found = ", ".join(f"{start:02d}:00-{end:02d}:00" for start, end in zip(starts, ends, strict=True))
    return "all day" if hours.all() else found
