"""Spells of days at one tariff, by binary segmentation of the rates paid in each hour of the clock.

Like hours are compared with like, so a move to bands shows even if the mean price stays where it was.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from pricing_core.demand.prices.bills import SAME_RATE, Bills

LASTING_DAYS = 21
_CELLS = 48
_ROUNDING = 0.005  # the least deviation of a log rate
_CUT = 40.0  # the χ² that a cut must bring, beside 2 for each hour compared
_SMALLEST_CHANGE = 0.015  # the root mean square over the hours
_MOST_SPELLS = 40
_FEWEST_SESSIONS, _FEWEST_DAYS = 5, 3


class PaidRates(NamedTuple):
    """For each session that shows the posted price, in order of start."""

    day: np.ndarray
    cell: np.ndarray  # the clock hour, plus 24 at a weekend
    log_rate: np.ndarray

    @classmethod
    def of(cls, bills: Bills, cells: np.ndarray) -> PaidRates:
        return cls(bills.day[bills.rated], cells[bills.rated], np.log(bills.rate[bills.rated]))

    def on(self, days: np.ndarray) -> PaidRates:
        return PaidRates(*(column[days[self.day]] for column in self))

    def by_cell(self, quantile: float) -> pd.Series:
        return pd.Series(self.log_rate).groupby(self.cell).quantile(quantile)

    @property
    def show_a_tariff(self) -> bool:
        """Whether many sessions of an hour paid just its top rate, which fees or a market would not bring about."""
        usual = self.by_cell(0.9)[self.cell].to_numpy()
        return bool(np.mean(np.abs(self.log_rate - usual) < SAME_RATE) >= 0.4)


def clock_cells(starts: pd.Series) -> np.ndarray:
    return (24 * (starts.dt.day_of_week >= 5) + starts.dt.hour).to_numpy(int)


def _noise(log_rate: np.ndarray, cell: np.ndarray) -> float:
    """The variance of a rate within its cell, from successive differences, which a step hardly touches."""
    order = np.argsort(cell, kind="stable")
    steps = np.diff(log_rate[order])[np.diff(cell[order]) == 0]
    if not len(steps):
        return _ROUNDING**2
    return max(float(np.mean(np.minimum(steps**2, np.quantile(steps**2, 0.9))) / 2), _ROUNDING**2)


def _between(before: np.ndarray, after: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From [count or sum, ..., cell] on each side: the sum of squares between them, and each cell's weight."""
    weight = before[0] * after[0] / np.maximum(before[0] + after[0], 1)
    gap = before[1] / np.maximum(before[0], 1) - after[1] / np.maximum(after[0], 1)
    return np.sum(weight * gap**2, axis=-1), weight


class Spells:
    def __init__(self, rates: PaidRates, length: int) -> None:
        typical = np.median(rates.log_rate) if len(rates.day) else 0.0
        values, place = np.clip(rates.log_rate - typical, -1.5, 1.5), rates.day * _CELLS + rates.cell
        sums = [np.bincount(place, each, length * _CELLS) for each in (None, values)]
        self._sums = np.reshape(sums, (2, length, _CELLS)).astype(float)  # [count or sum, day, cell]
        self._noise, self._overall_noise = _noise(values, rates.cell), _noise(values, 0 * rates.cell)

    def _cut(self, days: np.ndarray) -> int | None:
        """How many of these days come before the likeliest change, if there is one."""
        running = np.cumsum(self._sums[:, days], axis=1)
        before, after = running[:, :-1], running[:, -1:] - running[:, :-1]
        squares, weight = _between(before, after)
        clear = squares / self._noise > _CUT + 2 * np.count_nonzero(weight, axis=1)
        # At a quiet site few hours are met on both sides, so the mean of all hours helps to date it.
        overall, _ = _between(before.sum(axis=2, keepdims=True), after.sum(axis=2, keepdims=True))
        evidence = np.where(clear, squares / self._noise + overall / self._overall_noise, 0)
        return int(evidence.argmax()) + 1 if clear.any() else None

    def _differ(self, one: np.ndarray, other: np.ndarray) -> bool:
        squares, weight = _between(self._sums[:, one].sum(axis=1), self._sums[:, other].sum(axis=1))
        by_chance = self._noise * np.count_nonzero(weight)
        return bool(squares - by_chance > max(_SMALLEST_CHANGE**2 * weight.sum(), _CUT * self._noise / 2))

    def _joined(self, spells: list[np.ndarray]) -> list[np.ndarray]:
        joined = spells[:1]
        for spell in spells[1:]:
            if self._differ(joined[-1], spell):
                joined.append(spell)
            else:
                joined[-1] = np.append(joined[-1], spell)
        return joined

    def every(self) -> list[np.ndarray]:
        """Each spell's days with a rate, in order."""
        waiting, found = [np.flatnonzero(self._sums[0].any(axis=1))], list[np.ndarray]()
        while waiting:
            days = waiting.pop()  # the latest first
            cut = self._cut(days) if len(days) > 1 and len(found) < _MOST_SPELLS else None
            if cut:
                waiting += [days[:cut], days[cut:]]
            else:
                found.append(days)
        return self._joined(found[::-1])

    def lasting(self) -> list[np.ndarray]:
        """Without offers and odd days. The last may be young, unless it ends a run of short ones, as in a trial."""
        spells = [
            days
            for days in self.every()
            if self._sums[0, days].sum() >= _FEWEST_SESSIONS and days[-1] - days[0] + 1 >= _FEWEST_DAYS
        ]
        lasts = [days[-1] - days[0] + 1 >= LASTING_DAYS for days in spells]
        if len(spells) == 2:  # the first may have begun long before the log
            lasts[0] = True
        if any(lasts[-3:]):
            lasts[-1] = True
        return self._joined([days for days, kept in zip(spells, lasts, strict=True) if kept])
