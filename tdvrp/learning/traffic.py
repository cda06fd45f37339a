"""Fit the factor by which driving is slowed in each half hour, under the planner's own travel model.

A leg's expected time is its drive through the half hours, times a factor for its day. The fit is penalised
quasi-likelihood by Gauss-Newton steps, so it gives mean times. The penalty has three parts:

- A step from one half hour to the next has a Cauchy prior, which evens out noise and keeps a real step sharp.
- Each half hour is drawn gently towards the prior profile, which decides where there are no legs.
- The level of the whole profile leaves the prior's only as far as the number of days can show.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.optimize import nnls

from tdvrp.basics.checks import Floats
from tdvrp.domain.variation import Variation
from tdvrp.formats.decoding.clock import DAY, minutes_of
from tdvrp.formats.traffic.reader import FREE_FLOW_SPEED, RUSH_HOUR
from tdvrp.learning.legs import Legs
from tdvrp.learning.noise import delayed_share, ordinary

SLOT = 30
STARTS = np.arange(0, DAY, SLOT)
SLOTS = len(STARTS)
_RUSH = np.searchsorted([*map(minutes_of, RUSH_HOUR)], STARTS, side="right") - 1
DEFAULT = FREE_FLOW_SPEED / np.array([[*RUSH_HOUR.values()]])[:, _RUSH]
"""The built-in traffic, as class of road x half hour."""
_STEP, _PULL, _CLASS_PULL = 0.03, 0.4, 0.8
"""The priors' scales, in the logarithm of a factor."""
_IMAGINED_DAYS, _IMAGINED_LEGS = 4, 10
"""The typical variation counts as so many observations."""
_LOOSE_ROUNDS, _ROUNDS = 3, 40
_ALIKE = 0.02


@dataclass(frozen=True)
class Traffic:
    """A fit.

    Attributes:
        factors: Class of road x half hour.
        margins: For each half hour, the standard error of its factor, as a share of it.
        day: The coefficient of variation of a day, as `leg` is that of a leg.
        weights: For each leg, its chance of being ordinary.
        driving: For each leg, its expected driving on its own day.
        variances: For each leg, how far its time strays from that, apart from any service.
        likelihood: The mean of the legs' log-likelihoods.
    """

    factors: Floats
    margins: Floats
    day: float
    leg: float
    weights: Floats
    driving: Floats
    variances: Floats
    likelihood: float


def drive(factors: Floats, legs: Legs, services: Floats) -> sparse.csr_array:
    """Leg x (class of road, half hour): the minutes that each drive takes there."""
    work = legs.work if len(factors) > 1 else legs.work.sum(axis=1, keepdims=True)
    on, time, ahead = np.arange(len(legs)), legs.start + services * legs.serves_first, np.ones(len(legs))
    slot, parts = (time // SLOT).astype(int), []
    while len(on):
        whole = work[on] * factors[:, slot % SLOTS].T
        share = np.minimum(ahead, ((slot + 1) * SLOT - time) / whole.sum(axis=1))
        parts += [(share * own, on, k * SLOTS + slot % SLOTS) for k, own in enumerate(whole.T)]
        goes_on = share < ahead
        on, ahead, slot = on[goes_on], (ahead - share)[goes_on], slot[goes_on] + 1
        time = slot * float(SLOT)
    minutes, rows, columns = map(np.concatenate, zip(*parts, strict=True))
    return sparse.csr_array((minutes, (rows, columns)), shape=(len(legs), factors.size))


def fit_traffic(legs: Legs, services: Floats, rounding: float, prior: Floats) -> Traffic:
    """`services` are the minutes within each leg, up to a common factor. `rounding` is a variance."""
    typical, size, every = Variation(), prior.size, np.arange(len(legs))
    days = np.unique(legs.day, return_inverse=True)[1]
    rows, targets, scales, is_step = _penalty(np.log(prior))
    values = np.r_[_first_guess(legs, services, prior).ravel(), np.zeros(days.max() + 2)]
    spreads, day, delayed = np.where(is_step, scales + 0.15, scales) ** 2, typical.day**2, 0.1
    parts = np.array([0.35**2, rounding, 0.4**2])
    for done in range(_ROUNDS):
        within, of_day = services * np.exp(values[-1]), np.exp(values[size:-1])[days]
        slopes = sparse.diags_array(of_day) @ drive(np.exp(values[:size]).reshape(prior.shape), legs, within)
        driving = slopes.sum(axis=1)
        sources = np.column_stack([driving**2, np.ones(len(legs)), within**2])
        errors, variances = legs.minutes - driving - within, sources @ parts
        weights, likelihoods = ordinary(legs.minutes, driving + within, variances, parts[1], delayed)

        slopes = sparse.hstack([slopes, sparse.csr_array((driving, (every, days))), within[:, None]], "csr")
        weighted = slopes.T @ sparse.diags_array(weights / variances)
        precision, pull = (weighted @ slopes).toarray(), weighted @ errors
        precision[:size, :size] += rows.T @ (rows / spreads[:, None])
        pull[:size] -= rows.T @ ((rows @ values[:size] - targets) / spreads)
        others = np.r_[np.full(days.max() + 1, 1 / day), 1.0]
        precision[size:, size:] += np.diag(others)
        pull[size:] -= others * values[size:] + np.r_[np.full(days.max() + 1, 0.5), 0.0]  # A day's mean is 1.
        covariance = np.linalg.inv(precision)
        values += (step := np.clip(covariance @ pull, -0.5, 0.5))
        if done < _LOOSE_ROUNDS:  # Until the profile is roughly right, a rush hour would pass for delays.
            continue

        squares = (rows @ values[:size]) ** 2 + np.sum(rows @ covariance[:size, :size] * rows, axis=1)
        spreads = np.where(is_step, (scales**2 + squares) / 2, spreads)
        squares = values[size:-1] ** 2 + np.diag(covariance)[size:-1]
        day = (squares.sum() + _IMAGINED_DAYS * typical.day**2) / (len(squares) + _IMAGINED_DAYS)
        parts, delayed = _variances(sources, errors, weights, parts, rounding), delayed_share(weights)
        if done > 3 * _LOOSE_ROUNDS and np.abs(step).max() < 2e-3:
            break

    usage, covariance = (weights @ slopes)[:size] / (weights @ driving), covariance[:size, :size]
    logs = values[:size] - _doubtful_level(values[:size] - np.log(prior).ravel(), covariance, usage)
    mixes = np.kron(usage.reshape(prior.shape).sum(axis=1), np.eye(SLOTS))
    margins = np.sqrt(np.sum(mixes @ covariance * mixes, axis=1))
    variances = sources[:, :2] @ parts[:2]
    leg = np.sqrt(weights @ (variances - rounding) / (weights @ driving**2))
    factors = _in_periods(np.exp(logs).reshape(prior.shape))
    return Traffic(
        factors, margins, np.sqrt(np.expm1(day)), leg, weights, driving, variances, likelihoods.mean()
    )


def _penalty(prior: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Combinations of the log factors, what each is drawn to and on what scale, and which are steps."""
    count, slots = len(prior), np.eye(SLOTS)
    mean, steps = np.full((1, count), 1 / count), slots - np.roll(slots, 1, axis=0)
    usual, apart = prior.mean(axis=0), np.eye(count) - mean
    loose = _STEP + 0.5 * np.abs(steps @ usual)
    blocks = [(np.kron(mean, steps), loose, True), (np.kron(mean, slots - 1 / SLOTS), _PULL, False)]
    blocks += [(np.kron(mean, slots.mean(axis=0)[None]), 1.0, False)]
    if count > 1:
        blocks += [
            (np.kron(apart, steps), np.tile(loose, count), True),
            (np.kron(apart, slots), _CLASS_PULL, False),
        ]
    rows = np.vstack([own for own, _, _ in blocks])
    scales, is_step = (np.concatenate([np.broadcast_to(b[k], len(b[0])) for b in blocks]) for k in (1, 2))
    return rows, rows @ prior.ravel() * ~is_step, scales, is_step


def _first_guess(legs: Legs, services: Floats, prior: Floats) -> Floats:
    """The prior's log factors, moved by a low quantile of how the legs of each half hour compare with it."""
    ratios = np.log((legs.minutes + 1) / (drive(prior, legs, services).sum(axis=1) + services + 1))
    slots = (legs.start + legs.minutes / 2) // SLOT % SLOTS
    by_slot = [own if len(own := ratios[slots == slot]) > 5 else ratios for slot in range(SLOTS)]
    return np.log(prior) + [np.quantile(own, 0.4) for own in by_slot]


def _variances(sources: Floats, errors: Floats, weights: Floats, parts: Floats, rounding: float) -> Floats:
    """The `parts` after a step of Fisher scoring.

    Of a leg's variance, one grows with the drive, one is constant, and one grows with a service within it.
    """
    typical = np.array([Variation().leg, 0.0, Variation().service]) ** 2
    scale = np.sqrt(weights) / (sources @ parts)
    imagined = np.sqrt(_IMAGINED_LEGS) * (typical > 0) / np.maximum(parts, typical)
    rows = np.vstack([sources * scale[:, None], np.diag(imagined)])
    found = nnls(rows, np.r_[scale * (errors**2 - rounding), imagined * typical])[0]
    return found + np.array([1e-4, rounding, 0.0])


def _doubtful_level(deviations: Floats, covariance: Floats, usage: Floats) -> float:
    """How much of the mean deviation from the prior to take for chance, by the James-Stein rule.

    A prior whose shape is far off says little of the level either. That is a mean of some four periods.
    """
    level = float(usage @ deviations)
    plausible = max(level**2, float(usage @ (deviations - level) ** 2) / 4, 1e-12)
    return level * min(float(usage @ covariance @ usage) / plausible, 1.0)


def _in_periods(factors: Floats) -> Floats:
    """The factors, with their mean for each run of half hours that are nearly alike."""
    factors, first = factors.copy(), 0
    for end in range(1, SLOTS + 1):
        if end == SLOTS or np.ptp(np.log(factors[:, first : end + 1]), axis=1).max() > _ALIKE:
            factors[:, first:end], first = factors[:, first:end].mean(axis=1, keepdims=True), end
    return factors
