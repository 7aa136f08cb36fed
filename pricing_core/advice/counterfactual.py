"""The energy that a site would have sold had its prices stayed: a Bayesian structural time series.

For week t, with y the log of the site's energy and x that of the other sites,

    y_t = level_t + growth · t + season_t + b · x_t + step · [t ≥ 0] + noise_t.

The level is a random walk, the season a yearly wave, and b is near 1. All are normal, so for given variances the step
follows by generalised least squares. A few weeks cannot fix those variances. So the step's posterior is averaged over
a grid of them, each weighed by its prior and its restricted likelihood.
"""

from __future__ import annotations

import math
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from pricing_core.demand import MOST_WEEKS_AFTER, YEAR_DAYS, PriceChange
from pricing_core.statistics import Estimate

WEEKS_A_YEAR = YEAR_DAYS / 7
# value: prior weight
_SCATTER = {0.7: 1, 1.0: 3, 1.5: 3, 2.3: 2, 3.5: 1, 6.0: 0.5, 12.0: 0.2}  # the noise's variance, over that of chance
_WANDER = {0.01: 1, 0.02: 2, 0.04: 3, 0.07: 2, 0.12: 1, 0.25: 0.3}  # the deviation of the level's change in a week
_SWING = {0.05: 2, 0.15: 2, 0.4: 1}  # the deviation of the season, and half that of a year's growth
_REGULARS = 0.2  # a quiet site wanders as regulars come and go: its variance in a week, over that of chance
_COINCIDENCE = 1.0  # further weeks of wander, for whatever else happened along with the change
_OWN_RESPONSE = 0.3  # the deviation of b
_LEAST_WANDER_ALONE = 0.02  # with no other site, a quiet past does not show that the weather or the roads stayed so
_ODD_WEEK = 2.5  # standard errors


class EnergyStep(NamedTuple):
    """What a change did to the energy sold."""

    log_ratio: Estimate
    without: np.ndarray  # each week's expected kWh at the old prices, for a whole week
    narrowing: dict[int, float]  # for so many more weeks, the interval's width as a share of the present one


def _lasting(weeks: np.ndarray, elsewhere: np.ndarray, wander: float, swing: float) -> np.ndarray:
    """The covariance of all but the noise."""
    since, years = weeks - weeks[0] + _COINCIDENCE * (weeks >= 0), weeks / WEEKS_A_YEAR
    season = np.cos(2 * np.pi * np.subtract.outer(years, years))
    smooth = swing**2 * (season + 4 * np.outer(years, years))
    return np.asarray(
        wander**2 * np.minimum.outer(since, since) + smooth + _OWN_RESPONSE**2 * np.outer(elsewhere, elsewhere)
    )


class _Fits(NamedTuple):
    """One for each covariance."""

    step: np.ndarray
    deviation: np.ndarray
    log_likelihood: np.ndarray
    residual_maker: np.ndarray  # P, for which P y is the inverse covariance times the residuals


def _fit(covariances: np.ndarray, values: np.ndarray, after: np.ndarray) -> _Fits:
    design, precision = np.column_stack([np.ones(len(after)), after]), np.linalg.inv(covariances)
    weighed = precision @ design
    spread = np.linalg.inv(design.T @ weighed)
    solver = spread @ weighed.transpose(0, 2, 1)
    maker = precision - weighed @ solver
    deviance = maker @ values @ values + np.linalg.slogdet(covariances)[1] - np.linalg.slogdet(spread)[1]
    return _Fits((solver @ values)[:, 1], np.sqrt(spread[:, 1, 1]), -deviance / 2, maker)


def _interval(fits: _Fits, weight: np.ndarray) -> Estimate:
    """The median and the central 95% of a mixture of normals."""
    reach = (fits.step - 3 * fits.deviation).min(), (fits.step + 3 * fits.deviation).max()

    def quantile(share: float) -> float:
        return float(
            optimize.brentq(lambda at: weight @ special.ndtr((at - fits.step) / fits.deviation) - share, *reach)
        )

    return Estimate(*map(quantile, (0.5, 0.025, 0.975)))


def _narrowing(weeks: np.ndarray, x: np.ndarray, noise: np.ndarray, wander: float, swing: float) -> dict[int, float]:
    def deviation(more: int) -> float:
        longer = np.append(weeks, weeks[-1] + 1 + np.arange(more))
        scatter = np.diag(np.append(noise, np.full(more, np.median(noise[weeks >= 0]))))
        lasting = _lasting(longer, np.pad(x, (0, more), "edge"), wander, swing)
        return float(_fit((lasting + scatter)[None], 0 * longer, longer >= 0).deviation[0])

    return {
        more: deviation(more) / deviation(0) for more in (2, 4, 6, 8, 12, 16, 20) if weeks[-1] + more < MOST_WEEKS_AFTER
    }


@lru_cache(maxsize=16)
def energy_step(change: PriceChange) -> EnergyStep:
    """For a change with some sessions in several weeks on each side."""
    weeks, share, sessions, kwh, elsewhere, their_noise = (
        np.array([getattr(week, name) for week in change.weeks], float)
        for name in ("number", "share", "sessions", "energy_kwh", "elsewhere", "elsewhere_variance")
    )
    after, x = weeks >= 0, np.log(elsewhere)
    padding = change.size_factor / 2 * kwh.sum() / sessions.sum()  # cancels the logarithm's bias in a quiet week
    values = np.log((kwh + padding) / share) - x
    expected = share * np.where(after, *(sessions[side].sum() / share[side].sum() for side in (after, ~after)))
    chance = change.size_factor / (expected + 0.5) + their_noise

    regulars = _REGULARS * change.size_factor * share.sum() / sessions.sum()
    wanders = {
        math.sqrt(wander**2 + regulars): prior
        for wander, prior in _WANDER.items()
        if change.other_sites or wander >= _LEAST_WANDER_ALONE
    }
    grid = list(product(wanders, _SWING, _SCATTER))
    log_prior = np.log([wanders[wander] * _SWING[swing] * _SCATTER[scatter] for wander, swing, scatter in grid])
    lasting = np.repeat([_lasting(weeks, x, *pair) for pair in product(wanders, _SWING)], len(_SCATTER), axis=0)
    noise, odd = np.outer([scatter for *_, scatter in grid], chance), np.zeros(len(weeks))
    for _ in range(2):  # a week that the others cannot predict, such as Christmas, counts for less the second time
        fits = _fit(lasting + (noise + odd)[:, None] * np.eye(len(weeks)), values, after)
        weight = special.softmax(fits.log_likelihood + log_prior)
        maker, used = fits.residual_maker[weight.argmax()], noise[weight.argmax()] + odd
        odd = np.maximum((maker @ values / np.diag(maker)) ** 2 - _ODD_WEEK**2 / np.diag(maker), 0)

    step = _interval(fits, weight)
    without = np.exp(values + x - used * (maker @ values) - step.mean * after)
    wander, swing, _ = np.exp(weight @ np.log(grid))
    return EnergyStep(step, without, _narrowing(weeks, x, weight @ noise, wander, swing))
