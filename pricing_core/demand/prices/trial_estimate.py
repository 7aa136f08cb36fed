"""The sensitivity from one site's trial: weeks or days at a few prices, taking turns.

Paying starts are regressed on price, weekday and a season that may bend every few weeks (quasi-Poisson). A further term
stands for drivers who wait for tomorrow's lower price, so that the price's own is the effect of a price that stays.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import linalg, optimize, special

from pricing_core.demand.prices.curve import Contrast, Unmeasured
from pricing_core.demand.prices.exposure import Starts
from pricing_core.demand.prices.levels import runs_of
from pricing_core.demand.prices.record import Sensitivity

FEWEST_DAYS, FEWEST_A_DAY = 21, 4.0  # with fewer sessions, days with none would hide a price that changes daily
ONE_SIDED = 1.645  # standard errors, at 5%
WAITING = "Some drivers moved to a cheaper day, and are not counted as lost."
LESS_ENERGY = "The energy of a session changed with the price, so energy is counted, not drivers."
FEWEST_WEEKS, _FEWEST_SPELLS = 6, 4
_FEWEST_STARTS = 100
_BEND_DAYS = 28
_BORROWED_SPARE = 4  # degrees of freedom that the days' scatter lends to the weeks'


class TrialEffect(NamedTuple):
    log_ratio: float  # of demand at the lowest price to that at the highest
    margin: float  # for 95%
    remarks: list[str]


def season_and_week(day: np.ndarray) -> np.ndarray:
    """Columns for each weekday, and for a line through the days that bends at even intervals."""
    place = np.arange(len(day))
    knots = np.linspace(0, place[-1], max(1, round(len(day) / _BEND_DAYS)) + 1)
    season = [np.interp(place, knots, row) for row in np.eye(len(knots))[1:]]
    return np.column_stack([*season, *(day % 7 == weekday for weekday in np.unique(day % 7))]).astype(float)


def _neighbours(price: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each day, what it gains less what it loses: by drivers who wait for a fall, and who come before a rise."""
    change = np.nan_to_num(np.diff(price, prepend=np.nan, append=np.nan))
    return -np.diff(np.maximum(-change, 0)), np.diff(np.maximum(change, 0))


def session_sizes(kwh: np.ndarray, site: np.ndarray) -> np.ndarray:
    """Each session's energy over its site's mean, within bounds. 1 where it is unknown."""
    sizes = kwh / pd.Series(kwh).groupby(site).transform("mean").clip(1e-9).to_numpy()
    return np.asarray(np.nan_to_num(sizes, nan=1.0).clip(0, 5))


def differs_with_price(columns: np.ndarray, values: np.ndarray, weight: np.ndarray) -> bool:
    """Whether the first column's coefficient differs from zero at 5%, by weighted least squares."""
    spare = len(values) - columns.shape[1]
    if spare < 3:
        return False
    inverse = linalg.pinvh(columns.T * weight @ columns)
    beta = inverse @ (columns.T @ (weight * values))
    scatter = max(weight @ (values - columns @ beta) ** 2 / spare, 1e-9)
    return bool(abs(beta[0]) > special.stdtrit(spare, 0.975) * np.sqrt(scatter * inverse[0, 0]))


def weekly_quantile(weeks: int) -> float:
    """Student's t for 95%, where the scatter is that of so many weeks."""
    return float(special.stdtrit(_spare_weeks(weeks) + _BORROWED_SPARE, 0.975))


def _spare_weeks(weeks: int) -> int:
    return max(1, weeks - 2 - round(7 * weeks / _BEND_DAYS))


def _regress(columns: np.ndarray, seen: np.ndarray, usual: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The coefficients, their variances if counts are Poisson, and the fitted counts."""

    def mean(x: np.ndarray, *beta: float) -> np.ndarray:
        return np.asarray(usual * np.exp(np.minimum(x @ beta, 20)))

    def slopes(x: np.ndarray, *beta: float) -> np.ndarray:
        return np.asarray(mean(x, *beta)[:, None] * x)

    beta = np.zeros(columns.shape[1])
    for _ in range(4):  # least squares, weighted by the last round's means, settles on the Poisson fit
        sigma = np.sqrt(np.maximum(mean(columns, *beta), 0.1))
        beta, covariance = optimize.curve_fit(
            mean, columns, seen, beta, sigma, absolute_sigma=True, jac=slopes, method="trf"
        )
    return beta, np.diag(covariance), mean(columns, *beta)


def _scatter(seen: np.ndarray, fitted: np.ndarray, firsts: np.ndarray, spare: int) -> float:
    """Pearson's χ² for each degree of freedom, over the runs of days that begin at `firsts`."""
    return float(
        np.sum(np.add.reduceat(seen - fitted, firsts) ** 2 / np.add.reduceat(fitted, firsts).clip(0.1)) / spare
    )


def held_for_long(prices: np.ndarray) -> bool:
    return len(prices) > 4 * len(runs_of(prices))


def trial_effect(starts: Starts, prices: np.ndarray, sizes: np.ndarray | None = None) -> TrialEffect:
    """From each calendar day's starts, its price, and the mean of its `session_sizes`."""
    day = np.flatnonzero(starts.usual)
    seen, usual, price = starts.seen[day], starts.usual[day], np.log(prices[day])
    long, changes = held_for_long(price), len(runs_of(price)) - 1
    if len(day) < (6 * FEWEST_WEEKS if long else FEWEST_DAYS) or changes < _FEWEST_SPELLS - 1:
        raise Unmeasured(f"Prices took turns on only {len(day)} days, with {changes} changes: too few so far.")
    if seen.sum() < _FEWEST_STARTS:
        raise Unmeasured("Prices took turns, but too few drivers came to tell their effect from chance.")
    waiting, early = (each[day] / np.ptp(price) for each in _neighbours(np.log(np.where(prices > 0, prices, np.nan))))
    cheap, others = (price.max() - price) / np.ptp(price), season_and_week(day)
    columns = np.column_stack([cheap, waiting, early, others])
    if np.linalg.matrix_rank(np.delete(columns, 2, axis=1)) == np.linalg.matrix_rank(
        np.column_stack([waiting, others])
    ):
        raise Unmeasured("Prices took turns so regularly that drivers who wait cannot be told from those who are lost.")
    by_energy = sizes is not None and differs_with_price(np.column_stack([cheap, others]), sizes[day], seen)
    if by_energy and sizes is not None:
        seen = seen * sizes[day]

    def fit(columns: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
        beta, variance, fitted = _regress(columns, seen, usual)
        return beta, variance, fitted, max(1.0, _scatter(seen, fitted, np.arange(len(day)), len(day) - len(beta)))

    beta, variance, fitted, scatter = fit(columns)
    came_early = beta[2] > 2 * np.sqrt(scatter * variance[2])
    if not came_early:  # that term costs precision, so it is kept only where it shows
        beta, variance, fitted, scatter = fit(np.delete(columns, 2, axis=1))
    moved = came_early or beta[1] > 2 * np.sqrt(scatter * variance[1])
    quantile = float(special.stdtrit(len(day) - len(beta), 0.975))
    if long:  # days at one price share their weather and holidays, so the scatter of whole weeks counts
        _, firsts = np.unique((day - day[runs_of(price)[1].start]) // 7, return_index=True)
        scatter = max(scatter, _scatter(seen, fitted, firsts, _spare_weeks(len(firsts))))
        quantile = weekly_quantile(len(firsts))
    remarks = [WAITING] * bool(moved) + [LESS_ENERGY] * by_energy
    return TrialEffect(float(beta[0]), quantile * float(np.sqrt(variance[0] * scatter)), remarks)


def measure_trial(starts: Starts, prices: np.ndarray, sizes: np.ndarray, since: str) -> Sensitivity:
    effect, margin, remarks = trial_effect(starts, prices, sizes)
    tried = prices[starts.usual > 0]
    contrast = Contrast(float(tried.min()), float(tried.max()))
    days = f"{len(tried)} days from {since} that took turns between {contrast.cheap:g} and {contrast.dear:g} per kWh"
    basis = f"Measured on {days}, allowing for full chargers, weekday, season and the neighbouring days' prices."
    too_wide = f"The {days} are too few to tell the price's effect from chance. A longer trial would."
    return contrast.measure(effect, margin, " ".join([basis, *remarks]), too_wide)
