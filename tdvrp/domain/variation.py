"""How far a real day strays from the times that a plan assumes."""

from dataclasses import dataclass, fields

from tdvrp.basics import checks


@dataclass(frozen=True, kw_only=True)
class Variation:
    """Three coefficients of variation. At 0.2, the standard deviation of a time is a fifth of its mean.

    Each is that of a log-normal factor whose mean is 1, so the times of a plan are the expected ones.
    The defaults are assumed values for a town, not measured ones.

    Attributes:
        day: Of the factor that all the driving of one day shares, as on a day of rain.
        leg: Of a further factor on each single drive.
        service: Of a factor on the time at each stop.
    """

    day: float = 0.08
    leg: float = 0.2
    service: float = 0.3

    def __post_init__(self) -> None:
        for name in (field.name for field in fields(self)):
            checks.settle(self, **{name: checks.number(f"variation.{name}", getattr(self, name), 0.0, 2.0)})
