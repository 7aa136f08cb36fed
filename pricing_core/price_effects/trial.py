"""The effect of price in a trial, at one site or at many: a quasi-Poisson regression of each day's paying starts.

    ln E[starts] = ln exposure − effect × rises + allowances + the site's weekdays and season + the network's week

`rises` counts the rises of 10% in the day's price. The allowances are for drivers who wait for tomorrow's lower price,
come before a rise, or swap to a cheaper site close by, so that the effect is that of a price that stays. Each site's
own terms are projected out first (Frisch and Waugh), which leaves one small regression however many sites there are.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import linalg, special

from pricing_core.price_effects.curve import Unmeasured
from pricing_core.price_effects.pooling import Effect, Pool, alike, pooled
from pricing_core.tariffs import runs_of

FEWEST_DAYS, FEWEST_WEEKS = 21, 6  # of prices that change daily, and of those that hold for a week
_FEWEST_CHANGES, _FEWEST_STARTS = 3, 100
_BEND_DAYS = 28
_BORROWED_SPARE = 4  # degrees of freedom that the days' scatter lends to the weeks'
_PRIOR_WEEKS = 10  # what the network's scatter counts for in a site's own
_COMMON_MOVE = 0.1  # the deviation of a week across all sites, before their own sessions show it
_RISES, _WAITING, _EARLY, _UNDERCUT = range(4)
_REMARKS = {
    _WAITING: "Some drivers moved to a cheaper day, and are not counted as lost.",
    _UNDERCUT: "Some drivers swapped to a cheaper site close by, and are not counted as lost.",
}
_LESS_ENERGY = "The energy of a session changed with the price, so energy is counted, not drivers."


class TrialDays(NamedTuple):
    """Each is [site, day], unless it says otherwise."""

    seen: np.ndarray  # drivers
    usual: np.ndarray  # their exposure; 0 on days that do not count
    sizes: np.ndarray  # the mean of their `session_sizes`
    rises: np.ndarray  # NaN where the price is not known
    group: np.ndarray  # [site], shared by those close together


class TrialFit(NamedTuple):
    """An effect is −log of the share of drivers kept at 10% dearer."""

    pool: Pool
    own: dict[int, Effect]  # by the site's row
    apart: frozenset[int]  # the sites that differ from the rest, and are left out of the pool
    quantile: float  # of Student's t, for 95%
    remarks: list[str]


def season_and_week(day: np.ndarray) -> np.ndarray:
    """Columns for each weekday, and for a line through the days that bends at even intervals."""
    place = np.arange(len(day))
    knots = np.linspace(0, place[-1], max(1, round(len(day) / _BEND_DAYS)) + 1)
    season = [np.interp(place, knots, row) for row in np.eye(len(knots))[1:]]
    return np.column_stack([*season, *(day % 7 == weekday for weekday in np.unique(day % 7))]).astype(float)


def session_sizes(kwh: np.ndarray, site: np.ndarray) -> np.ndarray:
    """Each session's energy over its site's mean, within bounds. 1 where it is unknown."""
    sizes = kwh / pd.Series(kwh).groupby(site).transform("mean").clip(1e-9).to_numpy()
    return np.asarray(np.nan_to_num(sizes, nan=1.0).clip(0, 5))


def weekly_quantile(weeks: int) -> float:
    """Student's t for 95%, where the scatter is that of so many weeks."""
    return float(special.stdtrit(_spare_weeks(weeks) + _BORROWED_SPARE, 0.975))


def _spare_weeks(weeks: int) -> int:
    return max(1, weeks - 2 - round(7 * weeks / _BEND_DAYS))


def held_for_long(prices: np.ndarray) -> bool:
    return len(prices) > 4 * len(runs_of(prices))


def _regress(values: np.ndarray, columns: np.ndarray, weights: np.ndarray) -> Any:
    from statsmodels.regression.linear_model import WLS  # slow to load, and many logs need no regression

    return WLS(values, columns, weights, hasconst=False).fit()


def _columns(days: TrialDays) -> np.ndarray:
    """[site, day, column]. For waiting and coming early, it is what a day gains less what it loses."""
    rises = days.rises - np.nanmean(days.rises, axis=1, keepdims=True)
    size = days.seen.sum(axis=1, keepdims=True) + 1e-9
    change = np.nan_to_num(np.diff(rises, prepend=np.nan, append=np.nan))
    rises = np.nan_to_num(rises)
    together = pd.DataFrame(size * rises).groupby(days.group).transform("sum")
    nearby = together.to_numpy() / np.bincount(days.group, size[:, 0])[days.group, None]
    waiting, early = -np.diff(np.maximum(-change, 0)), np.diff(np.maximum(change, 0))
    return np.stack([-rises, waiting, early, (nearby - rises).round(9)], axis=2)


def _common_weeks(seen: np.ndarray, expected: np.ndarray, dear: np.ndarray, week: np.ndarray) -> np.ndarray:
    """[site, day]: how busy the week was at the other sites. Cheap and dear ones count alike, so price is no part."""
    members, moves, variance = week[:, None] == np.unique(week), 0.0, 0.0
    for arm in (dear, ~dear):
        came, usual = ((each * arm) @ members for each in (seen, expected))
        came, usual = came.sum(axis=0) - came + 1e-3, usual.sum(axis=0) - usual + 1e-3
        moves, variance = moves + (came / usual - 1) / 2, variance + 1 / (2 * usual)
    return 1 + (moves * _COMMON_MOVE**2 / (_COMMON_MOVE**2 + variance)) @ members.T


class _Regression:
    """The sites' days, stacked."""

    def __init__(self, days: TrialDays, counts: np.ndarray, columns: np.ndarray, week: np.ndarray) -> None:
        counted = days.usual > 0
        (self.site, day), self.beta = np.nonzero(counted), np.zeros(columns.shape[2])
        self.week, self.rows = week[day], runs_of(self.site)
        self.own_terms = [season_and_week(day[rows]) for rows in self.rows]
        weekday = np.arange(len(week))[:, None] % 7 == np.arange(7)
        for _ in range(4):  # iteratively reweighted least squares
            expected = days.usual * np.exp(np.clip(columns @ self.beta, -3, 3))
            expected *= (counts.sum(axis=1) / expected.sum(axis=1))[:, None]
            expected *= ((counts @ weekday + 5) / (expected @ weekday + 5)) @ weekday.T
            expected *= _common_weeks(counts, expected, columns[..., _RISES] < 0, week)
            self.weights = expected[counted]
            table = self.projected(np.column_stack([counts[counted] / self.weights - 1, columns[counted]]))
            found = _regress(table[:, 0], table[:, 1:], self.weights)
            self.beta = self.beta + found.params
        self.columns, price = table[:, 1:], table[:, 1]
        self.information = np.bincount(self.site, self.weights * price**2)
        self.own = np.bincount(self.site, self.weights * price * found.resid) / self.information.clip(1e-9)
        self.left = self.weights * (found.resid - price * self.own[self.site])  # in drivers
        self.common_left = self.weights * found.resid

    def projected(self, table: np.ndarray) -> np.ndarray:
        """Without what each site's own weekdays and season explain."""
        root, left = np.sqrt(self.weights)[:, None], np.empty_like(table)
        for rows, terms in zip(self.rows, self.own_terms, strict=True):
            basis, scaled = linalg.orth(root[rows] * terms), root[rows] * table[rows]
            left[rows] = (scaled - basis @ (basis.T @ scaled)) / root[rows]
        return left

    def scatter(self, by_weeks: bool) -> tuple[np.ndarray, float]:
        """Each site's variance over that of Poisson counts, and the degrees of freedom.

        Days at one price share their weather and holidays, so the scatter of whole weeks counts where prices hold.
        """
        spare = np.array([max(terms.shape[0] - terms.shape[1] - 2, 1) for terms in self.own_terms])
        of_days = np.maximum(np.bincount(self.site, self.left**2 / self.weights) / spare, 1)
        if not by_weeks:
            return of_days, float(spare.sum())
        weeks = pd.DataFrame({"left": self.left, "expected": self.weights}).groupby([self.site, self.week]).sum()
        squares = (weeks["left"] ** 2 / weeks["expected"]).groupby(level=0)
        chi_squared, spare = squares.sum().to_numpy(), squares.size().map(_spare_weeks).to_numpy()
        prior = of_days * max(1.0, chi_squared.sum() / (spare @ of_days))
        of_weeks = (chi_squared + _PRIOR_WEEKS * prior) / (spare + _PRIOR_WEEKS)
        return np.maximum(of_weeks, of_days), float(spare.sum() + _BORROWED_SPARE)

    def variances(self, scatter: np.ndarray) -> np.ndarray:
        """Of `beta`."""
        return np.diag(_regress(self.left, self.columns, self.weights / scatter[self.site]).normalized_cov_params)

    def shared_variance(self, scatter: np.ndarray) -> float:
        """What the sites' effects have in common: the allowances, and the weeks if most were dear in the same ones."""
        alone, price = 1 / np.sum(self.information / scatter), self.columns[:, _RISES] / scatter[self.site]
        shared = max(self.variances(scatter)[_RISES] - alone, 0.0)
        lopsided = np.abs(np.bincount(self.week, self.weights * price)).sum() > (self.weights @ np.abs(price)) / 2
        if lopsided and len(self.rows) > 1:
            by_week = np.bincount(self.week, price * self.common_left) * alone
            weeks = len(np.unique(self.week))
            shared += max(by_week @ by_week * weeks / _spare_weeks(weeks) - alone, 0.0)
        return float(shared)


def _energy_differs(days: TrialDays, fit: _Regression) -> bool:
    """Whether a session's energy differs with the price, at 5%."""
    seen, sizes = (each[days.usual > 0] for each in (days.seen, days.sizes))
    apart = (sizes - (np.bincount(fit.site, seen * sizes) / np.bincount(fit.site, seen))[fit.site])[seen > 0]
    if np.ptp(apart) < 1e-9 or len(apart) < FEWEST_DAYS:
        return False
    return bool(_regress(apart, fit.columns[seen > 0, :1], seen[seen > 0]).pvalues[0] < 0.05)


def fit_trial(days: TrialDays) -> TrialFit:
    """Every site must have had drivers. Raises `Unmeasured` if the trial cannot show the effect."""
    days = days._replace(usual=days.usual * np.isfinite(days.rises), seen=days.seen * np.isfinite(days.rises))
    busiest = int(np.argmax(days.seen.sum(axis=1) * (np.nanstd(days.rises, axis=1) > 0)))
    day = np.flatnonzero(days.usual[busiest])
    spells, by_weeks = runs_of(days.rises[busiest, day]), held_for_long(days.rises[busiest, day])
    if len(day) < (6 * FEWEST_WEEKS if by_weeks else FEWEST_DAYS) or len(spells) <= _FEWEST_CHANGES:
        raise Unmeasured(f"Prices took turns on only {len(day)} days, with {len(spells) - 1} changes: too few so far.")
    if days.seen.sum() < _FEWEST_STARTS:
        raise Unmeasured("Prices took turns, but too few drivers came to tell their effect from chance.")
    switch = np.bincount((np.flatnonzero(np.abs(np.diff(days.rises[busiest])) > 0) + 1) % 7, minlength=7).argmax()
    week, columns = (np.arange(days.seen.shape[1]) + 7 - switch) // 7, _columns(days)

    used = [_RISES, _WAITING, _EARLY, _UNDERCUT] if columns[..., _UNDERCUT].any() else [_RISES, _WAITING, _EARLY]
    counts, fit = days.seen, _Regression(days, days.seen, columns[..., used], week)
    if np.linalg.matrix_rank(fit.columns[:, :2], 1e-6) < 2:
        raise Unmeasured("Prices took turns so regularly that drivers who wait cannot be told from those who are lost.")
    if by_energy := _energy_differs(days, fit):
        counts = days.seen * days.sizes
        fit = _Regression(days, counts, columns[..., used], week)
    shows = dict(zip(used, fit.beta > 2 * np.sqrt(fit.variances(fit.scatter(False)[0])), strict=True))
    # An allowance costs precision, so it stays only if it shows. At one site, waiting can bias without showing.
    always = (_RISES, _WAITING) if len(days.seen) == 1 else (_RISES,)
    used = [each for each in used if each in always or shows[each]]
    fit = _Regression(days, counts, columns[..., used], week)
    shows[_WAITING] |= shows[_EARLY]
    remarks = [text for column, text in _REMARKS.items() if shows.get(column)] + ([_LESS_ENERGY] if by_energy else [])

    (scatter, spare), tried = fit.scatter(by_weeks), np.flatnonzero(fit.information > 1e-6)
    values, variances = (fit.beta[_RISES] + fit.own)[tried], scatter[tried] / fit.information[tried]
    kept, shared = alike(values, variances), fit.shared_variance(scatter)
    (mean, variance), between = pooled(values[kept], variances[kept])
    own = {int(site): Effect(value, each + shared) for site, value, each in zip(tried, values, variances, strict=True)}
    pool, apart = Pool(Effect(mean, variance + shared), between), frozenset(tried[~kept].tolist())
    return TrialFit(pool, own, apart, float(special.stdtrit(spare, 0.975)), remarks)
