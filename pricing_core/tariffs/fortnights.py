"""Filling in the calendar of a trial by weeks, at one site or at many.

A quiet site has days, and even weeks, with no session to show its price. Leaving those out would hide the drivers whom
the dear price kept away. So a price is taken to hold for a whole week, on a calendar that all the sites share, and an
empty week to be the opposite of its partner in the fortnight.
"""

from __future__ import annotations

import numpy as np

from pricing_core.tariffs.bills import SAME_RATE

_OTHER = 2  # in place of an arm: a rate that is neither of the trial's
_LEAST_GAP = 4 * SAME_RATE


def _arms_seen(levels: np.ndarray, within: slice) -> np.ndarray:
    """One site's days: 1 if dear, −1 if cheap, and 0 if not known. All are 0 unless two rates take turns."""
    seen, arms = levels[within][~np.isnan(levels[within])], np.zeros(len(levels), int)
    if len(seen) < 3:
        return arms
    cheap, dear = np.quantile(seen, [0.1, 0.9], method="nearest")
    near_cheap, near_dear = (np.abs(levels - level) < (dear - cheap) / 4 for level in (cheap, dear))
    found = np.select([near_dear, near_cheap, ~np.isnan(levels)], [1, -1, _OTHER])
    taken = found[within][np.abs(found[within]) == 1]
    if dear - cheap > _LEAST_GAP and len(taken) >= 0.7 * len(seen) and np.count_nonzero(np.diff(taken)) >= 2:
        return found
    return arms


def weekly_arms(levels: np.ndarray, first: int, last: int) -> np.ndarray | None:
    """[site, day]: 1 in a trial's dear weeks, −1 in its cheap ones, and 0 outside it or at a site that took no part.

    `levels` is the log of the rate that each site's sessions show on each day, and the trial was seen to run from about
    its `first` day to its `last`. None unless prices held for whole weeks.
    """
    seen = np.array([_arms_seen(row, slice(first, last + 1)) for row in levels])
    day = np.arange(seen.shape[1])

    def by_week(start: int) -> tuple[np.ndarray, np.ndarray]:
        """[cheap, dear or other; site; week] in days, and each day's week or −1."""
        week = (day - start) // 7
        week[(week < 0) | (start + 7 * week > last + 7)] = -1
        members = week[:, None] == np.arange(week.max() + 1)
        return np.array([(seen == arm).astype(float) @ members for arm in (-1, 1, _OTHER)]), week

    def mixed(start: int) -> float:
        counts = by_week(start)[0]
        return float(np.sum(counts.sum(axis=0) - counts.max(axis=0)))

    start = min(sorted(range(first - 17, first - 10), key=lambda each: abs(first - 14 - each)), key=mixed)
    if not seen.any() or mixed(start) > 0.1 * np.count_nonzero(seen[:, first : last + 1]):
        return None
    counts, week = by_week(start)
    empty, arms = counts.sum(axis=0) == 0, np.array([-1, 1, 0])[counts.argmax(axis=0)] * (counts.sum(axis=0) > 0)
    inside = np.bincount(week[first : last + 1], minlength=arms.shape[1]) >= 3
    opposite = -arms[:, :-1] * arms[:, 1:] * inside[:-1] * inside[1:]
    parity = max((0, 1), key=lambda each: opposite[:, each::2].sum())
    if np.sum(opposite[:, parity::2] > 0) >= 0.9 * np.count_nonzero(opposite[:, parity::2]):
        for one in range(parity, arms.shape[1] - 1, 2):
            pair = slice(one, one + 2)
            inside[pair] = inside[pair].any()
            arms[:, pair] -= arms[:, pair][:, ::-1] * empty[:, pair]
    return np.where(week >= 0, (arms * inside)[:, week], 0)
