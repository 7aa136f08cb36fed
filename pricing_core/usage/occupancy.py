"""How many chargers a log shows in use."""

from __future__ import annotations

import numpy as np
import pandas as pd


def hours_since(starts: pd.Series, origin: pd.Timestamp) -> np.ndarray:
    return ((starts - origin) / pd.Timedelta(hours=1)).to_numpy()


def in_use(begin_h: np.ndarray, end_h: np.ndarray, at_h: np.ndarray) -> np.ndarray:
    return np.searchsorted(np.sort(begin_h), at_h, side="right") - np.searchsorted(np.sort(end_h), at_h, side="right")


def spans(sessions: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Starts and ends, in hours from midnight on the first day."""
    starts = sessions["start"].to_numpy()
    begin_h = (starts - starts[0].astype("datetime64[D]")) / np.timedelta64(1, "h")
    return begin_h, begin_h + sessions["duration_min"].to_numpy() / 60


def hourly_use(begin_h: np.ndarray, end_h: np.ndarray, days: int) -> np.ndarray:
    """Mean chargers in use [day, hour], exactly: the time that sessions spend in each hour."""
    marks = np.arange(24 * days + 1)

    def time_since(moments: np.ndarray) -> np.ndarray:
        moments = np.sort(moments)
        passed = np.searchsorted(moments, marks)
        return passed * marks - np.concatenate([[0], np.cumsum(moments)])[passed]

    return np.maximum(np.diff(time_since(begin_h) - time_since(end_h)), 0).reshape(days, 24)
