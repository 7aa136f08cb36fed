"""Means over days with their 95% intervals."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

MIN_DAYS = 10  # daily differences are lumpy, and an interval from fewer days claims more than it knows
_UNSEEN = 3  # the rule of three: an event that a sample never shows may well be expected this many times in it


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


def mean_of(values: np.ndarray, grain: float = 0.0) -> Estimate:
    """Student's interval, widened for rare events that these days happened not to show.

    Args:
        values: One for each day. For a paired comparison, the daily differences.
        grain: The worth of one sale, in the unit of `values`. At a quiet site most differences are near zero and a
            few are a whole sale, so the days' own spread says too little. At a busy one it changes next to nothing.
    """
    mean, days = float(np.mean(values)), len(values)
    if days < MIN_DAYS:
        return Estimate(mean, math.nan, math.nan)
    seen = float(special.stdtrit(days - 1, 0.975) * np.std(values, ddof=1) / math.sqrt(days))
    half = math.hypot(seen, _UNSEEN * grain / days)
    return Estimate(mean, mean - half, mean + half)


def percent_of(values: np.ndarray, base: np.ndarray, grain: float = 0.0) -> Estimate:
    """One mean as a percentage of another, both uncertain and taken on the same days (the delta method).

    `values` and `grain` are as for `mean_of`, and `base` is in the same unit.
    """
    scale = float(np.mean(base))
    if scale <= 0:
        return Estimate(math.nan, math.nan, math.nan)
    ratio = float(np.mean(values)) / scale
    return mean_of(ratio + (values - ratio * base) / scale, grain / scale).times(100)
