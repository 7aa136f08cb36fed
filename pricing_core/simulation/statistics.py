"""Means over days with their 95% intervals."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

MIN_DAYS = 10  # daily differences are lumpy, and an interval from fewer days claims more than it knows


@dataclass(frozen=True)
class Estimate:
    """The ends are NaN when there are too few days for an interval."""

    mean: float
    low: float
    high: float

    @property
    def above_zero(self) -> bool:
        return self.low > 0

    @property
    def below_zero(self) -> bool:
        return self.high < 0

    def times(self, factor: float) -> Estimate:
        return Estimate(self.mean * factor, self.low * factor, self.high * factor)


def mean_of(values: np.ndarray) -> Estimate:
    """Student's interval. For a paired comparison, pass the daily differences."""
    mean, days = float(np.mean(values)), len(values)
    if days < MIN_DAYS:
        return Estimate(mean, math.nan, math.nan)
    half = float(special.stdtrit(days - 1, 0.975) * np.std(values, ddof=1) / math.sqrt(days))
    return Estimate(mean, mean - half, mean + half)


def percent_of(values: np.ndarray, base: np.ndarray) -> Estimate:
    """One mean as a percentage of another, both uncertain and taken on the same days (the delta method)."""
    scale = float(np.mean(base))
    if scale <= 0:
        return Estimate(math.nan, math.nan, math.nan)
    ratio = float(np.mean(values)) / scale
    return mean_of(ratio + (values - ratio * base) / scale).times(100)
