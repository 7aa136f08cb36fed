"""Each day's demand, as paying drivers seen against those that an ordinary day would have shown.

Only open time counts, in which a charger stood free and nobody can have been waiting. A cheap day has less of it, and
least at the peak, so each half hour of it is weighed by the drivers who usually come then.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from pricing_core.usage import hours_covered, hours_since, in_use, openings

_BINS = 48


class Starts(NamedTuple):
    """For each calendar day. Both are 0 on days that do not count."""

    seen: np.ndarray
    usual: np.ndarray


def count_starts(
    sessions: pd.DataFrame, first_day: pd.Timestamp, paying: np.ndarray, sides: list[np.ndarray], chargers: int
) -> Starts:
    """Count on the days of `sides`, which are masks over the calendar from `first_day`: one for each price."""
    begin_h, length, counted = hours_since(sessions["start"], first_day), len(sides[0]), np.any(sides, axis=0)
    within = (begin_h >= 0) & (begin_h < 24 * length)
    end_h = begin_h + sessions["duration_min"].to_numpy() / 60
    begin_h, end_h, paying = begin_h[within], end_h[within], paying[within]
    day = (begin_h // 24).astype(int)
    # Too few chargers only shortens the open time, while too many hides a queue. So take what every side has shown.
    present = in_use(begin_h, end_h - 1e-6, begin_h)
    shown = [np.quantile(present[side[day]], 0.99, method="lower") for side in sides if side[day].any()]
    found = openings(begin_h, end_h, int(max(1, min([chargers, *shown]))))

    bins = (begin_h * _BINS / 24).astype(int)[found.fresh & paying]
    seen = np.bincount(bins, minlength=length * _BINS).reshape(length, _BINS) * counted[:, None]
    open_h = np.maximum(hours_covered(found.open_from_h, begin_h, length, _BINS), 0) * counted[:, None]
    weekday = (first_day.round("D").day_of_week + np.arange(length)) % 7
    usual = np.zeros(length)
    for kind in (weekday < 5, weekday >= 5):
        level = np.ones(kind.sum())
        for _ in range(6):  # the levels of days and of half hours, each given the other
            rate = seen[kind].sum(axis=0) / np.maximum(level @ open_h[kind], 1e-9)
            usual[kind] = open_h[kind] @ rate
            level = seen[kind].sum(axis=1) / np.maximum(usual[kind], 1e-9)
    return Starts(seen.sum(axis=1) * (usual > 0), usual)
