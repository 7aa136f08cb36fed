"""Finding a trial in which each site is cheap for one week of every fortnight, and dear for the other.

A quiet site has days, and even weeks, with no session to show its price. Leaving those out would hide the drivers whom
the dear price kept away. So prices are read by the week, on a calendar that all the sites share, and an empty week is
the opposite of its partner. Prices are in logarithms throughout.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pricing_core.demand.prices.levels import runs_of

FEWEST_FORTNIGHTS = 3  # two could be one short promotion
_LEAST_GAP = 0.04
_ROUNDING = 0.012  # of amounts and energies
_CLOCK_CELLS = 48
_TURNING_SHARE = 0.35  # of the sites, in each fortnight of a trial


class Rates(NamedTuple):
    """For each session that paid the posted price."""

    site: np.ndarray  # from 0
    day: np.ndarray  # from 0
    clock: np.ndarray  # its hour, plus 24 at a weekend
    rate: np.ndarray

    def of(self, chosen: np.ndarray) -> Rates:
        return Rates(*(each[chosen] for each in self))


class Turns(NamedTuple):
    """A trial's weeks, and one more at each end, for an odd length or a cut export may leave one without a partner."""

    first_day: int  # of the extra week before, so it may be below 0
    arms: np.ndarray  # [site, week]: 1 when dear, −1 when cheap, and 0 when neither
    gap: np.ndarray  # for each site, from its cheap price to its dear one; 0 if it took no part

    def daily(self, site: int, length: int, from_day: int = 0) -> np.ndarray:
        """A site's arm on each of `length` days."""
        week = (from_day + np.arange(length) - self.first_day) // 7
        return np.where((week >= 0) & (week < self.arms.shape[1]), self.arms[site].take(week, mode="clip"), 0)


class _Weeks(NamedTuple):
    level: np.ndarray  # [site, week], without the pattern of the clock; NaN with no session
    error: np.ndarray  # its standard error
    spread: np.ndarray  # for each site, the deviation of single rates


def _means(group: np.ndarray, values: np.ndarray, size: int = 0) -> np.ndarray:
    return np.bincount(group, values, size) / np.maximum(np.bincount(group, minlength=size), 1)


def _weeks(rates: Rates, week: np.ndarray, shape: tuple[int, int]) -> _Weeks:
    """A rate is its week's level plus its hour's band. Each is fitted given the other, then again without outliers."""
    cell, clock = rates.site * shape[1] + week, rates.site * _CLOCK_CELLS + rates.clock
    site, rate, band = rates.site, rates.rate, np.zeros(shape[0] * _CLOCK_CELLS)
    for last_round in (False, True):
        for _ in range(8):
            level = _means(cell, rate - band[clock], shape[0] * shape[1])
            band = _means(clock, rate - level[cell], len(band))
        left, count = rate - level[cell] - band[clock], np.bincount(cell, minlength=len(level)).reshape(shape)
        spare = np.maximum(count - 1, 0).sum(axis=1)
        spread = np.sqrt(np.bincount(site, left**2, shape[0]) / np.maximum(spare, 1))
        if not last_round:
            usual = np.abs(left) <= 3 * spread[site] + _ROUNDING
            cell, clock, site, rate, band = cell[usual], clock[usual], site[usual], rate[usual], 0 * band
    return _Weeks(np.where(count, level.reshape(shape), np.nan), spread[:, None] / np.sqrt(count.clip(1)), spread)


def _week_start(rates: Rates, weeks: int) -> int:
    """The day, from −13 to −7, from which weeks are counted so that rates differ least within them."""

    def between_weeks(start: int) -> float:
        cell = rates.site * weeks + (rates.day - start) // 7
        return float(_means(cell, rates.rate)[cell] @ rates.rate)

    return max(range(-13, -6), key=between_weeks)


def _turning(weeks: _Weeks) -> np.ndarray:
    """For each week, the share of sites whose price then moves by its usual gap. NaN where none shows both weeks."""
    step = np.diff(weeks.level)
    noise = 4 * np.hypot(weeks.error[:, 1:], weeks.error[:, :-1])
    moved = np.abs(step) > np.maximum(noise, np.maximum(_LEAST_GAP, 1.5 * weeks.spread)[:, None])
    both_ways = (moved & (step > 0)).any(axis=1) & (moved & (step < 0)).any(axis=1)
    size, moved = np.abs(step[both_ways]), moved[both_ways]
    if not len(size):
        return np.zeros(step.shape[1])
    # The steps into and out of a trial are half as large, and must not pass for its first and last fortnights.
    gap = np.nanquantile(np.where(moved, size, np.nan), 0.7, axis=1, method="higher")[:, None]
    turned, seen = (moved & (size > 0.65 * gap)).sum(axis=0), np.isfinite(size).sum(axis=0)
    return np.where(seen, turned / seen.clip(1), np.nan)


def _latest_run(turning: np.ndarray) -> range | None:
    """The weeks of the latest unbroken run of fortnights in which prices turn."""
    found = []
    for parity in (0, 1):
        week = np.arange(parity, len(turning), 2)
        week = week[np.isfinite(turning[week])]
        runs = [week[run] for run in runs_of(turning[week] >= _TURNING_SHARE)] if len(week) else []
        found += [run for run in runs if len(run) >= FEWEST_FORTNIGHTS and turning[run[0]] >= _TURNING_SHARE]
    if not found:
        return None
    latest = max(found, key=lambda run: run[-1])
    best = max((run for run in found if run[-1] >= latest[0] - 1), key=lambda run: turning[run].sum())
    return range(best[0], best[-1] + 2)


def _arms(level: np.ndarray, error: np.ndarray, spread: float) -> tuple[np.ndarray, float]:
    """One site's arms and gap, or zeros unless two prices explain its weeks and take turns."""
    seen, none = np.isfinite(level), (np.zeros(len(level), int), 0.0)
    if seen[1:-1].sum() < 3:
        return none
    prices = np.quantile(level[1:-1][seen[1:-1]], [0.15, 0.85], method="nearest")
    for tolerance in (np.ptp(prices) / 3, np.minimum(_ROUNDING + 3.5 * error, np.ptp(prices) / 3)):
        cheap, dear = np.abs(level - prices[:, None]) <= tolerance
        if not (cheap.any() and dear.any()):
            return none
        prices = np.array([np.average(level[arm], weights=(error[arm] + 1e-4) ** -2) for arm in (cheap, dear)])
    arms, gap = dear.astype(int) - cheap, float(np.ptp(prices))
    clear = gap > max(_LEAST_GAP, 1.5 * spread, 4 * np.median(error[seen]))
    explained = np.count_nonzero(arms[1:-1]) >= 0.7 * seen[1:-1].sum()
    return (arms, gap) if clear and explained and np.count_nonzero(np.diff(arms[arms != 0])) >= 2 else none


def _fill_empty_weeks(arms: np.ndarray, empty: np.ndarray) -> None:
    first, second = arms[:, 1:-1:2], arms[:, 2:-1:2]
    both = first * second
    if np.sum(both < 0) >= 0.9 * np.count_nonzero(both):  # otherwise the weeks were not paired
        first -= second * empty[:, 1:-1:2]
        second -= first * empty[:, 2:-1:2] * (second == 0)


def find_turns(rates: Rates, sites: int) -> Turns | None:
    """The latest trial by fortnights at any of these sites."""
    apart = np.abs(rates.rate - _means(rates.site, rates.rate)[rates.site])
    rates = rates.of(np.bincount(rates.site, apart > _LEAST_GAP / 2)[rates.site] >= FEWEST_FORTNIGHTS)
    if not len(rates.day):
        return None
    count = int(rates.day.max()) // 7 + 5
    start = _week_start(rates, count)
    weeks = _weeks(rates, (rates.day - start) // 7, (sites, count))
    if not (run := _latest_run(_turning(weeks))):
        return None
    span = slice(run.start - 1, run.stop + 1)
    found = map(_arms, weeks.level[:, span], weeks.error[:, span], weeks.spread)
    arms, gap = map(np.array, zip(*found, strict=True))
    _fill_empty_weeks(arms, np.isnan(weeks.level[:, span]))
    return Turns(start + 7 * span.start, arms, gap) if gap.any() else None
