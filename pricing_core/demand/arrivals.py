"""Many days of walk-in drivers, drawn at once."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from scipy import special

from pricing_core.demand.forms import BINS, Durations
from pricing_core.station import Drivers


@lru_cache(maxsize=32)
def _gamma_quantiles(day_cv: float, levels: int) -> np.ndarray:
    return np.asarray(special.gammaincinv(day_cv**-2, (np.arange(levels) + 0.5) / levels))


def day_factors(days: int, day_cv: float, rng: np.random.Generator) -> np.ndarray:
    """How busy each day is. Evenly spaced gamma quantiles keep the mean nearly free of sampling noise."""
    if day_cv < 1e-4:
        return np.ones(days)
    levels = min(days, 700)
    busy = _gamma_quantiles(day_cv, levels)
    busy = busy[rng.permutation(days) * levels // days]
    return busy / busy.mean()


def draw_drivers(
    rates: np.ndarray,
    kinds: np.ndarray,
    factors: np.ndarray,
    durations: Durations,
    patience_h: float,
    rng: np.random.Generator,
) -> tuple[Drivers, np.ndarray]:
    """Consecutive days from midnight, and each driver's place in the flattened table of stays.

    `rates` [kind, bin] holds drivers a day. Each day has a kind and a factor on its rate. Budget rank is from 0 to 1.
    """
    totals = rates.sum(axis=1)
    day = np.repeat(np.arange(len(kinds)), rng.poisson(totals[kinds] * factors))
    kind = kinds[day]
    place = np.sort(day + rng.random(len(day))) - day
    # One running share over all kinds, so that a single interpolation places every driver.
    running = np.concatenate([[0], np.cumsum(rates / np.maximum(totals, 1e-300)[:, None])])
    bins = np.interp(kind + place, running, np.arange(len(running))) - kind * BINS
    bins = np.clip(bins, 0, BINS - 1e-6, out=bins)
    whole = bins.astype(np.int16)
    points = durations.table.shape[1]
    stay = (durations.band_of_bin * points)[whole] + rng.integers(points, size=len(day))
    drivers = Drivers(
        arrive_h=24.0 * day + bins / 12,
        stay_h=(durations.table.ravel() / 60)[stay],
        patience_h=patience_h * rng.standard_exponential(len(day)),
        budget_rank=rng.random(len(day)),
        hour=(24 * kind + whole // 12).astype(np.int16),
    )
    return drivers, stay
