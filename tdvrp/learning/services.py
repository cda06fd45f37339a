"""Fit the mean time at each customer. One with few visits leans on the mean of all."""

from dataclasses import dataclass

import numpy as np

from tdvrp.basics.checks import Floats, Ints
from tdvrp.domain.variation import Variation
from tdvrp.learning.noise import delayed_share, ordinary

_USUAL_MINUTES, _USUAL_SPREAD = 5.0, 0.4
"""The first guess of a service, and of the standard deviation of the customers' log means."""
_IMAGINED, _ROUNDS = 3, 30


@dataclass(frozen=True)
class Services:
    """A fit.

    Attributes:
        minutes: For each customer, the mean.
        visits: For each customer, how many there were.
        usual: The mean for a customer that the log does not have.
        variation: The coefficient of variation from visit to visit.
        weights: For each visit, its chance of being ordinary.
        from_others: For each visit, its customer's mean as the other visits give it.
    """

    minutes: Floats
    visits: Ints
    usual: float
    variation: float
    weights: Floats
    from_others: Floats


def fit_services(count: int, customers: Ints, minutes: Floats, noise: Floats) -> Services:
    """The customers' log means are random effects. `noise` is the variance of measuring each visit."""
    typical = Variation().service
    if not len(minutes):
        return Services(
            np.full(count, _USUAL_MINUTES), np.zeros(count, int), _USUAL_MINUTES, typical, minutes, minutes
        )
    usual = max(float(np.median(minutes)), 0.5)
    order, visits = np.lexsort((minutes, customers)), np.bincount(customers, minlength=count)
    medians = minutes[order][np.minimum(np.cumsum(visits) - visits // 2 - 1, len(order) - 1)]
    common, seen = np.log(usual), visits > 0
    logs = np.where(visits > 1, np.log(np.maximum(medians, usual / 4)), common)
    between, within, delayed, doubt = (
        _USUAL_SPREAD**2,
        typical**2,
        0.05,
        _USUAL_SPREAD**2 / (visits + 1),
    )
    for _ in range(_ROUNDS):
        means = np.exp(logs)[customers]
        variances = within * means**2 + noise
        weights = ordinary(minutes, means, variances + doubt[customers] * means**2, noise, delayed)[0]
        trust, errors = weights * means**2 / variances, minutes / means - 1
        doubt = 1 / (np.bincount(customers, trust, count) + 1 / between)
        logs += np.clip(
            doubt * (np.bincount(customers, trust * errors, count) - (logs - common) / between), -0.5, 0.5
        )
        common, delayed = logs[seen].mean(), delayed_share(weights)
        between = _mean((logs - common) ** 2 + doubt, seen.astype(float), _USUAL_SPREAD**2)
        squares = errors**2 + doubt[customers] - noise / means**2
        within = max(_mean(squares, trust**2 * within**2, typical**2), 1e-4)
    means = np.exp(logs + doubt / 2)
    means *= max(float(weights @ minutes), 0.1) / (
        weights @ means[customers]
    )  # Together they take as long as logged.
    leverage = doubt[customers] * trust
    from_others = means[customers] * np.exp(-errors * leverage / (1 - leverage))
    return Services(means, visits, float(means[seen].mean()), float(np.sqrt(within)), weights, from_others)


def _mean(values: Floats, weights: Floats, usual: float) -> float:
    """A weighted mean, with a few imagined values beside the real ones."""
    return float((weights @ values + _IMAGINED * usual) / (weights.sum() + _IMAGINED))
