"""Fit traffic and services together, and test the fit on days that it has not seen."""

import calendar
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

from tdvrp.basics.checks import Floats
from tdvrp.domain.features import Mask
from tdvrp.formats.decoding.clock import DAY
from tdvrp.learning.legs import Legs, Stays, Visits
from tdvrp.learning.services import Services, fit_services
from tdvrp.learning.traffic import DEFAULT, Traffic, drive, fit_traffic

FOLDS = 5
_MANY = 0.1
"""From this share of calls with only one time, it is worth further fits to get their services right."""
_LEVEL, _LEAST_DIFFERENCE = 0.01, 0.1
"""A weekday gets its own traffic if it differs by this share, at this level of significance."""


@dataclass(frozen=True)
class Fit:
    """What some days say. `traffic` holds on the weekdays that have no factors of their own in `weekdays`."""

    traffic: Traffic
    weekdays: dict[str, Floats]
    services: Services

    def within(self, legs: Legs) -> Floats:
        """The minutes of service that are expected within each leg."""
        return _within(self.services, legs)

    def predict(self, legs: Legs) -> Floats:
        """The minutes of driving on an average day."""
        minutes = drive(self.traffic.factors, legs, self.within(legs)).sum(axis=1)
        for name, factors in self.weekdays.items():
            minutes = np.where(_on(name, legs), drive(factors, legs, self.within(legs)).sum(axis=1), minutes)
        return minutes


@dataclass(frozen=True)
class Estimate:
    """The fit to all days, and its test. The arrays have an entry for each leg.

    Attributes:
        actual: The minutes logged, less those expected of any service within them.
        held_out: The minutes that a fit without the leg's day predicts; None if there is only one day.
        default: The minutes under the built-in traffic.
    """

    legs: Legs
    stays: Stays
    fit: Fit
    actual: Floats
    held_out: Floats | None
    default: Floats


def estimate(visits: Visits, notes: list[str]) -> Estimate:
    """The data choose between models. The simpler one stays unless the other is clearly better."""
    stays, sides = visits.stays(), (True, False) if visits.undivided > _MANY else (True,)
    fits = {side: _fit(visits, visits.legs(side), stays, DEFAULT) for side in sides}
    side = max(fits, key=lambda own: fits[own].traffic.likelihood)
    legs, fit = visits.legs(side), fits[side]
    if (share := np.mean(legs.customer >= 0)) > _MANY:
        told = f" It fits best as the time of {'leaving' if side else 'arriving'}." * (len(sides) > 1)
        notes.append(f"{share:.0%} of the stops have only one time, so their service is inferred.{told}")
    actual = legs.minutes - fit.within(legs)
    held_out = _held_out(visits, legs, stays, DEFAULT) if np.ptp(legs.day) else None
    if legs.work.shape[1] > 1 and held_out is not None:
        by_class = np.repeat(DEFAULT, legs.work.shape[1], axis=0)
        finer = _held_out(visits, legs, stays, by_class)
        gains = np.subtract(*(_losses(legs, actual, own, fit.traffic) for own in (held_out, finer)))
        if gains.mean() > 2 * stats.sem(gains):
            fit, held_out = _fit(visits, legs, stays, by_class), finer
    default = drive(DEFAULT, legs, fit.within(legs)).sum(axis=1)
    return Estimate(legs, stays, fit, actual, held_out, default)


def _fit(visits: Visits, legs: Legs, stays: Stays, prior: Floats) -> Fit:
    count, rounding, has_service = len(visits.customers), visits.resolution**2 / 6, legs.customer >= 0
    services = fit_services(count, stays.customer, stays.minutes, np.full(len(stays), rounding))
    within = _within(services, legs)
    for _ in range(2 if has_service.mean() > _MANY else 1):
        traffic, weekdays = _by_weekday(legs, within, rounding, prior)
        services = fit_services(
            count,
            np.r_[stays.customer, legs.customer[has_service]],
            np.r_[stays.minutes, (legs.minutes - traffic.driving)[has_service]],
            np.r_[np.full(len(stays), rounding), traffic.variances[has_service]],
        )
        within[has_service] = services.from_others[len(stays) :]  # A leg must not explain its own time.
    return Fit(traffic, weekdays, services)


def _by_weekday(
    legs: Legs, within: Floats, rounding: float, prior: Floats
) -> tuple[Traffic, dict[str, Floats]]:
    """The usual days' traffic, which has each leg's figures from its own day's fit; and the odd days'."""
    whole, odd, usual = fit_traffic(legs, within, rounding, prior), {}, np.ones(len(legs), bool)
    ratios = np.log((legs.minutes + 1) / (drive(whole.factors, legs, within).sum(axis=1) + within + 1))
    while name := _odd_weekday(legs[usual], ratios[usual]):
        odd[name], usual = _on(name, legs), usual & ~_on(name, legs)
    if not odd:
        return whole, {}
    fits = [fit_traffic(legs[usual], within[usual], rounding, prior)]
    fits += [fit_traffic(legs[own], within[own], rounding, fits[0].factors) for own in odd.values()]
    of_legs = {name: getattr(whole, name).copy() for name in ("weights", "driving", "variances")}
    for chosen, fit in zip((usual, *odd.values()), fits, strict=True):
        for name, values in of_legs.items():
            values[chosen] = getattr(fit, name)
    return replace(fits[0], **of_legs), {name: fit.factors for name, fit in zip(odd, fits[1:], strict=True)}


def _odd_weekday(legs: Legs, ratios: Floats) -> str | None:
    """The weekday that differs most clearly from the others, all day or in some two hours, if any does.

    Each day gives the median of its legs' log `ratios` to a t-test, so one accident is no evidence.
    """
    found = []
    for opens, length in (0, DAY), *((hour * 60, 120) for hour in range(24)):
        chosen = (legs.start - opens) % DAY < length
        days, counts = np.unique(legs.day[chosen], return_counts=True)
        days = days[counts >= 5]
        medians = np.array([np.median(ratios[chosen & (legs.day == day)]) for day in days])
        for weekday, name in enumerate(calendar.day_name):
            own, others = medians[(days - 1) % 7 == weekday], medians[(days - 1) % 7 != weekday]
            if 2 <= len(own) < len(others):
                found.append((own, others, name))
    tests = [
        (stats.ttest_ind_from_stats(*_moments(own), *_moments(others)).pvalue, name)
        for own, others, name in found
        if abs(own.mean() - others.mean()) > _LEAST_DIFFERENCE
    ]
    chance, name = min(tests, default=(1.0, ""))
    return name if tests and chance * len(found) < _LEVEL else None


def _moments(medians: Floats) -> tuple[float, float, int]:
    """No days are so alike that they vary by less than 2%."""
    return float(medians.mean()), max(float(medians.std(ddof=1)), 0.02), len(medians)


def _held_out(visits: Visits, legs: Legs, stays: Stays, prior: Floats) -> Floats:
    """Cross-validation over days. The days of one weekday are dealt to different folds."""
    days = sorted({*legs.day.tolist()}, key=lambda day: (day % 7, day))
    minutes = np.zeros(len(legs))
    for fold in range(min(FOLDS, len(days))):
        unseen, other_stays = np.isin(legs.day, days[fold::FOLDS]), ~np.isin(stays.day, days[fold::FOLDS])
        minutes[unseen] = _fit(visits, legs[~unseen], stays[other_stays], prior).predict(legs[unseen])
    return minutes


def _losses(legs: Legs, actual: Floats, predicted: Floats, traffic: Traffic) -> Floats:
    """Each leg's squared error in its own standard deviations, once its day's level is known."""
    days, trust = np.unique(legs.day, return_inverse=True)[1], traffic.weights / traffic.variances
    levels = np.bincount(days, trust * predicted * actual) / (np.bincount(days, trust * predicted**2) + 1e-9)
    return trust * (actual - levels[days] * predicted) ** 2


def _within(services: Services, legs: Legs) -> Floats:
    return np.r_[services.minutes, 0.0][legs.customer]


def _on(weekday: str, legs: Legs) -> Mask:
    return (legs.day - 1) % 7 == [*calendar.day_name].index(weekday)
