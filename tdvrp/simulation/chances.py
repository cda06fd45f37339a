"""Sum up what the sampled days did to a plan."""

from dataclasses import dataclass, field

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.errors import fault
from tdvrp.domain.objective import Objective
from tdvrp.domain.variation import Variation
from tdvrp.evaluation.packing import build_model
from tdvrp.evaluation.solution import Solution
from tdvrp.kernels.model import Model
from tdvrp.simulation.driving import draw_luck, drive_days, factors
from tdvrp.simulation.timetable import INSTANT, timetable_of

DAYS = 2000
RANGE = (0.05, 0.95)
"""The quantiles at which the range of an arrival begins and ends."""


@dataclass(frozen=True, eq=False)
class Simulation:
    """How a plan fares when times vary. Once its day has begun, only the stops that are ahead count.

    Attributes:
        variation: What the days were sampled from.
        days: How many there were.
        on_time: For each stop, by its node, the chance that its service begins before its window closes.
        arrivals: For each stop, the times between which its service begins on nine days of ten.
        overtime: For each route, the chance that it ends after its shift, or takes longer than it may.
        expected_late: How many stops are late on an average day.
        all_on_time: The share of the days on which no stop is late.
    """

    variation: Variation
    days: int
    on_time: dict[int, float] = field(repr=False)
    arrivals: dict[int, tuple[float, float]] = field(repr=False)
    overtime: list[float] = field(repr=False)
    expected_late: float
    all_on_time: float

    @property
    def share_on_time(self) -> float:
        """The share of the stops that are on time on an average day."""
        return 1 - self.expected_late / max(len(self.on_time), 1)


def simulate(
    plan: Solution, variation: Variation | None = None, *, days: int = DAYS, seed: int = 1
) -> Simulation:
    """Drive a plan through sampled days. Each route leaves when the plan says.

    Args:
        plan: What to drive.
        variation: How much times vary. By default it is the instance's, or else a typical one.
        days: How many days to sample.
        seed: The same seed gives the same days.
    """
    if not isinstance(plan, Solution):
        raise fault("plan", f"must be a Solution, not {plan!r:.40}")
    if not isinstance(variation, Variation | None):
        raise fault("variation", f"must be a tdvrp.Variation, not {variation!r:.40}")
    days, rng = (
        checks.integer("days", days, 1, 1_000_000),
        np.random.default_rng(checks.integer("seed", seed)),
    )
    model = build_model(plan.instance, Objective(duration=1, free_departure=False))
    return simulate_on(model, plan, variation or plan.instance.variation or Variation(), days, rng)


def simulate_on(
    model: Model, plan: Solution, variation: Variation, days: int, rng: np.random.Generator
) -> Simulation:
    """`simulate`, for callers that already hold the instance's model."""
    day_factors, late_stops = factors(rng, variation.day, days), np.zeros(days)
    on_time, arrivals, overtime = dict[int, float](), dict[int, tuple[float, float]](), []
    for place in range(len(plan.routes)):
        timetable = timetable_of(plan, place)
        outcomes = drive_days(model, timetable, draw_luck(rng, variation, day_factors, len(timetable.calls)))
        is_ahead = timetable.calls["is_ahead"]
        stops = timetable.calls["node"][is_ahead].tolist()
        ranges = np.quantile(outcomes.begins[:, is_ahead], RANGE, axis=0)
        arrivals |= dict(zip(stops, zip(*ranges.tolist(), strict=True), strict=True))
        on_time |= dict(zip(stops, (1 - outcomes.late[:, is_ahead].mean(axis=0)).tolist(), strict=True))
        overtime.append(float(np.mean(outcomes.ends > timetable.regular_end + INSTANT)))
        late_stops += outcomes.late.sum(axis=1)
    summary = float(late_stops.mean()), float(np.mean(late_stops == 0))
    return Simulation(variation, days, on_time, arrivals, overtime, *summary)
