"""What may go wrong with a plan when times vary. Only a day or an objective that asks for it is sampled."""

import math
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import EXPECTED_LATE
from tdvrp.evaluation.solution import Solution

if TYPE_CHECKING:
    from tdvrp.simulation import Simulation

AT_RISK = 0.1
"""A stop or a driver is pointed out if the chance of being late, or of overtime, is above this."""
ROUND_MINUTES = 5
_SAMPLED: "WeakKeyDictionary[Solution, Simulation]" = WeakKeyDictionary()


def sampled(plan: Solution) -> "Simulation | None":
    """What `simulate` gives by default, so that every file and page has the same figures."""
    if plan.instance.variation is None and not plan.pricing.samples_days:
        return None
    if plan not in _SAMPLED:
        from tdvrp.simulation import simulate

        _SAMPLED[plan] = simulate(plan)
    return _SAMPLED[plan]


def risk_figures(plan: Solution) -> dict[str, float]:
    """The share of the stops that are `on_time` and the number that are not, unless a term has the name."""
    found = sampled(plan)
    figures = {"on_time": found.share_on_time, EXPECTED_LATE: found.expected_late} if found else {}
    return {name: value for name, value in figures.items() if name not in plan.terms}


def arrival_range(day: Instance, found: "Simulation", stop: int) -> tuple[float, float]:
    """The range to tell a customer. On a clock, it is widened to round times."""
    soonest, latest = found.arrivals[stop]
    if (clock := day.clock) is None:
        return soonest, latest
    first = math.floor(clock.reading(soonest) / ROUND_MINUTES + 1e-6)
    last = max(math.ceil(clock.reading(latest) / ROUND_MINUTES - 1e-6), first + 1)
    soonest, latest = ((ROUND_MINUTES * k - clock.origin) / clock.minutes_per_unit for k in (first, last))
    return soonest, latest


def percent(share: float, digits: int = 0) -> str:
    """A chance. It reads as 0% or 100% only if it is that."""
    step = 10.0 ** (-2 - digits)
    return f"{min(max(share, step), 1 - step) if 0 < share < 1 else share:.{digits}%}"


def risk_summary(plan: Solution) -> list[str]:
    """Some sentences on how the plan fares, and on whether it reaches the share that was asked for."""
    if not (found := sampled(plan)) or not found.on_time:
        return []
    how, asked = found.variation, plan.pricing.on_time
    sentences = [
        f"On {found.days:,} sampled days, {percent(found.share_on_time, 1)} of the stops were on time, "
        f"and on {percent(found.all_on_time)} of the days all were.",
        f"Days vary by {how.day:.0%}, drives by {how.leg:.0%} and services by {how.service:.0%}"
        + (", which is assumed (variation)." if plan.instance.variation is None else "."),
    ]
    if asked is not None and found.share_on_time < asked:
        sentences.append(
            f"That is below the {100 * asked:g}% that was asked for; more time or vehicles may help."
        )
    return sentences


def risk_lines(plan: Solution) -> list[str]:
    """Each driver and then each stop that is `AT_RISK`, the least sure stop first."""
    if not (found := sampled(plan)):
        return []
    day, hours = plan.instance, zip(plan.vehicle_numbers, found.overtime, strict=True)
    lines = [
        f"{day.vehicle_name(k)}: overtime on {percent(own)} of days" for k, own in hours if own > AT_RISK
    ]
    stops = sorted((chance, stop) for stop, chance in found.on_time.items() if chance < 1 - AT_RISK)
    return lines + [f"{day.label(stop)}: on time on {percent(chance)} of days" for chance, stop in stops]
