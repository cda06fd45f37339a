"""Tell ordinary times from those that have a break, a wait or an unlogged stop in them.

A time is taken to come from a mixture. Mostly it is log-normal about its expected value. Sometimes a delay is
added, which is itself log-normal, and rarely it is too short to be true. Fitting by expectation-maximisation
weights each time by its chance of being ordinary, so no fixed cut trims the slow tail and biases the mean.
"""

import numpy as np

from tdvrp.basics.checks import Floats

_DELAY_MINUTES, _DELAY_SPREAD = 15.0, 0.9
_TOO_SHORT = 0.005


def ordinary(
    minutes: Floats, expected: Floats, variance: Floats, additive: Floats | float, delayed: float
) -> tuple[Floats, Floats]:
    """For each time, its chance of being ordinary, and its log-likelihood.

    Args:
        additive: The part of the `variance` that does not grow with the time, such as that of rounding.
        delayed: The share of times that have a delay.
    """
    shift = 3 * np.sqrt(additive)  # A short time may be rounded to 0, which a plain log-normal rules out.
    spread = np.log1p(variance / (expected + shift) ** 2)
    usual = (1 - delayed) * _log_normal(minutes + shift, np.log(expected + shift) - spread / 2, spread)
    late = delayed * _log_normal(minutes - expected, np.log(_DELAY_MINUTES), _DELAY_SPREAD**2)
    density = usual + late + _TOO_SHORT * (minutes < expected) / (expected + shift) + 1e-12
    return usual / density, np.log(density)


def delayed_share(weights: Floats) -> float:
    """The share of times that are not ordinary, with a few imagined ones so that it is never 0."""
    return float(min((np.sum(1 - weights) + 1) / (len(weights) + 20), 0.4))


def _log_normal(values: Floats, mean: Floats | float, variance: Floats | float) -> Floats:
    values = np.maximum(values, 1e-9)
    return np.exp(-((np.log(values) - mean) ** 2) / (2 * variance)) / (values * np.sqrt(2 * np.pi * variance))
