"""Rates that follow the clock or the week, as a pattern on each day's level. Rates are in logarithms throughout."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from pricing_core.tariffs.bills import SAME_RATE, Bills
from pricing_core.tariffs.runs import explain_in_runs, filled

FLAT = np.zeros(48)  # a pattern has the 24 hours of a weekday, then those of a weekend
_ALIKE = 2 * SAME_RATE  # a trial moves each band to a whole cent, and so not quite in proportion
_FEWEST, _MOST_BANDS = 3, 8
_BLOCK = 6  # sessions that share a level


class BandSpell(NamedTuple):
    first_day: int
    pattern: np.ndarray


def _steady(levels: np.ndarray) -> np.ndarray:
    """Whether each session has the level of the one before."""
    return np.abs(np.diff(levels, prepend=levels[0])) < _ALIKE


def _medians(values: np.ndarray, group: np.ndarray, groups: int) -> np.ndarray:
    """Each group's lower median, or NaN. pandas takes ten times as long over so few values."""
    count = np.bincount(group, minlength=groups)
    middle = np.cumsum(count) - count + (count - 1) // 2
    return np.where(count > 0, values[np.lexsort((values, group))[middle.clip(0)]], np.nan)


def _polished(rate: np.ndarray, hour: np.ndarray, block: np.ndarray) -> np.ndarray:
    """By median polish. An hour with too few sessions takes the one before, and a kind of day with none the other's."""
    pattern = FLAT
    for _ in range(3):
        left = rate - _medians(rate - pattern[hour], block, 0)[block]
        middle = _medians(left, hour, 48)
        agreeing = np.bincount(hour, np.abs(left - middle[hour]) < _ALIKE, 48)
        table = np.where(agreeing >= np.maximum(_FEWEST, np.bincount(hour, minlength=48) / 2), middle, np.nan)
        if not np.any(np.abs(table[:24] - table[24:]) > _ALIKE):  # weekdays and weekends agree, and so fill each other
            table = np.tile(np.fmax(table[:24], table[24:]), 2)
        rows = [filled(row, ~np.isnan(row))[24:] for row in np.tile(table.reshape(2, 24), 2)]
        pattern = np.nan_to_num(
            np.ravel([other if np.isnan(row).all() else row for row, other in zip(rows, rows[::-1], strict=True)])
        )
    levels, hours = np.unique(pattern, return_counts=True)
    for level in levels[np.argsort(hours, kind="stable")]:  # rounding splits a band, and its commonest form wins
        pattern[np.abs(pattern - level) < _ALIKE] = level
    return pattern - pattern[hour].mean()


def _fit(rate: np.ndarray, hour: np.ndarray, day: np.ndarray) -> np.ndarray:
    """The pattern that leaves the fewest breaks from one session to the next, if it takes away enough of them."""
    breaks = int(np.sum(~_steady(rate)))
    if breaks < 2 * _FEWEST:
        return FLAT
    patterns = [_polished(rate, hour, block) for block in (np.searchsorted(day, day) // _BLOCK, day // 7)]
    left = [int(np.sum(~_steady(rate - pattern[hour]))) for pattern in patterns]
    best = patterns[int(np.argmin(left))]
    explains = min(left) <= min(0.6 * breaks, breaks - _FEWEST, 0.4 * len(rate))
    return best if explains and len(np.unique(best)) <= _MOST_BANDS else FLAT


def find_bands(bills: Bills) -> tuple[list[BandSpell], np.ndarray]:
    """The patterns in turn, and each rated session's place in its own."""
    rate, hour, day = np.log(bills.rate[bills.rated]), bills.hour[bills.rated], bills.day[bills.rated]
    runs = explain_in_runs(
        len(rate),
        lambda run: _fit(rate[run], hour[run], day[run]),
        lambda pattern, run: _steady(rate[run] - pattern[hour[run]]),
    )
    spells, places = [BandSpell(0, runs[0].by)], runs[0].by[hour]
    for earlier, (run, pattern) in pairwise(runs):
        # Sessions that all fall in one of the new bands look like a new flat rate, but they began the new tariff.
        since, levels = run.start, rate - pattern[hour]
        alike = np.abs(levels - np.median(levels[run][:_BLOCK])) < _ALIKE
        broke = ~_steady(rate - places)
        for session in range(run.start - 1, earlier.sessions.start, -1):
            if not alike[session]:
                break
            if broke[session]:
                since = session
        spells.append(BandSpell(int(day[since]), pattern))
        places[since:] = pattern[hour[since:]]
    return spells, places


def follow_the_clock(bills: Bills) -> bool:
    """Whether bands alone account for the different rates that are met within a day."""
    rate, same_day = np.log(bills.rate[bills.rated]), np.diff(bills.day[bills.rated], prepend=-1) == 0
    breaks, left = (np.sum(~_steady(each) & same_day) for each in (rate, rate - find_bands(bills)[1]))
    return bool(left <= 0.4 * breaks)


def rates_by_hour(bills: Bills, pattern: np.ndarray, days: np.ndarray) -> np.ndarray:
    """Each band's usual rate on these days, in the form of a pattern but not in logarithms."""
    paid = days[bills.day] & bills.rated
    band = pattern[bills.hour[paid]]
    usual = pd.Series(bills.rate[paid]).groupby(band).median().reindex(pattern).to_numpy()
    unseen = np.median(bills.rate[paid] / np.exp(band)) * np.exp(pattern)
    return np.array([float(f"{rate:.3g}") for rate in np.where(np.isnan(usual), unseen, usual)])
