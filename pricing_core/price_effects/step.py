"""The step in demand at a change of price, for both the sensitivity and the review.

Each week gives the log ratio of the site's demand to that of other sites whose price stayed, which is free of whatever
they have in common. Its step at the change is found by generalised least squares. Weeks are not independent: the ratio
may wander and drift, and no site follows the others' season exactly. The interval allows for each of those.
"""

from __future__ import annotations

import math
from dataclasses import fields
from functools import lru_cache
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from pricing_core.price_effects.change import MOST_WEEKS_AFTER, PriceChange, WeekSold
from pricing_core.price_effects.pooling import pooled
from pricing_core.statistics import Estimate

# Deviations of the log ratio. They were chosen on other logs than those that the benchmarks report.
_WANDER, _WANDER_ALONE = 0.004, 0.085  # of its lasting change in a week, with other sites and with none
_REGULARS = 0.4  # and beside that, in weekly sessions: a quiet site feels each regular who comes or goes
_WANDER_FACTORS = {0.35: 0.15, 1.0: 0.75, 4.0: 0.06, 12.0: 0.04}  # with their prior weights
_DRIFT = 0.0025  # of its steady change in a week, unless the log shows more
_OWN_SEASON = 0.15  # of the share by which a site moves more, or less, than the others do
_SIZE_ELASTICITY = 0.6  # the most, at 95%, by which a session's energy is expected to answer to the rate
# The least margin of a step with no other site. With no change of price, nine in ten steps in those logs were smaller.
_LEAST_MARGIN_ALONE = 0.28
_RIVAL_STEP, _ODD_WEEK = 3.5, 3.0  # standard errors


class Weeks(NamedTuple):
    number: np.ndarray  # from 0 at the change
    own: np.ndarray  # the log of the site's demand
    others: np.ndarray  # and of theirs
    noise: np.ndarray  # the variance of the difference, if sessions come at random

    @classmethod
    def of(cls, change: PriceChange, counted: Literal["starts", "sessions", "energy_kwh"]) -> Weeks:
        """`counted` is a field of `WeekSold`."""
        weeks = pd.DataFrame(map(vars, change.weeks), columns=[each.name for each in fields(WeekSold)], dtype=float)
        # Energy counts in sessions' worth, which unlike sizes make fewer.
        weeks["energy_kwh"] *= weeks["sessions"].sum() / max(weeks["energy_kwh"].sum(), 1e-9) / change.size_factor
        exposure = "usual_starts" if counted == "starts" else "share"
        columns = ["number", counted, exposure, "elsewhere", "elsewhere_variance"]
        number, starts, usual, others, their_noise = weeks.loc[weeks[exposure] > 0, columns].to_numpy().T
        after = number >= 0
        levels = [starts[side].sum() / max(usual[side].sum(), 1e-9) for side in (after, ~after)]
        expected = usual * np.where(after, *levels)
        return cls(number, np.log((starts + 0.5) / usual), np.log(others), 1 / (expected + 0.5) + their_noise)

    @property
    def ratio(self) -> np.ndarray:
        return self.own - self.others

    @property
    def after(self) -> np.ndarray:
        return self.number >= 0


class Step(NamedTuple):
    log_ratio: Estimate
    without: np.ndarray  # each week's expected demand at the old prices, over its own
    narrowing: dict[int, float]  # for so many more weeks, the interval's width as a share of the present one


def _gls(columns: list[np.ndarray], values: np.ndarray, covariance: np.ndarray) -> Any:
    """With a constant as the last column. Variances are `normalized_cov_params`, and `scale` is χ² for each degree."""
    from statsmodels.regression.linear_model import GLS  # slow to load, and most logs hold no change

    return GLS(values, np.column_stack([*columns, np.ones(len(values))]).astype(float), covariance, hasconst=True).fit()


def also_stepped(weeks: Weeks) -> bool:
    """Placebo dates: a step where the price did not change shows that other things move this site."""
    for date in weeks.number[1:][np.diff(weeks.after) == 0]:
        rival = _gls([weeks.number >= date, weeks.after], weeks.ratio, weeks.noise)
        if rival.params[0] ** 2 > _RIVAL_STEP**2 * rival.normalized_cov_params[0, 0] * max(rival.scale, 1.5):
            return True
    return False


def _lasting(number: np.ndarray, wander: float, drift: float) -> np.ndarray:
    since = number - number[0]
    return wander * np.minimum.outer(since, since) + drift * np.outer(since, since)


def _apart(change: PriceChange, weeks: Weeks, scatter: float) -> float:
    """The variance of what the site would have done unlike the others: by their disagreement, and by their season."""
    variance = (_OWN_SEASON * (weeks.others[weeks.after].mean() - weeks.others[~weeks.after].mean())) ** 2
    if len(change.others_moved) > 1:
        moved, chance = np.transpose(change.others_moved)
        variance += pooled(moved, 2 * scatter * chance).between * (1 + 1 / len(moved))
    return float(variance)


def step_of(change: PriceChange, weeks: Weeks) -> Step:
    """For a change with three weeks or more on each side."""
    sloped = _gls([weeks.number, weeks.after], weeks.ratio, weeks.noise)
    scatter = max(sloped.scale, 1.0)
    drift = max(_DRIFT**2, sloped.params[0] ** 2 - 1.5 * scatter * sloped.normalized_cov_params[0, 0])
    noise = np.maximum(scatter * weeks.noise, (sloped.resid / _ODD_WEEK) ** 2)  # such as Christmas
    usual = (_WANDER if change.other_sites else _WANDER_ALONE) ** 2 + (_REGULARS * np.median(weeks.noise)) ** 2

    # A few weeks cannot tell how much the ratio wanders, so each guess counts by its restricted likelihood.
    covariances = [np.diag(noise) + _lasting(weeks.number, factor**2 * usual, drift) for factor in _WANDER_FACTORS]
    fits = [_gls([weeks.after], weeks.ratio, covariance) for covariance in covariances]
    deviance = [
        fit.ssr + np.linalg.slogdet(covariance)[1] - np.linalg.slogdet(fit.normalized_cov_params)[1]
        for fit, covariance in zip(fits, covariances, strict=True)
    ]
    weight = special.softmax(np.log(list(_WANDER_FACTORS.values())) - np.array(deviance) / 2)
    steps, variances = np.transpose([(fit.params[0], fit.normalized_cov_params[0, 0]) for fit in fits])
    step, apart = float(weight @ steps), _apart(change, weeks, scatter)
    variance = weight @ (variances + (steps - step) ** 2) + apart
    estimated = min(1.0, _gls([weeks.after], weeks.ratio, noise).normalized_cov_params[0, 0] / variance)
    spare = (len(noise) - 3) / estimated  # only that part of the variance rests on the weeks' scatter
    margin = float(special.stdtrit(spare, 0.975) * math.sqrt(variance))

    def variance_after(more: int) -> float:
        longer = np.append(weeks.number, weeks.number[-1] + 1 + np.arange(more))
        covariance = np.diag(np.append(noise, np.full(more, np.median(noise[weeks.after]))))
        covariance += _lasting(longer, usual * (weight @ np.square(list(_WANDER_FACTORS))), drift)
        return float(_gls([longer >= 0], longer, covariance).normalized_cov_params[0, 0] + apart)

    more_weeks = [more for more in (2, 4, 8, 12, 20) if weeks.number[-1] + more < MOST_WEEKS_AFTER]
    narrowing = {more: math.sqrt(variance_after(more) / variance_after(0)) for more in more_weeks}
    likeliest = weight.argmax()
    by_chance = noise * np.linalg.solve(covariances[likeliest], fits[likeliest].resid)
    return Step(Estimate(step, step - margin, step + margin), np.exp(-by_chance - step * weeks.after), narrowing)


def _energy_step_from_weeks(change: PriceChange) -> Step:
    """The step in sessions, and that in their size as far as it stands out from chance.

    A rate moves the number of drivers far more than what each takes, which swings with the cars that happen to come.
    Fees are meant to move the size, so under new fees it counts in full.
    """
    energy, sessions = (step_of(change, Weeks.of(change, each)) for each in ("energy_kwh", "sessions"))
    count, size = sessions.log_ratio, energy.log_ratio.mean - sessions.log_ratio.mean
    chance = (energy.log_ratio.high - energy.log_ratio.mean) ** 2 - (count.high - count.mean) ** 2  # a squared margin
    if chance <= 0 or change.old.fees != change.new.fees:
        return energy
    expected = max((_SIZE_ELASTICITY * np.abs(change.price_moves).max()) ** 2, size**2 - chance)
    kept = expected / (expected + chance)
    step, margin = count.mean + kept * size, math.sqrt((count.high - count.mean) ** 2 + kept * chance)
    return energy._replace(log_ratio=Estimate(step, step - margin, step + margin))


def _allowing_for_coincidence(step: Step) -> Step:
    """Holidays or roadworks that begin with the new price look just like its effect, and leave the other weeks calm.

    So at a site with no other to compare with, calm weeks are no reason for a narrow interval, and nor are more weeks.
    """
    mean = step.log_ratio.mean
    from_weeks = step.log_ratio.high - mean
    margin = max(from_weeks, _LEAST_MARGIN_ALONE)
    narrowing = {more: max(share * from_weeks, _LEAST_MARGIN_ALONE) / margin for more, share in step.narrowing.items()}
    return step._replace(log_ratio=Estimate(mean, mean - margin, mean + margin), narrowing=narrowing)


@lru_cache(maxsize=16)
def energy_step(change: PriceChange) -> Step:
    """The step in the energy sold, which the review rests on."""
    step = _energy_step_from_weeks(change)
    return step if change.other_sites else _allowing_for_coincidence(step)
