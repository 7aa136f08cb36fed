"""Which days of a log count: a run of empty days that chance cannot explain is an outage or a gap in the export."""

from __future__ import annotations

import numpy as np
import pandas as pd

from pricing_core.errors import InputError

_IMPLAUSIBLE = 0.2  # runs of empty days that are less likely than this, anywhere in the log, are gaps
_LONGEST_YEARS = 60


def _gaps(counts: np.ndarray, weekday: np.ndarray) -> np.ndarray:
    empty = counts == 0
    run = np.cumsum(np.diff(empty, prepend=False))
    gap = np.zeros(len(counts), dtype=bool)
    # A month of silence would swamp the first estimate of what is usual, so long runs are left out of it.
    doubtful = empty & (np.bincount(run)[run] >= 7)
    for _ in range(10):
        kept = ~(gap | doubtful)
        rate = (np.bincount(weekday[kept], counts[kept], 7) / np.maximum(np.bincount(weekday[kept], minlength=7), 1))[
            weekday
        ]
        spread = max(np.sum((counts - rate)[kept] ** 2 - rate[kept]) / np.sum(rate[kept] ** 2), 1e-6)
        surprise = np.log1p(spread * rate) / spread  # −log P(no session), for a gamma-mixed Poisson count
        gap = empty & (np.bincount(run, surprise)[run] > np.log(len(counts) / _IMPLAUSIBLE))
        doubtful = gap
    return gap


def calendar(starts: pd.Series, day_type: str) -> pd.DataFrame:
    """Sessions and status (Used, Gap, or of the Other day type) for each date from the first to the last."""
    dates = starts.dt.normalize()
    if (dates.max() - dates.min()).days > 366 * _LONGEST_YEARS:
        raise InputError(
            f"The sessions run from {dates.min():%Y-%m-%d} to {dates.max():%Y-%m-%d}, so some dates are wrong. "
            "Limit the period.",
            flag="--from, --until",
        )
    index = pd.date_range(dates.min(), dates.max())
    counts, weekday = np.bincount((dates - dates.min()).dt.days), index.day_of_week.to_numpy()
    gap = _gaps(counts, weekday)
    if len(index) > 2:
        # An export may begin or end in the middle of a day, which then looks quiet and is not.
        clock, usual = starts - dates, counts[~gap].mean()
        gap[0] = usual * (clock < clock.iloc[0]).mean() > 7
        gap[-1] = usual * (clock > clock.iloc[-1]).mean() > 7
    wanted = {"all": weekday < 7, "weekdays": weekday < 5, "weekends": weekday >= 5}[day_type]
    if not counts[wanted & ~gap].any():
        gap &= counts == 0
    if not counts[wanted].any():
        raise InputError(f"No session falls on {day_type}. Use all days, or widen the dates.")
    return pd.DataFrame({"sessions": counts, "status": np.select([~wanted, gap], ["O", "G"], "U")}, index=index)
