"""The sensitivity from a trial: days at a few prices, taking turns.

Paying starts are regressed on price, weekday and a season that may bend every few weeks (quasi-Poisson).
"""

from __future__ import annotations

import numpy as np
from scipy import optimize, special

from pricing_core.demand.prices.curve import Contrast, Unmeasured
from pricing_core.demand.prices.exposure import Starts
from pricing_core.demand.prices.levels import runs_of
from pricing_core.demand.prices.record import Sensitivity

FEWEST_DAYS, FEWEST_A_DAY = 21, 4.0  # with fewer sessions, days with none would hide their price
_FEWEST_SPELLS = 8
_BEND_DAYS = 28


def season_and_week(day: np.ndarray) -> np.ndarray:
    """Columns for each weekday, and for a line through the days that bends at even intervals."""
    place = np.arange(len(day))
    knots = np.linspace(0, place[-1], max(1, round(len(day) / _BEND_DAYS)) + 1)
    season = [np.interp(place, knots, row) for row in np.eye(len(knots))[1:]]
    return np.column_stack([*season, *(day % 7 == weekday for weekday in np.unique(day % 7))]).astype(float)


def _regress(columns: np.ndarray, seen: np.ndarray, usual: np.ndarray) -> tuple[float, float, np.ndarray]:
    """The first column's coefficient, its variance if counts are Poisson, and the fitted counts."""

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
    return float(beta[0]), float(covariance[0, 0]), mean(columns, *beta)


def trial_effect(starts: Starts, prices: np.ndarray) -> tuple[float, float]:
    """The log ratio of demand at the lowest price to that at the highest, and its 95% margin."""
    day = np.flatnonzero(starts.usual)
    seen, price = starts.seen[day], np.log(prices[day])
    spells = [run.start for run in runs_of(price)]
    if len(day) < FEWEST_DAYS or len(spells) < _FEWEST_SPELLS:
        raise Unmeasured(f"Prices took turns on only {len(day)} days, with {len(spells) - 1} changes: too few so far.")
    columns = np.column_stack([(price.max() - price) / np.ptp(price), season_and_week(day)])
    effect, variance, fitted = _regress(columns, seen, starts.usual[day])

    # Days in one spell share their weather and holidays, so the scatter of whole spells counts where spells are long.
    groups, spare = np.arange(len(day)), len(day) - columns.shape[1]
    if len(day) > 3 * len(spells):
        groups, spare = np.array(spells), max(1, len(spells) - (columns.shape[1] - 6))
    scatter = np.sum(np.add.reduceat(seen - fitted, groups) ** 2 / np.add.reduceat(fitted, groups)) / spare
    return effect, float(special.stdtrit(spare, 0.975) * np.sqrt(variance * max(scatter, 1.0)))


def measure_trial(starts: Starts, prices: np.ndarray, since: str) -> Sensitivity:
    effect, margin = trial_effect(starts, prices)
    tried = prices[starts.usual > 0]
    contrast = Contrast(float(tried.min()), float(tried.max()))
    days = f"{len(tried)} days from {since} that took turns between {contrast.cheap:g} and {contrast.dear:g} per kWh"
    return contrast.measure(
        effect,
        margin,
        f"Measured on {days}, allowing for full chargers, weekday and season.",
        f"The {days} are too few to tell the price's effect from chance. A longer trial would.",
    )
