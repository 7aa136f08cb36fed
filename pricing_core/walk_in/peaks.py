"""The mean of a year's monthly peaks, from the peaks of simulated days.

A simulated day stands for the month that `month_of` gives it, so a month is made of days with the same label. Any m of
a label's n days make a month, and the mean peak of all those months has a closed form. With the days' peaks in rising
order, x₁ ≤ … ≤ xₙ, it is

    xₙ − Σⱼ (xⱼ₊₁ − xⱼ) · C(j, m) / C(n, m)

since the fraction is the share of months that hold none but the lowest j days. This is unbiased, is steadier than
cutting the days into months once, and takes a month of 30.4 days as it is.

A very busy site is simulated for too few days to fill each month. Months of like demand then share their days.
"""

from __future__ import annotations

import math

import numpy as np

from pricing_core.demand import month_of


def _share_of_months_within(days: int, month_days: float) -> np.ndarray:
    """C(j, m) / C(n, m), for j from 0 to n."""
    count = np.arange(days, 0, -1)
    left_out = np.maximum(1 - month_days / count, 0)
    return np.append(np.cumprod(left_out)[::-1], 1.0)


def _pseudo_values(peaks_kw: np.ndarray, month_days: float) -> np.ndarray:
    """The jackknife's, of the mean peak of the months that these days can make."""
    days = len(peaks_kw)
    order = np.argsort(peaks_kw, kind="stable")
    steps = np.diff(peaks_kw[order])
    mean_peak = peaks_kw.max() - steps @ _share_of_months_within(days, month_days)[1:-1]

    # Without one day, each step above that day has one day fewer below it.
    shares = _share_of_months_within(days - 1, month_days)
    rise_without = np.append(np.cumsum((steps * np.diff(shares))[::-1])[::-1], 0.0)
    values = np.empty(days)
    values[order] = mean_peak + (days - 1) * (rise_without.mean() - rise_without)
    return values


def _at_one_level(peaks_kw: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """As if all these days had their mean level of demand. None passes the highest, which may be the site's limit."""
    if not np.ptp(levels):
        return peaks_kw
    apart = levels - levels.mean()
    slope = apart @ peaks_kw / (apart @ apart)
    return np.clip(peaks_kw - slope * apart, 0, peaks_kw.max())


def monthly_peak_by_day(daily_peaks_kw: np.ndarray, month_levels: np.ndarray, month_days: float) -> np.ndarray:
    """A value for each day. Their mean is the mean monthly peak, and their scatter gives its sampling error.

    So the peak can be averaged and paired like any other figure of a day. One value alone means nothing.

    Args:
        daily_peaks_kw: The highest quarter hour of each simulated day.
        month_levels: The demand in each of the twelve months.
        month_days: How many days a month has, of the kind that is simulated.
    """
    month = month_of(np.arange(len(daily_peaks_kw)))
    fewest_days = max(np.bincount(month, minlength=len(month_levels)).min(), 1)
    months_a_pool = math.ceil((month_days + 1) / fewest_days)
    pools = np.array_split(np.argsort(month_levels, kind="stable"), max(len(month_levels) // months_a_pool, 1))
    values = np.empty(len(month))
    for pool in pools:
        days = np.isin(month, pool)
        values[days] = _pseudo_values(_at_one_level(daily_peaks_kw[days], month_levels[month[days]]), month_days)
    return values
