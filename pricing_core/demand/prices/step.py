"""The sensitivity from one change of price, against sites whose price stayed.

Each week gives the log ratio of the site's demand to the others', which is free of whatever they have in common. Its
step at the change is found by generalised least squares. Weeks are not independent: the ratio may wander and drift,
and no site follows the others' season exactly. The interval allows for each of those.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from pricing_core.demand.prices.curve import Unmeasured
from pricing_core.demand.prices.exposure import Starts

FEWEST_WEEKS, MOST_WEEKS = 4, 12  # on each side
_WANDER = 0.006  # the deviation of the ratio's lasting change in a week
_DRIFT = 0.0025  # of its steady change in a week, unless the log shows more
_OWN_SEASON = 0.15  # of the share by which a site moves more, or less, than the others do
_RIVAL_STEP = 3.5  # standard errors


class _Regression(NamedTuple):
    beta: np.ndarray
    variance: np.ndarray
    scatter: float  # χ² for each degree of freedom


def _gls(columns: list[np.ndarray], values: np.ndarray, covariance: np.ndarray) -> _Regression:
    """With a constant as the last column."""
    x = np.column_stack([*columns, np.ones(len(values))]).astype(float)
    beta, spread, notes, *_ = optimize.curve_fit(
        lambda x, *beta: x @ beta, x, values, np.ones(x.shape[1]), covariance, True, full_output=True
    )
    return _Regression(beta, np.diag(spread), float(np.sum(notes["fvec"] ** 2)) / (len(values) - x.shape[1]))


def _weekly(starts: Starts, week: np.ndarray, weeks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each week's log level, and its variance if counts are Poisson."""
    seen, usual = (np.array([each[week == number].sum() for number in weeks]) for each in starts)
    return np.log((seen + 0.5) / (usual + 0.5)), 1 / (seen + 0.5)


def _change(starts: Starts, after: np.ndarray) -> tuple[float, float]:
    """The log ratio of the level after to that before, and its variance if counts are Poisson."""
    level, variance = _weekly(starts, after, np.array([False, True]))
    return float(level[1] - level[0]), float(variance.sum())


def _disagreement(controls: list[Starts], after: np.ndarray, scatter: float) -> float:
    """The variance of a site's own change, from how the others differ beyond chance (DerSimonian and Laird)."""
    if len(controls) < 2:
        return 0.0
    change, variance = np.transpose([_change(control, after) for control in controls])
    weight = 1 / (scatter * variance)
    excess = weight @ (change - np.average(change, weights=weight)) ** 2 - 2 * (len(controls) - 1)
    return max(0.0, float(excess / (weight.sum() - weight @ weight / weight.sum())))


def step_effect(site: Starts, controls: list[Starts], week: np.ndarray) -> tuple[float, float]:
    """The log ratio of demand after the change to that before, and its 95% margin.

    `week` numbers each day's week, from 0 at the change.
    """
    pooled = Starts(*np.sum(controls, axis=0))
    both = (site.usual > 0) & (pooled.usual > 0)
    site, pooled = (Starts(each.seen * both, each.usual * both) for each in (site, pooled))
    weeks, days = np.unique(week[both], return_counts=True)
    weeks = weeks[days >= 4]
    after = weeks >= 0
    if min(after.sum(), (~after).sum()) < FEWEST_WEEKS:
        raise Unmeasured(f"fewer than {FEWEST_WEEKS} weeks on one side can be compared with other sites")
    (own, own_noise), (others, their_noise) = (_weekly(each, week, weeks) for each in (site, pooled))
    ratio, noise = own - others, np.diag(own_noise + their_noise)

    # Placebo dates: a step where the price did not change shows that other things move this site.
    for date in weeks[1:][np.diff(after) == 0]:
        rival = _gls([weeks >= date, after], ratio, noise)
        if rival.beta[0] ** 2 > _RIVAL_STEP**2 * rival.variance[0] * max(rival.scatter, 1.5):
            raise Unmeasured("demand also moved against the other sites while the price stood still")

    sloped = _gls([weeks, after], ratio, noise)
    scatter = max(sloped.scatter, 1.0)
    drift = max(_DRIFT**2, sloped.beta[0] ** 2 - 1.5 * scatter * sloped.variance[0])
    since = weeks - weeks[0]
    lasting = _WANDER**2 * np.minimum.outer(since, since) + drift * np.outer(since, since)
    fit = _gls([after], ratio, scatter * noise + lasting)

    season = _OWN_SEASON * _change(pooled, week >= 0)[0]
    apart = _disagreement(controls, week >= 0, scatter) * (1 + 1 / len(controls))
    variance = fit.variance[0] + season**2 + apart
    estimated = min(1.0, scatter * _gls([after], ratio, noise).variance[0] / variance)
    spare = (len(weeks) - 3) / estimated  # only that part of the variance rests on the weeks' scatter
    return float(fit.beta[0]), float(special.stdtrit(spare, 0.975) * np.sqrt(variance))
