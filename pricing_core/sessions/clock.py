"""Whether times that bear no mark are in UTC, judged by the hours at which cars arrive."""

from __future__ import annotations

import numpy as np

# Arrivals in each hour from midnight: at a public site, at one that is idle at night, at work and at home. They are
# rough, and only the empty night and the busy day matter.
_DAYS = np.array(
    [
        [8, 5, 3, 3, 4, 8, 20, 40, 55, 62, 68, 72, 75, 75, 74, 74, 74, 72, 65, 54, 42, 32, 22, 14],
        [1, 1, 1, 1, 1, 3, 20, 45, 65, 72, 75, 78, 80, 80, 78, 78, 76, 72, 62, 48, 34, 20, 6, 2],
        [2, 2, 2, 2, 3, 12, 50, 140, 190, 130, 70, 60, 75, 75, 50, 35, 28, 22, 16, 10, 6, 4, 3, 2],
        [22, 10, 5, 3, 3, 4, 6, 10, 13, 15, 19, 24, 30, 35, 45, 68, 100, 108, 104, 100, 92, 80, 64, 42],
    ]
)
_LOG_SHARES = np.log(_DAYS / _DAYS.sum(axis=1, keepdims=True))
_LOG_SHARES[-1] -= 0.1  # few who set prices run home chargers, whose day is like a public one in UTC in America
_FEWEST = 30  # sessions
_FAR_H = 3  # a smaller offset moves the day by no more than sites differ among themselves
_LIKELY, _CLEAR, _UNAIDED = 0.02, 0.07, 0.1  # gains in log-likelihood for each arrival
_DESERTED = 0.025  # the share of arrivals in four hours of the daytime


def _by_hour(wall_s: np.ndarray) -> np.ndarray:
    return np.bincount((wall_s[~np.isnan(wall_s)] // 3600 % 24).astype(int), minlength=24)


def _fit(counts: np.ndarray) -> float:
    """The mean log-likelihood of an arrival, under whichever kind of site suits best."""
    return float((_LOG_SHARES @ counts).max() / counts.sum())


def looks_like_utc(written_s: np.ndarray, offset_h: float | None, in_file: bool) -> bool:
    """By how much better the arrivals fit a usual day once moved by the zone's offset, or by any if none is known.

    That is only ever a doubt, since a site that is busy by night looks the same. A zone that is named `in_file` raises
    the question, so less evidence then does.
    """
    counts = _by_hour(written_s)
    if (total := counts.sum()) < _FEWEST:
        return False
    offsets = range(24) if offset_h is None else [round(offset_h)]
    gain = max(_fit(np.roll(counts, offset)) for offset in offsets) - _fit(counts) - 0.5 / np.sqrt(total)
    if offset_h is None or abs(offset_h) < _FAR_H:
        return bool(gain > (_CLEAR if in_file else _UNAIDED + 0.5 / np.sqrt(total)))
    deserted_by_day = np.convolve(counts[7:19], np.ones(4), "valid").min() < _DESERTED * total
    return bool(gain > _LIKELY or (deserted_by_day and gain > -_CLEAR))
