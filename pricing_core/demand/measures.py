"""What a log shows of its queue. The record and its simulated twins are measured by the same code."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import ndimage, special

from pricing_core.demand.forms import BINS, bin_of
from pricing_core.usage import HANDOVER_H, hours_covered, openings

UNUSED = -1  # the kind of a day that is not fitted
FEWEST_A_DAY = 0.01  # stands in for none, on a kind of day when the site is shut


class Record(NamedTuple):
    begin_h: np.ndarray  # from midnight on the first day, in order
    end_h: np.ndarray
    kinds: np.ndarray  # of each day
    demand_ratios: np.ndarray  # a known factor on each day's drivers: for its price, its weekday and the level then
    blocked: np.ndarray  # [day, hour]: chargers out of service


def blocked_spans(blocked: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Starts and ends of stays that would take up just these chargers [day, hour]."""
    change = np.diff(blocked.ravel(), prepend=0, append=0)
    hours = np.arange(len(change), dtype=float)
    return np.repeat(hours, np.maximum(change, 0)), np.repeat(hours, np.maximum(-change, 0))


def _with_blocks(record: Record) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A charger out of service is as good as taken. Starts and ends in order, and which of them are sessions."""
    from_h, until_h = blocked_spans(record.blocked)
    places = np.searchsorted(record.begin_h, from_h)
    is_session = np.insert(np.ones(len(record.begin_h), bool), places, False)
    return np.insert(record.begin_h, places, from_h), np.insert(record.end_h, places, until_h), is_session


def smooth(by_bin: np.ndarray, minutes: float = 55) -> np.ndarray:
    return ndimage.gaussian_filter1d(by_bin, minutes / 5, mode="wrap")


class Measures:
    """Tables are [kind of day, bin]. `shape`, the recorded sessions a day, is the yardstick for open time."""

    def __init__(self, record: Record, chargers: int, shape: np.ndarray) -> None:
        (begin_h, end_h, is_session), days = _with_blocks(record), len(record.kinds)
        found = openings(begin_h, end_h, chargers)
        day = np.minimum(begin_h // 24, days - 1).astype(int)
        counted = is_session & (record.kinds[day] != UNUSED)
        fresh, cell = found.fresh & counted, record.kinds[day] * BINS + bin_of(begin_h % 24)
        of_kind = record.kinds == np.arange(len(shape))[:, None]
        self._record, self._used = record, record.kinds != UNUSED
        self._prior = 0.002 * of_kind.sum(axis=1, keepdims=True)  # sessions in a bin, to steady the empty ones

        self.starts, self.open_starts = (
            np.bincount(cell[chosen], minlength=shape.size).reshape(shape.shape).astype(float)
            for chosen in (counted, fresh)
        )
        self.weighted_days = (of_kind @ record.demand_ratios)[:, None]
        self.starts_a_day = np.maximum(self.starts.sum(axis=1) / self.weighted_days[:, 0], FEWEST_A_DAY)
        # A start long before any charger was free is an error in the log, and no handover.
        self.quick_gaps_h = found.gap_h[counted & (np.abs(found.gap_h) < HANDOVER_H)]
        self._daily_starts = np.bincount(day[fresh], minlength=days)[self._used]
        self._open = self._share_of_bins(found.open_from_h, begin_h)
        open_days = of_kind.astype(float) @ self._open
        self._exposure, self.closed_share = shape * open_days, 1 - open_days / self.weighted_days
        previous_h = np.concatenate([[0.0], begin_h[:-1]])
        self._just_free_h = np.clip(begin_h - found.gap_h, previous_h, found.open_from_h), found.open_from_h

    def _share_of_bins(self, from_h: np.ndarray, until_h: np.ndarray) -> np.ndarray:
        """How much of each [day, bin] these disjoint spans cover, weighted by the demand ratio of that day's price."""
        shares = hours_covered(from_h, until_h, len(self._record.kinds), BINS)
        return np.multiply(shares, 12 * self._record.demand_ratios[:, None], out=shares)

    def _expected(self, shares: np.ndarray, rates: np.ndarray) -> np.ndarray:
        return (shares @ rates.T)[self._used, self._record.kinds[self._used]]

    def open_rate(self) -> np.ndarray:
        """Open-time starts over the yardstick. Where there is little open time, a wider stretch speaks for it."""
        around = (smooth(self.open_starts, 120) + self._prior) / (smooth(self._exposure, 120) + self._prior)
        return (smooth(self.open_starts) + self._prior * around) / (smooth(self._exposure) + self._prior)

    def quick_share(self) -> np.ndarray:
        """The share of starts that follow a departure from a full site within minutes."""
        return (smooth(self.starts - self.open_starts) + self._prior) / (smooth(self.starts) + 2 * self._prior)

    def quick_by_chance(self, rates: np.ndarray) -> float:
        """Fresh arrivals to be expected in those minutes."""
        return float(self._expected(self._share_of_bins(*self._just_free_h), rates).sum())

    def by_day(self, rates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each fitted day's starts in open time, and those to be expected."""
        return self._daily_starts, self._expected(self._open, rates)

    def spread(self, rates: np.ndarray) -> tuple[float, float]:
        """The variance of a day's factor, and the chance of so much under Poisson arrivals."""
        expected = self._expected(self._open, rates)
        expected = expected * self._daily_starts.sum() / max(expected.sum(), 1e-9) + 1e-9
        squares = (self._daily_starts - expected) ** 2
        chance = special.chdtrc(len(expected) - 1, squares.sum() / expected.mean()) if len(expected) >= 5 else 1.0
        return float(np.sum(squares - expected) / np.sum(expected**2)), float(chance)
